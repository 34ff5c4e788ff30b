//! Chooses the highlights one at a time: each is the candidate with the most merit that those before it leave new.

use super::candidates::{Candidate, Candidates};
use super::flaws::Flaws;
use super::merit::{Merit, merits, nearness, scene_likeness};
use super::pool::Pool;
use super::reason;
use super::wishes::{Budget, Wishes};
use crate::analysis::Analysis;
use crate::base::{Progress, Region, Result, Span};
use crate::sounds::Embedding;
use crate::sounds::embedding_matrix::EmbeddingMatrix;

const LONGEST_EXCERPT_SECS: f64 = 25.0;
/// A digest of a given length has room for at least this many highlights. Fewer get longer excerpts.
const FEWEST_IN_DIGEST: usize = 5;
/// So many are checked for flaws in looking for one highlight. On a windy day, all would be otherwise.
const MAX_CHECKS_PER_PICK: usize = 6;
const MAX_RUNNERS_UP: usize = 24;
/// Two sounds from different places count as this much further apart, since they are less likely to be of one kind.
const OTHER_PLACE_FACTOR: f32 = 2.0;
/// The likeness of two backgrounds to this power says whether they are of one place, at whatever time.
const PLACE_POWER: i32 = 4;
/// A passage loses this share of its worth once its scene has a highlight, and `LIKE_SCENE_SHARE` of that if only a
/// scene like it has, at another time.
const SCENE_LOSS: f32 = 0.75;
const LIKE_SCENE_SHARE: f32 = 0.15;
/// At this distance from the nearest pick, a passage is half new.
const HALF_NEW_DISTANCE: f32 = 0.5;
/// The same for given segments, whose merits are so alike that it is mostly distance that decides.
const HALF_NEW_DISTANCE_IF_GIVEN: f32 = 2.0;
/// A sound that is nearer to a pick only repeats it.
const REPEAT_DISTANCE: f32 = 0.7;
const REPEAT_DISTANCE_IF_GIVEN: f32 = 0.35;
/// A sound that is just like a rejected one loses this share of its merit.
const REJECTED_LOSS: f32 = 0.6;
/// A sound that is just like a kept one gains this share.
const KEPT_GAIN: f32 = 0.6;
/// Where some sounds are compared with every candidate, this many of them stand for all.
const MAX_COMPARED: usize = 300;

#[derive(Clone, Debug, PartialEq)]
pub struct Highlight {
    pub region: Region,
    /// What the digest plays of it.
    pub excerpt: Span,
    pub peak_db: f32,
    pub why: String,
    pub how_often: String,
    /// The others of its kind, the best first.
    pub runners_up: Vec<Region>,
}

/// Gives the settled highlights, then the kept ones, and then the rest, the best first.
pub fn choose_highlights(
    candidates: &Candidates,
    analysis: &Analysis,
    wishes: &Wishes,
    progress: &Progress,
) -> Result<Vec<Highlight>> {
    let of_marks = candidates.of_marks(analysis, wishes, &progress.part(0.0..0.3))?;
    let pool = Pool::new(candidates, &of_marks, wishes);
    let progress = &progress.part(0.3..1.0);
    let mut choice = Choice::new(&pool);
    let (total, most_secs) = match wishes.budget {
        Budget::Count(count) => (count as f64, f64::INFINITY),
        Budget::Secs(secs) => (secs, secs),
    };
    // What the digest plays of a row, if that is one of `count` that share it.
    let excerpt = |row: usize, count: usize| {
        let share_secs = most_secs / count as f64;
        let padding_secs = wishes.padding_secs.map(|secs| secs.min(share_secs / 6.0));
        let longest_secs = (share_secs - padding_secs[0] - padding_secs[1]).min(LONGEST_EXCERPT_SECS);
        analysis.recording.padded(pool.list[row].heart.cut_to(longest_secs), padding_secs)
    };
    let cost = |row: usize| if most_secs.is_finite() { excerpt(row, FEWEST_IN_DIGEST).length_secs() } else { 1.0 };
    let costs = Vec::from_iter((0..pool.list.len()).map(cost));
    let mut settled = wishes.settled.iter().filter_map(|&region| pool.row_of(region));
    let (mut spent, mut check_count) = (0.0, 0);
    loop {
        progress.report(spent, total)?;
        let fits = |row: usize| choice.standings[row].is_free && spent + costs[row] <= total + 1e-9;
        let settled = settled.find(|&row| fits(row));
        let is_known = |row: usize| choice.standings[row].flaws.is_some();
        let best_known =
            || choice.best(|row| fits(row) && is_known(row)).filter(|_| check_count >= MAX_CHECKS_PER_PICK);
        let Some(row) = settled.or_else(best_known).or_else(|| choice.best(fits)) else { break };
        if !is_known(row) {
            let flaws = candidates.flaws.of(pool.list[row].region.span, analysis, &candidates.models, progress)?;
            choice.standings[row].take_flaws(flaws);
            check_count += 1;
            if settled.is_none() || flaws.is_none() {
                continue;
            }
        }
        choice.pick(row);
        spent += costs[row];
        check_count = 0;
    }
    let count = choice.picks.len().min(FEWEST_IN_DIGEST);
    Ok(choice.picks.iter().map(|&(row, flaws)| choice.highlight(row, flaws, excerpt(row, count))).collect())
}

/// How a candidate stands, given the picks so far.
struct Standing {
    merit: Merit,
    /// `None` until it has been checked.
    flaws: Option<Flaws>,
    /// Whether it is neither picked, rejected nor unreadable.
    is_free: bool,
    /// How many are like it, in any unit. It is 1 unless the candidates are given.
    commonness: f32,
    /// How much a pick shares its background and its time, from 0 to 1.
    shared_scene: f32,
    /// The nearest pick, and how far away that is.
    nearest: Option<(usize, f32)>,
}

impl Standing {
    fn take_flaws(&mut self, flaws: Option<Flaws>) {
        self.flaws = flaws;
        self.is_free &= flaws.is_some();
        self.merit.share *= flaws.map_or(0.0, Flaws::factor);
    }

    fn is_of_kind(&self, pick: usize) -> bool {
        self.nearest.is_some_and(|(nearest, distance)| nearest == pick && distance < Embedding::SAME_KIND)
    }
}

struct Choice<'a> {
    pool: &'a Pool<'a>,
    matrix: EmbeddingMatrix,
    standings: Vec<Standing>,
    picks: Vec<(usize, Flaws)>,
}

impl<'a> Choice<'a> {
    fn new(pool: &'a Pool<'a>) -> Self {
        let standing = |(merit, &is_kept): (Merit, &Option<bool>)| Standing {
            merit,
            flaws: None,
            is_free: is_kept != Some(false),
            commonness: 1.0,
            shared_scene: 0.0,
            nearest: None,
        };
        let mut choice = Self {
            pool,
            matrix: EmbeddingMatrix::of(&Vec::from_iter(pool.list.iter().map(|each| each.embedding))),
            standings: merits(&pool.list, pool.are_given).into_iter().zip(&pool.is_kept).map(standing).collect(),
            picks: Vec::new(),
        };
        choice.steer();
        if pool.are_given {
            choice.count_alike();
        }
        choice
    }

    fn count_alike(&mut self) {
        let list = &self.pool.list;
        for other in list.iter().step_by(list.len().div_ceil(MAX_COMPARED).max(1)) {
            let distances = self.matrix.distances(&other.embedding, 0..list.len());
            for (standing, &distance) in self.standings.iter_mut().zip(distances) {
                standing.commonness += Embedding::likeness_at(distance);
            }
        }
    }

    /// Lowers the merit of what is like the rejected, and raises that of what is like the kept.
    fn steer(&mut self) {
        let count = self.pool.list.len();
        for (is_kept, change) in [(true, KEPT_GAIN), (false, -REJECTED_LOSS)] {
            let judged = Vec::from_iter((0..count).filter(|&row| self.pool.is_kept[row] == Some(is_kept)));
            let mut nearest = vec![f32::INFINITY; count];
            for &row in judged.iter().step_by(judged.len().div_ceil(MAX_COMPARED).max(1)) {
                let distances = self.matrix.distances(&self.pool.list[row].embedding, 0..count);
                nearest.iter_mut().zip(distances).for_each(|(nearest, &distance)| *nearest = nearest.min(distance));
            }
            for (standing, distance) in self.standings.iter_mut().zip(nearest) {
                standing.merit.share *= 1.0 + change * Embedding::likeness_at(distance);
            }
        }
    }

    /// The row that would add most among those that `is_allowed` accepts. A kept one comes first, and no other that
    /// repeats a pick comes at all.
    fn best(&self, is_allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let repeat_distance = if self.pool.are_given { REPEAT_DISTANCE_IF_GIVEN } else { REPEAT_DISTANCE };
        let worth = |row: usize| {
            let Standing { merit, commonness, shared_scene, nearest, .. } = self.standings[row];
            let is_kept = self.pool.is_kept[row] == Some(true);
            let distance = nearest.map_or(f32::INFINITY, |(_, distance)| distance);
            let novelty = match self.pool.are_given {
                // They are mostly of one scene. From the heart of the commonest kind, the other kinds are easiest to see.
                true if self.picks.is_empty() => commonness,
                true => 1.0 - (-distance / HALF_NEW_DISTANCE_IF_GIVEN).exp2(),
                false => (1.0 - (-distance / HALF_NEW_DISTANCE).exp2()) * (1.0 - SCENE_LOSS * shared_scene),
            };
            (is_kept || distance >= repeat_distance).then_some((row, is_kept, merit.share * novelty))
        };
        let rows = (0..self.standings.len()).rev().filter(|&row| is_allowed(row)).filter_map(worth);
        rows.max_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2))).map(|(row, ..)| row)
    }

    fn pick(&mut self, row: usize) {
        let (list, count) = (&self.pool.list, self.pool.list.len());
        let picked = list[row];
        self.picks.extend(self.standings[row].flaws.map(|flaws| (row, flaws)));
        self.standings[row].is_free = false;
        let likenesses = Vec::from_iter(list.iter().map(|other| scene_likeness(picked, other)));
        let same_place = |other: usize| if self.pool.are_given { 1.0 } else { likenesses[other].powi(PLACE_POWER) };
        let factor = |other: usize| OTHER_PLACE_FACTOR + (1.0 - OTHER_PLACE_FACTOR) * same_place(other);
        let from_pick = self.matrix.distances(&picked.embedding, 0..count).to_vec();
        // The best of a kind often lies at its edge. From its centre, the far side does not seem to be another kind.
        let members = (0..count).filter(|&other| from_pick[other] * factor(other) < Embedding::SAME_KIND);
        let centre = members.zip(1..).fold(picked.embedding, |centre, (other, number): (usize, u32)| {
            centre.towards(&list[other].embedding, 1.0 / number as f32)
        });
        let from_centre = self.matrix.distances(&centre, 0..count).to_vec();
        for other in 0..count {
            let nearer_by = (from_pick[other] - from_centre[other]).max(0.0);
            let distance = factor(other) * (from_pick[other] - same_place(other) * nearer_by);
            let by_time = LIKE_SCENE_SHARE + (1.0 - LIKE_SCENE_SHARE) * nearness(picked, list[other]);
            let standing = &mut self.standings[other];
            standing.shared_scene = standing.shared_scene.max(likenesses[other] * by_time);
            if standing.nearest.is_none_or(|(_, nearest)| distance < nearest) {
                standing.nearest = Some((row, distance));
            }
        }
    }

    fn highlight(&self, row: usize, flaws: Flaws, excerpt: Span) -> Highlight {
        let list = &self.pool.list;
        let is_pick = |other: usize| self.picks.iter().any(|&(pick, _)| pick == other);
        let mut others =
            Vec::from_iter((0..list.len()).filter(|&other| self.standings[other].is_of_kind(row) && !is_pick(other)));
        let kind: Vec<&Candidate> = [row].iter().chain(&others).map(|&member| list[member]).collect();
        others.retain(|&other| self.standings[other].is_free);
        others.sort_by(|&a, &b| self.standings[b].merit.share.total_cmp(&self.standings[a].merit.share));
        Highlight {
            region: list[row].region,
            excerpt,
            peak_db: flaws.peak.db,
            why: reason::why(list[row], self.standings[row].merit.under_loudest_db, flaws),
            how_often: reason::how_often(&kind),
            runners_up: others.iter().take(MAX_RUNNERS_UP).map(|&other| list[other].region).collect(),
        }
    }
}
