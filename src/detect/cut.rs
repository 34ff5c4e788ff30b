//! From curve to segments. This is all that runs while a slider moves, so it must be quick on a day.

use std::num::NonZeroUsize;
use std::ops::Range;

use super::curve::BLOCK_COLUMNS;
use super::search::Search;
use super::{Curve, Kind, Rule};
use crate::base::Span;

/// A length that one would audition: 12 s at a hop of 10 ms, or so many kernels if that is more.
const AUDITION_COLUMNS: usize = 1200;
const AUDITION_KERNELS: usize = 12;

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Detection {
    pub span: Span,
    /// The curve's peak, which is the height of threshold at which the segment would vanish. A section
    /// has the height of the boundary that opens it, and the first that of the one that closes it.
    pub strength: f32,
}

impl Cut {
    /// Segments in order, disjoint, inside the recording, and none across a break or a time left out.
    pub fn apply(self, curve: &Curve) -> Vec<Detection> {
        let mut detections = Vec::new();
        self.refill(curve, &mut detections);
        detections
    }

    /// The same in memory that is already there: fresh pages would cost a good part of a frame.
    pub fn refill(self, curve: &Curve, detections: &mut Vec<Detection>) {
        detections.clear();
        let limit = curve.limit(self.rule, self.threshold);
        let columns_in = |secs: f64| (secs / curve.hop_secs + 1e-9) as usize;
        let longest_columns = self.longest_secs.map_or(usize::MAX, |secs| columns_in(secs).max(1));
        let shortest_columns = (self.shortest_secs / curve.hop_secs - 1e-9).ceil() as usize;
        let (mut search, heights) = (Search::new(curve, limit), curve.heights(self.rule));
        for &stretch in &curve.stretches {
            let mut add = |mut left: Range<usize>, boundary: Option<usize>| {
                while !left.is_empty() {
                    let own = left.start..end_of_first_part(curve, left.clone(), shortest_columns..longest_columns);
                    let span =
                        Span::new(own.start as f64 * curve.hop_secs, own.end as f64 * curve.hop_secs).within(stretch);
                    left.start = own.end;
                    if span.length_secs() >= self.shortest_secs - 1e-9 {
                        detections.push(Detection {
                            span,
                            strength: heights(curve.peak_code(boundary.map_or(own, |column| column..column + 1)))
                                as f32,
                        });
                    }
                }
            };
            match curve.method.detector.kind {
                Kind::Boundaries => {
                    for (index, section) in sections(curve, limit, curve.columns_in(stretch)).into_iter().enumerate() {
                        add(section.clone(), Some(if index == 0 { section.end } else { section.start }));
                    }
                }
                _ => {
                    let (columns, kernel_columns) = (curve.columns_in(stretch), columns_in(self.kernel_secs));
                    let wanted_columns = match self.longest_secs {
                        Some(_) => longest_columns,
                        None => audition_columns(columns_in(stretch.length_secs()), kernel_columns),
                    };
                    curve.joints.for_each_part(columns, kernel_columns, |part| {
                        search.for_each_joined(part, kernel_columns, |run| {
                            split_at_pauses(curve, limit, run, wanted_columns, |columns| add(columns, None))
                        })
                    });
                }
            }
        }
        if let Some(top) = self.top.map(usize::from).filter(|&top| top < detections.len()) {
            let earlier = |a: &Detection, b: &Detection| a.span.start_secs.total_cmp(&b.span.start_secs);
            detections.select_nth_unstable_by(top, |a, b| b.strength.total_cmp(&a.strength).then(earlier(a, b)));
            detections.truncate(top);
            detections.sort_unstable_by(earlier);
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

/// Hands over `run` in parts of up to `wanted_columns`, as far as it has pauses to split at.
#[inline]
fn split_at_pauses(
    curve: &Curve,
    limit: u16,
    mut run: Range<usize>,
    wanted_columns: usize,
    mut take: impl FnMut(Range<usize>),
) {
    while let Some(pause) = curve.joints.pause_in(run.clone(), wanted_columns)
        && let Some([first, rest]) = Search::split(curve, limit, run.clone(), pause)
    {
        take(first);
        run = rest;
    }
    take(run);
}

/// What lies between the boundaries that pass. Without any, nothing has happened, and there is no section.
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

/// All of `columns` if they are not too long. If they are, the weakest column that leaves no scrap.
#[inline]
fn end_of_first_part(curve: &Curve, columns: Range<usize>, lengths: Range<usize>) -> usize {
    if columns.len() <= lengths.end {
        return columns.end;
    }
    let least = lengths.start.max(lengths.end / 3).max(1);
    let latest = (columns.start + lengths.end).min(columns.end.saturating_sub(least));
    let choices = columns.start + least..latest + 1;
    let blocks = choices.start.div_ceil(BLOCK_COLUMNS)..choices.end / BLOCK_COLUMNS;
    let weakest_block = blocks.rev().min_by_key(|&block| curve.block_floors[block]);
    let choices = weakest_block.map_or(choices, |block| block * BLOCK_COLUMNS..(block + 1) * BLOCK_COLUMNS);
    choices.rev().min_by_key(|&column| curve.reaches()[column]).unwrap_or(columns.start + lengths.end)
}
