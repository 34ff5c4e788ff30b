//! How a broadcast's time and frequency map onto a track's.

use crate::base::Span;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    /// One moment, in the broadcast and in the track.
    pub secs: f64,
    pub track_secs: f64,
    /// Factors; 1 is unchanged.
    pub tempo: f64,
    pub pitch: f64,
}

/// A point of the broadcast and the track's point that it matched, each as seconds and hertz.
#[derive(Clone, Copy, Debug, PartialEq)]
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

    /// Where the whole of a track that long would lie in the broadcast.
    pub fn span_of_track(self, duration_secs: f64) -> Span {
        Span::new(self.secs_at(0.0), self.secs_at(duration_secs))
    }

    pub fn has_factors_of(self, other: Self) -> bool {
        (self.tempo / other.tempo).ln().abs() < 0.04 && (self.pitch / other.pitch).ln().abs() < 0.03
    }

    pub fn passes(self, pair: Pair, within_secs: f64) -> bool {
        (self.track_secs_at(pair.heard[0]) - pair.original[0]).abs() <= within_secs
            && (pair.heard[1] / pair.original[1] / self.pitch).ln().abs() < 0.03
    }

    /// The line of least squares through moments of the broadcast and the track. With too few it stays as it is.
    pub fn through(self, moments: &[[f64; 2]]) -> Self {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| moments.iter().map(term).sum::<f64>() / moments.len() as f64;
        let (secs, track_secs) = (mean(&|own| own[0]), mean(&|own| own[1]));
        let tempo = mean(&|own| (own[0] - secs) * (own[1] - track_secs)) / mean(&|own| (own[0] - secs).powi(2));
        if tempo.is_finite() && tempo > 0.0 { Self { secs, track_secs, tempo, ..self } } else { self }
    }
}
