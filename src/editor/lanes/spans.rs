//! Segments on the timeline: a numbered bar for each, and their extent over the other lanes.

use egui::{Align2, Color32, CursorIcon, FontId, Painter, Rangef, Rect, Stroke, Ui, pos2};
use egui_material_icons::icons::{ICON_CHECK, ICON_CLOSE};

use super::Lane;
use crate::editor::action::{Action, Actions};
use crate::editor::document::Document;
use crate::editor::theme;
use crate::editor::viewport::TimeAxis;
use crate::project::{Segment, Verdict};

const NARROWEST: f32 = 2.0;
/// Narrower segments get no edges on the picture, where lines would hide the sound.
const NARROWEST_OUTLINED: f32 = 7.0;

pub struct Shown {
    index: usize,
    x: Rangef,
    verdict: Option<Verdict>,
    is_selected: bool,
    /// Stands for several segments that are too small and close to draw apart.
    is_crowd: bool,
}

impl Shown {
    fn colour(&self) -> Color32 {
        match self.verdict {
            None => theme::ACCENT,
            Some(Verdict::Kept) => theme::KEPT,
            Some(Verdict::Rejected) => theme::REJECTED,
        }
    }
}

/// What to draw, back to front. Of segments that share a pixel only one is taken, so the cost is
/// bounded by the width; judged and selected ones are always taken.
pub fn on_view(document: &Document, time: TimeAxis) -> Vec<Shown> {
    let shown = |index: usize| {
        let (segment, is_selected) = (&document.segments[index], document.selected == Some(index));
        let x = time.x_range(segment.span);
        Shown {
            index,
            x: x.expand((NARROWEST - x.span()).max(0.0) / 2.0),
            verdict: segment.verdict,
            is_selected,
            is_crowd: false,
        }
    };
    let (mut all, mut index) = (Vec::<Shown>::new(), document.first_ending_after(time.span.start_secs));
    while let Some(segment) = document.segments.get(index).filter(|segment| segment.span.overlaps(time.span)) {
        let (own, is_tiny) = (shown(index), |shown: &Shown| shown.is_crowd || shown.x.span() <= NARROWEST + 0.01);
        match all.last_mut() {
            _ if own.verdict.is_some() || own.is_selected => {}
            Some(last) if is_tiny(last) && is_tiny(&own) && own.x.min <= last.x.max => {
                (last.x.max, last.is_crowd) = (own.x.max, true)
            }
            _ => all.push(own),
        }
        // The next to draw is near, so the search widens from here instead of halving the whole list.
        let (rest, mut reach) = (&document.segments[index + 1..], 1);
        let is_hidden = |other: &Segment| other.span.end_secs <= segment.span.end_secs + time.secs_per_point();
        while rest.get(reach).is_some_and(is_hidden) {
            reach *= 4;
        }
        index += 1 + rest[..reach.min(rest.len())].partition_point(is_hidden);
    }
    let judged = document.judged.iter().copied().filter(|&index| document.selected != Some(index));
    all.extend(
        judged.chain(document.selected).filter(|&index| document.segments[index].span.overlaps(time.span)).map(shown),
    );
    all
}

pub(super) fn show(ui: &Ui, lane: Lane, document: &Document, on_view: &[Shown], actions: &mut Actions) {
    let (response, painter) = (lane.interact(ui, "Segments"), lane.painter(ui));
    lane.navigate(&response, document, actions);
    let pointed = response.hover_pos().and_then(|at| on_view.iter().rfind(|shown| shown.x.expand(2.0).contains(at.x)));
    if let Some((shown, pointer)) = pointed.zip(response.hover_pos()) {
        ui.set_cursor_icon(CursorIcon::PointingHand);
        let nearest = || document.first_ending_after(lane.time.secs_from_x(pointer.x)).min(document.segments.len() - 1);
        let index = if shown.is_crowd { nearest() } else { shown.index };
        actions.extend(response.clicked().then_some(Action::SelectAndPlay(document.segments[index].id)));
    }
    for shown in on_view {
        let is_lit =
            shown.is_selected || pointed.is_some_and(|pointed| pointed.index == shown.index && !shown.is_crowd);
        let bar = Rect::from_x_y_ranges(
            shown.x.intersection(lane.time.x.expand(8.0)),
            lane.rect.top() + 1.0..=lane.rect.bottom() - 2.0,
        );
        let is_labelled = bar.width() >= 14.0 && !shown.is_crowd;
        let strength = if is_lit {
            1.0
        } else if is_labelled {
            0.3
        } else {
            0.6
        };
        painter.rect_filled(bar, 3, theme::PANEL.lerp_to_gamma(shown.colour(), strength));
        if is_labelled {
            paint_label(
                &painter,
                bar.intersect(lane.rect),
                shown,
                if is_lit { theme::WELL } else { theme::TEXT_STRONG },
            );
        }
    }
}

/// The verdict's sign if there is one, and the number if there is room.
fn paint_label(painter: &Painter, bar: Rect, shown: &Shown, colour: Color32) {
    let mut left = bar.left() + if bar.width() > 22.0 { 4.0 } else { 1.0 };
    if let Some(verdict) = shown.verdict {
        let icon = if verdict == Verdict::Kept { ICON_CHECK } else { ICON_CLOSE };
        left = painter
            .text(
                pos2(left, bar.center().y),
                Align2::LEFT_CENTER,
                icon.codepoint,
                FontId::new(12.0, icon.font_family()),
                colour,
            )
            .right();
    }
    let number = painter.layout_no_wrap((shown.index + 1).to_string(), theme::small_font(), colour);
    if left + number.size().x + 1.0 <= bar.right() {
        painter.galley(pos2(left + 1.0, bar.center().y - number.size().y / 2.0), number, colour);
    }
}

/// Over the spectrogram, whose colours must stay true: edges only, and a veil over the rejected.
pub(super) fn paint_edges(painter: &Painter, lane: Lane, on_view: &[Shown]) {
    for shown in
        on_view.iter().filter(|shown| shown.is_selected || (shown.x.span() >= NARROWEST_OUTLINED && !shown.is_crowd))
    {
        let extent = Rect::from_x_y_ranges(shown.x, lane.rect.y_range());
        if shown.verdict == Some(Verdict::Rejected) {
            painter.rect_filled(extent.intersect(lane.rect), 0, theme::WELL.gamma_multiply(0.55));
        }
        let stroke = if shown.is_selected {
            Stroke::new(1.5, shown.colour())
        } else {
            Stroke::new(1.0, shown.colour().gamma_multiply(0.45))
        };
        painter.vline(extent.left(), extent.y_range(), stroke);
        painter.vline(extent.right(), extent.y_range(), stroke);
    }
}

/// Behind a curve or waveform.
pub(super) fn paint_well(painter: &Painter, lane: Lane, on_view: &[Shown]) {
    painter.rect_filled(lane.rect, 0, theme::WELL);
    for shown in on_view {
        let fill = theme::WELL.lerp_to_gamma(shown.colour(), if shown.is_selected { 0.24 } else { 0.1 });
        painter.rect_filled(Rect::from_x_y_ranges(shown.x, lane.rect.y_range()).intersect(lane.rect), 0, fill);
    }
}

/// Along the foot of the overview.
pub(super) fn paint_ticks(painter: &Painter, y: Rangef, on_view: &[Shown]) {
    for shown in on_view {
        painter.rect_filled(Rect::from_x_y_ranges(shown.x, y), 0, shown.colour());
    }
}
