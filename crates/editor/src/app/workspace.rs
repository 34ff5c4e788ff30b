//! Which recording is open, and going from one to another, or leaving for good, without losing work on the way.

use std::sync::Arc;

use earmark_core::base::text;
use earmark_core::project::saving::{FileChange, OpenRequest, Question, Ready, Saved};
use earmark_core::project::{DetectionSettings, Project, ProjectSettings};

use super::document::Document;
use super::file_history::{FileChangeCause, undone_text};
use super::shell::Shell;
use crate::action::{Action, Actions, CloseIntent};
use crate::commands::Command;
use crate::dialogs::{ChangedAudioDialog, CloseDialog, MissingAudioDialog};
use crate::notices::{Notice, Notices, Tone};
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
}

impl Workspace {
    pub fn document(&self) -> Option<&Document> {
        self.document.as_ref()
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

    #[cfg(test)]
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
        let store = shell.services.projects.clone();
        match intent.clone() {
            CloseIntent::Open(request) => {
                log::info!("opening {:?}", request.paths);
                let job = Job::spawn("open", &shell.ctx, move |worker| {
                    Ok(opening::load(request, cache, &store, worker.progress()))
                });
                self.opening = Some((job, intent));
            }
            CloseIntent::OpenSample(sample) => {
                let folder = shell.services.data_folder.clone();
                let job = Job::spawn("sample", &shell.ctx, move |worker| {
                    opening::load_sample(sample, &folder, cache, &store, worker.progress())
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
        }
    }

    /// If nothing could be opened, what was open stays.
    pub fn take_loaded(&mut self, loaded: Loaded, shell: &mut Shell, actions: &mut Actions) {
        let Loaded { outcome, failures, request, labels, is_sample } = loaded;
        match outcome {
            Outcome::Opened(opened) => {
                let change = opened.ready.change.clone();
                let is_same_project = request.changes_files() && opened.ready.project.is_some();
                let earlier = self.document.take().filter(|_| is_same_project);
                let cause = earlier.as_ref().map_or(FileChangeCause::NewEdit, |earlier| earlier.file_change_cause);
                shell.forget_recording();
                let document = self.document.insert(open_document(*opened, shell, actions));
                match earlier {
                    Some(earlier) => document.continue_history_of(earlier, &change, shell, actions),
                    None if !change.is_empty() => document.start_history_with(&change),
                    None => {}
                }
                tell_of_changed_files(change, cause, document, &mut shell.notices);
                let is_recent = !is_sample && !request.changes_files();
                let paths = Vec::from_iter(request.paths.into_iter().filter(|path| !labels.contains(path)));
                actions.extend((!labels.is_empty()).then(|| Action::ImportLabels(labels.clone())));
                if is_recent {
                    shell.preferences.remember(if paths.is_empty() { labels } else { paths });
                }
            }
            Outcome::Question(Question::Missing(names)) => shell.open_dialog(MissingAudioDialog::new(request, names)),
            Outcome::Question(Question::Changed(names)) => shell.open_dialog(ChangedAudioDialog { request, names }),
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
    Opened { ready, analysis, claim, auto_choice }: Opened,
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
    let project = ready.project.unwrap_or_else(|| {
        let params = auto_choice.as_ref().map(|choice| choice.preset.params.clone()).unwrap_or_default();
        let detection = DetectionSettings { params, ..DetectionSettings::default() };
        let label_keys = shell.preferences.label_keys.clone();
        Project {
            settings: ProjectSettings { detection, label_keys, ..ProjectSettings::default() },
            ..Project::default()
        }
    });
    log::info!("detection settings: {:?}", project.settings.detection);
    shell.preferences.style.restore(&project.view);
    let mut document = Document::new(Arc::new(analysis), &project, ready.project_file, shell, actions);
    if let Some(choice) = auto_choice {
        document.session_mut().use_auto_choice(&shell.ctx, choice);
    }
    if !ready.is_outdated || claim.is_err() {
        let snapshot = document.snapshot(shell);
        document.autosave_mut().count_as_written(&snapshot);
    }
    document.autosave_mut().set_outcome(claim.map(|()| Saved::InPlace), &mut shell.notices);
    shell.presets.list();
    document
}

/// Shows the whole timeline after files have been added or removed, and says which.
fn tell_of_changed_files(change: FileChange, cause: FileChangeCause, document: &mut Document, notices: &mut Notices) {
    if change.is_empty() {
        return;
    }
    let session = document.session_mut();
    let whole = session.recording().span();
    session.timeline_mut().show(whole);
    session.spectrograms_mut().show_all_frequencies();
    let notice = match cause {
        FileChangeCause::Undo => Notice::new(Tone::Hint, undone_text(&change.reversed().name(), false)),
        FileChangeCause::Redo => Notice::new(Tone::Hint, undone_text(&change.name(), true)),
        FileChangeCause::NewEdit if change.added.is_empty() => {
            let message = format!("Took {} off the timeline. The project keeps its marks.", change.file_names());
            Notice::new(Tone::Done, message).offering("Put it back", Action::AddFiles(change.removed.concat()))
        }
        FileChangeCause::NewEdit => Notice::new(Tone::Hint, format!("Added {} to the timeline.", change.file_names())),
    };
    notices.add(notice);
}

/// Tells the user what is amiss with a recording that has been opened, and what else there is to open.
fn tell_of_opening(ready: &Ready, notices: &mut Notices) {
    let Ready { recording, project, project_file, missing, others, warnings, .. } = ready;
    notices.report(Tone::Warning, &Vec::from_iter(recording.warnings().chain(warnings.iter().cloned())));
    if let [(first, _), ..] = &missing[..] {
        let marks = text::count(missing.iter().map(|(_, count)| count).sum(), "mark");
        let message =
            format!("Missing: {}. The project keeps the {marks} there.", text::first_of(first.as_ref(), missing.len()));
        let names = missing.iter().map(|(name, _)| name.clone()).collect();
        let locate = Action::LocateAudio(OpenRequest::of(vec![project_file.path().to_owned()]), names);
        notices.add(Notice::new(Tone::Warning, message).offering("Find…", locate));
    }
    let marks = project.iter().flat_map(|project| &project.layers).flat_map(|layer| layer.marks.iter());
    if let late @ 1.. = marks.filter(|mark| mark.span.start_secs > recording.duration_secs()).count() {
        let late = text::grouped(late);
        notices.say(
            Tone::Warning,
            format!("The audio ends before {late} of the marks. They are kept, but have no sound."),
        );
    }
    if let Some(other) = others.first() {
        let message = format!("There is other work on this recording, in {}.", text::first_of(other, others.len()));
        let notice =
            Notice::new(Tone::Warning, message).offering("Open that", Action::open_instead(vec![other.clone()]));
        notices.add(Notice { details: others.iter().map(|path| path.display().to_string()).collect(), ..notice });
    }
    if project.is_none() && recording.files().iter().any(|file| file.contents.has_markers) {
        let notice = Notice::new(Tone::Hint, "This recording has markers of its own.");
        notices.add(notice.offering("Import them", Command::ImportMarkers.into()));
    }
}
