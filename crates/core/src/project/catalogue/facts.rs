//! What the catalogue knows of a sound besides its marks: enough to list it while its file is away, and to find that again.
//!
//! The catalogue holds these types as JSON: a change to them raises `VERSION` in `database.rs`.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::drive::{Drive, Drives};
use crate::audio_formats::{AudioFile, Clock, Encoding, FileStamp, FileTexts, Format, Skip, SoundId, clock_from_path};
use crate::base::{Cache, Error, Progress, Result};
use crate::recording::{ClockCorrection, Overrides, Recording, open_joined};

/// A folder of copies must not make one sound's facts grow without end.
const MAX_PLACES: usize = 16;
/// Counts the length of a sound whose rate is not known.
const STAND_IN_RATE_HZ: u32 = 48_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SoundFacts {
    /// Where it has been seen, the latest first. There is at least one.
    pub(in crate::project) places: Vec<Place>,
    /// Its true rate. 0 for a file that is known only from an old project.
    pub(in crate::project) rate_hz: u32,
    pub(super) frames: u64,
    /// When it starts, in ISO 8601, if its date is known.
    clock: Option<String>,
    is_clock_corrected: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    skips: Vec<Skip>,
    pub(super) texts: FileTexts,
    /// Whether it is a track of a take, and another track stands for the take in a search.
    pub(in crate::project) is_further_track: bool,
    /// Other sounds that have taken its place, and that the user need not be offered its marks for again.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(in crate::project) offered_to: Vec<SoundId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Place {
    pub path: String,
    pub stamp: FileStamp,
    drive: Option<Drive>,
    /// The folder that it was opened in, if it was.
    opened_in: Option<String>,
    /// All the tracks of its take, if it was opened as one of those.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    tracks: Vec<String>,
}

/// Where a sound is now.
#[derive(Clone, Debug, PartialEq)]
pub enum Whereabouts {
    At(PathBuf),
    /// On the drive with this name.
    Unplugged(String),
    /// Its path leads to other sound.
    Replaced,
    Missing,
}

impl Whereabouts {
    /// Why the sound cannot be read, as the rest of a sentence about its file. `None` if it can.
    pub fn trouble(&self) -> Option<String> {
        match self {
            Self::At(_) => None,
            Self::Unplugged(drive) => Some(format!("it is on {drive}, which is not plugged in")),
            Self::Replaced => Some("it no longer holds the sound that was marked".to_owned()),
            Self::Missing => Some("it is not where it was last opened".to_owned()),
        }
    }
}

impl Place {
    /// Whether its file has been moved or deleted, rather than unplugged.
    pub(super) fn is_gone(&self) -> bool {
        !Path::new(&self.path).exists() && !self.drive.as_ref().is_some_and(Drive::is_unplugged)
    }

    /// Whether `sound` is there. It reads the file only if that has been written since.
    pub(super) fn holds(&self, sound: &SoundId) -> bool {
        let path = Path::new(&self.path);
        let has_its_samples = || {
            let file = AudioFile::open_quickly(path).ok()??;
            Some(SoundId::short(&file).ok()?.full(&file, &Progress::silent()).ok()?.agrees_with(sound))
        };
        // A project file gives a time in whole seconds.
        let is_same = |stamp: FileStamp| {
            stamp == self.stamp || FileStamp::from_secs(stamp.bytes, stamp.modified_secs()) == self.stamp
        };
        FileStamp::of(path).is_some_and(|stamp| is_same(stamp) || has_its_samples() == Some(true))
    }
}

impl SoundFacts {
    /// Of `track`, which is file `index` of `recording` or one of that file's tracks.
    pub(in crate::project) fn of(recording: &Recording, index: usize, track: &AudioFile, drives: &Drives) -> Self {
        let text_of = |path: &Path| path.to_string_lossy().into_owned();
        let tracks = recording.files()[index].on_disk();
        let clock = recording.start_of_file(index);
        let is_in_folder = track.path != recording.path && track.path.starts_with(&recording.path);
        let place = Place {
            path: text_of(&track.path),
            stamp: track.stamp(),
            drive: drives.holding(&track.path),
            opened_in: is_in_folder.then(|| text_of(&recording.path)),
            tracks: tracks.iter().filter(|_| tracks.len() > 1).map(|track| text_of(&track.path)).collect(),
        };
        Self {
            places: vec![place],
            rate_hz: track.contents.format.rate_hz,
            frames: track.contents.frames,
            clock: clock.filter(|clock| clock.date().is_some()).map(Clock::iso_8601),
            is_clock_corrected: recording.overrides().changes_clock(),
            skips: track.contents.skips.clone(),
            texts: track.texts(),
            ..Self::default()
        }
    }

    /// Of a file that a project names, and that is not there. `rate_hz` is 0 if it is not known.
    pub(in crate::project) fn of_absent(
        path: &str,
        stamp: FileStamp,
        rate_hz: u32,
        secs: f64,
        drives: &Drives,
    ) -> Self {
        let place = Place { path: path.to_owned(), stamp, drive: drives.holding(path.as_ref()), ..Place::default() };
        let clock = clock_from_path(path.as_ref(), secs).filter(|clock| clock.date().is_some()).map(Clock::iso_8601);
        let facts = Self { places: vec![place], rate_hz, clock, ..Self::default() };
        Self { frames: facts.format().frames_from_secs(secs), ..facts }
    }

    /// These facts, with what only `earlier` ones have. A clock that the user has corrected stays, unless `sets_clock`.
    pub(in crate::project) fn following(mut self, earlier: Option<Self>, sets_clock: bool) -> Self {
        let Some(earlier) = earlier else { return self };
        for place in earlier.places {
            match self.places.iter_mut().find(|known| known.path == place.path) {
                Some(known) => known.opened_in = known.opened_in.take().or(place.opened_in),
                None if !place.is_gone() => self.places.push(place),
                None => {}
            }
        }
        self.places.truncate(MAX_PLACES);
        // A conversion may have dropped the tags.
        if (earlier.is_clock_corrected && !self.is_clock_corrected && !sets_clock)
            || (self.clock.is_none() && !earlier.is_clock_corrected)
        {
            self.clock = earlier.clock;
            self.is_clock_corrected = earlier.is_clock_corrected;
        }
        self.offered_to.extend(earlier.offered_to);
        self.offered_to.sort();
        self.offered_to.dedup();
        self
    }

    /// Whether its tags say what it is, so that it is worth finding without any mark.
    pub(in crate::project) fn is_described(&self) -> bool {
        self.texts.describes_the_sound()
    }

    /// The path that it was last seen at.
    pub fn path(&self) -> &Path {
        self.places.first().map_or(Path::new(""), |place| place.path.as_ref())
    }

    pub(super) fn start(&self) -> Option<Clock> {
        Clock::from_iso_8601(self.clock.as_ref()?)
    }

    pub(super) fn format(&self) -> Format {
        let rate_hz = if self.rate_hz == 0 { STAND_IN_RATE_HZ } else { self.rate_hz };
        Format { rate_hz, channels: 1, encoding: Encoding::I16 }
    }

    /// The file at `path` as it is remembered. Its sound cannot be read.
    pub(super) fn remembered(&self, path: &Path) -> AudioFile {
        let mut file = AudioFile::remembered(path, self.format(), self.frames.max(1));
        file.contents.clock = self.start();
        file.contents.skips.clone_from(&self.skips);
        file
    }

    pub(super) fn whereabouts(&self, sound: &SoundId) -> Whereabouts {
        if let Some(place) = self.places.iter().find(|place| place.holds(sound)) {
            return Whereabouts::At(place.path.clone().into());
        }
        match self.places.iter().filter_map(|place| place.drive.as_ref()).find(|drive| drive.is_unplugged()) {
            Some(drive) => Whereabouts::Unplugged(drive.name.clone()),
            // Every card of one recorder is mounted at one path, and has the same names on it.
            None if self.path().exists() => Whereabouts::Replaced,
            None => Whereabouts::Missing,
        }
    }

    /// The file at `path`, which is one of its places, or all the tracks of its take.
    fn tracks_at(&self, path: &Path) -> Vec<PathBuf> {
        let tracks = self.places.iter().filter(|place| Path::new(&place.path) == path).flat_map(|place| &place.tracks);
        let tracks = Vec::from_iter(tracks.map(PathBuf::from).filter(|track| track.is_file()));
        if tracks.is_empty() { vec![path.to_owned()] } else { tracks }
    }

    /// What to open to see the file at `path` in the recording that it was marked in.
    pub(super) fn recording_around(&self, path: &Path) -> Vec<PathBuf> {
        let place = self.places.iter().find(|place| Path::new(&place.path) == path);
        place
            .and_then(|place| place.opened_in.as_ref())
            .map_or_else(|| self.tracks_at(path), |folder| vec![folder.into()])
    }

    /// Opens the file at `path` on its own, with the clock that the catalogue has. Fails unless it holds `sound`.
    pub(super) fn open(&self, sound: &SoundId, path: &Path, cache: &Cache, progress: &Progress) -> Result<Recording> {
        let opened = open_joined(&self.tracks_at(path), cache, progress)?;
        let replaced = || Error::file(path, Whereabouts::Replaced.trouble().unwrap_or_default());
        let recording = opened.recording.ok_or_else(|| opened.failures.into_iter().next().unwrap_or_else(replaced))?;
        let file =
            recording.files_on_disk().map(|(_, file)| file).find(|file| file.path == path).ok_or_else(replaced)?;
        let is_known = self.rate_hz != 0;
        if (is_known && !SoundId::short(file)?.agrees_with(sound)) || recording.files().len() > 1 {
            return Err(replaced());
        }
        let old_rate_hz = file.contents.rate_hz_in_old_projects(self.format().secs_from_frames(self.frames));
        if file.contents.format.rate_hz != if is_known { self.rate_hz } else { old_rate_hz } {
            return Err(Error::file(path, "its time expansion has changed; open it to renew the times of its marks"));
        }
        let start = self.start().filter(|_| self.is_clock_corrected).map(|clock| (0, clock));
        Ok(recording
            .with_overrides(Overrides { clock: ClockCorrection { start, ..Default::default() }, ..Default::default() }))
    }
}
