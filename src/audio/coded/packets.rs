//! The interface between the demuxers and the reader that decodes their packets.

use symphonia::core::packet::Packet;

/// A packet and its place. Encoder delay lies before frame 0.
pub struct Placed {
    pub packet: Packet,
    pub first_frame: i64,
    pub frames: i64,
}

pub trait Packets {
    /// `None` at the end, and where the file is too damaged to go on.
    fn next(&mut self) -> Result<Option<Placed>, String>;
    /// Makes `next` go on from `frame` or some way before it.
    fn seek(&mut self, frame: i64) -> Result<(), String>;
}
