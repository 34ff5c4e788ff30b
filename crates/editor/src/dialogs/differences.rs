//! Shows how a project file that is being opened differs from the catalogue, and asks what to do.

use earmark_core::base::text;
use earmark_core::project::catalogue::Difference;
use earmark_core::project::saving::{IfDifferent, OpenRequest};
use egui::{Color32, Label, RichText, ScrollArea, Ui, vec2};

use super::form::{confirmed_among, heading};
use super::modal::Dialog;
use crate::action::{Action, Actions, CloseIntent};
use crate::session::Screen;
use crate::{theme, widgets};

const ROW_HEIGHT: f32 = 20.0;
const MAX_ROWS_SHOWN: f32 = 12.0;

pub struct DifferencesDialog {
    pub request: OpenRequest,
    pub differences: Vec<Difference>,
}

impl Dialog for DifferencesDialog {
    fn width(&self) -> f32 {
        660.0
    }

    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        let name = self.request.project().map(|path| text::file_name(path)).unwrap_or_default();
        heading(ui, &format!("{name} and your catalogue differ in {}", text::count(self.differences.len(), "mark")));
        let colours = theme::colours();
        theme::card_frame().show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            row(ui, ["Where", "In the project", "In the catalogue"].map(|title| (title, colours.text_strong)));
            let area = ScrollArea::vertical().max_height(MAX_ROWS_SHOWN * ROW_HEIGHT).auto_shrink([false, true]);
            area.show_rows(ui, ROW_HEIGHT, self.differences.len(), |ui, rows| {
                for Difference { file, start_secs, in_project, in_catalogue } in &self.differences[rows] {
                    let place = format!("{} in {file}", text::time(*start_secs, 1));
                    let [in_project, in_catalogue] = [in_project, in_catalogue].map(|side| {
                        side.as_deref().map_or(("no mark", colours.text_weak), |text| (text, colours.text))
                    });
                    row(ui, [(&place, colours.text), in_project, in_catalogue]);
                }
            });
        });
        ui.label("Combining gives both all the marks. Where they disagree, the project's go into a list of their own.");
        widgets::note(ui, "Opening the project alone changes neither.");
        let answer =
            |if_different| Action::Close(CloseIntent::Open(OpenRequest { if_different, ..self.request.clone() }));
        if confirmed_among(
            ui,
            "Combine them",
            true,
            &[],
            Some(("Open the project alone", answer(IfDifferent::KeepApart))),
            actions,
        ) {
            actions.push(answer(IfDifferent::Combine));
        }
    }
}

fn row(ui: &mut Ui, cells: [(&str, Color32); 3]) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
    for (column, (text, colour)) in (0u8..).zip(cells) {
        let width = rect.width() / 3.0;
        let cell = egui::Rect::from_min_size(
            rect.min + vec2(width * f32::from(column), 0.0),
            vec2(width - theme::GAP, ROW_HEIGHT),
        );
        let builder = egui::UiBuilder::new().max_rect(cell).layout(egui::Layout::left_to_right(egui::Align::Center));
        ui.new_child(builder).add(Label::new(RichText::new(text).color(colour)).truncate());
    }
}
