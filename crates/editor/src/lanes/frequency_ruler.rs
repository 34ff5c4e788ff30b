//! The frequency scale in the spectrogram's gutter. Its wheel zooms, and a drag pans, in frequency.

use earmark_core::base::text;
use earmark_core::picture::FrequencyAxis;
use egui::{CursorIcon, Rangef, Response, Stroke, Ui};

use super::lane::{Lane, wheel_zoom};
use crate::action::{Action, Actions, Clicked};
use crate::session::Screen;
use crate::{theme, widgets};

const MIN_POINTS_APART: f64 = 34.0;

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, actions: &mut Actions) {
    let response = Lane { rect: lane.gutter(), ..lane }
        .interact(ui, "Frequency ruler")
        .on_hover_cursor(CursorIcon::ResizeVertical);
    navigate(lane, &response, true, screen, actions);
    actions.extend(widgets::right_click(&response).map(|at| Action::RightClick(Clicked::FrequencyRuler, at)));
    paint(ui, lane, screen.axis());
}

pub fn paint(ui: &Ui, lane: Lane, axis: FrequencyAxis) {
    for hz in axis.ticks_hz(f64::from(lane.rect.height()) / MIN_POINTS_APART) {
        let y = y_from_hz(lane, axis, hz);
        ui.painter().hline(
            Rangef::new(lane.rect.left() - 4.0, lane.rect.left()),
            y,
            Stroke::new(1.0, theme::colours().text_weak),
        );
        let label = if hz < 1000.0 { text::frequency(hz) } else { format!("{}k", hz / 1000.0) };
        lane.label_scale(ui, y, &label, theme::colours().text);
    }
}

pub fn y_from_hz(lane: Lane, axis: FrequencyAxis, hz: f64) -> f32 {
    lane.rect.bottom() - axis.share_from_hz(hz).clamp(-100.0, 100.0) as f32 * lane.rect.height()
}

/// The frequency at `y`, or at the lane's nearer edge, in whole hertz.
pub fn hz_from_y(lane: Lane, axis: FrequencyAxis, y: f32) -> f32 {
    axis.hz_from_share(share_from_y(lane, y).clamp(0.0, 1.0)).round() as f32
}

pub fn share_from_y(lane: Lane, y: f32) -> f64 {
    f64::from((lane.rect.bottom() - y) / lane.rect.height())
}

pub fn navigate(lane: Lane, response: &Response, takes_wheel: bool, screen: &Screen, actions: &mut Actions) {
    let mut low = 0.0;
    let mut high = 1.0;
    if let Some(pointer) = response.hover_pos().filter(|_| takes_wheel) {
        let factor = wheel_zoom(response.ctx.input(|input| input.smooth_scroll_delta.y));
        let share = share_from_y(lane, pointer.y);
        if factor != 1.0 {
            low = share - share / factor;
            high = share + (1.0 - share) / factor;
        }
    }
    let shift = f64::from(response.drag_delta().y / lane.rect.height());
    if low != 0.0 || high != 1.0 || shift != 0.0 {
        let axis = screen.axis().showing(low + shift, high + shift, screen.recording().top_hz());
        actions.push(Action::ShowFrequencies(axis));
    }
}
