//! What ffmpeg prints while it decodes: its progress, its errors, and how much sound it has lost.

use std::io::{self, BufRead, BufReader, Read};

use super::listing::Listing;
use crate::base::{Progress, text};

/// A file's stated length may be out by this much for its encoder's delay and padding.
const LENGTH_TOLERANCE_SECS: f64 = 0.25;
/// A camera may stop its sound this long before its picture.
const VIDEO_TOLERANCE_SECS: f64 = 1.0;

#[derive(Default)]
pub struct Messages {
    pub last_error: Option<String>,
    /// The frames of silence that stand for lost packets.
    filled_frames: u64,
    decoded_secs: f64,
}

impl Messages {
    /// Reads `printed` to its end, and reports the progress in it.
    pub fn follow(printed: impl Read, duration_secs: Option<f64>, progress: &Progress) -> Self {
        let mut messages = Self::default();
        for line in BufReader::new(printed).split(b'\n').map_while(io::Result::ok) {
            let line = String::from_utf8_lossy(&line);
            let line = line.trim();
            let filled = || line.strip_suffix(" audio samples of silence")?.rsplit(' ').next()?.parse::<u64>().ok();
            if let Some(micros) = line.strip_prefix("out_time_us=").and_then(|micros| micros.parse::<f64>().ok()) {
                messages.decoded_secs = micros / 1e6;
                if let Some(secs) = duration_secs {
                    // The thread that copies the sound is the one that acts on a cancel.
                    let _ = progress.report(messages.decoded_secs.clamp(0.0, secs), secs);
                }
            } else if let Some(frames) = filled() {
                messages.filled_frames = messages.filled_frames.saturating_add(frames);
            } else if is_about_damage(line) {
                messages.last_error = Some(without_origin(line));
            }
        }
        messages
    }

    /// The warning that says what was lost, if anything was.
    pub fn damage(&self, listing: &Listing) -> Option<String> {
        let filled_secs =
            listing.rate_hz().map_or(0.0, |rate_hz| self.filled_frames as f64 / f64::from(rate_hz.max(1)));
        let stated_secs = listing.duration_secs.filter(|_| listing.is_duration_exact || self.last_error.is_some());
        let missing_secs = stated_secs.map_or(0.0, |secs| secs - self.decoded_secs);
        let filled =
            (filled_secs > 0.0).then(|| format!("{} of it is lost, and is read as silence", text::length(filled_secs)));
        let missing = (missing_secs > LENGTH_TOLERANCE_SECS).then(|| {
            let effect =
                if listing.is_checksummed() { " at its end" } else { ", so what follows the damage comes early" };
            format!("{} is missing{effect}", text::length(missing_secs))
        });
        let losses = Vec::from_iter(filled.into_iter().chain(missing)).join(", and ");
        match &self.last_error {
            _ if !losses.is_empty() => Some(format!("it is damaged: {losses}")),
            Some(error) => {
                Some(format!("ffmpeg found damage in it ({error}), so a moment may be missing or sound wrong"))
            }
            None => {
                let shortfall_secs = listing.duration_secs? - self.decoded_secs;
                // In an AVI, ffmpeg steps over damage without a word.
                (listing.container == "avi" && shortfall_secs > VIDEO_TOLERANCE_SECS).then(|| {
                    format!(
                        "its sound is {} shorter than the file; if that is damage, what follows it comes early",
                        text::length(shortfall_secs)
                    )
                })
            }
        }
    }
}

fn is_about_damage(line: &str) -> bool {
    // FLAC has no name for some layouts of channels, which costs no sound.
    (line.contains("[error]") || line.contains("[fatal]"))
        && !line.contains("Channel layout not supported")
        && !without_origin(line).is_empty()
}

/// A message without the `[decoder @ address]`, the level or the path that ffmpeg puts before it.
pub fn without_origin(line: &str) -> String {
    let line = line.rsplit_once("] ").map_or(line, |(_, message)| message);
    line.rsplit_once(": ").map_or(line, |(_, message)| message).trim().trim_end_matches('.').to_owned()
}

pub fn failure_text(message: &str) -> String {
    format!("ffmpeg cannot decode it ({message})")
}
