//! The window's copy of a library's list of tracks, and the changes to the library, which run one after another.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Result};
use earmark_core::identify::{self, FingerprintMethod, Library, Track};

use super::commands::IdentifyAction;
use crate::notices::{Notice, Notices, Tone};
use crate::tasks::{Derived, Job, Work, Worker};

pub const ADDING: &str = "Adding";

/// A change to the library, which gives the notices about it.
type Change = Box<dyn FnOnce(&Worker) -> Result<Notices> + Send>;

pub struct TrackList {
    tracks: Vec<Track>,
    /// The library that `tracks` are from.
    library: PathBuf,
    revision: u64,
    /// Rises whenever the library must be read again.
    reload_count: u64,
    /// The result is `None` where there is no library file yet.
    listing: Derived<(PathBuf, u64), Option<Vec<Track>>>,
    /// Each change comes with the verb that the progress bar shows.
    running: Option<(&'static str, Job<Notices>)>,
    waiting: VecDeque<(&'static str, Change)>,
}

impl Default for TrackList {
    fn default() -> Self {
        Self {
            tracks: Vec::new(),
            library: PathBuf::new(),
            revision: 0,
            reload_count: 0,
            listing: Derived::new("library"),
            running: None,
            waiting: VecDeque::new(),
        }
    }
}

impl TrackList {
    /// The tracks in order of name.
    pub fn all(&self) -> &[Track] {
        &self.tracks
    }

    /// Rises whenever the tracks have changed.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn library_exists(&self) -> bool {
        self.listing.result().is_some_and(Option::is_some)
    }

    /// Why the library cannot be read.
    pub fn failure(&self) -> Option<&Error> {
        self.listing.halt()
    }

    pub fn work(&self) -> Option<Work> {
        let changing = self.running.as_ref().map(|(verb, job)| Work { verb, share_done: job.share_done() });
        changing.or(Work::first_running([("Reading", self.listing.share_done())]))
    }

    pub fn is_settled(&self) -> bool {
        self.work().is_none()
    }

    /// Adds files and folders to `library`. With no paths it only makes the library.
    pub fn add(&mut self, ctx: &egui::Context, library: PathBuf, paths: Vec<PathBuf>, method: FingerprintMethod) {
        self.queue(ctx, ADDING, move |worker| {
            let mut problems = ReadProblems::default();
            let added = identify::add(&library, &paths, method, worker.progress(), |more| problems.absorb(more));
            let mut notices = Notices::default();
            notices.report_problems(problems);
            match added {
                Ok(_) if paths.is_empty() => {}
                Ok(added) => notices.say(Tone::Done, format!("{}.", added.text())),
                Err(Error::Cancelled) => {
                    notices.say(Tone::Hint, "Stopped. Adding the same files again goes on from there.")
                }
                Err(error) => notices.report(Tone::Failure, &[error]),
            }
            Ok(notices)
        });
    }

    pub fn remove(&mut self, ctx: &egui::Context, library: PathBuf, id: i64) {
        let Some(track) = self.tracks.iter().find(|track| track.id == id) else { return };
        let notice = Notice::new(Tone::Done, format!("Removed {} from the library.", track.name()))
            .offering("Add it again", IdentifyAction::AddTracks(vec![track.path.clone()]).into());
        self.queue(ctx, "Removing", move |worker| {
            Library::open(&library)?.remove(&[id], worker.progress()).map(|()| notice.into())
        });
    }

    fn queue(
        &mut self,
        ctx: &egui::Context,
        verb: &'static str,
        change: impl FnOnce(&Worker) -> Result<Notices> + Send + 'static,
    ) {
        self.waiting.push_back((verb, Box::new(change)));
        self.start_next(ctx);
    }

    fn start_next(&mut self, ctx: &egui::Context) {
        if self.running.is_none() {
            self.running = self.waiting.pop_front().map(|(verb, change)| (verb, Job::spawn("library", ctx, change)));
        }
    }

    pub fn reload(&mut self) {
        self.reload_count += 1;
    }

    /// Cancels the running change and those that wait.
    pub fn stop(&mut self) {
        self.waiting.clear();
        if let Some((_, job)) = &self.running {
            job.cancel();
        }
    }

    pub fn update(&mut self, ctx: &egui::Context, library: &Path, notices: &mut Notices) {
        if let Some(outcome) = self.running.as_ref().and_then(|(_, job)| job.poll()) {
            let told = notices.ok_or_report(outcome).unwrap_or_default();
            notices.append(told);
            self.running = None;
            self.reload();
            self.start_next(ctx);
        }
        let input = (library.to_owned(), self.reload_count);
        let path = library.to_owned();
        if self.listing.update(ctx, input.clone(), || move |_: &Worker| read_tracks(&path)) {
            let tracks = self.listing.result().cloned().flatten().unwrap_or_default();
            self.revision += u64::from(tracks != self.tracks || library != self.library);
            self.tracks = tracks;
            self.library = input.0;
        }
    }
}

/// The tracks of the library at `path`, in order of name. `None` if there is no file there.
fn read_tracks(path: &Path) -> Result<Option<Vec<Track>>> {
    if path.symlink_metadata().is_err() {
        return Ok(None);
    }
    let mut tracks = Library::open(path)?.tracks()?;
    tracks.sort_by_cached_key(|track| track.name().to_lowercase());
    Ok(Some(tracks))
}
