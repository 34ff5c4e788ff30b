//! The threshold as a line across a curve's lane, which can be dragged.

use egui::{CursorIcon, Rangef, Rect, Ui};
use egui_plot::{HLine, Line};

use crate::lanes::{self, Lane};
use crate::theme;

const GRIP_POINTS: f32 = 6.0;
/// The least distance between two labels of the scale.
pub const LABELS_APART: f32 = 19.0;
const NAME: &str = "Threshold line";

/// The line at the plot's `height`. It is thicker under the pointer.
pub fn line(ui: &Ui, height: f64) -> HLine {
    let grip = ui.ctx().read_response(ui.scope_id().with(NAME));
    let is_held = grip.is_some_and(|grip| grip.hovered() || grip.dragged());
    HLine::new(NAME, height).color(theme::colours().accent).width(if is_held { 2.5 } else { 1.5 }).allow_hover(false)
}

/// The filled curve that the threshold is set against.
pub fn curve(name: &str, points: Vec<[f64; 2]>) -> Line<'static> {
    Line::new(name, points).color(theme::colours().text).width(1.0).fill(0.0).fill_alpha(0.14).allow_hover(false)
}

/// Labels the line at `y` with `value`, and the lane with `name`. While the line is dragged, gives where to, as a share
/// of the lane's height.
pub fn grip(ui: &Ui, lane: Lane, y: f32, name: &str, value: &str) -> Option<f64> {
    let rect = Rect::from_x_y_ranges(lane.gutter().left()..=lane.rect.right(), Rangef::point(y).expand(GRIP_POINTS));
    let grip = lanes::grip(ui, rect, NAME, CursorIcon::ResizeVertical);
    lane.label_scale(ui, y, value, theme::colours().accent);
    if y - lane.rect.top() > LABELS_APART {
        lane.label_scale(ui, lane.rect.top(), name, theme::colours().text);
    }
    let pointer = grip.interact_pointer_pos().filter(|_| grip.drag_delta().y != 0.0)?;
    Some(f64::from((lane.rect.bottom() - pointer.y) / lane.rect.height()))
}
