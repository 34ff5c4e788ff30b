//! Mordido, Magalhães and Cavaco's two filters of false matches, and their measure of quality.

use std::collections::HashSet;

use super::Match;
use super::index::Vote;
use super::landmarks::{DENSE, HOP_SECS, Peaks, SPARSE};
use crate::dsp::running::{add_scaled, mean_row};

pub const MIN_LANDMARKS: usize = 5;
const STEEP_DROP: f32 = 0.07;
const TRAINING_ROUNDS: usize = 500;

pub fn as_match(vote: &Vote) -> Match {
    let anchors_secs = [0.0, 1.0].map(|later_secs| vote.anchor_secs.map(|secs| secs + later_secs));
    Match { takes: vote.takes, anchors_secs, strength: vote.count as f32, agreement: vote.count as f32 }
}

/// How many sparse landmarks each take has.
fn landmark_counts(peaks: &[Peaks]) -> Vec<f32> {
    peaks.iter().map(|take_peaks| take_peaks.landmarks(SPARSE).count() as f32).collect()
}

/// The slope filter. Each take's matches are sorted by the share of the other take's landmarks that matched. All over
/// the mean are kept, and the rest down to the first steep drop.
pub fn by_slope(votes: &[Vec<Vote>], peaks: &[Peaks]) -> Vec<Vote> {
    let totals = landmark_counts(peaks);
    let kept = |take_votes: &Vec<Vote>| {
        let mut shares: Vec<_> = take_votes
            .iter()
            .filter(|vote| vote.rank == 0)
            .map(|vote| (vote.count as f32 / totals[vote.takes[1]], *vote))
            .collect();
        shares.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mean = shares.iter().map(|(share, _)| share).sum::<f32>() / shares.len() as f32;
        let end = (1..shares.len()).find(|&at| shares[at].0 < mean && shares[at - 1].0 - shares[at].0 >= STEEP_DROP);
        shares.truncate(end.unwrap_or(shares.len()));
        shares.into_iter().map(|(_, vote)| vote)
    };
    votes.iter().flat_map(kept).collect()
}

/// The learnt filter: a logistic regression that makes its own training examples. The weaker offsets of a pair are its
/// wrong examples; pairs that match again at offset zero in both halves of their overlap, once cut to it, are its right
/// ones.
pub fn by_learning(votes: &[Vec<Vote>], peaks: &[Peaks], durations_secs: &[f64]) -> Vec<Vote> {
    let totals = landmark_counts(peaks);
    let all = Vec::from_iter(votes.iter().flatten());
    let features = |vote: &Vote| {
        let counts = [vote.count as f32, vote.count_anywhere as f32, totals[vote.takes[0]], totals[vote.takes[1]]];
        counts.map(f32::ln)
    };
    let is_confirmed = |vote: &Vote| {
        let lag_secs = vote.anchor_secs[1] - vote.anchor_secs[0];
        let [a, b] = vote.takes;
        let middle_secs = f64::midpoint((-lag_secs).max(0.0), durations_secs[a].min(durations_secs[b] - lag_secs));
        let times = rematched(&peaks[a], &peaks[b], lag_secs);
        let early = times.iter().filter(|&&secs| secs < middle_secs).count();
        early.min(times.len() - early) >= DENSE / SPARSE * MIN_LANDMARKS
    };
    let labelled = all.iter().filter(|vote| vote.rank > 0 || is_confirmed(vote));
    let examples: Vec<([f32; 4], bool)> = labelled.map(|vote| (features(vote), vote.rank == 0)).collect();
    let counts = [false, true].map(|wanted| examples.iter().filter(|(_, is_right)| *is_right == wanted).count());
    let strongest = all.iter().filter(|vote| vote.rank == 0).map(|vote| **vote);
    if counts.contains(&0) {
        return strongest.filter(|vote| counts[0] == 0 || is_confirmed(vote)).collect();
    }
    let mean = mean_row(examples.iter().map(|(values, _)| *values));
    let centred =
        |values: [f32; 4]| [values[0] - mean[0], values[1] - mean[1], values[2] - mean[2], values[3] - mean[3], 1.0];
    let log_odds = |weights: &[f32; 5], values: [f32; 4]| {
        weights.iter().zip(centred(values)).map(|(weight, value)| weight * value).sum::<f32>()
    };
    let weights = (0..TRAINING_ROUNDS).fold([0.0; 5], |before, _| {
        let mut weights = before;
        for &(values, is_right) in &examples {
            let error = f32::from(is_right) - 1.0 / (1.0 + (-log_odds(&before, values)).exp());
            add_scaled(&mut weights, &centred(values), 0.3 * error / counts[usize::from(is_right)] as f32);
        }
        weights
    });
    strongest.filter(|vote| log_odds(&weights, features(vote)) > 0.0).collect()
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
