//! Finds the takes that share landmarks with one, without looking at those that share none.

use super::landmarks::{HASH_BITS, HOP_SECS, Peaks};

/// A take's landmarks are looked up from the rarest on, until this many postings have been read for each landmark that
/// it has. The common ones say little, and would make the time grow with the square of the number of takes.
const POSTINGS_PER_LANDMARK: usize = 16;
const OFFSETS_PER_PAIR: usize = 4;

/// Landmarks of two takes that agree on an offset.
#[derive(Clone, Copy, Debug)]
pub struct Vote {
    /// The take that was looked up, and then the one that was found.
    pub takes: [usize; 2],
    /// The middle one of the agreeing landmarks, as a time in both takes.
    pub anchor_secs: [f64; 2],
    pub count: usize,
    /// How many landmarks the pair shares, at any offset.
    pub count_anywhere: usize,
    /// 0 for the pair's strongest offset.
    pub rank: usize,
}

/// An inverted index from a landmark's hash to the places where it occurs.
pub struct Index {
    /// Where each hash's postings start.
    starts: Vec<u32>,
    /// Each is a take and a hop in it.
    postings: Vec<(u32, u32)>,
    fan_out: usize,
    /// By how many hops the time between two peaks may differ from that of the landmark that is looked up.
    slack_hops: usize,
}

impl Index {
    pub fn of<'a>(takes: impl Iterator<Item = &'a Peaks> + Clone, fan_out: usize) -> Self {
        let mut starts = vec![0u32; (1 << HASH_BITS) + 1];
        takes.clone().flat_map(|peaks| peaks.landmarks(fan_out)).for_each(|(hash, _)| starts[hash as usize] += 1);
        (1..starts.len()).for_each(|hash| starts[hash] += starts[hash - 1]);
        let mut postings = vec![(0, 0); starts[1 << HASH_BITS] as usize];
        for (take, peaks) in (0..).zip(takes) {
            for (hash, hop) in peaks.landmarks(fan_out) {
                starts[hash as usize] -= 1;
                postings[starts[hash as usize] as usize] = (take, hop);
            }
        }
        // The two takes' hops are not in step, so the time between two peaks may round either way.
        Self { starts, postings, fan_out, slack_hops: 1 }
    }

    /// The same index, in which only equal landmarks match.
    pub fn exact(self) -> Self {
        Self { slack_hops: 0, ..self }
    }

    /// The few best offsets of `take` against each other take that `is_wanted`, the strongest first. At least
    /// `least_landmarks` landmarks agree on each.
    pub fn votes_for(
        &self,
        take: usize,
        peaks: &Peaks,
        least_landmarks: usize,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Vec<Vote> {
        let postings = |hash: usize| {
            &self.postings[self.starts[hash - self.slack_hops] as usize
                ..self.starts[(hash + 1 + self.slack_hops).min(1 << HASH_BITS)] as usize]
        };
        let mut lists: Vec<_> =
            peaks.landmarks(self.fan_out).map(|(hash, hop)| (postings(hash as usize), hop)).collect();
        lists.sort_by_key(|(postings, _)| postings.len());
        let mut hits = Vec::new();
        let mut budget = POSTINGS_PER_LANDMARK * lists.len();
        for (postings, hop) in lists {
            let Some(left) = budget.checked_sub(postings.len()) else { break };
            let others = postings.iter().filter(|&&(other, _)| other as usize != take && is_wanted(other as usize));
            hits.extend(others.map(|&(other, other_hop)| (other, other_hop as i32 - hop as i32, hop)));
            budget = left;
        }
        hits.sort_unstable();
        let mut votes = Vec::new();
        for pair in hits.chunk_by(|a, b| a.0 == b.0) {
            let near = |first: usize| {
                &pair[first..first + pair[first..].iter().take_while(|hit| hit.1 <= pair[first].1 + 2).count()]
            };
            let firsts = (0..pair.len()).filter(|&at| at == 0 || pair[at].1 != pair[at - 1].1);
            let mut clusters: Vec<_> = firsts.map(near).filter(|cluster| cluster.len() >= least_landmarks).collect();
            clusters.sort_by_key(|cluster| std::cmp::Reverse(cluster.len()));
            let mut offsets: Vec<i32> = Vec::new();
            for cluster in clusters {
                let (other, offset, hop) = cluster[cluster.len() / 2];
                if offsets.len() < OFFSETS_PER_PAIR && offsets.iter().all(|known| known.abs_diff(offset) > 6) {
                    let anchor_secs = [f64::from(hop), f64::from(hop) + f64::from(offset)].map(|hops| hops * HOP_SECS);
                    votes.push(Vote {
                        takes: [take, other as usize],
                        anchor_secs,
                        count: cluster.len(),
                        count_anywhere: pair.len(),
                        rank: offsets.len(),
                    });
                    offsets.push(offset);
                }
            }
        }
        votes.sort_by_key(|vote| std::cmp::Reverse(vote.count));
        votes
    }
}
