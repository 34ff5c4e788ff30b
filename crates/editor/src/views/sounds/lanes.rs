//! The middle of the window in Sounds: the shared lanes, and under them the map or the piece's score.

use earmark_core::project::Segment;
use egui::{Align2, Frame, Panel, Rect, Ui, vec2};

use super::panel::{Page, why_empty};
use super::{Sounds, map, score};
use crate::action::Actions;
use crate::lanes::{ExtraLanes, GUTTER, Lanes};
use crate::session::Screen;
use crate::{theme, widgets};

const MAP_SHARE_OF_HEIGHT: f32 = 0.4;

pub(super) fn show(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    let height = (MAP_SHARE_OF_HEIGHT * ui.available_height()).round();
    let panel = Panel::bottom("under the timeline")
        .frame(Frame::new())
        .exact_size(height)
        .show_separator_line(false)
        .resizable(false);
    panel.show(ui, |ui| map_or_score(ui, sounds, screen, actions));

    let excerpt = sounds.summary.result().and_then(|summary| summary.excerpt).map(Segment::new);
    let extra = ExtraLanes { outlined: excerpt, ..ExtraLanes::default() };
    Lanes::show(ui, screen, &extra, actions).finish(ui, screen);
}

fn map_or_score(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    let whole = ui.available_rect_before_wrap();
    let rect = Rect::from_min_max(whole.min + vec2(GUTTER, theme::GAP), whole.max);
    let is_score = sounds.page == Page::Compose;
    let caption = if is_score { "Piece" } else { "Map" };
    let at = rect.left_top() - vec2(theme::GAP, 0.0);
    widgets::paint_small(ui.painter(), at, Align2::RIGHT_TOP, caption, theme::colours().text);
    ui.painter().rect_filled(rect, 0, theme::colours().well);
    match why_empty(&sounds.atlas, screen) {
        Some(why) => widgets::placeholder(ui, rect, &why),
        None if is_score => score::show(ui, rect, &sounds.composer, screen, actions),
        None => map::show(ui, rect, &sounds.atlas, screen, actions),
    }
}
