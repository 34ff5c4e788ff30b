//! How the spectrogram is drawn.

use egui::{RichText, Ui};

use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::preferences::{BRIGHTNESS, CONTRAST, SpectrogramStyle};
use crate::editor::{theme, widgets};
use crate::picture::{ColourMap, Scale};

/// As multiples of the analysis's window.
const WINDOW_FACTORS: [f64; 8] = [0.031_25, 0.125, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0];

pub fn show(ui: &mut Ui, before: SpectrogramStyle, document: &Document, actions: &mut Actions) {
    let mut look = before;
    egui::Frame::new().inner_margin(6).show(ui, |ui| {
        ui.set_width(316.0);
        // The menu's own fill is the usual one of a field.
        ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
        let heading = |ui: &mut Ui, text: &str, help: &str| ui.label(RichText::new(text).weak()).on_hover_text(help);
        heading(ui, "Frequency axis", "Log and mel give the low sounds more room, as the ear does.");
        look.scale =
            widgets::segmented(ui, look.scale, Scale::ALL, |scale| scale.label().to_owned()).unwrap_or(look.scale);
        heading(ui, "Colours", "In each, equal steps in level look equal.");
        look.colours = widgets::segmented(ui, look.colours, ColourMap::ALL, |colours| colours.label().to_owned())
            .unwrap_or(look.colours);
        heading(
            ui,
            "Window size",
            "A short window shows clicks sharply, a long one tones. It changes the picture, not the segments.",
        );
        let windows = WINDOW_FACTORS.map(|factor| Some(factor * document.analysis.settings.window_secs));
        let label = |window: Option<f64>| window.map_or("Follow the zoom".to_owned(), text::length);
        look.window_secs = widgets::segmented(ui, look.window_secs, [None].into_iter().chain(windows), label)
            .unwrap_or(look.window_secs);
        ui.separator();
        look.brightness_db =
            widgets::parameter_slider(ui, &BRIGHTNESS, look.brightness_db).unwrap_or(look.brightness_db);
        look.contrast = widgets::parameter_slider(ui, &CONTRAST, look.contrast).unwrap_or(look.contrast);
        if ui.add_enabled(look != SpectrogramStyle::default(), egui::Button::new("Reset")).clicked() {
            look = SpectrogramStyle::default();
        }
    });
    actions.extend((look != before).then_some(Action::SetLook(look)));
}
