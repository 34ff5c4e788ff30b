//! Picks the sound track to read, and corrects what symphonia says of its codec.

use std::fs::File;
use std::ops::Range;

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::formats::{FormatReader, Track, TrackType};

use super::decoder::new_decoder;
use super::{matroska, mp4};
use crate::audio_formats::sniff::Container;
use crate::audio_formats::unreadable::Unreadable;

pub struct SoundTrack {
    pub track: Track,
    pub parameters: AudioCodecParameters,
    /// Opus's pre-skip.
    pub delay_frames: Option<i64>,
    /// Opus's output gain, as a factor.
    pub gain: f64,
    /// Says which track this is, if there are several.
    pub warning: Option<String>,
}

impl SoundTrack {
    /// The track that a player would pick, among those that can be decoded. `bytes` is the container's place in `file`.
    pub fn main_of(
        reader: &dyn FormatReader,
        container: Container,
        file: &File,
        bytes: Range<u64>,
    ) -> Result<Self, Unreadable> {
        let parameters_of = |track: &Track| track.codec_params.as_ref()?.audio().cloned();
        let tracks: Vec<&Track> =
            reader.tracks().iter().filter(|track| track.track_type() == Some(TrackType::Audio)).collect();
        let is_default = |track: &Track| match container {
            Container::Mp4 => mp4::is_enabled(file, bytes.clone(), track.id),
            Container::Matroska => matroska::is_default(file, bytes.clone(), track.id),
            _ => true,
        };
        let can_decode =
            |track: &Track| parameters_of(track).is_some_and(|parameters| new_decoder(&parameters).is_ok());
        let index = (0..tracks.len()).min_by_key(|&index| (!can_decode(tracks[index]), !is_default(tracks[index])));
        let Some((index, parameters)) = index.and_then(|index| Some((index, parameters_of(tracks[index])?))) else {
            return Err(Unreadable::NeedsFfmpeg("a file with no sound track, or one of an unusual kind".to_owned()));
        };
        let warning = (tracks.len() > 1).then(|| several_tracks_warning(index, tracks.len()));
        let mut main = Self { track: tracks[index].clone(), parameters, delay_frames: None, gain: 1.0, warning };
        if main.parameters.codec == CODEC_ID_OPUS {
            main.take_opus_header(container);
        }
        if container == Container::Mp4 && mp4::is_big_endian_wide_pcm(file, bytes, main.track.id) {
            main.parameters.codec = match main.parameters.codec {
                CODEC_ID_PCM_S24LE => CODEC_ID_PCM_S24BE,
                CODEC_ID_PCM_S32LE => CODEC_ID_PCM_S32BE,
                CODEC_ID_PCM_F32LE => CODEC_ID_PCM_F32BE,
                CODEC_ID_PCM_F64LE => CODEC_ID_PCM_F64BE,
                other => other,
            };
        }
        Ok(main)
    }

    /// Takes the Opus header out of the parameters and reads it. The decoder would ignore its gain, and drop its
    /// pre-skip from whichever packet it saw first, even after a seek.
    fn take_opus_header(&mut self, container: Container) {
        self.parameters.sample_rate = Some(48_000);
        let Some(head) = self.parameters.extra_data.take() else { return };
        // MP4's `dOps` box has the same fields as the other containers' header, but big-endian.
        let from_bytes = if container == Container::Mp4 { u16::from_be_bytes } else { u16::from_le_bytes };
        let field = |at: usize| Some(from_bytes(*head.get(at..)?.first_chunk()?));
        self.delay_frames = field(10).map(i64::from);
        let gain_db = f64::from(field(16).unwrap_or(0).cast_signed()) / 256.0;
        self.gain = 10f64.powf(gain_db / 20.0);
    }
}

/// `index` counts from 0.
pub fn several_tracks_warning(index: usize, count: usize) -> String {
    format!("it has {count} sound tracks, of which only number {} is read", index + 1)
}
