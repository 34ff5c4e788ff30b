//! The Identify view's side panel: the method and two sliders, and under them the plays or the library.

use std::path::Path;

use earmark_core::base::{Error, text};
use earmark_core::identify::{FingerprintMethod, MIN_CONFIDENCE, SHORTEST_PLAY, Track};
use egui::{Align, Label, Layout, TextEdit, Ui, UiBuilder, vec2};
use egui_material_icons::icons::ICON_CLOSE;
use strum::{EnumIter, IntoEnumIterator};

use super::Identify;
use super::commands::{ADD_FOLDER, ADD_TRACKS, IdentifyAction, NEW_LIBRARY, OPEN_LIBRARY, TOGGLE_ORIGINAL};
use super::track_list::ADDING;
use crate::action::Actions;
use crate::panels::card::scrolled_rows;
use crate::panels::{list, side};
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

const TRACK_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, EnumIter)]
pub enum Page {
    #[default]
    List,
    Library,
}

pub(super) fn show(ui: &mut Ui, identify: &Identify, screen: &Screen, actions: &mut Actions) {
    let mut settings = identify.settings.clone();
    side::head(ui, |ui| {
        side::method(ui, &mut settings.method, &FingerprintMethod::ALL, FingerprintMethod::label);
        let strictness = &mut settings.strictness;
        for (parameter, value) in
            [(MIN_CONFIDENCE, &mut strictness.least_confidence_percent), (SHORTEST_PLAY, &mut strictness.shortest_secs)]
        {
            *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, f64::round);
        }
        let page = widgets::tabs(ui, identify.page, Page::iter());
        actions.extend(page.map(|page| IdentifyAction::ShowPage(page).into()));
    });

    actions.extend((settings != identify.settings).then(|| IdentifyAction::Set(Box::new(settings)).into()));
    match identify.page {
        Page::List => plays(ui, identify, screen, actions),
        Page::Library => library(ui, identify, actions),
    }
}

fn plays(ui: &mut Ui, identify: &Identify, screen: &Screen, actions: &mut Actions) {
    offer_to_read_tracks(ui, identify, actions);
    if screen.segments().is_empty() {
        return say_why_empty(ui, identify, actions);
    }
    egui::Panel::bottom("plays' progress").frame(theme::bar_frame(8)).show(ui, |ui| {
        list::progress(ui, screen);
        widgets::key_hints(ui, &[(TOGGLE_ORIGINAL, "switches between broadcast and original")]);
    });
    ui.add_space(4.0);
    list::rows(ui, screen, actions);
}

fn say_why_empty(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let tracks = &identify.tracks;
    let mut wants_tracks = false;
    let why = match (tracks.failure().or(identify.plays.halt()), identify.plays.result()) {
        _ if tracks.work().is_some_and(|work| work.verb == ADDING) => "Adding to the library…",
        _ if identify.work().is_some() => "Searching the broadcast…",
        (Some(Error::Cancelled), _) => "Stopped. Resume goes on.",
        (Some(_), _) => "The library cannot be read.\nChoose another under Library.",
        (None, Some(found)) if found.is_empty() => "No match.\nNone of the library's tracks is played here.",
        (None, Some(_)) => "No play is this certain and this long.\nLower a slider to see the others.",
        (None, None) if tracks.all().is_empty() => {
            wants_tracks = true;
            "It does not name species."
        }
        (None, None) => return,
    };
    widgets::empty_view(
        ui,
        "Identify finds where your music is played in a broadcast, even at another tempo or pitch.",
        why,
    );
    ui.vertical_centered(|ui| {
        if wants_tracks {
            actions.extend(
                widgets::primary_button(ui, "Add a folder of music…", true).clicked().then_some(ADD_FOLDER.into()),
            );
            widgets::command_button(ui, OPEN_LIBRARY.label(), OPEN_LIBRARY, actions);
        }
    });
}

fn offer_to_read_tracks(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let count = identify.unread_tracks().count();
    if count > 0 && identify.tracks.is_settled() {
        theme::bar_frame(8).show(ui, |ui| {
            let told = format!("This method has not read {}.", text::count(count, "track"));
            ui.colored_label(theme::colours().warning, told);
            if ui.button("Read them now").clicked() {
                let paths = identify.unread_tracks().map(|track| track.path.clone()).collect();
                actions.push(IdentifyAction::AddTracks(paths).into());
            }
        });
    }
}

fn library(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let tracks = &identify.tracks;
    let mut filter = identify.track_filter.clone();
    theme::bar_frame(10).show(ui, |ui| {
        let name = text::file_name(Path::new(&identify.settings.library));
        widgets::list(ui, "Choice of library", ui.available_width(), name, |ui| {
            widgets::note(ui, &identify.settings.library);
            for command in [OPEN_LIBRARY, NEW_LIBRARY] {
                actions.extend(widgets::option(ui, false, command.label()).clicked().then_some(command.into()));
            }
            actions
                .extend(widgets::option(ui, false, "Read it again").clicked().then_some(IdentifyAction::Reload.into()));
        });
        ui.horizontal(|ui| {
            widgets::command_button(ui, "Add a folder…", ADD_FOLDER, actions);
            widgets::command_button(ui, "Add files…", ADD_TRACKS, actions);
        });
        if !tracks.all().is_empty() {
            let hint = format!("Find among {}", text::count(tracks.all().len(), "track"));
            let field =
                TextEdit::singleline(&mut filter).hint_text(hint).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0));
            widgets::named(ui.add(field.layouter(&mut widgets::single_line_layout)), "Find a track");
        }
    });
    let words = filter.to_lowercase();
    let is_wanted = |track: &&Track| words.is_empty() || track.name().to_lowercase().contains(words.trim());
    let listed = Vec::from_iter(tracks.all().iter().filter(is_wanted));
    actions.extend((filter != identify.track_filter).then_some(IdentifyAction::FilterTracks(filter).into()));
    if listed.is_empty() {
        let why = match tracks.failure() {
            _ if !tracks.is_settled() => "Reading…".to_owned(),
            Some(error) => format!("This file cannot be used: {}.", error.cause()),
            None if !tracks.all().is_empty() => "No track has that in its name.".to_owned(),
            None if tracks.library_exists() => "It has no tracks yet.\nAdd the music to look for.".to_owned(),
            None => "There is no such library yet.\nAdding tracks makes it.".to_owned(),
        };
        return widgets::empty_list(ui, &why);
    }
    scrolled_rows(ui, "tracks", TRACK_HEIGHT, listed.len(), Default::default(), |ui, row, rect| {
        let track = listed[row];
        let name = listed[row].name();
        let builder = UiBuilder::new().id_salt(track.id).max_rect(rect.shrink2(vec2(theme::PADDING, 0.0)));
        let ui = &mut ui.new_child(builder.layout(Layout::right_to_left(Align::Center)));
        let remove = widgets::icon_button(ui, ICON_CLOSE, &format!("Remove {name}"), false)
            .on_hover_text("Remove from the library");
        actions.extend(remove.clicked().then_some(IdentifyAction::RemoveTrack(track.id).into()));
        ui.weak(text::time(track.duration_secs, 0));
        widgets::leading(ui, |ui| {
            ui.add(Label::new(name).truncate().show_tooltip_when_elided(false))
                .on_hover_text(track.path.to_string_lossy())
        });
    });
}
