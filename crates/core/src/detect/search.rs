//! Finds the marked stretches of a curve, stepping over whole blocks wherever it can.

use std::ops::Range;

use super::Curve;
use super::curve::BLOCK_COLUMNS;

/// Walks along a curve. A seed is a column whose score is over `limit`.
pub struct Search<'a> {
    curve: &'a Curve,
    limit: u16,
    /// The columns that have not been searched yet.
    remaining: Range<usize>,
    /// The blocks before this one have been prefetched.
    prefetched_blocks: usize,
}

impl<'a> Search<'a> {
    pub fn new(curve: &'a Curve, limit: u16) -> Self {
        Self { curve, limit, remaining: 0..0, prefetched_blocks: 0 }
    }

    /// Calls `take` with each marked stretch in `columns`, joined with those that follow within `kernel_columns`.
    pub fn for_each_joined(
        &mut self,
        columns: Range<usize>,
        kernel_columns: usize,
        mut take: impl FnMut(Range<usize>),
    ) {
        self.remaining = columns;
        let mut next = self.next_stretch();
        while let Some(mut joined) = next {
            loop {
                joined.end = self.skip_seeds_within(kernel_columns);
                next = self.next_stretch();
                // The gap counts from the last marked column of one stretch to the first of the next.
                if next.as_ref().is_none_or(|next| next.start + 1 - joined.end > kernel_columns) {
                    break;
                }
            }
            take(joined);
        }
    }

    /// The parts of `run` on each side of a pause at `column`, trimmed to marked columns. `None` unless both sides have
    /// a seed.
    pub fn split(curve: &Curve, limit: u16, run: Range<usize>, column: usize) -> Option<[Range<usize>; 2]> {
        let is_under = |code| code <= limit;
        let is_over = |code| code > limit;
        let next_seed = first_failing(&curve.scores, &curve.block_peaks, column..run.end, is_under)?;
        let up_to_seed = column - count_from_end_while(&curve.scores[run.start..column], is_under);
        let end = up_to_seed + count_while(&curve.reaches()[up_to_seed..column], is_over);
        let start = next_seed - count_from_end_while(&curve.reaches()[column..next_seed], is_over);
        (up_to_seed > run.start).then_some([run.start..end, start..run.end])
    }

    /// The next seed, grown both ways for as long as the reach is over the limit.
    fn next_stretch(&mut self) -> Option<Range<usize>> {
        let curve = self.curve;
        let limit = self.limit;
        let seed = first_failing(&curve.scores, &curve.block_peaks, self.remaining.clone(), |score| score <= limit)?;
        let start = seed - count_from_end_while(&curve.reaches()[self.remaining.start..seed], |reach| reach > limit);
        self.grow_from(seed);
        Some(start..self.remaining.start)
    }

    /// Extends the current stretch over every seed that follows within `columns`, and returns its new end. Going
    /// straight to the farthest seed each time is what keeps a low threshold, with millions of seeds, quick.
    fn skip_seeds_within(&mut self, columns: usize) -> usize {
        loop {
            let near = self.remaining.start..self.remaining.end.min(self.remaining.start + columns);
            let has_seed = |&block: &usize| self.curve.block_peaks[block] > self.limit;
            let Some(block) = blocks_of(&near).rfind(has_seed) else { return self.remaining.start };
            let scores = &self.curve.scores[near.start..near.end.min((block + 1) * BLOCK_COLUMNS)];
            match scores.len() - count_from_end_while(scores, |score| score <= self.limit) {
                0 => return self.remaining.start,
                up_to_seed => self.grow_from(near.start + up_to_seed - 1),
            }
        }
    }

    /// A day's curve is far larger than the processor's cache, and the search would wait for memory
    /// at every edge in turn. Touching the next edges in one tight loop lets those waits overlap.
    fn prefetch(&mut self, block: usize) {
        const BLOCKS_AHEAD: usize = 1024;
        let curve = self.curve;
        let limit = self.limit;
        let blocks = block.max(1)..(block + BLOCKS_AHEAD).min(curve.columns() / BLOCK_COLUMNS);
        let mut edges = [0; BLOCKS_AHEAD];
        let mut count = 0;
        for block in blocks {
            let is_marked = |block: usize| (curve.block_peaks[block] > limit) | (curve.block_floors[block] > limit);
            edges[count] = block * BLOCK_COLUMNS;
            count += usize::from((curve.block_floors[block] <= limit) & (is_marked(block) | is_marked(block - 1)));
        }
        let touch = |codes: &[u16], first: usize| {
            codes[first] ^ codes[first + BLOCK_COLUMNS / 2] ^ codes[first + BLOCK_COLUMNS - 1]
        };
        std::hint::black_box(
            edges[..count]
                .iter()
                .fold(0, |sum, &first| sum ^ touch(&curve.scores, first) ^ touch(curve.reaches(), first)),
        );
        self.prefetched_blocks = block + BLOCKS_AHEAD;
    }

    /// Moves past `seed` and the columns after it whose reach is over the limit.
    fn grow_from(&mut self, seed: usize) {
        if seed / BLOCK_COLUMNS >= self.prefetched_blocks {
            self.prefetch(seed / BLOCK_COLUMNS);
        }
        let end = first_failing(self.curve.reaches(), &self.curve.block_floors, seed..self.remaining.end, |reach| {
            reach > self.limit
        });
        self.remaining.start = end.unwrap_or(self.remaining.end);
    }
}

fn blocks_of(columns: &Range<usize>) -> Range<usize> {
    columns.start / BLOCK_COLUMNS..columns.end.div_ceil(BLOCK_COLUMNS)
}

/// The first of `columns` whose code fails `holds`. `block_worsts` has each block's code that is nearest to failing, so
/// a block is skipped if that one passes.
fn first_failing(
    codes: &[u16],
    block_worsts: &[u16],
    columns: Range<usize>,
    holds: impl Fn(u16) -> bool,
) -> Option<usize> {
    blocks_of(&columns).filter(|&block| !holds(block_worsts[block])).find_map(|block| {
        let start = columns.start.max(block * BLOCK_COLUMNS);
        let end = columns.end.min((block + 1) * BLOCK_COLUMNS);
        Some(start + count_while(&codes[start..end], &holds)).filter(|&column| column < end)
    })
}

/// Codes are tested this many at a time, without a branch between them, which vectorises.
const GROUP_SIZE: usize = 8;

fn holds_for_all(group: &[u16; GROUP_SIZE], holds: impl Fn(u16) -> bool) -> bool {
    group.iter().fold(true, |all, &code| all & holds(code))
}

fn count_while(codes: &[u16], holds: impl Fn(u16) -> bool) -> usize {
    let whole = GROUP_SIZE * codes.as_chunks().0.iter().take_while(|group| holds_for_all(group, &holds)).count();
    whole + codes[whole..].iter().take_while(|&&code| holds(code)).count()
}

fn count_from_end_while(codes: &[u16], holds: impl Fn(u16) -> bool) -> usize {
    let whole = GROUP_SIZE * codes.as_rchunks().1.iter().rev().take_while(|group| holds_for_all(group, &holds)).count();
    whole + codes[..codes.len() - whole].iter().rev().take_while(|&&code| holds(code)).count()
}
