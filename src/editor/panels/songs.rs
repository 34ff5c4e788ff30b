//! The Songs view's side panel: the method and two sliders, and under them the songs or their titles.

use egui::{RichText, ScrollArea, TextEdit, Ui, vec2};

use super::{list, side};
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::songs::Page;
use crate::editor::which::ExportScope;
use crate::editor::{theme, widgets};
use crate::project::SongsSettings;
use crate::songs::{SENSITIVITY, SHORTEST_SONG, SongsMethod};

pub fn side(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, actions: &mut Actions) {
    let mut settings = document.songs.settings.clone();
    side::head(ui, |ui| {
        settings.method =
            side::method(ui, settings.method, SongsMethod::ALL, SongsMethod::label).unwrap_or(settings.method);
        for (parameter, value) in
            [(SENSITIVITY, &mut settings.splitting.sensitivity), (SHORTEST_SONG, &mut settings.splitting.shortest_secs)]
        {
            *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, f64::round);
        }
        ui.horizontal_top(|ui| {
            actions
                .extend(widgets::tabs(ui, document.songs.page, [Page::List, Page::Titles]).map(Action::ShowSongsPage));
            let switch =
                |ui: &mut Ui| widgets::switch(ui, document.songs.shows_traces, "Lanes", Command::ToggleTraces.label());
            let is_switched = ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), switch).inner;
            actions.extend(is_switched.then_some(Command::ToggleTraces.into()));
        });
    });

    match document.songs.page {
        Page::List => songs(ui, document, look, actions),
        Page::Titles => drop(theme::bar_frame(10).show(ui, |ui| titles(ui, document, &mut settings, actions))),
    }
    actions.extend((settings != document.songs.settings).then(|| Action::SetSongs(Box::new(settings))));
}

fn songs(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, actions: &mut Actions) {
    if document.segments().is_empty() {
        let why = match document.songs.concert.answer() {
            Some(_) => "No music lasts this long.\nLower the shortest song, or press D to draw one.",
            None if document.is_view_stopped() => "Stopped. Resume goes on.",
            None => "Listening to the concert…",
        };
        return widgets::empty_list(ui, why);
    }
    egui::Panel::bottom("boundaries").frame(theme::bar_frame(8)).show(ui, |ui| {
        tally(ui, document);
        widgets::key_hints(
            ui,
            &[(Command::NextBoundary, "plays boundaries"), (Command::Split, "splits"), (Command::Merge, "merges")],
        );
    });
    ui.add_space(4.0);
    list::rows(ui, document, look, actions);
}

/// Says so when the titles and the songs do not come out even.
fn tally(ui: &mut Ui, document: &Document) {
    let (titles, songs) = (document.review.titles.len(), ExportScope::Unrejected.count(document));
    if titles > 0 {
        let told = RichText::new(format!("{} for {}", text::count(titles, "title"), text::count(songs, "song")));
        ui.label(if titles == songs { told } else { told.color(theme::colours().warning) });
    }
}

fn titles(ui: &mut Ui, document: &Document, settings: &mut SongsSettings, actions: &mut Actions) {
    ui.horizontal(|ui| {
        let help = "Chooses the boundaries so that there are as many songs as titles.";
        settings.uses_count ^= widgets::switch(ui, settings.uses_count, "Find that many songs", help);
        widgets::trailing(ui, |ui| widgets::command_button(ui, "Load…", Command::LoadSetList, actions));
    });
    ui.horizontal(|ui| tally(ui, document));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let field = TextEdit::multiline(&mut settings.set_list)
            .id(egui::Id::unique("set list"))
            .hint_text("Paste or type the set list, a title a line.");
        widgets::named(ui.add(field.desired_rows(14).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0))), "Set list");
    });
}
