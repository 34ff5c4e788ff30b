//! Which layer is on show, and all that an imported file says of the selected segment.

use earmark_core::base::text;
use egui::{Grid, Label, RichText, ScrollArea, Ui, vec2};
use egui_material_icons::icons::ICON_EDIT;

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::Screen;
use crate::widgets;

const LINE_HEIGHT: f32 = 18.0;
const MAX_LINES: usize = 6;
/// What [`Command::RemoveLayer`] is called for a layer of finds.
pub const REMOVE_SEARCH: &str = "Remove this search";

/// The list of layers, if there is more than one.
pub fn layers(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let review = screen.review;
    if review.marked().layers().len() < 2 {
        return;
    }
    widgets::list(ui, "Choice of segments", ui.available_width(), review.layer().name().to_owned(), |ui| {
        for (index, layer) in review.marked().layers().iter().enumerate() {
            if widgets::option(ui, index == review.marked().layer_index(), layer.name()).clicked() {
                actions.push(Action::ShowLayer(index));
            }
        }
        widgets::menu_separator(ui);
        for command in
            [Command::ImportLabels, Command::RemoveLayer].into_iter().take(1 + usize::from(review.layer().is_added()))
        {
            let is_search = command == Command::RemoveLayer && review.layer().holds_finds();
            let label = if is_search { REMOVE_SEARCH } else { command.label() };
            actions.extend(widgets::option(ui, false, label).clicked().then_some(command.into()));
        }
    });
}

/// The facts of the current segment. They are as high for one segment as for the next, so that the list under it holds still.
pub fn selected(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let segment = screen.selected_segment();
    let columns = &screen.review.layer().columns;
    let lines = (columns.len() + 2 + usize::from(screen.recording().files().len() > 1))
        .min(MAX_LINES)
        .min((ui.available_height() / 5.0 / LINE_HEIGHT) as usize)
        .max(1);
    ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            ui.add_enabled_ui(segment.is_some(), |ui| {
                widgets::command_icon(ui, ICON_EDIT, Command::EditDetails, false, actions)
            });
            let title = segment.as_ref().map(|segment| segment.annotation().title());
            let title = match title.as_deref() {
                None => RichText::new("Press Down to hear the first.").weak(),
                Some("") => RichText::new("No label").weak(),
                Some(title) => widgets::strong(title).size(15.0),
            };
            widgets::leading(ui, |ui| ui.add(Label::new(title).truncate()));
        });
    });
    ui.add_space(-6.0);
    let height = lines as f32 * LINE_HEIGHT;
    let area = ScrollArea::vertical().id_salt("inspector").max_height(height).min_scrolled_height(height);
    area.auto_shrink(false).show(ui, |ui| {
        let Some(segment) = segment else { return };
        let annotation = segment.annotation();
        let width = ui.available_width();
        let recording = screen.recording();
        let start_secs = segment.span.start_secs;
        let file = (recording.files().len() > 1).then(|| recording.name_of_file(recording.place_of(start_secs).0));
        let facts = [
            ("Time", format!("{}, {}", screen.time_text(start_secs, 3), text::length(segment.span.length_secs()))),
            ("File", file.unwrap_or_default()),
            ("Note", annotation.note.replace('\n', " ")),
            ("Band", segment.range_text().unwrap_or_default()),
        ];
        let cells = columns.iter().map(String::as_str).zip(annotation.cells().iter().cloned());
        Grid::new("facts")
            .min_row_height(LINE_HEIGHT)
            .min_col_width(0.36 * width)
            .max_col_width(0.58 * width)
            .spacing(vec2(8.0, 0.0))
            .show(ui, |ui| {
                for (name, value) in facts.into_iter().chain(cells).filter(|(_, value)| !value.is_empty()) {
                    ui.add(Label::new(RichText::new(name).size(12.0).weak()).truncate());
                    ui.add(Label::new(RichText::new(value).size(12.0)).truncate());
                    ui.end_row();
                }
            });
    });
}
