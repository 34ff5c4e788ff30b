//! Turns the paths and flags of a command into recordings with their segments.

use std::path::Path;
use std::sync::Arc;

use earmark_core::analysis::{Analysis, AnalysisSettings, ReadProblems};
use earmark_core::base::{Cache, Error, Progress, Result, Span, text};
use earmark_core::detect;
use earmark_core::detect::{AutoChoice, Curve, DetectorParams, Preset, Tempo, curve_of};
use earmark_core::labels::{LabelFiles, Labels};
use earmark_core::project::saving::is_project;
use earmark_core::project::{Layer, PerLabel, RowSettings};
use earmark_core::recording::{ChannelChoice, ClockCorrection, Overrides, Recording};

use super::console::Console;
use super::detector_flags::{DetectorFlags, NamedPreset};
use super::label_input::read_labels;
use super::logging;
use super::opening::{self, FOR_ONE_RECORDING};
use super::project_input::{self, ProjectInput};
use super::segment_flags::SegmentFlags;

/// A recording of at most this many analysis chunks cannot keep the cores busy alone, so several are analysed at once.
const SHORT_RECORDING_CHUNKS: usize = 9;

/// A recording with its segments, whether detected or imported from a label file.
pub struct SegmentedRecording {
    pub analysis: Analysis,
    pub labels: Labels,
    /// The name of the preset that `params` started from.
    pub preset: String,
    pub params: DetectorParams,
    /// The times that `--leave-out` and `--trim` exclude.
    pub left_out: Vec<Span>,
    pub is_imported: bool,
    pub is_from_project: bool,
    pub rhythm: Option<Tempo>,
    /// Why the detector found no segment, and what would find some.
    pub why_nothing_found: Option<String>,
    /// The problems that have been printed on standard error already.
    pub warnings: Vec<Error>,
}

/// Hands each recording that can be read to `use_recording`, whose errors end the run. With `is_for_one_recording`,
/// several files without `--join` are a usage error.
pub fn for_each_recording(
    source: &SegmentFlags,
    is_for_one_recording: bool,
    console: &Console,
    mut use_recording: impl FnMut(&mut SegmentedRecording) -> Result<()>,
) -> Result<()> {
    let (paths, label_paths) = source.recordings_and_labels();
    let (projects, paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_project(path));
    let clock = source.clock.correction();
    let cache = opening::cache(source.no_cache);
    let mut handle = |found: Result<SegmentedRecording>| match console.or_report(found)? {
        Some(mut found) => {
            logging::results(&found.analysis.recording, found.labels.segments.len(), "segment");
            use_recording(&mut found)
        }
        None => Ok(()),
    };
    if projects.is_empty() && source.layer.is_some() {
        console.usage_error("--layer goes with a project");
    }
    if !projects.is_empty() {
        if !(paths.is_empty()
            && label_paths.is_empty()
            && source.column.is_empty()
            && source.joints.is_empty()
            && clock == ClockCorrection::default())
        {
            console.usage_error("a project has its own files, labels, joints and clock, so it goes with no others");
        }
        if projects.len() > 1 && (source.join || is_for_one_recording) {
            console.usage_error("this call is for one recording: give one project");
        }
        return projects.iter().try_for_each(|path| handle(segments_of_project(path, source, &cache, console)));
    }

    let flags = if label_paths.is_empty() { source.flags.clone() } else { source.flags.without_sliders() };
    let segmenter = Segmenter {
        source,
        preset: flags.preset(console)?,
        flags,
        cache,
        rows: match label_paths[..] {
            [] => Rows::Detected(Layer::default()),
            _ => Rows::OfFiles(read_labels(&label_paths, &source.column, console)?),
        },
        channels: source.channels.clone().unwrap_or_default(),
        left_out: Vec::new(),
        row_settings: RowSettings::default(),
    };
    let mut handle = |prepared: Result<Prepared>, reported| {
        handle(prepared.and_then(|prepared| segmenter.finish(prepared, reported, console)))
    };
    if source.join {
        let opened = opening::open_joined(&paths, (&source.joints, clock), &segmenter.cache, console)?;
        return opened.map_or(Ok(()), |(recording, reported)| handle(segmenter.prepare(Arc::new(recording)), reported));
    }
    source.joints.refuse_if_given(console);
    let paths = opening::find_files(&paths, console)?;
    if paths.len() > 1 && (!label_paths.is_empty() || is_for_one_recording || clock.start.is_some()) {
        console.usage_error(FOR_ONE_RECORDING);
    }
    let prepare = |file| {
        segmenter
            .prepare(Arc::new(Recording::of_file(file)?.with_overrides(Overrides { clock, ..Overrides::default() })))
    };
    opening::for_each_file(&paths, &segmenter.cache, console, prepare, |prepared| handle(prepared, Vec::new()))
}

/// The segments that the window shows of a project, but for what the flags change.
fn segments_of_project(
    path: &Path,
    source: &SegmentFlags,
    cache: &Cache,
    console: &Console,
) -> Result<SegmentedRecording> {
    let ProjectInput { recording, preset, detection, layer, rows, reported } =
        project_input::open(path, source.layer.as_deref(), cache, console)?;
    if layer.is_added() && source.flags.has_more_than_sliders() {
        console.usage_error(&format!("the rows of {} are imported, so of the detector's flags only --threshold and --kernel apply; --layer detected takes the detector's", layer.name()));
    }
    let flags = if layer.is_added() { source.flags.without_sliders() } else { source.flags.clone() };
    let saved = Preset { name: preset, summary: String::new(), params: detection.params };
    let segmenter = Segmenter {
        source,
        preset: if flags.names_a_preset() { flags.preset(console)? } else { NamedPreset::Fixed(saved) },
        flags,
        cache: cache.clone(),
        rows: if layer.is_added() { Rows::OfLayer(layer) } else { Rows::Detected(layer) },
        channels: source.channels.clone().unwrap_or(detection.channels),
        left_out: detection.left_out,
        row_settings: rows,
    };
    let found = segmenter.finish(segmenter.prepare(recording)?, reported, console)?;
    Ok(SegmentedRecording { is_from_project: true, ..found })
}

/// Where the segments come from.
enum Rows {
    /// The detector, under the marks of this layer.
    Detected(Layer),
    OfFiles(LabelFiles),
    /// A project's imported layer.
    OfLayer(Layer),
}

struct Segmenter<'a> {
    source: &'a SegmentFlags,
    /// Those of the flags that are meant for the detector.
    flags: DetectorFlags,
    preset: NamedPreset,
    cache: Cache,
    rows: Rows,
    channels: ChannelChoice,
    /// The times that are left out besides those that the flags give.
    left_out: Vec<Span>,
    /// What the flags for imported rows start from.
    row_settings: RowSettings,
}

/// A recording with its settings chosen: the part of the work that is done for several recordings at once.
struct Prepared {
    analysis: Analysis,
    params: DetectorParams,
    auto_choice: Option<AutoChoice>,
    left_out: Vec<Span>,
    /// The change curve of a short recording. That of a long one is computed later.
    early_curve: Option<(Curve, ReadProblems)>,
}

impl Segmenter<'_> {
    /// Chooses the settings, and analyses the recording if it is short. Prints nothing, so it can run on a worker thread.
    fn prepare(&self, recording: Arc<Recording>) -> Result<Prepared> {
        let detects = matches!(self.rows, Rows::Detected(_));
        logging::recording(&recording);
        let channels = self.channels.clone();
        recording.check_channels(&channels)?;
        let left_out = [self.left_out.clone(), self.flags.left_out(&recording)].concat();
        let settings = AnalysisSettings { channels: channels.clone(), ..AnalysisSettings::default() };
        let default_analysis = Analysis::new(recording, settings, self.cache.clone());
        let is_auto = matches!(self.preset, NamedPreset::Auto) && detects;
        let choose = |progress: &Progress| {
            detect::choose_preset(&default_analysis, &left_out, progress)?.checked_for_overlaps(
                &default_analysis,
                &left_out,
                progress,
            )
        };
        let auto_choice = is_auto.then(|| choose(&Progress::silent())).transpose()?;
        let preset = auto_choice.as_ref().map_or(self.preset.or_default(), |choice| &choice.preset);
        let params =
            self.flags.applied_to(preset).map_err(|cause| Error::file(&default_analysis.recording.path, cause))?;
        if detects {
            logging::settings(
                &default_analysis.recording,
                format_args!("the preset {:?} with {params:?}", preset.name),
            );
            params.check_against(&default_analysis.recording)?;
        }
        let analysis = default_analysis.without_picture(params.settings(channels));
        let is_short = detects && analysis.chunk_count() <= SHORT_RECORDING_CHUNKS;
        let early_curve =
            is_short.then(|| curve_of(&analysis, &params.curve_params(&left_out), &Progress::silent())).transpose()?;
        Ok(Prepared { analysis, params, auto_choice, left_out, early_curve })
    }

    /// Prints the warnings, analyses a long recording under the progress bar, and gives the segments. `reported` holds
    /// the problems that have been printed already.
    fn finish(
        &self,
        Prepared { analysis, params, auto_choice, left_out, early_curve }: Prepared,
        mut reported: Vec<Error>,
        console: &Console,
    ) -> Result<SegmentedRecording> {
        let recording = &analysis.recording;
        let mut warnings: Vec<_> = recording.warnings().collect();
        let without_channels = recording
            .files()
            .iter()
            .filter(|file| analysis.settings.channels.among(file.contents.format.channels).is_empty());
        warnings.extend(
            without_channels
                .map(|file| Error::file(&file.path, "it has none of the chosen channels, and counts as silence")),
        );
        if recording.span().without(left_out.iter().copied()).is_empty() {
            warnings.push(Error::file(&recording.path, "all of it is left out"));
        }
        let mut labels = Labels::default();
        match &self.rows {
            Rows::Detected(_) => {}
            Rows::OfFiles(files) => {
                let (read, of_files) = files.on(recording)?;
                labels = read;
                warnings.extend(of_files);
            }
            Rows::OfLayer(layer) => labels = Labels { columns: layer.columns.clone(), segments: layer.marks.to_vec() },
        }
        let row_settings = RowSettings {
            per_label: self.source.per_label.choice().unwrap_or(self.row_settings.per_label),
            ..self.row_settings
        };
        let row_settings = if let Rows::Detected(_) = self.rows {
            row_settings
        } else {
            self.source.flags.applied_to_rows(row_settings)
        };
        let needs_scores = row_settings.threshold.is_some() || matches!(row_settings.per_label, PerLabel::Best(_));
        if needs_scores && !labels.segments.is_empty() && labels.segments.iter().all(|row| row.strength.is_none()) {
            warnings.push(Error::file(
                &recording.path,
                "its labels have no score to go by; --column score=NAME chooses one",
            ));
        }
        warnings.iter().for_each(|warning| console.warn(warning));
        reported.extend(warnings);
        let preset = auto_choice.as_ref().map_or(self.preset.or_default(), |choice| &choice.preset).name.clone();
        if let Some(choice) = auto_choice {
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
        let marks = if let Rows::Detected(layer) = &self.rows { &layer.marks } else { &labels.segments };
        if let judged @ 1.. = marks.iter().filter(|mark| mark.verdict.is_some()).count()
            && row_settings != self.row_settings
        {
            console.say(&format!("The flags leave the {} with a verdict alone.", text::count(judged, "row")));
        }
        let Rows::Detected(layer) = &self.rows else {
            labels.segments = row_settings.apply(&labels.segments, &labels.columns, recording).segments;
            return Ok(SegmentedRecording {
                analysis,
                labels,
                preset,
                params,
                left_out,
                is_imported: true,
                is_from_project: false,
                rhythm: None,
                why_nothing_found: None,
                warnings: reported,
            });
        };
        let compute_curve = || {
            console.begin("Analysing", &recording.name());
            curve_of(&analysis, &params.curve_params(&left_out), console.progress())
        };
        let (curve, problems) = early_curve.map_or_else(compute_curve, Ok)?;
        console.report_problems(problems.clone(), &reported);
        reported.extend(problems.warnings.into_iter().chain(problems.failures));
        let detections = params.cut().apply(&curve);
        layer.lay_over(&detections, &mut labels.segments);
        let shown = row_settings.apply(&labels.segments, &[], recording).segments;
        labels.segments = shown.into_iter().map(|segment| segment.with_band_from(&curve)).collect();
        let why_nothing_found = labels.segments.is_empty().then(|| explain_nothing_found(&curve, &params));
        Ok(SegmentedRecording {
            analysis,
            labels,
            rhythm: Tempo::of(&detections, &params),
            why_nothing_found,
            preset,
            params,
            left_out,
            is_imported: false,
            is_from_project: false,
            warnings: reported,
        })
    }
}

fn explain_nothing_found(curve: &Curve, params: &DetectorParams) -> String {
    let advice = |threshold| format!(". For its strongest moments, add --threshold {}", text::number(threshold));
    detect::why_nothing_found(curve, params)
        + &detect::threshold_for_strongest(curve, params).map(advice).unwrap_or_default()
}
