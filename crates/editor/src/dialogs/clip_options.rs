//! The options in the dialog that exports clips: the sound on the left, and the files on the right.

use earmark_core::base::text;
use earmark_core::export::clips::{
    BitDepth, ClipFormat, ClipOptions, FADE, GAP, IN_BAND_HELP, KEEP_METADATA_HELP, LOUDNESS, PEAK, RATE,
};
use earmark_core::isolation::{REDUCTION, Wanted};
use egui::Ui;

use super::form::text_field;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const RATES_HZ: [u32; 8] = [8000, 16_000, 22_050, 32_000, 44_100, 48_000, 96_000, 192_000];
const LIST_WIDTH: f32 = 120.0;
const AS_RECORDED: &str = "As recorded";
pub const WIDTH: f32 = 620.0;

/// `padded` is the screen if the clips get padding, which is a setting of the project.
pub fn show(ui: &mut Ui, options: &mut ClipOptions, padded: Option<&Screen>, actions: &mut Actions) {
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
    let name = |wanted| Wanted::label(wanted).to_owned();
    let chosen = widgets::row(ui, "Isolate", help, |ui| {
        widgets::choice(ui, "Choice of isolation", LIST_WIDTH, wanted, Wanted::ALL_AND_NONE, name)
    });
    ui.add_enabled_ui(wanted.is_some(), |ui| reduction_db = widgets::number_row(ui, &REDUCTION, reduction_db));
    options.isolation = chosen.unwrap_or(wanted).map(|wanted| (wanted, reduction_db));
    checkbox_row(
        ui,
        ["Only the segment's band", "Filter each clip to its band", IN_BAND_HELP],
        &mut options.is_in_band,
    );
    options.fade_secs = widgets::optional_row(ui, &FADE, options.fade_secs);
    options.peak_db = widgets::optional_row(ui, &PEAK, options.peak_db);
    options.loudness_lufs = widgets::optional_row(ui, &LOUDNESS, options.loudness_lufs);
    options.gap_secs = widgets::optional_row(ui, &GAP, options.gap_secs);
}

fn files(ui: &mut Ui, options: &mut ClipOptions) {
    let name = |format: ClipFormat| format.label().to_owned();
    let format =
        |ui: &mut Ui| widgets::choice(ui, "Choice of format", LIST_WIDTH, options.format, ClipFormat::ALL, name);
    options.format = widgets::row(ui, "Format", ClipFormat::HELP, format).unwrap_or(options.format);
    ui.add_enabled_ui(options.format != ClipFormat::Opus, |ui| {
        let name = |depth: Option<BitDepth>| depth.map_or(AS_RECORDED, BitDepth::label).to_owned();
        let depths = [None].into_iter().chain(BitDepth::ALL.map(Some));
        let depth = |ui: &mut Ui| widgets::choice(ui, "Choice of bit depth", LIST_WIDTH, options.depth, depths, name);
        options.depth = widgets::row(ui, "Bit depth", BitDepth::HELP, depth).unwrap_or(options.depth);
        let name = |rate_hz: Option<u32>| rate_hz.map_or(AS_RECORDED.to_owned(), |hz| text::frequency(hz.into()));
        let rates_hz = [None].into_iter().chain(RATES_HZ.map(Some));
        let rate = |ui: &mut Ui| widgets::choice(ui, "Choice of rate", LIST_WIDTH, options.rate_hz, rates_hz, name);
        options.rate_hz = widgets::row(ui, RATE.label, RATE.help, rate).unwrap_or(options.rate_hz);
    });
    for (name, help, value) in [
        (
            "Author",
            "Who made the recording. It goes into each clip, with its name, label and note.",
            &mut options.author,
        ),
        ("Place", "Where the recording was made. It goes into each clip.", &mut options.place),
    ] {
        widgets::row(ui, name, help, |ui| text_field(ui, value, name, 1.5 * LIST_WIDTH));
    }
    checkbox_row(
        ui,
        ["Recorder's metadata", "Keep the recorder's metadata", KEEP_METADATA_HELP],
        &mut options.keeps_metadata,
    );
    ui.add_enabled_ui(options.gap_secs.is_none(), |ui| {
        checkbox_row(
            ui,
            [
                "A folder for each label",
                "Make a folder for each label",
                "Clips with no label go into one called unlabelled.",
            ],
            &mut options.has_label_folders,
        );
    });
    checkbox_row(
        ui,
        [
            "Table of the clips (CSV)",
            "Write a table of the clips",
            "Also writes manifest.csv, with a row for each clip.",
        ],
        &mut options.has_manifest,
    );
    checkbox_row(
        ui,
        [
            "REAPER project",
            "Write a REAPER project",
            "Also writes a project with the segments on the original files, and a track for each label.",
        ],
        &mut options.has_reaper_project,
    );
}

/// `name` is for screen readers.
fn checkbox_row(ui: &mut Ui, [label, name, help]: [&str; 3], is_on: &mut bool) {
    widgets::row(ui, label, help, |ui| widgets::checkbox(ui, is_on, name));
}
