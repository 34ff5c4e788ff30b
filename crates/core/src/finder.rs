//! The library's interface. Programs rely on it: add, never change.

use std::path::Path;
use std::sync::Arc;

use crate::analysis::{Analysis, AnalysisSettings};
use crate::base::{self, Cache, Progress};
use crate::detect::{AUTO, Detection, DetectorParams, Kind, Preset, choose_preset, curve_of};
use crate::recording;
use crate::recording::ChannelChoice;

/// Finds the notable moments of recordings, as `earmark segment` does. The default has the `soundscape` preset.
#[derive(Clone, Debug, Default)]
pub struct Finder {
    /// The preset's parameters. With `auto`, they are used only to check the overrides.
    params: DetectorParams,
    is_auto: bool,
    threshold: Option<f64>,
    kernel_secs: Option<f64>,
}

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

/// A sentence for people, which names the file or the setting and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Finder {
    /// `name` is `soundscape`, `calls`, `syllables`, `bats` or `beats`, or `auto` to choose among them for each
    /// recording. `chorus` is refused, since its boxes overlap.
    pub fn from_preset(name: &str) -> Result<Self, Error> {
        if name.trim().eq_ignore_ascii_case(AUTO) {
            return Ok(Self { is_auto: true, ..Self::default() });
        }
        let preset = Preset::built_in(name).ok_or_else(|| Error(format!("there is no preset called {name}")))?;
        if preset.params.detector.kind == Kind::Boxes {
            return Err(Error(format!(
                "the preset {name} gives boxes that overlap, and moments never do; use earmark segment"
            )));
        }
        Ok(Self { params: preset.params.clone(), ..Self::default() })
    }

    /// How far a moment must stand out; lower finds more. Fails outside the range of the preset's detector.
    pub fn with_threshold(self, threshold: f64) -> Result<Self, Error> {
        Self { threshold: Some(threshold), ..self }.checked()
    }

    /// Sounds closer together than this become one moment. Fails outside 0 to 60 s.
    pub fn with_kernel_secs(self, kernel_secs: f64) -> Result<Self, Error> {
        Self { kernel_secs: Some(kernel_secs), ..self }.checked()
    }

    /// Reads one audio file, on several threads. Fails if any of it cannot be read.
    ///
    /// It writes nothing, but for a temporary copy of a file that only an installed ffmpeg can decode.
    pub fn find(&self, path: impl AsRef<Path>) -> Result<Findings, Error> {
        self.findings_in(path.as_ref()).map_err(|error| Error(error.to_string()))
    }

    fn checked(self) -> Result<Self, Error> {
        self.applied_to(&self.params).check().map(|()| self).map_err(Error)
    }

    fn applied_to(&self, preset: &DetectorParams) -> DetectorParams {
        DetectorParams {
            threshold: self.threshold.unwrap_or(preset.threshold),
            kernel_secs: self.kernel_secs.unwrap_or(preset.kernel_secs),
            ..preset.clone()
        }
    }

    fn findings_in(&self, path: &Path) -> base::Result<Findings> {
        let recording = Arc::new(recording::open_file(path, &Cache::default(), &Progress::silent())?);
        let default_analysis = Analysis::new(Arc::clone(&recording), AnalysisSettings::default(), Cache::default());
        let choice = self.is_auto.then(|| choose_preset(&default_analysis, &[], &Progress::silent())).transpose()?;
        let params = self.applied_to(choice.as_ref().map_or(&self.params, |choice| &choice.preset.params));
        params.check_against(&recording)?;
        let analysis = default_analysis.uncached(params.settings(ChannelChoice::default()));
        let (curve, problems) = curve_of(&analysis, &params.curve_params(&[]), &Progress::silent())?;
        let warnings = problems.into_warnings()?;
        let moment = |Detection { span, strength, .. }| Moment {
            start_secs: span.start_secs,
            end_secs: span.end_secs,
            strength: strength.into(),
        };
        Ok(Findings {
            moments: params.cut().apply(&curve).into_iter().map(moment).collect(),
            warnings: recording.warnings().chain(warnings).map(|warning| warning.to_string()).collect(),
        })
    }
}
