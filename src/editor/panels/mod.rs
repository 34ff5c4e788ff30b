//! The layout of the window.

mod card;
mod compare;
mod controls;
mod dialogs;
mod display;
mod identify;
mod inspector;
mod learn;
mod list;
mod menu;
mod more;
mod notices;
mod query;
mod sheet;
mod side;
mod songs;
mod sounds;
mod takes;
mod transport;
mod welcome;

pub use card::selecting;
pub use dialogs::{ClipOrder, Details, Dialog, Folder};
use egui::{Align2, CentralPanel, Frame, Margin, Panel, Stroke, StrokeKind, Ui};
pub use query::filter_id;
pub use side::Tab;

use super::action::Actions;
use super::app::App;
use super::{lanes, theme};
use crate::project::Mode;

pub fn show(ui: &mut Ui, app: &mut App, actions: &mut Actions) {
    Panel::top("menu").frame(theme::bar_frame(6)).show(ui, |ui| menu::show(ui, app, actions));
    if let Some(document) = &app.document {
        Panel::bottom("transport")
            .frame(theme::bar_frame(8))
            .show(ui, |ui| transport::show(ui, app, document, actions));
    }
    if app.document.is_some() {
        let side = Panel::right("side")
            .frame(Frame::new().fill(theme::colours().panel))
            .default_size(310.0)
            .size_range(300.0..=440.0);
        side.show(ui, |ui| side::show(ui, app, actions));
    }
    if !app.notices.0.is_empty() {
        Panel::bottom("notices")
            .frame(theme::bar_frame(6).fill(theme::colours().raised))
            .show(ui, |ui| notices::show(ui, &app.notices, actions));
    }
    let (padding, playhead_secs) = (theme::PADDING as i8, app.player.playhead_secs());
    let frame = Frame::new().fill(theme::colours().panel).inner_margin(Margin { left: 4, ..Margin::same(padding) });
    CentralPanel::default().frame(frame).show(ui, |ui| match &mut app.document {
        Some(document) if document.mode == Mode::Takes => {
            lanes::takes::show(ui, document, app.preferences.look, playhead_secs, actions)
        }
        Some(document) if document.shows_sheet => {
            sheet::show(ui, document, app.preferences.look, playhead_secs, actions)
        }
        Some(document) => {
            if document.mode == Mode::Sounds {
                let height = (0.4 * ui.available_height()).round();
                let panel = Panel::bottom("under the timeline")
                    .frame(Frame::new())
                    .exact_size(height)
                    .show_separator_line(false)
                    .resizable(false);
                panel.show(ui, |ui| sounds::under_the_timeline(ui, document, &app.player, actions));
            }
            lanes::show(ui, document, app.preferences.look, playhead_secs, actions)
        }
        None => welcome::show(ui, app, actions),
    });
    dialogs::show(ui.ctx(), app, actions);
    paint_focus(ui.ctx());
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        paint_drop_target(ui.ctx());
    }
}

/// One ring for whichever control the keys go to, also those that are painted by hand.
fn paint_focus(ctx: &egui::Context) {
    let Some(focused) = ctx.memory(|memory| memory.focused()).and_then(|id| ctx.read_response(id)) else { return };
    if focused.interact_rect.is_positive() && !ctx.text_edit_focused() {
        let stroke = Stroke::new(1.5, theme::colours().accent);
        ctx.layer_painter(focused.layer_id).rect_stroke(
            focused.interact_rect.expand(1.0),
            theme::RADIUS + 1,
            stroke,
            StrokeKind::Outside,
        );
    }
}

fn paint_drop_target(ctx: &egui::Context) {
    let (painter, screen) =
        (ctx.layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop"))), ctx.content_rect());
    painter.rect_filled(screen, 0, theme::colours().well.gamma_multiply(0.85));
    painter.rect_stroke(
        screen.shrink(theme::ROW),
        theme::LARGE_RADIUS,
        Stroke::new(2.0, theme::colours().accent),
        StrokeKind::Inside,
    );
    painter.text(
        screen.center(),
        Align2::CENTER_CENTER,
        "Drop to open",
        theme::strong_font(20.0),
        theme::colours().text_strong,
    );
}
