//! The whole recording in one strip, with the part on view framed.

use std::sync::Arc;

use earmark_core::picture::FrequencyAxis;
use egui::{CursorIcon, Rangef, Rect, Stroke, StrokeKind, Ui};

use super::lane::Lane;
use super::segment_lane::{self, SegmentBar};
use crate::action::{Action, Actions};
use crate::preferences::SpectrogramStyle;
use crate::session::Screen;
use crate::spectrograms::Slot;
use crate::theme;

const TICKS_HEIGHT: f32 = 3.0;
const MAX_TICKS_EACH_FRAME: usize = 20_000;
const TICKS_EVERY_SECS: f64 = 0.25;
const NARROWEST_FRAME: f32 = 6.0;

/// What the bars depend on.
#[derive(Clone, Copy, PartialEq)]
struct ListState {
    generation: u64,
    listed_count: usize,
    scroll_count: u64,
}

#[derive(Clone)]
struct KeptTicks {
    ticks: Arc<[SegmentBar]>,
    made_secs: f64,
    state: ListState,
}

/// The bars of all segments. For a long list they are remade only now and then, since that costs much of a frame.
pub fn ticks(ui: &Ui, lane: Lane, screen: &Screen) -> Arc<[SegmentBar]> {
    let id = ui.scope_id().with("ticks");
    let now_secs = ui.input(|input| input.time);
    let review = screen.review;
    let state = ListState {
        generation: review.generation(),
        listed_count: review.list().len(),
        scroll_count: review.selection().scroll_count(),
    };
    let kept =
        ui.data(|data| data.get_temp::<KeptTicks>(id)).filter(|_| screen.segments().len() > MAX_TICKS_EACH_FRAME);
    if let Some(kept) = kept.filter(|kept| now_secs - kept.made_secs < TICKS_EVERY_SECS) {
        if kept.state != state {
            ui.ctx().request_repaint_after_secs(TICKS_EVERY_SECS as f32);
        }
        return kept.ticks;
    }
    let ticks: Arc<[SegmentBar]> = segment_lane::visible_bars(screen, lane.time).into();
    ui.data_mut(|data| data.insert_temp(id, KeptTicks { ticks: Arc::clone(&ticks), made_secs: now_secs, state }));
    ticks
}

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, all_bars: &[SegmentBar], actions: &mut Actions) {
    let response = lane.interact(ui, "Overview");
    let painter = lane.painter(ui);
    let view = screen.viewport().span();
    let (strip, ticks) = lane.rect.split_top_bottom_at_y(lane.rect.bottom() - TICKS_HEIGHT - 2.0);
    painter.rect_filled(strip, 0, theme::DARK.well);
    let axis = FrequencyAxis::whole(screen.style.scale, screen.recording().top_hz());
    let style = SpectrogramStyle { window_secs: None, ..screen.style };
    let pictures = screen.spectrograms.pictures();
    if let Some(picture) = pictures.get(ui.ctx(), Slot::Overview, lane.time.span, axis, strip.size(), style) {
        lane.paint_picture(&painter, &picture.texture, picture.span, strip.y_range());
    }
    segment_lane::paint_ticks(&painter, Rangef::new(ticks.bottom() - TICKS_HEIGHT, ticks.bottom()), all_bars);

    let x = lane.time.x_range(view);
    let frame = Rect::from_x_y_ranges(x.expand((NARROWEST_FRAME - x.span()).max(0.0) / 2.0), strip.y_range());
    for outside in [strip.with_max_x(frame.left()), strip.with_min_x(frame.right())] {
        painter.rect_filled(outside, 0, theme::DARK.well.gamma_multiply(0.55));
    }
    let is_zoomed = view.length_secs() < lane.time.span.length_secs();
    let colour = if is_zoomed { theme::DARK.text_strong } else { theme::DARK.hovered };
    painter.rect_stroke(frame, 2, Stroke::new(1.0, colour), StrokeKind::Inside);
    if let Some(secs) = screen.playback.playhead_secs {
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
