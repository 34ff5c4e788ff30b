//! The default method of matching takes.
//!
//! Landmarks under 2 kHz propose offsets first, which is quick and suits music and speech. Takes that this leaves apart
//! are compared by their activity at all frequencies. The waveforms decide either way, and what they share must
//! be more than a repeat.

use std::sync::{Arc, OnceLock};

use super::activity_repeats::without_beat;
use super::band_correlation::BandCorrelator;
use super::correlation::Correlator;
use super::dropped_buffers::DropFinder;
use super::excerpts::{Excerpt, Proposal, promising, proposals};
use super::index::Index;
use super::landmarks::{HOP_SECS, USUAL};
use super::matching::{Coverage, Match};
use super::pair_cache::PairCache;
use super::pauses::{Pause, PauseFinder};
use super::sketch::Sketch;
use crate::base::{Progress, Result, parallel};
use crate::recording::Recording;

const MIN_LANDMARKS: usize = 4;
/// The most offsets that are checked for each take, from landmarks and from activity. The other takes of a large group
/// are reached through these.
const MAX_CHECKED: usize = 40;
/// After this many false offsets in a row, the weaker ones are not worth checking.
const MAX_MISSES: usize = 8;
/// Pauses that several takes put closer together than this are one.
pub const SAME_PAUSE_SECS: f64 = 3.0;

pub struct Matcher<'a> {
    pub recording: &'a Arc<Recording>,
    pub cache: &'a PairCache<'a>,
    pub sketches: &'a [Arc<Sketch>],
}

impl Matcher<'_> {
    /// All matches, including those that cover only a part of the overlap.
    pub fn matches(&self, progress: &Progress) -> Result<Vec<Match>> {
        let mut matches = self.by_landmarks(&progress.part(0.0..0.5))?;
        matches.extend(self.by_activity(&self.groups(&matches), |_| true, &progress.part(0.5..0.9))?);
        matches.extend(self.under_beats(&matches, &progress.part(0.9..1.0))?);
        matches.retain(|matched| matched.coverage > Coverage::Repeats);
        Ok(matches)
    }

    /// For each take, one take of those that `matches` join it to.
    fn groups(&self, matches: &[Match]) -> Vec<usize> {
        let mut groups = Vec::from_iter(0..self.sketches.len());
        for matched in matches.iter().filter(|matched| matched.coverage > Coverage::Part) {
            let [staying, moving] = matched.takes.map(|take| groups[take]);
            groups.iter_mut().filter(|group| **group == moving).for_each(|group| *group = staying);
        }
        groups
    }

    /// Compares again, without their beat, the takes that `matches` join by nothing but repeats. Loud ticks propose only
    /// their own offsets, and so hide the one at which the recorders heard the same.
    fn under_beats(&self, matches: &[Match], progress: &Progress) -> Result<Vec<Match>> {
        let groups = self.groups(matches);
        let mut has_beat = vec![false; groups.len()];
        for &Match { takes: [a, b], coverage, .. } in matches {
            if coverage == Coverage::Repeats && groups[a] != groups[b] {
                has_beat[a] = true;
                has_beat[b] = true;
            }
        }
        let sketch_of = |(sketch, &has_beat): (&Arc<Sketch>, &bool)| {
            if has_beat && progress.check().is_ok() { Arc::new(without_beat(sketch)) } else { Arc::clone(sketch) }
        };
        let sketches = &Vec::from_iter(self.sketches.iter().zip(&has_beat).map(sketch_of));
        Matcher { sketches, ..*self }.by_activity(&groups, |take| has_beat[take], progress)
    }

    fn pair(&self, takes: [usize; 2]) -> [&Sketch; 2] {
        takes.map(|take| &*self.sketches[take])
    }

    /// The parts of one file were recorded at different times, whatever they hold.
    fn are_of_two_files(&self, takes: [usize; 2]) -> bool {
        self.sketches[takes[0]].source.file != self.sketches[takes[1]].source.file
    }

    /// Runs a worker from `new_worker` on each number under `count`, and gathers what they give.
    fn gather<T: Send, W: FnMut(usize) -> Vec<T>>(
        count: usize,
        progress: &Progress,
        new_worker: impl Fn() -> W + Sync,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        parallel::for_each_in_order(count, 1, new_worker, |done, found| {
            all.extend(found);
            progress.report(done as f64, count as f64)
        })?;
        Ok(all)
    }

    fn by_landmarks(&self, progress: &Progress) -> Result<Vec<Match>> {
        let index = &Index::of(self.sketches.iter().map(|sketch| &sketch.peaks), USUAL);
        Self::gather(self.sketches.len(), progress, || {
            let correlator = Correlator::new();
            move |take: usize| {
                // Each pair is checked from one side only.
                let is_wanted = |other: usize| other > take && self.are_of_two_files([take, other]);
                let votes = index.votes_for(take, &self.sketches[take].peaks, MIN_LANDMARKS, is_wanted);
                check_in_turn(votes.into_iter().map(|vote| (vote.rank == 0, vote)), |vote| {
                    let pair = self.pair(vote.takes);
                    let lag_hops = ((vote.anchor_secs[1] - vote.anchor_secs[0]) / HOP_SECS).round() as i64;
                    let check = || Some(correlator.check(pair, vote.anchor_secs));
                    Some(Match { takes: vote.takes, ..self.cache.get_or_find(pair, ("waveform", lag_hops), check)?? })
                })
            }
        })
    }

    /// Of the takes that `is_included`, compares each that is alone in its group with all others, and the longest takes
    /// of the other `groups` with each other. Of each pair, the shorter is looked for in the longer.
    fn by_activity(
        &self,
        groups: &[usize],
        is_included: impl Fn(usize) -> bool,
        progress: &Progress,
    ) -> Result<Vec<Match>> {
        let is_included = &Vec::from_iter((0..groups.len()).map(is_included));
        let excerpts = &Vec::from_iter(self.sketches.iter().map(|_| OnceLock::new()));
        let length = |take: usize| (self.sketches[take].activity.rows(), take);
        let members =
            |take: usize| (0..groups.len()).filter(move |&other| is_included[other] && groups[other] == groups[take]);
        let is_alone = Vec::from_iter((0..groups.len()).map(|take| members(take).count() == 1));
        let is_longest =
            Vec::from_iter((0..groups.len()).map(|take| members(take).all(|other| length(other) <= length(take))));
        let are_compared = &|a: usize, b: usize| {
            is_included[a] && is_included[b] && (is_alone[a] || is_alone[b] || (is_longest[a] && is_longest[b]))
        };
        Self::gather(self.sketches.len(), progress, || {
            let mut correlator = BandCorrelator::new(self.recording);
            move |take: usize| {
                let is_wanted = |&other: &usize| {
                    are_compared(other, take) && length(other) < length(take) && self.are_of_two_files([other, take])
                };
                let others = Vec::from_iter((0..groups.len()).filter(is_wanted));
                let mut proposed = self.proposals_in(take, &others, excerpts, progress);
                proposed.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
                check_in_turn(proposed.into_iter().map(|proposed| (true, proposed)), |(other, proposal)| {
                    let pair = self.pair([other, take]);
                    let check = || progress.check().and_then(|()| correlator.check(pair, proposal)).ok();
                    Some(Match {
                        takes: [other, take],
                        ..self.cache.get_or_find(pair, ("bands", proposal.lag_rows), check)??
                    })
                })
            }
        })
    }

    /// The best offsets in `take` for each of `others`.
    fn proposals_in(
        &self,
        take: usize,
        others: &[usize],
        excerpts: &[OnceLock<Vec<Excerpt>>],
        progress: &Progress,
    ) -> Vec<(usize, Proposal)> {
        let excerpts_of =
            |other: usize| excerpts[other].get_or_init(|| Excerpt::sample_of(&self.sketches[other].activity));
        let mut known: Vec<Option<Vec<Proposal>>> =
            others.iter().map(|&other| self.cache.get(self.pair([other, take]), "proposals")).collect();
        let unknown = others.iter().zip(&known).filter(|(_, known)| known.is_none());
        let sought = Vec::from_iter(unknown.flat_map(|(&other, _)| excerpts_of(other)));
        let mut found = proposals(&sought, &self.sketches[take].activity, || progress.check().is_err()).into_iter();
        for (&other, known) in
            others.iter().zip(&mut known).filter(|(_, known)| known.is_none() && progress.check().is_ok())
        {
            let best = promising(found.by_ref().take(excerpts_of(other).len()).flatten().collect());
            self.cache.put(self.pair([other, take]), "proposals", &best);
            *known = Some(best);
        }
        others
            .iter()
            .zip(known)
            .flat_map(|(&other, known)| known.into_iter().flatten().map(move |found| (other, found)))
            .collect()
    }

    /// For each take, the pauses of its recorder, in order. They are looked for in the pairs that share some sound,
    /// but not all of their overlap.
    pub fn pauses(&self, matches: &[Match], progress: &Progress) -> Result<Vec<Vec<Pause>>> {
        let whole = Vec::from_iter(matches.iter().filter(|matched| matched.coverage == Coverage::Whole));

        let mut pairs = Vec::from_iter(matches.iter().map(|matched| matched.ordered().takes));
        pairs.sort_unstable();
        pairs.dedup();
        pairs.retain(|&pair| whole.iter().all(|matched| matched.ordered().takes != pair));
        let mut found = Self::gather(pairs.len(), &progress.part(0.0..0.7), || {
            let mut finder = PauseFinder::new(self.recording);
            let pairs = &pairs;
            move |job: usize| {
                let [a, b] = pairs[job];
                let either_way = [[a, b], [b, a]].map(|takes| self.pauses_of(takes, matches, &mut finder, progress));
                // If both takes seem to have been paused, the weaker finding comes from a repeat in the music.
                let strength = |pauses: &Vec<Pause>| {
                    pauses.iter().flat_map(|pause| pause.sides).map(|side| side.strength).sum::<f32>()
                };
                either_way.into_iter().max_by(|a, b| strength(a).total_cmp(&strength(b))).unwrap_or_default()
            }
        })?;
        let all = found.clone();
        found.retain(|pause| {
            !whole
                .iter()
                .flat_map(|&&matched| [matched, matched.reversed()])
                .any(|matched| runs_through(&matched, pause, &all))
        });
        // A dropped buffer misleads the search by activity, which is made again once the take has been split there.
        let drops = self.dropped_buffers(matches, &progress.part(0.7..1.0))?;
        found.retain(|pause| drops.iter().all(|dropped| !pause.sides[0].takes.contains(&dropped.take())));
        found.extend(drops);
        found.sort_by(|a, b| a.take().cmp(&b.take()).then(a.secs.total_cmp(&b.secs)));
        let mut by_take = vec![Vec::new(); self.sketches.len()];
        for same in found.chunk_by(|a, b| a.take() == b.take() && b.secs - a.secs < SAME_PAUSE_SECS) {
            by_take[same[0].take()].push(same[same.len() / 2]);
        }
        Ok(by_take)
    }

    /// The buffers that any take lost. They are looked for in the pairs that agree in only some of their overlap, and
    /// in each take's strongest match, since the few windows of a whole match may pass one by.
    fn dropped_buffers(&self, matches: &[Match], progress: &Progress) -> Result<Vec<Pause>> {
        let mut matches = Vec::from_iter(matches.iter().map(|matched| matched.ordered()));
        matches.sort_by(|a, b| a.takes.cmp(&b.takes).then(b.strength.total_cmp(&a.strength)));
        let strongest_pair = |take: usize| {
            let of_take = matches.iter().filter(|matched| matched.takes.contains(&take));
            of_take.max_by(|a, b| a.strength.total_cmp(&b.strength)).map(|matched| matched.takes)
        };
        let strongest_pairs = Vec::from_iter((0..self.sketches.len()).filter_map(strongest_pair));
        let mut jobs = Vec::new();
        for of_pair in matches.chunk_by(|a, b| a.takes == b.takes) {
            match of_pair.iter().find(|matched| matched.coverage == Coverage::Whole) {
                None => jobs.push(of_pair),
                Some(whole) if strongest_pairs.contains(&whole.takes) => jobs.push(std::slice::from_ref(whole)),
                Some(_) => {}
            }
        }
        let jobs = &jobs;
        Self::gather(jobs.len(), progress, || {
            let finder = DropFinder::new();
            move |job: usize| {
                let [a, b] = jobs[job][0].takes;
                let find = || finder.drops(self.pair([a, b]), jobs[job], progress).ok();
                let [of_a, of_b] = self.cache.get_or_find(self.pair([a, b]), "drops", find).unwrap_or_default();
                let of_a = of_a.into_iter().map(|pause| pause.between([a, b]));
                of_a.chain(of_b.into_iter().map(|pause| pause.between([b, a]))).collect()
            }
        })
    }

    /// The pauses of the first of `takes`, as the second tells them.
    fn pauses_of(
        &self,
        takes: [usize; 2],
        matches: &[Match],
        finder: &mut PauseFinder,
        progress: &Progress,
    ) -> Vec<Pause> {
        let find = || {
            let either_way = matches.iter().flat_map(|&matched| [matched, matched.reversed()]);
            let hints = Vec::from_iter(either_way.filter(|matched| matched.takes == takes));
            finder.pauses(self.pair(takes), &hints, progress).ok()
        };
        let pauses = self.cache.get_or_find(self.pair(takes), "pauses", find).unwrap_or_default();
        pauses.into_iter().map(|pause| pause.between(takes)).collect()
    }
}

/// Whether a whole match of the first of its takes shows that `pause` is none. One with a take that was paused at the same
/// moment, such as a copy, does not.
fn runs_through(matched: &Match, pause: &Pause, all: &[Pause]) -> bool {
    let [start_secs, end_secs] = matched.anchors_secs.map(|anchor| anchor[0]);
    // The windows that were checked lie a little inside the overlap.
    let margin_secs = SAME_PAUSE_SECS.max((end_secs - start_secs) / 16.0);
    let is_shared = |other: &Pause| {
        other.take() == matched.takes[1]
            && (other.secs - pause.secs - matched.lag_secs_at(pause.secs)).abs() < SAME_PAUSE_SECS
    };
    matched.takes[0] == pause.take()
        && (start_secs + margin_secs..end_secs - margin_secs).contains(&pause.secs)
        && !all.iter().any(is_shared)
}

/// Checks offsets, the likeliest first, until too many in a row have been false. Each comes with whether its being false
/// counts towards that.
fn check_in_turn<T>(offsets: impl Iterator<Item = (bool, T)>, mut check: impl FnMut(T) -> Option<Match>) -> Vec<Match> {
    let mut found = Vec::new();
    let mut misses = 0;
    for (counts, offset) in offsets.take(MAX_CHECKED) {
        let matched = check(offset);
        misses = if matched.is_some() { 0 } else { misses + usize::from(counts) };
        found.extend(matched);
        if misses == MAX_MISSES {
            break;
        }
    }
    found
}
