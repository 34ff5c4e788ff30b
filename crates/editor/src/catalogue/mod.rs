//! The catalogue in the window: the page that searches all recordings, and the work on the catalogue as a whole.

mod alike;
mod dialogs;
mod page;
mod pictures;
mod results;
mod sheet;

use std::path::PathBuf;

pub use dialogs::{ExportFoundDialog, ForgetDialog};
use earmark_core::base::{Cache, Progress, Result};
use earmark_core::models::Models;
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::saving::bring_in_old_projects;
pub use page::{Page, Visit};
pub use pictures::analysis_of;
pub use results::Found;
pub use sheet::{OPEN_IN_RECORDING, search_field, search_field_id, show, show_foot};

use crate::notices::Notices;
use crate::tasks::{Job, Work};

pub struct CatalogueState {
    ctx: egui::Context,
    catalogue: Catalogue,
    cache: Cache,
    models: Models,
    /// It is on show in place of the open recording.
    page: Option<Page>,
    /// The filter of the page when it was last closed.
    last_filter: String,
    /// The work on the whole catalogue that is running, each with its verb.
    jobs: Vec<(&'static str, Job<Notices>)>,
    /// A path to forget once the recording that has files in it is closed.
    pub waiting_to_forget: Option<PathBuf>,
}

impl CatalogueState {
    /// Starts to bring in the projects of earlier releases.
    pub fn new(ctx: &egui::Context, catalogue: &Catalogue, cache: &Cache, models: &Models) -> Self {
        let mut state = Self {
            ctx: ctx.clone(),
            catalogue: catalogue.clone(),
            cache: cache.clone(),
            models: models.clone(),
            page: None,
            last_filter: String::new(),
            jobs: Vec::new(),
            waiting_to_forget: None,
        };
        state.start("Bringing in old projects", |_, _| Ok(Notices::default()));
        state
    }

    pub fn page(&self) -> Option<&Page> {
        self.page.as_ref()
    }

    pub fn page_mut(&mut self) -> Option<&mut Page> {
        self.page.as_mut()
    }

    /// The page, which is opened with its last filter unless it is on show.
    pub fn open_page(&mut self) -> &mut Page {
        self.page.get_or_insert_with(|| {
            Page::new(&self.ctx, &self.catalogue, &self.cache, &self.models, self.last_filter.clone())
        })
    }

    /// Gives false if it was not on show.
    pub fn close_page(&mut self) -> bool {
        self.page.take().map(|page| self.last_filter = page.filter().to_owned()).is_some()
    }

    /// Runs `work` on a worker, once the old projects are in, and then shows the notices that it gives.
    pub fn start(
        &mut self,
        verb: &'static str,
        work: impl FnOnce(&Catalogue, &Progress) -> Result<Notices> + Send + 'static,
    ) {
        let catalogue = self.catalogue.clone();
        let cache = self.cache.clone();
        let job = Job::spawn("catalogue", &self.ctx, move |worker| {
            bring_in_old_projects(&catalogue, &cache, worker.progress())?;
            work(&catalogue, worker.progress())
        });
        self.jobs.push((verb, job));
    }

    pub fn work(&self) -> Option<Work> {
        let jobs = self.jobs.iter().map(|(verb, job)| (*verb, Some(job.share_done())));
        Work::first_running(jobs.chain([("Searching", self.page().and_then(Page::share_done_if_slow))]))
    }

    /// Cancels what [`Self::work`] gives.
    pub fn cancel(&mut self) {
        match (self.jobs.first(), &mut self.page) {
            (Some((_, job)), _) => job.cancel(),
            (None, Some(page)) => page.stop_search(),
            (None, None) => {}
        }
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty() || self.waiting_to_forget.is_some() || self.page().is_some_and(Page::is_busy)
    }

    /// Takes in finished work. The page searches again after each.
    pub fn receive(&mut self, notices: &mut Notices) {
        self.jobs.retain(|(_, job)| {
            let Some(outcome) = job.poll() else { return true };
            notices.ok_or_report(outcome).into_iter().for_each(|told| notices.append(told));
            self.page.iter_mut().for_each(Page::search_again);
            false
        });
    }

    /// Call it once a frame, after drawing.
    pub fn exchange_pictures(&mut self) {
        if let Some(page) = &mut self.page {
            page.exchange_pictures(&self.ctx);
        }
    }
}
