//! From the paths and flags of a call to recordings with their segments.

use std::sync::Arc;

use super::arguments::{Format, Source, wrong_call};
use super::console::Console;
use crate::analysis::{Analysis, Cache, Faults, Settings};
use crate::audio::{Opened, Recording, find_audio_files};
use crate::base::{Error, Progress, Result, parallel, text};
use crate::detect::{Curve, Cut, curve_of};
use crate::exchange::audacity::{self, Labels};
use crate::project::Segment;

/// A shorter recording cannot keep the cores busy alone, so several are analysed at once.
const LONGEST_SIDE_BY_SIDE_SECS: f64 = 180.0;

pub struct Found {
    pub analysis: Analysis,
    pub segments: Vec<Segment>,
    /// Already told on standard error.
    pub warnings: Vec<Error>,
}

/// Hands each recording that can be read to `take`, whose errors end the run.
pub fn for_each(
    source: &Source,
    format: Format,
    console: &Console,
    mut take: impl FnMut(&Found) -> Result<()>,
) -> Result<()> {
    let finder = Finder {
        source,
        cut: source.cut(),
        cache: if source.no_cache { Cache::default() } else { Cache::of_user() },
        labels: source.labels.as_deref().map(audacity::read).transpose()?,
    };
    let mut handle = |prepared: Result<Prepared>, told| match console
        .or_report(prepared.and_then(|prepared| finder.finish(prepared, told, console)))?
    {
        Some(found) => take(&found),
        None => Ok(()),
    };
    if source.join {
        console.begin("Opening", "the files");
        let Opened { recording, failures } = Recording::open_joined(&source.paths, console.progress())?;
        failures.iter().for_each(|failure| console.fail(failure));
        return recording.map_or(Ok(()), |recording| handle(finder.prepare(recording), failures));
    }
    let paths = find_audio_files(&source.paths, console.progress())?;
    if paths.len() > 1 && (finder.labels.is_some() || format == Format::Audacity) {
        wrong_call("a label file belongs to one recording: give one file, or --join them");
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
    cut: Cut,
    cache: Cache,
    labels: Option<Labels>,
}

struct Prepared {
    analysis: Analysis,
    /// Already there for a short recording.
    traced: Option<(Curve, Faults)>,
}

impl Finder<'_> {
    fn prepare(&self, recording: Recording) -> Result<Prepared> {
        let channels = self.source.channels.clone().unwrap_or_default();
        if let Some(missing) = channels.highest().filter(|&channel| channel >= recording.most_channels()) {
            let has = text::count(recording.most_channels(), "channel");
            return Err(Error::file(&recording.path, format!("it has {has}, so there is no channel {}", missing + 1)));
        }
        let is_short = self.labels.is_none() && recording.duration_secs() < LONGEST_SIDE_BY_SIDE_SECS;
        let analysis =
            Analysis::new(Arc::new(recording), Settings { channels, ..Settings::default() }, self.cache.clone());
        let traced = is_short.then(|| curve_of(&analysis, self.source.detector, &Progress::unheard())).transpose()?;
        Ok(Prepared { analysis, traced })
    }

    fn finish(
        &self,
        Prepared { analysis, traced }: Prepared,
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
        if let Some(labels) = &self.labels {
            warnings.extend(labels.warnings.iter().cloned());
            let late =
                labels.segments.iter().filter(|label| label.span.end_secs > recording.duration_secs() + 0.001).count();
            warnings.extend((late > 0).then(|| {
                Error::file(&recording.path, format!("it ends before the end of {}", text::count(late, "label")))
            }));
        }
        warnings.iter().for_each(|warning| console.warn(warning));
        told.extend(warnings);
        if let Some(labels) = &self.labels {
            return Ok(Found { analysis, segments: labels.segments.clone(), warnings: told });
        }
        let trace = || {
            console.begin("Analysing", &recording.name());
            curve_of(&analysis, self.source.detector, console.progress())
        };
        let (curve, faults) = traced.map_or_else(trace, Ok)?;
        console.report(faults.clone(), &told);
        told.extend(faults.warnings.into_iter().chain(faults.failures));
        let detections = self.cut.apply(&curve, recording.breaks_secs(), recording.duration_secs());
        Ok(Found { analysis, segments: detections.into_iter().map(Segment::from).collect(), warnings: told })
    }
}
