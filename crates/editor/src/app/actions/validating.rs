//! Checking a classifier's table: going from label to label, a colleague's verdicts, and the export of the thresholds.

use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::new_file::free_folder;
use earmark_core::base::text;
use earmark_core::labels::{Labels, SecondOpinion};
use earmark_core::project::{DISPUTED, Query, RowSettings, Verdict};
use earmark_core::reports::thresholds::Validation;

use super::importing::change_marks;
use super::target::Target;
use crate::action::{Action, ColleaguesVerdicts};
use crate::commands::Command;
use crate::dialogs::{ExportDialog, ThresholdsOptions};
use crate::notices::{Notice, Notices, Tone};
use crate::preferences::SidebarPage;

/// Lists the next label alone, or the one before. The rest of the filter stays.
pub fn step_label(target: &mut Target, is_forward: bool) {
    let review = target.document.review();
    let query = review.list().query();
    let mut labels = Vec::from_iter(review.stats().labels().in_use().map(|entry| entry.label.as_str()));
    if !is_forward {
        labels.reverse();
    }
    let next = labels.iter().position(|label| query.is_for_label(label)).map_or(0, |present| present + 1);
    match labels.get(next) {
        Some(label) => target.next.extend([Action::Stop, Action::SetQuery(query.with_label_toggled(label))]),
        None => target.hint(if is_forward { "That is the last label." } else { "That is the first label." }),
    }
}

/// Reads a colleague's table or project on a worker, and sets it against the layer on show.
pub fn read_colleague(target: &mut Target, path: PathBuf) {
    let marked = target.document.review().marked();
    let (layer, revision) = (marked.layer().clone(), marked.marks().revision());
    let (index, recording) = (marked.layer_index(), Arc::clone(marked.recording()));
    let own_name = target.shell.preferences.reviewer.clone();
    target.shell.files.import(move |worker| {
        let mine = Labels { columns: layer.columns, segments: layer.marks.to_vec() };
        let mut edit = SecondOpinion::read(&path, &mine, &own_name, &recording, worker.progress())?;
        worker.report(ReadProblems { warnings: std::mem::take(&mut edit.warnings), failures: Vec::new() });
        Ok(Action::AddColleaguesVerdicts(Box::new(ColleaguesVerdicts { path, layer: index, revision, edit })))
    });
}

pub fn add_colleagues_verdicts(
    target: &mut Target,
    ColleaguesVerdicts { path, layer, revision, edit }: ColleaguesVerdicts,
) {
    let name = text::isolated(&text::file_name(&path));
    let marked = target.document.review().marked();
    if marked.layer_index() != layer {
        return target.hint(format!("Another list came on show, so {name} was not added."));
    }
    // A verdict that was given meanwhile must be in it too.
    if marked.marks().revision() != revision {
        return read_colleague(target, path);
    }
    let SecondOpinion { old, new, columns, reviewed_count, .. } = edit;
    if new.is_empty() {
        return target.hint(format!("The verdicts of {name} are here already."));
    }
    let is_added = change_marks(target, |marks| {
        let location = marks.replace_with_columns(layer, old, new, Some(columns));
        marks.name_last_edit("adding a colleague's verdicts".to_owned());
        location
    });
    if is_added {
        let disputed = Action::SetQuery(Query { filter: DISPUTED.to_owned(), ..Query::default() });
        let notice = Notice::new(Tone::Done, format!("Added {} from {name}.", text::count(reviewed_count, "verdict")));
        target
            .shell
            .notices
            .add(notice.offering("List the disagreements", disputed).offering("Undo", Command::Undo.into()));
        target.shell.preferences.sidebar = Some(SidebarPage::Labels);
    }
}

pub fn ask_about_thresholds(Target { document, shell, .. }: &mut Target) {
    let folder = shell.files.suggested_folder(document.session().recording());
    let what = "The rows that pass or were kept, each label's threshold, and a plot for each label that has verdicts.";
    let options = ThresholdsOptions::new(document.review());
    shell.open_dialog(ExportDialog::with_options("Export the thresholds", what, &folder, options).with_own_folder());
}

pub fn write_thresholds(Target { document, shell, .. }: &mut Target, has_measurements: bool, folder: PathBuf) {
    let review = document.review();
    let (layer, precision) = (review.layer().clone(), review.wanted_precision());
    let recording = Arc::clone(document.session().recording());
    let channels = document.session().detector().settings().channels.clone();
    shell.files.export(folder, move |folder, progress| {
        let sliders = RowSettings { precision: Some(precision), ..RowSettings::default() };
        let mut segments = sliders.apply(&layer.marks, &layer.columns, &recording).segments;
        segments.retain(|row| row.verdict != Some(Verdict::Rejected));
        let mut passing = Labels { columns: layer.columns.clone(), segments };
        let mut problems = ReadProblems::default();
        if has_measurements {
            (passing, problems) = passing.with_measurements(&recording, &channels, &progress.part(0.0..0.7))?;
        }
        let folder = free_folder(folder, "thresholds");
        let validation = Validation::of(&layer.marks, &layer.columns);
        validation.write_folder(
            &folder,
            &recording,
            &passing.with_places(&recording),
            precision,
            &progress.part(0.7..1.0),
        )?;
        Ok(Notices::of_export(folder, problems))
    });
}
