//! Getting from paths, or the sample button, to a recording that is ready to analyse.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::app::{App, Services};
use super::panels::Tab;
use super::picking::Pick;
use super::workers::Job;
use crate::analysis::{Analysis, Cache, Settings};
use crate::audio::synth;
use crate::base::{AtPath, Error, Progress, Result, atomic};
use crate::exchange::labels::LabelFile;
use crate::project::Mode;
use crate::project::saving::{self, Opening, Question, Ready, Request, Shelf};

/// Only to tell them from recordings when they are dropped. Which format one is, its content says.
const LABEL_EXTENSIONS: [&str; 6] = ["txt", "csv", "tsv", "cue", "json", "jsonl"];
const SAMPLE_NAME: &str = "Pond at dawn.wav";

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
    Job::spawn("open", ctx, move |progress| Ok(load(request, cache, &shelf, progress)))
}

pub fn open_sample(ctx: &egui::Context, services: &Services) -> Job<Loaded> {
    let (cache, shelf, path) =
        (services.cache.clone(), services.shelf.clone(), services.sample_folder.join(SAMPLE_NAME));
    Job::spawn("sample", ctx, move |progress| {
        write_sample(&path).at(&path)?;
        Ok(Loaded { is_sample: true, ..load(Request::of(vec![path]), cache, &shelf, progress) })
    })
}

fn load(mut request: Request, cache: Cache, shelf: &Shelf, progress: &Progress) -> Loaded {
    request.paths.iter_mut().for_each(|path| *path = std::path::absolute(&*path).unwrap_or(path.clone()));
    let ((labels, paths), mut failures) = (split_off_labels(request.paths.clone()), Vec::new());
    let listed_in = labels.first().filter(|_| paths.is_empty()).cloned();
    let opening =
        listed_in.as_deref().map_or(Ok(paths), |list| LabelFile::read(list)?.audio_files(&mut failures)).and_then(
            |paths| saving::open(&Request { paths, listed_in, ..request.clone() }, shelf, &mut failures, progress),
        );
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
