//! The catalogue's questions: how to export what was found, and what to forget.

use std::path::{Path, PathBuf};

use earmark_core::base::text;
use earmark_core::export::clips::ClipOptions;
use earmark_core::project::catalogue::{Catalogue, Forgetting};
use egui::Ui;

use super::Page;
use crate::action::{Actions, CatalogueAction};
use crate::dialogs::form::{confirmed, heading, take_focus, warning};
use crate::dialogs::{Dialog, FolderField, clip_options};
use crate::session::Screen;
use crate::tasks::{Derived, Worker};
use crate::widgets;

pub struct ExportFoundDialog {
    options: ClipOptions,
    folder: FolderField,
    count: usize,
    /// How many more were chosen, whose files cannot be read.
    away_count: usize,
}

impl ExportFoundDialog {
    pub fn new(page: &Page, options: ClipOptions, folder: &Path) -> Self {
        let count = page.exportable_count();
        Self { options, folder: FolderField::at(folder), count, away_count: page.chosen().count() - count }
    }
}

impl Dialog for ExportFoundDialog {
    fn width(&self) -> f32 {
        clip_options::WIDTH
    }

    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Export clips");
        ui.label("A clip and a picture of each result, and one page that plays them all.");
        if self.away_count > 0 {
            warning(
                ui,
                &format!("Left out: {} in files that are not at hand.", text::count(self.away_count, "result")),
            );
        }
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 4.0;
            clip_options::show(ui, &mut self.options, None, actions);
        });
        let field = self.folder.show_as_parent(ui, actions);
        let label = format!("Export {}", text::count(self.count, "clip"));
        if confirmed(ui, &label, self.count > 0 && self.folder.is_given(), &[field], actions) {
            actions.push(CatalogueAction::ExportClips(self.options.clone(), self.folder.path()).into());
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.folder)
    }
}

pub struct ForgetDialog {
    catalogue: Catalogue,
    path: FolderField,
    preview: Derived<PathBuf, Forgetting>,
}

impl ForgetDialog {
    pub fn new(catalogue: &Catalogue, path: &Path) -> Self {
        Self { catalogue: catalogue.clone(), path: FolderField::at(path), preview: Derived::new("forget") }
    }
}

impl Dialog for ForgetDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        heading(ui, "Forget a recording or a folder");
        ui.label("Its marks, its settings and its name leave the catalogue. Audio and project files stay as they are.");
        take_focus(self.path.show(ui, "What to forget", actions));
        let path = self.path.path();
        if self.path.is_given() {
            self.preview.update(ui.ctx(), path.clone(), || {
                let (catalogue, path) = (self.catalogue.clone(), path.clone());
                move |worker: &Worker| catalogue.would_forget(&path, worker.progress())
            });
        }
        let preview = self.preview.result_for(&path);
        match preview {
            Some(forgetting) if forgetting.is_nothing() => widgets::note(ui, "The catalogue has nothing there."),
            Some(forgetting) => warning(ui, &format!("That is {}. It cannot be undone.", forgetting.text())),
            None => widgets::note(ui, " "),
        }
        preview.and_then(Forgetting::caveat).into_iter().for_each(|caveat| widgets::note(ui, &caveat));
        // Enter in the field does not confirm, since this cannot be undone.
        if confirmed(ui, "Forget", preview.is_some_and(|forgetting| !forgetting.is_nothing()), &[], actions) {
            actions.push(CatalogueAction::Forget(path).into());
        }
    }

    fn folder_mut(&mut self) -> Option<&mut FolderField> {
        Some(&mut self.path)
    }
}
