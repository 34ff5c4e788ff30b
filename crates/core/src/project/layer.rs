//! The marks on the detected segments, or the rows of one imported file.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{PROPOSED_LABEL, Segment, SegmentId, TrackMatch, Verdict};
use crate::base::Span;
use crate::detect::{Detection, hides};
use crate::find_by_example::{Example, is_same_sound};
use crate::sounds::Mark;

/// The column that says why a segment is a highlight.
pub const REASON: &str = "Reason";

/// What sticks out from under a mark is the same sound cut a little wider, unless it is at least
/// this long and longer than the mark.
const SHORTEST_REMAINDER_SECS: f64 = 2.0;

/// What sticks out from under a song or a play is the next one, unless it is shorter than this.
const SHORTEST_SONG_REMAINDER_SECS: f64 = 15.0;

/// What a layer's segments are. Project files and the catalogue hold these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LayerKind {
    #[default]
    Events,
    Imported,
    /// What a search by example has found, and its examples.
    Finds,
    Songs,
    Plays,
}

impl LayerKind {
    /// The kinds that belong to the Songs and Identify views. A project has at most one layer of each.
    pub const OF_OTHER_VIEWS: [Self; 2] = [Self::Songs, Self::Plays];
}

/// Where a detection was deleted or reshaped, and so must not come back.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Erased {
    /// In order and disjoint.
    pub spans: Vec<Span>,
    /// The boxes as they were detected, with no verdict or annotation, in order of start.
    pub boxes: Vec<Segment>,
}

impl Erased {
    pub fn is_empty(&self) -> bool {
        self.spans.is_empty() && self.boxes.is_empty()
    }

    /// These and `segments`.
    pub fn with<'a>(&self, segments: impl Iterator<Item = &'a Segment>) -> Self {
        let Self { mut spans, mut boxes } = self.clone();
        for segment in segments {
            if segment.is_box {
                boxes.push(Segment { id: SegmentId::NEW, verdict: None, annotation: None, ..segment.clone() });
            } else {
                spans.push(segment.span);
            }
        }
        boxes.sort_by(Segment::order);
        Self { spans: Span::united(spans), boxes }
    }

    /// Whether `mark` was made by reshaping one of these. A box is known by its strength, which reshaping leaves alone.
    fn was_reshaped_into(&self, mark: &Segment) -> bool {
        if mark.is_box {
            return self.boxes.iter().any(|erased| erased.strength == mark.strength && erased.span.overlaps(mark.span));
        }
        let next = self.spans.partition_point(|erased| erased.end_secs <= mark.span.start_secs);
        self.spans.get(next).is_some_and(|erased| erased.overlaps(mark.span))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layer {
    pub kind: LayerKind,
    /// The label file's name if it is imported, or the search's if it holds finds.
    pub imported_from: Option<String>,
    /// A hash of the label file, which tells it from another of the same name.
    pub table_hash: Option<String>,
    pub columns: Vec<String>,
    /// The segments that the user has edited or imported, in [`Segment::order`]. They may overlap. No slider ever
    /// changes one.
    pub marks: Arc<Vec<Segment>>,
    pub erased: Erased,
}

impl Layer {
    pub fn imported(name: String, columns: Vec<String>, marks: Vec<Segment>) -> Self {
        Self {
            kind: LayerKind::Imported,
            imported_from: Some(name),
            columns,
            marks: Arc::new(marks),
            ..Self::default()
        }
    }

    /// The layer of a search called `name`, whose first marks are its `examples`.
    pub fn of_finds(name: String, examples: &[Example]) -> Self {
        let mark = |(number, example): (u64, &Example)| Segment {
            id: SegmentId::of_mark(number),
            verdict: Some(if example.is_kept { Verdict::Kept } else { Verdict::Rejected }),
            ..Segment::from(example.region).with_label(&example.label)
        };
        let mut marks = Vec::from_iter((0..).zip(examples).map(mark));
        marks.sort_by(Segment::order);
        Self { kind: LayerKind::Finds, ..Self::imported(name, vec![PROPOSED_LABEL.to_owned()], marks) }
    }

    pub fn untouched(kind: LayerKind) -> Self {
        Self {
            kind,
            columns: if kind == LayerKind::Plays { TrackMatch::columns() } else { Vec::new() },
            ..Self::default()
        }
    }

    /// A layer with no marks and no columns. Only an imported one and a search go by `name`.
    pub fn called(kind: LayerKind, name: String) -> Self {
        Self {
            kind,
            imported_from: matches!(kind, LayerKind::Imported | LayerKind::Finds).then_some(name),
            ..Self::default()
        }
    }

    pub fn is_imported(&self) -> bool {
        self.kind == LayerKind::Imported
    }

    pub fn holds_finds(&self) -> bool {
        self.kind == LayerKind::Finds
    }

    /// Whether the user has added it, by an import or a search, so that the detector has no part in it.
    pub fn is_added(&self) -> bool {
        self.imported_from.is_some()
    }

    /// Its kept and rejected marks.
    pub fn examples(&self) -> Vec<Example> {
        self.marks.iter().filter_map(|mark| mark.as_example(self.is_imported())).collect()
    }

    /// Those of its `segments` that steer the highlights: all that the user has touched, or judged if they are rows.
    pub fn marks_for_highlights(&self, segments: &[Segment]) -> Vec<Mark> {
        let mark = |segment: &Segment| {
            let is_kept = segment.verdict.filter(|&it| it != Verdict::Unsure).map(|it| it == Verdict::Kept);
            let counts = is_kept.is_some() || (segment.id.is_mark() && !self.is_added());
            counts.then(|| Mark { region: segment.region(self.is_imported()), is_kept })
        };
        segments.iter().filter_map(mark).collect()
    }

    pub fn is_untouched(&self) -> bool {
        self.marks.is_empty() && self.erased.is_empty()
    }

    pub fn name(&self) -> &str {
        self.imported_from.as_deref().unwrap_or("Detected by Earmark")
    }

    /// The name by which the command line and programs ask for it.
    pub fn short_name(&self) -> &str {
        self.imported_from.as_deref().unwrap_or("detected")
    }

    /// Whether `segment` still has the span that the detector gave it.
    pub(super) fn is_as_detected(&self, segment: &Segment) -> bool {
        let is_shaped = segment.strength.is_none()
            || ((segment.id.is_mark() || !segment.is_box) && self.erased.was_reshaped_into(segment));
        !self.is_imported() && !is_shaped
    }

    /// Refills `segments` with the marks and the detections that they do not hide, in order of start.
    ///
    /// Reusing the memory matters: fresh pages for 100,000 segments would cost most of a frame.
    pub fn lay_over(&self, detections: &[Detection], segments: &mut Vec<Segment>) {
        if detections.first().is_some_and(|first| first.band_hz.is_some()) {
            let is_hidden = |cover: &Segment, found: &Segment| {
                hides(
                    &cover.region(false),
                    cover.strength.filter(|_| cover.is_box),
                    &found.region(false),
                    found.strength.unwrap_or_default(),
                )
            };
            return self.lay_over_boxes(detections.iter().map(|&detection| detection.into()), is_hidden, segments);
        }
        let covers =
            Span::united(self.marks.iter().map(|mark| mark.span).chain(self.erased.spans.iter().copied()).collect());
        let mut covers = &covers[..];
        let mut marks = &self.marks[..];
        segments.clear();
        let mut add = |detection: Detection| {
            while let [mark, rest @ ..] = marks
                && mark.span.start_secs <= detection.span.start_secs
            {
                segments.push(mark.clone());
                marks = rest;
            }
            segments.push(detection.into());
        };
        for &Detection { span, strength, .. } in detections {
            while let [passed, rest @ ..] = covers
                && passed.end_secs <= span.start_secs
            {
                covers = rest;
            }
            // Nearly all are clear of any mark.
            if covers.first().is_none_or(|cover| cover.start_secs >= span.end_secs) {
                add(Detection::new(span, strength));
                continue;
            }
            let mut before = None;
            for after in
                covers.iter().copied().take_while(|cover| cover.start_secs < span.end_secs).map(Some).chain([None])
            {
                if let Some(span) = uncovered_part(span, before, after, self.kind) {
                    add(Detection::new(span, strength));
                }
                before = after;
            }
        }
        segments.extend_from_slice(marks);
    }

    /// Refills `segments` with the marks and the `finds` that are not the same sounds. `finds` are in order of start.
    pub fn lay_over_finds(&self, finds: impl Iterator<Item = Segment>, segments: &mut Vec<Segment>) {
        self.lay_over_boxes(finds, |cover, found| is_same_sound(&found.region(true), &cover.region(true)), segments);
    }

    /// Refills `segments` with the marks and those of `boxes`, which are in order of start, that nothing hides.
    /// `is_hidden` takes a mark or what was erased, and a box that overlaps it in time.
    fn lay_over_boxes(
        &self,
        boxes: impl Iterator<Item = Segment>,
        is_hidden: impl Fn(&Segment, &Segment) -> bool,
        segments: &mut Vec<Segment>,
    ) {
        let erased_spans = Vec::from_iter(self.erased.spans.iter().copied().map(Segment::new));
        let mut covers = Vec::from_iter(self.marks.iter().chain(&self.erased.boxes).chain(&erased_spans));
        covers.sort_by(|a, b| a.order(b));
        let mut covers = covers.into_iter().peekable();
        let mut near: Vec<&Segment> = Vec::new();
        segments.clear();
        for found in boxes {
            near.extend(std::iter::from_fn(|| covers.next_if(|cover| cover.span.start_secs < found.span.end_secs)));
            near.retain(|cover| cover.span.end_secs > found.span.start_secs);
            if !near.iter().any(|cover| cover.span.overlaps(found.span) && is_hidden(cover, &found)) {
                segments.push(found);
            }
        }
        segments.extend_from_slice(&self.marks);
        segments.sort_by(Segment::order);
    }
}

/// The part of `span` between two neighbouring marks, if it is worth showing.
fn uncovered_part(span: Span, before: Option<Span>, after: Option<Span>, kind: LayerKind) -> Option<Span> {
    let start_secs = before.map_or(span.start_secs, |mark| mark.end_secs.max(span.start_secs));
    let end_secs = after.map_or(span.end_secs, |mark| mark.start_secs.min(span.end_secs));
    let lengths = [before, after].into_iter().flatten().map(Span::length_secs);
    let shortest_secs = if LayerKind::OF_OTHER_VIEWS.contains(&kind) {
        SHORTEST_SONG_REMAINDER_SECS
    } else {
        lengths.fold(SHORTEST_REMAINDER_SECS, f64::max)
    };
    (end_secs - start_secs > shortest_secs).then_some(Span::new(start_secs, end_secs))
}
