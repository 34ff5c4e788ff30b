//! The places at which a run of marked sound may be split, and how a cut uses them.

use std::ops::Range;

/// Pauses are compared over the length of this many parts, which keeps the cut of an endless chorus quick.
const COMPARED_PARTS: usize = 6;

/// Whether a run of marked sound may be split at a column.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum SplitPoint {
    #[default]
    None,
    /// A run that is too long may be split here. The number, from 1 to 254, says how clear the pause is.
    Pause(u8),
    /// Part of a rare sound over a chorus. It is cut apart from the chorus, whatever the kernel size.
    Solo,
}

impl SplitPoint {
    /// The stored byte. Where several columns share one byte, the highest code is kept.
    pub fn to_code(self) -> u8 {
        match self {
            Self::None => 0,
            Self::Pause(clarity) => clarity.clamp(1, u8::MAX - 1),
            Self::Solo => u8::MAX,
        }
    }

    pub fn from_code(code: u8) -> Self {
        match code {
            0 => Self::None,
            u8::MAX => Self::Solo,
            clarity => Self::Pause(clarity),
        }
    }
}

#[derive(Clone, Copy)]
struct Pause {
    column: usize,
    clarity: u8,
}

/// A curve's split points, in order. They are few, so a cut need not read the columns to find them.
#[derive(Clone, Default)]
pub(super) struct SplitPoints {
    pauses: Vec<Pause>,
    solos: Vec<Range<usize>>,
}

impl SplitPoints {
    /// Records the split point of `columns`, which must follow all the columns that were pushed before.
    pub fn push(&mut self, columns: Range<usize>, split_point: SplitPoint) {
        match split_point {
            SplitPoint::None => {}
            SplitPoint::Pause(clarity) => {
                self.pauses.push(Pause { column: columns.start + columns.len() / 2, clarity })
            }
            SplitPoint::Solo => match self.solos.last_mut().filter(|last| last.end == columns.start) {
                Some(last) => last.end = columns.end,
                None => self.solos.push(columns),
            },
        }
    }

    /// Divides `columns` into the solos and what lies between them, and calls `take` with each part in order. Solos
    /// within `kernel_columns` of each other stay together.
    pub fn for_each_part(&self, columns: Range<usize>, kernel_columns: usize, mut take: impl FnMut(Range<usize>)) {
        let from_first = &self.solos[self.solos.partition_point(|solo| solo.end <= columns.start)..];
        let inside = &from_first[..from_first.partition_point(|solo| solo.start < columns.end)];
        let mut start = columns.start;
        for group in inside.chunk_by(|solo, next| next.start - solo.end < kernel_columns) {
            let solo = group[0].start.max(columns.start)..group[group.len() - 1].end.min(columns.end);
            take(start..solo.start);
            start = solo.end;
            take(solo);
        }
        take(start..columns.end);
    }

    /// The column at which to split a `run` that is longer than `wanted_columns`: the clearest pause that leaves no very
    /// short part. `None` if the run is short enough, or has no pause.
    ///
    /// The clearest goes first, and not the one that fills a part best, so that a small change in one place does not move
    /// every later split.
    pub fn pause_in(&self, run: Range<usize>, wanted_columns: usize) -> Option<usize> {
        if run.len() <= wanted_columns {
            return None;
        }
        let min_columns = wanted_columns / 4;
        let from_first = &self.pauses[self.pauses.partition_point(|pause| pause.column <= run.start + min_columns)..];
        let mut inside = from_first.iter().take_while(|pause| pause.column + min_columns < run.end);
        let compared_end = run.start.saturating_add(wanted_columns.saturating_mul(COMPARED_PARTS));
        let compared = inside.clone().take_while(|pause| pause.column <= compared_end);
        compared.max_by_key(|pause| pause.clarity).or_else(|| inside.next()).map(|pause| pause.column)
    }
}
