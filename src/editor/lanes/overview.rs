//! The whole recording in one strip, with the part on view framed.

use egui::{CursorIcon, Rangef, Rect, Stroke, StrokeKind, Ui};

use super::{Lane, spans};
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::preferences::Look;
use crate::editor::theme;
use crate::editor::workers::Slot;
use crate::picture::FrequencyAxis;

const TICKS_HEIGHT: f32 = 3.0;
const NARROWEST_FRAME: f32 = 6.0;

pub(super) fn show(
    ui: &Ui,
    lane: Lane,
    document: &mut Document,
    (look, playhead_secs): (Look, Option<f64>),
    in_all: &[spans::Shown],
    actions: &mut Actions,
) {
    let (response, painter, view) = (lane.interact(ui, "Overview"), lane.painter(ui), document.viewport.span());
    let (strip, ticks) = lane.rect.split_top_bottom_at_y(lane.rect.bottom() - TICKS_HEIGHT - 2.0);
    painter.rect_filled(strip, 0, theme::DARK.well);
    let axis = FrequencyAxis::whole(look.scale, document.recording().top_hz());
    if let Some(picture) = document.pictures.get(
        ui.ctx(),
        Slot::Overview,
        lane.time.span,
        axis,
        strip.size(),
        Look { window_secs: None, ..look },
    ) {
        lane.paint_picture(&painter, picture, strip.y_range());
    }
    spans::paint_ticks(&painter, Rangef::new(ticks.bottom() - TICKS_HEIGHT, ticks.bottom()), in_all);

    let x = lane.time.x_range(view);
    let frame = Rect::from_x_y_ranges(x.expand((NARROWEST_FRAME - x.span()).max(0.0) / 2.0), strip.y_range());
    for outside in [strip.with_max_x(frame.left()), strip.with_min_x(frame.right())] {
        painter.rect_filled(outside, 0, theme::DARK.well.gamma_multiply(0.55));
    }
    let is_zoomed = view.length_secs() < lane.time.span.length_secs();
    painter.rect_stroke(
        frame,
        2,
        Stroke::new(1.0, if is_zoomed { theme::DARK.text_strong } else { theme::DARK.hovered }),
        StrokeKind::Inside,
    );
    if let Some(secs) = playhead_secs {
        painter.vline(lane.time.x_from_secs(secs), strip.y_range(), Stroke::new(1.0, theme::DARK.text_strong));
    }

    // A press on the frame takes hold of it; a press elsewhere brings it there.
    let response = response.on_hover_cursor(if is_zoomed { CursorIcon::Grab } else { CursorIcon::Default });
    if let Some(pointer) = response.interact_pointer_pos() {
        let (is_press, moved) = ui.input(|input| (input.pointer.any_pressed(), input.pointer.delta().x));
        let points = if !is_press {
            moved
        } else if frame.x_range().contains(pointer.x) {
            0.0
        } else {
            pointer.x - x.center()
        };
        actions.extend(
            (points != 0.0).then(|| Action::ShowSpan(view.shifted(f64::from(points) * lane.time.secs_per_point()))),
        );
    }
}
