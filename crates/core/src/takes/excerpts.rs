//! Proposes offsets by sliding excerpts of one take's activity along another's.

use std::ops::Range;

use num_complex::Complex32;
use realfft::RealFftPlanner;
use serde::{Deserialize, Serialize};

use super::activity::{Activity, ROWS_PER_SEC, secs_from_rows};
use crate::dsp::running::running_sums;

const FFT_SIZE: usize = 2048;
const EXCERPT_ROWS: usize = 20 * ROWS_PER_SEC;
/// An excerpt is compared in this many bands: those in which most happens.
const EXCERPT_BANDS: usize = 24;
/// A long take has an excerpt for each minute, up to this many, besides its two ends.
const MAX_INNER_EXCERPTS: usize = 4;
const SHORTEST_OVERLAP_ROWS: usize = 2 * ROWS_PER_SEC;
/// Noise scores about this much.
const MIN_SCORE: f32 = 0.15;
/// An offset is worth checking if it scores this much, or if it scores this many times as much as the next best.
const CLEAR_SCORE: f32 = 0.8;
const CLEAR_LEAD: f32 = 1.5;
/// Each excerpt proposes up to this many offsets in a take, since its best may be a repeat.
const PROPOSALS_PER_EXCERPT: usize = 2;
/// Offsets that are closer than this are one.
const SAME_OFFSET_ROWS: usize = 12;

/// An offset at which two takes may hold the same sound.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Proposal {
    /// A row of the excerpt's take, in the middle of what matched.
    pub row: usize,
    /// Added to `row`, it gives the row of the other take.
    pub lag_rows: isize,
    /// The correlation, times the square root of the seconds that it was measured over.
    pub score: f32,
}

pub struct Excerpt {
    first_row: usize,
    /// Its bands, each with the FFT of its values.
    spectra: Vec<(usize, Vec<Complex32>)>,
    /// The running sums of its rows' energies in those bands.
    energy_sums: Vec<f64>,
}

fn spectrum_of(planner: &mut RealFftPlanner<f32>, values: &[f32]) -> Vec<Complex32> {
    let fft = planner.plan_fft_forward(FFT_SIZE);
    let mut input = values.to_vec();
    let mut output = fft.make_output_vec();
    input.resize(FFT_SIZE, 0.0);
    fft.process(&mut input, &mut output).expect("the buffers fit the plan");
    output
}

/// The running sums of the squares of `bands`, each of which has `rows` values.
fn energy_sums<'a>(rows: usize, bands: impl Iterator<Item = &'a Vec<f32>>) -> Vec<f64> {
    let mut energies = vec![0.0; rows];
    bands.for_each(|band| energies.iter_mut().zip(band).for_each(|(energy, value)| *energy += value * value));
    running_sums(&energies)
}

impl Excerpt {
    fn of(activity: &Activity, rows: Range<usize>, planner: &mut RealFftPlanner<f32>) -> Self {
        let mut bands = Vec::from_iter(0..activity.bands.len());
        bands.sort_by_cached_key(|&band| std::cmp::Reverse(activity.energy(band, rows.clone()) as u64));
        bands.truncate(EXCERPT_BANDS);
        let values_of =
            |&band: &usize| Vec::from_iter(activity.bands[band][rows.clone()].iter().map(|&value| f32::from(value)));
        let values = Vec::from_iter(bands.iter().map(values_of));
        Self {
            first_row: rows.start,
            energy_sums: energy_sums(rows.len(), values.iter()),
            spectra: bands
                .into_iter()
                .zip(&values)
                .map(|(band, values)| (band, spectrum_of(planner, values)))
                .collect(),
        }
    }

    /// A few excerpts that stand for a take: its two ends, of which one lies in any longer take that it overlaps, and
    /// the busiest stretches between them.
    pub fn sample_of(activity: &Activity) -> Vec<Self> {
        let last_start = activity.rows().saturating_sub(EXCERPT_ROWS);
        let count = MAX_INNER_EXCERPTS.min(activity.rows() / (3 * EXCERPT_ROWS));
        let energy = |&start: &usize| {
            (0..activity.bands.len()).map(|band| activity.energy(band, start..start + EXCERPT_ROWS) as u64).sum::<u64>()
        };
        let busiest = |part: usize| {
            (last_start * part / count..last_start * (part + 1) / count).step_by(EXCERPT_ROWS / 2).max_by_key(energy)
        };
        let mut starts = Vec::from_iter([0].into_iter().chain((0..count).filter_map(busiest)).chain([last_start]));
        starts.dedup();
        let mut planner = RealFftPlanner::new();
        let rows = |start: usize| start..activity.rows().min(start + EXCERPT_ROWS);
        starts.into_iter().map(|start| Self::of(activity, rows(start), &mut planner)).collect()
    }

    /// Excerpts that cover a take, one after another. Each lasts ten seconds, or twenty in a take of over ten minutes.
    pub fn covering(activity: &Activity) -> Vec<Self> {
        let length = if activity.rows() > 30 * EXCERPT_ROWS { EXCERPT_ROWS } else { EXCERPT_ROWS / 2 };
        let mut planner = RealFftPlanner::new();
        let starts = (0..activity.rows()).step_by(length);
        starts.map(|start| Self::of(activity, start..activity.rows().min(start + length), &mut planner)).collect()
    }

    fn rows(&self) -> usize {
        self.energy_sums.len() - 1
    }
}

/// For each of `excerpts`, the best places for it in `activity`. `is_cancelled` is asked now and then.
pub fn proposals(excerpts: &[&Excerpt], activity: &Activity, is_cancelled: impl Fn() -> bool) -> Vec<Vec<Proposal>> {
    const SHIFTS: usize = FFT_SIZE - EXCERPT_ROWS;
    let mut planner = RealFftPlanner::new();
    let inverse = planner.plan_fft_inverse(FFT_SIZE);
    let mut correlation = inverse.make_output_vec();
    let mut all = vec![Vec::new(); excerpts.len()];
    let end_row = activity.rows() as isize;
    let block_starts = (SHORTEST_OVERLAP_ROWS as isize - EXCERPT_ROWS as isize..end_row).step_by(SHIFTS);
    for block_start in block_starts.take_while(|_| !excerpts.is_empty() && !is_cancelled()) {
        let block_of = |band: &Vec<i8>| {
            let value = |row: isize| band.get(row as usize).map_or(0.0, |&value| f32::from(value));
            Vec::from_iter((block_start..block_start + FFT_SIZE as isize).map(value))
        };
        let block = Vec::from_iter(activity.bands.iter().map(block_of));
        let spectra = Vec::from_iter(block.iter().map(|values| spectrum_of(&mut planner, values)));
        for (excerpt, found) in excerpts.iter().zip(&mut all) {
            let shared_bands = || excerpt.spectra.iter().filter(|(band, _)| *band < block.len());
            let mut cross = inverse.make_input_vec();
            for (band, spectrum) in shared_bands() {
                cross.iter_mut().zip(spectrum).zip(&spectra[*band]).for_each(|((sum, a), b)| *sum += a.conj() * b);
            }
            inverse.process(&mut cross, &mut correlation).expect("the buffers fit the plan");
            let block_sums = energy_sums(FFT_SIZE, shared_bands().map(|(band, _)| &block[*band]));
            let proposal = |shift: usize| {
                let start = block_start + shift as isize;
                let [first, end] = [-start, end_row - start].map(|row| row.clamp(0, excerpt.rows() as isize) as usize);
                let energies = (excerpt.energy_sums[end] - excerpt.energy_sums[first])
                    * (block_sums[shift + end] - block_sums[shift + first]);
                (end - first >= SHORTEST_OVERLAP_ROWS && correlation[shift] > 0.0 && energies > 1e6).then(|| Proposal {
                    row: excerpt.first_row + first.midpoint(end),
                    lag_rows: start - excerpt.first_row as isize,
                    score: correlation[shift] / FFT_SIZE as f32
                        * (secs_from_rows((end - first) as f64) / energies).sqrt() as f32,
                })
            };
            let is_peak =
                |&shift: &usize| correlation[shift] >= correlation[shift + 1].max(correlation[shift.saturating_sub(1)]);
            found.extend(
                (0..SHIFTS).filter(is_peak).filter_map(proposal).filter(|proposal| proposal.score >= MIN_SCORE),
            );
            keep_best(found, PROPOSALS_PER_EXCERPT);
        }
    }
    all
}

/// The offsets that are worth checking, of all that a take's excerpts propose in another take.
pub fn promising(mut proposals: Vec<Proposal>) -> Vec<Proposal> {
    keep_best(&mut proposals, 2);
    let next_best = proposals.get(1).map_or(MIN_SCORE, |second| second.score);
    proposals.retain(|proposal| proposal.score >= CLEAR_SCORE.min(CLEAR_LEAD * next_best));
    proposals
}

/// Keeps the best `count` of `proposals` that have different offsets, the best first.
pub fn keep_best(proposals: &mut Vec<Proposal>, count: usize) {
    proposals.sort_by(|a, b| b.score.total_cmp(&a.score));
    for proposal in std::mem::take(proposals) {
        let is_new = proposals.iter().all(|kept| kept.lag_rows.abs_diff(proposal.lag_rows) > SAME_OFFSET_ROWS);
        proposals.extend((is_new && proposals.len() < count).then_some(proposal));
    }
}
