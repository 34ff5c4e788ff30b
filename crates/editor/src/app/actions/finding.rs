//! Starting a search by example, or with what an earlier one has learnt.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::base::{Result, text};
use earmark_core::find_by_example::{self, Candidate, Example, stored};
use earmark_core::project::{Field, Layer, Query, Segment};

use super::importing::change_marks;
use super::naming::RowSender;
use super::target::Target;
use crate::action::{Action, RowSource, SelectMode};
use crate::session::{Screen, has_kept};
use crate::tasks::Worker;
use crate::views::VIEWS;

/// Finds that score less are nearly all wrong, and would only fill the project.
const LOWEST_SCORE: f32 = 0.25;

/// Learns from the verdicts of the layer on show. Without a kept segment, or after a drag, it goes by the selection.
///
/// Finds are searched for again, imported rows are sorted if any is left to judge, and any other gets a layer of finds.
pub fn find_more(target: &mut Target) {
    let screen = target.screen();
    let review = screen.review;
    let examples = review.layer().examples();
    if screen.time_selection().is_some() || !has_kept(&examples) {
        return find_like_selection(target);
    }
    let has_rows_to_sort = review.layer().is_imported() && review.layer().marks.iter().any(|row| row.verdict.is_none());
    if !(review.layer().holds_finds() || has_rows_to_sort) {
        return add_search(target, &examples);
    }
    show_first_view(target);
    let review = target.document.review_mut();
    let query = review.list().query().clone();
    let sort = if query.sort.follows_verdicts() { query.sort } else { Field::Likeliest };
    review.select(None, SelectMode::Only);
    review.set_query(Query { sort, descending: false, filter: query.filter });
    target.document.session_mut().forget_search();
}

pub fn find_like_selection(target: &mut Target) {
    let screen = target.screen();
    let is_imported = screen.review.layer().is_imported();
    let selected = screen.review.selection().indices().into_iter().map(|index| &screen.segments()[index]);
    let of_segments = selected.map(|segment| (segment.region(is_imported), segment.annotation().label.clone()));
    let of_time = screen.time_selection_parts().into_iter().map(|region| (region, String::new()));
    let examples =
        Vec::from_iter(of_segments.chain(of_time).map(|(region, label)| Example { region, label, is_kept: true }));
    if examples.is_empty() {
        return target.hint("Keep a segment or select a sound first, as an example of what to find.");
    }
    add_search(target, &examples);
}

/// The finds become a list of their own as they come, with labels and scores as a classifier's rows have.
pub fn find_with_learnt(target: &mut Target, path: PathBuf) {
    let detector = target.document.session().detector();
    let (analysis, left_out) = (Arc::clone(detector.analysis()), detector.settings().left_out.clone());
    let name = text::file_name(&path);
    let layer = target.document.session().review().marked().free_layer_name(&format!("Found with {name}"));
    target.shell.files.listen(move |worker: &Worker<Action>| -> Result<Action> {
        let model = stored::read(&path)?;
        model.check_against(&analysis.recording)?;
        let mut sender = RowSender::new(worker, layer, RowSource::Learnt);
        let row = |found: Candidate| {
            let score = (found.score.value * 1e3).round() / 1e3;
            Segment::found(found.region, score, None).with_label(model.label_of(found.score))
        };
        worker.report(find_by_example::search(&analysis, &model, &left_out, worker.progress(), |finds| {
            sender.send(finds.into_iter().filter(|found| found.score.value >= LOWEST_SCORE).map(row).collect());
            Ok(())
        })?);
        Ok(Action::Hint(match sender.count {
            0 => format!("Nothing here is like what {} has learnt.", text::isolated(&name)),
            _ => "The search is complete. Lower the threshold for the doubtful ones.".to_owned(),
        }))
    });
}

fn add_search(target: &mut Target, examples: &[Example]) {
    if examples.iter().all(|example| !example.is_kept || example.region.span.length_secs() == 0.0) {
        return target.hint("A point has no sound to look for. Give the example a start and an end.");
    }
    let name = target.document.review().marked().free_layer_name(&name_of_search(examples, &target.screen()));
    show_first_view(target);
    if change_marks(target, |marks| marks.add_layer(Layer::of_finds(name, examples))) {
        target.shell.listening.stop();
        // Finds are listed by score, and so lie all over the recording.
        target.document.timeline_mut().follows_selection = true;
    }
}

/// Such as `Like towhee, wren`, `Like 5 examples` or `Like the sound at 0:12.5`.
fn name_of_search(examples: &[Example], screen: &Screen) -> String {
    const MAX_LABELS_NAMED: usize = 3;
    let kept = Vec::from_iter(examples.iter().filter(|example| example.is_kept));
    let labels = BTreeSet::from_iter(kept.iter().map(|example| example.label.as_str()));
    match kept[..] {
        _ if !labels.contains("") && labels.len() <= MAX_LABELS_NAMED => {
            format!("Like {}", Vec::from_iter(labels).join(", "))
        }
        [only] => format!("Like the sound at {}", screen.time_text(only.region.span.start_secs, 1)),
        _ => format!("Like {}", text::count(kept.len(), "example")),
    }
}

/// The first view has the search's slider and curve.
fn show_first_view(target: &mut Target) {
    target.document.show_view(|class| class.name == VIEWS[0].name, target.shell, target.next);
}
