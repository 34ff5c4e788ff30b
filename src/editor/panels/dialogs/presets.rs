use egui::Ui;

use super::{confirmed, heading, text_field};
use crate::editor::action::{Action, Actions};
use crate::editor::app::App;
use crate::editor::document::Document;
use crate::editor::widgets;
use crate::exchange::preset_store::check_name;

pub fn save(ui: &mut Ui, name: &mut String, app: &App, document: &Document, actions: &mut Actions) {
    heading(ui, "Save as a preset");
    ui.label(document.detection.params.description(true));
    let field = text_field(ui, name, "Preset name", f32::INFINITY);
    let (checked, is_taken) = (check_name(name), app.presets.iter().any(|preset| preset.is_called(name)));
    match &checked {
        Err(cause) if !name.is_empty() => widgets::note(ui, &format!("That will not do: {cause}.")),
        _ if is_taken => widgets::note(ui, "You have a preset of that name, and it will be replaced."),
        _ => widgets::note(ui, "The name also works on the command line, after --preset."),
    }
    if confirmed(ui, if is_taken { "Replace" } else { "Save" }, checked.is_ok(), &[field], actions) {
        actions.extend(checked.map(|name| Action::SavePreset(name.to_owned())));
    }
}

pub fn delete(ui: &mut Ui, name: &str, actions: &mut Actions) {
    heading(ui, "Delete the preset?");
    ui.label(format!("{name} will be gone for good. The present settings stay as they are."));
    if confirmed(ui, "Delete", true, &[], actions) {
        actions.push(Action::DeletePreset(name.to_owned()));
    }
}
