//! What Earmark is, its version and its licences.

use egui::Ui;

use super::Dialog;
use super::form::{heading, take_focus};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};

pub struct AboutDialog;

impl Dialog for AboutDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, concat!("Earmark ", env!("CARGO_PKG_VERSION")));
        ui.label(concat!(env!("CARGO_PKG_DESCRIPTION"), "."));
        widgets::note(
            ui,
            "Earmark is free software under the MIT licence. Its typeface, Inter, is under the SIL Open Font License. \
             Decoding is by Symphonia, which is under the MPL 2.0.",
        );
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| {
                actions.extend(take_focus(ui.button("Done")).clicked().then_some(Action::CloseDialog))
            });
        });
    }

    fn closes_on_outside_click(&self) -> bool {
        true
    }
}
