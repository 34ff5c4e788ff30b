//! The Identify view's side panel: the method and two sliders, and under them the plays or the library.

use std::path::{Path, PathBuf};

use egui::{Align, Label, Layout, RichText, TextEdit, Ui, UiBuilder, vec2};
use egui_material_icons::icons::ICON_CLOSE;

use super::card::scrolled_rows;
use super::{list, side};
use crate::base::{Error, text};
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::identify::{Identify, Page, Request};
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::{theme, widgets};
use crate::identify::{FingerprintMethod, LEAST_CONFIDENCE, SHORTEST_PLAY, Track};

const TRACK_HEIGHT: f32 = 28.0;

pub fn side(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, actions: &mut Actions) {
    let mut settings = document.identify.settings.clone();
    side::head(ui, |ui| {
        settings.method = side::method(ui, settings.method, FingerprintMethod::ALL, FingerprintMethod::label)
            .unwrap_or(settings.method);
        let strictness = &mut settings.strictness;
        for (parameter, value) in [
            (LEAST_CONFIDENCE, &mut strictness.least_confidence_percent),
            (SHORTEST_PLAY, &mut strictness.shortest_secs),
        ] {
            *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, f64::round);
        }
        let page = widgets::tabs(ui, document.identify.page, [Page::List, Page::Library]);
        actions.extend(page.map(|page| Action::Identify(Request::Show(page))));
    });

    actions
        .extend((settings != document.identify.settings).then(|| Action::Identify(Request::Set(Box::new(settings)))));
    match document.identify.page {
        Page::List => plays(ui, document, look, actions),
        Page::Library => library(ui, &document.identify, actions),
    }
}

fn plays(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, actions: &mut Actions) {
    offer_to_add_lacking(ui, &document.identify, actions);
    if document.segments().is_empty() {
        return say_why_empty(ui, &document.identify, actions);
    }
    egui::Panel::bottom("plays' progress").frame(theme::bar_frame(8)).show(ui, |ui| {
        list::progress(ui, document);
        widgets::key_hints(ui, &[(Command::ToggleOriginal, "switches between broadcast and original")]);
    });
    ui.add_space(4.0);
    list::rows(ui, document, look, actions);
}

fn say_why_empty(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let (catalogue, mut wants_tracks) = (&identify.catalogue, false);
    let why = match (catalogue.failure().or(identify.plays.halt()), identify.plays.answer()) {
        _ if catalogue.work().is_some_and(|(verb, _)| verb == "Adding") => "Adding to the library…",
        _ if identify.work().is_some() => "Searching the broadcast…",
        (Some(Error::Cancelled), _) => "Stopped. Resume goes on.",
        (Some(_), _) => "The library cannot be read.\nChoose another under Library.",
        (None, Some(found)) if found.is_empty() => "No match.\nNone of the library's tracks is played here.",
        (None, Some(_)) => "No play is this certain and this long.\nLower a slider to see the others.",
        (None, None) if catalogue.tracks.is_empty() => {
            wants_tracks = true;
            "Identify finds your tracks in this recording,\neven at another tempo or pitch."
        }
        (None, None) => return,
    };
    widgets::empty_list(ui, why);
    ui.vertical_centered(|ui| {
        if wants_tracks {
            actions.extend(
                widgets::primary_button(ui, "Add a folder of music…", true)
                    .clicked()
                    .then_some(Command::AddTrackFolder.into()),
            );
            widgets::command_button(ui, Command::OpenLibrary.label(), Command::OpenLibrary, actions);
        }
    });
}

fn offer_to_add_lacking(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let count = identify.lacking().count();
    if count > 0 && identify.catalogue.is_settled() {
        theme::bar_frame(8).show(ui, |ui| {
            ui.label(
                RichText::new(format!("This method has not read {}.", text::count(count, "track")))
                    .color(theme::colours().warning),
            );
            if ui.button("Read them now").clicked() {
                actions.push(Action::Identify(Request::Add(
                    identify.lacking().map(|track| track.path.clone()).collect::<Vec<PathBuf>>(),
                )));
            }
        });
    }
}

fn library(ui: &mut Ui, identify: &Identify, actions: &mut Actions) {
    let (catalogue, mut filter) = (&identify.catalogue, identify.filter.clone());
    theme::bar_frame(10).show(ui, |ui| {
        let name = text::file_name(Path::new(&identify.settings.library));
        widgets::list(ui, "Choice of library", ui.available_width(), name, |ui| {
            widgets::note(ui, &identify.settings.library);
            for command in [Command::OpenLibrary, Command::NewLibrary] {
                actions.extend(widgets::option(ui, false, command.label()).clicked().then_some(command.into()));
            }
            actions.extend(
                widgets::option(ui, false, "Read it again").clicked().then_some(Action::Identify(Request::Reload)),
            );
        });
        ui.horizontal(|ui| {
            widgets::command_button(ui, "Add a folder…", Command::AddTrackFolder, actions);
            widgets::command_button(ui, "Add files…", Command::AddTracks, actions);
        });
        if !catalogue.tracks.is_empty() {
            let hint = format!("Find among {}", text::count(catalogue.tracks.len(), "track"));
            let field =
                TextEdit::singleline(&mut filter).hint_text(hint).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0));
            widgets::named(ui.add(field), "Find a track");
        }
    });
    let words = filter.to_lowercase();
    let is_wanted = |track: &&Track| words.is_empty() || track.name().to_lowercase().contains(words.trim());
    let listed = Vec::from_iter(catalogue.tracks.iter().filter(is_wanted));
    actions.extend((filter != identify.filter).then_some(Action::Identify(Request::Filter(filter))));
    if listed.is_empty() {
        let why = match catalogue.failure() {
            _ if !catalogue.is_settled() => "Reading…".to_owned(),
            Some(error) => format!("This file cannot be used: {}.", error.cause()),
            None if !catalogue.tracks.is_empty() => "No track has that in its name.".to_owned(),
            None if catalogue.is_there => "It has no tracks yet.\nAdd some, or drop them on this window.".to_owned(),
            None => "There is no such library yet.\nAdding tracks makes it.".to_owned(),
        };
        return widgets::empty_list(ui, &why);
    }
    scrolled_rows(ui, (TRACK_HEIGHT, listed.len()), ((0, 0), None), |ui, row, rect| {
        let (track, name) = (listed[row], listed[row].name());
        let builder = UiBuilder::new().id_salt(track.id).max_rect(rect.shrink2(vec2(theme::PADDING, 0.0)));
        let ui = &mut ui.new_child(builder.layout(Layout::right_to_left(Align::Center)));
        let remove = widgets::icon_button(ui, ICON_CLOSE, &format!("Remove {name}"), false)
            .on_hover_text("Remove from the library");
        actions.extend(remove.clicked().then_some(Action::Identify(Request::Remove(track.id))));
        ui.weak(text::time(track.duration_secs, 0));
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(name).truncate().show_tooltip_when_elided(false))
                .on_hover_text(track.path.to_string_lossy())
        });
    });
}
