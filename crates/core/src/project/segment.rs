//! A segment: a span of the recording, with its verdict and annotation.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use crate::base::{Region, Span, text};
use crate::detect::{Curve, Detection};
use crate::sounds::{BlockEdit, Sound, Thumbnail};

/// A question mark would not do, since people put those in labels.
const UNSURE_MARK: &str = "[unsure]";

/// Tells the segments of one layer apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentId(u64);

impl SegmentId {
    const AUTOMATIC: u64 = 1 << 63;

    /// The id of a segment that is yet to be put in a layer.
    pub const NEW: Self = Self(u64::MAX);

    pub fn of_mark(number: u64) -> Self {
        Self(number)
    }

    /// The id of a detected segment: its start in microseconds, so that it stays the same while a slider leaves the
    /// start alone. Boxes that start together differ in their lowest frequency.
    pub fn automatic(start_secs: f64, low_hz: Option<f32>) -> Self {
        let low_bits = low_hz.map_or(0, |hz| hz as u64 % (1 << 13));
        Self(Self::AUTOMATIC | low_bits << 49 | (start_secs * 1e6 + 0.5) as u64)
    }

    pub fn is_mark(self) -> bool {
        self.0 < Self::AUTOMATIC
    }
}

/// What a listener decided about a segment.
// Project files and label files hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    /// It is wanted, or rightly labelled.
    Kept,
    /// It was heard, and left open.
    Unsure,
    /// It is a false detection.
    Rejected,
}

#[doc(hidden)]
impl Verdict {
    /// The verdict's text in a table, where no verdict is an empty cell.
    pub fn cell(verdict: Option<Self>) -> &'static str {
        verdict.map_or("", Into::into)
    }

    pub const ALL: [Self; 3] = [Self::Kept, Self::Unsure, Self::Rejected];
    pub const ALL_AND_NONE: [Option<Self>; 4] = [Some(Self::Kept), Some(Self::Unsure), Some(Self::Rejected), None];

    pub fn word(verdict: Option<Self>) -> &'static str {
        verdict.map_or("unreviewed", Into::into)
    }

    /// Parses a verdict's name, or the verb on its key, such as `keep`. `Some(None)` is unreviewed.
    pub fn from_word(word: &str) -> Option<Option<Self>> {
        match word.to_lowercase().as_str() {
            "kept" | "keep" => Some(Some(Self::Kept)),
            "unsure" => Some(Some(Self::Unsure)),
            "rejected" | "reject" => Some(Some(Self::Rejected)),
            "unreviewed" | "" => Some(None),
            _ => None,
        }
    }
}

/// A segment's texts, its fades and its blocks. What it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Annotation {
    /// What kind of sound it is; many segments share one.
    pub label: String,
    pub name: String,
    pub note: String,
    /// Its values in its layer's imported columns. Empty ones at the end are left off.
    pub cells: Option<Arc<[String]>>,
    /// The fade-in and the fade-out of its clip, from the ends of the padding. `None` leaves them to the export.
    pub fades_secs: Option<[f64; 2]>,
    /// What the user has changed about its blocks in the piece.
    pub blocks: Vec<BlockEdit>,
}

static NO_ANNOTATION: Annotation = Annotation {
    label: String::new(),
    name: String::new(),
    note: String::new(),
    cells: None,
    fades_secs: None,
    blocks: Vec::new(),
};

impl Annotation {
    /// Two labels, names or notes as one, separated by a semicolon. `second` is left out if `first` lists it already.
    pub fn joined_text(first: &str, second: &str) -> String {
        match (first, second) {
            ("", only) | (only, "") => only.to_owned(),
            _ if first.split("; ").any(|part| part == second) => first.to_owned(),
            _ => format!("{first}; {second}"),
        }
    }

    pub fn cells(&self) -> &[String] {
        self.cells.as_deref().unwrap_or_default()
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells().get(column).map_or("", String::as_str)
    }

    pub fn with_cells(self, mut cells: Vec<String>) -> Self {
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Self { cells: (!cells.is_empty()).then(|| cells.into()), ..self }
    }

    /// With each cell in the column that `indices` has for it.
    pub fn with_cells_moved(self, indices: &[usize]) -> Self {
        let mut moved = vec![String::new(); indices.iter().max().map_or(0, |last| last + 1)];
        self.cells().iter().zip(indices).for_each(|(cell, &index)| moved[index].clone_from(cell));
        self.with_cells(moved)
    }

    pub fn with_cell(self, column: usize, cell: String) -> Self {
        let mut cells = self.cells().to_vec();
        cells.resize(cells.len().max(column + 1), String::new());
        cells[column] = cell;
        self.with_cells(cells)
    }

    /// The name and the label as one text, for where there is room for only one.
    pub fn title(&self) -> String {
        match (self.name.as_str(), self.label.as_str()) {
            ("", only) | (only, "") => only.to_owned(),
            (name, label) => format!("{name} ({label})"),
        }
    }
}

/// Adds to `columns` those of `more` that it lacks. Gives the index there of each of `more`, unless those are their own.
pub fn add_columns(more: Vec<String>, columns: &mut Vec<String>) -> Option<Vec<usize>> {
    let mut indices = Vec::new();
    for name in more {
        let known = (0..columns.len()).find(|index| columns[*index] == name && !indices.contains(index));
        indices.push(known.unwrap_or(columns.len()));
        columns.extend(known.is_none().then_some(name));
    }
    Some(indices).filter(|indices| !indices.iter().copied().eq(0..indices.len()))
}

/// A span of the recording that was detected, drawn or imported.
// It is kept to one cache line, since a slider remakes 100,000 of them in a frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    #[doc(hidden)]
    pub id: SegmentId,
    /// The sound's own start and end. Padding is added when it is played or exported.
    pub span: Span,
    /// Lowest and highest frequency; either may be unknown.
    pub band_hz: [Option<f32>; 2],
    /// Whether Earmark found it as a box, so that its band is part of its shape and not only a description.
    #[doc(hidden)]
    pub is_box: bool,
    /// The threshold at which it would no longer be found, or an imported row's score.
    pub strength: Option<f32>,
    /// `None` while it is unreviewed.
    pub verdict: Option<Verdict>,
    #[doc(hidden)]
    pub annotation: Option<Arc<Annotation>>,
}

impl Segment {
    /// What kind of sound it is. Empty if it has no label.
    pub fn label(&self) -> &str {
        &self.annotation().label
    }
}

#[doc(hidden)]
impl Segment {
    /// The segment as a piece plays it. `sound` is what was measured in it.
    pub fn thumbnail(&self, sound: &Sound, padding_secs: [f64; 2], is_imported: bool) -> Thumbnail {
        let annotation = self.annotation();
        let mut thumbnail = Thumbnail::of(sound, padding_secs);
        thumbnail.title = annotation.title();
        thumbnail.band_hz = self.box_band_hz(is_imported);
        thumbnail.fades_secs = annotation.fades_secs;
        thumbnail.edits.clone_from(&annotation.blocks);
        thumbnail
    }

    pub fn new(span: Span) -> Self {
        Self {
            id: SegmentId::NEW,
            span,
            band_hz: [None; 2],
            is_box: false,
            strength: None,
            verdict: None,
            annotation: None,
        }
    }

    pub fn annotation(&self) -> &Annotation {
        self.annotation.as_deref().unwrap_or(&NO_ANNOTATION)
    }

    pub fn with_annotation(self, annotation: Annotation) -> Self {
        Self { annotation: (annotation != NO_ANNOTATION).then(|| Arc::new(annotation)), ..self }
    }

    pub fn with_label(self, label: &str) -> Self {
        let annotation = Annotation { label: label.to_owned(), ..self.annotation().clone() };
        self.with_annotation(annotation)
    }

    /// Its title for a format that has one text and no verdict, where an unsure segment must not pass for a kept one.
    pub fn one_text(&self) -> String {
        let title = self.annotation().title();
        if self.verdict == Some(Verdict::Unsure) {
            format!("{title} {UNSURE_MARK}").trim_start().to_owned()
        } else {
            title
        }
    }

    /// Takes the verdict back out of a label that [`Self::one_text`] wrote.
    pub fn with_doubt_from_label(self) -> Self {
        match self.annotation().label.strip_suffix(UNSURE_MARK).filter(|_| self.verdict.is_none()) {
            Some(label) => Self { verdict: Some(Verdict::Unsure), ..self.clone() }.with_label(label.trim_end()),
            None => self,
        }
    }

    pub fn with_blocks(self, blocks: Vec<BlockEdit>) -> Self {
        let annotation = Annotation { blocks, ..self.annotation().clone() };
        self.with_annotation(annotation)
    }

    /// Fills in a detected segment's frequency range, and rounds its strength. This is done only when the segment is
    /// wanted, since a slider cannot wait for the ranges of all of them.
    pub fn with_band_from(self, curve: &Curve) -> Self {
        if self.id.is_mark() {
            return self;
        }
        let strength = self.strength.map(|strength| ((f64::from(strength) * 100.0).round() / 100.0) as f32);
        let band_hz = if self.is_box { self.band_hz } else { curve.range_hz(self.span).map(Some) };
        Self { band_hz, strength, ..self }
    }

    /// The region that the segment is compared by. Unless it is a box, a detector's band is only a description,
    /// and does not narrow the region.
    pub fn region(&self, is_imported: bool) -> Region {
        Region {
            span: self.span,
            band_hz: if is_imported || self.is_box || self.strength.is_none() { self.band_hz } else { [None; 2] },
        }
    }

    /// Its band, if that is part of its shape. A band from 0 Hz, such as a classifier gives every row, is not.
    pub fn box_band_hz(&self, is_imported: bool) -> Option<[f32; 2]> {
        let [low_hz, high_hz] = self.region(is_imported).band_hz;
        Some([low_hz.filter(|&hz| hz > 0.0)?, high_hz?])
    }

    /// The same, marked as a box if its band is part of its shape, for code that does not know its layer.
    pub fn with_box_marked(self, is_imported: bool) -> Self {
        Self { is_box: self.box_band_hz(is_imported).is_some(), ..self }
    }

    pub fn range_text(&self) -> Option<String> {
        Some(text::range([self.band_hz[0]?, self.band_hz[1]?].map(f64::from)))
    }

    /// The order of a layer: by start, and then as they came.
    pub fn order(&self, other: &Self) -> Ordering {
        self.span.start_secs.total_cmp(&other.span.start_secs).then(self.id.cmp(&other.id))
    }

    /// Splits it in two at `secs`. Both halves keep the verdict and the annotation.
    pub fn split_at(&self, secs: f64) -> [Self; 2] {
        [
            Self { span: Span { end_secs: secs, ..self.span }, ..self.clone() },
            Self { span: Span { start_secs: secs, ..self.span }, ..self.new_copy() },
        ]
    }

    /// Splits it into a lower and an upper part at `hz`. Both keep the verdict and the annotation.
    pub fn split_band_at(&self, hz: f32) -> [Self; 2] {
        [
            Self { band_hz: [self.band_hz[0], Some(hz)], is_box: true, ..self.clone() },
            Self { band_hz: [Some(hz), self.band_hz[1]], is_box: true, ..self.new_copy() },
        ]
    }

    /// A copy that is yet to be put in a layer. It has no edited blocks, which would lie on top of the original's.
    fn new_copy(&self) -> Self {
        Self { id: SegmentId::NEW, ..self.clone() }.with_blocks(Vec::new())
    }

    /// The band that holds both segments' bands. An edge is unknown if either one's is.
    pub(super) fn band_around(&self, other: &Self) -> [Option<f32>; 2] {
        let edge = |side: usize, outer: fn(f32, f32) -> f32| Some(outer(self.band_hz[side]?, other.band_hz[side]?));
        [edge(0, f32::min), edge(1, f32::max)]
    }

    /// A segment that covers both and loses no text. It is unsure if their verdicts disagree, and unreviewed if either
    /// has none.
    pub fn merged_with(self, later: &Self) -> Self {
        let earlier = self.annotation();
        let other = later.annotation();
        // A column of numbers must stay one, so the cells are those of the stronger.
        let cells = if later.strength > self.strength { [other, earlier] } else { [earlier, other] };
        let annotation = Annotation {
            label: Annotation::joined_text(&earlier.label, &other.label),
            name: Annotation::joined_text(&earlier.name, &other.name),
            note: Annotation::joined_text(&earlier.note, &other.note),
            cells: cells.iter().find_map(|annotation| annotation.cells.clone()),
            fades_secs: earlier
                .fades_secs
                .or(other.fades_secs)
                .map(|_| [earlier.fades_secs.unwrap_or_default()[0], other.fades_secs.unwrap_or_default()[1]]),
            blocks: if earlier.blocks.is_empty() { &other.blocks } else { &earlier.blocks }.clone(),
        };

        Self {
            span: self.span.union(later.span),
            band_hz: self.band_around(later),
            is_box: self.is_box || later.is_box,
            strength: if later.strength > self.strength { later.strength } else { self.strength },
            verdict: if self.verdict == later.verdict {
                self.verdict
            } else {
                self.verdict.and(later.verdict).map(|_| Verdict::Unsure)
            },
            ..self.with_annotation(annotation)
        }
    }
}

#[doc(hidden)]
impl From<Region> for Segment {
    fn from(Region { span, band_hz }: Region) -> Self {
        Self { band_hz, ..Self::new(span) }
    }
}

#[doc(hidden)]
impl From<Detection> for Segment {
    fn from(detection: Detection) -> Self {
        let Region { span, band_hz } = detection.region();
        let id = SegmentId::automatic(span.start_secs, band_hz[0]);
        Self { id, band_hz, is_box: detection.band_hz.is_some(), strength: Some(detection.strength), ..Self::new(span) }
    }
}

/// Gives each segment that is not rejected the next of `titles` as its label, unless it has a name of its own.
pub fn apply_titles(segments: &mut [Segment], titles: &[String]) {
    let mut rest = titles.iter().map(String::as_str);
    for segment in segments.iter_mut().filter(|_| !titles.is_empty()) {
        let title = if segment.verdict == Some(Verdict::Rejected) { None } else { rest.next() };
        *segment =
            segment.clone().with_label(title.filter(|_| segment.annotation().name.is_empty()).unwrap_or_default());
    }
}
