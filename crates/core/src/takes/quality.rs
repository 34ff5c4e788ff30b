//! How good each take of a group is, overall and in any stretch.
//!
//! The default compares takes only on the seconds that they share, so neither length nor the music counts.

use std::array::from_fn;
use std::ops::Range;

use super::placing::Clock;
use super::sketch::SecondStats;
use super::{Match, MatchingMethod, PairMatches, published};
use crate::base::Span;
use crate::dsp::running::runs_where;
use crate::dsp::statistics::quantile;

/// What a take can lose points for.
pub const LOSS_REASONS: [&str; 4] = ["noise", "room and crowd", "bandwidth", "clipping"];
const POINTS_PER_CONTRAST_DB: f32 = 3.0;
const POINTS_PER_AGREEMENT_DB: f32 = 3.0;
const POINTS_PER_OCTAVE: f32 = 6.0;
const POINTS_PER_CREST_DB: f32 = 1.0;
/// The points lost in a second in which one sample in a hundred is clipped.
const POINTS_FOR_FLAT_TOPS: f32 = 25.0;
/// Takes that agree more than this are copies, and say nothing of each other's quality.
const COPY_AGREEMENT: f32 = 0.9;
const SILENT_DB: f32 = -90.0;
/// A take that loses this much more than usual, for this long, has had a mishap.
const MISHAP_POINTS: f32 = 15.0;
const SHORTEST_MISHAP_SECS: usize = 5;
/// A dropout is widened by this, to cover the seconds that are partly silent, and a crossfade.
const DROPOUT_MARGIN_SECS: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Higher is better. By default 100 is the best of its group in every way.
    pub points: f32,
    /// The points lost for each of [`LOSS_REASONS`].
    pub losses: [f32; 4],
}

/// Scores the takes of one group. A `member` is an index into its `takes`.
pub struct QualityScorer<'a> {
    pair_matches: &'a PairMatches,
    takes: &'a [(usize, Clock)],
    matches: &'a [Match],
    /// For each take and each of the group's seconds: the points that it lost, unless it was silent or alone.
    losses: Vec<Vec<Option<[f32; 4]>>>,
    /// For each take, the group's times of the landmarks that it shares.
    shared_secs: Vec<Vec<f64>>,
}

impl<'a> QualityScorer<'a> {
    pub fn new(
        pair_matches: &'a PairMatches,
        takes: &'a [(usize, Clock)],
        matches: &'a [Match],
        length_secs: f64,
    ) -> Self {
        let mut scorer = Self {
            pair_matches,
            takes,
            matches,
            losses: vec![Vec::new(); takes.len()],
            shared_secs: vec![Vec::new(); takes.len()],
        };
        match pair_matches.method {
            MatchingMethod::Waveform => scorer.find_losses(length_secs),
            MatchingMethod::Neighbours => {}
            _ => scorer.find_shared_landmarks(),
        }
        scorer
    }

    fn second(&self, member: usize, group_second: usize) -> Option<&'a SecondStats> {
        let (take, clock) = self.takes[member];
        let secs = clock.take_secs(group_second as f64 + 0.5);
        let source = self.pair_matches.sources[take];
        self.pair_matches.seconds[source.file].get(secs as usize).filter(|_| source.span.contains(secs))
    }

    fn member_of(&self, take: usize) -> usize {
        self.takes.iter().position(|&(index, _)| index == take).expect("the matches are the group's")
    }

    /// How true each take is to the event's sound. Two takes agree by the product of their fidelities, and with three
    /// or more that can be solved for each.
    fn fidelities_db(&self) -> Vec<f32> {
        let informative = self.matches.iter().filter(|matched| matched.agreement < COPY_AGREEMENT);
        let pairs: Vec<_> = informative
            .map(|matched| (matched.takes.map(|take| self.member_of(take)), 20.0 * matched.agreement.max(1e-3).log10()))
            .collect();
        let mean_db = pairs.iter().map(|(_, db)| db).sum::<f32>() / pairs.len().max(1) as f32;
        (0..50).fold(vec![mean_db / 2.0; self.takes.len()], |before, _| {
            // A pull towards the mean settles what the matches leave open.
            let mut sums = Vec::from_iter(before.iter().map(|fidelity_db| (fidelity_db + 0.2 * mean_db / 2.0, 1.2)));
            for (&([a, b], db), is_reversed) in pairs.iter().flat_map(|pair| [(pair, false), (pair, true)]) {
                let (member, other) = if is_reversed { (b, a) } else { (a, b) };
                sums[member] = (sums[member].0 + db - before[other], sums[member].1 + 1.0);
            }
            sums.into_iter().map(|(sum, weight)| sum / weight).collect()
        })
    }

    /// Fills in `losses`, for the default method.
    fn find_losses(&mut self, length_secs: f64) {
        let fidelities_db = self.fidelities_db();
        for group_second in 0..length_secs as usize {
            let points = |member: usize| {
                let second = self.second(member, group_second).filter(|second| second.level_db > SILENT_DB)?;
                let flat_tops = POINTS_FOR_FLAT_TOPS * (100.0 * second.flat_share).min(1.0);
                Some([
                    POINTS_PER_CONTRAST_DB * second.contrast_db,
                    POINTS_PER_AGREEMENT_DB * fidelities_db[member],
                    POINTS_PER_OCTAVE * second.octaves,
                    POINTS_PER_CREST_DB * second.crest_db - flat_tops,
                ])
            };
            let all: Vec<Option<[f32; 4]>> = (0..self.takes.len()).map(points).collect();
            let present = all.iter().flatten().count();
            let best = all.iter().flatten().fold([f32::MIN; 4], |best, scores| from_fn(|at| best[at].max(scores[at])));
            for (losses, scores) in self.losses.iter_mut().zip(all) {
                losses.push(scores.filter(|_| present > 1).map(|scores| from_fn(|at| best[at] - scores[at])));
            }
        }
    }

    /// Fills in `shared_secs`, for the published methods.
    fn find_shared_landmarks(&mut self) {
        for matched in self.matches {
            let [a, b] = matched.takes;
            let [a_secs, b_secs] = matched.anchors_secs[0];
            let members = matched.takes.map(|take| self.member_of(take));
            let times = published::rematched(&self.pair_matches.peaks[a], &self.pair_matches.peaks[b], b_secs - a_secs);
            let clock = self.takes[members[0]].1;
            members
                .into_iter()
                .for_each(|member| self.shared_secs[member].extend(times.iter().map(|&secs| clock.group_secs(secs))));
        }
    }

    /// The spans in which a take is silent though another has sound.
    pub fn dropouts(&self, member: usize) -> Vec<Span> {
        let has_sound =
            |member: usize, second: usize| self.second(member, second).map(|measured| measured.level_db > SILENT_DB);
        let is_out = |second: usize| {
            has_sound(member, second) == Some(false)
                && (0..self.takes.len()).any(|other| has_sound(other, second) == Some(true))
        };
        runs_where(self.losses[member].len(), is_out)
            .map(|seconds| span_of(seconds).padded(DROPOUT_MARGIN_SECS))
            .collect()
    }

    /// The spans in which a take is far worse than it usually is, as when the phone is in a pocket.
    pub fn mishaps(&self, member: usize) -> Vec<Span> {
        let mut totals: Vec<f32> = self.losses[member].iter().flatten().map(|losses| losses.iter().sum()).collect();
        let usual = quantile(&mut totals, 0.5);
        let losses = &self.losses[member];
        let is_bad =
            |second: usize| losses[second].is_some_and(|losses| losses.iter().sum::<f32>() > usual + MISHAP_POINTS);
        runs_where(losses.len(), is_bad).filter(|seconds| seconds.len() >= SHORTEST_MISHAP_SECS).map(span_of).collect()
    }

    /// A take's quality within `span`, or overall without one.
    pub fn quality(&self, member: usize, span: Option<Span>) -> Quality {
        let member_matches = || self.matches.iter().filter(|matched| matched.takes.contains(&self.takes[member].0));
        let points = match (self.pair_matches.method, span) {
            (MatchingMethod::Waveform, _) => return self.mean_quality(member, span),
            (MatchingMethod::Neighbours, _) => member_matches().count() as f32,
            (_, None) => member_matches().map(|matched| matched.agreement).sum(),
            (_, Some(span)) => self.shared_secs[member].iter().filter(|&&secs| span.contains(secs)).count() as f32,
        };
        Quality { points, ..Quality::default() }
    }

    /// The quality that follows from a take's mean losses. A span of a few seconds leans on its overall figure.
    fn mean_quality(&self, member: usize, span: Option<Span>) -> Quality {
        const OVERALL_WEIGHT: usize = 3;
        let all = &self.losses[member];
        let seconds = span.map_or(0..all.len(), |span| {
            (span.start_secs as usize).min(all.len())..(span.end_secs as usize).min(all.len())
        });
        let overall = span.map(|_| self.mean_quality(member, None).losses);
        let counted: Vec<[f32; 4]> =
            all[seconds].iter().flatten().chain(overall.iter().cycle().take(OVERALL_WEIGHT)).copied().collect();
        let losses: [f32; 4] =
            from_fn(|at| counted.iter().map(|losses| losses[at]).sum::<f32>() / counted.len().max(1) as f32);
        Quality { points: 100.0 * (-losses.iter().sum::<f32>() / 100.0).exp(), losses }
    }

    /// The gain that makes each take as loud as the first, going from take to take over the seconds that they share.
    pub fn gains_db(&self, length_secs: f64) -> Vec<f32> {
        const MAX_GAIN_DB: f32 = 40.0;
        let mut gains_db = vec![None; self.takes.len()];
        let mut known = vec![(0, 0.0)];
        let mut next = 0;
        gains_db[0] = Some(0.0);
        while let Some(&(from, from_db)) = known.get(next) {
            for (member, gain_db) in gains_db.iter_mut().enumerate().filter(|(_, gain_db)| gain_db.is_none()) {
                let levels = (0..length_secs as usize).filter_map(|second| {
                    Some([self.second(from, second)?.level_db, self.second(member, second)?.level_db])
                });
                let differences: Vec<f32> = levels.filter(|[a, b]| a.min(*b) > SILENT_DB).map(|[a, b]| a - b).collect();
                *gain_db = (!differences.is_empty())
                    .then(|| from_db + differences.iter().sum::<f32>() / differences.len() as f32);
                known.extend(gain_db.map(|db| (member, db)));
            }
            next += 1;
        }
        gains_db.into_iter().map(|db| db.unwrap_or(0.0).clamp(-MAX_GAIN_DB, MAX_GAIN_DB)).collect()
    }
}

fn span_of(seconds: Range<usize>) -> Span {
    Span::new(seconds.start as f64, seconds.end as f64)
}
