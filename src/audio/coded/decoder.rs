//! Makes symphonia's decoders, and turns its errors into messages.

use std::sync::LazyLock;

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::errors::Error as SymphoniaError;

pub fn new_decoder(parameters: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>, String> {
    static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
        let mut codecs = CodecRegistry::new();
        symphonia::default::register_enabled_codecs(&mut codecs);
        codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
        codecs
    });
    CODECS.make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(false)).map_err(error_message)
}

/// A symphonia error as a message to show after the file's name.
pub fn error_message(error: SymphoniaError) -> String {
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
