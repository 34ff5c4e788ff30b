//! How the spectrogram is drawn.

use earmark_core::base::text;
use earmark_core::picture::{ColourMap, Scale};
use egui::{RichText, Ui};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::preferences::{BRIGHTNESS, CONTRAST, SpectrogramStyle};
use crate::session::Screen;
use crate::{theme, widgets};

/// The FFT windows on offer, as multiples of the analysis's.
const WINDOW_FACTORS: [f64; 8] = [0.031_25, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let mut style = screen.style;
    egui::Frame::new().inner_margin(6).show(ui, |ui| {
        ui.set_width(316.0);
        // The menu's own fill is the usual one of a field.
        ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
        let heading = |ui: &mut Ui, text: &str, help: &str| ui.label(RichText::new(text).weak()).on_hover_text(help);
        heading(ui, "Frequency axis", "Log and mel give the low sounds more room, as the ear does.");
        widgets::segmented(ui, &mut style.scale, Scale::ALL, Scale::label);
        heading(ui, "Colours", "In each, equal steps in level look equal.");
        widgets::segmented(ui, &mut style.colours, ColourMap::ALL, ColourMap::label);
        heading(
            ui,
            "FFT size",
            "A short one shows clicks sharply, and a long one shows tones sharply. It changes the picture, not the segments.",
        );
        let windows = WINDOW_FACTORS.map(|factor| Some(factor * screen.detector.analysis().settings.window_secs));
        let label = |window: Option<f64>| window.map_or("Follow the zoom".to_owned(), text::length);
        widgets::segmented(ui, &mut style.window_secs, [None].into_iter().chain(windows), label);
        if screen.has_segments && screen.recording().max_channels() > 1 {
            let command = Command::ToggleChannels;
            let is_on = screen.spectrograms.channels().is_some();
            actions.extend(
                widgets::switch(ui, is_on, command.label(), &command.tooltip(ui.ctx())).then_some(command.into()),
            );
        }
        ui.separator();
        style.brightness_db =
            widgets::parameter_slider(ui, &BRIGHTNESS, style.brightness_db).unwrap_or(style.brightness_db);
        style.contrast = widgets::parameter_slider(ui, &CONTRAST, style.contrast).unwrap_or(style.contrast);
        if ui.add_enabled(style != SpectrogramStyle::default(), egui::Button::new("Reset")).clicked() {
            style = SpectrogramStyle::default();
        }
    });
    actions.extend((style != screen.style).then_some(Action::SetStyle(style)));
}
