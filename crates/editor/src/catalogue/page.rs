//! The state of the page that searches all recordings: its filter, its results and the selection among them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use earmark_core::base::{Cache, Error, Result, Span};
use earmark_core::detect::DetectorParams;
use earmark_core::models::Models;
use earmark_core::project::catalogue::{Catalogue, Whereabouts};
use earmark_core::project::{LayerKind, Verdict};
use earmark_core::recording::Recording;

use super::alike::most_alike;
use super::pictures::{self, PictureKey};
use super::results::{Found, Results};
use crate::action::SelectMode;
use crate::commands::Command::{self, *};
use crate::spectrograms::PictureQueue;
use crate::tasks::{Derived, Job, Worker};

/// More results than this are shown when they are asked for, so that the first come at once.
const FIRST_LIMIT: usize = 2000;

#[derive(Clone, PartialEq)]
struct SearchInput {
    filter: String,
    /// With an example, all marks are ranked by their likeness to it.
    example: Option<Found>,
    limit: usize,
    /// Rises whenever the catalogue may have changed.
    generation: u64,
}

/// A result to go to in its recording.
pub struct Visit {
    /// What to open.
    pub recording: Vec<PathBuf>,
    pub file: PathBuf,
    /// In that file.
    pub span: Span,
    pub layer: Option<(LayerKind, String)>,
}

pub struct Page {
    catalogue: Catalogue,
    cache: Cache,
    models: Models,
    input: SearchInput,
    search: Derived<SearchInput, Results, Results>,
    /// The best so far of a search by likeness that is still running.
    so_far: Option<Results>,
    pictures: PictureQueue<PictureKey>,
    current: Option<usize>,
    /// Where a range of the selection begins.
    anchor: usize,
    selected: BTreeSet<usize>,
    /// Rises whenever the sheet is to scroll to the current result, or else to the first.
    scroll_count: u64,
    columns: usize,
    /// Opens the file of the result that is to be played, and gives the stretch to play.
    opening_to_play: Option<Job<(Arc<Recording>, Span)>>,
}

impl Page {
    pub fn new(ctx: &egui::Context, catalogue: &Catalogue, cache: &Cache, models: &Models, filter: String) -> Self {
        Self {
            catalogue: catalogue.clone(),
            cache: cache.clone(),
            models: models.clone(),
            so_far: None,
            input: SearchInput { filter, example: None, limit: FIRST_LIMIT, generation: 0 },
            search: Derived::new("catalogue search"),
            pictures: pictures::queue(ctx, cache),
            current: None,
            anchor: 0,
            selected: BTreeSet::new(),
            scroll_count: 0,
            columns: 1,
            opening_to_play: None,
        }
    }

    pub fn filter(&self) -> &str {
        &self.input.filter
    }

    pub fn set_filter(&mut self, filter: String) {
        self.input = SearchInput { filter, example: None, limit: FIRST_LIMIT, ..self.input };
    }

    pub fn rank_by_likeness_to(&mut self, index: usize) {
        let Some(example) = self.found().get(index).cloned() else { return };
        self.input = SearchInput { filter: String::new(), example: Some(example), limit: FIRST_LIMIT, ..self.input };
    }

    pub(super) fn example(&self) -> Option<&Found> {
        self.input.example.as_ref()
    }

    pub fn show_more(&mut self) {
        self.input.limit *= 5;
    }

    pub fn search_again(&mut self) {
        self.input.generation += 1;
    }

    pub fn stop_search(&mut self) {
        self.search.stop();
    }

    pub fn share_done_if_slow(&self) -> Option<f32> {
        self.search.share_done_if_slow()
    }

    #[cfg(any(test, feature = "bench"))]
    pub fn is_busy(&self) -> bool {
        (self.search.result_for(&self.input).is_none() && self.search.halt().is_none())
            || self.opening_to_play.is_some()
    }

    /// Keeps the results in step with the filter. Call it once a frame.
    pub fn update(&mut self, ctx: &egui::Context) {
        let was_for_this_filter = self
            .search
            .result_if(|earlier| SearchInput { limit: self.input.limit, ..earlier.clone() } == self.input)
            .is_some();
        let prepare = || {
            let SearchInput { filter, example, limit, .. } = self.input.clone();
            let catalogue = self.catalogue.clone();
            let cache = self.cache.clone();
            let models = self.models.clone();
            move |worker: &Worker<Results>| match example {
                Some(example) => most_alike(&example, limit, &catalogue, &cache, &models, worker),
                None => Results::of(&filter, limit, &catalogue, &cache, worker.progress()),
            }
        };
        let has_changed = self.search.update(ctx, self.input.clone(), prepare);
        let newest = std::iter::from_fn(|| self.search.next_message()).last();
        // Results hold still while the user goes through them, and stay if the search is stopped.
        let newest = newest.filter(|_| self.so_far.is_none() || self.current.is_none());
        let has_ended = has_changed && self.search.halt().is_none() && self.so_far.take().is_some();
        let is_new_list = newest.map(|newest| self.so_far = Some(newest)).is_some() || has_ended;
        let is_past_end = self.selected.last().max(self.current.as_ref()) >= Some(&self.found().len());
        if is_new_list || has_changed && (!was_for_this_filter || is_past_end) {
            self.current = None;
            self.anchor = 0;
            self.selected.clear();
            self.scroll_count += 1;
        }
    }

    /// The newest results, which may be for an earlier filter.
    pub(super) fn results(&self) -> Option<&Results> {
        self.so_far.as_ref().or(self.search.result())
    }

    pub fn found(&self) -> &[Found] {
        self.results().map_or(&[], |results| &results.found)
    }

    pub(super) fn pictures(&self) -> &PictureQueue<PictureKey> {
        &self.pictures
    }

    pub fn exchange_pictures(&mut self, ctx: &egui::Context) {
        self.pictures.exchange(ctx);
    }

    pub fn current(&self) -> Option<usize> {
        self.current
    }

    pub(super) fn selected(&self) -> &BTreeSet<usize> {
        &self.selected
    }

    pub(super) fn scroll_count(&self) -> u64 {
        self.scroll_count
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn set_columns(&mut self, columns: usize) {
        self.columns = columns;
    }

    pub fn select(&mut self, index: usize, mode: SelectMode) {
        if index >= self.found().len() {
            return;
        }
        match mode {
            SelectMode::Only => self.selected = [index].into(),
            SelectMode::Toggle if self.selected.remove(&index) => {}
            SelectMode::Toggle => _ = self.selected.insert(index),
            SelectMode::Range => self.selected = (self.anchor.min(index)..=self.anchor.max(index)).collect(),
        }
        if mode != SelectMode::Range {
            self.anchor = index;
        }
        self.current = Some(index);
        self.scroll_count += 1;
    }

    pub fn select_all(&mut self) {
        self.selected = (0..self.found().len()).collect();
    }

    /// The result that is `steps` on from the current one, or else the first.
    pub fn neighbour(&self, steps: isize) -> usize {
        self.current.map_or(0, |current| current.saturating_add_signed(steps).min(self.found().len().saturating_sub(1)))
    }

    /// What an export takes: the selected results if they are several, and else all but the rejected.
    pub fn chosen(&self) -> impl Iterator<Item = &Found> {
        let is_chosen = |(index, found): &(usize, &Found)| match self.selected.len() {
            0 | 1 => found.segment().verdict != Some(Verdict::Rejected),
            _ => self.selected.contains(index),
        };
        self.found().iter().enumerate().filter(is_chosen).map(|(_, found)| found)
    }

    /// How many of the chosen results are in files that are at hand.
    pub fn exportable_count(&self) -> usize {
        self.chosen().filter(|found| found.sound.is_at_hand()).count()
    }

    /// Whether `command` means something here, and can be run just now.
    pub fn can_run(&self, command: Command, is_exporting: bool) -> bool {
        match command {
            Close | Filter => true,
            Export => !is_exporting && self.exportable_count() > 0,
            EditDetails | FindMore | FindLikeSelection => self.current.is_some(),
            PlayOrStop | Next | Previous | PanLeft | PanRight | First | Last | SelectAll | SelectDown | SelectUp
            | SelectLeft | SelectRight => !self.found().is_empty(),
            _ => false,
        }
    }

    /// Starts to open the current result's file, for [`Self::take_ready_to_play`].
    pub fn prepare_to_play(&mut self, ctx: &egui::Context) {
        let Some(found) = self.current.and_then(|current| self.found().get(current)).cloned() else { return };
        let cache = self.cache.clone();
        self.opening_to_play = Some(Job::spawn("open to play", ctx, move |worker| {
            let recording = found.sound.open(&cache, worker.progress())?;
            let span = recording.padded(found.segment().span, DetectorParams::default().padding_secs());
            Ok((Arc::new(recording), span))
        }));
    }

    pub fn take_ready_to_play(&mut self) -> Option<(Arc<Recording>, Span)> {
        Job::take_finished(&mut self.opening_to_play)
    }

    /// Where result `index` is, or why it cannot be gone to.
    pub fn visit(&self, index: usize) -> Option<Result<Visit>> {
        let found @ Found { sound, .. } = self.found().get(index)?;
        Some(match &sound.whereabouts {
            Whereabouts::At(file) => Ok(Visit {
                recording: sound.recording_around(),
                file: file.clone(),
                span: found.segment().span,
                layer: sound.layers.get(found.index).cloned(),
            }),
            away => Err(Error::file(&sound.recording.path, away.trouble().unwrap_or_default())),
        })
    }
}
