//! Runs the real app in egui_kittest, with a home folder and a speaker of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use earmark_core::base::{AtPath, Cache};
use earmark_core::detect::preset_store::PresetStore;
use earmark_core::models::Models;
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::{Project, Verdict};
use earmark_core::testing::{Saved, Scene};
use egui::epaint::TextShape;
use egui::{Color32, Event, Key, Modifiers, MouseWheelUnit, PointerButton, Pos2, Rect, Shape, TouchPhase, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use tempfile::TempDir;

use crate::action::{Action, FilePick};
use crate::app::{App, Document, Picked, Services};
use crate::playback::Player;
use crate::playback::tests::Speaker;
use crate::preferences::Preferences;
use crate::review::Review;
use crate::session::{Autosave, Screen, Search};
use crate::views::View;

/// The file beside the copied clips that stands for the clipboard.
pub const CLIPBOARD: &str = "clipboard.txt";

pub struct Window {
    pub harness: Harness<'static, App>,
    pub speaker: Arc<Speaker>,
    pub home: Arc<TempDir>,
    /// The audio of [`Window::of_scene`], which must outlast the app.
    _audio: Option<Saved>,
}

impl Window {
    pub fn start(paths: &[&Path], home: Arc<TempDir>, speaker: Speaker, pick: fn(&FilePick) -> Picked) -> Self {
        let speaker = Arc::new(speaker);
        let services = Services {
            cache: Cache::new(home.path().join("cache"), 1 << 30),
            outputs: Arc::clone(&speaker) as _,
            pick,
            open_file: |_| Ok(()),
            show_in_folder: |_| Ok(()),
            copy_files: |files| fs::write(files[0].with_file_name(CLIPBOARD), format!("{files:?}")).at(&files[0]),
            preferences_path: Some(home.path().join("preferences.json")),
            presets: PresetStore::new(home.path().join("presets")),
            catalogue: Catalogue::in_folder(home.path()),
            models: Models::in_folder(home.path().join("models")),
            data_folder: home.path().to_owned(),
            export_folder: home.path().join("exports"),
            files_to_open: crossbeam_channel::never(),
            takes_dropped_files: true,
        };
        let preferences = Preferences::load(services.preferences_path.as_deref());
        let paths = paths.iter().map(PathBuf::from).collect();
        let builder = Harness::builder().with_size(vec2(1200.0, 760.0)).with_step_dt(1.0 / 60.0);
        let mut window = Self {
            harness: builder.build_eframe(|context| App::new(&context.egui_ctx, services, preferences, paths)),
            speaker,
            home,
            _audio: None,
        };
        window.settle();
        window
    }

    pub fn with(paths: &[&Path]) -> Self {
        Self::at_home(paths, &Arc::new(tempfile::tempdir().unwrap()))
    }

    /// Opens `scene`, for a test that has no other use for its file.
    pub fn of_scene(scene: Scene) -> Self {
        let saved = scene.saved();
        let window = Self::with(&[&saved.path]);
        Self { _audio: Some(saved), ..window }
    }

    pub fn at_home(paths: &[&Path], home: &Arc<TempDir>) -> Self {
        Self::start(paths, Arc::clone(home), Speaker::default(), |_| Picked::NoDialog)
    }

    /// Quits, and opens `paths` again on the same computer.
    pub fn restarted(self, paths: &[&Path]) -> Self {
        let home = Arc::clone(&self.home);
        drop(self);
        Self::at_home(paths, &home)
    }

    pub fn sized(paths: &[&Path], size: egui::Vec2) -> Self {
        let mut window = Self::with(paths);
        window.harness.set_size(size);
        window.settle();
        window
    }

    pub fn app(&self) -> &App {
        self.harness.state()
    }

    pub fn document(&self) -> &Document {
        self.app().workspace().document().unwrap()
    }

    pub fn screen(&self) -> Screen<'_> {
        self.document().screen(self.app().shell())
    }

    pub fn review(&self) -> &Review {
        self.document().review()
    }

    pub fn view<T: View>(&self) -> &T {
        self.document().view_as()
    }

    pub fn player(&self) -> &Player {
        self.app().shell().listening.player()
    }

    /// The project as it would be saved.
    pub fn project(&self) -> Project {
        self.document().snapshot(self.app().shell()).project
    }

    pub fn until(&mut self, mut is_done: impl FnMut(&Self) -> bool) {
        let start = Instant::now();
        while {
            self.harness.step();
            assert!(
                !self.app().shell().notices.all().iter().any(|notice| notice.text.starts_with("A fault in")),
                "a worker panicked"
            );
            !is_done(self)
        } {
            assert!(start.elapsed() < Duration::from_secs(60), "it never happened; busy with {:?}", self.busy_with());
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn busy_with(&self) -> Vec<&'static str> {
        let app = self.app();
        let shell = app.shell();
        let is_saving =
            |autosave: &Autosave| autosave.is_busy() || (autosave.outcome().is_ok() && app.has_unsaved_work());
        let is_open = app.workspace().document().is_some();
        let works = [
            ("the catalogue", shell.catalogue.is_busy()),
            ("peaks", is_open && self.screen().peaks.is_busy()),
            ("proposals", is_open && self.screen().proposals.is_busy()),
            ("changed files", is_open && self.document().changed_files_share_done().is_some()),
            ("a dialog", shell.is_picking()),
            ("opening", app.workspace().is_changing_recording()),
            ("files", shell.files.work().is_some() || shell.presets.is_busy()),
            ("saving", is_open && is_saving(self.document().autosave())),
            ("the list", app.has_waiting_input() || (is_open && !self.review().list().is_settled())),
            ("the analysis", is_open && self.screen().detector.share_done().is_some()),
            ("the cut", is_open && self.document().session().is_cutting()),
            ("auto", is_open && self.screen().detector.is_choosing_preset()),
            ("overlaps", is_open && self.screen().detector.is_checking_overlaps()),
            ("pictures", is_open && !self.screen().spectrograms.pictures().is_settled()),
            (
                "the channels",
                is_open
                    && self.screen().spectrograms.channels().is_some_and(|channels| channels.share_done().is_some()),
            ),
            ("the thresholds", is_open && self.review().is_validating()),
            ("the measurements", is_open && self.screen().measuring.is_busy()),
            ("the activity", is_open && self.review().activity().is_running()),
            ("the search", is_open && self.document().session().search().is_some_and(Search::is_busy)),
            ("the view", is_open && self.document().view().is_busy()),
        ];
        works.into_iter().filter_map(|(name, is_busy)| is_busy.then_some(name)).collect()
    }

    /// Runs until no job is left and the picture is final.
    pub fn settle(&mut self) {
        self.harness.run_steps(3);
        self.until(|window| window.busy_with().is_empty());
        self.harness.run_steps(3);
    }

    pub fn press(&mut self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.harness.key_press(key));
        self.settle();
    }

    /// With time between them for a dialog to open.
    pub fn press_each(&mut self, keys: &[Key]) {
        keys.iter().for_each(|&key| self.press(&[key]));
    }

    /// Into whatever has the focus.
    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
    }

    pub fn replace(&mut self, name: &str, text: &str) {
        self.harness.get_by_label(name).focus();
        self.harness.run_steps(2);
        self.press_with(Modifiers::COMMAND, Key::A);
        self.write(text);
    }

    pub fn click_with(&mut self, modifiers: Modifiers, start_of_name: &str) {
        self.harness.get_by_label_contains(start_of_name).click_modifiers(modifiers);
        self.settle();
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    pub fn click(&mut self, name: &str) {
        self.harness.get_by_label(name).click();
        self.settle();
    }

    /// Runs a command as its menu would, or applies any other action.
    pub fn run(&mut self, action: impl Into<Action>) {
        self.harness.state_mut().apply(action.into());
        self.settle();
    }

    /// The point in a lane at a time, and at a share of its height from the top.
    pub fn point_in(&self, lane: &str, secs: f64, share: f32) -> Pos2 {
        let view = self.screen().viewport().span();
        self.rect(egui::Role::Image, lane)
            .lerp_inside(vec2(((secs - view.start_secs) / view.length_secs()) as f32, share))
    }

    /// Drags with any button and modifiers. With `from` the same as `to`, it is a click.
    pub fn drag_with(&mut self, button: PointerButton, modifiers: Modifiers, from: Pos2, to: Pos2) {
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.harness.hover_at(from);
        self.harness.event(Event::PointerButton { pos: from, button, pressed: true, modifiers });
        (1..=10u8).for_each(|step| self.harness.hover_at(from.lerp(to, f32::from(step) / 10.0)));
        self.harness.event(Event::PointerButton { pos: to, button, pressed: false, modifiers });
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    pub fn right_click(&mut self, at: Pos2) {
        self.drag_with(PointerButton::Secondary, Modifiers::NONE, at, at);
    }

    /// Clicks the entry of an open menu that has this label, and after it perhaps a shortcut.
    pub fn choose(&mut self, label: &str) {
        let is_it = |name: &str| name.strip_prefix(label).is_some_and(|rest| rest.trim().split(' ').count() == 1);
        self.harness
            .get_all_by(|node| node.role() == egui::Role::Button && node.label().is_some_and(|name| is_it(&name)))
            .last()
            .unwrap()
            .click();
        self.settle();
    }

    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// The texts that the last frame painted visibly.
    pub fn painted_texts(&self) -> Vec<&TextShape> {
        let shapes = self.harness.output().shapes.iter().flat_map(|clipped| match &clipped.shape {
            Shape::Vec(shapes) => shapes.as_slice(),
            shape => std::slice::from_ref(shape),
        });
        let texts = shapes.filter_map(|shape| if let Shape::Text(text) = shape { Some(text) } else { None });
        texts.filter(|text| text.override_text_color != Some(Color32::TRANSPARENT)).collect()
    }

    pub fn rect(&self, role: egui::Role, name: &str) -> Rect {
        self.harness.get_by_role_and_label(role, name).rect()
    }

    /// Calls `on_the_way` one frame after each step of the drag.
    pub fn drag(&mut self, from: Pos2, to: Pos2, mut on_the_way: impl FnMut(&Self)) {
        self.harness.hover_at(from);
        self.harness.drag_at(from);
        for step in 1..=10u8 {
            self.harness.hover_at(from.lerp(to, f32::from(step) / 10.0));
            self.harness.step();
            on_the_way(self);
        }
        self.harness.drop_at(to);
        self.settle();
    }

    pub fn drag_slider_to_its_end(&mut self, name: &str, on_the_way: impl FnMut(&Self)) {
        let rail = self.rect(egui::Role::Slider, name);
        self.drag(rail.center(), rail.right_center(), on_the_way);
    }

    pub fn wheel(&mut self, at: Pos2, points: f32, modifiers: Modifiers) {
        self.harness.hover_at(at);
        self.harness.event_modifiers(
            Event::MouseWheel {
                unit: MouseWheelUnit::Point,
                delta: vec2(0.0, points),
                phase: TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
                modifiers,
            },
            modifiers,
        );
        self.harness.run_steps(40);
        self.settle();
    }

    pub fn type_path(&mut self, path: &Path) {
        self.harness.get_by_label("Path").type_text(&format!(" \"{}\" ", path.display()));
        self.press(&[Key::Enter]);
    }

    /// Replaces what a field holds.
    pub fn enter(&mut self, name: &str, text: &str) {
        self.harness.get_by_label(name).focus();
        self.harness.run_steps(2);
        self.harness.get_by_label(name).type_text(text);
        self.press(&[Key::Enter]);
    }

    pub fn starts(&self) -> Vec<f64> {
        self.screen().segments().iter().map(|segment| segment.span.start_secs.round()).collect()
    }

    pub fn labels(&self) -> Vec<String> {
        self.screen().segments().iter().map(|segment| segment.annotation().label.clone()).collect()
    }

    pub fn verdicts(&self) -> Vec<Option<Verdict>> {
        self.screen().segments().iter().map(|segment| segment.verdict).collect()
    }

    /// The left channel, until so many seconds of it have sounded.
    pub fn listen_for(&mut self, secs: f64) -> Vec<f32> {
        let mut heard = Vec::new();
        self.until(|window| {
            heard.extend(window.speaker.listen().into_iter().filter(|&sample| sample != 0.0));
            heard.len() as f64 >= secs * 48_000.0
        });
        heard
    }

    /// The left channel, until playing ends by itself.
    pub fn listen_to_the_end(&mut self) -> Vec<f32> {
        let mut heard = Vec::new();
        self.until(|window| {
            heard.extend((0..5).flat_map(|_| window.speaker.listen()));
            window.player().playhead_secs().is_none()
        });
        heard
    }
}
