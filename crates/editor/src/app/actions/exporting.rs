//! Exporting the segments of the view on show, as clips, as labels or as their activity by hour, and the ambience between them.

use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::new_file::{free_folder, free_stem, write_under_free_name};
use earmark_core::base::{AtPath, Progress, Region, Result, Span, text};
use earmark_core::export::ambience::Ambience;
use earmark_core::export::clips::{ClipOptions, Export, NO_NUMBER, write_sounds};
use earmark_core::labels::{LabelFormat, Labels};
use earmark_core::project::Segment;
use earmark_core::reports::figure;

use super::target::Target;
use crate::action::{Action, ClipSource, MainPage};
use crate::app::shell::Shell;
use crate::dialogs::{AmbienceDialog, ClipsDialog, ExportDialog, LabelsDialog};
use crate::file_jobs::report_failed_export;
use crate::notices::{Notice, Notices, Tone};
use crate::review::ExportScope;
use crate::session::Screen;

pub fn ask_about_clips(target: &mut Target) {
    let review = target.document.review();
    // One segment is selected all through a review, so that alone does not say that it is the one to export.
    let is_meant =
        |scope: &ExportScope| scope.is_offered(review) && (*scope != ExportScope::Selected || scope.count(review) > 1);
    let scope = [ExportScope::Selected, ExportScope::Kept].into_iter().find(is_meant);
    open_clips_dialog(target, Some(scope.unwrap_or(ExportScope::Unrejected)));
}

pub fn ask_about_selection(target: &mut Target) {
    open_clips_dialog(target, target.screen().time_selection().is_none().then_some(ExportScope::Selected));
}

fn open_clips_dialog(Target { document, shell, .. }: &mut Target, scope: Option<ExportScope>) {
    let folder = shell.files.suggested_folder(document.session().recording());
    shell.open_dialog(ClipsDialog::new(scope, clip_options(shell), &folder));
}

/// The options of the last export, with the isolation that is being heard.
pub fn clip_options(shell: &Shell) -> ClipOptions {
    let heard = shell.listening.options();
    ClipOptions {
        isolation: heard.wanted.map(|wanted| (wanted, heard.reduction_db)),
        ..shell.preferences.clips.clone()
    }
}

/// A function that gives the numbered segments of `source` on a worker.
fn gather(screen: &Screen, source: ClipSource) -> Box<dyn FnOnce() -> Vec<(usize, Segment)> + Send> {
    let unnumbered = |part: Region| (NO_NUMBER, Segment::from(part).with_box_marked(false));
    match source {
        ClipSource::Segments(indices) => Box::new(screen.gather(indices)),
        ClipSource::TimeSelection(parts) => Box::new(move || parts.into_iter().map(unnumbered).collect()),
    }
}

fn padding_secs(screen: &Screen, source: &ClipSource) -> [f64; 2] {
    if matches!(source, ClipSource::Segments(_)) { screen.padding_secs() } else { [0.0; 2] }
}

/// Writes the selection as sound files, and puts those on the clipboard. They stay, since a DAW may link to them.
pub fn copy_selection(Target { document, shell, .. }: &mut Target) {
    let screen = document.screen(shell);
    let source = match screen.time_selection() {
        Some(_) => ClipSource::TimeSelection(screen.time_selection_parts()),
        None => ClipSource::Segments(screen.review.selection().indices()),
    };
    let padding_secs = padding_secs(&screen, &source);
    let segments = gather(&screen, source);
    let recording = Arc::clone(screen.recording());
    let options = clip_options(shell);
    let copy_files = shell.services.copy_files;
    shell.files.export_aside(shell.files.folder_for_copies(), move |folder, progress| {
        let (files, problems) = write_sounds(folder, &recording, &segments(), padding_secs, &options, progress)?;
        let mut notices = Notices::default();
        if let [first, ..] = &files[..] {
            copy_files(&files)?;
            let text = format!("Copied {}, to paste into a DAW or a folder.", text::first_of(first, files.len()));
            notices.add(Notice::new(Tone::Hint, text).pointing_to(first.clone()));
        }
        notices.report_problems(problems);
        Ok(notices)
    });
}

pub fn ask_about_ambience(Target { document, shell, .. }: &mut Target) {
    let folder = shell.files.suggested_folder(document.session().recording());
    let dialog = AmbienceDialog::new(&document.screen(shell), &folder);
    shell.open_dialog(dialog);
}

pub fn write_ambience(Target { document, shell, .. }: &mut Target, within: Span, length_secs: f64, folder: PathBuf) {
    let screen = document.screen(shell);
    let analysis = Arc::clone(screen.detector.analysis());
    let taken = screen.occupied_spans();
    let models = screen.models.clone();
    shell.files.export(folder, move |folder, progress| {
        let (ambience, problems) =
            Ambience::of(&analysis, &models, within, &taken, length_secs, &progress.part(0.0..0.5))?;
        let stem = format!("{}_ambience", analysis.recording.stem());
        let file = write_under_free_name(folder, &stem, "wav", |out, path| {
            ambience.write(out, path, &progress.part(0.5..1.0))
        })?;
        Ok(Notices::of_export(file, problems))
    });
}

pub fn ask_about_activity(Target { document, shell, .. }: &mut Target) {
    document.timeline_mut().show_page(MainPage::Activity);
    let folder = shell.files.suggested_folder(document.session().recording());
    let what = "A PNG of the grid that is on show, and a CSV file with a row for each label, site, day and hour.";
    shell.open_dialog(ExportDialog::new("Export the activity by hour", what, &folder, Action::ExportActivity));
}

pub fn write_activity(target: &mut Target, folder: PathBuf) {
    let activity = target.document.review().activity();
    let Some(picture) = activity.picture().filter(|_| !activity.is_running()).cloned() else {
        return target.hint("It is still being counted. Try again in a moment.");
    };
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.export(folder, move |folder, _| {
        let stem = free_stem(folder, &format!("{}_activity", recording.stem()), &["csv", "png"]);
        let table = write_under_free_name(folder, &stem, "csv", |out, path| picture.activity.write_csv(out).at(path))?;
        let png = write_under_free_name(folder, &stem, "png", |out, path| {
            figure::write_activity(out, &recording.name(), &picture.grid, &picture.captions).at(path)
        })?;
        let text = format!("Exported {} and {}", table.display(), text::file_name(&png));
        Ok(Notice::new(Tone::Done, text).pointing_to(png).into())
    });
}

pub fn ask_about_labels(Target { document, shell, .. }: &mut Target) {
    let folder = shell.files.suggested_folder(document.session().recording());
    shell.open_dialog(LabelsDialog::new(shell.preferences.label_format, document.review(), &folder));
}

pub fn write_clips(target: &mut Target, source: ClipSource, options: ClipOptions, folder: PathBuf) {
    let Target { document, shell, .. } = target;
    let screen = document.screen(shell);
    let analysis = Arc::clone(screen.detector.analysis());
    let columns = screen.review.layer().columns.clone();
    let padding_secs = padding_secs(&screen, &source);
    // The digest holds all that is listed, so it must not go with an export of only some.
    let is_of_all = matches!(&source, ClipSource::Segments(indices) if indices.len() == screen.review.list().len());
    let has_digest = is_of_all && document.view().export_label().is_none() && screen.review.list().query().is_plain();
    let digest = document.view().arrangement().filter(|_| has_digest).cloned();
    let segments = gather(&screen, source);
    export_clips(shell, options, folder, columns, move |export, progress| {
        let mut segments = segments();
        let Some(digest) = digest else { return export.add(&analysis, &segments, padding_secs, progress) };
        segments.sort_by_key(|(number, _)| *number);
        let problems = export.add(&analysis, &segments, padding_secs, &progress.part(0.0..0.7))?;
        export.add_digest(&digest, &progress.part(0.7..1.0)).map(|()| problems)
    });
}

/// Starts an export into a new folder in `folder`. `add` adds the clips, whose imported cells are under `columns`.
pub fn export_clips(
    shell: &mut Shell,
    options: ClipOptions,
    folder: PathBuf,
    columns: Vec<String>,
    add: impl FnOnce(&mut Export, &Progress) -> Result<ReadProblems> + Send + 'static,
) {
    shell.preferences.clips = ClipOptions { keeps_metadata: false, ..options.clone() };
    let style = shell.preferences.style;
    let catalogue = shell.services.catalogue.clone();
    shell.files.export(folder, move |folder, progress| {
        let folder = &free_folder(folder, "clips");
        let mut export = Export::new(folder, options, style.of_pictures(), &columns)?;
        let added = add(&mut export, progress);
        let mut notices = Notices::default();
        if export.clip_count() == 0 {
            // It is this export's own, and only an empty folder can be removed in this way.
            std::fs::remove_dir(folder).ok();
        }
        // The clips that were written before a failure or a cancel still get their page.
        if export.clip_count() > 0
            && let Some(exported) = notices.ok_or_report(export.finish())
        {
            // The clips can then be found by their names and labels. They are whole without that.
            if let Err(error) =
                catalogue.add_files(std::slice::from_ref(folder), &mut Vec::new(), &progress.silent_part())
            {
                log::warn!("{error}");
            }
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
    target: &mut Target,
    indices: Vec<usize>,
    format: LabelFormat,
    has_measurements: bool,
    folder: PathBuf,
) {
    let Target { document, shell, .. } = target;
    shell.preferences.label_format = format;
    let screen = document.screen(shell);
    let recording = Arc::clone(screen.recording());
    let columns = screen.review.layer().columns.clone();
    let measures = screen.review.list().measures();
    let segments = screen.gather(indices.clone());
    let channels = screen.detector.settings().channels.clone();
    shell.files.export(folder, move |folder, progress| {
        let mut labels = Labels { columns, segments: segments().into_iter().map(|(_, segment)| segment).collect() };
        if !measures.columns.is_empty() {
            labels = labels.with_numbers(&measures.columns, |row, _| {
                let value = |measure| (measures.value)(measure, indices[row]).unwrap_or(f32::NAN);
                (0..measures.columns.len()).map(value).collect()
            });
        }
        labels.segments.sort_by(Segment::order);
        let mut problems = ReadProblems::default();
        if has_measurements {
            (labels, problems) = labels.with_measurements(&recording, &channels, progress)?;
        }
        let labels = if format.holds_verdicts() { labels.with_places(&recording) } else { labels };
        let file = write_under_free_name(folder, &recording.stem(), format.extension(), |out, path| {
            format.write(out, path, &recording, &labels, progress)
        })?;
        Ok(Notices::of_export(file, problems))
    });
}
