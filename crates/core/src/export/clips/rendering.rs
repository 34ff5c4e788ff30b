//! A clip's samples on their way out: read, isolated, resampled, filtered, faded and turned up or down.

use std::ops::Range;
use std::sync::Arc;

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

use super::levels::{Levels, Meter, dither};
use super::options::{ClipFormat, ClipOptions, PEAK};
use super::reader::ClipReader;
use super::spool::Spool;
use super::ultrasound;
use crate::audio_formats::Format;
use crate::base::{Error, Progress, Result, Span, text};
use crate::dsp::{BandPass, Fades};
use crate::isolation::Isolation;
use crate::project::Segment;
use crate::recording::{Reader, Recording};

/// The resampling filter's length, in frames at the lower rate.
const FILTER_FRAMES: usize = 1024;
const BLOCK_SAMPLES: usize = 1 << 16;

/// A range of frames from the start of one of a recording's runs. That of a mark across a break reaches into the next.
#[derive(Clone)]
pub struct Clip {
    pub run: usize,
    pub frames: Range<u64>,
    /// The segment that it is of.
    pub segment: Segment,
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

impl<'a> Renderer<'a> {
    pub fn new(recording: &Arc<Recording>, options: &'a ClipOptions) -> Self {
        Self { reader: Reader::new(Arc::clone(recording)), options, warnings: Vec::new() }
    }

    pub fn warn(&mut self, cause: String) {
        self.warnings.push(Error::file(&self.reader.recording().path, cause));
    }

    /// The warnings from reading, and then its own.
    pub fn into_warnings(mut self) -> Vec<Error> {
        [self.reader.take_warnings(), self.warnings].concat()
    }

    /// How many times slower than the source a file of `clips` must be, for their sound to be in it.
    pub fn slowdown(&mut self, clips: &[Clip]) -> Result<u32> {
        let Some(top_hz) = self.options.top_hz() else { return Ok(1) };
        for clip in clips {
            if ultrasound::is_lost(&mut self.reader, clip, top_hz)? {
                return Ok(ultrasound::SLOWDOWN);
            }
        }
        Ok(1)
    }

    /// Hands the finished clip to `use_block` in `format`, a block at a time. Gives the gain in decibels, and the levels
    /// that the clip has with it.
    pub fn render(
        &mut self,
        clip: &Clip,
        format: Format,
        progress: &Progress,
        mut use_block: impl FnMut(&[f64]) -> Result<()>,
    ) -> Result<(f64, Levels)> {
        let is_measured = self.needs_measuring(clip, format);
        let mut spool = (is_measured && self.options.isolation.is_some()).then(Spool::new);
        let share = if spool.is_some() {
            0.9
        } else if is_measured {
            0.5
        } else {
            0.0
        };
        let gain = if is_measured { self.gain(clip, format, spool.as_mut(), &progress.part(0.0..share))? } else { 1.0 };
        let progress = progress.part(share..1.0);
        let source_format = clip.format(self.reader.recording());
        let is_rounded = gain != 1.0 || self.could_overshoot(clip, format) || source_format.encoding > format.encoding;
        // Fades alone leave all between them exact, which is worth more than dither unless a depth was asked for.
        let has_rounded_fades = self.options.depth.is_some() && self.fades_secs(clip) != [0.0; 2];
        let is_dithered = !format.encoding.is_float() && (is_rounded || has_rounded_fades);
        let mut random = fastrand::Rng::with_seed(clip.frames.start);
        let mut meter = Meter::new(format, self.options.has_manifest);
        let mut finish = |block: &mut [f64]| {
            if gain != 1.0 {
                block.iter_mut().for_each(|sample| *sample *= gain);
            }
            if is_dithered {
                dither(block, format.encoding, &mut random);
            }
            meter.add(block);
            use_block(block)
        };
        match spool {
            Some(spool) => spool
                .replay(format.channels, |block, share| progress.report(share, 1.0).and_then(|()| finish(block)))?,
            None => self.shaped(clip, format, &progress, finish)?,
        }
        let levels = meter.finish();
        // Anything else has been turned down.
        if levels.peak > 1.0 && format.encoding.is_float() && !is_measured {
            let db = text::number(20.0 * levels.peak.log10());
            self.warn_of_clip(
                clip,
                &format!("passes full scale by {db} dB, and most players will clip it. Normalise it to mend that"),
            );
        }
        Ok((20.0 * gain.log10(), levels))
    }

    /// Whether it is filtered or mixed, and so may peak higher than the recording.
    fn could_overshoot(&self, clip: &Clip, format: Format) -> bool {
        let source_format = clip.format(self.reader.recording());
        self.options.is_in_band
            || self.options.isolation.is_some()
            || source_format.rate_hz != format.rate_hz
            || source_format.channels > format.channels
    }

    fn fades_secs(&self, clip: &Clip) -> [f64; 2] {
        clip.segment.annotation().fades_secs.unwrap_or([self.options.fade_secs.unwrap_or_default(); 2])
    }

    /// Hands the faded clip to `use_block` with the rate and the channels of `format`.
    fn shaped(
        &mut self,
        clip: &Clip,
        format: Format,
        progress: &Progress,
        mut use_block: impl FnMut(&mut [f64]) -> Result<()>,
    ) -> Result<()> {
        let source_channels = self.reader.recording().runs()[clip.run].format.channels;
        self.faded(clip, format.rate_hz, progress, |block| {
            if source_channels == format.channels {
                return use_block(block);
            }
            // Among clips with more channels, mono goes to all of them, and others leave the rest silent. In a format with
            // fewer, the channels take turns.
            let channel = |frame: &[f64], channel: usize| {
                let own = frame.iter().skip(if source_channels == 1 { 0 } else { channel }).step_by(format.channels);
                own.sum::<f64>() / (source_channels.div_ceil(format.channels) as f64).sqrt()
            };
            let frames = block.chunks_exact(source_channels);
            use_block(&mut Vec::from_iter(
                frames.flat_map(|frame| (0..format.channels).map(move |number| channel(frame, number))),
            ))
        })
    }

    /// Whether its gain depends on its levels.
    fn needs_measuring(&self, clip: &Clip, format: Format) -> bool {
        let is_float = clip.format(self.reader.recording()).encoding.is_float();
        let has_ceiling = !format.encoding.is_float() || self.options.format == ClipFormat::Opus;
        let could_clip = has_ceiling && (is_float || self.could_overshoot(clip, format));
        self.options.peak_db.is_some() || self.options.loudness_lufs.is_some() || could_clip
    }

    /// The linear gain that normalises the clip, if the options ask for that, or else keeps it from clipping in
    /// `format`. What it measures goes to `spool`.
    fn gain(&mut self, clip: &Clip, format: Format, mut spool: Option<&mut Spool>, progress: &Progress) -> Result<f64> {
        let mut meter = Meter::new(format, self.options.loudness_lufs.is_some());
        self.shaped(clip, format, progress, |block| {
            meter.add(block);
            spool.as_mut().map_or(Ok(()), |spool| spool.add(block))
        })?;
        let Levels { peak, loudness_lufs } = meter.finish();
        if let Some((wanted_lufs, lufs)) = self.options.loudness_lufs.zip(loudness_lufs) {
            let most_db = self.options.peak_db.unwrap_or(PEAK.default) - 20.0 * peak.log10();
            if most_db < wanted_lufs - lufs - 0.5 {
                let reached_lufs = lufs + most_db;
                self.warn_of_clip(clip, &format!("reaches only {reached_lufs:.0} LUFS, since its peak allows no more"));
            }
            return Ok(10f64.powf(most_db.min(wanted_lufs - lufs) / 20.0));
        }
        if self.options.loudness_lufs.is_some() {
            self.warn_of_clip(clip, "is too quiet to have a loudness, and was left at its level");
            return Ok(1.0);
        }
        Ok(match self.options.peak_db {
            Some(db) if peak > 0.0 => 10f64.powf(db / 20.0) / peak,
            None if peak > 1.0 => {
                let db = text::number(20.0 * peak.log10());
                self.warn_of_clip(clip, &format!("was turned down by {db} dB, or it would have clipped"));
                peak.recip()
            }
            _ => 1.0,
        })
    }

    fn warn_of_clip(&mut self, clip: &Clip, what: &str) {
        let recording = self.reader.recording();
        let secs = clip.span(recording).start_secs;
        let start = recording.place_text(secs, 3).unwrap_or_else(|| text::time(secs, 3));
        self.warn(format!("the clip at {start} {what}"));
    }

    /// Hands the resampled clip to `use_block`, in its band and with its fades.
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
        let fades = Fades::fitted(self.fades_secs(clip).map(|secs| secs * f64::from(rate_hz)), frames as f64);
        let filter = self.options.is_in_band.then(|| BandPass::new(clip.segment.band_hz, rate_hz));
        let mut filters = filter.map_or(Vec::new(), |filter| vec![filter; channels]);
        let mut done = 0;
        self.resampled(clip, rate_hz, |block| {
            progress.report(done as f64, frames as f64)?;
            for frame in block.chunks_exact_mut(channels) {
                for (sample, filter) in frame.iter_mut().zip(&mut filters) {
                    // One damaged float would silence all that follows.
                    *sample = filter.run(if sample.is_finite() { *sample } else { 0.0 });
                }
                let gain = fades.gain([done, frames - 1 - done].map(|frames| frames as f64));
                if gain < 1.0 {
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

        let isolation = self.options.isolation.map(|(wanted, reduction_db)| Isolation {
            wanted,
            reduction_db,
            span: Some(clip.segment.span),
            band_hz: clip.segment.box_band_hz(false).filter(|_| clip.segment.is_box),
        });
        let mut source = ClipReader::new(recording, clip, isolation);
        let recording = Arc::clone(recording);
        if source_rate_hz == rate_hz {
            let block_frames = BLOCK_SAMPLES / channels;
            for first in clip.frames.clone().step_by(block_frames) {
                let mut block = vec![0.0; (clip.frames.end - first).min(block_frames as u64) as usize * channels];
                source.read(&mut self.reader, first, &mut block, &mut self.warnings)?;
                use_block(&mut block)?;
            }
            return Ok(());
        }
        let from_hz = source_rate_hz as usize;
        let to_hz = rate_hz as usize;
        let chunk_frames = FILTER_FRAMES * from_hz.div_ceil(to_hz);
        let window = WindowFunction::BlackmanHarris2;
        let mut resampler = Fft::<f64>::new_custom(from_hz, to_hz, chunk_frames, 1, channels, window, FixedSync::Both)
            .map_err(|error| Error::file(&recording.path, error))?;
        let frames_in = resampler.input_frames_next();
        let frames_out = resampler.output_frames_next();
        let mut input = vec![0.0; frames_in * channels];
        let mut output = vec![0.0; frames_out * channels];
        // The filter is first fed what comes before the clip, so that the clip's edge does not ring.
        let mut frames_to_skip = frames_out + resampler.output_delay();
        let mut frames_to_give = clip.frames_at(&recording, rate_hz) as usize;
        let mut next_frame = clip.frames.start as i64 - frames_in as i64;
        while frames_to_give > 0 {
            let (silence, sound) = input.split_at_mut((-next_frame).max(0) as usize * channels);
            silence.fill(0.0);
            source.read(&mut self.reader, next_frame.max(0) as u64, sound, &mut self.warnings)?;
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
