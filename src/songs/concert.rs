//! A concert that has been analysed by either method, ready to be cut into songs.

use super::{SHORTEST_SONG, SongsMethod, SplitSettings, Trace, cues, decoding, evidence, published};
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::detect::Detection;

/// What a method measured, from which the songs are cut.
enum Measurements {
    Musical(evidence::Evidence),
    Published(published::ClassifierVotes),
}

pub struct Concert {
    measurements: Measurements,
    /// The spans between the recording's breaks. No song crosses a break.
    stretches: Vec<Span>,
    pub traces: Vec<Trace>,
}

impl Concert {
    /// Analyses the whole recording. Only the recording, the channels and the cache of `analysis` are used.
    pub fn listen(analysis: &Analysis, method: SongsMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let analysis = analysis.without_picture(AnalysisSettings {
            knee_hz: 0.0,
            channels: analysis.settings.channels.clone(),
            ..AnalysisSettings::default()
        });
        let (measurements, traces, problems) = if method == SongsMethod::Musical {
            let (cues, problems) = cues::listen(&analysis, &progress.part(0.0..0.9))?;
            let evidence = evidence::Evidence::of(&cues, &progress.part(0.9..1.0))?;
            let traces = evidence.traces(&cues);
            (Measurements::Musical(evidence), traces, problems)
        } else {
            let (votes, traces, problems) = published::listen(&analysis, method, progress)?;
            (Measurements::Published(votes), traces, problems)
        };
        Ok((Self { measurements, stretches: analysis.recording.unbroken_spans([]), traces }, problems))
    }

    /// Cuts the concert into songs, in order and disjoint. With a `count`, there are as near to that many as the
    /// recording allows.
    pub fn songs(&self, splitting: SplitSettings, count: Option<usize>) -> Vec<Detection> {
        let splitting = SplitSettings { shortest_secs: SHORTEST_SONG.clamp(splitting.shortest_secs), ..splitting };
        match &self.measurements {
            Measurements::Musical(evidence) => decoding::songs(evidence, &self.stretches, splitting, count),
            Measurements::Published(votes) => votes.songs(&self.stretches, splitting, count),
        }
    }
}
