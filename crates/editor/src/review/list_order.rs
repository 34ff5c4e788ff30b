//! The segments as the list and the sheet show them: filtered and sorted.
//!
//! An *index* counts all segments in order of time. A *position* counts the listed ones in the list's order.

use std::sync::Arc;

use earmark_core::base::Span;
use earmark_core::base::frame_priority::give_way;
use earmark_core::project::{Field, KnownMeasurements, Measures, Query, Segment, Verdict};
use earmark_core::recording::Recording;

use super::stats::{PerVerdict, Tiers};
use crate::tasks::{Derived, Worker};

/// So few are sorted within the frame, and never show in a stale order.
const MAX_SORTED_AT_ONCE: usize = 2000;
const UNLISTED: u32 = u32::MAX;

/// What a view adds to the list while it is on show. Everything is by segment index.
#[derive(Clone, Default)]
pub struct ListOverlay {
    /// Further numbers to sort and filter by.
    pub measures: Measures,
    /// The only segments that may be listed, whatever the filter.
    pub only: Option<Arc<[bool]>>,
    /// Whether segments that are not listed are also left out of exports.
    pub limits_exports: bool,
    /// The number of each segment's group, which sets its colour.
    pub groups: Arc<[Option<u32>]>,
    /// Each listed segment's place, counted from 0. It is its number, and stands for its time in the usual order.
    pub places: Option<Arc<[u32]>>,
}

impl ListOverlay {
    /// Lists and exports only the segments with these indices, in this order.
    pub fn of_sequence(indices: &[usize], segment_count: usize) -> Self {
        let mut places = vec![UNLISTED; segment_count];
        (0..).zip(indices).for_each(|(place, &index)| places[index] = place);
        let only = places.iter().map(|&place| place != UNLISTED).collect();
        Self { only: Some(only), limits_exports: true, places: Some(places.into()), ..Self::default() }
    }
}

#[derive(Default)]
struct Order {
    index_by_position: Vec<u32>,
    position_by_index: Vec<u32>,
    counts: PerVerdict<usize>,
    /// The time that the listed segments cover. Time that several cover counts once.
    covered_secs: f64,
    /// The length of the part of the recording that the filter asks about.
    recorded_secs: f64,
    /// By index, the tier of each listed segment when the others take no room.
    tiers: Vec<u8>,
}

pub struct ListOrder {
    ctx: egui::Context,
    recording: Arc<Recording>,
    query: Query,
    /// An overlay has a query of its own, since that may name measures which go with the overlay.
    overlay: Option<(Query, ListOverlay)>,
    /// `None` is all segments, in order of time.
    order: Option<Order>,
    /// By index, for an order that follows the verdicts.
    ranks: Arc<[Option<u32>]>,
    measurements: Option<Arc<KnownMeasurements>>,
    segment_count: usize,
    filter_error: Option<String>,
    /// Rises whenever the order goes out of date.
    revision: u64,
    sorted_revision: u64,
    is_new_query: bool,
    sorter: Derived<u64, Result<Order, String>>,
}

impl ListOrder {
    pub(super) fn new(ctx: &egui::Context, recording: &Arc<Recording>, query: Query) -> Self {
        Self {
            ctx: ctx.clone(),
            recording: Arc::clone(recording),
            query,
            overlay: None,
            order: None,
            segment_count: 0,
            ranks: Arc::default(),
            measurements: None,
            filter_error: None,
            revision: 1,
            sorted_revision: 0,
            is_new_query: false,
            sorter: Derived::new("list order"),
        }
    }

    /// The filter and the order in force.
    pub fn query(&self) -> &Query {
        self.overlay.as_ref().map_or(&self.query, |(query, _)| query)
    }

    pub fn overlay(&self) -> Option<&ListOverlay> {
        self.overlay.as_ref().map(|(_, overlay)| overlay)
    }

    pub fn measures(&self) -> Measures {
        let of_overlay = self.overlay().map(|overlay| overlay.measures.clone()).unwrap_or_default();
        Measures { measurements: self.measurements.clone(), ranks: Arc::clone(&self.ranks), ..of_overlay }
    }

    pub(super) fn use_measurements(&mut self, known: &Arc<KnownMeasurements>) {
        self.measurements = Some(Arc::clone(known));
        if self.query().names_a_measurement() {
            self.invalidate();
        }
    }

    /// Why the filter cannot be understood. Nothing is listed meanwhile, so that no verdict goes to the wrong segments.
    pub fn filter_error(&self) -> Option<&str> {
        self.filter_error.as_deref()
    }

    pub(super) fn set_query(&mut self, query: Query) {
        *self.overlay.as_mut().map_or(&mut self.query, |(query, _)| query) = query;
        self.is_new_query = true;
        self.sort_afresh();
    }

    pub(super) fn restore_query(&mut self, query: Query) {
        self.set_query(query);
        self.is_new_query = false;
    }

    /// A first overlay starts with no filter. Removing it brings back the query that was in force before.
    pub(super) fn set_overlay(&mut self, overlay: Option<ListOverlay>) {
        self.is_new_query |= overlay.is_some() != self.overlay.is_some();
        let query = self.overlay.take().map(|(query, _)| query).unwrap_or_default();
        self.overlay = overlay.map(|overlay| (query, overlay));
        self.sort_afresh();
    }

    pub(super) fn set_ranks(&mut self, ranks: Arc<[Option<u32>]>) {
        self.ranks = ranks;
        self.invalidate();
    }

    /// Notes that the segments have changed. A sort that is running may still finish, and shows meanwhile.
    pub(super) fn invalidate(&mut self) {
        self.revision += 1;
    }

    fn sort_afresh(&mut self) {
        self.invalidate();
        self.sorter.reset();
    }

    fn only(&self) -> Option<&Arc<[bool]>> {
        self.overlay()?.only.as_ref()
    }

    pub fn is_filtered(&self) -> bool {
        self.query().is_filtered() || self.only().is_some()
    }

    /// Whether all segments are listed, in order of time.
    pub fn is_plain(&self) -> bool {
        self.query().is_plain() && self.only().is_none()
    }

    /// Whether the order is that of the present segments and query.
    pub fn is_settled(&self) -> bool {
        self.sorted_revision == self.revision
    }

    /// Sorts, or takes in a worker's order. Gives true when the order for a new query has just come.
    pub(super) fn update(&mut self, segments: &Arc<Vec<Segment>>, columns: &[String]) -> bool {
        self.segment_count = segments.len();
        if !self.is_settled() {
            self.sort(segments, columns);
        }
        self.is_settled() && std::mem::take(&mut self.is_new_query)
    }

    fn sort(&mut self, segments: &Arc<Vec<Segment>>, columns: &[String]) {
        if self.is_plain() {
            self.sorter.reset();
            self.order = None;
            self.filter_error = None;
            self.sorted_revision = self.revision;
            return;
        }
        let query = self.query().clone();
        let overlay = ListOverlay { measures: self.measures(), ..self.overlay().cloned().unwrap_or_default() };
        let recording = Arc::clone(&self.recording);
        let segments = Arc::clone(segments);
        let columns = columns.to_vec();
        let sort = move || {
            let table = (&columns[..], &overlay.measures, &*recording);
            let mut indices = query.apply(&segments, table)?;
            if let Some(places) = overlay.places.as_ref().filter(|_| query.sort == Field::Time && !query.descending) {
                indices.sort_by_key(|&index| places.get(index as usize));
            }
            let order = Order::of(indices, &segments, overlay.only.as_deref());
            let recorded_secs = query.recorded_spans(&segments, table)?.into_iter().map(Span::length_secs).sum();
            Ok(Order { recorded_secs, ..order })
        };
        if self.segment_count <= MAX_SORTED_AT_ONCE {
            self.sorter.reset();
            return self.take_order(self.revision, sort());
        }
        self.sorter.update(&self.ctx, self.revision, || move |_: &Worker| Ok(sort()));
        if let Some((revision, order)) = self.sorter.take_result() {
            self.take_order(revision, order);
        } else if self.sorter.halt().is_some() {
            // Keys wait for a settled order, and must not wait for ever after a panic.
            self.take_order(self.revision, Ok(Order::default()));
        }
    }

    fn take_order(&mut self, revision: u64, order: Result<Order, String>) {
        self.sorted_revision = revision;
        self.filter_error = order.as_ref().err().cloned();
        self.order = Some(order.unwrap_or_default());
    }

    pub fn len(&self) -> usize {
        self.order.as_ref().map_or(self.segment_count, |order| order.index_by_position.len())
    }

    /// `None` past the end of the list, and where an outdated order reaches past the segments.
    pub fn index_at(&self, position: usize) -> Option<usize> {
        let index = match &self.order {
            Some(order) => *order.index_by_position.get(position)? as usize,
            None => position,
        };
        (index < self.segment_count).then_some(index)
    }

    /// `None` for a segment that is not listed.
    pub fn position_of(&self, index: usize) -> Option<usize> {
        let Some(order) = &self.order else { return Some(index) };
        order.position_by_index.get(index).filter(|&&position| position != UNLISTED).map(|&position| position as usize)
    }

    /// The number that a segment is shown and exported under, counted from 1.
    pub fn number_of(&self, index: usize) -> usize {
        let place =
            self.overlay().and_then(|overlay| overlay.places.as_ref()?.get(index)).filter(|&&it| it != UNLISTED);
        1 + place.map_or(index, |&place| place as usize)
    }

    /// The indices of the listed segments, in the list's order.
    pub fn indices(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.len()).filter_map(|position| self.index_at(position))
    }

    /// The tier of a listed segment among the listed ones. `None` while the list is plain.
    pub(super) fn tier(&self, index: usize) -> Option<u8> {
        self.order.as_ref()?.tiers.get(index).copied()
    }

    /// Rises whenever the segments or the query have changed.
    pub(super) fn revision(&self) -> u64 {
        self.revision
    }

    /// How many listed segments have this verdict. `None` while the list is plain.
    pub fn count(&self, verdict: Option<Verdict>) -> Option<usize> {
        self.order.as_ref().map(|order| order.counts.get(verdict))
    }

    /// The time that the listed segments cover, and the recorded time that the filter asks about. `None` unless the
    /// list is filtered.
    pub fn covered_and_recorded_secs(&self) -> Option<[f64; 2]> {
        self.order.as_ref().filter(|_| self.is_filtered()).map(|order| [order.covered_secs, order.recorded_secs])
    }
}

impl Order {
    fn of(mut indices: Vec<u32>, segments: &[Segment], only: Option<&[bool]>) -> Self {
        indices.retain(|&index| only.is_none_or(|only| only.get(index as usize) == Some(&true)));
        let mut position_by_index = vec![UNLISTED; segments.len()];
        let mut counts = PerVerdict::default();
        for (position, &index) in (0..).zip(&indices) {
            give_way();
            position_by_index[index as usize] = position;
            *counts.get_mut(segments[index as usize].verdict) += 1;
        }
        let mut stack = Tiers::default();
        let tier =
            |(segment, &position): (&Segment, &u32)| if position == UNLISTED { 0 } else { stack.place(segment.span) };
        let tiers = segments.iter().zip(&position_by_index).map(tier).collect();
        let listed = segments.iter().zip(&position_by_index).filter(|&(_, &position)| position != UNLISTED);
        let covered = Span::united(listed.map(|(segment, _)| segment.span).collect());
        let covered_secs = covered.into_iter().map(Span::length_secs).sum();
        Self { index_by_position: indices, position_by_index, counts, covered_secs, recorded_secs: 0.0, tiers }
    }
}
