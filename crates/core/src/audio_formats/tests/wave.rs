//! Our own WAV reader and writer, against another library and against what recorders leave.

use std::io::Cursor;
use std::sync::Arc;

use proptest::prelude::*;

use super::{assert_warns, opened, warnings};
use crate::audio_formats::{Encoding, Format, WaveWriter};
use crate::recording::Reader;
use crate::testing::{Scene, all_samples, seeded};

const FRAMES: usize = 3000;
const DATA_SIZE_AT: usize = 40;

fn samples() -> Vec<f64> {
    (0..FRAMES).map(|frame| (frame * 37 % 2001) as f64 / 32_768.0).collect()
}

fn mono(encoding: Encoding) -> Format {
    Format { rate_hz: 8000, channels: 1, encoding }
}

/// 16-bit mono at 8 kHz, with the 44-byte header.
fn clean() -> Vec<u8> {
    written(mono(Encoding::I16), &samples())
}

fn written(format: Format, samples: &[f64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = WaveWriter::new(&mut bytes, format, (samples.len() / format.channels) as u64, None).unwrap();
    writer.write(samples).unwrap();
    writer.finish().unwrap();
    bytes
}

fn with(mut bytes: Vec<u8>, at: usize, patch: &[u8]) -> Vec<u8> {
    bytes[at..at + patch.len()].copy_from_slice(patch);
    bytes
}

fn with_u32(bytes: Vec<u8>, at: usize, value: u32) -> Vec<u8> {
    with(bytes, at, &value.to_le_bytes())
}

fn with_chunk(bytes: Vec<u8>, id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [&bytes[..], id, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

#[test]
fn another_library_and_ours_read_each_others_files() {
    for (encoding, channels) in [(Encoding::U8, 1), (Encoding::I16, 2), (Encoding::I24, 64), (Encoding::I32, 3)] {
        let bits = encoding.bytes() as u16 * 8;
        let integers: Vec<i32> = [i32::MIN, i32::MAX, 0, -1 << 24, 0x1234_5678]
            .iter()
            .cycle()
            .take(5 * channels)
            .map(|value| value >> (32 - bits))
            .collect();
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate: 500_000,
            bits_per_sample: bits,
            sample_format: hound::SampleFormat::Int,
        };
        let mut theirs = Cursor::new(Vec::new());
        let mut writer = hound::WavWriter::new(&mut theirs, spec).unwrap();
        integers.iter().for_each(|&value| writer.write_sample(value).unwrap());
        writer.finalize().unwrap();

        let (recording, _folder) = opened("a.wav", theirs.get_ref()).unwrap();
        assert_eq!(recording.runs()[0].format, Format { rate_hz: 500_000, channels, encoding });
        let ours =
            hound::WavReader::new(Cursor::new(written(recording.runs()[0].format, &all_samples(&recording)))).unwrap();
        assert_eq!(ours.spec(), spec);
        assert_eq!(ours.into_samples().collect::<Result<Vec<i32>, _>>().unwrap(), integers);
    }
}

#[test]
fn damaged_headers_are_read_as_far_as_the_audio_goes() {
    let guano = |bytes| with_chunk(bytes, b"guan", b"GUANO|Version: 1.0\n");
    for (bytes, frames, warning) in [
        (clean(), FRAMES, ""),
        (guano(clean()), FRAMES, ""),
        (with_chunk(clean(), b"odd!", &[9; 333]), FRAMES, ""),
        ([clean(), vec![0; 500_000]].concat(), FRAMES, ""),
        ([&clean()[..], b"APETAGEX", &[7; 99]].concat(), FRAMES, ""),
        ([&clean()[..], b"_PMX\0\x08\0\0", &[b'x'; 700]].concat(), FRAMES, ""),
        (with_u32(clean(), DATA_SIZE_AT, 0), FRAMES, "never finished"),
        (guano(with_u32(clean(), DATA_SIZE_AT, u32::MAX)), FRAMES, "never finished"),
        (with_u32(clean(), DATA_SIZE_AT, 4_000_000_000), FRAMES, "cut off"),
        (with_u32(clean(), DATA_SIZE_AT, 512), FRAMES, "more audio"),
        (with_u32(clean(), 4, 6000), FRAMES, "more audio"),
        (clean()[..44 + 1001].to_vec(), 500, "cut off"),
        ([b"ID3\x04\0\0\0\0\0\x03abc", &clean()[..]].concat(), FRAMES, "ID3"),
    ] {
        let (recording, _folder) = opened("A.WAV", &bytes).unwrap();
        assert!(all_samples(&recording) == samples()[..frames], "{warning}");
        assert_warns(&recording, warning);
    }
}

#[test]
fn junk_after_the_audio_is_told_from_more_audio() {
    let mut random = fastrand::Rng::with_seed(2);
    let sound = Scene::bed(8000, 4.0).tone(0.0, 4.0, 441.3, 0.9).samples;
    let whole = written(mono(Encoding::I24), &sound);
    let junk: Vec<u8> = (0..50_000).map(|_| random.u8(..)).collect();
    let stale_header = with_u32(with_u32(whole.clone(), 4, 30_036), DATA_SIZE_AT, 30_000);
    for bytes in [[whole, junk].concat(), stale_header] {
        assert_eq!(opened("a.wav", &bytes).unwrap().0.duration_secs(), 4.0);
    }
}

#[test]
fn floats_on_an_integer_scale_are_heard_at_their_meant_level() {
    let saved = Scene::silence(8000, 1.0).tone(0.0, 1.0, 2000.0, 0.5 * 8_388_608.0).saved();
    let mut heard = [0f32; 2];
    Reader::new(Arc::clone(&saved.recording)).read(0, 0, &mut heard).unwrap();
    assert_eq!((heard[1], all_samples(&saved.recording)[1]), (0.5, 4_194_304.0));
    assert!(warnings(&saved.recording).contains("138 dB lower"));
}

#[test]
fn impossible_headers_are_refused_with_their_cause() {
    for (bytes, cause) in [
        (clean()[..44].to_vec(), "no audio"),
        (with_chunk(with_u32(clean()[..44].to_vec(), DATA_SIZE_AT, 0), b"LIST", b"INFO"), "no audio"),
        (clean()[..30].to_vec(), "no audio"),
        (clean()[..14].to_vec(), "no format chunk"),
        (with(clean(), 22, &[0, 0]), "0 channels"),
        (with(clean(), 22, &[255, 255]), "65535 channels"),
        (with_u32(clean(), 24, 0), "sample rate is 0 Hz"),
        (with(clean(), 34, &[24, 0]), "contradicts itself"),
    ] {
        let message = opened("a.wav", &bytes).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}

/// The files are sparse, so they take no room.
#[cfg(unix)]
#[test]
fn files_past_four_gibibytes_are_read_to_the_end() {
    use std::fs::File;
    use std::io::{Seek, SeekFrom, Write};

    let frames = (1 << 31) + FRAMES as u64;
    let mut rf64 = Vec::new();
    WaveWriter::new(&mut rf64, mono(Encoding::I16), frames, None).unwrap();
    let bw64 = with(rf64.clone(), 0, b"BW64");
    for (header, warning) in [(&clean()[..44], "over 4 GiB"), (&rf64, ""), (&bw64, "")] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("long.wav");
        let mut file = File::create(&path).unwrap();
        file.write_all(header).unwrap();
        file.seek(SeekFrom::Current(1 << 32)).unwrap();
        file.write_all(&with_chunk(clean()[44..].to_vec(), b"LIST", b"INFO")).unwrap();
        let recording = crate::testing::open(&path);
        assert_eq!(recording.runs()[0].frames, frames);
        assert_warns(&recording, warning);
        let mut last = vec![0.0; FRAMES];
        Reader::new(recording).read(0, 1 << 31, &mut last).unwrap();
        assert_eq!(last, samples());
    }
}

#[test]
fn wild_floats_are_silenced_for_analysis_and_kept_for_clips() {
    let bytes = written(mono(Encoding::F32), &[30.0, f64::NAN, f64::INFINITY, -1e30]);
    let (recording, _folder) = opened("a.wav", &bytes).unwrap();
    let mut heard = [1f32; 4];
    Reader::new(Arc::clone(&recording)).read(0, 0, &mut heard).unwrap();
    assert_eq!(heard, [30.0, 0.0, 0.0, 0.0]);
    assert_eq!(written(recording.runs()[0].format, &all_samples(&recording)), bytes);
}

#[test]
fn each_kind_of_metadata_gives_the_clock() {
    let bext = |stamp: &[u8], reference: u64| with(with(vec![0; 602], 320, stamp), 338, &reference.to_le_bytes());
    for (id, body, expected) in [
        (b"bext", bext(b"2023-11-0501:00:04", 8000 * 3600 + 2000), "2023-11-05T01:00:00.250"),
        (b"bext", bext(b"2023-11-0517:54:35", 8000 * 3600), "2023-11-05T17:54:35.000"),
        (b"bext", bext(b"2023-11-0500:00:01", 8000 * 86_398), "2023-11-04T23:59:58.000"),
        (b"bext", bext(b"2023-11-0500:00:00", 8000 * 86_400), "2023-11-05T00:00:00.000"),
        (b"bext", bext(b"2023:11:0517.54.35", 0), "2023-11-05T17:54:35.000"),
        (b"bext", bext(b"", 8000 * 60), "2020-01-01T05:00:00.000"),
        (
            b"guan",
            b"GUANO|Version: 1.0\nTimestamp: 2024-09-03T19:31:30+01:00\0".to_vec(),
            "2024-09-03T19:31:30.000+01:00",
        ),
        (
            b"LIST",
            b"INFOICMT\x40\0\0\0Recorded at 04:05:06 01/02/2024 (UTC) by AudioMoth".to_vec(),
            "2024-02-01T04:05:06.000+00:00",
        ),
        (b"JUNK", Vec::new(), "2020-01-01T05:00:00.000"),
    ] {
        let (recording, _folder) = opened("20200101_050000.WAV", &with_chunk(clean(), id, &body)).unwrap();
        assert_eq!(recording.clock_at(0.0).unwrap().iso_8601(), expected);
    }
}

#[test]
fn time_expansion_restores_the_true_rate() {
    let (recording, _folder) =
        opened("bat.wav", &with_chunk(clean(), b"guan", b"GUANO|Version: 1.0\nTE: 10\n")).unwrap();
    assert_eq!((recording.top_hz(), recording.duration_secs()), (40_000.0, 0.0375));
}

#[test]
fn silences_left_out_by_an_audiomoth_move_the_clock_on() {
    let digits: Vec<u8> = (0..32).flat_map(|bit| if 1001 >> bit & 1 == 1 { 1i16 } else { -1 }.to_le_bytes()).collect();
    let bytes = with(with(clean(), 1024, &[0; 512]), 1024, &digits);
    let (recording, _folder) = opened("20240101_050000T.WAV", &bytes).unwrap();
    let after_block_secs = f64::from(1536 - 44) / 2.0 / 8000.0;
    assert_eq!(recording.breaks_secs(), [after_block_secs]);
    assert_eq!([0.05, 0.25].map(|secs| recording.clock_at(secs).unwrap().time_text(2)), ["05:00:00.05", "05:00:32.25"]);
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_mutated_header_is_refused_or_stays_inside_the_file(
        flavour in 0..4usize,
        changes in prop::collection::vec((0..110usize, prop::sample::select(vec![0, 1, 0x7f, 0xff, 0xffff, 1 << 31, u32::MAX, 24, 0xfffe]), 1..=4usize), 1..4),
        kept_bytes in prop_oneof![0..200usize, Just(usize::MAX)],
    ) {
        let mut bytes = match flavour {
            0 => with_chunk(clean(), b"bext", &[1; 602]),
            1 => written(Format { rate_hz: 8000, channels: 3, encoding: Encoding::F32 }, &samples()),
            2 => include_bytes!("../../../../../tests/fixtures/rf64.wav").to_vec(),
            _ => include_bytes!("../../../../../tests/fixtures/pcm.w64").to_vec(),
        };
        for (at, value, len) in changes {
            bytes = with(bytes, at, &value.to_le_bytes()[..len]);
        }
        bytes.truncate(kept_bytes);
        if let Ok((recording, _folder)) = opened("mutated.wav", &bytes) {
            let run = &recording.runs()[0];
            // An unknown codec goes to ffmpeg, and decoded sound may be larger than its file.
            let is_decoded = recording.files()[0].contents.description.contains("ffmpeg");
            prop_assert!(is_decoded || run.frames as usize * run.format.frame_bytes() <= bytes.len());
            prop_assert_eq!(all_samples(&recording).len(), run.frames as usize * run.format.channels);
        }
    }
}

#[test]
fn big_endian_wav_gives_the_same_samples() {
    for encoding in [Encoding::U8, Encoding::I16, Encoding::I24] {
        let little = written(Format { rate_hz: 8000, channels: 2, encoding }, &samples());
        let mut big = with(little.clone(), 0, b"RIFX");
        for (at, len) in [(4, 4), (16, 4), (20, 2), (22, 2), (24, 4), (28, 4), (32, 2), (34, 2), (DATA_SIZE_AT, 4)] {
            big[at..at + len].reverse();
        }
        big[DATA_SIZE_AT + 4..].chunks_mut(encoding.bytes()).for_each(<[u8]>::reverse);
        let [little, big] = [little, big].map(|bytes| opened("a.wav", &bytes).unwrap());
        assert!(all_samples(&big.0) == all_samples(&little.0) && warnings(&big.0).is_empty());
    }
}

#[test]
fn a_song_meters_own_chunk_gives_the_clock_the_place_and_the_time_expansion() {
    let field = |id: u16, value: &[u8]| [&id.to_le_bytes()[..], &(value.len() as u32).to_le_bytes(), value].concat();
    let fields = [
        field(0xffff, &[0; 3]),
        field(5, b"2025-06-01 22:00:00+02:00"),
        field(6, b"WGS84,50.5,N,4.25,W"),
        field(15, &[10, 0]),
    ];
    let (recording, _folder) = opened("a.wav", &with_chunk(clean(), b"wamd", &fields.concat())).unwrap();
    let contents = &recording.files()[0].contents;
    assert_eq!(contents.clock.unwrap().iso_8601(), "2025-06-01T22:00:00.000+02:00");
    assert_eq!((contents.format.rate_hz, contents.guano.get("Loc Position")), (80_000, Some("50.5 -4.25")));
}

#[test]
fn an_opensoundscape_clip_has_its_own_start_and_not_that_of_its_source() {
    let comment = r#"INFOICMT    opso_metadata{"comment": "Recorded at 22:00:00 01/06/2025 (UTC) by AudioMoth", "recording_start_time": "2025-06-01T22:10:05.500000+00:00"}"#;
    let (recording, _folder) =
        opened("a.wav", &with_chunk(clean(), b"LIST", format!("{comment}\0").as_bytes())).unwrap();
    assert_eq!(recording.clock_at(0.0).unwrap().iso_8601(), "2025-06-01T22:10:05.500+00:00");
}
