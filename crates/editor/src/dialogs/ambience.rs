//! What to make a loop of ambience from, and how long.

use std::path::Path;

use earmark_core::base::{Span, text};
use earmark_core::export::ambience::LOOP_LENGTH;
use egui::Ui;

use super::folder_field::FolderField;
use super::form::{confirmed, heading};
use super::modal::Dialog;
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::widgets;

pub struct AmbienceDialog {
    /// What it can be made from, each with its name.
    sources: Vec<(&'static str, Span)>,
    source: usize,
    length_secs: f64,
    folder: FolderField,
}

impl AmbienceDialog {
    pub fn new(screen: &Screen, folder: &Path) -> Self {
        let recording = screen.recording();
        let file = recording.span_of_file(recording.place_of(screen.focus_secs()).0);
        let sources = [
            screen.time_selection().map(|region| ("The selection", region.span)),
            (recording.files().len() > 1).then_some(("This file", file)),
            Some(("The whole recording", recording.span())),
        ];
        let sources = sources.into_iter().flatten().collect();
        Self { sources, source: 0, length_secs: LOOP_LENGTH.default, folder: FolderField::at(folder) }
    }
}

impl Dialog for AmbienceDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        heading(ui, "Export a loop of ambience");
        ui.label("The background alone, from between the segments, as a WAV that loops with no seam.");
        if self.sources.len() > 1 {
            widgets::segmented(ui, &mut self.source, 0..self.sources.len(), |index| self.sources[index].0);
        }
        let span = self.sources[self.source].1;
        let start =
            screen.recording().place_text(span.start_secs, 1).unwrap_or_else(|| screen.time_text(span.start_secs, 1));
        widgets::note(ui, &format!("It looks for quiet in {} from {start}.", text::length(span.length_secs())));
        self.length_secs = widgets::number_row(ui, &LOOP_LENGTH, self.length_secs);
        let is_analysed = screen.detector.share_done().is_none();
        if !is_analysed {
            widgets::note(ui, "Waiting for the analysis, which finds the sounds to leave out…");
        }
        let field = self.folder.show_as_destination(ui, actions);
        if confirmed(ui, "Export", is_analysed && self.folder.is_given(), &[field], actions) {
            actions.push(Action::ExportAmbience {
                within: span,
                length_secs: self.length_secs,
                folder: self.folder.path(),
            });
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}
