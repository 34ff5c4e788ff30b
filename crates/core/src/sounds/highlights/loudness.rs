//! How loud a sound is without its background, and for how long.

use std::array::from_fn;

use crate::analysis::LevelReader;
use crate::base::Span;
use crate::dsp::bands::{PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::{highest, smoothed};

/// The ear sums a sound's power over about this long.
const MOMENT_SECS: f64 = 0.15;
/// The bass gets this share of its A-weighting. With all of it, the raindrops in a storm would outdo the thunder.
const BASS_WEIGHTING: f32 = 0.6;
/// A band's background is taken to reach this many times its mean.
const BACKGROUND_MARGIN: f32 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Loudness {
    /// Halfway between its loudest moment and its energy, so that neither a click nor a long murmur outdoes a call.
    pub db: f32,
    /// How long it would last if all of it were as loud as its loudest moment.
    pub full_secs: f32,
}

impl Loudness {
    pub fn of(levels: &mut LevelReader, span: Span, background: &PerBand) -> Self {
        let hop_secs = levels.analysis.settings.hop_secs;
        let weights = levels.layout.bass_weights_db().map(|db| power_from_db(BASS_WEIGHTING * db));
        let power =
            |row: &PerBand| dot(&from_fn(|band| (row[band] - BACKGROUND_MARGIN * background[band]).max(0.0)), &weights);
        let powers = Vec::from_iter(levels.read(levels.columns_in(span)).iter().map(power));
        let loudest = highest(&smoothed(&powers, (MOMENT_SECS / hop_secs) as usize | 1)).max(1e-20);
        let energy = (powers.iter().sum::<f32>() * hop_secs as f32).max(1e-22);
        Self { db: db_from_power(loudest).midpoint(db_from_power(energy)), full_secs: energy / loudest }
    }
}
