//! Finds the threshold, kernel size and band that agree best with a reference or with the user's verdicts.

use super::comparison::latest_ends_secs;
use super::{Comparison, Score, Slider, spans_counted};
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Band, Progress, Result, Span, text};
use crate::detect::{Curve, Detection, DetectorParams, KERNEL, curve_of};
use crate::dsp::statistics::quantile;
use crate::project::Segment;

const THRESHOLD_STEPS: usize = 28;
const KERNEL_STEPS: usize = 18;
const CHECKERBOARD_FACTORS: [f64; 5] = [1.0, 0.25, 0.5, 2.0, 4.0];
/// The factors by which the grid's best threshold and kernel size are varied, to refine them.
const REFINEMENT_FACTORS: [f64; 5] = [0.87, 0.93, 1.0, 1.07, 1.15];
/// The weight of well-placed edges in a result's quality, where F1 weighs 1.
const OVERLAP_WEIGHT: f64 = 0.25;
/// The cost of changing the settings at all. `SLIDER_COST` is added for each factor of e in a slider, and `BAND_COST`
/// for another band. Many settings satisfy a few labels, and the costs keep a tiny gain from moving the settings far.
const CHANGE_COST: f64 = 0.003;
const SLIDER_COST: f64 = 0.004;
const BAND_COST: f64 = 0.015;
/// Verdicts say nothing of most of a recording, so marking more of it costs this for each factor of e.
const GROWTH_COST: f64 = 0.15;
/// A band is this much wider than the sounds in it, at each end.
const BAND_MARGIN: f64 = 1.15;

/// The labels that a fit tries to agree with.
pub struct Goal {
    pub wanted: Vec<Segment>,
    /// When fitting to verdicts, the rejected spans. Each that is still marked is a false alarm, and segments away from
    /// any verdict count neither way. When fitting to a reference this is `None`, and every segment that the reference
    /// lacks is a false alarm.
    pub rejected: Option<Vec<Span>>,
    pub least_overlap: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Fit {
    /// The best settings, which are the starting ones if nothing better was found.
    pub params: DetectorParams,
    pub before: Outcome,
    pub after: Outcome,
    pub problems: ReadProblems,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    pub score: Score,
    /// The number of segments, including those that no verdict covers.
    pub count: usize,
    /// The total length of all the segments.
    pub total_secs: f64,
}

struct Search<'a> {
    goal: &'a Goal,
    wanted: Vec<Span>,
    start: &'a DetectorParams,
    before: Outcome,
    best: (DetectorParams, Outcome),
}

/// Searches for settings that agree with `goal` better than `params` do. `analysis` must have been made with the
/// window, hop and band of `params`.
pub fn fit(
    analysis: &Analysis,
    params: &DetectorParams,
    left_out: &[Span],
    goal: &Goal,
    progress: &Progress,
) -> Result<Fit> {
    let (curve, problems) = curve_of(analysis, &params.curve_params(left_out), &progress.part(0.0..0.15))?;
    let mut search = Search {
        goal,
        wanted: spans_counted(&goal.wanted, left_out),
        start: params,
        before: Outcome::default(),
        best: (params.clone(), Outcome::default()),
    };
    search.before = search.outcome(&params.cut().apply(&curve));
    search.best.1 = search.before;
    let factors = if params.detector.has_kernel_in_curve() { &CHECKERBOARD_FACTORS[..] } else { &[1.0] };
    let bands = bands_to_try(&goal.wanted, &curve, params.band, analysis.recording.top_hz());
    let with_kernels = |&band: &Band| {
        factors.iter().map(move |factor| DetectorParams {
            band,
            kernel_secs: KERNEL.clamp(factor * params.kernel_secs),
            ..params.clone()
        })
    };
    let trials: Vec<DetectorParams> = bands.iter().flat_map(with_kernels).collect();
    let mut present_curve = Some(curve);
    for (done, trial) in trials.iter().enumerate() {
        let share = |done: usize| 0.15 + 0.85 * done as f32 / trials.len() as f32;
        let progress = progress.part(share(done)..share(done + 1));
        let compute_curve = || {
            // Bands that are only tried must not push other recordings out of the cache.
            let other = analysis.uncached(trial.settings(analysis.settings.channels.clone()));
            Ok(curve_of(
                if trial.band == params.band { analysis } else { &other },
                &trial.curve_params(left_out),
                &progress,
            )?
            .0)
        };
        search.try_sliders(trial, &present_curve.take().map_or_else(compute_curve, Ok)?, &progress)?;
    }
    Ok(Fit { params: search.best.0, before: search.before, after: search.best.1, problems })
}

/// The bands that a fit tries: the present one first, then all frequencies, then bands around the wanted sounds.
fn bands_to_try(wanted: &[Segment], curve: &Curve, present: Band, top_hz: f64) -> Vec<Band> {
    let edge_hz = |end: usize, share: f32| {
        let segment_edge_hz =
            |segment: &Segment| segment.band_hz[end].unwrap_or_else(|| curve.range_hz(segment.span)[end]);
        let hz = f64::from(quantile(&mut wanted.iter().map(segment_edge_hz).collect::<Vec<_>>(), share));
        text::rounded(if end == 0 { hz / BAND_MARGIN } else { hz * BAND_MARGIN }, 2)
    };
    let [lowest, usual_low] = [0.1, 0.6].map(|share| edge_hz(0, share));
    let [highest, usual_high] = [0.9, 0.4].map(|share| edge_hz(1, share));
    let mut bands = vec![present];
    for (low_hz, high_hz) in
        [(0.0, top_hz), (lowest, highest), (usual_low, usual_high), (lowest, top_hz), (0.0, highest)]
    {
        let band = Band::between(low_hz, high_hz, top_hz);
        bands.extend((low_hz < high_hz && !bands.contains(&band)).then_some(band));
    }
    bands
}

impl Search<'_> {
    /// Tries a grid of thresholds and kernel sizes on `curve`, and then refines the best if it is this curve's.
    fn try_sliders(&mut self, trial: &DetectorParams, curve: &Curve, progress: &Progress) -> Result<()> {
        let is_kernel_free = !trial.detector.has_kernel_in_curve();
        let thresholds = Slider::Threshold.settings(curve, trial.rule, THRESHOLD_STEPS);
        let kernels =
            if is_kernel_free { Slider::Kernel.settings(curve, trial.rule, KERNEL_STEPS) } else { Vec::new() };
        for &threshold in thresholds.iter().chain([&trial.threshold]) {
            progress.check()?;
            kernels
                .iter()
                .chain([&trial.kernel_secs])
                .for_each(|&kernel_secs| self.try_cut(trial, curve, threshold, kernel_secs));
        }
        let best = self.best.0.clone();
        if best.band == trial.band && best.curve_params(&curve.params.left_out) == curve.params {
            for threshold in REFINEMENT_FACTORS.map(|factor| factor * best.threshold) {
                let kernel_factors = if is_kernel_free { &REFINEMENT_FACTORS[..] } else { &[1.0] };
                kernel_factors
                    .iter()
                    .for_each(|factor| self.try_cut(trial, curve, threshold, factor * best.kernel_secs));
            }
        }
        Ok(())
    }

    /// Tries one threshold and kernel size, and keeps them if they are the best so far. They are rounded first, so that
    /// what is reported is what was tried.
    fn try_cut(&mut self, trial: &DetectorParams, curve: &Curve, threshold: f64, kernel_secs: f64) {
        let rounded = |value: f64, unchanged: f64| if value == unchanged { unchanged } else { text::rounded(value, 2) };
        let params = DetectorParams {
            threshold: trial.detector.allowed_threshold(trial.rule, rounded(threshold, trial.threshold)),
            kernel_secs: KERNEL.clamp(rounded(kernel_secs, trial.kernel_secs)),
            ..trial.clone()
        };
        let outcome = self.outcome(&params.cut().apply(curve));
        if outcome.score.f1() >= self.before.score.f1()
            && self.quality(&params, outcome) > self.quality(&self.best.0, self.best.1)
        {
            self.best = (params, outcome);
        }
    }

    /// What the search maximises: F1, plus a bonus for overlap, less the costs of changing the settings.
    fn quality(&self, params: &DetectorParams, Outcome { score, total_secs, .. }: Outcome) -> f64 {
        let log_change = |value: fn(&DetectorParams) -> f64| (value(params) / value(self.start)).ln().abs();
        let sliders = log_change(|params| params.threshold) + log_change(|params| params.kernel_secs + params.hop_secs);
        let usual_secs =
            self.before.total_secs.max(self.wanted.iter().map(|span| span.length_secs()).sum()).max(params.hop_secs);
        let growth = if self.goal.rejected.is_some() { (total_secs / usual_secs).max(1.0).ln() } else { 0.0 };
        let costs = [
            CHANGE_COST * f64::from(params != self.start),
            SLIDER_COST * sliders,
            BAND_COST * f64::from(params.band != self.start.band),
            GROWTH_COST * growth,
        ];
        score.f1() + OVERLAP_WEIGHT * score.overlap_f1() - costs.iter().sum::<f64>()
    }

    fn outcome(&self, detections: &[Detection]) -> Outcome {
        // Boxes may overlap, so the search goes by the latest end so far.
        let ends_secs = latest_ends_secs(detections.iter().map(|found| found.span));
        let overlapping = |&label: &Span| {
            let first = ends_secs.partition_point(|&secs| secs <= label.start_secs);
            (first..detections.partition_point(|found| found.span.start_secs < label.end_secs))
                .filter(move |&index| detections[index].span.overlaps(label))
        };
        let mut is_scored = vec![self.goal.rejected.is_none(); detections.len()];
        self.wanted.iter().flat_map(overlapping).for_each(|index| is_scored[index] = true);
        let scored: Vec<Span> =
            detections.iter().zip(is_scored).filter(|(_, is_scored)| *is_scored).map(|(found, _)| found.span).collect();
        let mut score = Comparison::of(&self.wanted, &scored, self.goal.least_overlap).score;
        // False alarms are counted for each rejected span, so that nothing is gained by joining one to its neighbour.
        score.found += self.goal.rejected.iter().flatten().filter(|label| overlapping(label).next().is_some()).count();
        Outcome {
            score,
            count: detections.len(),
            total_secs: detections.iter().map(|found| found.span.length_secs()).sum(),
        }
    }
}
