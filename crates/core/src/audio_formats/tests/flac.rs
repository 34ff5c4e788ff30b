//! FLAC that symphonia does not read as it stands.

use std::io::Cursor;
use std::sync::Arc;

use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

use super::{opened, warnings};
use crate::audio_formats::{AudioFile, Encoding, FlacWriter, Format, Provenance};
use crate::recording::Reader;
use crate::testing::all_samples;

/// Noise that 16 bits hold exactly, and its bytes as Earmark writes them.
fn written(rate_hz: u32, channels: usize, frames: usize) -> (Vec<u8>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(3);
    let samples: Vec<f64> = (0..frames * channels).map(|_| f64::from(random.i16(-999..999)) / 32_768.0).collect();
    let mut bytes = Cursor::new(Vec::new());
    let format = Format { rate_hz, channels, encoding: Encoding::I16 };
    let mut writer = FlacWriter::new(&mut bytes, format, frames as u64, &Provenance::described_as("noise")).unwrap();
    writer.write(&samples).unwrap();
    writer.finish().unwrap();
    (bytes.into_inner(), samples)
}

fn first_frame(bytes: &[u8]) -> usize {
    crate::audio_formats::flac_header::frames_in(bytes).next().unwrap().offset
}

#[test]
fn our_own_flac_reads_back_at_the_highest_rates() {
    for rate_hz in [655_350, 768_000, 1_000_000] {
        let (bytes, samples) = written(rate_hz, 1, 20_000);
        let (recording, _folder) = opened("a.flac", &bytes).unwrap();
        assert!(recording.runs()[0].format.rate_hz == rate_hz && all_samples(&recording) == samples, "{rate_hz}");
    }
}

#[test]
fn a_stream_with_no_header_is_read_from_its_first_whole_frame() {
    let (bytes, samples) = written(44_100, 2, 10 * 4096);
    for (torn_bytes, lost_frames) in [(0, 0), (100, 4096)] {
        let (recording, _folder) = opened("a.flac", &bytes[first_frame(&bytes) + torn_bytes..]).unwrap();
        assert!(all_samples(&recording) == samples[2 * lost_frames..] && warnings(&recording).contains("no header"));
    }
}

#[test]
fn an_old_encoders_blocks_of_several_sizes_are_read_and_sought() {
    let sample = |frame: u32| (frame * 37 % 2001) as i16 - 1000;
    let mut bytes = written(44_100, 1, 9000).0[..42].to_vec();
    // The last block of metadata; blocks of 16 to 1,152 frames and of any bytes; and no stated length.
    bytes[4] = 0x80;
    bytes[8..18].copy_from_slice(&[0, 16, 4, 128, 0, 0, 0, 0, 0, 0]);
    bytes[22..26].fill(0);
    let mut frames = 0;
    for block_frames in [1152u16, 576, 288].into_iter().cycle().take(75) {
        // The flag says that blocks are of one size, but the number counts samples.
        let number = char::from_u32(frames).unwrap().to_string();
        let mut frame = [&[0xff, 0xf8, 0x79, 0x08], number.as_bytes(), &(block_frames - 1).to_be_bytes()].concat();
        let mut header_crc = Crc8Ccitt::new(0);
        header_crc.process_buf_bytes(&frame);
        // 2 says that the samples follow as they are.
        frame.extend([header_crc.crc(), 2]);
        frame.extend((frames..frames + u32::from(block_frames)).flat_map(|at| sample(at).to_be_bytes()));
        let mut frame_crc = Crc16Ansi::new(0);
        frame_crc.process_buf_bytes(&frame);
        bytes.extend(frame.into_iter().chain(frame_crc.crc().to_be_bytes()));
        frames += u32::from(block_frames);
    }
    let expected: Vec<f64> = (0..frames).map(|frame| f64::from(sample(frame)) / 32_768.0).collect();
    let (recording, _folder) = opened("a.flac", &bytes).unwrap();
    assert!(all_samples(&recording) == expected && warnings(&recording).is_empty());
    let mut reader = Reader::new(Arc::clone(&recording));
    for frame in [40_000, 20_001, 3] {
        let mut part = [0.0; 2000];
        reader.read(0, frame as u64, &mut part).unwrap();
        assert!(part == expected[frame..frame + 2000], "at {frame}");
    }
}

#[test]
fn a_change_of_rate_or_channels_is_noticed_and_left_to_ffmpeg() {
    let (first, _) = written(44_100, 1, 5 * 4096);
    for (second, _) in [written(48_000, 1, 5 * 4096), written(44_100, 2, 5 * 4096)] {
        let (recording, _folder) = opened("a.flac", &[&first[..], &second[first_frame(&second)..]].concat()).unwrap();
        assert!(warnings(&recording).contains("change partway"));
        assert!(AudioFile::open_quickly(&recording.path).unwrap().is_none());
    }
}
