//! Which recording is open, and going from one to another, or leaving for good, without losing work on the way.

use std::sync::Arc;

use earmark_core::project::saving::{OpenRequest, Question};

use super::document::Document;
use super::file_history::FileChangeCause;
use super::opening_notices::{tell_of_file_change, tell_of_offers, tell_of_opening};
use super::shell::Shell;
use crate::action::{Action, Actions, CloseIntent};
use crate::catalogue::Visit;
use crate::dialogs::{CloseDialog, DifferencesDialog, MissingAudioDialog};
use crate::notices::Tone;
use crate::session::opening::{self, Loaded, Opened, Outcome};
use crate::tasks::Job;

#[derive(Default)]
pub struct Workspace {
    document: Option<Document>,
    /// The job, and what it was asked to open.
    opening: Option<(Job<Loaded>, CloseIntent)>,
    /// It waits for the project to be saved.
    close_intent: Option<CloseIntent>,
    is_quitting: bool,
    /// The mark to go to in the recording that is being opened.
    visit: Option<Visit>,
}

impl Workspace {
    pub fn document(&self) -> Option<&Document> {
        self.document.as_ref()
    }

    /// The open recording, unless the catalogue is on show in its place.
    pub fn shown(&self, shell: &Shell) -> Option<&Document> {
        self.document().filter(|_| shell.catalogue.page().is_none())
    }

    /// Goes to a mark from the catalogue, and opens its recording first unless its file is open.
    pub fn visit(&mut self, visit: Visit, shell: &mut Shell, actions: &mut Actions) {
        if !self.reveal(&visit, shell, actions) {
            self.close(CloseIntent::Open(OpenRequest::of(visit.recording.clone())), shell);
            self.visit = Some(visit);
        }
    }

    /// Gives false if the file of `visit` is not open.
    fn reveal(&mut self, Visit { file, span, layer, .. }: &Visit, shell: &mut Shell, actions: &mut Actions) -> bool {
        let Some(document) = &mut self.document else { return false };
        let recording = document.session().recording();
        let Some((index, _)) = recording.files_on_disk().find(|(_, open)| open.path == *file) else { return false };
        let span = span.shifted(recording.file_starts_secs()[index]);
        shell.close_catalogue();
        document.reveal(span, layer.as_ref(), shell, actions);
        true
    }

    pub fn document_mut(&mut self) -> Option<&mut Document> {
        self.document.as_mut()
    }

    /// How far the opening of a recording has got. `None` unless one is being opened.
    pub fn opening_share_done(&self) -> Option<f32> {
        self.opening.as_ref().map(|(job, _)| job.share_done())
    }

    /// Gives false if nothing was being opened.
    pub fn cancel_opening(&mut self) -> bool {
        self.opening.take().is_some()
    }

    pub fn is_changing_recording(&self) -> bool {
        self.opening.is_some() || self.close_intent.is_some()
    }

    /// Whether the window may close at once: nothing would be lost, or the user has agreed to lose it.
    pub fn may_quit(&self, shell: &Shell) -> bool {
        self.is_quitting
            || !(shell.files.is_exporting() || self.document().is_some_and(|open| open.has_unsaved_work(shell)))
    }

    /// Saves, and closes once that has worked. If it fails, the user is asked.
    pub fn close(&mut self, intent: CloseIntent, shell: &mut Shell) {
        shell.dialog = None;
        self.opening = None;
        self.close_intent = Some(intent);
        if let Some(document) = &mut self.document {
            document.autosave_mut().hurry();
        }
        self.save_and_close(shell);
    }

    /// Runs the autosave, and goes on with a close that waits for it. Call it once a frame, also while the window is hidden.
    pub fn save_and_close(&mut self, shell: &mut Shell) {
        // What is being opened may be this very project, whose file must then stay as it was read.
        if let Some(document) = self.document.as_mut().filter(|_| self.opening.is_none()) {
            document.save_when_due(shell);
        }
        let is_saving = self.document().is_some_and(|document| document.autosave().is_busy());
        let Some(intent) = self.close_intent.take_if(|_| !is_saving) else { return };
        let unsaved = self.document().filter(|document| document.has_unsaved_work(shell));
        match unsaved.map(|document| document.autosave().outcome().clone()) {
            // Something was edited during the last write.
            Some(Ok(_)) => self.close(intent, shell),
            Some(Err(error)) => ask(CloseDialog { intent, save_error: Some(error) }, shell),
            // An export outlives its recording, but not the program.
            None if intent == CloseIntent::Quit && shell.files.is_exporting() => {
                ask(CloseDialog { intent, save_error: None }, shell)
            }
            None => self.close_without_saving(intent, shell),
        }
    }

    /// A recording that is to be replaced stays open until the new one is ready.
    pub fn close_without_saving(&mut self, intent: CloseIntent, shell: &mut Shell) {
        shell.dialog = None;
        shell.ctx.request_repaint();
        let cache = shell.services.cache.clone();
        let catalogue = shell.services.catalogue.clone();
        match intent.clone() {
            CloseIntent::Open(request) => {
                log::info!("opening {:?}", request.paths);
                let job = Job::spawn("open", &shell.ctx, move |worker| {
                    Ok(opening::load(request, cache, &catalogue, worker.progress()))
                });
                self.opening = Some((job, intent));
            }
            CloseIntent::OpenSample(sample) => {
                let folder = shell.services.data_folder.clone();
                let job = Job::spawn("sample", &shell.ctx, move |worker| {
                    opening::load_sample(sample, &folder, cache, &catalogue, worker.progress())
                });
                self.opening = Some((job, intent));
            }
            CloseIntent::ShowWelcome => {
                self.document = None;
                shell.forget_recording();
            }
            CloseIntent::Quit => {
                self.is_quitting = true;
                shell.ctx.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    /// Takes in what the workers have sent. With `holds_still` the segments stay as they are.
    pub fn receive(&mut self, shell: &mut Shell, holds_still: bool, actions: &mut Actions) {
        if let Some(outcome) = self.opening.as_ref().and_then(|(job, _)| job.poll())
            && let Some((_, intent)) = self.opening.take()
        {
            let has_changed = |open: &Document| open.autosave().outcome().is_ok() && open.has_unsaved_work(shell);
            // A setting was changed meanwhile. It is saved, and the opening is done again.
            if self.document().is_some_and(has_changed) {
                self.close(intent, shell);
            } else if let Some(loaded) = shell.notices.ok_or_report(outcome) {
                self.take_loaded(loaded, shell, actions);
            }
        }
        let detector = self.document.as_mut().map(|document| document.session_mut().detector_mut());
        shell.presets.receive(detector, &mut shell.notices);
        if let Some(document) = &mut self.document {
            document.session_mut().update(&shell.ctx, holds_still);
            document.update_view(shell, actions);
            tell_of_offers(document.take_offers(), &mut shell.notices);
        }
    }

    /// If nothing could be opened, what was open stays.
    pub fn take_loaded(&mut self, loaded: Loaded, shell: &mut Shell, actions: &mut Actions) {
        let Loaded { outcome, failures, request, labels, is_sample } = loaded;
        let visit = self.visit.take();
        match outcome {
            Outcome::Opened(opened) => {
                let change = opened.ready.change.clone();
                let earlier = self.document.take().filter(|_| request.changes_files());
                let cause = earlier.as_ref().map_or(FileChangeCause::NewEdit, |earlier| earlier.file_change_cause);
                shell.close_catalogue();
                shell.forget_recording();
                let document = self.document.insert(open_document(*opened, shell, actions));
                match earlier {
                    Some(earlier) => document.continue_history_of(earlier, &change, shell, actions),
                    None if !change.is_empty() => document.start_history_with(&change),
                    None => {}
                }
                tell_of_file_change(change, cause, document, &mut shell.notices);
                if let Some(visit) = visit.filter(|visit| visit.recording == request.paths) {
                    self.reveal(&visit, shell, actions);
                }
                let is_recent = !is_sample && request.continues.is_none();
                let paths = Vec::from_iter(request.paths.into_iter().filter(|path| !labels.contains(path)));
                actions.extend((!labels.is_empty()).then(|| Action::ImportLabels(labels.clone())));
                if is_recent {
                    shell.preferences.remember(if paths.is_empty() { labels } else { paths });
                }
            }
            Outcome::Question(Question::Missing(names)) => shell.open_dialog(MissingAudioDialog::new(request, names)),
            Outcome::Question(Question::Different(differences)) => {
                shell.open_dialog(DifferencesDialog { request, differences })
            }
            Outcome::Nothing => {}
        }
        shell.notices.report(Tone::Failure, &failures);
    }
}

/// A window that was closed from the task bar may be minimised, where nobody would see the question.
fn ask(question: CloseDialog, shell: &mut Shell) {
    shell.ctx.send_viewport_cmd(egui::ViewportCommand::Minimized(false));
    shell.ctx.send_viewport_cmd(egui::ViewportCommand::Focus);
    shell.ctx.request_repaint();
    shell.open_dialog(question);
}

fn open_document(
    Opened { ready, analysis, auto_choice }: Opened,
    shell: &mut Shell,
    actions: &mut Actions,
) -> Document {
    let recording = &ready.recording;
    log::info!(
        "opened {} files, {:.3} s, up to {} Hz",
        recording.files().len(),
        recording.duration_secs(),
        recording.top_hz()
    );
    tell_of_opening(&ready, &mut shell.notices);
    let mut project = ready.project;
    if !ready.has_settings {
        project.settings.detection.params =
            auto_choice.as_ref().map(|choice| choice.preset.params.clone()).unwrap_or_default();
        project.settings.label_keys = shell.preferences.label_keys.clone();
    }
    log::info!("detection settings: {:?}", project.settings.detection);
    shell.preferences.style.restore(&project.view);
    let mut document = Document::new(Arc::new(analysis), &project, ready.saver, shell, actions);
    if let Some(choice) = auto_choice {
        document.session_mut().use_auto_choice(&shell.ctx, choice);
    }
    if !ready.is_changed {
        let snapshot = document.snapshot(shell);
        document.autosave_mut().count_as_written(&snapshot);
    }
    document.check_changed_files(ready.changed_files, shell);
    shell.presets.list();
    document
}
