//! The places where a note stands out, each with a code for the spectrogram around it.
//!
//! The patch around a point is projected on fixed random directions. The signs of some make its code. The others
//! fall into groups, and the strongest of each group together name its cell in the index. Nothing is learnt, so a
//! library never has to be indexed again as it grows. A change here needs a new library version.

use std::ops::Range;
use std::sync::LazyLock;

use xxhash_rust::xxh3::xxh3_128;

use super::whitened::{BINS, ROWS_PER_SEC, Row, mean_in_time, without_sustained};
use crate::dsp::running::within_reach;
use crate::dsp::vectorised;

const POINTS_PER_SEC: usize = 10;
/// A peak is the highest point within this many rows and bins.
const CLEARANCE: usize = 4;
const MIN_HEIGHT_DB: f32 = 0.2;

/// The patch, as offsets from the point: ±0.4 s, and an octave each way without the point's own partial, which all
/// patches share.
const PATCH_ROWS: [isize; 5] = [-8, -4, 0, 4, 8];
const PATCH_STEPS: Range<isize> = 3..25;
const PATCH_LEN: usize = PATCH_ROWS.len() * 2 * (PATCH_STEPS.end - PATCH_STEPS.start) as usize;

const CODE_BITS: usize = 64;
const GROUPS: usize = 4;
const GROUP_LEN: usize = 16;
type Projection = [f32; CODE_BITS + GROUPS * GROUP_LEN];

static DIRECTIONS: LazyLock<Vec<Projection>> = LazyLock::new(|| {
    let signs = |bits: u128| std::array::from_fn(|at| if bits >> at & 1 == 0 { 1.0 } else { -1.0 });
    (0..PATCH_LEN as u32).map(|at| signs(xxh3_128(&at.to_le_bytes()))).collect()
});

pub struct Point {
    pub row: usize,
    pub bin: usize,
    pub code: u64,
    /// Its cell in the index, and then those that it is most likely to have had before the sound was altered.
    pub cells: Vec<u32>,
}

/// The strongest peaks within `bins` in each second, in order of second. Each gets `cell_count` cells.
pub fn points_in(whitened: &[Row], bins: Range<usize>, cell_count: usize) -> Vec<Point> {
    let heights = without_sustained(&mean_in_time(whitened, 1), 10, 0.8);
    let patch_rows = without_sustained(&mean_in_time(whitened, 2), 15, 0.5);
    let is_peak = |&(row, bin): &(usize, usize)| {
        let row_heights = &heights[row];
        let height = heights[row][bin];
        let is_under = |other: &Row| other[within_reach(bin, CLEARANCE, BINS)].iter().all(|&other| other <= height);
        height > MIN_HEIGHT_DB.max(row_heights[bin - 1])
            && height >= row_heights[bin + 1]
            && heights[within_reach(row, CLEARANCE, heights.len())].iter().all(is_under)
    };
    let mut points = Vec::new();
    for first in (0..whitened.len()).step_by(ROWS_PER_SEC as usize) {
        let rows = first..whitened.len().min(first + ROWS_PER_SEC as usize);
        let mut peaks: Vec<_> = rows.flat_map(|row| bins.clone().map(move |bin| (row, bin))).filter(is_peak).collect();
        peaks.sort_by(|a, b| heights[b.0][b.1].total_cmp(&heights[a.0][a.1]));
        points.extend(peaks.into_iter().take(POINTS_PER_SEC).map(|(row, bin)| {
            let projection = project(&patch(&patch_rows, row, bin), &DIRECTIONS);
            let code = projection[..CODE_BITS].iter().fold(0, |code, &value| code << 1 | u64::from(value > 0.0));
            Point { row, bin, code, cells: likeliest_cells(&projection[CODE_BITS..], cell_count) }
        }));
    }
    points
}

fn patch(rows: &[Row], row: usize, bin: usize) -> Vec<f32> {
    let level =
        |later: isize, higher: isize| rows.get(row.checked_add_signed(later)?)?.get(bin.checked_add_signed(higher)?);
    let offsets = || PATCH_STEPS.flat_map(|step| [-3 * step / 2, 3 * step / 2]);
    PATCH_ROWS
        .iter()
        .flat_map(|&later| offsets().map(move |higher| level(later, higher).copied().unwrap_or(0.0)))
        .collect()
}

vectorised! {
    fn project(patch: &[f32], directions: &[Projection]) -> Projection {
        let mut sum = [0.0; CODE_BITS + GROUPS * GROUP_LEN];
        for (level, direction) in patch.iter().zip(directions) {
            for (sum, sign) in sum.iter_mut().zip(direction) {
                *sum += level * sign;
            }
        }
        sum
    }
}

/// The `count` best cells for `projection`, the best first. Each group gives a cell one digit: a direction and its
/// sign.
fn likeliest_cells(projection: &[f32], count: usize) -> Vec<u32> {
    let best = |mut choices: Vec<(f32, u32)>| {
        choices.sort_by(|a, b| b.0.total_cmp(&a.0));
        choices.truncate(count);
        choices
    };
    let cells = projection.chunks(GROUP_LEN).fold(vec![(0.0, 0)], |cells, group| {
        let digits =
            best((0..).zip(group).map(|(at, &value)| (value.abs(), 2 * at + u32::from(value > 0.0))).collect());
        // A pair of the nth cell and the mth digit ranks no higher than n × m, so later digits can be skipped.
        let extended = |(place, &(sum, cell)): (usize, &(f32, u32))| {
            digits
                .iter()
                .take(count / place)
                .map(move |&(size, digit)| (sum + size, cell * 2 * GROUP_LEN as u32 + digit))
        };
        best((1..).zip(&cells).flat_map(extended).collect())
    });
    cells.into_iter().map(|(_, cell)| cell).collect()
}
