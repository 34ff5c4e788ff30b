//! Draws the page that searches all recordings: the search box, the contact sheet, and the bar under it.

use earmark_core::base::text;
use earmark_core::project::catalogue::Whereabouts;
use egui::{Align2, Id, Key, Rangef, Rect, Response, RichText, TextEdit, Ui, vec2};
use egui_material_icons::icons::{ICON_ARROW_BACK, ICON_HELP, ICON_PLAY_ARROW, ICON_SEARCH, ICON_STOP, ICON_USB_OFF};

use super::Page;
use super::pictures::PictureKey;
use super::results::Found;
use crate::action::{Action, Actions, CatalogueAction, SelectMode};
use crate::commands::Command;
use crate::panels::card::{Card, Reveal, scrolled_rows};
use crate::panels::sheet;
use crate::preferences::SpectrogramStyle;
use crate::session::Playback;
use crate::spectrograms::picture_size;
use crate::tasks::Work;
use crate::{theme, widgets};

pub const OPEN_IN_RECORDING: &str = "Open in its recording";
const MORE_LIKE_THIS: &str = "More like this";
const SEARCH_NAME: &str = "Search all recordings";
const EXAMPLES: &str = "bell      kept, label = owl      file: marsh      date = 2026-05      note: wind";
const FIELD_WIDTH: f32 = 460.0;

/// The first screen has the same box, so that typing goes on when the page takes its place.
pub fn search_field_id() -> Id {
    Id::unique("catalogue search")
}

pub fn search_field(ui: &mut Ui, filter: &str, width: f32, actions: &mut Actions) -> Response {
    let mut typed = filter.to_owned();
    let field = TextEdit::singleline(&mut typed)
        .id(search_field_id())
        .prefix(widgets::icon(ICON_SEARCH).weak())
        .hint_text("Search your marks in all recordings")
        .desired_width(width)
        .align(Align2::LEFT_CENTER)
        .margin(vec2(8.0, 7.0));
    let field = widgets::named(ui.add(field.layouter(&mut widgets::single_line_layout)), SEARCH_NAME);
    let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
    actions.extend((field.changed() || is_entered).then(|| CatalogueAction::Search(typed).into()));
    field
}

pub fn show(ui: &mut Ui, page: &Page, style: SpectrogramStyle, playback: &Playback, actions: &mut Actions) {
    ui.horizontal(|ui| {
        ui.set_min_height(32.0);
        ui.add_space(4.0);
        if widgets::icon_button(ui, ICON_ARROW_BACK, "Back", false).on_hover_text("Back (Esc)").clicked() {
            actions.push(Command::Close.into());
        }
        let field = search_field(ui, page.filter(), FIELD_WIDTH.min(0.6 * ui.available_width()), actions);
        if field.has_focus() && ui.input(|input| input.key_pressed(Key::ArrowDown)) {
            field.surrender_focus();
            actions.push(Command::First.into());
        }
        let hint = match page.results().and_then(|results| results.filter_error.as_ref()) {
            Some(cause) => RichText::new(format!("That will not do: {cause}.")).color(theme::colours().warning),
            None if let Some(example) = page.example() => {
                RichText::new(format!("All marks, by their likeness to {}", card_of(example, 0, page).heading))
            }
            None => RichText::new(format!("Such as      {EXAMPLES}")).weak().small(),
        };
        ui.add_space(theme::GAP);
        ui.add(egui::Label::new(hint).truncate());
    });
    let Some(results) = page.results() else { return };
    if results.found.is_empty() && results.filter_error.is_none() {
        let why = if page.filter().trim().is_empty() {
            "Nothing is marked yet. What you keep, label or name in any recording is listed here."
        } else {
            "No mark and no tagged file matches."
        };
        return widgets::placeholder(ui, ui.available_rect_before_wrap(), why);
    }
    let columns = sheet::column_count(ui);
    actions.extend((columns != page.columns()).then_some(CatalogueAction::SetColumns(columns).into()));
    let reveal = Reveal {
        row: Some(page.current().unwrap_or(0) / columns),
        scroll_count: page.scroll_count(),
        per_row: columns,
    };
    scrolled_rows(
        ui,
        "catalogue",
        sheet::tile_height(sheet::PICTURE_HEIGHT, true),
        results.found.len().div_ceil(columns),
        reveal,
        |ui, row, rect| {
            let size = vec2(rect.width() / columns as f32, rect.height());
            for (column, (index, found)) in
                results.found.iter().enumerate().skip(row * columns).take(columns).enumerate()
            {
                let card = card_of(found, index, page);
                let rect = Rect::from_min_size(rect.min + vec2(column as f32 * size.x, 0.0), size);
                let paint = |picture| paint_picture(ui, picture, &card, found, page, style);
                let tile = sheet::tile(ui, &card, rect, page.selected().len() > 1, playback.playhead_secs, paint);
                respond(ui, tile, found, index, actions);
            }
        },
    );
}

fn card_of(found: &Found, index: usize, page: &Page) -> Card {
    let segment = found.segment();
    let recording = &found.sound.recording;
    let file = text::file_name(&recording.path);
    let start = text::time(segment.span.start_secs, 1);
    let is_whole_file = found.sound.layers.is_empty();
    let place = if is_whole_file { file.clone() } else { format!("{start} in {file}") };
    let when = recording
        .clock_at(segment.span.start_secs)
        .and_then(|clock| Some(format!("{} {}", clock.date()?, &clock.time_text(0)[..5])));
    let folder = recording.path.parent().map(text::file_name);
    let title = segment.annotation().title();
    let facts = [Some(text::length(segment.span.length_secs())), when, folder.clone().filter(|_| !title.is_empty())];
    let source = if title.is_empty() { folder.unwrap_or_default() } else { place.clone() };
    Card {
        index,
        segment: segment.clone(),
        is_selected: page.selected().contains(&index),
        is_current: page.current() == Some(index),
        heading: if title.is_empty() { place } else { title },
        facts: Vec::from_iter(facts.into_iter().flatten()).join(" · "),
        peak: None,
        last_line: Some(source),
        number: None,
    }
}

/// Paints the spectrogram, or where the sound is if it cannot be read.
fn paint_picture(ui: &Ui, rect: Rect, card: &Card, found: &Found, page: &Page, style: SpectrogramStyle) -> Rangef {
    let (icon, whereabouts) = match &found.sound.whereabouts {
        Whereabouts::At(_) => {
            ui.painter().rect_filled(rect, theme::RADIUS, theme::DARK.well);
            let key = PictureKey { found: found.clone(), size: picture_size(rect.size()), style: style.of_pictures() };
            let shown = key.shown();
            return if shown.length_secs() > 0.0 {
                card.paint_texture(ui, rect, page.pictures().get(key), shown)
            } else {
                rect.x_range()
            };
        }
        Whereabouts::Unplugged(drive) => (ICON_USB_OFF, format!("On {drive}")),
        Whereabouts::Replaced => (ICON_HELP, "The file has changed".to_owned()),
        Whereabouts::Missing => (ICON_HELP, "The file has gone".to_owned()),
    };
    let colours = theme::colours();
    ui.painter().rect_filled(rect, theme::RADIUS, colours.raised);
    widgets::paint_icon(ui.painter(), rect.center() - vec2(0.0, 10.0), icon, 18.0, colours.text_weak);
    let line =
        widgets::line(ui.painter(), &whereabouts, theme::small_font(), colours.text, rect.width() - theme::PADDING);
    widgets::paint_galley(ui.painter(), rect.center() + vec2(0.0, 12.0), Align2::CENTER_CENTER, line);
    rect.x_range()
}

fn respond(ui: &Ui, tile: Response, found: &Found, index: usize, actions: &mut Actions) {
    let path = &found.sound.recording.path;
    let tile = tile.on_hover_ui(|ui| {
        ui.label(path.display().to_string());
        found
            .sound
            .whereabouts
            .trouble()
            .into_iter()
            .for_each(|trouble| widgets::note(ui, &format!("It cannot be played: {trouble}.")));
    });
    if tile.double_clicked() && widgets::select_mode(ui) == SelectMode::Only {
        actions.push(CatalogueAction::OpenInRecording(index).into());
    } else if tile.clicked() {
        actions.push(CatalogueAction::Select(index, widgets::select_mode(ui)).into());
    }
    tile.context_menu(|ui| {
        let folder = path.parent().unwrap_or(path);
        let items: [(&str, Action); 5] = [
            (OPEN_IN_RECORDING, CatalogueAction::OpenInRecording(index).into()),
            (MORE_LIKE_THIS, CatalogueAction::MoreLike(index).into()),
            ("Show in folder", Action::ShowInFolder(path.clone())),
            ("Forget this file…", CatalogueAction::AskToForget(path.clone()).into()),
            ("Forget its folder…", CatalogueAction::AskToForget(folder.to_owned()).into()),
        ];
        actions.extend(items.into_iter().filter(|(label, _)| ui.button(*label).clicked()).map(|(_, action)| action));
    });
}

/// `work` is the first that is running.
pub fn show_foot(ui: &mut Ui, page: &Page, playback: &Playback, work: Option<Work>, actions: &mut Actions) {
    ui.horizontal(|ui| {
        let is_playing = playback.playhead_secs.is_some();
        ui.add_enabled_ui(!page.found().is_empty(), |ui| {
            widgets::command_icon(
                ui,
                if is_playing { ICON_STOP } else { ICON_PLAY_ARROW },
                Command::PlayOrStop,
                is_playing,
                actions,
            );
        });
        if let Some(results) = page.results().filter(|results| !results.found.is_empty()) {
            let count = format!(
                "{} in {}",
                text::count(results.found.len(), "result"),
                text::count(results.file_count, "file")
            );
            ui.label(if results.has_more { format!("The first {count}") } else { count });
            actions.extend(
                (results.has_more && ui.button("Show more").clicked()).then_some(CatalogueAction::ShowMore.into()),
            );
        }
        widgets::trailing(ui, |ui| {
            let count = page.exportable_count();
            let export = widgets::primary_button(ui, &format!("Export {}…", text::count(count, "clip")), count > 0);
            actions.extend(export.clicked().then_some(Command::Export.into()));
            let open = ui.add_enabled(page.current().is_some(), egui::Button::new(OPEN_IN_RECORDING));
            actions.extend(
                open.on_hover_text("Enter, or a double click").clicked().then_some(Command::EditDetails.into()),
            );
            let more = ui.add_enabled(page.current().is_some(), egui::Button::new(MORE_LIKE_THIS));
            actions.extend(
                more.on_hover_text("Ranks all marks by how they sound (Q)")
                    .clicked()
                    .then_some(Command::FindMore.into()),
            );
            if let Some(Work { verb, share_done }) = work {
                ui.add_space(theme::GAP);
                actions.extend(ui.button("Cancel").clicked().then_some(Action::Cancel));
                widgets::progress_bar(ui, verb, share_done, 80.0);
                ui.label(RichText::new(verb).weak());
            }
        });
    });
}
