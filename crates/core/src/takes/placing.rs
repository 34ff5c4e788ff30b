//! From matches between pairs to one clock for each group.

use super::Match;
use crate::base::Span;

const FITTING_ROUNDS: usize = 100;
/// Two takes of one event that overlap for this long are expected to match.
const TELLING_OVERLAP_SECS: f64 = 10.0;
const FAINT_AGREEMENT: f32 = 0.2;

/// Converts a time in a take's file to its group's time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Where the file starts in the group's time.
    pub offset_secs: f64,
    /// How many of the group's seconds one second of the take lasts.
    pub stretch: f64,
}

impl Clock {
    const IDENTITY: Self = Self { offset_secs: 0.0, stretch: 1.0 };

    pub fn group_secs(self, secs: f64) -> f64 {
        self.offset_secs + self.stretch * secs
    }

    pub fn take_secs(self, group_secs: f64) -> f64 {
        (group_secs - self.offset_secs) / self.stretch
    }

    /// Where `span` of the take lies in the group's time.
    pub fn group_span(self, span: Span) -> Span {
        Span::new(self.group_secs(span.start_secs), self.group_secs(span.end_secs))
    }

    /// The least-squares line through `points`, each a time in the take and the same moment in the group's time.
    fn through(points: &[[f64; 2]]) -> Self {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
        let take_mean = mean(&|point| point[0]);
        let group_mean = mean(&|point| point[1]);
        let stretch = (mean(&|point| (point[0] - take_mean) * (point[1] - group_mean)) + 1e-9)
            / (mean(&|point| (point[0] - take_mean).powi(2)) + 1e-9);
        Self { offset_secs: group_mean - stretch * take_mean, stretch }
    }
}

pub struct Placing {
    /// For each take: one take of its group that stands for it.
    pub roots: Vec<usize>,
    pub clocks: Vec<Clock>,
    /// The matches that agree with the clocks.
    pub matches: Vec<Match>,
}

/// Groups the takes and gives each a clock. `sources` are their spans in their files.
/// `matches` are the strongest first, and offsets add along the strongest.
///
/// With `refines`, chance matches join no groups, and the clocks are then fitted to all matches that agree.
pub fn place(sources: &[Span], matches: &[Match], refines: bool) -> Placing {
    let count = sources.len();
    let mut placing =
        Placing { roots: (0..count).collect(), clocks: vec![Clock::IDENTITY; count], matches: Vec::new() };
    for matched in matches {
        let [staying, moving] = matched.takes.map(|take| placing.roots[take]);
        if staying != moving {
            let shift = Clock::through(
                &matched
                    .anchors_secs
                    .map(|secs| [1, 0].map(|side| placing.clocks[matched.takes[side]].group_secs(secs[side]))),
            );
            let moved = |take: usize| {
                let clock = placing.clocks[take];
                if placing.roots[take] == moving {
                    Clock { offset_secs: shift.group_secs(clock.offset_secs), stretch: shift.stretch * clock.stretch }
                } else {
                    clock
                }
            };
            let clocks: Vec<Clock> = (0..count).map(moved).collect();
            if !(refines && placing.is_chance_match(matched, matches, &clocks, sources)) {
                placing.clocks = clocks;
                placing.roots.iter_mut().filter(|root| **root == moving).for_each(|root| *root = staying);
            }
        }
    }
    let matches = Vec::from_iter(
        matches.iter().filter(|matched| placing.roots[matched.takes[0]] == placing.roots[matched.takes[1]]).copied(),
    );
    if refines {
        placing.move_to_majority(&matches);
    }
    placing.matches =
        matches.iter().filter(|matched| !refines || agrees(matched, |take| placing.clocks[take])).copied().collect();
    if refines {
        placing.fit_clocks();
    }
    placing
}

/// Whether the clocks put both anchors of a match where it says they are, to within its tolerance.
fn agrees(matched: &Match, clock: impl Fn(usize) -> Clock) -> bool {
    let error = |secs: &[f64; 2]| {
        (clock(matched.takes[0]).group_secs(secs[0]) - clock(matched.takes[1]).group_secs(secs[1])).abs()
    };
    matched.anchors_secs.iter().all(|secs| error(secs) <= matched.tolerance_secs)
}

fn by_take(count: usize, matches: &[Match]) -> Vec<Vec<Match>> {
    let mut all = vec![Vec::new(); count];
    matches.iter().for_each(|matched| matched.takes.into_iter().for_each(|take| all[take].push(*matched)));
    all
}

impl Placing {
    /// Whether a match between two groups is likely to be chance.
    ///
    /// Two takes of different events can share a faint background, such as a radio. Then no other pair of their groups
    /// matches, though by `clocks` several would have heard the same.
    fn is_chance_match(&self, matched: &Match, all: &[Match], clocks: &[Clock], sources: &[Span]) -> bool {
        let roots = matched.takes.map(|take| self.roots[take]);
        let spans = |root: usize| {
            let members = (0..clocks.len()).filter(move |&take| self.roots[take] == root);
            members.map(|take| clocks[take].group_span(sources[take]))
        };
        let pairs = spans(roots[0])
            .flat_map(|a| spans(roots[1]).filter(move |b| b.within(a).length_secs() >= TELLING_OVERLAP_SECS));
        let joins = |other: &&Match| roots.iter().all(|root| other.takes.iter().any(|&take| self.roots[take] == *root));
        let agreeing = all.iter().filter(joins).filter(|other| agrees(other, |take| clocks[take]));
        matched.agreement < FAINT_AGREEMENT && agreeing.count() == 1 && pairs.count() >= 4
    }

    /// A match's two anchors, each as a time in `take` and the group's time by the other take's clock.
    fn points(&self, matched: &Match, take: usize) -> [[f64; 2]; 2] {
        let side = usize::from(matched.takes[1] == take);
        matched.anchors_secs.map(|secs| [secs[side], self.clocks[matched.takes[1 - side]].group_secs(secs[1 - side])])
    }

    /// Moves each take to where most of its matches put it, in case one strong match has put it on a repeat.
    fn move_to_majority(&mut self, matches: &[Match]) {
        let all = by_take(self.clocks.len(), matches);
        for (take, take_matches) in (0..2).flat_map(|_| all.iter().enumerate()) {
            let support = |clock: Clock| {
                let is_support =
                    |matched: &&Match| agrees(matched, |other| if other == take { clock } else { self.clocks[other] });
                take_matches.iter().filter(is_support).map(|matched| matched.strength).sum::<f32>()
            };
            let options = take_matches
                .iter()
                .map(|matched| Clock::through(&self.points(matched, take)))
                .chain([self.clocks[take]]);
            self.clocks[take] = options.max_by(|a, b| support(*a).total_cmp(&support(*b))).unwrap_or(Clock::IDENTITY);
        }
    }

    /// Fits the clocks to all matches by least squares, one take at a time.
    fn fit_clocks(&mut self) {
        let all = by_take(self.clocks.len(), &self.matches);
        for (take, take_matches) in
            (0..FITTING_ROUNDS).flat_map(|_| all.iter().enumerate()).filter(|(_, matches)| !matches.is_empty())
        {
            self.clocks[take] =
                Clock::through(&Vec::from_iter(take_matches.iter().flat_map(|matched| self.points(matched, take))));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::takes::matching::Coverage;

    fn faint_match(takes: [usize; 2], lag_secs: f64, strength: f32) -> Match {
        let anchors_secs = [20.0, 50.0].map(|secs| [secs, secs - lag_secs]);
        Match { takes, anchors_secs, strength, agreement: 0.1, coverage: Coverage::Whole, tolerance_secs: 0.02 }
    }

    #[test]
    fn a_repeat_is_outvoted_and_a_lone_faint_match_joins_nothing() {
        let mut matches = vec![faint_match([0, 3], 30.0, 9.0)];
        matches.extend((0..4).flat_map(|b| (0..b).map(move |a| faint_match([a, b], (b - a) as f64, 5.0))));
        matches.sort_by_key(|matched| (matched.strength < 9.0, matched.takes[1]));
        matches.push(faint_match([2, 4], 1.0, 1.0));
        let Placing { roots, clocks, matches } = place(&[Span::new(0.0, 90.0); 5], &matches, true);
        assert!(roots[..4].iter().all(|&root| root == roots[0]) && roots[4] != roots[0] && matches.len() == 6);
        assert!(
            (0..4).all(|take| (clocks[take].offset_secs - clocks[0].offset_secs - take as f64).abs() < 1e-6),
            "{clocks:?}"
        );
    }
}
