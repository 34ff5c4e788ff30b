//! Exporting the group on show, or all groups.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::base::new_file::free_folder;
use earmark_core::export::takes::{self, TakesExtras};
use earmark_core::takes::Alignment;
use egui::Ui;

use super::commands::TakesAction;
use crate::action::Action;
use crate::dialogs::{ExportDialog, ExportOptions, mix_presets};
use crate::views::view::ViewContext;
use crate::widgets;

#[derive(Clone, Copy)]
pub struct GroupOptions {
    group_count: usize,
    is_of_all_groups: bool,
    extras: TakesExtras,
}

pub fn dialog(group_count: usize, extras: TakesExtras, folder: &Path) -> ExportDialog<GroupOptions> {
    let what =
        "A group's best-of mix and a REAPER project of its takes, with tables of all the groups in JSON and CSV.";
    let options = GroupOptions { group_count, is_of_all_groups: false, extras };
    ExportDialog::with_options("Export takes", what, folder, options).with_own_folder()
}

impl ExportOptions for GroupOptions {
    fn show(&mut self, ui: &mut Ui) {
        mix_presets(ui, &mut self.extras.preset);
        if self.group_count > 1 {
            let all = format!("All {} groups", self.group_count);
            let label = |is_all: bool| if is_all { all.as_str() } else { "This group" };
            widgets::segmented(ui, &mut self.is_of_all_groups, [false, true], label);
        }
        let help = "Padded and corrected for drift, so that they line up in any editor.";
        self.extras.with_aligned_takes ^=
            widgets::switch(ui, self.extras.with_aligned_takes, "Also each take, synced", help);
    }

    fn action(&self, folder: PathBuf) -> Action {
        TakesAction::Export(folder, *self).into()
    }
}

pub fn write(folder: PathBuf, alignment: &Arc<Alignment>, group: usize, options: GroupOptions, cx: &mut ViewContext) {
    let extras = options.extras;
    cx.preferences.takes = extras;
    let recording = Arc::clone(cx.session.recording());
    let alignment = Arc::clone(alignment);
    cx.files.export_file(folder, move |folder, progress| {
        let warnings = Vec::from_iter(recording.warnings());
        if options.is_of_all_groups {
            let folder = &free_folder(folder, "takes");
            return takes::write_all(folder, &recording, &alignment, &warnings, extras, progress);
        }
        let folder = &free_folder(folder, &format!("group_{}", group + 1));
        takes::write_tables(folder, &recording, &alignment, &warnings)?;
        takes::write_group(folder, &recording, group + 1, &alignment.groups[group], extras, progress)
    });
}
