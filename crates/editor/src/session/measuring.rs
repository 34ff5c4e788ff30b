//! Measurements of the session's segments, taken only where they are wanted: of the selection, of the table's rows on
//! screen, and of all the rows that the list is sorted or filtered by.

use std::cell::RefCell;
use std::sync::Arc;

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Progress, Region, Result};
use earmark_core::detect::Curve;
use earmark_core::project::{ChannelColumn, KnownMeasurements, Query, Segment};
use earmark_core::recording::{ChannelChoice, Recording};
use earmark_core::sounds::{Measured, MeasuredValues, Selection, measure};

use super::detector::DetectorState;
use crate::review::Review;
use crate::tasks::{Derived, Job, Worker};

/// A longer selection is not measured unasked, since it would keep a core busy for figures that say little of it.
const LONGEST_UNASKED_SECS: f64 = 600.0;
const CONTOUR_POINTS: usize = 400;
/// Work that is stopped keeps all but this many of the rows that it has measured.
const ROWS_AT_ONCE: usize = 256;

pub struct Measuring {
    /// What `known` is of: the channels, and for detections the number of the curve, which gives them their bands.
    source: Option<(ChannelChoice, Option<u64>)>,
    known: Arc<KnownMeasurements>,
    /// The indices of the segments that drawing has asked for.
    questions: RefCell<Vec<usize>>,
    on_screen: Option<Job<()>>,
    /// Its input is the review's generation and query.
    listed: Derived<(u64, Query), ()>,
    /// How many were known when the list was last told.
    told_count: usize,
    selected: Derived<Selection, Option<Measured>>,
    selection: Option<Selection>,
}

impl Measuring {
    /// Knows nothing yet, and lets the list of `review` be sorted and filtered by what it comes to know.
    pub(super) fn new(review: &mut Review, source: Option<(ChannelChoice, Option<u64>)>) -> Self {
        let known = Arc::default();
        review.use_measurements(&known);
        Self {
            source,
            known,
            questions: RefCell::default(),
            on_screen: None,
            listed: Derived::new("measure the list"),
            told_count: 0,
            selected: Derived::new("measure the selection"),
            selection: None,
        }
    }

    /// The measurements of segment `index` of the session's `review`, if they are known by now.
    pub fn of_segment(&self, review: &Review, index: usize) -> Option<MeasuredValues> {
        let segment = &review.segments()[index];
        let values = self.known.get(ChannelColumn::among(&review.layer().columns).selection_of(segment));
        if values.is_none() && segment.span.length_secs() <= LONGEST_UNASKED_SECS {
            self.questions.borrow_mut().push(index);
        }
        values
    }

    /// The current segment or the time selection, once it has been measured.
    pub fn of_selection(&self) -> Option<(Region, &Measured)> {
        let selection = self.selection.as_ref()?;
        Some((selection.region, self.selected.result_for(selection)?.as_ref()?))
    }

    /// How far the rows of the list have been measured. `None` unless that is going on, and has been for a while.
    pub fn share_done(&self) -> Option<f32> {
        self.listed.share_done_if_slow()
    }

    /// Whether the list lacks measurements because the user stopped them.
    pub fn is_stopped(&self) -> bool {
        self.listed.halt().is_some()
    }

    pub fn stop(&mut self) {
        self.listed.stop();
    }

    pub fn resume(&mut self) {
        self.listed.resume();
    }

    #[cfg(test)]
    pub fn is_busy(&self) -> bool {
        self.on_screen.is_some() || self.listed.share_done().or(self.selected.share_done()).is_some()
    }

    /// Takes in answers, and starts on what is wanted. Call it once a frame, after drawing.
    pub(super) fn update(
        &mut self,
        ctx: &egui::Context,
        review: &mut Review,
        detector: &DetectorState,
        time_selection: Option<Region>,
    ) {
        let mut questions = self.questions.take();
        let is_detected = !review.layer().is_added();
        let source = (detector.settings().channels.clone(), is_detected.then(|| detector.curve_count()));
        if self.source.as_ref() != Some(&source) {
            *self = Self::new(review, Some(source));
        }
        // During a drag, the segments change in every frame.
        if ctx.input(|input| input.pointer.any_down()) {
            self.selection =
                self.selection.filter(|&selection| Some(selection) == selected(review, detector, time_selection));
            return;
        }
        self.selection = selected(review, detector, time_selection);
        if let Some(selection) = self.selection {
            let (recording, channels) =
                (Arc::clone(&detector.analysis().recording), detector.settings().channels.clone());
            // The analysis has told of whatever cannot be read.
            let work = move |worker: &Worker| {
                Ok(measure(&recording, &channels, &[selection], CONTOUR_POINTS, worker.progress())?.0.remove(0))
            };
            if self.selected.update(ctx, selection, || work) {
                ctx.request_repaint();
            }
        } else {
            self.selected.abandon();
        }
        // A curve that is still growing would have to be copied for each chunk while a worker holds it.
        if is_detected && detector.share_done().is_some() {
            return;
        }
        if Job::take_finished(&mut self.on_screen).is_some() {
            ctx.request_repaint();
        } else if self.on_screen.is_none() && !questions.is_empty() {
            questions.sort_unstable();
            questions.dedup();
            let rows = Rows::of(review, detector, &self.known);
            let work = move |worker: &Worker| rows.measure(questions, worker.progress()).map(drop);
            self.on_screen = Some(Job::spawn("measure the table", ctx, work));
        }
        self.measure_listed(ctx, review, detector);
    }

    fn measure_listed(&mut self, ctx: &egui::Context, review: &mut Review, detector: &DetectorState) {
        let query = review.list().query();
        if !query.names_a_measurement() {
            return self.listed.reset();
        }
        self.listed.update(ctx, (review.generation(), query.clone()), || {
            let (rows, query, measures) =
                (Rows::of(review, detector, &self.known), query.clone(), review.list().measures());
            move |worker: &Worker| {
                let needed = query.needs_measured(&rows.segments, (&rows.columns, &measures, &rows.recording));
                rows.measure(needed, worker.progress()).map(|problems| worker.report(problems))
            }
        });
        if self.listed.share_done().is_none()
            && std::mem::replace(&mut self.told_count, self.known.count()) != self.told_count
        {
            review.use_measurements(&self.known);
            ctx.request_repaint();
        }
    }
}

fn selected(review: &Review, detector: &DetectorState, time_selection: Option<Region>) -> Option<Selection> {
    let segment = review.selection().current().map(|index| super::screen::segment_with_band(review, detector, index));
    let selection =
        ChannelColumn::among(&review.layer().columns).selection_of(&segment.or(time_selection.map(Segment::from))?);
    (selection.region.span.length_secs() <= LONGEST_UNASKED_SECS).then_some(selection)
}

/// What a worker needs to measure some of a review's segments.
struct Rows {
    recording: Arc<Recording>,
    channels: ChannelChoice,
    segments: Arc<Vec<Segment>>,
    columns: Vec<String>,
    /// It gives detections their bands.
    curve: Option<Arc<Curve>>,
    known: Arc<KnownMeasurements>,
}

impl Rows {
    fn of(review: &Review, detector: &DetectorState, known: &Arc<KnownMeasurements>) -> Self {
        Self {
            recording: Arc::clone(&detector.analysis().recording),
            channels: detector.settings().channels.clone(),
            segments: Arc::clone(review.segments()),
            columns: review.layer().columns.clone(),
            curve: (!review.layer().is_added()).then(|| Arc::clone(detector.curve())),
            known: Arc::clone(known),
        }
    }

    /// Measures those with these indices that are not known yet.
    fn measure(&self, mut indices: Vec<usize>, progress: &Progress) -> Result<ReadProblems> {
        let channels = ChannelColumn::among(&self.columns);
        // A detection is known by its shape as it is listed, which is without its band.
        let key_of = |index: usize| channels.selection_of(&self.segments[index]);
        indices.retain(|&index| index < self.segments.len() && self.known.get(key_of(index)).is_none());
        let selection_of = |&index: &usize| match &self.curve {
            Some(curve) => channels.selection_of(&self.segments[index].clone().with_band_from(curve)),
            None => key_of(index),
        };
        let mut problems = ReadProblems::default();
        let batches = indices.chunks(ROWS_AT_ONCE);
        let count = batches.len();
        for (done, batch) in batches.enumerate() {
            let selections = Vec::from_iter(batch.iter().map(selection_of));
            let (measured, more) =
                measure(&self.recording, &self.channels, &selections, 0, &progress.step(done, count))?;
            for (&index, measured) in batch.iter().zip(measured) {
                self.known.add(key_of(index), measured.map(|measured| measured.values));
            }
            problems.absorb(more);
        }
        Ok(problems)
    }
}
