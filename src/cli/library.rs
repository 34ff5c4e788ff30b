//! `library`: the tracks that `identify` looks for.

use std::collections::HashSet;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Subcommand;
use serde_json::json;

use super::console::{Console, printable};
use super::format::{Format, report_format};
use super::output::Output;
use super::value_parsers::one_of;
use crate::audio::find_audio_files;
use crate::base::{Error, Result, text};
use crate::exchange::cell::guarded;
use crate::identify::{self, FingerprintMethod, Library, Track};

#[derive(Debug, Subcommand)]
pub enum LibraryCommand {
    /// Add tracks, and make the library if there is none
    Add {
        library: PathBuf,
        #[arg(required = true, value_name = "FILE|FOLDER")]
        paths: Vec<PathBuf>,
        /// The method that is to find them; a library can hold a track for both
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
            let added =
                identify::add(library, paths, *method, console.progress(), |problems| console.report(problems, &[]))?;
            console.say(&added.text());
        }
        LibraryCommand::List { library, paths, format } => {
            let tracks = chosen(Library::open(library)?.tracks()?, paths, console);
            Output::new(*format, console).print("file,title,artist,duration,methods", |out, format| {
                if format == Format::Table {
                    let length = text::length(tracks.iter().map(|own| own.duration_secs).sum());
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
            let ids = Vec::from_iter(chosen(library.tracks()?, paths, console).iter().map(|track| track.id));
            console.begin("Removing", &text::count(ids.len(), "track"));
            library.remove(&ids, console.progress())?;
            console.say(&format!("Removed {}", text::count(ids.len(), "track")));
        }
    }
    Ok(())
}

/// All of them, without `paths`.
fn chosen(mut tracks: Vec<Track>, paths: &[PathBuf], console: &Console) -> Vec<Track> {
    let mut wanted = HashSet::new();
    for path in paths {
        // A folder may hold links to files elsewhere.
        let files = find_audio_files(std::slice::from_ref(path), console.progress()).into_iter().flatten().flatten();
        let (whole, files) = (resolved(path), HashSet::<PathBuf>::from_iter(files.map(|file| resolved(&file))));
        let own = Vec::from_iter(
            tracks
                .iter()
                .filter(|track| track.path.starts_with(&whole) || files.contains(&track.path))
                .map(|track| track.id),
        );
        if own.is_empty() {
            console.fail(&Error::file(path, "the library has no track there"));
        }
        wanted.extend(own);
    }
    tracks.retain(|track| paths.is_empty() || wanted.contains(&track.id));
    tracks
}

/// As a library holds it, with the links followed as far as the path still exists.
fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or(path.to_owned());
    let from = |known: &Path| Some(dunce::canonicalize(known).ok()?.join(path.strip_prefix(known).ok()?));
    path.ancestors().find_map(from).unwrap_or(path.clone())
}

fn print_track(out: &mut dyn Write, track: &Track, format: Format) -> io::Result<()> {
    let (file, duration) = (track.path.to_string_lossy(), (track.duration_secs * 1e3).round() / 1e3);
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
                guarded(&file),
                guarded(&track.title),
                guarded(&track.artist),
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
