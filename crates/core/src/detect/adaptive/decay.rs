//! Finds the columns at which a sound is over, whatever the network says of their blocks: those that the decay setting
//! cuts off, and those of bare background beside a sharp start or end.

use std::ops::Range;

use super::network::LogOdds;
use super::score::LOWEST_LOG_ODDS;
use crate::analysis::AnalysisSettings;
use crate::base::Parameter;
use crate::detect::background::Background;
use crate::detect::blocks::BLOCK_COLUMNS;
use crate::detect::{Excerpt, OwnSetting, Values};
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{larger, power_from_db};
use crate::dsp::running::{add_scaled, highest, highest_near, within_reach};
use crate::dsp::vectorised;

pub const USUAL_DECAY_DB: f64 = 40.0;
pub const DECAY: OwnSetting = OwnSetting {
    key: "decay_db",
    flag: "decay",
    value_name: "DB",
    values: Values::Number(Parameter {
        label: "Decay",
        unit: "dB",
        help: "A sound ends once it has fallen this far from its peak. Less leaves echoes out.",
        range: 6.0..=80.0,
        default: USUAL_DECAY_DB,
    }),
};

/// A decay is measured from the loudest moment of the last 2.4 s and the next 0.5 s.
const PEAK_BLOCKS_BEFORE: usize = 60;
const PEAK_BLOCKS_AFTER: usize = 12;
/// If nothing new has begun since, an older peak counts too, for up to 8 s. Otherwise a long tail would be marked again.
const HELD_BLOCKS: usize = 200;
/// Something new has this many times the power of the last 0.4 s.
const ONSET_FACTOR: f32 = 4.0;
const ONSET_BLOCKS: usize = 10;

/// A band that is not this many spreads over the background counts for `UNCLEAR_SHARE`. Otherwise the flutter of a loud
/// rumble would pass for the tail of a sound in the treble. Among crowded sounds the spread is theirs, so it has a limit.
const CLEAR_SPREADS: f32 = 2.0;
const WIDEST_SPREAD_DB: f32 = 4.0;
const UNCLEAR_SHARE: f32 = 0.02;

/// A column is bare background if its bands have under this many times the background's power, on average.
const BARE_RATIO: f32 = 2.0;
/// That counts if it has under this share of the excess of some column within 120 ms, which is itself not bare. Where a
/// sound fades away none is so much louder, and the network places the edge.
const SHARP_SHARE: f32 = 0.05;
const SHARP_RADIUS_COLUMNS: usize = 12;
/// From the usual hop up, it counts only this near to where the network hears nothing. Otherwise a drawer's faint slide
/// would be cut off from its bang. At finer hops it also parts notes that the network joins.
const OUTER_EDGE_BLOCKS: usize = 3;
const NOTHING_LOG_ODDS: f32 = -1.8;

/// How many blocks on each side can affect whether a sound is over at a column.
pub const CONTEXT_BLOCKS: usize = HELD_BLOCKS + ONSET_BLOCKS + 2;

vectorised! {
    /// Whether the sound is over at each column of `blocks`, which have these `odds`. Only those that may be sound are measured.
    pub fn is_over(excerpt: &Excerpt, blocks: Range<usize>, odds: &[LogOdds]) -> Vec<bool> {
        let mut powers = vec![0.0; blocks.len() * BLOCK_COLUMNS];
        let mut ratios = vec![0.0; powers.len()];
        let first_columns = (0..).step_by(BLOCK_COLUMNS).zip(blocks);
        for ((first, block), _) in first_columns.zip(odds).filter(|(_, odds)| odds.sound > LOWEST_LOG_ODDS) {
            let gain_db = excerpt.background.gains_db[block];
            let mut background = excerpt.background.resting_level_db(block);
            let weights = band_weights(&excerpt.background, block, &background);
            background.iter_mut().for_each(|db| *db = power_from_db(*db - gain_db));
            let inverses = background.map(|power| 1.0 / (power * BANDS as f32));
            for (column, levels) in (first..first + BLOCK_COLUMNS).zip(&excerpt.levels[block * BLOCK_COLUMNS..]) {
                let mut over = levels.band_powers();
                ratios[column] = dot(&over, &inverses);
                add_scaled(&mut over, &background, -1.0);
                over.iter_mut().for_each(|over| *over = larger(*over, 0.0));
                powers[column] = dot(&over, &weights);
            }
        }
        let smooth = |column: usize| powers[within_reach(column, 1, powers.len())].iter().sum();
        let powers: Vec<f32> = (0..powers.len()).map(smooth).collect();
        let peaks: Vec<f32> = powers.chunks(BLOCK_COLUMNS).map(highest).collect();
        let share = power_from_db(-excerpt.params.own.number(&DECAY) as f32);
        let mut is_over = vec![false; powers.len()];
        let mut last_onset = 0;
        for block in (0..peaks.len()).filter(|&block| peaks[block] > 0.0) {
            if block >= ONSET_BLOCKS && peaks[block] > ONSET_FACTOR * highest(&peaks[block - ONSET_BLOCKS..block - 1]) {
                last_onset = block;
            }
            let blocks_before = (block - last_onset).clamp(PEAK_BLOCKS_BEFORE, HELD_BLOCKS);
            let min_power = share * highest_near(&peaks, block, blocks_before, PEAK_BLOCKS_AFTER);
            let may_be_edge = excerpt.hop_secs < AnalysisSettings::USUAL_HOP_SECS
                || odds[within_reach(block, OUTER_EDGE_BLOCKS, odds.len())].iter().any(|odds| odds.sound < NOTHING_LOG_ODDS);
            for column in block * BLOCK_COLUMNS..(block + 1) * BLOCK_COLUMNS {
                is_over[column] = powers[column] < min_power || may_be_edge && is_beside_sharp_edge(&ratios, column);
            }
        }
        is_over
    }
}

/// How much each band's excess counts as sound at `block`, with any step in the gain undone.
#[inline(always)]
fn band_weights(background: &Background, block: usize, resting_db: &PerBand) -> PerBand {
    let level_db = background.mean_level_db(block, 1);
    let (spread_db, gain) = (background.spread_db.at(block), power_from_db(background.gains_db[block]));
    std::array::from_fn(|band| {
        let noise_db = CLEAR_SPREADS * spread_db[band].min(WIDEST_SPREAD_DB);
        if level_db[band] > resting_db[band] + noise_db { gain } else { gain * UNCLEAR_SHARE }
    })
}

#[inline(always)]
fn is_beside_sharp_edge(ratios: &[f32], column: usize) -> bool {
    ratios[column] < BARE_RATIO && {
        let nearby = highest_near(ratios, column, SHARP_RADIUS_COLUMNS, SHARP_RADIUS_COLUMNS);
        nearby > 2.0 * BARE_RATIO && ratios[column] - 1.0 < SHARP_SHARE * (nearby - 1.0)
    }
}
