//! Piece: the kept segments, composed over a bed into a piece whose blocks can be moved.

mod block_bar;
mod block_keys;
mod commands;
mod composer;
mod export;
mod panel;
mod score;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use commands::*;
use composer::Composer;
use earmark_core::base::Error;
use earmark_core::mixing::Arrangement;
use earmark_core::project::{Project, ProjectSettings, Verdict};
use earmark_core::sounds::{CompositionParams, SHORTEST_BED_SECS};
use egui::Ui;

use super::view::{Availability, View, ViewClass, ViewContext};
use crate::action::{Action, Actions};
use crate::commands::{Command, Scope};
use crate::lanes::{self, ExtraLanes, Lanes};
use crate::review::ListOverlay;
use crate::session::Screen;
use crate::tasks::Work;

pub const CLASS: ViewClass = ViewClass {
    name: "piece",
    show: SHOW,
    scope: Scope::Detector,
    is_under_more: false,
    next_step: Some("Make a piece"),
    commands: commands::ALL,
    mouse_help: score::MOUSE_HELP,
    open: |setup| {
        let settings = &setup.project.settings;
        let composer = Composer::new(settings.bed.clone());
        Box::new(PieceView { params: settings.sounds.piece, composer, listed_generation: None })
    },
};

struct PieceView {
    params: CompositionParams,
    composer: Composer,
    /// The review's generation that the list's overlay is of.
    listed_generation: Option<u64>,
}

impl PieceView {
    /// Gives false for a shared command that the shared code is to carry out.
    fn run(&mut self, command: Command, cx: &mut ViewContext) -> bool {
        match command {
            PLAY_PIECE => cx.play_or_stop_arrangement(),
            // A stretch that has been dragged over is still played as itself, to try it as a bed.
            Command::PlayOrStop
                if let Some(piece) = self.arrangement()
                    && cx.playback.playhead_secs.is_none()
                    && cx.screen().time_selection().is_none() =>
            {
                let from_secs = Some(self.composer.cursor_secs).filter(|&secs| secs < piece.length_secs);
                cx.actions.push(Action::PlayArrangementFrom(from_secs.unwrap_or(0.0)));
            }
            USE_AS_BED => {
                self.params.has_bed = true;
                self.composer.choose_bed(Vec::from_iter(cx.screen().selected_span()));
                cx.actions.push(Action::Escape);
            }
            Command::Export => cx.open_dialog(export::dialog(cx.preferences.piece, &cx.export_folder())),
            _ => return !cx.screen().timeline.hides_lanes() && block_keys::run(command, &self.composer, cx),
        }
        true
    }

    fn carry_out(&mut self, action: PieceAction, cx: &mut ViewContext) {
        match action {
            PieceAction::Set(params) => self.params = params,
            PieceAction::SelectBlock(key) => self.composer.select(key, cx.session),
            PieceAction::EditBlock(id, edit) => self.composer.edit_block(id, edit, cx.session),
            PieceAction::ResetBlocks => self.composer.reset_blocks(cx.session),
            PieceAction::ChooseBed(spans) => self.composer.choose_bed(spans),
            PieceAction::Export(folder, extras) => export::write(folder, extras, self, cx),
        }
    }
}

impl View for PieceView {
    fn side_panel(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        panel::show(ui, self, screen, actions);
    }

    fn main_area(&self, ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
        lanes::show_well_under(ui, "Piece", |ui, rect| score::show(ui, rect, &self.composer, screen, actions));
        Lanes::show(ui, screen, &ExtraLanes::default(), actions).finish(ui, screen);
    }

    fn apply(&mut self, action: &Action, cx: &mut ViewContext) -> bool {
        match action {
            Action::Command(command) => return self.run(*command, cx),
            Action::PlayArrangementFrom(secs) => {
                self.composer.cursor_secs = *secs;
                return false;
            }
            _ if let Some(action) = action.as_view_action() => self.carry_out(action, cx),
            _ => return false,
        }
        true
    }

    fn update(&mut self, cx: &mut ViewContext) {
        if !cx.ctx.input(|input| input.pointer.any_down()) {
            self.composer.finish_edit(cx.session);
        }
        self.composer.follow_selection(cx.session.review());
        self.composer.update(cx.ctx, self.params, &cx.screen());
        let review = cx.session.review_mut();
        if self.listed_generation.replace(review.generation()) != Some(review.generation()) {
            let only = review.segments().iter().map(|segment| segment.verdict == Some(Verdict::Kept)).collect();
            review.set_overlay(Some(ListOverlay { only: Some(only), ..ListOverlay::default() }));
        }
    }

    fn on_show(&mut self, cx: &mut ViewContext) {
        cx.session.review_mut().set_overlay(Some(ListOverlay::default()));
        // Only the kept are on show, so no key must go to a segment that was selected somewhere else.
        self.composer.select(None, cx.session);
        self.listed_generation = None;
    }

    fn on_hide(&mut self, cx: &mut ViewContext) {
        self.composer.finish_edit(cx.session);
        self.composer.forget_piece();
        cx.session.review_mut().set_overlay(None);
    }

    fn save(&self, project: &mut Project) {
        project.settings.sounds.piece = self.params;
        project.settings.bed = self.composer.chosen_bed().to_vec();
    }

    fn restore(&mut self, settings: &ProjectSettings) {
        self.params = settings.sounds.piece;
        self.composer.choose_bed(settings.bed.clone());
    }

    fn availability(&self, command: Command, screen: &Screen) -> Option<Availability> {
        Some(match command {
            PLAY_PIECE => Availability::when_or_say(self.arrangement().is_some(), "Keep a few segments first."),
            USE_AS_BED => Availability::when_or_say(
                screen.selected_span().is_some_and(|span| span.length_secs() >= SHORTEST_BED_SECS),
                "Drag over a second or more of the recording first.",
            ),
            Command::Export => Availability::when_exportable(self.arrangement().is_some()),
            Command::Filter => Availability::Refused("The piece is made of all the kept segments."),
            _ if screen.timeline.hides_lanes() => return None,
            _ => return block_keys::availability(command, &self.composer),
        })
    }

    fn export_label(&self) -> Option<&'static str> {
        Some("Export the piece…")
    }

    fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        let arrangement = &self.composer.piece()?.arrangement;
        arrangement.foreground_parts().next().map(|_| arrangement)
    }

    fn work(&self) -> Option<Work> {
        Work::first_running([
            ("Describing", self.composer.sounds.share_done_if_slow()),
            ("Composing", self.composer.quiet.share_done_if_slow()),
        ])
    }

    fn stop(&mut self) {
        self.composer.sounds.stop();
        self.composer.quiet.stop();
    }

    fn is_stopped(&self) -> bool {
        self.composer.halt() == Some(&Error::Cancelled)
    }

    fn resume(&mut self) {
        self.composer.sounds.resume();
        self.composer.quiet.resume();
    }

    #[cfg(any(test, feature = "bench"))]
    fn is_busy(&self) -> bool {
        self.composer.is_working()
    }
}
