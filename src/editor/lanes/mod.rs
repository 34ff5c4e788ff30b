//! The timeline: lanes stacked on one time axis, with a gutter for their scales.

mod curve;
mod frequency_ruler;
mod handles;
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

use egui::{Align2, Color32, Painter, Pos2, Rangef, Rect, Response, Sense, Shape, Stroke, Ui, WidgetInfo, pos2};
pub use yardstick::Agreement;

use super::action::{Action, Actions};
use super::document::Document;
use super::preferences::Look;
use super::theme;
use super::viewport::TimeAxis;
use super::workers::Picture;
use crate::base::Span;
use crate::detect::Step;
use crate::project::Mode;

pub const GUTTER: f32 = 62.0;
const OVERVIEW_HEIGHT: f32 = 40.0;
const RULER_HEIGHT: f32 = 28.0;
const YARDSTICK_HEIGHT: f32 = 16.0;
const YARDSTICK_GAP: f32 = 3.0;
/// A wheel's notch is about 50 points, and zooms by a third.
const ZOOM_PER_POINT: f64 = 0.006;

const GRIP_POINTS: f32 = 5.0;
/// Less than this is a slip of the hand.
const SHORTEST_DRAG_POINTS: f32 = 3.0;

/// A lane's place on the screen.
#[derive(Clone, Copy)]
struct Lane {
    rect: Rect,
    time: TimeAxis,
}

pub fn show(ui: &mut Ui, document: &mut Document, look: Look, playhead_secs: Option<f64>, actions: &mut Actions) {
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
    let original_height = (document.mode == Mode::Identify).then(|| ((pictures_height - theme::GAP) / 2.0).round());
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
    match step {
        Some((step, lane)) => step::show(ui, lane, document, step, look.colours, actions),
        None => document.study.step_picture = Default::default(),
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
    // The picture is dark whatever the theme, so a line changes colour on it.
    let pictures = [spectrogram].into_iter().chain(original).map(|lane| (lane.painter(ui), &theme::DARK));
    for (painter, colours) in [(painter, theme::colours())].into_iter().chain(pictures) {
        for (secs, stroke) in [
            (document.cursor_secs, Stroke::new(1.0, colours.text_weak)),
            (playhead_secs, Stroke::new(1.5, colours.text_strong)),
        ] {
            if let Some(secs) = secs {
                painter.vline(time.x_from_secs(secs), all.rect.y_range(), stroke);
            }
        }
    }
}

impl Lane {
    fn painter(self, ui: &Ui) -> Painter {
        ui.painter_at(self.rect)
    }

    fn gutter(self) -> Rect {
        Rect::from_x_y_ranges(self.rect.left() - GUTTER..=self.rect.left(), self.rect.y_range())
    }

    fn label_scale(self, ui: &Ui, y: f32, text: &str, colour: Color32) {
        let y = self.rect.y_range().shrink(6.0_f32.min(self.rect.height() / 2.0)).clamp(y);
        ui.painter().text(
            pos2(self.rect.left() - theme::GAP, y),
            Align2::RIGHT_CENTER,
            text,
            theme::small_font(),
            colour,
        );
    }

    fn interact(self, ui: &Ui, name: &str) -> Response {
        // Not focusable: every lane's work can be done by a command's key.
        let response = ui.interact(self.rect, ui.scope_id().with(name), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, name));
        response
    }

    /// What every lane does: the wheel zooms at the pointer, and a drag or Shift with the wheel pans.
    fn navigate(self, response: &Response, document: &Document, actions: &mut Actions) {
        let (mut span, mut shift_points) = (self.time.span, -response.drag_delta().x);
        if let Some(pointer) = response.hover_pos() {
            let (scroll, pinch, is_for_frequency) =
                response.ctx.input(|input| (input.smooth_scroll_delta, input.zoom_delta(), input.modifiers.alt));
            let factor = f64::from(pinch) * wheel_zoom(if is_for_frequency { 0.0 } else { scroll.y });
            if factor != 1.0 {
                span = document.viewport.zoomed(factor, self.time.secs_from_x(pointer.x));
            }
            shift_points -= scroll.x;
        }
        let span = span.shifted(f64::from(shift_points) * self.time.secs_per_point());
        actions.extend((span != self.time.span).then_some(Action::ShowSpan(span)));
    }

    fn play_from_click(self, response: &Response, actions: &mut Actions) {
        let click = response.interact_pointer_pos().filter(|_| response.clicked());
        actions.extend(click.map(|at| Action::PlayFrom(self.time.secs_from_x(at.x))));
    }

    /// Draws the part of a picture that is on view, stretched between `y`, whatever zoom it was made for.
    fn paint_picture(self, painter: &Painter, picture: &Picture, y: Rangef) {
        self.paint_texture(painter, &picture.texture, picture.span, y);
    }

    fn paint_texture(self, painter: &Painter, texture: &egui::TextureHandle, span: Span, y: Rangef) {
        let seen = span.within(self.time.span);
        let share = |secs: f64| ((secs - span.start_secs) / span.length_secs()) as f32;
        let part = Rect::from_min_max(pos2(share(seen.start_secs), 0.0), pos2(share(seen.end_secs), 1.0));
        painter.image(texture.id(), Rect::from_x_y_ranges(self.time.x_range(seen), y), part, Color32::WHITE);
    }

    /// Text on a dark chip, kept inside the lane.
    fn paint_chip(self, painter: &Painter, at: Pos2, anchor: Align2, text: String) {
        let galley = painter.layout_no_wrap(text, theme::small_font(), theme::DARK.text_strong);
        let margin = egui::vec2(6.0, 3.0);
        let chip = anchor.anchor_size(at, galley.size() + 2.0 * margin);
        let chip = chip.translate(
            (self.rect.max - chip.max).min(egui::Vec2::ZERO) + (self.rect.min - chip.min).max(egui::Vec2::ZERO),
        );
        painter.rect_filled(chip, theme::RADIUS, theme::DARK.well.gamma_multiply(0.88));
        painter.galley(chip.min + margin, galley, theme::DARK.text_strong);
    }
}

/// Where the drag of `response` began and where it is, up to and including the frame in which it ends.
fn drag(response: &Response) -> Option<[Pos2; 2]> {
    let id = response.id.with("origin");
    if let Some(origin) = response.ctx.input(|input| input.pointer.press_origin()).filter(|_| response.dragged()) {
        response.ctx.data_mut(|data| data.insert_temp(id, origin));
    }
    let pointer = response.interact_pointer_pos().filter(|_| response.dragged() || response.drag_stopped())?;
    Some([response.ctx.data(|data| data.get_temp(id))?, pointer])
}

fn wheel_zoom(scroll_points: f32) -> f64 {
    (f64::from(scroll_points) * ZOOM_PER_POINT).exp()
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
