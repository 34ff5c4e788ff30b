//! Finds a compressed file's true length. The stated length is used only as a hint of where to look for the end.

use std::path::Path;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::formats::{FormatReader, Track};

use super::container::{Demuxer, Stream, Timing};
use super::decoder::new_decoder;
use super::flac;
use super::packets::{PacketSource, TimedPacket};
use crate::audio_formats::Format;
use crate::audio_formats::messages::{CUT_OFF, LONGER_THAN_STATED, NO_AUDIO};
use crate::audio_formats::sniff::Container;

const TAIL_FRAMES: i64 = 16_384;

pub fn stated_end_frame(reader: &dyn FormatReader, track: &Track, timing: Timing, format: Format) -> Option<i64> {
    let of_whole_file = || {
        let info = reader.media_info();
        Some(format.frames_from_secs(info.time_base?.calc_duration(info.duration?)?.as_secs_f64()) as i64)
    };
    track
        .duration
        .map(|ticks| timing.frames_from_ticks(ticks.get() as i64))
        .or_else(of_whole_file)
        .filter(|&frames| frames > 0)
}

/// Returns the frame at which the last packet ends, and a warning if the packets end before the file does.
pub fn true_end_frame(
    path: &Path,
    stream: &Stream,
    parameters: &AudioCodecParameters,
    stated_frames: Option<u64>,
) -> Result<(i64, Option<&'static str>), String> {
    let end_of = |mut demuxer: Demuxer| {
        let mut before = None;
        let mut last = None;
        while let Some(timed) = demuxer.next()? {
            before = last.replace(timed);
        }
        let Some(last) = last else { return Ok(None) };
        // Matroska and CAF need not say how long a packet is, or that the last one is short.
        let is_vague = matches!(stream.container, Container::Matroska | Container::Caf);
        let decoded = is_vague.then(|| decoded_frames(parameters, before.as_ref(), &last)).flatten();
        let frames = decoded.filter(|&decoded| last.frames == 0 || decoded < last.frames).unwrap_or(last.frames);
        Ok::<_, String>(Some((last.first_frame.saturating_add(frames), demuxer.early_end)))
    };
    if stream.container == Container::Flac {
        let tail = Demuxer::open(path, Stream { splice: flac::tail(&stream.splice), ..stream.clone() });
        if let Ok(Some(end)) = tail.and_then(end_of) {
            return Ok(end);
        }
    }
    let mut demuxer = Demuxer::open(path, stream.clone())?;
    if let Some(frames) = stated_frames {
        demuxer.seek(frames.min(i64::MAX as u64 / 8) as i64 - TAIL_FRAMES)?;
    }
    end_of(demuxer)?.ok_or(NO_AUDIO.to_owned())
}

/// How many frames `last` decodes to. `before` is decoded first, since a Vorbis packet's length depends on it.
fn decoded_frames(parameters: &AudioCodecParameters, before: Option<&TimedPacket>, last: &TimedPacket) -> Option<i64> {
    let mut decoder = new_decoder(parameters).ok()?;
    before.into_iter().chain([last]).try_fold(0, |_, timed| Some(decoder.decode(&timed.packet).ok()?.frames() as i64))
}

/// A warning if the true length, `frames`, differs from the stated one by more than the tolerance.
pub fn warning(stated_frames: Option<u64>, frames: u64, tolerance_frames: u64) -> Option<String> {
    let stated_frames = stated_frames.filter(|stated| stated.abs_diff(frames) > tolerance_frames)?;
    Some(if stated_frames > frames { CUT_OFF } else { LONGER_THAN_STATED }.to_owned())
}
