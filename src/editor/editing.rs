//! The edits that can be made to segments. Each is one step to undo; one that cannot be made says why.

use super::document::Document;
use super::review::SelectMode;
use crate::base::{Span, text};
use crate::project::{EditLocation, Marks, Mode, Segment, SegmentId, with_place_kept};

/// One nudge moves an edge by about this share of the view, and at most that of the segment.
const NUDGE_SHARE_OF_VIEW: f64 = 0.005;
const NUDGE_SHARE_OF_SEGMENT: f64 = 0.05;

const SHORTEST_REST_OF_SONG_SECS: f64 = 5.0;

pub type Refusal = &'static str;

impl Document {
    /// Changes segments one for one. The selection stays.
    pub fn rewrite(&mut self, indices: &[usize], change: impl Fn(Segment) -> Segment) {
        let (chosen, count, current) =
            (self.review.selection.indices(), self.segments().len(), self.review.selection.current);
        let old: Vec<Segment> = indices.iter().map(|&index| self.untitled(self.segment(index))).collect();
        let new: Vec<Segment> = old.iter().cloned().map(change).map(|new| self.to_store(new, &old)).collect();
        let stays_put = self.review.layer().is_imported()
            && self.review.suggested.is_empty()
            && old.iter().zip(&new).all(|(old, new)| old.span == new.span);
        if stays_put {
            old.iter().zip(&new).for_each(|(old, new)| self.review.census.move_count(old.verdict, new.verdict));
        }
        let touched = self.review.marks.replace(self.review.layer_index(), old, new);
        if current.is_some() && indices.first().copied() == current {
            self.review.selection.last_seen = touched.segment;
        }
        self.study.forget_fit();
        if stays_put {
            self.review.follow_segments();
        } else {
            self.review.refresh(&self.detections);
        }
        if chosen.len() > 1 && self.segments().len() == count {
            self.review.choose(chosen);
        }
    }

    /// Puts `new` in the place of one segment. A boundary that two songs share moves for both.
    pub fn reshape(&mut self, index: usize, new: Segment) {
        let new = Segment { id: self.segments()[index].id, ..new };
        let changed =
            if self.mode == Mode::Songs { self.with_neighbours_moved(index, new) } else { vec![(index, new)] };
        let (indices, current) = (Vec::from_iter(changed.iter().map(|(at, _)| *at)), self.review.selection.current);
        self.rewrite(&indices, |old| {
            changed.iter().map(|(_, new)| new).find(|new| new.id == old.id).cloned().unwrap_or(old)
        });
        if changed.len() > 1 {
            self.review.select(current.filter(|&index| index < self.segments().len()), SelectMode::Only);
        }
    }

    /// Any change to the marks. The view goes to where it was made.
    pub fn change_marks(&mut self, change: impl FnOnce(&mut Marks) -> Option<EditLocation>) {
        let Some(touched) = change(&mut self.review.marks) else { return };
        self.study.forget_fit();
        self.review.go_to(touched, &self.detections);
        self.cursor_secs = None;
        if let Some((_, span)) = touched.segment {
            self.viewport.reveal(span);
        }
    }

    fn replace(&mut self, indices: &[usize], new: Vec<Segment>) {
        let (old, layer): (Vec<Segment>, _) =
            (indices.iter().map(|&index| self.untitled(self.segment(index))).collect(), self.review.layer_index());
        let new = new.into_iter().map(|new| self.to_store(new, &old)).collect();
        self.change_marks(|marks| Some(marks.replace(layer, old, new)));
    }

    fn to_store(&self, new: Segment, old: &[Segment]) -> Segment {
        with_place_kept(self.untitled(new), old, &self.review.layer().columns)
    }

    /// A set list's title belongs to a place in the order, and must not be stored with the song.
    fn untitled(&self, segment: Segment) -> Segment {
        if self.review.titles.is_empty() { segment } else { segment.with_label("") }
    }

    fn shortest_secs(&self) -> f64 {
        1.0 / self.recording().top_hz()
    }

    /// `span` with one edge, 0 for its start, as near to `secs` as the other edge and the recording's breaks allow.
    pub fn with_edge(&self, span: Span, edge: usize, secs: f64) -> Span {
        let bounds = self.recording().padded(span, [f64::MAX / 4.0; 2]).reaching(span);
        let secs = (secs * 1e9).round() / 1e9;
        if edge == 0 {
            Span { start_secs: secs.min(span.end_secs - self.shortest_secs()).max(bounds.start_secs), ..span }
        } else {
            Span { end_secs: secs.max(span.start_secs + self.shortest_secs()).min(bounds.end_secs), ..span }
        }
    }

    pub fn nudge(&mut self, edge: usize, direction: f64) {
        let Some(index) = self.review.selection.current else { return };
        let (span, of_view_secs) =
            (self.segments()[index].span, NUDGE_SHARE_OF_VIEW * self.viewport.span().length_secs());
        let of_segment_secs = Some(NUDGE_SHARE_OF_SEGMENT * span.length_secs()).filter(|&secs| secs > 0.0);
        // A power of ten stays the same from one nudge to the next, so that one back undoes one forward.
        let step_secs = 10f64.powf(of_segment_secs.unwrap_or(of_view_secs).min(of_view_secs).log10().round());
        let secs = [span.start_secs, span.end_secs][edge] + direction * step_secs.max(self.shortest_secs() / 2.0);
        let span = self.with_edge(span, edge, secs);
        self.reshape(index, Segment { span, ..self.segment(index) });
    }

    /// At the clicked point, or else the playhead, or else in the middle.
    pub fn split(&mut self, playhead_secs: Option<f64>) -> Result<(), Refusal> {
        let Some(index) = self.review.selection.current else { return Ok(()) };
        let segment = self.segment(index);
        let inner = segment.span.padded(-self.shortest_secs());
        let places = [self.cursor_secs, playhead_secs, Some(segment.span.middle_secs())];
        let secs =
            places.into_iter().flatten().find(|&secs| inner.contains(secs)).ok_or("It is too short to split.")?;
        let [first, second] = segment.split_at(secs);
        // The second half of a song is another song.
        self.replace(
            &[index],
            vec![first, if self.mode == Mode::Songs { Segment { annotation: None, ..second } } else { second }],
        );
        Ok(())
    }

    /// All that are selected, or one with the next listed in time. One of its label that it touches comes first.
    pub fn merge(&mut self) -> Result<(), Refusal> {
        let mut indices = self.review.selection.indices();
        if let [only] = indices[..] {
            let (segments, own) = (self.segments(), &self.segments()[only]);
            let mut later = (only + 1..segments.len()).filter(|&index| self.review.lineup.place_of(index).is_some());
            let mut touching =
                later.clone().take_while(|&index| segments[index].span.start_secs <= own.span.end_secs + 1e-6);
            let alike = touching.find(|&index| segments[index].annotation().label == own.annotation().label);
            indices.push(alike.or_else(|| later.next()).ok_or("There is no later segment to merge it with.")?);
        }
        let Some(merged) = indices.iter().map(|&index| self.segment(index)).reduce(|all, next| all.merged_with(&next))
        else {
            return Ok(());
        };
        let track_of = |segment: &Segment| self.track_match_of(segment).map(|own| own.reference);
        if indices
            .iter()
            .filter_map(|&index| track_of(&self.segments()[index]))
            .any(|own| Some(own) != track_of(&merged))
        {
            return Err("They are plays of different tracks.");
        }
        let inner = merged.span.padded(-1e-6);
        if self.recording().breaks_secs().iter().any(|&secs| inner.contains(secs)) {
            return Err("A break in the recording lies between them.");
        }
        self.replace(&indices, vec![merged]);
        Ok(())
    }

    /// The selection goes on to the next.
    pub fn delete(&mut self) {
        let (next, view) = (self.next_after_selection(), self.viewport);
        let indices = self.review.selection.indices();
        let ids: Vec<SegmentId> = indices.iter().map(|&index| self.segments()[index].id).collect();
        self.review.suggested.retain(|own| !ids.contains(&own.id));
        self.replace(&indices, Vec::new());
        self.viewport = view;
        self.select_again(next);
    }

    pub fn draw(&mut self, span: Span, band_hz: [Option<f32>; 2]) {
        let span = span.within(self.recording().unbroken_span_at(span.middle_secs()));
        if self.mode != Mode::Songs {
            return self.replace(&[], vec![Segment { band_hz, ..Segment::new(span) }]);
        }
        // Songs do not overlap, so those under the new one give way.
        let under =
            Vec::from_iter((0..self.segments().len()).filter(|&index| self.segments()[index].span.overlaps(span)));
        let rests = |&index: &usize| {
            let old = self.segment(index);
            let spans =
                old.span.without([span]).into_iter().filter(|rest| rest.length_secs() >= SHORTEST_REST_OF_SONG_SECS);
            spans.map(move |span| Segment { id: SegmentId::NEW, span, ..old.clone() })
        };
        let new = [Segment::new(span)].into_iter().chain(under.iter().flat_map(rests)).collect();
        self.replace(&under, new);
    }

    /// A round length that is easy to see, starting at the playhead, the clicked point or the view's middle.
    pub fn add_here(&mut self, playhead_secs: Option<f64>) {
        let view = self.viewport.span();
        let secs = playhead_secs.or(self.cursor_secs).unwrap_or(view.middle_secs());
        let length_secs = text::rounded(view.length_secs() / 20.0, 1).min(2.0);
        let bounds = self.recording().unbroken_span_at(secs);
        let start_secs = secs.min(bounds.end_secs - length_secs);
        self.draw(Span::new(start_secs, start_secs + length_secs), [None; 2]);
    }

    /// In a form that outlives an edit, which an index does not.
    pub fn next_after_selection(&self) -> Option<(SegmentId, Span)> {
        self.review.after_selection().map(|index| (self.segments()[index].id, self.segments()[index].span))
    }

    /// False if it is gone.
    pub fn select_again(&mut self, segment: Option<(SegmentId, Span)>) -> bool {
        let index = segment.and_then(|(id, span)| self.review.find(id, span));
        index.into_iter().for_each(|index| self.select(index, SelectMode::Only));
        index.is_some()
    }

    pub fn select(&mut self, index: usize, how: SelectMode) {
        self.review.select(Some(index), how);
        self.sounds.selects_group = false;
        self.cursor_secs = None;
        let span = self.segments()[index].span;
        // A play's matched points can only be told apart from close by.
        let is_too_narrow =
            self.mode == Mode::Identify && span.length_secs() < 0.25 * self.viewport.span().length_secs();
        let is_cut_off = self.mode == Mode::Identify && span.within(self.viewport.span()) != span;
        if (self.follows_selection || is_too_narrow || is_cut_off) && how == SelectMode::Only {
            self.viewport.show(self.with_context(span));
        } else {
            self.viewport.reveal(span);
        }
    }

    /// The listed segment `steps` from the selection. With none, from the cursor or the view's edge.
    pub fn neighbour(&self, steps: isize) -> Option<usize> {
        let view = self.viewport.span();
        let from_secs = self.review.selection.last_seen.map(|(_, span)| span.middle_secs()).or(self.cursor_secs);
        self.review.neighbour(steps, from_secs.unwrap_or(if steps > 0 { view.start_secs } else { view.end_secs }))
    }
}
