//! Label files and a recording's own markers, imported as layers to review.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Result, text};
use earmark_core::labels::{
    LabelFiles, Labels, TableColumns, are_same_rows, contents_hash, embedded_markers, with_verdicts_of,
};
use earmark_core::project::{EditLocation, Layer, Marks, Segment, SegmentId};
use earmark_core::recording::Recording;

use super::target::Target;
use crate::action::{Action, LabelImport, Reimport};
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

pub fn import(target: &mut Target, mut import: LabelImport) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        import.table_hash = Some(contents_hash(&import.paths, worker.progress())?);
        let Table { labels, columns, warnings } = Table::read(&import, &recording, worker)?;
        worker.report(ReadProblems { warnings, ..ReadProblems::default() });
        Ok(Action::FinishImport(import, Box::new(labels), columns))
    });
}

/// Label files as they were read.
struct Table {
    labels: Result<Labels>,
    /// The columns to choose among, also if the rows could not be read.
    columns: Option<TableColumns>,
    warnings: Vec<Error>,
}

impl Table {
    /// Fails only if it is cancelled.
    fn read(import: &LabelImport, recording: &Recording, worker: &Worker) -> Result<Self> {
        let files = LabelFiles::read(&import.paths, &import.choices, worker.progress());
        let columns = match &files {
            Ok(files) => files.columns_taken().cloned(),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => LabelFiles::unknown_columns(&import.paths, worker.progress()),
        };
        Ok(match files.and_then(|files| files.on(recording)) {
            Ok((labels, warnings)) => Self { labels: Ok(labels), columns, warnings },
            Err(error) => Self { labels: Err(error), columns, warnings: Vec::new() },
        })
    }
}

/// Adds the layer, or says why there is none. Where a table had other columns, the user is offered them.
pub fn finish_import(
    target: &mut Target,
    mut import: LabelImport,
    labels: Result<Labels>,
    columns: Option<TableColumns>,
) {
    target.shell.notices.withdraw(COLUMNS_TOPIC);
    let notice = match labels {
        Ok(labels) => {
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
    target.shell.files.import(move |_| {
        Ok(Action::AddLayer(text::file_name(&recording.path), Box::new(embedded_markers(&recording)?)))
    });
}

/// Imports files, or shows their layer if they were imported before. The same command again must bring back the verdicts.
pub fn import_once(target: &mut Target, paths: Vec<PathBuf>) {
    show_detector_segments(target);
    let name = layer_name(&paths);
    let mut request = LabelImport { paths, ..LabelImport::default() };
    let has_the_name = |layer: &&Layer| {
        let rest = layer.name().strip_prefix(&name);
        layer.is_imported() && rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(" ("))
    };
    let namesakes = Vec::from_iter(target.document.review().marked().layers().iter().filter(has_the_name).cloned());
    if namesakes.is_empty() {
        return import(target, request);
    }
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        request.table_hash = Some(contents_hash(&request.paths, worker.progress())?);
        let table = Table::read(&request, &recording, worker)?;
        Ok(Action::FinishReimport(Box::new(compare(request, table, &namesakes, &recording, worker))))
    });
}

/// Whether `table` is one that `namesakes` were imported from. It may have gained the rows of more audio files since.
fn compare(import: LabelImport, table: Table, namesakes: &[Layer], recording: &Recording, worker: &Worker) -> Reimport {
    let labels_of = |layer: &Layer| Labels { columns: layer.columns.clone(), segments: layer.marks.to_vec() };
    let file_of = |row: &Segment| recording.place_of(row.span.start_secs).0;
    // A table that was imported by columns that the user chose may not be readable without them.
    let Labels { columns, segments } = table.labels.clone().unwrap_or_default();
    for layer in namesakes {
        let known: HashSet<usize> = layer.marks.iter().map(file_of).collect();
        let (old_rows, mut new_rows): (Vec<_>, Vec<_>) =
            segments.iter().cloned().partition(|row| known.contains(&file_of(row)));
        let has_same_rows = || {
            !known.is_empty()
                && are_same_rows(&Labels { columns: columns.clone(), segments: old_rows }, &labels_of(layer))
        };
        if layer.table_hash == import.table_hash || (layer.columns.starts_with(&columns) && has_same_rows()) {
            new_rows.retain(|_| !known.is_empty() && layer.columns.starts_with(&columns));
            return Reimport::Same { import, layer: layer.name().to_owned(), new_rows };
        }
    }
    worker.report(ReadProblems { warnings: table.warnings, ..ReadProblems::default() });
    let labels = table
        .labels
        .map(|labels| namesakes.iter().rev().fold(labels, |labels, layer| with_verdicts_of(labels, &labels_of(layer))));
    Reimport::Different { import, labels, columns: table.columns }
}

pub fn finish_reimport(target: &mut Target, reimport: Reimport) {
    match reimport {
        Reimport::Same { import, layer, new_rows } => show_earlier_import(target, import, &layer, new_rows),
        Reimport::Different { import, labels, columns } => {
            if labels.as_ref().is_ok_and(|labels| !labels.segments.is_empty()) {
                let name = layer_name(&import.paths);
                let text = format!(
                    "This {name} differs from the one imported before. Rows that both have keep their verdicts."
                );
                target.shell.notices.add(Notice::new(Tone::Hint, text));
            }
            finish_import(target, import, labels, columns);
        }
    }
}

fn show_earlier_import(target: &mut Target, import: LabelImport, name: &str, new_rows: Vec<Segment>) {
    show_detector_segments(target);
    let layers = target.document.review().marked().layers();
    let Some(layer) = layers.iter().position(|layer| layer.name() == name) else { return self::import(target, import) };
    target.next.push(Action::ShowLayer(layer));
    if let Some(hash) = import.table_hash.clone().filter(|_| layers[layer].table_hash != import.table_hash) {
        target.try_edit(|editor| {
            editor.review().set_table_hash(layer, hash);
            Ok(())
        });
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
pub fn add_layer(
    target: &mut Target,
    name: &str,
    Labels { columns, segments }: Labels,
    table_hash: Option<String>,
) -> Option<String> {
    show_detector_segments(target);
    if segments.is_empty() {
        return None;
    }
    let name = target.document.review().marked().free_layer_name(name);
    // An earlier layer may have had this name.
    target.document.session_mut().forget_search();
    change_marks(target, |marks| {
        marks.add_layer(Layer { table_hash, ..Layer::imported(name.clone(), columns, segments) })
    })
    .then(|| {
        let timeline = target.document.timeline_mut();
        // Whoever imports detections has come to look at each.
        timeline.set_follows_selection(true);
        timeline.show(timeline.viewport().whole());
        name
    })
}

/// Gives false if the marks may not be changed just now.
pub fn change_marks(target: &mut Target, change: impl FnOnce(&mut Marks) -> EditLocation) -> bool {
    let done = target.try_edit(|editor| {
        editor.change_marks(change);
        Ok(())
    });
    done.is_some()
}
