//! What a detector is given to measure.

use std::ops::Range;

use super::CurveParams;
use super::background::Background;
use crate::analysis::Levels;
use crate::dsp::bands::BandLayout;

/// Part of one run: a core to measure, and as much margin as the run has on either side.
pub struct Excerpt<'a> {
    pub levels: &'a [Levels],
    pub core: Range<usize>,
    /// Where the levels start, in the recording and in their run.
    pub first_column: usize,
    pub first_in_run: usize,
    /// What the walk's meter gave for the core, if it has one.
    pub metered: &'a [f32],
    pub layout: BandLayout,
    pub background: Background,
    pub method: &'a CurveParams,
}
