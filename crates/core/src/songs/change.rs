//! Whether two stretches are the same piece, going by key, timbre and tempo together. A bridge or a solo changes one or
//! two of them; another song changes all three.

use std::array::from_fn;
use std::ops::Range;

use super::cues::{BEAT_LAG_COUNT, Step};

/// How much is compared on each side: 45 s, which is longer than a verse or a chorus.
pub const SIDE_STEPS: usize = 94;
/// The cepstral coefficients that are compared. The first, which is the level, is left out.
const TIMBRE_ORDERS: Range<usize> = 1..9;
/// Where each feature lies in a row of sums.
const KEY: Range<usize> = 0..12;
const TIMBRE: Range<usize> = KEY.end..KEY.end + 8;
const TIMBRE_SQUARED: Range<usize> = TIMBRE.end..TIMBRE.end + 8;
const TEMPO: Range<usize> = TIMBRE_SQUARED.end..TIMBRE_SQUARED.end + BEAT_LAG_COUNT;
const FEATURE_COUNT: usize = TEMPO.end;

/// Running sums of the steps' features.
pub struct FeatureSums(Vec<[f64; FEATURE_COUNT]>);

impl FeatureSums {
    pub fn of(steps: &[Step]) -> Self {
        let mut sums = vec![[0.0; FEATURE_COUNT]];
        for step in steps {
            let timbre = step.timbre[TIMBRE_ORDERS].iter().copied();
            let mut values = step
                .chroma
                .into_iter()
                .chain(timbre.clone())
                .chain(timbre.map(|value| value * value))
                .chain(step.beats);
            sums.push(sums[sums.len() - 1].map(|sum| sum + f64::from(values.next().unwrap_or(0.0))));
        }
        Self(sums)
    }

    /// How much the music before `gap` differs from that after it: near 0 inside a song, and near 1 between two. Only
    /// steps within `bounds` count, and the answer is 0 if either side is too short.
    pub fn change_across(&self, gap: Range<usize>, bounds: Range<usize>) -> f32 {
        let sides = [
            gap.start.saturating_sub(SIDE_STEPS).max(bounds.start)..gap.start,
            gap.end..bounds.end.min(gap.end + SIDE_STEPS),
        ];
        if sides.iter().any(|side| side.len() < SIDE_STEPS / 4) {
            return 0.0;
        }
        let [a, b]: [[f64; FEATURE_COUNT]; 2] =
            sides.map(|side| from_fn(|at| (self.0[side.end][at] - self.0[side.start][at]) / side.len() as f64));
        let variance = |means: &[f64; FEATURE_COUNT], at: usize| {
            means[at - TIMBRE.start + TIMBRE_SQUARED.start] - means[at] * means[at]
        };
        let timbre =
            TIMBRE.map(|at| (a[at] - b[at]).powi(2) / (variance(&a, at) + variance(&b, at)).max(1e-3)).sum::<f64>()
                / TIMBRE.len() as f64;
        // Steady sound varies so little that any other timbre would outvote the same key and tempo.
        (correlation_distance(&a[KEY], &b[KEY]) * timbre.min(2.0) * correlation_distance(&a[TEMPO], &b[TEMPO])).cbrt()
            as f32
    }
}

/// One less the Pearson correlation of `a` and `b`, from 0 to 2.
fn correlation_distance(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|values| {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter().map(move |value| value - mean)
    });
    let power = |values: &mut dyn Iterator<Item = f64>| values.map(|value| value * value).sum::<f64>() + 1e-12;
    let scale = (power(&mut a.clone()) * power(&mut b.clone())).sqrt();
    (1.0 - a.zip(b).map(|(a, b)| a * b).sum::<f64>() / scale).max(0.0)
}
