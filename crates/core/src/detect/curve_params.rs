//! The settings that a curve is computed with.

use super::{Detector, OwnValues};
use crate::base::Span;

/// All that a curve depends on besides the analysis. Settings that its detector does not use are left at their
/// defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct CurveParams {
    pub detector: &'static Detector,
    pub(super) own: OwnValues,
    /// The kernel size, for a detector that has it in its curve.
    pub(super) checkerboard_columns: usize,
    /// The curve is blank here, and these times count in none of its statistics.
    pub left_out: Vec<Span>,
}
