//! Label files and a recording's own markers, imported as layers to review.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Result, text};
use earmark_core::find_by_example;
use earmark_core::labels::{
    LabelFiles, Labels, TableColumns, are_same_rows, contents_hash, embedded_markers, with_verdicts_of,
};
use earmark_core::project::{EditLocation, Layer, Marks, Segment, SegmentId};
use earmark_core::recording::Recording;

use super::target::Target;
use crate::action::{Action, ImportOutcome, LabelImport};
use crate::commands::{Command, Scope};
use crate::notices::{Notice, Tone};
use crate::tasks::Worker;

/// Goes to a view of the detector's segments, which are what imported layers lie beside.
pub fn show_detector_segments(Target { document, shell, next, .. }: &mut Target) {
    document.show_view(|class| class.scope >= Scope::Detector, shell, next);
}

const COLUMNS_TOPIC: &str = "columns";

fn layer_name(paths: &[PathBuf]) -> String {
    text::first_of(&paths[0], paths.len())
}

/// Reads label files on a worker, and compares them with `namesakes`, which are layers that they may have been imported as.
pub fn import(target: &mut Target, mut import: LabelImport, namesakes: Vec<Layer>) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        if let [path] = &import.paths[..]
            && find_by_example::stored::is_model(path)
        {
            return Ok(Action::FindWithLearnt(path.clone()));
        }
        import.table_hash = Some(contents_hash(&import.paths, worker.progress())?);
        let outcome = read(&import, &namesakes, &recording, worker)?;
        Ok(Action::FinishImport(import, Box::new(outcome)))
    });
}

/// Fails only if it is cancelled.
fn read(import: &LabelImport, namesakes: &[Layer], recording: &Recording, worker: &Worker) -> Result<ImportOutcome> {
    let files = LabelFiles::read(&import.paths, &import.choices, worker.progress());
    let columns = match &files {
        Ok(files) => files.columns_taken().cloned(),
        Err(Error::Cancelled) => return Err(Error::Cancelled),
        Err(_) => LabelFiles::unknown_columns(&import.paths, worker.progress()),
    };
    let (labels, warnings) = match files.and_then(|files| files.on(recording)) {
        Ok((labels, warnings)) => (Ok(labels), warnings),
        Err(error) => (Err(error), Vec::new()),
    };
    // A table that was imported by columns that the user chose may not be readable without them.
    let no_labels = Labels::default();
    for layer in namesakes {
        if let Some(new_rows) = rows_gained(layer, import, labels.as_ref().unwrap_or(&no_labels), recording) {
            return Ok(ImportOutcome::Known { layer: layer.name().to_owned(), new_rows });
        }
    }
    worker.report(ReadProblems { warnings, ..ReadProblems::default() });
    let labels = labels
        .map(|labels| namesakes.iter().rev().fold(labels, |labels, layer| with_verdicts_of(labels, &labels_of(layer))));
    Ok(ImportOutcome::New { labels, columns, has_namesakes: !namesakes.is_empty() })
}

fn labels_of(layer: &Layer) -> Labels {
    Labels { columns: layer.columns.clone(), segments: layer.marks.to_vec() }
}

/// The rows of more audio files that `table` has gained since `layer` was imported from it. `None` if that was another table.
fn rows_gained(layer: &Layer, import: &LabelImport, table: &Labels, recording: &Recording) -> Option<Vec<Segment>> {
    let file_of = |row: &Segment| recording.place_of(row.span.start_secs).0;
    let known: HashSet<usize> = layer.marks.iter().map(file_of).collect();
    let is_same_file = layer.table_hash == import.table_hash;
    if known.is_empty() || !layer.columns.starts_with(&table.columns) {
        return is_same_file.then(Vec::new);
    }
    let (old_rows, new_rows) = table.segments.iter().cloned().partition(|row| known.contains(&file_of(row)));
    let old = Labels { columns: table.columns.clone(), segments: old_rows };
    (is_same_file || are_same_rows(&old, &labels_of(layer))).then_some(new_rows)
}

pub fn finish_import(target: &mut Target, import: LabelImport, outcome: ImportOutcome) {
    match outcome {
        ImportOutcome::Known { layer, new_rows } => show_earlier_import(target, import, &layer, new_rows),
        ImportOutcome::New { labels, columns, has_namesakes } => {
            if has_namesakes && labels.as_ref().is_ok_and(|labels| !labels.segments.is_empty()) {
                let name = layer_name(&import.paths);
                target.hint(format!(
                    "This {name} differs from the one imported before. Rows that both have keep their verdicts."
                ));
            }
            add_table(target, import, labels, columns);
        }
    }
}

/// Adds the layer, or says why there is none. Where a table had other columns, the user is offered them.
fn add_table(target: &mut Target, mut import: LabelImport, labels: Result<Labels>, columns: Option<TableColumns>) {
    target.shell.notices.withdraw(COLUMNS_TOPIC);
    let notice = match labels {
        Ok(labels) => {
            show_detector_segments(target);
            let layers = target.document.review().marked().layers();
            let is_replaced = |layer: &Layer| {
                layer.is_imported()
                    && layer.imported_from == import.replaces
                    && layer.marks.iter().all(|mark| mark.verdict.is_none())
            };
            if let Some(layer) = layers.iter().position(is_replaced).filter(|_| !labels.segments.is_empty()) {
                change_marks(target, |marks| marks.remove_layer(layer));
            }
            import.replaces =
                add_layer(target, &layer_name(&import.paths), labels, import.table_hash.clone()).or(import.replaces);
            let Some(columns) = &columns else { return };
            Notice::new(Tone::Done, format!("Took {}.", columns.description()))
        }
        Err(error) if columns.is_none() => return target.shell.notices.report(Tone::Failure, &[error]),
        Err(error) => Notice::new(Tone::Failure, format!("{}: {}", layer_name(&import.paths), error.cause())),
    };
    let notice = notice.offering("Choose columns…", Action::ChooseColumns(import, columns.unwrap_or_default()));
    target.shell.notices.add(Notice { topic: Some(COLUMNS_TOPIC), ..notice });
}

pub fn import_markers(target: &mut Target) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        let mut problems = ReadProblems::default();
        let labels = embedded_markers(&recording, &mut problems.warnings)?;
        worker.report(problems);
        Ok(Action::AddLayer(text::file_name(&recording.path), Box::new(labels)))
    });
}

/// Imports files, or shows their layer if they were imported before. The same command again must bring back the verdicts.
pub fn import_once(target: &mut Target, paths: Vec<PathBuf>) {
    show_detector_segments(target);
    let name = layer_name(&paths);
    let has_the_name = |layer: &&Layer| {
        let rest = layer.name().strip_prefix(&name);
        layer.is_imported() && rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(" ("))
    };
    let namesakes = Vec::from_iter(target.document.review().marked().layers().iter().filter(has_the_name).cloned());
    import(target, LabelImport { paths, ..LabelImport::default() }, namesakes);
}

fn show_earlier_import(target: &mut Target, import: LabelImport, name: &str, new_rows: Vec<Segment>) {
    show_detector_segments(target);
    let layers = target.document.review().marked().layers();
    let Some(layer) = layers.iter().position(|layer| layer.name() == name) else {
        return self::import(target, import, Vec::new());
    };
    target.next.push(Action::ShowLayer(layer));
    if let Some(hash) = import.table_hash.clone().filter(|_| layers[layer].table_hash != import.table_hash) {
        target.edit(|editor| editor.review().set_table_hash(layer, hash));
    }
    let notice = Notice::new(Tone::Hint, format!("{name} was imported before, and is shown as you left it."));
    target.shell.notices.add(notice.offering("Import it again", Action::ImportLabelsAgain(import)));
    let done = format!("Added {} of {name}, for files that had none.", text::count(new_rows.len(), "row"));
    let new = Vec::from_iter(new_rows.into_iter().map(|segment| Segment { id: SegmentId::NEW, ..segment }));
    if !new.is_empty() && change_marks(target, |marks| marks.replace(layer, Vec::new(), new)) {
        target.shell.notices.add(Notice::new(Tone::Hint, done).offering("Undo", Command::Undo.into()));
    }
}

/// Gives the name that the layer got, if one was added.
pub fn add_layer(target: &mut Target, name: &str, labels: Labels, table_hash: Option<String>) -> Option<String> {
    show_detector_segments(target);
    if labels.segments.is_empty() {
        return None;
    }
    let name = target.document.review().marked().free_layer_name(name);
    // An earlier layer may have had this name.
    target.document.session_mut().forget_search();
    let layer = Layer { table_hash, ..Layer::imported(name.clone(), labels.columns, labels.segments) };
    if !change_marks(target, |marks| marks.add_layer(layer)) {
        return None;
    }
    let timeline = target.document.timeline_mut();
    // Whoever imports detections has come to look at each.
    timeline.follows_selection = true;
    timeline.show(timeline.viewport().whole());
    Some(name)
}

/// Gives false if the marks may not be changed just now.
pub fn change_marks(target: &mut Target, change: impl FnOnce(&mut Marks) -> EditLocation) -> bool {
    let done = target.try_edit(|editor| {
        editor.change_marks(change);
        Ok(())
    });
    done.is_some()
}
