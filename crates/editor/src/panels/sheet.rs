//! The contact sheet: a picture of every listed segment, to judge many at a glance.

use egui::{Rangef, Rect, Response, Stroke, StrokeKind, Ui, vec2};

use super::card::{Card, scrolled_cards};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const NARROWEST_TILE: f32 = 168.0;
pub const PICTURE_HEIGHT: f32 = 92.0;
/// A picture shows this share of its segment's length on both sides of it.
pub const PICTURE_MARGIN_SHARE: f64 = 0.15;
const INSET: f32 = 6.0;

/// How many tiles go side by side in `ui`.
pub fn column_count(ui: &Ui) -> usize {
    ((ui.available_width() / NARROWEST_TILE) as usize).max(1)
}

pub fn tile_height(picture_height: f32, has_last_line: bool) -> f32 {
    picture_height + 28.0 + Card::text_height(has_last_line)
}

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let columns = column_count(ui);
    actions.extend((screen.timeline.sheet_columns() != Some(columns)).then_some(Action::SetSheetColumns(columns)));
    let is_several = screen.review.selection().count() > 1;
    scrolled_cards(
        ui,
        screen,
        tile_height(PICTURE_HEIGHT, screen.recording().files().len() > 1),
        columns,
        |ui, card, rect| {
            let paint_picture = |picture| card.paint_picture(ui, picture, screen, PICTURE_MARGIN_SHARE);
            let response = tile(ui, &card, rect, is_several, screen.playback.playhead_secs, paint_picture);
            actions.extend(card.selection(ui, &response));
        },
    );
}

/// Draws `card` in `rect`. `paint_picture` gives the x range of the segment within its picture. `is_several` says whether
/// more than one is selected.
pub fn tile(
    ui: &Ui,
    card: &Card,
    rect: Rect,
    is_several: bool,
    playhead_secs: Option<f64>,
    paint_picture: impl FnOnce(Rect) -> Rangef,
) -> Response {
    let colours = theme::colours();
    let tile = rect.shrink(2.0);
    let response = card.interact(ui, tile, "Tile");
    if card.is_current || card.is_selected {
        let width = if card.is_current && is_several { 2.0 } else { 1.0 };
        ui.painter().rect_stroke(tile, theme::LARGE_RADIUS, Stroke::new(width, colours.accent), StrokeKind::Inside);
    }
    let picture_height = rect.height() - tile_height(0.0, card.last_line.is_some());
    let picture = Rect::from_min_size(tile.min + vec2(INSET, INSET), vec2(tile.width() - 2.0 * INSET, picture_height));
    paint_extent(ui, card, picture, paint_picture(picture), playhead_secs);
    if let Some(verdict) = card.segment.verdict {
        widgets::paint_badge(ui.painter(), picture.right_top() + vec2(-14.0, 14.0), verdict);
    }
    card.paint_text(ui, picture.left_bottom() + vec2(0.0, 8.0), [picture.width(); 2]);
    response
}

/// Underlines the part of a picture that is the segment, at `segment_x`, and paints the playhead in it.
pub fn paint_extent(ui: &Ui, card: &Card, picture: Rect, segment_x: Rangef, playhead_secs: Option<f64>) {
    let span = card.segment.span;
    let extent =
        Rect::from_x_y_ranges(segment_x.expand(0.5), Rangef::new(picture.bottom() + 2.0, picture.bottom() + 4.0));
    ui.painter().rect_filled(extent, 1, theme::colours().of(card.segment.verdict));
    if let Some(secs) = playhead_secs.filter(|&secs| card.is_current && span.contains(secs)) {
        let x = segment_x.min + segment_x.span() * ((secs - span.start_secs) / span.length_secs()) as f32;
        ui.painter().vline(x, picture.y_range(), Stroke::new(1.5, theme::DARK.text_strong));
    }
}
