//! The switch between the views. The rarer ones lie under More until they are in use.

use egui::containers::menu::MenuButton;
use egui::{Button, Frame, Margin, RichText, Stroke, Ui, vec2};
use egui_material_icons::icons::ICON_EXPAND_MORE;

use super::menu_items::command_item;
use crate::action::Actions;
use crate::app::document::Document;
use crate::app::shell::Shell;
use crate::views::{VIEWS, ViewClass};
use crate::{theme, widgets};

pub const HEIGHT: f32 = theme::ROW + 4.0;
const RADIUS: u8 = 12;

pub fn show(ui: &mut Ui, document: &Document, shell: &Shell, actions: &mut Actions) {
    let colours = theme::colours();
    let has_room = !theme::is_cramped(ui.ctx());
    let comes_forward =
        |class: &ViewClass| class.show == document.class().show || (has_room && document.is_in_use(class));
    let (forward, under_more): (Vec<&ViewClass>, Vec<_>) =
        VIEWS.iter().partition(|class| !class.is_under_more || comes_forward(class));
    let frame = Frame::new().fill(colours.well).stroke(Stroke::new(1.0, colours.rule)).corner_radius(RADIUS + 2);
    frame.inner_margin(Margin::same(1)).show(ui, |ui| {
        ui.spacing_mut().button_padding = vec2(theme::PADDING, 2.0);
        for command in forward.iter().map(|class| class.show) {
            let is_shown = document.class().show == command;
            let label = if is_shown { widgets::strong(command.label()) } else { RichText::new(command.label()) };
            let button = ui.add(Button::selectable(is_shown, label).corner_radius(RADIUS));
            actions.extend(button.on_hover_text(command.tooltip(ui.ctx())).clicked().then_some(command.into()));
        }
        if !under_more.is_empty() {
            ui.spacing_mut().icon_spacing = 0.0;
            let button = Button::new(("More", widgets::icon(ICON_EXPAND_MORE))).corner_radius(RADIUS);
            let (button, _) = MenuButton::from_button(button).ui(ui, |ui| {
                under_more.iter().for_each(|class| command_item(ui, class.show, Some(document), shell, actions));
            });
            widgets::named(button, "More views");
        }
    });
}
