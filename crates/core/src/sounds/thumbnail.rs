//! A sound as a composition plays it.

use std::sync::Arc;

use super::heart::Heart;
use super::{BlockEdit, Embedding, Sound};
use crate::base::Span;
use crate::dsp::Fades;
use crate::isolation::{Isolation, REDUCTION, Wanted};
use crate::mixing::Part;
use crate::recording::Recording;

/// An end that cuts into the sound fades over this share of the part, and any other over at least that.
const CUT_FADE_SHARE: f64 = 0.15;
const LEAST_FADE_SHARE: f64 = 0.01;
/// In a part that has to be cut short, the padding at each end takes no more than this share.
const PADDING_SHARE: f64 = 0.125;

#[derive(Clone, Debug)]
pub struct Thumbnail {
    pub title: String,
    /// Its band, if it is a box.
    pub band_hz: Option<[f32; 2]>,
    /// The fades that the user has drawn.
    pub fades_secs: Option<[f64; 2]>,
    pub edits: Vec<BlockEdit>,
    span: Span,
    padding_secs: [f64; 2],
    pub(super) heart: Heart,
    pub(super) peak_db: f32,
    pub(super) embedding: Embedding,
}

impl Thumbnail {
    pub fn of(sound: &Sound, padding_secs: [f64; 2]) -> Self {
        Self {
            title: String::new(),
            band_hz: None,
            fades_secs: None,
            edits: Vec::new(),
            span: sound.region.span,
            padding_secs,
            heart: sound.heart,
            peak_db: sound.descriptors.peak_db,
            embedding: sound.embedding,
        }
    }

    /// The most that it lasts when it is not cut short.
    pub(super) fn full_length_secs(&self) -> f64 {
        self.heart.span.length_secs() + self.padding_secs[0] + self.padding_secs[1]
    }

    /// Its heart and padding, in at most `longest_secs`. It fades over the padding, so that its background blends into the bed.
    pub(super) fn part(&self, recording: &Arc<Recording>, longest_secs: f64, is_isolated: bool) -> Part {
        let most_padding_secs =
            if self.full_length_secs() > longest_secs { PADDING_SHARE * longest_secs } else { f64::MAX };
        let padding_secs = self.padding_secs.map(|secs| secs.min(most_padding_secs));
        let heard = self.heart.cut_to(longest_secs - padding_secs[0] - padding_secs[1]);
        let source = recording.padded(heard, padding_secs);
        let [source_edges, heard_edges, heart_edges, own_edges] =
            [source, heard, self.heart.span, self.span].map(|span| [span.start_secs, span.end_secs]);
        let fade_secs = |end: usize| {
            let is_cut = (heard_edges[end] - heart_edges[end]).abs() > 1e-6;
            // A drawn fade belongs to the segment's own end.
            let drawn_secs = self.fades_secs.filter(|_| (heard_edges[end] - own_edges[end]).abs() < 1e-6);
            let usual_secs = drawn_secs.map_or((source_edges[end] - heard_edges[end]).abs(), |secs| secs[end]);
            usual_secs.max(source.length_secs() * if is_cut { CUT_FADE_SHARE } else { LEAST_FADE_SHARE })
        };
        let isolation = is_isolated.then_some(Isolation {
            wanted: Wanted::Sound,
            reduction_db: REDUCTION.default,
            span: Some(self.span),
            band_hz: self.band_hz,
        });
        let fades_secs = Fades::fitted([0, 1].map(fade_secs), source.length_secs()).lengths;
        Part { fades_secs, title: self.title.clone(), isolation, ..Part::of(recording, source) }
    }
}
