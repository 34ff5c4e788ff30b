//! Powers to decibels and back, in forms that the compiler can vectorise.

/// Digital silence gets a finite level, so that differences of levels stay numbers.
const SILENCE_POWER: f32 = 1e-30;
const DB_PER_OCTAVE: f32 = 10.0 * std::f32::consts::LOG10_2;

/// `10·log10(power)` to within 0.002 dB, never under −300 dB.
#[inline(always)]
pub fn db_from_power(power: f32) -> f32 {
    let bits = larger(power, SILENCE_POWER).to_bits();
    let exponent = (bits >> 23) as i32 - 127;
    let x = f32::from_bits(bits & 0x007f_ffff | 0x3f80_0000) - 1.0;
    // A polynomial for log2(1 + x) on 0..1 that is exact at both ends.
    let fraction = x + x * (1.0 - x) * (0.438_73 + x * (-0.239_06 + x * 0.082_13));
    (exponent as f32 + fraction) * DB_PER_OCTAVE
}

pub fn power_from_db(db: f32) -> f32 {
    (db / DB_PER_OCTAVE).exp2()
}

/// The gain of the A-weighting of IEC 61672 at `hz`, in dB: about 0 at 1 kHz, and −19 at 100 Hz.
pub fn a_weighting_db(hz: f64) -> f32 {
    let [first, second, third, fourth] = [20.6, 107.7, 737.9, 12_194.0].map(|pole_hz: f64| hz * hz + pole_hz * pole_hz);
    let gain = 12_194f64.powi(2) * hz.powi(4) / (first * (second * third).sqrt() * fourth);
    (20.0 * gain.log10() + 2.0) as f32
}

/// `f32::max` without its rule for NaN, which costs three more instructions in a hot loop.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// `f32::min` without its rule for NaN, which costs extra instructions in a hot loop.
#[inline(always)]
pub fn smaller(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_a_weighting_has_the_standards_values() {
        for (hz, db) in [(31.6, -39.4), (100.0, -19.1), (1000.0, 0.0), (10_000.0, -2.5)] {
            assert!((a_weighting_db(hz) - db).abs() < 0.1, "at {hz} Hz");
        }
    }

    #[test]
    fn the_fast_logarithm_agrees_with_the_library() {
        for step in -20_000..20_000 {
            let db = step as f32 * 0.0123;
            assert!((db_from_power(10f32.powf(db / 10.0)) - db).abs() < 0.002, "at {db} dB");
        }
        assert!((db_from_power(0.0) + 300.0).abs() < 0.01);
    }
}
