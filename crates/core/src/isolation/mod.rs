//! A sound without its background, or the background without the sound, with no noise sample to choose.
//!
//! Each bin of the short-time spectrum gets one gain for all channels, so the stereo image and the timing stay. The
//! work streams, and holds a few seconds whatever the length.

mod mask;
mod noise;
mod profiles;
mod spectra;
#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::sync::Arc;

use mask::{CONTEXT_FRAMES, Mask};
use num_complex::Complex32;
use profiles::Profiles;
use serde::{Deserialize, Serialize};
use spectra::{OVERLAP, Spectra, Spectrum};

use crate::audio_formats::Sample;
use crate::base::{Error, Parameter, Result, Span};
use crate::recording::Recording;

pub const REDUCTION: Parameter = Parameter {
    label: "Taken out",
    unit: "dB",
    help: "How far the part that is not wanted is turned down. Less sounds more natural.",
    range: 3.0..=60.0,
    default: 30.0,
};

/// The usual window. A sound of under twice this gets half its own length, down to `SHORTEST_WINDOW_SECS`.
const WINDOW_SECS: f64 = 0.046;
const SHORTEST_WINDOW_SECS: f64 = 0.001;
/// The gain opens over this many frames before the sound, and closes over that many after it.
const OPENING_FRAMES: f64 = 4.0;
const CLOSING_FRAMES: f64 = 10.0;
/// Outside a box's band the gain closes over this many octaves.
const SKIRT_OCTAVES: f32 = 0.25;

/// Which part of the recording is wanted. Preferences hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Wanted {
    Sound,
    Background,
}

impl Wanted {
    pub const ALL: [Self; 2] = [Self::Sound, Self::Background];
    pub const ALL_AND_NONE: [Option<Self>; 3] = [None, Some(Self::Sound), Some(Self::Background)];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn label(wanted: Option<Self>) -> &'static str {
        match wanted {
            None => "As recorded",
            Some(Self::Sound) => "Sound alone",
            Some(Self::Background) => "Background",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Isolation {
    pub wanted: Wanted,
    pub reduction_db: f64,
    /// Where the sound is. All outside it is background. `None` takes whatever stands out, at any time.
    pub span: Option<Span>,
    /// The sound's band, if it is a box.
    pub band_hz: Option<[f32; 2]>,
}

/// Reads one run of a recording, isolated. Reading on from the last frame costs least.
pub struct Isolator {
    isolation: Isolation,
    spectra: Spectra,
    /// The sound's first and last STFT frame.
    sound_frames: Option<[f64; 2]>,
    band_gains: Vec<f32>,
    profiles: Profiles,
    mask: Mask,
    /// The spectra around the next STFT frame to be filtered, which is in the middle.
    context: VecDeque<Spectrum>,
    next_stft_frame: i64,
    /// Interleaved output from `first_ready` on. Only its first `ready_frames` frames have all their windows.
    output: VecDeque<f32>,
    first_ready: i64,
    ready_frames: usize,
}

impl Isolator {
    pub fn new(recording: &Arc<Recording>, run: usize, isolation: Isolation) -> Self {
        // A point says that a sound is near, and not where it ends.
        let isolation = Isolation { span: isolation.span.filter(|span| span.length_secs() > 0.0), ..isolation };
        let source = &recording.runs()[run];
        let window_secs = isolation
            .span
            .map_or(WINDOW_SECS, |span| (span.length_secs() / 2.0).clamp(SHORTEST_WINDOW_SECS, WINDOW_SECS));
        let spectra = Spectra::new(recording, run, window_secs);
        let hop_secs = source.format.secs_from_frames(spectra.hop_frames() as u64);
        let bin_hz = source.format.rate_hz as f32 / (OVERLAP * spectra.hop_frames()) as f32;
        let band_gain = |bin: usize| {
            let hz = bin as f32 * bin_hz;
            let octaves_out =
                isolation.band_hz.map_or(0.0, |[low_hz, high_hz]| (low_hz / hz.max(1.0)).max(hz / high_hz).log2());
            (1.0 - octaves_out / SKIRT_OCTAVES).clamp(0.0, 1.0)
        };
        let stft_frame = |secs: f64| (secs - source.span.start_secs) / hop_secs;
        Self {
            isolation,
            sound_frames: isolation.span.map(|span| [span.start_secs, span.end_secs].map(stft_frame)),
            band_gains: (0..spectra.bins()).map(band_gain).collect(),
            profiles: Profiles::default(),
            mask: Mask::new(spectra.bins()),
            spectra,
            context: VecDeque::new(),
            next_stft_frame: 0,
            output: VecDeque::new(),
            first_ready: i64::MIN,
            ready_frames: 0,
        }
    }

    /// Fills `samples` as [`Reader::read`](crate::recording::Reader::read) does.
    pub fn read<S: Sample>(&mut self, first_frame: u64, samples: &mut [S]) -> Result<()> {
        let channels = self.spectra.channels();
        let first_frame = first_frame as i64;
        if first_frame != self.first_ready {
            self.seek(first_frame);
        }
        for chunk in samples.chunks_mut(channels * self.spectra.hop_frames()) {
            let frames = chunk.len() / channels;
            while self.ready_frames < frames {
                self.filter_next();
            }
            chunk
                .iter_mut()
                .zip(self.output.drain(..frames * channels))
                .for_each(|(out, sample)| *out = S::from_float(sample.into()));
            self.first_ready += frames as i64;
            self.ready_frames -= frames;
        }
        self.spectra.take_failure().map_or(Ok(()), Err)
    }

    pub fn take_warnings(&mut self) -> Vec<Error> {
        self.spectra.take_warnings()
    }

    fn seek(&mut self, frame: i64) {
        let hop = self.spectra.hop_frames() as i64;
        // The first window that reaches `frame`. A window is centred on its number of hops.
        self.next_stft_frame = frame.div_euclid(hop) - OVERLAP as i64 / 2 + 1;
        self.context.clear();
        self.output.clear();
        self.ready_frames = 0;
        let unwanted = (frame - (self.next_stft_frame - OVERLAP as i64 / 2) * hop) as usize;
        while self.ready_frames < unwanted {
            self.filter_next();
        }
        self.output.drain(..unwanted * self.spectra.channels());
        self.ready_frames -= unwanted;
        self.first_ready = frame;
    }

    /// Filters one STFT frame and adds it to the output, which completes one hop.
    fn filter_next(&mut self) {
        let frame = self.next_stft_frame;
        let profile = self.profiles.at(frame, self.sound_frames, &mut self.spectra);
        while self.context.len() < 2 * CONTEXT_FRAMES + 1 {
            self.context.push_back(self.spectra.at(frame + self.context.len() as i64 - CONTEXT_FRAMES as i64));
        }
        let gate = self.sound_frames.map_or(1.0, |[first, last]| {
            (1.0 - ((first - frame as f64) / OPENING_FRAMES).max((frame as f64 - last) / CLOSING_FRAMES))
                .clamp(0.0, 1.0) as f32
        });
        let least = 10f32.powf(-self.isolation.reduction_db as f32 / 20.0);
        let shares = self.mask.sound_shares(self.context.make_contiguous(), profile);
        let shares = shares.iter().zip(&self.band_gains).map(|(share, band_gain)| share * band_gain * gate);
        let gains = match self.isolation.wanted {
            Wanted::Sound => Vec::from_iter(shares.map(|share| Complex32::from(least + (1.0 - least) * share))),
            Wanted::Background => {
                let mut random = fastrand::Rng::with_seed(frame as u64);
                let bins = shares.zip(&self.context[CONTEXT_FRAMES].powers).zip(&profile.usual_powers);
                bins.map(|((share, power), usual)| {
                    background_gain(share, least, usual / power.max(1e-6 * usual), &mut random)
                })
                .collect()
            }
        };
        let channels = self.spectra.channels();
        let hop = self.spectra.hop_frames();
        self.output.resize((self.ready_frames + OVERLAP * hop) * channels, 0.0);
        let window = &mut self.output.make_contiguous()[self.ready_frames * channels..];
        self.spectra.add_filtered(&self.context[CONTEXT_FRAMES], &gains, window);
        self.context.pop_front();
        self.ready_frames += hop;
        self.next_stft_frame += 1;
    }
}

/// The gain that takes the sound's `share` out of a bin, down to `least`. That takes the background in the bin too, so the
/// hole is filled with noise: the bin itself at a random phase, and at the background's power, which is `usual_share` of its own.
fn background_gain(share: f32, least: f32, usual_share: f32, random: &mut fastrand::Rng) -> Complex32 {
    /// Under this share a bin is left exactly as it is.
    const UNTOUCHED_SHARE: f32 = 0.1;
    /// Windows of random phase add up to half the amplitude of those that agree.
    const INCOHERENT_GAIN: f32 = 2.0;
    let kept = 1.0 - (1.0 - least) * ((share - UNTOUCHED_SHARE) / (1.0 - UNTOUCHED_SHARE)).max(0.0);
    let phase = [Complex32::ONE, Complex32::I, -Complex32::ONE, -Complex32::I][random.usize(..4)];
    kept + phase * (INCOHERENT_GAIN * ((1.0 - kept * kept) * usual_share).sqrt())
}
