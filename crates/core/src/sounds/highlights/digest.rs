//! The digest: the highlights one after another.

use super::Highlight;
use crate::analysis::Analysis;
use crate::mixing::{Arrangement, Part};

const LONGEST_CROSSFADE_SECS: f64 = 0.4;

/// Arranges `highlights` in the order given, with crossfades.
pub fn digest_of<'a>(analysis: &Analysis, highlights: impl Iterator<Item = &'a Highlight> + Clone) -> Arrangement {
    let loudest_db = highlights.clone().map(|highlight| highlight.peak_db).fold(f32::MIN, f32::max);
    let mut parts: Vec<Part> = Vec::new();
    for &Highlight { excerpt, peak_db, .. } in highlights {
        let fade_secs = (excerpt.length_secs() / 6.0).min(LONGEST_CROSSFADE_SECS);
        let mut part = Part { fades_secs: [fade_secs; 2], ..Part::of(&analysis.recording, excerpt) }
            .with_gain_and_pan(levelling_gain_db(peak_db, loudest_db), 0.0);
        if let Some(last) = parts.last_mut() {
            let shared_secs = fade_secs.min(last.fades_secs[1]);
            part.at_secs = last.end_secs() - shared_secs;
            part.fades_secs[0] = shared_secs;
            last.fades_secs[1] = shared_secs;
        }
        parts.push(part);
    }
    Arrangement::of(parts, analysis.settings.channels.clone())
}

/// The gain that raises a sound half of the way to the loudest, by at most 15 dB, so that it is heard and still
/// seems the quieter.
pub fn levelling_gain_db(peak_db: f32, loudest_db: f32) -> f32 {
    const MAX_GAIN_DB: f32 = 15.0;
    ((loudest_db - peak_db) / 2.0).min(MAX_GAIN_DB)
}
