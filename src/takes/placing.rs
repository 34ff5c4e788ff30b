//! From matches between pairs to one clock for each group.

use super::Match;
use crate::base::Span;

/// Matches that miss by more than this do not belong to the group's timeline.
const TOLERANCE_SECS: f64 = 0.02;
const SETTLING_ROUNDS: usize = 100;
const TELLING_OVERLAP_SECS: f64 = 10.0;
const FAINT_AGREEMENT: f32 = 0.2;

/// Takes a time in a take to the group's time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    pub offset_secs: f64,
    /// How long a second of the take lasts.
    pub stretch: f64,
}

impl Clock {
    const OWN: Self = Self { offset_secs: 0.0, stretch: 1.0 };

    pub fn group_secs(self, secs: f64) -> f64 {
        self.offset_secs + self.stretch * secs
    }

    pub fn own_secs(self, group_secs: f64) -> f64 {
        (group_secs - self.offset_secs) / self.stretch
    }

    /// The line through pairs of an own time and the group's, by least squares.
    fn through(points: &[[f64; 2]]) -> Self {
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| points.iter().map(term).sum::<f64>() / points.len() as f64;
        let (own, group) = (mean(&|point| point[0]), mean(&|point| point[1]));
        let stretch = (mean(&|point| (point[0] - own) * (point[1] - group)) + 1e-9)
            / (mean(&|point| (point[0] - own).powi(2)) + 1e-9);
        Self { offset_secs: group - stretch * own, stretch }
    }
}

pub struct Placing {
    /// For each take: one take of its group that stands for it.
    pub roots: Vec<usize>,
    pub clocks: Vec<Clock>,
    /// Those that the clocks bear out.
    pub matches: Vec<Match>,
}

/// `matches` are the strongest first. Offsets add along those; with `refines`, all that agree then have their say.
pub fn place(durations_secs: &[f64], matches: &[Match], refines: bool) -> Placing {
    let count = durations_secs.len();
    let mut placing = Placing { roots: (0..count).collect(), clocks: vec![Clock::OWN; count], matches: Vec::new() };
    for own in matches {
        let [staying, moving] = own.takes.map(|take| placing.roots[take]);
        if staying != moving {
            let shift = Clock::through(
                &own.anchors_secs.map(|secs| [1, 0].map(|side| placing.clocks[own.takes[side]].group_secs(secs[side]))),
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
            if !(refines && placing.is_a_fluke(own, matches, &clocks, durations_secs)) {
                placing.clocks = clocks;
                placing.roots.iter_mut().filter(|root| **root == moving).for_each(|root| *root = staying);
            }
        }
    }
    let matches = Vec::from_iter(
        matches.iter().filter(|own| placing.roots[own.takes[0]] == placing.roots[own.takes[1]]).copied(),
    );
    if refines {
        placing.outvote(&matches);
    }
    placing.matches = matches
        .iter()
        .filter(|own| !refines || miss_secs(own, |take| placing.clocks[take]) <= TOLERANCE_SECS)
        .copied()
        .collect();
    if refines {
        placing.settle();
    }
    placing
}

fn miss_secs(own: &Match, clock: impl Fn(usize) -> Clock) -> f64 {
    let miss =
        |secs: &[f64; 2]| (clock(own.takes[0]).group_secs(secs[0]) - clock(own.takes[1]).group_secs(secs[1])).abs();
    own.anchors_secs.iter().map(miss).fold(0.0, f64::max)
}

fn by_take(count: usize, matches: &[Match]) -> Vec<Vec<Match>> {
    let mut all = vec![Vec::new(); count];
    matches.iter().for_each(|own| own.takes.into_iter().for_each(|take| all[take].push(*own)));
    all
}

impl Placing {
    /// Two takes of different events can share a faint background, such as a radio. Then no other pair
    /// of their groups matches, though by `clocks` several would have heard the same.
    fn is_a_fluke(&self, own: &Match, all: &[Match], clocks: &[Clock], durations_secs: &[f64]) -> bool {
        let roots = own.takes.map(|take| self.roots[take]);
        let spans = |root: usize| {
            let members = (0..clocks.len()).filter(move |&take| self.roots[take] == root);
            members.map(|take| Span::new(clocks[take].offset_secs, clocks[take].group_secs(durations_secs[take])))
        };
        let pairs = spans(roots[0])
            .flat_map(|a| spans(roots[1]).filter(move |b| b.within(a).length_secs() >= TELLING_OVERLAP_SECS));
        let joins = |other: &&Match| roots.iter().all(|root| other.takes.iter().any(|&take| self.roots[take] == *root));
        let agreeing = all.iter().filter(joins).filter(|other| miss_secs(other, |take| clocks[take]) <= TOLERANCE_SECS);
        own.agreement < FAINT_AGREEMENT && agreeing.count() == 1 && pairs.count() >= 4
    }

    /// Where a match's other side puts the two moments of `take`.
    fn points(&self, own: &Match, take: usize) -> [[f64; 2]; 2] {
        let side = usize::from(own.takes[1] == take);
        own.anchors_secs.map(|secs| [secs[side], self.clocks[own.takes[1 - side]].group_secs(secs[1 - side])])
    }

    /// A take that one strong match has put on a repeat moves to where most of its matches want it.
    fn outvote(&mut self, matches: &[Match]) {
        let all = by_take(self.clocks.len(), matches);
        for (take, own) in (0..2).flat_map(|_| all.iter().enumerate()) {
            let support = |clock: Clock| {
                let agrees = |own: &&Match| {
                    miss_secs(own, |other| if other == take { clock } else { self.clocks[other] }) <= TOLERANCE_SECS
                };
                own.iter().filter(agrees).map(|own| own.strength).sum::<f32>()
            };
            let options = own.iter().map(|own| Clock::through(&self.points(own, take))).chain([self.clocks[take]]);
            self.clocks[take] = options.max_by(|a, b| support(*a).total_cmp(&support(*b))).unwrap_or(Clock::OWN);
        }
    }

    /// Least squares over all matches, one take at a time.
    fn settle(&mut self) {
        let all = by_take(self.clocks.len(), &self.matches);
        for (take, own) in (0..SETTLING_ROUNDS).flat_map(|_| all.iter().enumerate()).filter(|(_, own)| !own.is_empty())
        {
            self.clocks[take] = Clock::through(&Vec::from_iter(own.iter().flat_map(|own| self.points(own, take))));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matched(takes: [usize; 2], lag_secs: f64, strength: f32) -> Match {
        Match { takes, anchors_secs: [20.0, 50.0].map(|secs| [secs, secs - lag_secs]), strength, agreement: 0.1 }
    }

    #[test]
    fn a_repeat_is_outvoted_and_a_lone_faint_match_joins_nothing() {
        let mut matches = vec![matched([0, 3], 30.0, 9.0)];
        matches.extend((0..4).flat_map(|b| (0..b).map(move |a| matched([a, b], (b - a) as f64, 5.0))));
        matches.sort_by_key(|own| (own.strength < 9.0, own.takes[1]));
        matches.push(matched([2, 4], 1.0, 1.0));
        let Placing { roots, clocks, matches } = place(&[90.0; 5], &matches, true);
        assert!(roots[..4].iter().all(|&root| root == roots[0]) && roots[4] != roots[0] && matches.len() == 6);
        assert!(
            (0..4).all(|take| (clocks[take].offset_secs - clocks[0].offset_secs - take as f64).abs() < 1e-6),
            "{clocks:?}"
        );
    }
}
