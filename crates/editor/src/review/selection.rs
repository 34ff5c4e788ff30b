//! The current segment, and any that are selected with it.

use earmark_core::base::Span;
use earmark_core::project::{Segment, SegmentId};

use super::edge::Edge;
use super::list_order::ListOrder;
use crate::action::SelectMode;

/// A segment's id and span. It finds the segment again after an edit, which an index does not.
pub type SegmentKey = (SegmentId, Span);

#[derive(Default)]
pub struct Selection {
    current: Option<usize>,
    /// The current segment, or what it was when a slider took it away.
    last_key: Option<SegmentKey>,
    /// The current segment's position in the list, or what that was when a filter took it away.
    last_position: Option<usize>,
    scroll_count: u64,
    /// What `scroll_count` was when the order last changed.
    reordered_at: u64,
    /// By index. Empty while only the current segment is selected.
    is_selected: Vec<bool>,
    selected_count: usize,
    /// The index at which a range began.
    anchor: Option<usize>,
    is_group: bool,
    /// The edge that was last played as a boundary, and what `scroll_count` was then.
    visited: Option<(Edge, u64)>,
}

impl Selection {
    /// The index of the segment that the keys act on.
    pub fn current(&self) -> Option<usize> {
        self.current
    }

    /// The current segment, or what it was when a slider took it away.
    pub fn last_key(&self) -> Option<SegmentKey> {
        self.last_key
    }

    /// Rises whenever the list and the sheet should scroll.
    pub fn scroll_count(&self) -> u64 {
        self.scroll_count
    }

    /// Whether the list's order has changed since a segment was last selected.
    pub fn is_just_reordered(&self) -> bool {
        self.reordered_at == self.scroll_count
    }

    /// Whether it was made as one whole group. That lasts through edits, until the user selects something else.
    pub fn is_group(&self) -> bool {
        self.is_group
    }

    /// The edge of the current segment that was last played as a boundary, unless the selection has moved since.
    pub fn visited_edge(&self) -> Option<Edge> {
        self.visited.filter(|&(_, then)| then == self.scroll_count).map(|(edge, _)| edge)
    }

    pub(super) fn note_visited_edge(&mut self, edge: Edge) {
        self.visited = Some((edge, self.scroll_count));
    }

    pub fn contains(&self, index: usize) -> bool {
        self.is_selected.get(index).copied().unwrap_or(self.current == Some(index))
    }

    pub fn count(&self) -> usize {
        if self.is_selected.is_empty() { self.current.iter().len() } else { self.selected_count }
    }

    /// The indices of the selected segments, in order of time.
    pub fn indices(&self) -> Vec<usize> {
        if self.is_selected.is_empty() {
            return Vec::from_iter(self.current);
        }
        (0..self.is_selected.len()).filter(|&index| self.is_selected[index]).collect()
    }

    /// The current segment's position in `list`.
    pub fn position(&self, list: &ListOrder) -> Option<usize> {
        list.position_of(self.current?)
    }

    pub(super) fn select(&mut self, index: Option<usize>, mode: SelectMode, segments: &[Segment], list: &ListOrder) {
        let anchor = self.anchor.or(self.current);
        let position = index.and_then(|index| list.position_of(index));
        match (mode, index, anchor.and_then(|anchor| list.position_of(anchor)).zip(position)) {
            (SelectMode::Range, _, Some((from, to))) => {
                let indices = (from.min(to)..=from.max(to)).filter_map(|position| list.index_at(position));
                self.set_indices(&Vec::from_iter(indices), segments.len());
                self.anchor = anchor;
            }
            (SelectMode::Toggle, Some(index), _) => {
                let mut indices = self.indices();
                indices.retain(|&other| other != index);
                indices.extend((!self.contains(index)).then_some(index));
                self.set_indices(&indices, segments.len());
            }
            _ => self.deselect_others(),
        }
        self.current = index;
        self.last_key = index.and_then(|index| segments.get(index)).map(|segment| (segment.id, segment.span));
        self.last_position = position;
        self.scroll_count += 1;
        self.is_group = false;
    }

    /// Selects `indices` out of `segment_count` segments. The current one stays the current one.
    pub(super) fn set_indices(&mut self, indices: &[usize], segment_count: usize) {
        self.deselect_others();
        self.is_selected.resize(segment_count, false);
        indices.iter().for_each(|&index| self.is_selected[index] = true);
        self.selected_count = indices.len();
    }

    pub(super) fn set_is_group(&mut self, is_group: bool) {
        self.is_group = is_group;
    }

    pub(super) fn deselect_others(&mut self) {
        self.is_selected.clear();
        self.selected_count = 0;
        self.anchor = None;
    }

    /// Names the segment that is to be the current one once the segments have been refreshed.
    pub(super) fn aim_at(&mut self, key: Option<SegmentKey>) {
        self.last_key = key;
    }

    pub(super) fn scroll_to_current(&mut self) {
        self.scroll_count += 1;
    }

    /// After the segments have changed, `current` is where the last key is found among them.
    pub(super) fn follow_segments(&mut self, current: Option<usize>) {
        self.deselect_others();
        self.current = current;
    }

    /// Keeps the current segment's position up to date. A new query also deselects a segment that it hides.
    pub(super) fn follow_list(&mut self, list: &ListOrder, is_new_query: bool) {
        if is_new_query {
            self.scroll_count += 1;
            self.reordered_at = self.scroll_count;
            // The next key must not judge a segment that the new filter hides.
            if self.position(list).is_none() {
                self.current = None;
                self.last_position = None;
                self.last_key.take_if(|_| list.query().is_filtered());
            }
        }
        self.last_position = self.position(list).or(self.last_position);
    }

    /// The index of the listed segment `steps` positions on, or back. With none selected it is the first from `from_secs`.
    pub fn neighbour(&self, steps: isize, from_secs: f64, segments: &[Segment], list: &ListOrder) -> Option<usize> {
        let count = list.len();
        let position = match self.position(list) {
            // A step down from the row over a short last row lands on its end.
            Some(position) => {
                Some(position.checked_add_signed(steps)?.min(count.checked_sub(1)?)).filter(|&next| next != position)?
            }
            None => {
                let gap = if list.is_plain() {
                    segments.partition_point(|segment| segment.span.middle_secs() < from_secs)
                } else {
                    self.last_position.unwrap_or(if steps > 0 { 0 } else { count }).min(count)
                };
                if steps > 0 { gap } else { gap.checked_sub(1)? }
            }
        };
        list.index_at(position)
    }

    /// The index of the listed segment that follows all that are selected.
    pub fn following(&self, list: &ListOrder) -> Option<usize> {
        let last = self.indices().into_iter().filter_map(|index| list.position_of(index)).max();
        list.index_at(last.map(|last| last + 1).or(self.last_position)?)
    }

    /// The index of the next listed segment with no verdict. Past the end it starts again from the top.
    pub fn next_unreviewed(&self, segments: &[Segment], list: &ListOrder) -> Option<usize> {
        let start = self.position(list).map_or(0, |position| position + 1);
        let mut indices = (start..list.len()).chain(0..start).filter_map(|position| list.index_at(position));
        indices.find(|&index| segments[index].verdict.is_none())
    }
}
