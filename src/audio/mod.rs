//! Files to samples and metadata, and back. Sound is streamed; no file is ever held whole.

mod apple;
mod arrangement;
mod bytes;
mod channels;
mod clock;
mod coded;
mod contents;
mod file;
mod flac_writer;
mod folder;
mod format;
mod messages;
mod mixdown;
mod mpeg_header;
mod pcm;
mod reader;
mod recording;
mod sniff;
pub mod synth;
#[cfg(test)]
mod tests;
#[cfg(any(test, feature = "bench"))]
pub mod tune;
mod voice;
mod wave;

pub use arrangement::{Arrangement, Part};
pub use bytes::read_at;
pub use channels::ChannelChoice;
pub use clock::Clock;
pub use coded::Credits;
pub use file::{AudioFile, copy_with_markers};
pub use flac_writer::FlacWriter;
pub use folder::{AUDIO_EXTENSIONS, find_audio_files};
pub use format::{Encoding, Format};
pub use mixdown::Mixdown;
pub use reader::Reader;
pub use recording::{Opened, Recording, Run};
pub use voice::{BLOCK_FRAMES, Voice, to_stereo};
pub use wave::{Marker, Provenance, Tags, WaveWriter, is_wave, read_markers};
