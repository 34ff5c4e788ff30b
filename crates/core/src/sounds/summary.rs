//! The few sounds that cover most of what happened.
//!
//! Each kind of sound is represented by its most typical member. The commonest kinds get a quarter of the budget. Each
//! further pick is the sound that those already chosen explain least, which greedily makes the determinant of their
//! similarity kernel large. A fragment counts for less, since it is unlike the rest only for being too short to have a
//! shape.

use std::sync::Arc;

use super::{ClusteringMethod, Embedding, Group, Grouping, Sound, SoundCollection};
use crate::analysis::Analysis;
use crate::base::{Parameter, Progress, Result, Span};
use crate::dsp::statistics::quantile;
use crate::mixing::{Arrangement, Part};
use crate::recording::{ChannelChoice, Recording};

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
const FALLOFF_DISTANCE: f32 = 1.2;
/// A shorter sound is a fragment, unless it is as long as the recording's median sound, as a bat's call is.
const SHORTEST_WHOLE_SOUND_SECS: f32 = 0.3;
const MAX_CANDIDATES: usize = 2000;
/// In a summary of up to this many sounds, each pick is reconsidered given the others. A longer one gains too little to
/// be worth the wait.
const MAX_RECONSIDERED: usize = 24;
const LONGEST_EXCERPT_SECS: f64 = 10.0;
const LONGEST_CROSSFADE_SECS: f64 = 0.4;

/// How large a summary may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Budget {
    Count(usize),
    /// The longest that the digest, which plays the summary's sounds one after another, may last.
    Secs(f64),
}

impl Budget {
    /// What a digest plays of a sound.
    pub fn excerpt(self, sound: &Sound, recording: &Recording, padding_secs: [f64; 2]) -> Span {
        let longest_secs = match self {
            Self::Count(_) => LONGEST_EXCERPT_SECS,
            Self::Secs(secs) => (secs / 5.0).min(LONGEST_EXCERPT_SECS),
        };
        recording.padded(sound.heart.cut_to(longest_secs), padding_secs.map(|secs| secs.min(longest_secs / 4.0)))
    }
}

/// Summarises the collection. Gives the rows that `summarise` chooses, and the digest that plays them one after
/// another.
pub fn digest_of(
    collection: &SoundCollection,
    analysis: &Analysis,
    budget: Budget,
    padding_secs: [f64; 2],
    is_allowed: impl Fn(usize) -> bool,
    progress: &Progress,
) -> Result<(Vec<usize>, Arrangement)> {
    let excerpt = |row: usize| budget.excerpt(&collection.sounds[row], &analysis.recording, padding_secs);
    let rows = summarise(collection, budget, |row| excerpt(row).length_secs(), is_allowed, progress)?;
    let excerpts = rows.iter().map(|&row| (excerpt(row), collection.sounds[row].descriptors.peak_db)).collect();
    Ok((rows, digest(&analysis.recording, &analysis.settings.channels, excerpts)))
}

/// Chooses the rows of a summary within `budget`, the commonest kinds first, from those that `is_allowed` accepts.
/// `cost_secs` gives a row's length in the digest.
pub fn summarise(
    collection: &SoundCollection,
    budget: Budget,
    cost_secs: impl Fn(usize) -> f64,
    is_allowed: impl Fn(usize) -> bool,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let wanted = if let Budget::Count(count) = budget { count } else { 0 };
    let mut kinds = collection.kinds().min(MAX_CANDIDATES).max(wanted);
    let groups = loop {
        let groups = allowed_groups(
            Grouping::of(collection, ClusteringMethod::Likeness, Some(kinds), progress)?,
            collection,
            &is_allowed,
        );
        if groups.len() >= wanted || kinds >= collection.sounds.len() {
            break groups;
        }
        kinds += (wanted - groups.len()).max(kinds / 8);
    };
    let points: Vec<Embedding> = groups.iter().map(|group| collection.embeddings[group.typical]).collect();
    let weights = weights_by_length(&collection.sounds, &groups);
    let (costs, total_budget) = match budget {
        Budget::Count(count) => (vec![1.0; groups.len()], count as f64),
        Budget::Secs(secs) => (groups.iter().map(|group| cost_secs(group.typical)).collect(), secs),
    };
    let mut coverage = Coverage::new(&points, &weights);
    let mut spent = 0.0;
    let mut common_count = 0;
    // Every kind is wanted, so their order need not be worked out.
    if costs.iter().sum::<f64>() <= total_budget {
        return Ok(groups.iter().map(|group| group.typical).collect());
    }
    loop {
        progress.report(spent, total_budget)?;
        let is_new_and_common =
            |&index: &usize| coverage.gain(index) > 0.8 && (spent == 0.0 || spent + costs[index] <= total_budget / 4.0);
        let by_size = (0..groups.len())
            .find(is_new_and_common)
            .filter(|&index| common_count == coverage.chosen.len() && costs[index] <= total_budget);
        common_count += usize::from(by_size.is_some());
        let Some(next) = by_size.or_else(|| coverage.most_worth_adding(|index| spent + costs[index] <= total_budget))
        else {
            break;
        };
        coverage.add(next);
        spent += costs[next];
    }
    let mut chosen = coverage.chosen;
    for index in
        (0..2).flat_map(|_| common_count..chosen.len()).filter(|_| chosen.len() <= MAX_RECONSIDERED).collect::<Vec<_>>()
    {
        let mut others = Coverage::new(&points, &weights);
        chosen.iter().filter(|&&pick| pick != chosen[index]).for_each(|&pick| others.add(pick));
        spent -= costs[chosen[index]];
        chosen[index] = others.most_worth_adding(|index| spent + costs[index] <= total_budget).unwrap_or(chosen[index]);
        spent += costs[chosen[index]];
    }
    chosen.sort_unstable();
    Ok(chosen.into_iter().map(|index| groups[index].typical).collect())
}

/// For each group, 1 if its typical member is a whole sound, and otherwise the share of a whole sound's length that it has.
fn weights_by_length(sounds: &[Sound], groups: &[Group]) -> Vec<f32> {
    let length_secs = |sound: &Sound| sound.region.span.length_secs() as f32;
    let median_secs = quantile(&mut sounds.iter().map(length_secs).collect::<Vec<_>>(), 0.5);
    let whole_secs = median_secs.min(SHORTEST_WHOLE_SOUND_SECS);
    let weight = |secs: f32| if secs < whole_secs { secs / whole_secs } else { 1.0 };
    groups.iter().map(|group| weight(length_secs(&sounds[group.typical]))).collect()
}

/// The groups that have an allowed member. Where the typical member is not allowed, the nearest one that is replaces
/// it.
fn allowed_groups(
    Grouping { numbers, groups }: Grouping,
    collection: &SoundCollection,
    is_allowed: impl Fn(usize) -> bool,
) -> Vec<Group> {
    let stand_in = |group: &Group| {
        let distance = |row: &usize| collection.embeddings[*row].distance(&collection.embeddings[group.typical]);
        let members = (0..numbers.len()).filter(|&row| numbers[row] == group.number && is_allowed(row));
        members.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    };
    let typical = |group: &Group| Some(group.typical).filter(|&row| is_allowed(row)).or_else(|| stand_in(group));
    groups.iter().filter_map(|group| Some(Group { typical: typical(group)?, ..*group })).collect()
}

/// How well the chosen points explain all the points: a partial Cholesky factor of the similarity kernel, grown by one
/// column for each chosen point.
struct Coverage<'a> {
    points: &'a [Embedding],
    /// How much each point counts, from 0 to 1.
    weights: &'a [f32],
    chosen: Vec<usize>,
    columns: Vec<Vec<f32>>,
    /// Each point's residual variance, from 1 down to 0, or −1 once it is chosen.
    unexplained: Vec<f32>,
}

impl<'a> Coverage<'a> {
    fn new(points: &'a [Embedding], weights: &'a [f32]) -> Self {
        Self { points, weights, chosen: Vec::new(), columns: Vec::new(), unexplained: vec![1.0; points.len()] }
    }

    fn add(&mut self, new: usize) {
        let mut column: Vec<f32> =
            self.points.iter().map(|point| (-point.distance(&self.points[new]) / FALLOFF_DISTANCE).exp()).collect();
        for earlier in &self.columns {
            column.iter_mut().zip(earlier).for_each(|(entry, other)| *entry -= other * earlier[new]);
        }
        let scale = self.unexplained[new].max(1e-3).sqrt().recip();
        for (entry, unexplained) in column.iter_mut().zip(&mut self.unexplained) {
            *entry *= scale;
            *unexplained = (*unexplained - *entry * *entry).max(0.0);
        }
        self.columns.push(column);
        self.chosen.push(new);
        self.chosen.iter().for_each(|&index| self.unexplained[index] = -1.0);
    }

    /// What choosing a point would add: its residual variance, weighted.
    fn gain(&self, index: usize) -> f32 {
        self.weights[index] * self.unexplained[index]
    }

    /// The unchosen point with the most gain, of those that `fits` accepts. A tie goes to the first, which is the
    /// commonest kind.
    fn most_worth_adding(&self, fits: impl Fn(usize) -> bool) -> Option<usize> {
        let candidates = (0..self.points.len()).rev().filter(|&index| self.unexplained[index] >= 0.0 && fits(index));
        candidates.max_by(|&a, &b| self.gain(a).total_cmp(&self.gain(b)))
    }
}

/// Arranges `excerpts`, each a span and its peak in dB, in time order with crossfades.
pub fn digest(recording: &Arc<Recording>, channels: &ChannelChoice, mut excerpts: Vec<(Span, f32)>) -> Arrangement {
    excerpts.sort_by(|a, b| a.0.start_secs.total_cmp(&b.0.start_secs));
    let loudest_db = excerpts.iter().map(|&(_, db)| db).fold(f32::MIN, f32::max);
    let mut parts: Vec<Part> = Vec::new();
    for (span, peak_db) in excerpts {
        let fade_secs = (span.length_secs() / 6.0).min(LONGEST_CROSSFADE_SECS);
        let mut part = Part { fades_secs: [fade_secs; 2], ..Part::of(recording, span) }
            .with_gain_and_pan(levelling_gain_db(peak_db, loudest_db), 0.0);
        if let Some(last) = parts.last_mut() {
            let shared_secs = fade_secs.min(last.fades_secs[1]);
            part.at_secs = last.end_secs() - shared_secs;
            part.fades_secs[0] = shared_secs;
            last.fades_secs[1] = shared_secs;
        }
        parts.push(part);
    }
    Arrangement::of(parts, channels.clone())
}

/// The gain that raises a sound half of the way to the loudest, by at most 15 dB, so that it is heard and still
/// seems the quieter.
pub(super) fn levelling_gain_db(peak_db: f32, loudest_db: f32) -> f32 {
    const MAX_GAIN_DB: f32 = 15.0;
    ((loudest_db - peak_db) / 2.0).min(MAX_GAIN_DB)
}
