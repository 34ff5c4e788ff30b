//! The Songs view's state. The concert is listened to on a worker, and cut again whenever a setting changes.

use std::sync::Arc;

use super::document::Document;
use super::notice::Notices;
use super::review::SelectMode;
use super::workers::Inquiry;
use crate::audio::ChannelChoice;
use crate::base::{Progress, Span};
use crate::project::{Mode, Segment, SongsSettings, Verdict};
use crate::songs::{Concert, SongsMethod, titles_in};

/// Played on each side of a boundary.
const AROUND_SECS: f64 = 4.0;
/// Songs that are closer than this share a boundary.
const TOUCHING_SECS: f64 = 0.01;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Page {
    #[default]
    List,
    Titles,
}

#[derive(Default)]
pub struct Songs {
    pub settings: SongsSettings,
    pub page: Page,
    pub shows_traces: bool,
    pub concert: Inquiry<(SongsMethod, ChannelChoice), Concert>,
    /// The boundary that was played last: 0 for the current song's start, and the review's count of selections then.
    visited: Option<(usize, u64)>,
}

impl Songs {
    pub fn new(settings: SongsSettings) -> Self {
        Self { settings, ..Self::default() }
    }
}

impl Document {
    pub fn set_songs(&mut self, settings: SongsSettings) {
        self.songs.settings = settings;
        if self.mode == Mode::Songs {
            self.recut_songs();
        }
    }

    pub(super) fn keep_up_songs(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        let (analysis, method) = (Arc::clone(&self.analysis), self.songs.settings.method);
        let question = ("songs", (method, analysis.settings.channels.clone()));
        if self
            .songs
            .concert
            .ask(question, ctx, notices, || move |progress: &Progress| Concert::listen(&analysis, method, progress))
        {
            self.recut_songs();
        }
    }

    pub(super) fn recut_songs(&mut self) {
        let SongsSettings { splitting, set_list, uses_count, .. } = &self.songs.settings;
        self.review.titles = titles_in(set_list);
        let count = Some(self.review.titles.len()).filter(|&count| *uses_count && count > 0);
        self.detections =
            self.songs.concert.answer().map(|concert| concert.songs(*splitting, count)).unwrap_or_default();
        self.review.refresh(&self.detections);
    }

    /// For one without a title: its number among those that would be exported.
    pub fn song_title(&self, index: usize) -> String {
        let counts = |song: &&Segment| song.verdict != Some(Verdict::Rejected);
        if counts(&&self.segments()[index]) {
            format!("Song {}", self.segments()[..=index].iter().filter(counts).count())
        } else {
            "No song".to_owned()
        }
    }

    /// Selects the song of the next or the last boundary, closes in on that, and gives the seconds around it.
    pub fn visit_boundary(&mut self, is_forward: bool) -> Option<Span> {
        let (segments, selection) = (self.segments(), &self.review.selection);
        let secs = |boundary: usize| {
            [segments[boundary / 2].span.start_secs, segments[boundary / 2].span.end_secs][boundary % 2]
        };
        let visited = self
            .songs
            .visited
            .filter(|&(_, reveals)| reveals == selection.reveals)
            .zip(selection.current)
            .map(|((edge, _), index)| 2 * index + edge);
        let is_other =
            |&boundary: &usize| visited.is_none_or(|last| (secs(boundary) - secs(last)).abs() > TOUCHING_SECS);
        let boundary = if is_forward {
            (visited.or(selection.current.map(|index| 2 * index)).unwrap_or(0)..2 * segments.len()).find(is_other)
        } else {
            (0..visited.or(selection.current.map(|index| 2 * index + 2)).unwrap_or(2 * segments.len())).rfind(is_other)
        }?;
        let around = self.recording().padded(Span::new(secs(boundary), secs(boundary)), [AROUND_SECS; 2]);
        self.select(boundary / 2, SelectMode::Only);
        self.viewport.show(around.padded(3.0 * AROUND_SECS));
        self.songs.visited = Some((boundary % 2, self.review.selection.reveals));
        Some(around)
    }

    /// Song `index` as `new`, with the neighbours that it touched or now reaches into moved along.
    pub(super) fn with_neighbours_moved(&self, index: usize, new: Segment) -> Vec<(usize, Segment)> {
        let (old, span) = (self.segments()[index].span, new.span);
        let before = index.checked_sub(1).map(|at| (at, self.segment(at))).filter(|(_, own)| {
            own.span.end_secs > old.start_secs.min(span.start_secs) - TOUCHING_SECS
                && own.span.start_secs < span.start_secs
                && span.start_secs != old.start_secs
        });
        let after =
            (index + 1 < self.segments().len()).then(|| (index + 1, self.segment(index + 1))).filter(|(_, own)| {
                own.span.start_secs < old.end_secs.max(span.end_secs) + TOUCHING_SECS
                    && own.span.end_secs > span.end_secs
                    && span.end_secs != old.end_secs
            });
        let before =
            before.map(|(at, own)| (at, Segment { span: Span { end_secs: span.start_secs, ..own.span }, ..own }));
        let after =
            after.map(|(at, own)| (at, Segment { span: Span { start_secs: span.end_secs, ..own.span }, ..own }));
        before.into_iter().chain([(index, new)]).chain(after).collect()
    }
}
