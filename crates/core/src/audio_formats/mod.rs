//! One audio file to samples and metadata, and back. Sound is streamed; no file is ever held whole.

mod apple;
mod bytes;
mod clock;
mod coded;
mod contents;
mod decoded_copy;
mod ffmpeg;
mod file;
mod file_reader;
mod flac_header;
mod flac_writer;
mod folder;
mod foreign;
mod format;
mod guano;
mod messages;
mod mpeg_header;
mod name_clock;
mod opus_writer;
mod pcm;
mod provenance;
mod snapshot;
mod sniff;
mod sound_id;
#[cfg(test)]
mod tests;
mod texts;
mod unreadable;
mod wave;

pub use bytes::read_at;
pub use clock::{Clock, SECS_PER_DAY, zone_from_typed, zone_name, zone_text};
pub use coded::{Credits, is_guarded_against_panics};
pub use contents::Skip;
#[cfg(test)]
pub use ffmpeg::wavpack::whole_stretches;
pub use file::{AudioFile, copy_with_markers};
pub(crate) use file_reader::FileReader;
pub use flac_writer::FlacWriter;
pub use folder::{
    FoundFiles, audio_extensions, find_audio_files, find_recordings, has_audio_extension, is_passed_over, natural_order,
};
pub(crate) use format::MAX_CHANNELS;
pub use format::{Encoding, Format};
pub use name_clock::clock_from_path;
pub(crate) use name_clock::{before_clock, digit_runs, without_clock};
pub use opus_writer::{OPUS_RATE_HZ, OpusWriter};
pub use pcm::Sample;
pub use provenance::{Provenance, Tags};
pub use snapshot::FileStamp;
pub use sound_id::SoundId;
pub use texts::{FileTexts, Slate};
pub use wave::{Marker, WaveWriter, is_wave, read_markers};
