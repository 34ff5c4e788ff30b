//! The pretrained models: which are here, and the offer to fetch those that a job needs.

use std::path::PathBuf;

use earmark_core::base::{Error, Result};
use earmark_core::models::{Models, SOURCES, Source};
use egui::Ui;

use super::form::{heading, take_focus, warning};
use super::modal::Dialog;
use crate::action::{Action, Actions, FilePick, WaitingJob};
use crate::session::Screen;
use crate::tasks::{Derived, Job, Worker};
use crate::{theme, widgets};

pub struct ModelsDialog {
    models: Models,
    waiting: Option<WaitingJob>,
    /// Whether each source's model is here, for a revision of the models.
    states: Derived<u64, Vec<Result<bool>>>,
    /// Closing the dialog cancels it.
    job: Option<Job<()>>,
    failure: Option<Error>,
}

impl ModelsDialog {
    pub fn new(models: &Models, waiting: Option<WaitingJob>) -> Self {
        Self { models: models.clone(), waiting, states: Derived::new("models"), job: None, failure: None }
    }

    pub fn adding(mut self, ctx: &egui::Context, files: Vec<PathBuf>) -> Self {
        self.start(ctx, move |models, _| files.iter().try_for_each(|file| models.add_file(file).map(drop)));
        self
    }

    fn start(&mut self, ctx: &egui::Context, work: impl FnOnce(&Models, &Worker) -> Result<()> + Send + 'static) {
        let models = self.models.clone();
        self.failure = None;
        self.job = Some(Job::spawn("models", ctx, move |worker| work(&models, worker)));
    }

    /// Gives the states, once they are those of the present files.
    fn update(&mut self, ctx: &egui::Context) -> Option<Vec<Result<bool>>> {
        if let Some(outcome) = self.job.as_ref().and_then(Job::poll) {
            self.job = None;
            self.failure = outcome.err().filter(|error| *error != Error::Cancelled);
        }
        let (models, revision) = (self.models.clone(), self.models.revision());
        let look = move |_: &Worker| Ok(SOURCES.iter().map(|source| Ok(models.get(source.role)?.is_some())).collect());
        self.states.update(ctx, revision, || look);
        self.states.result_for(&revision).cloned()
    }

    fn show_model(&mut self, ui: &mut Ui, source: &'static Source, state: Option<&Result<bool>>) {
        ui.horizontal(|ui| {
            ui.label(widgets::strong(source.name));
            widgets::trailing(ui, |ui| match state {
                None => {}
                Some(Ok(false)) => widgets::note(ui, "Not fetched"),
                Some(state) => {
                    let remove = ui.add_enabled(self.job.is_none(), egui::Button::new("Remove"));
                    if widgets::named(remove, &format!("Remove {}", source.name)).clicked() {
                        self.start(ui.ctx(), |models, _| models.remove(source).map(drop));
                    }
                    widgets::note(ui, if state.is_ok() { "Ready" } else { "Damaged" });
                }
            });
        });
        ui.add_space(-theme::GAP / 2.0);
        ui.label(format!("{}.", source.purpose));
        ui.add_space(-theme::GAP / 2.0);
        widgets::note(ui, &format!("Made {}.", source.terms()));
    }
}

impl Dialog for ModelsDialog {
    fn show(&mut self, ui: &mut Ui, _: Option<&Screen>, actions: &mut Actions) {
        let states = self.update(ui.ctx());
        let state_of = |source: &Source| states.as_ref().map(|states| &states[source.role as usize]);
        let is_needed = |source: &&Source| self.waiting.as_ref().is_none_or(|job| job.needs.contains(&source.role));
        let needed = Vec::from_iter(SOURCES.iter().filter(is_needed));
        let missing = Vec::from_iter(
            needed.iter().copied().filter(|source| state_of(source).is_some_and(|state| *state != Ok(true))),
        );
        if let Some(job) = self.waiting.take_if(|_| states.is_some() && missing.is_empty()) {
            return actions.extend([Action::CloseDialog, *job.start]);
        }
        heading(ui, if self.waiting.is_some() { "This needs a pretrained model" } else { "Pretrained models" });
        ui.label("Models are fetched once from their makers, and run on this computer. No sound ever leaves it.");
        for &source in &needed {
            ui.separator();
            self.show_model(ui, source, state_of(source));
        }
        ui.separator();
        if let Some(failure) = &self.failure {
            warning(ui, &format!("{failure}."));
        }
        if !missing.is_empty() {
            ui.horizontal(|ui| {
                widgets::note(ui, "No network? Download elsewhere, and choose the files.");
                if widgets::trailing(ui, |ui| ui.button("Copy address")).clicked() {
                    ui.copy_text(Vec::from_iter(missing.iter().map(|source| source.address)).join("\n"));
                }
            });
        }
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| match self.job.as_ref().map(Job::share_done) {
                Some(share_done) => {
                    self.job.take_if(|_| take_focus(ui.button("Cancel")).clicked());
                    widgets::progress_bar(ui, "Fetching", share_done, 200.0);
                }
                None if missing.is_empty() => {
                    actions.extend(widgets::primary_button(ui, "Close", true).clicked().then_some(Action::CloseDialog));
                }
                None => {
                    let megabytes = missing.iter().map(|source| source.bytes).sum::<u64>() as f64 / 1e6;
                    // It takes no focus, so that a second Enter after the last dialog does not start a download.
                    if widgets::primary_button(ui, &format!("Fetch {megabytes:.1} MB"), true).clicked() {
                        self.start(ui.ctx(), move |models, worker| {
                            let fetch = |(done, source): (usize, &&Source)| {
                                models.fetch(source, &worker.progress().step(done, missing.len()))
                            };
                            missing.iter().enumerate().try_for_each(fetch)
                        });
                    }
                    actions.extend(ui.button("Choose files…").clicked().then_some(Action::Pick(&FilePick::MODELS)));
                    actions.extend(ui.button("Not now").clicked().then_some(Action::CloseDialog));
                }
            });
        });
    }
}
