//! Choosing which of a label table's columns is which.

use earmark_core::labels::{ColumnChoices, Role, TableColumns};
use egui::Ui;

use super::form::{confirmed, heading};
use super::modal::Dialog;
use crate::action::{Action, Actions, LabelImport};
use crate::session::Screen;
use crate::widgets;

const LIST_WIDTH: f32 = 240.0;

pub struct ColumnsDialog {
    import: LabelImport,
    names: Vec<String>,
    /// For each of [`Role::CHOOSABLE`], the index of its column.
    taken: [Option<usize>; Role::CHOOSABLE.len()],
}

impl ColumnsDialog {
    pub fn new(import: LabelImport, columns: TableColumns) -> Self {
        let taken = Role::CHOOSABLE
            .map(|(role, _)| columns.names.iter().position(|name| Some(name.as_str()) == columns.name_for(role)));
        Self { import, names: columns.names, taken }
    }

    fn choices(&self) -> ColumnChoices {
        let mut choices = ColumnChoices::default();
        for ((role, _), column) in Role::CHOOSABLE.into_iter().zip(self.taken) {
            choices.set(role, column.map(|column| self.names[column].clone()));
        }
        choices
    }
}

impl Dialog for ColumnsDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Choose columns");
        ui.label("The other columns are kept, to sort and filter by.");
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 4.0;
            for ((role, _), taken) in Role::CHOOSABLE.into_iter().zip(&mut self.taken) {
                let (label, help) = label_and_help(role);
                let options = [None].into_iter().chain((0..self.names.len()).map(Some));
                let name = |column: Option<usize>| column.map_or("None", |column| &self.names[column]);
                widgets::row(ui, label, help, |ui| {
                    widgets::choice(ui, &format!("Column for {label}"), LIST_WIDTH, taken, options, name)
                });
            }
        });
        let has_start = Role::CHOOSABLE
            .into_iter()
            .zip(self.taken)
            .any(|((role, _), column)| role == Role::Start && column.is_some());
        if confirmed(ui, "Import", has_start, &[], actions) {
            actions.push(Action::ImportLabelsAgain(LabelImport { choices: self.choices(), ..self.import.clone() }));
        }
    }
}

fn label_and_help(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Start => ("Start", "Seconds or h:mm:ss from the start of the audio."),
        Role::End => ("End", "With neither an end nor a length, each row is a point."),
        Role::Length => ("Length", "Counts where there is no end."),
        Role::Low => ("Low frequency", "In hertz, unless the column's name says kHz."),
        Role::High => ("High frequency", "In hertz, unless the column's name says kHz."),
        Role::Label => ("Label", "What kind of sound it is."),
        Role::Correction => ("Correction", "A person's label, which replaces the other where it is filled in."),
        Role::Strength => ("Score", "Becomes the segment's strength."),
        Role::File => ("Audio file", "The file that the row is for."),
        Role::Folder => ("Folder", "The folder that the audio file is in."),
        _ => ("Note", "Any text about the row."),
    }
}
