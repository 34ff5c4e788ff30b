//! Shaping segments with the pointer: the edges of the selection, and drawing a new one. Letting go makes the edit.

use earmark_core::base::{Region, Span, text};
use earmark_core::project::Segment;
use egui::{
    Align2, CursorIcon, Painter, Pos2, Rangef, Rect, Response, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2,
};

use super::frequency_ruler::{hz_from_y, y_from_hz};
use super::lane::{GRIP_POINTS, LOWEST_BOX_POINTS, Lane, SHORTEST_DRAG_POINTS, drag};
use super::selecting::TINT_SHARE;
use crate::action::{Action, Actions, Tool};
use crate::review::Edge;
use crate::session::Screen;
use crate::theme;

/// On a narrower segment the grips would cover it, and catch every drag.
const NARROWEST_GRIPPED: f32 = 6.0;

#[derive(Clone, Copy)]
enum Grip {
    InTime(Edge),
    Lower,
    Upper,
}

pub fn show(ui: &Ui, lane: Lane, picture: &Response, screen: &Screen, actions: &mut Actions) {
    let painter = lane.painter(ui);
    let hz_at = |y: f32| hz_from_y(lane, screen.axis(), y);
    let secs_at = |at: Pos2| lane.rounded_secs_from_x(at.x);
    if let Some(Tool::Box(tool)) = screen.timeline.tool
        && let Some([a, b]) = drag(picture).filter(|[a, b]| (a.x - b.x).abs() >= SHORTEST_DRAG_POINTS)
    {
        let band_hz =
            [a.y.max(b.y), a.y.min(b.y)].map(|y| Some(hz_at(y)).filter(|_| (a.y - b.y).abs() >= LOWEST_BOX_POINTS));
        let span = Span::new(secs_at(a).min(secs_at(b)), secs_at(a).max(secs_at(b)));
        paint_draft(&painter, lane, screen, &Segment { band_hz, ..Segment::new(span) });
        if picture.drag_stopped() {
            actions.extend([(tool.action)(span, band_hz), Action::TakeTool(None)]);
        }
    }
    let Some(segment) = screen.selection_as_segment() else { return };
    let outline = outline(lane, screen, &segment);
    let is_time_selection = screen.time_selection().is_some();
    if is_time_selection {
        let tint = theme::DARK.accent.gamma_multiply(TINT_SHARE);
        painter.rect(outline, 0, tint, Stroke::new(1.0, theme::DARK.accent), StrokeKind::Middle);
    }
    let is_box =
        !is_time_selection && screen.review.selection().current().and_then(|index| screen.box_band_hz(index)).is_some();
    for y in [outline.top(), outline.bottom()]
        .into_iter()
        .filter(|&y| !is_box && lane.rect.y_range().shrink(1.0).contains(y))
    {
        painter.hline(outline.x_range(), y, Stroke::new(1.0, theme::DARK.text_strong.gamma_multiply(0.8)));
    }
    if screen.timeline.tool.is_some() || outline.width() < NARROWEST_GRIPPED {
        return;
    }
    // Over and under a box lie other boxes, which must stay within reach.
    let upright_y = if is_box { outline.intersect(lane.rect).y_range() } else { lane.rect.y_range() };
    let upright = |x: f32| Rect::from_x_y_ranges(Rangef::point(x).expand(GRIP_POINTS), upright_y);
    let level =
        |y: f32| Rect::from_x_y_ranges(outline.x_range().shrink(GRIP_POINTS), Rangef::point(y).expand(GRIP_POINTS));
    let grips = [
        (Grip::InTime(Edge::Start), "start", upright(outline.left())),
        (Grip::InTime(Edge::End), "end", upright(outline.right())),
        (Grip::Lower, "lower edge", level(outline.bottom())),
        (Grip::Upper, "upper edge", level(outline.top())),
    ];
    let [low_hz, high_hz] = segment.band_hz;
    for (kind, name, rect) in grips {
        let is_in_time = matches!(kind, Grip::InTime(_));
        let has_edge = match kind {
            Grip::InTime(_) => true,
            Grip::Lower => low_hz.is_some(),
            Grip::Upper => high_hz.is_some(),
        };
        if !(has_edge && rect.is_positive() && lane.rect.expand(1.0).contains(rect.center())) {
            continue;
        }
        let cursor = if is_in_time { CursorIcon::ResizeHorizontal } else { CursorIcon::ResizeVertical };
        let grip = ui
            .interact(rect.intersect(lane.rect), ui.scope_id().with(name), Sense::DRAG)
            .on_hover_and_drag_cursor(cursor);
        let owner = if is_time_selection { "Selection" } else { "Segment" };
        grip.widget_info(|| WidgetInfo::labeled(egui::Role::Splitter, true, format!("{owner}'s {name}")));
        if is_in_time {
            let y = if is_box { rect.center().y } else { lane.rect.top() + 16.0 };
            let handle = Rect::from_center_size(pos2(rect.center().x, y), vec2(5.0, rect.height().min(22.0)));
            painter.rect_filled(
                handle,
                2.5,
                if grip.hovered() { theme::DARK.text_strong } else { theme::DARK.of(segment.verdict) },
            );
        }
        let Some([_, to]) = drag(&grip).filter(|[from, to]| from != to) else { continue };
        let mut moved = segment.clone();
        match kind {
            Grip::InTime(edge) => {
                // The segment stays wide enough to be gripped again.
                let x = match edge {
                    Edge::Start => to.x.min(outline.right() - NARROWEST_GRIPPED - 1.0),
                    Edge::End => to.x.max(outline.left() + NARROWEST_GRIPPED + 1.0),
                };
                moved.span = edge.moved(segment.span, secs_at(pos2(x, to.y)), screen.recording());
            }
            Grip::Lower => moved.band_hz[0] = Some(hz_at(to.y).min(high_hz.unwrap_or(f32::MAX))),
            Grip::Upper => moved.band_hz[1] = Some(hz_at(to.y).max(low_hz.unwrap_or(0.0))),
        }
        if is_time_selection {
            actions.push(Action::SelectTime(Region { span: moved.span, band_hz: moved.band_hz }));
        } else {
            paint_draft(&painter, lane, screen, &moved);
            actions.extend(grip.drag_stopped().then_some(Action::ReplaceSegment(moved)));
        }
    }
}

pub fn paint_outline(painter: &Painter, lane: Lane, screen: &Screen, segment: &Segment) {
    painter.rect_stroke(
        outline(lane, screen, segment),
        0,
        Stroke::new(1.0, theme::DARK.text_strong),
        StrokeKind::Outside,
    );
}

/// A segment's box on the screen. Where the segment goes on outside the lane, the box ends just outside it.
fn outline(lane: Lane, screen: &Screen, segment: &Segment) -> Rect {
    let beyond = lane.rect.expand(2.0 * GRIP_POINTS);
    let y = |side: usize, if_unknown: f32| {
        segment.band_hz[side].map_or(if_unknown, |hz| y_from_hz(lane, screen.axis(), hz.into()))
    };
    let x = lane.time.x_range(segment.span);
    Rect::from_min_max(beyond.clamp(pos2(x.min, y(1, beyond.top()))), beyond.clamp(pos2(x.max, y(0, beyond.bottom()))))
}

fn paint_draft(painter: &Painter, lane: Lane, screen: &Screen, draft: &Segment) {
    let outline = outline(lane, screen, draft);
    let tint = theme::DARK.accent.gamma_multiply(0.15);
    painter.rect(outline, 0, tint, Stroke::new(1.5, theme::DARK.text_strong), StrokeKind::Middle);
    let told = [Some(text::length(draft.span.length_secs())), draft.range_text()]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join(" · ");
    lane.paint_chip(painter, outline.center_top() - vec2(0.0, 6.0), Align2::CENTER_BOTTOM, told);
}
