//! What the views' side panels have in common.

use egui::{Button, Margin, Ui};
use egui_material_icons::icons::{ICON_PLAY_ARROW, ICON_STOP};

use crate::action::Actions;
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

/// The settings at the top, with a line straight under them.
pub fn head(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    theme::bar_frame(0).inner_margin(Margin { bottom: 0, ..Margin::same(theme::PADDING as i8) }).show(ui, contents);
    widgets::rule(ui);
}

/// The button for a `command` that plays the view's arrangement, or stops it.
pub fn play_button(ui: &mut Ui, screen: &Screen, label: &str, command: Command, actions: &mut Actions) {
    let is_playing = screen.playback.arrangement_secs.is_some();
    // The label stays, so that the buttons beside it do not move.
    let button = Button::new((widgets::icon(if is_playing { ICON_STOP } else { ICON_PLAY_ARROW }), label));
    let button = widgets::named(ui.add(button.selected(is_playing)), label).on_hover_text(command.tooltip(ui.ctx()));
    actions.extend(button.clicked().then_some(command.into()));
}

/// A list that sets `method`. The first of `all` is the default, and the others are published methods to compare it with.
pub fn method<T: Copy + PartialEq>(ui: &mut Ui, method: &mut T, all: &[T], label: fn(T) -> &'static str) {
    ui.vertical(|ui| {
        widgets::caption(ui, "Method", "The first is the best. The others are published methods, to compare it with.");
        widgets::choice(ui, "Choice of method", ui.available_width(), method, all.iter().copied(), label);
    });
}
