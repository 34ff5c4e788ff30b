//! An open recording: its session, one of each view, and its autosave.

use std::path::Path;
use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::{Result, Span};
use earmark_core::project::saving::{ChangedFile, FileChange, FileLayout, Offer, SharedSaver, offers_for};
use earmark_core::project::{Layer, LayerKind, Project, ProjectSettings, Query, SettingsChange, ViewState};
use earmark_core::recording::Overrides;

use super::file_history::{FileChangeCause, FileHistory, TimelineWork};
use super::shell::Shell;
use crate::action::{Action, Actions, MainPage};
use crate::commands::{Command, Scope};
use crate::preferences::SidebarPage;
use crate::review::Review;
use crate::session::{Autosave, Screen, SegmentEditor, Session, Snapshot};
use crate::tasks::Job;
use crate::timeline::Timeline;
use crate::views::{VIEWS, View, ViewClass, ViewContext, ViewSetup};

/// A mark that is opened from the catalogue is shown with at least this much on either side.
const REVEAL_MARGIN_SECS: f64 = 3.0;

pub struct Document {
    session: Session,
    /// In the order of [`VIEWS`].
    views: Vec<Box<dyn View>>,
    /// The index of the view on show.
    shown: usize,
    /// For each view, whether it has been on show.
    was_shown: Vec<bool>,
    /// Whether the line of next steps is on show. It goes once the user has been to another view.
    pub offers_next_steps: bool,
    autosave: Autosave,
    /// The settings when they were last looked at for a change to undo. `None` until the first look.
    noted_settings: Option<ProjectSettings>,
    /// The joints and the clock as the user has asked for them. The recording follows when a worker has made it anew.
    pub wanted_overrides: Overrides,
    layout: FileLayout,
    checking_changed_files: Option<Job<Vec<Offer>>>,
    file_history: FileHistory,
    /// Why the files were last asked to change.
    pub file_change_cause: FileChangeCause,
}

impl Document {
    /// Puts everything back as `project` left it. `analysis` has the settings that the project asks for.
    pub fn new(
        analysis: Arc<Analysis>,
        project: &Project,
        saver: SharedSaver,
        shell: &mut Shell,
        actions: &mut Actions,
    ) -> Self {
        let (session, views) = session_and_views(analysis, project, shell);
        let shown = VIEWS.iter().position(|class| class.name == project.view.name).unwrap_or(0);
        let layout = saver.lock().layout();
        let mut document = Self {
            wanted_overrides: session.recording().overrides().clone(),
            session,
            views,
            shown,
            was_shown: (0..VIEWS.len()).map(|index| index == shown).collect(),
            offers_next_steps: shown == 0,
            layout,
            checking_changed_files: None,
            file_history: FileHistory::default(),
            file_change_cause: FileChangeCause::NewEdit,
            autosave: Autosave::new(saver),
            noted_settings: None,
        };
        document.restore_view(project, shell, actions);
        document
    }

    /// Starts afresh with `analysis`, which is of the same files with other joints or another clock. The settings, the
    /// view, the marks and their undo history stay.
    pub fn use_corrected(&mut self, analysis: Arc<Analysis>, shell: &mut Shell, actions: &mut Actions) {
        shell.listening.stop();
        let project = self.snapshot(shell).project;
        let timeline = self.screen(shell).timeline;
        let (cursor_secs, page) = (timeline.cursor_secs(), timeline.page());
        let activity_rows = self.review().activity().picture().map(|picture| picture.rows.clone());
        let (mut session, views) = session_and_views(analysis, &project, shell);
        session.timeline_mut().set_cursor(cursor_secs);
        let marks = Vec::from_iter(self.reviews_mut().map(Review::take_marks));
        self.session = session;
        self.views = views;
        self.reviews_mut().zip(marks).for_each(|(review, marks)| review.put_marks(marks));
        self.restore_view(&project, shell, actions);
        self.timeline_mut().show_page(page);
        activity_rows.into_iter().for_each(|rows| self.review_mut().set_activity_rows(rows));
        shell.presets.list();
    }

    /// Starts to look for the earlier marks that still fit `changed`.
    pub fn check_changed_files(&mut self, changed: Vec<ChangedFile>, shell: &Shell) {
        let recording = Arc::clone(self.session.recording());
        let catalogue = shell.services.catalogue.clone();
        self.checking_changed_files = (!changed.is_empty()).then(|| {
            Job::spawn("changed files", &shell.ctx, move |worker| {
                offers_for(&changed, &recording, &catalogue, worker.progress())
            })
        });
    }

    pub fn changed_files_share_done(&self) -> Option<f32> {
        self.checking_changed_files.as_ref().map(Job::share_done)
    }

    pub fn stop_checking_changed_files(&mut self) {
        self.checking_changed_files = None;
    }

    /// What the check of changed files has found, once.
    pub fn take_offers(&mut self) -> Vec<Offer> {
        Job::take_finished(&mut self.checking_changed_files).unwrap_or_default()
    }

    /// Goes to the view and the layer that have a mark, and selects it. With no layer it only shows `span`.
    pub fn reveal(
        &mut self,
        span: Span,
        layer: Option<&(LayerKind, String)>,
        shell: &mut Shell,
        actions: &mut Actions,
    ) {
        let kind = layer.map(|(kind, _)| *kind).filter(|kind| LayerKind::OF_OTHER_VIEWS.contains(kind));
        let own_view =
            self.views.iter().position(|view| view.review().is_some_and(|review| Some(review.layer().kind) == kind));
        self.show_view(|class| class.name == VIEWS[own_view.unwrap_or(0)].name, shell, actions);
        if let Some((kind, name)) = layer {
            let review = self.review_mut();
            let is_it =
                |layer: &Layer| layer.kind == *kind && layer.imported_from.as_ref().is_none_or(|own| own == name);
            review.show_layer(review.marked().layers().iter().position(is_it).unwrap_or(0));
            // A filter might hide it.
            if review.list().query().is_filtered() {
                review.restore_query(Query { filter: String::new(), ..review.list().query().clone() });
            }
            review.restore_selection(&ViewState { selected: Some(span), ..ViewState::default() });
        }
        self.timeline_mut().show_page(MainPage::Timeline);
        actions.push(Action::ShowSpan(span.padded(span.length_secs().max(REVEAL_MARGIN_SECS))));
    }

    /// Makes `change`, which has led to this timeline, the first step to undo.
    pub fn start_history_with(&mut self, change: &FileChange) {
        self.reviews_mut().for_each(|review| review.history_mut().start_with(change.clone()));
    }

    /// Takes over the undo history of `earlier`, which is the same project before `change`.
    pub fn continue_history_of(
        &mut self,
        mut earlier: Self,
        change: &FileChange,
        shell: &mut Shell,
        actions: &mut Actions,
    ) {
        self.views.iter_mut().for_each(|view| view.follow_files(earlier.session.recording()));
        let mut left = TimelineWork {
            settings: earlier.settings(),
            reviews: earlier.reviews_mut().map(Review::take_marks).collect(),
            layout: earlier.layout,
        };
        self.file_history = earlier.file_history;
        let restored = match earlier.file_change_cause {
            // All the files were there already.
            _ if change.is_empty() => self.file_history.restore(left, &self.layout, |_| true),
            FileChangeCause::NewEdit => {
                left.reviews.iter_mut().for_each(|review| review.history.end_with(change.clone()));
                self.file_history.record(left);
                return self.start_history_with(change);
            }
            cause => self.file_history.step(cause == FileChangeCause::Redo, left, &self.layout),
        };
        for (review, marks) in self.reviews_mut().zip(restored.reviews) {
            if let Some(marks) = marks {
                review.put_marks(marks);
            }
        }
        // Removing a file takes with it what was said of its joint and its clock.
        if let Some(change) =
            restored.settings.and_then(|settings| SettingsChange::between(&self.settings(), &settings))
        {
            self.replay_change(&change, shell, actions);
        }
    }

    /// The session's review, and then those of the views.
    fn reviews_mut(&mut self) -> impl Iterator<Item = &mut Review> {
        [self.session.review_mut()].into_iter().chain(self.views.iter_mut().filter_map(|view| view.review_mut()))
    }

    /// Whether the view that is shown has segments to select.
    fn has_segments(&self) -> bool {
        self.class().scope >= Scope::Segments
    }

    fn restore_view(&mut self, project: &Project, shell: &mut Shell, actions: &mut Actions) {
        self.with_view(self.shown, shell, actions, |view, cx| view.on_show(cx));
        self.session.review_mut().restore_query(project.view.query.clone());
        let review = if self.has_segments() { self.review_mut() } else { self.session.review_mut() };
        review.restore_selection(&project.view);
    }

    pub fn session(&self) -> &Session {
        &self.session
    }

    pub fn session_mut(&mut self) -> &mut Session {
        &mut self.session
    }

    pub fn autosave(&self) -> &Autosave {
        &self.autosave
    }

    pub fn autosave_mut(&mut self) -> &mut Autosave {
        &mut self.autosave
    }

    /// The class of the view on show.
    pub fn class(&self) -> &'static ViewClass {
        VIEWS[self.shown]
    }

    /// Whether a view has been on show, or has marks of its own.
    pub fn is_in_use(&self, class: &ViewClass) -> bool {
        VIEWS.iter().position(|other| other.name == class.name).is_some_and(|index| {
            self.was_shown[index] || self.views[index].review().is_some_and(|review| !review.layer().is_untouched())
        })
    }

    /// The view on show.
    pub fn view(&self) -> &dyn View {
        &*self.views[self.shown]
    }

    pub fn view_mut(&mut self) -> &mut dyn View {
        &mut *self.views[self.shown]
    }

    /// The view that declares `command`, or for a shared command the view on show.
    pub fn view_for(&self, command: Command) -> &dyn View {
        &*self.views[VIEWS.iter().position(|class| class.commands.contains(&command)).unwrap_or(self.shown)]
    }

    /// The view of type `T`, whether or not it is on show.
    #[cfg(any(test, feature = "bench"))]
    pub fn view_as<T: View>(&self) -> &T {
        self.views.iter().find_map(|view| (&**view as &dyn std::any::Any).downcast_ref()).expect("it is in VIEWS")
    }

    /// The review of the view on show.
    pub fn review(&self) -> &Review {
        self.view().review().unwrap_or(self.session.review())
    }

    pub fn review_mut(&mut self) -> &mut Review {
        self.views[self.shown].review_mut().unwrap_or(self.session.review_mut())
    }

    /// The timeline of the view on show.
    pub fn timeline_mut(&mut self) -> &mut Timeline {
        self.views[self.shown].timeline_mut().unwrap_or(self.session.timeline_mut())
    }

    /// An editor for the segments of the view on show.
    pub fn editor(&mut self) -> SegmentEditor<'_> {
        self.session.editor(self.views[self.shown].review_mut())
    }

    pub fn screen(&self, shell: &Shell) -> Screen<'_> {
        let shared = self.session.screen(shell.preferences.style, shell.listening.playback());
        Screen {
            review: self.review(),
            timeline: self.view().timeline().unwrap_or(shared.timeline),
            has_segments: self.has_segments(),
            colours_by_label: shell.preferences.colours_by_label,
            usual_fade_secs: shell
                .preferences
                .clips
                .fade_secs
                .filter(|_| self.view().export_label().is_none())
                .unwrap_or_default(),
            ..shared
        }
    }

    fn with_view<R>(
        &mut self,
        index: usize,
        shell: &mut Shell,
        actions: &mut Actions,
        call: impl FnOnce(&mut dyn View, &mut ViewContext) -> R,
    ) -> R {
        let mut cx = ViewContext {
            ctx: &shell.ctx,
            session: &mut self.session,
            playback: shell.listening.playback(),
            is_on_show: index == self.shown,
            preferences: &mut shell.preferences,
            notices: &mut shell.notices,
            dialog: &mut shell.dialog,
            files: &mut shell.files,
            actions,
        };
        call(&mut *self.views[index], &mut cx)
    }

    /// Offers `action` to the view on show, and one that is meant for a view also to the others. Gives true if one took it.
    pub fn offer_to_views(&mut self, action: &Action, shell: &mut Shell, actions: &mut Actions) -> bool {
        let is_for_a_view = matches!(
            action,
            Action::OfView(_)
                | Action::Command(Command::OfView(_))
                | Action::ShowHighlights
                | Action::ShowTypicalExcerpt
        );
        let shown = self.shown;
        let others = (0..self.views.len()).filter(|&index| is_for_a_view && index != shown);
        [shown]
            .into_iter()
            .chain(others)
            .any(|index| self.with_view(index, shell, actions, |view, cx| view.apply(action, cx)))
    }

    pub fn update_view(&mut self, shell: &mut Shell, actions: &mut Actions) {
        self.session.update_cut(&shell.ctx);
        self.session.update_search(&shell.ctx);
        self.with_view(self.shown, shell, actions, |view, cx| view.update(cx));
        let shows_activity = self.screen(shell).timeline.page() == MainPage::Activity;
        self.review_mut().update_activity(&shell.ctx, shows_activity);
        let review = self.session.review_mut();
        review.update_validation(&shell.ctx, shell.preferences.sidebar == Some(SidebarPage::Labels));
        review.set_reviewer(&shell.preferences.reviewer);
        self.note_settings();
    }

    fn settings(&self) -> ProjectSettings {
        let mut project = Project::default();
        self.session.save(&mut project);
        self.views.iter().for_each(|view| view.save(&mut project));
        ProjectSettings { overrides: self.wanted_overrides.clone(), ..project.settings }
    }

    /// Makes a step to undo of whatever has changed in the settings, whichever action or worker changed it.
    fn note_settings(&mut self) {
        let settings = self.settings();
        if let Some(change) = self.noted_settings.as_ref().and_then(|noted| SettingsChange::between(noted, &settings)) {
            self.review_mut().history_mut().record_settings(change);
        }
        self.noted_settings = Some(settings);
    }

    /// Makes a change to the settings for Undo or Redo, so that it leaves no new step.
    pub fn replay_change(&mut self, change: &SettingsChange, shell: &mut Shell, actions: &mut Actions) {
        let settings = change.applied_to(self.settings());
        if settings.detection.channels != self.session.detector().settings().channels {
            shell.listening.replay_with_channels(&settings.detection.channels);
        }
        if settings.overrides != self.wanted_overrides {
            self.wanted_overrides = settings.overrides.clone();
            actions.push(Action::SetOverrides(settings.overrides.clone()));
        }
        shell.notices.ok_or_report(self.session.restore(&settings));
        self.views.iter_mut().for_each(|view| view.restore(&settings));
        self.noted_settings = Some(self.settings());
    }

    /// Goes to the first view whose class `is_wanted` accepts, unless it accepts the one on show.
    pub fn show_view(&mut self, is_wanted: impl Fn(&ViewClass) -> bool, shell: &mut Shell, actions: &mut Actions) {
        let Some(index) = VIEWS.iter().position(|class| is_wanted(class)).filter(|_| !is_wanted(self.class())) else {
            return;
        };
        // A playhead in one timeline would lie on the wrong sound in another.
        if self.view().timeline().or(self.views[index].timeline()).is_some() {
            shell.listening.stop();
        }
        self.timeline_mut().tool = None;
        self.with_view(self.shown, shell, actions, |view, cx| view.on_hide(cx));
        self.shown = index;
        self.was_shown[index] = true;
        self.offers_next_steps = false;
        self.with_view(index, shell, actions, |view, cx| view.on_show(cx));
    }

    /// Keeps the sound in step with the view, and the viewport with the playhead. Call it once a frame.
    pub fn follow_playback(&mut self, shell: &mut Shell) {
        let screen = self.screen(shell);
        if screen.playback.playhead_secs.is_none() {
            return;
        }
        shell.ctx.request_repaint();
        shell.listening.follow_view(&screen, self.view());
        if let Some(span) = shell.listening.page_turn(screen.viewport().span()) {
            self.timeline_mut().show(span);
        }
    }

    /// All that is saved.
    pub fn snapshot(&self, shell: &Shell) -> Snapshot {
        let mut project = Project::default();
        self.session.save(&mut project);
        shell.preferences.style.save(&mut project.view);
        project.view.name = self.class().name.to_owned();
        // A view with no segments keeps the user's place among the detector's.
        let review = if self.has_segments() { self.review() } else { self.session.review() };
        review.save_selection(&mut project.view);
        let mut revision = self.session.review().marked().marks().revision();
        for view in &self.views {
            view.save(&mut project);
            if let Some(marks) = view.review().map(|review| review.marked().marks()) {
                project.layers.extend(marks.layers().iter().filter(|layer| !layer.is_untouched()).cloned());
                revision += marks.revision();
            }
        }
        Snapshot { project, revision }
    }

    pub fn has_unsaved_work(&self, shell: &Shell) -> bool {
        self.autosave.has_unsaved_work(&self.snapshot(shell))
    }

    /// Starts a write on a worker if one is due.
    pub fn save_when_due(&mut self, shell: &mut Shell) {
        let snapshot = self.snapshot(shell);
        let path_before = self.autosave.user_path().map(Path::to_owned);
        self.autosave.update(&shell.ctx, snapshot, &mut shell.notices);
        // Changes go to a project file only while that is what was opened.
        if let Some(path) = self.autosave.user_path().filter(|&path| Some(path) != path_before.as_deref()) {
            shell.preferences.remember(vec![path.to_owned()]);
        }
    }

    /// Saves on this thread. It is for when the program ends.
    pub fn save_now(&mut self, shell: &Shell) -> Result<()> {
        let snapshot = self.snapshot(shell);
        self.autosave.finish(&snapshot)
    }
}

fn session_and_views(analysis: Arc<Analysis>, project: &Project, shell: &Shell) -> (Session, Vec<Box<dyn View>>) {
    let session = Session::new(&shell.ctx, analysis, project, shell.preferences.style.scale, &shell.services.models);
    let setup = ViewSetup {
        ctx: &shell.ctx,
        recording: session.recording(),
        project,
        data_folder: &shell.services.data_folder,
    };
    let views = VIEWS.iter().map(|class| (class.open)(&setup)).collect();
    (session, views)
}
