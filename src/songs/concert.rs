//! A concert that has been analysed by either method, ready to be cut into songs.

use super::{SHORTEST_SONG, SongsMethod, SplitSettings, Trace, cues, decoding, evidence, published};
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::detect::Detection;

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
