//! The summary and the composition, kept up with the segments while their page is open.

use std::sync::Arc;

use super::Page;
use crate::audio::{Arrangement, Part};
use crate::base::{Progress, Result};
use crate::discover::{self, Budget, LENGTH, Place, Thumbnail};
use crate::editor::document::Document;
use crate::project::{Mode, Segment, SummaryBy, Verdict};

pub struct Summary {
    pub places: Vec<Place>,
    pub digest: Arc<Arrangement>,
    pub is_excerpt: bool,
}

#[derive(Clone, PartialEq)]
pub struct Question {
    atlas_number: u64,
    by: SummaryBy,
    budget: Budget,
    padding_secs: [f64; 2],
    rejected_rows: Vec<usize>,
}

impl Document {
    pub fn show_page(&mut self, page: Page) {
        if page != self.sounds.page {
            self.end_search();
            self.suggest(Vec::new());
            (self.sounds.page, self.sounds.summary) = (page, None);
        }
    }

    /// The digest or the piece, whichever page is open.
    pub fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        let own = match self.sounds.page {
            _ if self.mode != Mode::Sounds => None,
            Page::Summary => self.sounds.summary.as_ref().map(|summary| &summary.digest),
            Page::Compose => self.sounds.piece.as_ref().map(|(_, piece)| piece),
            _ => None,
        };
        own.filter(|own| own.leading_parts().next().is_some())
    }

    pub(super) fn keep_up_pieces(&mut self, ctx: &egui::Context) {
        match self.sounds.page {
            Page::Summary => self.keep_up_summary(ctx),
            Page::Compose => self.keep_up_piece(ctx),
            _ => {}
        }
    }

    fn with_verdict(&self, verdict: Verdict) -> impl Iterator<Item = (usize, &Segment)> {
        let own = self.segments().iter().enumerate().filter(move |(_, segment)| segment.verdict == Some(verdict));
        own.filter_map(|(index, segment)| Some((self.sounds.row_of(index)?, segment)))
    }

    fn keep_up_summary(&mut self, ctx: &egui::Context) {
        let (Some(atlas), settings) = (self.sounds.atlas.clone(), self.sounds.settings) else { return };
        let (by, secs) = (settings.summary_by, LENGTH.clamp(settings.summary_secs));
        let mut rejected_rows: Vec<usize> = self.with_verdict(Verdict::Rejected).map(|(row, _)| row).collect();
        rejected_rows.sort_unstable();
        let question = Question {
            atlas_number: self.sounds.atlas_number,
            by,
            budget: if by == SummaryBy::Count { Budget::Count(settings.summary_count) } else { Budget::Secs(secs) },
            padding_secs: self.choices.tuning.padding_secs(),
            rejected_rows,
        };
        let (Question { budget, padding_secs, rejected_rows, .. }, left_out) =
            (question.clone(), self.shown.left_out.clone());
        let work = move |progress: &Progress| -> Result<Arc<Summary>> {
            let (recording, channels, sounds) =
                (&atlas.analysis.recording, &atlas.analysis.settings.channels, &atlas.catalogue.sounds);
            let (places, digest) = if by == SummaryBy::Excerpt {
                let (span, _) = discover::most_representative(&atlas.analysis, secs, &left_out, progress)?;
                let parts = span.iter().map(|&span| Part::of(recording, span)).collect();
                (
                    span.iter().map(|&span| Place { span, band_hz: [None; 2] }).collect(),
                    Arrangement::of(parts, channels.clone()),
                )
            } else {
                let excerpt = |row: usize| budget.excerpt(&sounds[row], recording, padding_secs);
                let is_allowed = |row: usize| rejected_rows.binary_search(&row).is_err();
                let rows = discover::summarise(
                    &atlas.catalogue,
                    budget,
                    |row| excerpt(row).length_secs(),
                    is_allowed,
                    progress,
                )?;
                let excerpts = rows.iter().map(|&row| (excerpt(row), sounds[row].descriptors.peak_db)).collect();
                (rows.iter().map(|&row| sounds[row].place).collect(), discover::digest(recording, channels, excerpts))
            };
            Ok(Arc::new(Summary { places, digest: Arc::new(digest), is_excerpt: by == SummaryBy::Excerpt }))
        };
        let sounds = &mut self.sounds;
        if let Some((_, summary)) = sounds.summaries.ask(ctx, question, || work)
            && !sounds.summary.as_ref().is_some_and(|old| Arc::ptr_eq(old, summary))
        {
            let suggested = if summary.is_excerpt { summary.places.clone() } else { Vec::new() };
            (sounds.summary, sounds.answers) = (Some(Arc::clone(summary)), sounds.answers + 1);
            self.suggest(suggested);
        }
    }

    fn keep_up_piece(&mut self, ctx: &egui::Context) {
        let Some(atlas) = self.sounds.atlas.clone() else { return };
        let (recipe, number) = (self.sounds.settings.piece, self.sounds.atlas_number);
        let key = (number, self.review.generation, recipe);
        if self.sounds.piece.as_ref().is_some_and(|(own, _)| *own == key) {
            return;
        }
        let (analysis, taken) = (Arc::clone(&self.analysis), self.taken_spans());
        let prepare =
            || move |progress: &Progress| discover::quiet_stretches(&analysis, &taken, progress).map(Arc::from);
        let Some((_, bed)) = self.sounds.beds.ask(ctx, number, prepare).filter(|(own, _)| *own == number).cloned()
        else {
            return;
        };
        let thumbnail = |(row, segment): (usize, &Segment)| {
            Thumbnail::new(
                &atlas.catalogue.sounds[row],
                segment.words().title(),
                self.recording(),
                self.choices.tuning.padding_secs(),
                &recipe,
            )
        };
        let thumbnails: Vec<Thumbnail> = self.with_verdict(Verdict::Kept).map(thumbnail).collect();
        self.sounds.piece = Some((
            key,
            Arc::new(discover::compose(self.recording(), &self.choices.channels, &thumbnails, &bed, &recipe)),
        ));
    }
}
