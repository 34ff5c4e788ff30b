//! What to export, how, and where to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::{Progress, Region, Result, text};
use earmark_core::export::ExportPreset;
use earmark_core::export::clips::{ClipOptions, NamePattern};
use earmark_core::labels::LabelFormat;
use earmark_core::project::Segment;
use earmark_core::recognition::holds_speech;
use egui::{Button, Ui};
use strum::IntoEnumIterator;

use super::clip_options::ClipOptionsForm;
use super::folder_field::FolderField;
use super::form::{caption, captioned, confirmed, heading, text_field, warning};
use super::modal::Dialog;
use super::voice_check::{VoiceCheck, Voices};
use crate::action::{Action, Actions, ClipSource};
use crate::review::{ExportScope, Review};
use crate::session::Screen;
use crate::widgets;

/// What an [`ExportDialog`] asks for besides the folder.
pub trait ExportOptions: 'static {
    fn show(&mut self, _ui: &mut Ui) {}

    /// `folder` is the one that the user chose.
    fn action(&self, folder: PathBuf) -> Action;
}

/// The presets, for an export that writes a mix.
pub fn mix_presets(ui: &mut Ui, preset: &mut ExportPreset) {
    captioned(ui, "Preset", |ui| widgets::segmented(ui, preset, ExportPreset::ALL, ExportPreset::label));
    widgets::note(ui, preset.summary_for_mix());
}

/// An export that needs nothing but a folder.
type FolderOnly = fn(PathBuf) -> Action;

impl ExportOptions for FolderOnly {
    fn action(&self, folder: PathBuf) -> Action {
        self(folder)
    }
}

/// An export that can start as soon as it has a folder.
pub struct ExportDialog<Options = FolderOnly> {
    title: &'static str,
    description: &'static str,
    folder: FolderField,
    options: Options,
    has_own_folder: bool,
}

impl ExportDialog {
    pub fn new(title: &'static str, description: &'static str, folder: &Path, action: FolderOnly) -> Self {
        Self::with_options(title, description, folder, action)
    }
}

impl<Options> ExportDialog<Options> {
    pub fn with_options(title: &'static str, description: &'static str, folder: &Path, options: Options) -> Self {
        Self { title, description, folder: FolderField::at(folder), options, has_own_folder: false }
    }

    /// For an export that makes a folder of its own in the one that is chosen.
    pub fn with_own_folder(self) -> Self {
        Self { has_own_folder: true, ..self }
    }
}

impl<Options: ExportOptions> Dialog for ExportDialog<Options> {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, self.title);
        ui.label(self.description);
        self.options.show(ui);
        let show = if self.has_own_folder { FolderField::show_as_parent } else { FolderField::show_as_destination };
        let field = show(&mut self.folder, ui, actions);
        if confirmed(ui, "Export", self.folder.is_given(), &[field], actions) {
            actions.push(self.options.action(self.folder.path()));
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub struct ClipsDialog {
    /// `None` is the time selection.
    scope: Option<ExportScope>,
    form: ClipOptionsForm,
    /// The pattern for names as it is typed, which may not be valid yet.
    names: String,
    folder: FolderField,
    /// For the scope, the number of clips and the padding.
    voices: VoiceCheck<(Option<ExportScope>, usize, [f64; 2])>,
}

impl ClipsDialog {
    pub fn new(scope: Option<ExportScope>, options: ClipOptions, folder: &Path) -> Self {
        Self {
            scope,
            names: options.names.text().to_owned(),
            form: ClipOptionsForm::new(options),
            folder: FolderField::at(folder),
            voices: VoiceCheck::new(),
        }
    }
}

/// Work that gives the numbers of the clips of `scope` that seem to hold a voice.
fn listen_for_voices(scope: Option<ExportScope>, screen: &Screen) -> impl FnOnce(&Progress) -> Result<Voices> + use<> {
    let (analysis, models) = (Arc::clone(screen.detector.analysis()), screen.models.clone());
    let padded = |index: usize| {
        (Some(screen.number_of(index)), screen.recording().padded(screen.segments()[index].span, screen.padding_secs()))
    };
    let (numbers, spans): (Vec<_>, Vec<_>) = match scope {
        Some(scope) => scope.indices(screen.review).map(padded).unzip(),
        None => screen.time_selection_parts().iter().map(|part| (None, part.span)).unzip(),
    };
    move |progress| {
        let name = |number: Option<usize>| number.map_or("the selection".to_owned(), |number| format!("clip {number}"));
        let Some(has_voice) = holds_speech(&analysis, &models, &spans, progress)? else { return Ok(None) };
        let mut names =
            Vec::from_iter(numbers.into_iter().zip(has_voice).filter(|(_, has)| *has).map(|(number, _)| name(number)));
        names.dedup();
        Ok(Some(names))
    }
}

impl Dialog for ClipsDialog {
    fn width(&self) -> f32 {
        super::clip_options::WIDTH
    }

    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        heading(ui, "Export clips");
        ui.label("Audio thumbnails: a clip and a picture of each, and a page that plays them.");
        let time_selection = screen.time_selection().filter(|_| self.scope.is_none());
        if let Some(scope) = self.scope {
            self.scope = scope_row(ui, scope, screen).or(self.scope);
        } else if let Some(Region { span, .. }) = time_selection {
            let start =
                screen.recording().place_text(span.start_secs, 3).unwrap_or_else(|| text::time(span.start_secs, 3));
            ui.label(widgets::strong(format!("The selection: {} from {start}", text::length(span.length_secs()))));
        }
        self.form.show(ui, self.scope.is_some().then_some(screen), actions);
        let names_field = self.form.is_unfolded.then(|| {
            ui.label("Names").on_hover_text(NamePattern::help());
            text_field(ui, &mut self.names, "Name pattern", f32::INFINITY).on_hover_text(NamePattern::help())
        });
        let names = self.names.parse::<NamePattern>();
        let first = match self.scope {
            Some(scope) => scope
                .indices(screen.review)
                .next()
                .map(|index| (format!("{:03}", screen.number_of(index)), screen.segments()[index].clone())),
            None => time_selection.map(|region| (String::new(), region.into())),
        };
        match (&names, first) {
            (Ok(names), Some((number, segment))) => {
                let stem = names.stem(screen.recording(), &number, &segment);
                let extension =
                    if self.form.options.gap_secs.is_some() { "png" } else { self.form.options.format.extension() };
                widgets::note(ui, &format!("Named such as {stem}.{extension}"));
            }
            (Err(cause), _) => warning(ui, &format!("That will not do: {cause}. {}.", NamePattern::help())),
            _ => {}
        }
        let fields = Vec::from_iter([self.folder.show_as_parent(ui, actions)].into_iter().chain(names_field));
        let count = self.scope.map_or_else(|| screen.time_selection_parts().len(), |scope| scope.count(screen.review));
        self.voices.show(ui, (self.scope, count, screen.padding_secs()), || listen_for_voices(self.scope, screen));
        let is_ready = count > 0 && self.folder.is_given() && names.is_ok();
        if confirmed(ui, &format!("Export {}", text::count(count, "clip")), is_ready, &fields, actions) {
            let options = ClipOptions { names: names.unwrap_or_default(), ..self.form.options.clone() };
            let source = match self.scope {
                Some(scope) => ClipSource::Segments(scope.indices(screen.review).collect()),
                None => ClipSource::TimeSelection(screen.time_selection_parts()),
            };
            actions.push(Action::ExportClips(source, options, self.folder.path()));
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

/// The tick that adds the measurements to a table.
#[derive(Clone, Copy)]
struct MeasurementsTick(bool);

impl MeasurementsTick {
    /// Measuring goes at some hundred times real time, and more sound than this would be a long wait that nobody asked for.
    const LONGEST_UNASKED_SECS: f64 = 3600.0;

    fn new(segments: &[Segment]) -> Self {
        let mut sums_secs = segments.iter().scan(0.0, |sum_secs, segment| {
            *sum_secs += segment.span.length_secs().max(1.0);
            Some(*sum_secs)
        });
        Self(sums_secs.all(|secs| secs <= Self::LONGEST_UNASKED_SECS))
    }

    fn show(&mut self, ui: &mut Ui) {
        let help = "Peak frequency, bandwidth, duration, level, signal to noise, fundamental and contour. All the rows' sound is read.";
        self.0 ^= widgets::switch(ui, self.0, "Add the measurements", help);
    }
}

pub struct ThresholdsOptions(MeasurementsTick);

impl ThresholdsOptions {
    pub fn new(review: &Review) -> Self {
        Self(MeasurementsTick::new(&review.layer().marks))
    }
}

impl ExportOptions for ThresholdsOptions {
    fn show(&mut self, ui: &mut Ui) {
        self.0.show(ui);
    }

    fn action(&self, folder: PathBuf) -> Action {
        Action::ExportThresholds { has_measurements: self.0.0, folder }
    }
}

pub struct LabelsDialog {
    /// Until the user chooses a scope, it follows the format.
    scope: Option<ExportScope>,
    format: LabelFormat,
    measurements: MeasurementsTick,
    folder: FolderField,
}

impl LabelsDialog {
    pub fn new(format: LabelFormat, review: &Review, folder: &Path) -> Self {
        Self {
            scope: None,
            format,
            measurements: MeasurementsTick::new(review.segments()),
            folder: FolderField::at(folder),
        }
    }
}

impl Dialog for LabelsDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        heading(ui, "Export labels");
        widgets::segmented(ui, &mut self.format, LabelFormat::ALL, LabelFormat::label);
        widgets::note(ui, self.format.holds());
        if let Some(caveat) = self.format.caveat(screen.recording()) {
            warning(ui, &format!("{}: {}.", screen.recording().name(), caveat.cause()));
        }
        // Where a verdict has no place, a rejected segment would pass for a good one.
        let takes_rejected = self.format.holds_verdicts() && ExportScope::All.is_offered(screen.review);
        let usual = if takes_rejected { ExportScope::All } else { ExportScope::Unrejected };
        self.scope = scope_row(ui, self.scope.unwrap_or(usual), screen).or(self.scope);
        let scope = self.scope.unwrap_or(usual);
        let can_measure = self.format.holds_verdicts() && screen.review.kind().comes_from_curve();
        if can_measure {
            self.measurements.show(ui);
        }
        let field = self.folder.show_as_destination(ui, actions);
        let count = scope.count(screen.review);
        let label = format!("Export {}", text::count(count, "label"));
        if confirmed(ui, &label, count > 0 && self.folder.is_given(), &[field], actions) {
            actions.push(Action::ExportLabels {
                indices: scope.indices(screen.review).collect(),
                format: self.format,
                has_measurements: can_measure && self.measurements.0,
                folder: self.folder.path(),
            });
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

/// A button for each scope that is on offer. Gives the one that was clicked.
fn scope_row(ui: &mut Ui, present: ExportScope, screen: &Screen) -> Option<ExportScope> {
    let review = screen.review;
    let row = ui.horizontal_wrapped(|ui| {
        caption(ui, "Which");
        ui.spacing_mut().item_spacing.x = 2.0;
        let button = |scope: ExportScope| {
            Button::selectable(
                scope == present,
                format!("{} ({})", scope.label(review), text::grouped(scope.count(review))),
            )
        };
        let offered = ExportScope::iter().filter(|scope| scope.is_offered(review));
        offered.filter(|&scope| ui.add(button(scope).frame_when_inactive(true)).clicked()).last()
    });
    if screen.detector.share_analysed() < 1.0 && !review.layer().is_added() {
        warning(ui, "The analysis has not reached the end, so later moments are missing.");
    }
    row.inner
}
