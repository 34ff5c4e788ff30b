//! A concert's songs as numbered, tagged files, with a CUE sheet of them and their times as text.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::options::{ClipFormat, ClipOptions};
use super::rendering::{Clip, Renderer};
use super::sound_file::{self, SoundFile};
use crate::audio_formats::Tags;
use crate::base::new_file::{NewFile, free_stem, make_folder, name_part, write_under_free_name};
use crate::base::{AtPath, Error, Progress, Result, Span, text};
use crate::labels::cue_text;
use crate::project::{Album, Segment};
use crate::recording::Recording;

const MAX_CUE_TRACKS: usize = 99;

pub struct Written {
    pub chapters: PathBuf,
    pub song_count: usize,
    pub warnings: Vec<Error>,
}

/// Writes the album into `folder`. `songs` are in order of start. After an error or a cancel, the songs that were
/// finished stay.
pub fn write(
    folder: &Path,
    recording: &Arc<Recording>,
    songs: &[Segment],
    album: &Album,
    format: ClipFormat,
    progress: &Progress,
) -> Result<Written> {
    make_folder(folder)?;
    let options = ClipOptions { format, ..ClipOptions::default() };
    let mut renderer = Renderer::new(recording, &options);
    let spans = spans(recording, songs, album.is_gapless);
    let digits = songs.len().to_string().len().max(2);
    let mut tracks = Vec::new();
    for (song, span) in songs.iter().zip(spans) {
        let clips: Vec<_> =
            recording.frames_in(span).map(|(run, frames)| Clip { run, frames, segment: song.clone() }).collect();
        if clips.is_empty() {
            renderer.warn(format!("there is no sound for the song at {}", text::time(span.start_secs, 0)));
            continue;
        }
        let number = tracks.len() + 1;
        let given_title = song.annotation().title();
        let stem = format!("{number:0digits$}_{}", name_part(&given_title));
        let name =
            format!("{}.{}", free_stem(folder, stem.trim_end_matches('_'), &[format.extension()]), format.extension());
        let title = if given_title.is_empty() { format!("Song {number}") } else { given_title };
        let path = folder.join(&name);
        let [artist, album, date] = [&album.artist, &album.title, &album.date].map(|text| text.trim().to_owned());
        let tags = Tags { title: title.clone(), artist, album, date, track: number.to_string(), ..Tags::default() };
        let part = progress.step(tracks.len(), songs.len());
        let sound = SoundFile { clips: &clips, tags, slowdown: 1 };
        NewFile::write(&path, |out| sound_file::write(out, &path, sound, &mut renderer, &part).map(drop))?.keep();
        tracks.push(Track { name, title, span });
    }
    if tracks.is_empty() {
        return Err(Error::file(&recording.path, "none of the songs has any sound in it"));
    }
    if let Some(pair) = songs.windows(2).find(|pair| pair[0].span.end_secs > pair[1].span.start_secs + 0.02) {
        renderer.warn(format!("two songs overlap at {}", text::time(pair[1].span.start_secs, 0)));
    }
    if tracks.len() <= MAX_CUE_TRACKS {
        write_under_free_name(folder, &recording.stem(), "cue", |out, path| cue_sheet(out, album, &tracks).at(path))?;
    } else {
        renderer
            .warnings
            .push(Error::file(folder, format!("there is no CUE sheet, which holds at most {MAX_CUE_TRACKS} tracks")));
    }
    let chapters =
        write_under_free_name(folder, &recording.stem(), "chapters.txt", |out, path| chapters(out, &tracks).at(path))?;
    Ok(Written { chapters, song_count: tracks.len(), warnings: renderer.into_warnings() })
}

struct Track {
    name: String,
    title: String,
    span: Span,
}

/// The span to export for each song. If `is_gapless`, each runs on to the next, as on a live album, and the first and
/// last reach the recording's ends.
fn spans(recording: &Recording, songs: &[Segment], is_gapless: bool) -> Vec<Span> {
    let edge_secs = |index: usize| {
        if index == 0 { 0.0 } else { songs.get(index).map_or(recording.duration_secs(), |song| song.span.start_secs) }
    };
    (0..songs.len())
        .map(|index| match songs[index].span {
            _ if is_gapless => Span::new(edge_secs(index), edge_secs(index + 1)),
            // A point marks where a song starts.
            point if point.length_secs() == 0.0 => Span { end_secs: edge_secs(index + 1), ..point },
            span => span,
        })
        .collect()
}

fn cue_sheet(out: &mut dyn Write, album: &Album, tracks: &[Track]) -> io::Result<()> {
    for (command, text) in [("REM DATE", &album.date), ("PERFORMER", &album.artist), ("TITLE", &album.title)] {
        if !text.trim().is_empty() {
            writeln!(out, "{command} {}", cue_text(text.trim()))?;
        }
    }
    for (number, Track { name, title, .. }) in (1..).zip(tracks) {
        writeln!(out, "FILE {} WAVE\n  TRACK {number:02} AUDIO", cue_text(name))?;
        writeln!(out, "    TITLE {}\n    INDEX 01 00:00:00", cue_text(title))?;
    }
    Ok(())
}

/// Writes each song's start in the whole recording and its title, in the form that video sites take.
fn chapters(out: &mut dyn Write, tracks: &[Track]) -> io::Result<()> {
    // Those sites ask for a first chapter at 0:00, and for none that is shorter than this.
    const SHORTEST_CHAPTER_SECS: f64 = 10.0;
    let has_intro = tracks[0].span.start_secs >= SHORTEST_CHAPTER_SECS;
    if has_intro {
        writeln!(out, "0:00 Intro")?;
    }
    tracks.iter().enumerate().try_for_each(|(index, track)| {
        let start_secs = if index == 0 && !has_intro { 0.0 } else { track.span.start_secs.floor() };
        writeln!(out, "{} {}", text::time(start_secs, 0), track.title.replace(char::is_control, " "))
    })
}
