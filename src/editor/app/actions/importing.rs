//! Label files and a recording's own markers, imported as layers to review.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::target::Target;
use crate::analysis::ReadProblems;
use crate::base::{Error, Result, text};
use crate::editor::action::{Action, LabelImport};
use crate::editor::commands::{Command, Scope};
use crate::editor::notices::{Notice, Tone};
use crate::exchange::labels::{ColumnChoices, LabelFiles, Labels, TableColumns, embedded_markers};
use crate::project::{EditLocation, Layer, Marks, Segment, SegmentId};

/// Goes to a view of the detector's segments, which are what imported layers lie beside.
pub fn show_detector_segments(Target { document, shell, next, .. }: &mut Target) {
    document.show_view(|class| class.scope >= Scope::Detector, shell, next);
}

const COLUMNS_TOPIC: &str = "columns";

fn layer_name(paths: &[PathBuf]) -> String {
    text::first_of(&paths[0], paths.len())
}

pub fn import(target: &mut Target, import: LabelImport) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        let files = LabelFiles::read(&import.paths, &import.choices, worker.progress());
        let columns = match &files {
            Ok(files) => files.columns_taken().cloned(),
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(_) => LabelFiles::unknown_columns(&import.paths, worker.progress()),
        };
        let labels = files.and_then(|files| files.on(&recording)).map(|(labels, warnings)| {
            worker.report(ReadProblems { warnings, ..ReadProblems::default() });
            labels
        });
        Ok(Action::FinishImport(import, Box::new(labels), columns))
    });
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
            let layers = target.document.review().marks().layers();
            let is_replaced = |layer: &Layer| {
                layer.is_imported()
                    && layer.imported_from == import.replaces
                    && layer.marks.iter().all(|mark| mark.verdict.is_none())
            };
            if let Some(layer) = layers.iter().position(is_replaced).filter(|_| !labels.segments.is_empty()) {
                change_marks(target, |marks| marks.remove_layer(layer));
            }
            import.replaces = add_layer(target, &layer_name(&import.paths), labels).or(import.replaces);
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
    let request = LabelImport { paths: paths.clone(), ..LabelImport::default() };
    let layers = target.document.review().marks().layers();
    let Some(layer) = layers.iter().position(|layer| layer.imported_from.as_ref() == Some(&name)) else {
        return import(target, request);
    };
    target.next.push(Action::ShowLayer(layer));
    let notice =
        Notice::new(Tone::Hint, format!("A file called {name} was imported before, and is shown as you left it."));
    target.shell.notices.add(notice.offering("Import it again", Action::ImportLabelsAgain(request)));
    // The file may have grown since. Its warnings were shown the first time.
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        // A table that was imported by columns that the user chose may not be readable without them.
        let read = LabelFiles::read(&paths, &ColumnChoices::default(), worker.progress())
            .and_then(|files| files.on(&recording));
        Ok(Action::AddNewRows(name, Box::new(read.map(|(labels, _)| labels).unwrap_or_default())))
    });
}

/// Gives the name that the layer got, if one was added.
pub fn add_layer(target: &mut Target, name: &str, Labels { columns, segments }: Labels) -> Option<String> {
    show_detector_segments(target);
    if segments.is_empty() {
        return None;
    }
    let name = free_layer_name(target, name);
    // An earlier layer may have had this name.
    target.document.session_mut().forget_search();
    change_marks(target, |marks| marks.add_layer(Layer::imported(name.clone(), columns, segments))).then(|| {
        let timeline = target.document.timeline_mut();
        // Whoever imports detections has come to look at each.
        timeline.set_follows_selection(true);
        timeline.show(timeline.viewport().whole());
        name
    })
}

/// `name`, with a number if a layer has it already.
pub fn free_layer_name(target: &Target, name: &str) -> String {
    let layers = target.document.review().marks().layers();
    let mut names = std::iter::once(name.to_owned()).chain((2..).map(|copy| format!("{name} ({copy})")));
    names.find(|name| layers.iter().all(|layer| layer.name() != name)).expect("the numbers do not run out")
}

/// Adds the rows for audio files that the layer on show has none in, if that is the layer called `name`.
pub fn add_new_rows(target: &mut Target, name: &str, Labels { columns, mut segments }: Labels) {
    let layer = target.document.review().layer();
    let file_of = |segment: &Segment| target.document.session().recording().place_of(segment.span.start_secs).0;
    let known: HashSet<usize> = layer.marks.iter().map(file_of).collect();
    segments.retain(|segment| !known.contains(&file_of(segment)));
    if segments.is_empty() || known.is_empty() || layer.name() != name || layer.columns != columns {
        return;
    }
    let done = format!("Added {} of {name}, for files that had none.", text::count(segments.len(), "row"));
    let new = segments.into_iter().map(|segment| Segment { id: SegmentId::NEW, ..segment }).collect();
    let layer = target.document.review().layer_index();
    if change_marks(target, |marks| marks.replace(layer, Vec::new(), new)) {
        target.shell.notices.add(Notice::new(Tone::Hint, done).offering("Undo", Command::Undo.into()));
    }
}

/// Gives false if the marks may not be changed just now.
pub fn change_marks(target: &mut Target, change: impl FnOnce(&mut Marks) -> EditLocation) -> bool {
    let done = target.try_edit(|editor| {
        editor.change_marks(change);
        Ok(())
    });
    done.is_some()
}
