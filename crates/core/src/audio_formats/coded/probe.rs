//! Finds a compressed file's format, encoder delay and true length, reading little of it.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use symphonia::core::audio::GenericAudioBufferRef as Decoded;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::formats::FormatReader;
use symphonia::core::packet::Packet;

use super::container::{Stream, Timing, open_format};
use super::credits::tags_in;
use super::decoder::new_decoder;
use super::guard::guarded;
use super::layout::{CodedLayout, StreamKind};
use super::packets::PacketSource;
use super::repair::{Repaired, repaired};
use super::track::SoundTrack;
use super::{Splice, aac, length, mp4, mpeg};
use crate::audio_formats::messages::{CUT_OFF, NO_AUDIO};
use crate::audio_formats::sniff::Container;
use crate::audio_formats::unreadable::Unreadable;
use crate::audio_formats::{Encoding, Format};

/// More than Vorbis's longest block, Opus's settling time and MP3's bit reservoir.
const LOSSY_WARM_UP_FRAMES: i64 = 16_384;
/// FFmpeg's Vorbis stamps are out by up to a quarter of a long block wherever the block size changes.
const VORBIS_SLACK_FRAMES: i64 = 2048;
const TRIAL_PACKETS: usize = 12;
const CODEC_NAMES: [(AudioCodecId, &str); 16] = [
    (CODEC_ID_FLAC, "FLAC"),
    (CODEC_ID_ALAC, "ALAC"),
    (CODEC_ID_AAC, "AAC"),
    (CODEC_ID_VORBIS, "Vorbis"),
    (CODEC_ID_OPUS, "Opus"),
    (CODEC_ID_MP1, "MP1"),
    (CODEC_ID_MP2, "MP2"),
    (CODEC_ID_MP3, "MP3"),
    (CODEC_ID_PCM_ALAW, "A-law"),
    (CODEC_ID_PCM_MULAW, "µ-law"),
    (CODEC_ID_ADPCM_MS, "ADPCM"),
    (CODEC_ID_ADPCM_IMA_WAV, "ADPCM"),
    (CODEC_ID_ADPCM_IMA_QT, "ADPCM"),
    (CODEC_ID_AC3, "AC-3"),
    (CODEC_ID_EAC3, "E-AC-3"),
    (CODEC_ID_DCA, "DTS"),
];

/// What probing a compressed file finds.
pub struct ProbedFile {
    /// Such as `MP3` or `ALAC in MP4, 16-bit`.
    pub description: String,
    pub format: Format,
    /// The true length, whatever the header states.
    pub frames: u64,
    pub warnings: Vec<String>,
    /// Whether the format changes partway, so that only the first part is read.
    pub changes_format: bool,
    /// A FLAC or Ogg file's tags, with their names in capitals.
    pub tags: Vec<(String, String)>,
    pub layout: CodedLayout,
}

pub fn probe(path: &Path, container: Container, splice: Splice) -> Result<ProbedFile, Unreadable> {
    guarded(|| {
        if container == Container::Mpeg { probe_mpeg(path, &splice) } else { probe_container(path, container, splice) }
    })
}

fn probe_mpeg(path: &Path, splice: &Splice) -> Result<ProbedFile, Unreadable> {
    let mpeg::Probed { stream, parameters, frames, stated_frames, changes_format } =
        mpeg::probe(path, splice.body.clone())?;
    let mut reader = mpeg::FrameReader::open(path, Arc::clone(&stream))?;
    let packets: Vec<_> = std::iter::from_fn(|| Some(reader.next().ok()??.packet)).take(TRIAL_PACKETS).collect();
    let TrialDecode { format, .. } = trial_decode(&parameters, &packets)?;
    let description = codec_name(parameters.codec).unwrap_or_default().to_owned();
    let layout = CodedLayout {
        parameters,
        channels: format.channels,
        warm_up_frames: LOSSY_WARM_UP_FRAMES,
        origin_frame: -stream.delay_frames,
        slack_frames: 0,
        gain: 1.0,
        stream: StreamKind::Mpeg(stream),
    };
    let warnings = length::warning(stated_frames, frames, 0).into_iter().collect();
    Ok(ProbedFile { description, format, frames, warnings, changes_format, tags: Vec::new(), layout })
}

fn probe_container(path: &Path, container: Container, splice: Splice) -> Result<ProbedFile, Unreadable> {
    let file = File::open(path).map_err(|error| error.to_string())?;
    let bytes = splice.body.clone();
    let Repaired { splice, flac, is_cut_off } = repaired(&file, container, splice)?;
    let mut reader = open_format(path, container, &splice)?;
    let SoundTrack { track, parameters, delay_frames: opus_delay_frames, gain, warning: track_warning } =
        SoundTrack::main_of(&*reader, container, &file, bytes)?;
    let packets = first_packets(&mut *reader, track.id);
    let TrialDecode { format, packet_frames } = trial_decode(&parameters, &packets)?;
    let time_base = track
        .time_base
        .map_or(1.0 / f64::from(format.rate_hz), |base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
    let edit = (container == Container::Mp4)
        .then(|| mp4::edit(&file, splice.body.clone(), track.id, 1.0 / time_base))
        .flatten();

    let mut timing = timing(container, time_base * f64::from(format.rate_hz), &packets, &packet_frames);
    let stamp_scale = flac.as_ref().map_or(1, |flac| flac.stamp_scale);
    timing.origin_tick /= stamp_scale;
    let delay_frames = match (edit, opus_delay_frames) {
        (Some(edit), _) => timing.frames_from_ticks(edit.skipped_ticks as i64),
        (None, Some(frames)) => frames,
        // Vorbis's first packet only primes the decoder. An Ogg stream cut from a longer one may drop more.
        _ if parameters.codec == CODEC_ID_VORBIS
            && stamped_delay_frames(timing) <= packet_frames[0] + VORBIS_SLACK_FRAMES / 4 =>
        {
            if container == Container::Ogg && timing.origin_tick < VORBIS_SLACK_FRAMES {
                timing.origin_tick = -packet_frames[0];
            }
            packet_frames[0]
        }
        _ => stamped_delay_frames(timing),
    };
    timing.origin_frame = -delay_frames;
    let stream = Stream { container, splice, track_id: track.id, timing, stamp_scale };
    let stated_frames = flac.as_ref().and_then(|flac| flac.stated_frames);
    let stated_frames =
        stated_frames.or_else(|| Some(length::stated_end_frame(&*reader, &track, timing, format)?.max(0) as u64));
    let (end_frame, early_end) = length::true_end_frame(path, &stream, &parameters, stated_frames)?;
    let mut frames = end_frame.max(0) as u64;
    // Matroska states the length of its longest track; the others may count encoder delay or not.
    let tolerance_frames = match container {
        Container::Flac => 0,
        Container::Matroska => 2 * u64::from(format.rate_hz),
        Container::Adts | Container::Wave => u64::MAX,
        _ => u64::from(format.rate_hz) / 4,
    };
    let mut warnings: Vec<_> = length::warning(stated_frames, frames, tolerance_frames).into_iter().collect();
    if let Some(max_ticks) = edit.and_then(|edit| edit.max_ticks) {
        frames = frames.min(timing.frames_from_ticks(max_ticks as i64) as u64);
    }
    if is_cut_off && warnings.is_empty() {
        warnings.push(CUT_OFF.to_owned());
    }
    let changes_format = flac.as_ref().is_some_and(|flac| flac.changes_format);
    if changes_format {
        // The header states the length of all the parts, so it is not wrong.
        warnings.clear();
    }
    warnings.extend(track_warning);
    if flac.as_ref().is_some_and(|flac| !flac.has_header) {
        warnings.push("it has no header; read from its first whole frame".to_owned());
    }
    warnings.extend(early_end.filter(|_| !is_cut_off).map(str::to_owned));
    let is_lossy = [CODEC_ID_AAC, CODEC_ID_VORBIS, CODEC_ID_OPUS, CODEC_ID_MP1, CODEC_ID_MP2, CODEC_ID_MP3]
        .contains(&parameters.codec);
    let slack_frames = slack_frames(container, parameters.codec, timing, &packet_frames);
    let description = describe(container, parameters.codec, (!is_lossy).then_some(format.encoding));
    let warm_up_frames = if is_lossy { LOSSY_WARM_UP_FRAMES } else { 0 };
    let layout = CodedLayout {
        parameters,
        channels: format.channels,
        warm_up_frames,
        origin_frame: -delay_frames,
        slack_frames,
        gain,
        stream: StreamKind::Container(stream),
    };
    let rate_hz = flac.as_ref().and_then(|flac| flac.hidden_rate_hz).unwrap_or(format.rate_hz);
    let tags = if container == Container::Ogg {
        comments(&mut *reader)
    } else {
        flac.map(|flac| flac.tags).unwrap_or_default()
    };
    Ok(ProbedFile { description, format: Format { rate_hz, ..format }, frames, warnings, changes_format, tags, layout })
}

/// An Ogg stream's comments, with their names in capitals.
fn comments(reader: &mut dyn FormatReader) -> Vec<(String, String)> {
    let metadata = reader.metadata();
    let tags = metadata.current().into_iter().flat_map(tags_in);
    tags.map(|tag| (tag.raw.key.to_uppercase(), tag.raw.value.to_string())).collect()
}

fn codec_name(codec: AudioCodecId) -> Option<&'static str> {
    CODEC_NAMES.iter().find(|(id, _)| *id == codec).map(|(_, name)| *name)
}

fn describe(container: Container, codec: AudioCodecId, encoding: Option<Encoding>) -> String {
    let codec = codec_name(codec).unwrap_or("PCM");
    let name = match container {
        Container::Flac | Container::Adts | Container::Mpeg => codec.to_owned(),
        Container::Wave => format!("{codec} in WAV"),
        Container::Ogg | Container::Matroska => format!("{codec} in {container:?}"),
        Container::Aiff | Container::Caf | Container::Mp4 => {
            format!("{codec} in {}", format!("{container:?}").to_uppercase())
        }
    };
    encoding.map_or(name.clone(), |encoding| format!("{name}, {}", encoding.name()))
}

fn first_packets(reader: &mut dyn FormatReader, track_id: u32) -> Vec<Packet> {
    let packets = std::iter::from_fn(|| reader.next_packet().ok()?).filter(|packet| packet.track_id == track_id);
    let untrimmed = |mut packet: Packet| {
        (packet.trim_start, packet.trim_end) = Default::default();
        packet
    };
    packets.take(TRIAL_PACKETS).map(untrimmed).collect()
}

struct TrialDecode {
    format: Format,
    /// How many frames each packet decoded to. Never empty.
    packet_frames: Vec<i64>,
}

/// Decodes the first packets to find the format, which is more reliable than what the container states.
fn trial_decode(parameters: &AudioCodecParameters, packets: &[Packet]) -> Result<TrialDecode, Unreadable> {
    let refusal = |name: &str| Unreadable::NeedsFfmpeg(name.to_owned());
    let codec = parameters.codec;
    let name = codec_name(parameters.codec).unwrap_or("in an unusual codec");
    let is_surround = |channels: usize| channels > 2 && [CODEC_ID_AAC, CODEC_ID_OPUS].contains(&codec);
    let surround_refusal = || refusal(&format!("{name} with more than two channels"));
    if is_surround(parameters.channels.as_ref().map_or(0, |channels| channels.count())) {
        return Err(surround_refusal());
    }
    if codec == CODEC_ID_AAC
        && packets.iter().filter(|packet| aac::ends_with_band_replication(&packet.data)).count() > TRIAL_PACKETS / 2
    {
        return Err(refusal("HE-AAC"));
    }
    let mut decoder = new_decoder(parameters).map_err(|cause| match codec {
        _ if matches!(cause, Unreadable::Damaged(_)) => cause,
        CODEC_ID_AAC => refusal("HE-AAC or another profile than AAC-LC"),
        _ => refusal(name),
    })?;
    // Both lossless decoders give 32-bit samples whatever is stored. ALAC's cookie has the depth.
    let alac_bits = parameters
        .extra_data
        .as_ref()
        .filter(|_| codec == CODEC_ID_ALAC)
        .and_then(|cookie| cookie.get(if cookie.get(4..8) == Some(b"frma") { 29 } else { 5 }).copied());
    let stated_bits = alac_bits.map(u32::from).or(parameters.bits_per_sample);
    let mut format = None;
    let mut packet_frames = Vec::new();
    for packet in packets {
        let Ok(decoded) = decoder.decode(packet) else { continue };
        let encoding = match decoded {
            Decoded::U8(_) | Decoded::S8(_) => Encoding::U8,
            Decoded::U16(_) | Decoded::S16(_) => Encoding::I16,
            Decoded::U24(_) | Decoded::S24(_) => Encoding::I24,
            Decoded::U32(_) | Decoded::S32(_) if name == "ADPCM" => Encoding::I16,
            Decoded::U32(_) | Decoded::S32(_) => stated_bits.and_then(Encoding::integer).unwrap_or(Encoding::I32),
            Decoded::F32(_) => Encoding::F32,
            Decoded::F64(_) => Encoding::F64,
        };
        format = Some(Format { rate_hz: decoded.spec().rate(), channels: decoded.num_planes(), encoding });
        packet_frames.push(decoded.frames() as i64);
    }
    let format = format.ok_or(if packets.is_empty() {
        NO_AUDIO
    } else {
        "its first packets do not decode: it is damaged, or breaks its format's rules"
    })?;
    if is_surround(format.channels) {
        return Err(surround_refusal());
    }
    Ok(TrialDecode { format: format.checked()?, packet_frames })
}

fn timing(container: Container, frames_per_tick: f64, packets: &[Packet], packet_frames: &[i64]) -> Timing {
    let longest = packet_frames.iter().copied().max().unwrap_or_default();
    let are_alike = longest > 0 && packet_frames.iter().all(|&frames| frames == longest);
    let has_loose_stamps = matches!(container, Container::Mp4 | Container::Matroska);
    Timing {
        frames_per_tick,
        origin_tick: packets[0].pts.get(),
        origin_frame: 0,
        grid_frames: (has_loose_stamps && are_alike).then_some(longest),
    }
}

/// How far a packet's time stamp may be wrong in an undamaged file.
fn slack_frames(container: Container, codec: AudioCodecId, timing: Timing, packet_frames: &[i64]) -> i64 {
    match container {
        _ if codec == CODEC_ID_VORBIS => VORBIS_SLACK_FRAMES,
        // Phones stamp packets with some jitter; a lost packet is still noticed.
        Container::Mp4 | Container::Matroska => {
            (packet_frames.iter().fold(0, |a, &b| a.max(b)) * 3 / 4).max(2 * timing.frames_per_tick as i64)
        }
        _ => 0,
    }
}

/// The delay that a container shows by stamping its first packet before zero.
fn stamped_delay_frames(timing: Timing) -> i64 {
    let frames = timing.frames_from_ticks(timing.origin_tick.saturating_neg()).max(0);
    timing.grid_frames.filter(|grid| grid.abs_diff(frames) as f64 <= timing.frames_per_tick).unwrap_or(frames)
}
