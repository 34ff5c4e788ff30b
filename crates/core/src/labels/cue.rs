//! CUE sheets. A track has only a start. It ends at the gap before the next, or as Earmark's `REM SEGMENT_LENGTH` says.

use std::io::{self, Write};
use std::path::Path;

use super::Labels;
use super::file::{LabelFile, Row, labelled};
use super::lines::{at_line, one_line};
use super::numbers::quoted;
use super::timescale::Timescale;
use crate::base::paths::{canonical, relative_path, tidy};
use crate::base::{Span, TextFile, text};
use crate::project::Segment;

const FRAMES_PER_SEC: u64 = 75;
const MAX_TRACKS: usize = 99;
/// A track's commands that are kept as columns.
const COLUMNS: [&str; 3] = ["Performer", "Songwriter", "ISRC"];

#[derive(Default)]
struct Track {
    line: usize,
    /// `INDEX 00` and `INDEX 01`: which `FILE` each stands under, and its frame there.
    indices: [Option<(usize, u64)>; 2],
    length_frames: Option<u64>,
    title: String,
    cells: [String; 3],
}

/// Splits a line into its first word, in capitals, and the rest.
fn command(line: &str) -> (String, &str) {
    let (word, rest) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    (word.to_uppercase(), rest.trim())
}

pub fn recognises(file: &TextFile) -> bool {
    file.lines().take(200).any(|(_, line)| {
        let (word, rest) = command(line);
        let (number, kind) = command(rest);
        word == "TRACK" && number.parse::<u32>().is_ok() && kind.eq_ignore_ascii_case("audio")
    })
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let mut files = vec![String::new()];
    let mut tracks = Vec::<Track>::new();
    for (line, text) in file.lines() {
        let (word, rest) = command(text);
        let (second, value) = command(rest);
        match (word.as_str(), tracks.last_mut()) {
            ("FILE", _) if rest.starts_with('"') => files.push(unquoted(rest)),
            ("FILE", _) => files.push(rest.rsplit_once(' ').map_or(rest, |(name, _)| name).to_owned()),
            ("TRACK", _) => tracks.push(Track { line, ..Track::default() }),
            ("INDEX", None) => return Err(format!("line {line}: an INDEX comes before any TRACK")),
            ("INDEX", Some(track)) => {
                let number: usize = second.parse().map_err(|_| format!("line {line}: an INDEX needs its number"))?;
                let place = Some((files.len() - 1, frames(value).map_err(at_line(line))?));
                if let Some(index) = track.indices.get_mut(number) {
                    *index = place;
                }
            }
            ("TITLE", Some(track)) => track.title = unquoted(rest),
            ("REM", Some(track)) if second == "SEGMENT_LENGTH" => {
                track.length_frames = Some(frames(value).map_err(at_line(line))?)
            }
            (_, Some(track)) => {
                if let Some(column) = COLUMNS.iter().position(|name| name.eq_ignore_ascii_case(&word)) {
                    track.cells[column] = unquoted(rest);
                }
            }
            (_, None) => {}
        }
    }
    let used: Vec<usize> =
        (0..COLUMNS.len()).filter(|&column| tracks.iter().any(|track| !track.cells[column].is_empty())).collect();
    labels.columns = used.iter().map(|&column| COLUMNS[column].to_owned()).collect();
    for (index, track) in tracks.iter().enumerate() {
        let (file, start) =
            track.indices[1].ok_or_else(|| format!("line {}: the track has no INDEX 01", track.line))?;
        let next = tracks.get(index + 1).and_then(|next| next.indices[0].or(next.indices[1]));
        let end =
            track.length_frames.map(|frames| start + frames).or(next.filter(|next| next.0 == file).map(|next| next.1));
        if end.is_some_and(|end| end < start) {
            return Err(format!("line {}: the track starts after the next one", track.line));
        }
        let secs = |frames: u64| frames as f64 / FRAMES_PER_SEC as f64;
        let span = Span::new(secs(start), end.map_or(f64::INFINITY, secs));
        let cells = used.iter().map(|&column| track.cells[column].clone()).collect();
        let segment = labelled(Segment::new(span), &track.title, cells);
        labels.rows.push(Row { file: files[file].clone(), may_cross_files: true, ..Row::new(track.line, segment) });
    }
    Ok(())
}

fn unquoted(text: &str) -> String {
    let inner = text.strip_prefix('"').map(|rest| rest.rsplit_once('"').map_or(rest, |(inner, _)| inner));
    inner.unwrap_or(text).trim().to_owned()
}

/// Parses `minutes:seconds:frames` into frames of 1/75 s.
fn frames(text: &str) -> Result<u64, String> {
    let parts: Option<Vec<u64>> = text.split(':').map(|part| part.parse::<u32>().ok().map(u64::from)).collect();
    match parts.as_deref() {
        Some(&[minutes @ ..1_000_000, secs @ ..60, frames @ ..FRAMES_PER_SEC]) => {
            Ok((minutes * 60 + secs) * FRAMES_PER_SEC + frames)
        }
        _ => Err(format!(
            "{} is not a CUE time; give minutes, seconds and frames of 1/75 s, such as 62:03:37",
            quoted(text)
        )),
    }
}

/// `folder` is where the sheet will lie. A player looks for the audio from there, so where that is not known, the sheet
/// has whole paths.
pub fn write(out: &mut dyn Write, folder: Option<&Path>, scale: &Timescale, labels: &Labels) -> io::Result<()> {
    // Tracks follow one another, but finds come best first.
    let mut labels = labels.clone();
    labels.segments.sort_by(Segment::order);
    let recording = scale.recording;
    if !(1..=MAX_TRACKS).contains(&labels.segments.len()) {
        let count = text::count(labels.segments.len(), "segment");
        return Err(io::Error::other(format!("a CUE sheet holds 1 to {MAX_TRACKS} tracks, not {count}")));
    }
    let time = |frames: u64| {
        let secs = frames / FRAMES_PER_SEC;
        format!("{:02}:{:02}:{:02}", secs / 60, secs % 60, frames % FRAMES_PER_SEC)
    };
    let place = |segment: &Segment| {
        let (file, secs) = scale.place_of(segment.span.start_secs);
        let [start, end] =
            [secs, secs + segment.span.length_secs()].map(|secs| (secs * FRAMES_PER_SEC as f64).round() as u64);
        (file, start, end)
    };
    let places: Vec<_> = labels.segments.iter().map(place).collect();
    for (index, (segment, &(file, start, end))) in labels.segments.iter().zip(&places).enumerate() {
        let in_same_file = |other: Option<usize>| places.get(other?).filter(|other| other.0 == file);
        let before = in_same_file(index.checked_sub(1));
        let after = in_same_file(Some(index + 1));
        if before.is_none() {
            let kind = if recording.files()[file].contents.description == "MP3" { "MP3" } else { "WAVE" };
            // A player follows `..` from the real folder, not from a link to it.
            let real = |path: &Path| canonical(path).unwrap_or_else(|_| tidy(path));
            let path = tidy(&recording.files()[file].path);
            let path = real(path.parent().unwrap_or(&path)).join(text::file_name(&path)).to_string_lossy().into_owned();
            let path = folder.map_or(path.clone(), |folder| relative_path(&real(folder), &path));
            writeln!(out, "FILE {} {kind}", cue_text(&path))?;
        }
        writeln!(out, "  TRACK {:02} AUDIO", index + 1)?;
        let cell = |name: &str| {
            labels.column(&name.to_lowercase()).map_or("", |column| segment.annotation().cell(column)).to_owned()
        };
        for (name, text) in [("Title", segment.one_text())].into_iter().chain(COLUMNS.map(|name| (name, cell(name)))) {
            if !text.is_empty() {
                let value = if name == "ISRC" { one_line(&text) } else { cue_text(&text) };
                writeln!(out, "    {} {value}", name.to_uppercase())?;
            }
        }
        if after.is_none_or(|&(_, next_start, _)| next_start < end) {
            writeln!(out, "    REM SEGMENT_LENGTH {}", time(end - start))?;
        }
        if let Some(gap) = Some(before.map_or(0, |&(.., last_end)| last_end)).filter(|&gap| gap < start) {
            writeln!(out, "    INDEX 00 {}", time(gap))?;
        }
        writeln!(out, "    INDEX 01 {}", time(start))?;
    }
    Ok(())
}

/// Quotes text for a CUE sheet. The format cannot escape a double quote, so that becomes a single one.
pub fn cue_text(text: &str) -> String {
    format!("\"{}\"", one_line(text).replace('"', "'"))
}
