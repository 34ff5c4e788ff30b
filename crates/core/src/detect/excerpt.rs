//! What a detector is given to measure.

use std::ops::Range;

use super::CurveParams;
use super::background::Background;
use super::blocks::BLOCK_COLUMNS;
use crate::analysis::Levels;
use crate::dsp::bands::BandLayout;

/// Part of one run: a core to measure, and as much margin as the run has on either side.
pub struct Excerpt<'a> {
    pub levels: &'a [Levels],
    /// The columns to measure, as indices into `levels`.
    pub core: Range<usize>,
    /// The column at which `levels` starts, counted from the start of the recording.
    pub first_column: usize,
    /// The column at which `levels` starts, counted from the start of its run.
    pub first_in_run: usize,
    /// The core's scores, if the detector measures full spectra. Otherwise it is empty.
    pub spectral_scores: &'a [f32],
    pub layout: BandLayout,
    pub hop_secs: f64,
    pub background: Background,
    pub params: &'a CurveParams,
}

impl Excerpt<'_> {
    /// The blocks that hold the core's columns.
    pub fn core_blocks(&self) -> Range<usize> {
        self.core.start / BLOCK_COLUMNS..self.core.end.div_ceil(BLOCK_COLUMNS)
    }
}
