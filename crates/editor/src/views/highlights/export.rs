//! Exporting the descriptors.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::write_under_free_name;
use earmark_core::labels::{LabelFormat, Labels};

use super::Highlights;
use super::commands::HighlightsAction;
use crate::dialogs::ExportDialog;
use crate::views::view::ViewContext;

pub fn descriptors_dialog(folder: &Path) -> ExportDialog {
    let what = "A CSV file with each segment's group, level, envelope, MFCCs, chroma and more.";
    ExportDialog::new("Export the descriptors", what, folder, |folder| {
        HighlightsAction::ExportDescriptors(folder).into()
    })
}

pub(super) fn write_descriptors(folder: PathBuf, view: &Highlights, cx: &mut ViewContext) {
    let Some((atlas, grouping)) = view.atlas.get().cloned().zip(view.grouping.result().cloned()) else {
        return cx.say_export_is_not_ready();
    };
    let screen = cx.screen();
    let recording = Arc::clone(screen.recording());
    let columns = screen.review.layer().columns.clone();
    let segments = screen.gather((0..screen.segments().len()).collect());
    let rows = Arc::clone(view.atlas.rows());
    cx.files.export_file(folder, move |folder, progress| {
        let labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
        let labels = labels.with_descriptors(&atlas.collection, &grouping.numbers, |index| Some(rows[index]? as usize));
        write_under_free_name(folder, &format!("{}_descriptors", recording.stem()), "csv", |out, path| {
            LabelFormat::Csv.write(out, path, &recording, &labels, progress)
        })
    });
}
