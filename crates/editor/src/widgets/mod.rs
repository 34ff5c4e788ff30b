//! The few controls that panels are built from. Each has an accessible name.

mod buttons;
mod choices;
mod field_layout;
mod label_completion;
mod numbers;

use std::sync::Arc;

pub use buttons::*;
pub use choices::*;
use earmark_core::project::Verdict;
use egui::text::{LayoutJob, TextWrapping};
use egui::{
    Align, Align2, Color32, FontId, Galley, Layout, Modifiers, Painter, Pos2, Rect, Response, RichText, Stroke, Ui,
};
use egui_plot::{Plot, PlotBounds, PlotUi};
pub use field_layout::*;
pub use label_completion::*;
pub use numbers::*;

use super::action::SelectMode;
use super::commands::Command;
use super::theme;

/// What is said in place of a result whose work has been cancelled.
pub const STOPPED: &str = "Stopped. Resume goes on.";

/// A user's text on one line, cut short with an ellipsis.
pub fn line(painter: &Painter, text: &str, font: FontId, colour: Color32, width: f32) -> Arc<Galley> {
    let mut job = LayoutJob::simple_singleline(
        text.chars().take(200).collect::<String>().replace(char::is_control, " "),
        font,
        colour,
    );
    job.wrap = TextWrapping::truncate_at_width(width);
    painter.layout_job(job)
}

/// Scrolls to the control that a key has just given the focus. Call it last in a scroll area.
pub fn reveal_focus(ui: &Ui) {
    let Some(focused) = ui.memory(|memory| memory.focused()).and_then(|id| ui.ctx().read_response(id)) else { return };
    let slot = ui.unique_id().with("revealed focus");
    let is_new = ui.data_mut(|data| data.get_temp_mut_or(slot, None).replace(focused.id)) != Some(focused.id);
    if is_new && focused.layer_id == ui.layer_id() && ui.min_rect().contains(focused.rect.center()) {
        ui.scroll_to_rect(focused.rect.expand(theme::GAP), None);
    }
}

/// Whether the modifier that `is_held` tests has been down at any time in the drag of `response`. People let go of the key
/// and the button in either order. Call it in every frame of the drag.
pub fn held_during_drag(response: &Response, is_held: fn(Modifiers) -> bool) -> bool {
    let is_held_now = response.ctx.input(|input| is_held(input.modifiers));
    let is_new_drag = response.drag_started();
    response.ctx.data_mut(|data| {
        let was_held = data.get_temp_mut_or_default::<bool>(response.id.with("modifier held"));
        *was_held = is_held_now || (*was_held && !is_new_drag);
        *was_held
    })
}

pub fn strong(text: impl Into<String>) -> RichText {
    RichText::new(text).font(theme::strong_font(13.0)).color(theme::colours().text_strong)
}

/// Gives a control the name that screen readers, and tests, know it by.
pub fn named(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}

/// Lays out whatever `add` adds from the right edge.
pub fn trailing<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), add).inner
}

/// Lays out whatever `add` adds from the left edge, in the room that [`trailing`] controls have left.
pub fn leading<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::left_to_right(Align::Center), add).inner
}

/// A row that wraps, with the same indent on each of its lines.
pub fn indented_row(ui: &mut Ui, add: impl FnOnce(&mut Ui)) {
    let indent = egui::Margin { left: theme::GAP as i8, ..egui::Margin::ZERO };
    egui::Frame::new().inner_margin(indent).show(ui, |ui| ui.horizontal_wrapped(add));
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

/// Shows a plot that fills `rect` and only draws: its owner labels it and takes the pointer.
pub fn bare_plot<'a>(ui: &mut Ui, name: &str, rect: Rect, bounds: PlotBounds, draw: impl FnOnce(&mut PlotUi<'a>) + 'a) {
    let plot = Plot::new(name)
        .width(rect.width())
        .height(rect.height())
        .min_size(egui::Vec2::ZERO)
        .sense(egui::Sense::hover());
    let plot =
        plot.show_axes(false).show_grid(false).show_background(false).show_x(false).show_y(false).show_crosshair(false);
    let plot = plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    plot.allow_double_click_reset(false).show(&mut ui.new_child(egui::UiBuilder::new().max_rect(rect)), move |plot| {
        plot.set_plot_bounds(bounds);
        draw(plot);
    });
}

/// A line across a panel, straight under what came last.
pub fn rule(ui: &mut Ui) {
    ui.add_space(-theme::GAP);
    ui.painter().hline(ui.max_rect().x_range(), ui.cursor().top() - 0.5, Stroke::new(1.0, theme::colours().rule));
}

/// Says in the middle of `rect` why nothing is drawn there.
pub fn placeholder(ui: &mut Ui, rect: Rect, why: &str) {
    let builder = egui::UiBuilder::new()
        .max_rect(rect.shrink(theme::PADDING))
        .layout(Layout::centered_and_justified(egui::Direction::TopDown));
    ui.new_child(builder).label(RichText::new(why).weak());
}

/// Says why a list is empty, where its first row would be.
pub fn empty_list(ui: &mut Ui, why: &str) {
    ui.add_space(theme::ROW);
    theme::bar_frame(0).show(ui, |ui| ui.vertical_centered(|ui| ui.label(RichText::new(why).weak())));
}

/// Says what a view is for, and under that why its list is empty.
pub fn empty_view(ui: &mut Ui, purpose: &str, why: &str) {
    ui.add_space(theme::ROW);
    theme::bar_frame(0).show(ui, |ui| {
        ui.vertical_centered(|ui| {
            ui.label(purpose);
            ui.label(RichText::new(why).weak());
        })
    });
}

/// The line between two groups of a menu's items.
pub fn menu_separator(ui: &mut Ui) {
    ui.add(egui::Separator::default().spacing(9.0));
}

/// A thin bar that shows what share of some segments has each verdict. `count_of` takes a verdict, or `None`.
pub fn paint_progress(painter: &Painter, bar: Rect, count_of: impl Fn(Option<Verdict>) -> usize) {
    let total = Verdict::ALL_AND_NONE.into_iter().map(&count_of).sum::<usize>().max(1);
    painter.rect_filled(bar, 2, theme::colours().hovered);
    let mut left = bar.left();
    for verdict in Verdict::ALL.map(Some) {
        let width = bar.width() * count_of(verdict) as f32 / total as f32;
        painter.rect_filled(Rect::from_x_y_ranges(left..=left + width, bar.y_range()), 2, theme::colours().of(verdict));
        left += width;
    }
}

/// Paints a user's text on one line from `at`, cut short at `width`, and gives the room that it took.
pub fn paint_line(ui: &Ui, at: Pos2, text: &str, font: FontId, colour: Color32, width: f32) -> Rect {
    paint_galley(ui.painter(), at, Align2::LEFT_TOP, line(ui.painter(), text, font, colour, width))
}

/// Paints text that has been laid out, in its own colour, with its `anchor` at `at`. Gives the room that it took.
pub fn paint_galley(painter: &Painter, at: Pos2, anchor: Align2, galley: Arc<Galley>) -> Rect {
    let rect = anchor.anchor_size(at, galley.size());
    painter.galley(rect.min, galley, theme::colours().text);
    rect
}

/// Paints text in the small type of scales and captions, and gives the room that it took.
pub fn paint_small(painter: &Painter, at: Pos2, anchor: Align2, text: impl ToString, colour: Color32) -> Rect {
    painter.text(at, anchor, text, theme::small_font(), colour)
}

/// Paints the ground of a list's row, if the row is selected or under the pointer.
pub fn paint_row_ground(ui: &Ui, rect: Rect, is_selected: bool, is_pointed: bool) {
    if is_selected || is_pointed {
        let fill = if is_selected { theme::colours().selection } else { theme::colours().raised };
        ui.painter().rect_filled(rect, theme::LARGE_RADIUS, fill);
    }
}

/// A small name over a control.
pub fn caption(ui: &mut Ui, text: &str, help: &str) {
    ui.spacing_mut().item_spacing.y = 2.0;
    ui.label(RichText::new(text).small().weak()).on_hover_text(help);
}

/// The keys to go on with, each with what it does.
pub fn key_hints(ui: &mut Ui, hints: &[(Command, &str)]) {
    let hint = |(command, verb): &(Command, &str)| format!("{} {verb}", command.key_text(ui.ctx()).unwrap_or_default());
    let line = hints.iter().map(hint).collect::<Vec<_>>().join("  ·  ");
    ui.add(egui::Label::new(RichText::new(line).small().weak()).truncate());
}

/// Where `response` has just been clicked with the right button.
pub fn right_click(response: &Response) -> Option<Pos2> {
    response.interact_pointer_pos().filter(|_| response.secondary_clicked())
}

/// What a click does to the selection, by the modifier keys that are held.
pub fn select_mode(ui: &Ui) -> SelectMode {
    match ui.input(|input| input.modifiers) {
        held if held.shift => SelectMode::Range,
        held if held.command => SelectMode::Toggle,
        _ => SelectMode::Only,
    }
}

/// `verb` names the work, for screen readers.
pub fn progress_bar(ui: &mut Ui, verb: &str, share_done: f32, width: f32) {
    let bar = egui::ProgressBar::new(share_done).desired_width(width).desired_height(6.0).fill(theme::colours().accent);
    named(ui.add(bar), &format!("{verb} progress"));
}
