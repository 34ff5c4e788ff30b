//! Times and segments as a project file and the catalogue hold them.
//!
//! A change to these types raises `VERSION` in `saving/format.rs` and in `catalogue/database.rs`.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Annotation, Segment, Verdict};
use crate::base::Span;
use crate::sounds::BlockEdit;

/// A span in seconds from the start of one of the project's files, so that it stays true when other files come and go.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Place {
    pub file: usize,
    pub start: f64,
    pub end: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSegment {
    pub file: usize,
    pub start: f64,
    pub end: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<Verdict>,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub note: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strength: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub low_hz: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub high_hz: Option<f32>,
    #[serde(default, rename = "box", skip_serializing_if = "std::ops::Not::not")]
    pub is_box: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cells: Option<Arc<[String]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fades: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<BlockEdit>,
    /// Whether it runs over several files. Each of those has the whole of it, which starts before 0 or ends after the file.
    #[serde(default, rename = "part", skip_serializing_if = "std::ops::Not::not")]
    pub is_part: bool,
}

impl StoredSegment {
    pub fn at(Place { file, start, end }: Place) -> Self {
        Self { file, start, end, ..Self::default() }
    }

    pub fn of(segment: &Segment, Place { file, start, end }: Place) -> Self {
        let Segment { verdict, strength, band_hz: [low_hz, high_hz], is_box, .. } = *segment;
        let Annotation { label, name, note, cells, fades_secs: fades, blocks } = segment.annotation().clone();
        Self {
            file,
            start,
            end,
            verdict,
            label,
            name,
            note,
            strength,
            low_hz,
            high_hz,
            is_box,
            cells,
            fades,
            blocks,
            is_part: false,
        }
    }

    /// The segment, without an id. `span` is its place on the timeline.
    pub fn into_segment(self, span: Span) -> Segment {
        let Self { verdict, label, name, note, strength, low_hz, high_hz, is_box, cells, fades, blocks, .. } = self;
        let fades_secs = fades.map(|fades| fades.map(|secs| secs.max(0.0)));
        Segment { band_hz: [low_hz, high_hz], is_box, strength, verdict, ..Segment::new(span) }
            .with_annotation(Annotation { label, name, note, cells, fades_secs, blocks })
    }

    /// The segment in a file of `secs` seconds that is opened on its own.
    pub fn into_segment_within(self, secs: f64) -> Segment {
        let [start, end] = if self.is_part { self.within(secs) } else { [self.start, self.end] };
        self.into_segment(Span::new(start, end))
    }

    /// Its start and end, as far as they lie in a file of `secs` seconds. One that starts after that has no length.
    pub fn within(&self, secs: f64) -> [f64; 2] {
        [self.start.max(0.0), self.end.min(secs.max(self.start))]
    }

    /// Whether the two share any time, and as boxes any frequency too.
    pub fn overlaps(&self, other: &Self) -> bool {
        let is_under =
            |a: &Self, b: &Self| a.is_box && b.is_box && a.high_hz.zip(b.low_hz).is_some_and(|(high, low)| high <= low);
        self.start < other.end && other.start < self.end && !is_under(self, other) && !is_under(other, self)
    }

    /// Whether all but their times is the same.
    pub fn says_the_same(&self, other: &Self) -> bool {
        // With no `..`, a new field must be compared here.
        let Self {
            file: _,
            start: _,
            end: _,
            is_part: _,
            verdict,
            label,
            name,
            note,
            strength,
            low_hz,
            high_hz,
            is_box,
            cells,
            fades,
            blocks,
        } = self;
        (verdict, label, name, note, strength)
            == (&other.verdict, &other.label, &other.name, &other.note, &other.strength)
            && (low_hz, high_hz, is_box) == (&other.low_hz, &other.high_hz, &other.is_box)
            && (cells, fades, blocks) == (&other.cells, &other.fades, &other.blocks)
    }

    /// Whether it has nothing but what a classifier's table gives a row.
    pub fn is_as_imported(&self) -> bool {
        self.verdict.is_none()
            && self.name.is_empty()
            && self.note.is_empty()
            && self.fades.is_none()
            && self.blocks.is_empty()
    }

    /// Gives it the times and frequencies that its frames have at `factor` times the rate.
    pub fn speed_up(&mut self, factor: f64) {
        self.start /= factor;
        self.end /= factor;
        self.low_hz = self.low_hz.map(|hz| hz * factor as f32);
        self.high_hz = self.high_hz.map(|hz| hz * factor as f32);
        self.fades = self.fades.map(|fades| fades.map(|secs| secs / factor));
    }

    /// Puts each cell into the column that `indices` has for it.
    pub fn move_cells(&mut self, indices: &[usize]) {
        self.cells = Annotation { cells: self.cells.take(), ..Annotation::default() }.with_cells_moved(indices).cells;
    }

    pub fn place(&self) -> Place {
        Place { file: self.file, start: self.start, end: self.end }
    }
}
