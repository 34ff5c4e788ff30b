//! The few words that say why a highlight was chosen, and how often its kind occurs.

use super::candidates::Candidate;
use super::flaws::Flaws;
use crate::base::text;

/// No microphone is this quiet, so the silence is digital.
const SILENCE_DB: f32 = 100.0;
const VERY_CLEAR_DB: f32 = 20.0;
const CLEAR_DB: f32 = 12.0;
/// A sound is about the loudest of its scene if it is no further under that.
const LOUDEST_DB: f32 = 3.0;

/// Such as `Clear, 34 dB over the noise`.
pub(super) fn why(candidate: &Candidate, under_loudest_db: f32, flaws: Flaws) -> String {
    let is_loudest = under_loudest_db <= LOUDEST_DB;
    let merit = match candidate.clarity_db {
        _ if candidate.texture_secs.is_some() => "A steady texture".to_owned(),
        SILENCE_DB.. => "Clear, in silence".to_owned(),
        db @ CLEAR_DB.. if is_loudest || db >= VERY_CLEAR_DB => format!("Clear, {db:.0} dB over the noise"),
        CLEAR_DB.. => "Further off, and unlike the rest".to_owned(),
        _ if is_loudest => "The loudest around".to_owned(),
        _ => "Faint, yet unlike the rest".to_owned(),
    };
    let flaws = [(flaws.peak.is_clipped, "clipped"), (flaws.has_voice, "with a voice"), (flaws.has_wind, "with wind")];
    match Vec::from_iter(flaws.into_iter().filter_map(|(applies, words)| applies.then_some(words))).join(" and ") {
        flaws if flaws.is_empty() => merit,
        flaws => format!("{}, but {flaws}", merit.split(',').next().unwrap_or_default()),
    }
}

/// Such as `heard 12 times`. `kind` starts with the highlight itself.
pub(super) fn how_often(kind: &[&Candidate]) -> String {
    let secs = |each: &&Candidate| each.texture_secs.unwrap_or(each.region.span.length_secs());
    match kind {
        [first, ..] if first.texture_secs.is_some() => {
            format!("heard for {}", text::length(kind.iter().map(secs).sum()))
        }
        [_] => "heard once".to_owned(),
        [_, _] => "heard twice".to_owned(),
        _ => format!("heard {} times", text::grouped(kind.len())),
    }
}
