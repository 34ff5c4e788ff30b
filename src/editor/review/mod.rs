//! The segments on show, whichever layer they come from: their order in the list, the selection, and edits to them.

mod census;
mod lineup;
mod selection;

use std::sync::Arc;

pub use census::SegmentStats;
pub use lineup::ListOrder;
pub use selection::{SelectMode, Selection};

use crate::audio::Recording;
use crate::base::Span;
use crate::detect::Detection;
use crate::project::{EditLocation, Layer, LayerKind, Marks, Query, Segment, SegmentId, entitle, with_place_kept};

pub struct Review {
    pub marks: Marks,
    layer: usize,
    /// The first layer's marks, and what the sliders give around them.
    laid_over: Arc<Vec<Segment>>,
    /// Places that a search has found, shown among the segments.
    pub suggested: Vec<Segment>,
    /// Rises whenever the segments may have changed.
    pub generation: u64,
    /// From a set list, for the segments in order.
    pub titles: Vec<String>,
    /// In order. A detection within one of these takes its words.
    pub described: Vec<Segment>,
    pub census: SegmentStats,
    pub lineup: ListOrder,
    pub selection: Selection,
}

impl Review {
    pub fn new(
        ctx: &egui::Context,
        recording: &Arc<Recording>,
        layers: Vec<Layer>,
        layer: usize,
        query: Query,
    ) -> Self {
        let mut review = Self {
            layer: layer.min(layers.len() - 1),
            marks: Marks::new(layers),
            laid_over: Arc::default(),
            suggested: Vec::new(),
            generation: 0,
            titles: Vec::new(),
            described: Vec::new(),
            census: SegmentStats::default(),
            lineup: ListOrder::new(ctx, recording, query),
            selection: Selection::default(),
        };
        // One that waits in another view is not refreshed when it comes on show with an imported layer.
        review.refresh(&[]);
        review
    }

    pub fn kind(&self) -> LayerKind {
        self.marks.layers()[0].kind
    }

    pub fn layer_index(&self) -> usize {
        self.layer
    }

    pub fn layer(&self) -> &Layer {
        &self.marks.layers()[self.layer]
    }

    /// In order of start. They may overlap.
    pub fn segments(&self) -> &Arc<Vec<Segment>> {
        if self.layer().is_imported() && self.suggested.is_empty() { &self.layer().marks } else { &self.laid_over }
    }

    pub fn selected(&self) -> Option<&Segment> {
        self.segments().get(self.selection.current?)
    }

    /// How many with the current one's span come before it. A classifier gives one window several rows.
    pub fn twins_before(&self) -> usize {
        let Some((index, span)) = self.selection.current.zip(self.selected().map(|segment| segment.span)) else {
            return 0;
        };
        let earlier =
            self.segments()[..index].iter().rev().take_while(|other| span.start_secs - other.span.start_secs < 1e-6);
        earlier.filter(|other| other.span.is_about(span)).count()
    }

    /// After any change to the marks, or to the detections while they are on show.
    pub fn refresh(&mut self, detections: &[Detection]) {
        let layer = &self.marks.layers()[self.layer];

        if !layer.is_imported() || !self.suggested.is_empty() {
            // A worker that is still sorting the last ones keeps those.
            if Arc::get_mut(&mut self.laid_over).is_none() {
                self.laid_over = Arc::default();
            }
            let segments = Arc::get_mut(&mut self.laid_over).expect("it is not shared");
            layer.lay_over(if layer.is_imported() { &[] } else { detections }, segments);
            entitle(segments, &self.titles);
            describe(segments, &self.described, &layer.columns);
            self.suggested.retain(|own| !layer.marks.iter().any(|mark| mark.span.share_in_common(own.span) > 0.5));
            if !self.suggested.is_empty() {
                segments.extend_from_slice(&self.suggested);
                segments.sort_by(Segment::order);
            }
        }
        let segments = Arc::clone(self.segments());
        self.census.retake(&segments);
        self.follow_segments();
    }

    /// The rest of a refresh, for when the census is right already.
    pub fn follow_segments(&mut self) {
        self.generation += 1;
        self.selection.clear_others();
        self.selection.current = self.selection.last_seen.and_then(|(id, span)| self.find(id, span));
        self.lineup.is_outdated = true;
        self.keep_up();
    }

    /// Shows the place of an edit, in whichever layer that is.
    pub fn go_to(&mut self, EditLocation { layer, segment }: EditLocation, detections: &[Detection]) {
        if layer != self.layer {
            // A filter is about one layer's columns and labels, and would hide the other's for no reason on show.
            self.layer = layer;
            self.suggested.clear();
            self.lineup.ask(Query::default());
        }
        self.selection.last_seen = segment;
        self.selection.reveals += 1;
        self.refresh(detections);
    }

    pub fn ask(&mut self, query: Query) {
        self.lineup.ask(query);
        self.selection.clear_others();
        self.keep_up();
    }

    /// Once a frame.
    pub fn keep_up(&mut self) {
        let segments = Arc::clone(self.segments());
        if self.lineup.keep_up(&segments, &self.marks.layers()[self.layer].columns) {
            self.selection.rewinds = self.selection.reveals + 1;
            self.selection.reveals += 1;
            // The next key must not judge one that the new filter hides.
            if self.selection.current.is_none_or(|index| self.lineup.place_of(index).is_none()) {
                (self.selection.current, self.selection.last_place) = (None, None);
                self.selection.last_seen.take_if(|_| self.lineup.query().is_filtered());
            }
        }
        let place = self.selection.current.and_then(|index| self.lineup.place_of(index));
        self.selection.last_place = place.or(self.selection.last_place);
    }

    /// The indices of those that may reach into `span`.
    pub fn near(&self, span: Span) -> std::ops::Range<usize> {
        let first_after = |secs: f64| self.segments().partition_point(|segment| segment.span.start_secs < secs);
        first_after(span.start_secs - self.census.longest_secs - 1e-6)..first_after(span.end_secs + 1e-6)
    }

    /// Of several, the shortest: it could not be reached any other way.
    pub fn index_at(&self, secs: f64) -> Option<usize> {
        let span = |index: usize| self.segments()[index].span;
        let over = self.near(Span::new(secs, secs)).filter(|&index| span(index).contains(secs));
        over.min_by(|&a, &b| span(a).length_secs().total_cmp(&span(b).length_secs()))
    }

    pub fn index_of(&self, id: SegmentId) -> Option<usize> {
        self.segments().iter().position(|segment| segment.id == id)
    }

    /// That very segment, or else the one that has most of its place.
    pub fn find(&self, id: SegmentId, span: Span) -> Option<usize> {
        let likeness = |index: usize| {
            let own = &self.segments()[index];
            if own.id == id { 2.0 } else { own.span.share_in_common(span) }
        };
        self.near(span)
            .rev()
            .filter(|&index| likeness(index) > 0.0)
            .max_by(|&a, &b| likeness(a).total_cmp(&likeness(b)))
    }

    pub fn listed(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.lineup.len()).filter_map(|place| self.lineup.index_at(place))
    }

    /// How many of the listed have no verdict.
    pub fn left(&self) -> usize {
        self.lineup.count(None).unwrap_or(self.census.count(None))
    }
}

fn describe(segments: &mut [Segment], described: &[Segment], columns: &[String]) {
    if described.is_empty() {
        return;
    }
    for segment in segments.iter_mut().filter(|own| !own.id.is_mark()) {
        let at = described.partition_point(|own| own.span.end_secs <= segment.span.middle_secs());
        if let Some(source) = described.get(at..=at) {
            *segment = with_place_kept(
                Segment { annotation: source[0].annotation.clone(), ..segment.clone() },
                source,
                columns,
            );
        }
    }
}
