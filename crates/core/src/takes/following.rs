//! Follows a proposed offset along the whole overlap of two takes' activity, as their clocks drift apart.

use std::ops::Range;

use super::activity::{Activity, Overlay, ROWS_PER_SEC, secs_from_rows};
use super::excerpts::Proposal;
use super::lag_line::LagReading;
use crate::dsp::statistics::quantile;

const SECTION_ROWS: usize = 5 * ROWS_PER_SEC;
/// A section with this correlation holds the same sound in both takes.
pub const MIN_CORRELATION: f32 = 0.2;
/// Another animal's sound may reach two recorders up to this much earlier or later than the one that is followed.
pub const OTHER_SOURCE_ROWS: isize = 12;

/// A few seconds of the overlap.
pub struct Section<'a> {
    /// In the first take.
    pub rows: Range<usize>,
    pub overlay: Overlay<'a>,
    pub correlation: f32,
}

/// The sections of the overlap, in order.
pub fn follow(takes: [&Activity; 2], proposal: Proposal) -> Vec<Section<'_>> {
    let near = proposal.row.saturating_sub(4 * SECTION_ROWS)..proposal.row + 4 * SECTION_ROWS;
    let proposed = Overlay::in_best_bands(takes, proposal.lag_rows, near);
    let overlap = proposed.shared(0..usize::MAX);
    let count = (overlap.len() / SECTION_ROWS).max(1);
    let edge = |index: usize| overlap.start + overlap.len() * index / count;
    let next = |overlay: &mut _, index: usize| {
        let section = Section::near(*overlay, edge(index)..edge(index + 1));
        *overlay = section.overlay;
        Some(section)
    };
    let first = (1..count).take_while(|&index| edge(index) <= proposal.row).count();
    let mut sections = Vec::from_iter((0..first).rev().scan(proposed, next));
    sections.reverse();
    sections.extend((first..count).scan(proposed, next));
    sections
}

/// The share of the overlap in which the takes agree. A section counts by how much both have to hear in it, since the
/// quiet between calls agrees with nothing.
pub fn agreeing_share(sections: &[Section]) -> f32 {
    // Music correlates a little with any other bar of itself, so the measure is what the best sections reach.
    let best = quantile(&mut Vec::from_iter(sections.iter().map(|section| section.correlation)), 0.85);
    let least = MIN_CORRELATION.max(0.6 * best);
    let weight = |section: &Section| section.overlay.loud_count(section.rows.clone()) as f32 + 0.01;
    let agrees = |section: &&Section| {
        section.correlation >= least
            || (-OTHER_SOURCE_ROWS..=OTHER_SOURCE_ROWS).any(|rows| section.correlation_at(rows) >= least)
    };
    sections.iter().filter(agrees).map(weight).sum::<f32>() / sections.iter().map(weight).sum::<f32>()
}

impl<'a> Section<'a> {
    /// The section at `overlay`'s lag, or a row off if it clearly fits better there.
    fn near(overlay: Overlay<'a>, rows: Range<usize>) -> Self {
        let at = |shift_rows: isize| {
            let overlay = overlay.shifted(shift_rows);
            Self { rows: rows.clone(), overlay, correlation: overlay.correlation(rows.clone()) }
        };
        let is_better = |other: &Self, best: &Self| other.correlation > best.correlation.max(MIN_CORRELATION);
        [-1, 1].map(at).into_iter().fold(at(0), |best, other| if is_better(&other, &best) { other } else { best })
    }

    fn correlation_at(&self, shift_rows: isize) -> f32 {
        self.overlay.shifted(shift_rows).correlation(self.rows.clone())
    }

    /// Its lag to a fraction of a row, if it holds the same sound.
    pub fn reading(&self) -> Option<LagReading> {
        let [before, after] = [-1, 1].map(|rows| self.correlation_at(rows));
        let fraction = (0.5 * (after - before) / (2.0 * self.correlation - before - after).max(1e-6)).clamp(-0.5, 0.5);
        (self.correlation >= MIN_CORRELATION).then(|| LagReading {
            secs: secs_from_rows(self.rows.start.midpoint(self.rows.end) as f64),
            lag_secs: secs_from_rows(self.overlay.lag_rows as f64 + f64::from(fraction)),
            height: self.correlation,
            deviations: 0.0,
        })
    }
}
