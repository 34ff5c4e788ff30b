//! What the Learn and Compare tabs hold for one recording: plots, steps, a pinned result, a reference and a fit.

use std::path::PathBuf;
use std::sync::Arc;

use egui::TextureHandle;

use super::document::Document;
use super::notice::{Notices, Tone};
use super::workers::{Job, Latest};
use crate::base::Span;
use crate::detect::{DetectorParams, Step};
use crate::exchange::figure::{Bar, Row};
use crate::picture::{ColourMap, FrequencyAxis};
use crate::project::{DetectionSettings, Segment, Verdict};
use crate::study::{self, AutoChoice, Comparison, Fit, Goal, OVERLAP, spans_counted};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FitTo {
    Verdicts,
    Reference,
}

/// Spans that the automatic segments are held against, on every cut.
#[derive(Default)]
pub struct ComparisonTarget {
    /// In order of start.
    pub spans: Vec<Span>,
    pub longest_secs: f64,
    pub comparison: Comparison,
}

pub struct Reference {
    pub path: PathBuf,
    pub labels: Vec<Segment>,
    pub yardstick: ComparisonTarget,
}

pub struct Pinned {
    pub detection: DetectionSettings,
    pub yardstick: ComparisonTarget,
}

/// Which curve, and all of the tuning but the slider that is swept.
pub type SweepQuestion = (u64, DetectorParams);
pub type StepQuestion = (u64, Step, Span, FrequencyAxis, [usize; 2], ColourMap);

pub struct StepShown {
    pub texture: TextureHandle,
    pub span: Span,
    pub remark: Option<String>,
}

#[derive(Default)]
pub struct Study {
    pub reference: Option<Reference>,
    pub pinned: Option<Pinned>,
    /// The automatic segments, while there is something to hold them against.
    pub found: Vec<Span>,
    pub step: Option<Step>,
    pub shows_low_threshold: bool,
    pub step_picture: Latest<StepQuestion, StepShown>,
    /// One for each slider.
    pub sweeps: [Latest<SweepQuestion, Vec<[f64; 2]>>; 2],
    pub fitting: Option<Job<Fit>>,
    pub fit: Option<Fit>,
    pub choosing_preset: Option<Job<AutoChoice>>,
    /// What `auto` chose, until the user takes another preset.
    pub auto_choice: Option<AutoChoice>,
}

impl ComparisonTarget {
    pub fn new(spans: Vec<Span>, found: &[Span]) -> Self {
        let longest_secs = spans.iter().map(|span| span.length_secs()).fold(0.0, f64::max);
        Self { comparison: Comparison::of(&spans, found, OVERLAP.default), spans, longest_secs }
    }
}

impl Study {
    /// A fit is an answer about the settings and marks that it started from.
    pub fn forget_fit(&mut self) {
        (self.fitting, self.fit) = (None, None);
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&self) -> bool {
        let pictures = self.sweeps.iter().map(Latest::share_done).chain([self.step_picture.share_done()]);
        self.fitting.is_some() || self.choosing_preset.is_some() || pictures.flatten().next().is_some()
    }
}

impl Document {
    /// The step that was chosen, if the curve's detector has it.
    pub fn step(&self) -> Option<Step> {
        self.study.step.filter(|step| self.curve.method.detector.steps.contains(step))
    }

    pub fn compare(&mut self) {
        let Study { reference, pinned, found, .. } = &mut self.study;
        found.clear();
        if reference.is_some() || pinned.is_some() {
            found.extend(self.detections.iter().map(|found| found.span));
        }
        if let Some(reference) = reference {
            reference.yardstick =
                ComparisonTarget::new(spans_counted(&reference.labels, &self.curve.method.left_out), found);
        }
        if let Some(Pinned { yardstick, .. }) = pinned {
            yardstick.comparison = Comparison::of(&yardstick.spans, found, OVERLAP.default);
        }
    }

    pub fn pin(&mut self) {
        let yardstick = ComparisonTarget::new(self.detections.iter().map(|found| found.span).collect(), &[]);
        self.study.pinned = Some(Pinned { detection: self.shown.clone(), yardstick });
        self.compare();
    }

    pub fn set_reference(&mut self, reference: Option<(PathBuf, Vec<Segment>)>) {
        self.study.reference =
            reference.map(|(path, labels)| Reference { path, labels, yardstick: ComparisonTarget::default() });
        self.study.forget_fit();
        self.compare();
    }

    fn judged_detections(&self, verdict: Verdict) -> impl Iterator<Item = &Segment> {
        self.review.marks.layers()[0].marks.iter().filter(move |mark| mark.verdict == Some(verdict))
    }

    pub fn can_fit(&self, to: FitTo) -> bool {
        let has_goal = match to {
            FitTo::Verdicts => {
                self.judged_detections(Verdict::Kept).chain(self.judged_detections(Verdict::Rejected)).next().is_some()
            }
            FitTo::Reference => {
                self.study.reference.as_ref().is_some_and(|reference| !reference.yardstick.spans.is_empty())
            }
        };
        has_goal && self.is_complete()
    }

    pub fn start_fit(&mut self, ctx: &egui::Context, to: FitTo) {
        let marks = |verdict| self.judged_detections(verdict);
        let (wanted, rejected) = match (to, &self.study.reference) {
            (FitTo::Reference, Some(reference)) => (reference.labels.clone(), None),
            _ => (
                marks(Verdict::Kept).cloned().collect(),
                Some(marks(Verdict::Rejected).map(|mark| mark.span).collect()),
            ),
        };
        let (goal, analysis, detection) = (
            Goal { wanted, rejected, least_overlap: OVERLAP.default },
            Arc::clone(&self.analysis),
            self.detection.clone(),
        );
        self.study.forget_fit();
        self.study.fitting = Some(Job::spawn("fit", ctx, move |progress| {
            study::fit(&analysis, &detection.params, &detection.left_out, &goal, progress)
        }));
    }

    pub fn receive_study(&mut self, notices: &mut Notices) {
        if let Some(fit) = notices.outcome_of(&mut self.study.fitting) {
            notices.report_problems(fit.problems.clone());
            self.study.fit = Some(fit);
        }
        if self.shows_sheet || !self.shows_detector() || self.step().is_none() {
            self.study.step_picture = Latest::default();
        }
        if let Some(choice) = notices.outcome_of(&mut self.study.choosing_preset) {
            match self.choose(DetectionSettings { params: choice.preset.params.clone(), ..self.detection.clone() }) {
                Ok(()) => self.take_auto_choice(choice),
                Err(error) => notices.report(Tone::Failure, &[error]),
            }
        }
    }

    pub fn start_choosing_preset(&mut self, ctx: &egui::Context) {
        let (analysis, detection) = (Arc::clone(&self.analysis), self.detection.clone());
        self.study.choosing_preset = Some(Job::spawn("auto preset", ctx, move |progress| {
            study::choose_preset(&analysis.uncached(detection.curve_inputs().0), &detection.left_out, progress)
        }));
    }

    /// The bars over a figure.
    pub fn figure_rows(&self) -> Vec<Row> {
        let view = self.viewport.span();
        let bar = |segment: &Segment| match segment.verdict {
            None | Some(Verdict::Unsure) => Bar::Segment,
            Some(Verdict::Kept) => Bar::Good,
            Some(Verdict::Rejected) => Bar::Dim,
        };
        let on_view = self.segments().iter().filter(|segment| segment.span.overlaps(view));
        let legend = (self.review.census.count(None) < self.segments().len())
            .then(|| "Segments: kept in green · rejected in grey".to_owned());
        let segments =
            Row { name: "Segments", bars: on_view.map(|segment| (segment.span, bar(segment))).collect(), legend };
        let row = |name, ComparisonTarget { spans, comparison, .. }: &ComparisonTarget, shared: Bar, legend: String| {
            let wanted = spans
                .iter()
                .zip(&comparison.is_hit)
                .map(|(&span, &is_hit)| (span, if is_hit { shared } else { Bar::Missing }));
            let extra = self.study.found.iter().zip(&comparison.is_right).filter(|(_, is_right)| !**is_right);
            Row { name, bars: wanted.chain(extra.map(|(&span, _)| (span, Bar::Extra))).collect(), legend: Some(legend) }
        };
        let pinned = self.study.pinned.as_ref().map(|Pinned { detection, yardstick }| {
            let (score, settings) = (yardstick.comparison.score, detection.params.description(false));
            let legend = format!(
                "Pinned: {settings} · {} the same (solid) · {} lost (hollow) · {} gained (thin)",
                score.hits,
                score.misses(),
                score.false_alarms()
            );
            row("Pinned", yardstick, Bar::Dim, legend)
        });
        let reference = self.study.reference.as_ref().map(|Reference { yardstick, .. }| {
            let [hits, misses, false_alarms, precision, recall, f1, ..] = yardstick.comparison.score.rows().map(|(_, value)| value);
            let legend = format!("Reference: hits {hits} (solid) · misses {misses} (hollow) · false alarms {false_alarms} (thin) · precision {precision} · recall {recall} · F1 {f1}");
            row("Reference", yardstick, Bar::Good, legend)
        });
        [segments].into_iter().chain(pinned).chain(reference).collect()
    }
}
