//! The descriptors of every segment and their places on the map, kept in step with the segments on a worker.

use std::sync::Arc;

use earmark_core::analysis::Analysis;
use earmark_core::base::{Error, Region, Result};
use earmark_core::models::Models;
use earmark_core::sounds::{self, Embedder, SoundCollection};

use crate::session::Screen;
use crate::tasks::{Derived, Worker};

pub struct Atlas {
    pub collection: SoundCollection,
    /// Where each row of the collection lies on the map.
    pub map: Vec<[f32; 2]>,
    pub analysis: Arc<Analysis>,
    models_revision: u64,
}

/// A worker's message that every segment has been described, and only the map is left to make.
struct Described;

/// What an atlas is made from.
struct AtlasInputs {
    analysis: Arc<Analysis>,
    regions: Vec<Region>,
    models_revision: u64,
    /// Stands for the others, which are too large to compare every frame.
    version: u64,
}

pub struct AtlasJob {
    /// Each segment's region.
    regions: Vec<Region>,
    /// The review's generation that `regions` are of.
    generation: Option<u64>,
    /// Whether `regions` have changed since `source` was last checked against them.
    may_have_moved: bool,
    source: Option<AtlasInputs>,
    atlas: Derived<u64, Arc<Atlas>, Described>,
    is_described: bool,
    rows: Arc<[Option<u32>]>,
}

impl Default for AtlasJob {
    fn default() -> Self {
        Self {
            regions: Vec::new(),
            generation: None,
            may_have_moved: false,
            source: None,
            atlas: Derived::new("sounds"),
            is_described: false,
            rows: Arc::default(),
        }
    }
}

impl AtlasJob {
    /// The newest atlas, which may lack segments that have changed since.
    pub fn get(&self) -> Option<&Arc<Atlas>> {
        self.atlas.result()
    }

    /// Each segment's row in the collection.
    pub fn rows(&self) -> &Arc<[Option<u32>]> {
        &self.rows
    }

    pub fn row_of(&self, index: usize) -> Option<usize> {
        self.rows.get(index).copied().flatten().map(|row| row as usize)
    }

    /// Whether the newest job has got past describing the segments.
    pub fn is_described(&self) -> bool {
        self.is_described
    }

    pub fn share_done(&self) -> Option<f32> {
        self.atlas.share_done()
    }

    /// Why there is no atlas, nor one on its way.
    pub fn halt(&self) -> Option<&Error> {
        self.atlas.halt()
    }

    pub fn stop(&mut self) {
        self.atlas.stop();
    }

    pub fn resume(&mut self) {
        self.atlas.resume();
    }

    pub fn abandon(&mut self) {
        self.atlas.abandon();
    }

    /// Gives true when the atlas has been replaced, which makes all that was derived from it stale.
    pub fn update(&mut self, ctx: &egui::Context, screen: &Screen) -> bool {
        self.follow_segments(screen);
        // The detector's segments keep changing until its analysis ends.
        if screen.review.layer().is_added() || screen.detector.share_done().is_none() {
            self.update_source(screen.detector.analysis(), screen.models.revision());
        }
        let Some(source) = &self.source else { return false };
        self.is_described |= self.atlas.next_message().is_some();
        let known = self
            .get()
            .filter(|atlas| {
                Arc::ptr_eq(&atlas.analysis, &source.analysis) && atlas.models_revision == source.models_revision
            })
            .cloned();
        let is_replaced = self.atlas.update(ctx, source.version, || {
            self.is_described = false;
            let analysis = Arc::clone(&source.analysis);
            let regions = source.regions.clone();
            let models = screen.models.clone();
            move |worker: &Worker<Described>| {
                make_atlas(analysis, &models, regions, known.as_deref(), worker).map(Arc::new)
            }
        });
        if is_replaced {
            self.find_rows();
        }
        is_replaced
    }

    fn follow_segments(&mut self, screen: &Screen) {
        if self.generation.replace(screen.review.generation()) == Some(screen.review.generation()) {
            return;
        }
        let is_imported = screen.review.layer().is_imported();
        let regions = Vec::from_iter(screen.segments().iter().map(|segment| segment.region(is_imported)));
        if regions != self.regions {
            self.regions = regions;
            self.may_have_moved = true;
            self.find_rows();
        }
    }

    fn update_source(&mut self, analysis: &Arc<Analysis>, models_revision: u64) {
        let may_have_moved = std::mem::take(&mut self.may_have_moved);
        let regions = || self.regions.iter().copied();
        let is_current = self.source.as_ref().is_some_and(|source| {
            Arc::ptr_eq(&source.analysis, analysis)
                && source.models_revision == models_revision
                && (!may_have_moved || regions().eq(source.regions.iter().copied()))
        });
        if !is_current {
            let version = self.source.as_ref().map_or(0, |source| source.version + 1);
            self.source = Some(AtlasInputs {
                analysis: Arc::clone(analysis),
                regions: regions().collect(),
                models_revision,
                version,
            });
        }
    }

    fn find_rows(&mut self) {
        let row = |region: &Region| Some(self.get()?.collection.row_of(*region)? as u32);
        self.rows = self.regions.iter().map(row).collect();
    }
}

/// Describes `regions`, but for those that `known` has described already, and lays them out.
fn make_atlas(
    analysis: Arc<Analysis>,
    models: &Models,
    regions: Vec<Region>,
    known: Option<&Atlas>,
    worker: &Worker<Described>,
) -> Result<Atlas> {
    let progress = worker.progress();
    let models_revision = models.revision();
    let known = known.map_or(&[][..], |atlas| &atlas.collection.sounds);
    let sounds =
        worker.report_and_keep(sounds::describe(&Embedder::new(&analysis, models)?, regions, known, progress)?);
    worker.send(Described);
    let collection = SoundCollection::of(sounds, &progress.part(0.0..0.8))?;
    Ok(Atlas { map: sounds::lay_out(&collection, &progress.part(0.8..1.0))?, collection, analysis, models_revision })
}
