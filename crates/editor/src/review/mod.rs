//! Marked segments under review: the order of their list and the selection, which follow each change to them.

mod activity;
mod edge;
mod export_scope;
mod kind;
mod label_counts;
mod list_order;
mod ranking;
mod selection;
mod stats;
mod validation;

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use activity::ActivityJob;
pub use activity::ActivityPicture;
use earmark_core::base::Span;
use earmark_core::detect::Detection;
use earmark_core::project::{
    Automatic, EditLocation, Field, KnownMeasurements, Layer, MarkedSegments, Marks, MarksWithHistory, Query,
    RowSettings, Segment, SegmentId, UndoHistory, Verdict, ViewState,
};
use earmark_core::reports::activity::Rows;
use earmark_core::reports::thresholds::Validation;
pub use edge::{Edge, shortest_secs};
pub use export_scope::ExportScope;
pub use kind::{Detected, SegmentKind};
use list_order::ListOrder;
pub use list_order::ListOverlay;
use ranking::{Ranking, key_of};
pub use selection::SegmentKey;
use selection::Selection;
use stats::SegmentStats;
pub use stats::{MAX_TIERS, OVERFLOW_TIER, PerVerdict};
use validation::ValidationJob;

use super::action::SelectMode;

pub struct Review {
    kind: &'static dyn SegmentKind,
    marked: MarkedSegments,
    generation: u64,
    stats: SegmentStats,
    ranking: Ranking,
    list: ListOrder,
    selection: Selection,
    activity: ActivityJob,
    validation: ValidationJob,
}

impl Review {
    pub fn new(ctx: &egui::Context, kind: &'static dyn SegmentKind, marked: MarkedSegments) -> Self {
        let mut review = Self {
            kind,
            list: ListOrder::new(ctx, marked.recording(), Query::default()),
            marked,
            generation: 0,
            stats: SegmentStats::default(),
            ranking: Ranking::default(),
            selection: Selection::default(),
            activity: ActivityJob::default(),
            validation: ValidationJob::default(),
        };
        review.recount();
        review
    }

    pub fn kind(&self) -> &'static dyn SegmentKind {
        self.kind
    }

    pub fn marked(&self) -> &MarkedSegments {
        &self.marked
    }

    pub fn layer(&self) -> &Layer {
        self.marked.layer()
    }

    /// The segments on show, in order of start. They may overlap.
    pub fn segments(&self) -> &Arc<Vec<Segment>> {
        self.marked.segments()
    }

    pub fn history_mut(&mut self) -> &mut UndoHistory {
        self.marked.history_mut()
    }

    /// The row of the segment lane that a listed segment lies in, counted from the bottom.
    pub fn tier(&self, index: usize) -> u8 {
        self.list.tier(index).unwrap_or(self.stats.tier(index)).min(self.stats.highest_tier())
    }

    pub fn activity(&self) -> &ActivityJob {
        &self.activity
    }

    pub fn set_activity_rows(&mut self, rows: Rows) {
        self.activity.set_rows(rows);
    }

    /// Keeps the activity by hour up to date while it `is_wanted`. Call it once a frame.
    pub fn update_activity(&mut self, ctx: &egui::Context, is_wanted: bool) {
        if is_wanted { self.activity.update(ctx, &self.marked, &self.list) } else { self.activity.forget() }
    }

    /// What the verdicts say of each label of an imported layer. It is there only while the list of labels is on show.
    pub fn validation(&self) -> Option<&Validation> {
        self.validation.of(&self.marked)
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_validating(&self) -> bool {
        self.validation.is_running()
    }

    #[cfg(feature = "bench")]
    pub fn has_current_curves(&self) -> bool {
        self.validation.has_curves_of(&self.marked)
    }

    /// Call it once a frame.
    pub fn update_validation(&mut self, ctx: &egui::Context, is_wanted: bool) {
        self.validation.update(ctx, &self.marked, is_wanted);
    }

    pub fn wanted_precision(&self) -> f32 {
        self.marked.row_settings().precision.unwrap_or(self.validation.precision)
    }

    /// The thresholds follow it if they are applied.
    pub fn set_wanted_precision(&mut self, precision: f32) {
        let rows = self.marked.row_settings();
        self.set_sliders_of_layer(RowSettings { precision: rows.precision.and(Some(precision)), ..rows });
        self.validation.precision = precision;
    }

    pub fn set_reviewer(&mut self, name: &str) {
        self.marked.set_reviewer(name);
    }

    /// Lets the list be sorted and filtered by `known`, or tells it that those have grown.
    pub fn use_measurements(&mut self, known: &Arc<KnownMeasurements>) {
        self.list.use_measurements(known);
        self.update();
    }

    /// Rises whenever the segments may have changed.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn stats(&self) -> &SegmentStats {
        &self.stats
    }

    pub fn list(&self) -> &ListOrder {
        &self.list
    }

    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// The current segment.
    pub fn selected(&self) -> Option<&Segment> {
        self.segments().get(self.selection.current()?)
    }

    /// How many listed segments have this verdict, or with `None` have none.
    pub fn listed_count(&self, verdict: Option<Verdict>) -> usize {
        self.list.count(verdict).unwrap_or(self.stats.count(verdict))
    }

    /// The indices of the segments that may reach into `span`.
    pub fn near(&self, span: Span) -> std::ops::Range<usize> {
        let first_after = |secs: f64| self.segments().partition_point(|segment| segment.span.start_secs < secs);
        first_after(span.start_secs - self.stats.longest_secs() - 1e-6)..first_after(span.end_secs + 1e-6)
    }

    /// The index of the segment at a time. Of several it is the shortest, which could not be reached any other way.
    pub fn index_at(&self, secs: f64) -> Option<usize> {
        let span = |index: usize| self.segments()[index].span;
        let over = self.near(Span::new(secs, secs)).filter(|&index| span(index).contains(secs));
        over.min_by(|&a, &b| span(a).length_secs().total_cmp(&span(b).length_secs()))
    }

    pub fn index_of(&self, id: SegmentId) -> Option<usize> {
        self.segments().iter().position(|segment| segment.id == id)
    }

    /// The index of the segment with this id, or else of the one that shares most of this span.
    pub fn find(&self, (id, span): SegmentKey) -> Option<usize> {
        let likeness = |index: usize| {
            let segment = &self.segments()[index];
            if segment.id == id { 2.0 } else { segment.span.intersection_over_union(span) }
        };
        self.near(span)
            .rev()
            .filter(|&index| likeness(index) > 0.0)
            .max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))
    }

    /// Whether the layer on show takes scores that are learnt from its verdicts.
    pub fn learns_from_verdicts(&self) -> bool {
        self.layer().holds_finds() || (self.layer().is_imported() && self.list.query().sort.follows_verdicts())
    }

    /// How likely segment `index` is to be kept, from 0 to 1, as the verdicts so far suggest.
    pub fn learnt_score(&self, index: usize) -> Option<f32> {
        self.ranking.score(key_of(&self.segments()[index], self.layer()))
    }

    pub fn ranking(&self) -> &Ranking {
        &self.ranking
    }

    pub fn set_row_settings(&mut self, settings: BTreeMap<String, RowSettings>) {
        if self.marked.set_row_settings(settings) {
            self.recount();
        }
    }

    pub fn set_sliders_of_layer(&mut self, rows: RowSettings) {
        self.validation.precision = self.wanted_precision();
        if self.marked.set_sliders_of_layer(rows) {
            self.recount();
        }
    }

    /// Lets `refill` replace the detections. It is given the old ones so that their memory is used again.
    pub fn refill_detections(&mut self, refill: impl FnOnce(&mut Vec<Detection>)) {
        if self.marked.refill_detections(refill) {
            self.recount();
        }
    }

    pub fn change_automatic(&mut self, change: impl FnOnce(&mut Automatic)) {
        self.marked.change_automatic(change);
        self.recount();
    }

    /// Takes the finds, which are in order of start. Those up to the current one stay as the user saw them.
    pub fn set_finds(&mut self, mut finds: Vec<Segment>) {
        let current = self.current_key();
        let sort = &self.list.query().sort;
        let seen = if sort.follows_verdicts() { self.ranking.keys_up_to(current) } else { current.as_slice() };
        let seen: HashSet<SegmentId> = seen.iter().copied().collect();
        for old in self.marked.automatic().finds.iter().filter(|old| seen.contains(&old.id)) {
            if let Ok(index) = finds.binary_search_by(|new| new.order(old)) {
                finds[index] = old.clone();
            }
        }
        let scores = finds.iter().map(|found| (found.id, found.strength.unwrap_or_default()));
        self.ranking.rescore(scores, self.marked.layer(), sort, current);
        self.change_automatic(|automatic| automatic.finds = finds);
    }

    /// Takes a score for each of some imported rows.
    pub fn set_row_scores(&mut self, scores: Vec<(SegmentId, f32)>) {
        let current = self.current_key();
        self.ranking.rescore(scores, self.marked.layer(), &self.list.query().sort, current);
        self.update_ranks();
        self.update();
    }

    /// Forgets all scores, for a search that starts afresh.
    pub fn forget_search(&mut self) {
        self.ranking = Ranking::default();
        self.change_automatic(|automatic| automatic.finds.clear());
    }

    pub fn show_layer(&mut self, layer: usize) {
        if layer != self.marked.layer_index() {
            self.change_marks(|_| EditLocation { layer, segment: None });
        }
    }

    /// Makes any new edit to the marks, and goes to where `change` says that it was made.
    pub fn change_marks(&mut self, change: impl FnOnce(&mut Marks) -> EditLocation) -> EditLocation {
        let layer_before = self.marked.layer_index();
        let location = self.marked.change_marks(change);
        self.go_to(location, layer_before)
    }

    /// Takes back the last edit to the marks, or with `is_redo` makes it again, and goes to where it was made.
    pub fn undo_edit(&mut self, is_redo: bool) -> Option<EditLocation> {
        let layer_before = self.marked.layer_index();
        self.marked.undo_edit(is_redo).map(|location| self.go_to(location, layer_before))
    }

    /// Puts `new` in the place of `old`, which are on show and in order, as one step to undo. Selects the first of `new`.
    pub fn replace(&mut self, old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        self.ranking.follow_edit(&old, &new, self.marked.layer());
        let location = self.marked.replace(old, new);
        self.go_to(location, location.layer)
    }

    /// Replaces segments one for one, as one step to undo. The selection stays.
    pub fn replace_in_place(&mut self, indices: &[usize], old: Vec<Segment>, new: Vec<Segment>) {
        let selected = self.selection.indices();
        let count_before = self.segments().len();
        let selected_ids: HashSet<SegmentId> = selected.iter().map(|&index| self.segments()[index].id).collect();
        self.ranking.follow_edit(&old, &new, self.marked.layer());
        let stays_put = self.marked.can_replace_in_place(&old, &new);
        let location = if stays_put {
            old.iter().zip(&new).for_each(|(old, new)| self.stats.change(old, new));
            self.marked.replace_in_place(indices, old, new)
        } else {
            self.marked.replace(old, new)
        };
        if indices.first().is_some_and(|&first| self.selection.current() == Some(first)) {
            self.selection.aim_at(location.segment);
        }
        if stays_put {
            self.follow_segments()
        } else {
            self.recount()
        }
        if selected.len() < 2 {
            return;
        }
        if !stays_put && !self.marked.row_settings().shows_all() {
            // The sliders may now leave other rows, even as many as before.
            let was_selected = |&index: &usize| selected_ids.contains(&self.segments()[index].id);
            self.select_many(&Vec::from_iter((0..self.segments().len()).filter(was_selected)));
        } else if self.segments().len() == count_before {
            self.selection.set_indices(&selected, count_before);
        }
    }

    /// Brings back the detections that were deleted from the layer on show.
    pub fn restore_deleted(&mut self) {
        let layer = self.marked.layer_index();
        self.marked.change_marks(|marks| marks.restore_erased(layer));
        self.recount();
    }

    /// Adds what a running search has found to its layer, which need not be on show.
    pub fn add_rows(&mut self, layer: usize, rows: &[Segment]) {
        self.marked.add_rows(layer, rows);
        self.recount();
    }

    pub fn set_table_hash(&mut self, layer: usize, hash: String) {
        self.marked.set_table_hash(layer, hash);
    }

    /// Leaves it a copy of the marks, with nothing to undo.
    pub fn take_marks(&mut self) -> MarksWithHistory {
        self.marked.take_marks()
    }

    pub fn put_marks(&mut self, marks: MarksWithHistory) {
        self.marked.put_marks(marks);
        self.recount();
    }

    pub fn save_selection(&self, saved: &mut ViewState) {
        saved.selected = self.selection.last_key().map(|(_, span)| span);
        // A classifier gives one time window several rows, which only their order tells apart.
        saved.twins_before = self.selection.current().zip(self.selected()).map_or(0, |(index, current)| {
            let starts_with_it = |other: &&Segment| current.span.start_secs - other.span.start_secs < 1e-6;
            let earlier = self.segments()[..index].iter().rev().take_while(starts_with_it);
            earlier.filter(|other| other.span.is_about(current.span)).count()
        });
    }

    pub fn restore_selection(&mut self, saved: &ViewState) {
        let segment = saved.selected.map(|span| {
            let mark = self.layer().marks.iter().filter(|mark| mark.span.is_about(span)).nth(saved.twins_before);
            (mark.map_or(SegmentId::NEW, |mark| mark.id), span)
        });
        let layer = self.marked.layer_index();
        self.go_to(EditLocation { layer, segment }, layer);
    }

    /// Sets the query that a project was saved with. Unlike a new query, it leaves the list scrolled to the selection.
    pub fn restore_query(&mut self, query: Query) {
        self.list.restore_query(query);
        self.update();
    }

    pub fn set_query(&mut self, query: Query) {
        let is_new_order = query.sort != self.list.query().sort;
        self.list.set_query(query);
        if is_new_order && self.learns_from_verdicts() {
            self.ranking.rescore([], self.marked.layer(), &self.list.query().sort, None);
            self.update_ranks();
        }
        self.selection.deselect_others();
        self.update();
    }

    /// Puts on a view's additions to the list, changes them, or with `None` takes them off.
    pub fn set_overlay(&mut self, overlay: Option<ListOverlay>) {
        if overlay.is_some() != self.list.overlay().is_some() {
            self.select_only_current();
        }
        self.list.set_overlay(overlay);
        self.update();
    }

    pub fn select(&mut self, index: Option<usize>, mode: SelectMode) {
        self.selection.select(index, mode, self.marked.segments(), &self.list);
    }

    /// Selects `indices`, with the first as the current segment.
    pub fn select_many(&mut self, indices: &[usize]) {
        self.select(indices.first().copied(), SelectMode::Only);
        self.selection.set_indices(indices, self.segments().len());
    }

    /// Selects all that are listed.
    pub fn select_all(&mut self) {
        if self.selection.position(&self.list).is_none() {
            self.select(self.list.index_at(0), SelectMode::Only);
        }
        self.selection.set_indices(&Vec::from_iter(self.list.indices()), self.segments().len());
        self.selection.set_is_group(false);
    }

    /// Widens the selection to `indices`, which are the current segment's group.
    pub fn select_as_group(&mut self, indices: &[usize]) {
        self.selection.set_indices(indices, self.segments().len());
        self.selection.set_is_group(true);
    }

    /// Notes that this edge of the current segment has just been played, until the selection moves.
    pub fn note_visited_edge(&mut self, edge: Edge) {
        self.selection.note_visited_edge(edge);
    }

    pub fn select_only_current(&mut self) {
        self.selection.deselect_others();
        self.selection.set_is_group(false);
    }

    /// Takes in the list's order from its worker. Call it once a frame.
    pub fn update(&mut self) {
        let is_new_query = self.list.update(self.marked.segments(), &self.marked.layer().columns);
        self.selection.follow_list(&self.list, is_new_query);
    }

    /// Selects the segment at `location`, whose layer is on show by now. Gives it back.
    fn go_to(&mut self, location: EditLocation, layer_before: usize) -> EditLocation {
        if self.marked.layer_index() != layer_before {
            self.ranking = Ranking::default();
            self.activity = ActivityJob::default();
            // A filter is about one layer's columns and labels, and would hide the other's for no reason on show.
            let sort = if self.layer().holds_finds() { Field::Likeliest } else { Field::Time };
            self.list.set_query(Query { sort, ..Query::default() });
        }
        self.selection.aim_at(location.segment);
        self.selection.scroll_to_current();
        self.recount();
        location
    }

    /// Counts the segments again after they have been remade, and follows them.
    fn recount(&mut self) {
        self.stats.recount(&self.marked);
        self.follow_segments();
    }

    /// Brings the selection and the list up to date with the segments.
    fn follow_segments(&mut self) {
        self.generation += 1;
        let find = |key: SegmentKey| self.find(key).filter(|&index| !self.marked.is_other_row(key.0, index));
        self.selection.follow_segments(self.selection.last_key().and_then(find));
        self.update_ranks();
        self.list.invalidate();
        self.update();
    }

    fn update_ranks(&mut self) {
        if self.learns_from_verdicts() {
            self.list.set_ranks(self.ranking.update(&self.marked));
        }
    }

    fn current_key(&self) -> Option<SegmentId> {
        self.selected().map(|row| key_of(row, self.layer()))
    }
}
