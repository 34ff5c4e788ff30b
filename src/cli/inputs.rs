//! Turns the paths and flags of a command into recordings with their segments, and tells of what is met on the way.

use std::path::Path;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Cache, Error, Progress, Result, text};
use earmark_core::project::saving::is_project;
use earmark_core::project::{Calibration, Verdict};
use earmark_core::recording::{ClockCorrection, Overrides, Recording};
use earmark_core::workflow::{Input, Plan, Segmentation, Settings};

use super::console::Console;
use super::detector_flags::check_against_preset;
use super::label_input::read_labels;
use super::logging;
use super::opening::{self, FOR_ONE_RECORDING};
use super::segment_flags::SegmentFlags;

/// A recording of at most this many chunks cannot keep the cores busy alone, so several are analysed at once.
const SHORT_RECORDING_CHUNKS: usize = 9;

/// Hands each recording that can be read to `use_recording`, whose errors end the run. With `is_for_one_recording`,
/// several files without `--join` are a usage error.
pub fn for_each_recording(
    source: &SegmentFlags,
    is_for_one_recording: bool,
    console: &Console,
    mut use_recording: impl FnMut(&mut Segmentation) -> Result<()>,
) -> Result<()> {
    let (paths, label_paths) = source.recordings_and_labels();
    let (projects, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_project(path));
    let clock = source.clock.correction();
    let cache = opening::cache(source.no_cache);
    let settings = &Settings {
        channels: source.channels.clone(),
        per_label: source.per_label.choice(),
        precision: source.per_label.precision,
        ..source.flags.settings(console)?
    };
    if label_paths.is_empty() && projects.is_empty() {
        check_against_preset(settings, console);
    }
    let mut handle = |plan: Result<Plan>| match console.or_report(plan.and_then(|plan| finish(plan, console)))? {
        Some(mut found) => use_recording(&mut found),
        None => Ok(()),
    };
    if projects.is_empty() && source.layer.is_some() {
        console.usage_error("--layer goes with a project");
    }
    if !projects.is_empty() {
        let has_others = !(paths.is_empty() && label_paths.is_empty() && source.column.is_empty());
        if has_others || !source.joints.is_empty() || clock != ClockCorrection::default() {
            console.usage_error("a project has its own files, labels, joints and clock, so it goes with no others");
        }
        if projects.len() > 1 && (source.join || is_for_one_recording) {
            console.usage_error("this call is for one recording: give one project");
        }
        return projects.iter().try_for_each(|path| {
            handle(open_project(path, source.layer.as_deref(), &cache, console).and_then(|input| {
                let layer = input.marked.layer();
                if layer.is_added() && source.flags.has_more_than_sliders() {
                    console.usage_error(&format!("the rows of {} are imported, so of the detector's flags only --threshold and --kernel apply; --layer detected takes the detector's", layer.name()));
                }
                if settings.preset.is_some() {
                    check_against_preset(settings, console);
                }
                prepare(input, settings)
            }))
        });
    }

    let labels = (!label_paths.is_empty()).then(|| read_labels(&label_paths, &source.column, console)).transpose()?;
    let prepare_recording = |recording, problems| {
        let input = Input::new(&Arc::new(recording), None, &cache, problems);
        prepare(if let Some(files) = &labels { input.with_label_files(files)? } else { input }, settings)
    };
    if source.join {
        let opened = opening::open_joined(&paths, &source.joints, clock, &cache, console)?;
        return opened.map_or(Ok(()), |(recording, problems)| handle(prepare_recording(recording, problems)));
    }
    source.joints.refuse_if_given(console);
    let paths = opening::find_files(&paths, console)?;
    if paths.len() > 1 && (labels.is_some() || is_for_one_recording || clock.start.is_some()) {
        console.usage_error(FOR_ONE_RECORDING);
    }
    let prepare_file = |file| {
        let recording = Recording::of_file(file)?.with_overrides(Overrides { clock, ..Overrides::default() });
        prepare_recording(recording, Default::default())
    };
    opening::for_each_file(&paths, &cache, console, prepare_file, handle)
}

/// Opens the project at `path` on the layer with this name, or else on the one that was last shown.
pub fn open_project(path: &Path, layer: Option<&str>, cache: &Cache, console: &Console) -> Result<Input> {
    let name = text::file_name(path);
    console.begin("Opening", &name);
    let mut failures = Vec::new();
    let opened = Input::open_project(path, cache, &mut failures, console.progress());
    console.report_problems(&ReadProblems { failures, warnings: Vec::new() });
    let input = opened?;
    console.report_problems(&input.problems);
    if let Some(layer) = layer {
        return input.with_layer(layer).map_err(|error| Error::file(path, error.cause()));
    }
    let taken = input.marked.layer().short_name();
    for other in input.marked.layers().iter().filter(|other| other.short_name() != taken) {
        if other.marks.iter().any(|mark| mark.verdict == Some(Verdict::Kept)) {
            console.say(&format!("{name}: took {taken}; --layer {} has kept segments too", other.short_name()));
        }
    }
    Ok(input)
}

/// Chooses the settings, and analyses the recording if it is short. Prints nothing, so it can run on a worker thread.
fn prepare(input: Input, settings: &Settings) -> Result<Plan> {
    let progress = &Progress::silent();
    logging::recording(input.marked.recording());
    let mut plan = Plan::new(input, settings, progress)?;
    plan.check()?;
    if let Some(choice) = plan.auto_choice.take() {
        plan.auto_choice = Some(choice.checked_for_overlaps(&plan.analysis, &plan.detection.left_out, progress)?);
    }
    if plan.detects() {
        let params = &plan.detection.params;
        logging::settings(&plan.analysis.recording, format_args!("the preset {:?} with {params:?}", plan.preset));
    }
    if plan.analysis.chunk_count() <= SHORT_RECORDING_CHUNKS {
        plan.analyse(progress)?;
    }
    Ok(plan)
}

/// Prints the warnings, analyses a long recording under the progress bar, and gives the segments.
fn finish(plan: Plan, console: &Console) -> Result<Segmentation> {
    let recording = Arc::clone(&plan.analysis.recording);
    console.report_problems(&plan.input.problems);
    if let Some(choice) = &plan.auto_choice {
        console.say(&format!(
            "{}: auto chose {}, for {}",
            recording.path.display(),
            choice.description(),
            choice.reason
        ));
        if choice.has_overlaps {
            console.say("Its sounds may overlap; --preset chorus gives each a box of its own.");
        }
    }
    let marked = &plan.input.marked;
    if let Some(precision) = plan.rows.precision {
        let all = Calibration::of_each_label(&marked.layer().marks, &marked.layer().columns);
        let lacking = Vec::from_iter(all.iter().filter(|each| each.threshold_score(precision).is_none()));
        if let hidden @ 1.. = lacking.iter().map(|each| each.unjudged.len()).sum() {
            let [rows, labels] =
                [(hidden, "unjudged row"), (lacking.len(), "label")].map(|(count, noun)| text::count(count, noun));
            console.say(&format!("Left out for want of a threshold: {rows} of {labels}."));
        }
    }
    if let judged @ 1.. = marked.layer().marks.iter().filter(|mark| mark.verdict.is_some()).count()
        && plan.rows != marked.row_settings()
    {
        console.say(&format!("The flags leave the {} with a verdict alone.", text::count(judged, "row")));
    }
    console.begin("Analysing", &recording.name());
    let found = plan.carry_out(console.progress())?;
    console.report_problems(&found.problems);
    logging::results(&recording, found.segments().len(), "segment");
    Ok(found)
}
