//! The selected play's track, opened to be seen and heard beside the broadcast.

use std::path::PathBuf;
use std::sync::Arc;

use crate::analysis::Analysis;
use crate::audio::{Arrangement, ChannelChoice, Part, Recording};
use crate::base::{Error, Progress, Span};
use crate::detect::{DetectorParams, curve_of};
use crate::editor::document::Document;
use crate::editor::notice::Notices;
use crate::editor::workers::{Inquiry, Pictures};
use crate::project::TrackMatch;

#[derive(Default)]
pub struct Original {
    pub track_match: Option<TrackMatch>,
    /// Whether it is played in place of the broadcast.
    pub is_heard: bool,
    opened: Inquiry<String, Arc<Analysis>>,
    /// These two are there once it has been opened.
    pub pictures: Option<Pictures>,
    /// The whole track, laid out in the broadcast's time.
    pub arrangement: Option<Arc<Arrangement>>,
}

impl Original {
    pub fn failure(&self) -> Option<&Error> {
        self.opened.halt()
    }

    pub fn is_opening(&self) -> bool {
        self.track_match.is_some() && self.pictures.is_none() && self.failure().is_none()
    }
}

impl Document {
    pub(super) fn keep_up_original(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        let (track_match, identify) =
            (self.review.selected().and_then(|own| self.track_match_of(own)), &mut self.identify);
        let original = &mut identify.original;
        if track_match != original.track_match {
            if track_match.as_ref().map(|own| &own.reference) != original.track_match.as_ref().map(|own| &own.reference)
            {
                (original.pictures, original.is_heard) = (None, false);
            }
            (original.track_match, original.arrangement) = (track_match, None);
        }
        let Some(TrackMatch { reference, line, .. }) = &original.track_match else { return };
        original.opened.ask(("original", reference.clone()), ctx, notices, || {
            // A segment's cell holds only text, which a path in an older encoding is not.
            let known = identify.catalogue.tracks.iter().find(|track| track.path.to_string_lossy() == *reference);
            let (path, broadcast) = (
                known.map_or_else(|| PathBuf::from(reference), |track| track.path.clone()),
                Arc::clone(&self.analysis),
            );
            move |progress: &Progress| {
                let analysis = broadcast.of_another(Arc::new(Recording::open_file(&path)?)).with_picture();
                // The pass leaves the pictures of the coarser zooms.
                let (_, problems) = curve_of(&analysis, &DetectorParams::default().method(&[]), progress)?;
                Ok((Arc::new(analysis), problems))
            }
        });
        let Some(analysis) = original.opened.answer_to(reference) else { return };
        let pictures = original.pictures.get_or_insert_with(|| Pictures::new(ctx, analysis));
        pictures.pieces_done = analysis.pieces();
        pictures.receive(ctx);
        original.arrangement.get_or_insert_with(|| {
            let source = Span { start_secs: line.track_secs_at(0.0).max(0.0), ..analysis.recording.span() }
                .within(analysis.recording.span());
            let part = Part {
                at_secs: line.secs_at(source.start_secs).max(0.0),
                stretch: line.tempo.recip(),
                ..Part::of(&analysis.recording, source)
            };
            Arc::new(Arrangement { shows_own_time: true, ..Arrangement::of(vec![part], ChannelChoice::default()) })
        });
    }
}
