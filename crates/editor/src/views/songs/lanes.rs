//! The timeline of Songs: the shared lanes, and a low lane for each feature or vote that the songs were found by.

use earmark_core::songs::Trace;
use egui::{Mesh, Rect, Ui};

use crate::action::Actions;
use crate::lanes::{ExtraLanes, Lane, Lanes, STRIP_GAP, segment_lane};
use crate::session::Screen;
use crate::theme;

/// All the traces together take at most this share of the height.
const TRACES_SHARE_OF_HEIGHT: f32 = 0.42;
const TALLEST_TRACE: f32 = 52.0;

pub fn show(ui: &mut Ui, traces: &[Trace], screen: &Screen, actions: &mut Actions) {
    let room = TRACES_SHARE_OF_HEIGHT * ui.available_rect_before_wrap().height() / traces.len().max(1) as f32;
    let height = (room - STRIP_GAP).min(TALLEST_TRACE).floor();
    let extra = ExtraLanes {
        under_waveform: vec![height; traces.len()],
        gap_under_waveform: STRIP_GAP,
        ..ExtraLanes::default()
    };
    let lanes = Lanes::show(ui, screen, &extra, actions);
    for (&lane, trace) in lanes.under_waveform.iter().zip(traces) {
        lane.respond(ui, &format!("{} lane", trace.name), screen, actions);
        segment_lane::paint_well(&lane.painter(ui), lane, &lanes.bars);
        paint_trace(ui, lane, trace);
    }
    lanes.finish(ui, screen);
}

/// A column for each point of width, as high as the mean of the values under it.
fn paint_trace(ui: &Ui, lane: Lane, trace: &Trace) {
    lane.label_scale(ui, lane.rect.center().y, trace.name, theme::colours().text);
    let step_at = |x: f32| (lane.time.secs_from_x(x) / trace.step_secs) as usize;
    let mut columns = Mesh::default();
    for x in (0..lane.rect.width() as u16).map(|column| lane.rect.left() + f32::from(column)) {
        let end = trace.values.len().min(step_at(x + 1.0).max(step_at(x) + 1));
        let Some(values) = trace.values.get(step_at(x)..end).filter(|values| !values.is_empty()) else { continue };
        let top = lane.rect.bottom() - (lane.rect.height() - 2.0) * values.iter().sum::<f32>() / values.len() as f32;
        let column = Rect::from_x_y_ranges(x..=x + 1.0, top..=lane.rect.bottom());
        columns.add_colored_rect(column, theme::colours().text.gamma_multiply(0.55));
    }
    lane.painter(ui).add(columns);
}
