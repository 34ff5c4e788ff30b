//! The settings as they have been settled for one recording.

use std::sync::Arc;

use super::{Input, PresetChoice, Segmentation, Settings};
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems};
use crate::base::{Error, Progress, Result};
use crate::detect::{AutoChoice, Curve, PRESETS, Preset, choose_preset, curve_of};
use crate::project::{DetectionSettings, PerLabel, RowSettings};

/// An input with its preset chosen and its analysis set up, but not yet run.
pub struct Plan {
    pub input: Input,
    /// It makes no picture.
    pub analysis: Analysis,
    /// The name of the preset that `detection` started from.
    pub preset: String,
    pub detection: DetectionSettings,
    pub auto_choice: Option<AutoChoice>,
    /// What is shown of the layer's rows.
    pub rows: RowSettings,
    /// The curve, once [`Self::analyse`] has made it.
    curve: Option<(Curve, ReadProblems)>,
}

impl Plan {
    /// Settles `settings` for `input`. With `auto` it listens to a few excerpts.
    pub fn new(mut input: Input, settings: &Settings, progress: &Progress) -> Result<Self> {
        let recording = Arc::clone(input.marked.recording());
        let detects = !input.marked.layer().is_added();
        let rows = settings.applied_to_rows(input.marked.row_settings(), !detects);
        if settings.precision.is_some() && !input.marked.layer().is_imported() {
            return Err(Error::Setting(
                "a precision is for imported rows: give --labels, or a project's --layer".to_owned(),
            ));
        }
        if !detects {
            settings.check_for_rows().map_err(Error::Setting)?;
        }
        let settings = &if detects { settings.clone() } else { settings.without_sliders() };
        let saved = input.saved.clone().unwrap_or_default();
        let channels = settings.channels.clone().unwrap_or(saved.detection.channels);
        let mut left_out = saved.detection.left_out;
        left_out.extend(settings.left_out.iter().map(|span| span.within(recording.span())));
        left_out.extend(settings.trim_secs.into_iter().flat_map(|secs| recording.ends_of_runs(secs)));

        let plain_settings = AnalysisSettings { channels: channels.clone(), ..AnalysisSettings::default() };
        let plain = Analysis::new(Arc::clone(&recording), plain_settings, input.cache.clone());
        let is_auto = detects && settings.preset == Some(PresetChoice::Auto);
        let auto_choice = is_auto.then(|| choose_preset(&plain, &left_out, progress)).transpose()?;
        let of_project = Preset { name: saved.preset, summary: String::new(), params: saved.detection.params };
        let preset = (auto_choice.as_ref().map(|choice| &choice.preset).or(settings.fixed_preset()))
            .unwrap_or(if input.saved.is_some() { &of_project } else { &PRESETS[0] });
        // The same settings may suit the preset that another recording or project has.
        let is_preset_of_file = is_auto || (input.saved.is_some() && settings.preset.is_none());
        let blame = |cause| if is_preset_of_file { Error::file(&recording.path, cause) } else { Error::Setting(cause) };
        let params = settings.applied_to(preset).map_err(blame)?;
        let analysis = plain.without_picture(params.settings(channels.clone()));
        let detection = DetectionSettings { params, channels, left_out };
        input.problems.warnings.extend(warnings_of(&input, &detection, rows));
        Ok(Self { input, analysis, preset: preset.name.clone(), detection, auto_choice, rows, curve: None })
    }

    /// Whether the segments come from the detector, and not from imported labels or a search.
    pub fn detects(&self) -> bool {
        !self.input.marked.layer().is_added()
    }

    /// Refuses settings that could find nothing in this recording. The window opens it even so, to have them changed.
    pub fn check(&self) -> Result<()> {
        self.analysis.recording.check_channels(&self.detection.channels)?;
        if self.detects() { self.detection.params.check_against(&self.analysis.recording) } else { Ok(()) }
    }

    /// Makes the curve, unless it is there or none is needed. This is the long part.
    pub fn analyse(&mut self, progress: &Progress) -> Result<()> {
        self.check()?;
        if self.detects() && self.curve.is_none() {
            self.curve = Some(curve_of(&self.analysis, &self.detection.curve_inputs().1, progress)?);
        }
        Ok(())
    }

    pub fn carry_out(mut self, progress: &Progress) -> Result<Segmentation> {
        self.analyse(progress)?;
        let (curve, problems) = self.curve.take().unzip();
        self.input.problems.absorb(problems.unwrap_or_default());
        Ok(Segmentation::new(self, curve))
    }
}

/// What a user may not expect of these settings on this input.
fn warnings_of(input: &Input, detection: &DetectionSettings, rows: RowSettings) -> Vec<Error> {
    let recording = input.marked.recording();
    let silent =
        recording.files().iter().filter(|file| detection.channels.among(file.contents.format.channels).is_empty());
    let mut warnings = Vec::from_iter(
        silent.map(|file| Error::file(&file.path, "it has none of the chosen channels, and counts as silence")),
    );
    if recording.span().without(detection.left_out.iter().copied()).is_empty() {
        warnings.push(Error::file(&recording.path, "all of it is left out"));
    }
    let layer = input.marked.layer();
    let needs_scores = layer.is_added()
        && (rows.threshold.or(rows.precision).is_some()
            || matches!(rows.per_label, PerLabel::Best(_) | PerLabel::Spread { .. }));
    if needs_scores && !layer.marks.is_empty() && layer.marks.iter().all(|row| row.strength.is_none()) {
        warnings
            .push(Error::file(&recording.path, "its labels have no score to go by; --column score=NAME chooses one"));
    }
    warnings
}
