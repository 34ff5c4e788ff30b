//! Runs an installed ffmpeg to decode a format that Earmark has no reader for.

mod listing;
mod messages;
pub mod wavpack;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, thread};

use listing::Listing;
use messages::{Messages, failure_text};

use super::coded::several_tracks_warning;
use super::foreign::FFMPEG_DEMUXERS;
use crate::base::temporary::TemporaryFile;
use crate::base::{AtPath, Error, Progress, Result};

const BLOCK_BYTES: u64 = 256 << 10;
/// Where Homebrew and MacPorts put programs. An app that the Finder starts has none of these on its `PATH`.
const MAC_PROGRAM_FOLDERS: [&str; 3] = ["/opt/homebrew/bin", "/usr/local/bin", "/opt/local/bin"];

/// `None` if ffmpeg is not installed.
pub fn list(path: &Path) -> Result<Option<Listing>> {
    let output = match command("info").args(file_input(path)?).output() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome.map_err(|error| Error::file(path, format!("ffmpeg could not be started: {error}")))?,
    };
    Listing::parse(&String::from_utf8_lossy(&output.stderr)).map(Some).at(path)
}

/// Hands the sound to `write` as the bytes of a FLAC or WAV file. Gives the warnings. A temporary file may be
/// made beside `scratch`.
pub fn decode(
    path: &Path,
    listing: &Listing,
    scratch: &Path,
    progress: &Progress,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Vec<String>> {
    // Only at this level does it say how much silence it has put in.
    let mut command = command("level+verbose");
    command.args(["-err_detect", listing.error_detection()]);
    let undamaged = wavpack::copy_without_damage(path, scratch, progress)?;
    command.args(file_input(undamaged.as_ref().map_or(path, TemporaryFile::path))?);
    command.args(["-map", &format!("0:a:{}", listing.index), "-map_metadata", "-1", "-progress", "pipe:2"]);
    command
        .args(["-af", listing.filter(!wavpack::is_cut_from_longer(path))])
        .args(listing.output_options().split(' '))
        .arg("pipe:1");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().at(path)?;
    let mut sound = child.stdout.take().expect("it is piped");
    let printed = child.stderr.take().expect("it is piped");
    let (copied, messages) = thread::scope(|scope| {
        let messages = scope.spawn(|| Messages::follow(printed, listing.duration_secs, progress));
        let mut block = Vec::new();
        let mut copy = || {
            while sound.by_ref().take(BLOCK_BYTES).read_to_end(&mut block).at(path)? > 0 {
                progress.check().and_then(|()| write(&block))?;
                block.clear();
            }
            Ok(())
        };
        // It may have ended already.
        let copied: Result<()> = copy().inspect_err(|_| drop(child.kill()));
        (copied, messages.join().expect("reading lines does not panic"))
    });
    let status = child.wait().at(path)?;
    // Ctrl+C in a terminal ends ffmpeg too.
    copied.and(progress.check())?;
    if !status.success() {
        return Err(Error::file(path, failure_text(&messages.last_error.unwrap_or(status.to_string()))));
    }
    let tracks = (listing.track_count > 1).then(|| several_tracks_warning(listing.index, listing.track_count));
    Ok(tracks.into_iter().chain(messages.damage(listing)).collect())
}

/// The command up to its input.
fn command(log_level: &str) -> Command {
    let mut command = Command::new(program());
    command.args(["-nostdin", "-hide_banner", "-nostats", "-loglevel", log_level]);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("FFREPORT").stdin(Stdio::null());
    #[cfg(windows)]
    {
        // A console would otherwise open beside the window.
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    command
}

/// `EARMARK_FFMPEG` names the program, if it is not on the `PATH`.
fn program() -> OsString {
    let chosen = env::var_os("EARMARK_FFMPEG").filter(|program| !program.is_empty());
    let search = || first_ffmpeg_in(&env::var_os("PATH").unwrap_or_default(), &MAC_PROGRAM_FOLDERS);
    chosen.or_else(|| cfg!(target_os = "macos").then(search)?.map(OsString::from)).unwrap_or("ffmpeg".into())
}

/// The first `ffmpeg` in the folders of `search_path`, or else in `further_folders`.
fn first_ffmpeg_in(search_path: &OsString, further_folders: &[&str]) -> Option<PathBuf> {
    let folders = env::split_paths(search_path).chain(further_folders.iter().map(PathBuf::from));
    folders.filter(|folder| folder.is_absolute()).map(|folder| folder.join("ffmpeg")).find(|program| program.is_file())
}

/// Whatever the file is called or holds, ffmpeg must take it for one local file, never for an address or a list.
fn file_input(path: &Path) -> Result<Vec<OsString>> {
    let mut input = OsString::from("file:");
    input.push(std::path::absolute(path).at(path)?);
    let options = ["-protocol_whitelist", "file", "-format_whitelist", FFMPEG_DEMUXERS, "-i"];
    Ok(options.into_iter().map(OsString::from).chain([input]).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_package_managers_folder_is_searched_after_the_path() {
        let [on_path, homebrew] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        let find = || first_ffmpeg_in(&on_path.path().into(), &[homebrew.path().to_str().unwrap()]);
        assert_eq!(find(), None);
        for folder in [&homebrew, &on_path] {
            std::fs::write(folder.path().join("ffmpeg"), "").unwrap();
            assert_eq!(find(), Some(folder.path().join("ffmpeg")));
        }
    }
}
