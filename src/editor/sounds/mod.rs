//! The Sounds view's state. Each part follows the segments on a worker, and the last answer stays on show meanwhile.

mod groups;
mod pieces;
mod search;

use std::sync::Arc;

pub use groups::GroupRow;
pub use pieces::Summary;
pub use search::{LIKENESS, Search};

use super::document::Document;
use super::notice::Notices;
use super::workers::{Job, Latest};
use crate::analysis::{Analysis, ReadProblems};
use crate::audio::Arrangement;
use crate::base::{Error, Progress, Result, Span};
use crate::discover::{self, Catalogue, ClusteringMethod, CompositionParams, Descriptors, Grouping, Region};
use crate::project::{Measures, Query, Segment, SoundsSettings, Verdict};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Page {
    #[default]
    Groups,
    List,
    Summary,
    Compose,
}

pub struct Atlas {
    pub catalogue: Catalogue,
    /// By row.
    pub map: Vec<[f32; 2]>,
    analysis: Arc<Analysis>,
}

/// All that the list, the colours and the rows of groups were last made from.
#[derive(Clone, Copy, PartialEq)]
struct Shown {
    generation: u64,
    answers: u64,
    page: Page,
    no_repeats: bool,
}

#[derive(Default)]
pub struct Sounds {
    pub settings: SoundsSettings,
    pub page: Page,
    pub atlas: Option<Arc<Atlas>>,
    atlas_number: u64,
    /// Each segment's place, unless it is only suggested, and the review's generation that they are of.
    places: (Option<u64>, Vec<Option<Region>>),
    /// What the atlas that is there, or on its way, is for.
    asked: Option<(Arc<Analysis>, Vec<Region>)>,
    may_have_moved: bool,
    /// Its news is that every segment has been described.
    job: Option<Job<Arc<Atlas>, ReadProblems>>,
    pub is_described: bool,
    /// Why there is no atlas, nor one on its way.
    pub failure: Option<Error>,
    /// Each segment's row in the atlas.
    pub rows: Arc<[Option<u32>]>,
    groupings: Latest<(u64, ClusteringMethod, Option<usize>), Arc<Grouping>>,
    /// Always of the present atlas.
    pub grouping: Option<Arc<Grouping>>,
    pub group_rows: Vec<GroupRow>,
    /// Whether the selection was made as a group, and so follows the groups when they change.
    pub selects_group: bool,
    pub search: Option<Search>,
    summaries: Latest<pieces::Question, Arc<Summary>>,
    pub summary: Option<Arc<Summary>>,
    beds: Latest<(u64, Vec<Span>), Arc<[Span]>>,
    pub piece: Option<((u64, u64, CompositionParams), Arc<Arrangement>)>,
    /// Rises whenever a worker's answer has been taken in.
    answers: u64,
    shown: Option<Shown>,
    /// That of the Events view, which shares the list.
    query_before: Query,
}

impl Sounds {
    pub fn new(settings: SoundsSettings) -> Self {
        Self { settings, ..Self::default() }
    }

    /// What is being worked on, if that has taken long enough to be worth showing.
    pub fn work(&self) -> Option<(&'static str, f32)> {
        let works = [
            (if self.is_described { "Grouping" } else { "Describing" }, self.job.as_ref().map(Job::share_done)),
            ("Grouping", self.groupings.share_done_if_slow()),
            ("Searching", self.search.as_ref().and_then(Search::share_done)),
            ("Summarising", self.summaries.share_done_if_slow()),
            ("Composing", self.beds.share_done_if_slow()),
        ];
        works.into_iter().find_map(|(verb, share)| Some((verb, share?)))
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&self) -> bool {
        self.work().is_some()
            || [self.groupings.share_done(), self.summaries.share_done(), self.beds.share_done()]
                .iter()
                .any(Option::is_some)
    }

    pub fn cancel(&mut self) {
        if self.search.as_mut().is_some_and(Search::stop) && self.job.is_none() {
            return;
        }
        (self.job, self.failure) = (None, Some(Error::Cancelled));
        self.groupings.cancel();
        self.summaries.cancel();
        self.beds.cancel();
    }

    pub fn resume(&mut self) {
        (self.failure, self.asked, self.places.0) = (None, None, None);
    }

    pub fn row_of(&self, index: usize) -> Option<usize> {
        self.rows.get(index).copied().flatten().map(|row| row as usize)
    }

    pub fn group_of(&self, index: usize) -> Option<u32> {
        Some(self.grouping.as_ref()?.numbers[self.row_of(index)?])
    }

    fn receive(&mut self, notices: &mut Notices) {
        if let Some(problems) = self.job.as_ref().and_then(Job::news) {
            self.is_described = true;
            notices.report_problems(problems);
        }
        if let Some(outcome) = Job::finished(&mut self.job) {
            (self.failure, self.atlas) = (outcome.as_ref().err().cloned(), outcome.ok());
            (self.grouping, self.summary, self.piece) = (None, None, None);
            (self.atlas_number, self.answers) = (self.atlas_number + 1, self.answers + 1);
            self.find_rows();
        }
    }

    fn find_rows(&mut self) {
        let row = |place: &Option<Region>| Some(self.atlas.as_ref()?.catalogue.row_of((*place)?)? as u32);
        self.rows = self.places.1.iter().map(row).collect();
    }
}

impl Document {
    /// What it has made of the list means nothing in another view.
    pub(super) fn leave_sounds(&mut self) {
        self.end_search();
        (self.sounds.shown, self.sounds.summary, self.sounds.piece, self.sounds.selects_group) =
            (None, None, None, false);
        self.review.lineup.annotate(Measures::default(), None);
        self.review.ask(std::mem::take(&mut self.sounds.query_before));
    }

    pub(super) fn enter_sounds(&mut self) {
        self.sounds.query_before = self.review.lineup.query().clone();
        self.review.ask(Query::default());
    }

    pub(super) fn keep_up_sounds(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        self.follow_segments(ctx);
        self.sounds.receive(notices);
        if self.sounds.failure.is_none() {
            self.keep_up_grouping(ctx);
            self.keep_up_pieces(ctx);
        }
        self.keep_up_search(notices);
        self.follow_segments(ctx);
        let sounds = &mut self.sounds;
        let shown = Shown {
            generation: self.review.generation,
            answers: sounds.answers,
            page: sounds.page,
            no_repeats: sounds.settings.no_repeats,
        };
        if sounds.shown.replace(shown) != Some(shown) {
            self.sounds.group_rows = self.group_rows();
            self.select_whole_group();
            let (measures, only) = (self.measures(), self.only_listed());
            self.review.lineup.annotate(measures, only);
            self.review.keep_up();
            ctx.request_repaint();
        }
    }

    fn follow_segments(&mut self, ctx: &egui::Context) {
        let (is_imported, generation) = (self.review.layer().is_imported(), Some(self.review.generation));
        if self.sounds.places.0 != generation {
            let places: Vec<_> =
                self.segments().iter().map(|own| (!own.is_suggested()).then(|| own.place(is_imported))).collect();
            if std::mem::replace(&mut self.sounds.places, (generation, places)).1 != self.sounds.places.1 {
                self.sounds.find_rows();
                self.sounds.may_have_moved = true;
            }
        }
        let is_waiting = !is_imported && self.share_traced().is_some();
        let sounds = &mut self.sounds;
        let places = || sounds.places.1.iter().flatten().copied();
        let is_asked = |(analysis, asked): &(Arc<Analysis>, Vec<Region>)| {
            Arc::ptr_eq(analysis, &self.analysis) && (!sounds.may_have_moved || places().eq(asked.iter().copied()))
        };
        if is_waiting || sounds.asked.as_ref().is_some_and(is_asked) {
            sounds.may_have_moved &= is_waiting;
            return;
        }
        let (analysis, places) = (Arc::clone(&self.analysis), places().collect::<Vec<_>>());
        let known = sounds.atlas.clone().filter(|atlas| Arc::ptr_eq(&atlas.analysis, &analysis));
        (sounds.asked, sounds.is_described, sounds.failure) =
            (Some((Arc::clone(&analysis), places.clone())), false, None);
        sounds.job =
            Some(Job::telling("sounds", ctx, move |progress, tell| chart(analysis, places, known, progress, tell)));
    }

    fn measures(&self) -> Measures {
        let Some(atlas) = self.sounds.atlas.clone() else { return Measures::default() };
        let (rows, grouping, likeness) = (Arc::clone(&self.sounds.rows), self.sounds.grouping.clone(), self.likeness());
        let own = likeness.iter().map(|_| (LIKENESS.to_owned(), "% alike")).chain([("Group".to_owned(), "")]);
        let (names, skipped) = (own.chain(Descriptors::labels()).collect(), usize::from(likeness.is_none()));
        let value = move |measure: usize, index: usize| {
            let row = || rows.get(index).copied().flatten().map(|row| row as usize);
            match measure + skipped {
                0 => *likeness.as_ref()?.get(index)?,
                1 => Some(grouping.as_ref()?.numbers[row()?] as f32 + 1.0),
                other => atlas.catalogue.sounds[row()?].descriptors.values().nth(other - 2),
            }
        };
        Measures { names, value: Arc::new(value) }
    }

    fn only_listed(&self) -> Option<Arc<[bool]>> {
        match self.sounds.page {
            Page::Summary => {
                let mut rows = self.sounds.summary.as_ref().map(|summary| summary.rows.clone()).unwrap_or_default();
                // Of several segments with one place, the first stands for all.
                let is_listed = |index| {
                    rows.iter()
                        .position(|&row| Some(row) == self.sounds.row_of(index))
                        .map(|at| rows.swap_remove(at))
                        .is_some()
                };
                Some((0..self.segments().len()).map(is_listed).collect())
            }
            Page::Compose => Some(self.segments().iter().map(|own| own.verdict == Some(Verdict::Kept)).collect()),
            _ => self.hides_repeats().then(|| self.best_of_groups())?,
        }
    }

    /// Every segment, and the times that are left out.
    fn taken_spans(&self) -> Vec<Span> {
        let own = self.segments().iter().filter(|segment| !segment.is_suggested());
        own.map(|segment| segment.span).chain(self.shown.left_out.iter().copied()).collect()
    }

    fn suggest(&mut self, places: Vec<Region>) {
        if !(places.is_empty() && self.review.suggested.is_empty()) {
            self.review.suggested = places.into_iter().map(Segment::suggested).collect();
            self.review.refresh(&self.detections);
        }
    }
}

fn chart(
    analysis: Arc<Analysis>,
    places: Vec<Region>,
    known: Option<Arc<Atlas>>,
    progress: &Progress,
    tell: &dyn Fn(ReadProblems),
) -> Result<Arc<Atlas>> {
    let known = known.as_ref().map_or(&[][..], |atlas| &atlas.catalogue.sounds);
    let (sounds, problems) = discover::describe(&analysis, places, known, progress)?;
    tell(problems);
    let catalogue = Catalogue::of(sounds, &progress.part(0.0..0.8))?;
    Ok(Arc::new(Atlas { map: discover::lay_out(&catalogue, &progress.part(0.8..1.0))?, catalogue, analysis }))
}
