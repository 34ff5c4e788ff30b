//! Makes a faint sound audible, with a band-pass filter and an automatic gain.

use std::f64::consts::PI;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, Type};

use super::PlayRequest;
use crate::audio::{Reader, to_stereo};

/// Biquad sections at each edge of the band. They make a Butterworth filter of order eight: 48 dB an octave.
const SECTIONS: u8 = 4;
const TARGET_PEAK: f32 = 0.5;
const MAX_GAIN: f32 = 1000.0;
/// Frames searched for the peak: as many as can be read without delaying playback. The limiter handles a later, louder
/// one.
const MAX_PEAK_SCAN_FRAMES: u64 = 400_000;
/// The start is left out of the peak, because a filter that starts in mid-sound rings.
const SETTLING_SECS: f64 = 0.005;

/// A stereo band-pass filter. It runs at the source's rate, so that a band of bat calls is right at any speed.
pub struct BandFilter(Vec<[DirectForm2Transposed<f64>; 2]>);

impl BandFilter {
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
        Self(sections.map(|coefficients| [DirectForm2Transposed::new(coefficients); 2]).collect())
    }

    pub fn run(&mut self, frame: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|side| {
            self.0.iter_mut().fold(f64::from(frame[side]), |sample, section| section[side].run(sample)) as f32
        })
    }
}

/// The linear gain that brings the request's filtered peak up to `TARGET_PEAK`. It is never below 1.
pub fn boost_gain(request: &PlayRequest, reader: &mut Reader<f32>) -> f32 {
    let Some((run, frames)) = request.recording.frames_in(request.span).next() else { return 1.0 };
    let format = request.recording.runs()[run].format;
    let mut filter = BandFilter::new(request.band_hz, format.rate_hz);
    let chosen = request.channels.among(format.channels);
    let scanned_frames =
        frames.start..frames.end.min(frames.start + MAX_PEAK_SCAN_FRAMES * 2 / format.channels.max(2) as u64);
    let settling_frames = format.frames_from_secs(SETTLING_SECS).min((frames.end - frames.start) / 4);
    let mut peak = TARGET_PEAK / MAX_GAIN;
    let mut frames_done = 0;
    // A read error is ignored here, because playing the same audio reports it.
    let _ = reader.for_each_block(run, scanned_frames, |block| {
        for frame in block.chunks_exact(format.channels) {
            let [left, right] = filter.run(to_stereo(frame, &chosen));
            peak = if frames_done < settling_frames { peak } else { peak.max(left.abs()).max(right.abs()) };
            frames_done += 1;
        }
        Ok(())
    });
    (TARGET_PEAK / peak).max(1.0)
}
