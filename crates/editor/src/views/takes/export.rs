//! Exporting the group on show, or all groups.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::free_folder;
use earmark_core::export::takes;
use earmark_core::takes::Alignment;
use egui::Ui;

use super::commands::TakesAction;
use crate::action::Actions;
use crate::dialogs::{Dialog, FolderField, form};
use crate::session::Screen;
use crate::views::view::ViewContext;
use crate::widgets;

#[derive(Clone, Copy, Default)]
pub struct ExportOptions {
    is_of_all_groups: bool,
    with_aligned_takes: bool,
}

pub struct GroupDialog {
    group_count: usize,
    options: ExportOptions,
    folder: FolderField,
}

impl GroupDialog {
    pub fn new(group_count: usize, folder: &Path) -> Self {
        Self { group_count, options: ExportOptions::default(), folder: FolderField::at(folder) }
    }
}

impl Dialog for GroupDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        form::heading(ui, "Export takes");
        ui.label(
            "A group's best-of mix and a REAPER project of its takes, with tables of all the groups in JSON and CSV.",
        );
        let ExportOptions { is_of_all_groups, with_aligned_takes } = &mut self.options;
        if self.group_count > 1 {
            let label = |is_all: bool| {
                if is_all { format!("All {} groups", self.group_count) } else { "This group".to_owned() }
            };
            widgets::segmented(ui, is_of_all_groups, [false, true], label);
        }
        let help = "Padded and corrected for drift, so that they line up in any editor.";
        *with_aligned_takes ^= widgets::switch(ui, *with_aligned_takes, "Also each take, synced", help);
        let field = self.folder.show_as_parent(ui, actions);
        if form::confirmed(ui, "Export", self.folder.is_given(), &[field], actions) {
            actions.push(TakesAction::Export(self.folder.path(), self.options).into());
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub fn write(
    folder: PathBuf,
    alignment: &Arc<Alignment>,
    group: usize,
    ExportOptions { is_of_all_groups, with_aligned_takes }: ExportOptions,
    cx: &mut ViewContext,
) {
    let recording = Arc::clone(cx.session.recording());
    let alignment = Arc::clone(alignment);
    cx.files.export_file(folder, move |folder, progress| {
        let warnings = Vec::from_iter(recording.warnings());
        if is_of_all_groups {
            return takes::write_all(
                &free_folder(folder, "takes"),
                &recording,
                &alignment,
                &warnings,
                with_aligned_takes,
                progress,
            );
        }
        let folder = &free_folder(folder, &format!("group_{}", group + 1));
        takes::write_tables(folder, &recording, &alignment, &warnings)?;
        takes::write_group(folder, &recording, group + 1, &alignment.groups[group], with_aligned_takes, progress)
    });
}
