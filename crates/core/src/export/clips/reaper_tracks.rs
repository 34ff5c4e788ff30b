//! An export's clips as the tracks of a REAPER project: one after another, on a track for each label.

use super::options::{ClipOptions, GAP};
use super::section::Section;
use crate::dsp::Fades;
use crate::export::reaper::Track;
use crate::mixing::Part;

pub fn tracks_of(sections: &[Section], options: &ClipOptions) -> Vec<Track> {
    let mut named_parts = Vec::new();
    let mut at_secs = 0.0;
    for Section { recording, cards, .. } in sections {
        for card in cards {
            let annotation = card.segment.annotation();
            let fades_secs = annotation.fades_secs.unwrap_or([options.fade_secs.unwrap_or_default(); 2]);
            let part = Part {
                at_secs,
                gains: [10f64.powf(card.placement.gain_db / 20.0) as f32; 2],
                fades_secs: Fades::fitted(fades_secs, card.clip.length_secs()).lengths,
                title: card.segment.one_text(),
                ..Part::of(recording, card.clip)
            };
            at_secs = part.end_secs() + options.gap_secs.unwrap_or(GAP.default);
            named_parts
                .push((if annotation.label.is_empty() { "Clips".to_owned() } else { annotation.label.clone() }, part));
        }
    }
    Track::by_name(named_parts)
}
