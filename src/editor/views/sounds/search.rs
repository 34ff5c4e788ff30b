//! More like this. The segments are ranked at once, and like sounds between them join the list as they are found.

use std::sync::Arc;

use super::atlas::AtlasJob;
use crate::base::{Region, Span};
use crate::discover::{self, FeatureVector};
use crate::editor::review::Review;
use crate::editor::session::Screen;
use crate::editor::tasks::Job;
use crate::project::Segment;

/// The name of the measure that the list is sorted by during a search.
pub const SIMILARITY: &str = "Similarity";

pub struct Search {
    wanted: Region,
    features: Option<FeatureVector>,
    /// The like sounds outside all segments, each with its likeness from 0 to 1.
    unmarked: Vec<(Region, f32)>,
    /// Its message is the wanted sound's features, which are enough to rank the segments.
    job: Option<Job<Vec<(Region, f32)>, FeatureVector>>,
}

impl Search {
    pub fn start(ctx: &egui::Context, wanted: Region, atlas: &AtlasJob, screen: &Screen) -> Self {
        let analysis = Arc::clone(screen.detector.analysis());
        let taken = taken_spans(screen);
        let job = Job::spawn("search", ctx, move |worker| {
            let sounds = worker.report_and_keep(discover::describe(&analysis, vec![wanted], &[], worker.progress())?);
            worker.send(sounds[0].features);
            Ok(worker.report_and_keep(discover::unmarked_like(&analysis, wanted, &taken, worker.progress())?))
        });
        let features =
            atlas.get().and_then(|atlas| Some(atlas.catalogue.sounds[atlas.catalogue.row_of(wanted)?].features));
        Self { wanted, features, unmarked: Vec::new(), job: Some(job) }
    }

    pub fn wanted(&self) -> Region {
        self.wanted
    }

    pub fn unmarked_count(&self) -> usize {
        self.unmarked.len()
    }

    pub fn share_done(&self) -> Option<f32> {
        self.job.as_ref().map(Job::share_done)
    }

    /// Stops looking between the segments. Their ranking stays.
    pub fn stop(&mut self) {
        self.job = None;
    }

    /// Takes in what the worker has found, and suggests it in `review`. Gives true if anything came.
    pub fn update(&mut self, review: &mut Review) -> bool {
        let features = self.job.as_ref().and_then(Job::next_message);
        self.features = features.or(self.features);
        let Some(unmarked) = Job::take_finished(&mut self.job) else { return features.is_some() };
        review.set_suggestions(unmarked.iter().map(|&(region, _)| Segment::suggested(region)).collect());
        self.unmarked = unmarked;
        true
    }

    /// Each segment's likeness to the wanted sound, in percent.
    pub fn likeness(&self, atlas: &AtlasJob, segments: &[Segment]) -> Option<Arc<[Option<f32>]>> {
        let by_row = discover::likeness(&atlas.get()?.catalogue, &self.features?);
        let percent = |(index, segment): (usize, &Segment)| {
            let of_suggestion =
                || self.unmarked.iter().find(|(region, _)| region.span == segment.span).map(|&(_, likeness)| likeness);
            atlas.row_of(index).map(|row| by_row[row]).or_else(of_suggestion).map(|likeness| 100.0 * likeness)
        };
        Some(segments.iter().enumerate().map(percent).collect())
    }
}

/// The spans of all segments but suggestions, and the times that are left out.
pub fn taken_spans(screen: &Screen) -> Vec<Span> {
    let segments = screen.segments().iter().filter(|segment| !segment.is_suggested());
    segments.map(|segment| segment.span).chain(screen.detector.shown().left_out.iter().copied()).collect()
}
