//! Recognises the files that a multitrack recorder writes for one take, which are its channels.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::audio_formats::{AudioFile, MAX_CHANNELS};

/// What the tracks of one take have in common.
#[derive(PartialEq, Eq, Hash)]
struct TakeKey {
    /// The path without the part of the name that tells the tracks apart.
    path: PathBuf,
    rate_hz: u32,
    frames: u64,
    clock: Option<String>,
    time_reference: Option<u64>,
}

/// Puts the tracks of each take together, where the first of them was. `files` are in natural order.
pub fn with_tracks_together(files: Vec<AudioFile>) -> Vec<AudioFile> {
    let mut takes = Vec::<Vec<AudioFile>>::new();
    let mut index_of_take = HashMap::new();
    for file in files {
        match take_key(&file).map(|key| *index_of_take.entry(key).or_insert(takes.len())) {
            Some(index) if index < takes.len() => takes[index].push(file),
            _ => takes.push(vec![file]),
        }
    }
    let together = |mut tracks: Vec<AudioFile>| {
        tracks.sort_by_key(first_input);
        let channels: usize = tracks.iter().map(|track| track.contents.format.channels).sum();
        if tracks.len() > 1 && channels <= MAX_CHANNELS { vec![AudioFile::of_tracks(tracks)] } else { tracks }
    };
    takes.into_iter().flat_map(together).collect()
}

/// The number of a track's first input, or 0 if it has none. A pair is named by both of its inputs, as in `Tr34`.
fn first_input(track: &AudioFile) -> u32 {
    let stem = track.path.file_stem().unwrap_or_default().to_string_lossy();
    let name = without_part_number(&stem).0;
    let number = name[name.trim_end_matches(|c: char| c.is_ascii_digit()).len()..].parse().unwrap_or(0);
    if track.contents.format.channels == 2 && number % 10 == number / 10 + 1 && number > 10 {
        number / 10
    } else {
        number
    }
}

/// Splits off the number of a split take's part, which Zoom puts after the track's name.
fn without_part_number(stem: &str) -> (&str, &str) {
    let is_part_number =
        |(_, number): &(&str, &str)| number.len() == 4 && number.bytes().all(|byte| byte.is_ascii_digit());
    let after_track = || stem.rsplit_once('_').filter(|(track, _)| before_track_name(&track.to_lowercase()).is_some());
    stem.rsplit_once('-').filter(is_part_number).or_else(|| after_track().filter(is_part_number)).unwrap_or((stem, ""))
}

/// `None` for a file that is no track of a take.
///
/// Equal starts and lengths are not enough, since the recorders of an array have those too. The name must end in a
/// track's, or the files must also have the same stamp to the sample.
fn take_key(file: &AudioFile) -> Option<TakeKey> {
    let contents = &file.contents;
    let stem = file.path.file_stem()?.to_str()?.to_lowercase();
    let (stem, part) = without_part_number(&stem);
    let time_reference = contents.time_reference.filter(|&frames| frames > 0);
    let is_stamped_mono = time_reference.is_some() && contents.format.channels == 1;
    let take = before_track_name(stem)
        .or_else(|| stem.rsplit_once(['_', '.']).filter(|_| is_stamped_mono).map(|(take, _)| take))?;
    Some(TakeKey {
        path: file.path.with_file_name(format!("{take}/{part}/{}", file.path.extension()?.to_string_lossy())),
        rate_hz: contents.format.rate_hz,
        frames: contents.frames,
        clock: contents.clock.map(|clock| clock.iso_8601()),
        time_reference,
    })
}

/// What comes before a track's name in a lower-case stem, such as `_tr1`, `_trl_r`, `_ch2`, `.l` or Tascam's `s34`.
fn before_track_name(stem: &str) -> Option<&str> {
    let is_number = |text: &str| (1..=2).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    let is_input =
        |text: &str| is_number(text) || ["l", "r", "lr", "ms", "xy", "mix", "mic", "left", "right"].contains(&text);
    let is_track_name = |name: &str| {
        let inputs = ["track", "trk", "tr", "channel", "ch"].iter().find_map(|word| name.strip_prefix(word));
        inputs.map_or(is_input(name) && !is_number(name), |inputs| inputs.split(['_', '-']).all(is_input))
    };
    let separated = stem.match_indices(['_', '-', '.', ' ']).find(|&(at, _)| at > 0 && is_track_name(&stem[at + 1..]));
    let tascam = || {
        stem.rsplit_once('s').filter(|(take, inputs)| {
            is_number(inputs)
                && take.rsplit('_').next().is_some_and(|number| number.len() == 4 && number.parse::<u32>().is_ok())
        })
    };
    separated.map(|(at, _)| &stem[..at]).or_else(|| Some(tascam()?.0))
}
