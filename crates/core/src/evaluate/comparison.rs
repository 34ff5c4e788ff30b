//! Pairs segments one to one with those of a reference, and counts what agrees.

use crate::base::{Parameter, Span};
use crate::project::Segment;

pub const OVERLAP: Parameter = Parameter {
    label: "Overlap",
    unit: "",
    help: "The overlap with a label that counts as a hit: their shared time, divided by their combined time.",
    range: 0.0..=1.0,
    default: 0.3,
};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Comparison {
    /// For each wanted span, whether it is paired with a found one.
    pub is_hit: Vec<bool>,
    /// For each found span, whether it is paired with a wanted one.
    pub is_right: Vec<bool>,
    pub score: Score,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub wanted: usize,
    pub found: usize,
    pub hits: usize,
    /// This and the next two are sums over the hits.
    start_error_secs: f64,
    end_error_secs: f64,
    overlap: f64,
}

/// The labels that a detector could find: those whose middles are not left out.
pub fn spans_counted(labels: &[Segment], left_out: &[Span]) -> Vec<Span> {
    let is_counted = |span: &Span| !left_out.iter().any(|out| out.contains(span.middle_secs()));
    labels.iter().map(|label| label.span).filter(is_counted).collect()
}

/// For each of `spans`, the latest end among it and those before it.
pub(super) fn latest_ends_secs(spans: impl Iterator<Item = Span>) -> Vec<f64> {
    let latest = |end_secs: &mut f64, span: Span| {
        *end_secs = end_secs.max(span.end_secs);
        Some(*end_secs)
    };
    spans.scan(f64::MIN, latest).collect()
}

impl Comparison {
    /// Pairs the spans one to one, the best overlaps first. A point pairs with a span that holds it. `found` must be in
    /// order of start.
    pub fn of(wanted: &[Span], found: &[Span], least_overlap: f64) -> Self {
        // Found spans may overlap, so the search goes by the latest end so far.
        let ends_secs = latest_ends_secs(found.iter().copied());
        let mut pairs = Vec::new();
        for (label, label_span) in wanted.iter().enumerate() {
            let near = ends_secs.partition_point(|&secs| secs < label_span.start_secs)..found.len();
            for segment in near.take_while(|&segment| found[segment].start_secs <= label_span.end_secs) {
                let segment_span = found[segment];
                let overlap = label_span.intersection_over_union(found[segment]);
                let holds_point = label_span.length_secs().min(segment_span.length_secs()) == 0.0
                    && label_span.start_secs <= segment_span.end_secs;
                if holds_point || (overlap > 0.0 && overlap >= least_overlap) {
                    pairs.push((overlap, label, segment));
                }
            }
        }
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut is_hit = vec![false; wanted.len()];
        let mut is_right = vec![false; found.len()];
        let mut score = Score { wanted: wanted.len(), found: found.len(), ..Score::default() };
        for (overlap, label, segment) in pairs {
            if !is_hit[label] && !is_right[segment] {
                is_hit[label] = true;
                is_right[segment] = true;
                score.hits += 1;
                score.start_error_secs += (found[segment].start_secs - wanted[label].start_secs).abs();
                score.end_error_secs += (found[segment].end_secs - wanted[label].end_secs).abs();
                score.overlap += overlap;
            }
        }
        Self { is_hit, is_right, score }
    }
}

/// `part / whole`, or 1 if `whole` is 0: where nothing was claimed, nothing was wrong.
fn share(part: f64, whole: usize) -> f64 {
    if whole == 0 { 1.0 } else { part / whole as f64 }
}

impl Score {
    pub fn misses(self) -> usize {
        self.wanted - self.hits
    }

    pub fn false_alarms(self) -> usize {
        self.found - self.hits
    }

    pub fn precision(self) -> f64 {
        share(self.hits as f64, self.found)
    }

    pub fn recall(self) -> f64 {
        share(self.hits as f64, self.wanted)
    }

    pub fn f1(self) -> f64 {
        share(2.0 * self.hits as f64, self.wanted + self.found)
    }

    /// F1 with each hit counted by how well it overlaps.
    pub(super) fn overlap_f1(self) -> f64 {
        share(2.0 * self.overlap, self.wanted + self.found)
    }

    /// How far a hit's start and end are off on average, if there are hits.
    pub fn errors_secs(self) -> Option<[f64; 2]> {
        (self.hits > 0).then(|| [self.start_error_secs, self.end_error_secs].map(|sum| sum / self.hits as f64))
    }

    /// The score's figures as labels and formatted values. The editor and the command line both show these.
    pub fn rows(self) -> [(&'static str, String); 8] {
        let error =
            |end: usize| self.errors_secs().map_or("–".to_owned(), |errors| crate::base::text::length(errors[end]));
        [
            ("Hits", self.hits.to_string()),
            ("Misses", self.misses().to_string()),
            ("False alarms", self.false_alarms().to_string()),
            ("Precision", format!("{:.2}", self.precision())),
            ("Recall", format!("{:.2}", self.recall())),
            ("F1", format!("{:.2}", self.f1())),
            ("Start error", error(0)),
            ("End error", error(1)),
        ]
    }
}
