//! Boxes on the spectrogram: drawing them, and picking one with the pointer.

use earmark_core::project::Verdict;
use egui::{CursorIcon, Painter, Pos2, Rect, Response, Stroke, StrokeKind, Ui};

use super::frequency_ruler::{hz_from_y, y_from_hz};
use super::lane::Lane;
use super::segment_lane::SegmentBar;
use crate::action::{Action, Actions, Clicked, SelectMode};
use crate::session::Screen;
use crate::{theme, widgets};

const RADIUS: f32 = 2.0;
/// A small box can be picked from this far outside it.
const REACH_POINTS: f32 = 2.0;

/// Where `bar` lies on the spectrogram, if it is a box.
fn rect_of(bar: &SegmentBar, lane: Lane, screen: &Screen) -> Option<Rect> {
    let [bottom, top] = bar.box_band_hz?.map(|hz| y_from_hz(lane, screen.axis(), hz.into()));
    Some(Rect::from_x_y_ranges(bar.x, top..=bottom).intersect(lane.rect.expand(4.0 * RADIUS)))
}

/// The smallest box at `at`, which could not be reached any other way.
fn box_at<'a>(at: Pos2, lane: Lane, screen: &Screen, bars: &'a [SegmentBar]) -> Option<&'a SegmentBar> {
    let placed = bars.iter().filter_map(|bar| Some((bar, rect_of(bar, lane, screen)?)));
    let under = placed.filter(|(_, rect)| rect.expand(REACH_POINTS).contains(at));
    under.min_by(|a, b| a.1.area().total_cmp(&b.1.area())).map(|(bar, _)| bar)
}

/// Handles a click of either button in a box. Gives false if the pointer is in none.
///
/// A click in the current box puts down the cursor, to play or split from there.
pub fn pick(
    ui: &Ui,
    lane: Lane,
    response: &Response,
    screen: &Screen,
    bars: &[SegmentBar],
    actions: &mut Actions,
) -> bool {
    let Some((at, bar)) = response.hover_pos().and_then(|at| Some((at, box_at(at, lane, screen, bars)?))) else {
        return false;
    };
    let id = screen.segments()[bar.index].id;
    let mode = widgets::select_mode(ui);
    if response.clicked() && mode == SelectMode::Only && screen.review.selection().current() == Some(bar.index) {
        actions.push(Action::PlayFrom(lane.time.secs_from_x(at.x)));
        actions.push(Action::PointAtFrequency(hz_from_y(lane, screen.axis(), at.y)));
    } else if response.clicked() {
        // A range in the list's order would take in boxes far from both clicks.
        actions.push(Action::Select(id, if mode == SelectMode::Only { mode } else { SelectMode::Toggle }));
    }
    actions.extend(widgets::right_click(response).map(|at| Action::RightClick(Clicked::Segment(id), at)));
    true
}

/// Outlines the boxes. The picture's colours must stay true, so only a rejected one is veiled.
pub fn paint(ui: &Ui, painter: &Painter, lane: Lane, pointer: Option<Pos2>, screen: &Screen, bars: &[SegmentBar]) {
    let pointed = pointer.and_then(|at| box_at(at, lane, screen, bars)).map(|bar| bar.index);
    for (bar, rect) in bars.iter().filter_map(|bar| Some((bar, rect_of(bar, lane, screen)?))) {
        let colour = if bar.is_plain() { theme::DARK.text_strong } else { bar.colour(&theme::DARK) };
        let stroke = match bar.verdict {
            _ if bar.is_selected => Stroke::new(2.0, bar.colour(&theme::DARK)),
            _ if pointed == Some(bar.index) => Stroke::new(1.5, colour),
            Some(Verdict::Kept) => Stroke::new(1.5, colour),
            _ => Stroke::new(1.0, colour.gamma_multiply(0.6)),
        };
        if bar.verdict == Some(Verdict::Rejected) && !bar.is_selected {
            painter.rect_filled(rect, RADIUS, theme::DARK.well.gamma_multiply(0.45));
        }
        painter.rect_stroke(rect, RADIUS, stroke, StrokeKind::Outside);
    }
    if pointed.is_some_and(|index| screen.review.selection().current() != Some(index)) {
        ui.set_cursor_icon(CursorIcon::PointingHand);
    }
}
