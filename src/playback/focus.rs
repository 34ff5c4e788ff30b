//! Helps a faint sound to be heard: only its band, and at a good level.

use std::f64::consts::PI;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};

use super::PlayRequest;
use crate::audio::{Reader, to_stereo};

/// Butterworth of order eight at each edge: 48 dB down an octave outside.
const SECTIONS: u8 = 4;
const RAISED_PEAK: f32 = 0.5;
const MOST_GAIN: f32 = 1000.0;
/// As much as can be read without delaying the sound. The limiter takes care of a louder moment after that.
const MOST_FRAMES_SURVEYED: u64 = 400_000;
/// What a filter rings with when it starts in mid-sound is no part of the band.
const SETTLING_SECS: f64 = 0.005;

/// It runs at the source's rate, so that a band of bats is right at any speed.
pub struct BandFilter(Vec<[DirectForm2Transposed<f64>; 2]>);

impl BandFilter {
    pub fn new(band_hz: [Option<f32>; 2], rate_hz: u32) -> Self {
        let edges = [Type::HighPass, Type::LowPass].into_iter().zip(band_hz).filter_map(|(kind, hz)| {
            Some((kind, 2.0 * f64::from(hz?) / f64::from(rate_hz))).filter(|(_, share)| (1e-5..0.99).contains(share))
        });
        let sections = edges.flat_map(|(kind, share_of_top)| {
            (0..SECTIONS).filter_map(move |section| {
                let quality = 0.5 / (PI * f64::from(2 * section + 1) / f64::from(4 * SECTIONS)).cos();
                Coefficients::from_normalized_params(kind, share_of_top, quality).ok()
            })
        });
        Self(sections.map(|coefficients| [DirectForm2Transposed::new(coefficients); 2]).collect())
    }

    pub fn run(&mut self, frame: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|side| {
            self.0.iter_mut().fold(f64::from(frame[side]), |sample, section| section[side].run(sample)) as f32
        })
    }
}

/// What brings the request's peak up to a comfortable level. It never turns a sound down.
pub fn raising_gain(request: &PlayRequest, reader: &mut Reader<f32>) -> f32 {
    let Some((run, frames)) = request.recording.frames_in(request.span).next() else { return 1.0 };
    let format = request.recording.runs()[run].format;
    let (mut filter, chosen) =
        (BandFilter::new(request.band_hz, format.rate_hz), request.channels.among(format.channels));
    let surveyed =
        frames.start..frames.end.min(frames.start + MOST_FRAMES_SURVEYED * 2 / format.channels.max(2) as u64);
    let settling = format.frames_from_secs(SETTLING_SECS).min((frames.end - frames.start) / 4);
    let (mut peak, mut done) = (RAISED_PEAK / MOST_GAIN, 0);
    // Playing reports a file that cannot be read.
    let _ = reader.for_each_block(run, surveyed, |block| {
        for frame in block.chunks_exact(format.channels) {
            let [left, right] = filter.run(to_stereo(frame, &chosen));
            peak = if done < settling { peak } else { peak.max(left.abs()).max(right.abs()) };
            done += 1;
        }
        Ok(())
    });
    (RAISED_PEAK / peak).max(1.0)
}
