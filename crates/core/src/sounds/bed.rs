//! Background of any length, made of quiet stretches with crossfades. It is a piece's bed, or a loop of ambience.

use std::sync::Arc;

use fastrand::Rng;

use super::quiet::{Quiet, total_secs};
use crate::base::Span;
use crate::mixing::Part;
use crate::recording::Recording;

/// The shortest stretch that can be chosen as a bed.
pub const SHORTEST_BED_SECS: f64 = 1.0;
const LONGEST_FADE_SECS: f64 = 2.0;
/// Where stretches come again, a fade is this share of the shortest, which leaves room to cut each repeat differently.
const FADE_SHARE_WITH_REPEATS: f64 = 0.2;

/// Stretches in the order in which they play. Each overlaps the next by a fade, and the last overlaps the first.
#[derive(Clone, Debug)]
pub struct Bed {
    pub stretches: Vec<Quiet>,
    /// The length of the equal-power crossfades.
    pub fade_secs: f64,
    /// Whether some of the recording is used more than once.
    pub has_repeats: bool,
}

impl Bed {
    /// A bed that comes round after `length_secs`. `None` if there is no quiet.
    pub fn of(quiet: &[Quiet], length_secs: f64, random: &mut Rng) -> Option<Self> {
        // A project may hold a stretch that is cut to nothing, since its file has become shorter.
        let mut longest_first =
            Vec::from_iter(quiet.iter().copied().filter(|quiet| quiet.span.length_secs() >= SHORTEST_BED_SECS / 2.0));
        longest_first.sort_by(|a, b| b.span.length_secs().total_cmp(&a.span.length_secs()));
        let fade_for =
            |shortest: &Quiet| (shortest.span.length_secs() / 3.0).min(length_secs / 3.0).min(LONGEST_FADE_SECS);
        // The best joint is none, so as few stretches are taken as will do.
        let mut sum_secs = 0.0;
        let enough = longest_first.iter().zip(1..).find_map(|(shortest, count)| {
            sum_secs += shortest.span.length_secs();
            (sum_secs - count as f64 * fade_for(shortest) >= length_secs).then_some(count)
        });
        longest_first.truncate(enough.unwrap_or(usize::MAX));
        let shortest = longest_first.last()?;
        let fade_secs =
            fade_for(shortest).min(enough.map_or(FADE_SHARE_WITH_REPEATS * shortest.span.length_secs(), |_| f64::MAX));
        let mut stretches = there_and_back(longest_first);
        let excess_secs =
            |stretches: &[Quiet]| total_secs(stretches) - stretches.len() as f64 * fade_secs - length_secs;
        let originals = stretches.clone();
        let mut missing_secs = -excess_secs(&stretches);
        for index in endless_shuffle(originals.len(), originals.len().checked_sub(1), &mut random.fork()) {
            if missing_secs <= 1e-9 {
                break;
            }
            let repeat = shortened(originals[index], 3.0 * fade_secs, random);
            missing_secs -= repeat.span.length_secs() - fade_secs;
            stretches.push(repeat);
        }
        // Each keeps its two fades, and gives up the same share of the rest.
        let spare_secs = total_secs(&stretches) - 2.0 * fade_secs * stretches.len() as f64;
        let share = excess_secs(&stretches) / spare_secs;
        for Quiet { span, .. } in &mut stretches {
            *span = span.padded(-share * (span.length_secs() - 2.0 * fade_secs) / 2.0);
        }
        Some(Self { has_repeats: stretches.len() > originals.len(), stretches, fade_secs })
    }

    /// The bed laid out once from the start of a piece, and faded out at its end.
    pub fn parts(&self, recording: &Arc<Recording>, gain_db: f32) -> Vec<Part> {
        let mut at_secs = 0.0;
        let mut parts = Vec::new();
        for quiet in &self.stretches {
            let part = Part {
                at_secs,
                fades_secs: [self.fade_secs; 2],
                is_background: true,
                ..Part::of(recording, quiet.span)
            };
            at_secs = part.end_secs() - self.fade_secs;
            parts.push(part.with_gain_and_pan(gain_db + quiet.gain_db, 0.0));
        }
        let outer_fade_secs = |part: &Part| (part.source.length_secs() / 2.0).min(LONGEST_FADE_SECS);
        if let Some(last) = parts.last_mut() {
            last.source.end_secs -= self.fade_secs;
            last.fades_secs[1] = outer_fade_secs(last);
        }
        parts[0].fades_secs[0] = outer_fade_secs(&parts[0]);
        parts
    }
}

/// Every other stretch forward in time and the rest back, so that a background which drifts makes no jump at any joint.
fn there_and_back(mut stretches: Vec<Quiet>) -> Vec<Quiet> {
    stretches.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
    stretches.iter().step_by(2).chain(stretches.iter().skip(1).step_by(2).rev()).copied().collect()
}

/// A part of random length and place, so that the repeats make no rhythm.
fn shortened(quiet: Quiet, shortest_secs: f64, random: &mut Rng) -> Quiet {
    let cut_secs = random.f64() * (quiet.span.length_secs() - shortest_secs);
    let span = Span { end_secs: quiet.span.end_secs - cut_secs, ..quiet.span };
    Quiet { span: span.shifted(cut_secs * random.f64()), ..quiet }
}

/// An endless shuffle of `0..count`: each index comes once before any comes again, and none straight after itself or
/// after `last`.
pub(super) fn endless_shuffle(count: usize, mut last: Option<usize>, random: &mut Rng) -> impl Iterator<Item = usize> {
    let mut deck = Vec::new();
    std::iter::from_fn(move || {
        if deck.is_empty() {
            deck.extend(0..count);
            random.shuffle(&mut deck);
            if deck.last() == last.as_ref() {
                deck.reverse();
            }
        }
        last = deck.pop();
        last
    })
}
