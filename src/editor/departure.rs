//! Leaving one recording for another, or for good, without losing work on the way.

use super::action::{Action, CloseIntent};
use super::app::App;
use super::apply::Listening;
use super::command::Command;
use super::document::Document;
use super::keeper::{Autosave, State};
use super::notice::{Notice, Notices, Tone};
use super::opening::{self, Loaded, Outcome};
use super::panels::{Dialog, Folder, Tab};
use super::preferences::{BRIGHTNESS, CONTRAST, SpectrogramStyle};
use crate::analysis::Analysis;
use crate::base::{Result, text};
use crate::detect::WINDOW;
use crate::project::saving::{OpenRequest, Question, Ready, Saved};
use crate::project::{DetectionSettings, Project, ProjectSettings};
use crate::study::AutoChoice;

impl App {
    fn state(&self) -> Option<State> {
        Some(self.document.as_ref()?.state(self.preferences.look))
    }

    pub fn has_unsaved_work(&self) -> bool {
        self.keeper.as_ref().zip(self.state()).is_some_and(|(keeper, state)| keeper.has_unsaved_work(&state))
    }

    /// An export outlives its recording, but not the program.
    pub fn would_lose_work(&self, departure: &CloseIntent) -> bool {
        (*departure == CloseIntent::Quit && self.jobs.exporting.is_some()) || self.has_unsaved_work()
    }

    pub fn prepare_to_leave(&mut self, departure: CloseIntent) {
        (self.dialog, self.departure) = (None, Some(departure));
        self.keeper.iter_mut().for_each(Autosave::hurry);
        self.keep_saved();
    }

    /// Once a frame, and also while the window is hidden.
    pub fn keep_saved(&mut self) {
        if let Some((state, keeper)) = self.state().zip(self.keeper.as_mut()) {
            keeper.keep_up_with(&self.ctx, state, &mut self.notices);
        }
        let (is_busy, has_failed) =
            self.keeper.as_ref().map_or((false, false), |keeper| (keeper.is_busy(), keeper.outcome.is_err()));
        match self.departure.take_if(|_| !is_busy) {
            // Something was edited during the last write.
            Some(departure) if self.has_unsaved_work() && !has_failed => self.prepare_to_leave(departure),
            Some(departure) if self.would_lose_work(&departure) => self.dialog = Some(Dialog::Leave(departure)),
            Some(departure) => self.leave(departure),
            None => {}
        }
    }

    pub fn leave(&mut self, departure: CloseIntent) {
        self.dialog = None;
        self.ctx.request_repaint();
        match departure {
            CloseIntent::Open(request) => self.jobs.opening = Some(opening::open(&self.ctx, request, &self.services)),
            CloseIntent::Sample => self.jobs.opening = Some(opening::open_sample(&self.ctx, &self.services)),
            CloseIntent::Close => self.close(),
            CloseIntent::Quit => {
                self.may_quit = true;
                self.ctx.send_viewport_cmd(egui::ViewportCommand::Close);
            }
        }
    }

    /// The window has closed by now, so a failure can only be printed.
    pub fn save_at_exit(&mut self) {
        if let Some(Err(error)) = self.state().zip(self.keeper.take()).map(|(state, keeper)| keeper.finish(&state)) {
            eprintln!("earmark: the last changes were not saved: {error}");
        }
    }

    fn close(&mut self) {
        self.player.stop();
        (self.document, self.keeper, self.jobs.importing, self.dialog) = (None, None, None, None);
        (self.notices, self.tab, self.listening, self.last_export_folder) =
            (Notices::default(), Tab::default(), Listening::default(), None);
    }

    /// If nothing could be opened, what was open stays.
    pub fn take_loaded(&mut self, Loaded { outcome, failures, request, is_sample }: Loaded) {
        match outcome {
            Outcome::Ready { ready, analysis, claim, auto_choice } => {
                let (labels, paths) = opening::split_off_labels(request.paths);
                self.take_recording(*ready, *analysis, claim, auto_choice.map(|choice| *choice));
                if !is_sample {
                    self.preferences.remember(if paths.is_empty() { labels.clone() } else { paths });
                }
                labels.into_iter().take(1).for_each(|path| self.import_once(path));
            }
            Outcome::Question(Question::Missing(names)) => self.dialog = Some(find_dialog(request, names)),
            Outcome::Question(Question::Changed(names)) => self.dialog = Some(Dialog::Changed { request, names }),
            Outcome::Nothing => {}
        }
        self.notices.report(Tone::Failure, &failures);
    }

    fn take_recording(&mut self, ready: Ready, analysis: Analysis, claim: Result<()>, auto_choice: Option<AutoChoice>) {
        let Ready { recording, project, project_file, is_outdated, missing, others, warnings } = ready;
        self.close();
        self.notices.report(Tone::Warning, &recording.warnings().chain(warnings).collect::<Vec<_>>());
        if let [(first, _), ..] = &missing[..] {
            let marks = text::count(missing.iter().map(|(_, count)| count).sum(), "mark");
            let message = format!(
                "Missing: {}. The project keeps the {marks} there.",
                text::first_of(first.as_ref(), missing.len())
            );
            let dialog = find_dialog(
                OpenRequest::of(vec![project_file.path().to_owned()]),
                missing.into_iter().map(|(name, _)| name).collect(),
            );
            self.notices.add(Notice::new(Tone::Warning, message).offering("Find…", Action::ShowDialog(Some(dialog))));
        }
        let marks = project.iter().flat_map(|project| &project.layers).flat_map(|layer| layer.marks.iter());
        if let late @ 1.. = marks.filter(|mark| mark.span.start_secs > recording.duration_secs()).count() {
            let message = format!(
                "The audio ends before {} of the marks. They are kept, but have no sound.",
                text::grouped(late)
            );
            self.notices.say(Tone::Warning, message);
        }
        if let Some(other) = others.first() {
            let message = format!("There is other work on this recording, in {}.", text::first_of(other, others.len()));
            let details = others.iter().map(|path| path.display().to_string()).collect();
            self.notices.add(Notice {
                details,
                ..Notice::new(Tone::Warning, message).offering("Open that", Action::reopen(vec![other.clone()]))
            });
        }
        if project.is_none() && recording.files().iter().any(|file| file.contents.has_markers) {
            let notice = Notice::new(Tone::Hint, "This recording has markers of its own.");
            self.notices.add(notice.offering("Import them", Command::ImportMarkers.into()));
        }
        let project = project.unwrap_or_else(|| {
            let params = auto_choice.as_ref().map(|choice| choice.preset.params.clone()).unwrap_or_default();
            let (detection, label_keys) =
                (DetectionSettings { params, ..DetectionSettings::default() }, self.preferences.label_keys.clone());
            Project {
                settings: ProjectSettings { detection, label_keys, ..ProjectSettings::default() },
                ..Project::default()
            }
        });
        let (view, look) = (&project.view, self.preferences.look);
        self.preferences.look = SpectrogramStyle {
            window_secs: view.window_secs.map(|secs| secs.clamp(WINDOW.range.start() / 32.0, WINDOW.range.end() * 8.0)),
            brightness_db: view.brightness_db.map_or(look.brightness_db, |db| BRIGHTNESS.clamp(db)),
            contrast: view.contrast.map_or(look.contrast, |contrast| CONTRAST.clamp(contrast)),
            ..look
        };
        let (mut document, mut keeper) =
            (Document::new(&self.ctx, analysis, project, look.scale), Autosave::new(project_file));
        if let Some(choice) = auto_choice {
            document.take_auto_choice(choice);
        }
        if !is_outdated || claim.is_err() {
            keeper.count_as_written(&document.state(self.preferences.look));
        }
        keeper.note(claim.map(|()| Saved::InPlace), &mut self.notices);
        (self.document, self.keeper) = (Some(document), Some(keeper));
        self.change_presets(|_| Ok(None));
    }
}

fn find_dialog(request: OpenRequest, names: Vec<String>) -> Dialog {
    Dialog::Missing { request, names, folder: Folder::default() }
}
