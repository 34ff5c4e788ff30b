//! The segments as the list and the sheet show them. An index counts all segments in time; a place counts the listed.

use std::sync::Arc;

use super::census::slot;
use crate::audio::Recording;
use crate::editor::workers::Job;
use crate::project::{Measures, Query, Segment, Verdict};

/// So few are sorted within the frame, and never show in a stale order.
const MOST_SORTED_AT_ONCE: usize = 2000;
const UNLISTED: u32 = u32::MAX;

struct Order {
    indices: Vec<u32>,
    places: Vec<u32>,
    /// By verdict, as in the census.
    counts: [usize; 4],
}

pub struct ListOrder {
    ctx: egui::Context,
    recording: Arc<Recording>,
    query: Query,
    pub measures: Measures,
    /// By index: the only ones that may be listed, whatever the filter.
    only: Option<Arc<[bool]>>,
    /// `None` is all of them, in time order.
    order: Option<Order>,
    segment_count: usize,
    /// Why the filter cannot be understood. Nothing is listed meanwhile, so that no verdict goes to the wrong ones.
    pub fault: Option<String>,
    pub(super) is_outdated: bool,
    is_new_query: bool,
    job: Option<Job<Result<Order, String>>>,
}

impl ListOrder {
    pub(super) fn new(ctx: &egui::Context, recording: &Arc<Recording>, query: Query) -> Self {
        let (ctx, recording) = (ctx.clone(), Arc::clone(recording));
        Self {
            ctx,
            recording,
            query,
            measures: Measures::default(),
            only: None,
            order: None,
            segment_count: 0,
            fault: None,
            is_outdated: true,
            is_new_query: false,
            job: None,
        }
    }

    pub fn query(&self) -> &Query {
        &self.query
    }

    pub(super) fn ask(&mut self, query: Query) {
        (self.query, self.is_outdated, self.is_new_query, self.job) = (query, true, true, None);
    }

    pub fn annotate(&mut self, measures: Measures, only: Option<Arc<[bool]>>) {
        (self.measures, self.only, self.is_outdated, self.job) = (measures, only, true, None);
    }

    pub fn is_filtered(&self) -> bool {
        self.query.is_filtered() || self.only.is_some()
    }

    pub fn is_plain(&self) -> bool {
        self.query.is_plain() && self.only.is_none()
    }

    pub fn is_settled(&self) -> bool {
        !self.is_outdated && self.job.is_none()
    }

    /// True when the answer to a new query has just come.
    pub(super) fn keep_up(&mut self, segments: &Arc<Vec<Segment>>, columns: &[String]) -> bool {
        self.segment_count = segments.len();
        if let Some(Ok(order)) = Job::finished(&mut self.job) {
            self.take(order);
        }
        let is_quick = self.is_plain() || segments.len() <= MOST_SORTED_AT_ONCE;
        if self.is_outdated && (is_quick || self.job.is_none()) {
            (self.is_outdated, self.job) = (false, None);
            if self.is_plain() {
                (self.order, self.fault) = (None, None);
            } else {
                let (query, segments, columns) = (self.query.clone(), Arc::clone(segments), columns.to_vec());
                let (measures, only, recording) =
                    (self.measures.clone(), self.only.clone(), Arc::clone(&self.recording));
                let sort =
                    move || Ok(Order::of(query.apply(&segments, (&columns, &measures, &recording))?, &segments, only));
                if is_quick {
                    self.take(sort());
                } else {
                    self.job = Some(Job::spawn("lineup", &self.ctx, move |_| Ok(sort())));
                }
            }
        }
        self.is_settled() && std::mem::take(&mut self.is_new_query)
    }

    fn take(&mut self, order: Result<Order, String>) {
        self.fault = order.as_ref().err().cloned();
        self.order = Some(order.unwrap_or(Order { indices: Vec::new(), places: Vec::new(), counts: [0; 4] }));
    }

    pub fn len(&self) -> usize {
        self.order.as_ref().map_or(self.segment_count, |order| order.indices.len())
    }

    /// While a new order is on its way, the old one may reach past the segments.
    pub fn index_at(&self, place: usize) -> Option<usize> {
        let index = self.order.as_ref().map_or(Some(place), |order| Some(*order.indices.get(place)? as usize));
        index.filter(|&index| index < self.segment_count)
    }

    pub fn place_of(&self, index: usize) -> Option<usize> {
        let Some(order) = &self.order else { return Some(index) };
        order.places.get(index).filter(|&&place| place != UNLISTED).map(|&place| place as usize)
    }

    /// `None` if all are listed.
    pub fn count(&self, verdict: Option<Verdict>) -> Option<usize> {
        self.order.as_ref().map(|order| order.counts[slot(verdict)])
    }
}

impl Order {
    fn of(mut indices: Vec<u32>, segments: &[Segment], only: Option<Arc<[bool]>>) -> Self {
        indices.retain(|&index| only.as_ref().is_none_or(|only| only.get(index as usize) == Some(&true)));
        let mut places = vec![UNLISTED; segments.len()];
        (0..).zip(&indices).for_each(|(place, &index)| places[index as usize] = place);
        let mut counts = [0; 4];
        indices.iter().for_each(|&index| counts[slot(segments[index as usize].verdict)] += 1);
        Self { indices, places, counts }
    }
}
