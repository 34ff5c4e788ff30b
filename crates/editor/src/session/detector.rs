//! The detector's state: its settings and preset, and the curve that a worker keeps in step with them.

use std::sync::Arc;
use std::time::{Duration, Instant};

use earmark_core::analysis::{Analysis, AnalysisSettings};
use earmark_core::base::{Progress, Result, Span};
use earmark_core::detect::{self, AutoChoice, Curve, CurveChunk, CurveParams, PRESETS, Preset};
use earmark_core::project::{DetectionSettings, ProjectSettings};

use crate::tasks::{Derived, Job, Worker};

/// How much of a frame may go to taking in the curve.
const INTAKE_PER_FRAME: Duration = Duration::from_millis(6);

/// The curve arrives in messages, so the job's own result is empty.
type CurveJob = Derived<(AnalysisSettings, CurveParams), (), CurveMessage>;

enum CurveMessage {
    /// An empty curve and what it is for. It comes with its first chunk, so that the old curve shows until then.
    Start(Arc<Analysis>, Arc<Curve>, Box<DetectionSettings>),
    Chunk(CurveChunk),
}

pub struct DetectorState {
    analysis: Arc<Analysis>,
    settings: DetectionSettings,
    shown: DetectionSettings,
    curve: Arc<Curve>,
    curve_count: u64,
    curve_job: CurveJob,
    preset: Preset,
    saved_presets: Vec<Preset>,
    choosing_preset: Option<Job<AutoChoice>>,
    is_overlap_check_due: bool,
    checking_overlaps: Option<Job<AutoChoice>>,
    auto_choice: Option<AutoChoice>,
}

impl DetectorState {
    pub(super) fn new(ctx: &egui::Context, analysis: Arc<Analysis>, saved: &ProjectSettings) -> Self {
        let settings = saved.detection.clone();
        // The preset is found by its name once the user's presets have been listed.
        let preset = match saved.preset.clone() {
            name if name.is_empty() => PRESETS[0].clone(),
            name => Preset { name, params: settings.params.clone(), ..PRESETS[0].clone() },
        };
        let mut state = Self {
            curve: Arc::new(Curve::for_recording(&analysis, &settings.curve_inputs().1)),
            curve_count: 0,
            curve_job: Derived::new("analysis"),
            analysis,
            shown: settings.clone(),
            settings,
            preset,
            saved_presets: Vec::new(),
            choosing_preset: None,
            is_overlap_check_due: false,
            checking_overlaps: None,
            auto_choice: None,
        };
        state.update(ctx);
        state
    }

    /// The analysis that the curve on show was made from.
    pub fn analysis(&self) -> &Arc<Analysis> {
        &self.analysis
    }

    /// What the user has asked for. The curve may not have caught up with it.
    pub fn settings(&self) -> &DetectionSettings {
        &self.settings
    }

    /// The settings of the curve and the segments that are on show.
    pub fn shown(&self) -> &DetectionSettings {
        &self.shown
    }

    pub fn curve(&self) -> &Arc<Curve> {
        &self.curve
    }

    /// Rises with each new curve, so that what was made from an older one can be told apart.
    pub fn curve_count(&self) -> u64 {
        self.curve_count
    }

    /// How far the running analysis has got, from 0 to 1. `None` unless one is running or due.
    pub fn share_done(&self) -> Option<f32> {
        let is_due = || !self.curve_job.is_asked_for(&self.settings.curve_inputs());
        self.curve_job.share_done().or_else(|| is_due().then_some(0.0))
    }

    /// The share of the recording that the curve on show covers.
    pub fn share_analysed(&self) -> f32 {
        self.curve.columns() as f32 / self.analysis.columns() as f32
    }

    /// Whether the whole curve for the present settings is there.
    pub fn is_complete(&self) -> bool {
        self.share_done().is_none() && self.curve.columns() == self.analysis.columns()
    }

    /// Stops the analysis. Settings that no curve has come for are taken back.
    pub fn stop(&mut self) {
        self.settings = self.shown.clone();
        self.curve_job.stop_at(self.settings.curve_inputs());
    }

    pub fn resume(&mut self, ctx: &egui::Context) {
        self.curve_job.resume();
        self.update(ctx);
    }

    pub(super) fn set_settings(&mut self, settings: DetectionSettings) -> Result<()> {
        if settings.curve_inputs().0 != self.settings.curve_inputs().0 {
            settings.params.check_against(&self.analysis.recording)?;
        }
        self.settings = settings;
        self.show_what_the_curve_allows();
        Ok(())
    }

    /// The threshold stays live on an outdated curve, as long as it means the same there.
    fn show_what_the_curve_allows(&mut self) {
        let wanted = &self.settings.params;
        if self.settings.curve_inputs() == self.shown.curve_inputs() {
            self.shown = self.settings.clone();
        } else if wanted.detector == self.shown.params.detector && wanted.rule == self.shown.params.rule {
            self.shown.params.threshold = wanted.threshold;
        }
    }

    /// Starts the analysis again if the settings ask for another curve.
    pub(super) fn update(&mut self, ctx: &egui::Context) {
        self.curve_job.update(ctx, self.settings.curve_inputs(), || {
            let analysis = Arc::clone(&self.analysis);
            let settings = self.settings.clone();
            move |worker: &Worker<CurveMessage>| send_curve(analysis, settings, worker)
        });
    }

    /// Takes in the chunks that have arrived. Gives true if there were any.
    pub(super) fn receive_curve(&mut self, ctx: &egui::Context) -> bool {
        let start = Instant::now();
        let mut has_changed = false;
        while let Some(message) = self.curve_job.next_message() {
            has_changed = true;
            match message {
                CurveMessage::Start(analysis, curve, settings) => {
                    self.analysis = analysis;
                    self.curve = curve;
                    self.curve_count += 1;
                    self.shown = *settings;
                    // The finished curve is gone, so going back to its settings must make it again.
                    self.curve_job.take_result();
                }
                CurveMessage::Chunk(chunk) => Arc::make_mut(&mut self.curve).push(&chunk),
            }
            if start.elapsed() > INTAKE_PER_FRAME {
                ctx.request_repaint();
                break;
            }
        }
        if has_changed {
            self.show_what_the_curve_allows();
        }
        has_changed
    }

    /// The preset that the settings started from.
    pub fn preset(&self) -> &Preset {
        &self.preset
    }

    pub(super) fn set_preset(&mut self, preset: Preset) {
        self.preset = preset;
        self.auto_choice = None;
        self.choosing_preset = None;
        self.checking_overlaps = None;
    }

    /// The presets that the user has saved.
    pub fn saved_presets(&self) -> &[Preset] {
        &self.saved_presets
    }

    /// Takes a new list of the user's presets. `chosen` names one to count as the present preset from now on.
    pub fn set_saved_presets(&mut self, presets: Vec<Preset>, chosen: Option<&str>) {
        self.saved_presets = presets;
        // The present preset may just have been saved, replaced or deleted.
        self.preset = self.preset_called(chosen.unwrap_or(&self.preset.name));
    }

    /// The built-in or saved preset with this name, or else the first.
    pub(super) fn preset_called(&self, name: &str) -> Preset {
        PRESETS.iter().chain(&self.saved_presets).find(|preset| preset.is_called(name)).unwrap_or(&PRESETS[0]).clone()
    }

    /// What `auto` chose, until the user takes another preset.
    pub fn auto_choice(&self) -> Option<&AutoChoice> {
        self.auto_choice.as_ref()
    }

    /// Shows `choice` at once. Whether `chorus` should be offered with it is checked afterwards.
    pub(super) fn set_auto_choice(&mut self, choice: AutoChoice) {
        self.auto_choice = Some(choice);
        self.is_overlap_check_due = true;
    }

    /// Runs one of `auto`'s steps on a worker, with the present channels and times left out.
    fn spawn_trial(
        &self,
        name: &'static str,
        ctx: &egui::Context,
        step: impl FnOnce(&Analysis, &[Span], &Progress) -> Result<AutoChoice> + Send + 'static,
    ) -> Job<AutoChoice> {
        let analysis = Arc::clone(&self.analysis);
        let settings = self.settings.clone();
        Job::spawn(name, ctx, move |worker| {
            step(&analysis.uncached(settings.curve_inputs().0), &settings.left_out, worker.progress())
        })
    }

    /// Starts the check for overlaps if it is due, and takes in its result. It waits for the start of the curve, since
    /// until then the cores are busy with the first picture.
    pub(super) fn update_overlap_check(&mut self, ctx: &egui::Context) {
        if self.curve.columns() > 0
            && std::mem::take(&mut self.is_overlap_check_due)
            && let Some(choice) = self.auto_choice.clone()
        {
            let check =
                |analysis: &_, left_out: &_, progress: &_| choice.checked_for_overlaps(analysis, left_out, progress);
            self.checking_overlaps = Some(self.spawn_trial("overlaps", ctx, check));
        }
        if let Some(choice) = Job::take_finished(&mut self.checking_overlaps) {
            self.auto_choice = Some(choice);
        }
    }

    #[cfg(test)]
    pub fn is_checking_overlaps(&self) -> bool {
        self.checking_overlaps.is_some()
    }

    pub fn start_choosing_preset(&mut self, ctx: &egui::Context) {
        self.choosing_preset = Some(self.spawn_trial("auto preset", ctx, detect::choose_preset));
    }

    pub fn is_choosing_preset(&self) -> bool {
        self.choosing_preset.is_some()
    }

    pub(super) fn take_finished_auto_choice(&mut self) -> Option<AutoChoice> {
        Job::take_finished(&mut self.choosing_preset)
    }
}

/// Analyses the recording of `present` with `settings`, and sends the curve a chunk at a time.
fn send_curve(present: Arc<Analysis>, settings: DetectionSettings, worker: &Worker<CurveMessage>) -> Result<()> {
    let (analysis_settings, params) = settings.curve_inputs();
    // Opening the cache is file access, so even this is done on the worker.
    let analysis = if present.settings == analysis_settings {
        present
    } else {
        Arc::new(present.with_settings(analysis_settings))
    };
    let curve = Arc::new(Curve::for_recording(&analysis, &params));
    let mut start = Some(CurveMessage::Start(Arc::clone(&analysis), curve, Box::new(settings)));
    let send =
        |chunk| start.take().into_iter().chain([CurveMessage::Chunk(chunk)]).for_each(|message| worker.send(message));
    worker.report(detect::trace(&analysis, &params, worker.progress(), send)?);
    Ok(())
}
