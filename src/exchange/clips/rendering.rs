//! A clip's samples on their way out: read, resampled, filtered, faded and turned up or down.

use std::f64::consts::PI;
use std::ops::Range;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::options::ClipOptions;
use crate::audio::{Format, Reader, Recording};
use crate::base::{Error, Progress, Result, Span, text};
use crate::dsp::BandPass;

/// The resampling filter's length, in frames at the lower rate.
const FILTER_FRAMES: usize = 1024;

/// A range of frames from the start of one of a recording's runs. That of a mark across a break reaches into the next.
#[derive(Clone)]
pub struct Clip {
    pub run: usize,
    pub frames: Range<u64>,
    /// Its segment's lowest and highest frequency.
    pub band_hz: [Option<f32>; 2],
}

impl Clip {
    pub fn span(&self, recording: &Recording) -> Span {
        let run = &recording.runs()[self.run];
        Span::new(run.secs_at(self.frames.start), run.secs_at(self.frames.end))
    }

    /// The format with the narrowest encoding that holds the clip's samples exactly.
    pub fn format(&self, recording: &Recording) -> Format {
        recording.format_of(self.run, &self.frames)
    }

    /// The clip's length in frames when it is resampled to `rate_hz`.
    pub fn frames_at(&self, recording: &Recording, rate_hz: u32) -> u64 {
        let source_rate_hz = recording.runs()[self.run].format.rate_hz;
        ((self.frames.end - self.frames.start) * u64::from(rate_hz)).div_ceil(source_rate_hz.into())
    }
}

pub struct Renderer<'a> {
    pub reader: Reader<f64>,
    pub options: &'a ClipOptions,
    pub warnings: Vec<Error>,
}

impl Renderer<'_> {
    /// Hands the finished clip to `use_block` in `format`, a block at a time, and gives the gain in decibels.
    pub fn render(
        &mut self,
        clip: &Clip,
        format: Format,
        progress: &Progress,
        mut use_block: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<f64> {
        let gain = self.gain(clip, format, progress)?;
        let source_channels = self.reader.recording().runs()[clip.run].format.channels;
        self.faded(clip, format.rate_hz, progress, |block| {
            if gain != 1.0 {
                block.iter_mut().for_each(|sample| *sample *= gain);
            }
            if source_channels == format.channels {
                return use_block(block);
            }
            // Among clips with more channels, mono goes to all of them, and others leave the rest silent.
            let widened = block.chunks_exact(source_channels).flat_map(|frame| {
                (0..format.channels)
                    .map(|channel| *frame.get(if source_channels == 1 { 0 } else { channel }).unwrap_or(&0.0))
            });
            use_block(&widened.collect::<Vec<_>>())
        })?;
        Ok(20.0 * gain.log10())
    }

    /// The linear gain that normalises the clip, if the options ask for that, or else keeps it from clipping in
    /// `format`.
    fn gain(&mut self, clip: &Clip, format: Format, progress: &Progress) -> Result<f64> {
        let source_format = clip.format(self.reader.recording());
        let could_clip = !format.encoding.is_float()
            && (source_format.encoding.is_float()
                || self.options.is_in_band
                || source_format.rate_hz != format.rate_hz);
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
                let start = text::time(clip.span(recording).start_secs, 3);
                let db = text::number(20.0 * peak.log10());
                self.warnings.push(Error::file(
                    &recording.path,
                    format!("the clip at {start} was turned down by {db} dB, or it would have clipped"),
                ));
                peak.recip()
            }
            _ => 1.0,
        })
    }

    /// Hands the resampled clip to `use_block`, in its band and with a raised-cosine fade at each end if the options ask
    /// for those.
    fn faded(
        &mut self,
        clip: &Clip,
        rate_hz: u32,
        progress: &Progress,
        mut use_block: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let recording = self.reader.recording();
        let frames = clip.frames_at(recording, rate_hz);
        let channels = recording.runs()[clip.run].format.channels;
        let fade_frames = (self.options.fade_secs.unwrap_or(0.0) * f64::from(rate_hz)).min(frames as f64 / 2.0);
        let filter = self.options.is_in_band.then(|| BandPass::new(clip.band_hz, rate_hz));
        let mut filters = filter.map_or(Vec::new(), |filter| vec![filter; channels]);
        let mut done = 0;
        self.resampled(clip, rate_hz, |block| {
            progress.report(done as f64, frames as f64)?;
            for frame in block.chunks_exact_mut(channels) {
                for (sample, filter) in frame.iter_mut().zip(&mut filters) {
                    // One damaged float would silence all that follows.
                    *sample = filter.run(if sample.is_finite() { *sample } else { 0.0 });
                }
                let frames_from_edge = done.min(frames - 1 - done) as f64;
                if frames_from_edge < fade_frames {
                    let gain = 0.5 - 0.5 * (PI * frames_from_edge / fade_frames).cos();
                    frame.iter_mut().for_each(|sample| *sample *= gain);
                }
                done += 1;
            }
            use_block(block)
        })
    }

    /// Hands the clip to `use_block` at `rate_hz`, in blocks of interleaved samples.
    fn resampled(
        &mut self,
        clip: &Clip,
        rate_hz: u32,
        mut use_block: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let recording = self.reader.recording();
        let Format { rate_hz: source_rate_hz, channels, .. } = recording.runs()[clip.run].format;
        let run_frames = recording.runs()[clip.run].frames;
        if source_rate_hz == rate_hz {
            return self.reader.for_each_block(clip.run, clip.frames.clone(), |block| use_block(&mut block.to_vec()));
        }
        let from_hz = source_rate_hz as usize;
        let to_hz = rate_hz as usize;
        let chunk_frames = FILTER_FRAMES * from_hz.div_ceil(to_hz);
        let mut resampler = Fft::<f64>::new_custom(
            from_hz,
            to_hz,
            chunk_frames,
            1,
            channels,
            WindowFunction::BlackmanHarris2,
            FixedSync::Both,
        )
        .map_err(|error| Error::file(&recording.path, error))?;
        let frames_in = resampler.input_frames_next();
        let frames_out = resampler.output_frames_next();
        let mut input = vec![0.0; frames_in * channels];
        let mut output = vec![0.0; frames_out * channels];
        // The filter is first fed what comes before the clip, so that the clip's edge does not ring.
        let mut frames_to_skip = frames_out + resampler.output_delay();
        let mut frames_to_give = clip.frames_at(recording, rate_hz) as usize;
        let mut next_frame = clip.frames.start as i64 - frames_in as i64;
        while frames_to_give > 0 {
            let (silence, sound) = input.split_at_mut((-next_frame).max(0) as usize * channels);
            silence.fill(0.0);
            if clip.frames.end > run_frames {
                self.reader.read_across_breaks(clip.run, next_frame.max(0) as u64, sound)?;
            } else {
                self.reader.read(clip.run, next_frame.max(0) as u64, sound)?;
            }
            // One damaged float would spread over the whole block.
            sound.iter_mut().filter(|sample| !sample.is_finite()).for_each(|sample| *sample = 0.0);
            next_frame += frames_in as i64;
            let source = InterleavedSlice::new(&input, channels, frames_in).expect("sized above");
            let mut target = InterleavedSlice::new_mut(&mut output, channels, frames_out).expect("sized above");
            resampler.process_into_buffer(&source, &mut target, None).expect("sized as the resampler asked");
            let skipped = frames_to_skip.min(frames_out);
            let given = frames_to_give.min(frames_out - skipped);
            frames_to_skip -= skipped;
            frames_to_give -= given;
            use_block(&mut output[skipped * channels..(skipped + given) * channels])?;
        }
        Ok(())
    }
}
