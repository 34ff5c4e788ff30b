//! Ways to pick one of several, or to turn one thing on.

use egui::{Button, Color32, Response, Stroke, Ui, WidgetInfo, vec2};

use super::{named, reveal_focus};
use crate::theme;

pub fn checkbox(ui: &mut Ui, is_on: &mut bool, name: &str) -> Response {
    named(outlined(ui, egui::Checkbox::without_text(is_on)), name)
}

/// A box with its name beside it. True when it was clicked.
pub fn switch(ui: &mut Ui, mut is_on: bool, label: &str, help: &str) -> bool {
    outlined(ui, egui::Checkbox::new(&mut is_on, label)).on_hover_text(help).clicked()
}

/// One of several in a menu. Picking it closes the menu.
pub fn radio(ui: &mut Ui, is_on: bool, label: &str) -> bool {
    let is_picked = outlined(ui, egui::RadioButton::new(is_on, label)).clicked();
    if is_picked {
        ui.close();
    }
    is_picked
}

/// Adds a checkbox or radio button with an outline, without which an empty one could not be seen.
fn outlined(ui: &mut Ui, widget: impl egui::Widget) -> Response {
    let before = ui.style().clone();
    let widgets = &mut ui.visuals_mut().widgets;
    for state in [&mut widgets.inactive, &mut widgets.hovered, &mut widgets.active] {
        state.bg_fill = theme::colours().well;
        state.bg_stroke = Stroke::new(1.0, theme::colours().text_weak);
    }
    let response = ui.add(widget);
    ui.set_style(before);
    response
}

/// A drop-down list of whatever `entries` adds.
pub fn list<R>(ui: &mut Ui, name: &str, width: f32, current: String, entries: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let combo = egui::ComboBox::from_id_salt(name).width(width).height(400.0).truncate().selected_text(current);
    let contents = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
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

/// An entry of a drop-down list. Picking it closes the list, by key as by pointer.
pub fn option(ui: &mut Ui, is_current: bool, label: impl Into<egui::WidgetText>) -> Response {
    let response = ui.selectable_label(is_current, label.into());
    // The arrows go on from the present value.
    let is_focus_outside = || {
        ui.memory(|memory| memory.focused())
            .and_then(|id| ui.ctx().read_response(id))
            .is_some_and(|focused| focused.layer_id != ui.layer_id())
    };
    if is_current && !ui.is_sizing_pass() && is_focus_outside() {
        response.request_focus();
    }
    if response.clicked() {
        ui.close();
    }
    response
}

/// A drop-down list that sets `value`. True when an option was picked, even the present one.
pub fn choice<T: PartialEq + Copy, Label: Into<String>>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> Label,
) -> bool {
    let current = *value;
    let entries = |ui: &mut Ui| {
        options.into_iter().filter(|&other| option(ui, other == current, label(other).into()).clicked()).last()
    };
    let picked = list(ui, name, width, label(current).into(), entries).flatten();
    *value = picked.unwrap_or(current);
    picked.is_some()
}

/// A row of options that sets `value`. True when one was clicked, even the present one.
pub fn segmented<T: PartialEq + Copy, Label: Into<String>>(
    ui: &mut Ui,
    value: &mut T,
    options: impl IntoIterator<Item = T>,
    label: impl Fn(T) -> Label,
) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
        let button = |option: T| Button::selectable(option == *value, label(option).into()).frame_when_inactive(true);
        options.into_iter().filter(|&option| ui.add(button(option)).clicked()).last()
    });
    *value = row.inner.unwrap_or(*value);
    row.inner.is_some()
}

/// A row of tabs, each named after its variant. Gives the one that was clicked.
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
            response.widget_info(|| WidgetInfo::selected(egui::Role::Button, true, tab == present, &name));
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
