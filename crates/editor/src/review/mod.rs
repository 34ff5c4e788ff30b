//! A set of segments under review: the marks with their undo, the order of the list, and the selection.

mod activity;
mod edge;
mod editing;
mod export_scope;
mod finds;
mod kind;
mod label_counts;
mod list_order;
mod ranking;
mod selection;
mod stats;
mod undo;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use activity::ActivityJob;
pub use activity::ActivityPicture;
use earmark_core::base::Span;
use earmark_core::detect::Detection;
use earmark_core::project::{
    EditLocation, Field, Layer, Marks, Query, RowSettings, Segment, SegmentId, ShownRows, Verdict, ViewState,
    apply_titles, with_track_position_kept,
};
use earmark_core::recording::Recording;
use earmark_core::reports::activity::Rows;
pub use edge::{Edge, shortest_secs};
pub use export_scope::ExportScope;
pub use kind::{Detected, SegmentKind};
use list_order::ListOrder;
pub use list_order::ListOverlay;
use ranking::Ranking;
pub use selection::SegmentKey;
use selection::Selection;
use stats::SegmentStats;
pub use stats::{MAX_TIERS, OVERFLOW_TIER, PerVerdict};
use undo::UndoHistory;
pub use undo::{MarksWithHistory, UndoStep, undone_text};

use super::action::SelectMode;

pub struct Review {
    kind: &'static dyn SegmentKind,
    recording: Arc<Recording>,
    marks: Marks,
    history: UndoHistory,
    /// The index of the layer on show.
    layer: usize,
    /// What was found automatically, in order. The first layer's marks lie over these.
    detections: Vec<Detection>,
    /// In order. A detection within one of these takes its annotation.
    annotated: Vec<Segment>,
    /// Titles for the segments in order, which are shown and never stored with them.
    titles: Vec<String>,
    /// What the search of the layer on show has found, in order. Its marks lie over those that pass the threshold.
    finds: Vec<Segment>,
    ranking: Ranking,
    best_score_left: Option<f32>,
    /// The sliders of the imported layers, by name.
    row_settings: BTreeMap<String, RowSettings>,
    /// For each row on show that the kernel size has joined, the indices of its parts among the layer's marks.
    joined_parts: HashMap<SegmentId, Vec<usize>>,
    /// The lowest and highest score of an imported layer.
    score_range: Option<[f32; 2]>,
    /// The layer's marks with the detections or finds around them, or what the sliders leave of imported rows.
    merged: Arc<Vec<Segment>>,
    generation: u64,
    stats: SegmentStats,
    list: ListOrder,
    selection: Selection,
    activity: ActivityJob,
}

impl Review {
    /// `layers` are the one whose marks lie over the detections, and then any imported ones.
    pub fn new(
        ctx: &egui::Context,
        recording: &Arc<Recording>,
        kind: &'static dyn SegmentKind,
        layers: Vec<Layer>,
    ) -> Self {
        let mut review = Self {
            kind,
            recording: Arc::clone(recording),
            marks: Marks::new(layers),
            history: UndoHistory::default(),
            row_settings: BTreeMap::new(),
            joined_parts: HashMap::new(),
            score_range: None,
            activity: ActivityJob::default(),
            layer: 0,
            detections: Vec::new(),
            annotated: Vec::new(),
            titles: Vec::new(),
            finds: Vec::new(),
            ranking: Ranking::default(),
            best_score_left: None,
            merged: Arc::default(),
            generation: 0,
            stats: SegmentStats::default(),
            list: ListOrder::new(ctx, recording, Query::default()),
            selection: Selection::default(),
        };
        review.refresh();
        review
    }

    pub fn kind(&self) -> &'static dyn SegmentKind {
        self.kind
    }

    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    pub fn layer_index(&self) -> usize {
        self.layer
    }

    pub fn layer(&self) -> &Layer {
        &self.marks.layers()[self.layer]
    }

    pub fn detections(&self) -> &[Detection] {
        &self.detections
    }

    pub fn titles(&self) -> &[String] {
        &self.titles
    }

    /// The segments on show, in order of start. They may overlap.
    pub fn segments(&self) -> &Arc<Vec<Segment>> {
        if self.shows_only_marks() { &self.layer().marks } else { &self.merged }
    }

    fn shows_only_marks(&self) -> bool {
        self.layer().is_imported() && self.row_settings().shows_all()
    }

    /// The sliders of the layer on show, if it is imported.
    pub fn row_settings(&self) -> RowSettings {
        RowSettings::of_layer(self.layer(), &self.row_settings)
    }

    pub fn all_row_settings(&self) -> &BTreeMap<String, RowSettings> {
        &self.row_settings
    }

    pub fn set_all_row_settings(&mut self, mut settings: BTreeMap<String, RowSettings>) {
        settings.retain(|_, rows| !rows.shows_all());
        if settings != self.row_settings {
            self.row_settings = settings;
            self.refresh();
        }
    }

    /// The lowest and highest score among all the rows of an imported layer. `None` if they have none.
    pub fn score_range(&self) -> Option<[f32; 2]> {
        self.score_range
    }

    /// The row of the segment lane that a listed segment lies in, counted from the bottom.
    pub fn tier(&self, index: usize) -> u8 {
        self.list.tier(index).unwrap_or(self.stats.tier(index)).min(self.stats.highest_tier())
    }

    pub fn history(&self) -> &UndoHistory {
        &self.history
    }

    pub fn history_mut(&mut self) -> &mut UndoHistory {
        &mut self.history
    }

    pub fn activity(&self) -> &ActivityJob {
        &self.activity
    }

    pub fn set_activity_rows(&mut self, rows: Rows) {
        self.activity.set_rows(rows);
    }

    /// Keeps the activity by hour up to date while it `is_wanted`. Call it once a frame.
    pub fn update_activity(&mut self, ctx: &egui::Context, is_wanted: bool) {
        let segments = Arc::clone(self.segments());
        if is_wanted {
            self.activity.update(ctx, &self.recording, &segments, &self.marks.layers()[self.layer].columns, &self.list)
        } else {
            self.activity.forget()
        }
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

    /// Lets `refill` replace the detections. It is given the old ones so that their memory is used again.
    pub fn refill_detections(&mut self, refill: impl FnOnce(&mut Vec<Detection>)) {
        refill(&mut self.detections);
        if !self.layer().is_added() {
            self.refresh();
        }
    }

    /// Replaces the detections, and the titles that the segments take in order.
    pub fn set_titled_detections(&mut self, detections: Vec<Detection>, titles: Vec<String>) {
        self.titles = titles;
        self.refill_detections(|old| *old = detections);
    }

    /// Replaces the detections with ones that bring a label and cells. `annotated` is in order of start.
    pub fn set_annotated_detections(&mut self, annotated: Vec<Segment>) {
        let detection = |found: &Segment| Detection::new(found.span, found.strength.unwrap_or_default());
        self.detections = annotated.iter().map(detection).collect();
        self.annotated = annotated;
        self.refresh();
    }

    pub fn show_layer(&mut self, layer: usize) {
        if layer != self.layer {
            self.go_to(EditLocation { layer: layer.min(self.marks.layers().len() - 1), segment: None });
        }
    }

    fn go_to(&mut self, EditLocation { layer, segment }: EditLocation) {
        if layer != self.layer {
            self.layer = layer;
            self.finds.clear();
            self.ranking = Ranking::default();
            self.best_score_left = None;
            self.activity = ActivityJob::default();
            // A filter is about one layer's columns and labels, and would hide the other's for no reason on show.
            let sort = if self.layer().holds_finds() { Field::Likeliest } else { Field::Time };
            self.list.set_query(Query { sort, ..Query::default() });
        }
        self.selection.aim_at(segment);
        self.selection.scroll_to_current();
        self.refresh();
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
        self.go_to(EditLocation { layer: self.layer, segment });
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
            self.rank_afresh();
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
        let segments = Arc::clone(self.segments());
        self.selection.select(index, mode, &segments, &self.list);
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
        let segments = Arc::clone(self.segments());
        let is_new_query = self.list.update(&segments, &self.marks.layers()[self.layer].columns);
        self.selection.follow_list(&self.list, is_new_query);
    }

    /// Remakes the segments on show, after a change to anything that they are made from.
    fn refresh(&mut self) {
        let scores = self.layer().marks.iter().filter(|_| self.layer().is_imported()).filter_map(|row| row.strength);
        self.score_range =
            scores.map(|score| [score; 2]).reduce(|[low, high], [score, _]| [low.min(score), high.max(score)]);
        self.joined_parts.clear();
        if !self.shows_only_marks() {
            let row_settings = self.row_settings();
            let find_threshold = self.find_threshold();
            let layer = &self.marks.layers()[self.layer];
            // A worker that is still sorting the old segments keeps those.
            if Arc::get_mut(&mut self.merged).is_none() {
                self.merged = Arc::default();
            }
            let segments = Arc::get_mut(&mut self.merged).expect("it is not shared");
            if layer.is_imported() {
                ShownRows { segments: *segments, parts: self.joined_parts } =
                    row_settings.apply(&layer.marks, &layer.columns, &self.recording);
            } else if layer.holds_finds() {
                let passes = |found: &&Segment| found.strength.is_some_and(|score| f64::from(score) >= find_threshold);
                layer.lay_over_finds(self.finds.iter().filter(passes).cloned(), segments);
            } else {
                layer.lay_over(&self.detections, segments);
            }
            apply_titles(segments, &self.titles);
            annotate(segments, &self.annotated, &layer.columns);
        }
        let segments = Arc::clone(self.segments());
        self.stats.recount(&segments);
        self.follow_segments();
    }

    /// Whether the sliders hide the imported row `id`, and segment `index` is just another row of the same time.
    fn is_other_row(&self, id: SegmentId, index: usize) -> bool {
        let marks = &self.layer().marks;
        let shown = self.segments()[index].id;
        let holds_it = |parts: &Vec<usize>| parts.iter().any(|&part| marks[part].id == id);
        shown != id
            && !self.row_settings().shows_all()
            && !self.joined_parts.get(&shown).is_some_and(holds_it)
            && marks.iter().any(|mark| mark.id == id)
    }

    /// Brings the selection and the list up to date with the segments.
    fn follow_segments(&mut self) {
        self.generation += 1;
        let current =
            self.selection.last_key().and_then(|key| self.find(key).filter(|&index| !self.is_other_row(key.0, index)));
        self.selection.follow_segments(current);
        self.update_ranks();
        self.list.invalidate();
        self.update();
    }
}

/// Gives each detection among `segments` the annotation of the one in `annotated` that it lies in.
fn annotate(segments: &mut [Segment], annotated: &[Segment], columns: &[String]) {
    if annotated.is_empty() {
        return;
    }
    for segment in segments.iter_mut().filter(|segment| !segment.id.is_mark()) {
        let at = annotated.partition_point(|source| source.span.end_secs <= segment.span.middle_secs());
        if let Some(source) = annotated.get(at..=at) {
            let annotation = source[0].annotation.clone();
            *segment = with_track_position_kept(Segment { annotation, ..segment.clone() }, source, columns);
        }
    }
}
