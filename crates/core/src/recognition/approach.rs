//! Follows an aircraft or a vehicle outwards from where the model knows it, for as long as its rumble is there.

use std::ops::Range;

use crate::dsp::running::within_reach;
use crate::dsp::statistics::quantile;

/// It is followed for at most this long, and the calm is looked for within as much again.
const LONGEST_SECS: f64 = 90.0;
pub const CONTEXT_SECS: f64 = 2.0 * LONGEST_SECS + SMOOTHING_SECS + MARGIN_SECS;
const SMOOTHING_SECS: f64 = 5.0;
/// The calm is this quantile of the rumble on one side, and the sound is gone once the rumble is this near to it.
const CALM_QUANTILE: f32 = 0.2;
const OVER_CALM_DB: f32 = 1.0;
/// A listener hears an engine's pitch for a little longer than it raises the level.
const MARGIN_SECS: f64 = 5.0;

/// The `steps` of a find with its approach and its departure. `rumble_db` has a level for each step of its run.
pub fn with_approach(steps: Range<usize>, rumble_db: &[f32], step_secs: f64) -> Range<usize> {
    let [longest, reach, margin] =
        [LONGEST_SECS, SMOOTHING_SECS / 2.0, MARGIN_SECS].map(|secs| (secs / step_secs) as usize);
    // A median is not moved by a call or a footstep.
    let smoothed_db = |step: usize| quantile(&mut rumble_db[within_reach(step, reach, rumble_db.len())].to_vec(), 0.5);
    let followed = |outwards: &mut dyn Iterator<Item = usize>| {
        let levels_db = Vec::from_iter(outwards.take(2 * longest).map(smoothed_db));
        if levels_db.is_empty() {
            return 0;
        }
        let calm_db = quantile(&mut levels_db.clone(), CALM_QUANTILE);
        levels_db.iter().take(longest).take_while(|&&db| db > calm_db + OVER_CALM_DB).count() + margin
    };
    let start = steps.start.saturating_sub(followed(&mut (0..steps.start).rev()));
    start..rumble_db.len().min(steps.end + followed(&mut (steps.end..rumble_db.len())))
}
