//! What a user asks of detection, before there is a recording.

use std::num::NonZeroUsize;
use std::path::Path;

use crate::base::{Band, Error, Result, Span};
use crate::detect::preset_store::{self, PresetStore};
use crate::detect::{AUTO, Detector, DetectorParams, KERNEL, OwnSetting, Preset, Rule};
use crate::project::{PerLabel, RowSettings};
use crate::recording::ChannelChoice;

/// A preset, and changes to it. What is `None` stays as the preset has it.
///
/// The default takes a project's own settings, and for any other recording the `soundscape` preset. Imported labels take
/// only the threshold and the kernel size. More fields may come,
/// so end a literal with `..Settings::default()` or `..Settings::from_preset(name)?`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    /// How far a sound must stand out; lower finds more. For imported labels, their lowest score.
    pub threshold: Option<f64>,
    /// Sounds closer together than this become one segment. For imported labels, it joins rows of one label.
    pub kernel_secs: Option<f64>,
    /// Shorter segments are dropped.
    pub shortest_secs: Option<f64>,
    /// Longer segments are split at their pauses.
    pub longest_secs: Option<f64>,
    /// Only this many of the strongest segments are kept.
    pub top: Option<NonZeroUsize>,
    #[doc(hidden)]
    pub preset: Option<PresetChoice>,
    #[doc(hidden)]
    pub detector: Option<&'static Detector>,
    #[doc(hidden)]
    pub rule: Option<Rule>,
    #[doc(hidden)]
    pub own: Vec<(&'static OwnSetting, Option<f64>)>,
    #[doc(hidden)]
    pub band: Option<Band>,
    #[doc(hidden)]
    pub window_secs: Option<f64>,
    #[doc(hidden)]
    pub hop_secs: Option<f64>,
    #[doc(hidden)]
    pub channels: Option<ChannelChoice>,
    /// These and the trimmed ends are left out besides what a project leaves out.
    #[doc(hidden)]
    pub left_out: Vec<Span>,
    #[doc(hidden)]
    pub trim_secs: Option<f64>,
    #[doc(hidden)]
    pub per_label: Option<PerLabel>,
    #[doc(hidden)]
    pub precision: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum PresetChoice {
    Fixed(Box<Preset>),
    /// One is chosen for each recording.
    Auto,
}

impl Settings {
    /// Starts from a preset: `soundscape`, `calls`, `syllables`, `bats`, `beats`, `chorus`, one that the user has
    /// saved, or the path of a preset's file. Any of those comes before `auto`, which chooses for each recording.
    pub fn from_preset(name: &str) -> Result<Self> {
        let listing = PresetStore::of_user().list();
        let preset = match listing.with_built_in().find(|preset| preset.is_called(name)) {
            Some(preset) => PresetChoice::Fixed(Box::new(preset.clone())),
            None if Path::new(name).is_file() => PresetChoice::Fixed(Box::new(preset_store::read(Path::new(name))?)),
            None if name.trim().eq_ignore_ascii_case(AUTO) => PresetChoice::Auto,
            None => {
                let names = String::from_iter(listing.with_built_in().map(|preset| format!(", {}", preset.name)));
                let unreadable = String::from_iter(listing.failures.iter().map(|failure| format!("\n{failure}")));
                return Err(Error::Setting(format!(
                    "there is no preset called {name}; there are {AUTO}{names}{unreadable}"
                )));
            }
        };
        Ok(Self { preset: Some(preset), ..Self::default() })
    }
}

#[doc(hidden)]
impl Settings {
    /// The preset, if these name one that is the same for every recording.
    pub fn fixed_preset(&self) -> Option<&Preset> {
        if let Some(PresetChoice::Fixed(preset)) = &self.preset { Some(preset) } else { None }
    }

    /// These without the threshold and the kernel size, for when those are meant for imported rows.
    pub fn without_sliders(&self) -> Self {
        Self { threshold: None, kernel_secs: None, ..self.clone() }
    }

    /// The preset's parameters with every change made, or why they are not valid.
    pub fn applied_to(&self, preset: &Preset) -> Result<DetectorParams, String> {
        let detector = self.detector.unwrap_or(preset.params.detector);
        let base = preset.params.clone().switched_to(detector, &preset.name);
        let base = base.with_detector(detector, self.rule.unwrap_or(preset.params.rule));
        let params = DetectorParams {
            threshold: self.threshold.unwrap_or(base.threshold),
            kernel_secs: self.kernel_secs.unwrap_or(base.kernel_secs),
            band: self.band.unwrap_or(base.band),
            top: self.top.or(base.top),
            shortest_secs: self.shortest_secs.unwrap_or(base.shortest_secs),
            longest_secs: self.longest_secs.or(base.longest_secs),
            window_secs: self.window_secs.unwrap_or(base.window_secs),
            hop_secs: self.hop_secs.unwrap_or(base.hop_secs),
            own: self.own.iter().fold(base.own, |own, &(setting, value)| own.with(setting, value)),
            ..base
        };
        params.check().map(|()| params)
    }

    /// Refuses what cannot be done to imported rows.
    pub(super) fn check_for_rows(&self) -> Result<(), String> {
        if self.top.is_some() || self.shortest_secs.is_some() || self.longest_secs.is_some() {
            return Err("only the threshold and the kernel size apply to imported labels".to_owned());
        }
        if self.threshold.is_some_and(f64::is_nan) {
            return Err("the threshold must be a number".to_owned());
        }
        KERNEL.check(self.kernel_secs.unwrap_or_default()).map(drop)
    }

    /// `rows` with the choice from each label, and with the two sliders if they are `for_added_layer`.
    pub(super) fn applied_to_rows(&self, rows: RowSettings, for_added_layer: bool) -> RowSettings {
        let threshold = self.threshold.filter(|_| for_added_layer).map(|score| score as f32).or(rows.threshold);
        let kernel_secs = self.kernel_secs.filter(|_| for_added_layer).unwrap_or(rows.kernel_secs);
        let precision = self.precision.map(|precision| precision as f32).or(rows.precision);
        RowSettings { threshold, precision, kernel_secs, per_label: self.per_label.unwrap_or(rows.per_label) }
    }
}
