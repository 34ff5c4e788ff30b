//! How good each take of a group is, overall and in any stretch.
//!
//! The default compares takes only on the seconds that they share, so neither length nor the music counts.

use std::array::from_fn;

use super::placing::Clock;
use super::sketch::Second;
use super::{Match, MatchingMethod, PairMatches, published};
use crate::base::Span;
use crate::dsp::statistics::quantile;

/// What a take can lose points for.
pub const REASONS: [&str; 4] = ["noise", "room and crowd", "bandwidth", "clipping"];
const POINTS_PER_CONTRAST_DB: f32 = 3.0;
const POINTS_PER_AGREEMENT_DB: f32 = 3.0;
const POINTS_PER_OCTAVE: f32 = 6.0;
const POINTS_PER_CREST_DB: f32 = 1.0;
/// For a second in which one sample in a hundred lies at the top.
const POINTS_FOR_FLAT_TOPS: f32 = 25.0;
/// Takes that agree more are copies, and say nothing of each other.
const COPY_AGREEMENT: f32 = 0.9;
const SILENT_DB: f32 = -90.0;
/// A take that loses this much more than usual, for this long, has had a mishap.
const MISHAP_POINTS: f32 = 15.0;
const SHORTEST_MISHAP_SECS: usize = 5;
/// For the seconds that are partly silent, and a crossfade.
const DROPOUT_MARGIN_SECS: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Quality {
    /// Higher is better. By default 100 is the best of its group in every way.
    pub quality: f32,
    /// The points lost for each of [`REASONS`].
    pub losses: [f32; 4],
}

pub struct QualityScorer<'a> {
    survey: &'a PairMatches,
    takes: &'a [(usize, Clock)],
    matches: &'a [Match],
    /// For each take, by the group's second: what it lost there, unless it was alone.
    losses: Vec<Vec<Option<[f32; 4]>>>,
    /// For each take, the group's times of the landmarks that it shares.
    shared_secs: Vec<Vec<f64>>,
}

impl<'a> QualityScorer<'a> {
    pub fn new(survey: &'a PairMatches, takes: &'a [(usize, Clock)], matches: &'a [Match], length_secs: f64) -> Self {
        let mut judge = Self {
            survey,
            takes,
            matches,
            losses: vec![Vec::new(); takes.len()],
            shared_secs: vec![Vec::new(); takes.len()],
        };
        match survey.method {
            MatchingMethod::Waveform => judge.compare(length_secs),
            MatchingMethod::Slope | MatchingMethod::Learnt => judge.rematch(),
            MatchingMethod::Neighbours => {}
        }
        judge
    }

    fn second(&self, member: usize, group_second: usize) -> Option<&'a Second> {
        let (take, clock) = self.takes[member];
        let secs = clock.own_secs(group_second as f64 + 0.5);
        self.survey.seconds[take].get(secs as usize).filter(|_| secs >= 0.0)
    }

    fn member_of(&self, take: usize) -> usize {
        self.takes.iter().position(|&(own, _)| own == take).expect("the matches are the group's")
    }

    /// Two takes agree as much as the product of how true each is. With three or more that can be solved for each.
    fn fidelities_db(&self) -> Vec<f32> {
        let telling = self.matches.iter().filter(|own| own.agreement < COPY_AGREEMENT);
        let pairs: Vec<_> = telling
            .map(|own| (own.takes.map(|take| self.member_of(take)), 20.0 * own.agreement.max(1e-3).log10()))
            .collect();
        let mean_db = pairs.iter().map(|(_, db)| db).sum::<f32>() / pairs.len().max(1) as f32;
        (0..50).fold(vec![mean_db / 2.0; self.takes.len()], |before, _| {
            // A pull towards the mean settles what the matches leave open.
            let mut sums = Vec::from_iter(before.iter().map(|own| (own + 0.2 * mean_db / 2.0, 1.2)));
            for (&([a, b], db), is_turned) in pairs.iter().flat_map(|pair| [(pair, false), (pair, true)]) {
                let (own, other) = if is_turned { (b, a) } else { (a, b) };
                sums[own] = (sums[own].0 + db - before[other], sums[own].1 + 1.0);
            }
            sums.into_iter().map(|(sum, weight)| sum / weight).collect()
        })
    }

    fn compare(&mut self, length_secs: f64) {
        let fidelities_db = self.fidelities_db();
        for group_second in 0..length_secs as usize {
            let points = |member: usize| {
                let own = self.second(member, group_second).filter(|own| own.level_db > SILENT_DB)?;
                let flat_tops = POINTS_FOR_FLAT_TOPS * (100.0 * own.flat_share).min(1.0);
                Some([
                    POINTS_PER_CONTRAST_DB * own.contrast_db,
                    POINTS_PER_AGREEMENT_DB * fidelities_db[member],
                    POINTS_PER_OCTAVE * own.octaves,
                    POINTS_PER_CREST_DB * own.crest_db - flat_tops,
                ])
            };
            let all: Vec<Option<[f32; 4]>> = (0..self.takes.len()).map(points).collect();
            let (present, best) = (
                all.iter().flatten().count(),
                all.iter().flatten().fold([f32::MIN; 4], |best, own| from_fn(|at| best[at].max(own[at]))),
            );
            for (losses, own) in self.losses.iter_mut().zip(all) {
                losses.push(own.filter(|_| present > 1).map(|own| from_fn(|at| best[at] - own[at])));
            }
        }
    }

    fn rematch(&mut self) {
        for own in self.matches {
            let ([a, b], [a_secs, b_secs]) = (own.takes, own.anchors_secs[0]);
            let (members, times) = (
                own.takes.map(|take| self.member_of(take)),
                published::rematched(&self.survey.peaks[a], &self.survey.peaks[b], b_secs - a_secs),
            );
            let clock = self.takes[members[0]].1;
            members
                .into_iter()
                .for_each(|member| self.shared_secs[member].extend(times.iter().map(|&secs| clock.group_secs(secs))));
        }
    }

    /// Where a take is silent though another has sound.
    pub fn dropouts(&self, member: usize) -> Vec<Span> {
        let has_sound = |member: usize, second: usize| self.second(member, second).map(|own| own.level_db > SILENT_DB);
        let is_out = |second: usize| {
            has_sound(member, second) == Some(false)
                && (0..self.takes.len()).any(|other| has_sound(other, second) == Some(true))
        };
        runs((0..self.losses[member].len()).map(is_out), 1)
            .into_iter()
            .map(|span| span.padded(DROPOUT_MARGIN_SECS))
            .collect()
    }

    /// Where a take is far worse than it usually is, as in a pocket.
    pub fn mishaps(&self, member: usize) -> Vec<Span> {
        let mut totals: Vec<f32> = self.losses[member].iter().flatten().map(|own| own.iter().sum()).collect();
        let usual = quantile(&mut totals, 0.5);
        let is_bad = |own: &Option<[f32; 4]>| own.is_some_and(|own| own.iter().sum::<f32>() > usual + MISHAP_POINTS);
        runs(self.losses[member].iter().map(is_bad), SHORTEST_MISHAP_SECS)
    }

    /// Without a span, overall.
    pub fn quality(&self, member: usize, span: Option<Span>) -> Quality {
        let own_matches = || self.matches.iter().filter(|own| own.takes.contains(&self.takes[member].0));
        let quality = match (self.survey.method, span) {
            (MatchingMethod::Waveform, _) => return self.mean_merit(member, span),
            (MatchingMethod::Neighbours, _) => own_matches().count() as f32,
            (_, None) => own_matches().map(|own| own.agreement).sum(),
            (_, Some(span)) => self.shared_secs[member].iter().filter(|&&secs| span.contains(secs)).count() as f32,
        };
        Quality { quality, ..Quality::default() }
    }

    /// A stretch of a few seconds leans on the take's overall figure.
    fn mean_merit(&self, member: usize, span: Option<Span>) -> Quality {
        const OVERALL_WEIGHT: usize = 3;
        let all = &self.losses[member];
        let seconds = span.map_or(0..all.len(), |span| {
            (span.start_secs as usize).min(all.len())..(span.end_secs as usize).min(all.len())
        });
        let overall = span.map(|_| self.mean_merit(member, None).losses);
        let counted: Vec<[f32; 4]> =
            all[seconds].iter().flatten().chain(overall.iter().cycle().take(OVERALL_WEIGHT)).copied().collect();
        let losses: [f32; 4] =
            from_fn(|at| counted.iter().map(|own| own[at]).sum::<f32>() / counted.len().max(1) as f32);
        Quality { quality: 100.0 * (-losses.iter().sum::<f32>() / 100.0).exp(), losses }
    }

    /// What makes each as loud as `reference`, going from take to take over the seconds that they share.
    pub fn gains_db(&self, reference: usize, length_secs: f64) -> Vec<f32> {
        const MOST_GAIN_DB: f32 = 40.0;
        let mut gains_db = vec![None; self.takes.len()];
        let (mut known, mut next) = (vec![(reference, 0.0)], 0);
        gains_db[reference] = Some(0.0);
        while let Some(&(from, from_db)) = known.get(next) {
            for (member, gain_db) in gains_db.iter_mut().enumerate().filter(|(_, own)| own.is_none()) {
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
        gains_db.into_iter().map(|db| db.unwrap_or(0.0).clamp(-MOST_GAIN_DB, MOST_GAIN_DB)).collect()
    }
}

/// Of seconds that are true.
fn runs(seconds: impl Iterator<Item = bool>, shortest_secs: usize) -> Vec<Span> {
    let (mut spans, mut start) = (Vec::new(), 0);
    for (second, _) in seconds.chain([false]).enumerate().filter(|&(_, is_true)| !is_true) {
        spans.extend((second - start >= shortest_secs).then(|| Span::new(start as f64, second as f64)));
        start = second + 1;
    }
    spans
}
