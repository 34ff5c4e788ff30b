//! The name that the user's verdicts carry.

use egui::Ui;

use super::form::{confirmed, heading, hinted_field};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;

pub struct ReviewerDialog {
    pub name: String,
}

impl Dialog for ReviewerDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Your name on verdicts");
        ui.label("Each verdict from now on carries it in the column Reviewer, which is exported with the labels.");
        let field = hinted_field(ui, &mut self.name, "Reviewer's name", "Leave it empty for none");
        if confirmed(ui, "Done", true, &[field], actions) {
            actions.push(Action::SetReviewer(self.name.trim().to_owned()));
        }
    }
}
