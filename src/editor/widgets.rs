//! The few controls that panels are built from. Each has an accessible name.

use egui::{Align, Button, Color32, DragValue, Layout, Response, RichText, Slider, Stroke, Ui, WidgetInfo, vec2};
use egui_material_icons::MaterialIcon;

use super::action::Actions;
use super::command::Command;
use super::theme;
use crate::base::Parameter;

pub fn icon(icon: MaterialIcon) -> RichText {
    icon.rich_text().size(16.0)
}

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::strong_font(13.0)).color(theme::TEXT_STRONG)
}

/// Gives a control the name that screen readers, and tests, know it by.
pub fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// For a control that is painted by hand.
pub fn describe_button(response: &Response, name: &str, is_selected: bool) {
    response.widget_info(|| WidgetInfo::selected(egui::Role::Button, true, is_selected, name));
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

/// The one thing on a screen that the user most likely came to do.
pub fn primary_button(ui: &mut Ui, text: &str, is_enabled: bool) -> Response {
    let button =
        if is_enabled { Button::new(strong(text).color(theme::WELL)).fill(theme::ACCENT) } else { Button::new(text) };
    ui.add_enabled(is_enabled, button)
}

/// Lays out from the right edge.
pub fn trailing<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), add).inner
}

/// A rail of `width` with a small, solid handle.
pub fn rail(ui: &mut Ui, slider: Slider, width: f32, fill: Color32, name: &str) -> Response {
    let scope = ui.scope(|ui| {
        (ui.spacing_mut().slider_width, ui.spacing_mut().interact_size.y) = (width, 16.0);
        let visuals = ui.visuals_mut();
        visuals.selection.bg_fill = fill;
        for widget in [&mut visuals.widgets.hovered, &mut visuals.widgets.active] {
            (widget.bg_fill, widget.fg_stroke) = (theme::TEXT_STRONG, Stroke::NONE);
        }
        // The idle handle shares its fill with the rail, so it is drawn as a ring.
        visuals.widgets.inactive.fg_stroke = Stroke::new(2.0, theme::TEXT_STRONG);
        ui.add(slider.show_value(false))
    });
    named(scope.inner, name)
}

/// A name, a number that can be typed, and a slider under them. Gives the new value if it changed.
pub fn parameter_slider(ui: &mut Ui, parameter: &Parameter, mut value: f64) -> Option<f64> {
    let before = value;
    let decimals = if value < 0.995 { 2 } else { 1 };
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        ui.horizontal(|ui| {
            ui.label(parameter.label).on_hover_text(parameter.help);
            trailing(ui, |ui| {
                let speed = 0.01 * value.abs().max(1.0);
                let field = DragValue::new(&mut value)
                    .range(parameter.range.clone())
                    .speed(speed)
                    .fixed_decimals(decimals)
                    .suffix(format!(" {}", parameter.unit));
                let field = field.custom_parser(|text| {
                    text.trim_end_matches(parameter.unit)
                        .trim()
                        .replace(',', ".")
                        .replace('−', "-")
                        .parse()
                        .ok()
                        .filter(|value: &f64| value.is_finite())
                });
                named(ui.add(field.update_while_editing(false)), &format!("{} value", parameter.label));
            });
        });
        let is_wide = *parameter.range.start() >= 0.0;
        let slider = Slider::new(&mut value, parameter.range.clone())
            .logarithmic(is_wide)
            .smallest_positive(0.02)
            .smart_aim(false);
        rail(ui, slider, ui.available_width(), theme::ACCENT, parameter.label).on_hover_text(parameter.help);
    });
    (value != before).then(|| parameter.clamp(value))
}

/// A drop-down list. Gives the option that was picked.
pub fn choice<T: PartialEq + Copy>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    current: T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> String,
) -> Option<T> {
    let list =
        egui::ComboBox::from_id_salt(name).width(width).height(400.0).selected_text(label(current)).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            options.into_iter().filter(|&option| ui.selectable_label(option == current, label(option)).clicked()).last()
        });
    named(list.response, name);
    list.inner.flatten()
}

/// A row of options, of which one is on. Gives the one that was clicked.
pub fn segmented<T: PartialEq + Copy>(
    ui: &mut Ui,
    current: T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> String,
) -> Option<T> {
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
        options.into_iter().filter(|&option| ui.selectable_label(option == current, label(option)).clicked()).last()
    });
    row.inner
}
