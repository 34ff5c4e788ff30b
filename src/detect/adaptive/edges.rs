//! How far a sound reaches from where it was noticed.
//!
//! The sound's own spectrum, learnt from its clear parts, is the filter through which its faint parts
//! are sought. So a call's last weak notes count, and a crackle or a wave beside it does not.

use super::constants::{BRIEF_BLOCKS, DECAY, DEFAULT_THRESHOLD};
use super::covariance::BackgroundCovariance;
use crate::analysis::Levels;
use crate::detect::Excerpt;
use crate::detect::blocks::BLOCK_COLUMNS;
use crate::dsp::bands::{BANDS, PerBand, dot, sum_of};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::running::{add_scaled, highest_near, sustained, with_dips_filled};
use crate::dsp::vectorised;

/// Blocks with scores in this range teach more and more of a sound's spectrum, to those within 2 s.
const TEACHING_SCORES: std::ops::Range<f32> = 2.0..5.0;
const TEACHING_BLOCKS: usize = 50;
/// Clipped, so that the spectrum says where a sound lives rather than where it is loudest.
const MOST_TAUGHT_DB: f32 = 15.0;
/// This many deviations through the filter count as a surprise of 1.
const FILTERED_PER_SURPRISE: f32 = 2.0;

/// At the default threshold a segment goes on while one block is this surprising…
const REACH_OF_ONE_BLOCK: f32 = 2.0;
/// …or this many are surprising at all on average, none counting for more than the cap.
const SUSTAINED_BLOCKS: usize = 6;
const SUSTAINED_CAP: f32 = 4.0;
/// From 1.6 s before to 2.4 s after a sound stronger than this more is asked, and near a weaker one less: the ear, too,
/// lets go of a loud sound's tail sooner.
const ORDINARY_SCORE: f32 = 10.0;
/// That score doubles with each so much more decay than usual, or the setting would soon do nothing.
const DOUBLING_DECAY_DB: f64 = 10.0;
const NEAR_BLOCKS_BEFORE: usize = 60;
const NEAR_BLOCKS_AFTER: usize = 40;
const DEMANDS: std::ops::RangeInclusive<f32> = 0.6..=10.0;
const WIDEST_DIP_BLOCKS: usize = 8;

/// A decay is measured from the loudest moment of the last 2.4 s and the next 0.5 s.
const PEAK_BLOCKS_BEFORE: usize = 60;
const PEAK_BLOCKS_AFTER: usize = 12;
/// Under the lowest threshold, so no segment is here.
const NEGLIGIBLE_REACH: f32 = 0.25;

/// How far away a block can bear on an edge.
pub const REACH_BLOCKS: usize = TEACHING_BLOCKS + SUSTAINED_BLOCKS + 2 * WIDEST_DIP_BLOCKS + PEAK_BLOCKS_BEFORE + 2;

/// For each block, the highest threshold at which a segment can grow through it.
///
/// Squared, so that the level at which segments end follows the root of the threshold: raising the
/// threshold drops weak sounds long before it clips the decays of strong ones.
pub fn reaches(excerpt: &Excerpt, habits: &BackgroundCovariance, brief: &[f32], scores: &[f32]) -> Vec<f32> {
    let surprises = filtered(excerpt, habits, brief, scores);
    let capped: Vec<f32> = surprises.iter().map(|surprise| surprise.min(SUSTAINED_CAP)).collect();
    let ordinary_score =
        ORDINARY_SCORE * ((excerpt.method.decay_db - DECAY.default).max(0.0) / DOUBLING_DECAY_DB).exp2() as f32;
    // A dip between two clear sounds is neither smoothed over nor filled, but left for the kernel size to judge.
    let is_between_clear_sounds = |block: usize| {
        let sides = [(WIDEST_DIP_BLOCKS, 0), (0, WIDEST_DIP_BLOCKS)];
        sides.into_iter().all(|(before, after)| highest_near(brief, block, before, after) > DEFAULT_THRESHOLD)
    };
    let reach = |(block, lasting): (usize, f32)| {
        let demand = highest_near(scores, block, NEAR_BLOCKS_BEFORE, NEAR_BLOCKS_AFTER) / ordinary_score;
        let is_pause = lasting > surprises[block] && is_between_clear_sounds(block);
        let evidence = if is_pause { surprises[block] } else { lasting.max(surprises[block] / REACH_OF_ONE_BLOCK) };
        DEFAULT_THRESHOLD * evidence.max(0.0).powi(2) / demand.clamp(*DEMANDS.start(), *DEMANDS.end())
    };
    let reaches: Vec<f32> = sustained(&capped, SUSTAINED_BLOCKS).into_iter().enumerate().map(reach).collect();
    let unless_pause = |(block, filled): (usize, f32)| {
        if filled > reaches[block] && is_between_clear_sounds(block) { reaches[block] } else { filled }
    };
    with_dips_filled(&reaches, WIDEST_DIP_BLOCKS).into_iter().enumerate().map(unless_pause).collect()
}

vectorised! {
    /// Each block's surprise through the filter that its neighbours teach, or without one if they teach none.
    ///
    /// A block and those that share its sound never teach their own filter, or noise would match itself.
    fn filtered(excerpt: &Excerpt, habits: &BackgroundCovariance, brief: &[f32], scores: &[f32]) -> Vec<f32> {
        let mut lessons = Vec::new();
        for (block, score) in scores.iter().enumerate().filter(|(_, score)| **score > TEACHING_SCORES.start) {
            let excess_db = excerpt.background.excess_db_around(block, BRIEF_BLOCKS);
            let spectrum = excess_db.map(|db| db.clamp(0.0, MOST_TAUGHT_DB));
            lessons.push((block, score.min(TEACHING_SCORES.end) - TEACHING_SCORES.start, spectrum));
        }
        let mut surprises = brief.to_vec();
        for (block, surprise) in surprises.iter_mut().enumerate() {
            let (mut spectrum, mut total) = ([0.0; BANDS], 0.0);
            let first = lessons.partition_point(|lesson| lesson.0 + TEACHING_BLOCKS < block);
            for (teacher, weight, taught) in lessons[first..].iter().take_while(|lesson| lesson.0 <= block + TEACHING_BLOCKS) {
                if teacher.abs_diff(block) > BRIEF_BLOCKS {
                    let weight = weight * (1.0 - teacher.abs_diff(block) as f32 / (TEACHING_BLOCKS + 1) as f32).powi(2);
                    add_scaled(&mut spectrum, taught, weight);
                    total += weight;
                }
            }
            if total > 1.0 {
                let filter = habits.whitener(block).apply(&spectrum);
                *surprise = dot(&filter, &habits.white[block]) / larger(dot(&filter, &filter), 1e-6).sqrt() / FILTERED_PER_SURPRISE;
            }
        }
        surprises
    }

    /// For each column of the core, whether it lies further than the method's decay under the loudest sound near it.
    pub fn has_died_away(excerpt: &Excerpt, reaches: &[f32]) -> Vec<bool> {
        let mut powers = vec![0.0; excerpt.levels.len()];
        let bearing = (excerpt.core.start / BLOCK_COLUMNS).saturating_sub(PEAK_BLOCKS_BEFORE + 1)..excerpt.core.end / BLOCK_COLUMNS + PEAK_BLOCKS_AFTER + 2;
        let is_needed = |block: usize| bearing.contains(&block) && reaches[block] > NEGLIGIBLE_REACH;
        for (block, powers) in powers.chunks_mut(BLOCK_COLUMNS).enumerate().filter(|&(block, _)| is_needed(block)) {
            let background = excerpt.background.level_under_db(block).map(power_from_db);
            for (power, levels) in powers.iter_mut().zip(&excerpt.levels[block * BLOCK_COLUMNS..]) {
                let mut over = levels.band_powers();
                add_scaled(&mut over, &background, -1.0);
                *power = sum_of(&over, |over| larger(over, 0.0));
            }
        }
        let smooth = |column: usize| powers[column.saturating_sub(1)..powers.len().min(column + 2)].iter().sum();
        let powers: Vec<f32> = (0..powers.len()).map(smooth).collect();
        let peaks: Vec<f32> = powers.chunks(BLOCK_COLUMNS).map(|powers| powers.iter().copied().fold(0.0, larger)).collect();
        let (share, mut has_died) = (power_from_db(-excerpt.method.decay_db as f32), Vec::with_capacity(powers.len()));
        for (block, powers) in powers.chunks(BLOCK_COLUMNS).enumerate() {
            let least = if peaks[block] > 0.0 { share * highest_near(&peaks, block, PEAK_BLOCKS_BEFORE, PEAK_BLOCKS_AFTER) } else { 0.0 };
            has_died.extend(powers.iter().map(|&power| power < least));
        }
        has_died
    }
}

/// Finds a start to the column: the first that is half as far over the background as the attack gets.
pub fn columns_before_attack(levels: &[Levels], background_db: &PerBand) -> usize {
    let excess = |levels: &Levels| {
        let bands = levels.band_powers().into_iter().zip(background_db);
        bands.map(|(power, db)| larger(db_from_power(power) - db, 0.0).powi(2)).sum::<f32>().sqrt()
    };
    let excesses: Vec<f32> = levels.iter().take(2 * BLOCK_COLUMNS).map(excess).collect();
    let half = excesses.iter().copied().fold(0.0, larger) / 2.0;
    excesses.iter().take(BLOCK_COLUMNS).take_while(|&&excess| excess < half).count()
}
