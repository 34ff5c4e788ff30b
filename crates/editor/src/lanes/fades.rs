//! The fades of the current segment, drawn over the waveform with a handle each.

use earmark_core::base::text;
use earmark_core::dsp::Fades;
use earmark_core::project::Annotation;
use egui::{Align2, CursorIcon, Rect, Shape, Stroke, Ui, pos2, vec2};

use super::lane::{Lane, drag, grip};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::theme;

/// On a narrower clip the handles would cover one another.
const NARROWEST_POINTS: f32 = 48.0;
const HANDLE_RADIUS: f32 = 4.0;
const CURVE_STEPS: u8 = 24;

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, actions: &mut Actions) {
    let Some((segment, (clip, mut fades))) = screen.selected_segment().zip(screen.selected_clip()) else { return };
    if lane.time.x_range(clip.within(lane.time.span)).span() < NARROWEST_POINTS
        || !screen.review.kind().comes_from_curve()
    {
        return;
    }
    let painter = lane.painter(ui);
    let top = lane.rect.top() + HANDLE_RADIUS + 1.0;
    for (end, name) in ["Fade in", "Fade out"].into_iter().enumerate() {
        let (edge_secs, inward) = if end == 0 { (clip.start_secs, 1.0) } else { (clip.end_secs, -1.0) };
        let x_at = |secs: f64| lane.time.x_from_secs(edge_secs + inward * secs);
        // Zoomed in on a segment, its padding is out of view, so the handle waits at the edge.
        let handle_at = |secs: f64| pos2(lane.rect.x_range().shrink(HANDLE_RADIUS).clamp(x_at(secs)), top);
        let rect = Rect::from_center_size(handle_at(fades.lengths[end]), vec2(14.0, 14.0));
        let grip = grip(ui, rect.intersect(lane.rect), name, CursorIcon::ResizeHorizontal).on_hover_text(name);
        if let Some([_, to]) = drag(&grip).filter(|[from, to]| from != to) {
            let room_secs = clip.length_secs() - fades.lengths[1 - end];
            fades.lengths[end] =
                text::rounded(inward * (lane.time.secs_from_x(to.x) - edge_secs), 2).min(room_secs).max(0.0);
            lane.paint_chip(&painter, pos2(to.x, top + 10.0), Align2::CENTER_TOP, text::length(fades.lengths[end]));
            if grip.drag_stopped() {
                // Fades of no length are stored only to overrule the export's.
                let fades_secs = Some(fades.lengths).filter(|&secs| secs != [0.0; 2] || screen.usual_fade_secs > 0.0);
                let annotation = Annotation { fades_secs, ..segment.annotation().clone() };
                actions.push(Action::ReplaceSegment(segment.clone().with_annotation(annotation)));
            }
        }
        let length_secs = fades.lengths[end];
        let point = |step: u8| {
            let share = f64::from(step) / f64::from(CURVE_STEPS);
            let gain = Fades { lengths: [1.0, 0.0] }.gain([share, 1.0]) as f32;
            pos2(x_at(share * length_secs), egui::lerp(lane.rect.bottom()..=top, gain))
        };
        let colour =
            if grip.hovered() || grip.dragged() { theme::colours().text_strong } else { theme::colours().accent };
        painter.add(Shape::line((0..=CURVE_STEPS).map(point).collect(), Stroke::new(1.0, colour)));
        painter.circle_filled(handle_at(length_secs), HANDLE_RADIUS, colour);
    }
    let between =
        [clip.start_secs + fades.lengths[0], clip.end_secs - fades.lengths[1]].map(|secs| lane.time.x_from_secs(secs));
    painter.hline(between[0]..=between[1], top, Stroke::new(1.0, theme::colours().accent.gamma_multiply(0.6)));
}
