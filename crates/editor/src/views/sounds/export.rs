//! The exports of Sounds: the descriptors, the summary and the piece.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::{free_folder, write_under_free_name};
use earmark_core::export::clips::{ClipOptions, Export};
use earmark_core::export::piece::{self, PieceExtras, REAPER_HELP, STEMS_HELP};
use earmark_core::labels::{LabelFormat, Labels};
use earmark_core::project::Segment;
use egui::Ui;

use super::Sounds;
use super::commands::SoundsAction;
use crate::action::Action;
use crate::dialogs::{ExportDialog, ExportOptions};
use crate::review::ExportScope;
use crate::views::view::{View, ViewContext};
use crate::widgets;

pub fn descriptors_dialog(folder: &Path) -> ExportDialog {
    let what = "A CSV file with each segment's group, level, envelope, MFCCs, chroma and more.";
    ExportDialog::new("Export the descriptors", what, folder, |folder| SoundsAction::ExportDescriptors(folder).into())
}

pub fn summary_dialog(folder: &Path) -> ExportDialog {
    let what = "The digest as one WAV, a clip of each sound, and a page that plays them.";
    ExportDialog::new("Export the summary", what, folder, |folder| SoundsAction::ExportSummary(folder).into())
        .with_own_folder()
}

pub fn piece_dialog(folder: &Path) -> ExportDialog<PieceExtras> {
    let what = "A stereo WAV, and a CSV file of what comes when.";
    ExportDialog::with_options("Export the piece", what, folder, PieceExtras::default()).with_own_folder()
}

impl ExportOptions for PieceExtras {
    fn show(&mut self, ui: &mut Ui) {
        self.has_stems ^= widgets::switch(ui, self.has_stems, "Also stems", STEMS_HELP);
        self.has_reaper_project ^= widgets::switch(ui, self.has_reaper_project, "Also a REAPER project", REAPER_HELP);
    }

    fn action(&self, folder: PathBuf) -> Action {
        SoundsAction::ExportPiece(folder, *self).into()
    }
}

pub(super) fn write_descriptors(folder: PathBuf, sounds: &Sounds, cx: &mut ViewContext) {
    let Some((atlas, grouping)) = sounds.atlas.get().cloned().zip(sounds.grouping.result().cloned()) else {
        return cx.say_export_is_not_ready();
    };
    let screen = cx.screen();
    let recording = Arc::clone(screen.recording());
    let columns = screen.review.layer().columns.clone();
    let segments = screen.gather((0..screen.segments().len()).collect());
    let rows = Arc::clone(sounds.atlas.rows());
    cx.files.export_file(folder, move |folder, progress| {
        let labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
        let labels = labels.with_descriptors(&atlas.collection, &grouping.numbers, |index| Some(rows[index]? as usize));
        write_under_free_name(folder, &format!("{}_descriptors", recording.stem()), "csv", |out, path| {
            LabelFormat::Csv.write(out, path, &recording, &labels, progress)
        })
    });
}

pub(super) fn write_summary(folder: PathBuf, sounds: &Sounds, cx: &mut ViewContext) {
    let Some(summary) = sounds.summary.result() else { return cx.say_export_is_not_ready() };
    let excerpt = summary.excerpt;
    let digest = Arc::clone(&summary.digest);
    let screen = cx.screen();
    let analysis = Arc::clone(screen.detector.analysis());
    let columns = screen.review.layer().columns.clone();
    let style = screen.style;
    let segments = screen.gather(ExportScope::Listed.indices(screen.review).collect());
    let padding_secs = if excerpt.is_some() { [0.0; 2] } else { screen.padding_secs() };
    cx.files.export_file(folder, move |folder, progress| {
        let mut export =
            Export::new(&free_folder(folder, "summary"), ClipOptions::default(), style.of_pictures(), &columns)?;
        let clips = excerpt.map_or_else(segments, |span| vec![(1, Segment::new(span))]);
        export.add(&analysis, &clips, padding_secs, &progress.part(0.0..0.7))?.into_warnings()?;
        if excerpt.is_none() {
            export.add_digest(&digest, &progress.part(0.7..1.0))?;
        }
        Ok(export.finish()?.page)
    });
}

pub(super) fn write_piece(folder: PathBuf, extras: PieceExtras, sounds: &Sounds, cx: &mut ViewContext) {
    // The piece on show is the last one until the quiet for the next has been found.
    let Some(piece) = sounds.arrangement().cloned().filter(|_| sounds.composer.quiet.share_done().is_none()) else {
        return cx.say_export_is_not_ready();
    };
    let name = format!("{}_piece_{}", cx.session.recording().stem(), sounds.settings.piece.seed);
    cx.files.export_file(folder, move |folder, progress| {
        let path = free_folder(folder, "piece").join(format!("{name}.wav"));
        piece::write(&path, &piece, extras, progress).map(|_| path)
    });
}
