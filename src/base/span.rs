/// A stretch of a recording's timeline. The end is not part of it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    pub start_secs: f64,
    pub end_secs: f64,
}

impl Span {
    pub const fn new(start_secs: f64, end_secs: f64) -> Self {
        Self { start_secs, end_secs }
    }

    pub fn length_secs(self) -> f64 {
        self.end_secs - self.start_secs
    }

    pub fn middle_secs(self) -> f64 {
        f64::midpoint(self.start_secs, self.end_secs)
    }

    pub fn contains(self, secs: f64) -> bool {
        self.start_secs <= secs && secs < self.end_secs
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

    /// The part inside `bounds`; empty, at the nearer bound, if there is none.
    pub fn within(self, bounds: Self) -> Self {
        let inside = |secs: f64| secs.clamp(bounds.start_secs, bounds.end_secs);
        Self::new(inside(self.start_secs), inside(self.end_secs))
    }
}
