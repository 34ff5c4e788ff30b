//! The settings that a curve is computed with.

use super::{Detector, Pixels};
use crate::base::Span;

/// All that a curve depends on besides the analysis. Settings that its detector does not use are left at their
/// defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct CurveParams {
    pub detector: &'static Detector,
    pub(super) decay_db: f64,
    pub(super) pixels: Pixels,
    pub(super) level: Option<u8>,
    /// The width of `novelty`'s checkerboard kernel.
    pub(super) checkerboard_columns: usize,
    /// The curve is blank here, and these times count in none of its statistics.
    pub left_out: Vec<Span>,
}
