//! Selecting a stretch of time, or a box, by dragging over a lane.

use earmark_core::base::{Region, Span};
use egui::{PointerButton, Rect, Response, Stroke, Ui};

use super::frequency_ruler::hz_from_y;
use super::lane::{GRIP_POINTS, LOWEST_BOX_POINTS, Lane, SHORTEST_DRAG_POINTS, drag, times_inside};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::theme;

/// While a drag is outside the lane, the view moves each second by this many times the distance.
const SCROLL_SPEED: f32 = 8.0;
/// How much of the accent colour lies over what is selected.
pub const TINT_SHARE: f32 = 0.16;

/// Whether `response` is being dragged in the way that selects.
pub fn is_selecting(response: &Response) -> bool {
    response.dragged_by(PointerButton::Primary) || response.drag_stopped_by(PointerButton::Primary)
}

/// Selects from where the drag began to where it is. With `takes_box`, the frequencies between them too.
pub fn follow_drag(lane: Lane, response: &Response, takes_box: bool, screen: &Screen, actions: &mut Actions) {
    let Some([from, to]) = drag(response) else { return };
    // The view may move during the drag, so its origin is kept as a time.
    let id = response.id.with("origin in time");
    if response.drag_started() {
        let origin_secs = snapped_secs(lane, from.x, screen);
        response.ctx.data_mut(|data| data.insert_temp(id, origin_secs));
    }
    let Some(origin_secs) = response.ctx.data(|data| data.get_temp::<f64>(id)) else { return };
    let secs = snapped_secs(lane, to.x, screen);
    let span = Span::new(origin_secs.min(secs), origin_secs.max(secs));
    if lane.time.x_range(span).span() < SHORTEST_DRAG_POINTS {
        return;
    }
    let is_box = takes_box && (from.y - to.y).abs() >= LOWEST_BOX_POINTS;
    let band_hz = [from.y.max(to.y), from.y.min(to.y)].map(|y| is_box.then(|| hz_from_y(lane, screen.axis(), y)));
    let region = Region { span, band_hz };
    actions.extend((screen.time_selection() != Some(region)).then_some(Action::SelectTime(region)));

    let outside_points = to.x - lane.time.x.clamp(to.x);
    if outside_points != 0.0 {
        let points = SCROLL_SPEED * outside_points * response.ctx.input(|input| input.stable_dt.min(0.1));
        actions.push(Action::ShowSpan(lane.time.span.shifted(f64::from(points) * lane.time.secs_per_point())));
    }
}

/// The time at `x`, or that of a break beside it, so that a selection does not take in a sliver of the next file.
fn snapped_secs(lane: Lane, x: f32, screen: &Screen) -> f64 {
    let secs = lane.rounded_secs_from_x(x);
    let reach = Span::new(secs, secs).padded(f64::from(GRIP_POINTS) * lane.time.secs_per_point());
    let breaks_secs = screen.recording().breaks_secs();
    if let [only] = breaks_secs[times_inside(breaks_secs, reach)] { only } else { secs }
}

/// Tints the selected time in a lane that has no frequencies.
pub fn paint(ui: &Ui, lane: Lane, screen: &Screen) {
    let Some(region) = screen.time_selection() else { return };
    let rect = Rect::from_x_y_ranges(lane.time.x_range(region.span), lane.rect.y_range());
    let painter = lane.painter(ui);
    painter.rect_filled(rect.intersect(lane.rect), 0, theme::colours().accent.gamma_multiply(TINT_SHARE));
    for x in [rect.left(), rect.right()] {
        painter.vline(x, rect.y_range(), Stroke::new(1.0, theme::colours().accent));
    }
}
