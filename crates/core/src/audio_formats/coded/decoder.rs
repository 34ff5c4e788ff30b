//! Makes symphonia's decoders, and turns its errors into messages.

use std::sync::LazyLock;

use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::codecs::registry::CodecRegistry;
use symphonia::core::errors::Error as SymphoniaError;

use crate::audio_formats::unreadable::Unreadable;

pub fn new_decoder(parameters: &AudioCodecParameters) -> Result<Box<dyn AudioDecoder>, Unreadable> {
    static CODECS: LazyLock<CodecRegistry> = LazyLock::new(|| {
        let mut codecs = CodecRegistry::new();
        symphonia::default::register_enabled_codecs(&mut codecs);
        codecs.register_audio_decoder::<symphonia_adapter_libopus::OpusDecoder>();
        codecs
    });
    CODECS.make_audio_decoder(parameters, &AudioDecoderOptions::default().gapless(false)).map_err(unreadable)
}

/// Tells symphonia's limits from damage to the file.
pub fn unreadable(error: SymphoniaError) -> Unreadable {
    match error {
        SymphoniaError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            "it is cut off before its audio, or the index to it, begins".into()
        }
        SymphoniaError::IoError(error) => error.to_string().into(),
        SymphoniaError::DecodeError("isomp4: invalid number of channels") => {
            Unreadable::NeedsFfmpeg("PCM with more than two channels in a movie".to_owned())
        }
        SymphoniaError::DecodeError(what) if what.starts_with("isomp4: invalid pcm") => {
            Unreadable::NeedsFfmpeg("an unusual kind of PCM in a movie".to_owned())
        }
        SymphoniaError::Unsupported(what) => Unreadable::NeedsFfmpeg(format!("of an unusual kind ({what})")),
        SymphoniaError::DecodeError(what) | SymphoniaError::LimitError(what) => {
            format!("it is damaged ({what})").into()
        }
        other => format!("it is damaged ({other})").into(),
    }
}
