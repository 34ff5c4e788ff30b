//! Where a passage starts and ends: around the bout that its peak belongs to, and in a pause.

use std::ops::Range;

use crate::dsp::running::{highest, within_reach};

pub const STEP_SECS: f64 = 0.02;
/// What is this far under the peak is another sound, or a tail.
const BOUT_RANGE_DB: f32 = 17.0;
const LONGEST_PAUSE_SECS: f64 = 1.8;
/// A sound has died away this far under its peak, or once it is this far under the floor.
const DECAY_DB: f32 = 40.0;
const UNDER_FLOOR_DB: f32 = 6.0;
/// How far the start and the end may lie outside the bout.
const REACH_SECS: [f64; 2] = [3.0, 6.0];
/// Each decibel of sound at an edge costs as much as this many seconds of the bout.
const SECS_PER_EDGE_DB: f64 = 0.6;
/// A second outside the bout costs this much of one inside it.
const OUTSIDE_COST: f64 = 0.8;
/// Each second over the usual length costs this much, which is more than it brings.
const USUAL_SECS: f64 = 12.0;
const OVERTIME_COST: f64 = 1.6;
const LONGEST_SECS: f64 = 25.0;
/// A shorter sound gets some of the quiet after it, since a clip that ends at once is hard to judge.
const SHORTEST_SECS: f64 = 1.5;
/// An edge needs the pause to last this many steps on each side of it.
const EDGE_STEPS: usize = 3;
/// Of the steps in each such time, only the best is tried as an edge.
const EDGE_SPACING_SECS: f64 = 0.25;

pub struct Envelope {
    /// The loudness of what stands over the floor, for each step.
    pub levels_db: Vec<f32>,
    pub step_secs: f64,
    /// What a clip gets before and after its passage. It should hold no other sound.
    pub padding_secs: [f64; 2],
}

impl Envelope {
    /// The steps of the passage with its peak at `peak`, where it stands `clarity_db` over the floor. `None` if
    /// louder passages leave it too little room.
    pub fn bout_around(&self, peak: usize, peak_db: f32, clarity_db: f32, is_taken: &[bool]) -> Option<Range<usize>> {
        let most = (LONGEST_SECS / self.step_secs) as usize;
        let before = (0..=peak).rev().take(most).take_while(|&step| !is_taken[step]);
        let after = (peak..is_taken.len()).take(most).take_while(|&step| !is_taken[step]);
        let starts = self.edges(&Vec::from_iter(before), 0, peak_db, clarity_db);
        let ends = self.edges(&Vec::from_iter(after), 1, peak_db, clarity_db);
        let pairs = starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
        let worth = |(&(first, start_worth), &(last, end_worth)): (&(usize, f64), &(usize, f64))| {
            let secs = (last + 1 - first) as f64 * self.step_secs;
            let is_all = last + 1 - first == is_taken.len();
            let overtime = OVERTIME_COST * (secs - USUAL_SECS).max(0.0);
            (is_all || (SHORTEST_SECS..=LONGEST_SECS).contains(&secs))
                .then_some((start_worth + end_worth - overtime, first..last + 1))
        };
        pairs.filter_map(worth).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, steps)| steps)
    }

    /// The steps among `outwards`, which lead away from the peak, that may be the start (`side` 0) or the end, each
    /// with its worth in seconds.
    fn edges(&self, outwards: &[usize], side: usize, peak_db: f32, clarity_db: f32) -> Vec<(usize, f64)> {
        let bout_db = peak_db - BOUT_RANGE_DB.min(clarity_db);
        let quiet_db = peak_db - DECAY_DB.min(clarity_db + UNDER_FLOOR_DB);
        let steps_in = |secs: f64| (secs / self.step_secs) as usize;
        let mut bout_steps = 0;
        for (distance, &step) in outwards.iter().enumerate() {
            if distance - bout_steps > steps_in(LONGEST_PAUSE_SECS) {
                break;
            }
            if self.levels_db[step] > bout_db {
                bout_steps = distance;
            }
        }
        let padding_steps = steps_in(self.padding_secs[side]);
        let sound_db = |step: usize| {
            let near = within_reach(step.min(self.levels_db.len() - 1), EDGE_STEPS, self.levels_db.len());
            (highest(&self.levels_db[near]) - quiet_db).max(0.0)
        };
        let edge = |(distance, &step): (usize, &usize)| {
            let padded = if side == 0 { step.saturating_sub(padding_steps) } else { step + padding_steps };
            let inside = distance.min(bout_steps) as f64;
            let secs = (inside - OUTSIDE_COST * (distance as f64 - inside)) * self.step_secs;
            (step, secs - SECS_PER_EDGE_DB * f64::from(sound_db(step).max(sound_db(padded)).midpoint(sound_db(step))))
        };
        let edges = Vec::from_iter(outwards.iter().take(bout_steps + steps_in(REACH_SECS[side])).enumerate().map(edge));
        let best = |near: &[(usize, f64)]| near.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1));
        edges.chunks(steps_in(EDGE_SPACING_SECS).max(1)).filter_map(best).chain(edges.last().copied()).collect()
    }
}
