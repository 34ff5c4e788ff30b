use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

use crate::dsp::bands::{self, BANDS, BandLayout, PerBand};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::vectorised;

const STEP_DB: f32 = 0.4;

/// What the detectors know of one column of the spectrogram, in 48 bytes.
///
/// Bands are kept as steps below the loudest, so the rounding is the same at any gain.
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub struct Levels {
    pub magnitude_sum: f32,
    peak_power: f32,
    steps_below_peak: [u8; BANDS],
}

impl Levels {
    /// The levels of one power spectrum, pooled into the bands of `layout`.
    pub fn of(power: &[f32], layout: &BandLayout) -> Self {
        let (peak_power, steps_below_peak) = quantise(&layout.pool(power));
        Self { magnitude_sum: bands::magnitude_sum(&power[layout.bins()]), peak_power, steps_below_peak }
    }

    /// The power of the loudest band.
    pub fn peak_power(&self) -> f32 {
        self.peak_power
    }

    #[inline(always)]
    pub fn band_powers(&self) -> PerBand {
        static RATIOS: LazyLock<[f32; 256]> =
            LazyLock::new(|| std::array::from_fn(|steps| power_from_db(-STEP_DB * steps as f32)));
        let ratios = &*RATIOS;
        std::array::from_fn(|band| self.peak_power * ratios[usize::from(self.steps_below_peak[band])])
    }
}

vectorised! {
    /// Returns the loudest band's power, and how many steps of `STEP_DB` each band lies below it.
    fn quantise(powers: &PerBand) -> (f32, [u8; BANDS]) {
        let peak_power = powers.iter().copied().fold(0.0, larger);
        let scale = 1.0 / larger(peak_power, f32::MIN_POSITIVE);
        let mut steps = [0; BANDS];
        for (steps, power) in steps.iter_mut().zip(powers) {
            *steps = crate::dsp::rounded_byte(db_from_power(power * scale) * (-1.0 / STEP_DB));
        }
        (peak_power, steps)
    }
}
