//! What pretrained models are asked for: searches by name, clean stretches, and the labels that are proposed.

use std::collections::HashMap;
use std::sync::Arc;

use earmark_core::base::Result;
use earmark_core::find_by_example;
use earmark_core::models::Role;
use earmark_core::project::{Field, Layer, PROPOSED_LABEL, Query, RowSettings, Segment, SegmentId};
use earmark_core::recognition::{self, Wanted};

use super::importing::{change_marks, show_detector_segments};
use super::reviewing::edit_selected;
use super::target::Target;
use crate::action::{Action, FoundRows, RowSource, WaitingJob, WordSearch};
use crate::session::Screen;
use crate::tasks::Worker;

/// Starts the search, or offers the models that it lacks. Its rows become a list of their own as they come.
pub fn find_words(target: &mut Target, search: WordSearch) {
    let detector = target.document.session().detector();
    let (analysis, left_out) = (Arc::clone(detector.analysis()), detector.settings().left_out.clone());
    let models = target.shell.services.models.clone();
    let words = search.words.trim_matches([' ', ',']).to_owned();
    let name = if search.is_without { format!("Without {words}") } else { format!("Heard as {words}") };
    let layer = target.document.session().review().marked().free_layer_name(&name);
    target.shell.files.listen(move |worker: &Worker<Action>| -> Result<Action> {
        let mut needs: Vec<Role> = recognition::roles_for(&words);
        needs.retain(|&role| !matches!(models.get(role), Ok(Some(_))));
        if !needs.is_empty() {
            return Ok(Action::OfferModels(WaitingJob { needs, start: Box::new(Action::FindWords(search)) }));
        }
        let wanted = Wanted::parse(&words, &models)?;
        let mut sender =
            RowSender::new(worker, layer, if search.is_without { RowSource::Without } else { RowSource::Named });
        let progress = worker.progress();
        worker.report(if search.is_without {
            recognition::clean_stretches(&analysis, &wanted, &left_out, progress, |spans| {
                sender.send(spans.into_iter().map(Segment::new).collect())
            })?
        } else {
            recognition::find_named(&analysis, &wanted, progress, |mut finds| {
                finds.retain(|find| !left_out.iter().any(|out| out.contains(find.span.middle_secs())));
                sender.send(finds.into_iter().map(Segment::from).collect());
            })?
        });
        Ok(Action::Hint(match (sender.count, search.is_without) {
            (0, true) => format!("No stretch is free of {words}."),
            (0, false) => format!("Nothing was heard as {words}."),
            _ => "The search is complete. The model can miss what is faint, so listen.".to_owned(),
        }))
    });
}

/// Sends a search's rows to the window as they are found.
pub struct RowSender<'a> {
    worker: &'a Worker<Action>,
    layer: String,
    source: RowSource,
    /// How many have been sent.
    pub count: u64,
}

impl<'a> RowSender<'a> {
    pub fn new(worker: &'a Worker<Action>, layer: String, source: RowSource) -> Self {
        Self { worker, layer, source, count: 0 }
    }

    pub fn send(&mut self, rows: Vec<Segment>) {
        let numbered = (self.count..).zip(rows).map(|(number, row)| Segment { id: SegmentId::of_mark(number), ..row });
        let mut rows = Vec::from_iter(numbered);
        rows.sort_by(Segment::order);
        let found = FoundRows { layer: self.layer.clone(), source: self.source, is_first: self.count == 0, rows };
        self.count += found.rows.len() as u64;
        if !found.rows.is_empty() {
            self.worker.send(Action::AddFoundRows(found));
        }
    }
}

pub fn add_found_rows(target: &mut Target, FoundRows { layer: name, source, is_first, rows }: FoundRows) {
    if !is_first {
        let review = target.document.session_mut().review_mut();
        return match review.marked().layers().iter().position(|layer| layer.name() == name) {
            Some(layer) => review.add_rows(layer, &rows),
            // The list has been removed.
            None => target.shell.files.stop_listening(),
        };
    }
    show_detector_segments(target);
    let columns = Vec::from_iter((source == RowSource::Named).then(|| PROPOSED_LABEL.to_owned()));
    if !change_marks(target, |marks| marks.add_layer(Layer::imported(name, columns, rows))) {
        return target.shell.files.stop_listening();
    }
    if source == RowSource::Learnt {
        let threshold = Some(find_by_example::THRESHOLD.default as f32);
        target.document.review_mut().set_sliders_of_layer(RowSettings { threshold, ..RowSettings::default() });
    }
    let sort = if source == RowSource::Without { Field::Length } else { Field::Strength };
    target.document.review_mut().set_query(Query { sort, descending: true, ..Query::default() });
    target.document.timeline_mut().follows_selection = true;
}

/// Gives each selected segment that has no label the one that `proposal` has for its index.
pub fn accept_proposals(target: &mut Target, proposal: impl Fn(&Screen, usize) -> Option<String>) {
    let screen = target.screen();
    let proposed = |index: usize| {
        let segment = Some(&screen.segments()[index]).filter(|segment| segment.label().is_empty())?;
        Some((segment.id, proposal(&screen, index)?))
    };
    let labels: HashMap<_, _> = screen.review.selection().indices().into_iter().filter_map(proposed).collect();
    if labels.is_empty() {
        return target.hint("No label is proposed for this. Label a like sound, or see Tools > Pretrained models.");
    }
    edit_selected(target, |editor| {
        editor.rewrite_selected(|segment| match labels.get(&segment.id) {
            Some(label) => segment.with_label(label),
            None => segment,
        })
    });
}
