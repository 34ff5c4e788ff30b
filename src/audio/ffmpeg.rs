//! Runs an installed ffmpeg to decode a format that Earmark has no reader for.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, thread};

use super::coded::several_tracks_warning;
use super::foreign::FFMPEG_DEMUXERS;
use crate::base::{AtPath, Error, Progress, Result, text};

const BLOCK_BYTES: u64 = 256 << 10;
const MAX_FLAC_CHANNELS: usize = 8;
/// Codecs whose float samples are the very ones that were recorded. The rest of those that give floats are lossy.
const LOSSLESS_FLOAT_CODECS: [&str; 3] = ["pcm_", "wavpack", "dsd_"];

/// The sound track of a file, as ffmpeg lists it.
#[derive(Debug, PartialEq)]
pub struct Listing {
    /// Among the file's sound tracks, from 0.
    index: usize,
    track_count: usize,
    duration_secs: Option<f64>,
    /// The options that make ffmpeg write it with nothing lost.
    output_options: &'static str,
}

/// `None` if ffmpeg is not installed.
pub fn list(path: &Path) -> Result<Option<Listing>> {
    let output = match command(path, "info")?.output() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        outcome => outcome.map_err(|error| Error::file(path, format!("ffmpeg could not be started: {error}")))?,
    };
    parse_listing(&String::from_utf8_lossy(&output.stderr)).map(Some).at(path)
}

/// Hands the sound to `write` as the bytes of a FLAC or WAV file. Gives the warnings.
pub fn decode(
    path: &Path,
    listing: &Listing,
    progress: &Progress,
    mut write: impl FnMut(&[u8]) -> Result<()>,
) -> Result<Vec<String>> {
    let mut command = command(path, "error")?;
    command.args(["-map", &format!("0:a:{}", listing.index), "-map_metadata", "-1", "-progress", "pipe:2"]);
    command.args(listing.output_options.split(' ')).arg("pipe:1");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().at(path)?;
    let mut sound = child.stdout.take().expect("it is piped");
    let messages = child.stderr.take().expect("it is piped");
    let (copied, last_error) = thread::scope(|scope| {
        let last_error = scope.spawn(|| follow_messages(messages, listing.duration_secs, progress));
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
        (copied, last_error.join().expect("reading lines does not panic"))
    });
    let status = child.wait().at(path)?;
    // Ctrl+C in a terminal ends ffmpeg too.
    copied.and(progress.check())?;
    if !status.success() {
        return Err(Error::file(path, ffmpeg_failure(&last_error.unwrap_or(status.to_string()))));
    }
    let tracks = (listing.track_count > 1).then(|| several_tracks_warning(listing.index, listing.track_count));
    let damage = last_error.map(|error| format!("ffmpeg found damage in it ({error}); some sound may be missing"));
    Ok(tracks.into_iter().chain(damage).collect())
}

/// The command up to its input. `EARMARK_FFMPEG` names the program, if it is not on the `PATH`.
fn command(path: &Path, log_level: &str) -> Result<Command> {
    let program = env::var_os("EARMARK_FFMPEG").filter(|program| !program.is_empty());
    let mut command = Command::new(program.unwrap_or("ffmpeg".into()));
    // Whatever the file is called or holds, ffmpeg must take it for one local file, never for an address or a list.
    let mut input = OsString::from("file:");
    input.push(std::path::absolute(path).at(path)?);
    command.args(["-nostdin", "-hide_banner", "-nostats", "-loglevel", log_level]);
    command.args(["-protocol_whitelist", "file", "-format_whitelist", FFMPEG_DEMUXERS, "-i"]).arg(input);
    command.env("AV_LOG_FORCE_NOCOLOR", "1").env_remove("FFREPORT").stdin(Stdio::null());
    #[cfg(windows)]
    {
        // A console would otherwise open beside the window.
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    Ok(command)
}

/// Reports the progress that ffmpeg prints, and gives the last of its error messages.
fn follow_messages(messages: impl Read, duration_secs: Option<f64>, progress: &Progress) -> Option<String> {
    let mut last_error = None;
    for line in BufReader::new(messages).split(b'\n').map_while(io::Result::ok) {
        let line = String::from_utf8_lossy(&line);
        match line.trim().split_once('=').filter(|(key, _)| !key.contains(' ')) {
            Some(("out_time_us", micros)) if let (Ok(micros), Some(secs)) = (micros.parse::<f64>(), duration_secs) => {
                // The thread that copies the sound is the one that acts on a cancel.
                let _ = progress.report((micros / 1e6).clamp(0.0, secs), secs);
            }
            Some(_) => {}
            // FLAC has no name for some layouts of channels, which costs no sound.
            None if line.contains("Channel layout not supported") => {}
            None => last_error = Some(without_origin(&line)).filter(|error| !error.is_empty()).or(last_error),
        }
    }
    last_error
}

/// A message without the `[decoder @ address]` or the path that ffmpeg puts before it.
fn without_origin(line: &str) -> String {
    let line = line.rsplit_once("] ").map_or(line, |(_, message)| message);
    line.rsplit_once(": ").map_or(line, |(_, message)| message).trim().trim_end_matches('.').to_owned()
}

fn ffmpeg_failure(message: &str) -> String {
    format!("ffmpeg cannot decode it ({message})")
}

/// Parses what ffmpeg prints of an input, such as `Stream #0:1: Audio: wavpack, 48000 Hz, mono, s32p (24 bit) (default)`.
fn parse_listing(printed: &str) -> Result<Listing, String> {
    let lines = || printed.lines().map(str::trim);
    if !lines().any(|line| line.starts_with("Input #0")) {
        return Err(ffmpeg_failure(&without_origin(lines().next_back().unwrap_or_default())));
    }
    let streams = lines().filter(|line| line.starts_with("Stream #0:"));
    let tracks: Vec<&str> = streams.filter_map(|line| Some(line.split_once(": Audio: ")?.1)).collect();
    let index = tracks.iter().position(|track| track.contains("(default)")).unwrap_or(0);
    let track = tracks.get(index).ok_or("it has no sound track")?;
    let duration = lines().find_map(|line| line.strip_prefix("Duration: ")?.split(',').next());
    Ok(Listing {
        index,
        track_count: tracks.len(),
        duration_secs: duration.and_then(text::parse_time).filter(|&secs| secs > 0.0),
        output_options: output_options(track),
    })
}

/// FLAC where it holds the samples, since a night of them must fit in the cache, and otherwise WAV.
fn output_options(track: &str) -> &'static str {
    let mut fields = track.split(", ").skip_while(|field| !field.ends_with(" Hz")).skip(1);
    let channels = fields.next().unwrap_or_default();
    let samples = fields.next().unwrap_or_default();
    // A layout is a name such as `stereo`, or numbers such as `5.1(side)` or `12 channels`.
    let numbers = channels.split(|c: char| !c.is_ascii_digit()).filter_map(|number| number.parse::<usize>().ok());
    let fits_flac = numbers.sum::<usize>() <= MAX_FLAC_CHANNELS && channels != "hexadecagonal";
    let is_lossless = LOSSLESS_FLOAT_CODECS.iter().any(|codec| track.starts_with(codec));
    match samples.get(..3) {
        Some("s16" | "u8" | "u8p") if fits_flac => "-c:a flac -compression_level 1 -sample_fmt s16 -f flac",
        Some("s32") if fits_flac && samples.contains(" bit)") => {
            "-c:a flac -compression_level 1 -sample_fmt s32 -f flac"
        }
        Some("s16" | "s32") => "-c:a pcm_s32le -f wav",
        Some("dbl") if is_lossless => "-c:a pcm_f64le -f wav",
        // Filling the holes that lost packets leave keeps later sounds on time.
        _ if fits_flac && !is_lossless => {
            "-af aresample=async=1 -c:a flac -compression_level 1 -sample_fmt s32 -f flac"
        }
        _ => "-c:a pcm_f32le -f wav",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_track_is_written_in_a_form_that_holds_it() {
        let printed = "Input #0, avi, from 'file:/a.avi':\n  Duration: 00:01:06.50, start: 0.0\n  \
            Stream #0:0: Video: mjpeg\n  Stream #0:1: Audio: ac3, 48000 Hz, 5.1(side), fltp, 448 kb/s\n  \
            Stream #0:2(eng): Audio: wavpack, 96000 Hz, stereo, fltp (default)\n";
        let expected =
            Listing { index: 1, track_count: 2, duration_secs: Some(66.5), output_options: "-c:a pcm_f32le -f wav" };
        assert_eq!(parse_listing(printed), Ok(expected));
        assert!(output_options("wavpack, 96000 Hz, mono, s32p (24 bit)").ends_with("s32 -f flac"));
        assert!(output_options("pcm_s16le, 48000 Hz, 12 channels, s16").ends_with("wav"));
        assert_eq!(parse_listing("Input #0, avi\n Stream #0:0: Video: mjpeg").unwrap_err(), "it has no sound track");
        assert!(parse_listing("file:/a.wma: Invalid data found").unwrap_err().ends_with("(Invalid data found)"));
    }
}
