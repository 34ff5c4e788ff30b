//! Files to samples and metadata, and back. Sound is streamed; no file is ever held whole.

mod apple;
mod arrangement;
mod bytes;
mod channels;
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
mod isolation;
mod joint;
mod messages;
mod mixdown;
mod mpeg_header;
mod multitrack;
mod name_clock;
mod opening;
mod opus_writer;
mod overrides;
mod pcm;
mod provenance;
mod reader;
mod recording;
mod seam;
mod snapshot;
mod sniff;
#[cfg(test)]
mod tests;
mod unreadable;
mod voice;
mod wave;

pub use arrangement::{Arrangement, Part};
pub use bytes::read_at;
pub use channels::ChannelChoice;
pub use clock::{Clock, SECS_PER_DAY, zone_from_typed, zone_text};
pub use coded::Credits;
pub use contents::ExpansionOrigin;
#[cfg(test)]
pub use ffmpeg::wavpack::whole_stretches;
pub use file::{AudioFile, copy_with_markers};
pub use flac_writer::FlacWriter;
pub use folder::{
    FoundFiles, audio_extensions, find_audio_files, find_recordings, has_audio_extension, is_passed_over, natural_order,
};
pub use format::{Encoding, Format};
pub use isolation::{Isolation, Isolator, REDUCTION, Wanted};
pub use joint::Joint;
pub use mixdown::Mixdown;
pub use name_clock::clock_from_path;
pub use opening::{Opened, open_file, open_joined};
pub use opus_writer::{OPUS_RATE_HZ, OpusWriter};
pub use overrides::{ClockCorrection, Overrides, shift_from_typed, shift_text};
pub use provenance::{Provenance, Tags};
pub use reader::Reader;
pub use recording::{Recording, Run};
pub use voice::{BLOCK_FRAMES, Voice, to_stereo};
pub use wave::{Marker, WaveWriter, is_wave, read_markers};
