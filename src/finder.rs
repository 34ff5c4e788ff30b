//! The library's interface. Programs rely on it: add, never change.

use std::path::Path;
use std::sync::Arc;

use crate::analysis::{Analysis, Cache};
use crate::audio::{ChannelChoice, Recording};
use crate::base::{self, Progress};
use crate::detect::{Detection, Preset, Tuning, curve_of};

/// Finds the notable moments of recordings, as `earmark segment` does. The default has the `soundscape` preset.
#[derive(Clone, Debug, Default)]
pub struct Finder(Tuning);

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
    /// From the start of the file, without padding.
    pub start_secs: f64,
    /// Likewise.
    pub end_secs: f64,
    /// The threshold at which it would no longer be found.
    pub strength: f64,
}

/// A sentence for people, which names the file or the setting and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Finder {
    /// `name` is `soundscape`, `calls`, `syllables`, `bats` or `beats`.
    pub fn from_preset(name: &str) -> Result<Self, Error> {
        let preset = Preset::built_in(name).ok_or_else(|| Error(format!("there is no preset called {name}")))?;
        Ok(Self(preset.tuning.clone()))
    }

    /// How far a moment must stand out; lower finds more. Fails outside the range of the preset's detector.
    pub fn with_threshold(self, threshold: f64) -> Result<Self, Error> {
        Self::checked(Tuning { threshold, ..self.0 })
    }

    /// Sounds closer together than this become one moment. Fails outside 0 to 60 s.
    pub fn with_kernel_secs(self, kernel_secs: f64) -> Result<Self, Error> {
        Self::checked(Tuning { kernel_secs, ..self.0 })
    }

    /// Reads one audio file, on several threads, and writes nothing. Fails if any of it cannot be read.
    pub fn find(&self, path: impl AsRef<Path>) -> Result<Findings, Error> {
        self.findings_in(path.as_ref()).map_err(|error| Error(error.to_string()))
    }

    fn checked(tuning: Tuning) -> Result<Self, Error> {
        tuning.check().map(|()| Self(tuning)).map_err(Error)
    }

    fn findings_in(&self, path: &Path) -> base::Result<Findings> {
        let recording = Arc::new(Recording::open_file(path)?);
        self.0.check_against(&recording)?;
        let analysis =
            Analysis::new(Arc::clone(&recording), self.0.settings(ChannelChoice::default()), Cache::default());
        let (curve, faults) = curve_of(&analysis, &self.0.method(&[]), &Progress::unheard())?;
        let warnings = faults.into_warnings()?;
        let moment = |Detection { span, strength }| Moment {
            start_secs: span.start_secs,
            end_secs: span.end_secs,
            strength: strength.into(),
        };
        Ok(Findings {
            moments: self.0.cut().apply(&curve).into_iter().map(moment).collect(),
            warnings: recording.warnings().chain(warnings).map(|warning| warning.to_string()).collect(),
        })
    }
}
