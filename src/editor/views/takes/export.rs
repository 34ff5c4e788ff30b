//! Exporting the group on show.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::Ui;

use super::commands::TakesAction;
use crate::base::new_file::free_folder;
use crate::editor::action::Actions;
use crate::editor::dialogs::{Dialog, FolderField, form};
use crate::editor::session::Screen;
use crate::editor::views::view::ViewContext;
use crate::editor::widgets;
use crate::exchange::takes;
use crate::takes::Alignment;

pub struct GroupDialog {
    with_aligned_takes: bool,
    folder: FolderField,
}

impl GroupDialog {
    pub fn new(folder: &Path) -> Self {
        Self { with_aligned_takes: false, folder: FolderField::at(folder) }
    }
}

impl Dialog for GroupDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        form::heading(ui, "Export this group");
        ui.label("Its best-of mix and a REAPER project of its takes, with tables of all the groups in JSON and CSV.");
        let help = "Padded and corrected for drift, so that they line up in any editor.";
        self.with_aligned_takes ^= widgets::switch(ui, self.with_aligned_takes, "Also each take, lined up", help);
        let field = self.folder.show_as_parent(ui, actions);
        if form::confirmed(ui, "Export", self.folder.is_given(), &[field], actions) {
            actions.push(
                TakesAction::Export { folder: self.folder.path(), with_aligned_takes: self.with_aligned_takes }.into(),
            );
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub fn write_group(
    folder: PathBuf,
    alignment: &Arc<Alignment>,
    group: usize,
    with_aligned_takes: bool,
    cx: &mut ViewContext,
) {
    let recording = Arc::clone(cx.session.recording());
    let alignment = Arc::clone(alignment);
    cx.files.export_file(folder, move |folder, progress| {
        let folder = &free_folder(folder, &format!("group_{}", group + 1));
        takes::write_tables(folder, &recording, &alignment, &Vec::from_iter(recording.warnings()))?;
        takes::write_group(folder, &recording, (group + 1, &alignment.groups[group]), with_aligned_takes, progress)
    });
}
