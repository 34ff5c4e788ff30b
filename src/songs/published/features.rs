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
/// A window of so many periods parts neighbouring semitones.
const PERIODS: f64 = 17.0;
const FRAMES_PER_JOB: usize = 10 * FRAMES_PER_SEC;

pub type Frame = [f32; 4];

/// Bins that share a window: for each, its lower edge, centre and upper edge.
struct Bank {
    window_secs: f64,
    /// A long window is moved on only every so many frames.
    stride: usize,
    bins_hz: Vec<[f64; 3]>,
}

fn banks(method: SongsMethod) -> Vec<Bank> {
    let triangles = |count: usize, hz: &dyn Fn(f64) -> f64| {
        (0..count).map(|bin| [0.0, 1.0, 2.0].map(|edge| hz(bin as f64 + edge))).collect()
    };
    let whole = |bins_hz| vec![Bank { window_secs: WINDOW_SECS, stride: 1, bins_hz }];
    let octave = |octave: usize| {
        let low_hz = C1_HZ * f64::from(1 << octave);
        let window_secs = (PERIODS / low_hz).max(1.0 / FRAMES_PER_SEC as f64);
        let stride = ((window_secs * FRAMES_PER_SEC as f64 / 4.0) as usize).max(1);
        Bank { window_secs, stride, bins_hz: triangles(12, &|bin| low_hz * ((bin - 1.0) / 12.0).exp2()) }
    };
    match method {
        SongsMethod::Cqt => (0..OCTAVES).map(octave).collect(),
        SongsMethod::Mel => {
            whole(triangles(MEL_BANDS, &|bin| hz_from_mel(mel_from_hz(TOP_HZ) * bin / (MEL_BANDS + 1) as f64)))
        }
        _ => whole(triangles(1023, &|bin| bin * TOP_HZ / 1024.0)),
    }
}

impl Bank {
    /// With straight lines between the transform's bins where a triangle is narrower than they are apart.
    fn magnitudes(&self, scanner: &mut Scanner, frame: usize) -> Vec<f32> {
        let secs = (frame as f64 + self.stride as f64 / 2.0) / FRAMES_PER_SEC as f64;
        let look = scanner.look(Span::new(secs, secs), self.window_secs);
        let per_hz = (look.power.len() - 1) as f64 / look.top_hz;
        let magnitude = |edges_hz: &[f64; 3]| {
            let [low, centre, high] = edges_hz.map(|hz| (hz * per_hz) as f32);
            let (below, above) = ((centre - low).max(1.0), (high - centre).max(1.0));
            let weight = |bin: f32| (1.0 + (bin - centre) / below).min(1.0 - (bin - centre) / above).max(0.0);
            let bins = (centre - below) as usize + 1..look.power.len().min((centre + above) as usize + 1);
            bins.map(|bin| weight(bin as f32) * look.power[bin]).sum::<f32>().sqrt()
        };
        self.bins_hz.iter().map(magnitude).collect()
    }
}

pub fn frames(analysis: &Analysis, method: SongsMethod, progress: &Progress) -> Result<(Vec<Frame>, ReadProblems)> {
    let (banks, count) = (&banks(method), (analysis.recording.duration_secs() * FRAMES_PER_SEC as f64).ceil() as usize);
    let centres_hz = &Vec::from_iter(banks.iter().flat_map(|bank| &bank.bins_hz).map(|edges| edges[1] as f32));
    let new_worker = || {
        let mut scanner = analysis.scanner();
        move |job: usize| {
            // One frame more at the front, for the first flux.
            let own = (job * FRAMES_PER_JOB).saturating_sub(1)..count.min((job + 1) * FRAMES_PER_JOB);
            let mut spectra = vec![Vec::new(); own.len()];
            for bank in banks {
                for (first, spectra) in own.clone().step_by(bank.stride).zip(spectra.chunks_mut(bank.stride)) {
                    let magnitudes = bank.magnitudes(&mut scanner, first);
                    spectra.iter_mut().for_each(|spectrum| spectrum.extend_from_slice(&magnitudes));
                }
            }
            let frame = |at: usize| describe(&spectra[at], &spectra[at.saturating_sub(1)], centres_hz);
            ((job.min(1)..own.len()).map(frame).collect::<Vec<_>>(), scanner.take_problems())
        }
    };
    let (mut frames, mut problems) = (Vec::new(), ReadProblems::default());
    parallel::for_each_in_order(count.div_ceil(FRAMES_PER_JOB), 4, new_worker, |_, (own, own_faults)| {
        frames.extend(own);
        problems.absorb(own_faults);
        progress.report(frames.len() as f64, count as f64)
    })?;
    Ok((frames, problems))
}

fn describe(magnitudes: &[f32], before: &[f32], centres_hz: &[f32]) -> Frame {
    let mean = |term: &dyn Fn(usize) -> f32| (0..magnitudes.len()).map(term).sum::<f32>() / magnitudes.len() as f32;
    let power = mean(&|bin| magnitudes[bin].powi(2) + 1e-20);
    [
        power.sqrt(),
        mean(&|bin| magnitudes[bin] * centres_hz[bin]) / (mean(&|bin| magnitudes[bin]) + 1e-20),
        mean(&|bin| (magnitudes[bin] - before[bin]).powi(2)),
        mean(&|bin| (magnitudes[bin].powi(2) + 1e-20).ln()).exp() / power,
    ]
}
