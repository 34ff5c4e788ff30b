//! The preset, the detector and the two sliders.

use egui::{Button, RichText, Ui};
use egui_material_icons::icons::ICON_CLOSE;

use super::Dialog;
use crate::detect::{DETECTORS, PRESETS, Preset, Tuning};
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::{theme, widgets};

pub fn show(ui: &mut Ui, document: &Document, saved: &[Preset], actions: &mut Actions) {
    let tuning = &document.choices.tuning;
    ui.columns_const(|[left, right]| {
        widgets::caption(left, "Preset", &document.preset.summary);
        presets(left, document, saved, actions);
        widgets::caption(right, "Detector", tuning.detector.summary);
        widgets::list(right, "Choice of detector", right.available_width(), tuning.detector.label.to_owned(), |ui| {
            for detector in DETECTORS {
                if widgets::option(ui, detector == tuning.detector, detector.label)
                    .on_hover_text(detector.summary)
                    .clicked()
                {
                    actions.push(Action::Tune(tuning.clone().with_detector(detector, tuning.rule)));
                }
            }
        });
    });
    suggestion(ui, document, actions);
    actions.extend(
        widgets::parameter_slider(ui, &tuning.threshold_parameter(), tuning.threshold).map(Action::SetThreshold),
    );
    actions
        .extend(widgets::parameter_slider(ui, &tuning.kernel_parameter(), tuning.kernel_secs).map(Action::SetKernel));
}

fn presets(ui: &mut Ui, document: &Document, saved: &[Preset], actions: &mut Actions) {
    let (chosen, Tuning { threshold, kernel_secs, .. }) = (&document.preset, &document.preset.tuning);
    // The sliders show their own changes; the star is for those that are out of sight.
    let is_changed =
        chosen.tuning != Tuning { threshold: *threshold, kernel_secs: *kernel_secs, ..document.choices.tuning.clone() };
    widgets::list(
        ui,
        "Choice of preset",
        ui.available_width(),
        chosen.label() + if is_changed { "*" } else { "" },
        |ui| {
            for preset in PRESETS.iter().chain(saved) {
                if widgets::option(ui, preset.name == chosen.name, preset.label())
                    .on_hover_text(&preset.summary)
                    .clicked()
                {
                    actions.push(Action::UsePreset(preset.clone()));
                }
            }
            ui.add(egui::Separator::default().spacing(9.0));
            actions.extend(
                widgets::option(ui, false, Command::SavePreset.label()).clicked().then_some(Command::SavePreset.into()),
            );
            if saved.iter().any(|preset| preset.name == chosen.name)
                && widgets::option(ui, false, "Delete this preset…").clicked()
            {
                actions.push(Action::ShowDialog(Some(Dialog::DeletePreset(chosen.name.clone()))));
            }
        },
    );
}

fn suggestion(ui: &mut Ui, document: &Document, actions: &mut Actions) {
    let Some(suggestion) = &document.study.suggestion else { return };
    theme::card_frame().show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                actions.extend(
                    widgets::icon_button(ui, ICON_CLOSE, "Dismiss the suggestion", false)
                        .clicked()
                        .then_some(Action::DismissSuggestion),
                );
                let text = RichText::new(format!("Use {}", suggestion.preset.label())).color(theme::colours().accent);
                if ui
                    .add(Button::new(text).fill(theme::colours().selection))
                    .on_hover_text(&suggestion.preset.summary)
                    .clicked()
                {
                    actions.push(Action::UsePreset(suggestion.preset.clone()));
                }
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(egui::Label::new(RichText::new(suggestion.reason).small()).wrap())
                });
            });
        });
    });
}
