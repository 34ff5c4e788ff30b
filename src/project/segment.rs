use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use crate::base::{Span, text};
use crate::detect::{Curve, Detection};
use crate::discover::Region;

/// Tells the segments of one layer apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SegmentId(u64);

impl SegmentId {
    const AUTOMATIC: u64 = 1 << 63;
    const SUGGESTED: u64 = 1 << 62;
    /// Of a segment that is yet to be put in a layer.
    pub const NEW: Self = Self(u64::MAX);

    pub fn of_mark(number: u64) -> Self {
        Self(number)
    }

    /// By its start in microseconds, so that it stays the same while a slider leaves the start alone.
    fn automatic(start_secs: f64) -> Self {
        Self(Self::AUTOMATIC | (start_secs * 1e6 + 0.5) as u64)
    }

    pub fn is_mark(self) -> bool {
        self.0 < Self::AUTOMATIC
    }
}

/// Project files and label files hold these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Verdict {
    Kept,
    Unsure,
    Rejected,
}

impl Verdict {
    /// In a table, where none is an empty cell.
    pub fn cell(verdict: Option<Self>) -> &'static str {
        verdict.map_or("", |_| Self::word(verdict))
    }

    pub const ALL: [Self; 3] = [Self::Kept, Self::Unsure, Self::Rejected];

    pub fn word(verdict: Option<Self>) -> &'static str {
        verdict.map_or("unreviewed", Into::into)
    }

    /// Also takes the word on the key. `Some(None)` is unreviewed.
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

/// A segment's texts. What it lacks is empty.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Annotation {
    /// What kind of sound it is; many segments share one.
    pub label: String,
    pub name: String,
    pub note: String,
    /// Under its layer's imported columns, as far as it has any.
    pub cells: Option<Arc<[String]>>,
}

static NO_WORDS: Annotation =
    Annotation { label: String::new(), name: String::new(), note: String::new(), cells: None };

impl Annotation {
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

    /// For where there is room for one text only.
    pub fn title(&self) -> String {
        match (self.name.as_str(), self.label.as_str()) {
            ("", only) | (only, "") => only.to_owned(),
            (name, label) => format!("{name} ({label})"),
        }
    }
}

/// Kept to one cache line, since a slider remakes 100,000 of them in a frame.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub id: SegmentId,
    /// The sound's own start and end. Padding is added when it is played or exported.
    pub span: Span,
    /// Lowest and highest frequency; either may be unknown.
    pub band_hz: [Option<f32>; 2],
    pub strength: Option<f32>,
    pub verdict: Option<Verdict>,
    pub annotation: Option<Arc<Annotation>>,
}

impl Segment {
    pub fn new(span: Span) -> Self {
        Self { id: SegmentId::NEW, span, band_hz: [None; 2], strength: None, verdict: None, annotation: None }
    }

    pub fn annotation(&self) -> &Annotation {
        self.annotation.as_deref().unwrap_or(&NO_WORDS)
    }

    pub fn with_annotation(self, annotation: Annotation) -> Self {
        Self { annotation: (annotation != NO_WORDS).then(|| Arc::new(annotation)), ..self }
    }

    pub fn with_label(self, label: &str) -> Self {
        let annotation = Annotation { label: label.to_owned(), ..self.annotation().clone() };
        self.with_annotation(annotation)
    }

    /// An automatic segment is finished only when it is wanted: a slider cannot wait for all their ranges.
    pub fn finished_from(self, curve: &Curve) -> Self {
        if self.id.is_mark() || self.is_suggested() {
            return self;
        }
        let strength = self.strength.map(|strength| ((f64::from(strength) * 100.0).round() / 100.0) as f32);
        Self { band_hz: curve.range_hz(self.span).map(Some), strength, ..self }
    }

    /// A place that a search has found. It becomes a mark once something is said of it.
    pub fn suggested(Region { span, band_hz }: Region) -> Self {
        Self {
            id: SegmentId(SegmentId::automatic(span.start_secs).0 | SegmentId::SUGGESTED),
            band_hz,
            ..Self::new(span)
        }
    }

    pub fn is_suggested(&self) -> bool {
        !self.id.is_mark() && self.strength.is_none()
    }

    /// A detector's band is only a description, so it does not narrow what the segment is compared by.
    pub fn place(&self, is_imported: bool) -> Region {
        Region {
            span: self.span,
            band_hz: if is_imported || self.strength.is_none() { self.band_hz } else { [None; 2] },
        }
    }

    pub fn range_text(&self) -> Option<String> {
        Some(text::range([self.band_hz[0]?, self.band_hz[1]?].map(f64::from)))
    }

    /// The order of a layer: by start, and then as they came.
    pub fn order(&self, other: &Self) -> Ordering {
        self.span.start_secs.total_cmp(&other.span.start_secs).then(self.id.cmp(&other.id))
    }

    /// Both halves keep all that was said of the whole.
    pub fn split_at(&self, secs: f64) -> [Self; 2] {
        let half = |id, span| Self { id, span, ..self.clone() };
        [
            half(self.id, Span { end_secs: secs, ..self.span }),
            half(SegmentId::NEW, Span { start_secs: secs, ..self.span }),
        ]
    }

    /// One that covers both and loses no text. Verdicts that disagree leave it unsure, and a part without one unreviewed.
    pub fn merged_with(self, later: &Self) -> Self {
        let (own, other) = (self.annotation(), later.annotation());
        let both = |a: &str, b: &str| match (a, b) {
            ("", only) | (only, "") => only.to_owned(),
            _ if a.split("; ").any(|part| part == b) => a.to_owned(),
            _ => format!("{a}; {b}"),
        };
        // A column of numbers must stay one, so the cells are those of the stronger.
        let cells = if later.strength > self.strength { [other, own] } else { [own, other] };
        let annotation = Annotation {
            label: both(&own.label, &other.label),
            name: both(&own.name, &other.name),
            note: both(&own.note, &other.note),
            cells: cells.iter().find_map(|annotation| annotation.cells.clone()),
        };
        let edge = |side: usize, outer: fn(f32, f32) -> f32| Some(outer(self.band_hz[side]?, later.band_hz[side]?));
        Self {
            span: self.span.reaching(later.span),
            band_hz: [edge(0, f32::min), edge(1, f32::max)],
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

impl From<Detection> for Segment {
    fn from(Detection { span, strength }: Detection) -> Self {
        Self { id: SegmentId::automatic(span.start_secs), strength: Some(strength), ..Self::new(span) }
    }
}

/// Gives each that is not rejected the next title as its label, unless it has a name of its own.
pub fn entitle(segments: &mut [Segment], titles: &[String]) {
    let mut rest = titles.iter().map(String::as_str);
    for segment in segments.iter_mut().filter(|_| !titles.is_empty()) {
        let title = if segment.verdict == Some(Verdict::Rejected) { None } else { rest.next() };
        *segment =
            segment.clone().with_label(title.filter(|_| segment.annotation().name.is_empty()).unwrap_or_default());
    }
}
