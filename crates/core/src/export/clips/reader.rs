//! A clip's samples at the recording's rate: as they are, or isolated.

use std::sync::Arc;

use super::rendering::Clip;
use crate::base::{Error, Result};
use crate::isolation::{Isolation, Isolator};
use crate::recording::{Reader, Recording};

pub struct ClipReader {
    run: usize,
    /// Whether the clip reaches over a break, into the next run.
    crosses_break: bool,
    /// For each run that it reaches: how many frames after the start of the first that starts, and its isolator.
    isolators: Vec<(u64, Isolator)>,
}

impl ClipReader {
    pub fn new(recording: &Arc<Recording>, clip: &Clip, isolation: Option<Isolation>) -> Self {
        let runs = &recording.runs()[clip.run..];
        let first_frames = runs.iter().scan(0, |next, run| Some(std::mem::replace(next, *next + run.frames)));
        let reached = first_frames.take_while(|&first| first < clip.frames.end).zip(clip.run..);
        let isolator = |(first, run)| Some((first, Isolator::new(recording, run, isolation?)));
        Self {
            run: clip.run,
            crosses_break: clip.frames.end > runs[0].frames,
            isolators: reached.filter_map(isolator).collect(),
        }
    }

    /// Fills `samples` from `first_frame` of the clip's run. The warnings of an isolator's own reader go to `warnings`.
    pub fn read(
        &mut self,
        reader: &mut Reader<f64>,
        first_frame: u64,
        samples: &mut [f64],
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        if self.isolators.is_empty() {
            let read = if self.crosses_break { Reader::read_across_breaks } else { Reader::read };
            return read(reader, self.run, first_frame, samples);
        }
        let channels = reader.recording().runs()[self.run].format.channels;
        let mut end = samples.len();
        for (first_of_run, isolator) in self.isolators.iter_mut().rev() {
            let start = (first_of_run.saturating_sub(first_frame) as usize * channels).min(end);
            if start < end {
                isolator.read(first_frame.saturating_sub(*first_of_run), &mut samples[start..end])?;
                let new =
                    Vec::from_iter(isolator.take_warnings().into_iter().filter(|warning| !warnings.contains(warning)));
                warnings.extend(new);
            }
            end = start;
        }
        Ok(())
    }
}
