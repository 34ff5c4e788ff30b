//! The layout of the window, and the parts of it that are the same in every view.

mod context_menu;
mod display;
mod level_meter;
mod menu_bar;
mod menu_items;
mod next_steps;
mod notices;
mod selection_fields;
mod sidebar;
mod transport;
mod view_switch;
mod welcome;

use egui::{Align2, CentralPanel, Frame, Margin, Panel, Stroke, StrokeKind, Ui};

use super::shell::Shell;
use super::workspace::Workspace;
use crate::action::Actions;
use crate::panels::pages;
use crate::tasks::Work;
use crate::{catalogue, dialogs, theme};

pub fn show(ui: &mut Ui, workspace: &Workspace, shell: &mut Shell, actions: &mut Actions) {
    let opens_menu = std::mem::take(&mut shell.menus_want_focus);
    let document = workspace.shown(shell);
    let open = document.map(|document| (document, document.screen(shell)));
    Panel::top("menu")
        .frame(theme::bar_frame(6))
        .show(ui, |ui| menu_bar::show(ui, document, shell, opens_menu, actions));
    if let Some((document, screen)) = &open {
        let foot = Panel::bottom("transport").frame(theme::bar_frame(8));
        foot.show(ui, |ui| transport::show(ui, document, shell, workspace.opening_share_done(), actions));
        let side = Panel::right("side")
            .frame(Frame::new().fill(theme::colours().panel))
            .default_size(310.0)
            .size_range(if theme::is_cramped(ui.ctx()) { 280.0..=290.0 } else { 300.0..=440.0 });
        side.show(ui, |ui| document.view().side_panel(ui, screen, actions));
        sidebar::show(ui, document, shell, actions);
    }
    if let Some(page) = shell.catalogue.page() {
        let work = Work::first_running([("Opening", workspace.opening_share_done())])
            .or(shell.files.work())
            .or(shell.catalogue.work());
        Panel::bottom("catalogue")
            .frame(theme::bar_frame(8))
            .show(ui, |ui| catalogue::show_foot(ui, page, &shell.listening.playback(), work, actions));
    }
    notices::show(ui.ctx(), ui.available_rect_before_wrap(), &shell.notices, actions);
    let margin = Margin { left: 4, ..Margin::same(theme::PADDING as i8) };
    CentralPanel::default().frame(Frame::new().fill(theme::colours().panel).inner_margin(margin)).show(ui, |ui| {
        if let Some((document, screen)) = &open {
            next_steps::show(ui, document, screen, actions);
        }
        match &open {
            Some((document, screen)) if screen.timeline.hides_lanes() && !document.view().draws_sheet(screen) => {
                pages::show(ui, screen, actions)
            }
            Some((document, screen)) => document.view().main_area(ui, screen, actions),
            None if let Some(page) = shell.catalogue.page() => {
                catalogue::show(ui, page, shell.preferences.style, &shell.listening.playback(), actions)
            }
            None => welcome::show(ui, shell, workspace.opening_share_done(), actions),
        }
    });
    if let Some(((menu, at), document)) = shell.context_menu.zip(document)
        && !context_menu::show(ui, menu, at, document, shell, actions)
    {
        shell.context_menu = None;
    }
    if let Some(dialog) = &mut shell.dialog {
        dialogs::show(ui.ctx(), &mut **dialog, open.as_ref().map(|(_, screen)| screen), actions);
    }
    paint_focus(ui.ctx());
    if ui.input(|input| !input.raw.hovered_files.is_empty()) {
        paint_drop_target(ui.ctx());
    }
}

/// Paints one ring for whichever control the keys go to, also those that are painted by hand.
fn paint_focus(ctx: &egui::Context) {
    let Some(focused) = ctx.memory(|memory| memory.focused()).and_then(|id| ctx.read_response(id)) else { return };
    if focused.interact_rect.is_positive() && !ctx.text_edit_focused() {
        let stroke = Stroke::new(1.5, theme::colours().accent);
        let ring = focused.interact_rect.expand(1.0);
        ctx.layer_painter(focused.layer_id).rect_stroke(ring, theme::RADIUS + 1, stroke, StrokeKind::Outside);
    }
}

fn paint_drop_target(ctx: &egui::Context) {
    let painter = ctx.layer_painter(egui::LayerId::new(egui::Order::Foreground, egui::Id::unique("drop")));
    let screen = ctx.content_rect();
    let colours = theme::colours();
    let stroke = Stroke::new(2.0, colours.accent);
    painter.rect_filled(screen, 0, colours.well.gamma_multiply(0.85));
    painter.rect_stroke(screen.shrink(theme::ROW), theme::LARGE_RADIUS, stroke, StrokeKind::Inside);
    painter.text(screen.center(), Align2::CENTER_CENTER, "Drop to open", theme::strong_font(20.0), colours.text_strong);
}
