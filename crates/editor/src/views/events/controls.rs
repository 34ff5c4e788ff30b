//! The preset and the two sliders.

use earmark_core::base::text;
use earmark_core::detect::{AUTO_SUMMARY, DetectorParams, PRESETS};
use earmark_core::project::RowSettings;
use egui::{Button, RichText, Ui};

use super::commands::SAVE_PRESET;
use super::search_panel;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const PRESET_WIDTH: f32 = 180.0;
/// A key changes the detector's threshold by this factor, and a threshold on scores by this share of their range.
const THRESHOLD_STEP_FACTOR: f64 = 1.1;
const SCORE_STEP_SHARE: f32 = 0.05;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let params = &screen.detector.settings().params;
    widgets::row(ui, "Preset", &screen.detector.preset().summary, |ui| presets(ui, screen, actions));
    ui.add_space(-theme::GAP);
    auto_choice(ui, screen, actions);
    actions.extend(
        widgets::parameter_slider(ui, &params.threshold_parameter(), params.threshold).map(Action::SetThreshold),
    );
    widgets::slider_hint(ui, params.threshold_hint());
    actions
        .extend(widgets::parameter_slider(ui, &params.kernel_parameter(), params.kernel_secs).map(Action::SetKernel));
    widgets::slider_hint(ui, params.detector.kernel_hint);
}

/// Moves the threshold of the layer on show one step up or down. `None` if that has no threshold.
pub fn step_threshold(screen: &Screen, is_up: bool) -> Option<Action> {
    let (review, sign) = (screen.review, if is_up { 1.0 } else { -1.0 });
    if review.layer().holds_finds() {
        return Some(search_panel::set_threshold(
            screen,
            review.marked().find_threshold() + f64::from(sign * SCORE_STEP_SHARE),
        ));
    }
    if review.layer().is_imported() {
        let [lowest, highest] = review.stats().score_range()?;
        let rows = review.marked().row_settings();
        let score = rows.threshold.unwrap_or(lowest) + sign * SCORE_STEP_SHARE * (highest - lowest);
        let score = (text::rounded(score.into(), 3) as f32).min(highest);
        return Some(Action::SetRowSettings(RowSettings { threshold: (score > lowest).then_some(score), ..rows }));
    }
    let params = &screen.detector.settings().params;
    let range = params.threshold_parameter().range;
    // A level in decibels has no zero to take a factor from.
    let step = if *range.start() > 0.0 {
        params.threshold * (THRESHOLD_STEP_FACTOR.powf(sign.into()) - 1.0)
    } else {
        f64::from(sign) * (range.end() - range.start()) / 100.0
    };
    Some(Action::SetThreshold(text::rounded(params.threshold + step, 3)))
}

fn presets(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let chosen = screen.detector.preset();
    let saved = screen.detector.saved_presets();
    let DetectorParams { threshold, kernel_secs, .. } = chosen.params;
    // The sliders show their own changes; the star is for those that are out of sight.
    let is_changed =
        chosen.params != DetectorParams { threshold, kernel_secs, ..screen.detector.settings().params.clone() };
    let shown = chosen.label() + if is_changed { "*" } else { "" };
    widgets::list(ui, "Choice of preset", PRESET_WIDTH, shown, |ui| {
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
