//! Getting from paths, or the sample button, to a recording that is ready to analyse.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::app::{App, Services};
use super::panels::Tab;
use super::picking::Pick;
use super::workers::Job;
use crate::analysis::{Analysis, AnalysisSettings, Cache};
use crate::audio::synth;
use crate::base::{AtPath, Error, Progress, Result, atomic};
use crate::exchange::labels::LabelFile;
use crate::project::Mode;
use crate::project::saving::{self, OpenRequest, Opening, ProjectStore, Question, Ready};
use crate::study::{self, AutoChoice};

/// Only to tell them from recordings when they are dropped. Which format one is, its content says.
const LABEL_EXTENSIONS: [&str; 6] = ["txt", "csv", "tsv", "cue", "json", "jsonl"];
/// A sample with other sound needs another name, so that a project on the old one keeps its recording.
const SAMPLE_NAME: &str = "Morning at the pond.wav";

/// The label files, and the rest.
pub fn split_off_labels(paths: Vec<PathBuf>) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let is_labels = |path: &PathBuf| {
        path.extension().is_some_and(|own| LABEL_EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    paths.into_iter().partition(is_labels)
}

impl App {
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
    pub request: OpenRequest,
    pub is_sample: bool,
}

pub enum Outcome {
    /// `claim` fails if another window has the project.
    Ready {
        ready: Box<Ready>,
        analysis: Box<Analysis>,
        claim: Result<()>,
        /// For a recording that has no project yet.
        auto_choice: Option<Box<AutoChoice>>,
    },
    Question(Question),
    Nothing,
}

pub fn open(ctx: &egui::Context, request: OpenRequest, services: &Services) -> Job<Loaded> {
    let (cache, store) = (services.cache.clone(), services.store.clone());
    Job::spawn("open", ctx, move |progress| Ok(load(request, cache, &store, progress)))
}

pub fn open_sample(ctx: &egui::Context, services: &Services) -> Job<Loaded> {
    let (cache, store, path) =
        (services.cache.clone(), services.store.clone(), services.sample_folder.join(SAMPLE_NAME));
    Job::spawn("sample", ctx, move |progress| {
        write_sample(&path).at(&path)?;
        Ok(Loaded { is_sample: true, ..load(OpenRequest::of(vec![path]), cache, &store, progress) })
    })
}

fn load(mut request: OpenRequest, cache: Cache, store: &ProjectStore, progress: &Progress) -> Loaded {
    request.paths.iter_mut().for_each(|path| *path = std::path::absolute(&*path).unwrap_or(path.clone()));
    let ((labels, paths), mut failures) = (split_off_labels(request.paths.clone()), Vec::new());
    let listed_in = labels.first().filter(|_| paths.is_empty()).cloned();
    let opening =
        listed_in.as_deref().map_or(Ok(paths), |list| LabelFile::read(list)?.audio_files(&mut failures)).and_then(
            |paths| saving::open(&OpenRequest { paths, listed_in, ..request.clone() }, store, &mut failures, progress),
        );
    failures.extend(labels.iter().skip(1).map(|path| Error::file(path, "labels are imported one file at a time")));
    let outcome = opening.and_then(|opening| match opening {
        Opening::Ready(ready) => prepare(ready, cache, progress),
        Opening::Question(question) => Ok(Outcome::Question(question)),
        Opening::Nothing => Ok(Outcome::Nothing),
    });
    let outcome = outcome.map_err(|error| failures.push(error)).unwrap_or(Outcome::Nothing);
    Loaded { outcome, failures, request, is_sample: false }
}

/// A project keeps its settings. Without one, they are chosen from the sound.
fn prepare(mut ready: Box<Ready>, cache: Cache, progress: &Progress) -> Result<Outcome> {
    let plain = Analysis::new(Arc::clone(&ready.recording), AnalysisSettings::default(), cache);
    let (settings, auto_choice) = match &ready.project {
        Some(project) => (project.settings.detection.curve_inputs().0, None),
        None => {
            let choice = study::choose_preset(&plain, &[], progress)?;
            (choice.preset.params.settings(Default::default()), Some(Box::new(choice)))
        }
    };
    let analysis = Box::new(plain.without_picture(settings).with_picture());
    Ok(Outcome::Ready { claim: ready.project_file.claim(), ready, analysis, auto_choice })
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
