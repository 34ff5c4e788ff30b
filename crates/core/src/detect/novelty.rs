//! Foote's novelty (2000): a checkerboard kernel slid along the diagonal of a cosine self-similarity matrix.
//!
//! The matrix is never made. Its entries are dot products of unit vectors `u`, and the kernel is the outer
//! product of one signed taper `w` with itself, so the sum under the kernel is `|Σ wᵢuᵢ|²`.

use super::{Detector, Excerpt, Measure, Point, SegmentShape, Step, Threshold};
use crate::dsp::bands::{BANDS, PerBand, direction, dot};
use crate::dsp::running::{add_scaled, around, mean_row};

/// For a wider kernel, several columns are averaged into each frame, which downsamples the matrix.
const MAX_FRAMES_EACH_WAY: usize = 32;
/// The Gaussian taper's deviation, as a share of the kernel's half width.
const TAPER: f32 = 0.5;

pub static NOVELTY: Detector = Detector {
    label: "Novelty",
    summary: "Foote's method: cuts the recording into sections, wherever what comes is unlike what went before.",
    shape: SegmentShape::Sections,
    threshold: Threshold::ByRule { default_deviations: 1.0 },
    threshold_hint: "Lower finds more boundaries",
    kernel_hint: "Wider finds longer sections",
    steps: &[Step::Similarity],
    ..Detector::marking("novelty", Measure::Levels(measure))
};

/// How many columns on each side can affect a column's novelty, for a checkerboard that is `columns` wide.
pub(super) fn margin_columns(columns: usize) -> usize {
    2 * columns
}

/// The novelty at the start of each frame. Near an end the kernel shrinks, so that both sides weigh the same.
pub(super) fn novelties(frames: &[PerBand], frames_each_way: usize) -> Vec<f32> {
    let weight = |step: usize| (-0.5 * ((step as f32 + 0.5) / (TAPER * frames_each_way as f32)).powi(2)).exp();
    let weights: Vec<f32> = (0..frames_each_way).map(weight).collect();
    let scale = 1.0 / (2.0 * weights.iter().sum::<f32>()).powi(2);
    let novelty = |frame: usize| {
        let mut sum = [0.0; BANDS];
        for ((before, after), &weight) in frames[..frame].iter().rev().zip(&frames[frame..]).zip(&weights) {
            add_scaled(&mut sum, &std::array::from_fn(|band| after[band] - before[band]), weight);
        }
        scale * dot(&sum, &sum)
    };
    (0..frames.len()).map(novelty).collect()
}

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let columns_each_way = (excerpt.params.checkerboard_columns / 2).max(1);
    let frame_columns = columns_each_way.div_ceil(MAX_FRAMES_EACH_WAY);
    let frames_each_way = (columns_each_way + frame_columns / 2) / frame_columns;
    // Frames count from the run's start, wherever the excerpt begins.
    let skipped = excerpt.first_in_run.next_multiple_of(frame_columns) - excerpt.first_in_run;
    let frames: Vec<PerBand> = excerpt.levels[skipped..]
        .chunks(frame_columns)
        .map(|levels| mean_row(levels.iter().map(|column_levels| direction(&column_levels.band_powers()))))
        .collect();
    let novelties = novelties(&frames, frames_each_way);
    // Peaks nearer than a quarter of the kernel are one boundary. Of equal peaks, the first is kept.
    let is_peak = |frame: usize| {
        let near = around(frame, frames_each_way / 2 + 2, frames.len());
        novelties[near.start..frame].iter().all(|&other| other < novelties[frame])
            && novelties[frame..near.end].iter().all(|&other| other <= novelties[frame])
    };
    let point = |column: usize| {
        let frame = (column - skipped) / frame_columns;
        let offset = (column - skipped) % frame_columns;
        let here = novelties[frame];
        let next = novelties.get(frame + 1).copied().unwrap_or_default();
        let score = here + (next - here) * offset as f32 / frame_columns as f32;
        Point::new(score, if offset == 0 && is_peak(frame) { score } else { 0.0 })
    };
    excerpt.core.clone().map(point).collect()
}
