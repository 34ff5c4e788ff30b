//! The options of every dialog that exports clips: three presets, and folded away under them all the rest.

use earmark_core::base::text;
use earmark_core::export::ExportPreset;
use earmark_core::export::clips::{
    BitDepth, ClipFormat, ClipOptions, FADE, GAP, IN_BAND_HELP, KEEP_METADATA_HELP, LOUDNESS, PEAK, RATE,
};
use earmark_core::isolation::{REDUCTION, Wanted};
use egui::{Button, Ui};
use egui_material_icons::icons::{ICON_EXPAND_LESS, ICON_EXPAND_MORE};

use super::form::{captioned, text_field};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const RATES_HZ: [u32; 8] = [8000, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000];
const LIST_WIDTH: f32 = 120.0;
const AS_RECORDED: &str = "As recorded";
pub const WIDTH: f32 = 620.0;

/// The options as a dialog holds them.
pub struct ClipOptionsForm {
    pub options: ClipOptions,
    pub is_unfolded: bool,
}

impl ClipOptionsForm {
    /// Options that are no preset start unfolded, so that none acts unseen.
    pub fn new(options: ClipOptions) -> Self {
        Self { is_unfolded: ExportPreset::of(&options).is_none() || !options.place.is_empty(), options }
    }

    /// `padded` is the screen if the clips get padding, which is a setting of the project.
    pub fn show(&mut self, ui: &mut Ui, padded: Option<&Screen>, actions: &mut Actions) {
        let mut preset = ExportPreset::of(&self.options);
        captioned(ui, "Preset", |ui| {
            let label = |preset: Option<ExportPreset>| preset.map_or("", ExportPreset::label);
            if widgets::segmented(ui, &mut preset, ExportPreset::ALL.map(Some), label)
                && let Some(preset) = preset
            {
                self.options = preset.applied_to(&self.options);
            }
            let icon = widgets::icon(if self.is_unfolded { ICON_EXPAND_LESS } else { ICON_EXPAND_MORE });
            let more =
                widgets::trailing(ui, |ui| ui.add(Button::new(("More options", icon)).frame_when_inactive(false)));
            self.is_unfolded ^= widgets::named(more, "More options").clicked();
        });
        let summary = preset.map_or("Your own options.", ExportPreset::summary_for_clips);
        let author = Some(&self.options.author).filter(|author| !author.is_empty() && !self.is_unfolded);
        widgets::note(ui, &author.map_or(summary.to_owned(), |author| format!("{summary} By {author}.")));
        if self.is_unfolded {
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 4.0;
                all_options(ui, &mut self.options, padded, actions);
            });
        }
    }
}

fn all_options(ui: &mut Ui, options: &mut ClipOptions, padded: Option<&Screen>, actions: &mut Actions) {
    let usual_gap = std::mem::replace(&mut ui.spacing_mut().item_spacing.x, 3.0 * theme::GAP);
    ui.columns_const(|[left, right]| {
        left.spacing_mut().item_spacing.x = usual_gap;
        right.spacing_mut().item_spacing.x = usual_gap;
        sound(left, options);
        if let Some(present) = padded.map(|screen| &screen.detector.settings().params) {
            let mut params = present.clone();
            widgets::padding_rows(left, &mut params);
            actions.extend((params != *present).then_some(Action::SetParams(params)));
        }
        files(right, options);
    });
}

fn sound(ui: &mut Ui, options: &mut ClipOptions) {
    let wanted = options.isolation.map(|(wanted, _)| wanted);
    let mut reduction_db = options.isolation.map_or(REDUCTION.default, |(_, db)| db);
    let help = "Takes the background out of each clip, or the sound. It starts as what you are hearing.";
    let mut chosen = wanted;
    widgets::row(ui, "Isolate", help, |ui| {
        widgets::choice(ui, "Choice of isolation", LIST_WIDTH, &mut chosen, Wanted::ALL_AND_NONE, Wanted::label)
    });
    ui.add_enabled_ui(wanted.is_some(), |ui| reduction_db = widgets::number_row(ui, &REDUCTION, reduction_db));
    options.isolation = chosen.map(|wanted| (wanted, reduction_db));
    checkbox_row(ui, "Only the segment's band", "Filter each clip to its band", IN_BAND_HELP, &mut options.is_in_band);
    options.fade_secs = widgets::optional_row(ui, &FADE, options.fade_secs);
    options.peak_db = widgets::optional_row(ui, &PEAK, options.peak_db);
    options.loudness_lufs = widgets::optional_row(ui, &LOUDNESS, options.loudness_lufs);
    options.gap_secs = widgets::optional_row(ui, &GAP, options.gap_secs);
}

fn files(ui: &mut Ui, options: &mut ClipOptions) {
    widgets::row(ui, "Format", ClipFormat::HELP, |ui| {
        widgets::choice(ui, "Choice of format", LIST_WIDTH, &mut options.format, ClipFormat::ALL, ClipFormat::label)
    });
    ui.add_enabled_ui(options.format != ClipFormat::Opus, |ui| {
        let name = |depth: Option<BitDepth>| depth.map_or(AS_RECORDED, BitDepth::label);
        let depths = [None].into_iter().chain(BitDepth::ALL.map(Some));
        let depth =
            |ui: &mut Ui| widgets::choice(ui, "Choice of bit depth", LIST_WIDTH, &mut options.depth, depths, name);
        widgets::row(ui, "Bit depth", BitDepth::HELP, depth);
        let name = |rate_hz: Option<u32>| rate_hz.map_or(AS_RECORDED.to_owned(), |hz| text::frequency(hz.into()));
        let rates_hz = [None].into_iter().chain(RATES_HZ.map(Some));
        let rate =
            |ui: &mut Ui| widgets::choice(ui, "Choice of rate", LIST_WIDTH, &mut options.rate_hz, rates_hz, name);
        widgets::row(ui, RATE.label, RATE.help, rate);
    });
    let help = "Who made the recording. It goes into each clip, with its name, label and note.";
    text_row(ui, "Author", help, &mut options.author);
    text_row(ui, "Place", "Where the recording was made. It goes into each clip.", &mut options.place);
    let name = "Keep the recorder's metadata";
    checkbox_row(ui, "Recorder's metadata", name, KEEP_METADATA_HELP, &mut options.keeps_metadata);
    ui.add_enabled_ui(options.gap_secs.is_none(), |ui| {
        let name = "Make a folder for each label";
        let help = "Clips with no label go into one called unlabelled.";
        checkbox_row(ui, "A folder for each label", name, help, &mut options.has_label_folders);
    });
    let help = "Also writes manifest.csv, with a row for each clip.";
    checkbox_row(ui, "Table of the clips (CSV)", "Write a table of the clips", help, &mut options.has_manifest);
    let help = "Also writes a project with the segments on the original files, and a track for each label.";
    checkbox_row(ui, "REAPER project", "Write a REAPER project", help, &mut options.has_reaper_project);
}

fn text_row(ui: &mut Ui, label: &str, help: &str, text: &mut String) {
    widgets::row(ui, label, help, |ui| text_field(ui, text, label, 1.5 * LIST_WIDTH));
}

/// `name` is for screen readers.
fn checkbox_row(ui: &mut Ui, label: &str, name: &str, help: &str, is_on: &mut bool) {
    widgets::row(ui, label, help, |ui| widgets::checkbox(ui, is_on, name));
}
