//! Mordido, Magalhães and Cavaco's method: landmarks make matches, a filter removes the false ones, and the landmarks
//! that a take shares are its quality.

use std::collections::HashSet;
use std::sync::Arc;

use smartcore::algorithm::neighbour::KNNAlgorithmName;
use smartcore::error::Failed;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::linear::logistic_regression::{LogisticRegression, LogisticRegressionParameters};
use smartcore::neighbors::knn_classifier::{KNNClassifier, KNNClassifierParameters};
use smartcore::svm::Kernels;
use smartcore::svm::svc::{SVC, SVCParameters};

use super::index::{Index, Vote};
use super::landmarks::{DENSE, HOP_SECS, Peaks, SPARSE};
use super::matching::{Coverage, Match, MatchingMethod, ONE_SOURCE_TOLERANCE_SECS};
use super::sketch::Sketch;
use crate::base::{Progress, Result};

const MIN_LANDMARKS: usize = 5;
/// In percentage points. The papers give 0.07 with no unit; this is what their worked example takes.
const STEEP_DROP_PERCENT: f32 = 0.7;
/// A learnt filter is given at most this many right examples, and as many wrong ones.
const MAX_EXAMPLES: usize = 400;
/// How many neighbours vote in the k-NN filter.
const NEIGHBOURS: usize = 3;

/// The matches between `sketches` that pass the method's filter, one for each pair.
pub fn matches(method: MatchingMethod, sketches: &[Arc<Sketch>], progress: &Progress) -> Result<Vec<Match>> {
    let index = Index::of(sketches.iter().map(|sketch| &sketch.peaks), SPARSE).exact();
    let votes_of = |take: usize| {
        progress.report(take as f64, sketches.len() as f64)?;
        Ok(index.votes_for(take, &sketches[take].peaks, MIN_LANDMARKS, |_| true))
    };
    let votes = (0..sketches.len()).map(votes_of).collect::<Result<Vec<Vec<Vote>>>>()?;
    let totals = Vec::from_iter(sketches.iter().map(|sketch| sketch.peaks.landmarks(SPARSE).count()));
    let mut kept = if method == MatchingMethod::Slope {
        votes.iter().flat_map(|take_votes| by_slope(take_votes, &totals)).collect()
    } else {
        by_learning(method, &votes.concat(), &totals, |vote| matches_again(vote, sketches))
    };
    let pair = |vote: &Vote| (vote.takes[0].min(vote.takes[1]), vote.takes[0].max(vote.takes[1]));
    kept.sort_by_key(pair);
    kept.dedup_by_key(|vote| pair(vote));
    let as_match = |vote: &Vote| Match {
        takes: vote.takes,
        anchors_secs: [0.0, 1.0].map(|later_secs| vote.anchor_secs.map(|secs| secs + later_secs)),
        strength: vote.count as f32,
        agreement: vote.count as f32,
        coverage: Coverage::Whole,
        tolerance_secs: ONE_SOURCE_TOLERANCE_SECS,
    };
    Ok(kept.iter().map(as_match).collect())
}

/// The slope filter, on one take's `votes`. They are sorted by the share of the other take's landmarks that matched, of
/// which `totals` has the counts. The list ends at the first steep drop from a share that is itself under the mean.
fn by_slope(votes: &[Vote], totals: &[usize]) -> Vec<Vote> {
    let percent = |vote: &Vote| 100.0 * vote.count as f32 / totals[vote.takes[1]] as f32;
    let mut kept = Vec::from_iter(votes.iter().filter(|vote| vote.rank == 0).copied());
    kept.sort_by(|a, b| percent(b).total_cmp(&percent(a)));
    let mean = kept.iter().map(percent).sum::<f32>() / kept.len() as f32;
    let drops_steeply =
        |pair: &[Vote]| percent(&pair[0]) < mean && percent(&pair[0]) - percent(&pair[1]) >= STEEP_DROP_PERCENT;
    kept.truncate(kept.windows(2).position(drops_steeply).map_or(kept.len(), |last| last + 1));
    kept
}

/// Whether two takes match again at offset zero in both halves of their overlap, once they are cut to it.
fn matches_again(vote: &Vote, sketches: &[Arc<Sketch>]) -> bool {
    let lag_secs = vote.anchor_secs[1] - vote.anchor_secs[0];
    let [a, b] = vote.takes.map(|take| &sketches[take]);
    let middle_secs = f64::midpoint((-lag_secs).max(0.0), a.duration_secs().min(b.duration_secs() - lag_secs));
    let times = rematched(&a.peaks, &b.peaks, lag_secs);
    let early = times.iter().filter(|&&secs| secs < middle_secs).count();
    early.min(times.len() - early) >= DENSE / SPARSE * MIN_LANDMARKS
}

/// The learnt filters, which make their own training examples. The weaker offsets of a pair are the wrong examples, and
/// the strongest offsets that are confirmed are the right ones. With too few of either, the confirmed ones are kept.
fn by_learning(
    method: MatchingMethod,
    votes: &[Vote],
    totals: &[usize],
    is_confirmed: impl Fn(&Vote) -> bool,
) -> Vec<Vote> {
    let (strongest, wrong): (Vec<Vote>, Vec<Vote>) = votes.iter().partition(|vote| vote.rank == 0);
    let right = Vec::from_iter(strongest.iter().filter(|vote| is_confirmed(vote)).copied());
    let count = right.len().min(wrong.len()).min(MAX_EXAMPLES);
    if count < NEIGHBOURS {
        return right;
    }
    let spread = |all: &[Vote]| Vec::from_iter((0..count).map(|at| all[at * all.len() / count]));
    let features = |votes: &[Vote]| {
        let counts = |vote: &Vote| [vote.count, vote.count_anywhere, totals[vote.takes[0]], totals[vote.takes[1]]];
        DenseMatrix::new(
            votes.len(),
            4,
            votes.iter().flat_map(counts).map(|count| (count as f64).ln()).collect(),
            false,
        )
    };
    let classify = || -> Result<Vec<bool>, Failed> {
        let examples = features(&[spread(&wrong), spread(&right)].concat())?;
        let classes = [vec![-1; count], vec![1; count]].concat();
        let unknown = features(&strongest)?;
        let are_right = |answers: Vec<i32>| answers.into_iter().map(|class| class > 0).collect();
        Ok(match method {
            MatchingMethod::Knn => {
                let parameters = KNNClassifierParameters::default()
                    .with_k(NEIGHBOURS)
                    .with_algorithm(KNNAlgorithmName::LinearSearch);
                are_right(KNNClassifier::fit(&examples, &classes, parameters)?.predict(&unknown)?)
            }
            MatchingMethod::Svm => {
                let parameters =
                    SVCParameters::default().with_kernel(Kernels::rbf().with_gamma(0.25)).with_seed(Some(1));
                let answers = SVC::fit(&examples, &classes, &parameters)?.predict(&unknown)?;
                answers.into_iter().map(|class| class > 0.0).collect()
            }
            _ => {
                let parameters = LogisticRegressionParameters::default().with_alpha(1.0);
                are_right(LogisticRegression::fit(&examples, &classes, parameters)?.predict(&unknown)?)
            }
        })
    };
    match classify() {
        Ok(answers) => {
            strongest.into_iter().zip(answers).filter_map(|(vote, is_right)| is_right.then_some(vote)).collect()
        }
        Err(error) => {
            log::warn!("the filter could not be learnt: {error}");
            right
        }
    }
}

/// The times in `a` of the dense landmarks that `b` has too, `lag_secs` later.
pub fn rematched(a: &Peaks, b: &Peaks, lag_secs: f64) -> Vec<f64> {
    let known: HashSet<(u32, u32)> = b.landmarks(DENSE).collect();
    let lag = (lag_secs / HOP_SECS).round() as i32;
    let is_known = |&(hash, hop): &(u32, u32)| {
        (-1..=1).filter_map(|slip| hop.checked_add_signed(lag + slip)).any(|hop| known.contains(&(hash, hop)))
    };
    a.landmarks(DENSE).filter(is_known).map(|(_, hop)| f64::from(hop) * HOP_SECS).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn vote(other: usize, count: usize, rank: usize) -> Vote {
        Vote { takes: [0, other], anchor_secs: [0.0; 2], count, count_anywhere: count + 300, rank }
    }

    fn others(votes: Vec<Vote>) -> Vec<usize> {
        votes.iter().map(|vote| vote.takes[1]).collect()
    }

    #[test]
    fn the_slope_filter_removes_only_the_last_match_of_the_thesis_example() {
        let counts = [600, 495, 390, 383, 223, 181, 155, 50];
        let votes = Vec::from_iter((1..).zip(counts).map(|(other, count)| vote(other, count, 0)));
        assert_eq!(others(by_slope(&votes, &[10_000; 9])), [1, 2, 3, 4, 5, 6, 7]);
    }

    #[test]
    fn each_learnt_filter_removes_a_false_match_and_keeps_a_true_one_that_was_no_example() {
        let mut votes =
            Vec::from_iter((1..=8).flat_map(|other| [vote(other, 60 + 20 * other, 0), vote(other, 4 + other, 1)]));
        votes.extend([vote(9, 130, 0), vote(10, 7, 0)]);
        for method in [MatchingMethod::Learnt, MatchingMethod::Knn, MatchingMethod::Svm] {
            let kept = by_learning(method, &votes, &[2000; 11], |vote| vote.takes[1] <= 8);
            assert_eq!(others(kept), Vec::from_iter(1..=9), "{method:?}");
        }
    }
}
