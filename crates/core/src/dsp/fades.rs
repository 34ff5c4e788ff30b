//! The fades of a clip, as they are drawn, played and exported.

use std::f64::consts::PI;

/// A raised-cosine fade at each end. Positions and lengths are in any one unit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fades {
    /// The lengths of the fade-in and the fade-out.
    pub lengths: [f64; 2],
}

impl Fades {
    /// Fades that would overlap in a clip of `clip_length` are shortened in proportion.
    pub fn fitted(lengths: [f64; 2], clip_length: f64) -> Self {
        let scale = (clip_length / (lengths[0] + lengths[1])).min(1.0);
        Self { lengths: lengths.map(|length| length * scale) }
    }

    /// The gain so far from the clip's start and from its end.
    pub fn gain(self, from_ends: [f64; 2]) -> f64 {
        let gain = |end: usize| {
            if from_ends[end] < self.lengths[end] {
                0.5 - 0.5 * (PI * from_ends[end].max(0.0) / self.lengths[end]).cos()
            } else {
                1.0
            }
        };
        gain(0).min(gain(1))
    }
}
