//! A folder that can be typed or browsed for.

use std::path::{Path, PathBuf};

use egui::{Response, Ui};

use super::form;
use crate::action::{Action, Actions, FilePick};
use crate::widgets;

pub const NO_SYSTEM_DIALOG: &str = "This system has no file dialog, so type or paste the path.";
const BROWSE_WIDTH: f32 = 84.0;

#[derive(Default)]
pub struct FolderField {
    text: String,
    has_no_system_dialog: bool,
}

impl FolderField {
    pub fn at(path: &Path) -> Self {
        Self { text: path.display().to_string(), has_no_system_dialog: false }
    }

    pub fn is_given(&self) -> bool {
        !self.text.trim().is_empty()
    }

    pub fn path(&self) -> PathBuf {
        path_from_typed(&self.text)
    }

    /// Takes away Browse, and says why.
    pub fn note_no_system_dialog(&mut self) {
        self.has_no_system_dialog = true;
    }

    /// `name` is for screen readers.
    pub fn show(&mut self, ui: &mut Ui, name: &str, actions: &mut Actions) -> Response {
        let can_browse = !self.has_no_system_dialog;
        let row = ui.horizontal(|ui| {
            let width = ui.available_width() - if can_browse { BROWSE_WIDTH } else { 0.0 };
            let field = form::text_field(ui, &mut self.text, name, width);
            actions.extend(
                (can_browse && ui.button("Browse…").clicked()).then_some(Action::Pick(&FilePick::FOLDER_FOR_DIALOG)),
            );
            field
        });
        if !can_browse {
            widgets::note(ui, NO_SYSTEM_DIALOG);
        }
        row.inner
    }

    /// Shows it as the place that an export goes to.
    pub fn show_as_destination(&mut self, ui: &mut Ui, actions: &mut Actions) -> Response {
        self.show_with_note(ui, "It is made if need be. Nothing in it is replaced.", actions)
    }

    /// Shows it as the place where an export of several files makes its own folder.
    pub fn show_as_parent(&mut self, ui: &mut Ui, actions: &mut Actions) -> Response {
        self.show_with_note(ui, "Each export gets a new folder of its own in here.", actions)
    }

    fn show_with_note(&mut self, ui: &mut Ui, note: &str, actions: &mut Actions) -> Response {
        ui.label("Folder");
        let field = self.show(ui, "Export folder", actions);
        widgets::note(ui, note);
        field
    }
}

/// A path as people paste it: perhaps in quotes, perhaps from `~`.
pub fn path_from_typed(text: &str) -> PathBuf {
    let text = text.trim();
    let text = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text);
    let in_home = Path::new(text).strip_prefix("~").ok().and_then(|rest| Some(dirs::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.into())
}
