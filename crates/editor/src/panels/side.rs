//! What the views' side panels have in common.

use egui::{Margin, Ui};

use crate::{theme, widgets};

/// The settings at the top, which end in a row of tabs.
pub fn head(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    theme::bar_frame(0).inner_margin(Margin { bottom: 0, ..Margin::same(theme::PADDING as i8) }).show(ui, contents);
    widgets::rule(ui);
}

/// A list that sets `method`. The first of `all` is the default, and the others are published methods to compare it with.
pub fn method<T: Copy + PartialEq>(ui: &mut Ui, method: &mut T, all: &[T], label: fn(T) -> &'static str) {
    ui.vertical(|ui| {
        widgets::caption(ui, "Method", "The first is the best. The others are published methods, to compare it with.");
        widgets::choice(ui, "Choice of method", ui.available_width(), method, all.iter().copied(), label);
    });
}
