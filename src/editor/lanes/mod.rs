//! The timeline: lanes stacked on one time axis, with a gutter for their scales.

mod curve;
mod frequency_ruler;
mod handles;
mod lane;
mod original;
mod overview;
mod region;
mod spans;
mod spectrogram;
mod step;
pub mod takes;
mod time_ruler;
mod trace;
mod waveform;
mod yardstick;

use egui::{Painter, Rangef, Rect, Shape, Stroke, Ui, pos2};
use lane::{Lane, drag, wheel_zoom};
pub use yardstick::Agreement;

use super::action::Actions;
use super::document::Document;
use super::preferences::SpectrogramStyle;
use super::theme;
use super::viewport::TimeAxis;
use crate::base::Span;
use crate::detect::Step;
use crate::project::Mode;

pub const GUTTER: f32 = 62.0;
const OVERVIEW_HEIGHT: f32 = 40.0;
const RULER_HEIGHT: f32 = 28.0;
const YARDSTICK_HEIGHT: f32 = 16.0;
const YARDSTICK_GAP: f32 = 3.0;

const GRIP_POINTS: f32 = 5.0;
/// Less than this is a slip of the hand.
const SHORTEST_DRAG_POINTS: f32 = 3.0;

pub fn show(
    ui: &mut Ui,
    document: &mut Document,
    look: SpectrogramStyle,
    playhead_secs: Option<f64>,
    actions: &mut Actions,
) {
    let whole = ui.available_rect_before_wrap();
    let time = TimeAxis { span: document.viewport.span(), x: Rangef::new(whole.left() + GUTTER, whole.right()) };

    let (is_detected, study) = (document.shows_detector(), &document.study);
    let (waveform_height, curve_height) = ((0.085 * whole.height()).round(), (0.17 * whole.height()).round());
    let spans_height = spans::TIER_HEIGHT * f32::from(document.review.census.highest_tier + 1);
    let below_height = waveform_height + theme::GAP + if is_detected { curve_height + theme::GAP } else { 0.0 };
    let trace_count = trace::on_show(document).len();
    let trace_height = (0.42 * whole.height() / trace_count.max(1) as f32 - YARDSTICK_GAP).min(52.0).floor();
    let fixed_height = OVERVIEW_HEIGHT
        + RULER_HEIGHT
        + spans_height
        + below_height
        + trace_count as f32 * (trace_height + YARDSTICK_GAP);
    let yardsticks = [study.pinned.is_some(), study.reference.is_some()]
        .into_iter()
        .filter(|&is_there| is_there && is_detected)
        .count();
    let pictures_height =
        (whole.height() - fixed_height - yardsticks as f32 * (YARDSTICK_HEIGHT + YARDSTICK_GAP)).max(40.0);
    let step_height = document
        .step()
        .filter(|_| is_detected)
        .map(|step| ((pictures_height - theme::GAP) * if step == Step::Similarity { 0.72 } else { 0.5 }).round());
    let original_height = (document.mode == Mode::Identify && !document.segments().is_empty())
        .then(|| ((pictures_height - theme::GAP) / 2.0).round());
    let mut top = whole.top();
    let mut next_lane = |gap: f32, height: f32| {
        top += gap + height;
        Lane { rect: Rect::from_x_y_ranges(time.x, top - height..=top), time }
    };
    let overview =
        Lane { time: TimeAxis { span: document.recording().span(), ..time }, ..next_lane(0.0, OVERVIEW_HEIGHT) };
    let (ruler, spans) = (next_lane(0.0, RULER_HEIGHT), next_lane(0.0, spans_height));
    let spectrogram =
        next_lane(0.0, pictures_height - step_height.or(original_height).map_or(0.0, |height| height + theme::GAP));
    let yardstick_lanes: Vec<Lane> = (0..yardsticks).map(|_| next_lane(YARDSTICK_GAP, YARDSTICK_HEIGHT)).collect();
    let step = document.step().zip(step_height.map(|height| next_lane(theme::GAP, height)));
    let original = original_height.map(|height| next_lane(theme::GAP, height));
    let waveform = next_lane(theme::GAP, waveform_height);
    let trace_lanes: Vec<Lane> = (0..trace_count).map(|_| next_lane(YARDSTICK_GAP, trace_height)).collect();
    let curve = next_lane(theme::GAP, curve_height);

    let on_view = spans::on_view(document, time);
    let in_all = (time.span != overview.time.span).then(|| overview::ticks(ui, overview, document));
    overview::show(ui, overview, document, (look, playhead_secs), in_all.as_deref().unwrap_or(&on_view), actions);
    time_ruler::show(ui, ruler, document, actions);
    spans::show(ui, spans, document, &on_view, actions);
    spectrogram::show(ui, spectrogram, document, look, &on_view, actions);
    frequency_ruler::show(ui, spectrogram, document, actions);
    let pinned = document.study.pinned.iter().map(|pinned| ("Pinned", theme::colours().rejected, &pinned.yardstick));
    let reference =
        document.study.reference.iter().map(|reference| ("Reference", theme::colours().kept, &reference.yardstick));
    yardstick_lanes
        .into_iter()
        .zip(pinned.chain(reference))
        .for_each(|(lane, own)| yardstick::show(ui, lane, document, own, actions));
    if let Some((step, lane)) = step {
        step::show(ui, lane, document, step, look.colours, actions);
    }
    if let Some(lane) = original {
        original::show(ui, [spectrogram, lane], document, look, actions);
    }
    waveform::show(ui, waveform, document, &on_view, actions);
    if is_detected {
        curve::show(ui, curve, document, &on_view, actions);
    }

    for (&lane, own) in trace_lanes.iter().zip(trace::on_show(document)) {
        trace::show(ui, lane, document, own, &on_view, actions);
    }

    let all = Lane {
        rect: spans.rect.union(if is_detected { curve.rect } else { trace_lanes.last().unwrap_or(&waveform).rect }),
        time,
    };
    let painter = all.painter(ui);
    if is_detected {
        region::paint_left_out(&painter, all, document);
    }
    paint_boundaries(&painter, all, document);
    all.paint_times(ui, document, playhead_secs, theme::colours());
    [spectrogram]
        .into_iter()
        .chain(original)
        .for_each(|lane| lane.paint_times(ui, document, playhead_secs, &theme::DARK));
}

/// The part of `times`, which is in order, that lies inside `span`.
fn inside(times: &[f64], span: Span) -> std::ops::Range<usize> {
    let start = times.partition_point(|&secs| secs <= span.start_secs);
    start..times.partition_point(|&secs| secs < span.end_secs).max(start)
}

/// A dashed line between files, and a cut through all lanes at a break. Too many to tell apart are left out.
fn paint_boundaries(painter: &Painter, lane: Lane, document: &Document) {
    let (recording, y) = (document.recording(), lane.rect.y_range());
    let spaced = |times: &[f64], least_points: f32| {
        let seen = &times[inside(times, lane.time.span)];
        let is_legible = seen.len() as f32 * least_points <= lane.rect.width();
        seen.iter().take_while(|_| is_legible).map(|&secs| lane.time.x_from_secs(secs)).collect::<Vec<_>>()
    };
    for x in spaced(recording.file_starts_secs(), 12.0) {
        painter.extend(Shape::dashed_line(
            &[pos2(x, y.min), pos2(x, y.max)],
            Stroke::new(1.0, theme::DARK.text_weak.gamma_multiply(0.6)),
            4.0,
            6.0,
        ));
    }
    for x in spaced(recording.breaks_secs(), 8.0) {
        painter.vline(x, y, Stroke::new(4.0, theme::colours().panel));
        painter.vline(x, y, Stroke::new(1.0, theme::colours().warning.gamma_multiply(0.7)));
    }
}
