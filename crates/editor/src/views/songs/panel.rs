//! The Songs view's side panel: the method and two sliders, and under them the songs or their titles.

use earmark_core::base::text;
use earmark_core::project::SongsSettings;
use earmark_core::songs::{Classifier, NO_CONCERT, SENSITIVITY, SHORTEST_SONG, SongsMethod};
use egui::{RichText, ScrollArea, TextEdit, Ui, vec2};
use strum::{EnumIter, IntoEnumIterator};

use super::Songs;
use super::commands::{LOAD_SET_LIST, SongsAction, TOGGLE_LANES};
use crate::action::Actions;
use crate::commands::Command;
use crate::panels::{list, side};
use crate::review::ExportScope;
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

#[derive(Clone, Copy, Debug, Default, PartialEq, EnumIter)]
pub enum Page {
    #[default]
    List,
    Titles,
}

pub(super) fn show(ui: &mut Ui, songs: &Songs, screen: &Screen, actions: &mut Actions) {
    let mut settings = songs.settings.clone();
    side::head(ui, |ui| {
        side::method(ui, &mut settings.method, &SongsMethod::ALL, SongsMethod::label);
        if settings.method != SongsMethod::Musical {
            let classifier = &mut settings.splitting.classifier;
            let row = ui.scope(|ui| widgets::segmented(ui, classifier, Classifier::ALL, Classifier::label));
            row.response.on_hover_text(Classifier::HELP);
        }
        for (parameter, value) in
            [(SENSITIVITY, &mut settings.splitting.sensitivity), (SHORTEST_SONG, &mut settings.splitting.shortest_secs)]
        {
            *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, f64::round);
        }
        ui.horizontal_top(|ui| {
            actions.extend(widgets::tabs(ui, songs.page, Page::iter()).map(|page| SongsAction::ShowPage(page).into()));
            let switch = |ui: &mut Ui| widgets::switch(ui, songs.shows_lanes, "Analysis lanes", TOGGLE_LANES.label());
            let is_switched = ui.with_layout(egui::Layout::right_to_left(egui::Align::Min), switch).inner;
            actions.extend(is_switched.then_some(TOGGLE_LANES.into()));
        });
    });

    match songs.page {
        Page::List => song_list(ui, songs, screen, actions),
        Page::Titles => drop(theme::bar_frame(10).show(ui, |ui| titles(ui, screen, &mut settings, actions))),
    }
    actions.extend((settings != songs.settings).then(|| SongsAction::Set(Box::new(settings)).into()));
}

fn song_list(ui: &mut Ui, songs: &Songs, screen: &Screen, actions: &mut Actions) {
    if screen.segments().is_empty() {
        let why = match songs.concert.result() {
            Some(_) => "No music lasts this long.\nLower the shortest song, or press D to draw one.",
            None if songs.is_stopped() => "Stopped. Resume goes on.",
            None => "Listening to the concert…",
        };
        return widgets::empty_view(ui, "Songs splits a recording of a concert into its songs.", why);
    }
    egui::Panel::bottom("boundaries").frame(theme::bar_frame(8)).show(ui, |ui| {
        tally(ui, screen);
        widgets::key_hints(
            ui,
            &[(Command::NextBoundary, "plays boundaries"), (Command::Split, "splits"), (Command::Merge, "merges")],
        );
    });
    if songs.seems_to_be_nature {
        let doubt = format!("This {NO_CONCERT}. The Events view finds its moments.");
        theme::bar_frame(8).show(ui, |ui| ui.colored_label(theme::colours().warning, doubt));
    }
    ui.add_space(4.0);
    list::rows(ui, screen, actions);
}

/// The numbers of titles and of songs, in the colour of a warning if they differ.
fn tally(ui: &mut Ui, screen: &Screen) {
    let titles = screen.review.marked().automatic().titles.len();
    let songs = ExportScope::Unrejected.count(screen.review);
    if titles > 0 {
        let told = RichText::new(format!("{} for {}", text::count(titles, "title"), text::count(songs, "song")));
        ui.label(if titles == songs { told } else { told.color(theme::colours().warning) });
    }
}

fn titles(ui: &mut Ui, screen: &Screen, settings: &mut SongsSettings, actions: &mut Actions) {
    ui.horizontal(|ui| {
        let help = "Chooses the boundaries so that there are as many songs as titles.";
        settings.uses_count ^= widgets::switch(ui, settings.uses_count, "Find that many songs", help);
        widgets::trailing(ui, |ui| widgets::command_button(ui, "Load…", LOAD_SET_LIST, actions));
    });
    ui.horizontal(|ui| tally(ui, screen));
    ScrollArea::vertical().id_salt("set list").auto_shrink(false).show(ui, |ui| {
        let field = TextEdit::multiline(&mut settings.set_list)
            .id(egui::Id::unique("set list"))
            .hint_text("Paste or type the set list, a title a line.")
            .desired_rows(14)
            .desired_width(f32::INFINITY)
            .margin(vec2(6.0, 4.0));
        widgets::named(ui.add(field.layouter(&mut widgets::multiline_layout)), "Set list");
    });
}
