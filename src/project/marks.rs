//! What the user has judged. A mark keeps the span that it was given, so no slider ever changes it.

use std::collections::BTreeMap;

use super::{Segment, SegmentId, Verdict};
use crate::audio::{Anchor, Recording};
use crate::base::Span;
use crate::detect::Detection;

/// What sticks out from under a mark is the same sound cut a little wider, unless it is at least
/// this long and longer than the mark.
const SHORTEST_REMAINDER_SECS: f64 = 2.0;

#[derive(Clone, Debug, PartialEq)]
struct Mark {
    start: Anchor,
    length_secs: f64,
    strength: Option<f32>,
    band_hz: [Option<f32>; 2],
    verdict: Verdict,
}

/// Applying it puts `mark` in place, and gives the edit that takes that back.
#[derive(Debug)]
struct Edit {
    id: u64,
    mark: Option<Mark>,
}

#[derive(Debug, Default)]
pub struct Marks {
    marks: BTreeMap<u64, Mark>,
    next_id: u64,
    undone_by: Vec<Edit>,
    redone_by: Vec<Edit>,
}

impl Marks {
    /// Gives a segment a verdict, or with `None` takes its verdict away.
    pub fn judge(&mut self, recording: &Recording, segment: &Segment, verdict: Option<Verdict>) {
        if segment.verdict == verdict {
            return;
        }
        let id = if let SegmentId::Marked(id) = segment.id {
            id
        } else {
            self.next_id += 1;
            self.next_id
        };
        let (start, length_secs) = (recording.anchor_at(segment.span.start_secs), segment.span.length_secs());
        let mark = verdict.map(|verdict| Mark {
            start,
            length_secs,
            strength: segment.strength,
            band_hz: segment.band_hz,
            verdict,
        });
        let inverse = self.apply(Edit { id, mark });
        self.undone_by.push(inverse);
        self.redone_by.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.undone_by.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redone_by.is_empty()
    }

    /// Says where the change was, so that it can be shown.
    pub fn undo(&mut self, recording: &Recording) -> Option<Span> {
        let edit = self.undone_by.pop()?;
        let (inverse, span) = self.replay(edit, recording);
        self.redone_by.push(inverse);
        span
    }

    pub fn redo(&mut self, recording: &Recording) -> Option<Span> {
        let edit = self.redone_by.pop()?;
        let (inverse, span) = self.replay(edit, recording);
        self.undone_by.push(inverse);
        span
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.marks.values().filter(|mark| mark.verdict == verdict).count()
    }

    /// Refills `segments` with the marks and the detections that they do not hide, in order and disjoint.
    ///
    /// Reusing the memory matters: fresh pages for 100,000 segments would cost most of a frame.
    pub fn lay_over(&self, detections: &[Detection], recording: &Recording, segments: &mut Vec<Segment>) {
        let segment = |(&id, mark): (&u64, &Mark)| Segment {
            strength: mark.strength,
            band_hz: mark.band_hz,
            verdict: Some(mark.verdict),
            ..Segment::new(SegmentId::Marked(id), mark.span(recording))
        };
        let mut marked: Vec<_> = self.marks.iter().map(segment).collect();
        marked.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
        segments.clear();
        let mut marked = marked.into_iter().peekable();
        let mut last_mark = None;
        for &Detection { span, strength } in detections {
            // Nearly all are clear of any mark.
            if marked.peek().is_none_or(|mark| mark.span.start_secs >= span.end_secs)
                && last_mark.is_none_or(|mark: Span| mark.end_secs <= span.start_secs)
            {
                segments.push(Detection { span, strength }.into());
                continue;
            }
            let mut add_part_before = |segments: &mut Vec<Segment>, next_mark: Option<Span>| {
                segments
                    .extend(uncovered_part(span, last_mark, next_mark).map(|span| Detection { span, strength }.into()));
                last_mark = next_mark.or(last_mark);
            };
            while let Some(mark) = marked.next_if(|mark| mark.span.start_secs < span.end_secs) {
                add_part_before(segments, Some(mark.span));
                segments.push(mark);
            }
            add_part_before(segments, None);
        }
        segments.extend(marked);
    }

    fn replay(&mut self, edit: Edit, recording: &Recording) -> (Edit, Option<Span>) {
        let span = edit.mark.as_ref().or(self.marks.get(&edit.id)).map(|mark| mark.span(recording));
        (self.apply(edit), span)
    }

    fn apply(&mut self, Edit { id, mark }: Edit) -> Edit {
        let before = match mark {
            Some(mark) => self.marks.insert(id, mark),
            None => self.marks.remove(&id),
        };
        Edit { id, mark: before }
    }
}

impl Mark {
    fn span(&self, recording: &Recording) -> Span {
        let start_secs = recording.secs_at(self.start);
        Span::new(start_secs, start_secs + self.length_secs).within(recording.span())
    }
}

/// The part of `span` between two neighbouring marks, if it is worth showing.
fn uncovered_part(span: Span, before: Option<Span>, after: Option<Span>) -> Option<Span> {
    let start_secs = before.map_or(span.start_secs, |mark| mark.end_secs.max(span.start_secs));
    let end_secs = after.map_or(span.end_secs, |mark| mark.start_secs.min(span.end_secs));
    let cutting = [before, after].into_iter().flatten().filter(|mark| mark.overlaps(span));
    let shortest_secs = cutting.map(|mark| mark.length_secs().max(SHORTEST_REMAINDER_SECS)).fold(0.0, f64::max);
    (end_secs - start_secs > shortest_secs).then_some(Span::new(start_secs, end_secs))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Scene;

    fn detections(spans: &[(f64, f64)]) -> Vec<Detection> {
        spans.iter().map(|&(start, end)| Detection { span: Span::new(start, end), strength: 5.0 }).collect()
    }

    impl Marks {
        fn over(&self, detections: &[Detection], recording: &Recording) -> Vec<Segment> {
            let mut segments = Vec::new();
            self.lay_over(detections, recording, &mut segments);
            segments
        }
    }

    fn shown(marks: &Marks, spans: &[(f64, f64)], recording: &Recording) -> Vec<(f64, f64, Option<Verdict>)> {
        marks
            .over(&detections(spans), recording)
            .iter()
            .map(|segment| (segment.span.start_secs, segment.span.end_secs, segment.verdict))
            .collect()
    }

    #[test]
    fn a_mark_outlasts_any_cut_and_hides_only_its_own_sound() {
        let saved = Scene::silence(8000, 30.0).saved();
        let (recording, mut marks) = (&saved.recording, Marks::default());
        marks.judge(recording, &detections(&[(10.0, 11.0)])[0].into(), Some(Verdict::Kept));
        let kept = (10.0, 11.0, Some(Verdict::Kept));
        assert_eq!(shown(&marks, &[], recording), [kept]);
        assert_eq!(
            shown(&marks, &[(1.0, 2.0), (9.5, 10.2), (10.5, 12.0), (20.0, 21.0)], recording),
            [(1.0, 2.0, None), kept, (20.0, 21.0, None)]
        );
        assert_eq!(shown(&marks, &[(1.0, 21.0)], recording), [(1.0, 10.0, None), kept, (11.0, 21.0, None)]);
    }

    #[test]
    fn undo_and_redo_step_through_every_verdict() {
        let saved = Scene::silence(8000, 30.0).saved();
        let (recording, mut marks, found) = (&saved.recording, Marks::default(), detections(&[(3.0, 4.0)]));
        let verdicts = [None, Some(Verdict::Kept), Some(Verdict::Rejected), None];
        for &verdict in &verdicts[1..] {
            marks.judge(recording, &marks.over(&found, recording)[0], verdict);
        }
        for &verdict in verdicts[..3].iter().rev() {
            assert_eq!(marks.undo(recording), Some(Span::new(3.0, 4.0)));
            assert_eq!(marks.over(&found, recording)[0].verdict, verdict);
        }
        assert_eq!(marks.undo(recording), None);
        marks.redo(recording);
        assert_eq!(marks.count(Verdict::Kept), 1);
    }
}
