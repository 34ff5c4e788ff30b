//! The few controls that panels are built from. Each has an accessible name.

use std::sync::Arc;

use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Button, Color32, DragValue, FontId, Galley, Layout, Painter, Pos2, Rect, Response, RichText, Slider,
    Stroke, Ui, WidgetInfo, vec2,
};
use egui_material_icons::MaterialIcon;
use egui_material_icons::icons::{ICON_CHECK, ICON_CLOSE, ICON_QUESTION_MARK};
use egui_plot::Plot;

use super::action::Actions;
use super::command::Command;
use super::theme;
use crate::base::Parameter;
use crate::project::Verdict;

pub fn icon(icon: MaterialIcon) -> RichText {
    icon.rich_text().size(16.0)
}

pub fn verdict_icon(verdict: Verdict) -> MaterialIcon {
    [ICON_CHECK, ICON_QUESTION_MARK, ICON_CLOSE][verdict as usize]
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

/// A user's text on one line, cut short with an ellipsis.
pub fn line(painter: &Painter, text: &str, (font, colour): (FontId, Color32), width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(
        text.chars().take(200).collect::<String>().replace(char::is_control, " "),
        font,
        colour,
    );
    job.wrap = TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

pub fn checkbox(ui: &mut Ui, is_on: &mut bool, name: &str) -> Response {
    named(outlined(ui, egui::Checkbox::without_text(is_on)), name)
}

/// One of several in a menu. Picking it closes the menu.
pub fn radio(ui: &mut Ui, is_on: bool, label: &str) -> bool {
    let is_picked = outlined(ui, egui::RadioButton::new(is_on, label)).clicked();
    if is_picked {
        ui.close();
    }
    is_picked
}

/// An empty box has only its outline to be seen by.
fn outlined(ui: &mut Ui, widget: impl egui::Widget) -> Response {
    let before = ui.style().clone();
    let widgets = &mut ui.visuals_mut().widgets;
    for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
        (state.bg_fill, state.bg_stroke) = (theme::colours().well, Stroke::new(1.0, theme::colours().text_weak));
    }
    let response = ui.add(widget);
    ui.set_style(before);
    response
}

/// Last in a scroll area. Brings on view the control in it that a key has just given the focus.
pub fn reveal_focus(ui: &Ui) {
    let Some(focused) = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id)) else { return };
    let slot = ui.unique_id().with("revealed focus");
    let is_new = ui.data_mut(|data| data.get_temp_mut_or(slot, None).replace(focused.id)) != Some(focused.id);
    if is_new && focused.layer_id == ui.layer_id() && ui.min_rect().contains(focused.rect.center()) {
        ui.scroll_to_rect(focused.rect.expand(theme::GAP), None);
    }
}

/// An entry of a drop-down list. Picking it closes the list, by key as by pointer.
pub fn option(ui: &mut Ui, is_current: bool, label: impl Into<egui::WidgetText>) -> Response {
    let response = ui.selectable_label(is_current, label.into());
    // The arrows go on from the present value.
    let is_focus_outside = || {
        ui.memory(|memory| memory.focused())
            .and_then(|id| ui.ctx().read_response(id))
            .is_some_and(|own| own.layer_id != ui.layer_id())
    };
    if is_current && !ui.is_sizing_pass() && is_focus_outside() {
        response.request_focus();
    }
    if response.clicked() {
        ui.close();
    }
    response
}

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::strong_font(13.0)).color(theme::colours().text_strong)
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
    let button = if is_enabled {
        Button::new(strong(text).color(theme::colours().well)).fill(theme::colours().accent)
    } else {
        Button::new(text)
    };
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
            (widget.bg_fill, widget.fg_stroke) = (theme::colours().text_strong, Stroke::NONE);
        }
        // The idle handle shares its fill with the rail, so it is drawn as a ring.
        visuals.widgets.inactive.fg_stroke = Stroke::new(2.0, theme::colours().text_strong);
        ui.add(slider.show_value(false))
    });
    named(scope.inner, name)
}

pub fn command_button(ui: &mut Ui, text: &str, command: Command, actions: &mut Actions) {
    actions.extend(ui.button(text).on_hover_text(command.tooltip(ui.ctx())).clicked().then_some(command.into()));
}

/// The heading of a group in a tab.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(theme::GAP + 2.0);
    ui.label(strong(title));
}

/// A sentence that explains.
pub fn note(ui: &mut Ui, text: &str) {
    ui.label(RichText::new(text).size(12.0).weak());
}

/// Makes a bare number say what it is, to screen readers.
pub fn described(label: Response, text: &str) {
    label.ctx.accesskit_node_builder(label.id, |node| node.set_value(text));
}

/// A name that explains itself when pointed at, and controls laid out from the right.
pub fn row<R>(ui: &mut Ui, name: &str, help: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        ui.label(name).on_hover_text(help);
        trailing(ui, add)
    });
    row.inner
}

/// It changes nothing by being drawn, and takes a typed value only once that is finished.
pub fn field(ui: &mut Ui, field: DragValue, name: &str) -> Response {
    ui.spacing_mut().interact_size.x = 64.0;
    named(ui.add(field.update_while_editing(false).clamp_existing_to_range(false)), name)
}

fn number_field(ui: &mut Ui, parameter: &Parameter, value: &mut f64) {
    let decimals = match value.abs() {
        _ if parameter.is_whole() => 0,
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

/// The same with a box that turns it on.
pub fn optional_row(ui: &mut Ui, parameter: &Parameter, value: Option<f64>) -> Option<f64> {
    let (mut is_on, mut value) = (value.is_some(), value.unwrap_or(parameter.default));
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
        let is_wide = *parameter.range.start() >= 0.0 && parameter.unit != "%";
        let slider = Slider::new(&mut value, parameter.range.clone())
            .logarithmic(is_wide)
            .smallest_positive(0.001)
            .smart_aim(false);
        rail(ui, slider, ui.available_width(), theme::colours().accent, parameter.label).on_hover_text(parameter.help);
        value
    });
    (group.inner != before).then(|| parameter.clamp(group.inner))
}

/// A drop-down list of whatever `entries` adds.
pub fn list<R>(ui: &mut Ui, name: &str, width: f32, current: String, entries: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let combo = egui::ComboBox::from_id_salt(name).width(width).height(400.0).truncate().selected_text(current);
    let contents = |ui: &mut Ui| {
        (ui.spacing_mut().item_spacing.y, ui.style_mut().wrap_mode) = (0.0, Some(egui::TextWrapMode::Extend));
        let inner = entries(ui);
        reveal_focus(ui);
        (inner, ui.will_parent_close())
    };
    // A combo box cuts its text short only where its room ends.
    let list = ui.allocate_ui(vec2(width, theme::ROW), |ui| combo.show_ui(ui, contents)).inner;
    let response = named(list.response, name);
    let (inner, closes) = list.inner?;
    if closes && ui.input(|input| !input.pointer.any_click()) {
        response.request_focus();
    }
    Some(inner)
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
    let entries =
        |ui: &mut Ui| options.into_iter().filter(|&own| option(ui, own == current, label(own)).clicked()).last();
    list(ui, name, width, label(current), entries).flatten()
}

/// A plot that fills `rect` and only draws: its owner labels it and takes the pointer.
pub fn bare_plot(plot: Plot<'_>, rect: egui::Rect) -> Plot<'_> {
    let plot = plot.width(rect.width()).height(rect.height()).min_size(egui::Vec2::ZERO).sense(egui::Sense::hover());
    let plot =
        plot.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false).show_crosshair(false);
    plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false).allow_double_click_reset(false)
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
        let button = |option: T| Button::selectable(option == current, label(option)).frame_when_inactive(true);
        options.into_iter().filter(|&option| ui.add(button(option)).clicked()).last()
    });
    row.inner
}

/// Across a panel, straight under what came last.
pub fn rule(ui: &mut Ui) {
    ui.add_space(-theme::GAP);
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 0.5, Stroke::new(1.0, theme::colours().rule));
}

/// Each goes by the name of its variant. Gives the one that was clicked.
pub fn tabs<T: Copy + PartialEq + std::fmt::Debug>(
    ui: &mut Ui,
    present: T,
    all: impl IntoIterator<Item = T>,
) -> Option<T> {
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 20.0;
        let is_clicked = |&tab: &T| {
            let name = format!("{tab:?}");
            let galley = ui.painter().layout_no_wrap(name.clone(), theme::body_font(), Color32::PLACEHOLDER);
            let (_, rect) = ui.allocate_space(vec2(galley.size().x, 28.0));
            let response = ui.interact(rect.expand2(vec2(10.0, 0.0)), ui.scope_id().with(&name), egui::Sense::click());
            describe_button(&response, &name, tab == present);
            let is_lit = tab == present || response.hovered() || response.has_focus();
            let colour = if is_lit { theme::colours().text_strong } else { theme::colours().text_weak };
            ui.painter().galley(rect.center() - galley.size() / 2.0, galley, colour);
            if tab == present {
                ui.painter().hline(rect.x_range(), rect.bottom() - 1.5, Stroke::new(2.0, theme::colours().accent));
            }
            response.clicked()
        };
        all.into_iter().filter(is_clicked).last()
    });
    row.inner
}

/// A box with its name beside it. True when it was clicked.
pub fn switch(ui: &mut Ui, mut is_on: bool, label: &str, help: &str) -> bool {
    outlined(ui, egui::Checkbox::new(&mut is_on, label)).on_hover_text(help).clicked()
}

/// In the middle of `rect`, where something is missing.
pub fn placeholder(ui: &mut Ui, rect: Rect, why: &str) {
    let builder = egui::UiBuilder::new()
        .max_rect(rect.shrink(theme::PADDING))
        .layout(Layout::centered_and_justified(egui::Direction::TopDown));
    ui.new_child(builder).label(RichText::new(why).weak());
}

/// The keys to go on with, each with what it does.
pub fn key_hints(ui: &mut Ui, hints: &[(Command, &str)]) {
    let hint = |(command, verb): &(Command, &str)| format!("{} {verb}", command.key_text(ui.ctx()).unwrap_or_default());
    let line = hints.iter().map(hint).collect::<Vec<_>>().join("  ·  ");
    ui.add(egui::Label::new(RichText::new(line).small().weak()).truncate());
}
