//! The current segment, and any that are selected with it.

use super::Review;
use crate::base::Span;
use crate::project::SegmentId;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SelectMode {
    Only,
    Toggle,
    /// All from where the selection began to here, in the order of the list.
    Range,
}

#[derive(Default)]
pub struct Selection {
    pub current: Option<usize>,
    /// The current one, or what it was when a slider took it away.
    pub last_seen: Option<(SegmentId, Span)>,
    /// Its place in the list, or what that was when a filter took it away.
    pub(super) last_place: Option<usize>,
    /// Rises whenever the list and the sheet should scroll to the current one.
    pub reveals: u64,
    /// What `reveals` was when the order last changed, which shows the top instead.
    pub rewinds: u64,
    /// By index. Empty while only the current one is selected.
    chosen: Vec<bool>,
    chosen_count: usize,
    anchor: Option<usize>,
}

impl Selection {
    pub fn contains(&self, index: usize) -> bool {
        self.chosen.get(index).copied().unwrap_or(self.current == Some(index))
    }

    pub fn count(&self) -> usize {
        if self.chosen.is_empty() { self.current.iter().len() } else { self.chosen_count }
    }

    /// In time order.
    pub fn indices(&self) -> Vec<usize> {
        if self.chosen.is_empty() {
            return Vec::from_iter(self.current);
        }
        (0..self.chosen.len()).filter(|&index| self.chosen[index]).collect()
    }

    pub fn clear_others(&mut self) {
        (self.chosen_count, self.anchor) = (0, None);
        self.chosen.clear();
    }
}

impl Review {
    pub fn select(&mut self, index: Option<usize>, how: SelectMode) {
        let anchor = self.selection.anchor.or(self.selection.current);
        let places = [anchor, index].map(|index| self.lineup.place_of(index?));
        match (how, index, places) {
            (SelectMode::Range, _, [Some(a), Some(b)]) => {
                self.choose((a.min(b)..=a.max(b)).filter_map(|place| self.lineup.index_at(place)).collect());
                self.selection.anchor = anchor;
            }
            (SelectMode::Toggle, Some(index), _) => {
                let (mut indices, was_chosen) = (self.selection.indices(), self.selection.contains(index));
                indices.retain(|&other| other != index);
                indices.extend((!was_chosen).then_some(index));
                self.choose(indices);
            }
            _ => self.selection.clear_others(),
        }
        (self.selection.current, self.selection.reveals) = (index, self.selection.reveals + 1);
        self.selection.last_seen = self.selected().map(|segment| (segment.id, segment.span));
        self.selection.last_place = places[1];
    }

    pub fn select_all(&mut self) {
        if self.selection.current.and_then(|index| self.lineup.place_of(index)).is_none() {
            self.select(self.lineup.index_at(0), SelectMode::Only);
        }
        self.choose(self.listed().collect());
    }

    pub fn choose(&mut self, indices: Vec<usize>) {
        self.selection.clear_others();
        let count = self.segments().len();
        self.selection.chosen.resize(count, false);
        indices.iter().for_each(|&index| self.selection.chosen[index] = true);
        self.selection.chosen_count = indices.len();
    }

    /// The listed segment `steps` places on, or back. With none selected it is the first from `from_secs`.
    pub fn neighbour(&self, steps: isize, from_secs: f64) -> Option<usize> {
        let (count, is_in_time) = (self.lineup.len(), self.lineup.is_plain());
        let place = match self.selection.current.and_then(|index| self.lineup.place_of(index)) {
            // A step down from the row over a short last row lands on its end.
            Some(place) => {
                Some(place.checked_add_signed(steps)?.min(count.checked_sub(1)?)).filter(|&next| next != place)?
            }
            None => {
                let gap = if is_in_time {
                    self.segments().partition_point(|segment| segment.span.middle_secs() < from_secs)
                } else {
                    self.selection.last_place.unwrap_or(if steps > 0 { 0 } else { count }).min(count)
                };
                if steps > 0 { gap } else { gap.checked_sub(1)? }
            }
        };
        self.lineup.index_at(place)
    }

    /// The one that follows all that is selected.
    pub fn after_selection(&self) -> Option<usize> {
        let last = self.selection.indices().into_iter().filter_map(|index| self.lineup.place_of(index)).max();
        self.lineup.index_at(last.map(|last| last + 1).or(self.selection.last_place)?)
    }

    /// Past the end it starts again from the top.
    pub fn next_unreviewed(&self) -> Option<usize> {
        let start = self.selection.current.and_then(|index| self.lineup.place_of(index)).map_or(0, |place| place + 1);
        let indices = (start..self.lineup.len()).chain(0..start).filter_map(|place| self.lineup.index_at(place));
        indices.into_iter().find(|&index| self.segments()[index].verdict.is_none())
    }
}
