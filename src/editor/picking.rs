//! Asking the user for a path, with the system's dialog or by typing, and handing one back to the system.

use super::action::Action;
use super::app::App;
use super::identify;
use super::panels::Dialog;
use super::workers::Job;
use crate::audio::AUDIO_EXTENSIONS;
use crate::base::{Error, Result};
use crate::project::saving::EXTENSION;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// With no way to show a dialog rfd answers as it does for Cancel, only faster than any person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pick {
    Files,
    Folder,
    /// For the dialog that is open.
    DialogFolder,
    Reference,
    Labels,
    SetList,
    Tracks,
    TrackFolder,
    Library,
    NewLibrary,
}

impl Pick {
    pub fn title(self) -> &'static str {
        match self {
            Self::Files => "Open recordings or a project",
            Self::Folder => "Open a folder of recordings",
            Self::DialogFolder => "Choose a folder",
            Self::Reference => "Load reference labels",
            Self::Labels => "Import labels",
            Self::SetList => "Load a set list",
            Self::Tracks => "Add tracks to the library",
            Self::TrackFolder => "Add a folder to the library",
            Self::Library => "Open a library",
            Self::NewLibrary => "New library",
        }
    }

    pub fn verb(self) -> &'static str {
        match self {
            Self::Tracks | Self::TrackFolder => "Add",
            Self::NewLibrary => "Create",
            _ => "Open",
        }
    }

    /// `paths` is not empty.
    pub fn action(self, mut paths: Vec<PathBuf>) -> Action {
        match self {
            Self::Reference => Action::LoadReference(paths.swap_remove(0)),
            Self::Labels => Action::ImportLabels(paths.swap_remove(0)),
            Self::SetList => Action::LoadSetList(paths.swap_remove(0)),
            Self::Tracks | Self::TrackFolder => Action::Identify(identify::Request::Add(paths)),
            Self::Library => Action::Identify(identify::Request::UseLibrary(paths.swap_remove(0))),
            Self::NewLibrary => Action::Identify(identify::Request::NewLibrary(paths.swap_remove(0))),
            _ => Action::Open(paths),
        }
    }
}

pub enum Picked {
    Paths(Vec<PathBuf>),
    Cancelled,
    NoDialog,
}

/// Blocks until the user has chosen, so it runs on a worker.
pub fn system_picker(pick: Pick) -> Picked {
    let (start, dialog) = (Instant::now(), rfd::FileDialog::new().set_title(pick.title()));
    let paths = match pick {
        Pick::Files => {
            let extensions = AUDIO_EXTENSIONS.into_iter().chain([EXTENSION]);
            let extensions: Vec<_> =
                extensions.flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]).collect();
            let filtered =
                dialog.clone().add_filter("Sound, video and projects", &extensions).add_filter("All files", &["*"]);
            // macOS merges the filters into one and takes the star literally, which would bar every other name.
            if cfg!(target_os = "macos") { dialog } else { filtered }.pick_files()
        }
        Pick::Tracks => dialog.pick_files(),
        Pick::NewLibrary => dialog.set_file_name("Library.db").save_file().map(|file| vec![file]),
        Pick::Folder | Pick::DialogFolder | Pick::TrackFolder => dialog.pick_folder().map(|folder| vec![folder]),
        Pick::Reference | Pick::Labels | Pick::SetList | Pick::Library => dialog.pick_file().map(|file| vec![file]),
    };
    match paths.filter(|paths| !paths.is_empty()) {
        Some(paths) => Picked::Paths(paths),
        None if start.elapsed() < QUICKEST_CANCEL => Picked::NoDialog,
        None => Picked::Cancelled,
    }
}

/// A path as people paste it: perhaps in quotes, perhaps from `~`.
pub fn path_from_typed(text: &str) -> PathBuf {
    let text = text.trim();
    let text = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text);
    Path::new(text)
        .strip_prefix("~")
        .ok()
        .and_then(|rest| Some(dirs::home_dir()?.join(rest)))
        .unwrap_or_else(|| text.into())
}

/// Shows a file in the program for it, or else in its folder.
pub fn system_opener(file: &Path, is_folder_wanted: bool) -> Result<()> {
    // Not every desktop has a file manager that can point at a file.
    let reveal = || opener::reveal(file).or_else(|_| opener::open(file.parent().unwrap_or(file)));
    let shown = if is_folder_wanted { reveal() } else { opener::open(file) };
    shown.map_err(|cause| Error::file(file, format!("the system has nothing to show it with ({cause})")))
}

impl App {
    pub fn pick(&mut self, pick: Pick) {
        let picker = self.services.picker;
        self.jobs.picking.get_or_insert_with(|| Job::spawn("dialog", &self.ctx, move |_| Ok((pick, picker(pick)))));
    }

    pub fn take_pick(&mut self, pick: Pick, picked: Picked) {
        match (pick, picked, self.dialog.as_mut().and_then(Dialog::folder_mut)) {
            (Pick::DialogFolder, Picked::Paths(paths), Some(folder)) => folder.text = paths[0].display().to_string(),
            (Pick::DialogFolder, Picked::NoDialog, Some(folder)) => folder.has_no_dialog = true,
            (_, Picked::Cancelled, _) | (Pick::DialogFolder, ..) => {}
            (_, Picked::Paths(paths), _) => self.apply(pick.action(paths)),
            (_, Picked::NoDialog, _) => {
                self.dialog = Some(Dialog::Path { pick, text: String::new(), has_no_dialog: true })
            }
        }
    }

    pub fn hand_to_system(&mut self, file: PathBuf, is_folder_wanted: bool) {
        let open = self.services.opener;
        self.jobs.showing = Some(Job::spawn("opener", &self.ctx, move |_| open(&file, is_folder_wanted)));
    }
}
