//! The open recording: what all views share of it, and how it is opened, edited and saved.

mod autosave;
mod detector;
mod editing;
mod measuring;
pub mod opening;
mod peaks;
mod proposals;
mod screen;
mod search;

use std::sync::Arc;

pub use autosave::{Autosave, Snapshot};
pub use detector::DetectorState;
use earmark_core::analysis::{Analysis, CHUNK_COLUMNS};
use earmark_core::base::Result;
use earmark_core::detect::{AutoChoice, Cut, Detection, Preset, Tempo};
use earmark_core::models::Models;
use earmark_core::picture::Scale;
use earmark_core::project::{DetectionSettings, LabelKeys, MarkedSegments, Project, ProjectSettings};
use earmark_core::recording::Recording;
use earmark_core::workflow::LikeOne;
pub use editing::{Refusal, SegmentEditor};
use measuring::Measuring;
use peaks::Peaks;
pub use proposals::Proposals;
pub use screen::{Playback, Screen};
pub use search::{MAX_CANDIDATES, Search, has_kept};

use super::preferences::SpectrogramStyle;
use super::review::{Detected, Review};
use super::spectrograms::Spectrograms;
use super::tasks::{Derived, Report, Worker, report};
use super::timeline::Timeline;

/// The number of a curve, and how to cut it.
type CutInput = (u64, Cut);

pub struct Session {
    detector: DetectorState,
    spectrograms: Spectrograms,
    timeline: Timeline,
    /// The detector's segments and the imported ones.
    review: Review,
    /// The last search by example. It outlasts a look at another layer.
    search: Option<Search>,
    models: Models,
    proposals: Proposals,
    peaks: Peaks,
    measuring: Measuring,
    tempo: Option<Tempo>,
    cut_count: u64,
    cutter: Derived<CutInput, Vec<Detection>>,
    /// What the cutter is to work on. `None` while the detections are up to date.
    wanted_cut: Option<CutInput>,
    pub label_keys: LabelKeys,
}

impl Session {
    /// Starts the analysis. `analysis` has the settings that `project` asks for.
    pub fn new(ctx: &egui::Context, analysis: Arc<Analysis>, project: &Project, scale: Scale, models: &Models) -> Self {
        let mut review = Review::new(ctx, &Detected, MarkedSegments::of_project(&analysis.recording, project));
        review.show_layer(project.view.layer);
        Self {
            spectrograms: Spectrograms::new(ctx, &analysis, scale, &project.view),
            timeline: Timeline::restored(&analysis.recording, &project.view),
            detector: DetectorState::new(ctx, analysis, &project.settings),
            measuring: Measuring::new(&mut review, None),
            review,
            search: None,
            models: models.clone(),
            proposals: Proposals::new(ctx, models),
            peaks: Peaks::default(),
            tempo: None,
            cut_count: 0,
            cutter: Derived::new("cut"),
            wanted_cut: None,
            label_keys: project.settings.label_keys.clone(),
        }
    }

    /// Writes its part of the project, and replaces the project's layers with its own.
    pub fn save(&self, project: &mut Project) {
        project.settings.preset = self.detector.preset().name.clone();
        project.settings.detection = self.detector.settings().clone();
        project.settings.label_keys = self.label_keys.clone();
        project.settings.overrides = self.recording().overrides().clone();
        project.settings.rows = self.review.marked().all_row_settings().clone();
        project.layers = self.review.marked().layers().to_vec();
        project.view.layer = self.review.marked().layer_index();
        project.view.query = self.review.list().query().clone();
        self.timeline.save(&mut project.view);
        self.spectrograms.save(&mut project.view);
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.detector.analysis().recording
    }

    pub fn detector(&self) -> &DetectorState {
        &self.detector
    }

    pub fn detector_mut(&mut self) -> &mut DetectorState {
        &mut self.detector
    }

    pub fn spectrograms_mut(&mut self) -> &mut Spectrograms {
        &mut self.spectrograms
    }

    pub fn timeline_mut(&mut self) -> &mut Timeline {
        &mut self.timeline
    }

    /// The review of the detector's segments and the imported ones.
    pub fn review(&self) -> &Review {
        &self.review
    }

    pub fn review_mut(&mut self) -> &mut Review {
        &mut self.review
    }

    /// The search of the layer on show, if that learns from its verdicts.
    pub fn search(&self) -> Option<&Search> {
        self.search.as_ref().filter(|search| search.is_for(self.review.layer()) && self.review.learns_from_verdicts())
    }

    /// How far a running search has got, whichever layer it is for.
    pub fn search_share_done(&self) -> Option<f32> {
        self.search.as_ref()?.share_done()
    }

    pub fn stop_search(&mut self) {
        if let Some(search) = &mut self.search {
            search.stop();
        }
    }

    /// Drops the last search, so that the layer on show is searched afresh if it learns from its verdicts.
    pub fn forget_search(&mut self) {
        self.search = None;
        self.review.forget_search();
    }

    /// Keeps the search in step with the layer on show and its verdicts. Call it once a frame, and after every action.
    pub fn update_search(&mut self, ctx: &egui::Context) {
        let layers = self.review.marked().layers();
        self.search.take_if(|search| !layers.iter().any(|layer| search.is_for(layer)));
        if self.review.learns_from_verdicts()
            && self.search().is_none_or(Search::is_ready_for_first_try)
            && !self.waits_for_segments()
        {
            self.search = Some(Search::start(ctx, &self.review, &self.detector, &self.models));
        }
        if let Some(search) = &mut self.search {
            search.update(ctx, &mut self.review);
        }
    }

    /// Whether the search on show is from one example, and so must wait for the detector's segments.
    fn waits_for_segments(&self) -> bool {
        let layer = self.review.layer();
        (self.detector.share_done().is_some() || self.is_cutting())
            && layer.holds_finds()
            && LikeOne::only_kept(&layer.examples()).is_some()
    }

    /// Works out the labels, the levels and the measurements that drawing has asked for. Call it once a frame, after drawing.
    pub fn answer_drawing(&mut self, ctx: &egui::Context) {
        self.peaks.update(ctx, &self.detector);
        self.proposals.update(&self.review, &self.detector);
        self.measuring.update(ctx, &mut self.review, &self.detector, self.timeline.time_selection());
    }

    pub fn measuring(&self) -> &Measuring {
        &self.measuring
    }

    pub fn measuring_mut(&mut self) -> &mut Measuring {
        &mut self.measuring
    }

    /// The tempo of the detections, if they are beats and have one.
    pub fn tempo(&self) -> Option<Tempo> {
        self.tempo
    }

    /// Rises whenever the curve has been cut again.
    pub fn cut_count(&self) -> u64 {
        self.cut_count
    }

    /// Whether the detections are still those of an earlier position of the sliders.
    pub fn is_cutting(&self) -> bool {
        self.wanted_cut.is_some()
    }

    /// What is on screen in a view that has no review or timeline of its own.
    pub fn screen(&self, style: SpectrogramStyle, playback: Playback) -> Screen<'_> {
        Screen {
            detector: &self.detector,
            spectrograms: &self.spectrograms,
            timeline: &self.timeline,
            review: &self.review,
            search: self.search(),
            models: &self.models,
            proposals: &self.proposals,
            peaks: &self.peaks,
            measuring: &self.measuring,
            has_segments: true,
            colours_by_label: false,
            usual_fade_secs: 0.0,
            style,
            playback,
        }
    }

    /// An editor for a view's own `review`, or with `None` for the detector's segments.
    pub fn editor<'a>(&'a mut self, review: Option<&'a mut Review>) -> SegmentEditor<'a> {
        SegmentEditor::new(review.unwrap_or(&mut self.review), &mut self.timeline, &self.detector)
    }

    /// The segments follow at once, or as soon as there is a curve for them. The marks and the viewport stay.
    ///
    /// Fails, and changes nothing, if this recording cannot be analysed so.
    pub fn set_detection(&mut self, settings: DetectionSettings) -> Result<()> {
        if settings != *self.detector.settings() {
            self.detector.set_settings(settings)?;
            self.recut();
        }
        Ok(())
    }

    /// Takes a preset's settings, and moves the frequency axis to its band if need be.
    pub fn use_preset(&mut self, preset: Preset) -> Result<()> {
        self.set_detection(DetectionSettings { params: preset.params.clone(), ..self.detector.settings().clone() })?;
        self.spectrograms.follow_band(self.detector.preset().params.band.low_hz, preset.params.band.low_hz);
        self.detector.set_preset(preset);
        Ok(())
    }

    /// Goes back to settings that it has had before.
    pub fn restore(&mut self, settings: &ProjectSettings) -> Result<()> {
        // With no `..`, a new setting must be restored here or left to a view. The document sees to the overrides.
        let ProjectSettings {
            preset,
            detection,
            label_keys,
            rows,
            overrides: _,
            sounds: _,
            bed: _,
            songs: _,
            takes: _,
            identify: _,
        } = settings;
        let old_low_hz = self.detector.preset().params.band.low_hz;
        self.label_keys = label_keys.clone();
        self.review.set_row_settings(rows.clone());
        self.set_detection(detection.clone())?;
        if *preset != self.detector.preset().name {
            self.detector.set_preset(self.detector.preset_called(preset));
            self.spectrograms.follow_band(old_low_hz, self.detector.preset().params.band.low_hz);
        }
        Ok(())
    }

    /// Takes the preset that `auto` chose, and keeps its reason on show.
    pub fn use_auto_choice(&mut self, ctx: &egui::Context, choice: AutoChoice) {
        match self.use_preset(choice.preset.clone()) {
            Ok(()) => self.detector.set_auto_choice(choice),
            Err(error) => report(ctx, Report::Failure(error)),
        }
    }

    /// Takes in what the workers have sent. With `holds_still` the segments stay as they are.
    pub fn update(&mut self, ctx: &egui::Context, holds_still: bool) {
        self.review.update();
        self.spectrograms.receive(ctx);
        if !holds_still {
            self.receive_curve(ctx);
        }
        self.detector.update(ctx);
        if let Some(choice) = self.detector.take_finished_auto_choice() {
            self.use_auto_choice(ctx, choice);
        }
        self.detector.update_overlap_check(ctx);
    }

    fn receive_curve(&mut self, ctx: &egui::Context) {
        let old_analysis = Arc::clone(self.detector.analysis());
        let has_grown = self.detector.receive_curve(ctx);
        if !self.detector.analysis().shares_picture_with(&old_analysis) {
            self.spectrograms.use_analysis(ctx, self.detector.analysis());
        }
        if has_grown {
            let chunks = self.detector.curve().columns().div_ceil(CHUNK_COLUMNS);
            self.spectrograms.pictures_mut().note_chunks_done(chunks);
            self.recut();
        }
    }

    /// Cuts the curve now, or has a long one cut on a worker.
    fn recut(&mut self) {
        let cut = self.detector.shown().params.cut();
        let curve = Arc::clone(self.detector.curve());
        // A curve that is still growing would have to be copied for each chunk while a worker holds it.
        if !curve.is_quick_to_cut() && self.detector.is_complete() {
            self.wanted_cut = Some((self.detector.curve_count(), cut));
        } else {
            self.wanted_cut = None;
            self.cutter.reset();
            self.take_detections(|detections| cut.refill(&curve, detections));
        }
    }

    /// Takes in the worker's last cut, which may be for an earlier position of the sliders, and starts the next.
    /// Call it once a frame, and after every action.
    pub fn update_cut(&mut self, ctx: &egui::Context) {
        let Some(wanted @ (_, cut)) = self.wanted_cut else { return };
        let curve = Arc::clone(self.detector.curve());
        self.cutter.update(ctx, wanted, || move |_: &Worker| Ok(cut.apply(&curve)));
        if let Some((input, detections)) = self.cutter.take_result() {
            self.wanted_cut.take_if(|wanted| *wanted == input);
            self.take_detections(|old| *old = detections);
        } else if self.cutter.halt().is_some() {
            // Keys wait for the cut, and must not wait for ever after a panic.
            self.wanted_cut = None;
        }
    }

    fn take_detections(&mut self, refill: impl FnOnce(&mut Vec<Detection>)) {
        self.review.refill_detections(refill);
        self.tempo = Tempo::of(&self.review.marked().automatic().detections, &self.detector.shown().params);
        self.cut_count += 1;
    }
}
