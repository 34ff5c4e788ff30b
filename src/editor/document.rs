//! An open recording: its curve, its segments and the view of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::action::Tool;
use super::identify::Identify;
use super::keeper::State;
use super::notice::Notices;
use super::preferences::SpectrogramStyle;
use super::review::Review;
use super::songs::Songs;
use super::sounds::Sounds;
use super::study::Study;
use super::takes::Takes;
use super::tracer::{CurveJob, Traced};
use super::viewport::Viewport;
use super::workers::{Pictures, Thumbnails};
use crate::analysis::{Analysis, PIECE_COLUMNS};
use crate::audio::Recording;
use crate::base::{Result, Span, text};
use crate::detect::{Curve, Detection, DetectorParams, PRESETS, Preset, Tempo};
use crate::picture::{FrequencyAxis, Scale};
use crate::project::{
    DetectionSettings, EditLocation, LabelKeys, Layer, LayerKind, Mode, Project, ProjectSettings, Segment, SegmentId,
    ViewState,
};
use crate::study::AutoChoice;

/// How much of a frame may go to taking in the curve.
const INTAKE_PER_FRAME: Duration = Duration::from_millis(6);

pub struct Document {
    pub analysis: Arc<Analysis>,
    /// What the user asks for, which the curve may not have caught up with, and what is on show.
    pub detection: DetectionSettings,
    pub shown: DetectionSettings,
    /// The one that the choices started from.
    pub preset: Preset,
    pub label_keys: LabelKeys,
    pub curve: Arc<Curve>,
    /// Rises with each new curve, so that what was made from an older one can be told.
    pub curve_number: u64,
    pub tracer: CurveJob,
    /// What the present view's sliders give, marks aside.
    pub detections: Vec<Detection>,
    pub rhythm: Option<Tempo>,
    pub mode: Mode,
    pub study: Study,
    pub sounds: Sounds,
    pub songs: Songs,
    pub takes: Takes,
    pub identify: Identify,
    pub tool: Option<Tool>,
    /// That of the present view; the others wait with their own selection and undo.
    pub review: Review,
    pub parked: Vec<Review>,
    /// The clicked point that Space plays from.
    pub cursor_secs: Option<f64>,
    pub viewport: Viewport,
    pub axis: FrequencyAxis,
    pub shows_clock: bool,
    /// Whether the view closes in on each segment that is selected.
    pub follows_selection: bool,
    pub shows_sheet: bool,
    /// As the sheet was last laid out.
    pub sheet_columns: usize,
    pub pictures: Pictures,
    pub thumbnails: Thumbnails,
}

impl Document {
    /// `analysis` has the settings of the project's choices.
    pub fn new(ctx: &egui::Context, analysis: Analysis, project: Project, scale: Scale) -> Self {
        let Project {
            settings: ProjectSettings { preset, detection, label_keys, sounds, songs, takes, identify },
            view,
            layers,
        } = project;
        let analysis = Arc::new(analysis);
        let (others, layers): (Vec<Layer>, _) =
            layers.into_iter().partition(|layer| LayerKind::OF_OTHER_VIEWS.contains(&layer.kind));
        let layer_of =
            |kind| others.iter().find(|layer| layer.kind == kind).cloned().unwrap_or_else(|| Layer::untouched(kind));
        let (recording, top_hz) = (&analysis.recording, analysis.recording.top_hz());
        let band = view.band_hz.filter(|&[low_hz, high_hz]| 0.0 <= low_hz && low_hz < high_hz && high_hz <= top_hz);
        let axis =
            band.map(|[low_hz, high_hz]| FrequencyAxis { scale: Scale::Linear, low_hz, high_hz }.on(scale, top_hz));
        let mut document = Self {
            // A preset of the user's own is found by its name once those have been listed.
            preset: if preset.is_empty() {
                PRESETS[0].clone()
            } else {
                Preset { name: preset, params: detection.params.clone(), ..PRESETS[0].clone() }
            },
            label_keys,
            curve: Arc::new(Curve::for_recording(&analysis, &detection.curve_inputs().1)),
            curve_number: 0,
            tracer: CurveJob::start(ctx, &analysis, &detection),
            shown: detection.clone(),
            detection,
            detections: Vec::new(),
            rhythm: None,
            mode: Mode::Events,
            songs: Songs::new(songs),
            takes: Takes::new(takes),
            identify: Identify::new(identify),
            study: Study::default(),
            sounds: Sounds::new(sounds),
            tool: None,
            review: Review::new(ctx, recording, layers, view.layer, view.query),
            parked: LayerKind::OF_OTHER_VIEWS
                .map(|kind| Review::new(ctx, recording, vec![layer_of(kind)], 0, Default::default()))
                .into(),
            cursor_secs: None,
            viewport: Viewport::new(recording.span(), top_hz),
            axis: axis.unwrap_or(FrequencyAxis::whole(scale, top_hz)),
            shows_clock: recording.has_clock() && view.shows_clock.unwrap_or(true),
            follows_selection: view.follows_selection,
            shows_sheet: view.shows_sheet,
            sheet_columns: 1,
            pictures: Pictures::new(ctx, &analysis),
            thumbnails: Thumbnails::new(ctx, &analysis),
            analysis,
        };
        view.span.into_iter().for_each(|span| document.viewport.show(span));
        document.resume_in(view.mode);
        let segment = view.selected.map(|span| {
            let layer = document.review.layer();
            let twin = layer.marks.iter().filter(|mark| mark.span.is_about(span)).nth(view.twins_before);
            (twin.map_or(SegmentId::NEW, |mark| mark.id), span)
        });
        document.review.go_to(EditLocation { layer: document.review.layer_index(), segment }, &[]);
        document
    }

    /// All that is saved.
    pub fn state(&self, look: SpectrogramStyle) -> State {
        let settings = ProjectSettings {
            preset: self.preset.name.clone(),
            detection: self.detection.clone(),
            label_keys: self.label_keys.clone(),
            sounds: self.sounds.settings,
            songs: self.songs.settings.clone(),
            takes: self.takes.settings.clone(),
            identify: self.identify.settings.clone(),
        };
        let low_hz = if self.axis.low_hz <= self.axis.whole_low_hz() { 0.0 } else { self.axis.low_hz };
        let events = self.review_of(LayerKind::Events);
        let (viewport, shows_clock) = self.takes.timeline_before.unwrap_or((self.viewport, self.shows_clock));
        let view = ViewState {
            mode: self.mode,
            layer: events.layer_index(),
            span: Some(viewport.span()),
            selected: self.review.selection.last_seen.map(|(_, span)| span),
            twins_before: self.review.twins_before(),
            band_hz: Some([low_hz, self.axis.high_hz]),
            shows_clock: Some(shows_clock),
            shows_sheet: self.shows_sheet,
            follows_selection: self.follows_selection,
            // A search is not saved, so neither is its order.
            query: if self.sounds.search.is_some() { Default::default() } else { events.lineup.query().clone() },
            window_secs: look.window_secs,
            brightness_db: Some(look.brightness_db),
            contrast: Some(look.contrast),
        };
        let others = LayerKind::OF_OTHER_VIEWS
            .into_iter()
            .flat_map(|kind| self.review_of(kind).marks.layers())
            .filter(|layer| !layer.is_untouched());
        let layers = events.marks.layers().iter().chain(others).cloned().collect();
        let revision = self.parked.iter().chain([&self.review]).map(|review| review.marks.revision()).sum();
        (revision, Project { settings, view, layers })
    }

    pub fn first_preset() -> &'static Preset {
        &PRESETS[0]
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.analysis.recording
    }

    pub fn segments(&self) -> &[Segment] {
        self.review.segments()
    }

    /// With all that is known of it.
    pub fn segment(&self, index: usize) -> Segment {
        self.finishing_curve()
            .into_iter()
            .fold(self.segments()[index].clone(), |segment, curve| segment.finished_from(curve))
    }

    /// The one that the segments on show get their bands from.
    pub fn finishing_curve(&self) -> Option<&Arc<Curve>> {
        (self.mode.layer_kind() == LayerKind::Events).then_some(&self.curve)
    }

    pub fn selected_segment(&self) -> Option<Segment> {
        self.review.selection.current.map(|index| self.segment(index))
    }

    /// The segments follow at once, or as soon as there is a curve for them. Marks and view stay.
    pub fn choose(&mut self, detection: DetectionSettings) -> Result<()> {
        if detection.curve_inputs().0 != self.detection.curve_inputs().0 {
            detection.params.check_against(self.recording())?;
        }
        if detection != self.detection {
            self.detection = detection;
            self.study.forget_fit();
            self.recut();
        }
        Ok(())
    }

    /// For when its tuning has been chosen. If its band would leave much of the picture veiled, the view goes there.
    pub fn take_preset(&mut self, preset: Preset) {
        let (whole, low_hz) =
            (FrequencyAxis::whole(self.axis.scale, self.recording().top_hz()), preset.params.band.low_hz);
        if whole.share_from_hz(low_hz) > 0.4 {
            self.axis = FrequencyAxis { low_hz: 0.85 * low_hz, ..whole };
        } else if self.axis.share_from_hz(low_hz) < 0.0 && self.preset.params.band.low_hz > low_hz {
            self.axis = whole;
        }
        (self.preset, self.study.auto_choice, self.study.choosing_preset) = (preset, None, None);
    }

    /// For when its preset's tuning has been chosen.
    pub fn take_auto_choice(&mut self, choice: AutoChoice) {
        self.take_preset(choice.preset.clone());
        self.study.auto_choice = Some(choice);
    }

    pub fn resume_tracing(&mut self, ctx: &egui::Context) {
        self.tracer = CurveJob::start(ctx, &self.analysis, &self.detection);
    }

    /// Choices that no curve has come for are taken back.
    pub fn stop_tracing(&mut self) {
        self.detection = self.shown.clone();
        self.tracer.stop(&self.detection);
    }

    /// `None` unless the analysis is running.
    pub fn share_traced(&self) -> Option<f32> {
        self.tracer.share_done(&self.detection)
    }

    pub fn share_analysed(&self) -> f32 {
        self.curve.columns() as f32 / self.analysis.columns() as f32
    }

    /// Whether the whole curve for the present choices is there.
    pub fn is_complete(&self) -> bool {
        self.share_traced().is_none() && self.curve.columns() == self.analysis.columns()
    }

    /// Takes in what the workers have sent. With `holds_still` the segments stay as they are.
    pub fn receive(&mut self, ctx: &egui::Context, notices: &mut Notices, holds_still: bool) {
        self.review.keep_up();
        self.pictures.receive(ctx);
        let (start, mut has_grown) = (Instant::now(), false);
        while !holds_still && let Some(traced) = self.tracer.poll() {
            match traced {
                Traced::Beginning(analysis, curve) => {
                    if !analysis.shares_picture_with(&self.analysis) {
                        (self.pictures, self.thumbnails) =
                            (Pictures::new(ctx, &analysis), Thumbnails::new(ctx, &analysis));
                    }
                    (self.analysis, self.curve, self.curve_number) = (analysis, curve, self.curve_number + 1);
                    self.shown = self.tracer.detection.clone();
                }
                Traced::Piece(piece) => {
                    Arc::make_mut(&mut self.curve).push(&piece);
                    has_grown = true;
                }
                Traced::End(outcome) => notices.report_problems(outcome.unwrap_or_default()),
            }
            if start.elapsed() > INTAKE_PER_FRAME {
                ctx.request_repaint();
                break;
            }
        }
        if has_grown {
            self.pictures.pieces_done = self.pictures.pieces_done.max(self.curve.columns().div_ceil(PIECE_COLUMNS));
            self.recut();
        }
        self.tracer.keep_up_with(ctx, &self.analysis, &self.detection);
        self.receive_study(notices);
        self.keep_up_view(ctx, notices);
    }

    pub(super) fn recut(&mut self) {
        let (wanted, shown) = (&self.detection.params, &self.shown.params);
        if self.detection.curve_inputs() == self.shown.curve_inputs() {
            self.shown = self.detection.clone();
        } else if (wanted.detector, wanted.rule) == (shown.detector, shown.rule) {
            self.shown.params = DetectorParams { threshold: wanted.threshold, ..shown.clone() };
        }
        if self.mode.layer_kind() != LayerKind::Events {
            return;
        }
        self.shown.params.cut().refill(&self.curve, &mut self.detections);
        self.rhythm = Tempo::of(&self.detections, &self.shown.params);
        self.compare();
        if !self.review.layer().is_imported() {
            self.review.refresh(&self.detections);
        }
    }

    /// Whether the detector's curve, and what is held against it, are what the timeline is about.
    pub fn shows_detector(&self) -> bool {
        self.mode == Mode::Events && !self.review.layer().is_imported()
    }

    /// A time as the ruler gives it.
    pub fn time_text(&self, secs: f64, decimals: u32) -> String {
        let clock = self.recording().clock_at(secs).filter(|_| self.shows_clock);
        clock.map_or_else(|| text::time(secs, decimals), |clock| clock.time_text(decimals))
    }

    /// `span` with as much sound around it as tells what it belongs to.
    pub fn with_context(&self, span: Span) -> Span {
        let [before_secs, after_secs] = self.detection.params.padding_secs();
        let context_secs = span.length_secs().min(10.0).max(300.0 * self.detection.params.hop_secs);
        self.recording().padded(span, [before_secs + context_secs, after_secs + context_secs])
    }
}
