//! How far a block stands out, on the threshold's scale. The network says whether there is a sound, and is as sure of a
//! whisper as of a shot. This measure ranks them.

use crate::detect::background::Background;
use crate::dsp::bands::{BANDS, PerBand, difference, sum_of};
use crate::dsp::decibels::{larger, smaller};
use crate::dsp::running::highest;
use crate::dsp::vectorised;

/// A rise out of digital silence counts as this much.
const LARGEST_RISE_DB: f32 = 70.0;
/// How much of a band's rise is taken over the usual peaks, and not over the background.
const RARE_SHARE: f32 = 0.4;
/// The rise counts half in a band whose background has this spread.
const HALVING_SPREAD_DB: f32 = 4.0;
/// How much the highest band counts, beside all the bands pooled.
const HIGHEST_BAND_SHARE: f32 = 0.6;
/// These fix the threshold's scale, which users' scripts, presets and projects hold.
const FAINTEST_STRENGTH: f32 = 5.5;
const STRENGTH_EXPONENT: f32 = 1.4;
/// The second is for hops under `FINE_HOP_SECS`, whose short blocks fluctuate more.
const STRENGTH_AT_10_DB: [f32; 2] = [13.0, 20.0];
const FINE_HOP_SECS: f64 = 0.0025;

#[derive(Clone, Copy)]
pub struct Rise {
    /// Over the background.
    pub clear_db: f32,
    /// Over the usual peaks, so a sound that keeps coming has little.
    pub rare_db: f32,
    /// A blend of the two, which counts for less where the background is restless.
    ranking_db: f32,
}

impl Rise {
    pub fn strength(self, hop_secs: f64) -> f32 {
        let at_10_db = STRENGTH_AT_10_DB[usize::from(hop_secs < FINE_HOP_SECS)];
        FAINTEST_STRENGTH.hypot(at_10_db * (self.ranking_db / 10.0).powf(STRENGTH_EXPONENT))
    }
}

vectorised! {
    pub fn rises(background: &Background, blocks: std::ops::Range<usize>) -> Vec<Rise> {
        let mut rises = Vec::with_capacity(blocks.len());
        for block in blocks {
            let over_usual_db = difference(&background.levels_db[block], &background.usual_peak_db.at(block));
            let [clear_db, rare_db] = [background.excess_db(block), over_usual_db].map(limited);
            let spread_db = background.spread_db.at(block);
            let ranking_db: PerBand = std::array::from_fn(|band| {
                let blend_db = clear_db[band] + RARE_SHARE * (rare_db[band] - clear_db[band]);
                blend_db / (1.0 + spread_db[band] / HALVING_SPREAD_DB)
            });
            rises.push(Rise {
                clear_db: pooled(&clear_db),
                rare_db: pooled(&rare_db),
                ranking_db: HIGHEST_BAND_SHARE * highest(&ranking_db) + (1.0 - HIGHEST_BAND_SHARE) * pooled(&ranking_db),
            });
        }
        rises
    }
}

#[inline(always)]
fn limited(rises_db: PerBand) -> PerBand {
    std::array::from_fn(|band| smaller(larger(rises_db[band], 0.0), LARGEST_RISE_DB))
}

/// The fourth-power mean of the bands' rises: between their mean and their highest, so that a whistle counts for about
/// half as much as a noise that rises as far in every band.
#[inline(always)]
fn pooled(rises_db: &PerBand) -> f32 {
    (sum_of(rises_db, |db| db.powi(4)) / BANDS as f32).sqrt().sqrt()
}
