//! From the paths and flags of a call to recordings with their segments.

use std::path::PathBuf;
use std::sync::Arc;

use super::console::Console;
use super::detector_flags::NamedPreset;
use super::logging;
use super::source::Source;
use crate::analysis::{Analysis, AnalysisSettings, Cache, ReadProblems};
use crate::audio::{Opened, Recording, find_audio_files};
use crate::base::{Error, Progress, Result, Span, parallel, text};
use crate::detect::{Curve, DetectorParams, Tempo, curve_of};
use crate::exchange::labels::{LabelFile, Labels};
use crate::project::Segment;
use crate::study::{self, AutoChoice};

/// A shorter recording cannot keep the cores busy alone, so several are analysed at once.
const MOST_PIECES_SIDE_BY_SIDE: usize = 9;

pub struct Found {
    pub analysis: Analysis,
    pub labels: Labels,
    /// The name of the preset that the tuning started from.
    pub preset: String,
    pub params: DetectorParams,
    pub left_out: Vec<Span>,
    pub is_imported: bool,
    pub rhythm: Option<Tempo>,
    /// Why the detector found no segment, and what would find some.
    pub nothing_found: Option<String>,
    /// Already told on standard error.
    pub warnings: Vec<Error>,
}

/// As one timeline. The files that cannot be read have been told of.
pub fn open_joined(paths: &[PathBuf], console: &Console) -> Result<Opened> {
    console.begin("Opening", "the files");
    let opened = Recording::open_joined(paths, console.progress())?;
    opened.failures.iter().for_each(|failure| console.fail(failure));
    Ok(opened)
}

/// Hands each recording that can be read to `take`, whose errors end the run.
pub fn for_each(
    source: &Source,
    is_for_one_recording: bool,
    console: &Console,
    mut take: impl FnMut(&mut Found) -> Result<()>,
) -> Result<()> {
    let finder = Finder {
        source,
        preset: source.flags.preset(console)?,
        cache: if source.no_cache { Cache::default() } else { Cache::of_user() },
        labels: source.labels.as_deref().map(LabelFile::read).transpose()?,
    };
    let mut handle = |prepared: Result<Prepared>, told| match console
        .or_report(prepared.and_then(|prepared| finder.finish(prepared, told, console)))?
    {
        Some(mut found) => {
            logging::results(&found.analysis.recording, found.labels.segments.len(), "segment");
            take(&mut found)
        }
        None => Ok(()),
    };
    if source.join {
        let Opened { recording, failures } = open_joined(&source.paths, console)?;
        return recording.map_or(Ok(()), |recording| handle(finder.prepare(recording), failures));
    }
    let paths = find_audio_files(&source.paths, console.progress())?;
    if paths.len() > 1 && (finder.labels.is_some() || is_for_one_recording) {
        console.usage_error("this call is for one recording: give one file, or --join them");
    }
    let prepare = |index: usize| finder.prepare(Recording::open_file(&paths[index].clone()?)?);
    parallel::for_each_in_order(
        paths.len(),
        1,
        || prepare,
        |index, prepared| {
            handle(prepared, Vec::new())?;
            console.show_count(index + 1, paths.len())
        },
    )
}

struct Finder<'a> {
    source: &'a Source,
    preset: NamedPreset,
    cache: Cache,
    labels: Option<LabelFile>,
}

struct Prepared {
    analysis: Analysis,
    params: DetectorParams,
    auto_choice: Option<AutoChoice>,
    left_out: Vec<Span>,
    /// Already there for a short recording.
    traced: Option<(Curve, ReadProblems)>,
}

impl Finder<'_> {
    fn prepare(&self, recording: Recording) -> Result<Prepared> {
        logging::recording(&recording);
        let channels = self.source.channels.clone().unwrap_or_default();
        recording.check_channels(&channels)?;
        let left_out = self.source.flags.left_out(recording.span());
        let settings = AnalysisSettings { channels: channels.clone(), ..AnalysisSettings::default() };
        let plain = Analysis::new(Arc::new(recording), settings, self.cache.clone());
        let is_auto = matches!(self.preset, NamedPreset::Auto) && self.labels.is_none();
        let auto_choice = is_auto.then(|| study::choose_preset(&plain, &left_out, &Progress::unheard())).transpose()?;
        let preset = auto_choice.as_ref().map_or(self.preset.or_default(), |choice| &choice.preset);
        let params = self.source.flags.applied_to(preset).map_err(|cause| Error::file(&plain.recording.path, cause))?;
        if self.labels.is_none() {
            logging::settings(&plain.recording, format_args!("the preset {:?} with {params:?}", preset.name));
            params.check_against(&plain.recording)?;
        }
        let analysis = plain.without_picture(params.settings(channels));
        let is_short = self.labels.is_none() && analysis.pieces() <= MOST_PIECES_SIDE_BY_SIDE;
        let traced =
            is_short.then(|| curve_of(&analysis, &params.method(&left_out), &Progress::unheard())).transpose()?;
        Ok(Prepared { analysis, params, auto_choice, left_out, traced })
    }

    fn finish(
        &self,
        Prepared { analysis, params, auto_choice, left_out, traced }: Prepared,
        mut told: Vec<Error>,
        console: &Console,
    ) -> Result<Found> {
        let recording = &analysis.recording;
        let mut warnings: Vec<_> = recording.warnings().collect();
        let lacking = recording
            .files()
            .iter()
            .filter(|file| analysis.settings.channels.among(file.contents.format.channels).is_empty());
        warnings.extend(
            lacking.map(|file| Error::file(&file.path, "it has none of the chosen channels, and counts as silence")),
        );
        if recording.span().without(left_out.iter().copied()).is_empty() {
            warnings.push(Error::file(&recording.path, "all of it is left out"));
        }
        let labels = self.labels.as_ref().map(|file| file.on(recording)).transpose()?;
        warnings.extend(labels.iter().flat_map(|(_, warnings)| warnings.iter().cloned()));
        warnings.iter().for_each(|warning| console.warn(warning));
        told.extend(warnings);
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
            return Ok(Found {
                analysis,
                labels,
                preset,
                params,
                left_out,
                is_imported: true,
                rhythm: None,
                nothing_found: None,
                warnings: told,
            });
        }
        let trace = || {
            console.begin("Analysing", &recording.name());
            curve_of(&analysis, &params.method(&left_out), console.progress())
        };
        let (curve, problems) = traced.map_or_else(trace, Ok)?;
        console.report(problems.clone(), &told);
        told.extend(problems.warnings.into_iter().chain(problems.failures));
        let detections = params.cut().apply(&curve);
        let segments = detections.iter().map(|&found| Segment::from(found).finished_from(&curve)).collect();
        let labels = Labels { columns: Vec::new(), segments };
        Ok(Found {
            analysis,
            labels,
            rhythm: Tempo::of(&detections, &params),
            nothing_found: detections.is_empty().then(|| explain_nothing_found(&curve, &params)),
            preset,
            params,
            left_out,
            is_imported: false,
            warnings: told,
        })
    }
}

fn explain_nothing_found(curve: &Curve, params: &DetectorParams) -> String {
    let offer = |threshold| format!(". For its strongest moments, add --threshold {}", text::number(threshold));
    study::why_nothing_found(curve, params)
        + &study::threshold_for_strongest(curve, params).map(offer).unwrap_or_default()
}
