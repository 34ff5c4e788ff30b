//! An open recording: its curve, its segments, the verdicts on them and the view of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::action::Tool;
use super::notice::Notices;
use super::study::Study;
use super::tracer::{Choices, Traced, Tracer};
use super::viewport::Viewport;
use super::workers::{Pictures, Thumbnails};
use crate::analysis::{Analysis, PIECE_COLUMNS};
use crate::audio::Recording;
use crate::base::{Result, Span, text};
use crate::detect::{Curve, Detection, PRESETS, Preset, Rhythm, Tuning};
use crate::picture::{FrequencyAxis, Scale};
use crate::project::{Marks, Segment, SegmentId, Verdict};

/// How much of a frame may go to taking in the curve.
const INTAKE_PER_FRAME: Duration = Duration::from_millis(6);

pub struct Document {
    pub analysis: Arc<Analysis>,
    /// What the user asks for, which the curve may not have caught up with, and what is on show.
    pub choices: Choices,
    pub shown: Choices,
    /// The one that the choices started from.
    pub preset: Preset,
    pub curve: Arc<Curve>,
    /// Rises with each new curve, so that what was made from an older one can be told.
    pub curve_number: u64,
    pub tracer: Tracer,
    /// What the sliders give, marks aside.
    pub detections: Vec<Detection>,
    pub rhythm: Option<Rhythm>,
    pub study: Study,
    pub tool: Option<Tool>,
    pub marks: Marks,
    /// In order and disjoint: the marks, and what the sliders give around them.
    pub segments: Vec<Segment>,
    pub judged: Vec<usize>,
    pub total_secs: f64,
    pub selected: Option<usize>,
    /// Where the selection is, or was when a slider took its segment away.
    selected_span: Option<Span>,
    pub must_scroll_to_selection: bool,
    /// The clicked point that Space plays from.
    pub cursor_secs: Option<f64>,
    pub viewport: Viewport,
    pub axis: FrequencyAxis,
    pub shows_clock: bool,
    /// The verdicts at the last export, to tell whether leaving would lose anything.
    pub exported: Vec<(Span, Option<Verdict>)>,
    pub pictures: Pictures,
    pub thumbnails: Thumbnails,
}

impl Document {
    pub fn new(ctx: &egui::Context, analysis: Analysis, scale: Scale) -> Self {
        let (analysis, choices) = (Arc::new(analysis), Choices::default());
        let recording = &analysis.recording;
        Self {
            preset: Self::first_preset().clone(),
            curve: Arc::new(Curve::for_recording(&analysis, &choices.recipe().1)),
            curve_number: 0,
            tracer: Tracer::start(ctx, &analysis, &choices),
            shown: choices.clone(),
            choices,
            detections: Vec::new(),
            rhythm: None,
            study: Study::default(),
            tool: None,
            marks: Marks::default(),
            segments: Vec::new(),
            judged: Vec::new(),
            total_secs: 0.0,
            selected: None,
            selected_span: None,
            must_scroll_to_selection: false,
            cursor_secs: None,
            viewport: Viewport::new(recording.span(), recording.top_hz()),
            axis: FrequencyAxis::whole(scale, recording.top_hz()),
            shows_clock: recording.has_clock(),
            exported: Vec::new(),
            pictures: Pictures::new(ctx, &analysis),
            thumbnails: Thumbnails::new(ctx, &analysis),
            analysis,
        }
    }

    pub fn first_preset() -> &'static Preset {
        &PRESETS[0]
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.analysis.recording
    }

    /// The segments follow at once, or as soon as there is a curve for them. Marks and view stay.
    pub fn choose(&mut self, choices: Choices) -> Result<()> {
        if choices.recipe().0 != self.choices.recipe().0 {
            choices.tuning.check_against(self.recording())?;
        }
        if choices != self.choices {
            self.choices = choices;
            self.study.forget_fit();
            self.recut();
        }
        Ok(())
    }

    /// For when its tuning has been chosen. If its band would leave much of the picture veiled, the view goes there.
    pub fn take_preset(&mut self, preset: Preset) {
        let (whole, low_hz) =
            (FrequencyAxis::whole(self.axis.scale, self.recording().top_hz()), preset.tuning.band.low_hz);
        if whole.share_from_hz(low_hz) > 0.4 {
            self.axis = FrequencyAxis { low_hz: 0.85 * low_hz, ..whole };
        } else if self.axis.share_from_hz(low_hz) < 0.0 && self.preset.tuning.band.low_hz > low_hz {
            self.axis = whole;
        }
        (self.preset, self.study.suggestion) = (preset, None);
    }

    pub fn resume_tracing(&mut self, ctx: &egui::Context) {
        self.tracer = Tracer::start(ctx, &self.analysis, &self.choices);
    }

    /// Choices that no curve has come for are taken back.
    pub fn stop_tracing(&mut self) {
        self.choices = self.shown.clone();
        self.tracer.stop(&self.choices);
    }

    /// `None` unless the analysis is running.
    pub fn share_traced(&self) -> Option<f32> {
        self.tracer.share_done(&self.choices)
    }

    pub fn share_analysed(&self) -> f32 {
        self.curve.columns() as f32 / self.analysis.columns() as f32
    }

    /// Whether the whole curve for the present choices is there.
    pub fn is_complete(&self) -> bool {
        self.share_traced().is_none() && self.curve.columns() == self.analysis.columns()
    }

    /// Takes in what the workers have sent.
    pub fn receive(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        self.pictures.receive(ctx);
        let (start, mut has_grown) = (Instant::now(), false);
        while let Some(traced) = self.tracer.poll() {
            match traced {
                Traced::Beginning(analysis, curve) => {
                    if !analysis.shares_picture_with(&self.analysis) {
                        (self.pictures, self.thumbnails) =
                            (Pictures::new(ctx, &analysis), Thumbnails::new(ctx, &analysis));
                    }
                    (self.analysis, self.curve, self.curve_number) = (analysis, curve, self.curve_number + 1);
                    self.shown = self.tracer.choices.clone();
                }
                Traced::Piece(piece) => {
                    Arc::make_mut(&mut self.curve).push(&piece);
                    has_grown = true;
                }
                Traced::End(outcome) => notices.report_faults(outcome.unwrap_or_default()),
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
        self.tracer.keep_up_with(ctx, &self.analysis, &self.choices);
        self.receive_study(ctx, notices);
    }

    fn recut(&mut self) {
        let (wanted, shown) = (&self.choices.tuning, &self.shown.tuning);
        if self.choices.recipe() == self.shown.recipe() {
            self.shown = self.choices.clone();
        } else if (wanted.detector, wanted.rule) == (shown.detector, shown.rule) {
            self.shown.tuning = Tuning { threshold: wanted.threshold, ..shown.clone() };
        }
        self.shown.tuning.cut().refill(&self.curve, &mut self.detections);
        self.rhythm = Rhythm::of(&self.detections, &self.shown.tuning);
        self.compare();
        self.marks.lay_over(&self.detections, &self.analysis.recording, &mut self.segments);
        (self.total_secs, self.judged) = (0.0, Vec::new());
        for (index, segment) in self.segments.iter().enumerate() {
            self.total_secs += segment.span.length_secs();
            if segment.verdict.is_some() {
                self.judged.push(index);
            }
        }
        self.selected = self.selected_span.and_then(|span| {
            let first_over = || {
                Some(self.first_ending_after(span.start_secs))
                    .filter(|&index| self.segments.get(index).is_some_and(|segment| segment.span.overlaps(span)))
            };
            self.index_at(span.middle_secs()).or_else(first_over)
        });
    }

    pub fn first_ending_after(&self, secs: f64) -> usize {
        self.segments.partition_point(|segment| segment.span.end_secs <= secs)
    }

    pub fn index_at(&self, secs: f64) -> Option<usize> {
        Some(self.first_ending_after(secs))
            .filter(|&index| self.segments.get(index).is_some_and(|segment| segment.span.contains(secs)))
    }

    pub fn index_of(&self, id: SegmentId) -> Option<usize> {
        self.segments.iter().position(|segment| segment.id == id)
    }

    pub fn selected_segment(&self) -> Option<&Segment> {
        self.segments.get(self.selected?)
    }

    pub fn select(&mut self, index: Option<usize>) {
        (self.selected, self.must_scroll_to_selection) = (index, index.is_some());
        self.selected_span = self.selected_segment().map(|segment| segment.span);
    }

    /// The segment after the selection, or before it. With none, from the cursor or the view's edge.
    pub fn neighbour(&self, is_later: bool) -> Option<usize> {
        let view = self.viewport.span();
        let from_secs = self.selected_span.map(Span::middle_secs).or(self.cursor_secs).unwrap_or(if is_later {
            view.start_secs
        } else {
            view.end_secs
        });
        let index = match (self.selected, is_later) {
            (Some(index), true) => index + 1,
            (None, true) => self.first_ending_after(from_secs),
            (index, false) => index.unwrap_or_else(|| self.first_ending_after(from_secs)).checked_sub(1)?,
        };
        (index < self.segments.len()).then_some(index)
    }

    pub fn judge(&mut self, index: usize, verdict: Option<Verdict>) {
        self.marks.judge(&self.analysis.recording, &self.segments[index].clone().with_range_from(&self.curve), verdict);
        self.study.forget_fit();
        self.recut();
    }

    /// Undoes or redoes, and shows where.
    pub fn step_history(&mut self, step: fn(&mut Marks, &Recording) -> Option<Span>) {
        if let Some(span) = step(&mut self.marks, &self.analysis.recording) {
            (self.selected_span, self.must_scroll_to_selection, self.cursor_secs) = (Some(span), true, None);
            self.viewport.reveal(span);
            self.study.forget_fit();
            self.recut();
        }
    }

    /// A time as the ruler gives it.
    pub fn time_text(&self, secs: f64, decimals: u32) -> String {
        let clock = self.recording().clock_at(secs).filter(|_| self.shows_clock);
        clock.map_or_else(|| text::time(secs, decimals), |clock| clock.time_text(decimals))
    }

    pub fn verdicts(&self) -> impl Iterator<Item = (Span, Option<Verdict>)> {
        self.judged.iter().map(|&index| (self.segments[index].span, self.segments[index].verdict))
    }

    pub fn unexported_count(&self) -> usize {
        self.verdicts().filter(|verdict| !self.exported.contains(verdict)).count()
    }
}
