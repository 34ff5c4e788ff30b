//! What a detector declares about itself. Nothing outside its own file asks which one is in use.

use super::{CurveParams, Excerpt, OwnSetting, OwnValues, Point, Rule, Step, chorus, spectra};
use crate::analysis::Analysis;
use crate::base::{Parameter, Progress, Result};

/// One way to measure change. To add one, declare it in a file of its own and list it in [`super::DETECTORS`].
#[derive(Debug)]
pub struct Detector {
    /// Identifies it on the command line, in the cache and in saved files.
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    pub shape: SegmentShape,
    pub threshold: Threshold,
    /// A few words under each slider on what it does.
    pub threshold_hint: &'static str,
    pub kernel_hint: &'static str,
    /// The settings that only it has. Their flags, controls and stored fields are made from these.
    pub own_settings: &'static [&'static OwnSetting],
    /// What a one-line summary of the settings says about its own.
    pub describe: fn(&OwnValues) -> Option<String>,
    /// The threshold and kernel size that one preset takes when it is switched to this detector.
    pub sliders_for_preset: Option<PresetSliders>,
    /// The intermediate results that it can show.
    pub steps: &'static [Step],
    /// For a detector whose segments grow outwards under a low threshold: converts the threshold, or a column's reach,
    /// to the scale on which that is drawn.
    pub edge_evidence: Option<fn(f64) -> f64>,
    /// Whether its curve is drawn on a linear scale, and not a logarithmic one.
    pub is_drawn_linear: bool,
    /// The knee of the analysis's band layout. 0 gives the usual bands.
    pub(super) knee_hz: f64,
    /// Whether it samples the whole recording first, so that leaving a time out changes the curve elsewhere.
    pub(super) is_calibrated: bool,
    /// Raise this when the same sound would give another curve, so that stored ones are not used.
    pub(super) version: u32,
    pub(super) measure: Measure,
}

/// The kind of segment that is cut from a detector's curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SegmentShape {
    /// The stretches over the threshold, joined across gaps up to the kernel size.
    Stretches,
    /// Boxes in time and frequency, joined from the notes that come with the curve. They may overlap.
    Boxes,
    /// The sections between the peaks over the threshold. The kernel size is part of the curve.
    Sections,
}

/// What a detector's threshold is counted in.
#[derive(Debug)]
pub enum Threshold {
    /// The curve has a scale of its own.
    Fixed(Parameter),
    /// A [`Rule`] sets the threshold from the curve's statistics.
    ByRule { default_deviations: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct PresetSliders {
    pub preset: &'static str,
    pub threshold: f64,
    pub kernel_secs: f64,
}

/// How a detector computes its curve.
#[derive(Clone, Copy, Debug)]
pub(super) enum Measure {
    /// From the band levels. Gives one point for each column of the excerpt's core.
    Levels(fn(&Excerpt) -> Vec<Point>),
    /// From the band levels. Gives the points, and the notes that start in the core.
    Notes(fn(&Excerpt) -> (Vec<Point>, Vec<chorus::Note>)),
    /// From every bin of the spectrum. This function builds the measure, and may first sample the recording to
    /// calibrate it.
    Spectra(fn(&Analysis, &CurveParams, &Progress) -> Result<spectra::SpectralMeasure>),
}

impl Detector {
    /// What a declaration starts from: a detector that marks where `measure` is three deviations over its mean.
    pub(super) const fn marking(name: &'static str, measure: Measure) -> Self {
        Self {
            name,
            label: name,
            summary: "",
            shape: SegmentShape::Stretches,
            threshold: Threshold::ByRule { default_deviations: 3.0 },
            threshold_hint: "Lower finds smaller jumps",
            kernel_hint: "Joins jumps that are closer than this",
            own_settings: &[],
            describe: |_| None,
            sliders_for_preset: None,
            steps: &[],
            edge_evidence: None,
            is_drawn_linear: false,
            knee_hz: 0.0,
            is_calibrated: false,
            version: 1,
            measure,
        }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        super::DETECTORS.iter().copied().find(|detector| detector.name == name)
    }

    pub fn uses_rule(&self) -> bool {
        matches!(self.threshold, Threshold::ByRule { .. })
    }

    /// Whether another kernel size needs another curve.
    pub fn has_kernel_in_curve(&self) -> bool {
        self.shape == SegmentShape::Sections
    }

    /// Whether a column's reach can differ from its score, and so must be kept.
    pub(super) fn has_reaches(&self) -> bool {
        self.edge_evidence.is_some() || self.shape == SegmentShape::Sections
    }

    /// The threshold's unit, range and default under `rule`. A detector with a fixed scale ignores the rule.
    pub fn threshold(&self, rule: Rule) -> Parameter {
        match self.threshold {
            Threshold::Fixed(ref parameter) => parameter.clone(),
            Threshold::ByRule { default_deviations } => rule.threshold(default_deviations),
        }
    }

    /// The nearest threshold that the rule allows: within its range, and a whole number under [`Rule::Largest`].
    pub fn allowed_threshold(&self, rule: Rule, threshold: f64) -> f64 {
        self.threshold(rule).clamp(if rule == Rule::Largest { threshold.round() } else { threshold })
    }

    /// The scale of the curve's heights and of segments' strengths. [`Rule::Largest`] has a count for its threshold, so
    /// its heights are in standard deviations.
    pub fn height_scale(&self, rule: Rule) -> Parameter {
        self.threshold(if rule == Rule::Largest { Rule::Deviations } else { rule })
    }

    pub fn unit(&self, rule: Rule) -> &'static str {
        self.height_scale(rule).unit
    }
}

impl PartialEq for Detector {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}
