//! More like this. The segments are ranked at once, and the places between them join as they are found.

use std::sync::Arc;

use super::Page;
use crate::analysis::ReadProblems;
use crate::discover::{self, FeatureVector, Region};
use crate::editor::document::Document;
use crate::editor::notice::Notices;
use crate::editor::workers::Job;
use crate::project::{Field, Mode, Query, Segment};

pub const LIKENESS: &str = "Likeness";

type Found = (Vec<(Region, f32)>, ReadProblems);

pub struct Search {
    pub wanted: Region,
    signature: Option<FeatureVector>,
    pub unmarked: Vec<(Region, f32)>,
    job: Option<Job<Found, FeatureVector>>,
}

impl Search {
    pub fn share_done(&self) -> Option<f32> {
        self.job.as_ref().map(Job::share_done)
    }

    /// False if it had ended.
    pub(super) fn stop(&mut self) -> bool {
        self.job.take().is_some()
    }
}

impl Document {
    pub fn find_like(&mut self, ctx: &egui::Context, wanted: Region) {
        self.set_mode(Mode::Sounds);
        self.show_page(Page::List);
        self.suggest(Vec::new());
        let (analysis, taken, waker) = (Arc::clone(&self.analysis), self.taken_spans(), ctx.clone());
        let job = Job::telling("search", ctx, move |progress, tell| {
            tell(discover::describe(&analysis, vec![wanted], &[], progress)?.0[0].signature);
            waker.request_repaint();
            discover::unmarked_like(&analysis, wanted, &taken, progress)
        });
        let sounds = &mut self.sounds;
        let signature = sounds
            .atlas
            .as_ref()
            .and_then(|atlas| Some(atlas.catalogue.sounds[atlas.catalogue.row_of(wanted)?].signature));
        sounds.search = Some(Search { wanted, signature, unmarked: Vec::new(), job: Some(job) });
        sounds.answers += 1;
        self.review.ask(Query { sort: Field::Measure(LIKENESS.to_owned()), descending: true, filter: String::new() });
    }

    pub fn end_search(&mut self) {
        if self.sounds.search.take().is_some() {
            self.sounds.answers += 1;
            self.suggest(Vec::new());
            self.review.ask(Query::default());
        }
    }

    pub(super) fn keep_up_search(&mut self, notices: &mut Notices) {
        let Some(search) = &mut self.sounds.search else { return };
        if let Some(signature) = search.job.as_ref().and_then(Job::news) {
            (search.signature, self.sounds.answers) = (Some(signature), self.sounds.answers + 1);
        }
        if let Some(outcome) = Job::finished(&mut search.job) {
            let (unmarked, problems) = notices.or_report(outcome).unwrap_or_default();
            notices.report_problems(problems);
            let places = unmarked.iter().map(|&(place, _)| place).collect();
            (search.unmarked, self.sounds.answers) = (unmarked, self.sounds.answers + 1);
            self.suggest(places);
        }
    }

    /// In percent, by segment.
    pub(super) fn likeness(&self) -> Option<Arc<[Option<f32>]>> {
        let search = self.sounds.search.as_ref()?;
        let of_rows = discover::likeness(&self.sounds.atlas.as_ref()?.catalogue, &search.signature?);
        let own = |(index, segment): (usize, &Segment)| {
            let unmarked =
                || search.unmarked.iter().find(|(place, _)| place.span == segment.span).map(|&(_, likeness)| likeness);
            self.sounds.row_of(index).map(|row| of_rows[row]).or_else(unmarked).map(|likeness| 100.0 * likeness)
        };
        Some(self.segments().iter().enumerate().map(own).collect())
    }
}
