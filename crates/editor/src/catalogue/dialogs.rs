//! The catalogue's questions: how to export what was found, and what to forget.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::{Cache, Progress, Result, text};
use earmark_core::detect::DetectorParams;
use earmark_core::export::clips::ClipOptions;
use earmark_core::models::{Models, Role};
use earmark_core::project::catalogue::{Catalogue, Forgetting};
use earmark_core::recognition::holds_speech;
use egui::Ui;

use super::{Found, Page};
use crate::action::{Actions, CatalogueAction};
use crate::dialogs::form::{confirmed, heading, take_focus, warning};
use crate::dialogs::{Dialog, FolderField, VoiceCheck, Voices, clip_options};
use crate::session::Screen;
use crate::tasks::{Derived, Worker};
use crate::widgets;

pub struct ExportFoundDialog {
    form: clip_options::ClipOptionsForm,
    folder: FolderField,
    count: usize,
    /// How many more were chosen, whose files cannot be read.
    away_count: usize,
    chosen: Arc<[Found]>,
    cache: Cache,
    models: Models,
    voices: VoiceCheck<()>,
}

impl ExportFoundDialog {
    pub fn new(page: &Page, options: ClipOptions, cache: &Cache, models: &Models, folder: &Path) -> Self {
        let count = page.exportable_count();
        let is_at_hand = |found: &&Found| found.sound.is_at_hand();
        Self {
            form: clip_options::ClipOptionsForm::new(options),
            folder: FolderField::at(folder),
            count,
            away_count: page.chosen().count() - count,
            chosen: page.chosen().filter(is_at_hand).cloned().collect(),
            cache: cache.clone(),
            models: models.clone(),
            voices: VoiceCheck::new(),
        }
    }
}

/// Those of `chosen` that seem to hold a voice, each as its time and its file.
fn voices_in(chosen: &[Found], cache: &Cache, models: &Models, progress: &Progress) -> Result<Voices> {
    if models.get(Role::Speech)?.is_none() {
        return Ok(None);
    }
    let (mut names, mut done) = (Vec::new(), 0);
    for of_one_file in chosen.chunk_by(|a, b| Arc::ptr_eq(&a.sound, &b.sound)) {
        progress.report(done as f64, chosen.len() as f64)?;
        done += of_one_file.len();
        let recording = Arc::new(of_one_file[0].sound.open(cache, &progress.silent_part())?);
        let padded = |found: &Found| recording.padded(found.segment().span, DetectorParams::default().padding_secs());
        let spans = Vec::from_iter(of_one_file.iter().map(padded));
        let analysis = Analysis::new(Arc::clone(&recording), AnalysisSettings::default(), cache.clone());
        let has_voice = holds_speech(&analysis, models, &spans, &progress.silent_part())?.unwrap_or_default();
        let name =
            |found: &Found| format!("{} at {}", recording.name(), text::time(found.segment().span.start_secs, 1));
        names.extend(of_one_file.iter().zip(has_voice).filter(|(_, has)| *has).map(|(found, _)| name(found)));
    }
    Ok(Some(names))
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
        self.form.show(ui, None, actions);
        let field = self.folder.show_as_parent(ui, actions);
        self.voices.show(ui, (), || {
            let (chosen, cache, models) = (Arc::clone(&self.chosen), self.cache.clone(), self.models.clone());
            move |progress: &Progress| voices_in(&chosen, &cache, &models, progress)
        });
        let label = format!("Export {}", text::count(self.count, "clip"));
        if confirmed(ui, &label, self.count > 0 && self.folder.is_given(), &[field], actions) {
            actions.push(CatalogueAction::ExportClips(self.form.options.clone(), self.folder.path()).into());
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
