//! Reads any stretch of a compressed file, right to the frame.

use std::path::Path;
use std::sync::Arc;

use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::errors::Error as SymphoniaError;

use super::CodedLayout;
use super::decoder::new_decoder;
use super::guard::guarded;
use super::packets::PacketSource;
use crate::audio_formats::pcm::Sample;

/// Up to this far ahead, going on through the packets is cheaper than a seek.
const LONGEST_SKIP_FRAMES: i64 = 1 << 16;

pub struct ReadOutcome {
    /// False if packets were missing or did not decode, and silence stands for them.
    pub is_whole: bool,
}

pub struct CodedReader<S> {
    packets: Box<dyn PacketSource>,
    decoder: Box<dyn AudioDecoder>,
    layout: Arc<CodedLayout>,
    /// The last packet's interleaved samples, which start at `decoded_frame`.
    decoded: Vec<S>,
    decoded_frame: i64,
    /// The frame at which the next packet starts, if none is lost.
    expected_frame: Option<i64>,
    /// The end frames that the container states for the last two packets, the earlier first. A hole inside a packet's
    /// stated length is a pause, not damage.
    stated_ends: [i64; 2],
    /// The frame at which the last read ended.
    position: i64,
}

impl<S: Sample> CodedReader<S> {
    pub fn open(path: &Path, layout: &Arc<CodedLayout>) -> Result<Self, String> {
        let (packets, decoder) =
            guarded::<_, String>(|| Ok((layout.stream.open(path)?, new_decoder(&layout.parameters)?)))?;
        Ok(Self {
            packets,
            decoder,
            layout: Arc::clone(layout),
            decoded: Vec::new(),
            decoded_frame: i64::MIN,
            expected_frame: Some(layout.origin_frame),
            stated_ends: [0; 2],
            position: 0,
        })
    }

    /// Fills `samples` with interleaved frames from `first_frame` on. After an error the reader must be dropped.
    pub fn read(&mut self, first_frame: u64, samples: &mut [S]) -> Result<ReadOutcome, String> {
        guarded(|| {
            let first_frame = first_frame as i64;
            if !(self.position..self.position + LONGEST_SKIP_FRAMES).contains(&first_frame) {
                self.packets.seek(first_frame - self.layout.warm_up_frames)?;
                self.reset();
            }
            self.position = first_frame;
            self.read_from_position(samples)
        })
    }

    fn reset(&mut self) {
        self.decoder.reset();
        self.stated_ends = [0; 2];
        self.decoded.clear();
        self.decoded_frame = i64::MIN;
        self.expected_frame = Some(self.layout.origin_frame);
    }

    fn read_from_position(&mut self, mut samples: &mut [S]) -> Result<ReadOutcome, String> {
        let channels = self.layout.channels;
        let mut missing_frames = 0;
        while !samples.is_empty() {
            let wanted = samples.len() / channels;
            let offset = self.position.saturating_sub(self.decoded_frame);
            let decoded_frames = (self.decoded.len() / channels) as i64;
            if offset >= decoded_frames {
                self.decode_next()?;
                continue;
            }
            let frames =
                wanted.min(if offset < 0 { offset.unsigned_abs() } else { (decoded_frames - offset) as u64 } as usize);
            let (part, rest) = samples.split_at_mut(frames * channels);
            if offset < 0 {
                part.fill(S::default());
                missing_frames +=
                    (self.position + frames as i64).saturating_sub(self.stated_ends[0]).clamp(0, frames as i64);
            } else {
                part.copy_from_slice(&self.decoded[offset as usize * channels..][..part.len()]);
            }
            self.position += frames as i64;
            samples = rest;
        }
        // Imprecise time stamps leave small holes that are not damage.
        Ok(ReadOutcome { is_whole: missing_frames <= self.layout.slack_frames })
    }

    fn decode_next(&mut self) -> Result<(), String> {
        self.stated_ends[0] = self.stated_ends[1];
        let Some(timed) = self.packets.next()? else {
            // There are no more packets. Placing the next one at infinity makes the rest read as a hole.
            self.decoded_frame = i64::MAX;
            return Ok(());
        };
        let CodedLayout { channels, gain, warm_up_frames, slack_frames, .. } = *self.layout;
        if timed.first_frame.saturating_add(timed.frames) < self.position - warm_up_frames - LONGEST_SKIP_FRAMES {
            // A decoder must be reset before a packet that does not follow its last.
            self.decoder.reset();
            self.expected_frame = None;
            return Ok(());
        }
        let is_in_step = |expected: &i64| expected.abs_diff(timed.first_frame) <= slack_frames as u64;
        self.decoded_frame = self.expected_frame.filter(is_in_step).unwrap_or(timed.first_frame);
        self.decoded.clear();
        self.expected_frame = None;
        match self.decoder.decode(&timed.packet) {
            Ok(sound) if sound.num_planes() == channels => {
                self.stated_ends[1] = self.decoded_frame.saturating_add(timed.frames);
                sound.copy_to_vec_interleaved(&mut self.decoded);
                self.decoded.iter_mut().for_each(|sample| *sample = S::from_float(gain * sample.to_float()));
                self.expected_frame = Some(self.decoded_frame.saturating_add(sound.frames() as i64));
            }
            // After these two errors symphonia lets the next packet be tried; after any other the decoder must be
            // reset.
            Ok(_) | Err(SymphoniaError::DecodeError(_) | SymphoniaError::IoError(_)) => {}
            Err(_) => self.decoder.reset(),
        }
        Ok(())
    }
}
