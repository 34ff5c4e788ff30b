//! How good each candidate is by itself: near, and well over its background.

use super::candidates::Candidate;
use crate::dsp::ramp;
use crate::dsp::running::within_reach;
use crate::dsp::statistics::quantile;

/// Backgrounds that differ by this much in each register are 1/e alike.
const SCENE_DB: f32 = 12.0;
/// Sounds this far apart in time are 1/e near.
const SCENE_SECS: f32 = 120.0;
/// From here to there under the loudest of its scene, a sound loses `DISTANT_LOSS` of its merit.
const DISTANT_DB: [f32; 2] = [2.0, 12.0];
const DISTANT_LOSS: f32 = 0.75;
/// From here to there over its background, a sound wins back `UNCLEAR_LOSS`. More than that is not heard as clearer.
const CLEAR_DB: [f32; 2] = [6.0, 20.0];
const UNCLEAR_LOSS: f32 = 0.45;
/// A texture has no background to stand over. It counts as nearly clear.
const TEXTURE_CLARITY: f32 = 0.8;
/// From here to there under the recording's loud sounds, a sound loses `QUIET_LOSS`. It is little, since gains differ.
const QUIET_DB: [f32; 2] = [10.0, 40.0];
const QUIET_LOSS: f32 = 0.2;
/// From here to there over its background, a sound wins back `FAINT_LOSS`, which comes on top of `UNCLEAR_LOSS`.
const FAINT_DB: [f32; 2] = [8.0, 15.0];
const FAINT_LOSS: f32 = 0.6;
/// From here to there at full loudness, a sound wins back `BRIEF_LOSS`.
const BRIEF_SECS: [f32; 2] = [0.15, 0.6];
const BRIEF_LOSS: f32 = 0.25;
/// A sound that peaks this near to a break loses `EDGE_LOSS`.
const EDGE_SECS: f64 = 0.4;
const EDGE_LOSS: f32 = 0.5;
const SHORTEST_WHOLE_TEXTURE_SECS: f32 = 6.0;
/// The merit of a given segment is raised to this power, which brings it near to 1.
const GIVEN_POWER: f32 = 0.15;
/// A candidate is compared with at most this many on each side of it.
const MAX_NEIGHBOURS: usize = 150;
/// A shorter sound is a fragment, unless it is as long as the median sound, as a bat's call is.
const SHORTEST_WHOLE_SECS: f32 = 0.3;

#[derive(Clone, Copy)]
pub(super) struct Merit {
    /// From 0 to 1.
    pub share: f32,
    /// How far it is under the loudest sound of its scene. A sound that is far under that is far away.
    pub under_loudest_db: f32,
}

/// How alike two candidates' backgrounds are, from 0 to 1.
pub(super) fn scene_likeness(a: &Candidate, b: &Candidate) -> f32 {
    let squares = a.scene_db.iter().zip(&b.scene_db).map(|(a, b)| (a - b).powi(2));
    (-squares.sum::<f32>() / a.scene_db.len() as f32 / SCENE_DB.powi(2)).exp()
}

/// How near in time two candidates are, from 0 to 1. It is 0 across a break.
pub(super) fn nearness(a: &Candidate, b: &Candidate) -> f32 {
    let apart_secs = (a.region.span.middle_secs() - b.region.span.middle_secs()) as f32;
    if a.stretch == b.stretch { (-(apart_secs / SCENE_SECS).powi(2)).exp() } else { 0.0 }
}

/// From 0 to 1. It is low for a lone click, for a scrap of texture, for a sound that is lost in the noise, and for
/// one at the very start or end of the recording, which is cut short or is the recorder's button.
fn substance(passage: &Candidate) -> f32 {
    if passage.texture_secs.is_some() {
        return (passage.region.span.length_secs() as f32 / SHORTEST_WHOLE_TEXTURE_SECS).min(1.0);
    }
    let is_at_edge = !passage.stretch.padded(-EDGE_SECS).contains(passage.heart.cut_to(0.0).start_secs);
    (1.0 - FAINT_LOSS * (1.0 - ramp(passage.clarity_db, FAINT_DB)))
        * (1.0 - BRIEF_LOSS * (1.0 - ramp(passage.loudness.full_secs, BRIEF_SECS)))
        * if is_at_edge { 1.0 - EDGE_LOSS } else { 1.0 }
}

/// The merits of `candidates`, which are in order of start. If they `are_given`, the user has chosen them already, and
/// so their levels count for less.
pub(super) fn merits(candidates: &[&Candidate], are_given: bool) -> Vec<Merit> {
    if candidates.is_empty() {
        return Vec::new();
    }
    let length_secs = |each: &Candidate| each.region.span.length_secs() as f32;
    let median_secs = quantile(&mut Vec::from_iter(candidates.iter().map(|each| length_secs(each))), 0.5);
    let whole_secs = median_secs.clamp(f32::MIN_POSITIVE, SHORTEST_WHOLE_SECS);
    let loud_db = quantile(&mut Vec::from_iter(candidates.iter().map(|each| each.loudness.db)), 0.9);
    let merit = |(row, &candidate): (usize, &&Candidate)| {
        let neighbours = &candidates[within_reach(row, MAX_NEIGHBOURS, candidates.len())];
        let over_db = |other: &&Candidate| {
            (other.loudness.db - candidate.loudness.db) * nearness(candidate, other) * scene_likeness(candidate, other)
        };
        let louder = neighbours.iter().filter(|other| other.loudness.db > candidate.loudness.db);
        let under_loudest_db = louder.map(over_db).fold(0.0, f32::max);
        let clarity =
            if candidate.texture_secs.is_some() { TEXTURE_CLARITY } else { ramp(candidate.clarity_db, CLEAR_DB) };
        let by_level = (1.0 - DISTANT_LOSS * ramp(under_loudest_db, DISTANT_DB))
            * (1.0 - UNCLEAR_LOSS * (1.0 - clarity))
            * (1.0 - QUIET_LOSS * ramp(loud_db - candidate.loudness.db, QUIET_DB));
        let wholeness = (length_secs(candidate) / whole_secs).clamp(0.01, 1.0);
        let share = if are_given { wholeness * by_level.powf(GIVEN_POWER) } else { substance(candidate) * by_level };
        Merit { share, under_loudest_db }
    };
    candidates.iter().enumerate().map(merit).collect()
}
