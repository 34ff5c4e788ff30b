//! What the menus hold.

use earmark_core::base::text;
use egui::{Button, Ui};
use egui_material_icons::icons::ICON_CHECK;

use crate::action::{Action, Actions};
use crate::app::command_state::{self, can_run};
use crate::app::document::Document;
use crate::app::shell::Shell;
use crate::commands::{Command, Menu};
use crate::theme::Theme;
use crate::views::all_commands;
use crate::{theme, widgets};

pub const NARROWEST_MENU: f32 = 220.0;

pub fn style(style: &mut egui::Style) {
    egui::containers::menu::menu_style(style);
    style.wrap_mode = Some(egui::TextWrapMode::Extend);
    style.spacing.button_padding = egui::vec2(8.0, 3.0);
    style.spacing.item_spacing.y = 0.0;
}

/// The label on a number key, for the command that gives it. `None` if it has none, or is another command.
fn label_on_key(command: Command, document: Option<&Document>) -> Option<String> {
    let Command::Label(key) = command else { return None };
    Some(document?.session().label_keys[key].label.clone()).filter(|label| !label.is_empty())
}

pub fn command_item(ui: &mut Ui, command: Command, document: Option<&Document>, shell: &Shell, actions: &mut Actions) {
    let label = label_on_key(command, document).unwrap_or_else(|| command_state::menu_label(command, document, shell));
    let button = if document.is_some_and(|document| command_state::is_checked(command, document, shell)) {
        Button::new((label, widgets::icon(ICON_CHECK).color(theme::colours().accent)))
    } else {
        Button::new(label)
    };
    let button = button.shortcut_text(command.key_text(ui.ctx()).unwrap_or_default());
    if ui.add_enabled(can_run(command, document, shell), button).clicked() {
        actions.push(command.into());
        ui.close();
    }
}

/// The commands of `menu` that the view on show offers, each with whether a rule goes above it.
fn listed(menu: Menu, document: Option<&Document>) -> Vec<(Command, bool)> {
    let mut listed = Vec::new();
    let mut is_apart = false;
    for &command in all_commands().iter().filter(|command| command.entry().menu == menu) {
        // A group's rule goes above its first command that is listed.
        is_apart |= command.entry().starts_group;
        if command_state::class_of(document).offers(command)
            && (!command.entry().is_number_key || label_on_key(command, document).is_some())
        {
            listed.push((command, std::mem::take(&mut is_apart) && !listed.is_empty()));
        }
    }
    listed
}

pub fn entries(ui: &mut Ui, menu: Menu, document: Option<&Document>, shell: &Shell, actions: &mut Actions) {
    ui.set_min_width(NARROWEST_MENU);
    let share_submenu = |(a, _): &(Command, bool), (b, _): &(Command, bool)| {
        a.entry().submenu.is_some() && a.entry().submenu == b.entry().submenu
    };
    for commands in listed(menu, document).chunk_by(share_submenu) {
        let (first, is_apart) = commands[0];
        if is_apart {
            widgets::menu_separator(ui);
        }
        let mut items =
            |ui: &mut Ui| commands.iter().for_each(|&(command, _)| command_item(ui, command, document, shell, actions));
        match first.entry().submenu {
            Some(title) => drop(ui.menu_button(title, items)),
            None => items(ui),
        }
        if first == Command::OpenPath {
            ui.add_enabled_ui(!shell.preferences.recent.is_empty(), |ui| {
                ui.menu_button("Open recent", |ui| recent(ui, shell, actions))
            });
        }
    }
    if menu == Menu::View {
        ui.menu_button("Theme", |ui| {
            for (theme, name) in [(Theme::Dark, "Dark"), (Theme::Light, "Light"), (Theme::System, "As the system")] {
                actions.extend(
                    widgets::radio(ui, shell.preferences.theme == theme, name).then_some(Action::SetTheme(theme)),
                );
            }
        });
    }
    if menu == Menu::Play {
        widgets::menu_separator(ui);
        let response = ui.menu_button("Sound device", |ui| devices(ui, shell, actions)).response;
        // Listed afresh on each approach, since devices come and go.
        let is_near = response.hovered() || response.has_focus();
        let was_near =
            ui.data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(response.id.with("near")), is_near));
        actions.extend((is_near && !was_near).then_some(Action::ListDevices));
    }
}

fn recent(ui: &mut Ui, shell: &Shell, actions: &mut Actions) {
    for paths in &shell.preferences.recent {
        if ui.button(text::first_of(&paths[0], paths.len())).on_hover_text(paths[0].display().to_string()).clicked() {
            actions.push(Action::open_instead(paths.clone()));
            ui.close();
        }
    }
}

fn devices(ui: &mut Ui, shell: &Shell, actions: &mut Actions) {
    let listed = shell.listening.devices().iter().map(|device| (Some(device.id.clone()), device.name.as_str()));
    for (id, name) in [(None, "The system's default")].into_iter().chain(listed) {
        if widgets::radio(ui, shell.preferences.device == id, name) {
            actions.push(Action::ChooseDevice(id));
        }
    }
}
