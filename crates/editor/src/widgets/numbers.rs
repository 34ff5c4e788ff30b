//! Fields and sliders, most of them made from a parameter's declaration.

use std::ops::RangeInclusive;

use earmark_core::base::{Parameter, text};
use earmark_core::detect::{DetectorParams, PADDING, PADDING_AFTER};
use egui::{Color32, DragValue, Response, RichText, Slider, Stroke, Ui};

use super::{checkbox, named, row};
use crate::theme;

/// A rail of `width` with a small, solid handle.
pub fn rail(ui: &mut Ui, slider: Slider, width: f32, fill: Color32, name: &str) -> Response {
    let scope = ui.scope(|ui| {
        ui.spacing_mut().slider_width = width;
        ui.spacing_mut().interact_size.y = 16.0;
        let visuals = ui.visuals_mut();
        visuals.selection.bg_fill = fill;
        for widget in [&mut visuals.widgets.hovered, &mut visuals.widgets.active] {
            widget.bg_fill = theme::colours().text_strong;
            widget.fg_stroke = Stroke::NONE;
        }
        // The idle handle shares its fill with the rail, so it is drawn as a ring.
        visuals.widgets.inactive.fg_stroke = Stroke::new(2.0, theme::colours().text_strong);
        ui.add(slider.show_value(false))
    });
    named(scope.inner, name)
}

/// A rail with the name of `parameter`, and its help as a tooltip.
pub fn parameter_rail(ui: &mut Ui, slider: Slider, width: f32, parameter: &Parameter) -> Response {
    let rail = rail(ui, slider, width, theme::colours().accent, parameter.label);
    // During a drag, the tooltip would cover what lies under the slider whenever the hand rests.
    if rail.dragged() { rail } else { rail.on_hover_text(parameter.help) }
}

/// A number field that changes nothing by being drawn, and takes a typed value only once that is finished.
pub fn field(ui: &mut Ui, field: DragValue, name: &str) -> Response {
    ui.spacing_mut().interact_size.x = 64.0;
    named(ui.add(field.update_while_editing(false).clamp_existing_to_range(false)), name)
}

pub fn number_field(ui: &mut Ui, parameter: &Parameter, value: &mut f64) {
    let decimals = match value.abs() {
        _ if parameter.is_whole() => 0,
        _ if parameter.is_fraction() => 2,
        0.0 | 0.995.. => 1,
        0.0995.. => 2,
        0.000_995.. => 3,
        _ => 4,
    };
    let speed = if parameter.is_whole() { (0.01 * value.abs()).max(0.2) } else { 0.01 * value.abs().max(0.1) };
    let parse = |text: &str| {
        let number = text.trim().trim_end_matches(parameter.unit).trim().replace(',', ".").replace('−', "-");
        number.parse().ok().filter(|value: &f64| value.is_finite())
    };
    let suffix = if parameter.unit.is_empty() { String::new() } else { format!(" {}", parameter.unit) };
    let drag = DragValue::new(value).range(parameter.range.clone()).speed(speed).suffix(suffix).custom_parser(parse);
    let drag = drag
        .max_decimals(if parameter.is_whole() { 0 } else { 4 })
        .custom_formatter(|value, _| format!("{value:.decimals$}"));
    field(ui, drag, &format!("{} value", parameter.label)).on_hover_text(parameter.help);
}

/// A name, and a number that can be dragged or typed.
pub fn number_row(ui: &mut Ui, parameter: &Parameter, mut value: f64) -> f64 {
    row(ui, parameter.label, parameter.help, |ui| number_field(ui, parameter, &mut value));
    value
}

/// A name, a number, and a checkbox that turns it on. `None` is off.
pub fn optional_row(ui: &mut Ui, parameter: &Parameter, value: Option<f64>) -> Option<f64> {
    let mut is_on = value.is_some();
    let mut value = value.unwrap_or(parameter.default);
    row(ui, parameter.label, parameter.help, |ui| {
        ui.add_enabled_ui(is_on, |ui| number_field(ui, parameter, &mut value));
        checkbox(ui, &mut is_on, &format!("Use {}", parameter.label.to_lowercase())).on_hover_text(parameter.help);
    });
    is_on.then_some(value)
}

/// A name, a number that can be typed, and a slider under them. Gives the new value if it changed.
pub fn parameter_slider(ui: &mut Ui, parameter: &Parameter, before: f64) -> Option<f64> {
    let group = ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        let mut value = number_row(ui, parameter, before);
        let is_wide = *parameter.range.start() >= 0.0 && parameter.unit != "%" && !parameter.is_fraction();
        let slider = Slider::new(&mut value, parameter.range.clone())
            .logarithmic(is_wide)
            .smallest_positive(0.001)
            .smart_aim(false);
        parameter_rail(ui, slider, ui.available_width(), parameter);
        value
    });
    (group.inner != before).then(|| parameter.clamp(group.inner))
}

/// A few words straight under a slider that say what it does. A small window leaves that to the tooltip.
pub fn slider_hint(ui: &mut Ui, text: &str) {
    if theme::is_cramped(ui.ctx()) {
        return;
    }
    ui.add_space(-ui.spacing().item_spacing.y);
    ui.label(RichText::new(text).small().weak());
}

/// A field for a time in seconds, which is shown and typed as `m:ss.sss`.
pub fn time_field(
    ui: &mut Ui,
    secs: &mut f64,
    range: RangeInclusive<f64>,
    decimals: u32,
    speed: f64,
    name: &str,
) -> Response {
    let time = DragValue::new(secs)
        .range(range)
        .speed(speed)
        .max_decimals(9)
        .custom_formatter(move |secs, _| text::time(secs, decimals));
    field(ui, time.custom_parser(|text| text::parse_time(text.trim())), name)
}

/// The rows for the padding before and after a segment.
pub fn padding_rows(ui: &mut Ui, params: &mut DetectorParams) {
    let before = params.padding_secs();
    let padding_secs = [number_row(ui, &PADDING, before[0]), number_row(ui, &PADDING_AFTER, before[1])];
    if padding_secs != before {
        *params = params.clone().with_padding(padding_secs);
    }
}
