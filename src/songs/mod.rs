//! Splits a concert into its songs.
//!
//! Listening to the recording is slow and is done once, by either method. Cutting what was heard into songs is instant.

mod change;
mod cues;
mod decoding;
mod evidence;
mod published;
mod set_list;
#[cfg(test)]
pub mod tests;

use serde::{Deserialize, Serialize};
pub use set_list::titles_in;

use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::base::{Parameter, Progress, Result, Span};
use crate::detect::Detection;

pub const SENSITIVITY: Parameter = Parameter {
    label: "Sensitivity",
    unit: "%",
    help: "Higher takes shorter gaps, and smaller changes, for the end of a song.",
    range: 0.0..=100.0,
    default: 50.0,
};
pub const SHORTEST_SONG: Parameter = Parameter {
    label: "Shortest song",
    unit: "s",
    help: "Music that is shorter than this is no song of its own.",
    range: 5.0..=600.0,
    default: 30.0,
};

/// Project files hold these names, and those of [`SplitSettings`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SongsMethod {
    #[default]
    Musical,
    Stft,
    Mel,
    Cqt,
}

impl SongsMethod {
    pub const ALL: [Self; 4] = [Self::Musical, Self::Stft, Self::Mel, Self::Cqt];

    pub fn name(self) -> &'static str {
        ["musical", "stft", "mel", "cqt"][self as usize]
    }

    pub fn label(self) -> &'static str {
        ["Harmony and rhythm", "Published, on the STFT", "Published, on the mel spectrum", "Published, on the CQT"]
            [self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SplitSettings {
    pub sensitivity: f64,
    pub shortest_secs: f64,
}

impl Default for SplitSettings {
    fn default() -> Self {
        Self { sensitivity: SENSITIVITY.default, shortest_secs: SHORTEST_SONG.default }
    }
}

impl SplitSettings {
    /// From −1 to 1.
    fn eagerness(self) -> f32 {
        (SENSITIVITY.clamp(self.sensitivity) / 50.0 - 1.0) as f32
    }
}

/// Something that a method measured or decided, from 0 to 1, to be shown as a lane.
pub struct Trace {
    pub name: &'static str,
    pub step_secs: f64,
    pub values: Vec<f32>,
}

enum Findings {
    Musical(evidence::Evidence),
    Published(published::ClassifierVotes),
}

pub struct Concert {
    findings: Findings,
    /// From break to break. No song crosses one.
    stretches: Vec<Span>,
    pub traces: Vec<Trace>,
}

impl Concert {
    /// Of `analysis` only the recording, the channels and the cache count.
    pub fn listen(analysis: &Analysis, method: SongsMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let analysis = analysis.without_picture(AnalysisSettings {
            channels: analysis.settings.channels.clone(),
            ..AnalysisSettings::default()
        });
        let (findings, traces, problems) = if method == SongsMethod::Musical {
            let (cues, problems) = cues::listen(&analysis, &progress.part(0.0..0.9))?;
            let evidence = evidence::Evidence::of(&cues, &progress.part(0.9..1.0))?;
            let traces = evidence.traces(&cues);
            (Findings::Musical(evidence), traces, problems)
        } else {
            let (opinions, traces, problems) = published::listen(&analysis, method, progress)?;
            (Findings::Published(opinions), traces, problems)
        };
        Ok((Self { findings, stretches: analysis.recording.unbroken_spans([]), traces }, problems))
    }

    /// In order and disjoint. With a `count`, as near to that many as the recording allows.
    pub fn songs(&self, splitting: SplitSettings, count: Option<usize>) -> Vec<Detection> {
        let splitting = SplitSettings { shortest_secs: SHORTEST_SONG.clamp(splitting.shortest_secs), ..splitting };
        match &self.findings {
            Findings::Musical(evidence) => decoding::songs(evidence, &self.stretches, splitting, count),
            Findings::Published(opinions) => opinions.songs(&self.stretches, splitting, count),
        }
    }
}
