//! Exporting the segments of the view on show, as clips or as labels.

use std::path::PathBuf;
use std::sync::Arc;

use super::target::Target;
use crate::base::new_file::write_under_free_name;
use crate::base::text;
use crate::editor::dialogs::{ClipsDialog, LabelsDialog};
use crate::editor::file_jobs::report_failed_export;
use crate::editor::notices::{Notice, Notices, Tone};
use crate::editor::review::ExportScope;
use crate::exchange::clips::{ClipOptions, Export};
use crate::exchange::labels::{LabelFormat, Labels};
use crate::project::Segment;

pub fn ask_about_clips(Target { document, shell, .. }: &mut Target) {
    let scope =
        [ExportScope::Selected, ExportScope::Kept].into_iter().find(|scope| scope.is_offered(document.review()));
    let folder = shell.files.suggested_folder(document.session().recording());
    shell.open_dialog(ClipsDialog::new(
        scope.unwrap_or(ExportScope::Unrejected),
        shell.preferences.clips.clone(),
        &folder,
    ));
}

pub fn ask_about_labels(Target { document, shell, .. }: &mut Target) {
    let folder = shell.files.suggested_folder(document.session().recording());
    shell.open_dialog(LabelsDialog::new(shell.preferences.label_format, &folder));
}

pub fn write_clips(
    Target { document, shell, .. }: &mut Target,
    indices: Vec<usize>,
    options: ClipOptions,
    folder: PathBuf,
) {
    shell.preferences.clips = options.clone();
    let screen = document.screen(shell);
    let analysis = Arc::clone(screen.detector.analysis());
    let columns = screen.review.layer().columns.clone();
    let segments = screen.gather(indices);
    let padding_secs = screen.detector.settings().params.padding_secs();
    let style = screen.style;
    shell.files.export(folder, move |folder, progress| {
        let mut export = Export::new(folder, options, (style.scale, style.colours), &columns)?;
        let added = export.add(&analysis, &segments(), padding_secs, progress);
        let mut notices = Notices::default();
        // The clips that were written before a failure or a cancel still get their page.
        if export.clip_count() > 0
            && let Some(exported) = notices.ok_or_report(export.finish())
        {
            let is_whole = added.as_ref().is_ok_and(|problems| problems.failures.is_empty());
            let verb = if added.is_ok() { "Exported" } else { "Stopped after exporting" };
            let text = format!("{verb} {} to {}", text::count(exported.clip_count, "clip"), folder.display());
            notices
                .add(Notice::new(if is_whole { Tone::Done } else { Tone::Warning }, text).pointing_to(exported.page));
        }
        match added {
            Ok(problems) => notices.report_problems(problems),
            Err(error) => report_failed_export(&mut notices, &error),
        }
        Ok(notices)
    });
}

pub fn write_labels(
    Target { document, shell, .. }: &mut Target,
    indices: Vec<usize>,
    format: LabelFormat,
    folder: PathBuf,
) {
    shell.preferences.label_format = format;
    let screen = document.screen(shell);
    let recording = Arc::clone(screen.recording());
    let columns = screen.review.layer().columns.clone();
    let segments = screen.gather(indices);
    shell.files.export_file(folder, move |folder, progress| {
        let mut labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
        labels.segments.sort_by(Segment::order);
        write_under_free_name(folder, &recording.stem(), format.extension(), |out, path| {
            format.write((out, path), &recording, &labels, progress)
        })
    });
}
