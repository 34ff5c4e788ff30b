//! Going from one view to another, and what the window asks of whichever is on show.

use super::command::Command;
use super::document::Document;
use super::notice::Notices;
use super::review::Review;
use crate::base::Error;
use crate::project::{LayerKind, Mode};

impl Document {
    pub fn set_mode(&mut self, mode: Mode) {
        if mode == self.mode {
            return;
        }
        if self.mode == Mode::Sounds {
            self.leave_sounds();
        }
        self.resume_in(mode);
        if mode == Mode::Sounds {
            self.enter_sounds();
        }
    }

    pub(super) fn resume_in(&mut self, mode: Mode) {
        (self.mode, self.tool) = (mode, None);
        self.swap_timeline();
        let Some(own) = self.parked.iter_mut().find(|review| review.kind() == mode.layer_kind()) else { return };
        std::mem::swap(own, &mut self.review);
        self.rhythm = None;
        match mode {
            Mode::Songs => self.recut_songs(),
            Mode::Identify => self.recut_plays(),
            _ => self.recut(),
        }
    }

    pub fn review_of(&self, kind: LayerKind) -> &Review {
        self.parked.iter().find(|review| review.kind() == kind).unwrap_or(&self.review)
    }

    /// After anything that may have changed the segments or the settings, and once a frame.
    pub fn keep_up_view(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        match self.mode {
            Mode::Events => {}
            Mode::Sounds => self.keep_up_sounds(ctx, notices),
            Mode::Songs => self.keep_up_songs(ctx, notices),
            Mode::Takes => self.keep_up_takes(ctx, notices),
            Mode::Identify => self.keep_up_identify(ctx, notices),
        }
    }

    /// What the view is working on, and how far it has got.
    pub fn view_work(&self) -> Option<(&'static str, f32)> {
        match self.mode {
            Mode::Events => None,
            Mode::Sounds => self.sounds.work(),
            Mode::Songs => self.songs.concert.share_done().map(|share| ("Listening", share)),
            Mode::Takes => self.takes.share_done().map(|share| ("Matching", share)),
            Mode::Identify => self.identify.work(),
        }
    }

    pub fn is_view_stopped(&self) -> bool {
        match self.mode {
            Mode::Events => false,
            Mode::Sounds => self.sounds.failure == Some(Error::Cancelled),
            Mode::Songs => self.songs.concert.halt().is_some(),
            Mode::Takes => self.takes.survey.halt().is_some(),
            Mode::Identify => self.identify.plays.halt().is_some(),
        }
    }

    pub fn stop_view(&mut self) {
        match self.mode {
            Mode::Events => {}
            Mode::Sounds => self.sounds.cancel(),
            Mode::Songs => self.songs.concert.stop(),
            Mode::Takes => self.takes.survey.stop(),
            Mode::Identify => self.identify.stop(),
        }
    }

    pub fn resume_view(&mut self) {
        match self.mode {
            Mode::Events => {}
            Mode::Sounds => self.sounds.resume(),
            Mode::Songs => self.songs.concert.resume(),
            Mode::Takes => self.takes.survey.resume(),
            Mode::Identify => self.identify.plays.resume(),
        }
    }

    pub fn export_label(&self) -> String {
        self.piece_on_show().map_or(Command::Export.label_in(self.mode).to_owned(), |own| format!("{}…", own.texts().0))
    }

    /// What the view calls a segment.
    pub fn noun(&self) -> &'static str {
        match self.mode {
            Mode::Songs => "song",
            Mode::Identify => "play",
            _ => "segment",
        }
    }
}
