//! Opening, saving and closing, and what can go wrong with them.

use std::path::Path;

use earmark_core::base::{Error, text};
use earmark_core::project::saving::{EXTENSION, OpenRequest};
use earmark_core::recording::Recording;
use egui::Ui;

use super::folder_field::{FolderField, NO_SYSTEM_DIALOG, path_from_typed};
use super::form::{confirmed, confirmed_among, heading, text_field, warning};
use super::modal::Dialog;
use crate::action::{Action, Actions, CloseIntent, FilePick};
use crate::commands::Command;
use crate::session::{Autosave, Screen};
use crate::widgets;

/// A path is typed instead of picked.
pub struct PathDialog {
    pick: &'static FilePick,
    text: String,
    has_no_system_dialog: bool,
}

impl PathDialog {
    pub fn new(pick: &'static FilePick, has_no_system_dialog: bool) -> Self {
        Self { pick, text: String::new(), has_no_system_dialog }
    }

    #[cfg(test)]
    pub fn pick(&self) -> &'static FilePick {
        self.pick
    }
}

impl Dialog for PathDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, self.pick.title);
        let usual = "Type or paste the path of a recording, a folder, a project or labels.";
        ui.label(if self.has_no_system_dialog { NO_SYSTEM_DIALOG } else { usual });
        let field = text_field(ui, &mut self.text, "Path", f32::INFINITY);
        if confirmed(ui, self.pick.verb, !self.text.trim().is_empty(), &[field], actions) {
            actions.push((self.pick.action)(vec![path_from_typed(&self.text)]));
        }
    }
}

pub struct SaveAsDialog {
    name: String,
    folder: FolderField,
    is_autosave_working: bool,
}

impl SaveAsDialog {
    /// Suggests a file beside the audio that is named after it.
    pub fn new(recording: &Recording, autosave: &Autosave) -> Self {
        let path = &recording.path;
        let is_folder = recording.is_collection() && recording.files()[0].path.starts_with(path);
        let (folder, name) = if is_folder {
            (path.as_path(), path.file_name())
        } else {
            (path.parent().unwrap_or(path), path.file_stem())
        };
        let name = name.unwrap_or_default().to_string_lossy();
        let is_taken = autosave.user_path() == Some(&folder.join(format!("{name}.{EXTENSION}")));
        Self {
            name: if is_taken { format!("{name} 2") } else { name.into_owned() },
            folder: FolderField::at(folder),
            is_autosave_working: autosave.outcome().is_ok(),
        }
    }
}

impl Dialog for SaveAsDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Save the project as a file");
        ui.label(if self.is_autosave_working {
            "Your work is already saved on this computer. \
             A file beside the audio can also be moved, shared and backed up with it."
        } else {
            "Your changes cannot be saved in their usual place. Give them a file of their own."
        });
        ui.label("Name");
        let name_field = text_field(ui, &mut self.name, "Project name", f32::INFINITY);
        ui.label("Folder");
        let fields = [name_field, self.folder.show(ui, "Project folder", actions)];
        let name = format!("{}.{EXTENSION}", self.name.trim().trim_end_matches(&format!(".{EXTENSION}")));
        let is_a_name = !name.starts_with('.') && !name.contains(['/', '\\']);
        if is_a_name {
            widgets::note(ui, &format!("It will be {name}. No file is replaced."));
        } else {
            warning(ui, "Give a name, without folders.");
        }
        if confirmed(ui, "Save", is_a_name && self.folder.is_given(), &fields, actions) {
            actions.push(Action::SaveProjectAs(self.folder.path().join(name)));
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

/// The first name, and how many more there are.
fn names_text(names: &[String]) -> String {
    names.first().map(|first| text::first_of(first.as_ref(), names.len())).unwrap_or_default()
}

pub struct MissingAudioDialog {
    request: OpenRequest,
    /// The paths that the missing files last had.
    names: Vec<String>,
    folder: FolderField,
}

impl MissingAudioDialog {
    pub fn new(request: OpenRequest, names: Vec<String>) -> Self {
        Self { request, names, folder: FolderField::default() }
    }
}

impl Dialog for MissingAudioDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Where is the audio?");
        let names = names_text(&self.names);
        ui.label(format!(
            "The project needs {names}. Give the file, or a folder to search. Renamed and converted files are found too."
        ));
        if let Some(folder) = self.names.first().and_then(|path| Path::new(path).parent()) {
            widgets::note(ui, &format!("It was in {}.", folder.display()));
        }
        let field = self.folder.show(ui, "Where to look", actions);
        if let Some(searched) = &self.request.search {
            warning(ui, &format!("It is not in {}.", searched.display()));
        }
        if confirmed(ui, "Find", self.folder.is_given(), &[field], actions) {
            let request = OpenRequest { search: Some(self.folder.path()), ..self.request.clone() };
            actions.push(Action::Close(CloseIntent::Open(request)));
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

/// Asks before work is lost.
pub struct CloseDialog {
    pub intent: CloseIntent,
    /// Why the last changes could not be saved. Without one, it is an export that would be cut short.
    pub save_error: Option<Error>,
}

impl Dialog for CloseDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        let close = Action::CloseWithoutSaving(self.intent.clone());
        if let Some(error) = &self.save_error {
            heading(ui, "Your last changes are not saved");
            ui.label(error.to_string());
            if confirmed_among(ui, "Save elsewhere…", true, &[], Some(("Leave without them", close)), actions) {
                actions.push(Command::SaveAs.into());
            }
        } else {
            heading(ui, "Leave during the export?");
            ui.label("What is not written yet will be missing.");
            if confirmed(ui, "Leave", true, &[], actions) {
                actions.push(close);
            }
        }
    }
}
