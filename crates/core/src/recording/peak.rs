//! The highest sample of a stretch, and whether it is clipped.

use super::{ChannelChoice, Reader};
use crate::base::{Progress, Result, Span};
use crate::dsp::decibels::db_from_power;

/// A converter's limit lies a step or a few under 1.
const FULL_SCALE: f32 = 0.999;
/// Fewer samples in a row at full scale may be the top of a wave that was normalised.
const CLIPPED_RUN: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    /// Counted from full scale. A float file may go over 0.
    pub db: f32,
    pub is_clipped: bool,
}

impl Peak {
    pub fn of(reader: &mut Reader<f32>, span: Span, channels: &ChannelChoice, progress: &Progress) -> Result<Self> {
        let recording = reader.recording().clone();
        let mut highest = 0.0f32;
        let mut is_clipped = false;
        for (run, frames) in recording.frames_in(span) {
            let format = recording.format_of(run, &frames);
            // For each chosen channel: its number, its last sample, and how many in a row were at the limit.
            let mut tops = Vec::from_iter(channels.among(format.channels).into_iter().map(|channel| (channel, 0.0, 0)));
            reader.for_each_block(run, frames, |block| {
                for (channel, last, count) in &mut tops {
                    for &sample in block.iter().skip(*channel).step_by(format.channels).filter(|each| each.is_finite())
                    {
                        // A float file has no limit, so only a flat top shows that one was met on the way.
                        let goes_on = !format.encoding.is_float() || sample == *last;
                        *count = if sample.abs() < FULL_SCALE { 0 } else { *count * u32::from(goes_on) + 1 };
                        *last = sample;
                        is_clipped |= *count >= CLIPPED_RUN;
                        highest = highest.max(sample.abs());
                    }
                }
                progress.check()
            })?;
        }
        Ok(Self { db: db_from_power(highest * highest), is_clipped })
    }
}
