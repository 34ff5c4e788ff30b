//! The flags that say how segments are detected.

use std::num::NonZeroUsize;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgGroup, ArgMatches, Args, FromArgMatches};
use earmark_core::base::{Band, Error, Result, Span};
use earmark_core::detect::preset_store::PresetStore;
use earmark_core::detect::{
    AUTO, DETECTORS, Detector, HOP, KERNEL, LONGEST, OwnSetting, PRESETS, Rule, SHORTEST, TOP, Values, WINDOW,
};
use earmark_core::workflow::Settings;

use super::console::Console;
use super::value_parsers::{one_of, span, time, within};

/// Each flag overrides the preset.
#[derive(Clone, Debug, Default, PartialEq, Args)]
#[command(group(ArgGroup::new("beyond_sliders").multiple(true).args(["preset", "detector", "rule", "band", "top", "shortest", "longest", "window", "hop", "leave_out", "trim"])))]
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
    #[command(flatten)]
    own: OwnFlags,
    /// Leave out a time, such as 0-12.5, 1:30-2:00 or 55:00-; may be repeated
    #[arg(long, value_name = "START-END", value_parser = span, allow_hyphen_values = true)]
    leave_out: Vec<Span>,
    /// Leave out this much at both ends of each recording and on both sides of each break, where the recorder is being handled
    #[arg(long, value_name = "SECS", value_parser = time, allow_negative_numbers = true)]
    trim: Option<f64>,
}

impl DetectorFlags {
    /// Whether any flag but the threshold and the kernel size is given.
    pub fn has_more_than_sliders(&self) -> bool {
        Self { threshold: None, kernel: None, ..self.clone() } != Self::default()
    }

    /// The settings that these flags ask for. A preset that does not exist ends the program.
    pub fn settings(&self, console: &Console) -> Result<Settings> {
        if self.preset.is_some() {
            PresetStore::of_user().migrate().iter().for_each(|line| console.say(line));
        }
        let of_preset = match self.preset.as_deref().map_or(Ok(Settings::default()), Settings::from_preset) {
            Err(Error::Setting(cause)) => console.usage_error(&cause),
            outcome => outcome?,
        };
        Ok(Settings {
            threshold: self.threshold,
            kernel_secs: self.kernel,
            shortest_secs: self.shortest,
            longest_secs: self.longest,
            top: self.top,
            detector: self.detector,
            rule: self.rule,
            own: self.own.0.clone(),
            band: self.band,
            window_secs: self.window,
            hop_secs: self.hop,
            left_out: self.leave_out.clone(),
            trim_secs: self.trim,
            ..of_preset
        })
    }
}

/// Ends the program if `settings` do not suit their preset, before any recording is read.
pub fn check_against_preset(settings: &Settings, console: &Console) {
    let preset = settings.fixed_preset().unwrap_or(&PRESETS[0]);
    let detector = settings.detector.unwrap_or(preset.params.detector);
    let foreign = settings.own.iter().find(|(setting, _)| !detector.own_settings.contains(setting));
    let unused_rule = (settings.rule.is_some() && !detector.uses_rule()).then_some("rule");
    if let Some(flag) = unused_rule.or(foreign.map(|(setting, _)| setting.flag)) {
        console.usage_error(&format!("--{flag} does not apply to the {} detector", detector.name));
    }
    settings.applied_to(preset).unwrap_or_else(|cause| console.usage_error(&cause));
}

/// A flag for each setting that a detector declares, and the values that were given.
#[derive(Clone, Debug, Default, PartialEq)]
struct OwnFlags(Vec<(&'static OwnSetting, Option<f64>)>);

impl Args for OwnFlags {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(
            DETECTORS
                .iter()
                .flat_map(|detector| detector.own_settings.iter().map(|setting| own_flag(detector, setting))),
        )
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for OwnFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(OwnSetting::all().filter_map(|setting| Some((setting, *matches.get_one(setting.flag)?))).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

fn own_flag(detector: &Detector, setting: &'static OwnSetting) -> Arg {
    let flag = Arg::new(setting.flag).long(setting.flag).value_name(setting.value_name).group("beyond_sliders");
    let (flag, help) = match &setting.values {
        Values::Number(parameter) => (flag.value_parser(within(parameter).map(Some)), parameter.help.to_owned()),
        Values::WholeOrAutomatic { parameter, automatic } => {
            (flag.value_parser(|text: &str| setting.parse(text)), format!("{} [default: {automatic}]", parameter.help))
        }
        Values::OneOf { help, names, .. } => {
            let names = PossibleValuesParser::new(names.iter().map(|name| name.to_lowercase()));
            (flag.value_parser(names.try_map(|name| setting.parse(&name))), (*help).to_owned())
        }
    };
    flag.allow_negative_numbers(true).help(format!("For {}. {help}", detector.name))
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number")
}

fn detector_parser() -> impl TypedValueParser<Value = &'static Detector> {
    let names = DETECTORS.iter().map(|detector| PossibleValue::new(detector.name).help(detector.summary));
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
    let defaults: Vec<_> = DETECTORS
        .iter()
        .map(|detector| format!("{} for {}", detector.threshold(Rule::default()).default, detector.name))
        .collect();
    format!(
        "How far a moment must stand out; lower finds more. With --labels, the lowest score [default: {}]",
        defaults.join(", ")
    )
}
