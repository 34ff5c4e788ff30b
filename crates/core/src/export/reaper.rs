//! Writes a REAPER project whose items play the original files.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::base::new_file::{free_stem, make_folder, name_part, write_under_free_name};
use crate::base::{AtPath, Result};
use crate::mixing::Part;

pub struct Track {
    pub name: String,
    pub gain: f32,
    pub is_muted: bool,
    pub parts: Vec<Part>,
}

impl Track {
    /// A track for each name, in the order in which the names first come.
    pub fn by_name(named_parts: Vec<(String, Part)>) -> Vec<Self> {
        let mut tracks: Vec<Self> = Vec::new();
        let mut indices = HashMap::new();
        for (name, part) in named_parts {
            let index = *indices.entry(name.clone()).or_insert(tracks.len());
            if index == tracks.len() {
                tracks.push(Self { name, gain: 1.0, is_muted: false, parts: Vec::new() });
            }
            tracks[index].parts.push(part);
        }
        tracks
    }
}

/// Writes the project under the first free name in `folder`, and gives its path.
pub fn write_into(folder: &Path, stem: &str, tracks: &[Track]) -> Result<PathBuf> {
    for part in tracks.iter().flat_map(|track| &track.parts) {
        files_of(part).try_for_each(|file| part.recording.files()[file].check_unchanged())?;
    }
    make_folder(folder)?;
    let mut sources = Sources { folder, quoted_paths: HashMap::new() };
    write_under_free_name(folder, stem, "rpp", |out, path| write(out, tracks, &mut sources).at(path))
}

fn write(out: &mut dyn Write, tracks: &[Track], sources: &mut Sources) -> io::Result<()> {
    // Without this, an item silences those that it lies over.
    writeln!(out, "<REAPER_PROJECT 0.1\n  ITEMMIX 1")?;
    for Track { name, gain, is_muted, parts } in tracks {
        // Each file of a multitrack take is another microphone, and gets a track of its own.
        let microphones_of =
            |part: &Part| files_of(part).map(|file| part.recording.files()[file].on_disk().len()).max();
        let microphones = parts.iter().filter_map(microphones_of).max().unwrap_or(1);
        for microphone in 0..microphones {
            let name = if microphones > 1 { format!("{name}, track {}", microphone + 1) } else { name.clone() };
            writeln!(out, "  <TRACK\n    NAME {}", quoted_name(&name))?;
            writeln!(out, "    VOLPAN {gain:.4} 0\n    MUTESOLO {} 0", u8::from(*is_muted))?;
            parts.iter().try_for_each(|part| write_items(out, part, microphone, sources))?;
            writeln!(out, "  >")?;
        }
    }
    writeln!(out, ">")
}

/// The files of its recording that the part reaches into.
fn files_of(part: &Part) -> RangeInclusive<usize> {
    let [first, last] =
        [part.source.start_secs + 1e-6, part.source.end_secs - 1e-6].map(|secs| part.recording.place_of(secs).0);
    first..=last
}

/// Writes an item for each audio file that the part reaches into. Of a multitrack take, that is the file of `microphone`.
fn write_items(out: &mut dyn Write, part: &Part, microphone: usize, sources: &mut Sources) -> io::Result<()> {
    let recording = &part.recording;
    let (first, last) = files_of(part).into_inner();
    for index in first..=last {
        let file = &recording.files()[index];
        let Some(track) = file.on_disk().get(microphone) else { continue };
        let file_span = recording.span_of_file(index);
        let span = part.source.within(file_span);
        let position_secs = part.at_secs + (span.start_secs - part.source.start_secs) * part.stretch;
        // REAPER goes by the rate in the header, at which a time-expanded file is slower.
        let expansion = f64::from(file.contents.time_expansion);
        let [fade_in_secs, fade_out_secs] =
            [(first, 0), (last, 1)].map(|(file, end)| if file == index { part.fades_secs[end] } else { 0.0 });
        let [left, right] = part.gains;
        // REAPER's pan turns down the far side, and leaves the near one.
        let volume = left.max(right);
        let pan = (right - left) / volume.max(f32::MIN_POSITIVE);
        let name = quoted_name(&if part.title.is_empty() { recording.name_of_file(index) } else { part.title.clone() });
        writeln!(out, "    <ITEM\n      POSITION {position_secs:.6}")?;
        writeln!(out, "      LENGTH {:.6}", span.length_secs() * part.stretch)?;
        writeln!(out, "      NAME {name}\n      PLAYRATE {:.9} 0", expansion / part.stretch)?;
        writeln!(out, "      SOFFS {:.6}", (span.start_secs - file_span.start_secs) * expansion)?;
        writeln!(out, "      VOLPAN {volume:.4} {pan:.4}")?;
        writeln!(out, "      FADEIN 1 {fade_in_secs:.6} 0\n      FADEOUT 1 {fade_out_secs:.6} 0")?;
        writeln!(out, "      MUTE {}", u8::from(part.is_muted))?;
        writeln!(out, "      <SOURCE {}", source_kind(&track.contents.description))?;
        writeln!(out, "        FILE {}\n      >\n    >", sources.quoted(&track.path)?)?;
    }
    Ok(())
}

/// REAPER's name for the reader of a file with this description, such as `Opus in Ogg`. Its video reader takes the rest.
fn source_kind(description: &str) -> &'static str {
    match description.split(',').next().unwrap_or_default() {
        "WAV" | "RF64" | "Wave64" | "AIFF" | "CAF" => "WAVE",
        coded if coded.ends_with(" in WAV") => "WAVE",
        "MP3" | "MP2" => "MP3",
        "FLAC" => "FLAC",
        "Vorbis in Ogg" => "VORBIS",
        "Opus in Ogg" => "OPUS",
        "WavPack" => "WAVPACK",
        _ => "VIDEO",
    }
}

/// `text` in quotes. The format has no escape, only three kinds of quote, so `None` if it holds all three or a line break.
fn quoted(text: &str) -> Option<String> {
    let quote = ['"', '\'', '`'].into_iter().find(|&quote| !text.contains(quote))?;
    (!text.contains(char::is_control)).then(|| format!("{quote}{text}{quote}"))
}

/// A name may be changed to fit, unlike a path.
fn quoted_name(name: &str) -> String {
    let name = name.replace(char::is_control, " ");
    quoted(&name).unwrap_or_else(|| format!("`{}`", name.replace('`', "'")))
}

/// The audio files as the project names them.
struct Sources<'a> {
    folder: &'a Path,
    quoted_paths: HashMap<PathBuf, String>,
}

impl Sources<'_> {
    /// A file whose path cannot be written in the format gets a link with a plain name, beside the project.
    fn quoted(&mut self, path: &Path) -> io::Result<String> {
        if let Some(known) = self.quoted_paths.get(path) {
            return Ok(known.clone());
        }
        let whole = std::path::absolute(path)?;
        let text = match whole.to_str().and_then(quoted) {
            Some(text) => text,
            None => format!("\"{}\"", self.link_to(&whole)?),
        };
        self.quoted_paths.insert(path.to_owned(), text.clone());
        Ok(text)
    }

    /// Gives the link's name.
    fn link_to(&self, original: &Path) -> io::Result<String> {
        let [stem, extension] = [original.file_stem(), original.extension()]
            .map(|part| name_part(&part.unwrap_or_default().to_string_lossy()));
        let name = format!("{}.{extension}", free_stem(self.folder, &format!("source-{stem}"), &[&extension]));
        let link = self.folder.join(&name);
        #[cfg(unix)]
        let linked = std::os::unix::fs::symlink(original, &link);
        #[cfg(not(unix))]
        let linked = std::fs::hard_link(original, &link);
        // A memory card's file system has no links.
        linked.or_else(|_| std::fs::copy(original, &link).map(drop)).map(|()| name)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::base::Span;
    use crate::testing::{Saved, Scene};

    fn project_of(saved: &Saved, part: Part) -> String {
        let path =
            write_into(&saved.folder.path().join("out"), "piece", &Track::by_name(vec![("Owl\n>".to_owned(), part)]))
                .unwrap();
        fs::read_to_string(path).unwrap()
    }

    #[test]
    fn a_part_over_a_joint_is_an_item_in_each_file_with_its_fades_at_the_outer_ends() {
        let scene = Scene::bed(8000, 10.0);
        let saved = Saved::split(&[("a.wav", &scene), ("b.wav", &scene)]);
        let part = Part {
            at_secs: 3.0,
            gains: [0.5, 1.0],
            fades_secs: [0.25, 0.5],
            ..Part::of(&saved.recording, Span::new(8.0, 11.0))
        };
        let project = project_of(&saved, part);
        let values = |key: &str| Vec::from_iter(project.lines().filter_map(|line| line.trim().strip_prefix(key)));
        assert_eq!(values("POSITION "), ["3.000000", "5.000000"]);
        assert_eq!(values("SOFFS "), ["8.000000", "0.000000"]);
        assert_eq!(values("FADEOUT 1 "), ["0.000000 0", "0.500000 0"]);
        assert_eq!((values("VOLPAN ")[1], values("NAME ")[0]), ("1.0000 0.5000", "\"Owl >\""));
    }

    #[test]
    fn the_files_of_a_multitrack_take_get_a_track_each_and_stacked_items_sound_together() {
        let scene = Scene::bed(8000, 2.0);
        let saved = Saved::joined(&[("take_Tr1.wav", &scene), ("take_Tr2.wav", &scene)]);
        let project = project_of(&saved, Part::of(&saved.recording, Span::new(0.0, 1.0)));
        let [head, first, second] = Vec::from_iter(project.split("<TRACK"))[..] else { panic!("{project}") };
        assert!(head.contains("ITEMMIX 1") && first.contains("_Tr1.wav") && second.contains("_Tr2.wav"));
        assert_eq!(project.matches("<SOURCE WAVE").count(), 2);
    }

    #[test]
    fn a_source_is_declared_by_what_it_holds() {
        let descriptions = ["WavPack, decoded by ffmpeg", "Opus in Ogg", "FLAC, 16-bit", "AC-3, decoded by ffmpeg"];
        assert_eq!(descriptions.map(source_kind), ["WAVPACK", "OPUS", "FLAC", "VIDEO"]);
    }

    #[cfg(unix)]
    #[test]
    fn a_path_that_the_format_cannot_hold_is_reached_through_a_link() {
        for name in ["a \"b\" 'c' `d`.wav", "line\nbreak.wav"] {
            let saved = Saved::joined(&[(name, &Scene::bed(8000, 1.0))]);
            let project = project_of(&saved, Part::of(&saved.recording, Span::new(0.0, 1.0)));
            let file = project.lines().find_map(|line| line.trim().strip_prefix("FILE ")).unwrap().trim_matches('"');
            let linked = saved.folder.path().join("out").join(file).canonicalize().unwrap();
            assert_eq!(linked, saved.recording.files()[0].path.canonicalize().unwrap());
        }
    }
}
