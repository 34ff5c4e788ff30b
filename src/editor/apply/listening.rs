//! What is played, and how.

use std::sync::Arc;

use crate::audio::Arrangement;
use crate::base::Span;
use crate::editor::app::App;
use crate::editor::document::Document;
use crate::playback::PlayRequest;
use crate::project::Mode;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listening {
    pub speed: f64,
    /// These two apply to segments, not to playing on from a click.
    pub only_band: bool,
    pub is_raised: bool,
}

impl Default for Listening {
    fn default() -> Self {
        Self { speed: 1.0, only_band: false, is_raised: false }
    }
}

impl Listening {
    fn shape(self, request: &mut PlayRequest, document: &Document) {
        let segment = document.selected_segment().filter(|segment| {
            document.cursor_secs.is_none() && request.arrangement.is_none() && segment.span.overlaps(request.span)
        });
        request.speed = self.speed;
        if document.mode == Mode::Identify {
            let original = &document.identify.original;
            request.arrangement = original.arrangement.clone().filter(|_| original.is_heard);
            // It lies in the broadcast's time, stretched. Going through that time more slowly gives it back as it is.
            request.speed *= request.arrangement.as_ref().map_or(1.0, |own| own.parts[0].stretch);
        }
        request.is_raised = self.is_raised && segment.is_some();
        request.band_hz = segment.filter(|_| self.only_band).map_or([None; 2], |segment| segment.band_hz);
    }
}

impl App {
    /// What is playing goes on in the new way.
    pub(super) fn listen(&mut self, listening: Listening) {
        self.listening = listening;
        if let Some(document) = &self.document {
            self.player.replay_with(|request| listening.shape(request, document));
        }
    }

    pub(super) fn toggle_original(&mut self) {
        self.edit(|document| document.identify.original.is_heard ^= true);
        if self.player.playhead_secs().is_some() { self.listen(self.listening) } else { self.play() }
    }

    /// From the clicked point on, or else the selected segment, or else from the start of the view.
    pub(super) fn play(&mut self) {
        let Some(document) = &self.document else { return };
        let (recording, view) = (document.recording(), document.viewport.span());
        let segment = document.review.selected().filter(|_| document.cursor_secs.is_none()).map(|segment| segment.span);
        let onwards = Span::new(document.cursor_secs.unwrap_or(view.start_secs), recording.duration_secs());
        // A segment that fits the view stays put, though its padding may not fit.
        self.follows_playhead = segment.is_none_or(|span| span.length_secs() > view.length_secs());
        self.play_span(
            segment.map_or(onwards, |span| recording.padded(span, document.detection.params.padding_secs())),
            None,
        );
    }

    pub(super) fn play_with_context(&mut self) {
        self.edit(|document| document.cursor_secs = None);
        let span =
            self.document.as_ref().and_then(|document| Some(document.with_context(document.review.selected()?.span)));
        self.follows_playhead = false;
        span.into_iter().for_each(|span| self.play_span(span, None));
    }

    pub(super) fn play_boundary(&mut self, is_forward: bool) {
        self.follows_playhead = false;
        let around = self.document.as_mut().and_then(|document| document.visit_boundary(is_forward));
        around.into_iter().for_each(|span| self.play_span(span, None));
    }

    pub(super) fn audition(&mut self, span: Span) {
        let Some(document) = &self.document else { return };
        self.follows_playhead = false;
        self.play_span(document.recording().padded(span, [0.0, document.detection.params.padding_secs()[1]]), None);
    }

    /// A change to what is playing is heard at once, from the same place on.
    pub fn follow_arrangement(&mut self) {
        let Some((playing, _)) = self.player.arrangement() else { return };
        if let Some(original) =
            self.document.as_ref().filter(|own| own.mode == Mode::Identify).map(|own| &own.identify.original)
        {
            if !original.arrangement.as_ref().is_some_and(|present| original.is_heard && Arc::ptr_eq(present, playing))
            {
                self.listen(self.listening);
            }
            return;
        }
        match self.document.as_ref().and_then(Document::arrangement) {
            Some(present) if Arc::ptr_eq(present, playing) => {}
            Some(present) => self.player.replay_with(|request| {
                (request.span, request.arrangement) = (present.span(), Some(Arc::clone(present)));
            }),
            None => self.player.stop(),
        }
    }

    pub(super) fn play_arrangement(&mut self, from_secs: f64) {
        let Some(arrangement) = self.document.as_ref().and_then(Document::arrangement).cloned() else { return };
        self.follows_playhead = true;
        self.play_span(arrangement.span(), Some((arrangement, from_secs)));
    }

    fn play_span(&mut self, span: Span, arrangement: Option<(Arc<Arrangement>, f64)>) {
        let (arrangement, from_secs) = arrangement.unzip();
        let Some(document) = &self.document else { return };
        let mut request = PlayRequest {
            recording: Arc::clone(document.recording()),
            channels: document.detection.channels.clone(),
            span,
            arrangement,
            from_secs: from_secs.unwrap_or(span.start_secs),
            speed: 1.0,
            band_hz: [None; 2],
            is_raised: false,
        };
        self.listening.shape(&mut request, document);
        self.player.play(request);
    }
}
