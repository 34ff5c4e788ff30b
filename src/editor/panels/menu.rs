//! The menu bar, and beside it what is open.

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, Label, MenuBar, PopupCloseBehavior, RichText, Ui};

use super::display;
use crate::audio::Recording;
use crate::base::text;
use crate::editor::action::{Action, Actions, Departure};
use crate::editor::app::App;
use crate::editor::command::{Command, MENUS, Menu, TABLE};
use crate::editor::{theme, widgets};

pub fn show(ui: &mut Ui, app: &App, actions: &mut Actions) {
    MenuBar::new().config(MenuConfig::new().style(style)).style(style).ui(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        for menu in MENUS {
            ui.menu_button(format!("{menu:?}"), |ui| entries(ui, menu, app, actions));
        }
        let Some(document) = &app.document else { return };
        ui.spacing_mut().item_spacing.x = 8.0;
        widgets::trailing(ui, |ui| {
            // Not a menu's style: this one holds sliders and fields.
            let config = MenuConfig::new()
                .close_behavior(PopupCloseBehavior::CloseOnClickOutside)
                .style(|_: &mut egui::Style| {});
            let button = Button::new((widgets::icon(egui_material_icons::icons::ICON_TUNE), "Display"));
            widgets::named(
                MenuButton::from_button(button)
                    .config(config)
                    .ui(ui, |ui| display::show(ui, app.preferences.look, document, actions))
                    .0,
                "Display",
            );
            ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                ui.add_space(24.0);
                let recording = document.recording();
                ui.add(Label::new(widgets::strong(recording.name())).truncate())
                    .on_hover_text(recording.path.display().to_string());
                if ui.available_width() > 60.0 {
                    ui.add(Label::new(RichText::new(facts(recording)).weak()).truncate());
                }
            });
        });
    });
}

fn style(style: &mut egui::Style) {
    egui::containers::menu::menu_style(style);
    style.wrap_mode = Some(egui::TextWrapMode::Extend);
    (style.spacing.button_padding, style.spacing.item_spacing.y) = (egui::vec2(8.0, 3.0), 0.0);
}

fn entries(ui: &mut Ui, menu: Menu, app: &App, actions: &mut Actions) {
    ui.set_min_width(220.0);
    for entry in TABLE.iter().filter(|entry| entry.menu == menu) {
        let command = entry.command;
        if entry.starts_group {
            ui.add(egui::Separator::default().spacing(9.0));
        }
        let button = Button::new(command.label()).shortcut_text(command.key_text(ui.ctx()).unwrap_or_default());
        if ui.add_enabled(app.can(command), button).clicked() {
            actions.push(command.into());
        }
        if command == Command::OpenPath {
            ui.add_enabled_ui(!app.preferences.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| recent(ui, app, actions))
            });
        }
    }
    if menu == Menu::Play {
        ui.add(egui::Separator::default().spacing(9.0));
        let response = ui.menu_button("Sound device", |ui| devices(ui, app, actions)).response;
        // Listed afresh on each approach, since devices come and go.
        let is_near = response.hovered() || response.has_focus();
        let was_near =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(response.id.with("near")), is_near));
        actions.extend((is_near && !was_near).then_some(Action::ListDevices));
    }
}

fn recent(ui: &mut Ui, app: &App, actions: &mut Actions) {
    for paths in &app.preferences.recent {
        if ui.button(text::first_of(&paths[0], paths.len())).on_hover_text(paths[0].display().to_string()).clicked() {
            actions.push(Action::Leave(Departure::Open(paths.clone())));
        }
    }
}

fn devices(ui: &mut Ui, app: &App, actions: &mut Actions) {
    // A radio button has the fill of a hovered row, which would hide it on a menu.
    ui.visuals_mut().widgets.inactive.bg_fill = theme::WELL;
    let listed = app.devices.iter().map(|device| (Some(device.id.clone()), device.name.as_str()));
    for (id, name) in [(None, "The system's default")].into_iter().chain(listed) {
        if ui.radio(app.preferences.device == id, name).clicked() {
            actions.push(Action::ChooseDevice(id));
        }
    }
}

/// Such as `3:00 · 44.1 kHz · stereo · Vorbis in Ogg`.
fn facts(recording: &Recording) -> String {
    let (files, runs) = (recording.files(), recording.runs());
    let up_to = |is_mixed: bool| if is_mixed { "up to " } else { "" };
    let rate = format!(
        "{}{}",
        up_to(runs.iter().any(|run| run.format.rate_hz != runs[0].format.rate_hz)),
        text::frequency(2.0 * recording.top_hz())
    );
    let channels =
        match (recording.most_channels(), runs.iter().any(|run| run.format.channels != runs[0].format.channels)) {
            (1, _) => "mono".to_owned(),
            (2, false) => "stereo".to_owned(),
            (count, is_mixed) => format!("{}{count} channels", up_to(is_mixed)),
        };
    let source = if let [only] = files { only.contents.description.clone() } else { text::count(files.len(), "file") };
    let gaps = Some(recording.breaks_secs().len()).filter(|&count| count > 0).map(|count| text::count(count, "break"));
    [text::length(recording.duration_secs()), rate, channels, source]
        .into_iter()
        .chain(gaps)
        .collect::<Vec<_>>()
        .join("  ·  ")
}
