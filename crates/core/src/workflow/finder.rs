//! The shortest way to the moments of one file. Programs rely on it: add, never change.

use std::path::Path;
use std::sync::Arc;

use super::{Input, PresetChoice, Settings};
use crate::base::{Cache, Error, Progress};
use crate::detect::{AUTO, Detection, PRESETS, Preset, SegmentShape};
use crate::recording::open_file;

/// Finds the notable moments of recordings, as `earmark segment` does. The default has the `soundscape` preset.
#[derive(Clone, Debug, Default)]
pub struct Finder(Settings);

/// What was found in one recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Findings {
    /// In time order. They do not overlap.
    pub moments: Vec<Moment>,
    /// What was odd about the file, such as a damaged stretch, as sentences that name it.
    pub warnings: Vec<String>,
}

/// A stretch of sound that stands out from what is around it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// Where it starts, in seconds from the start of the file, without padding.
    pub start_secs: f64,
    /// Where it ends, in seconds from the start of the file, without padding.
    pub end_secs: f64,
    /// The threshold at which it would no longer be found.
    pub strength: f64,
}

impl Finder {
    /// `name` is `soundscape`, `calls`, `syllables`, `bats` or `beats`, or `auto` to choose among them for each
    /// recording. `chorus` is refused, since its boxes overlap.
    pub fn from_preset(name: &str) -> Result<Self, Error> {
        let preset = match Preset::built_in(name) {
            Some(preset) if preset.params.detector.shape != SegmentShape::Boxes => {
                Ok(PresetChoice::Fixed(Box::new(preset.clone())))
            }
            Some(_) => {
                Err(format!("the preset {name} gives boxes that overlap, and moments never do; use earmark segment"))
            }
            None if name.trim().eq_ignore_ascii_case(AUTO) => Ok(PresetChoice::Auto),
            None => Err(format!("there is no preset called {name}")),
        };
        Ok(Self(Settings { preset: Some(preset.map_err(Error::Setting)?), ..Settings::default() }))
    }

    /// How far a moment must stand out; lower finds more. Fails outside the range of the preset's detector.
    pub fn with_threshold(self, threshold: f64) -> Result<Self, Error> {
        Self::checked(Settings { threshold: Some(threshold), ..self.0 })
    }

    /// Sounds closer together than this become one moment. Fails outside 0 to 60 s.
    pub fn with_kernel_secs(self, kernel_secs: f64) -> Result<Self, Error> {
        Self::checked(Settings { kernel_secs: Some(kernel_secs), ..self.0 })
    }

    /// Reads one audio file, on several threads. Fails if any of it cannot be read.
    ///
    /// It writes nothing, but for a temporary copy of a file that only an installed ffmpeg can decode.
    pub fn find(&self, path: impl AsRef<Path>) -> Result<Findings, Error> {
        let cache = &Cache::default();
        let progress = &Progress::silent();
        let recording = Arc::new(open_file(path.as_ref(), cache, progress)?);
        let found = Input::new(&recording, None, cache, Default::default()).segment(&self.0, progress)?;
        let moment = |&Detection { span, strength, .. }| Moment {
            start_secs: span.start_secs,
            end_secs: span.end_secs,
            strength: strength.into(),
        };
        Ok(Findings {
            moments: found.marked.automatic().detections.iter().map(moment).collect(),
            warnings: found.problems.into_warnings()?.iter().map(Error::to_string).collect(),
        })
    }

    fn checked(settings: Settings) -> Result<Self, Error> {
        settings.applied_to(settings.fixed_preset().unwrap_or(&PRESETS[0])).map_err(Error::Setting)?;
        Ok(Self(settings))
    }
}
