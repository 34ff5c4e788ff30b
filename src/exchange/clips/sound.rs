//! A clip's samples on their way out: read, resampled, faded and turned up or down.

use std::f64::consts::PI;
use std::ops::Range;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::options::ClipOptions;
use crate::audio::{Format, Reader, Recording};
use crate::base::{Error, Progress, Result, Span, text};

/// The resampling filter's length, in frames at the lower rate.
const FILTER_FRAMES: usize = 1024;

/// A stretch of one run.
#[derive(Clone)]
pub struct Clip {
    pub run: usize,
    pub frames: Range<u64>,
}

impl Clip {
    pub fn span(&self, recording: &Recording) -> Span {
        let run = &recording.runs()[self.run];
        Span::new(run.secs_at(self.frames.start), run.secs_at(self.frames.end))
    }

    /// The narrowest that holds its very samples.
    pub fn format(&self, recording: &Recording) -> Format {
        let run = &recording.runs()[self.run];
        let files = &recording.files()[run.anchor_at(self.frames.start).file..=run.anchor_at(self.frames.end - 1).file];
        let encodings = files.iter().map(|file| file.contents.format.encoding);
        Format { encoding: encodings.reduce(|a, b| a.holding(b)).expect("it has a frame"), ..run.format }
    }

    pub fn frames_at(&self, recording: &Recording, rate_hz: u32) -> u64 {
        let own_rate_hz = recording.runs()[self.run].format.rate_hz;
        ((self.frames.end - self.frames.start) * u64::from(rate_hz)).div_ceil(own_rate_hz.into())
    }
}

pub struct Rendering<'a> {
    pub reader: Reader<f64>,
    pub options: &'a ClipOptions,
    pub warnings: Vec<Error>,
}

impl Rendering<'_> {
    /// Hands the finished clip to `take` in `format`, a block at a time, and gives the gain in decibels.
    pub fn render(
        &mut self,
        clip: &Clip,
        format: Format,
        progress: &Progress,
        mut take: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<f64> {
        let gain = self.gain(clip, format, progress)?;
        let own_channels = self.reader.recording().runs()[clip.run].format.channels;
        self.faded(clip, format.rate_hz, progress, |block| {
            if gain != 1.0 {
                block.iter_mut().for_each(|sample| *sample *= gain);
            }
            if own_channels == format.channels {
                return take(block);
            }
            // Among clips with more channels, mono goes to all of them, and others leave the rest silent.
            let widened = block.chunks_exact(own_channels).flat_map(|frame| {
                (0..format.channels)
                    .map(|channel| *frame.get(if own_channels == 1 { 0 } else { channel }).unwrap_or(&0.0))
            });
            take(&widened.collect::<Vec<_>>())
        })?;
        Ok(20.0 * gain.log10())
    }

    fn gain(&mut self, clip: &Clip, format: Format, progress: &Progress) -> Result<f64> {
        let own = clip.format(self.reader.recording());
        let could_clip = !format.encoding.is_float() && (own.encoding.is_float() || own.rate_hz != format.rate_hz);
        if self.options.peak_db.is_none() && !could_clip {
            return Ok(1.0);
        }
        let mut peak = 0f64;
        self.faded(clip, format.rate_hz, progress, |block| {
            peak = block.iter().filter(|sample| sample.is_finite()).fold(peak, |peak, sample| peak.max(sample.abs()));
            Ok(())
        })?;
        Ok(match self.options.peak_db {
            Some(db) if peak > 0.0 => 10f64.powf(db / 20.0) / peak,
            None if peak > 1.0 => {
                let recording = self.reader.recording();
                let (start, db) = (text::time(clip.span(recording).start_secs, 3), text::number(20.0 * peak.log10()));
                self.warnings.push(Error::file(
                    &recording.path,
                    format!("the clip at {start} was turned down by {db} dB, or it would have clipped"),
                ));
                peak.recip()
            }
            _ => 1.0,
        })
    }

    fn faded(
        &mut self,
        clip: &Clip,
        rate_hz: u32,
        progress: &Progress,
        mut take: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let recording = self.reader.recording();
        let (frames, channels) = (clip.frames_at(recording, rate_hz), recording.runs()[clip.run].format.channels);
        let fade_frames = (self.options.fade_secs.unwrap_or(0.0) * f64::from(rate_hz)).min(frames as f64 / 2.0);
        let mut done = 0;
        self.resampled(clip, rate_hz, |block| {
            progress.report(done as f64, frames as f64)?;
            for frame in block.chunks_exact_mut(channels) {
                let from_an_end = done.min(frames - 1 - done) as f64;
                if from_an_end < fade_frames {
                    let gain = 0.5 - 0.5 * (PI * from_an_end / fade_frames).cos();
                    frame.iter_mut().for_each(|sample| *sample *= gain);
                }
                done += 1;
            }
            take(block)
        })
    }

    fn resampled(&mut self, clip: &Clip, rate_hz: u32, mut take: impl FnMut(&mut [f64]) -> Result<()>) -> Result<()> {
        let recording = self.reader.recording();
        let Format { rate_hz: own_rate_hz, channels, .. } = recording.runs()[clip.run].format;
        if own_rate_hz == rate_hz {
            return self.reader.for_each_block(clip.run, clip.frames.clone(), |block| take(&mut block.to_vec()));
        }
        let (from, to) = (own_rate_hz as usize, rate_hz as usize);
        let chunk_frames = FILTER_FRAMES * from.div_ceil(to);
        let mut resampler = Fft::<f64>::new_custom(
            from,
            to,
            chunk_frames,
            1,
            channels,
            WindowFunction::BlackmanHarris2,
            FixedSync::Both,
        )
        .map_err(|error| Error::file(&recording.path, error))?;
        let (frames_in, frames_out) = (resampler.input_frames_next(), resampler.output_frames_next());
        let (mut input, mut output) = (vec![0.0; frames_in * channels], vec![0.0; frames_out * channels]);
        // The filter is first fed what comes before the clip, so that the clip's edge does not ring.
        let mut to_skip = frames_out + resampler.output_delay();
        let (mut to_give, mut first) =
            (clip.frames_at(recording, rate_hz) as usize, clip.frames.start as i64 - frames_in as i64);
        while to_give > 0 {
            let (silence, sound) = input.split_at_mut((-first).max(0) as usize * channels);
            silence.fill(0.0);
            self.reader.read(clip.run, first.max(0) as u64, sound)?;
            // One damaged float would spread over the whole block.
            sound.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
            first += frames_in as i64;
            let source = InterleavedSlice::new(&input, channels, frames_in).expect("sized above");
            let mut target = InterleavedSlice::new_mut(&mut output, channels, frames_out).expect("sized above");
            resampler.process_into_buffer(&source, &mut target, None).expect("sized as the resampler asked");
            let skipped = to_skip.min(frames_out);
            let given = to_give.min(frames_out - skipped);
            (to_skip, to_give) = (to_skip - skipped, to_give - given);
            take(&mut output[skipped * channels..(skipped + given) * channels])?;
        }
        Ok(())
    }
}
