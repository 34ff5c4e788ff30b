//! Skips a long way through an MP3 on every core.
//!
//! A frame's place follows only from the frames before it. So workers each find a chain of frames in a part of the file,
//! and the reader takes a chain only if its own walk arrives at the chain's first byte. Damage, tags and errors are left
//! to that walk, which therefore gives the same frames as it would alone.

use std::ops::Range;
use std::sync::{Arc, PoisonError};

use super::FrameReader;
use crate::base::{Error, parallel};

const PART_BYTES: u64 = 2 << 20;
/// A shorter skip is over before more threads would help.
const MIN_PARTS: u64 = 4;

/// Whole frames that lie end to end.
struct Chain {
    first_byte: u64,
    frame_bytes: Vec<u16>,
}

impl FrameReader {
    /// Goes most of the way to `packet` if that is far off, and never past it.
    pub(super) fn skip_far_towards(&mut self, packet: u64) {
        if self.parts_before(packet) < MIN_PARTS {
            return;
        }
        let (path, stream) = (self.path.clone(), Arc::clone(&self.stream));
        let _lock = stream.far_skip_lock.lock().unwrap_or_else(PoisonError::into_inner);
        // Another reader may have extended the index while this one waited.
        self.go_to_index_entry_before(packet);
        let first_byte = self.next_byte;
        let new_worker = || {
            let mut reader = Self::open(&path, Arc::clone(&stream)).ok();
            move |part: usize| {
                let start = first_byte + part as u64 * PART_BYTES;
                reader.as_mut()?.first_chain_in(start..start + PART_BYTES)
            }
        };
        // The error only stops the workers. The caller's walk goes on from here, and meets any real one again.
        let _ended_early =
            parallel::for_each_in_order(self.parts_before(packet) as usize, 1, new_worker, |_, chain| {
                chain.map_or(Some(()), |chain| self.follow(&chain, packet)).ok_or(Error::Cancelled)
            });
    }

    /// About how many whole parts lie between here and `packet`, or the end.
    fn parts_before(&self, packet: u64) -> u64 {
        let bytes = ((packet - self.next_packet) as f64 * self.stream.usual_packet_bytes) as u64;
        bytes.min(self.stream.end_byte.saturating_sub(self.next_byte)) / PART_BYTES
    }

    /// The first chain among the frames that start in `bytes`.
    fn first_chain_in(&mut self, bytes: Range<u64>) -> Option<Chain> {
        let (first_byte, _) = self.find_frames(bytes.clone()).ok()??;
        let mut frame_bytes = Vec::new();
        let mut byte = first_byte;
        while byte < bytes.end {
            let at = self.buffer_from(byte).ok()?;
            let Some(header) = self.stream.whole_frame(&self.buffer[at..]) else { break };
            frame_bytes.push(header.bytes as u16);
            byte += header.bytes as u64;
        }
        Some(Chain { first_byte, frame_bytes })
    }

    /// Walks up to `chain`, and along it if the walk meets it. `None` if the walk ends, fails or reaches `packet`.
    fn follow(&mut self, chain: &Chain, packet: u64) -> Option<()> {
        while self.next_byte < chain.first_byte && self.next_packet < packet {
            self.advance().ok()??;
        }
        if self.next_byte == chain.first_byte && !self.damaged_bytes.contains(&self.next_byte) {
            let wanted = usize::try_from(packet - self.next_packet).unwrap_or(usize::MAX);
            chain.frame_bytes.iter().take(wanted).for_each(|&bytes| self.step(bytes.into()));
        }
        (self.next_packet < packet).then_some(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::probe;
    use super::*;
    use crate::audio_formats::mpeg_header::Header;

    /// A stereo frame at a random bit rate, at 44.1 kHz for `rate_bits` 0 and 48 kHz for 1. Its noise holds bytes that look like headers.
    fn frame(random: &mut fastrand::Rng, rate_bits: u8) -> Vec<u8> {
        let header = [0xff, 0xfb, random.u8(5..15) << 4 | rate_bits << 2 | random.u8(0..2) << 1, 0];
        let size = Header::parse(&header).unwrap().bytes;
        header.into_iter().chain(std::iter::repeat_with(|| random.u8(..))).take(size).collect()
    }

    /// Checks that skips through `bytes` give the packets and the index that a plain walk does. Gives the packet count.
    fn skips_match_a_walk(bytes: &[u8]) -> u64 {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.mp3");
        std::fs::write(&path, bytes).unwrap();
        let probed = probe(&path, 0..bytes.len() as u64).unwrap();
        let skipped_index = probed.stream.index.lock().unwrap().clone();
        let reader_without_index = || {
            probed.stream.index.lock().unwrap().truncate(1);
            FrameReader::open(&path, Arc::clone(&probed.stream)).unwrap()
        };

        let mut walker = reader_without_index();
        let mut starts = vec![0];
        while walker.advance().unwrap().is_some() {
            starts.push(walker.next_byte);
        }
        assert_eq!(skipped_index, *probed.stream.index.lock().unwrap());
        assert_eq!((probed.frames, probed.changes_format), (walker.next_packet * 1152, walker.met_another_format));

        let packet = walker.next_packet * 9 / 10;
        let mut skipper = reader_without_index();
        skipper.skip_far_towards(packet);
        assert!((1..=packet).contains(&skipper.next_packet), "it came to {} of {packet}", skipper.next_packet);
        assert_eq!(skipper.next_byte, starts[skipper.next_packet as usize]);
        walker.next_packet
    }

    #[test]
    fn a_far_skip_finds_the_same_frames_as_a_walk() {
        let mut random = fastrand::Rng::with_seed(1);
        // The largest frame comes first, so that the guess of a skip's length is too long and must be cut short.
        let first = [&[0xff, 0xfb, 0xe0, 0][..], &[0; 1040]].concat();
        let intact = [first, (0..30_000).flat_map(|_| frame(&mut random, 0)).collect()].concat();
        assert_eq!(skips_match_a_walk(&intact), 30_001);

        let part = PART_BYTES as usize;
        let mut damaged = intact.clone();
        for hole in [part / 2..part / 2 + 5000, 2 * part - 3000..2 * part + 3000, 3 * part - 100..4 * part + 100] {
            damaged[hole].fill(0);
        }
        assert_ne!(skips_match_a_walk(&damaged), 30_001);

        let at_48_khz: Vec<u8> = (0..6000).flat_map(|_| frame(&mut random, 1)).collect();
        assert_eq!(skips_match_a_walk(&[&intact[..], b"TAG", &[0; 125], &intact].concat()), 60_002);
        assert_eq!(skips_match_a_walk(&[&intact[..], &at_48_khz, &intact].concat()), 30_001);
    }
}
