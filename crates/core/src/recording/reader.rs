//! Reads any stretch of a recording, across its files. Reading on from the last frame costs no seek.

use std::ops::Range;
use std::sync::Arc;

use super::Recording;
use crate::audio_formats::{AudioFile, FileReader, Sample};
use crate::base::{Error, Result};

pub struct Reader<S> {
    recording: Arc<Recording>,
    open: Option<(usize, FileReader<S>)>,
    warnings: Vec<Error>,
}

impl<S: Sample> Reader<S> {
    pub fn new(recording: Arc<Recording>) -> Self {
        Self { recording, open: None, warnings: Vec::new() }
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.recording
    }

    /// Fills `samples` with run `run`'s interleaved frames from `first_frame`; past its end, with silence.
    ///
    /// A file that can no longer be read leaves silence too, and an error once the rest is filled.
    pub fn read(&mut self, run: usize, first_frame: u64, samples: &mut [S]) -> Result<()> {
        let recording = Arc::clone(&self.recording);
        let run = &recording.runs()[run];
        let mut frame = first_frame;
        let mut rest = samples;
        let mut outcome = Ok(());
        while !rest.is_empty() && frame < run.frames {
            let anchor = run.anchor_at(frame);
            let file = &recording.files()[anchor.file];
            let frames = (file.contents.frames - anchor.frame).min((rest.len() / run.format.channels) as u64);
            let (part, after) = rest.split_at_mut(frames as usize * run.format.channels);
            if let Err(error) = self.read_file(anchor.file, file, anchor.frame, part) {
                part.fill(S::default());
                outcome = outcome.and(Err(error));
            }
            frame += frames;
            rest = after;
        }
        rest.fill(S::default());
        outcome
    }

    /// Reads as [`Self::read`] does, but goes on past the run's end into the next runs, for as long as they have its
    /// rate and channel count.
    pub fn read_across_breaks(&mut self, run: usize, mut first_frame: u64, mut samples: &mut [S]) -> Result<()> {
        let recording = Arc::clone(&self.recording);
        let format = recording.runs()[run].format;
        let alike = (run..).zip(&recording.runs()[run..]).take_while(|(_, run)| run.format.can_follow(format));
        for (index, run) in alike {
            let frames = run.frames.saturating_sub(first_frame).min((samples.len() / format.channels) as u64);
            let (part, rest) = samples.split_at_mut(frames as usize * format.channels);
            self.read(index, first_frame, part)?;
            first_frame = first_frame.saturating_sub(run.frames);
            samples = rest;
            if samples.is_empty() {
                break;
            }
        }
        samples.fill(S::default());
        Ok(())
    }

    /// Hands `frames`, which count from the start of a run and may reach into the next, to `take` a block at a time.
    pub fn for_each_block(
        &mut self,
        run: usize,
        frames: Range<u64>,
        mut take: impl FnMut(&[S]) -> Result<()>,
    ) -> Result<()> {
        const BLOCK_SAMPLES: usize = 1 << 16;
        let channels = self.recording.runs()[run].format.channels;
        let block_frames = BLOCK_SAMPLES / channels;
        let mut block = Vec::new();
        for first in frames.clone().step_by(block_frames) {
            block.resize((frames.end - first).min(block_frames as u64) as usize * channels, S::default());
            self.read_across_breaks(run, first, &mut block)?;
            take(&block)?;
        }
        Ok(())
    }

    /// The files in which damaged stretches were replaced by silence since the last call.
    pub fn take_warnings(&mut self) -> Vec<Error> {
        std::mem::take(&mut self.warnings)
    }

    fn read_file(&mut self, index: usize, file: &AudioFile, first_frame: u64, samples: &mut [S]) -> Result<()> {
        let mut reader = match self.open.take() {
            Some((open, reader)) if open == index => reader,
            _ => FileReader::open(file)?,
        };
        reader.read(file, first_frame, samples, &mut self.warnings)?;
        self.open = Some((index, reader));
        Ok(())
    }
}
