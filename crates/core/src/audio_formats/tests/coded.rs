//! Every format against the sines that scripts/make-fixtures.sh put in it.

use std::f64::consts::TAU;
use std::io::Cursor;
use std::sync::Arc;

use flac_codec::encode::{FlacSampleWriter, Options};
use proptest::prelude::*;

use super::{assert_warns, opened, read_start, warnings};
use crate::audio_formats::Encoding;
use crate::recording::Reader;
use crate::testing::{all_samples, seeded};

/// Name, largest RMS error, and by how many frames the container may leave the length in doubt.
const FIXTURES: [(&str, f64, u64); 23] = [
    ("cbr.mp3", 0.03, 0),
    ("vbr.mp3", 0.01, 0),
    ("aac.m4a", 0.05, 45),
    ("aac.mp4", 0.05, 48),
    ("vorbis.ogg", 0.02, 0),
    ("vorbis.webm", 0.02, 2048),
    ("opus.opus", 0.02, 0),
    ("opus.webm", 0.02, 960),
    ("alac.m4a", 2e-5, 0),
    ("alac.caf", 1e-7, 0),
    ("pcm.mov", 2e-5, 0),
    ("pcm.aiff", 2e-5, 0),
    ("pcm.caf", 1e-7, 0),
    ("pcm.w64", 2e-5, 0),
    ("rf64.wav", 0.005, 0),
    ("mu-law.wav", 0.005, 0),
    ("big-endian-24.mov", 1e-7, 0),
    ("little-endian-24.mov", 1e-7, 0),
    ("big-endian-32.mov", 1e-7, 0),
    ("big-endian-float.mov", 1e-7, 0),
    ("fragmented-opus.mp4", 0.02, 960),
    ("a-law.caf", 0.005, 0),
    ("mu-law.caf", 0.005, 0),
];

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(crate::testing::fixture(name)).unwrap()
}

fn sines(rate_hz: u32) -> Vec<f64> {
    let times = (0..2 * rate_hz).map(|frame| f64::from(frame) / f64::from(rate_hz));
    times
        .flat_map(|t| {
            [0.5 * (TAU * (200.0 * t + 150.0 * t * t)).sin(), 0.25 * (TAU * (900.0 * t + 100.0 * t * t)).sin()]
        })
        .collect()
}

fn rms_difference(a: &[f64], b: &[f64]) -> f64 {
    (a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>() / a.len().min(b.len()) as f64).sqrt()
}

/// Thirty seconds of 24-bit noise, and its samples.
fn flac() -> (Vec<u8>, Vec<f64>) {
    let mut random = fastrand::Rng::with_seed(3);
    let integers: Vec<i32> = (0..30 * 8000).map(|_| random.i32(-(1 << 23)..1 << 23)).collect();
    let mut bytes = Cursor::new(Vec::new());
    let mut writer = FlacSampleWriter::new(&mut bytes, Options::fast(), 8000, 24, 1, None).unwrap();
    writer.write(&integers).unwrap();
    writer.finalize().unwrap();
    (bytes.into_inner(), integers.iter().map(|&sample| f64::from(sample) / f64::from(1 << 23)).collect())
}

#[test]
fn each_format_is_read_on_time_under_any_name() {
    for (name, max_error, doubt_frames) in FIXTURES {
        let (recording, _folder) = opened("misnamed.txt", &fixture(name)).unwrap();
        let run = &recording.runs()[0];
        let extra_frames = run.frames.checked_sub(2 * u64::from(run.format.rate_hz));
        assert!(extra_frames.is_some_and(|extra| extra <= doubt_frames), "{name} has {} frames", run.frames);
        let read = all_samples(&recording);
        let expected = sines(run.format.rate_hz);
        let error = rms_difference(&read, &expected);
        let one_frame_off = rms_difference(&read[2..], &expected).min(rms_difference(&read, &expected[2..]));
        assert!(error < max_error && error < one_frame_off, "{name} is out by {error}");
        assert_eq!(warnings(&recording), "", "{name}");
    }
}

#[test]
fn a_seek_gives_what_reading_from_the_start_does() {
    // Vorbis in WebM is left out: its packets differ in length and are stamped to the millisecond.
    for (name, ..) in FIXTURES.into_iter().filter(|(name, ..)| *name != "vorbis.webm") {
        let (recording, _folder) = opened(name, &fixture(name)).unwrap();
        let whole = all_samples(&recording);
        let mut reader = Reader::new(Arc::clone(&recording));
        let mut part = vec![0.0; 2000];
        for share in [0.9, 0.6, 0.0, 0.75, 0.3, 0.01] {
            let frame = (share * recording.runs()[0].frames as f64) as usize;
            reader.read(0, frame as u64, &mut part).unwrap();
            assert!(rms_difference(&part, &whole[2 * frame..]) < 1e-3, "{name} at {share}");
        }
        assert_eq!(reader.take_warnings(), [], "{name}");
    }
}

#[test]
fn loose_ogg_stamps_leave_no_holes() {
    let (recording, _folder) = opened("a.ogg", &fixture("clicks.ogg")).unwrap();
    let (read, warnings) = read_start(recording, 2 * 88_200);
    // The clicks alone account for 0.03; a stretch that had slipped would give ten times that.
    assert!(rms_difference(&read, &sines(44_100)) < 0.05);
    assert_eq!(warnings, []);
}

#[test]
fn lossless_files_keep_their_depth() {
    let depths = ["alac.m4a", "alac.caf", "pcm.mov", "rf64.wav"]
        .map(|name| opened(name, &fixture(name)).unwrap().0.runs()[0].format.encoding);
    assert_eq!(depths, [Encoding::I16, Encoding::I24, Encoding::I16, Encoding::U8]);
}

#[test]
fn an_mp3_without_a_tag_is_counted_not_guessed() {
    let (recording, _folder) = opened("a.mp3", &fixture("untagged-vbr.mp3")).unwrap();
    // Nothing in the file tells of the encoder's 1,105 frames of delay, so they stay.
    assert_eq!(recording.runs()[0].frames, (88_200u64 + 1105).next_multiple_of(1152));
    assert!(rms_difference(&all_samples(&recording)[2 * 1105..], &sines(44_100)) < 0.02);
}

#[test]
fn a_cut_off_file_is_read_as_far_as_it_goes() {
    for name in
        ["cbr.mp3", "aac.m4a", "opus.opus", "opus.webm", "pcm.aiff", "pcm.caf", "pcm.w64", "rf64.wav", "mu-law.wav"]
    {
        let bytes = fixture(name);
        let (recording, _folder) = opened(name, &bytes[..bytes.len() * 2 / 3]).unwrap();
        assert!((0.9..1.4).contains(&recording.duration_secs()), "{name} lasts {}", recording.duration_secs());
        assert!(rms_difference(&all_samples(&recording), &sines(recording.runs()[0].format.rate_hz)) < 0.05, "{name}");
        assert!(warnings(&recording).contains("cut off"), "{name}");
    }
}

#[test]
fn a_tail_of_zeros_hides_nothing_before_it() {
    for name in ["cbr.mp3", "vorbis.ogg", "opus.opus", "opus.webm", "pcm.aiff"] {
        let (recording, _folder) = opened(name, &[fixture(name), vec![0; 300_000]].concat()).unwrap();
        assert!((2.0..2.03).contains(&recording.duration_secs()), "{name} lasts {}", recording.duration_secs());
    }
}

#[test]
fn a_hole_in_an_mp3_keeps_later_times() {
    let mut bytes = fixture("cbr.mp3");
    bytes[4000..7000].fill(0);
    let (recording, _folder) = opened("a.mp3", &bytes).unwrap();
    let (read, warnings) = read_start(recording, 2 * 88_200);
    assert!(rms_difference(&read[100_000..], &sines(44_100)[100_000..]) < 0.03);
    assert_eq!(warnings.len(), 1);
}

#[test]
fn audio_that_is_not_read_is_mentioned() {
    let (recording, _folder) = opened("a.mp3", &[fixture("cbr.mp3"), fixture("vbr.mp3")].concat()).unwrap();
    assert!(warnings(&recording).contains("change partway"));
}

#[test]
fn an_aiff_that_states_too_little_is_read_to_its_end() {
    let mut bytes = fixture("pcm.aiff");
    let size_at = bytes.windows(4).position(|id| id == b"SSND").unwrap() + 4;
    bytes[size_at..size_at + 4].copy_from_slice(&4008u32.to_be_bytes());
    let (recording, _folder) = opened("a.aiff", &bytes).unwrap();
    assert!(recording.duration_secs() == 2.0 && warnings(&recording).contains("more audio"));
}

#[test]
fn a_flac_header_that_lies_about_the_length_is_overruled() {
    let (bytes, samples) = flac();
    for (stated, warning) in [(240_000, ""), (0, ""), (1000, "more audio"), (u32::MAX, "cut off")] {
        let mut bytes = bytes.clone();
        bytes[22..26].copy_from_slice(&stated.to_be_bytes());
        let (recording, _folder) = opened("a.flac", &bytes).unwrap();
        assert!(all_samples(&recording) == samples, "stating {stated}");
        assert_warns(&recording, warning);
        let mut last = [0.0; 10];
        Reader::new(recording).read(0, 239_990, &mut last).unwrap();
        assert_eq!(last, samples[239_990..]);
    }
}

#[test]
fn a_damaged_stretch_is_silent_and_what_follows_stays_on_time() {
    let (mut bytes, samples) = flac();
    bytes[300_000..310_000].fill(0);
    let (recording, _folder) = opened("a.flac", &bytes).unwrap();
    let (read, warnings) = read_start(recording, samples.len());
    assert!(read.iter().zip(&samples).all(|(read, sample)| read == sample || *read == 0.0));
    assert!(read[120_000..] == samples[120_000..]);
    assert!(warnings[0].to_string().contains("damaged stretches"));
}

#[test]
fn what_cannot_be_decoded_is_refused_by_name() {
    let video = fixture("aac.mp4");
    let mut random = fastrand::Rng::with_seed(5);
    for (bytes, cause) in [
        (video[..video.len() / 2].to_vec(), "no index"),
        (Vec::new(), "empty"),
        (vec![0; 99_999], "zeros"),
        ((0..99_999).map(|_| random.u8(..)).collect(), "not audio"),
    ] {
        let message = opened("dead.wav", &bytes).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn the_default_track_is_read_not_the_first() {
    for name in ["second-is-default.mkv", "second-is-default.mov"] {
        let (recording, _folder) = opened(name, &fixture(name)).unwrap();
        assert!(rms_difference(&all_samples(&recording), &sines(8000)) < 2e-5, "{name}");
        assert_eq!(warnings(&recording), "it has 2 sound tracks, of which only number 2 is read");
    }
}

#[test]
fn the_output_gain_of_opus_is_applied() {
    // A gain of −6.02 dB in 256ths, in the byte order of each container.
    let halving = -1541i16;
    for (name, header, offset, gain) in [
        ("opus.webm", &b"OpusHead"[..], 16, halving.to_le_bytes()),
        ("fragmented-opus.mp4", b"dOps", 12, halving.to_be_bytes()),
    ] {
        let mut bytes = fixture(name);
        let at = bytes.windows(header.len()).position(|window| window == header).unwrap() + offset;
        bytes[at..at + 2].copy_from_slice(&gain);
        let (recording, _folder) = opened(name, &bytes).unwrap();
        let doubled: Vec<f64> = all_samples(&recording).iter().map(|sample| 2.0 * sample).collect();
        assert!(rms_difference(&doubled, &sines(48_000)) < 0.02, "{name}");
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_mangled_file_is_refused_or_gives_sane_samples(index in 0..FIXTURES.len(), changes in prop::collection::vec((-900..900isize, any::<u8>()), 1..6)) {
        let mut bytes = fixture(FIXTURES[index].0);
        for (at, byte) in changes {
            let at = at.rem_euclid(bytes.len() as isize) as usize;
            bytes[at] = byte;
        }
        if let Ok((recording, _folder)) = opened("mangled", &bytes) {
            let mut samples = vec![0f32; 4096 * recording.max_channels()];
            let mut reader = Reader::new(Arc::clone(&recording));
            for frame in [recording.runs()[0].frames / 2, 0] {
                let outcome = reader.read(0, frame, &mut samples);
                prop_assert!(outcome.is_ok() || outcome.is_err_and(|error| error.to_string().contains("mangled")));
                prop_assert!(samples.iter().all(|sample| sample.is_finite()));
            }
        }
    }
}
