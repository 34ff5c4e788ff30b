//! The few sounds that cover most of what happened.
//!
//! Each kind puts up its most typical member. The commonest get a quarter of the places; each further
//! place goes to the one that the chosen explain least, which makes their kernel's determinant large.

use std::sync::Arc;

use super::{Catalogue, ClusteringMethod, FeatureVector, Group, Grouping, Sound};
use crate::analysis::Analysis;
use crate::audio::{Arrangement, ChannelChoice, Part, Recording};
use crate::base::{Parameter, Progress, Result, Span};

pub const SUMMARY_COUNT: Parameter = Parameter {
    label: "How many",
    unit: "",
    help: "The number of sounds in the summary.",
    range: 1.0..=200.0,
    default: 10.0,
};
pub const SUMMARY_LENGTH: Parameter = Parameter {
    label: "How long",
    unit: "s",
    help: "The most that the summary lasts.",
    range: 1.0..=1800.0,
    default: 30.0,
};

/// The distance at which one sound explains 1/e of another.
const REACH: f32 = 10.0;
const MOST_CANDIDATES: usize = 2000;
/// A longer summary gains too little from second thoughts to wait for them.
const MOST_RECONSIDERED: usize = 24;
const LONGEST_EXCERPT_SECS: f64 = 10.0;
const LONGEST_CROSSFADE_SECS: f64 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Count(usize),
    /// Of the digest.
    Secs(f64),
}

impl Budget {
    /// What a digest plays of a sound.
    pub fn excerpt(self, sound: &Sound, recording: &Recording, padding_secs: [f64; 2]) -> Span {
        let longest_secs = match self {
            Self::Count(_) => LONGEST_EXCERPT_SECS,
            Self::Secs(secs) => (secs / 5.0).min(LONGEST_EXCERPT_SECS),
        };
        recording.padded(sound.heart(longest_secs), padding_secs.map(|secs| secs.min(longest_secs / 4.0)))
    }
}

/// The rows that [`summarise`] chooses, and their sounds one after another.
pub fn digest_of(
    catalogue: &Catalogue,
    analysis: &Analysis,
    (budget, padding_secs): (Budget, [f64; 2]),
    is_allowed: impl Fn(usize) -> bool,
    progress: &Progress,
) -> Result<(Vec<usize>, Arrangement)> {
    let excerpt = |row: usize| budget.excerpt(&catalogue.sounds[row], &analysis.recording, padding_secs);
    let rows = summarise(catalogue, budget, |row| excerpt(row).length_secs(), is_allowed, progress)?;
    let excerpts = rows.iter().map(|&row| (excerpt(row), catalogue.sounds[row].descriptors.peak_db)).collect();
    Ok((rows, digest(&analysis.recording, &analysis.settings.channels, excerpts)))
}

/// Rows, those of the commonest kinds first. None is one that `is_allowed` refuses.
pub fn summarise(
    catalogue: &Catalogue,
    budget: Budget,
    cost_secs: impl Fn(usize) -> f64,
    is_allowed: impl Fn(usize) -> bool,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let wanted = if let Budget::Count(count) = budget { count } else { 0 };
    let mut kinds = catalogue.kinds().min(MOST_CANDIDATES).max(wanted);
    let groups = loop {
        let groups = allowed(
            Grouping::of(catalogue, ClusteringMethod::Likeness, Some(kinds), progress)?,
            catalogue,
            &is_allowed,
        );
        if groups.len() >= wanted || kinds >= catalogue.sounds.len() {
            break groups;
        }
        kinds += (wanted - groups.len()).max(kinds / 8);
    };
    let points: Vec<FeatureVector> = groups.iter().map(|group| catalogue.signatures[group.typical]).collect();
    let (costs, whole) = match budget {
        Budget::Count(count) => (vec![1.0; groups.len()], count as f64),
        Budget::Secs(secs) => (groups.iter().map(|group| cost_secs(group.typical)).collect(), secs),
    };
    let (mut cover, mut spent, mut common) = (Cover::new(&points), 0.0, 0);
    // Every kind is wanted, so their order need not be worked out.
    if costs.iter().sum::<f64>() <= whole {
        return Ok(groups.iter().map(|group| group.typical).collect());
    }
    loop {
        progress.report(spent, whole)?;
        let is_new_and_common =
            |&at: &usize| cover.unexplained[at] > 0.8 && (spent == 0.0 || spent + costs[at] <= whole / 4.0);
        let by_size =
            (0..groups.len()).find(is_new_and_common).filter(|&at| common == cover.chosen.len() && costs[at] <= whole);
        common += usize::from(by_size.is_some());
        let Some(next) = by_size.or_else(|| cover.least_explained(|at| spent + costs[at] <= whole)) else { break };
        cover.add(next);
        spent += costs[next];
    }
    let mut chosen = cover.chosen;
    for at in
        (0..2).flat_map(|_| common..chosen.len()).filter(|_| chosen.len() <= MOST_RECONSIDERED).collect::<Vec<_>>()
    {
        let mut others = Cover::new(&points);
        chosen.iter().filter(|&&own| own != chosen[at]).for_each(|&own| others.add(own));
        spent -= costs[chosen[at]];
        chosen[at] = others.least_explained(|at| spent + costs[at] <= whole).unwrap_or(chosen[at]);
        spent += costs[chosen[at]];
    }
    chosen.sort_unstable();
    Ok(chosen.into_iter().map(|at| groups[at].typical).collect())
}

/// A group whose typical member is refused puts up the nearest to that one.
fn allowed(
    Grouping { numbers, groups }: Grouping,
    catalogue: &Catalogue,
    is_allowed: impl Fn(usize) -> bool,
) -> Vec<Group> {
    let stand_in = |group: &Group| {
        let distance = |row: &usize| catalogue.signatures[*row].distance(&catalogue.signatures[group.typical]);
        let members = (0..numbers.len()).filter(|&row| numbers[row] == group.number && is_allowed(row));
        members.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let typical = |group: &Group| Some(group.typical).filter(|&row| is_allowed(row)).or_else(|| stand_in(group));
    groups.iter().filter_map(|group| Some(Group { typical: typical(group)?, ..*group })).collect()
}

/// A Cholesky factor of the kernel, grown by one column for each chosen point.
struct Cover<'a> {
    points: &'a [FeatureVector],
    chosen: Vec<usize>,
    columns: Vec<Vec<f32>>,
    unexplained: Vec<f32>,
}

impl<'a> Cover<'a> {
    fn new(points: &'a [FeatureVector]) -> Self {
        Self { points, chosen: Vec::new(), columns: Vec::new(), unexplained: vec![1.0; points.len()] }
    }

    fn add(&mut self, new: usize) {
        let mut column: Vec<f32> =
            self.points.iter().map(|point| (-point.distance(&self.points[new]) / REACH).exp()).collect();
        for earlier in &self.columns {
            column.iter_mut().zip(earlier).for_each(|(own, other)| *own -= other * earlier[new]);
        }
        let scale = self.unexplained[new].max(1e-3).sqrt().recip();
        for (own, unexplained) in column.iter_mut().zip(&mut self.unexplained) {
            *own *= scale;
            *unexplained = (*unexplained - *own * *own).max(0.0);
        }
        self.columns.push(column);
        self.chosen.push(new);
        self.chosen.iter().for_each(|&at| self.unexplained[at] = -1.0);
    }

    /// Of equals, the first, which is the commonest.
    fn least_explained(&self, fits: impl Fn(usize) -> bool) -> Option<usize> {
        let left = (0..self.points.len()).rev().filter(|&at| self.unexplained[at] >= 0.0 && fits(at));
        left.max_by(|&a, &b| self.unexplained[a].total_cmp(&self.unexplained[b]))
    }
}

/// Excerpts with their peaks, in time order and crossfaded.
pub fn digest(recording: &Arc<Recording>, channels: &ChannelChoice, mut excerpts: Vec<(Span, f32)>) -> Arrangement {
    excerpts.sort_by(|a, b| a.0.start_secs.total_cmp(&b.0.start_secs));
    let loudest_db = excerpts.iter().map(|&(_, db)| db).fold(f32::MIN, f32::max);
    let mut parts: Vec<Part> = Vec::new();
    for (span, peak_db) in excerpts {
        let fade_secs = (span.length_secs() / 6.0).min(LONGEST_CROSSFADE_SECS);
        let mut part = Part {
            gains: [evening_gain(peak_db, loudest_db); 2],
            fades_secs: [fade_secs; 2],
            ..Part::of(recording, span)
        };
        if let Some(last) = parts.last_mut() {
            let shared_secs = fade_secs.min(last.fades_secs[1]);
            (last.fades_secs[1], part.fades_secs[0], part.at_secs) =
                (shared_secs, shared_secs, last.end_secs() - shared_secs);
        }
        parts.push(part);
    }
    Arrangement::of(parts, channels.clone())
}

/// Raises a sound half of the way to the loudest, so that it is heard and still seems the quieter.
pub(super) fn evening_gain(peak_db: f32, loudest_db: f32) -> f32 {
    const MOST_GAIN_DB: f32 = 15.0;
    10f32.powf(((loudest_db - peak_db) / 2.0).min(MOST_GAIN_DB) / 20.0)
}
