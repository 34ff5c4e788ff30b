//! The flags that say how segments are detected.

use std::num::NonZeroUsize;
use std::path::Path;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};
use earmark_core::base::{Band, Result, Span};
use earmark_core::detect::preset_store::PresetStore;
use earmark_core::detect::{
    AUTO, DECAY, DETECTORS, Detector, DetectorParams, HOP, KERNEL, Kind, LONGEST, PICTURE, PRESETS, Pixels, Preset,
    Rule, SHORTEST, TOP, WINDOW, preset_store,
};
use earmark_core::project::RowSettings;
use earmark_core::recording::Recording;

use super::console::Console;
use super::value_parsers::{one_of, span, time, within};

/// Each flag overrides the preset.
#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(group(ArgGroup::new("beyond_sliders").multiple(true).args(["preset", "detector", "rule", "band", "top", "shortest", "longest", "window", "hop", "decay", "pixels", "level", "leave_out", "trim"])))]
#[command(next_help_heading = "Detection")]
pub struct DetectorFlags {
    #[arg(long, value_name = "NAME", help = preset_help())]
    preset: Option<String>,
    /// How change is measured [default: the preset's]
    #[arg(long, value_name = "NAME", value_parser = detector_parser())]
    detector: Option<&'static Detector>,
    #[arg(long, value_name = "X", help = threshold_help(), value_parser = finite, allow_negative_numbers = true)]
    threshold: Option<f64>,
    #[arg(long, value_name = "NAME", help = Rule::HELP, value_parser = one_of(Rule::ALL, Rule::label))]
    rule: Option<Rule>,
    #[arg(long, value_name = "SECS", help = format!("{} For novelty, the checkerboard's width. With --labels, it joins rows of one label.", KERNEL.help), value_parser = within(&KERNEL), allow_negative_numbers = true)]
    kernel: Option<f64>,
    /// Analyse only these frequencies, in hertz, such as 2000-8000 or 15k-
    #[arg(long, value_name = "LOW-HIGH", allow_hyphen_values = true)]
    band: Option<Band>,
    #[arg(long, value_name = "N", help = TOP.help)]
    top: Option<NonZeroUsize>,
    #[arg(long, value_name = "SECS", help = SHORTEST.help, value_parser = within(&SHORTEST), allow_negative_numbers = true)]
    shortest: Option<f64>,
    #[arg(long, value_name = "SECS", help = LONGEST.help, value_parser = within(&LONGEST), allow_negative_numbers = true)]
    longest: Option<f64>,
    #[arg(long, value_name = "SECS", help = format!("The FFT size. {}", WINDOW.help), value_parser = within(&WINDOW), allow_negative_numbers = true)]
    window: Option<f64>,
    #[arg(long, value_name = "SECS", help = HOP.help, value_parser = within(&HOP), allow_negative_numbers = true)]
    hop: Option<f64>,
    #[arg(long, value_name = "DB", help = format!("For adaptive. {}", DECAY.help), value_parser = within(&DECAY), allow_negative_numbers = true)]
    decay: Option<f64>,
    #[arg(long, value_name = "NAME", help = format!("For picture. {}", Pixels::HELP), value_parser = one_of(Pixels::ALL, Pixels::label))]
    pixels: Option<Pixels>,
    /// For picture. The grey level over which a pixel is set: 0 to 255, or otsu to choose it automatically
    #[arg(long, value_name = "LEVEL", value_parser = level)]
    level: Option<Level>,
    /// Leave out a time, such as 0-12.5, 1:30-2:00 or 55:00-; may be repeated
    #[arg(long, value_name = "START-END", value_parser = span, allow_hyphen_values = true)]
    leave_out: Vec<Span>,
    /// Leave out this much at both ends of each recording and on both sides of each break, where the recorder is being handled
    #[arg(long, value_name = "SECS", value_parser = time, allow_negative_numbers = true)]
    trim: Option<f64>,
}

/// The value of `--level`. `None` asks for the level that Otsu's method chooses.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Level(Option<u8>);

/// What `--preset` names.
pub enum NamedPreset {
    Fixed(Preset),
    /// One is chosen for each recording.
    Auto,
}

impl NamedPreset {
    /// The default preset stands in for `auto` until there is a recording.
    pub fn or_default(&self) -> &Preset {
        match self {
            Self::Fixed(preset) => preset,
            Self::Auto => &PRESETS[0],
        }
    }
}

impl DetectorFlags {
    /// These flags without the threshold and the kernel size, for when those are meant for imported rows.
    pub fn without_sliders(&self) -> Self {
        Self { threshold: None, kernel: None, ..self.clone() }
    }

    /// `rows` with the threshold and the kernel size that are given.
    pub fn applied_to_rows(&self, rows: RowSettings) -> RowSettings {
        let threshold = self.threshold.map(|score| score as f32).or(rows.threshold);
        RowSettings { threshold, kernel_secs: self.kernel.unwrap_or(rows.kernel_secs), ..rows }
    }

    /// Whether any flag but the threshold and the kernel size is given.
    pub fn has_more_than_sliders(&self) -> bool {
        self.without_sliders() != Self::default()
    }

    pub fn names_a_preset(&self) -> bool {
        self.preset.is_some()
    }

    /// The preset that `--preset` names. A usage error ends the program here, before any recording is read.
    pub fn preset(&self, console: &Console) -> Result<NamedPreset> {
        let named = match &self.preset {
            Some(name) => find_preset(name, console)?,
            None => NamedPreset::Fixed(PRESETS[0].clone()),
        };
        let detector = self.base_params(named.or_default()).detector;
        for (flag, is_given, applies) in [
            ("--rule", self.rule.is_some(), detector.kind.uses_rule()),
            ("--decay", self.decay.is_some(), detector.kind == Kind::Adaptive),
            ("--pixels", self.pixels.is_some(), *detector == PICTURE),
            ("--level", self.level.is_some(), *detector == PICTURE),
        ] {
            if is_given && !applies {
                console.usage_error(&format!("{flag} does not apply to the {} detector", detector.name));
            }
        }
        self.applied_to(named.or_default()).unwrap_or_else(|cause| console.usage_error(&cause));
        Ok(named)
    }

    /// The preset's parameters, with the detector and the rule that the flags ask for.
    fn base_params(&self, preset: &Preset) -> DetectorParams {
        // With the `beats` preset, giving --rule, --pixels or --level selects the `picture` detector.
        let implies_picture =
            preset.is_called("beats") && (self.rule.is_some() || self.pixels.is_some() || self.level.is_some());
        let detector = self.detector.unwrap_or(if implies_picture { &PICTURE } else { preset.params.detector });
        let params = if *detector == PICTURE { preset.with_picture() } else { preset.params.clone() };
        let rule = self.rule.unwrap_or(params.rule);
        params.with_detector(detector, rule)
    }

    /// The preset's parameters with every flag applied, or why they are not valid.
    pub fn applied_to(&self, preset: &Preset) -> Result<DetectorParams, String> {
        let base = self.base_params(preset);
        let params = DetectorParams {
            threshold: self.threshold.unwrap_or(base.threshold),
            kernel_secs: self.kernel.unwrap_or(base.kernel_secs),
            band: self.band.unwrap_or(base.band),
            top: self.top.or(base.top),
            shortest_secs: self.shortest.unwrap_or(base.shortest_secs),
            longest_secs: self.longest.or(base.longest_secs),
            window_secs: self.window.unwrap_or(base.window_secs),
            hop_secs: self.hop.unwrap_or(base.hop_secs),
            decay_db: self.decay.unwrap_or(base.decay_db),
            pixels: self.pixels.unwrap_or(base.pixels),
            level: self.level.map_or(base.level, |Level(level)| level),
            ..base
        };
        params.check().map(|()| params)
    }

    /// The spans that `--leave-out` and `--trim` exclude from a recording.
    pub fn left_out(&self, recording: &Recording) -> Vec<Span> {
        let ends = self.trim.into_iter().flat_map(|secs| recording.ends_of_runs(secs));
        self.leave_out.iter().map(|span| span.within(recording.span())).chain(ends).collect()
    }
}

/// Looks for a saved preset, a built-in one, a preset's file and `auto`, in that order. So a preset that the user saved
/// as `auto` comes before the automatic choice.
fn find_preset(name: &str, console: &Console) -> Result<NamedPreset> {
    let listing = PresetStore::of_user().list();
    let saved = Vec::from_iter(listing.presets.into_iter().map(|(_, preset)| preset));
    match Preset::built_in_and(&saved).find(|preset| preset.is_called(name)) {
        Some(preset) => Ok(NamedPreset::Fixed(preset.clone())),
        None if Path::new(name).is_file() => Ok(NamedPreset::Fixed(preset_store::read(Path::new(name))?)),
        None if name.trim().eq_ignore_ascii_case(AUTO) => Ok(NamedPreset::Auto),
        None => {
            let names: Vec<_> =
                [AUTO].into_iter().chain(Preset::built_in_and(&saved).map(|preset| preset.name.as_str())).collect();
            let unreadable: String = listing.failures.iter().map(|failure| format!("\n{failure}")).collect();
            console
                .usage_error(&format!("there is no preset called {name}; there are {}{unreadable}", names.join(", ")))
        }
    }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number")
}

fn level(text: &str) -> Result<Level, &'static str> {
    if text.eq_ignore_ascii_case("otsu") {
        Ok(Level(None))
    } else {
        text.parse().map(|level| Level(Some(level))).or(Err("give 0 to 255, or otsu"))
    }
}

fn detector_parser() -> impl TypedValueParser<Value = &'static Detector> {
    let names = DETECTORS.map(|detector| PossibleValue::new(detector.name).help(detector.summary));
    PossibleValuesParser::new(names).try_map(|name| Detector::named(&name).ok_or("there is no such detector"))
}

fn preset_help() -> String {
    let names: Vec<_> = PRESETS.iter().map(|preset| preset.name.as_str()).collect();
    format!(
        "Settings for a time scale: {}, one that you saved, or a preset's file. {AUTO} chooses for each recording [default: {}]",
        names.join(", "),
        names[0]
    )
}

fn threshold_help() -> String {
    let defaults =
        DETECTORS.map(|detector| format!("{} for {}", detector.threshold(Rule::default()).default, detector.name));
    format!(
        "How far a moment must stand out; lower finds more. With --labels, the lowest score [default: {}]",
        defaults.join(", ")
    )
}
