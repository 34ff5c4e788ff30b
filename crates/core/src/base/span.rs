/// A stretch of a recording's timeline. The end is not part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Span {
    /// Seconds from the start of the timeline.
    pub start_secs: f64,
    /// Seconds from the start of the timeline.
    pub end_secs: f64,
}

impl Span {
    /// From its start to its end.
    pub fn length_secs(self) -> f64 {
        self.end_secs - self.start_secs
    }
}

#[doc(hidden)]
impl Span {
    pub const fn new(start_secs: f64, end_secs: f64) -> Self {
        Self { start_secs, end_secs }
    }

    pub fn middle_secs(self) -> f64 {
        f64::midpoint(self.start_secs, self.end_secs)
    }

    pub fn contains(self, secs: f64) -> bool {
        self.start_secs <= secs && secs < self.end_secs
    }

    /// Whether both ends match to within a microsecond.
    pub fn is_about(self, other: Self) -> bool {
        (self.start_secs - other.start_secs).abs().max((self.end_secs - other.end_secs).abs()) < 1e-6
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start_secs < other.end_secs && other.start_secs < self.end_secs
    }

    pub fn shifted(self, secs: f64) -> Self {
        Self::new(self.start_secs + secs, self.end_secs + secs)
    }

    pub fn padded(self, secs: f64) -> Self {
        Self::new(self.start_secs - secs, self.end_secs + secs)
    }

    /// The shortest span that covers both.
    pub fn union(self, other: Self) -> Self {
        Self::new(self.start_secs.min(other.start_secs), self.end_secs.max(other.end_secs))
    }

    /// Its first and last `secs`.
    pub fn ends(self, secs: f64) -> [Self; 2] {
        [Self::new(self.start_secs, self.start_secs + secs), Self::new(self.end_secs - secs, self.end_secs)]
            .map(|end| end.within(self))
    }

    /// Intersection over union: the length that the spans share, over the length of the shortest span that covers both.
    pub fn intersection_over_union(self, other: Self) -> f64 {
        let covered_secs = self.union(other).length_secs();
        if covered_secs > 0.0 { self.within(other).length_secs() / covered_secs } else { 1.0 }
    }

    /// The parts of this span outside `holes`, in order. A hole of no length still splits it.
    pub fn without(self, holes: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut holes: Vec<Self> = holes.into_iter().map(|hole| hole.within(self)).collect();
        holes.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
        let mut parts = Vec::new();
        let mut start_secs = self.start_secs;
        for hole in holes.into_iter().chain([Self::new(self.end_secs, self.end_secs)]) {
            parts.extend((start_secs < hole.start_secs).then_some(Self::new(start_secs, hole.start_secs)));
            start_secs = start_secs.max(hole.end_secs);
        }
        parts
    }

    /// Sorts the spans, and merges those that overlap. Those that only touch stay apart.
    pub fn united(mut spans: Vec<Self>) -> Vec<Self> {
        spans.sort_by(|a, b| a.start_secs.total_cmp(&b.start_secs));
        spans.dedup_by(|later, earlier| {
            let overlaps = later.start_secs < earlier.end_secs;
            if overlaps {
                *earlier = earlier.union(*later);
            }
            overlaps
        });
        spans
    }

    /// The part inside `bounds`; empty, at the nearer bound, if there is none.
    pub fn within(self, bounds: Self) -> Self {
        let inside = |secs: f64| secs.clamp(bounds.start_secs, bounds.end_secs);
        Self::new(inside(self.start_secs), inside(self.end_secs))
    }
}
