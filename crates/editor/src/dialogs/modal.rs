//! The trait that a dialog implements, and the frame that every dialog is shown in.

use std::any::Any;

use egui::{Frame, Id, Modal, ScrollArea, Ui, vec2};

use super::folder_field::FolderField;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

const MARGIN: f32 = 20.0;

/// A dialog holds what is typed into it, and answers with actions.
pub trait Dialog: Any {
    /// `screen` is `None` while no recording is open.
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions);

    /// The field that Browse fills in.
    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        None
    }

    fn width(&self) -> f32 {
        460.0
    }

    /// Most do not, since a stray click must not cost what was typed.
    fn closes_on_outside_click(&self) -> bool {
        false
    }
}

pub fn show(ctx: &egui::Context, dialog: &mut dyn Dialog, screen: Option<&Screen>, actions: &mut Actions) {
    let room = ctx.content_rect().size() - vec2(2.0, 2.0) * (MARGIN + theme::PADDING);
    let modal = Modal::new(Id::unique((dialog as &dyn Any).type_id()))
        .frame(Frame::popup(&ctx.global_style()).inner_margin(MARGIN))
        .backdrop_color(egui::Color32::from_black_alpha(150));
    let mut answers = Actions::new();
    let modal = modal.show(ctx, |ui| {
        ui.set_width(dialog.width().min(room.x));
        ui.visuals_mut().widgets.inactive.weak_bg_fill = theme::colours().hovered;
        ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(ui, |ui| {
            dialog.show(ui, screen, &mut answers);
            widgets::reveal_focus(ui);
        });
    });
    let is_stray_click = modal.backdrop_response.clicked() && !dialog.closes_on_outside_click();
    actions.extend((modal.should_close() && !is_stray_click).then_some(Action::CloseDialog));
    // An answer may open another dialog, so it comes after the closing.
    actions.extend(answers);
}
