//! All that the user has marked in one sound, and how edits from several windows come together in it.
//!
//! The catalogue holds these types as JSON: a change to them raises `VERSION` in `database.rs`.

use serde::{Deserialize, Serialize};

use crate::base::frame_priority::give_way;
use crate::project::stored_segment::StoredSegment;
use crate::project::{LayerKind, add_columns};

/// A time comes back this much changed, at most, from a long timeline.
pub const ROUNDING_SECS: f64 = 1e-7;

/// Times are seconds from the start of the sound.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SoundMarks {
    /// How many frames make one of its seconds, which a tag of time expansion changes. 0 if that is not known.
    pub rate_hz: u32,
    /// The sound's length. `None` if that is not known.
    pub secs: Option<f64>,
    /// None is empty.
    pub lists: Vec<MarkList>,
}

/// Lists with the same key are one list, whichever sounds they are on.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ListKey {
    pub kind: LayerKind,
    /// That of an imported file or of a search.
    pub name: String,
    pub role: Role,
}

/// What the spans of a list are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    #[default]
    Mark,
    Erased,
    ErasedBox,
    /// Left out of detection.
    LeftOut,
    /// Chosen as the piece's bed.
    Bed,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MarkList {
    pub key: ListKey,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table_hash: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    /// In order of start.
    pub segments: Vec<StoredSegment>,
}

impl SoundMarks {
    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    /// The lists of segments, without those of what was erased or left out.
    pub fn lists_of_marks(&self) -> impl Iterator<Item = &MarkList> {
        self.lists.iter().filter(|list| list.key.role == Role::Mark)
    }

    pub fn mark_count(&self) -> usize {
        self.lists_of_marks().map(|list| list.segments.len()).sum()
    }

    pub fn list(&self, key: &ListKey) -> Option<&MarkList> {
        self.lists.iter().find(|list| list.key == *key)
    }

    /// The list with the key of `like`. A new one gets its columns and its hash.
    pub fn list_like(&mut self, like: &MarkList) -> &mut MarkList {
        let index = self.lists.iter().position(|list| list.key == like.key).unwrap_or_else(|| {
            self.lists.push(like.without_segments());
            self.lists.len() - 1
        });
        &mut self.lists[index]
    }

    /// The same sound with no marks.
    pub fn without_marks(&self) -> Self {
        Self { lists: Vec::new(), ..*self }
    }

    /// The marks on the same frames, where `rate_hz` of those make a second.
    pub fn at_rate(mut self, rate_hz: u32) -> Self {
        if ![0, rate_hz].contains(&self.rate_hz) && rate_hz != 0 {
            let factor = f64::from(rate_hz) / f64::from(self.rate_hz);
            self.secs = self.secs.map(|secs| secs / factor);
            self.lists.iter_mut().flat_map(|list| &mut list.segments).for_each(|segment| segment.speed_up(factor));
        }
        Self { rate_hz: if rate_hz == 0 { self.rate_hz } else { rate_hz }, ..self }
    }

    /// These marks and those of `other`. One that both have is taken once.
    pub fn united(self, other: &Self) -> Self {
        if other.is_empty() { self } else { self.with_edits(&other.without_marks(), other) }
    }

    /// These marks after the edits that lead from `before` to `after`. Whatever else has been added to them or taken from
    /// them since `before` stays so. Where two have changed one mark, both versions stay.
    pub fn with_edits(self, before: &Self, after: &Self) -> Self {
        let mut stored = self.at_rate(after.rate_hz);
        let secs = after.secs.or(stored.secs);
        let mut lists = Vec::new();
        let taken_away = before.lists.iter().filter(|list| after.list(&list.key).is_none());
        for list in after.lists.iter().cloned().chain(taken_away.map(MarkList::without_segments)) {
            let index = stored.lists.iter().position(|stored| stored.key == list.key);
            let stored_list = index.map_or_else(|| list.without_segments(), |index| stored.lists.remove(index));
            let list_before = before.list(&list.key).cloned().unwrap_or_default();
            lists.push(stored_list.with_edits(list_before, list, secs));
        }
        lists.extend(stored.lists);
        lists.retain(|list| !list.segments.is_empty());
        Self { rate_hz: stored.rate_hz, secs, lists }
    }
}

impl MarkList {
    pub fn without_segments(&self) -> Self {
        let Self { key, table_hash, columns, .. } = self;
        Self { key: key.clone(), table_hash: table_hash.clone(), columns: columns.clone(), segments: Vec::new() }
    }

    pub fn sort(&mut self) {
        self.segments.sort_by(|a, b| a.start.total_cmp(&b.start));
    }

    /// Its segments, with their cells under `columns`. Those gain any of its own that they lack.
    pub fn into_segments_under(mut self, columns: &mut Vec<String>) -> Vec<StoredSegment> {
        if let Some(indices) = add_columns(self.columns, columns) {
            self.segments.iter_mut().for_each(|segment| segment.move_cells(&indices));
        }
        self.segments
    }

    fn with_edits(self, before: Self, after: Self, secs: Option<f64>) -> Self {
        let table_hash = if before.table_hash == after.table_hash { &self.table_hash } else { &after.table_hash };
        let mut list = Self { table_hash: table_hash.clone(), ..after.without_segments() };
        let stored = self.into_segments_under(&mut list.columns);
        let before = before.into_segments_under(&mut list.columns);
        let unchanged = twins(&after.segments, &before, None);
        // A window holds only as much of a mark as lies in the files that it has open.
        let before_in_stored = twins(&before, &stored, secs);
        let mut stored = Vec::from_iter(stored.into_iter().map(Some));
        let mut known = Vec::from_iter(before_in_stored.into_iter().map(|index| stored[index?].take()));
        let foreign = Vec::from_iter(stored.into_iter().flatten());
        let added = after.segments.iter().zip(&unchanged).filter(|(_, twin)| twin.is_none());
        let added = if foreign.is_empty() { Vec::new() } else { added.map(|(segment, _)| segment.clone()).collect() };
        let added_by_both = twins(&foreign, &added, secs);
        let own = after.segments.into_iter().zip(unchanged);
        list.segments.extend(own.filter_map(|(segment, twin)| twin.map_or(Some(segment), |index| known[index].take())));
        list.segments.extend(without_twins(foreign, &added_by_both));
        list.sort();
        if list.key.role == Role::Erased {
            list.unite_overlaps();
        }
        let widths = list.segments.iter().map(|segment| segment.cells.as_ref().map_or(0, |cells| cells.len()));
        list.columns.truncate(widths.fold(after.columns.len(), usize::max));
        list
    }

    /// A layer holds its erased spans so, and they must be found here as it holds them.
    fn unite_overlaps(&mut self) {
        self.segments.dedup_by(|later, earlier| {
            let overlaps = later.start < earlier.end - ROUNDING_SECS;
            if overlaps {
                earlier.end = earlier.end.max(later.end);
                earlier.is_part |= later.is_part;
            }
            overlaps
        });
    }
}

/// For each of `segments`, the index of the same one among `others`, none of which is given twice. Both are in order of
/// start. With `within_secs`, only what lies in a sound of that length counts.
pub fn twins(segments: &[StoredSegment], others: &[StoredSegment], within_secs: Option<f64>) -> Vec<Option<usize>> {
    twins_by(segments, others, within_secs, StoredSegment::says_the_same)
}

/// As [`twins`], for segments with the same times that `are_alike`.
pub fn twins_by(
    segments: &[StoredSegment],
    others: &[StoredSegment],
    within_secs: Option<f64>,
    are_alike: impl Fn(&StoredSegment, &StoredSegment) -> bool,
) -> Vec<Option<usize>> {
    let times = |segment: &StoredSegment| within_secs.map_or([segment.start, segment.end], |secs| segment.within(secs));
    let mut is_taken = vec![false; others.len()];
    let mut first = 0;
    let twin = |segment: &StoredSegment| {
        give_way();
        let [start, end] = times(segment);
        while first < others.len() && (is_taken[first] || times(&others[first])[0] < start - ROUNDING_SECS) {
            first += 1;
        }
        let mut near = (first..others.len()).take_while(|&index| times(&others[index])[0] <= start + ROUNDING_SECS);
        let is_twin =
            |other: &StoredSegment| (times(other)[1] - end).abs() <= ROUNDING_SECS && are_alike(segment, other);
        let index = near.find(|&index| !is_taken[index] && is_twin(&others[index]))?;
        is_taken[index] = true;
        Some(index)
    };
    segments.iter().map(twin).collect()
}

/// Those of `segments` for which `twins` has none.
pub fn without_twins(segments: Vec<StoredSegment>, twins: &[Option<usize>]) -> Vec<StoredSegment> {
    segments.into_iter().zip(twins).filter(|(_, twin)| twin.is_none()).map(|(segment, _)| segment).collect()
}
