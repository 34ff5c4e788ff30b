//! RMS, centroid, flux and flatness of one of three spectra, as at 22,050 Hz with a hop of 512.
//!
//! Nothing is resampled: the windows have the same length in time, and the bins stop at the same frequency.

use crate::analysis::{Analysis, ReadProblems, Scanner};
use crate::base::{Progress, Result, Span, parallel};
use crate::dsp::{hz_from_mel, mel_from_hz};
use crate::songs::SongsMethod;

pub const FRAMES_PER_SEC: usize = 43;
const TOP_HZ: f64 = 11_025.0;
const WINDOW_SECS: f64 = 2048.0 / 22_050.0;
const MEL_BANDS: usize = 128;
const C1_HZ: f64 = 32.703;
const OCTAVES: usize = 7;
/// A window of this many periods resolves neighbouring semitones.
const PERIODS: f64 = 17.0;
const FRAMES_PER_JOB: usize = 10 * FRAMES_PER_SEC;

/// RMS, spectral centroid in hertz, spectral flux and spectral flatness.
pub type Frame = [f32; 4];

/// Triangular filters that share one STFT window.
struct FilterBank {
    window_secs: f64,
    /// Whether a filter gives its power, as the mel spectrum's do, and not its magnitude.
    gives_power: bool,
    /// In frames: a long window is moved on only this often.
    stride: usize,
    /// Each filter's lower edge, centre and upper edge.
    bins_hz: Vec<[f64; 3]>,
}

fn banks(method: SongsMethod) -> Vec<FilterBank> {
    let triangles = |count: usize, hz: &dyn Fn(f64) -> f64| {
        (0..count).map(|bin| [0.0, 1.0, 2.0].map(|edge| hz(bin as f64 + edge))).collect()
    };
    let whole = |bins_hz| {
        vec![FilterBank { window_secs: WINDOW_SECS, gives_power: method == SongsMethod::Mel, stride: 1, bins_hz }]
    };
    let octave = |octave: usize| {
        let low_hz = C1_HZ * f64::from(1 << octave);
        let window_secs = (PERIODS / low_hz).max(1.0 / FRAMES_PER_SEC as f64);
        let stride = ((window_secs * FRAMES_PER_SEC as f64 / 4.0) as usize).max(1);
        FilterBank {
            window_secs,
            gives_power: false,
            stride,
            bins_hz: triangles(12, &|bin| low_hz * ((bin - 1.0) / 12.0).exp2()),
        }
    };
    match method {
        SongsMethod::Cqt => (0..OCTAVES).map(octave).collect(),
        SongsMethod::Mel => {
            whole(triangles(MEL_BANDS, &|bin| hz_from_mel(mel_from_hz(TOP_HZ) * bin / (MEL_BANDS + 1) as f64)))
        }
        _ => whole(triangles(1023, &|bin| bin * TOP_HZ / 1024.0)),
    }
}

impl FilterBank {
    /// Each filter's value at `frame`, scaled so that white noise gives all the same. Where a triangle is narrower than the FFT's bins are apart, it interpolates
    /// linearly between them.
    fn magnitudes(&self, scanner: &mut Scanner, frame: usize) -> Vec<f32> {
        let secs = (frame as f64 + self.stride as f64 / 2.0) / FRAMES_PER_SEC as f64;
        let stft = scanner.stft_frame(Span::new(secs, secs), self.window_secs);
        let bins_per_hz = (stft.power.len() - 1) as f64 / stft.top_hz;
        let magnitude = |edges_hz: &[f64; 3]| {
            let [low, centre, high] = edges_hz.map(|hz| (hz * bins_per_hz) as f32);
            let below = (centre - low).max(1.0);
            let above = (high - centre).max(1.0);
            let weight = |bin: f32| (1.0 + (bin - centre) / below).min(1.0 - (bin - centre) / above).max(0.0);
            let bins = (centre - below) as usize + 1..stft.power.len().min((centre + above) as usize + 1);
            let power = bins.map(|bin| weight(bin as f32) * stft.power[bin]).sum::<f32>();
            let power_per_hz = power * bins_per_hz as f32 / below.midpoint(above);
            if self.gives_power { power_per_hz } else { power_per_hz.sqrt() }
        };
        self.bins_hz.iter().map(magnitude).collect()
    }
}

pub fn frames(analysis: &Analysis, method: SongsMethod, progress: &Progress) -> Result<(Vec<Frame>, ReadProblems)> {
    let banks = &banks(method);
    let count = (analysis.recording.duration_secs() * FRAMES_PER_SEC as f64).ceil() as usize;
    let centres_hz = &Vec::from_iter(banks.iter().flat_map(|bank| &bank.bins_hz).map(|edges| edges[1] as f32));
    let new_worker = || {
        let mut scanner = analysis.scanner();
        move |job: usize| {
            // One frame more at the front, for the first flux.
            let job_frames = (job * FRAMES_PER_JOB).saturating_sub(1)..count.min((job + 1) * FRAMES_PER_JOB);
            let mut spectra = vec![Vec::new(); job_frames.len()];
            for bank in banks {
                for (first, spectra) in job_frames.clone().step_by(bank.stride).zip(spectra.chunks_mut(bank.stride)) {
                    let magnitudes = bank.magnitudes(&mut scanner, first);
                    spectra.iter_mut().for_each(|spectrum| spectrum.extend_from_slice(&magnitudes));
                }
            }
            let frame = |at: usize| features_of(&spectra[at], &spectra[at.saturating_sub(1)], centres_hz);
            ((job.min(1)..job_frames.len()).map(frame).collect::<Vec<_>>(), scanner.take_problems())
        }
    };
    let mut frames = Vec::new();
    let mut problems = ReadProblems::default();
    parallel::for_each_in_order(count.div_ceil(FRAMES_PER_JOB), 4, new_worker, |_, (job_frames, job_problems)| {
        frames.extend(job_frames);
        problems.absorb(job_problems);
        progress.report(frames.len() as f64, count as f64)
    })?;
    Ok((frames, problems))
}

/// The features of one spectrum. `before` is the previous frame's, for the flux.
fn features_of(spectrum: &[f32], before: &[f32], centres_hz: &[f32]) -> Frame {
    // The flux of a power spectrum goes with the fourth power of the level, which is too small for an `f32`.
    const SCALE: f64 = 1e6;
    let value = |bin: usize| SCALE * f64::from(spectrum[bin]) + 1e-12;
    let mean = |term: &dyn Fn(usize) -> f64| (0..spectrum.len()).map(term).sum::<f64>() / spectrum.len() as f64;
    let mean_square = mean(&|bin| value(bin).powi(2));
    [
        mean_square.sqrt(),
        mean(&|bin| value(bin) * f64::from(centres_hz[bin])) / mean(&value),
        mean(&|bin| (SCALE * f64::from(spectrum[bin] - before[bin])).powi(2)),
        (2.0 * mean(&|bin| f64::from((value(bin) as f32).ln()))).exp() / mean_square,
    ]
    .map(|feature| feature as f32)
}
