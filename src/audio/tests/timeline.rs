//! Many files as one recording.

use std::fs;
use std::sync::Arc;

use crate::audio::recording::Anchor;
use crate::audio::{Reader, Recording};
use crate::base::{Progress, Span, text};
use crate::testing::{Saved, Scene, all_samples};

fn names(recording: &Recording) -> Vec<String> {
    recording.files().iter().map(|file| text::file_name(&file.path)).collect()
}

#[test]
fn split_files_read_as_the_whole_in_natural_order() {
    let whole = Scene::bed(8000, 3.0);
    let split = Saved::joined(&[
        ("take 10.wav", &whole.part(2.0, 3.0)),
        ("Take 2.wav", &whole.part(0.7, 2.0)),
        ("take 1.wav", &whole.part(0.0, 0.7)),
    ]);
    assert!(all_samples(&split.recording) == all_samples(&whole.saved().recording));
    assert!(split.recording.breaks_secs().is_empty());
    assert_eq!(split.recording.anchor_at(2.5), Anchor { file: 2, frame: 4000 });
}

#[test]
fn dated_files_go_in_time_order_and_break_at_gaps_and_new_formats() {
    let slow = Scene::bed(8000, 2.0);
    let fast = Scene::bed(16_000, 2.0);
    let files = [
        ("D_20231231_235959.wav", &slow),
        ("C_20240101_000001.wav", &slow),
        ("B_20240101_001000.wav", &slow),
        ("A_20240101_001002.wav", &fast),
    ];
    let saved = Saved::joined(&files);
    let recording = &saved.recording;
    assert_eq!(names(recording), files.map(|(name, _)| name));
    assert_eq!(recording.breaks_secs(), [4.0, 6.0]);
    assert_eq!([4.0, 6.0].map(|secs| recording.gap_secs_at(secs).map(f64::round)), [Some(597.0), None]);
    assert_eq!(recording.clock_at(4.5).unwrap().iso_8601(), "2024-01-01T00:10:00.500");
    assert_eq!(recording.padded(Span::new(4.0, 5.8), [0.5; 2]), Span::new(4.0, 6.0));
    assert_eq!(recording.frames_in(Span::new(5.0, 7.0)).collect::<Vec<_>>(), [(1, 8000..16_000), (2, 0..16_000)]);
}

#[test]
fn an_undated_file_goes_last_and_apart() {
    let scene = Scene::bed(8000, 2.0);
    let saved =
        Saved::joined(&[("a memo.wav", &scene), ("b_20240101_000002.wav", &scene), ("c_20240101_000000.wav", &scene)]);
    assert_eq!(names(&saved.recording), ["c_20240101_000000.wav", "b_20240101_000002.wav", "a memo.wav"]);
    assert!(saved.recording.has_clock() && saved.recording.breaks_secs() == [4.0]);
}

#[test]
fn dead_files_are_named_and_other_clutter_is_passed_over() {
    let saved = Scene::bed(8000, 1.0).saved();
    let folder = saved.folder.path();
    fs::create_dir(folder.join("later")).unwrap();
    fs::copy(&saved.path, folder.join("later/no-extension")).unwrap();
    for (name, bytes) in
        [("dead.WAV", &[0; 99][..]), ("CONFIG.TXT", b"gain: medium"), ("._scene.wav", b"resource fork")]
    {
        fs::write(folder.join(name), bytes).unwrap();
    }
    let opened = Recording::open_joined(&[folder.to_owned(), saved.path.clone()], &Progress::silent()).unwrap();
    assert_eq!(names(&opened.recording.unwrap()), ["no-extension", "scene.wav"]);
    assert!(matches!(&opened.failures[..], [only] if only.to_string().contains("dead.WAV")));
}

#[test]
fn a_file_that_vanishes_leaves_silence_and_an_error() {
    let scene = Scene::bed(8000, 1.0);
    let saved = Saved::joined(&[("1.wav", &scene), ("2.wav", &scene)]);
    fs::remove_file(saved.path.join("1.wav")).unwrap();
    let mut samples = vec![1f32; 16_000];
    let error = Reader::new(Arc::clone(&saved.recording)).read(0, 0, &mut samples).unwrap_err();
    assert!(error.to_string().contains("1.wav"));
    assert_eq!((samples[7999], samples[8000]), (0.0, scene.samples[0] as f32));
}
