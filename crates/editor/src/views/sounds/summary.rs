//! The summary, kept in step with the segments while its page is open.

use std::sync::Arc;

use earmark_core::base::{Progress, Result, Span};
use earmark_core::detect::TYPICAL_EXCERPT_SECS;
use earmark_core::mixing::{Arrangement, Part};
use earmark_core::project::{SoundsSettings, SummaryBy, Verdict};
use earmark_core::sounds::{self, Budget, LENGTH};

use super::atlas::{Atlas, AtlasJob};
use crate::session::Screen;
use crate::tasks::{Derived, Worker};

pub struct Summary {
    /// The collection's rows that were chosen. Empty for an excerpt.
    pub rows: Vec<usize>,
    pub excerpt: Option<Span>,
    pub digest: Arc<Arrangement>,
}

#[derive(Clone, PartialEq)]
pub enum SummaryInput {
    Excerpt { length_secs: f64, left_out: Vec<Span> },
    Sounds { budget: Budget, padding_secs: [f64; 2], rejected_rows: Vec<usize> },
}

pub type SummaryJob = Derived<SummaryInput, Summary>;

/// Gives true when the summary has changed.
pub fn update_summary(
    job: &mut SummaryJob,
    ctx: &egui::Context,
    atlas_job: &AtlasJob,
    settings: SoundsSettings,
    screen: &Screen,
) -> bool {
    let Some(atlas) = atlas_job.get().cloned() else { return false };
    let length_secs = LENGTH.clamp(settings.summary_secs);
    let excerpt =
        |length_secs| SummaryInput::Excerpt { length_secs, left_out: screen.detector.shown().left_out.clone() };
    let sounds = |budget| {
        let mut rejected_rows = Vec::from_iter(atlas_job.with_verdict(Verdict::Rejected, screen).map(|(_, row)| row));
        rejected_rows.sort_unstable();
        SummaryInput::Sounds { budget, padding_secs: screen.padding_secs(), rejected_rows }
    };
    // With no segments to choose from, the most typical excerpt is still a summary.
    let input = match (settings.summary_by, atlas.collection.sounds.is_empty()) {
        (SummaryBy::Count, true) => excerpt(TYPICAL_EXCERPT_SECS),
        (SummaryBy::Excerpt, _) | (SummaryBy::Length, true) => excerpt(length_secs),
        (SummaryBy::Count, false) => sounds(Budget::Count(settings.summary_count)),
        (SummaryBy::Length, false) => sounds(Budget::Secs(length_secs)),
    };
    job.update(ctx, input.clone(), || move |worker: &Worker| summarise(&atlas, input, worker.progress()))
}

fn summarise(Atlas { collection, analysis, .. }: &Atlas, input: SummaryInput, progress: &Progress) -> Result<Summary> {
    match input {
        SummaryInput::Excerpt { length_secs, left_out } => {
            let (excerpt, _) = sounds::most_representative(analysis, length_secs, &left_out, progress)?;
            let parts = excerpt.iter().map(|&span| Part::of(&analysis.recording, span)).collect();
            Ok(Summary {
                rows: Vec::new(),
                excerpt,
                digest: Arc::new(Arrangement::of(parts, analysis.settings.channels.clone())),
            })
        }
        SummaryInput::Sounds { budget, padding_secs, rejected_rows } => {
            let is_allowed = |row: usize| rejected_rows.binary_search(&row).is_err();
            let (rows, digest) = sounds::digest_of(collection, analysis, budget, padding_secs, is_allowed, progress)?;
            Ok(Summary { rows, excerpt: None, digest: Arc::new(digest) })
        }
    }
}
