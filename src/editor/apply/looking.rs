//! Moving the view in time and in frequency.

use crate::editor::app::App;
use crate::editor::document::Document;
use crate::project::Mode;

use crate::base::Span;

impl App {
    pub(super) fn move_view(&mut self, to: impl FnOnce(&Document) -> Span) {
        self.follows_playhead = false;
        self.edit(|document| {
            let span = to(document);
            document.viewport.show(span);
        });
    }

    /// About the selection or the cursor, if that is on view.
    pub(super) fn zoom(&mut self, factor: f64) {
        self.move_view(|document| {
            let view = document.viewport.span();
            let of_note = document.cursor_secs.or(document
                .review
                .selected()
                .filter(|_| document.mode != Mode::Takes)
                .map(|segment| segment.span.middle_secs()));
            document.viewport.zoomed(factor, of_note.filter(|&secs| view.contains(secs)).unwrap_or(view.middle_secs()))
        });
    }

    pub(super) fn pan(&mut self, share: f64) {
        self.move_view(|document| document.viewport.span().shifted(share * document.viewport.span().length_secs()));
    }

    pub(super) fn move_axis(&mut self, low_share: f64, high_share: f64) {
        self.edit(|document| {
            document.axis = document.axis.showing(low_share, high_share, document.recording().top_hz())
        });
    }
}
