//! Getting from paths, or a built-in sample, to a recording that is ready to analyse. It runs on a worker.

use std::path::{Path, PathBuf};

use earmark_core::analysis::Analysis;
use earmark_core::base::{Cache, Error, Progress, Result};
use earmark_core::detect::AutoChoice;
use earmark_core::labels::{ColumnChoices, LabelFiles, has_label_extension, is_folder_of_labels};
use earmark_core::project::Project;
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::saving::{self, OpenRequest, Opening, Question, Ready};
use earmark_core::samples::Sample;
use earmark_core::workflow::{Input, Plan, PresetChoice, Settings};

pub struct Loaded {
    pub outcome: Outcome,
    pub failures: Vec<Error>,
    /// The request, with its paths made absolute.
    pub request: OpenRequest,
    /// The label files and folders among its paths.
    pub labels: Vec<PathBuf>,
    pub is_sample: bool,
}

pub enum Outcome {
    Opened(Box<Opened>),
    /// The user must answer this before the project can be opened.
    Question(Question),
    Nothing,
}

pub struct Opened {
    pub ready: Ready,
    pub analysis: Analysis,
    /// The preset for a recording that has no settings yet.
    pub auto_choice: Option<AutoChoice>,
}

/// Splits paths into the label files and the rest.
pub fn split_off_labels(paths: Vec<PathBuf>) -> (Vec<PathBuf>, Vec<PathBuf>) {
    paths.into_iter().partition(|path| has_label_extension(path))
}

/// Opens the recordings and the project that `request` names. Label files alone open the audio that they name.
pub fn load(mut request: OpenRequest, cache: Cache, catalogue: &Catalogue, progress: &Progress) -> Loaded {
    request.paths.iter_mut().for_each(|path| *path = std::path::absolute(&*path).unwrap_or(path.clone()));
    let is_labels =
        |path: &PathBuf| if path.is_dir() { is_folder_of_labels(path, progress) } else { has_label_extension(path) };
    let (labels, paths): (Vec<_>, Vec<_>) = request.paths.iter().cloned().partition(is_labels);
    let mut failures = Vec::new();
    let listed_in = labels.first().filter(|_| paths.is_empty()).cloned();
    let paths = match listed_in {
        Some(_) => LabelFiles::read(&labels, &ColumnChoices::default(), &progress.silent_part())
            .and_then(|files| files.audio_files(&mut failures, progress)),
        None => Ok(paths),
    };
    let opening = paths.and_then(|paths| {
        saving::open(&OpenRequest { paths, listed_in, ..request.clone() }, catalogue, &cache, &mut failures, progress)
    });
    let outcome = opening.and_then(|opening| match opening {
        Opening::Ready(ready) => Ok(Outcome::Opened(Box::new(prepare(*ready, cache, progress)?))),
        Opening::Question(question) => Ok(Outcome::Question(question)),
        Opening::Nothing => Ok(Outcome::Nothing),
    });
    let outcome = outcome.map_err(|error| failures.push(error)).unwrap_or(Outcome::Nothing);
    Loaded { outcome, failures, request, labels, is_sample: false }
}

/// Synthesises `sample` under `data_folder`, and opens it.
pub fn load_sample(
    sample: Sample,
    data_folder: &Path,
    cache: Cache,
    catalogue: &Catalogue,
    progress: &Progress,
) -> Result<Loaded> {
    let paths = sample.write(data_folder, &progress.part(0.0..0.8))?;
    Ok(Loaded { is_sample: true, ..load(OpenRequest::of(paths), cache, catalogue, &progress.part(0.8..1.0)) })
}

/// Sets up the analysis. A project keeps its settings; without one, they are chosen from the sound.
fn prepare(ready: Ready, cache: Cache, progress: &Progress) -> Result<Opened> {
    let settings = Settings { preset: (!ready.has_settings).then_some(PresetChoice::Auto), ..Settings::default() };
    let unmarked =
        ready.has_settings.then(|| Project { settings: ready.project.settings.clone(), ..Project::default() });
    let input = Input::new(&ready.recording, unmarked.as_ref(), &cache, Default::default());
    let Plan { analysis, auto_choice, .. } = Plan::new(input, &settings, progress)?;
    Ok(Opened { ready, analysis: analysis.with_picture(), auto_choice })
}
