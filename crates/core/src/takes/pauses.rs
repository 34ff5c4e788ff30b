//! Finds where a recorder was paused, from a take that ran on meanwhile.
//!
//! At each pause the lag between the two jumps forward. The paused take's time is shared out among the lags that fit it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::activity::{Activity, ROWS_PER_SEC, secs_from_rows};
use super::band_correlation::BandCorrelator;
use super::correlation::Correlator;
use super::excerpts::{Excerpt, Proposal, keep_best, proposals};
use super::following::follow;
use super::matching::{Coverage, Match};
use super::sketch::Sketch;
use crate::base::{Progress, Result, Span};
use crate::recording::Recording;

const MAX_LAGS: usize = 64;
/// A pause is placed to within this many rows.
const STEP_ROWS: usize = 5;
/// A pause must gain this much: a correlation of 1 for so many seconds.
const PAUSE_COST_SECS: f32 = 0.6;
const STEP_SECS: f64 = STEP_ROWS as f64 / ROWS_PER_SEC as f64;
/// Where the waveforms agree too, this is added to the activity's correlation.
const WAVEFORM_FIT: f32 = 0.3;
/// A smaller jump may be the error of two lags that the activity proposed.
pub const SHORTEST_PAUSE_SECS: f64 = 0.05;
const SAME_LAG_SECS: f64 = 0.1;
const SHORTEST_PART_SECS: f64 = 3.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Pause {
    /// In the paused take.
    pub secs: f64,
    /// The matches of the parts before and after it with the take that ran on, in the times of the whole takes.
    pub sides: [Match; 2],
}

impl Pause {
    pub fn length_secs(&self) -> f64 {
        self.sides[1].lag_secs_at(self.secs) - self.sides[0].lag_secs_at(self.secs)
    }

    /// The same pause with its `takes` set: the one that was paused, and the one that ran on.
    pub fn between(self, takes: [usize; 2]) -> Self {
        Self { sides: self.sides.map(|side| Match { takes, ..side }), ..self }
    }

    /// The take that was paused.
    pub fn take(&self) -> usize {
        self.sides[0].takes[0]
    }
}

/// A stretch of the paused take that seems to have been recorded without a break.
#[derive(Clone, Copy)]
struct Part {
    span: Span,
    /// The same moment in the paused take and in the other, somewhere inside the part.
    anchor_secs: [f64; 2],
}

pub struct PauseFinder {
    correlator: Correlator,
    band_correlator: BandCorrelator,
}

impl PauseFinder {
    pub fn new(recording: &Arc<Recording>) -> Self {
        Self { correlator: Correlator::new(), band_correlator: BandCorrelator::new(recording) }
    }

    /// Where the first of `takes` was paused while the second ran on. The parts on both sides of a pause must match it.
    /// `hints` are matches between the two that cover only some of their overlap.
    pub fn pauses(&mut self, takes: [&Sketch; 2], hints: &[Match], progress: &Progress) -> Result<Vec<Pause>> {
        let parts = parts_of(&self.lags_with_fits(takes, hints, progress));
        let mut checked = Vec::<(Part, Option<Match>)>::new();
        for &part in parts.iter().filter(|_| parts.len() > 1) {
            progress.check()?;
            let mut next = (part, self.check(takes, part)?);
            if let Some(&(before, _)) = checked.last()
                && let Some(joined) = self.joined(takes, [before, part])?
            {
                checked.pop();
                next = joined;
            }
            checked.push(next);
        }
        let pause = |pair: &[(Part, Option<Match>)]| {
            Some(Pause { secs: pair[1].0.span.start_secs, sides: [pair[0].1?, pair[1].1?] })
        };
        progress.check().map(|()| {
            checked.windows(2).filter_map(pause).filter(|pause| pause.length_secs() >= SHORTEST_PAUSE_SECS).collect()
        })
    }

    /// Two neighbouring parts as one, if the lag of either fits both. In music that repeats itself, a jump to a repeat
    /// fits as well as going straight on.
    fn joined(&mut self, takes: [&Sketch; 2], parts: [Part; 2]) -> Result<Option<(Part, Option<Match>)>> {
        let joint = Span::new(-SHORTEST_PART_SECS, SHORTEST_PART_SECS).shifted(parts[1].span.start_secs);
        for Part { anchor_secs, .. } in parts {
            let both = Part { span: parts[0].span.union(parts[1].span), anchor_secs };
            let joint_in_other = joint.shifted(anchor_secs[1] - anchor_secs[0]);
            if joint_in_other.within(takes[1].source.span).is_about(joint_in_other)
                && let matched @ Some(Match { coverage: Coverage::Whole, .. }) = self.check(takes, both)?
            {
                return Ok(Some((both, matched)));
            }
        }
        Ok(None)
    }

    /// The lags at which some of the first take fits the second, in order, each with its fit in every step.
    fn lags_with_fits(&self, takes: [&Sketch; 2], hints: &[Match], progress: &Progress) -> Vec<(Proposal, Vec<f32>)> {
        let activities = takes.map(|sketch| &sketch.activity);
        let excerpts = Excerpt::covering(activities[0]);
        let mut lags = proposals(&Vec::from_iter(&excerpts), activities[1], || progress.check().is_err()).concat();
        keep_best(&mut lags, MAX_LAGS);
        lags.sort_by_key(|lag| lag.lag_rows);
        let with_fits = |lag: Proposal| {
            let mut fits = fits_of(activities, lag);
            let lag_secs = secs_from_rows(lag.lag_rows as f64);
            let is_hinted = |hint: &Match| {
                hint.anchors_secs.iter().any(|secs| (secs[1] - secs[0] - lag_secs).abs() < SAME_LAG_SECS)
            };
            // One bar of a loop has the same activity as the next, but not the same waveform.
            if hints.len() > 1 && hints.iter().any(is_hinted) {
                for span in self.correlator.agreeing_spans(takes, lag_secs) {
                    let [first, end] = [span.start_secs, span.end_secs].map(|secs| (secs / STEP_SECS) as usize);
                    fits.iter_mut().take(end).skip(first).for_each(|fit| *fit += WAVEFORM_FIT * STEP_SECS as f32);
                }
            }
            (lag, fits)
        };
        lags.into_iter().take_while(|_| progress.check().is_ok()).map(with_fits).collect()
    }

    /// The match of `part` of the first take with the second, if the waveforms bear it out.
    fn check(&mut self, [paused, other]: [&Sketch; 2], part: Part) -> Result<Option<Match>> {
        let sketch = paused.part(part.span, None);
        let anchor_secs = [part.anchor_secs[0] - part.span.start_secs, part.anchor_secs[1]];
        let [row, other_row] = anchor_secs.map(|secs| (secs * ROWS_PER_SEC as f64).round() as isize);
        let proposal = Proposal { row: row as usize, lag_rows: other_row - row, score: 0.0 };
        let is_match = |matched: &Match| matched.coverage > Coverage::Part;
        let matched = match self.correlator.check([&sketch, other], anchor_secs).filter(is_match) {
            None => self.band_correlator.check([&sketch, other], proposal)?.filter(is_match),
            matched => matched,
        };
        Ok(matched.map(|matched| matched.shifted([part.span.start_secs, 0.0])))
    }
}

/// The parts of a take, in order, given the lags that fit some of it. A take that was not paused has one at most.
fn parts_of(lags: &[(Proposal, Vec<f32>)]) -> Vec<Part> {
    let route = best_route(&Vec::from_iter(lags.iter().map(|(_, fits)| &fits[..])));
    let mut parts = Vec::new();
    let mut first_step = 0;
    for run in route.chunk_by(|a, b| a == b) {
        let steps = first_step..first_step + run.len();
        let [start_secs, end_secs] = [steps.start, steps.end].map(|step| step as f64 * STEP_SECS);
        let span = Span::new(start_secs, end_secs);
        let Proposal { row, lag_rows, .. } = lags[run[0]].0;
        let secs = secs_from_rows(row as f64).clamp(start_secs, end_secs);
        if span.length_secs() < SHORTEST_PART_SECS {
            return Vec::new();
        }
        parts.push(Part { span, anchor_secs: [secs, secs + secs_from_rows(lag_rows as f64)] });
        first_step = steps.end;
    }
    parts
}

/// For each step of the first take, its share of the correlation at one lag, in seconds.
fn fits_of(takes: [&Activity; 2], lag: Proposal) -> Vec<f32> {
    let mut fits = vec![0.0; takes[0].rows().div_ceil(STEP_ROWS)];
    for section in follow(takes, lag) {
        let rows = section.overlay.shared(section.rows.clone());
        let mut products = vec![0; rows.len()];
        let mut energies = [1.0; 2];
        for both in section.overlay.bands(rows.clone()) {
            products
                .iter_mut()
                .zip(both[0])
                .zip(both[1])
                .for_each(|((sum, &a), &b)| *sum += i32::from(a) * i32::from(b));
            for (energy, values) in energies.iter_mut().zip(both) {
                *energy += values.iter().map(|&value| i32::from(value).pow(2)).sum::<i32>() as f32;
            }
        }
        let scale = rows.len() as f32 / ROWS_PER_SEC as f32 / (energies[0] * energies[1]).sqrt();
        rows.zip(products).for_each(|(row, product)| fits[row / STEP_ROWS] += scale * product as f32);
    }
    fits
}

/// For each step, the index of its lag on the route with the best sum of `fits`, less a cost for each pause. The route
/// never goes back to a lower index.
fn best_route(fits: &[&[f32]]) -> Vec<usize> {
    let step_count = fits.first().map_or(0, |fits| fits.len());
    let mut totals = vec![0.0; fits.len()];
    let mut came_from = Vec::with_capacity(step_count * fits.len());
    for step in 0..step_count {
        let mut best_earlier = (f32::MIN, 0);
        for (lag, (total, fits)) in totals.iter_mut().zip(fits).enumerate() {
            let staying = (*total, lag);
            let jumping = (best_earlier.0 - PAUSE_COST_SECS, best_earlier.1);
            let (before, from) = if jumping.0 > staying.0 { jumping } else { staying };
            best_earlier = if staying.0 > best_earlier.0 { staying } else { best_earlier };
            *total = before + fits[step];
            came_from.push(from as u8);
        }
    }
    let mut lag = (0..fits.len()).max_by(|&a, &b| totals[a].total_cmp(&totals[b])).unwrap_or(0);
    let mut route = vec![0; step_count];
    for step in (0..step_count).rev() {
        route[step] = lag;
        lag = came_from[step * fits.len() + lag].into();
    }
    route
}
