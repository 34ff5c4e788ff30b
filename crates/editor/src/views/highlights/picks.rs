//! The highlights: chosen on a worker as the verdicts come, and laid among the segments so that they are judged, named
//! and exported like any other.

use std::sync::Arc;

use earmark_core::base::{Error, Region};
use earmark_core::detect::Detection;
use earmark_core::mixing::Arrangement;
use earmark_core::sounds::{Budget, Highlight, Wishes, choose_highlights, digest_of};

use super::candidates::CandidateJob;
use super::places::{Edits, Places};
use crate::action::{Action, SelectMode};
use crate::review::{ListOverlay, Review};
use crate::session::Screen;
use crate::tasks::{Derived, Worker};
use crate::views::view::ViewContext;

pub struct Picks {
    pub candidates: CandidateJob,
    /// The number in its input stands for the candidates.
    pub choice: Derived<(u64, Wishes), Vec<Highlight>>,
    places: Places,
    /// The candidates and the budget that `places` were filled for. `None` if they are to be filled afresh.
    filled_for: Option<(u64, Budget)>,
    edits: Edits,
    /// The review's generation that `edits` and the list are of. `None` while the highlights are not among the segments.
    generation: Option<u64>,
    listed: Vec<Region>,
    digest: Option<(Vec<Highlight>, Arc<Arrangement>)>,
    /// Whether to play what takes the place of the selected highlight.
    pub plays_successor: bool,
}

impl Default for Picks {
    fn default() -> Self {
        Self {
            candidates: CandidateJob::default(),
            choice: Derived::new("highlights"),
            places: Places::default(),
            filled_for: None,
            edits: Edits::default(),
            generation: None,
            listed: Vec::new(),
            digest: None,
            plays_successor: false,
        }
    }
}

impl Picks {
    /// What is known of the highlight that segment `index` is.
    pub fn of_segment(&self, index: usize, review: &Review) -> Option<&Highlight> {
        self.of_region(region_of(index, review))
    }

    fn of_region(&self, region: Region) -> Option<&Highlight> {
        self.choice.result()?.iter().find(|highlight| highlight.region == region)
    }

    /// The selected highlight, and its kind in the order in which that is stepped through.
    pub fn selected_kind(&self, review: &Review) -> Option<(Region, Vec<Region>)> {
        let sound = region_of(review.selection().current()?, review);
        let runners_up = self.of_region(sound).map_or(&[][..], |highlight| &highlight.runners_up);
        Some((sound, self.places.kind_of(sound, runners_up, &self.edits)))
    }

    /// The listed highlights one after another.
    pub fn digest(&self) -> Option<&Arc<Arrangement>> {
        self.digest.as_ref().map(|(_, digest)| digest)
    }

    /// Whether the highlights are among the segments, and are what is listed.
    pub fn is_listed(&self) -> bool {
        self.generation.is_some()
    }

    pub fn halt(&self) -> Option<&Error> {
        self.candidates.halt().or(self.choice.halt())
    }

    pub fn is_working(&self) -> bool {
        self.candidates.share_done().or(self.choice.share_done()).is_some()
    }

    /// Puts `other` in the place of the selected highlight, and plays it.
    pub fn swap(&mut self, other: Region, cx: &mut ViewContext) {
        let Some((sound, kind)) = self.selected_kind(cx.session.review()) else { return };
        self.places.swap(sound, other, kind, &self.edits);
        self.list(self.places.sounds(&self.edits, true), cx);
        if select(other, cx) {
            cx.actions.push(Action::Play);
        }
    }

    /// Gives the segments back to the detector.
    pub fn hide(&mut self, review: &mut Review) {
        review.change_automatic(|automatic| automatic.highlights = None);
        self.generation = None;
        self.candidates.abandon();
        self.choice.abandon();
        self.digest = None;
        self.plays_successor = false;
    }

    pub fn update(&mut self, budget: Budget, cx: &mut ViewContext) {
        let screen = cx.screen();
        self.candidates.update(cx.ctx, cx.session, &screen);
        let is_list_current = self.generation == Some(screen.review.generation());
        if !is_list_current {
            self.follow_edits(screen.review);
        }
        let is_chosen = self.choose(budget, cx.ctx, &screen);
        let sounds = self.places.sounds(&self.edits, !is_chosen);
        if !is_list_current || sounds != self.listed {
            let selected = screen.review.selection().current().map(|index| region_of(index, screen.review));
            self.list(sounds, cx);
            self.follow_selection(selected, cx);
        }
        self.plays_successor &= !is_chosen;
        self.update_digest(&cx.screen());
        // While all are played, the keys go to the one that is heard.
        if let Some(secs) = cx.playback.arrangement_secs.and(cx.playback.playhead_secs)
            && cx.session.review().selected().is_none_or(|segment| !segment.span.contains(secs))
            && let Some(&heard) = self.listed.iter().find(|region| region.span.contains(secs))
        {
            select(heard, cx);
        }
    }

    fn follow_edits(&mut self, review: &Review) {
        let layer = review.layer();
        let marks = layer.marks_for_highlights(review.segments());
        let edits = Edits { marks, erased: layer.erased.spans.clone(), are_rows: layer.is_added() };
        // What has been kept elsewhere has a claim to a place.
        if self.generation.is_none() && edits != self.edits {
            self.filled_for = None;
        }
        self.edits = edits;
    }

    /// Gives true once the places are filled for the present candidates, budget and verdicts.
    fn choose(&mut self, budget: Budget, ctx: &egui::Context, screen: &Screen) -> bool {
        let Some((revision, candidates)) = self.candidates.get() else {
            self.choice.reset();
            self.places = Places::default();
            self.filled_for = None;
            return false;
        };
        let stays = self.filled_for.is_some_and(|(old_revision, old_budget)| {
            let has_grown = matches!((old_budget, budget), (Budget::Count(old), Budget::Count(new)) if new > old);
            old_revision == revision && (old_budget == budget || has_grown)
        });
        let wishes = Wishes {
            budget,
            padding_secs: screen.padding_secs(),
            marks: self.edits.marks.clone(),
            erased: self.edits.erased.clone(),
            settled: if stays { self.places.sounds(&self.edits, false) } else { Vec::new() },
        };
        let input = (revision, wishes);
        self.choice.update(ctx, input.clone(), || {
            let (candidates, wishes) = (Arc::clone(candidates), input.1.clone());
            let analysis = Arc::clone(screen.detector.analysis());
            move |worker: &Worker| choose_highlights(&candidates, &analysis, &wishes, worker.progress())
        });
        let Some(chosen) = self.choice.result_for(&input) else { return false };
        if !stays {
            self.places = Places::default();
        }
        self.places.fill(chosen.iter().map(|highlight| highlight.region).collect(), &self.edits);
        self.filled_for = Some((revision, budget));
        true
    }

    /// Makes `sounds` the list.
    fn list(&mut self, sounds: Vec<Region>, cx: &mut ViewContext) {
        let review = cx.session.review_mut();
        let automatic = review.marked().automatic();
        let is_passage = |region: &&Region| !self.edits.marks.iter().any(|mark| mark.region == **region);
        let passages = sounds.iter().filter(is_passage).filter(|_| !self.edits.are_rows);
        let mut passages = Vec::from_iter(passages.map(|region| Detection::over(region.span, &automatic.detections)));
        passages.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
        if automatic.highlights.as_ref() != Some(&passages) {
            review.change_automatic(|automatic| automatic.highlights = Some(passages));
        }
        let indices = Vec::from_iter(sounds.iter().filter_map(|&region| index_of(region, review)));
        review.set_overlay(Some(ListOverlay::of_sequence(&indices, review.segments().len())));
        self.generation = Some(review.generation());
        self.listed = sounds;
        cx.ctx.request_repaint();
    }

    /// Moves the selection from a sound that has just left the list to the one in its place.
    fn follow_selection(&mut self, selected: Option<Region>, cx: &mut ViewContext) {
        let Some(gone) = selected.filter(|region| !self.listed.contains(region)) else { return };
        if self.places.successor_of(gone, &self.edits).is_some_and(|successor| select(successor, cx)) {
            cx.actions.extend(std::mem::take(&mut self.plays_successor).then_some(Action::Play));
        } else {
            cx.session.review_mut().select(None, SelectMode::Only);
        }
    }

    fn update_digest(&mut self, screen: &Screen) {
        let highlights = Vec::from_iter(self.listed.iter().filter_map(|&region| self.of_region(region)));
        let is_current =
            |old: &[Highlight]| old.iter().map(|old| old.excerpt).eq(highlights.iter().map(|new| new.excerpt));
        if self.digest.as_ref().is_none_or(|(old, _)| !is_current(old)) {
            let digest = Arc::new(digest_of(screen.detector.analysis(), highlights.iter().copied()));
            self.digest = (!highlights.is_empty()).then(|| (highlights.into_iter().cloned().collect(), digest));
        }
    }
}

fn region_of(index: usize, review: &Review) -> Region {
    review.segments()[index].region(review.layer().is_imported())
}

/// Of several segments with one region, the first stands for all.
fn index_of(region: Region, review: &Review) -> Option<usize> {
    review.near(region.span).find(|&index| region_of(index, review) == region)
}

/// Gives false if no segment has this region.
fn select(region: Region, cx: &mut ViewContext) -> bool {
    let index = index_of(region, cx.session.review());
    index.inspect(|&index| cx.session.editor(None).select(index, SelectMode::Only)).is_some()
}
