//! From the paths and flags of a call to recordings with their segments.

use std::path::PathBuf;
use std::sync::Arc;

use super::arguments::{Format, Source, wrong_call};
use super::console::Console;
use crate::analysis::{Analysis, Cache, Settings};
use crate::audio::{Opened, Recording, find_audio_files};
use crate::base::{Error, Result, text};
use crate::detect::{Cut, curve_of};
use crate::exchange::audacity::{self, Labels};
use crate::project::Segment;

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
        console,
        cut: source.cut(),
        cache: if source.no_cache { Cache::default() } else { Cache::of_user() },
        labels: source.labels.as_deref().map(audacity::read).transpose()?,
    };
    let mut handle = |recording: Result<Recording>, skipped| match console
        .or_report(recording.and_then(|recording| finder.find(recording, skipped)))?
    {
        Some(found) => take(&found),
        None => Ok(()),
    };
    if source.join {
        console.begin("Opening", "the files");
        let Opened { recording, failures } = Recording::open_joined(&source.paths, console.progress())?;
        failures.iter().for_each(|failure| console.fail(failure));
        return recording.map_or(Ok(()), |recording| handle(Ok(recording), failures));
    }
    let paths: Vec<Result<PathBuf>> = find_audio_files(&source.paths, console.progress())?;
    if paths.len() > 1 && (finder.labels.is_some() || format == Format::Audacity) {
        wrong_call("a label file belongs to one recording: give one file, or --join them");
    }
    paths.into_iter().try_for_each(|path| handle(path.and_then(|path| Recording::open_file(&path)), Vec::new()))
}

struct Finder<'a> {
    source: &'a Source,
    console: &'a Console,
    cut: Cut,
    cache: Cache,
    labels: Option<Labels>,
}

impl Finder<'_> {
    fn find(&self, recording: Recording, mut told: Vec<Error>) -> Result<Found> {
        let channels = self.source.channels.clone().unwrap_or_default();
        if let Some(missing) = channels.highest().filter(|&channel| channel >= recording.most_channels()) {
            return Err(Error::file(
                &recording.path,
                format!(
                    "it has {}, so there is no channel {}",
                    text::count(recording.most_channels(), "channel"),
                    missing + 1
                ),
            ));
        }
        let mut warnings: Vec<_> = recording.warnings().collect();
        if let Some(labels) = &self.labels {
            warnings.extend(labels.warnings.iter().cloned());
            let late =
                labels.segments.iter().filter(|label| label.span.end_secs > recording.duration_secs() + 0.001).count();
            warnings.extend((late > 0).then(|| {
                Error::file(&recording.path, format!("it ends before the end of {}", text::count(late, "label")))
            }));
        }
        warnings.iter().for_each(|warning| self.console.warn(warning));
        told.extend(warnings);
        let analysis =
            Analysis::new(Arc::new(recording), Settings { channels, ..Settings::default() }, self.cache.clone());
        if let Some(labels) = &self.labels {
            return Ok(Found { analysis, segments: labels.segments.clone(), warnings: told });
        }
        let recording = &analysis.recording;
        self.console.begin("Analysing", &recording.name());
        let (curve, faults) = curve_of(&analysis, self.source.detector, self.console.progress())?;
        self.console.report(faults.clone(), &told);
        told.extend(faults.warnings.into_iter().chain(faults.failures));
        let segments = self
            .cut
            .apply(&curve, recording.breaks_secs(), recording.duration_secs())
            .into_iter()
            .map(Segment::from)
            .collect();
        Ok(Found { analysis, segments, warnings: told })
    }
}
