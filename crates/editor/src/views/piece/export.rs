//! Exporting the piece.

use std::path::{Path, PathBuf};

use earmark_core::base::new_file::free_folder;
use earmark_core::export::piece::{self, PieceExtras, REAPER_HELP, STEMS_HELP};
use egui::Ui;

use super::PieceView;
use super::commands::PieceAction;
use crate::action::Action;
use crate::dialogs::{ExportDialog, ExportOptions, mix_presets};
use crate::views::view::{View, ViewContext};
use crate::widgets;

pub fn dialog(extras: PieceExtras, folder: &Path) -> ExportDialog<PieceExtras> {
    let what = "A stereo mix, and a CSV file of what comes when.";
    ExportDialog::with_options("Export the piece", what, folder, extras).with_own_folder()
}

impl ExportOptions for PieceExtras {
    fn show(&mut self, ui: &mut Ui) {
        mix_presets(ui, &mut self.preset);
        self.has_stems ^= widgets::switch(ui, self.has_stems, "Also stems", STEMS_HELP);
        self.has_reaper_project ^= widgets::switch(ui, self.has_reaper_project, "Also a REAPER project", REAPER_HELP);
    }

    fn action(&self, folder: PathBuf) -> Action {
        PieceAction::Export(folder, *self).into()
    }
}

pub(super) fn write(folder: PathBuf, extras: PieceExtras, view: &PieceView, cx: &mut ViewContext) {
    cx.preferences.piece = extras;
    // The piece on show is the last one until all that the next needs has been found.
    let Some(piece) = view.arrangement().cloned().filter(|_| !view.composer.is_working()) else {
        return cx.say_export_is_not_ready();
    };
    let extension = extras.preset.format().extension();
    let name = format!("{}_piece_{}.{extension}", cx.session.recording().stem(), view.params.seed);
    cx.files.export_file(folder, move |folder, progress| {
        let path = free_folder(folder, "piece").join(name);
        piece::write(&path, &piece, extras, progress).map(|_| path)
    });
}
