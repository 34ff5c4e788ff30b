//! How a broadcast's time and frequency map onto a track's.

use serde::{Deserialize, Serialize};

use crate::base::Span;

/// A straight line from the broadcast's time to a track's, with the change of pitch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// One moment in the broadcast.
    pub secs: f64,
    /// The same moment as `secs`, in the track.
    pub track_secs: f64,
    /// The broadcast's tempo over the track's; 1 is unchanged.
    pub tempo: f64,
    /// The broadcast's frequencies over the track's; 1 is unchanged.
    pub pitch: f64,
}

/// A point of the broadcast and the track's point that it matched, each as seconds and hertz.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Pair {
    pub heard: [f64; 2],
    pub original: [f64; 2],
}

impl Line {
    pub fn track_secs_at(self, secs: f64) -> f64 {
        self.track_secs + (secs - self.secs) * self.tempo
    }

    pub fn secs_at(self, track_secs: f64) -> f64 {
        self.secs + (track_secs - self.track_secs) / self.tempo
    }

    /// Where the whole of a track of `duration_secs` would lie in the broadcast.
    pub fn span_of_track(self, duration_secs: f64) -> Span {
        Span::new(self.secs_at(0.0), self.secs_at(duration_secs))
    }

    /// Whether the two tempos agree to about 4%, and the pitches to about 3%.
    pub fn has_tempo_and_pitch_of(self, other: Self) -> bool {
        (self.tempo / other.tempo).ln().abs() < 0.04 && (self.pitch / other.pitch).ln().abs() < 0.03
    }

    /// Whether `pair` lies on the line, in time and in pitch.
    pub fn passes(self, pair: Pair, within_secs: f64) -> bool {
        (self.track_secs_at(pair.heard[0]) - pair.original[0]).abs() <= within_secs
            && (pair.heard[1] / pair.original[1] / self.pitch).ln().abs() < 0.03
    }

    /// The least-squares line through `moments`, each a time in the broadcast and in the track. With too few of them,
    /// this line is given back.
    pub fn through(self, moments: &[[f64; 2]]) -> Self {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| moments.iter().map(term).sum::<f64>() / moments.len() as f64;
        let secs = mean(&|moment| moment[0]);
        let track_secs = mean(&|moment| moment[1]);
        let tempo =
            mean(&|moment| (moment[0] - secs) * (moment[1] - track_secs)) / mean(&|moment| (moment[0] - secs).powi(2));
        if tempo.is_finite() && tempo > 0.0 { Self { secs, track_secs, tempo, ..self } } else { self }
    }
}
