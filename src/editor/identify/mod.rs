//! The Identify view's state: the library, the plays found in the broadcast, and the selected play's original.

mod catalogue;
mod original;

use std::path::PathBuf;
use std::sync::Arc;

pub use catalogue::Catalogue;
pub use original::Original;

use super::document::Document;
use super::notice::Notices;
use super::workers::Inquiry;
use crate::audio::ChannelChoice;
use crate::base::Progress;
use crate::detect::Detection;
use crate::identify::{FingerprintMethod, Pair, Play, Search, Track};
use crate::project::{IdentifySettings, Segment, TrackMatch};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Page {
    #[default]
    List,
    Library,
}

#[derive(Clone, Debug)]
pub enum Request {
    Set(Box<IdentifySettings>),
    Show(Page),
    Filter(String),
    UseLibrary(PathBuf),
    NewLibrary(PathBuf),
    Add(Vec<PathBuf>),
    /// By its id.
    Remove(i64),
    /// For what other programs have done to the library.
    Reload,
}

/// The last is the catalogue's revision.
type Question = (FingerprintMethod, ChannelChoice, u64);

#[derive(Default)]
pub struct Identify {
    pub settings: IdentifySettings,
    pub page: Page,
    pub filter: String,
    pub catalogue: Catalogue,
    pub plays: Inquiry<Question, Vec<Play>>,
    pub original: Original,
}

impl Identify {
    pub fn new(settings: IdentifySettings) -> Self {
        Self { settings, ..Self::default() }
    }

    pub fn work(&self) -> Option<(&'static str, f32)> {
        self.catalogue.work().or(self.plays.share_done().map(|share| ("Searching", share)))
    }

    pub fn stop(&mut self) {
        self.catalogue.stop();
        self.plays.stop();
    }

    /// Those that the chosen method cannot find.
    pub fn lacking(&self) -> impl Iterator<Item = &Track> {
        self.catalogue.tracks.iter().filter(|track| !track.methods.contains(&self.settings.method))
    }

    /// The points that matched, in the plays of this track.
    pub fn pairs_of<'a>(&'a self, track_match: &'a TrackMatch) -> impl Iterator<Item = Pair> + 'a {
        let own = self
            .plays
            .answer()
            .into_iter()
            .flatten()
            .filter(|play| play.track.path.to_string_lossy() == track_match.reference);
        own.flat_map(|play| play.pairs.iter().copied())
    }
}

impl Document {
    /// The Identify view is on show.
    pub fn ask_of_identify(&mut self, request: Request, ctx: &egui::Context) {
        let identify = &mut self.identify;
        let (library, method) = (PathBuf::from(&identify.settings.library), identify.settings.method);
        match request {
            Request::Set(settings) => identify.settings = *settings,
            Request::Show(page) => identify.page = page,
            Request::Filter(text) => identify.filter = text,
            Request::UseLibrary(path) => identify.settings.library = path.to_string_lossy().into_owned(),
            Request::NewLibrary(path) => {
                (identify.settings.library, identify.page) = (path.to_string_lossy().into_owned(), Page::Library);
                identify.catalogue.add(ctx, path, Vec::new(), method);
            }
            Request::Add(paths) => identify.catalogue.add(ctx, library, paths, method),
            Request::Remove(id) => identify.catalogue.remove(ctx, library, id),
            Request::Reload => identify.catalogue.reload(),
        }
        self.recut_plays();
    }

    pub(super) fn keep_up_identify(&mut self, ctx: &egui::Context, notices: &mut Notices) {
        let (recording, channels, identify) =
            (Arc::clone(self.recording()), self.detection.channels.clone(), &mut self.identify);
        let (library, method) = (PathBuf::from(&identify.settings.library), identify.settings.method);
        identify.catalogue.keep_up(ctx, &library, notices);
        let has_changed = if !identify.catalogue.is_settled() {
            // What it would find is about to be out of date.
            identify.plays.stop();
            identify.plays.resume();
            false
        } else if identify.lacking().count() == identify.catalogue.tracks.len() {
            std::mem::take(&mut identify.plays).answer().is_some()
        } else {
            let question = ("identify", (method, channels.clone(), identify.catalogue.revision));
            let work = move |progress: &Progress| {
                Search { library: &library, method, channels: &channels }.plays_in(&recording, progress)
            };
            identify.plays.ask(question, ctx, notices, || work)
        };
        if has_changed {
            self.recut_plays();
        }
        self.keep_up_original(ctx, notices);
    }

    pub(super) fn recut_plays(&mut self) {
        let admitted = self
            .identify
            .plays
            .answer()
            .into_iter()
            .flatten()
            .filter(|play| self.identify.settings.strictness.admits(play));
        self.review.described = admitted.map(Segment::from).collect();
        let detection = |own: &Segment| Detection { span: own.span, strength: own.strength.unwrap_or_default() };
        self.detections = self.review.described.iter().map(detection).collect();
        self.review.refresh(&self.detections);
    }

    pub fn track_match_of(&self, segment: &Segment) -> Option<TrackMatch> {
        TrackMatch::of(segment, &self.review.layer().columns)
    }
}
