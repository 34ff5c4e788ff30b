//! The mel scale, by the formula of HTK: `mel = 2595·log10(1 + hz/700)`.

/// The scale is nearly linear below this frequency, and nearly logarithmic above it.
const KNEE_HZ: f64 = 700.0;
/// Puts 1000 Hz at about 1000 mel.
const MEL_PER_DECADE: f64 = 2595.0;

pub fn mel_from_hz(hz: f64) -> f64 {
    MEL_PER_DECADE * (1.0 + hz / KNEE_HZ).log10()
}

pub fn hz_from_mel(mel: f64) -> f64 {
    KNEE_HZ * (10f64.powf(mel / MEL_PER_DECADE) - 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_kilohertz_is_a_thousand_mel_and_the_conversions_undo_each_other() {
        assert!((mel_from_hz(1000.0) - 1000.0).abs() < 0.1);
        for hz in [0.0, 20.0, 700.0, 192_000.0] {
            assert!((hz_from_mel(mel_from_hz(hz)) - hz).abs() < 1e-6, "at {hz} Hz");
        }
    }
}
