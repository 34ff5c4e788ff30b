//! The filter that keeps a segment's band, when it is played and when it is exported.

use std::f64::consts::PI;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};

/// Biquad sections at each edge of the band. They make a Butterworth filter of order eight: 48 dB an octave.
const SECTIONS: u8 = 4;

/// A band-pass filter for one channel.
#[derive(Clone)]
pub struct BandPass(Vec<DirectForm2Transposed<f64>>);

impl BandPass {
    /// An edge that is `None`, or at an end of the spectrum, leaves that side unfiltered.
    pub fn new(band_hz: [Option<f32>; 2], rate_hz: u32) -> Self {
        let edges = [Type::HighPass, Type::LowPass].into_iter().zip(band_hz).filter_map(|(kind, hz)| {
            Some((kind, 2.0 * f64::from(hz?) / f64::from(rate_hz))).filter(|(_, share)| (1e-5..0.99).contains(share))
        });
        let sections = edges.flat_map(|(kind, share_of_top)| {
            (0..SECTIONS).filter_map(move |section| {
                let q_factor = 0.5 / (PI * f64::from(2 * section + 1) / f64::from(4 * SECTIONS)).cos();
                Coefficients::from_normalized_params(kind, share_of_top, q_factor).ok()
            })
        });
        Self(sections.map(DirectForm2Transposed::new).collect())
    }

    pub fn run(&mut self, sample: f64) -> f64 {
        self.0.iter_mut().fold(sample, |sample, section| section.run(sample))
    }
}
