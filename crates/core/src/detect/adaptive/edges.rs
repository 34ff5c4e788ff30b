//! A sound's edges: how far it extends from where it was detected.
//!
//! The sound's spectrum, taken from its clear parts, is the template of a matched filter that finds its faint parts. So
//! a call's last weak notes count, and a crackle or a wave beside it does not.

use super::constants::{BRIEF_BLOCKS, DECAY, DEFAULT_THRESHOLD, USUAL_DECAY_DB};
use super::covariance::BackgroundCovariance;
use crate::analysis::Levels;
use crate::detect::Excerpt;
use crate::detect::blocks::BLOCK_COLUMNS;
use crate::dsp::bands::{BANDS, PerBand, dot, sum_of};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::running::{add_scaled, highest_near, sustained, with_dips_filled};
use crate::dsp::vectorised;

/// A block contributes to the templates of the blocks within 2 s, with a weight that grows as its score goes through
/// this range.
const TEMPLATE_SCORES: std::ops::Range<f32> = 2.0..5.0;
const TEMPLATE_RADIUS_BLOCKS: usize = 50;
/// A template is clipped here, so that it shows which bands a sound occupies rather than where it is loudest.
const MAX_TEMPLATE_DB: f32 = 15.0;
/// A filter output of this many standard deviations counts as a surprise of 1.
const DEVIATIONS_PER_SURPRISE: f32 = 2.0;

/// At the default threshold, a segment grows through a single block that is this surprising.
const SINGLE_BLOCK_SURPRISE: f32 = 2.0;
/// A segment also grows through this many blocks whose mean surprise is 1, with each capped at `SUSTAINED_CAP`.
const SUSTAINED_BLOCKS: usize = 6;
const SUSTAINED_CAP: f32 = 4.0;
/// From 1.6 s before to 2.4 s after a sound that scores more than this, edges need more evidence, and near a weaker one
/// less: the ear, too, lets go of a loud sound's tail sooner.
const ORDINARY_SCORE: f32 = 10.0;
/// `ORDINARY_SCORE` doubles for each step of this size that the decay setting is over its default. Otherwise a higher
/// setting would soon have no effect.
const DOUBLING_DECAY_DB: f64 = 10.0;
const NEAR_BLOCKS_BEFORE: usize = 60;
const NEAR_BLOCKS_AFTER: usize = 40;
/// The limits of the divisor that a nearby sound's strength applies to the reach.
const STRICTNESS_RANGE: std::ops::RangeInclusive<f32> = 0.6..=10.0;
const WIDEST_DIP_BLOCKS: usize = 8;

/// A decay is measured from the loudest moment of the last 2.4 s and the next 0.5 s.
const PEAK_BLOCKS_BEFORE: usize = 60;
const PEAK_BLOCKS_AFTER: usize = 12;
/// A reach under the lowest possible threshold: no segment can include such a block.
const NEGLIGIBLE_REACH: f32 = 0.25;

/// How many blocks on each side can affect an edge.
pub const CONTEXT_BLOCKS: usize =
    TEMPLATE_RADIUS_BLOCKS + SUSTAINED_BLOCKS + 2 * WIDEST_DIP_BLOCKS + PEAK_BLOCKS_BEFORE + 2;

/// For each block, the highest threshold at which a segment can grow through it.
///
/// Squared, so that the level at which segments end follows the root of the threshold: raising the
/// threshold drops weak sounds long before it clips the decays of strong ones.
pub fn reaches(excerpt: &Excerpt, covariance: &BackgroundCovariance, brief: &[f32], scores: &[f32]) -> Vec<f32> {
    let surprises = matched_filter_surprises(excerpt, covariance, brief, scores);
    let capped: Vec<f32> = surprises.iter().map(|surprise| surprise.min(SUSTAINED_CAP)).collect();
    let ordinary_score = ORDINARY_SCORE
        * ((excerpt.params.own.number(&DECAY) - USUAL_DECAY_DB).max(0.0) / DOUBLING_DECAY_DB).exp2() as f32;
    // A dip between two clear sounds is neither smoothed over nor filled, but left for the kernel size to judge.
    let is_between_clear_sounds = |block: usize| {
        let sides = [(WIDEST_DIP_BLOCKS, 0), (0, WIDEST_DIP_BLOCKS)];
        sides.into_iter().all(|(before, after)| highest_near(brief, block, before, after) > DEFAULT_THRESHOLD)
    };
    let reach = |(block, lasting): (usize, f32)| {
        let strictness = highest_near(scores, block, NEAR_BLOCKS_BEFORE, NEAR_BLOCKS_AFTER) / ordinary_score;
        let is_pause = lasting > surprises[block] && is_between_clear_sounds(block);
        let evidence = if is_pause { surprises[block] } else { lasting.max(surprises[block] / SINGLE_BLOCK_SURPRISE) };
        DEFAULT_THRESHOLD * evidence.max(0.0).powi(2)
            / strictness.clamp(*STRICTNESS_RANGE.start(), *STRICTNESS_RANGE.end())
    };
    let reaches: Vec<f32> = sustained(&capped, SUSTAINED_BLOCKS).into_iter().enumerate().map(reach).collect();
    let unless_pause = |(block, filled): (usize, f32)| {
        if filled > reaches[block] && is_between_clear_sounds(block) { reaches[block] } else { filled }
    };
    with_dips_filled(&reaches, WIDEST_DIP_BLOCKS).into_iter().enumerate().map(unless_pause).collect()
}

vectorised! {
    /// Each block's surprise through a matched filter whose template comes from the clear blocks nearby. Without enough
    /// of those, it is the block's `brief` surprise.
    ///
    /// A block, and the neighbours that share its sound, never contribute to its template, or noise would match itself.
    fn matched_filter_surprises(
        excerpt: &Excerpt,
        covariance: &BackgroundCovariance,
        brief: &[f32],
        scores: &[f32],
    ) -> Vec<f32> {
        let mut clear_blocks = Vec::new();
        for (block, score) in scores.iter().enumerate().filter(|(_, score)| **score > TEMPLATE_SCORES.start) {
            let excess_db = excerpt.background.excess_db_around(block, BRIEF_BLOCKS);
            let spectrum = excess_db.map(|db| db.clamp(0.0, MAX_TEMPLATE_DB));
            clear_blocks.push((block, score.min(TEMPLATE_SCORES.end) - TEMPLATE_SCORES.start, spectrum));
        }
        let mut surprises = brief.to_vec();
        for (block, surprise) in surprises.iter_mut().enumerate() {
            let mut spectrum = [0.0; BANDS];
            let mut total = 0.0;
            let first = clear_blocks.partition_point(|(source, ..)| source + TEMPLATE_RADIUS_BLOCKS < block);
            for (source, weight, source_spectrum) in
                clear_blocks[first..].iter().take_while(|(source, ..)| *source <= block + TEMPLATE_RADIUS_BLOCKS)
            {
                if source.abs_diff(block) > BRIEF_BLOCKS {
                    let weight =
                        weight * (1.0 - source.abs_diff(block) as f32 / (TEMPLATE_RADIUS_BLOCKS + 1) as f32).powi(2);
                    add_scaled(&mut spectrum, source_spectrum, weight);
                    total += weight;
                }
            }
            if total > 1.0 {
                let filter = covariance.whitener(block).apply(&spectrum);
                *surprise = dot(&filter, &covariance.white[block])
                    / larger(dot(&filter, &filter), 1e-6).sqrt()
                    / DEVIATIONS_PER_SURPRISE;
            }
        }
        surprises
    }

    /// For each column, whether it lies more than the decay setting under the loudest sound near it. Only the values
    /// for the excerpt's core are meaningful.
    pub fn has_died_away(excerpt: &Excerpt, reaches: &[f32]) -> Vec<bool> {
        let mut powers = vec![0.0; excerpt.levels.len()];
        let relevant_blocks = (excerpt.core.start / BLOCK_COLUMNS).saturating_sub(PEAK_BLOCKS_BEFORE + 1)
            ..excerpt.core.end / BLOCK_COLUMNS + PEAK_BLOCKS_AFTER + 2;
        let is_needed = |block: usize| relevant_blocks.contains(&block) && reaches[block] > NEGLIGIBLE_REACH;
        for (block, powers) in powers.chunks_mut(BLOCK_COLUMNS).enumerate().filter(|&(block, _)| is_needed(block)) {
            let background = excerpt.background.resting_level_db(block).map(power_from_db);
            for (power, levels) in powers.iter_mut().zip(&excerpt.levels[block * BLOCK_COLUMNS..]) {
                let mut over = levels.band_powers();
                add_scaled(&mut over, &background, -1.0);
                *power = sum_of(&over, |over| larger(over, 0.0));
            }
        }
        let smooth = |column: usize| powers[column.saturating_sub(1)..powers.len().min(column + 2)].iter().sum();
        let powers: Vec<f32> = (0..powers.len()).map(smooth).collect();
        let peaks: Vec<f32> =
            powers.chunks(BLOCK_COLUMNS).map(|powers| powers.iter().copied().fold(0.0, larger)).collect();
        let share = power_from_db(-excerpt.params.own.number(&DECAY) as f32);
        let mut has_died = Vec::with_capacity(powers.len());
        for (block, powers) in powers.chunks(BLOCK_COLUMNS).enumerate() {
            let min_power = if peaks[block] > 0.0 {
                share * highest_near(&peaks, block, PEAK_BLOCKS_BEFORE, PEAK_BLOCKS_AFTER)
            } else {
                0.0
            };
            has_died.extend(powers.iter().map(|&power| power < min_power));
        }
        has_died
    }
}

/// Places an attack to the column. Counts the columns at the start of `levels`, up to one block, before the first that
/// is half as far over the background as the attack gets.
pub fn columns_before_attack(levels: &[Levels], background_db: &PerBand) -> usize {
    let excess = |levels: &Levels| {
        let bands = levels.band_powers().into_iter().zip(background_db);
        bands.map(|(power, db)| larger(db_from_power(power) - db, 0.0).powi(2)).sum::<f32>().sqrt()
    };
    let excesses: Vec<f32> = levels.iter().take(2 * BLOCK_COLUMNS).map(excess).collect();
    let half = excesses.iter().copied().fold(0.0, larger) / 2.0;
    excesses.iter().take(BLOCK_COLUMNS).take_while(|&&excess| excess < half).count()
}
