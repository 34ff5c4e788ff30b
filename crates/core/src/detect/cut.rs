//! Turns a curve into segments. This is all that runs while a slider moves, so it must be quick on a day's curve.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::curve::BLOCK_COLUMNS;
use super::search::Search;
use super::{Curve, Rule, SegmentShape};
use crate::base::frame_priority::give_way;
use crate::base::{Region, Span};

/// The longest run that is comfortable to listen to: 12 s at a hop of 10 ms, or `AUDITION_KERNELS` kernel sizes if that
/// is more.
const AUDITION_COLUMNS: usize = 1200;
const AUDITION_KERNELS: usize = 12;

/// The settings that turn a curve into segments.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub rule: Rule,
    pub threshold: f64,
    pub kernel_secs: f64,
    pub shortest_secs: f64,
    pub longest_secs: Option<f64>,
    /// Keep only so many of the strongest.
    pub top: Option<NonZeroUsize>,
}

/// A segment that a cut found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detection {
    pub span: Span,
    /// The curve's peak in the segment, which is the height of threshold at which it would vanish. A section between
    /// boundaries has the height of the boundary that opens it; the first section has that of the one that closes it.
    pub strength: f32,
    /// The lowest and highest frequency, if it is a box.
    pub band_hz: Option<[f32; 2]>,
}

impl Detection {
    /// One at `span` that is as strong as the strongest of `detections` in it, or has a strength of 0.
    pub fn over(span: Span, detections: &[Self]) -> Self {
        let within = detections.iter().filter(|detection| detection.span.overlaps(span));
        Self::new(span, within.map(|detection| detection.strength).fold(0.0, f32::max))
    }

    pub fn new(span: Span, strength: f32) -> Self {
        Self { span, strength, band_hz: None }
    }

    pub fn region(&self) -> Region {
        Region { span: self.span, band_hz: self.band_hz.map_or([None; 2], |band_hz| band_hz.map(Some)) }
    }
}

impl Cut {
    /// The segments of `curve`: in order of start, inside the recording, and none across a break or a time left out.
    /// Only boxes overlap.
    pub fn apply(self, curve: &Curve) -> Vec<Detection> {
        let mut detections = Vec::new();
        self.refill(curve, &mut detections);
        detections
    }

    /// Replaces the contents of `detections` with the result of [`Self::apply`]. It reuses the vector's memory, since
    /// fresh pages would cost a good part of a frame.
    pub fn refill(self, curve: &Curve, detections: &mut Vec<Detection>) {
        detections.clear();
        if curve.params.detector.shape == SegmentShape::Boxes {
            curve.notes.cut(self, curve.hop_secs, detections);
        } else {
            self.add_disjoint(curve, detections);
        }
        if let Some(top) = self.top.map(usize::from).filter(|&top| top < detections.len()) {
            let earlier = |a: &Detection, b: &Detection| a.span.start_secs.total_cmp(&b.span.start_secs);
            detections.select_nth_unstable_by(top, |a, b| b.strength.total_cmp(&a.strength).then(earlier(a, b)));
            detections.truncate(top);
            detections.sort_unstable_by(earlier);
        }
    }

    fn add_disjoint(self, curve: &Curve, detections: &mut Vec<Detection>) {
        let limit = curve.limit(self.rule, self.threshold);
        let columns_in = |secs: f64| (secs / curve.hop_secs + 1e-9) as usize;
        let longest_columns = self.longest_secs.map_or(usize::MAX, |secs| columns_in(secs).max(1));
        let shortest_columns = (self.shortest_secs / curve.hop_secs - 1e-9).ceil() as usize;
        let mut search = Search::new(curve, limit);
        let heights = curve.heights(self.rule);
        for (&stretch, &shift_secs) in curve.stretches.iter().zip(&curve.stretch_shifts_secs) {
            let mut add = |mut remaining: Range<usize>, boundary: Option<usize>| {
                while !remaining.is_empty() {
                    give_way();
                    let part_columns =
                        remaining.start..end_of_first_part(curve, remaining.clone(), shortest_columns..longest_columns);
                    let span =
                        Span::new(part_columns.start as f64 * curve.hop_secs, part_columns.end as f64 * curve.hop_secs)
                            .shifted(shift_secs)
                            .within(stretch);
                    remaining.start = part_columns.end;
                    if span.length_secs() >= self.shortest_secs - 1e-9 {
                        let peak = curve.peak_code(boundary.map_or(part_columns, |column| column..column + 1));
                        detections.push(Detection::new(span, heights(peak) as f32));
                    }
                }
            };
            match curve.params.detector.shape {
                SegmentShape::Sections => {
                    for (index, section) in sections(curve, limit, curve.columns_in(stretch)).into_iter().enumerate() {
                        add(section.clone(), Some(if index == 0 { section.end } else { section.start }));
                    }
                }
                _ => {
                    let columns = curve.columns_in(stretch);
                    let kernel_columns = columns_in(self.kernel_secs);
                    let wanted_columns = match self.longest_secs {
                        Some(_) => longest_columns,
                        None => audition_columns(columns_in(stretch.length_secs()), kernel_columns),
                    };
                    curve.split_points.for_each_part(columns, kernel_columns, |part| {
                        search.for_each_joined(part, kernel_columns, |run| {
                            split_at_pauses(curve, limit, run, wanted_columns, &mut |columns| add(columns, None))
                        })
                    });
                }
            }
        }
    }
}

/// How long a run may be before it is split at its pauses. It grows with the kernel size, since a wide
/// kernel asks for long segments, and shrinks in a short recording, where a run would be the recording again.
fn audition_columns(stretch_columns: usize, kernel_columns: usize) -> usize {
    let in_kernels = kernel_columns * AUDITION_KERNELS;
    let usual = in_kernels.max(AUDITION_COLUMNS);
    if in_kernels > AUDITION_COLUMNS { usual } else { (stretch_columns * 3 / 4).clamp(usual / 2, usual) }
}

/// Splits `run` into parts of up to `wanted_columns`, as far as it has pauses to split at, and calls `take` with each.
fn split_at_pauses(
    curve: &Curve,
    limit: u16,
    mut run: Range<usize>,
    wanted_columns: usize,
    take: &mut impl FnMut(Range<usize>),
) {
    while let Some(pause) = curve.split_points.pause_in(run.clone(), wanted_columns)
        && let Some([first, rest]) = Search::split(curve, limit, run.clone(), pause)
    {
        split_at_pauses(curve, limit, first, wanted_columns, take);
        run = rest;
    }
    take(run);
}

/// The sections of `columns` between the boundaries that are over `limit`. Without such a boundary nothing has
/// happened, and there is no section.
fn sections(curve: &Curve, limit: u16, columns: Range<usize>) -> Vec<Range<usize>> {
    let from_first = &curve.boundaries[curve.boundaries.partition_point(|&column| column <= columns.start)..];
    let inside = from_first.iter().copied().take_while(|&column| column < columns.end);
    let edges: Vec<usize> = [columns.start]
        .into_iter()
        .chain(inside.filter(|&column| curve.reaches()[column] > limit))
        .chain([columns.end])
        .collect();
    edges.windows(2).filter(|_| edges.len() > 2).map(|pair| pair[0]..pair[1]).collect()
}

/// Where the first segment in `columns` ends, given the shortest and longest `lengths` in columns. That is their end if
/// they are not too long, and otherwise the weakest column that leaves no very short part.
#[inline]
fn end_of_first_part(curve: &Curve, columns: Range<usize>, lengths: Range<usize>) -> usize {
    if columns.len() <= lengths.end {
        return columns.end;
    }
    let min_columns = lengths.start.max(lengths.end / 3).max(1);
    let latest = (columns.start + lengths.end).min(columns.end.saturating_sub(min_columns));
    let candidates = columns.start + min_columns..latest + 1;
    let blocks = candidates.start.div_ceil(BLOCK_COLUMNS)..candidates.end / BLOCK_COLUMNS;
    let weakest_block = blocks.rev().min_by_key(|&block| curve.block_floors[block]);
    let candidates = weakest_block.map_or(candidates, |block| block * BLOCK_COLUMNS..(block + 1) * BLOCK_COLUMNS);
    candidates.rev().min_by_key(|&column| curve.reaches()[column]).unwrap_or(columns.start + lengths.end)
}
