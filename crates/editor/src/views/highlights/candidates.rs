//! The candidates for highlights, kept in step with the segments on a worker. They fill in as they are found.

use std::sync::Arc;
use std::time::{Duration, Instant};

use earmark_core::base::{Error, Region, Result, Span};
use earmark_core::sounds::{Candidates, Detected};

use crate::session::{Screen, Session};
use crate::tasks::{Derived, Worker};

/// The candidates so far are sent after this long, and then after twice as long each time, so that the sheet comes to rest.
const FIRST_WAIT: Duration = Duration::from_millis(1000);

/// What candidates are made from.
#[derive(Clone, PartialEq)]
struct Basis {
    curve_count: u64,
    models_revision: u64,
    segments: Segments,
}

#[derive(Clone, PartialEq)]
enum Segments {
    Detections {
        cut_count: u64,
        padding_secs: [f64; 2],
    },
    /// Those of an added layer. The number stands for their regions, which are too many to compare every frame.
    Rows(u64),
}

pub struct CandidateJob {
    job: Derived<Basis, Arc<Candidates>, Arc<Candidates>>,
    /// The regions of an added layer, the review's generation that they were last checked at, and how often they have changed.
    regions: Vec<Region>,
    generation: Option<u64>,
    regions_count: u64,
    latest: Option<Arc<Candidates>>,
    /// Rises whenever `latest` changes.
    revision: u64,
}

impl Default for CandidateJob {
    fn default() -> Self {
        let job = Derived::new("candidates");
        Self { job, regions: Vec::new(), generation: None, regions_count: 0, latest: None, revision: 0 }
    }
}

impl CandidateJob {
    /// All that have been found so far, with a number that stands for them.
    pub fn get(&self) -> Option<(u64, &Arc<Candidates>)> {
        self.latest.as_ref().map(|latest| (self.revision, latest))
    }

    pub fn share_done(&self) -> Option<f32> {
        self.job.share_done()
    }

    pub fn halt(&self) -> Option<&Error> {
        self.job.halt()
    }

    pub fn stop(&mut self) {
        self.job.stop();
    }

    pub fn resume(&mut self) {
        self.job.resume();
    }

    pub fn abandon(&mut self) {
        self.job.abandon();
    }

    pub fn update(&mut self, ctx: &egui::Context, session: &Session, screen: &Screen) {
        let basis = self.basis(session, screen);
        if basis.as_ref().is_none_or(|basis| !self.job.is_asked_for(basis)) {
            self.job.reset();
            self.latest = None;
        }
        let Some(basis) = basis else { return };
        let mut news = std::iter::from_fn(|| self.job.next_message()).last();
        if self.job.update(ctx, basis, || find(screen, &self.regions)) {
            news = self.job.result().cloned().or(news);
        }
        if news.is_some() {
            self.latest = news;
            self.revision += 1;
        }
    }

    /// `None` while the detector's segments are still changing.
    fn basis(&mut self, session: &Session, screen: &Screen) -> Option<Basis> {
        let review = screen.review;
        let segments = if review.layer().is_added() {
            if self.generation.replace(review.generation()) != Some(review.generation()) {
                let is_imported = review.layer().is_imported();
                let regions = Vec::from_iter(review.segments().iter().map(|segment| segment.region(is_imported)));
                self.regions_count += u64::from(regions != self.regions);
                self.regions = regions;
            }
            Segments::Rows(self.regions_count)
        } else if screen.detector.share_done().is_some() || session.is_cutting() {
            return None;
        } else {
            Segments::Detections { cut_count: session.cut_count(), padding_secs: screen.padding_secs() }
        };
        Some(Basis { curve_count: screen.detector.curve_count(), models_revision: screen.models.revision(), segments })
    }
}

/// The work that finds the candidates. `regions` are those of the layer on show, if that is an added one.
fn find(
    screen: &Screen,
    regions: &[Region],
) -> impl FnOnce(&Worker<Arc<Candidates>>) -> Result<Arc<Candidates>> + use<> {
    let analysis = Arc::clone(screen.detector.analysis());
    let models = screen.models.clone();
    let given = screen.review.layer().is_added().then(|| regions.to_vec());
    let segments: Vec<Span> = screen.review.marked().automatic().detections.iter().map(|found| found.span).collect();
    let left_out = screen.detector.shown().left_out.clone();
    let padding_secs = screen.padding_secs();
    move |worker| {
        let start = Instant::now();
        let mut wait = FIRST_WAIT;
        let send_so_far = |so_far: &Candidates| {
            if start.elapsed() > wait {
                wait = 2 * start.elapsed();
                worker.send(Arc::new(so_far.clone()));
            }
        };
        let found = match given {
            Some(regions) => Candidates::as_given(&analysis, &models, regions, worker.progress())?,
            None => {
                let detected = Detected { segments, left_out: &left_out, padding_secs };
                Candidates::around(&analysis, &models, detected, worker.progress(), send_so_far)?
            }
        };
        Ok(Arc::new(worker.report_and_keep(found)))
    }
}
