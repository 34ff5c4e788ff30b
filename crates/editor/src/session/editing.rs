//! Selecting and editing segments, with the viewport following. Each edit is one step to undo.

use earmark_core::base::{Region, Span, text};
use earmark_core::project::{EditLocation, Marks, Segment, SegmentId, with_track_position_kept};
use earmark_core::recording::Recording;

use super::detector::DetectorState;
use super::screen::{segment_with_band, with_context};
use crate::action::SelectMode;
use crate::review::{Edge, Review, SegmentKey, shortest_secs};
use crate::timeline::Timeline;

/// One nudge moves an edge by about this share of the visible time, and at most that share of the segment.
const NUDGE_SHARE_OF_VIEW: f64 = 0.005;
const NUDGE_SHARE_OF_SEGMENT: f64 = 0.05;
/// Where segments share boundaries, less than this left over beside a new one is dropped.
const SHORTEST_REMAINDER_SECS: f64 = 5.0;
/// Segments that are closer than this share a boundary.
const TOUCHING_SECS: f64 = 0.01;
/// How much is played on each side of a boundary.
const AROUND_BOUNDARY_SECS: f64 = 4.0;
/// A segment that fills less of the visible time than this is too small to study.
const SMALLEST_SHARE_OF_VIEW: f64 = 0.25;

/// A sentence that says why an edit cannot be made.
pub type Refusal = &'static str;

pub struct SegmentEditor<'a> {
    review: &'a mut Review,
    timeline: &'a mut Timeline,
    detector: &'a DetectorState,
}

impl<'a> SegmentEditor<'a> {
    pub(super) fn new(review: &'a mut Review, timeline: &'a mut Timeline, detector: &'a DetectorState) -> Self {
        Self { review, timeline, detector }
    }

    pub fn review(&mut self) -> &mut Review {
        self.review
    }

    fn recording(&self) -> &Recording {
        &self.detector.analysis().recording
    }

    fn segments(&self) -> &[Segment] {
        self.review.segments()
    }

    fn segment(&self, index: usize) -> Segment {
        segment_with_band(self.review, self.detector, index)
    }

    /// Selects a segment and brings it into view.
    pub fn select(&mut self, index: usize, mode: SelectMode) {
        self.review.select(Some(index), mode);
        self.timeline.set_cursor(None);
        let span = self.segments()[index].span;
        let view = self.timeline.viewport().span();
        let is_hard_to_see =
            span.length_secs() < SMALLEST_SHARE_OF_VIEW * view.length_secs() || span.within(view) != span;
        let closes_in = self.timeline.follows_selection || (self.review.kind().needs_close_view() && is_hard_to_see);
        if closes_in && mode == SelectMode::Only {
            self.timeline.show(with_context(self.detector, span));
        } else {
            self.timeline.reveal(span);
        }
    }

    /// Selects a stretch of time or a box, in place of any segments.
    pub fn select_time(&mut self, region: Region) {
        self.review.select(None, SelectMode::Only);
        let span = region.span.within(self.recording().span());
        self.timeline.set_time_selection((span.length_secs() > 0.0).then_some(Region { span, ..region }));
    }

    /// Selects the segment that `key` stands for after an edit. Gives false if it is gone.
    pub fn select_again(&mut self, key: Option<SegmentKey>) -> bool {
        let Some(index) = key.and_then(|key| self.review.find(key)) else { return false };
        self.select(index, SelectMode::Only);
        true
    }

    /// The listed segment after all that are selected.
    pub fn next_after_selection(&self) -> Option<SegmentKey> {
        let segment = &self.segments()[self.review.selection().following(self.review.list())?];
        Some((segment.id, segment.span))
    }

    /// The listed segment to go on to after a verdict. A search's examples are listed after its finds, and are passed over.
    pub fn next_to_judge(&self) -> Option<SegmentKey> {
        let index = self.review.selection().following(self.review.list())?;
        let is_example = self.review.list().query().sort.follows_verdicts()
            && self.segments()[index].verdict.is_some()
            && self.review.learnt_score(index).is_none();
        self.next_after_selection().filter(|_| !is_example)
    }

    /// The index of the listed segment `steps` from the selection, or else from the cursor or the viewport's edge.
    pub fn neighbour(&self, steps: isize) -> Option<usize> {
        let view = self.timeline.viewport().span();
        let selection = self.review.selection();
        let from_secs = selection.last_key().map(|(_, span)| span.middle_secs()).or(self.timeline.cursor_secs());
        let from_secs = from_secs.unwrap_or(if steps > 0 { view.start_secs } else { view.end_secs });
        selection.neighbour(steps, from_secs, self.segments(), self.review.list())
    }

    /// Puts the cursor at `secs`, and selects the segment there if the current one is not.
    pub fn put_cursor(&mut self, secs: f64) {
        let is_within_current = self.review.selected().is_some_and(|segment| segment.span.contains(secs));
        let index = if is_within_current { self.review.selection().current() } else { self.review.index_at(secs) };
        self.review.select(index, SelectMode::Only);
        self.timeline.set_cursor(Some(secs));
    }

    /// Selects the segment of the next or the previous boundary, closes in on that boundary, and gives the span to play.
    pub fn visit_boundary(&mut self, is_forward: bool) -> Option<Span> {
        // Boundaries are counted two to a segment, its start first.
        let edge_of = |boundary: usize| if boundary.is_multiple_of(2) { Edge::Start } else { Edge::End };
        let segments = self.segments();
        let secs = |boundary: usize| edge_of(boundary).secs_in(segments[boundary / 2].span);
        let selection = self.review.selection();
        let current_start = selection.current().map(|index| 2 * index);
        let visited =
            current_start.zip(selection.visited_edge()).map(|(start, edge)| start + usize::from(edge == Edge::End));
        let is_another =
            |&boundary: &usize| visited.is_none_or(|last| (secs(boundary) - secs(last)).abs() > TOUCHING_SECS);
        let boundary = if is_forward {
            (visited.or(current_start).unwrap_or(0)..2 * segments.len()).find(is_another)?
        } else {
            (0..visited.or(current_start.map(|start| start + 2)).unwrap_or(2 * segments.len())).rfind(is_another)?
        };
        let around = self.recording().padded(Span::new(secs(boundary), secs(boundary)), [AROUND_BOUNDARY_SECS; 2]);
        self.select(boundary / 2, SelectMode::Only);
        self.review.note_visited_edge(edge_of(boundary));
        self.timeline.show(around.padded(3.0 * AROUND_BOUNDARY_SECS));
        Some(around)
    }

    /// Changes the segments with these indices one for one. The selection stays.
    pub fn rewrite(&mut self, indices: &[usize], change: impl Fn(Segment) -> Segment) {
        let old = self.stored_forms(indices);
        let new = old.iter().map(|segment| self.to_store(change(segment.clone()), &old)).collect();
        self.review.replace_in_place(indices, old, new);
    }

    pub fn rewrite_selected(&mut self, change: impl Fn(Segment) -> Segment) {
        self.rewrite(&self.review.selection().indices(), change);
    }

    /// Puts `new` in the place of one segment. A boundary that two segments share moves for both.
    pub fn reshape(&mut self, index: usize, new: Segment) {
        let new = Segment { id: self.segments()[index].id, ..new };
        let changed = self.with_neighbours_moved(index, new);
        let indices = Vec::from_iter(changed.iter().map(|(index, _)| *index));
        let current = self.review.selection().current();
        self.rewrite(&indices, |old| {
            changed.iter().map(|(_, new)| new).find(|new| new.id == old.id).cloned().unwrap_or(old)
        });
        if changed.len() > 1 {
            let current = current.filter(|&index| index < self.segments().len());
            self.review.select(current, SelectMode::Only);
        }
    }

    /// Segment `index` as `new`, and any neighbours that share a boundary with it moved along, each with its index.
    fn with_neighbours_moved(&self, index: usize, new: Segment) -> Vec<(usize, Segment)> {
        if !self.review.kind().shares_boundaries() {
            return vec![(index, new)];
        }
        let old = self.segments()[index].span;
        let span = new.span;
        let neighbour = |index: usize| (index < self.segments().len()).then(|| (index, self.segment(index)));
        let mut before = index.checked_sub(1).and_then(neighbour).filter(|(_, before)| {
            before.span.end_secs > old.start_secs.min(span.start_secs) - TOUCHING_SECS
                && before.span.start_secs < span.start_secs
                && span.start_secs != old.start_secs
        });
        let mut after = neighbour(index + 1).filter(|(_, after)| {
            after.span.start_secs < old.end_secs.max(span.end_secs) + TOUCHING_SECS
                && after.span.end_secs > span.end_secs
                && span.end_secs != old.end_secs
        });
        if let Some((_, before)) = &mut before {
            before.span.end_secs = span.start_secs;
        }
        if let Some((_, after)) = &mut after {
            after.span.start_secs = span.end_secs;
        }
        before.into_iter().chain([(index, new)]).chain(after).collect()
    }

    /// Makes any change to the marks. The selection and the viewport go to where it was made.
    pub fn change_marks(&mut self, change: impl FnOnce(&mut Marks) -> EditLocation) {
        let location = self.review.change_marks(change);
        self.show_edit(location);
    }

    /// Takes back the last edit to the marks, or with `is_redo` makes it again.
    pub fn undo_edit(&mut self, is_redo: bool) {
        if let Some(location) = self.review.undo_edit(is_redo) {
            self.show_edit(location);
        }
    }

    fn show_edit(&mut self, location: EditLocation) {
        self.timeline.set_cursor(None);
        if let Some((_, span)) = location.segment {
            self.timeline.reveal(span);
        }
    }

    fn replace(&mut self, indices: &[usize], new: Vec<Segment>) {
        let old = self.stored_forms(indices);
        let new = new.into_iter().map(|new| self.to_store(new, &old)).collect();
        let location = self.review.replace(old, new);
        self.show_edit(location);
    }

    fn stored_forms(&self, indices: &[usize]) -> Vec<Segment> {
        indices.iter().map(|&index| self.untitled(self.segment(index))).collect()
    }

    fn to_store(&self, new: Segment, old: &[Segment]) -> Segment {
        with_track_position_kept(self.untitled(new), old, &self.review.layer().columns)
    }

    /// A title from a list belongs to a position in the order, and must not be stored with the segment.
    fn untitled(&self, segment: Segment) -> Segment {
        if self.review.marked().automatic().titles.is_empty() { segment } else { segment.with_label("") }
    }

    /// Moves an edge of the current segment or the time selection by a small step, earlier for a negative `direction` and later for a positive.
    pub fn nudge(&mut self, edge: Edge, direction: f64) {
        let current = self.review.selection().current();
        let time_selection = self.timeline.time_selection();
        let Some(span) = current.map(|index| self.segments()[index].span).or(time_selection.map(|region| region.span))
        else {
            return;
        };
        let of_view_secs = NUDGE_SHARE_OF_VIEW * self.timeline.viewport().span().length_secs();
        let of_segment_secs = Some(NUDGE_SHARE_OF_SEGMENT * span.length_secs()).filter(|&secs| secs > 0.0);
        // A power of ten stays the same from one nudge to the next, so that one back undoes one forward.
        let step_secs = 10f64.powf(of_segment_secs.unwrap_or(of_view_secs).min(of_view_secs).log10().round());
        let secs = edge.secs_in(span) + direction * step_secs.max(shortest_secs(self.recording()) / 2.0);
        let span = edge.moved(span, secs, self.recording());
        match current {
            Some(index) => self.reshape(index, Segment { span, ..self.segment(index) }),
            None => self.timeline.set_time_selection(time_selection.map(|region| Region { span, ..region })),
        }
    }

    /// Splits the current segment at the cursor, or else at the playhead, or else in the middle.
    pub fn split(&mut self, playhead_secs: Option<f64>) -> Result<(), Refusal> {
        let Some(index) = self.review.selection().current() else { return Ok(()) };
        let segment = self.segment(index);
        if segment.verdict.is_none() && self.review.marked().row_settings().kernel_secs > 0.0 {
            return Err("The kernel size would join the halves again. Give it a verdict first.");
        }
        let inner = segment.span.padded(-shortest_secs(self.recording()));
        let candidates = [self.timeline.cursor_secs(), playhead_secs, Some(segment.span.middle_secs())];
        let secs =
            candidates.into_iter().flatten().find(|&secs| inner.contains(secs)).ok_or("It is too short to split.")?;
        let [first, mut second] = segment.split_at(secs);
        // Where segments share boundaries, the second half is another one, as the second half of a song is another song.
        if self.review.kind().shares_boundaries() {
            second.annotation = None;
        }
        self.replace(&[index], vec![first, second]);
        Ok(())
    }

    /// Splits the current segment into a lower and an upper part, where the cursor was put or else in the middle.
    pub fn split_band(&mut self) -> Result<(), Refusal> {
        let Some(index) = self.review.selection().current() else { return Ok(()) };
        let segment = self.segment(index);
        let [Some(low_hz), Some(high_hz)] = segment.band_hz else {
            return Err("It has no band. Give it one with Enter.");
        };
        let pointed_hz = self.timeline.cursor_hz().filter(|&hz| low_hz < hz && hz < high_hz);
        let middle_hz = if low_hz > 0.0 { (low_hz * high_hz).sqrt() } else { high_hz / 2.0 };
        self.replace(&[index], segment.split_band_at(pointed_hz.unwrap_or(middle_hz).round()).into());
        Ok(())
    }

    /// Merges all selected segments. One alone is merged with the next listed in time, or first with one of its label that
    /// it touches. A box passes over those that lie at other frequencies.
    pub fn merge(&mut self) -> Result<(), Refusal> {
        let mut indices = self.review.selection().indices();
        if let [only] = indices[..] {
            let segments = self.segments();
            let first = &segments[only];
            let is_in_band =
                |index: usize| !first.is_box || first.region(true).shares_band_with(&segments[index].region(true));
            let mut later = (only + 1..segments.len())
                .filter(|&index| self.review.list().position_of(index).is_some() && is_in_band(index));
            let mut touching =
                later.clone().take_while(|&index| segments[index].span.start_secs <= first.span.end_secs + 1e-6);
            let alike = touching.find(|&index| segments[index].annotation().label == first.annotation().label);
            indices.push(alike.or_else(|| later.next()).ok_or("There is no later segment to merge it with.")?);
        }
        let parts = Vec::from_iter(indices.iter().map(|&index| self.segment(index)));
        let Some(merged) = parts.iter().cloned().reduce(|all, next| all.merged_with(&next)) else { return Ok(()) };
        if let Some(refusal) = self.review.kind().merge_refusal(&parts, &merged, &self.review.layer().columns) {
            return Err(refusal);
        }
        let inner = merged.span.padded(-1e-6);
        if self.recording().breaks_secs().iter().any(|&secs| inner.contains(secs)) {
            return Err("A break in the recording lies between them.");
        }
        self.replace(&indices, vec![merged]);
        Ok(())
    }

    /// Deletes the selected segments, and selects the next.
    pub fn delete(&mut self) {
        let next = self.next_after_selection();
        let indices = self.review.selection().indices();
        let old = self.stored_forms(&indices);

        self.review.replace(old, Vec::new());
        self.timeline.set_cursor(None);
        self.select_again(next);
    }

    /// Adds a segment, cut short at any break. Where segments share boundaries, those under it give way.
    pub fn add(&mut self, added: Segment) {
        let span = added.span.within(self.recording().unbroken_span_at(added.span.middle_secs()));
        if !self.review.kind().shares_boundaries() {
            return self.replace(&[], vec![Segment { span, ..added }]);
        }
        let under =
            Vec::from_iter((0..self.segments().len()).filter(|&index| self.segments()[index].span.overlaps(span)));
        let remainders = |&index: &usize| {
            let old = self.segment(index);
            let spans =
                old.span.without([span]).into_iter().filter(|rest| rest.length_secs() >= SHORTEST_REMAINDER_SECS);
            spans.map(move |span| Segment { id: SegmentId::NEW, span, ..old.clone() })
        };
        let new = [Segment { span, band_hz: [None; 2], ..added }]
            .into_iter()
            .chain(under.iter().flat_map(remainders))
            .collect();
        self.replace(&under, new);
    }

    /// Adds segments that each lie between two breaks, as one step.
    pub fn add_all(&mut self, mut added: Vec<Segment>) -> Result<(), Refusal> {
        match added.len() {
            1 => self.add(added.remove(0)),
            _ if self.review.kind().shares_boundaries() => return Err("The selection reaches over a break."),
            _ => self.replace(&[], added),
        }
        Ok(())
    }

    /// Adds a segment of a round length that is easy to see, at the playhead, the cursor or the viewport's middle.
    pub fn add_here(&mut self, playhead_secs: Option<f64>) {
        let view = self.timeline.viewport().span();
        let secs = playhead_secs.or(self.timeline.cursor_secs()).unwrap_or(view.middle_secs());
        let length_secs = text::rounded(view.length_secs() / 20.0, 1).min(2.0);
        let start_secs = secs.min(self.recording().unbroken_span_at(secs).end_secs - length_secs);
        self.add(Segment::new(Span::new(start_secs, start_secs + length_secs)));
    }
}
