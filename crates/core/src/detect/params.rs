//! Everything that the user can set about detection. A preset is one of these with a name.

use std::num::NonZeroUsize;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{CurveParams, Cut, DETECTORS, Detector, OwnValues, Rule};
use crate::analysis::AnalysisSettings;
use crate::base::{Band, Error, Parameter, Span, text};
use crate::recording::{ChannelChoice, Recording};

/// The longest curve that is allowed. It takes 1 GB.
const MAX_COLUMNS: f64 = 2e8;

pub const WINDOW: Parameter = Parameter {
    label: "FFT size",
    unit: "s",
    help: "The length of sound in each spectrum. A short one separates clicks, and a long one separates tones.",
    range: 0.0002..=0.25,
    default: AnalysisSettings::USUAL_WINDOW_SECS,
};
pub const HOP: Parameter = Parameter {
    label: "Hop",
    unit: "s",
    help: "The time from one spectrum to the next. Shorter places edges more finely, and takes longer.",
    range: 0.0001..=0.25,
    default: AnalysisSettings::USUAL_HOP_SECS,
};
pub const KERNEL: Parameter = Parameter {
    label: "Kernel size",
    unit: "s",
    help: "Sounds closer together than this become one segment.",
    range: 0.0..=60.0,
    default: 1.0,
};
pub const SHORTEST: Parameter = Parameter {
    label: "Shortest",
    unit: "s",
    help: "Segments shorter than this are dropped.",
    range: 0.0..=600.0,
    default: 0.0,
};
pub const LONGEST: Parameter = Parameter {
    label: "Longest",
    unit: "s",
    help: "Segments longer than this are split at their clearest pauses, or else at their weakest moments.",
    range: 0.001..=3600.0,
    default: 10.0,
};
pub const PADDING: Parameter = Parameter {
    label: "Padding before",
    unit: "s",
    help: "Added before a segment when it is played or exported, to hold its attack.",
    range: 0.0..=60.0,
    default: 0.5,
};
pub const PADDING_AFTER: Parameter = Parameter {
    label: "Padding after",
    help: "Added after a segment when it is played or exported, to hold its release.",
    ..PADDING
};

pub const TOP: Parameter = Parameter {
    label: "Top N",
    unit: "",
    help: "Keeps only the N strongest segments of a recording.",
    range: 1.0..=1_000_000.0,
    default: 20.0,
};

/// The settings of detection. Saved presets hold these field names: add fields, but never rename one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct DetectorParams {
    #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
    pub detector: &'static Detector,
    pub window_secs: f64,
    pub hop_secs: f64,
    pub band: Band,
    pub rule: Rule,
    pub threshold: f64,
    pub kernel_secs: f64,
    pub shortest_secs: f64,
    pub longest_secs: Option<f64>,
    pub top: Option<NonZeroUsize>,
    pub pad_secs: f64,
    /// `None` means the same as `pad_secs`.
    pub pad_after_secs: Option<f64>,
    /// These take all other fields, and refuse one that no detector has.
    #[serde(flatten)]
    pub own: OwnValues,
    /// Whether segments' starts are beats, and so give a tempo.
    pub gives_tempo: bool,
}

impl Default for DetectorParams {
    fn default() -> Self {
        Self {
            detector: DETECTORS[0],
            window_secs: WINDOW.default,
            hop_secs: HOP.default,
            band: Band::WHOLE,
            rule: Rule::default(),
            threshold: DETECTORS[0].threshold(Rule::default()).default,
            kernel_secs: KERNEL.default,
            shortest_secs: SHORTEST.default,
            longest_secs: None,
            top: None,
            pad_secs: PADDING.default,
            pad_after_secs: None,
            own: OwnValues::default(),
            gives_tempo: false,
        }
    }
}

impl DetectorParams {
    /// Switches the detector and the rule. Each has its own scale, so a change of either resets the threshold to its
    /// default.
    pub fn with_detector(self, detector: &'static Detector, rule: Rule) -> Self {
        let rule = if detector.uses_rule() { rule } else { Rule::default() };
        let is_same = (detector, rule) == (self.detector, self.rule);
        Self {
            detector,
            rule,
            threshold: if is_same { self.threshold } else { detector.threshold(rule).default },
            ..self
        }
    }

    /// Switches settings that started from `preset` to `detector`, with any sliders that it has for that preset.
    pub fn switched_to(self, detector: &'static Detector, preset: &str) -> Self {
        let rule = self.rule;
        let is_new_to_preset = detector != self.detector && rule == Rule::default();
        let switched = self.with_detector(detector, rule);
        match detector.sliders_for_preset.filter(|sliders| sliders.preset == preset && is_new_to_preset) {
            Some(sliders) => Self { threshold: sliders.threshold, kernel_secs: sliders.kernel_secs, ..switched },
            None => switched,
        }
    }

    /// Resets the rule if the detector uses none, and keeps the threshold. Settings read from a file may need this.
    pub fn without_unused_rule(self) -> Self {
        Self { threshold: self.threshold, ..self.clone().with_detector(self.detector, self.rule) }
    }

    /// The padding before and after a segment.
    pub fn padding_secs(&self) -> [f64; 2] {
        [self.pad_secs, self.pad_after_secs.unwrap_or(self.pad_secs)]
    }

    pub fn with_padding(self, [before_secs, after_secs]: [f64; 2]) -> Self {
        Self { pad_secs: before_secs, pad_after_secs: Some(after_secs).filter(|&secs| secs != before_secs), ..self }
    }

    pub fn threshold_parameter(&self) -> Parameter {
        self.detector.threshold(self.rule)
    }

    pub fn kernel_parameter(&self) -> Parameter {
        let checkerboard = "The checkerboard's width. Small finds notes and knocks, large finds whole sections.";
        Parameter { help: if self.detector.has_kernel_in_curve() { checkerboard } else { KERNEL.help }, ..KERNEL }
    }

    /// A few words on what the threshold does under the present rule.
    pub fn threshold_hint(&self) -> &'static str {
        if self.rule == Rule::Largest { "Marks this many of the largest changes" } else { self.detector.threshold_hint }
    }

    /// The settings of the analysis that the detector reads.
    pub fn settings(&self, channels: ChannelChoice) -> AnalysisSettings {
        let knee_hz = self.detector.knee_hz;
        AnalysisSettings { window_secs: self.window_secs, hop_secs: self.hop_secs, channels, band: self.band, knee_hz }
    }

    /// The settings that the curve depends on.
    pub fn curve_params(&self, left_out: &[Span]) -> CurveParams {
        let detector = self.detector;
        let checkerboard_secs = if detector.has_kernel_in_curve() { self.kernel_secs } else { 0.0 };
        CurveParams {
            detector,
            own: self.own.only(detector.own_settings),
            checkerboard_columns: (checkerboard_secs / self.hop_secs).round() as usize,
            left_out: left_out.to_vec(),
        }
    }

    /// The settings that turn the curve into segments.
    pub fn cut(&self) -> Cut {
        let Self { rule, threshold, kernel_secs, shortest_secs, longest_secs, top, .. } = *self;
        Cut { rule, threshold, kernel_secs, shortest_secs, longest_secs, top }
    }

    /// Validates values that came from a file or the command line. The error says what is wrong.
    pub fn check(&self) -> Result<(), String> {
        for (parameter, value) in [
            (WINDOW, self.window_secs),
            (HOP, self.hop_secs),
            (self.threshold_parameter(), self.threshold),
            (KERNEL, self.kernel_secs),
            (SHORTEST, self.shortest_secs),
            (LONGEST, self.longest_secs.unwrap_or(LONGEST.default)),
            (PADDING, self.pad_secs),
            (PADDING_AFTER, self.padding_secs()[1]),
        ] {
            parameter.check(value)?;
        }
        if self.longest_secs.is_some_and(|longest_secs| longest_secs < self.shortest_secs) {
            return Err("the longest segment must not be shorter than the shortest".to_owned());
        }
        self.own.check()?;
        self.band.check().map(drop)
    }

    /// Refuses what could find nothing in this recording, or would not fit in memory.
    pub fn check_against(&self, recording: &Recording) -> Result<(), Error> {
        let cause = if self.band.low_hz >= recording.top_hz() {
            let [top, low] = [recording.top_hz(), self.band.low_hz].map(text::frequency);
            format!("it holds nothing over {top}, and the band starts at {low}")
        } else if recording.duration_secs() / self.hop_secs > MAX_COLUMNS {
            let [hop, most] = [self.hop_secs, MAX_COLUMNS * self.hop_secs].map(text::length);
            format!("a hop of {hop} allows {most} of sound at once; choose a longer hop, or fewer files")
        } else {
            return Ok(());
        };
        Err(Error::file(&recording.path, cause))
    }

    /// A one-line summary, such as `Adaptive · threshold 5 × · kernel 1.0 s`. The window, hop and band are named only
    /// if they differ from the defaults, or with `is_full`.
    pub fn description(&self, is_full: bool) -> String {
        let defaults = Self::default();
        let threshold = match self.rule {
            Rule::Largest => format!("the {:.0} largest", self.threshold),
            _ => format!("threshold {} {}", text::number(self.threshold), self.threshold_parameter().unit),
        };
        let parts = [
            Some(self.detector.label.to_owned()),
            Some(threshold),
            Some(format!("kernel {}", text::length(self.kernel_secs))),
            (is_full || self.window_secs != defaults.window_secs)
                .then(|| format!("FFT size {}", text::length(self.window_secs))),
            (is_full || self.hop_secs != defaults.hop_secs).then(|| format!("hop {}", text::length(self.hop_secs))),
            (is_full || self.band != defaults.band).then(|| self.band.to_string()),
            (self.detector.describe)(&self.own),
            (self.shortest_secs > 0.0).then(|| format!("at least {}", text::length(self.shortest_secs))),
            self.longest_secs.map(|secs| format!("at most {}", text::length(secs))),
            self.top.map(|top| format!("top {top}")),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
    }
}

fn write_name<S: Serializer>(detector: &&Detector, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(detector.name)
}

fn read_name<'a, D: Deserializer<'a>>(from: D) -> Result<&'static Detector, D::Error> {
    let name = String::deserialize(from)?;
    Detector::named(&name).ok_or_else(|| serde::de::Error::custom(format!("there is no detector called {name}")))
}
