//! The default detector: how unlike its own background each moment is. docs/detectors.md has the method.
//!
//! Lengths are counted in columns and blocks, so they scale with the hop. Times in comments are for 10 ms.

mod background;
mod surprise;

use background::Background;

use super::{Detector, Excerpt, Point};
use crate::analysis::Levels;
use crate::base::Parameter;
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::running::{Track, mean_row, sustained, with_dips_filled};
use crate::dsp::vectorised;

/// All statistics are taken on blocks of 40 ms.
const BLOCK_COLUMNS: usize = 4;
/// Running means are worked out every 2.6 s, and running quantiles every other time.
const CELL_BLOCKS: usize = 64;
/// What a prior belief weighs in a running mean.
const PRIOR_BLOCKS: f32 = 5.0;
const DEFAULT_THRESHOLD: f32 = 5.0;

const BRIEF_BLOCKS: usize = 2;
const LASTING_BLOCKS: usize = 12;
/// Brief surprises are the commoner by chance, so they count for less.
const BRIEF_WEIGHT: f32 = 0.8;
/// At the default threshold a segment goes on while one block is this surprising…
const REACH_OF_ONE_BLOCK: f32 = 2.5;
/// …or this many are surprising at all on average, none counting for more than the cap.
const REACH_BLOCKS: usize = 6;
const REACH_CAP: f32 = 4.0;
const WIDEST_DIP_BLOCKS: usize = 5;

/// A hush is a drop of this much in most bands, or of so many times their usual drop, for 0.6 s.
const HUSH_DB: f32 = 7.0;
const HUSH_SPREADS: f32 = 2.5;
const HUSH_BLOCKS: usize = 8;
const HUSH_REACH: f32 = 1.3;
const LONGEST_FADE_BLOCKS: usize = 750;

pub static ADAPTIVE: Detector = Detector {
    name: "adaptive",
    label: "Adaptive",
    summary: "Marks whatever stands out from the recording's own background, with its whole decay.",
    threshold: Parameter {
        label: "Threshold",
        unit: "×",
        help: "How many times the background's own fluctuation a sound must stand out by. Lower finds more.",
        range: 0.5..=200.0,
        default: DEFAULT_THRESHOLD as f64,
    },
    version: 1,
    is_standardised: false,
    margin_columns: (background::REACH_BLOCKS + surprise::REACH_BLOCKS + CELL_BLOCKS) * BLOCK_COLUMNS,
    grid_columns: 2 * CELL_BLOCKS * BLOCK_COLUMNS,
    measure,
};

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let mut blocks = block_levels(excerpt.levels);
    let background = Background::of(&blocks);
    let is_silent: Vec<bool> = blocks.iter().map(background::is_digital_silence).collect();
    background.subtract_from(&mut blocks);
    let [brief, lasting] =
        [BRIEF_BLOCKS, LASTING_BLOCKS].map(|span| surprise::over(span, &blocks, &background.is_quiet));
    let reaches = reaches(&brief);
    let hushes = hushes(&blocks, &background.is_quiet, &is_silent);
    let mut points = Vec::with_capacity(excerpt.core.len());
    for block in excerpt.core.start / BLOCK_COLUMNS..excerpt.core.end.div_ceil(BLOCK_COLUMNS) {
        let (before, first) = (reaches[block.saturating_sub(1)], block * BLOCK_COLUMNS);
        let is_attack = reaches[block] > 2.0 * before && reaches[block] > DEFAULT_THRESHOLD / 2.0;
        let attack = first
            + if is_attack {
                columns_before_attack(&excerpt.levels[first..], &background.mean_db.at(block))
            } else {
                0
            };
        let score = larger(BRIEF_WEIGHT * brief[block], lasting[block]).max(hushes[block].score);
        let columns = first.max(excerpt.core.start)..(first + BLOCK_COLUMNS).min(excerpt.core.end);
        points.extend(columns.map(|column| Point {
            score,
            reach: if column < attack { before } else { reaches[block] }.max(hushes[block].reach),
        }));
    }
    points
}

vectorised! {
    /// Bands far under the loudest are floored: there, a codec's flicker is huge in decibels but inaudible.
    fn block_levels(levels: &[Levels]) -> Vec<PerBand> {
        let mut blocks = Vec::with_capacity(levels.len().div_ceil(BLOCK_COLUMNS));
        for columns in levels.chunks(BLOCK_COLUMNS) {
            let mut bands = mean_row(columns.iter().map(Levels::band_powers));
            let floor = 1e-7 * columns.iter().map(Levels::peak_power).fold(0.0, larger);
            bands.iter_mut().for_each(|band| *band = db_from_power(*band + floor));
            blocks.push(bands);
        }
        blocks
    }
}

/// Squared, so that the level at which segments end follows the root of the threshold: raising the
/// threshold drops weak sounds long before it clips the decays of strong ones.
fn reaches(brief: &[f32]) -> Vec<f32> {
    let capped: Vec<f32> = brief.iter().map(|surprise| surprise.min(REACH_CAP)).collect();
    let reach =
        |(lasting, brief): (f32, &f32)| DEFAULT_THRESHOLD * lasting.max(brief / REACH_OF_ONE_BLOCK).max(0.0).powi(2);
    let reaches: Vec<f32> = sustained(&capped, REACH_BLOCKS).into_iter().zip(brief).map(reach).collect();
    with_dips_filled(&reaches, WIDEST_DIP_BLOCKS)
}

/// Finds a start to the column: the first that is half as far over the background as the attack gets.
fn columns_before_attack(levels: &[Levels], background_db: &PerBand) -> usize {
    let excess = |levels: &Levels| {
        levels
            .band_powers()
            .iter()
            .zip(background_db)
            .map(|(&power, db)| larger(db_from_power(power) - db, 0.0).powi(2))
            .sum::<f32>()
            .sqrt()
    };
    let excesses: Vec<f32> = levels.iter().take(2 * BLOCK_COLUMNS).map(excess).collect();
    let half = excesses.iter().copied().fold(0.0, larger) / 2.0;
    excesses.iter().take(BLOCK_COLUMNS).take_while(|&&excess| excess < half).count()
}

fn hushes(excess_db: &[PerBand], is_quiet: &[bool], is_silent: &[bool]) -> Vec<Point> {
    let drops: Vec<f32> = excess_db.iter().map(background::broad_drop_db).collect();
    let spread = Track::local_mean(
        is_quiet,
        CELL_BLOCKS,
        surprise::SPREAD_CELLS,
        |block| [drops[block].powi(2)],
        (|_| [1.0], PRIOR_BLOCKS),
    );
    let mut depths: Vec<f32> = drops
        .iter()
        .enumerate()
        .map(|(block, drop)| drop / HUSH_DB.max(HUSH_SPREADS * spread.at(block)[0].sqrt()))
        .collect();
    // Quiet at the very start or end is a fade or padding, not something that happened.
    let silence = |depths: &mut dyn Iterator<Item = &mut f32>| {
        depths.take(LONGEST_FADE_BLOCKS).take_while(|depth| **depth > 0.25).for_each(|depth| *depth = 0.0)
    };
    silence(&mut depths.iter_mut());
    silence(&mut depths.iter_mut().rev());
    // Nor is there anything to hear in a dropout.
    depths.iter_mut().zip(is_silent).filter(|(_, is_silent)| **is_silent).for_each(|(depth, _)| *depth = 0.0);
    let point = |(lasting, depth): (f32, &f32)| Point {
        score: DEFAULT_THRESHOLD * lasting,
        reach: DEFAULT_THRESHOLD * HUSH_REACH * depth,
    };
    sustained(&depths, HUSH_BLOCKS).into_iter().zip(&depths).map(point).collect()
}

/// The mean of each band and its two neighbours.
#[inline(always)]
fn pooled_in_threes(bands: &PerBand) -> PerBand {
    let mut padded = [bands[0]; BANDS + 2];
    padded[1..=BANDS].copy_from_slice(bands);
    padded[BANDS + 1] = bands[BANDS - 1];
    std::array::from_fn(|band| (padded[band] + padded[band + 1] + padded[band + 2]) * (1.0 / 3.0))
}
