//! Compressed sound, decoded by symphonia.
//!
//! Symphonia's own trimming of encoder delay differs from format to format and goes wrong after a
//! seek. So it is switched off, and every packet is given its place on the file's own timeline here.

mod aac;
mod container;
mod credits;
mod flac;
mod guard;
mod length;
mod matroska;
mod mend;
mod mp4;
pub mod mpeg;
mod mpeg_header;
mod probe;
mod reader;
mod splice;

use std::path::Path;
use std::sync::{Arc, LazyLock};

pub use credits::Credits;
pub use probe::probe;
pub use reader::CodedReader;
pub use splice::Splice;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::errors::Error as SymphoniaError;
use symphonia::core::packet::Packet;

/// All that is needed to read a probed file again.
#[derive(Debug)]
pub struct CodedLayout {
    parameters: AudioCodecParameters,
    channels: usize,
    /// How much must be decoded and dropped after a seek before the decoder's output is right.
    warm_up_frames: i64,
    /// Where the first packet belongs.
    origin_frame: i64,
    /// How far a packet's stamp may be out. Within this, counting frames is surer.
    slack_frames: i64,
    packing: Packing,
}

#[derive(Debug)]
enum Packing {
    Mpeg(Arc<mpeg::Stream>),
    Container(container::Stream),
}

/// A packet and its place. Encoder delay lies before frame 0.
struct Placed {
    packet: Packet,
    first_frame: i64,
    frames: i64,
}

trait Packets {
    /// `None` at the end, and where the file is too damaged to go on.
    fn next(&mut self) -> Result<Option<Placed>, String>;
    /// Makes `next` go on from `frame` or some way before it.
    fn seek(&mut self, frame: i64) -> Result<(), String>;
}

impl Packing {
    fn open(&self, path: &Path) -> Result<Box<dyn Packets>, String> {
        Ok(match self {
            Self::Mpeg(stream) => Box::new(mpeg::Frames::open(path, Arc::clone(stream))?),
            Self::Container(stream) => Box::new(container::Demuxer::open(path, stream.clone())?),
        })
    }
}

fn new_decoder(parameters: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>, String> {
    static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
        let mut codecs = CodecRegistry::new();
        symphonia::default::register_enabled_codecs(&mut codecs);
        codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
        codecs
    });
    CODECS.make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(false)).map_err(cause)
}

fn cause(error: SymphoniaError) -> String {
    match error {
        SymphoniaError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            "it is cut off before its audio, or the index to it, begins".to_owned()
        }
        SymphoniaError::IoError(error) => error.to_string(),
        SymphoniaError::DecodeError("isomp4: invalid number of channels") => "it holds PCM with more than two channels in a movie, which Earmark cannot decode; convert it to WAV or FLAC".to_owned(),
        SymphoniaError::Unsupported(what) => format!("Earmark cannot decode it ({what})"),
        SymphoniaError::DecodeError(what) | SymphoniaError::LimitError(what) => format!("it is damaged ({what})"),
        other => format!("it is damaged ({other})"),
    }
}
