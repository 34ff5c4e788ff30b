//! Exporting the play log.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::audio_formats::Clock;
use earmark_core::base::new_file::free_folder;
use earmark_core::reports::play_log::PlayLog;
use egui::Ui;

use super::commands::IdentifyAction;
use crate::action::Actions;
use crate::dialogs::{Dialog, FolderField, form};
use crate::review::Review;
use crate::session::Screen;
use crate::views::view::ViewContext;
use crate::widgets;

pub struct PlayLogDialog {
    /// The clock at the broadcast's start, as it is typed.
    starts_at: String,
    folder: FolderField,
}

impl PlayLogDialog {
    pub fn new(starts_at: String, folder: &Path) -> Self {
        Self { starts_at, folder: FolderField::at(folder) }
    }
}

impl Dialog for PlayLogDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        form::heading(ui, "Export the play log");
        ui.label("All plays but the rejected, with totals, as a page and in CSV.");
        ui.label("The broadcast starts at");
        let clock_field = form::text_field(ui, &mut self.starts_at, "Start of the broadcast", f32::INFINITY);
        actions.extend(clock_field.changed().then(|| IdentifyAction::SetStartClock(self.starts_at.clone()).into()));
        let is_clock_good = self.starts_at.trim().is_empty() || Clock::from_typed(&self.starts_at).is_ok();
        match screen.and_then(|screen| screen.recording().clock_at(0.0)) {
            _ if !is_clock_good => form::warning(ui, "Give a date and a time, such as 2026-03-01 06:00."),
            Some(clock) => widgets::note(
                ui,
                &format!("Left empty, it is the recording's own: {}.", clock.iso_8601().replace('T', " ")),
            ),
            None => widgets::note(ui, "Such as 2026-03-01 06:00. Left empty, times count from the start."),
        }
        let fields = [self.folder.show_as_parent(ui, actions), clock_field];
        if form::confirmed(ui, "Export", self.folder.is_given() && is_clock_good, &fields, actions) {
            actions.push(IdentifyAction::ExportLog(self.folder.path()).into());
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub fn write_log(folder: PathBuf, starts_at: &str, review: &Review, cx: &mut ViewContext) {
    let recording = Arc::clone(cx.session.recording());
    let plays = Arc::clone(review.segments());
    let start = Clock::from_typed(starts_at).ok();
    cx.files.export_file(folder, move |folder, _| {
        let mut log = PlayLog::default();
        log.add(&recording, &plays, start);
        log.write(&free_folder(folder, "play-log"))
    });
}
