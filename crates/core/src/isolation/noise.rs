//! What the background sounds like near a sound: each bin's usual level, and how much that fluctuates.

use std::ops::Range;

use super::mask::{CONTEXT_FRAMES, LASTING, Mask, SCALES};
use super::spectra::Spectra;
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::smoothed;
use crate::dsp::statistics::quantiles_by_lane;

/// Lengths are in STFT frames; times in comments are for the usual window.
///
/// The background is heard for 3 s on each side. More would let a changing one mislead.
const SIDE_FRAMES: i64 = 260;
/// It keeps clear of the sound's attack and its decay.
const CLEAR_FRAMES: [i64; 2] = [4, 21];
/// Under 0.5 s around a sound tell too little.
const MIN_FRAMES_AROUND: i64 = 44;
/// A sliding profile is taken again every 6 s.
const SLIDING_STEP_FRAMES: i64 = 512;
const SLIDING_SIDE_FRAMES: i64 = 128;
/// Neighbouring frames overlap, so about this many, evenly spread, tell as much as all.
const SAMPLED_FRAMES: usize = 140;
/// The fluctuation is the gap between the median and this quantile, which other sounds do not reach.
const LOW_SHARE: f32 = 0.15;
/// A wider gap means that sounds fill half of the time. The median is then taken to lie this far over the low quantile:
/// around the sound, and among its own moments.
const WIDEST_GAPS_DB: [f32; 2] = [5.0, 3.0];
const SMOOTHED_BINS: usize = 9;
/// The power of digital silence. It keeps the ratios finite.
const LEAST_POWER: f32 = 1e-17;
const LANES: usize = 32;

pub struct NoiseProfile {
    /// The STFT frames that it is for.
    frames: Range<i64>,
    pub usual_powers: Vec<f32>,
    /// By smoothing, each bin's median level over `usual_powers`.
    pub usual_levels_db: [Vec<f32>; SCALES],
    pub fluctuations_db: Vec<f32>,
}

impl NoiseProfile {
    /// The profile of what lies around a sound that has these first and last STFT frames, unless that is too little.
    pub fn around(sound_frames: [f64; 2], spectra: &mut Spectra) -> Option<Self> {
        let [first, last] = sound_frames.map(|frame| frame as i64);
        let sides = [first - SIDE_FRAMES..first - CLEAR_FRAMES[0], last + CLEAR_FRAMES[1]..last + SIDE_FRAMES]
            .map(|side| inside_run(side, spectra));
        let frames_around = sides.iter().map(|side| (side.end - side.start).max(0)).sum::<i64>();
        (frames_around >= MIN_FRAMES_AROUND).then(|| Self::of(&sides, i64::MIN..i64::MAX, WIDEST_GAPS_DB[0], spectra))
    }

    /// The profile of the quieter moments near STFT frame `frame`. It takes a steady sound for background.
    pub fn sliding(frame: i64, spectra: &mut Spectra) -> Self {
        let whole = spectra.whole_stft_frames();
        let first = frame.clamp(0, (whole.end - 1).max(0)) / SLIDING_STEP_FRAMES * SLIDING_STEP_FRAMES;
        let served = first.min(frame)
            ..(first + SLIDING_STEP_FRAMES).max(frame + SLIDING_STEP_FRAMES * i64::from(frame >= whole.end));
        let heard = inside_run(first - SLIDING_SIDE_FRAMES..first + SLIDING_STEP_FRAMES + SLIDING_SIDE_FRAMES, spectra);
        Self::of(&[heard], served, WIDEST_GAPS_DB[1], spectra)
    }

    /// Takes on the values of `ceiling` in each bin in which that is quieter.
    pub fn limit_to(&mut self, ceiling: &Self) {
        for (bin, &power) in ceiling.usual_powers.iter().enumerate() {
            if power < self.usual_powers[bin] {
                self.usual_powers[bin] = power;
                self.fluctuations_db[bin] = ceiling.fluctuations_db[bin];
                for (levels_db, ceiling_db) in self.usual_levels_db.iter_mut().zip(&ceiling.usual_levels_db) {
                    levels_db[bin] = ceiling_db[bin];
                }
            }
        }
    }

    pub fn serves(&self, frame: i64) -> bool {
        self.frames.contains(&frame)
    }

    /// The first STFT frame after those that it serves.
    pub fn end_frame(&self) -> i64 {
        self.frames.end
    }

    fn of(stretches: &[Range<i64>], frames: Range<i64>, widest_gap_db: f32, spectra: &mut Spectra) -> Self {
        let bins = spectra.bins();
        let powers = Vec::from_iter(
            stretches.iter().map(|frames| Vec::from_iter(frames.clone().map(|frame| spectra.at(frame).powers))),
        );
        let step = (powers.iter().map(Vec::len).sum::<usize>() / SAMPLED_FRAMES).max(1);
        let contexts = powers.iter().flat_map(|rows| rows.windows(2 * CONTEXT_FRAMES + 1).step_by(step));
        let contexts = Vec::from_iter(contexts.map(|rows| Vec::from_iter(rows.iter().map(Vec::as_slice))));
        let mean_db = |rows: &Vec<&[f32]>| {
            let mut sums = vec![0.0; bins];
            rows.iter().for_each(|row| sums.iter_mut().zip(*row).for_each(|(sum, power)| *sum += power));
            Vec::from_iter(sums.into_iter().map(|sum| db_from_power(sum / rows.len() as f32)))
        };
        let usual = |rows: &[Vec<f32>]| -> [Vec<f32>; 2] {
            let [medians_db, lows_db] = [0.5, LOW_SHARE].map(|share| quantiles_by_bin(rows, bins, share));
            let gaps_db =
                Vec::from_iter(medians_db.iter().zip(&lows_db).map(|(median, low)| (median - low).min(widest_gap_db)));
            [lows_db.iter().zip(&gaps_db).map(|(low, gap)| low + gap).collect(), gaps_db]
        };
        let [usual_db, _] = usual(&Vec::from_iter(contexts.iter().map(mean_db)));
        // With no whole window to go by, all is taken for sound.
        let power = |db: &f32| if contexts.is_empty() { LEAST_POWER } else { power_from_db(*db).max(LEAST_POWER) };
        let unsmoothed = Vec::from_iter(usual_db.iter().map(power));
        let mean_of_three = |bin: usize| unsmoothed[bin.saturating_sub(1)..bins.min(bin + 2)].iter().sum::<f32>() / 3.0;
        let usual_powers = Vec::from_iter((0..bins).map(mean_of_three));
        let mut mask = Mask::new(bins);
        let mut levels_db: [Vec<Vec<f32>>; SCALES] = Default::default();
        for context in &contexts {
            mask.measure(context, &usual_powers);
            levels_db.iter_mut().zip(&mask.levels_db).for_each(|(rows, row)| rows.push(row.clone()));
        }
        let by_scale = levels_db.map(|rows| usual(&rows).map(|values| smoothed(&values, SMOOTHED_BINS)));
        let fluctuations_db = by_scale[LASTING][1].clone();
        Self { frames, usual_powers, usual_levels_db: by_scale.map(|[usual_db, _]| usual_db), fluctuations_db }
    }
}

/// Those of the STFT frames `frames` whose windows lie wholly in the run.
fn inside_run(frames: Range<i64>, spectra: &Spectra) -> Range<i64> {
    let whole = spectra.whole_stft_frames();
    frames.start.max(whole.start)..frames.end.min(whole.end)
}

/// Each bin's quantile over `rows`, or 0 if there are none.
fn quantiles_by_bin(rows: &[Vec<f32>], bins: usize, share: f32) -> Vec<f32> {
    if rows.is_empty() {
        return vec![0.0; bins];
    }
    let lanes_from = |first: usize| {
        let lanes = |row: &Vec<f32>| -> [f32; LANES] { std::array::from_fn(|lane| row[(first + lane).min(bins - 1)]) };
        quantiles_by_lane(&Vec::from_iter(rows.iter().map(lanes)), share)
    };
    (0..bins).step_by(LANES).flat_map(lanes_from).take(bins).collect()
}
