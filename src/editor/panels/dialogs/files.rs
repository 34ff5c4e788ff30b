//! Opening and saving, and what can go wrong with them.

use std::path::Path;

use egui::Ui;

use super::{Folder, NO_DIALOG, confirmed, confirmed_or, folder_field, heading, text_field, warning};
use crate::base::text;
use crate::editor::action::{Action, Actions, CloseIntent};
use crate::editor::app::App;
use crate::editor::command::Command;
use crate::editor::picking::{Pick, path_from_typed};
use crate::editor::widgets;
use crate::project::saving::{EXTENSION, IfChanged, OpenRequest};

pub fn path(ui: &mut Ui, pick: Pick, text: &mut String, has_no_dialog: bool, actions: &mut Actions) {
    heading(ui, pick.title());
    ui.label(if has_no_dialog {
        NO_DIALOG
    } else {
        "Type or paste the path of a recording, a folder, a project or labels."
    });
    let field = text_field(ui, text, "Path", f32::INFINITY);
    if confirmed(ui, pick.verb(), !text.trim().is_empty(), &[field], actions) {
        actions.push(pick.action(vec![path_from_typed(text)]));
    }
}

pub fn save_as(ui: &mut Ui, folder: &mut Folder, name: &mut String, app: &App, actions: &mut Actions) {
    heading(ui, "Save the project as a file");
    ui.label(if app.keeper.as_ref().is_some_and(|keeper| keeper.outcome.is_ok()) {
"Your work is already saved on this computer. A file beside the audio can also be moved, shared and backed up with it."
} else { "Your changes cannot be saved in their usual place. Give them a file of their own." });
    ui.label("Name");
    let name_field = text_field(ui, name, "Project name", f32::INFINITY);
    ui.label("Folder");
    let fields = [name_field, folder_field(ui, folder, "Project folder", actions)];
    let name = format!("{}.{EXTENSION}", name.trim().trim_end_matches(&format!(".{EXTENSION}")));
    let is_a_name = !name.starts_with('.') && !name.contains(['/', '\\']);
    if is_a_name {
        widgets::note(ui, &format!("It will be {name}. No file is replaced."));
    } else {
        warning(ui, "Give a name, without folders.");
    }
    if confirmed(ui, "Save", is_a_name && folder.is_given(), &fields, actions) {
        actions.push(Action::SaveProjectAs(path_from_typed(&folder.text).join(name)));
    }
}

fn listed(names: &[String]) -> String {
    names.first().map(|first| text::first_of(first.as_ref(), names.len())).unwrap_or_default()
}

pub fn missing(ui: &mut Ui, request: &OpenRequest, names: &[String], folder: &mut Folder, actions: &mut Actions) {
    heading(ui, "Where is the audio?");
    ui.label(format!(
        "The project needs {}. Give the file, or a folder to search. Renamed files are found too.",
        listed(names)
    ));
    if let Some(folder) = names.first().and_then(|path| Path::new(path).parent()) {
        widgets::note(ui, &format!("It was in {}.", folder.display()));
    }
    let field = folder_field(ui, folder, "Where to look", actions);
    if let Some(searched) = &request.search {
        warning(ui, &format!("It is not in {}.", searched.display()));
    }
    if confirmed(ui, "Find", folder.is_given(), &[field], actions) {
        actions.push(Action::Leave(CloseIntent::Open(OpenRequest {
            search: Some(path_from_typed(&folder.text)),
            ..request.clone()
        })));
    }
}

pub fn changed(ui: &mut Ui, request: &OpenRequest, names: &[String], actions: &mut Actions) {
    let answer = |if_changed| Action::Leave(CloseIntent::Open(OpenRequest { if_changed, ..request.clone() }));
    heading(ui, "The audio has changed");
    ui.label(format!("{}: not the same as when it was marked. If it was cut, or is another recording, the marks will lie on the wrong sounds.", listed(names)));
    widgets::note(ui, "Starting afresh leaves the old marks as they are, for the old audio.");
    let afresh = |ui: &mut Ui, actions: &mut Actions| {
        actions.extend(ui.button("Start afresh").clicked().then(|| answer(IfChanged::StartAfresh)))
    };
    if confirmed_or(ui, "Use the marks", true, &[], actions, afresh) {
        actions.push(answer(IfChanged::UseMarks));
    }
}

pub fn leave(ui: &mut Ui, departure: &CloseIntent, app: &App, actions: &mut Actions) {
    let leave = Action::LeaveAnyway(departure.clone());
    let Some(Err(error)) = app.keeper.as_ref().map(|keeper| &keeper.outcome).filter(|_| app.has_unsaved_work()) else {
        heading(ui, "Leave during the export?");
        ui.label("What is not written yet will be missing.");
        return if confirmed(ui, "Leave", true, &[], actions) {
            actions.push(leave)
        };
    };
    heading(ui, "Your last changes are not saved");
    ui.label(error.to_string());
    let anyway =
        |ui: &mut Ui, actions: &mut Actions| actions.extend(ui.button("Leave without them").clicked().then_some(leave));
    if confirmed_or(ui, "Save elsewhere…", true, &[], actions, anyway) {
        actions.push(Command::SaveAs.into());
    }
}
