//! What the lanes, panels and dialogs may read.

use std::sync::Arc;

use earmark_core::base::{Region, Span, text};
use earmark_core::dsp::Fades;
use earmark_core::models::Models;
use earmark_core::picture::FrequencyAxis;
use earmark_core::project::Segment;
use earmark_core::recording::Recording;
use earmark_core::sounds::Measured;

use super::detector::DetectorState;
use super::measuring::Measuring;
use super::peaks::Peaks;
use super::proposals::Proposals;
use super::search::Search;
use crate::preferences::SpectrogramStyle;
use crate::review::Review;
use crate::spectrograms::Spectrograms;
use crate::theme;
use crate::timeline::{Timeline, Viewport};

const SHORTEST_PART_SECS: f64 = 0.001;

/// Where the player is. Both are `None` while it is silent.
#[derive(Clone, Copy, Default)]
pub struct Playback {
    /// The place in the timeline that is being heard.
    pub playhead_secs: Option<f64>,
    /// How far the player has got in an arrangement, if it is playing one.
    pub arrangement_secs: Option<f64>,
}

/// The open recording as the view on show has it, borrowed for one frame or one action.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub detector: &'a DetectorState,
    pub spectrograms: &'a Spectrograms,
    pub timeline: &'a Timeline,
    pub review: &'a Review,
    /// The search by example of the layer on show, if it has one.
    pub search: Option<&'a Search>,
    pub models: &'a Models,
    pub proposals: &'a Proposals,
    pub peaks: &'a Peaks,
    pub measuring: &'a Measuring,
    /// False in a view that shows no segments, where `review` is out of sight.
    pub has_segments: bool,
    pub colours_by_label: bool,
    /// The fades that the last export gave to segments without their own.
    pub usual_fade_secs: f64,
    pub style: SpectrogramStyle,
    pub playback: Playback,
}

impl<'a> Screen<'a> {
    pub fn recording(&self) -> &'a Arc<Recording> {
        &self.detector.analysis().recording
    }

    pub fn viewport(&self) -> Viewport {
        self.timeline.viewport()
    }

    pub fn axis(&self) -> FrequencyAxis {
        self.spectrograms.axis()
    }

    /// The segments in order of start. A detection's band is looked up only by [`Screen::segment`].
    pub fn segments(&self) -> &'a [Segment] {
        self.review.segments()
    }

    /// A segment with its band.
    pub fn segment(&self, index: usize) -> Segment {
        segment_with_band(self.review, self.detector, index)
    }

    /// The label that is proposed for a segment that has none: by the search that found it, or else by what it sounds like.
    pub fn proposed_label(&self, index: usize) -> Option<&'a str> {
        let segment = &self.segments()[index];
        segment.proposed_label(&self.review.layer().columns).or_else(|| self.proposed_for_group(&[index]))
    }

    /// The label that is proposed for some segments together, unless the first has one.
    pub fn proposed_for_group(&self, indices: &[usize]) -> Option<&'a str> {
        let segments = Vec::from_iter(indices.iter().filter_map(|&index| self.segments().get(index)));
        let is_wanted = self.review.kind().comes_from_curve() && segments.first()?.label().is_empty();
        let regions = Vec::from_iter(segments.iter().map(|segment| segment.region(self.review.layer().is_imported())));
        is_wanted.then(|| self.proposals.get(&regions))?
    }

    /// The padding that a segment gets before and after it, when it is played or exported.
    pub fn padding_secs(&self) -> [f64; 2] {
        self.detector.settings().params.padding_secs()
    }

    /// The band of a segment that is drawn as a box.
    pub fn box_band_hz(&self, index: usize) -> Option<[f32; 2]> {
        self.segments()[index].box_band_hz(self.review.layer().is_imported())
    }

    /// The span and the fades, in seconds, that the current segment or the time selection would be exported with.
    pub fn selected_clip(&self) -> Option<(Span, Fades)> {
        let segment = self.review.selected().filter(|_| self.has_segments);
        let padded = segment.map(|segment| self.recording().padded(segment.span, self.padding_secs()));
        let span = padded.or(self.time_selection().map(|region| region.span))?;
        let own_secs = segment.and_then(|segment| segment.annotation().fades_secs);
        Some((span, Fades::fitted(own_secs.unwrap_or([self.usual_fade_secs; 2]), span.length_secs())))
    }

    /// The current segment, with its band.
    pub fn selected_segment(&self) -> Option<Segment> {
        self.review.selection().current().map(|index| self.segment(index))
    }

    /// The current segment or the time selection with its measurements. Only the session's review has those.
    pub fn measured_selection(&self) -> Option<(Region, &'a Measured)> {
        self.measuring.of_selection().filter(|_| self.has_segments && self.review.kind().comes_from_curve())
    }

    /// The spans of all segments, and the times that are left out.
    pub fn occupied_spans(&self) -> Vec<Span> {
        self.segments()
            .iter()
            .map(|segment| segment.span)
            .chain(self.detector.shown().left_out.iter().copied())
            .collect()
    }

    /// What has been dragged over, unless a segment has been selected since.
    pub fn time_selection(&self) -> Option<Region> {
        self.timeline.time_selection().filter(|_| self.has_segments && self.review.selection().count() == 0)
    }

    /// The time selection, cut at each break. What lies on the two sides of one is not one sound.
    pub fn time_selection_parts(&self) -> Vec<Region> {
        let Some(region) = self.time_selection() else { return Vec::new() };
        let breaks = self.recording().breaks_secs().iter().map(|&secs| Span::new(secs, secs));
        // An edge that was typed to the millisecond may lie a hair past a break.
        let mut parts = region.span.without(breaks);
        if parts.len() > 1 {
            parts.retain(|part| part.length_secs() >= SHORTEST_PART_SECS);
        }
        parts.into_iter().map(|span| Region { span, ..region }).collect()
    }

    /// The current segment with its band, or else the time selection as a segment that is in no layer.
    pub fn selection_as_segment(&self) -> Option<Segment> {
        self.selected_segment().or(self.time_selection().map(Segment::from))
    }

    /// The span of the current segment or the time selection, if the view shows segments.
    pub fn selected_span(&self) -> Option<Span> {
        let of_segment = self.review.selected().filter(|_| self.has_segments).map(|segment| segment.span);
        of_segment.or(self.time_selection().map(|region| region.span))
    }

    /// The time that a command acts on: the cursor or the selection's middle if that is in view, or else the view's middle.
    pub fn focus_secs(&self) -> f64 {
        let visible = self.viewport().span();
        let pointed_secs = self.timeline.cursor_secs().or(self.selected_span().map(|span| span.middle_secs()));
        pointed_secs.filter(|&secs| visible.contains(secs)).unwrap_or(visible.middle_secs())
    }

    /// A function that gives these segments with their bands and numbers. Looking up 100,000 bands is work for a worker.
    pub fn gather(&self, indices: Vec<usize>) -> impl FnOnce() -> Vec<(usize, Segment)> + Send + use<> {
        let curve = self.review.kind().comes_from_curve().then(|| Arc::clone(self.detector.curve()));
        let segments = Arc::clone(self.review.segments());
        let is_imported = self.review.layer().is_imported();
        let numbers = Vec::from_iter(indices.iter().map(|&index| self.number_of(index)));
        move || {
            let with_band = |segment: Segment| match &curve {
                Some(curve) => segment.with_band_from(curve),
                None => segment,
            };
            let segment = |index: usize| with_band(segments[index].clone().with_box_marked(is_imported));
            numbers.into_iter().zip(indices.into_iter().map(segment)).collect()
        }
    }

    /// The colour of a segment's group while the view sorts the segments into groups, or else of its label on request.
    pub fn group_colour(&self, index: usize) -> Option<egui::Color32> {
        match self.review.list().overlay().filter(|overlay| !overlay.groups.is_empty()) {
            Some(overlay) => Some(
                overlay.groups.get(index).copied().flatten().map_or(theme::colours().text_weak, theme::group_colour),
            ),
            None if self.colours_by_label => self.label_colour(&self.segments()[index].annotation().label),
            None => None,
        }
    }

    /// `None` for no label.
    pub fn label_colour(&self, label: &str) -> Option<egui::Color32> {
        self.review.stats().labels().number_of(label).map(theme::label_colour)
    }

    /// `None` unless the ruler shows a clock there.
    pub fn clock_text(&self, secs: f64, decimals: u32) -> Option<String> {
        self.recording().clock_at(secs).filter(|_| self.timeline.shows_clock()).map(|clock| clock.time_text(decimals))
    }

    /// A time as the ruler and the list give it: by the clock, or else in its audio file. A view with no segments has a
    /// time of its own, in which there are no files.
    pub fn time_text(&self, secs: f64, decimals: u32) -> String {
        let elapsed_secs = if self.has_segments { self.recording().place_of(secs).1 } else { secs };
        self.clock_text(secs, decimals).unwrap_or_else(|| text::time(elapsed_secs, decimals))
    }

    /// A time with its audio file, where that is needed to tell which is meant.
    pub fn place_text(&self, secs: f64, decimals: u32) -> String {
        let clock = self.clock_text(secs, decimals);
        clock.or_else(|| self.recording().place_text(secs, decimals)).unwrap_or_else(|| text::time(secs, decimals))
    }

    pub fn number_of(&self, index: usize) -> usize {
        self.review.list().number_of(index)
    }

    /// `span` with enough sound around it to tell what it belongs to.
    pub fn with_context(&self, span: Span) -> Span {
        with_context(self.detector, span)
    }
}

pub(super) fn segment_with_band(review: &Review, detector: &DetectorState, index: usize) -> Segment {
    let segment = review.segments()[index].clone();
    if review.kind().comes_from_curve() { segment.with_band_from(detector.curve()) } else { segment }
}

pub(super) fn with_context(detector: &DetectorState, span: Span) -> Span {
    const LONGEST_CONTEXT_SECS: f64 = 10.0;
    const SHORTEST_CONTEXT_HOPS: f64 = 300.0;
    let params = &detector.settings().params;
    let context_secs = span.length_secs().min(LONGEST_CONTEXT_SECS).max(SHORTEST_CONTEXT_HOPS * params.hop_secs);
    detector.analysis().recording.padded(span, params.padding_secs().map(|secs| secs + context_secs))
}
