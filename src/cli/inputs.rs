//! Turns the paths and flags of a command into recordings with their segments.

use std::sync::Arc;

use super::console::Console;
use super::detector_flags::NamedPreset;
use super::label_input::read_labels;
use super::logging;
use super::opening::{self, FOR_ONE_RECORDING};
use super::source::Source;
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::audio::{Overrides, Recording};
use crate::base::{Cache, Error, Progress, Result, Span, text};
use crate::detect::{Curve, DetectorParams, Tempo, curve_of};
use crate::exchange::labels::{LabelFiles, Labels};
use crate::project::Segment;
use crate::study::{self, AutoChoice};

/// A recording of at most this many analysis pieces cannot keep the cores busy alone, so several are analysed at once.
const SHORT_RECORDING_PIECES: usize = 9;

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
    pub rhythm: Option<Tempo>,
    /// Why the detector found no segment, and what would find some.
    pub why_nothing_found: Option<String>,
    /// The problems that have been printed on standard error already.
    pub warnings: Vec<Error>,
}

/// Hands each recording that can be read to `use_recording`, whose errors end the run. With `is_for_one_recording`,
/// several files without `--join` are a usage error.
pub fn for_each_recording(
    source: &Source,
    is_for_one_recording: bool,
    console: &Console,
    mut use_recording: impl FnMut(&mut SegmentedRecording) -> Result<()>,
) -> Result<()> {
    let (paths, label_paths) = source.recordings_and_labels();
    let segmenter = Segmenter {
        source,
        preset: source.flags.preset(console)?,
        cache: opening::cache(source.no_cache),
        labels: (!label_paths.is_empty()).then(|| read_labels(&label_paths, &source.column, console)).transpose()?,
    };
    let mut handle = |prepared: Result<Prepared>, reported| match console
        .or_report(prepared.and_then(|prepared| segmenter.finish(prepared, reported, console)))?
    {
        Some(mut found) => {
            logging::results(&found.analysis.recording, found.labels.segments.len(), "segment");
            use_recording(&mut found)
        }
        None => Ok(()),
    };
    let clock = source.clock.correction();
    if source.join {
        let opened = opening::open_joined(&paths, (&source.joints, clock), &segmenter.cache, console)?;
        return opened.map_or(Ok(()), |(recording, reported)| handle(segmenter.prepare(recording), reported));
    }
    if !source.joints.is_empty() {
        console.usage_error("--carry-on and --break-before go with --join");
    }
    let paths = opening::find_files(&paths, console)?;
    if paths.len() > 1 && (segmenter.labels.is_some() || is_for_one_recording || clock.start.is_some()) {
        console.usage_error(FOR_ONE_RECORDING);
    }
    let prepare =
        |file| segmenter.prepare(Recording::of_file(file)?.with_overrides(Overrides { clock, ..Overrides::default() }));
    opening::for_each_file(&paths, &segmenter.cache, console, prepare, |prepared| handle(prepared, Vec::new()))
}

struct Segmenter<'a> {
    source: &'a Source,
    preset: NamedPreset,
    cache: Cache,
    labels: Option<LabelFiles>,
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
    fn prepare(&self, recording: Recording) -> Result<Prepared> {
        logging::recording(&recording);
        let channels = self.source.channels.clone().unwrap_or_default();
        recording.check_channels(&channels)?;
        let left_out = self.source.flags.left_out(recording.span());
        let settings = AnalysisSettings { channels: channels.clone(), ..AnalysisSettings::default() };
        let default_analysis = Analysis::new(Arc::new(recording), settings, self.cache.clone());
        let is_auto = matches!(self.preset, NamedPreset::Auto) && self.labels.is_none();
        let auto_choice =
            is_auto.then(|| study::choose_preset(&default_analysis, &left_out, &Progress::silent())).transpose()?;
        let preset = auto_choice.as_ref().map_or(self.preset.or_default(), |choice| &choice.preset);
        let params = self
            .source
            .flags
            .applied_to(preset)
            .map_err(|cause| Error::file(&default_analysis.recording.path, cause))?;
        if self.labels.is_none() {
            logging::settings(
                &default_analysis.recording,
                format_args!("the preset {:?} with {params:?}", preset.name),
            );
            params.check_against(&default_analysis.recording)?;
        }
        let analysis = default_analysis.without_picture(params.settings(channels));
        let is_short = self.labels.is_none() && analysis.pieces() <= SHORT_RECORDING_PIECES;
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
        let labels = self.labels.as_ref().map(|file| file.on(recording)).transpose()?;
        warnings.extend(labels.iter().flat_map(|(_, warnings)| warnings.iter().cloned()));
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
        }
        if let Some((labels, _)) = labels {
            return Ok(SegmentedRecording {
                analysis,
                labels,
                preset,
                params,
                left_out,
                is_imported: true,
                rhythm: None,
                why_nothing_found: None,
                warnings: reported,
            });
        }
        let compute_curve = || {
            console.begin("Analysing", &recording.name());
            curve_of(&analysis, &params.curve_params(&left_out), console.progress())
        };
        let (curve, problems) = early_curve.map_or_else(compute_curve, Ok)?;
        console.report_problems(problems.clone(), &reported);
        reported.extend(problems.warnings.into_iter().chain(problems.failures));
        let detections = params.cut().apply(&curve);
        let segments = detections.iter().map(|&detection| Segment::from(detection).with_band_from(&curve)).collect();
        let labels = Labels { columns: Vec::new(), segments };
        Ok(SegmentedRecording {
            analysis,
            labels,
            rhythm: Tempo::of(&detections, &params),
            why_nothing_found: detections.is_empty().then(|| explain_nothing_found(&curve, &params)),
            preset,
            params,
            left_out,
            is_imported: false,
            warnings: reported,
        })
    }
}

fn explain_nothing_found(curve: &Curve, params: &DetectorParams) -> String {
    let advice = |threshold| format!(". For its strongest moments, add --threshold {}", text::number(threshold));
    study::why_nothing_found(curve, params)
        + &study::threshold_for_strongest(curve, params).map(advice).unwrap_or_default()
}
