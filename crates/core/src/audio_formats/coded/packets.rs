//! The interface between the demuxers and the reader that decodes their packets.

use symphonia::core::packet::Packet;

/// A packet and its position on the file's timeline. Encoder delay lies before frame 0.
pub struct TimedPacket {
    pub packet: Packet,
    pub first_frame: i64,
    pub frames: i64,
}

pub trait PacketSource {
    /// The next packet. `None` at the end, and where the file is too damaged to go on.
    fn next(&mut self) -> Result<Option<TimedPacket>, String>;
    /// Makes `next` go on from `frame` or some way before it.
    fn seek(&mut self, frame: i64) -> Result<(), String>;
}
