//! `library`: the tracks that `identify` looks for.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Subcommand;
use earmark_core::audio_formats::find_audio_files;
use earmark_core::base::cell::escape_formula;
use earmark_core::base::paths::{canonical, is_foreign};
use earmark_core::base::{Error, Result, text};
use earmark_core::identify::{self, FingerprintMethod, Library, Track};
use serde_json::json;

use super::console::{Console, printable};
use super::format::{Format, report_format};
use super::output::Output;
use super::value_parsers::one_of;

#[derive(Debug, Subcommand)]
pub enum LibraryCommand {
    /// Add tracks, and make the library if there is none
    Add {
        library: PathBuf,
        #[arg(required = true, value_name = "FILE|FOLDER")]
        paths: Vec<PathBuf>,
        /// The kind of fingerprint to store; a library can hold both kinds for a track
        #[arg(long, value_name = "NAME", default_value = "relief", value_parser = one_of(FingerprintMethod::ALL, FingerprintMethod::name))]
        method: FingerprintMethod,
    },
    /// Print its tracks
    List {
        library: PathBuf,
        /// Only the tracks at or under these paths
        #[arg(value_name = "FILE|FOLDER")]
        paths: Vec<PathBuf>,
        /// How to print the result
        #[arg(long, default_value = "table", value_parser = report_format())]
        format: Format,
    },
    /// Take tracks out of it; their files are not touched, and need not exist
    Remove {
        library: PathBuf,
        #[arg(required = true, value_name = "FILE|FOLDER")]
        paths: Vec<PathBuf>,
    },
}

pub fn library(command: &LibraryCommand, console: &Console) -> Result<()> {
    match command {
        LibraryCommand::Add { library, paths, method } => {
            console.begin("Adding to", &text::file_name(library));
            let added = identify::add(library, paths, *method, console.progress(), |problems| {
                console.report_problems(&problems)
            })?;
            console.say(&added.text());
        }
        LibraryCommand::List { library, paths, format } => {
            let tracks = tracks_under(Library::open(library)?.tracks()?, paths, console);
            Output::new(*format, console).print("file,title,artist,duration,methods", |out, format| {
                if format == Format::Table {
                    let length = text::length(tracks.iter().map(|track| track.duration_secs).sum());
                    writeln!(
                        out,
                        "{}: {}, {length}",
                        printable(&library.to_string_lossy()),
                        text::count(tracks.len(), "track")
                    )?;
                }
                tracks.iter().try_for_each(|track| print_track(out, track, format))
            })?;
        }
        LibraryCommand::Remove { library, paths } => {
            let mut library = Library::open(library)?;
            let ids = Vec::from_iter(tracks_under(library.tracks()?, paths, console).iter().map(|track| track.id));
            console.begin("Removing", &text::count(ids.len(), "track"));
            library.remove(&ids, console.progress())?;
            console.say(&format!("Removed {}", text::count(ids.len(), "track")));
        }
    }
    Ok(())
}

/// The tracks at or under `paths`, or all of them if there are no paths. A path without a track is reported as an
/// error.
fn tracks_under(mut tracks: Vec<Track>, paths: &[PathBuf], console: &Console) -> Vec<Track> {
    let mut wanted = HashSet::new();
    for path in paths {
        // A folder may hold links to files elsewhere.
        let files = find_audio_files(std::slice::from_ref(path), console.progress()).into_iter().flatten().flatten();
        let resolved_path = resolved(path);
        let files = HashSet::<PathBuf>::from_iter(files.map(|file| resolved(&file)));
        let is_there = |track: &&Track| track.path.starts_with(&resolved_path) || files.contains(&track.path);
        let ids = Vec::from_iter(tracks.iter().filter(is_there).map(|track| track.id));
        if ids.is_empty() {
            console.fail(&Error::file(path, "the library has no track there"));
        }
        wanted.extend(ids);
    }
    tracks.retain(|track| paths.is_empty() || wanted.contains(&track.id));
    tracks
}

/// The path as a library stores it: absolute, with links followed as far as the path still exists.
fn resolved(path: &Path) -> PathBuf {
    if is_foreign(path) && !path.exists() {
        return path.to_owned();
    }
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    let resolve_from = |ancestor: &Path| Some(canonical(ancestor).ok()?.join(path.strip_prefix(ancestor).ok()?));
    path.ancestors().find_map(resolve_from).unwrap_or(path.clone())
}

fn print_track(out: &mut dyn Write, track: &Track, format: Format) -> io::Result<()> {
    let file = track.path.to_string_lossy();
    let duration = (track.duration_secs * 1e3).round() / 1e3;
    let methods = Vec::from_iter(track.methods.iter().map(|method| method.name()));
    match format {
        Format::Json => {
            writeln!(
                out,
                "{}",
                json!({"file": file, "title": track.title, "artist": track.artist, "duration": duration, "methods": methods})
            )
        }
        Format::Csv => {
            let mut csv = csv::Writer::from_writer(out);
            csv.serialize((
                escape_formula(&file),
                escape_formula(&track.title),
                escape_formula(&track.artist),
                duration,
                methods.join(" "),
            ))?;
            csv.flush()
        }
        _ => writeln!(
            out,
            "{:>8}  {:<11}  {:<40}  {}",
            text::time(duration, 0),
            methods.join(" "),
            printable(&track.name()),
            printable(&file)
        ),
    }
}
