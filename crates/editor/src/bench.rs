//! Times the real app without a screen, for benches/speed. Frames include tessellation but no GPU.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;
use earmark_core::base::{Cache, Region, Span, frame_priority, parallel};
use earmark_core::detect::preset_store::PresetStore;
use earmark_core::detect::{Detector, DetectorParams, Rule};
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::{Field, Query, RowSettings};
use earmark_core::reports::activity::Rows;
use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Pos2, RawInput, Rect, TouchPhase, pos2, vec2};

use super::action::{Action, CatalogueAction, MainPage, SelectMode};
use super::app::{App, Document, Picked, Services};
use super::commands::Command;
use super::preferences::{Preferences, SidebarPage};
use super::session::Screen;
use super::spectrograms::Slot;
use crate::playback::{Device, Mixer, Outputs, Stream};

const FRAME: Duration = Duration::from_micros(16_667);
const DEVICE_PERIOD: Duration = Duration::from_millis(16);

/// A device that asks for sound in real time, and says when a silence ends.
struct Listener(mpsc::Sender<Instant>);

impl Outputs for Listener {
    fn devices(&self) -> Vec<Device> {
        Vec::new()
    }

    fn open(
        &self,
        _: Option<&str>,
        new_mixer: &mut dyn FnMut(u32) -> Mixer,
        report_loss: Sender<String>,
    ) -> Result<Stream, String> {
        let mut mixer = new_mixer(48_000);
        let heard = self.0.clone();
        let mut was_silent = true;
        let (keep_alive, closed) = mpsc::channel::<()>();
        parallel::spawn("listener", move || {
            while closed.recv_timeout(DEVICE_PERIOD) == Err(mpsc::RecvTimeoutError::Timeout) {
                let mut buffer = [0.0; 2 * 768];
                mixer.fill(&mut buffer, 2, 0.0, |sample| sample);
                let is_silent = buffer.iter().all(|&sample| sample == 0.0);
                if std::mem::replace(&mut was_silent, is_silent) && !is_silent && heard.send(Instant::now()).is_err() {
                    return;
                }
            }
        });
        Ok(Stream { rate_hz: 48_000, _keep_alive: Box::new((keep_alive, report_loss)) })
    }
}

pub(super) fn press(key: Key) -> Vec<Event> {
    let event = |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE };
    vec![event(true), event(false)]
}

fn has_settled_search(_: &Document, screen: &Screen) -> bool {
    screen.search.is_some_and(|search| !search.is_busy()) && screen.review.list().is_settled()
}

/// A window of 1,440 by 900 points on one recording.
pub struct Window {
    ctx: egui::Context,
    app: App,
    heard: Receiver<Instant>,
    opened: Instant,
}

impl Window {
    /// Starts the clock that the other times count from.
    pub fn open(path: &Path, cache_folder: PathBuf) -> Self {
        let opened = Instant::now();
        let ctx = egui::Context::default();
        let (listener, heard) = mpsc::channel();
        let services = Services {
            catalogue: Catalogue::in_folder(&cache_folder),
            cache: Cache::new(cache_folder, 4_000_000_000),
            outputs: Arc::new(Listener(listener)),
            pick: |_| Picked::NoDialog,
            open_file: |_| Ok(()),
            show_in_folder: |_| Ok(()),
            copy_files: |_| Ok(()),
            preferences_path: None,
            presets: PresetStore::new(PathBuf::new()),
            models: Default::default(),
            data_folder: PathBuf::new(),
            export_folder: PathBuf::new(),
            files_to_open: crossbeam_channel::never(),
            takes_dropped_files: true,
        };
        Self { app: App::new(&ctx, services, Preferences::default(), vec![path.to_owned()]), ctx, heard, opened }
    }

    /// Runs a frame, waits out the rest of its sixtieth of a second, and says how long the work took.
    pub(super) fn frame(&mut self, action: Option<Action>, events: Vec<Event>) -> Duration {
        let start = Instant::now();
        if let Some(action) = action {
            // In the window, an action is applied within a frame.
            let _frame = frame_priority::Frame::begin();
            self.app.apply(action);
        }
        self.run_frame(events);
        let work = start.elapsed();
        std::thread::sleep(FRAME.saturating_sub(work));
        work
    }

    fn run_frame(&mut self, events: Vec<Event>) {
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1440.0, 900.0)));
        let time = Some(self.opened.elapsed().as_secs_f64());
        let mut output =
            self.ctx.run_ui(RawInput { screen_rect, time, events, ..RawInput::default() }, |ui| self.app.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
    }

    /// Runs frames until `is_done`, and gives the time since opening.
    pub(super) fn until(&mut self, is_done: impl Fn(&Document, &Screen) -> bool) -> Duration {
        while !self.app.workspace().document().is_some_and(|document| is_done(document, &self.screen())) {
            let workspace = self.app.workspace();
            assert!(
                workspace.document().is_some() || workspace.opening_share_done().is_some(),
                "the recording did not open"
            );
            self.frame(None, Vec::new());
        }
        self.opened.elapsed()
    }

    fn screen(&self) -> Screen<'_> {
        self.app.workspace().document().expect("the recording is open").screen(self.app.shell())
    }

    fn document_mut(&mut self) -> &mut Document {
        self.app.document_mut().expect("the recording is open")
    }

    /// Makes a segment the current one, without playing it.
    pub fn select(&mut self, index: usize) {
        self.document_mut().review_mut().select(Some(index), SelectMode::Only);
    }

    /// The time from opening to the first picture.
    pub fn first_picture(&mut self) -> Duration {
        self.until(|_, screen| screen.spectrograms.pictures().shown(Slot::Main).is_some())
    }

    /// The time from opening until every segment is listed and the picture is final.
    pub fn complete(&mut self) -> Duration {
        self.until(|document, screen| {
            screen.detector.share_done().is_none()
                && !document.session().is_cutting()
                && screen.spectrograms.pictures().is_settled()
        })
    }

    /// Frames of a drag over the whole of each slider, for each of `detectors`, and the most segments seen.
    pub fn slider_steps(&mut self, detectors: &[&str]) -> (Vec<Duration>, usize) {
        let mut frames = Vec::new();
        let mut most_segments = 0;
        for detector in detectors.iter().copied().filter_map(Detector::named) {
            self.frame(
                Some(Action::SetParams(DetectorParams::default().with_detector(detector, Rule::default()))),
                Vec::new(),
            );
            self.complete();
            let sweep = |low: f64, high: f64| (0..=60).map(move |step| low * (high / low).powf(f64::from(step) / 60.0));
            let threshold = detector.threshold(Rule::default());
            let thresholds = sweep(*threshold.range.start(), *threshold.range.end()).chain([threshold.default]);
            for action in
                thresholds.map(Action::SetThreshold).chain(sweep(0.02, 60.0).chain([1.0]).map(Action::SetKernel))
            {
                frames.push(self.frame(Some(action), Vec::new()));
                most_segments = most_segments.max(self.screen().segments().len());
            }
        }
        (frames, most_segments)
    }

    /// From a step of the threshold until a frame has shown its segments.
    pub fn slider_delays(&mut self) -> Vec<Duration> {
        let default = self.screen().detector.settings().params.threshold;
        let delay = |step: i32| {
            let start = Instant::now();
            self.app.apply(Action::SetThreshold(default * 0.95f64.powi(step)));
            let mut work = self.frame(None, Vec::new());
            while self.document_mut().session().is_cutting() {
                work = self.frame(None, Vec::new());
            }
            // The wait for the frame after the last is not part of it.
            start.elapsed() - FRAME.saturating_sub(work)
        };
        (1..=60).map(delay).collect()
    }

    /// Keeps `examples`, each a span and a band, and searches. Gives the times until the first finds and the last are
    /// listed, and how many there are.
    pub fn find(&mut self, examples: &[[[f64; 2]; 2]]) -> ([Duration; 2], usize) {
        self.complete();
        for &[[start_secs, end_secs], band_hz] in examples {
            let region = Region { span: Span::new(start_secs, end_secs), band_hz: band_hz.map(|hz| Some(hz as f32)) };
            self.frame(Some(Action::SelectTime(region)), press(Key::K));
        }
        let start = self.complete();
        self.frame(None, press(Key::Q));
        let first =
            self.until(|_, screen| screen.review.layer().holds_finds() && screen.segments().len() > examples.len());
        let last = self.until(has_settled_search);
        ([first - start, last - start], self.screen().segments().len() - examples.len())
    }

    /// From each of some verdicts on finds until the list is in the order that it leads to.
    pub fn verdicts_to_order(&mut self) -> Vec<Duration> {
        self.frame(None, press(Key::ArrowDown));
        let delay = |number: u8| {
            let start = Instant::now();
            self.frame(None, press(if number % 5 == 4 { Key::X } else { Key::K }));
            self.until(has_settled_search);
            start.elapsed()
        };
        (0..60).map(delay).collect()
    }

    /// Frames of a drag over each slider of an imported layer.
    pub fn row_slider_steps(&mut self) -> Vec<Duration> {
        self.frame(Some(Action::SetQuery(Query::default())), Vec::new());
        let thresholds =
            (0..60u8).map(|step| RowSettings { threshold: Some(f32::from(step) / 60.0), ..RowSettings::default() });
        let kernels =
            (0..60u8).rev().map(|step| RowSettings { kernel_secs: f64::from(step) / 30.0, ..RowSettings::default() });
        thresholds.chain(kernels).map(|rows| self.frame(Some(Action::SetRowSettings(rows)), Vec::new())).collect()
    }

    /// From each of some verdicts on one label's rows until its curve is drawn anew: with the thresholds off, and on.
    pub fn verdicts_to_curve(&mut self) -> [Vec<Duration>; 2] {
        let is_settled = |_: &Document, screen: &Screen| {
            screen.review.validation().is_some() && !screen.review.is_validating() && screen.review.list().is_settled()
        };
        self.frame(Some(Action::ShowSidebar(Some(SidebarPage::Labels))), Vec::new());
        self.frame(Some(Command::NextLabel.into()), Vec::new());
        [None, Some(0.9)].map(|precision| {
            self.frame(Some(Action::SetRowSettings(RowSettings { precision, ..RowSettings::default() })), Vec::new());
            let delay = |_| {
                self.until(is_settled);
                self.frame(Some(Command::NextUnreviewed.into()), Vec::new());
                let start = Instant::now();
                let mut work = self.frame(None, press(Key::K));
                while !self.screen().review.has_current_curves() {
                    work = self.frame(None, Vec::new());
                }
                start.elapsed() - FRAME.saturating_sub(work)
            };
            (0..30).map(delay).collect()
        })
    }

    /// From asking for the activity of all rows, day by day, until it has been drawn, and then its frames.
    pub fn season(&mut self) -> (Duration, Vec<Duration>) {
        self.frame(Some(Action::SetRowSettings(RowSettings::default())), Vec::new());
        self.frame(Some(Action::SetQuery(Query::default())), Vec::new());
        self.frame(Some(Action::SetActivityRows(Rows::Days(None))), Vec::new());
        let start = self.opened.elapsed();
        self.frame(Some(Action::ShowPage(MainPage::Activity)), Vec::new());
        self.until(|_, screen| screen.review.activity().picture().is_some_and(|picture| picture.grid.has_sun()));
        self.frame(None, Vec::new());
        (self.opened.elapsed() - start, (0..60).map(|_| self.frame(None, Vec::new())).collect())
    }

    /// Frames of a zoom from the whole recording to a few milliseconds and back, at three places.
    pub fn zoom_frames(&mut self) -> Vec<Duration> {
        let mut frames = Vec::new();
        for share in [0.13, 0.5, 0.91] {
            let secs = share * self.screen().recording().duration_secs();
            for factor in [1.1; 180].into_iter().chain([1.0 / 1.1; 180]) {
                frames.push(
                    self.frame(Some(Action::ShowSpan(self.screen().viewport().zoomed(factor, secs))), Vec::new()),
                );
            }
        }
        frames
    }

    /// From Down to the device being handed sound, at places all over the recording.
    pub fn key_to_sound(&mut self) -> Vec<Duration> {
        let delay = |place: usize| {
            self.select(place * 37 % 20 * self.screen().segments().len() / 20);
            let start = Instant::now();
            self.frame(None, press(Key::ArrowDown));
            let delay = self.heard.recv().expect("the listener runs").duration_since(start);
            self.frame(None, press(Key::Space));
            std::thread::sleep(5 * DEVICE_PERIOD);
            delay
        };
        (0..20).map(delay).collect()
    }

    /// The time from asking for a label file until its rows are listed.
    pub fn import(&mut self, labels: &Path) -> Duration {
        let start = self.complete();
        self.frame(Some(Action::ImportLabels(vec![labels.to_owned()])), Vec::new());
        self.until(|_, screen| screen.review.layer().is_imported()) - start
    }

    /// Frames of scrolling through the list or the sheet, then of each order and filter with verdicts given in it.
    pub fn review_frames(&mut self, in_sheet: bool) -> Vec<Duration> {
        self.document_mut().timeline_mut().show_page(if in_sheet { MainPage::Sheet } else { MainPage::Timeline });
        let wheel = || {
            let unit = MouseWheelUnit::Point;
            let phase = TouchPhase::Move;
            let source = MouseWheelSource::Unknown;
            let turn = Event::MouseWheel { unit, delta: vec2(0.0, -400.0), phase, source, modifiers: Modifiers::NONE };
            vec![Event::PointerMoved(pos2(if in_sheet { 600.0 } else { 1300.0 }, 600.0)), turn]
        };
        let mut frames: Vec<_> = (0..200).map(|_| self.frame(None, wheel())).collect();
        for (sort, filter) in [
            (Field::Time, ""),
            (Field::Strength, ""),
            (Field::Label, "unreviewed"),
            (Field::Length, "owl, confidence > 0.5"),
        ] {
            frames.push(self.frame(
                Some(Action::SetQuery(Query { sort, descending: false, filter: filter.to_owned() })),
                press(Key::Home),
            ));
            for frame in 0..120 {
                frames.push(self.frame(None, if frame % 12 == 0 { press(Key::K) } else { Vec::new() }));
            }
        }
        frames
    }

    /// From a verdict to its being on disk, when a write of the one before has only just begun.
    pub fn verdict_to_disk(&mut self) -> Duration {
        let wait = |window: &mut Self| {
            while window.app.has_unsaved_work() {
                window.frame(None, Vec::new());
            }
        };
        wait(self);
        std::thread::sleep(Duration::from_secs(1));
        self.frame(None, press(Key::X));
        let start = Instant::now();
        self.frame(None, press(Key::X));
        wait(self);
        start.elapsed()
    }

    /// The time from opening until the recording is open, with its marks.
    pub fn opened(&mut self) -> Duration {
        while self.app.workspace().document().is_none() {
            // Waiting out whole frames would round the time to those.
            self.run_frame(Vec::new());
            std::thread::sleep(Duration::from_millis(1));
        }
        self.opened.elapsed()
    }

    /// From typing `filter` into the catalogue's search until a frame has its results, and how many those are.
    pub fn search_catalogue(&mut self, filter: &str) -> (Duration, usize) {
        let start = Instant::now();
        let mut work = self.frame(Some(CatalogueAction::Search(filter.to_owned()).into()), Vec::new());
        while self.app.shell().catalogue.is_busy() {
            work = self.frame(None, Vec::new());
        }
        let count = self.app.shell().catalogue.page().map_or(0, |page| page.found().len());
        (start.elapsed() - FRAME.saturating_sub(work), count)
    }

    /// How many of 120 frames, once all is quiet, asked for another.
    pub fn idle_repaints(&mut self) -> usize {
        self.complete();
        self.until(|document, _| !document.view().is_busy());
        // The view would otherwise be saved some seconds from now, which is one repaint to come.
        self.document_mut().autosave_mut().hurry();
        let mut asks_again = || {
            self.frame(None, Vec::new());
            self.ctx.has_requested_repaint()
        };
        (0..180).map(|_| asks_again()).skip(60).filter(|&asks| asks).count()
    }
}
