//! An open recording: its curve, its segments, the verdicts on them and the view of it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::notice::Notices;
use super::viewport::Viewport;
use super::workers::{Job, Pictures, Thumbnails};
use crate::analysis::{Analysis, Faults, PIECE_COLUMNS};
use crate::audio::Recording;
use crate::base::{Result, Span, text};
use crate::detect::{self, Curve, CurvePiece, Cut, DETECTORS, Detector, KERNEL};
use crate::picture::{FrequencyAxis, Scale};
use crate::project::{Marks, Segment, SegmentId, Verdict};

/// How much of a frame may go to taking in the curve.
const INTAKE_PER_FRAME: Duration = Duration::from_millis(6);

enum Traced {
    Piece(CurvePiece),
    End(Result<Faults>),
}

struct Tracing {
    job: Job<Traced>,
    /// The old curve stays on show until the new one has begun.
    has_begun: bool,
}

pub struct Document {
    pub analysis: Arc<Analysis>,
    /// The one that was chosen, which the curve may not have caught up with.
    pub detector: &'static Detector,
    pub curve: Curve,
    tracing: Option<Tracing>,
    /// Each detector has a scale of its own, and so a threshold of its own.
    thresholds: [f64; DETECTORS.len()],
    pub kernel_secs: f64,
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
        let (analysis, detector) = (Arc::new(analysis), Detector::default());
        let recording = &analysis.recording;
        let mut document = Self {
            detector,
            curve: Curve::new(detector, analysis.settings.hop_secs, 0),
            tracing: None,
            thresholds: DETECTORS.map(|detector| detector.threshold.default),
            kernel_secs: KERNEL.default,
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
        };
        document.trace(ctx, detector);
        document
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.analysis.recording
    }

    /// For another choice of channels. Marks, sliders and view stay.
    pub fn replace_analysis(&mut self, ctx: &egui::Context, analysis: Analysis) {
        self.analysis = Arc::new(analysis);
        (self.pictures, self.thumbnails) = (Pictures::new(ctx, &self.analysis), Thumbnails::new(ctx, &self.analysis));
        self.trace(ctx, self.detector);
    }

    pub fn trace(&mut self, ctx: &egui::Context, detector: &'static Detector) {
        let analysis = Arc::clone(&self.analysis);
        let job = Job::spawn("analysis", ctx, move |progress, send| {
            Traced::End(detect::trace(&analysis, detector, progress, |piece| send(Traced::Piece(piece))))
        });
        (self.detector, self.tracing) = (detector, Some(Tracing { job, has_begun: false }));
    }

    pub fn stop_tracing(&mut self) {
        self.tracing = None;
        self.detector = self.curve.detector;
    }

    /// `None` unless the analysis is running.
    pub fn share_traced(&self) -> Option<f32> {
        Some(self.tracing.as_ref()?.job.share_done())
    }

    pub fn share_analysed(&self) -> f32 {
        self.curve.columns() as f32 / self.analysis.columns() as f32
    }

    /// Takes in what the workers have sent.
    pub fn receive(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        self.pictures.receive(ctx);
        let (start, mut has_grown) = (Instant::now(), false);
        while let Some(tracing) = &mut self.tracing {
            match tracing.job.poll() {
                None => break,
                Some(Traced::Piece(piece)) => {
                    if !std::mem::replace(&mut tracing.has_begun, true) {
                        self.curve =
                            Curve::new(self.detector, self.analysis.settings.hop_secs, self.analysis.columns());
                    }
                    self.curve.push(&piece);
                    has_grown = true;
                }
                Some(Traced::End(outcome)) => {
                    self.tracing = None;
                    notices.report_faults(outcome.unwrap_or_default());
                }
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
    }

    fn threshold_index(&self) -> usize {
        DETECTORS.iter().position(|&detector| detector == self.curve.detector).unwrap_or_default()
    }

    pub fn threshold(&self) -> f64 {
        self.thresholds[self.threshold_index()]
    }

    pub fn set_threshold(&mut self, threshold: f64) {
        self.thresholds[self.threshold_index()] = self.curve.detector.threshold.clamp(threshold);
        self.recut();
    }

    pub fn set_kernel(&mut self, secs: f64) {
        self.kernel_secs = KERNEL.clamp(secs);
        self.recut();
    }

    fn recut(&mut self) {
        let recording = &self.analysis.recording;
        let cut = Cut { threshold: self.threshold(), kernel_secs: self.kernel_secs, top: None };
        self.marks.lay_over(
            &cut.apply(&self.curve, recording.breaks_secs(), recording.duration_secs()),
            recording,
            &mut self.segments,
        );
        self.total_secs = self.segments.iter().fold(0.0, |total, segment| total + segment.span.length_secs());
        self.judged = (0..self.segments.len()).filter(|&index| self.segments[index].verdict.is_some()).collect();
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
        self.marks.judge(&self.analysis.recording, &self.segments[index], verdict);
        self.recut();
    }

    /// Undoes or redoes, and shows where.
    pub fn step_history(&mut self, step: fn(&mut Marks, &Recording) -> Option<Span>) {
        if let Some(span) = step(&mut self.marks, &self.analysis.recording) {
            (self.selected_span, self.must_scroll_to_selection, self.cursor_secs) = (Some(span), true, None);
            self.viewport.reveal(span);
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
