//! The features that tell music from applause and talk at any gain: notes persist, and beats recur.

use std::array::from_fn;
use std::collections::VecDeque;
use std::ops::Range;

use super::texture::Texture;
use crate::analysis::{Analysis, Levels, ReadProblems, Scanner};
use crate::base::{Progress, Result, Span, parallel};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::db_from_power;
use crate::dsp::features::{cosine_coefficient, pitch_class};
use crate::dsp::running::{add_scaled, around, mean_row, smoothed, within_reach};
use crate::dsp::statistics::Moments;

/// The length of a step, the unit of time in which songs are found.
pub const STEP_SECS: f64 = 0.48;
const COLUMNS_PER_STEP: usize = 48;
/// How many STFT frames are taken in each step.
const FRAMES_PER_STEP: usize = 3;
const HOP_SECS: f64 = STEP_SECS / FRAMES_PER_STEP as f64;
/// The STFT window, long enough to resolve the notes of a chord.
const WINDOW_SECS: f64 = 0.27;
/// Spectra are put on this grid, whatever the file's rate.
const BIN_HZ: f64 = 3.6;
const BINS: usize = 1115;
/// The low, middle and high register, in bins.
const REGISTERS: [Range<usize>; 3] = [14..140, 140..560, 560..BINS];
const NOTE_BINS: Range<usize> = 14..560;
/// A bin is measured against the mean of this many bins around it.
const NEIGHBOUR_BINS: usize = 25;
/// How far apart, in STFT frames, spectra are compared. At the first lag, two windows no longer overlap.
const LAG_FRAMES: [usize; 2] = [2, 4];
const ONSET_BANDS: [Range<usize>; 4] = [0..6, 6..16, 16..28, 28..38];
const MAX_ROOM_SAMPLES: usize = 1000;
const HUM_REACH_BINS: usize = 3;
/// The beat periods that are tried, in pairs of columns: 0.24 to 2.2 s.
const BEAT_LAGS: Range<usize> = 12..110;
pub const BEAT_LAG_COUNT: usize = BEAT_LAGS.end - BEAT_LAGS.start;
const RHYTHM_STEPS: usize = 13;
pub const TIMBRE_COEFFICIENTS: usize = 11;

/// The features of one step of [`STEP_SECS`].
#[derive(Clone)]
pub struct Step {
    /// For each register: how much of its fine spectrum is still there after each lag, and how peaked it is.
    pub notes: [[f32; 3]; 3],
    pub chroma: [f32; 12],
    /// Cepstral coefficients: the level, and the spectrum's broad shape.
    pub timbre: [f32; TIMBRE_COEFFICIENTS],
    /// For each group of bands: the mean of its onset strength, and the logarithm of its standard deviation.
    pub onsets: [[f32; 2]; 4],
    /// The autocorrelation of the onset strength at each of [`BEAT_LAGS`].
    pub beats: [f32; BEAT_LAG_COUNT],
    pub texture: Texture,
}

/// The features of a whole recording. Each list has one entry for each step.
pub struct Cues {
    pub steps: Vec<Step>,
    /// How well the fine spectrum of the two lower registers persists, up to 1.
    pub harmony: Vec<f32>,
    /// How well the onsets recur at the best beat period, up to about 1.
    pub rhythm: Vec<f32>,
}

pub fn listen(analysis: &Analysis, progress: &Progress) -> Result<(Cues, ReadProblems)> {
    let room = learn_room(analysis, &progress.part(0.0..0.1))?;
    let mut steps = Vec::new();
    let mut onset_strengths = Vec::new();
    let mut problems = ReadProblems::default();
    let mut waiting_notes = VecDeque::new();
    let mut waiting_levels = Vec::new();
    let mut recent = Vec::new();
    let mut before_db = None;
    let notes = |scanner: &mut Scanner, chunk: usize| {
        let columns = analysis.columns_of_chunk(chunk);
        notes_of(scanner, columns.start.div_ceil(COLUMNS_PER_STEP)..columns.end.div_ceil(COLUMNS_PER_STEP), &room)
    };
    analysis.for_each_chunk(0..analysis.chunk_count(), notes, |chunk, levels, notes, chunk_problems| {
        problems.absorb(chunk_problems);
        waiting_notes.extend(notes);
        onset_strengths.extend(levels.iter().map(|levels| onset_strength(levels, &mut recent)));
        waiting_levels.extend(levels);
        let whole = waiting_levels.len() / COLUMNS_PER_STEP * COLUMNS_PER_STEP;
        for levels in waiting_levels[..whole].chunks(COLUMNS_PER_STEP) {
            let (notes, chroma) = waiting_notes.pop_front().expect("a step's notes come with its first column");
            let levels_db = mean_row(levels.iter().map(Levels::band_powers)).map(|power| db_from_power(power + 1e-14));
            let timbre = from_fn(|order| cosine_coefficient(&levels_db[..ONSET_BANDS[3].end], order));
            let step_strengths: &[[f32; 4]] = &onset_strengths[steps.len() * COLUMNS_PER_STEP..][..COLUMNS_PER_STEP];
            let onsets = from_fn(|group| {
                let moments = Moments::of(step_strengths.iter().map(|strengths| strengths[group]));
                [moments.mean() as f32, (moments.deviation() as f32 + 0.05).ln()]
            });
            let texture = Texture::of(levels, &levels_db, &before_db.replace(levels_db).unwrap_or(levels_db));
            steps.push(Step { notes, chroma, timbre, onsets, texture, beats: [0.0; BEAT_LAG_COUNT] });
        }
        waiting_levels.drain(..whole);
        progress.part(0.1..1.0).report(chunk as f64, analysis.chunk_count() as f64)
    })?;
    let harmony =
        smoothed(&steps.iter().map(|step| f32::midpoint(step.notes[0][0], step.notes[1][0])).collect::<Vec<_>>(), 2);
    let rhythm = rhythm(&onset_strengths, &mut steps);
    Ok((Cues { steps, harmony, rhythm }, problems))
}

/// The fine spectrum at `secs`: each bin's magnitude over its neighbours' mean, less 1, once the `room` is taken out.
/// Also gives the sum of the magnitudes.
fn fine_spectrum(scanner: &mut Scanner, secs: f64, room: &Room) -> (Vec<f32>, f32) {
    let frame = scanner.stft_frame(Span::new(secs, secs), WINDOW_SECS);
    let scale = BIN_HZ * (frame.power.len() - 1) as f64 / frame.top_hz;
    let magnitude = |(bin, room): (usize, &f32)| {
        (frame.power.get((bin as f64 * scale).round() as usize).unwrap_or(&0.0).sqrt() + 1e-12) / room
    };
    let mut magnitudes: Vec<f32> = room.gains.iter().enumerate().map(magnitude).collect();
    room.hum_bins.iter().for_each(|&bin| magnitudes[bin] = magnitudes[bin.saturating_sub(2 * HUM_REACH_BINS + 1)]);
    let peaks = magnitudes
        .iter()
        .zip(smoothed(&magnitudes, NEIGHBOUR_BINS))
        .map(|(magnitude, usual)| magnitude / usual.max(1e-13) - 1.0);
    (peaks.collect(), magnitudes.iter().sum())
}

fn norm(values: &[f32]) -> f32 {
    (values.iter().map(|value| value * value).sum::<f32>() + 1e-3).sqrt()
}

fn cosine_similarity(a: &[f32], b: &[f32]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>() / (norm(a) * norm(b))
}

/// The parts of the spectrum that persist like notes, but belong to the venue.
struct Room {
    /// The hall's resonances, learnt from the least tonal tenth of the recording.
    gains: Vec<f32>,
    /// The bins around each tone that stands out in most of the quietest tenth of the recording.
    hum_bins: Vec<usize>,
}

/// Learns the room from spectra that are spread evenly over the recording.
fn learn_room(analysis: &Analysis, progress: &Progress) -> Result<Room> {
    let duration_secs = analysis.recording.duration_secs();
    let flat = Room { gains: vec![1.0; BINS], hum_bins: Vec::new() };
    let mut samples = Vec::new();
    let count = MAX_ROOM_SAMPLES.min((duration_secs / STEP_SECS) as usize);
    let new_worker = || {
        let mut scanner = analysis.scanner();
        let flat = &flat;
        move |sample: usize| {
            let [(now, level), (later, _)] = [0, LAG_FRAMES[0]].map(|lag| {
                fine_spectrum(&mut scanner, duration_secs * sample as f64 / count as f64 + lag as f64 * HOP_SECS, flat)
            });
            (cosine_similarity(&now[NOTE_BINS], &later[NOTE_BINS]), level, now)
        }
    };
    parallel::for_each_in_order(count, 16, new_worker, |done, (persistence, level, peaks)| {
        // Digital silence says nothing of the room.
        samples.extend((norm(&peaks) > 1.0).then_some((persistence, level, peaks)));
        progress.report(done as f64, count as f64)
    })?;
    samples.sort_by(|a, b| a.1.total_cmp(&b.1));
    let quietest = &samples[..samples.len() / 10];
    let hums = Vec::from_iter(
        (0..BINS).map(|bin| 4 * quietest.iter().filter(|(.., peaks)| peaks[bin] > 1.5).count() > 3 * quietest.len()),
    );
    let hum_bins = (0..BINS).filter(|&bin| hums[around(bin, HUM_REACH_BINS + 1, BINS)].contains(&true)).collect();
    samples.sort_by(|a, b| a.0.total_cmp(&b.0));
    samples.truncate(samples.len() / 10);
    // The mean of a few would be their own noise, and bring in what it is meant to take out.
    let sample_weight = 1.0 / (samples.len() + 5) as f32;
    let gain =
        |bin: usize| (sample_weight * samples.iter().map(|(.., peaks)| (peaks[bin] + 1.01).ln()).sum::<f32>()).exp();
    Ok(Room { gains: (0..BINS).map(gain).collect(), hum_bins })
}

/// [`Step::notes`] and [`Step::chroma`] for each of `steps`.
fn notes_of(scanner: &mut Scanner, steps: Range<usize>, room: &Room) -> Vec<([[f32; 3]; 3], [f32; 12])> {
    let margin = LAG_FRAMES[1] / 2;
    let classes = Vec::from_iter(NOTE_BINS.map(|bin| pitch_class((bin as f64 * BIN_HZ) as f32)));
    let secs = |frame: usize| (frame as f64 - margin as f64 + 0.5) * HOP_SECS;
    let frames: Vec<Vec<f32>> = (steps.start * FRAMES_PER_STEP..steps.end * FRAMES_PER_STEP + 2 * margin)
        .map(|frame| fine_spectrum(scanner, secs(frame), room).0)
        .collect();
    let of_step = |step: usize| {
        let mut notes = [[0.0; 3]; 3];
        let mut chroma = [0.0; 12];
        for frame in (0..FRAMES_PER_STEP).map(|frame| margin + step * FRAMES_PER_STEP + frame) {
            for (sum, bins) in notes.iter_mut().zip(REGISTERS) {
                let [soon, late] = LAG_FRAMES.map(|lag| {
                    cosine_similarity(&frames[frame - lag / 2][bins.clone()], &frames[frame + lag / 2][bins.clone()])
                });
                add_scaled(sum, &[soon, late, norm(&frames[frame][bins]).ln()], 1.0 / FRAMES_PER_STEP as f32);
            }
            classes
                .iter()
                .zip(&frames[frame][NOTE_BINS])
                .for_each(|(&class, peak)| chroma[class] += (peak - 0.5).max(0.0).powi(2));
        }
        let total = chroma.iter().sum::<f32>() + 1e-9;
        (notes, chroma.map(|weight| weight / total))
    };
    (0..steps.len()).map(of_step).collect()
}

/// The onset strength of each group of bands: by how many decibels it has risen in three columns. `recent` holds the
/// last few columns' levels, and is updated.
fn onset_strength(levels: &Levels, recent: &mut Vec<PerBand>) -> [f32; 4] {
    let levels_db = levels.band_powers().map(|power| db_from_power(power + 1e-14));
    recent.resize(5, levels_db);
    let onset_strengths: [f32; BANDS] =
        from_fn(|band| (recent[4][band] + recent[3][band] - recent[1][band] - recent[0][band]).max(0.0) / 2.0);
    recent.remove(0);
    ONSET_BANDS.map(|bands| onset_strengths[bands.clone()].iter().sum::<f32>() / bands.len() as f32)
}

/// Fills in each step's [`Step::beats`], and gives the height of the best beat period in the seconds around each step.
fn rhythm(onset_strengths: &[[f32; 4]], steps: &mut [Step]) -> Vec<f32> {
    let normalised = |group: usize| {
        let strengths: Vec<f32> =
            onset_strengths.chunks_exact(2).map(|pair| f32::midpoint(pair[0][group], pair[1][group])).collect();
        let centred: Vec<f32> =
            strengths.iter().zip(smoothed(&strengths, 25)).map(|(strength, usual)| strength - usual).collect();
        let powers = smoothed(&centred.iter().map(|strength| strength * strength).collect::<Vec<_>>(), 150);
        centred.iter().zip(powers).map(|(strength, power)| strength / (power + 1e-3).sqrt()).collect::<Vec<f32>>()
    };
    let [a, b, c, d] = [0, 1, 2, 3].map(normalised);
    let pulses = Vec::from_iter((0..a.len()).map(|at| [a[at], b[at], c[at], d[at]]));
    let per_step = COLUMNS_PER_STEP / 2;
    let autocorrelation = |step: usize, lag: usize| {
        let first = (step * per_step).saturating_sub(lag / 2);
        let now = &pulses[first..][..per_step];
        let later = pulses.get(first + lag..).unwrap_or_default();
        now.as_flattened().iter().zip(later.as_flattened()).map(|(now, later)| now * later).sum::<f32>()
            / (4 * per_step) as f32
    };
    steps
        .iter_mut()
        .enumerate()
        .for_each(|(index, step)| step.beats = from_fn(|lag| autocorrelation(index, BEAT_LAGS.start + lag)));
    let powers = smoothed(&Vec::from_iter((0..steps.len()).map(|step| autocorrelation(step, 0))), RHYTHM_STEPS);
    let best = |index: usize| {
        let near = &steps[within_reach(index, RHYTHM_STEPS / 2, steps.len())];
        mean_row(near.iter().map(|step| step.beats)).into_iter().fold(0.0, f32::max) / powers[index].max(0.1)
    };
    (0..steps.len()).map(best).collect()
}
