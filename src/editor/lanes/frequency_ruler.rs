//! The frequency scale in the spectrogram's gutter. Its wheel zooms, and a drag pans, in frequency.

use egui::{CursorIcon, Rangef, Response, Stroke, Ui};

use super::{Lane, wheel_zoom};
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::theme;
use crate::picture::{FrequencyAxis, Scale};

const LEAST_POINTS_APART: f64 = 34.0;

pub(super) fn show(ui: &Ui, lane: Lane, document: &Document, actions: &mut Actions) {
    let response = Lane { rect: lane.gutter(), ..lane }
        .interact(ui, "Frequency ruler")
        .on_hover_cursor(CursorIcon::ResizeVertical);
    navigate(lane, &response, true, document, actions);
    for hz in ticks(document.axis, f64::from(lane.rect.height())) {
        let y = y_from_hz(lane, document.axis, hz);
        ui.painter().hline(
            Rangef::new(lane.rect.left() - 4.0, lane.rect.left()),
            y,
            Stroke::new(1.0, theme::TEXT_WEAK),
        );
        let label = if hz < 1000.0 { text::frequency(hz) } else { format!("{}k", hz / 1000.0) };
        lane.label_scale(ui, y, &label, theme::TEXT);
    }
}

pub(super) fn y_from_hz(lane: Lane, axis: FrequencyAxis, hz: f64) -> f32 {
    lane.rect.bottom() - axis.share_from_hz(hz).clamp(-100.0, 100.0) as f32 * lane.rect.height()
}

pub(super) fn share_from_y(lane: Lane, y: f32) -> f64 {
    f64::from((lane.rect.bottom() - y) / lane.rect.height())
}

pub(super) fn navigate(lane: Lane, response: &Response, takes_wheel: bool, document: &Document, actions: &mut Actions) {
    let (mut low, mut high) = (0.0, 1.0);
    if let Some(pointer) = response.hover_pos().filter(|_| takes_wheel) {
        let (factor, share) =
            (wheel_zoom(response.ctx.input(|input| input.smooth_scroll_delta.y)), share_from_y(lane, pointer.y));
        if factor != 1.0 {
            (low, high) = (share - share / factor, share + (1.0 - share) / factor);
        }
    }
    let shift = f64::from(response.drag_delta().y / lane.rect.height());
    if (low, high, shift) != (0.0, 1.0, 0.0) {
        actions.push(Action::ShowFrequencies(document.axis.showing(
            low + shift,
            high + shift,
            document.recording().top_hz(),
        )));
    }
}

/// The roundest frequencies first, then less round ones wherever they still have room.
fn ticks(axis: FrequencyAxis, height_points: f64) -> Vec<f64> {
    let points = |hz: f64| axis.share_from_hz(hz) * height_points;
    let steps = || (1..=5).rev().flat_map(|power| [5.0, 2.0, 1.0].map(|digit| digit * 10f64.powi(power)));
    let multiples = |step: f64| {
        ((axis.low_hz / step).ceil() as u32..=(axis.high_hz / step) as u32).map(move |count| f64::from(count) * step)
    };
    // Over a narrow range every scale is nearly linear, and even steps read best.
    if axis.scale == Scale::Linear
        || axis.high_hz < 3.0 * axis.low_hz.max(if axis.scale == Scale::Mel { 700.0 } else { 0.0 })
    {
        let has_room =
            |&step: &f64| points(axis.high_hz) - points((axis.high_hz - step).max(0.0)) >= LEAST_POINTS_APART;
        return multiples(steps().rfind(has_room).unwrap_or(axis.high_hz)).collect();
    }
    let round = [1.0, 5.0, 2.0, 3.0, 7.0, 1.5]
        .into_iter()
        .flat_map(|digit| (1..=5).rev().map(move |power| digit * 10f64.powi(power)));
    let mut ticks: Vec<f64> = Vec::new();
    for hz in [0.0].into_iter().chain(round).filter(|hz| (axis.low_hz..=axis.high_hz).contains(hz)) {
        if ticks.iter().all(|&other| (points(other) - points(hz)).abs() >= LEAST_POINTS_APART) {
            ticks.push(hz);
        }
    }
    ticks
}
