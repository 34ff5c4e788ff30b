//! The part of the spectrogram that is analysed: a band, and all but the times left out. Both are dragged.

use earmark_core::base::{Band, Span};
use earmark_core::detect::DetectorParams;
use egui::{Align2, CursorIcon, Painter, Rangef, Rect, Response, Stroke, Ui, pos2, vec2};

use super::frequency_ruler::{share_from_y, y_from_hz};
use super::lane::{GRIP_POINTS, Lane, SHORTEST_DRAG_POINTS, drag, grip};
use crate::action::{Action, Actions, Tool};
use crate::session::Screen;
use crate::{theme, widgets};

fn veil(painter: &Painter, rect: Rect) {
    painter.rect_filled(rect, 0, theme::DARK.well.gamma_multiply(0.68));
}

/// Nothing is analysed again until the button is let go.
pub fn show(ui: &Ui, lane: Lane, picture: &Response, screen: &Screen, actions: &mut Actions) {
    let painter = lane.painter(ui);
    let top_hz = screen.recording().top_hz();
    let hz_at = |y: f32| screen.axis().hz_from_share(share_from_y(lane, y).clamp(0.0, 1.0));
    let band_between = |a: f64, b: f64| {
        Band::between(if a.min(b) <= screen.axis().whole_low_hz() { 0.0 } else { a.min(b) }, a.max(b) + 1e-3, top_hz)
    };
    let present = screen.detector.settings().params.band;
    let mut band = None;
    let mut is_let_go = false;
    match (screen.timeline.tool, drag(picture)) {
        (Some(Tool::Band), Some([from, to])) if (from.y - to.y).abs() >= SHORTEST_DRAG_POINTS => {
            band = Some(band_between(hz_at(from.y), hz_at(to.y)));
            is_let_go = picture.drag_stopped();
        }
        (Some(Tool::LeaveOut), Some(ends)) if (ends[0].x - ends[1].x).abs() >= SHORTEST_DRAG_POINTS => {
            let [a, b] = ends.map(|end| lane.time.secs_from_x(lane.time.x.clamp(end.x)));
            let span = Span::new(a.min(b), a.max(b));
            veil(&painter, Rect::from_x_y_ranges(lane.time.x_range(span), lane.rect.y_range()));
            if picture.drag_stopped() {
                actions.extend([
                    Action::LeaveOut([&screen.detector.settings().left_out[..], &[span]].concat()),
                    Action::TakeTool(None),
                ]);
            }
        }
        (Some(tool), None) => {
            let at = lane.rect.center_top() + vec2(0.0, 10.0);
            lane.paint_chip(&painter, at, Align2::CENTER_TOP, tool.instruction().to_owned());
        }
        _ => {}
    }
    for (name, edge_hz, other_hz) in
        [("Band's lower edge", present.low_hz, present.high_hz), ("Band's upper edge", present.high_hz, present.low_hz)]
    {
        let y = y_from_hz(lane, screen.axis(), edge_hz);
        if screen.timeline.tool.is_none() && 0.0 < edge_hz && edge_hz < top_hz && lane.rect.y_range().contains(y) {
            let rect = Rect::from_x_y_ranges(lane.time.x, Rangef::point(y).expand(GRIP_POINTS));
            let grip = grip(ui, rect, name, CursorIcon::ResizeVertical);
            if let Some([_, to]) = drag(&grip).filter(|[from, to]| from.y != to.y) {
                band = Some(band_between(hz_at(to.y), other_hz));
                is_let_go = grip.drag_stopped();
            }
        }
    }
    paint_band(&painter, lane, screen, band.unwrap_or(present));
    if let Some(band) = band {
        let at = pos2(lane.rect.center().x, y_from_hz(lane, screen.axis(), band.high_hz.min(top_hz)) - 6.0);
        lane.paint_chip(&painter, at, Align2::CENTER_BOTTOM, band.to_string());
        if is_let_go {
            actions.extend([
                Action::SetParams(DetectorParams { band, ..screen.detector.settings().params.clone() }),
                Action::TakeTool(None),
            ]);
        }
    }
}

fn paint_band(painter: &Painter, lane: Lane, screen: &Screen, band: Band) {
    let edges = [(band.low_hz, lane.rect.bottom()), (band.high_hz, lane.rect.top())];
    for (hz, outer_y) in edges.into_iter().filter(|&(hz, _)| 0.0 < hz && hz < screen.recording().top_hz()) {
        let y = y_from_hz(lane, screen.axis(), hz);
        veil(
            painter,
            Rect::from_x_y_ranges(lane.time.x, Rangef::new(lane.rect.y_range().clamp(y), outer_y).as_positive()),
        );
        painter.hline(lane.time.x, y, Stroke::new(1.0, theme::DARK.text));
    }
}

/// Across all the lanes.
pub fn paint_left_out(painter: &Painter, lane: Lane, screen: &Screen) {
    for span in screen.detector.settings().left_out.iter().filter(|span| span.overlaps(lane.time.span)) {
        let rect = Rect::from_x_y_ranges(lane.time.x_range(*span), lane.rect.y_range()).intersect(lane.rect);
        veil(painter, rect);
        if rect.width() > 56.0 {
            let at = rect.center_top() + vec2(0.0, 3.0);
            widgets::paint_small(painter, at, Align2::CENTER_TOP, "Left out", theme::DARK.text);
        }
    }
}
