//! Getting from a dialog, a typed path or the sample button to a recording that is ready to analyse.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::action::Action;
use super::app::{App, Services};
use super::identify;
use super::panels::{Dialog, Tab};
use super::workers::Job;
use crate::analysis::{Analysis, Cache, Settings};
use crate::audio::{AUDIO_EXTENSIONS, synth};
use crate::base::{AtPath, Error, Progress, Result, atomic};
use crate::project::Mode;
use crate::project::saving::{self, EXTENSION, Opening, Question, Ready, Request, Shelf};

/// Only to tell them from recordings when they are dropped. Which format one is, its content says.
const LABEL_EXTENSIONS: [&str; 6] = ["txt", "csv", "tsv", "cue", "json", "jsonl"];
const SAMPLE_NAME: &str = "Pond at dawn.wav";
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
            _ => Action::open(paths),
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
            dialog.add_filter("Sound, video and projects", &extensions).add_filter("All files", &["*"]).pick_files()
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

/// The label files, and the rest.
pub fn split_off_labels(paths: Vec<PathBuf>) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let is_labels = |path: &PathBuf| {
        path.extension().is_some_and(|own| LABEL_EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    paths.into_iter().partition(is_labels)
}

impl App {
    pub fn pick(&mut self, pick: Pick) {
        let picker = self.services.picker;
        self.jobs.picking.get_or_insert_with(|| Job::spawn("dialog", &self.ctx, move |_, _| (pick, picker(pick))));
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

    /// Label files alone are for the recording that is open. False for anything else.
    pub fn takes_as_labels(&mut self, paths: &[PathBuf]) -> bool {
        let (labels, others) = split_off_labels(paths.to_vec());
        let is_for_this = others.is_empty() && !labels.is_empty() && self.document.is_some();
        if is_for_this {
            let pick = match self.document.as_ref().map(|document| document.mode) {
                Some(Mode::Songs) if labels[0].extension().is_some_and(|own| own.eq_ignore_ascii_case("txt")) => {
                    Pick::SetList
                }
                Some(Mode::Events) if self.tab == Tab::Compare => Pick::Reference,
                _ => Pick::Labels,
            };
            self.apply(pick.action(labels));
        }
        is_for_this
    }
}

pub struct Loaded {
    pub outcome: Outcome,
    pub failures: Vec<Error>,
    /// With its paths made absolute.
    pub request: Request,
    pub is_sample: bool,
}

pub enum Outcome {
    /// `claim` fails if another window has the project.
    Ready {
        ready: Box<Ready>,
        analysis: Box<Analysis>,
        claim: Result<()>,
    },
    Question(Question),
    Nothing,
}

pub fn open(ctx: &egui::Context, request: Request, services: &Services) -> Job<Loaded> {
    let (cache, shelf) = (services.cache.clone(), services.shelf.clone());
    Job::spawn("open", ctx, move |progress, _| load(request, cache, &shelf, progress))
}

pub fn open_sample(ctx: &egui::Context, services: &Services) -> Job<Loaded> {
    let (cache, shelf, path) =
        (services.cache.clone(), services.shelf.clone(), services.sample_folder.join(SAMPLE_NAME));
    Job::spawn("sample", ctx, move |progress, _| match write_sample(&path).at(&path) {
        Ok(()) => Loaded { is_sample: true, ..load(Request::of(vec![path]), cache, &shelf, progress) },
        Err(error) => {
            Loaded { outcome: Outcome::Nothing, failures: vec![error], request: Request::default(), is_sample: true }
        }
    })
}

fn load(mut request: Request, cache: Cache, shelf: &Shelf, progress: &Progress) -> Loaded {
    request.paths.iter_mut().for_each(|path| *path = std::path::absolute(&*path).unwrap_or(path.clone()));
    let ((labels, paths), mut failures) = (split_off_labels(request.paths.clone()), Vec::new());
    let opening = match (&labels[..], &paths[..]) {
        ([first, ..], []) => Err(Error::file(first, "it looks like labels; open their recording first")),
        _ => saving::open(&Request { paths, ..request.clone() }, shelf, &mut failures, progress),
    };
    failures.extend(labels.iter().skip(1).map(|path| Error::file(path, "labels are imported one file at a time")));
    let outcome = match opening.map_err(|error| failures.push(error)) {
        Ok(Opening::Ready(mut ready)) => {
            let settings =
                ready.project.as_ref().map_or_else(Settings::default, |project| project.settings.choices.recipe().0);
            let analysis = Box::new(Analysis::new(Arc::clone(&ready.recording), settings, cache).with_picture());
            Outcome::Ready { claim: ready.home.claim(), ready, analysis }
        }
        Ok(Opening::Question(question)) => Outcome::Question(question),
        Ok(Opening::Nothing) | Err(()) => Outcome::Nothing,
    };
    Loaded { outcome, failures, request, is_sample: false }
}

/// One that is already there is left alone, or its project would take it for edited.
fn write_sample(path: &Path) -> io::Result<()> {
    let mut bytes = Vec::new();
    synth::write_sample(&mut bytes)?;
    if fs::read(path).is_ok_and(|old| old == bytes) {
        Ok(())
    } else {
        atomic::replace(path, |out| out.write_all(&bytes))
    }
}
