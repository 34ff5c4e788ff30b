//! Edits to a review's marks, each recorded as one step to undo.

use std::collections::HashSet;
use std::sync::Arc;

use earmark_core::project::{EditLocation, Marks, Originals, PerLabel, Segment, SegmentId};

use super::Review;
use super::ranking::key_of;

impl Review {
    /// Replaces segments one for one, as one step to undo. The selection stays.
    pub fn replace_in_place(&mut self, indices: &[usize], old: Vec<Segment>, new: Vec<Segment>) {
        let selected = self.selection.indices();
        let count_before = self.segments().len();

        let old_ids = Vec::from_iter(selected.iter().map(|&index| self.segments()[index].id));
        let is_whole = |old: &Segment| old.id.is_mark() && !self.joined_parts.contains_key(&old.id);
        // What the sliders leave depends on the labels, and on which rows have no verdict.
        let suits_sliders =
            |old: &Segment, new: &Segment| new.verdict.is_some() && old.annotation().label == new.annotation().label;
        let stays_put = self.layer().is_imported()
            && old.iter().zip(&new).all(|(old, new)| {
                old.span == new.span && is_whole(old) && (self.row_settings().shows_all() || suits_sliders(old, new))
            });
        if stays_put {
            old.iter().zip(&new).for_each(|(old, new)| self.stats.change(old, new));
            if !self.shows_only_marks() {
                let shown = Arc::make_mut(&mut self.merged);
                indices.iter().zip(&new).for_each(|(&index, new)| shown[index] = new.clone());
            }
        }
        let location = self.replace_marks(old, new);
        if indices.first().is_some_and(|&first| self.selection.current() == Some(first)) {
            self.selection.aim_at(location.segment);
        }
        if stays_put {
            self.follow_segments()
        } else {
            self.refresh()
        }
        if selected.len() < 2 {
            return;
        }
        if !stays_put && !self.row_settings().shows_all() {
            // The sliders may now leave other rows, even as many as before.
            let ids: HashSet<SegmentId> = old_ids.into_iter().collect();
            let still_shown =
                Vec::from_iter((0..self.segments().len()).filter(|&index| ids.contains(&self.segments()[index].id)));
            self.select_many(&still_shown);
        } else if self.segments().len() == count_before {
            self.selection.set_indices(&selected, count_before);
        }
    }

    /// Puts `new` in the place of `old`, which are on show and in order, as one step to undo. Selects the first of `new`.
    pub fn replace(&mut self, old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        let location = self.replace_marks(old, new);
        self.go_to(location);
        location
    }

    /// An edit to a joined row is made to all its parts, which become one.
    fn replace_marks(&mut self, mut old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        let (new, columns) = self.with_originals_noted(&old, new);
        if old != new && !self.joined_parts.is_empty() {
            let parts = |row: Segment| match self.joined_parts.get(&row.id) {
                Some(parts) => parts.iter().map(|&index| self.layer().marks[index].clone()).collect(),
                None => vec![row],
            };
            old = old.into_iter().flat_map(parts).collect();
            old.sort_by(Segment::order);
        }
        if let Some(first) = old.first() {
            let layer = &self.marks.layers()[self.layer];
            let new_keys = new.iter().map(|new| key_of(new, layer)).filter(|&key| key != SegmentId::NEW);
            self.ranking.follow_edit(key_of(first, layer), new_keys);
        }
        let layer = self.layer;
        self.edit_marks(|marks| marks.replace_with_columns(layer, old, new, columns))
    }

    /// `new` with what each of `old` was imported as, where the edit corrects that, and the columns if they have grown.
    fn with_originals_noted(&self, old: &[Segment], new: Vec<Segment>) -> (Vec<Segment>, Option<Vec<String>>) {
        let layer = self.layer();
        if !layer.is_imported() || old.len() != new.len() {
            return (new, None);
        }
        let per_label = self.row_settings().per_label;
        let mut columns = layer.columns.clone();
        let noted = |(old, mut new): (&Segment, Segment)| {
            // A first label corrects nothing, but it would still move the row out of a sample.
            if !old.annotation().label.is_empty() || per_label != PerLabel::All {
                new = Originals::with_label_noted(old, new, &mut columns);
            }
            if matches!(per_label, PerLabel::Random { .. }) {
                new = Originals::with_start_noted(old, new, &self.recording, &mut columns);
            }
            new
        };
        let new = old.iter().zip(new).map(noted).collect();
        (new, Some(columns).filter(|columns| *columns != layer.columns))
    }

    /// Makes a new edit, and records it if it changed anything.
    fn edit_marks<T>(&mut self, edit: impl FnOnce(&mut Marks) -> T) -> T {
        let revision = self.marks.revision();
        let outcome = edit(&mut self.marks);
        if self.marks.revision() != revision {
            self.history.record_edit(self.marks.last_edit());
        }
        outcome
    }

    /// Makes any new edit to the marks, and goes to where `change` says that it was made.
    pub fn change_marks(&mut self, change: impl FnOnce(&mut Marks) -> EditLocation) -> EditLocation {
        let location = self.edit_marks(change);
        self.go_to(location);
        location
    }

    /// Carries out an [`UndoStep::Marks`], and goes to where its edit was made.
    pub fn undo_edit(&mut self, is_redo: bool) -> Option<EditLocation> {
        if is_redo { self.marks.redo() } else { self.marks.undo() }.inspect(|&location| self.go_to(location))
    }

    pub fn set_table_hash(&mut self, layer: usize, hash: String) {
        self.marks.set_table_hash(layer, hash);
    }

    pub fn restore_deleted(&mut self) {
        let layer = self.layer;
        self.edit_marks(|marks| marks.restore_erased(layer));
        self.refresh();
    }
}
