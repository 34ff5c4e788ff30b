//! Feeds damaged inputs to every parser that is ours. None may panic, hang or run out of memory.
//!
//! Each test tries the inputs in `tests/fixtures/fuzz`, which once failed, and then the same few hundred new ones.
//! `scripts/fuzz.sh` runs them for longer, through these variables:
//!
//! - `EARMARK_FUZZ_SECS`: how long each runs.
//! - `EARMARK_FUZZ_SEED`: which inputs it tries.
//! - `EARMARK_FUZZ_DIR`: where each input is written before it is tried, so that the last is still there after a crash.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{env, fs};

use super::mutation::mutated;
use crate::audio_formats::{
    AudioFile, Clock, Encoding, FlacWriter, Format, Marker, Provenance, WaveWriter, clock_from_path, read_markers,
    whole_stretches, zone_from_typed,
};
use crate::base::{Cache, Progress, Span};
use crate::export::clips::NamePattern;
use crate::labels::{ColumnChoices, LabelFiles, LabelFormat, Labels};
use crate::project::{Annotation, Query, Segment, Verdict};
use crate::recording::{Reader, Recording, open_joined, shift_from_typed};
use crate::testing::{Saved, Scene, fixture};

const CASES_BY_DEFAULT: usize = 400;

/// Hands `try_input` the path and the bytes of each damaged form of `seeds`. The file is called `name`.
fn fuzz(name: &str, seeds: &[Vec<u8>], try_input: impl Fn(&Path, &[u8])) {
    let number = |variable: &str| env::var(variable).ok().map(|text| text.parse::<u64>().expect(variable));
    let temporary = tempfile::tempdir().unwrap();
    let path = env::var_os("EARMARK_FUZZ_DIR").map_or(temporary.path().to_owned(), PathBuf::from).join(name);
    let try_bytes = |bytes: &[u8]| {
        fs::write(&path, bytes).unwrap();
        try_input(&path, bytes);
    };
    let target = name.split('.').next().unwrap();
    for found in fixtures_in("fuzz", |file| file.starts_with(target)) {
        try_bytes(&found);
    }
    let mut random = fastrand::Rng::with_seed(number("EARMARK_FUZZ_SEED").unwrap_or(1));
    let deadline = number("EARMARK_FUZZ_SECS").map(|secs| Instant::now() + Duration::from_secs(secs));
    let goes_on = |case: &usize| deadline.map_or(*case < CASES_BY_DEFAULT, |deadline| Instant::now() < deadline);
    let cases = (0..).take_while(goes_on).inspect(|_| try_bytes(&mutated(seeds, &mut random))).count();
    println!("{target}: {cases} inputs");
}

fn fixtures_in(folder: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<Vec<u8>> {
    let entries = fs::read_dir(fixture(folder));
    let mut paths = Vec::from_iter(entries.into_iter().flatten().map(|entry| entry.unwrap().path()));
    paths.sort();
    paths
        .iter()
        .filter(|path| is_wanted(&crate::base::text::file_name(path)))
        .map(|path| fs::read(path).unwrap())
        .collect()
}

fn fixtures_ending(endings: &[&str]) -> Vec<Vec<u8>> {
    fixtures_in("", |name| endings.iter().any(|ending| name.ends_with(ending)))
}

/// Opens the file, and reads at its start, its middle and its end. What needs ffmpeg is not ours to fuzz.
fn try_audio(path: &Path, _: &[u8]) {
    let Ok(Some(file)) = AudioFile::open_quickly(path) else { return };
    let Ok(recording) = Recording::of_file(file) else { return };
    let run = recording.runs()[0].clone();
    assert!(run.frames > 0 && recording.duration_secs().is_finite());
    recording.clock_at(recording.duration_secs()).map(Clock::iso_8601);
    let mut reader = Reader::<f32>::new(Arc::new(recording));
    let mut samples = vec![0.0; 64 * run.format.channels];
    for frame in [run.frames / 2, 0, run.frames - 1] {
        if reader.read(0, frame, &mut samples).is_ok() {
            assert!(samples.iter().all(|sample| sample.is_finite()));
        }
    }
}

/// A short clip with every kind of metadata that Earmark writes.
fn clip() -> (Format, Vec<f64>, Provenance) {
    let format = Format { rate_hz: 80_000, channels: 2, encoding: Encoding::I16 };
    let clock = Clock::from_typed("2025-06-01 22:00+02:00").ok();
    let mut provenance =
        Provenance { clock, time_expansion: 10, time_reference: 9, ..Provenance::described_as("A clip") };
    provenance.tags.note =
        r#"Recorded at 19:31:30 03/09/2024 (UTC+1) opso_metadata{"recording_start_time": "2025-06-01T22:00:00"}"#
            .to_owned();
    (format, Scene::bed(8000, 2.5).samples, provenance)
}

#[test]
fn wav_chunks() {
    let (format, samples, provenance) = clip();
    let markers = [Marker { frames: 5..50, text: "owl".to_owned(), note: "far".to_owned() }];
    let mut wav = Vec::new();
    let mut writer = WaveWriter::with_markers(&mut wav, format, 100, Some(&provenance), &markers).unwrap();
    writer.write(&samples[..200]).and_then(|()| writer.finish()).unwrap();
    let wamd = b"wamd\x40\0\0\0\x05\0\x13\0\0\x002025-06-01 22:00:00\x06\0\x19\0\0\0WGS84,50.500,N,4.250,W,10\x0f\0\x02\0\0\0\x0a\0";
    let without_guano = String::from_iter(wav.iter().map(|&byte| char::from(byte))).replace("guan", "JUNK");
    let with_wamd = without_guano.chars().map(|c| c as u8).chain(*wamd).collect();
    let seeds = [fixtures_ending(&[".wav", ".w64"]), vec![wav.clone(), wav, with_wamd]].concat();
    // The name is that of an AudioMoth's triggered file.
    fuzz("wav.20250601_220000T.WAV", &seeds, |path, bytes| {
        try_audio(path, bytes);
        read_markers(path).ok();
    });
}

#[test]
fn mp4_boxes() {
    fuzz("mp4.m4a", &fixtures_ending(&[".mp4", ".m4a", ".mov"]), try_audio);
}

#[test]
fn mpeg_frames() {
    fuzz("mpeg.mp3", &fixtures_ending(&[".mp3"]), try_audio);
}

#[test]
fn flac_headers() {
    let (format, samples, provenance) = clip();
    let seeds = [Encoding::U8, Encoding::I16, Encoding::I24].map(|encoding| {
        let mut flac = std::io::Cursor::new(Vec::new());
        let mut writer = FlacWriter::new(&mut flac, Format { encoding, ..format }, 10_000, &provenance).unwrap();
        writer.write(&samples).and_then(|()| writer.finish()).unwrap();
        flac.into_inner()
    });
    fuzz("flac.flac", &seeds, try_audio);
}

#[test]
fn other_containers() {
    let block = [&b"wvpk\x20\0\0\0\x10\x04"[..], &[0; 10], &[9, 0, 0, 0, 0, 0x18, 0, 0], &[0; 12]].concat();
    let seeds = [fixtures_ending(&[".aiff", ".caf", ".ogg", ".opus", ".webm", ".mkv"]), vec![block.repeat(3)]].concat();
    fuzz("other.bin", &seeds, |path, bytes| {
        try_audio(path, bytes);
        let stretches = whole_stretches(&fs::File::open(path).unwrap()).unwrap();
        assert!(stretches.iter().all(|stretch| stretch.end <= bytes.len() as u64));
    });
}

/// Two dated files, and segments on them that have all that a segment can.
fn marked_card() -> (Saved, Labels) {
    let scene = Scene::silence(1000, 10.0);
    let saved = Saved::joined(&[("20250601_220000.WAV", &scene), ("20250601_230000.WAV", &scene)]);
    let [label, name, note] = ["tawny owl", "Hoot", "far, in wind"].map(str::to_owned);
    let annotation = Annotation { label, name, note, ..Annotation::default() }.with_cells(vec!["0.75".to_owned()]);
    let segment = |(start_secs, verdict)| Segment {
        band_hz: [Some(100.0), Some(300.0)],
        strength: Some(0.75),
        verdict,
        ..Segment::new(Span::new(start_secs, start_secs + 1.5)).with_annotation(annotation.clone())
    };
    let segments = [(1.0, Some(Verdict::Unsure)), (12.0, None)].map(segment).into();
    (saved, Labels { columns: vec!["Confidence".to_owned()], segments })
}

#[test]
fn label_formats() {
    let (saved, labels) = marked_card();
    let written = |format: LabelFormat, labels: &Labels| {
        let mut bytes = Vec::new();
        format.write(&mut bytes, Path::new("out"), &saved.recording, labels, &Progress::silent()).ok()?;
        // The temporary folder's name would make every run try other inputs.
        Some(String::from_utf8(bytes).ok()?.replace(saved.folder.path().file_name()?.to_str()?, "card").into_bytes())
    };
    let ours = LabelFormat::ALL.into_iter().filter_map(|format| written(format, &labels));
    let seeds = Vec::from_iter(ours.chain(fixtures_in("labels", |_| true)));
    fuzz("labels.txt", &seeds, |path, _| {
        let files =
            LabelFiles::read(&[path.to_owned(), path.to_owned()], &ColumnChoices::default(), &Progress::silent());
        let Ok((labels, _)) = files.and_then(|files| files.on(&saved.recording)) else { return };
        for Segment { span, band_hz, strength, .. } in &labels.segments {
            assert!(
                0.0 <= span.start_secs && span.start_secs <= span.end_secs && span.end_secs.is_finite(),
                "{span:?}"
            );
            assert!(band_hz.iter().chain([strength]).flatten().all(|number| number.is_finite()));
        }
        LabelFormat::ALL.into_iter().for_each(|format| drop(written(format, &labels)));
    });
}

fn texts(texts: &[&str]) -> Vec<Vec<u8>> {
    texts.iter().map(|text| text.as_bytes().to_vec()).collect()
}

#[test]
fn names_and_typed_times() {
    let (saved, labels) = marked_card();
    let seeds = texts(&[
        "SMU01234_0+1_20231231_235959_250",
        "Memo 2024-06-30 at 10.15.07 PM",
        "7205.240809013000",
        "AMAR.20240809T013000.5Z",
        "Swift_20240809_013000_(-0400)",
        "0.912_3_20240809_013000_12.0s_15.0s",
        "240809_0530_001_0h12m03s",
        "5E0BE100",
        "ZOOM0007_TrL_R-0002",
        "DR0000_0001S34",
        "2026-03-01 06:00:30.5 UTC-3:30",
        "-1:00:00",
        "{source}_{number}-{clock}{label}",
    ]);
    fuzz("names.txt", &seeds, |path, bytes| {
        let text = String::from_utf8_lossy(bytes);
        let clocks =
            [clock_from_path(&path.with_file_name(format!("{text}.wav")), 60.0), Clock::from_typed(&text).ok()];
        for clock in clocks.into_iter().flatten() {
            assert!((0.0..=86_400.0).contains(&clock.secs_since_midnight()) && !clock.iso_8601().is_empty());
        }
        assert!(zone_from_typed(&text).ok().is_none_or(|secs| secs.abs() <= 15 * 3600));
        assert!(shift_from_typed(&text).ok().is_none_or(f64::is_finite));
        let pattern = text.parse::<NamePattern>().unwrap_or_default();
        let stem = pattern.stem(&saved.recording, "001", &labels.segments[0].clone().with_label(&text));
        assert!(!stem.is_empty() && stem.len() < 255 && !stem.contains(['/', '\\', '.', ':', '\0']), "{stem}");
        try_as_names_on_a_card(&text, path);
    });
}

/// Opens two files whose names differ in a number, which tries the rules for tracks, parts and recorders on them.
fn try_as_names_on_a_card(stem: &str, beside: &Path) {
    let card = tempfile::tempdir_in(beside.parent().unwrap()).unwrap();
    let stem = stem.replace(['/', '\\'], "_");
    let wav = [
        &b"RIFF\x28\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x40\x1f\0\0\x40\x1f\0\0\x01\0\x08\0data\x04\0\0\0"[..],
        &[128; 4],
    ]
    .concat();
    for stem in [stem.replace('2', "1"), stem] {
        // Not every text can be a file's name.
        fs::write(card.path().join(format!("{stem}.wav")), &wav).ok();
    }
    open_joined(&[card.path().to_owned()], &Cache::default(), &Progress::silent()).unwrap();
}

#[test]
fn filters() {
    let (saved, labels) = marked_card();
    let seeds = texts(&[
        "owl, unreviewed and confidence >= 0.8",
        "label = \"tawny, owl\" & note: wind",
        "length < 200 ms, time > 1:30:00, clock < 5:30",
        "file: 2025, time in file != 10, high <= 2 kHz",
        "verdict = kept AND name: \"Hoot\"",
    ]);
    fuzz("filters.txt", &seeds, |_, bytes| {
        let query = Query { filter: String::from_utf8_lossy(bytes).into_owned(), ..Query::default() };
        let listed = query.apply(&labels.segments, (&labels.columns, &Default::default(), &saved.recording));
        assert!(listed.map_or_else(|cause| !cause.is_empty(), |rows| rows.len() <= labels.segments.len()));
        query.recorded_spans(&labels.segments, (&labels.columns, &Default::default(), &saved.recording)).ok();
        query.with_label_toggled(&query.filter).is_for_label("owl");
    });
}
