//! Icons and buttons.

use earmark_core::project::Verdict;
use egui::{Align2, Button, Color32, FontId, Painter, Pos2, Rect, Response, RichText, Ui, vec2};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::{ICON_CHECK, ICON_CLOSE, ICON_QUESTION_MARK};

use super::{named, strong};
use crate::action::Actions;
use crate::commands::Command;
use crate::theme;

pub fn icon(icon: MaterialIcon) -> RichText {
    icon.rich_text().size(16.0)
}

pub fn verdict_icon(verdict: Verdict) -> MaterialIcon {
    match verdict {
        Verdict::Kept => ICON_CHECK,
        Verdict::Unsure => ICON_QUESTION_MARK,
        Verdict::Rejected => ICON_CLOSE,
    }
}

pub fn paint_icon(painter: &Painter, centre: Pos2, icon: MaterialIcon, size: f32, colour: Color32) -> Rect {
    painter.text(centre, Align2::CENTER_CENTER, icon.codepoint, FontId::new(size, icon.font_family()), colour)
}

/// A verdict's sign on its colour.
pub fn paint_badge(painter: &Painter, centre: Pos2, verdict: Verdict) {
    painter.rect_filled(
        Rect::from_center_size(centre, vec2(20.0, 20.0)),
        theme::RADIUS,
        theme::colours().of(Some(verdict)),
    );
    paint_icon(painter, centre, verdict_icon(verdict), 15.0, theme::colours().well);
}

pub fn icon_button(ui: &mut Ui, glyph: MaterialIcon, name: &str, is_on: bool) -> Response {
    ui.spacing_mut().button_padding.x = 4.0;
    let button =
        Button::new(icon(glyph)).selected(is_on).frame_when_inactive(is_on).min_size(vec2(theme::ROW, theme::ROW));
    let response = named(ui.add(button), name);
    ui.spacing_mut().button_padding.x = theme::GAP;
    response
}

pub fn command_icon(ui: &mut Ui, glyph: MaterialIcon, command: Command, is_on: bool, actions: &mut Actions) {
    if icon_button(ui, glyph, command.label(), is_on).on_hover_text(command.tooltip(ui.ctx())).clicked() {
        actions.push(command.into());
    }
}

pub fn command_button(ui: &mut Ui, text: &str, command: Command, actions: &mut Actions) {
    actions.extend(ui.button(text).on_hover_text(command.tooltip(ui.ctx())).clicked().then_some(command.into()));
}

/// The one thing on a screen that the user most likely came to do.
pub fn primary_button(ui: &mut Ui, text: &str, is_enabled: bool) -> Response {
    let button = if is_enabled {
        Button::new(strong(text).color(theme::colours().well)).fill(theme::colours().accent)
    } else {
        Button::new(text)
    };
    ui.add_enabled(is_enabled, button)
}
