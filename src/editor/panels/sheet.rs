//! The contact sheet: a picture of every listed segment, to judge many at a glance.

use egui::{Button, Rangef, Rect, RichText, Stroke, StrokeKind, Ui, vec2};

use super::card::scrolled_cards;
use super::list::say_why_empty;
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::commands::Command;
use crate::editor::session::Screen;
use crate::editor::{theme, widgets};
use crate::project::Verdict;

const NARROWEST_TILE: f32 = 168.0;
const PICTURE_HEIGHT: f32 = 92.0;
const TILE_HEIGHT: f32 = PICTURE_HEIGHT + 62.0;
const INSET: f32 = 6.0;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    toolbar(ui, screen, actions);
    if screen.review.list().len() == 0 {
        return say_why_empty(ui, screen, actions);
    }
    let columns = ((ui.available_width() / NARROWEST_TILE) as usize).max(1);
    actions.extend((screen.timeline.sheet_columns() != Some(columns)).then_some(Action::SetSheetColumns(columns)));
    let colours = theme::colours();
    let is_several = screen.review.selection().count() > 1;
    scrolled_cards(ui, screen, (TILE_HEIGHT, columns), |ui, card, rect| {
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

fn toolbar(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let count = screen.review.selection().count();
    ui.horizontal(|ui| {
        ui.add_space(theme::GAP);
        for verdict in Verdict::ALL {
            let command = Command::giving(verdict);
            let icon = widgets::icon(widgets::verdict_icon(verdict));
            let button = ui
                .add_enabled(count > 0, Button::new((icon.color(theme::colours().of(Some(verdict))), command.label())));
            let button = widgets::named(button, &format!("{} the selected", command.label()))
                .on_hover_text(command.tooltip(ui.ctx()));
            actions.extend(button.clicked().then_some(command.into()));
        }
        widgets::command_button(ui, Command::SelectAll.label(), Command::SelectAll, actions);
        let told = if count > 1 {
            widgets::strong(format!("{} selected", text::grouped(count)))
        } else {
            RichText::new(format!(
                "Hold Shift or {} to select several.",
                ui.ctx().format_modifiers(egui::Modifiers::COMMAND)
            ))
            .weak()
        };
        ui.add(egui::Label::new(told).truncate());
    });
}
