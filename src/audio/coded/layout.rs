use std::path::Path;
use std::sync::Arc;

use symphonia::core::codecs::audio::AudioCodecParameters;

use super::packets::Packets;
use super::{container, mpeg};

/// All that is needed to read a probed file again.
#[derive(Debug)]
pub struct CodedLayout {
    pub(super) parameters: AudioCodecParameters,
    pub(super) channels: usize,
    /// How much must be decoded and dropped after a seek before the decoder's output is right.
    pub(super) warm_up_frames: i64,
    /// Where the first packet belongs.
    pub(super) origin_frame: i64,
    /// How far a packet's stamp may be out. Within this, counting frames is surer.
    pub(super) slack_frames: i64,
    pub(super) packing: Packing,
}

#[derive(Debug)]
pub(super) enum Packing {
    Mpeg(Arc<mpeg::Stream>),
    Container(container::Stream),
}

impl Packing {
    pub(super) fn open(&self, path: &Path) -> Result<Box<dyn Packets>, String> {
        Ok(match self {
            Self::Mpeg(stream) => Box::new(mpeg::Frames::open(path, Arc::clone(stream))?),
            Self::Container(stream) => Box::new(container::Demuxer::open(path, stream.clone())?),
        })
    }
}
