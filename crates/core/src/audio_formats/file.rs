//! One audio file, probed: what it holds and how to read it.

use std::fs::{self, File};
use std::hash::Hash;
use std::io::Write;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::coded::{self, Splice};
use super::contents::{Body, Contents};
use super::decoded_copy::DecodedCopy;
use super::messages::{CHANGED, NO_AUDIO};
use super::name_clock::clock_from_path;
use super::pcm::PcmReader;
use super::snapshot::{FileStamp, Snapshot};
use super::sniff::{Container, sniff};
use super::unreadable::Unreadable;
use super::{FileTexts, Format, Marker, Slate, apple, wave};
use crate::base::{AtPath, Cache, Error, Progress, Result};

const CHANGES_PARTWAY: &str = "its rate or channels change partway";

#[derive(Debug)]
pub struct AudioFile {
    /// That of the first track, if there are several.
    pub path: PathBuf,
    /// A hash that changes whenever the file does. It keys the cache.
    pub fingerprint: u128,
    pub contents: Contents,
    snapshot: Snapshot,
    /// The files that are its channels, if a recorder wrote one take as several. Otherwise it is empty.
    pub(super) tracks: Vec<AudioFile>,
    /// What is read in its place, if only ffmpeg can decode it.
    decoded: Option<DecodedCopy>,
}

impl AudioFile {
    /// Opens a file in any format. One that needs ffmpeg is decoded into `cache`, which `progress` follows.
    pub fn open(path: &Path, cache: &Cache, progress: &Progress) -> Result<Self> {
        let (snapshot, probed) = probe_file(path)?;
        let (description, warning) = match &probed {
            Ok(contents) if is_better_decoded_by_ffmpeg(contents) => {
                ("FLAC", Some(format!("{CHANGES_PARTWAY}; ffmpeg converted the rest to those of its start")))
            }
            Err(Unreadable::NeedsFfmpeg(format)) => (format.as_str(), None),
            _ => return Self::new(path, snapshot, probed, None),
        };
        let Some(decoded) = DecodedCopy::of(path, snapshot.fingerprint(), cache, progress)? else {
            return Self::new(path, snapshot, probed, None);
        };
        let contents = probe_file(&decoded.path()?)?.1.map(|mut contents| {
            // A name that is no more than a phrase, such as "in an unusual codec", is left out.
            let name = Some(description.trim_start_matches("an ")).filter(|name| name.starts_with(char::is_uppercase));
            contents.description = format!("{}, decoded by ffmpeg", name.unwrap_or("Sound"));
            // The copy came through a pipe, so its own header states no length.
            contents.warnings = warning.into_iter().chain(decoded.warnings()).collect();
            contents.texts.take_if(|texts| !texts.describes_the_sound());
            contents
        });
        Self::new(path, snapshot, contents, Some(decoded))
    }

    /// Opens a file if that is quick. `None` for one that ffmpeg would have to decode first.
    pub fn open_quickly(path: &Path) -> Result<Option<Self>> {
        match probe_file(path)? {
            (_, Err(Unreadable::NeedsFfmpeg(_))) => Ok(None),
            (_, Ok(contents)) if is_better_decoded_by_ffmpeg(&contents) => Ok(None),
            (snapshot, probed) => Self::new(path, snapshot, probed, None).map(Some),
        }
    }

    fn new(
        path: &Path,
        snapshot: Snapshot,
        probed: Result<Contents, Unreadable>,
        decoded: Option<DecodedCopy>,
    ) -> Result<Self> {
        let mut contents = probed.map_err(String::from).at(path)?;
        if contents.frames == 0 {
            return Err(Error::file(path, NO_AUDIO));
        }
        if contents.changes_format {
            let advice = if is_better_decoded_by_ffmpeg(&contents) { "install ffmpeg" } else { "convert it to FLAC" };
            contents.warnings.push(format!("{CHANGES_PARTWAY}, and what follows is not read; {advice} to get it"));
        }
        let from_name = || clock_from_path(path, contents.format.secs_from_frames(contents.frames));
        contents.clock = match contents.clock {
            Some(clock) if clock.date().is_some() => Some(clock),
            // A clip's name has the time of its source, or numbers that only look like one.
            stated if contents.is_from_earmark => stated,
            time_of_day => from_name().or(time_of_day),
        };
        let fingerprint = snapshot.fingerprint();
        Ok(Self { path: path.to_owned(), fingerprint, snapshot, contents, tracks: Vec::new(), decoded })
    }

    /// A file that is known from the catalogue and is not opened. Its sound cannot be read.
    pub fn remembered(path: &Path, format: Format, frames: u64) -> Self {
        let contents = Contents::new(String::new(), format, frames, Body::Absent);
        let snapshot = Snapshot::default();
        Self { path: path.to_owned(), fingerprint: 0, snapshot, contents, tracks: Vec::new(), decoded: None }
    }

    /// Its size and time when it was opened.
    pub fn stamp(&self) -> FileStamp {
        self.snapshot.stamp()
    }

    /// What is written in it. For MP3, MP4 and other rarer formats this reads the file.
    pub fn texts(&self) -> FileTexts {
        self.contents.texts.clone().unwrap_or_else(|| coded::read_texts(&self.path))
    }

    /// Its scene and take, with a name or an empty text for each channel if any has a name.
    pub fn slate(&self) -> Slate {
        let slate_of = |file: &Self| file.contents.texts.as_ref().map(|texts| texts.slate.clone()).unwrap_or_default();
        let names_of = |track: &Self| {
            let names = slate_of(track).track_names.into_iter().chain(std::iter::repeat(String::new()));
            names.take(track.contents.format.channels)
        };
        let mut track_names = Vec::from_iter(self.on_disk().iter().flat_map(names_of));
        if track_names.iter().all(String::is_empty) {
            track_names.clear();
        }
        Slate { track_names, ..slate_of(&self.on_disk()[0]) }
    }

    /// One take from its `tracks`, which are alike in rate and length. Its channels are theirs, in order.
    pub(crate) fn of_tracks(tracks: Vec<Self>) -> Self {
        let first = &tracks[0].contents;
        let mut format = first.format;
        let mut hasher = Xxh3::new();
        format.channels = 0;
        for track in &tracks {
            format.channels += track.contents.format.channels;
            format.encoding = format.encoding.holding(track.contents.format.encoding);
            track.fingerprint.hash(&mut hasher);
        }
        let description = format!("{}, in {} files", first.description, tracks.len());
        let mut contents = Contents::new(description, format, first.frames, Body::Tracks);
        contents.clock = first.clock;
        contents.time_reference = first.time_reference;
        contents.time_expansion = first.time_expansion;
        contents.has_markers = first.has_markers;
        contents.guano = first.guano.clone();
        contents.expansion_origin = first.expansion_origin;
        let snapshot = tracks[0].snapshot.clone();
        let path = tracks[0].path.clone();
        Self { path, fingerprint: hasher.digest128(), snapshot, contents, tracks, decoded: None }
    }

    /// Fails if its path, or that of one of its tracks, may now lead to other sound than was opened.
    pub fn check_unchanged(&self) -> Result<()> {
        let changed = self.on_disk().iter().find(|file| file.snapshot.is_outdated(&file.path));
        changed.map_or(Ok(()), |file| Err(Error::file(&file.path, CHANGED)))
    }

    /// A cheaper [`Self::check_unchanged`], for a file that has passed that and has been held open since.
    pub(super) fn check_still_unchanged(&self) -> Result<()> {
        let is_untouched = self.on_disk().iter().all(|file| file.snapshot.has_same_status(&file.path));
        if is_untouched { Ok(()) } else { self.check_unchanged() }
    }

    /// The files on disk that it is read from: its tracks, or else itself.
    pub fn on_disk(&self) -> &[Self] {
        if self.tracks.is_empty() { std::slice::from_ref(self) } else { &self.tracks }
    }

    /// The file that holds the samples which `contents` describes.
    pub(super) fn sound_path(&self) -> Result<PathBuf> {
        self.decoded.as_ref().map_or_else(|| Ok(self.path.clone()), DecodedCopy::path)
    }

    pub fn duration_secs(&self) -> f64 {
        self.contents.format.secs_from_frames(self.contents.frames)
    }
}

/// Only for FLAC: ffmpeg would shift the times of an MP3's first part, which may have been marked without it.
fn is_better_decoded_by_ffmpeg(contents: &Contents) -> bool {
    contents.changes_format && contents.description.starts_with("FLAC")
}

/// Copies a WAV file's audio and metadata byte for byte to `out`, which leads to `path`, with
/// `markers` replacing those that it has. Returns false, having written nothing, unless `source` is one RIFF or RF64 file.
pub fn copy_with_markers(
    source: &AudioFile,
    markers: &[Marker],
    out: &mut dyn Write,
    path: &Path,
    progress: &Progress,
) -> Result<bool> {
    if !source.tracks.is_empty() || source.decoded.is_some() {
        return Ok(false);
    }
    source.check_unchanged()?;
    let is_copied = wave::copy_with_markers(&source.path, source.contents.frames, markers, out, path, progress)?;
    source.check_unchanged().map(|()| is_copied)
}

/// The file's snapshot, and its contents or why Earmark's own readers turn it down.
fn probe_file(path: &Path) -> Result<(Snapshot, Result<Contents, Unreadable>)> {
    // Opening a pipe would block for ever, so check the file's type first.
    if !fs::metadata(path).at(path)?.is_file() {
        return Err(Error::file(path, "it is not an ordinary file"));
    }
    let file = File::open(path).at(path)?;
    Ok((Snapshot::of(&file).at(path)?, probe(path, file)))
}

fn probe(path: &Path, file: File) -> Result<Contents, Unreadable> {
    let (container, offset) = sniff(path, &file)?;
    let uncompressed = match container {
        Container::Wave => Some(wave::probe(path, &file, offset)),
        Container::Aiff | Container::Caf => apple::probe(path, &file, container, offset),
        _ => None,
    };
    let mut contents = uncompressed.unwrap_or_else(|| {
        let file_len = file.metadata().map_err(|error| error.to_string())?.len();
        Ok(Contents::coded(coded::probe(path, container, Splice { head: [].into(), body: offset..file_len })?)?)
    })?;
    if let Body::Pcm(layout) = &mut contents.body
        && contents.format.encoding.is_float()
        && let Some(scale) = PcmReader::new(file, *layout, contents.format)
            .integer_scale(contents.frames)
            .map_err(|error| error.to_string())?
    {
        layout.full_scale = scale;
        let db = 20.0 * scale.log10();
        contents.warnings.push(format!("its samples are far over full scale; it is shown and played {db:.0} dB lower"));
    }
    Ok(contents)
}
