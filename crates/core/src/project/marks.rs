//! The layers, and the only way to change them: edits that can be undone.

use std::mem;
use std::sync::Arc;

use super::segment::Verdict;
use super::{Erased, History, Layer, Segment, SegmentId};
use crate::base::{Span, text};

/// Marks that come from a file are numbered by their place in it, which is under this.
const FIRST_NEW_ID: u64 = 1 << 32;
/// An erased box that has more than this share under a mark was reshaped, not deleted.
const RESHAPED_SHARE: f64 = 0.2;

/// A change to the layers. Applying one gives the edit that takes it back.
#[derive(Debug)]
enum Edit {
    /// Both lists are in [`Segment::order`].
    Marks {
        layer: usize,
        remove: Vec<Segment>,
        add: Vec<Segment>,
        erased: Option<Erased>,
        columns: Option<Vec<String>>,
    },
    /// Inserts the layer, or without one removes it.
    Layer { index: usize, layer: Option<Layer> },
}

/// Where an edit was, so that it can be shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EditLocation {
    pub layer: usize,
    pub segment: Option<(SegmentId, Span)>,
}

#[derive(Debug)]
pub struct Marks {
    layers: Vec<Layer>,
    next_id: u64,
    /// Each step has the location of its edit, as it was before that edit.
    history: History<(Edit, EditLocation)>,
    revision: u64,
    last_edit: String,
}

impl Marks {
    pub fn new(layers: Vec<Layer>) -> Self {
        Self { layers, next_id: FIRST_NEW_ID, history: History::default(), revision: 0, last_edit: String::new() }
    }

    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// Rises with every change.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Puts `new` in the place of `old`, which are segments of that layer in order, marks or not.
    ///
    /// Gives the location of the first of `new`. An edit that changes nothing leaves no step to undo.
    pub fn replace(&mut self, index: usize, old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        self.replace_with_columns(index, old, new, None)
    }

    /// Gives the last edit a name that its rows do not show.
    pub fn name_last_edit(&mut self, name: String) {
        self.last_edit = name;
    }

    /// Does what [`Self::replace`] does, and in the same step gives the layer the `columns` that `new` needs.
    pub fn replace_with_columns(
        &mut self,
        index: usize,
        mut old: Vec<Segment>,
        mut new: Vec<Segment>,
        columns: Option<Vec<String>>,
    ) -> EditLocation {
        let layer = &self.layers[index];
        let key = |segment: &Segment| (segment.id, segment.span);
        let before = EditLocation { layer: index, segment: old.first().map(key) };
        if old == new {
            return before;
        }
        let name = name_of_edit(&old, &new);
        let shape = |segment: &Segment| (segment.span, segment.band_hz);
        let keeps_shapes = old.iter().map(shape).eq(new.iter().map(shape));
        let mut reshaped = old.iter().filter(|segment| !keeps_shapes && layer.is_as_detected(segment)).peekable();
        let erased = reshaped.peek().is_some().then(|| layer.erased.with(reshaped));
        for segment in new.iter_mut().filter(|segment| !segment.id.is_mark()) {
            segment.id = SegmentId::of_mark(self.next_id);
            self.next_id += 1;
        }
        let after = EditLocation { layer: index, segment: new.first().map(key) };
        // A detection that no longer has a verdict or an annotation goes back to following the sliders.
        // A find's one cell is the search's, not the user's.
        let is_blank = |new: &Segment| {
            new.annotation.is_none()
                || (layer.holds_finds()
                    && new.annotation().title().is_empty()
                    && new.annotation().note.is_empty()
                    && new.annotation().fades_secs.is_none())
        };
        new.retain(|new| !(keeps_shapes && new.verdict.is_none() && is_blank(new) && layer.is_as_detected(new)));
        new.sort_by(Segment::order);
        old.retain(|segment| segment.id.is_mark());
        if !(old.is_empty() && new.is_empty() && erased.is_none()) {
            self.record(Edit::Marks { layer: index, remove: old, add: new, erased, columns }, before, name);
        }
        after
    }

    /// Brings back the detections that were deleted from a layer.
    pub fn restore_erased(&mut self, layer: usize) -> EditLocation {
        let location = EditLocation { layer, segment: None };
        let marks = &self.layers[layer].marks;
        let mut erased = self.layers[layer].erased.clone();
        erased.spans.retain(|span| marks.iter().any(|mark| mark.span.overlaps(*span)));
        erased.boxes.retain(|erased| {
            marks.iter().any(|mark| erased.region(false).share_inside(&mark.region(false)) > RESHAPED_SHARE)
        });
        if erased != self.layers[layer].erased {
            let edit = Edit::Marks { layer, remove: Vec::new(), add: Vec::new(), erased: Some(erased), columns: None };
            self.record(edit, location, "bringing back deleted detections".to_owned());
        }
        location
    }

    pub fn add_layer(&mut self, layer: Layer) -> EditLocation {
        let index = self.layers.len();
        let verb = if layer.table_hash.is_some() { "importing" } else { "adding" };
        let name = if layer.holds_finds() { "the search".to_owned() } else { format!("{verb} {}", layer.name()) };
        self.record(Edit::Layer { index, layer: Some(layer) }, EditLocation { layer: 0, segment: None }, name);
        EditLocation { layer: index, segment: None }
    }

    pub fn remove_layer(&mut self, index: usize) -> EditLocation {
        if self.layers[index].is_added() {
            let name = format!("removing {}", self.layers[index].name());
            self.record(Edit::Layer { index, layer: None }, EditLocation { layer: index, segment: None }, name);
        }
        EditLocation { layer: 0, segment: None }
    }

    /// Notes that the label file of a layer has changed without changing any of its rows. It is no step to undo.
    pub fn set_table_hash(&mut self, layer: usize, hash: String) {
        self.layers[layer].table_hash = Some(hash);
        self.revision += 1;
    }

    /// Adds `rows`, which are in order and have their ids, to the layer of a search that is still running. It is no step
    /// to undo.
    pub fn add_rows(&mut self, layer: usize, rows: &[Segment]) {
        splice_marks(Arc::make_mut(&mut self.layers[layer].marks), &[], rows);
        self.revision += 1;
    }

    /// What the last new edit did, such as `keeping 3 segments`.
    pub fn last_edit(&self) -> &str {
        &self.last_edit
    }

    /// Takes back the last edit, and gives its location. `None` if there is none.
    pub fn undo(&mut self) -> Option<EditLocation> {
        let &(_, before) = self.history.next(false)?;
        self.step(false);
        Some(before)
    }

    /// Makes the last edit that was undone again, and gives its location. `None` if there is none.
    pub fn redo(&mut self) -> Option<EditLocation> {
        let (edit, before) = self.history.next(true)?;
        let location = match edit {
            Edit::Marks { add, .. } => {
                EditLocation { segment: add.first().map(|mark| (mark.id, mark.span)).or(before.segment), ..*before }
            }
            Edit::Layer { index, layer } => EditLocation { layer: layer.as_ref().map_or(0, |_| *index), segment: None },
        };
        self.step(true);
        Some(location)
    }

    fn step(&mut self, is_redo: bool) {
        self.history.step(is_redo, |(edit, before)| (apply(&mut self.layers, edit), before));
        self.revision += 1;
    }

    fn record(&mut self, edit: Edit, before: EditLocation, name: String) {
        self.last_edit = name;
        self.history.record((apply(&mut self.layers, edit), before));
        self.revision += 1;
    }
}

/// What putting `new` in the place of `old` does, such as `keeping 3 segments`.
fn name_of_edit(old: &[Segment], new: &[Segment]) -> String {
    let counted = |count: usize| if count == 1 { "a segment".to_owned() } else { text::count(count, "segment") };
    let have_changed = |differ: fn(&Segment, &Segment) -> bool| old.iter().zip(new).any(|(old, new)| differ(old, new));
    let verdict = new.first().and_then(|segment| segment.verdict);
    // One row may stand for several that the kernel size has joined, and judging it merges them.
    let is_first_verdict = verdict.is_some() && old.iter().all(|segment| segment.verdict.is_none());
    let verb = match (old.len(), new.len()) {
        (0, _) => "adding",
        (count, 0) => return format!("deleting {}", counted(count)),
        _ if is_first_verdict || (old.len() == new.len() && have_changed(|old, new| old.verdict != new.verdict)) => {
            match verdict {
                Some(Verdict::Kept) => "keeping",
                Some(Verdict::Rejected) => "rejecting",
                Some(Verdict::Unsure) => return format!("marking {} as unsure", counted(new.len())),
                None => "clearing the verdict on",
            }
        }
        (1, 2) => return "splitting a segment".to_owned(),
        (count @ 2.., 1) => return format!("merging {}", counted(count)),
        _ if have_changed(|old, new| (old.span, old.band_hz) != (new.span, new.band_hz)) => "reshaping",
        _ if have_changed(|old, new| old.annotation().label != new.annotation().label) => "labelling",
        _ if have_changed(|old, new| old.annotation().fades_secs != new.annotation().fades_secs) => "fading",
        _ if have_changed(|old, new| deleted_blocks(old) < deleted_blocks(new)) => {
            return "deleting a block".to_owned();
        }
        _ if have_changed(|old, new| old.annotation().blocks != new.annotation().blocks) => {
            return "the change to the blocks of the piece".to_owned();
        }
        _ => "editing",
    };
    format!("{verb} {}", counted(new.len()))
}

fn deleted_blocks(segment: &Segment) -> usize {
    segment.annotation().blocks.iter().filter(|block| block.is_deleted).count()
}

/// Makes `edit`, and gives the edit that takes it back.
fn apply(layers: &mut Vec<Layer>, edit: Edit) -> Edit {
    match edit {
        Edit::Layer { index, layer: None } => Edit::Layer { index, layer: Some(layers.remove(index)) },
        Edit::Layer { index, layer: Some(layer) } => {
            layers.insert(index, layer);
            Edit::Layer { index, layer: None }
        }
        Edit::Marks { layer, remove, add, erased, columns } => {
            let edited = &mut layers[layer];
            splice_marks(Arc::make_mut(&mut edited.marks), &remove, &add);
            let erased = erased.map(|erased| mem::replace(&mut edited.erased, erased));
            let columns = columns.map(|columns| mem::replace(&mut edited.columns, columns));
            Edit::Marks { layer, remove: add, add: remove, erased, columns }
        }
    }
}

/// Takes `remove` out of `marks` and puts `add` in. It touches only the stretch that the edit lies in, since one
/// verdict must not cost a pass over 100,000 marks.
fn splice_marks(marks: &mut Vec<Segment>, remove: &[Segment], add: &[Segment]) {
    let ends = || [remove, add].into_iter().flat_map(|list| list.first().into_iter().chain(list.last()));
    let start = ends().map(|end| marks.partition_point(|mark| mark.order(end).is_lt())).min().unwrap_or(0);
    let end = ends().map(|end| marks.partition_point(|mark| mark.order(end).is_le())).max().unwrap_or(0);
    let mut remove = remove.iter().peekable();
    let stays = marks[start..end].iter().filter(|mark| remove.next_if(|gone| gone.id == mark.id).is_none());
    let mut stretch: Vec<Segment> = stays.chain(add).cloned().collect();
    stretch.sort_by(Segment::order);
    marks.splice(start..end, stretch);
}
