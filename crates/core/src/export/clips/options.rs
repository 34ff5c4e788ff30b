//! The options for writing clips. With the defaults, a clip holds the source's samples unchanged.

use serde::{Deserialize, Serialize};
use strum::{EnumMessage, IntoStaticStr};

use super::names::NamePattern;
use crate::audio_formats::{Encoding, Tags};
use crate::base::Parameter;
use crate::isolation::Wanted;
use crate::project::Annotation;
use crate::recording::Recording;

pub const FADE: Parameter = Parameter {
    label: "Fades",
    unit: "s",
    help: "Fades each clip in and out over this long.",
    range: 0.001..=10.0,
    default: 0.02,
};
pub const PEAK: Parameter = Parameter {
    label: "Normalise",
    unit: "dB",
    help: "Brings each clip's highest sample to this level, counted from full scale.",
    range: -60.0..=0.0,
    default: -1.0,
};
pub const LOUDNESS: Parameter = Parameter {
    label: "Loudness",
    unit: "LUFS",
    help: "Brings each clip to this integrated loudness, as far as its peak allows: the level to normalise to, or else -1 dB.",
    range: -70.0..=-5.0,
    default: -23.0,
};
pub const RATE: Parameter = Parameter {
    label: "Sample rate",
    unit: "Hz",
    help: "Resamples each clip to this rate.",
    range: 4000.0..=768_000.0,
    default: 48_000.0,
};
pub const IN_BAND_HELP: &str = "Filters each clip to its segment's band, which takes out the sounds over and under it.";
pub const KEEP_METADATA_HELP: &str = "Copies the source's name and GUANO into each clip, for archives. They may give away the exact place, the recorder's serial number and private notes.";
pub const GAP: Parameter = Parameter {
    label: "One file, with gaps",
    unit: "s",
    help: "Joins the clips into one file, with this much silence between them.",
    range: 0.0..=60.0,
    default: 0.5,
};

/// The file format of clips.
#[non_exhaustive]
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum ClipFormat {
    /// Lossless.
    #[default]
    #[strum(message = "WAV")]
    Wav,
    /// Lossless, up to 24 bits.
    #[strum(message = "FLAC")]
    Flac,
    /// Small, for sharing.
    #[strum(message = "Ogg Opus")]
    Opus,
}

#[doc(hidden)]
impl ClipFormat {
    pub const ALL: [Self; 3] = [Self::Wav, Self::Flac, Self::Opus];
    pub const HELP: &str = "WAV and FLAC are lossless, and FLAC holds up to 24 bits. Ogg Opus is small, for sharing.";

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    fn is_lossy(&self) -> bool {
        *self == Self::Opus
    }

    pub fn extension(self) -> &'static str {
        self.into()
    }
}

/// Preferences hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, EnumMessage, IntoStaticStr)]
pub enum BitDepth {
    #[serde(rename = "16")]
    #[strum(serialize = "16", message = "16-bit")]
    Sixteen,
    #[serde(rename = "24")]
    #[strum(serialize = "24", message = "24-bit")]
    TwentyFour,
    #[serde(rename = "float")]
    #[strum(serialize = "float", message = "32-bit float")]
    Float,
}

impl BitDepth {
    pub const ALL: [Self; 3] = [Self::Sixteen, Self::TwentyFour, Self::Float];
    pub const HELP: &str = "How the samples are stored. Where that rounds them, they are dithered.";

    pub fn label(self) -> &'static str {
        self.get_message().unwrap_or_default()
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn encoding(self) -> Encoding {
        match self {
            Self::Sixteen => Encoding::I16,
            Self::TwentyFour => Encoding::I24,
            Self::Float => Encoding::F32,
        }
    }
}

/// How clips are written. By default each is a WAV of the source's own samples, and gives away no place.
///
/// More fields may come, so end a literal with `..ClipOptions::default()`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ClipOptions {
    /// The file format.
    // Opus is not stored, since an Earmark that does not know it would drop all the preferences.
    #[serde(skip_serializing_if = "ClipFormat::is_lossy")]
    pub format: ClipFormat,
    /// Fades each clip in and out over this long, up to 10 s.
    pub fade_secs: Option<f64>,
    /// Brings each clip's highest sample to this level, from -60 to 0 dB.
    pub peak_db: Option<f64>,
    #[doc(hidden)]
    pub rate_hz: Option<u32>,
    #[doc(hidden)]
    pub names: NamePattern,
    /// With a gap, each recording's clips go into one file.
    #[doc(hidden)]
    pub gap_secs: Option<f64>,
    /// Whether to write `manifest.csv`, with a row for each clip.
    pub has_manifest: bool,
    #[doc(hidden)]
    pub is_in_band: bool,
    #[doc(hidden)]
    pub depth: Option<BitDepth>,
    #[doc(hidden)]
    pub loudness_lufs: Option<f64>,
    /// The part of the recording that is wanted, and by how many decibels the rest is turned down. It follows what is being
    /// heard, and so is not stored.
    #[serde(skip)]
    #[doc(hidden)]
    pub isolation: Option<(Wanted, f64)>,
    #[doc(hidden)]
    pub author: String,
    /// It belongs to one recording, and so is not stored.
    #[serde(skip)]
    #[doc(hidden)]
    pub place: String,
    /// Whether clips get the source's name and GUANO. It is never remembered, since the next export may be to publish.
    #[serde(skip)]
    #[doc(hidden)]
    pub keeps_metadata: bool,
    /// Whether the clips go into a folder for each label.
    pub has_label_folders: bool,
    #[doc(hidden)]
    pub has_reaper_project: bool,
}

#[doc(hidden)]
impl ClipOptions {
    /// The tags of a clip with `annotation`.
    pub fn tags(&self, annotation: &Annotation) -> Tags {
        Tags {
            title: annotation.title(),
            label: annotation.label.clone(),
            note: annotation.note.clone(),
            artist: self.author.clone(),
            place: self.place.clone(),
            ..Tags::default()
        }
    }

    /// A recording's name may give away the place. Whoever keeps it out of the clips' names wants it nowhere else.
    pub fn names_the_source(&self) -> bool {
        self.names.names_the_source() || self.keeps_metadata
    }

    /// How the name of a file starts that is made from all of `recording`.
    pub fn stem_for(&self, recording: &Recording) -> String {
        if self.names_the_source() { recording.stem() } else { "clips".to_owned() }
    }

    /// The highest frequency that a clip can hold, if the format or the rate sets one.
    pub fn top_hz(&self) -> Option<f64> {
        const OPUS_TOP_HZ: f64 = 20_000.0;
        if self.format == ClipFormat::Opus {
            Some(OPUS_TOP_HZ)
        } else {
            self.rate_hz.map(|rate_hz| f64::from(rate_hz) / 2.0)
        }
    }

    /// Says which value is out of its range, if any.
    pub fn check(&self) -> Result<(), String> {
        [(FADE, self.fade_secs), (PEAK, self.peak_db)]
            .iter()
            .try_for_each(|(parameter, value)| value.map_or(Ok(()), |value| parameter.check(value).map(drop)))
    }

    /// Clamps each value to its range, for options that were read from a file.
    pub fn within_limits(self) -> Self {
        Self {
            fade_secs: self.fade_secs.map(|secs| FADE.clamp(secs)),
            peak_db: self.peak_db.map(|db| PEAK.clamp(db)),
            loudness_lufs: self.loudness_lufs.map(|lufs| LOUDNESS.clamp(lufs)),
            rate_hz: self.rate_hz.map(|hz| RATE.clamp(hz.into()) as u32),
            gap_secs: self.gap_secs.map(|secs| GAP.clamp(secs)),
            ..self
        }
    }
}
