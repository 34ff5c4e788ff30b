//! The contact sheet: a picture of every listed segment, to judge many at a glance.

use egui::{Rangef, Rect, Stroke, StrokeKind, Ui, vec2};

use super::card::{Card, scrolled_cards};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const NARROWEST_TILE: f32 = 168.0;
const PICTURE_HEIGHT: f32 = 92.0;

const INSET: f32 = 6.0;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let columns = ((ui.available_width() / NARROWEST_TILE) as usize).max(1);
    actions.extend((screen.timeline.sheet_columns() != Some(columns)).then_some(Action::SetSheetColumns(columns)));
    let colours = theme::colours();
    let is_several = screen.review.selection().count() > 1;
    let tile_height = PICTURE_HEIGHT + 28.0 + Card::text_height(screen.recording().files().len() > 1);
    scrolled_cards(ui, screen, tile_height, columns, |ui, card, rect| {
        let tile = rect.shrink(2.0);
        actions.extend(card.selection(ui, &card.interact(ui, tile, "Tile")));
        if card.is_current || card.is_selected {
            let width = if card.is_current && is_several { 2.0 } else { 1.0 };
            ui.painter().rect_stroke(tile, theme::LARGE_RADIUS, Stroke::new(width, colours.accent), StrokeKind::Inside);
        }
        let picture =
            Rect::from_min_size(tile.min + vec2(INSET, INSET), vec2(tile.width() - 2.0 * INSET, PICTURE_HEIGHT));
        let segment_x = card.paint_picture(ui, picture, screen, 0.15);
        let span = card.segment.span;
        let extent =
            Rect::from_x_y_ranges(segment_x.expand(0.5), Rangef::new(picture.bottom() + 2.0, picture.bottom() + 4.0));
        ui.painter().rect_filled(extent, 1, colours.of(card.segment.verdict));
        if let Some(secs) = screen.playback.playhead_secs.filter(|&secs| card.is_current && span.contains(secs)) {
            let x = segment_x.min + segment_x.span() * ((secs - span.start_secs) / span.length_secs()) as f32;
            ui.painter().vline(x, picture.y_range(), Stroke::new(1.5, theme::DARK.text_strong));
        }
        if let Some(verdict) = card.segment.verdict {
            widgets::paint_badge(ui.painter(), picture.right_top() + vec2(-14.0, 14.0), verdict);
        }
        card.paint_text(ui, picture.left_bottom() + vec2(0.0, 8.0), [picture.width(); 2]);
    });
}
