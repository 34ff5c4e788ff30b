//! Whether two stretches are the same piece, going by key, colour and tempo together.
//! A bridge or a solo changes one or two of them; another song changes all three.

use std::array::from_fn;
use std::ops::Range;

use super::cues::{BEATS, Step};

/// 45 s: longer than a verse or a chorus.
pub const SIDE_STEPS: usize = 94;
const COLOURS: Range<usize> = 1..9;
const KEY: Range<usize> = 0..12;
const COLOUR: Range<usize> = KEY.end..KEY.end + 8;
const COLOUR_SQUARED: Range<usize> = COLOUR.end..COLOUR.end + 8;
const TEMPO: Range<usize> = COLOUR_SQUARED.end..COLOUR_SQUARED.end + BEATS;
const SIZE: usize = TEMPO.end;

/// Running sums of the steps' features.
pub struct Character(Vec<[f64; SIZE]>);

impl Character {
    pub fn of(steps: &[Step]) -> Self {
        let mut sums = vec![[0.0; SIZE]];
        for step in steps {
            let colour = step.colour[COLOURS].iter().copied();
            let mut values =
                step.chroma.into_iter().chain(colour.clone()).chain(colour.map(|own| own * own)).chain(step.beats);
            sums.push(sums[sums.len() - 1].map(|sum| sum + f64::from(values.next().unwrap_or(0.0))));
        }
        Self(sums)
    }

    /// Between what comes before `gap` and after it, within `bounds`: near 0 inside a song, and near 1 between two.
    pub fn change_across(&self, gap: Range<usize>, bounds: Range<usize>) -> f32 {
        let sides = [
            gap.start.saturating_sub(SIDE_STEPS).max(bounds.start)..gap.start,
            gap.end..bounds.end.min(gap.end + SIDE_STEPS),
        ];
        if sides.iter().any(|side| side.len() < SIDE_STEPS / 4) {
            return 0.0;
        }
        let [a, b]: [[f64; SIZE]; 2] =
            sides.map(|side| from_fn(|at| (self.0[side.end][at] - self.0[side.start][at]) / side.len() as f64));
        let variance = |own: &[f64; SIZE], at: usize| own[at - COLOUR.start + COLOUR_SQUARED.start] - own[at] * own[at];
        let colour =
            COLOUR.map(|at| (a[at] - b[at]).powi(2) / (variance(&a, at) + variance(&b, at)).max(1e-3)).sum::<f64>()
                / COLOUR.len() as f64;
        // Steady sound varies so little that any other colour would outvote the same key and tempo.
        (disagreement(&a[KEY], &b[KEY]) * colour.min(2.0) * disagreement(&a[TEMPO], &b[TEMPO])).cbrt() as f32
    }
}

/// One less their correlation.
fn disagreement(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|own| {
        let mean = own.iter().sum::<f64>() / own.len() as f64;
        own.iter().map(move |value| value - mean)
    });
    let power = |own: &mut dyn Iterator<Item = f64>| own.map(|value| value * value).sum::<f64>() + 1e-12;
    let scale = (power(&mut a.clone()) * power(&mut b.clone())).sqrt();
    (1.0 - a.zip(b).map(|(a, b)| a * b).sum::<f64>() / scale).max(0.0)
}
