//! The window's copy of a library's list of tracks, and the changes to it, which run one after another.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::Request;
use crate::analysis::ReadProblems;
use crate::base::{Error, Progress, Result};
use crate::editor::action::Action;
use crate::editor::notice::{Notice, Notices, Tone};
use crate::editor::workers::{Inquiry, Job};
use crate::identify::{self, FingerprintMethod, Library, Track};

type Change = Box<dyn FnOnce(&Progress) -> Result<Notices> + Send>;

#[derive(Default)]
pub struct Catalogue {
    /// By name.
    pub tracks: Vec<Track>,
    /// Rises whenever the tracks are others.
    pub revision: u64,
    /// False where there is no file yet.
    pub is_there: bool,
    /// The library and the count of loads that `tracks` are of, or could not be had for.
    listed: Option<(PathBuf, u64)>,
    loads: u64,
    listing: Inquiry<(PathBuf, u64), Option<Vec<Track>>>,
    changing: Option<(&'static str, Job<Notices>)>,
    waiting: VecDeque<(&'static str, Change)>,
}

impl Catalogue {
    pub fn add(&mut self, ctx: &egui::Context, library: PathBuf, paths: Vec<PathBuf>, method: FingerprintMethod) {
        self.change(ctx, "Adding", move |progress| {
            let (mut problems, mut told) = (ReadProblems::default(), Notices::default());
            let added = identify::add(&library, &paths, method, progress, |own| problems.absorb(own));
            told.report_problems(problems);
            match added {
                Ok(_) if paths.is_empty() => {}
                Ok(added) => told.say(Tone::Done, format!("{}.", added.text())),
                Err(Error::Cancelled) => {
                    told.say(Tone::Hint, "Stopped. Adding the same files again goes on from there.")
                }
                Err(error) => told.report(Tone::Failure, &[error]),
            }
            Ok(told)
        });
    }

    pub fn remove(&mut self, ctx: &egui::Context, library: PathBuf, id: i64) {
        let Some(track) = self.tracks.iter().find(|track| track.id == id) else { return };
        let notice = Notice::new(Tone::Done, format!("Removed {} from the library.", track.name()));
        let notice = notice.offering("Add it again", Action::Identify(Request::Add(vec![track.path.clone()])));
        self.change(ctx, "Removing", move |progress| {
            Library::open(&library)?.remove(&[id], progress).map(|()| Notices(vec![notice]))
        });
    }

    fn change(
        &mut self,
        ctx: &egui::Context,
        verb: &'static str,
        change: impl FnOnce(&Progress) -> Result<Notices> + Send + 'static,
    ) {
        self.waiting.push_back((verb, Box::new(change)));
        self.start_next(ctx);
    }

    fn start_next(&mut self, ctx: &egui::Context) {
        if self.changing.is_none() {
            self.changing = self.waiting.pop_front().map(|(verb, change)| (verb, Job::spawn("library", ctx, change)));
        }
    }

    pub fn reload(&mut self) {
        self.loads += 1;
    }

    pub fn work(&self) -> Option<(&'static str, f32)> {
        self.changing
            .as_ref()
            .map(|(verb, job)| (*verb, job.share_done()))
            .or(self.listing.share_done().map(|_| ("Reading", 0.0)))
    }

    pub fn stop(&mut self) {
        self.waiting.clear();
        self.changing.iter().for_each(|(_, job)| job.cancel());
    }

    pub fn is_settled(&self) -> bool {
        self.work().is_none()
    }

    pub fn failure(&self) -> Option<&Error> {
        self.listing.halt()
    }

    pub fn keep_up(&mut self, ctx: &egui::Context, library: &Path, notices: &mut Notices) {
        if let Some(outcome) = self.changing.as_ref().and_then(|(_, job)| job.poll()) {
            notices.or_report(outcome).into_iter().for_each(|told| notices.add_all(told));
            self.changing = None;
            self.reload();
            self.start_next(ctx);
        }
        let question = (library.to_owned(), self.loads);
        if self.listed.as_ref() == Some(&question) && self.failure().is_none() {
            return;
        }
        let path = library.to_owned();
        let list = move |_: &Progress| {
            let mut tracks = path.symlink_metadata().is_ok().then(|| Library::open(&path)?.tracks()).transpose()?;
            tracks.iter_mut().for_each(|own| own.sort_by_cached_key(|track| track.name().to_lowercase()));
            Ok((tracks, ReadProblems::default()))
        };
        if self.listing.ask(("library", question.clone()), ctx, notices, || list) || self.failure().is_some() {
            let tracks = self.listing.take_answer().flatten();
            self.is_there = tracks.is_some();
            let tracks = tracks.unwrap_or_default();
            self.revision +=
                u64::from(tracks != self.tracks || self.listed.as_ref().is_none_or(|(last, _)| last != library));
            (self.tracks, self.listed) = (tracks, Some(question));
        }
    }
}
