//! A concert that has been analysed by either method, ready to be cut into songs.

use super::{SHORTEST_SONG, SongsMethod, SplitSettings, Trace, classifiers, cues, decoding, evidence, published};
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::base::{Band, Progress, Result, Span};
use crate::detect::Detection;

/// The bands stop here, so that a recording at 96 kHz has the same as those that the classifiers were fitted to.
const HIGHEST_HZ: f64 = 24_000.0;

/// What the user is told when [`Concert::seems_to_be_nature`].
pub const NO_CONCERT: &str = "sounds more like a field recording than a concert, so these may not be songs";

/// What a method measured, from which the songs are cut.
enum Measurements {
    Musical(Box<evidence::Evidence>),
    Published(published::ClassifierVotes),
}

pub struct Concert {
    measurements: Measurements,
    /// The spans between the recording's breaks. No song crosses a break.
    stretches: Vec<Span>,
    pub traces: Vec<Trace>,
}

fn for_songs(analysis: &Analysis) -> Analysis {
    analysis.without_picture(AnalysisSettings {
        band: Band { low_hz: 0.0, high_hz: HIGHEST_HZ },
        channels: analysis.settings.channels.clone(),
        ..AnalysisSettings::default()
    })
}

/// The classifiers' inputs for every step of a recording, for training.
pub fn classifier_inputs(analysis: &Analysis) -> Result<Vec<[f32; classifiers::INPUT_COUNT]>> {
    Ok(classifiers::inputs_of(&cues::listen(&for_songs(analysis), &Progress::silent())?.0))
}

impl Concert {
    /// Analyses the whole recording. Only the recording, the channels and the cache of `analysis` are used.
    pub fn listen(analysis: &Analysis, method: SongsMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let analysis = for_songs(analysis);
        let (measurements, traces, problems) = if method == SongsMethod::Musical {
            let (cues, problems) = cues::listen(&analysis, &progress.part(0.0..0.9))?;
            let evidence = evidence::Evidence::of(&cues, &progress.part(0.9..1.0))?;
            let traces = evidence.traces(&cues);
            (Measurements::Musical(Box::new(evidence)), traces, problems)
        } else {
            let (votes, traces, problems) = published::listen(&analysis, method, progress)?;
            (Measurements::Published(votes), traces, problems)
        };
        Ok((Self { measurements, stretches: analysis.recording.unbroken_spans([]), traces }, problems))
    }

    /// Whether `songs`, taken together, sound more like nature than music. Only the default method can tell.
    pub fn seems_to_be_nature(&self, songs: &[Detection]) -> bool {
        let Measurements::Musical(evidence) = &self.measurements else { return false };
        let log_odds_in = |song: &Detection| {
            let [first, end] = [song.span.start_secs, song.span.end_secs].map(|secs| (secs / cues::STEP_SECS) as usize);
            evidence.log_odds.nature.iter().take(end).skip(first)
        };
        songs.iter().flat_map(log_odds_in).sum::<f32>() > 0.0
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
