//! A step's texture. Applause has a smooth spectrum that stays as it is, and talk rises and falls with its syllables.

use std::ops::Range;

use crate::analysis::Levels;
use crate::dsp::bands::PerBand;
use crate::dsp::decibels::db_from_power;
use crate::dsp::statistics::Moments;

/// Bands that are further than this under the loudest count as the same.
const RANGE_DB: f32 = 45.0;
const SILENT_DB: f32 = -110.0;
const ROUGHNESS_BANDS: [Range<usize>; 3] = [2..13, 13..24, 24..35];
const CHANGE_BANDS: Range<usize> = 0..34;
const SPEECH_BANDS: Range<usize> = 3..24;
/// 60 ms, which is shorter than a syllable.
const MODULATION_COLUMNS: usize = 6;

/// All but the level are logarithms of decibels.
#[derive(Clone)]
pub struct Texture {
    pub level_db: f32,
    /// For the low, middle and high bands: how far a band's level lies from the mean of its two neighbours'.
    pub roughness: [f32; 3],
    /// How far the bands' levels have moved since the step before.
    pub change: f32,
    /// How much the level of the speech bands varies within the step.
    pub modulation: f32,
}

impl Texture {
    /// Whether it is digital silence, of which no other feature says anything.
    pub fn is_silent(&self) -> bool {
        self.level_db < SILENT_DB
    }

    /// `levels_db` is the mean of the step's `columns`, and `before_db` that of the step before.
    pub fn of(columns: &[Levels], levels_db: &PerBand, before_db: &PerBand) -> Self {
        let [now, before] = [levels_db, before_db].map(|levels_db| {
            let floor_db = levels_db.iter().copied().fold(f32::MIN, f32::max) - RANGE_DB;
            levels_db.map(|level_db| level_db.max(floor_db))
        });
        let mean = |bands: Range<usize>, term: &dyn Fn(usize) -> f32| {
            bands.clone().map(term).sum::<f32>() / bands.len() as f32
        };
        let level_db = |columns: &[Levels], bands: Range<usize>| {
            let power =
                columns.iter().map(|column| column.band_powers()[bands.clone()].iter().sum::<f32>()).sum::<f32>();
            db_from_power(power / columns.len() as f32 + 1e-13)
        };
        let speech_db = Moments::of(columns.chunks(MODULATION_COLUMNS).map(|columns| level_db(columns, SPEECH_BANDS)));
        let bump_db = |band: usize| (now[band] - now[band - 1].midpoint(now[band + 1])).abs();
        Self {
            level_db: level_db(columns, 0..now.len()),
            roughness: ROUGHNESS_BANDS.map(|bands| (mean(bands, &bump_db) + 0.2).ln()),
            change: (mean(CHANGE_BANDS, &|band| (now[band] - before[band]).abs()) + 0.3).ln(),
            modulation: (speech_db.deviation() as f32 + 0.3).ln(),
        }
    }
}
