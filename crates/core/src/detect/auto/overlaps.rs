//! Whether sounds of different pitch often overlap, so that `chorus` is worth offering.

use super::trial::{Trial, TrialSegment};

/// `chorus` is offered if at least this many of its boxes, and this share of them, lie over or under another.
const MIN_STACKED: usize = 16;
const MIN_STACKED_SHARE: f64 = 0.25;
/// Short boxes, and one that lies within another's time, may be parts of one sound. Two sounds are each this long, share
/// this much of the shorter one's time, and are each heard alone for this long.
const SHORTEST_STACKED_SECS: f64 = 0.5;
const MIN_STACKED_OVERLAP: f64 = 0.25;
const MIN_ALONE_SECS: f64 = 0.15;

pub fn has_stacked_boxes(trial: &Trial) -> bool {
    let are_stacked = |a: &TrialSegment, b: &TrialSegment| {
        let apart = |low: &TrialSegment, high: &TrialSegment| {
            low.range_hz[1] < high.centre_hz() && low.centre_hz() < high.range_hz[0]
        };
        let shared_secs = a.span.within(b.span).length_secs();
        let shorter_secs = a.secs().min(b.secs());
        shared_secs > MIN_STACKED_OVERLAP * shorter_secs
            && shorter_secs - shared_secs >= MIN_ALONE_SECS
            && (apart(a, b) || apart(b, a))
    };
    let sounds_by_excerpt = Vec::from_iter(trial.by_excerpt.iter().map(|boxes| long_boxes_without_harmonics(boxes)));
    let stacked_in =
        |boxes: &Vec<&TrialSegment>| boxes.iter().filter(|a| boxes.iter().any(|b| are_stacked(a, b))).count();
    let stacked: usize = sounds_by_excerpt.iter().map(stacked_in).sum();
    let long_count: usize = sounds_by_excerpt.iter().map(Vec::len).sum();
    stacked >= MIN_STACKED && stacked as f64 >= MIN_STACKED_SHARE * long_count as f64
}

/// The boxes that are long enough to be sounds of their own. One that starts and ends with a stronger one is taken for its
/// harmonic, and left out: it would seem to overlap the next note of the same song.
fn long_boxes_without_harmonics(boxes: &[TrialSegment]) -> Vec<&TrialSegment> {
    let long = || boxes.iter().filter(|sound| sound.secs() >= SHORTEST_STACKED_SECS);
    let is_harmonic_of = |weak: &TrialSegment, strong: &TrialSegment| {
        weak.strength < strong.strength
            && (weak.span.start_secs - strong.span.start_secs).abs() < MIN_ALONE_SECS
            && (weak.span.end_secs - strong.span.end_secs).abs() < MIN_ALONE_SECS
    };
    long().filter(|sound| !long().any(|other| is_harmonic_of(sound, other))).collect()
}
