//! What is asked to be opened, and what comes of it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::format::EXTENSION;
use super::{ChangedFile, FileChange, Offer, SharedSaver};
use crate::base::Error;
use crate::project::Project;
use crate::project::catalogue::Difference;
use crate::recording::Recording;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OpenRequest {
    /// Audio files and folders, or a project, or both. The project then looks there for its audio, and gains the rest.
    pub paths: Vec<PathBuf>,
    /// The recording that is open, to be opened again as it was last saved, in place of any paths.
    pub continues: Option<SharedSaver>,
    /// A file or folder in which to look for a project's missing audio.
    pub search: Option<PathBuf>,
    pub if_different: IfDifferent,
    /// The label file that named the paths, which the recording then goes by.
    pub listed_in: Option<PathBuf>,
    /// Files and folders to add to a project's timeline.
    pub add: Vec<PathBuf>,
    /// Files to take off a project's timeline, each as the paths of its tracks.
    pub remove: Vec<Vec<PathBuf>>,
    /// The marks of earlier versions of its files that the user has taken.
    pub accepted: Vec<Offer>,
}

impl OpenRequest {
    pub fn of(paths: Vec<PathBuf>) -> Self {
        Self { paths, ..Self::default() }
    }

    pub fn changes_files(&self) -> bool {
        !(self.add.is_empty() && self.remove.is_empty())
    }

    /// The first project among the paths.
    pub fn project(&self) -> Option<&PathBuf> {
        self.paths.iter().find(|path| is_project(path))
    }
}

pub fn is_project(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(EXTENSION))
}

/// What to do with a project file whose marks are not the catalogue's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum IfDifferent {
    #[default]
    Ask,
    /// Both get all the marks.
    Combine,
    /// It opens as it is. What is then edited in the audio files that differ goes to the project file alone.
    KeepApart,
}

/// What the user must answer before a project can open.
#[derive(Clone, Debug, PartialEq)]
pub enum Question {
    /// The last paths of its audio files, none of which is there.
    Missing(Vec<String>),
    Different(Vec<Difference>),
}

pub enum Opening {
    Ready(Box<Ready>),
    Question(Question),
    /// No file could be read.
    Nothing,
}

pub struct Ready {
    pub recording: Arc<Recording>,
    pub project: Project,
    /// Whether the recording has settings of its own. If not, it has the defaults, with any marks of its files.
    pub has_settings: bool,
    pub saver: SharedSaver,
    /// Whether the user has asked for a change in opening it, which should be saved even if nothing is edited.
    pub is_changed: bool,
    /// The project's files that are not there, with how many marks wait in each.
    pub missing: Vec<(String, usize)>,
    /// The files that have taken the place of marked ones.
    pub changed_files: Vec<ChangedFile>,
    /// How many marks differ from the catalogue's, in a project that is kept apart.
    pub difference_count: usize,
    /// Project files beside the audio whose marks differ from those on show.
    pub others: Vec<PathBuf>,
    /// The project file that the audio was saved as, which is not the one that is open.
    pub saved_as: Option<PathBuf>,
    pub warnings: Vec<Error>,
    /// How the request has changed the project's files.
    pub change: FileChange,
}
