//! A request for paths from the user, and what is done with them.

use std::path::PathBuf;

use super::{Action, CatalogueAction};

#[derive(Debug)]
pub struct FilePick {
    pub title: &'static str,
    /// The button of the dialog in which a path is typed.
    pub verb: &'static str,
    pub kind: PickKind,
    /// Is given at least one path.
    pub action: fn(Vec<PathBuf>) -> Action,
}

/// Which of the system's file dialogs is shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PickKind {
    /// Several files, filtered to sound, video and projects.
    Recordings,
    Files,
    File,
    Folder,
    /// A file that does not exist yet, with a suggested name.
    NewFile(&'static str),
    /// A folder for a field of the dialog that is open. Without a system dialog, that field is where it is typed.
    FolderForDialog,
}

impl FilePick {
    pub const RECORDINGS: Self =
        Self { title: "Open recordings or a project", verb: "Open", kind: PickKind::Recordings, action: Action::Open };
    pub const FOLDER: Self =
        Self { title: "Open a folder of recordings", verb: "Open", kind: PickKind::Folder, action: Action::Open };
    pub const MORE_RECORDINGS: Self =
        Self { title: "Add files to the timeline", verb: "Add", kind: PickKind::Recordings, action: Action::AddFiles };
    pub const LABELS: Self =
        Self { title: "Import labels", verb: "Open", kind: PickKind::Files, action: Action::ImportLabels };
    pub const LABEL_FOLDER: Self =
        Self { title: "Import a folder of labels", verb: "Open", kind: PickKind::Folder, action: Action::ImportLabels };
    pub const COLLEAGUE: Self = Self {
        title: "Add the verdicts in a colleague's table or project",
        verb: "Add",
        kind: PickKind::File,
        action: |paths| Action::ReadColleague(paths[0].clone()),
    };
    pub const LEARNT: Self = Self {
        title: "Find with what was learnt",
        verb: "Find",
        kind: PickKind::File,
        action: |paths| Action::FindWithLearnt(paths[0].clone()),
    };
    pub const FOLDER_FOR_CATALOGUE: Self = Self {
        title: "Add a folder of tagged sounds",
        verb: "Add",
        kind: PickKind::Folder,
        action: |paths| CatalogueAction::AddFiles(paths).into(),
    };
    pub const CATALOGUE_TO_WRITE: Self = Self {
        title: "Export the catalogue",
        verb: "Export",
        kind: PickKind::NewFile("Earmark catalogue.db"),
        action: |paths| CatalogueAction::Export(paths[0].clone()).into(),
    };
    pub const CATALOGUE_TO_READ: Self = Self {
        title: "Import a catalogue",
        verb: "Import",
        kind: PickKind::File,
        action: |paths| CatalogueAction::Import(paths[0].clone()).into(),
    };
    pub const MODELS: Self =
        Self { title: "Choose the files of models", verb: "Add", kind: PickKind::Files, action: Action::AddModelFiles };
    pub const FOLDER_FOR_DIALOG: Self = Self {
        title: "Choose a folder",
        verb: "Open",
        kind: PickKind::FolderForDialog,
        action: |paths| Action::SetDialogFolder(paths[0].clone()),
    };
}
