//! The summary and the composition, kept up with the segments while their page is open.

use std::sync::Arc;

use super::Page;
use crate::audio::{Arrangement, Part};
use crate::base::{Progress, Result, Span};
use crate::discover::{self, Budget, LENGTH, Thumbnail};
use crate::editor::document::Document;
use crate::editor::keepsake::ExportKind;
use crate::project::{Mode, Segment, SummaryBy, Verdict};
use crate::study::TYPICAL_EXCERPT_SECS;

pub struct Summary {
    pub rows: Vec<usize>,
    /// Instead of rows.
    pub excerpt: Option<Span>,
    pub digest: Arc<Arrangement>,
}

#[derive(Clone, PartialEq)]
pub struct Question {
    atlas_number: u64,
    by: SummaryBy,
    budget: Budget,
    padding_secs: [f64; 2],
    rejected_rows: Vec<usize>,
    left_out: Vec<Span>,
}

impl Document {
    pub fn show_page(&mut self, page: Page) {
        if page != self.sounds.page {
            self.end_search();
            // The other pages have no place to show a filter.
            self.review.ask(Default::default());
            (self.sounds.page, self.sounds.summary) = (page, None);
            // Only their own page takes their answers, so their progress would stay on show.
            self.sounds.summaries.cancel();
            self.sounds.beds.cancel();
        }
    }

    /// What Export writes in place of clips.
    pub fn piece_on_show(&self) -> Option<ExportKind> {
        match (self.mode, self.sounds.page) {
            (Mode::Sounds, Page::Summary) => Some(ExportKind::Summary),
            (Mode::Sounds, Page::Compose) => Some(ExportKind::Piece),
            _ => None,
        }
    }

    /// The digest, the piece or the takes that are to be heard, whichever is on show.
    pub fn arrangement(&self) -> Option<&Arc<Arrangement>> {
        if self.mode == Mode::Takes {
            return self.takes.arrangement.as_ref();
        }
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
        let (by, secs) = match settings.summary_by {
            // With no segments to choose from, the most typical excerpt is still a summary.
            SummaryBy::Count if atlas.catalogue.sounds.is_empty() => (SummaryBy::Excerpt, TYPICAL_EXCERPT_SECS),
            _ if atlas.catalogue.sounds.is_empty() => (SummaryBy::Excerpt, LENGTH.clamp(settings.summary_secs)),
            by => (by, LENGTH.clamp(settings.summary_secs)),
        };
        let mut rejected_rows: Vec<usize> = self.with_verdict(Verdict::Rejected).map(|(row, _)| row).collect();
        rejected_rows.sort_unstable();
        let question = Question {
            atlas_number: self.sounds.atlas_number,
            by,
            budget: if by == SummaryBy::Count { Budget::Count(settings.summary_count) } else { Budget::Secs(secs) },
            padding_secs: self.detection.params.padding_secs(),
            rejected_rows,
            left_out: self.shown.left_out.clone(),
        };
        let Question { atlas_number, budget, padding_secs, rejected_rows, left_out, .. } = question.clone();
        let work = move |progress: &Progress| -> Result<Arc<Summary>> {
            let analysis = &atlas.analysis;
            let (rows, excerpt, digest) = if by == SummaryBy::Excerpt {
                let (span, _) = discover::most_representative(analysis, secs, &left_out, progress)?;
                let parts = span.iter().map(|&span| Part::of(&analysis.recording, span)).collect();
                (Vec::new(), span, Arrangement::of(parts, analysis.settings.channels.clone()))
            } else {
                let is_allowed = |row: usize| rejected_rows.binary_search(&row).is_err();
                let (rows, digest) =
                    discover::digest_of(&atlas.catalogue, analysis, (budget, padding_secs), is_allowed, progress)?;
                (rows, None, digest)
            };
            Ok(Arc::new(Summary { rows, excerpt, digest: Arc::new(digest) }))
        };
        let sounds = &mut self.sounds;
        if let Some((_, summary)) =
            sounds.summaries.ask(ctx, question, || work).filter(|(own, _)| own.atlas_number == atlas_number)
            && !sounds.summary.as_ref().is_some_and(|old| Arc::ptr_eq(old, summary))
        {
            summary.excerpt.into_iter().for_each(|span| self.viewport.reveal(span));
            (sounds.summary, sounds.answers) = (Some(Arc::clone(summary)), sounds.answers + 1);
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
        let question = (number, self.shown.left_out.clone());
        let prepare =
            || move |progress: &Progress| discover::quiet_stretches(&analysis, &taken, progress).map(Arc::from);
        let Some((_, bed)) =
            self.sounds.beds.ask(ctx, question.clone(), prepare).filter(|(own, _)| *own == question).cloned()
        else {
            return;
        };
        let thumbnail = |(row, segment): (usize, &Segment)| {
            Thumbnail::new(
                &atlas.catalogue.sounds[row],
                segment.annotation().title(),
                self.recording(),
                self.detection.params.padding_secs(),
                &recipe,
            )
        };
        let thumbnails: Vec<Thumbnail> = self.with_verdict(Verdict::Kept).map(thumbnail).collect();
        self.sounds.piece = Some((
            key,
            Arc::new(discover::compose(self.recording(), &self.detection.channels, &thumbnails, &bed, &recipe)),
        ));
    }
}
