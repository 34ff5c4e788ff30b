//! What probing an audio file finds: its format, length and metadata, and how to read its samples.

use super::coded::{CodedLayout, ProbedFile};
use super::pcm::PcmLayout;
use super::{Clock, Format};

#[derive(Debug)]
pub struct Contents {
    /// Such as `WAV, 24-bit` or `MP3`.
    pub description: String,
    /// Its rate is the true one: the rate in the header multiplied by `time_expansion`.
    pub format: Format,
    /// The length found in the file, whatever its header says.
    pub frames: u64,
    /// When the first frame was recorded.
    pub clock: Option<Clock>,
    /// The Broadcast WAV time stamp, in frames.
    pub time_reference: Option<u64>,
    /// How many times slower than real time a bat detector stored the sound; 1 for ordinary files.
    pub time_expansion: u32,
    pub skips: Vec<Skip>,
    pub has_markers: bool,
    pub warnings: Vec<String>,
    pub(super) body: Body,
}

/// A place where the recorder left out `frames` frames of silence.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Skip {
    pub at_frame: u64,
    pub frames: u64,
}

/// How the samples are stored.
#[derive(Debug)]
pub(super) enum Body {
    Pcm(PcmLayout),
    Coded(Box<CodedLayout>),
}

impl Contents {
    fn new(description: String, format: Format, frames: u64, body: Body) -> Self {
        Self {
            description,
            format,
            frames,
            clock: None,
            time_reference: None,
            time_expansion: 1,
            skips: Vec::new(),
            has_markers: false,
            warnings: Vec::new(),
            body,
        }
    }

    pub(super) fn pcm(container: &str, format: Format, layout: PcmLayout, data_bytes: u64) -> Self {
        let description = format!("{container}, {}", format.encoding.name());
        Self::new(description, format, data_bytes / format.frame_bytes() as u64, Body::Pcm(layout))
    }

    pub(super) fn coded(ProbedFile { description, format, frames, warnings, layout }: ProbedFile) -> Self {
        Self { warnings, ..Self::new(description, format, frames, Body::Coded(Box::new(layout))) }
    }
}
