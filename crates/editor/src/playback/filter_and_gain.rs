//! Makes a faint sound audible, with a band-pass filter and an automatic gain.

use earmark_core::dsp::BandPass;
use earmark_core::mixing::to_stereo;
use earmark_core::recording::Reader;

use super::PlayRequest;

const TARGET_PEAK: f32 = 0.5;
const MAX_GAIN: f32 = 1000.0;
/// Frames searched for the peak: as many as can be read without delaying playback. The limiter handles a later, louder
/// one.
const MAX_PEAK_SCAN_FRAMES: u64 = 400_000;
/// The start is left out of the peak, because a filter that starts in mid-sound rings.
const SETTLING_SECS: f64 = 0.005;

/// A stereo band-pass filter. It runs at the source's rate, so that a band of bat calls is right at any speed.
pub struct BandFilter([BandPass; 2]);

impl BandFilter {
    pub fn new(band_hz: [Option<f32>; 2], rate_hz: u32) -> Self {
        Self([(); 2].map(|()| BandPass::new(band_hz, rate_hz)))
    }

    pub fn run(&mut self, frame: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|side| self.0[side].run(frame[side].into()) as f32)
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
