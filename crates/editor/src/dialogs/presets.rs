//! Saving and deleting the user's presets.

use earmark_core::detect::preset_store::check_name;
use egui::Ui;

use super::form::{confirmed, heading, text_field};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::widgets;

#[derive(Default)]
pub struct SavePresetDialog {
    name: String,
}

impl Dialog for SavePresetDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(Screen { detector, .. }) = screen else { return };
        heading(ui, "Save as a preset");
        ui.label(detector.settings().params.description(true));
        let field = text_field(ui, &mut self.name, "Preset name", f32::INFINITY);
        let checked = check_name(&self.name);
        let is_taken = detector.saved_presets().iter().any(|preset| preset.is_called(&self.name));
        match &checked {
            Err(cause) if !self.name.is_empty() => widgets::note(ui, &format!("That will not do: {cause}.")),
            _ if is_taken => widgets::note(ui, "You have a preset of that name, and it will be replaced."),
            _ => widgets::note(ui, "The name also works on the command line, after --preset."),
        }
        if confirmed(ui, if is_taken { "Replace" } else { "Save" }, checked.is_ok(), &[field], actions) {
            actions.extend(checked.map(|name| Action::SavePreset(name.to_owned())));
        }
    }
}

pub struct DeletePresetDialog {
    pub name: String,
}

impl Dialog for DeletePresetDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Delete the preset?");
        ui.label(format!("{} will be gone for good. The present settings stay as they are.", self.name));
        if confirmed(ui, "Delete", true, &[], actions) {
            actions.push(Action::DeletePreset(self.name.clone()));
        }
    }
}
