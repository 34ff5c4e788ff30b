//! The layout of the window.

mod compare;
mod controls;
mod dialogs;
mod display;
mod learn;
mod list;
mod menu;
mod more;
mod notices;
mod side;
mod transport;
mod welcome;

pub use dialogs::Dialog;
use egui::{Align2, CentralPanel, Frame, Margin, Panel, Stroke, StrokeKind, Ui};
pub use side::Tab;

use super::action::Actions;
use super::app::App;
use super::{lanes, theme};

pub fn show(ui: &mut Ui, app: &mut App, actions: &mut Actions) {
    Panel::top("menu").frame(theme::bar_frame(6)).show(ui, |ui| menu::show(ui, app, actions));
    if let Some(document) = &app.document {
        Panel::bottom("transport")
            .frame(theme::bar_frame(8))
            .show(ui, |ui| transport::show(ui, app, document, actions));
    }
    if app.document.is_some() {
        let side =
            Panel::right("side").frame(Frame::new().fill(theme::PANEL)).default_size(310.0).size_range(300.0..=440.0);
        side.show(ui, |ui| side::show(ui, app, actions));
    }
    if !app.notices.0.is_empty() {
        Panel::bottom("notices")
            .frame(theme::bar_frame(6).fill(theme::RAISED))
            .show(ui, |ui| notices::show(ui, &app.notices, actions));
    }
    let (padding, playhead_secs) = (theme::PADDING as i8, app.player.playhead_secs());
    let frame = Frame::new().fill(theme::PANEL).inner_margin(Margin { left: 4, ..Margin::same(padding) });
    CentralPanel::default().frame(frame).show(ui, |ui| match &mut app.document {
        Some(document) => lanes::show(ui, document, app.preferences.look, playhead_secs, actions),
        None => welcome::show(ui, app, actions),
    });
    dialogs::show(ui.ctx(), app, actions);
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        paint_drop_target(ui.ctx());
    }
}

fn paint_drop_target(ctx: &egui::Context) {
    let (painter, screen) =
        (ctx.layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop"))), ctx.content_rect());
    painter.rect_filled(screen, 0, theme::WELL.gamma_multiply(0.85));
    painter.rect_stroke(
        screen.shrink(theme::ROW),
        theme::LARGE_RADIUS,
        Stroke::new(2.0, theme::ACCENT),
        StrokeKind::Inside,
    );
    painter.text(screen.center(), Align2::CENTER_CENTER, "Drop to open", theme::strong_font(20.0), theme::TEXT_STRONG);
}
