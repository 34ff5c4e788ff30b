//! The few ways in which sound is usually exported, each a set of options.

use serde::{Deserialize, Serialize};

use super::clips::{BitDepth, ClipFormat, ClipOptions, FADE};
use crate::audio_formats::Encoding;

/// It leaves room for the peaks that a lossy codec adds.
const SHARED_PEAK_DB: f64 = -3.0;

/// Preferences hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ExportPreset {
    #[default]
    Library,
    Sharing,
    Exact,
}

impl ExportPreset {
    pub const ALL: [Self; 3] = [Self::Library, Self::Sharing, Self::Exact];

    pub fn label(self) -> &'static str {
        match self {
            Self::Library => "Sound library",
            Self::Sharing => "For sharing",
            Self::Exact => "Exact samples",
        }
    }

    pub fn summary_for_clips(self) -> &'static str {
        match self {
            Self::Library => "24-bit WAV at the recorded level, with short fades and a table of the clips.",
            Self::Sharing => "Small Ogg Opus files, each brought up to a good level, with short fades.",
            Self::Exact => "WAV with the recording's own samples, unchanged.",
        }
    }

    pub fn summary_for_mix(self) -> &'static str {
        match self {
            Self::Library => "24-bit WAV.",
            Self::Sharing => "A small Ogg Opus file.",
            Self::Exact => "32-bit float WAV, with nothing rounded.",
        }
    }

    pub fn format(self) -> ClipFormat {
        if self == Self::Sharing { ClipFormat::Opus } else { ClipFormat::Wav }
    }

    pub(super) fn encoding_of_mix(self) -> Encoding {
        if self == Self::Library { Encoding::I24 } else { Encoding::F32 }
    }

    /// Its options, with the names, the author and the place of `options`.
    pub fn applied_to(self, options: &ClipOptions) -> ClipOptions {
        let ClipOptions { names, author, place, .. } = options.clone();
        let exact = ClipOptions { format: self.format(), names, author, place, ..ClipOptions::default() };
        let fade_secs = Some(FADE.default);
        match self {
            Self::Library => ClipOptions { fade_secs, depth: Some(BitDepth::TwentyFour), has_manifest: true, ..exact },
            Self::Sharing => ClipOptions { fade_secs, peak_db: Some(SHARED_PEAK_DB), ..exact },
            Self::Exact => exact,
        }
    }

    /// The one that `options` are, if any.
    pub fn of(options: &ClipOptions) -> Option<Self> {
        Self::ALL.into_iter().find(|preset| preset.applied_to(options) == *options)
    }
}
