//! The preset, the detector and the two sliders.

use earmark_core::detect::{AUTO_SUMMARY, DETECTORS, DetectorParams, PRESETS};
use egui::{Button, RichText, Ui};

use super::commands::SAVE_PRESET;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let params = &screen.detector.settings().params;
    ui.columns_const(|[left, right]| {
        widgets::caption(left, "Preset", &screen.detector.preset().summary);
        presets(left, screen, actions);
        widgets::caption(right, "Detector", params.detector.summary);
        widgets::list(right, "Choice of detector", right.available_width(), params.detector.label.to_owned(), |ui| {
            for &detector in DETECTORS {
                if widgets::option(ui, detector == params.detector, detector.label)
                    .on_hover_text(detector.summary)
                    .clicked()
                {
                    actions.push(Action::SetParams(params.clone().with_detector(detector, params.rule)));
                }
            }
        });
    });
    auto_choice(ui, screen, actions);
    actions.extend(
        widgets::parameter_slider(ui, &params.threshold_parameter(), params.threshold).map(Action::SetThreshold),
    );
    widgets::slider_hint(ui, params.threshold_hint());
    actions
        .extend(widgets::parameter_slider(ui, &params.kernel_parameter(), params.kernel_secs).map(Action::SetKernel));
    widgets::slider_hint(ui, params.detector.kernel_hint);
}

fn presets(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let chosen = screen.detector.preset();
    let saved = screen.detector.saved_presets();
    let DetectorParams { threshold, kernel_secs, .. } = chosen.params;
    // The sliders show their own changes; the star is for those that are out of sight.
    let is_changed =
        chosen.params != DetectorParams { threshold, kernel_secs, ..screen.detector.settings().params.clone() };
    let shown = chosen.label() + if is_changed { "*" } else { "" };
    widgets::list(ui, "Choice of preset", ui.available_width(), shown, |ui| {
        if widgets::option(ui, false, "Choose for me").on_hover_text(AUTO_SUMMARY).clicked() {
            actions.push(Action::ChoosePreset);
        }
        for preset in PRESETS.iter().chain(saved) {
            if widgets::option(ui, preset.name == chosen.name, preset.label()).on_hover_text(&preset.summary).clicked()
            {
                actions.push(Action::UsePreset(preset.clone()));
            }
        }
        widgets::menu_separator(ui);
        actions.extend(widgets::option(ui, false, SAVE_PRESET.label()).clicked().then_some(SAVE_PRESET.into()));
        if saved.iter().any(|preset| preset.name == chosen.name)
            && widgets::option(ui, false, "Delete this preset…").clicked()
        {
            actions.push(Action::AskToDeletePreset(chosen.name.clone()));
        }
    });
}

/// What `auto` heard, and the likeliest other preset, one click away.
fn auto_choice(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    if screen.detector.is_choosing_preset() {
        ui.horizontal(|ui| ui.label(RichText::new("Choosing a preset…").small().weak()));
        return;
    }
    let Some(choice) = screen.detector.auto_choice() else { return };
    let other = choice.alternative();
    ui.horizontal(|ui| {
        widgets::trailing(ui, |ui| {
            let text = RichText::new(format!("Try {}", other.label())).small().color(theme::colours().accent);
            if ui.add(Button::new(text).frame_when_inactive(false)).on_hover_text(&other.summary).clicked() {
                actions.push(Action::UsePreset(other.clone()));
            }
            widgets::leading(ui, |ui| {
                let heard = if choice.has_overlaps {
                    "Sounds may overlap here".to_owned()
                } else {
                    format!("Chosen for {}", choice.reason)
                };
                let heard = RichText::new(heard).small().weak();
                let help = format!("Earmark chose the preset {}, for {}.", choice.description(), choice.reason);
                ui.add(egui::Label::new(heard).truncate().show_tooltip_when_elided(false)).on_hover_text(help);
            });
        });
    });
}
