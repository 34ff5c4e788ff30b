//! A group's takes as sound, in sync and at equal loudness.

use std::sync::Arc;

use super::{Quality, Take, TakeGroup};
use crate::base::Span;
use crate::mixing::{Arrangement, Part};
use crate::recording::{ChannelChoice, Recording};

const CROSSFADE_SECS: f64 = 1.0;
/// A switch must gain this share of the best quality for this long, or more for less: a tenth for 20 s.
const SWITCH_COST_SECS: f64 = 2.0;

/// The part of `take` that lies in `span`, which is in the group's time.
fn part(recording: &Arc<Recording>, take: &Take, span: Span) -> Part {
    let span = span.within(take.span);
    let file = recording.span_of_file(take.source.file);
    let source = Span::new(take.clock.take_secs(span.start_secs), take.clock.take_secs(span.end_secs))
        .shifted(file.start_secs)
        .within(file);
    let gains = [10f32.powf(take.gain_db / 20.0); 2];
    let title = take.source.name(recording);
    Part { at_secs: span.start_secs, stretch: take.clock.stretch, gains, title, ..Part::of(recording, source) }
}

fn arranged(group: &TakeGroup, parts: Vec<Part>) -> Arrangement {
    Arrangement {
        length_secs: group.length_secs,
        shows_arrangement_time: true,
        ..Arrangement::of(parts, ChannelChoice::default())
    }
}

/// One take on the group's timeline, with silence where it has no sound.
pub fn solo(recording: &Arc<Recording>, group: &TakeGroup, member: usize) -> Arrangement {
    arranged(group, vec![part(recording, &group.takes[member], group.span())])
}

/// A file's takes on the group's timeline, each at its recorded level. A file has several if its recorder was paused.
pub fn whole_file(recording: &Arc<Recording>, group: &TakeGroup, file: usize) -> Arrangement {
    let takes = group.takes.iter().filter(|take| take.source.file == file);
    let mut parts = Vec::from_iter(takes.map(|take| Part { gains: [1.0; 2], ..part(recording, take, group.span()) }));
    parts.sort_by(|a, b| a.at_secs.total_cmp(&b.at_secs));
    arranged(group, parts)
}

/// Two takes, the first in the left channel and the second in the right.
pub fn side_by_side(recording: &Arc<Recording>, group: &TakeGroup, members: [usize; 2]) -> Arrangement {
    let in_ear = |ear: usize| {
        let mut panned = part(recording, &group.takes[members[ear]], group.span());
        panned.gains[1 - ear] = 0.0;
        panned
    };
    arranged(group, vec![in_ear(0), in_ear(1)])
}

/// The take for each stretch that gives the most quality over time, less a cost for each switch.
fn best_route(group: &TakeGroup) -> Vec<usize> {
    let mut paths: Vec<(f64, Vec<usize>)> = vec![(0.0, Vec::new())];
    for stretch in &group.stretches {
        let best = stretch.ranking.iter().map(|(_, quality)| quality.points).fold(1e-6, f32::max);
        let onward = |&(member, quality): &(usize, Quality)| {
            let total = |(score, path): &(f64, Vec<usize>)| {
                score - if path.last().is_none_or(|&last| last == member) { 0.0 } else { SWITCH_COST_SECS }
            };
            let before = paths.iter().max_by(|a, b| total(a).total_cmp(&total(b))).expect("every stretch has a take");
            (
                total(before) + f64::from(quality.points / best) * stretch.span.length_secs(),
                [&before.1[..], &[member]].concat(),
            )
        };
        paths = stretch.ranking.iter().take(if stretch.is_overruled { 1 } else { usize::MAX }).map(onward).collect();
    }
    paths.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, path)| path).unwrap_or_default()
}

/// The mix that follows the best take through the group's timeline. Each crossfade lies where both takes have sound.
pub fn best_of(recording: &Arc<Recording>, group: &TakeGroup) -> Arrangement {
    let mut turns: Vec<(usize, Span)> =
        best_route(group).into_iter().zip(group.stretches.iter().map(|stretch| stretch.span)).collect();
    turns.dedup_by(|later, earlier| {
        earlier.1.end_secs = if later.0 == earlier.0 { later.1.end_secs } else { earlier.1.end_secs };
        later.0 == earlier.0
    });
    // A take that outlasts the others by a moment is not worth a switch.
    for _ in 0..2 {
        if turns.len() > 1 {
            turns.pop_if(|(_, span)| span.length_secs() < CROSSFADE_SECS);
        }
        turns.reverse();
    }
    let fade_after = |at: Option<usize>| {
        let (old, before) = *turns.get(at?)?;
        let (new, after) = *turns.get(at? + 1)?;
        let shared = group.takes[old]
            .span
            .within(group.takes[new].span)
            .within(Span::new(before.middle_secs(), after.middle_secs()));
        let length_secs = CROSSFADE_SECS.min(shared.length_secs());
        let start_secs =
            (before.end_secs - length_secs / 2.0).min(shared.end_secs - length_secs).max(shared.start_secs);
        Some(Span::new(start_secs, start_secs + length_secs)).filter(|_| length_secs > 0.0)
    };
    let turn = |(at, &(member, span)): (usize, &(usize, Span))| {
        let fades = [fade_after(at.checked_sub(1)), fade_after(Some(at))];
        let whole = Span::new(
            fades[0].map_or(span.start_secs, |fade| fade.start_secs),
            fades[1].map_or(span.end_secs, |fade| fade.end_secs),
        );
        Part {
            fades_secs: fades.map(|fade| fade.map_or(0.0, Span::length_secs)),
            ..part(recording, &group.takes[member], whole)
        }
    };
    arranged(group, turns.iter().enumerate().map(turn).collect())
}
