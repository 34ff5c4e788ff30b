//! `chorus`: a box in time and frequency for each sound, where several sound at once.
//!
//! The spectrogram over its floor is divided into *notes*, and notes that seem to come from one source are *linked*.
//! The cut then joins them into boxes. Lengths are counted in blocks; times in comments are for a hop of 10 ms.

mod boxes;
mod links;
mod notes;
mod stored;

pub(super) use boxes::Notes;
pub use boxes::hides;
use notes::WEAKEST_NOTE_DB;
pub(super) use stored::{Note, note_code_count, note_codes};

use super::band_floors::{FloorWindow, block_levels_db};
use super::blocks::{BLOCK_COLUMNS, GRID_BLOCKS};
use super::{Detector, Excerpt, Measure, Point, SegmentShape, Step, Threshold};
use crate::analysis::Levels;
use crate::base::Parameter;
use crate::dsp::bands::PerBand;
use crate::dsp::running::highest;

/// A voice's notes lie about as many hertz apart whether it is low or high, so the bands widen only slowly.
const KNEE_HZ: f64 = 2000.0;
/// The floor is this quantile of 20 s each way.
const FLOOR_QUANTILE: f32 = 0.25;
const FLOOR_WINDOW: FloorWindow = FloorWindow { step: GRID_BLOCKS, radius: 500 };
/// A band whose background flutters must rise further: by this share of the gap between its floor and its
/// `LOWER_QUANTILE` quantile, up to `WIDEST_GAP_DB`.
const FLUTTER_SHARE: f32 = 0.5;
const LOWER_QUANTILE: f32 = 0.05;
const WIDEST_GAP_DB: f32 = 4.0;
/// Deeper dips under the floor would cut a sound in two when it is smoothed.
const DEEPEST_DIP_DB: f32 = 3.0;

const CONTEXT_BLOCKS: usize = FLOOR_WINDOW.radius + FLOOR_WINDOW.step + notes::CONTEXT_BLOCKS + links::CONTEXT_BLOCKS;
/// How many columns on each side can affect a note.
pub(super) const MARGIN_COLUMNS: usize = CONTEXT_BLOCKS * BLOCK_COLUMNS;

pub static CHORUS: Detector = Detector {
    label: "Chorus",
    summary: "Draws a box in time and frequency around each sound, even where several overlap.",
    shape: SegmentShape::Boxes,
    threshold: Threshold::Fixed(Parameter {
        label: "Threshold",
        unit: "dB",
        help: "How far a box's strongest note must rise over the noise floor. Lower finds more.",
        range: WEAKEST_NOTE_DB as f64..=60.0,
        default: 10.0,
    }),
    threshold_hint: "How far sounds must stand out; lower finds more",
    kernel_hint: "Joins a voice's notes that are closer than this",
    is_drawn_linear: true,
    knee_hz: KNEE_HZ,
    steps: &[Step::Background, Step::Excess],
    ..Detector::marking("chorus", Measure::Notes(measure))
};

/// The curve of the excerpt's core, which is its highest band over the floor, and the notes that start in it.
fn measure(excerpt: &Excerpt) -> (Vec<Point>, Vec<Note>) {
    let excess_db = excess_db(excerpt);
    let smoothed_db = notes::smoothed(&excess_db);
    let core = excerpt.core.start.div_ceil(BLOCK_COLUMNS)..excerpt.core.end.div_ceil(BLOCK_COLUMNS);
    let with_earlier = core.start.saturating_sub(links::REACH_BLOCKS)..core.end;
    let found = notes::starting_in(&smoothed_db, with_earlier, excerpt.first_in_run / BLOCK_COLUMNS);
    let first = found.partition_point(|note| note.blocks.start < core.start);
    let note = |(note, links): (&notes::Patch, u64)| {
        let column = |block: usize| excerpt.first_column + excerpt.levels.len().min(block * BLOCK_COLUMNS);
        let own_blocks = note.own_blocks(&excess_db);
        Note {
            hill_column: column(note.blocks.start),
            columns: column(own_blocks.start)..column(own_blocks.end),
            band_hz: [excerpt.layout.edges_hz(note.bands.start)[0], excerpt.layout.edges_hz(note.bands.end - 1)[1]]
                .map(|hz| hz as f32),
            strength_db: note.peak_db,
            links,
        }
    };
    let points = excerpt.core.clone().map(|column| Point::mark(highest(&smoothed_db[column / BLOCK_COLUMNS])));
    (points.collect(), found[first..].iter().zip(links::of(&found, first, &excess_db)).map(note).collect())
}

/// How far each band of each block is over its floor.
fn excess_db(excerpt: &Excerpt) -> Vec<PerBand> {
    let block = |columns: &[Levels]| {
        let powers: [PerBand; BLOCK_COLUMNS] = std::array::from_fn(|at| columns[at % columns.len()].band_powers());
        block_levels_db(&powers)
    };
    let mut blocks: Vec<PerBand> = excerpt.levels.chunks(BLOCK_COLUMNS).map(block).collect();
    let [floors_db, lower_db] =
        [FLOOR_QUANTILE, LOWER_QUANTILE].map(|share| FLOOR_WINDOW.floors_db(&blocks, &excerpt.layout, share));
    for (block, bands) in blocks.iter_mut().enumerate() {
        for ((db, floor_db), lower_db) in bands.iter_mut().zip(floors_db.at(block)).zip(lower_db.at(block)) {
            *db =
                (*db - floor_db).max(-DEEPEST_DIP_DB) - FLUTTER_SHARE * (floor_db - lower_db).clamp(0.0, WIDEST_GAP_DB);
        }
    }
    blocks
}
