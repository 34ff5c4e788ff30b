use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use symphonia::core::codecs::audio::AudioCodecParameters;

use super::guard::guarded;
use super::packets::PacketSource;
use super::{container, mpeg};

/// All that is needed to read a probed file again.
#[derive(Debug)]
pub struct CodedLayout {
    pub(super) parameters: AudioCodecParameters,
    pub(super) channels: usize,
    /// How much must be decoded and dropped after a seek before the decoder's output is right.
    pub(super) warm_up_frames: i64,
    /// The frame at which the first packet starts: negative by the encoder delay.
    pub(super) origin_frame: i64,
    /// How far a packet's time stamp may be wrong. Within this, the count of decoded frames is trusted instead.
    pub(super) slack_frames: i64,
    /// The factor by which the header says to scale the decoded samples.
    pub(super) gain: f64,
    pub(super) stream: StreamKind,
}

impl CodedLayout {
    pub fn is_lossy(&self) -> bool {
        self.warm_up_frames > 0
    }

    /// Hands `visit` the index of each of `stretches`, which are in frames, with one packet of it after another for as
    /// long as it answers true.
    pub fn visit_packets(
        &self,
        path: &Path,
        stretches: impl Iterator<Item = Range<u64>>,
        mut visit: impl FnMut(usize, &[u8]) -> bool,
    ) -> Result<(), String> {
        guarded(|| {
            let mut packets = self.stream.open(path)?;
            for (index, frames) in stretches.enumerate() {
                packets.seek(frames.start as i64 - self.warm_up_frames)?;
                while let Some(timed) = packets.next()? {
                    let is_reached = timed.first_frame.saturating_add(timed.frames) > frames.start as i64;
                    if is_reached && (timed.first_frame >= frames.end as i64 || !visit(index, &timed.packet.data)) {
                        break;
                    }
                }
            }
            Ok(())
        })
    }
}

#[derive(Debug)]
pub(super) enum StreamKind {
    Mpeg(Arc<mpeg::Stream>),
    Container(container::Stream),
}

impl StreamKind {
    pub(super) fn open(&self, path: &Path) -> Result<Box<dyn PacketSource>, String> {
        Ok(match self {
            Self::Mpeg(stream) => Box::new(mpeg::FrameReader::open(path, Arc::clone(stream))?),
            Self::Container(stream) => Box::new(container::Demuxer::open(path, stream.clone())?),
        })
    }
}
