//! Spectral flux: the 2-norm of the difference between neighbouring spectra, each scaled to length 1.

use super::spectra::Spectra;
use super::{Detector, Measure, Step};

pub static FLUX: Detector = Detector {
    label: "Flux",
    summary: "Marks sudden changes in the spectrum's shape, such as a new note, and ignores loudness.",
    steps: &[Step::Normalised],
    ..Detector::marking("flux", Measure::Spectra(|_, _, _| Ok(Box::new(fluxes))))
};

/// Magnitudes with a 2-norm of 1, or all zero in silence.
pub(super) fn normalised(powers: &[f32]) -> Vec<f32> {
    let scale = 1.0 / powers.iter().sum::<f32>().max(f32::MIN_POSITIVE).sqrt();
    powers.iter().map(|power| scale * power.sqrt()).collect()
}

fn fluxes(spectra: &Spectra) -> Vec<f32> {
    let mut last = normalised(spectra.column(spectra.core.start.saturating_sub(1)));
    let flux = |column| {
        let before = std::mem::replace(&mut last, normalised(spectra.column(column)));
        before.iter().zip(&last).map(|(before, now)| (now - before).powi(2)).sum::<f32>().sqrt()
    };
    spectra.core.clone().map(flux).collect()
}
