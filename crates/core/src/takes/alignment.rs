//! The groups, each with its timeline and its ranking, as the pair matches and the user's corrections give them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::placing::{Clock, place};
use super::quality::QualityScorer;
use super::{Match, MatchingMethod, PairMatches, Quality, TakeSource};
use crate::base::Span;
use crate::recording::Recording;

/// Ends that are closer than this open one stretch, not two.
const SHORTEST_STRETCH_SECS: f64 = 0.05;

/// What the user has overruled. Takes go by their file's name here, so that adding a file disturbs nothing, and the parts of a
/// paused file are corrected together. Project
/// files hold these names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Corrections {
    /// Pairs of takes that are not to be matched.
    pub rejected: Vec<[String; 2]>,
    pub nudges: Vec<Nudge>,
    /// A later one overrules an earlier.
    pub preferences: Vec<Preference>,
}

impl Corrections {
    /// Moves a take by `secs`, on top of its earlier nudges.
    pub fn nudge(&mut self, take: String, secs: f64) {
        let secs = secs + self.nudges.extract_if(.., |nudge| nudge.take == take).map(|nudge| nudge.secs).sum::<f64>();
        self.nudges.extend((secs.abs() > 1e-9).then_some(Nudge { take, secs }));
    }

    /// Follows the takes from their names in `earlier` to those in `recording`. A name is a path within the folder that
    /// holds all the files, so a file from elsewhere changes them all.
    pub fn follow_names(&mut self, earlier: &Recording, recording: &Recording) {
        let takes = (self.rejected.iter_mut().flatten())
            .chain(self.nudges.iter_mut().map(|nudge| &mut nudge.take))
            .chain(self.preferences.iter_mut().map(|preference| &mut preference.take));
        for take in takes {
            let before = (0..earlier.files().len()).find(|&file| earlier.name_of_file(file) == *take);
            let is_same = |file: usize| recording.files().iter().position(|now| now.path == earlier.files()[file].path);
            if let Some(file) = before.and_then(is_same) {
                *take = recording.name_of_file(file);
            }
        }
    }
}

/// Moves a take later by `secs` on its group's timeline.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Nudge {
    pub take: String,
    pub secs: f64,
}

/// Ranks a take first from `start` to `end`, which are seconds in its file's own time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preference {
    pub take: String,
    pub start: f64,
    pub end: f64,
}

/// One take's place in its group.
#[derive(Clone, Debug)]
pub struct Take {
    /// Its index among all the takes, as a [`Match`] has it.
    pub index: usize,
    pub source: TakeSource,
    pub clock: Clock,
    /// In the group's time.
    pub span: Span,
    pub quality: Quality,
    /// The gain that makes it as loud as the best take.
    pub gain_db: f32,
}

impl Take {
    /// The clock drift in parts per million. It is above zero if this take's recorder runs faster than the best take's,
    /// so that its file is too long.
    pub fn drift_ppm(&self) -> f64 {
        1e6 * (self.clock.stretch.recip() - 1.0)
    }

    pub fn drift_text(&self) -> String {
        format!("{:+} ppm", self.drift_ppm().round() as i64)
    }
}

/// A part of a group's timeline in which the takes have one ranking.
#[derive(Clone, Debug)]
pub struct Stretch {
    pub span: Span,
    /// Indices into the group's takes, the best first. A take that has dropped out is left out.
    pub ranking: Vec<(usize, Quality)>,
    /// Whether a [`Preference`] has changed the ranking.
    pub is_overruled: bool,
}

/// The takes of one event, on a common timeline.
#[derive(Clone, Debug)]
pub struct TakeGroup {
    /// The best first. The group's time runs by that take's clock, and counts from the earliest start.
    pub takes: Vec<Take>,
    pub stretches: Vec<Stretch>,
    pub matches: Vec<Match>,
    pub length_secs: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Alignment {
    /// In the order of their first files.
    pub groups: Vec<TakeGroup>,
    /// The takes that are in no group.
    pub unmatched: Vec<TakeSource>,
}

impl Alignment {
    pub fn of(pair_matches: &PairMatches, corrections: &Corrections) -> Self {
        let names: Vec<String> =
            pair_matches.sources.iter().map(|source| pair_matches.recording.name_of_file(source.file)).collect();
        let is_rejected = |matched: &Match| {
            corrections.rejected.iter().any(|pair| matched.takes.iter().all(|&take| pair.contains(&names[take])))
        };
        let matches: Vec<Match> =
            pair_matches.matches.iter().filter(|matched| !is_rejected(matched)).copied().collect();
        let placing = place(
            &Vec::from_iter(pair_matches.sources.iter().map(|source| source.span)),
            &matches,
            pair_matches.method == MatchingMethod::Waveform,
        );
        let mut alignment = Self::default();
        let mut groups = BTreeMap::<usize, Vec<(usize, Clock)>>::new();
        for (take, name) in names.iter().enumerate() {
            let nudges = corrections.nudges.iter().filter(|nudge| nudge.take == *name);
            let mut clock = placing.clocks[take];
            clock.offset_secs += nudges.map(|nudge| nudge.secs).sum::<f64>().clamp(-3600.0, 3600.0);
            groups.entry(placing.roots[take]).or_default().push((take, clock));
        }
        let mut groups = Vec::from_iter(groups.into_values());
        groups.sort_by_key(|takes| takes[0].0);
        for takes in groups {
            if let [(only, _)] = takes[..] {
                alignment.unmatched.push(pair_matches.sources[only]);
                continue;
            }
            let root = placing.roots[takes[0].0];
            let group_matches = placing.matches.iter().filter(|matched| placing.roots[matched.takes[0]] == root);
            let mut group = TakeGroup::of(pair_matches, takes, group_matches.copied().collect());
            corrections.preferences.iter().for_each(|preference| group.prefer(preference, &names));
            alignment.groups.push(group);
        }
        alignment
    }

    /// The files of which some or all is in no group.
    pub fn unmatched_files(&self) -> Vec<usize> {
        let mut files = Vec::from_iter(self.unmatched.iter().map(|source| source.file));
        files.dedup();
        files
    }
}

/// Puts the takes on the clock of the first, from the earliest start. Gives the whole length.
fn rebase(pair_matches: &PairMatches, takes: &mut [(usize, Clock)]) -> f64 {
    let unit = takes[0].1.stretch;
    let span = |&(take, clock): &(usize, Clock)| clock.group_span(pair_matches.sources[take].span);
    let start_secs = takes.iter().map(|take| span(take).start_secs).fold(f64::MAX, f64::min);
    takes.iter_mut().for_each(|(_, clock)| {
        *clock = Clock { offset_secs: (clock.offset_secs - start_secs) / unit, stretch: clock.stretch / unit }
    });
    takes.iter().map(|take| span(take).end_secs).fold(0.0, f64::max)
}

impl TakeGroup {
    fn of(pair_matches: &PairMatches, mut takes: Vec<(usize, Clock)>, matches: Vec<Match>) -> Self {
        let length_secs = rebase(pair_matches, &mut takes);
        let scorer = QualityScorer::new(pair_matches, &takes, &matches, length_secs);
        let mut ranked: Vec<_> = (0..takes.len()).map(|member| (scorer.quality(member, None), takes[member])).collect();
        ranked.sort_by(|a, b| b.0.points.total_cmp(&a.0.points));
        let (qualities, mut placed): (Vec<Quality>, Vec<_>) = ranked.into_iter().unzip();
        let length_secs = rebase(pair_matches, &mut placed);
        let scorer = QualityScorer::new(pair_matches, &placed, &matches, length_secs);
        let take = |((&(index, clock), quality), gain_db): ((&(usize, Clock), _), _)| {
            let source = pair_matches.sources[index];
            Take { index, source, clock, quality, gain_db, span: clock.group_span(source.span) }
        };
        let takes: Vec<Take> = placed.iter().zip(qualities).zip(scorer.gains_db(length_secs)).map(take).collect();
        let dropouts: Vec<Vec<Span>> = (0..takes.len()).map(|member| scorer.dropouts(member)).collect();
        let spans_of = |(member, take): (usize, &Take)| {
            let whole = take.span;
            [vec![whole], dropouts[member].clone(), scorer.mishaps(member)]
                .concat()
                .into_iter()
                .map(move |span| span.within(whole))
        };
        let mut edges: Vec<f64> =
            takes.iter().enumerate().flat_map(spans_of).flat_map(|span| [span.start_secs, span.end_secs]).collect();
        edges.sort_by(f64::total_cmp);
        edges.dedup_by(|later, earlier| *later - *earlier < SHORTEST_STRETCH_SECS);
        let stretch = |span: Span| {
            let present = (0..takes.len()).filter(|&member| takes[member].span.contains(span.middle_secs()));
            let (dropped_out, sounding): (Vec<usize>, Vec<usize>) = present
                .partition(|&member| dropouts[member].iter().any(|dropout| dropout.contains(span.middle_secs())));
            let ranked = if sounding.is_empty() { dropped_out } else { sounding };
            let mut ranking: Vec<_> =
                ranked.into_iter().map(|member| (member, scorer.quality(member, Some(span)))).collect();
            ranking.sort_by(|a, b| b.1.points.total_cmp(&a.1.points));
            Stretch { span, ranking, is_overruled: false }
        };
        let stretches = edges
            .windows(2)
            .map(|pair| stretch(Span::new(pair[0], pair[1])))
            .filter(|stretch| !stretch.ranking.is_empty())
            .collect();
        Self { takes, stretches, matches, length_secs }
    }

    fn prefer(&mut self, preference: &Preference, names: &[String]) {
        let middle_secs = preference.start.midpoint(preference.end);
        let is_meant = |take: &Take| {
            names[take.index] == preference.take
                && (take.source.part.is_none() || take.source.span.contains(middle_secs))
        };
        let Some(member) = self.takes.iter().position(is_meant) else { return };
        let preferred = self.takes[member].clock.group_span(Span::new(preference.start, preference.end));
        for stretch in self.stretches.iter_mut().filter(|stretch| preferred.contains(stretch.span.middle_secs())) {
            if let Some(place) = stretch.ranking.iter().position(|&(ranked, _)| ranked == member) {
                stretch.ranking[..=place].rotate_right(1);
                stretch.is_overruled = true;
            }
        }
    }

    pub fn span(&self) -> Span {
        Span::new(0.0, self.length_secs)
    }

    pub fn stretch_at(&self, secs: f64) -> Option<&Stretch> {
        self.stretches.iter().find(|stretch| stretch.span.contains(secs))
    }
}
