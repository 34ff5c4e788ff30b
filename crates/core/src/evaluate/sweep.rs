//! How many segments there would be at each setting of one slider.

use crate::analysis::Analysis;
use crate::base::{Progress, Result, text};
use crate::detect::{Curve, Cut, DetectorParams, KERNEL, Rule, curve_of};

const STEPS: usize = 64;
/// A sweep of the checkerboard's size has fewer steps, since each size needs a new curve.
const CHECKERBOARD_STEPS: usize = 14;
const MAX_KERNEL_HOPS: f64 = 6000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slider {
    Threshold,
    Kernel,
}

impl Slider {
    /// `steps` values of this slider that are worth trying, evenly spaced on a logarithmic scale.
    pub(super) fn settings(self, curve: &Curve, rule: Rule, steps: usize) -> Vec<f64> {
        let range = curve.params.detector.threshold(rule).range;
        let (low, high) = match self {
            Self::Kernel => (curve.hop_secs, (MAX_KERNEL_HOPS * curve.hop_secs).min(*KERNEL.range.end())),
            Self::Threshold => {
                let last = match rule {
                    Rule::Largest => curve.threshold_from_height(rule, 0.0),
                    _ => 1.1 * f64::from(curve.peak(0..curve.columns(), rule)),
                };
                (*range.start(), last.max(20.0 * range.start()).min(*range.end()))
            }
        };
        let setting = |step: usize| text::rounded(low * (high / low).powf(step as f64 / (steps - 1) as f64), 3);
        let allowed = |setting| match self {
            Self::Threshold => curve.params.detector.allowed_threshold(rule, setting),
            Self::Kernel => setting,
        };
        (0..steps).map(setting).map(allowed).collect()
    }
}

/// Sweeps `slider`, and gives `[setting, number of segments]` for each step. `curve` is the complete curve for
/// `params`.
pub fn sweep_segment_counts(
    slider: Slider,
    analysis: &Analysis,
    curve: &Curve,
    params: &DetectorParams,
    progress: &Progress,
) -> Result<Vec<[f64; 2]>> {
    let remakes_curve = slider == Slider::Kernel && params.detector.has_kernel_in_curve();
    let steps = if remakes_curve { CHECKERBOARD_STEPS } else { STEPS };
    let count_at = |(step, setting): (usize, f64)| {
        let progress = &progress.step(step, steps);
        progress.report(0.0, 1.0)?;
        let detections = match slider {
            Slider::Threshold => Cut { threshold: setting, ..params.cut() }.apply(curve),
            Slider::Kernel if remakes_curve => {
                let curve_params =
                    DetectorParams { kernel_secs: setting, ..params.clone() }.curve_params(&curve.params.left_out);
                params.cut().apply(&curve_of(analysis, &curve_params, progress)?.0)
            }
            Slider::Kernel => Cut { kernel_secs: setting, ..params.cut() }.apply(curve),
        };
        Ok([setting, detections.len() as f64])
    };
    slider.settings(curve, params.rule, steps).into_iter().enumerate().map(count_at).collect()
}
