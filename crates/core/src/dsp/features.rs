//! The usual descriptors of a power spectrum whose bin `k` lies at `k * bin_hz`.

use std::f32::consts::PI;

use super::decibels::{db_from_power, larger, power_from_db};
use super::mel::mel_from_hz;

pub const MFCC_COUNT: usize = 13;
const MEL_BANDS: usize = 40;
const MFCC_RANGE_DB: f32 = 80.0;
const ROLL_OFF_SHARE: f32 = 0.95;
const C0_HZ: f32 = 16.351_6;

/// Coefficient `order` of the orthonormal DCT-II.
pub fn cosine_coefficient(values: &[f32], order: usize) -> f32 {
    let count = values.len() as f32;
    let terms =
        (0u16..).zip(values).map(|(index, value)| value * (PI * order as f32 * (f32::from(index) + 0.5) / count).cos());
    terms.sum::<f32>() * (if order == 0 { 1.0 } else { 2.0 } / count).sqrt()
}

/// Mel-frequency cepstral coefficients (MFCCs): the DCT-II of the levels, in dB, of 40 triangular bands.
///
/// The bands are evenly spaced in mel from 0 Hz to the last bin. Levels are floored 80 dB under the loudest band.
pub fn mfcc(power: &[f32], bin_hz: f32) -> [f32; MFCC_COUNT] {
    let mel = |bin: usize| mel_from_hz(bin as f64 * f64::from(bin_hz)) as f32;
    let mut bands = [0.0; MEL_BANDS + 3];
    let step = mel(power.len() - 1) / (MEL_BANDS + 1) as f32;
    for (bin, power) in power.iter().enumerate() {
        let position = mel(bin) / step;
        bands[position as usize] += power * (1.0 - position.fract());
        bands[position as usize + 1] += power * position.fract();
    }
    let floor = highest(&bands) * power_from_db(-MFCC_RANGE_DB);
    let levels_db: [f32; MEL_BANDS] = std::array::from_fn(|band| db_from_power(bands[band + 1].max(floor)));
    std::array::from_fn(|order| cosine_coefficient(&levels_db, order))
}

/// The fractional bin of the peak at `bin`, by parabolic interpolation of its level in dB and its two neighbours'.
pub fn peak_bin(power: &[f32], bin: usize) -> f32 {
    let [before, peak, after] = [bin - 1, bin, bin + 1].map(|bin| db_from_power(power[bin]));
    bin as f32 + (0.5 * (before - after) / (before - 2.0 * peak + after).min(-1e-6)).clamp(-0.5, 0.5)
}

/// The pitch class of the semitone nearest to `hz`, from 0 for C to 11 for B.
pub fn pitch_class(hz: f32) -> usize {
    ((12.0 * (hz / C0_HZ).log2()).round() as i32).rem_euclid(12) as usize
}

/// The power of the spectrum's peaks in each pitch class from C, with the strongest at 1.
pub fn chroma(power: &[f32], bin_hz: f32) -> [f32; 12] {
    let mut classes = [0.0; 12];
    for bin in (2..power.len() - 1).filter(|&bin| power[bin] > power[bin - 1] && power[bin] >= power[bin + 1]) {
        classes[pitch_class(peak_bin(power, bin) * bin_hz)] += power[bin];
    }
    let strongest = highest(&classes).max(f32::MIN_POSITIVE);
    classes.map(|power| power / strongest)
}

/// The spectral centroid: the mean frequency, weighted by power. 0 for silence.
pub fn centroid_hz(power: &[f32], bin_hz: f32) -> f32 {
    let moment: f32 = power.iter().enumerate().map(|(bin, power)| bin as f32 * power).sum();
    bin_hz * moment / power.iter().sum::<f32>().max(f32::MIN_POSITIVE)
}

/// The spectral roll-off: the frequency that 95% of the power lies under. 0 for silence.
pub fn roll_off_hz(power: &[f32], bin_hz: f32) -> f32 {
    let mut remaining = ROLL_OFF_SHARE * power.iter().sum::<f32>();
    let is_reached = |power: &f32| {
        remaining -= power;
        remaining <= 0.0
    };
    bin_hz * power.iter().position(is_reached).unwrap_or(0) as f32
}

/// The lowest and highest frequency that come within `depth_db` of the spectrum's peak. Both are 0 for silence.
pub fn extent_hz(power: &[f32], bin_hz: f32, depth_db: f32) -> [f32; 2] {
    let min_power = highest(power) * power_from_db(-depth_db);
    let is_loud_enough = |power: &f32| *power > min_power;
    [power.iter().position(is_loud_enough), power.iter().rposition(is_loud_enough)]
        .map(|bin| bin_hz * bin.unwrap_or(0) as f32)
}

/// The largest of `values`, and never under 0.
pub fn highest(values: &[f32]) -> f32 {
    values.iter().copied().fold(0.0, larger)
}
