//! Label files and a recording's own markers, imported as layers to review.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::target::Target;
use crate::analysis::ReadProblems;
use crate::base::text;
use crate::editor::action::Action;
use crate::editor::commands::{Command, Scope};
use crate::editor::notices::{Notice, Tone};
use crate::exchange::labels::{LabelFile, Labels, embedded_markers};
use crate::project::{EditLocation, Layer, Marks, Segment, SegmentId};

/// Goes to a view of the detector's segments, which are what imported layers lie beside.
pub fn show_detector_segments(Target { document, shell, next, .. }: &mut Target) {
    document.show_view(|class| class.scope >= Scope::Detector, shell, next);
}

pub fn import(target: &mut Target, path: PathBuf) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |worker| {
        let (labels, warnings) = LabelFile::read(&path)?.on(&recording)?;
        worker.report(ReadProblems { warnings, ..ReadProblems::default() });
        Ok(Action::AddLayer(text::file_name(&path), Box::new(labels)))
    });
}

pub fn import_markers(target: &mut Target) {
    let recording = Arc::clone(target.document.session().recording());
    target.shell.files.import(move |_| {
        Ok(Action::AddLayer(text::file_name(&recording.path), Box::new(embedded_markers(&recording)?)))
    });
}

/// Imports a file, or shows its layer if it was imported before. The same command again must bring back the verdicts.
pub fn import_once(target: &mut Target, path: PathBuf) {
    show_detector_segments(target);
    let name = text::file_name(&path);
    let layers = target.document.review().marks().layers();
    let Some(layer) = layers.iter().position(|layer| layer.imported_from.as_ref() == Some(&name)) else {
        return import(target, path);
    };
    target.next.push(Action::ShowLayer(layer));
    let notice =
        Notice::new(Tone::Hint, format!("A file called {name} was imported before, and is shown as you left it."));
    target.shell.notices.add(notice.offering("Import it again", Action::ImportLabelsAgain(path.clone())));
    // The file may have grown since. Its warnings were shown the first time.
    let recording = Arc::clone(target.document.session().recording());
    target
        .shell
        .files
        .import(move |_| Ok(Action::AddNewRows(name, Box::new(LabelFile::read(&path)?.on(&recording)?.0))));
}

pub fn add_layer(target: &mut Target, name: &str, Labels { columns, segments }: Labels) {
    show_detector_segments(target);
    if segments.is_empty() {
        return;
    }
    let layers = target.document.review().marks().layers();
    let mut names = std::iter::once(name.to_owned()).chain((2..).map(|copy| format!("{name} ({copy})")));
    let name = names.find(|name| layers.iter().all(|layer| layer.name() != name)).expect("the numbers do not run out");
    if change_marks(target, |marks| marks.add_layer(Layer::imported(name, columns, segments))) {
        let timeline = target.document.timeline_mut();
        // Whoever imports detections has come to look at each.
        timeline.set_follows_selection(true);
        timeline.show(timeline.viewport().whole());
    }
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
fn change_marks(target: &mut Target, change: impl FnOnce(&mut Marks) -> EditLocation) -> bool {
    let done = target.try_edit(|editor| {
        editor.change_marks(|marks| Some(change(marks)));
        Ok(())
    });
    done.is_some()
}
