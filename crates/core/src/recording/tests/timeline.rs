//! Many files as one recording.

use std::fs;
use std::sync::Arc;

use crate::audio_formats::Clock;
use crate::base::{Cache, Progress, Span, text};
use crate::recording::timeline::Anchor;
use crate::recording::{ClockCorrection, Joint, Opened, Overrides, Reader, Recording, open_joined};
use crate::testing::{Saved, Scene, all_samples};

fn names(recording: &Recording) -> Vec<String> {
    recording.files().iter().map(|file| text::file_name(&file.path)).collect()
}

#[test]
fn split_files_read_as_the_whole_in_natural_order() {
    let whole = Scene::bed(8000, 3.0);
    let split = Saved::joined(&[
        ("part 10.wav", &whole.part(2.0, 3.0)),
        ("Part 9.wav", &whole.part(0.7, 2.0)),
        ("part 8.wav", &whole.part(0.0, 0.7)),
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
    assert_eq!(
        [4.0, 6.0].map(|secs| recording.joint_at(secs).unwrap()),
        [Joint::ClockJumps(597.0), Joint::FormatChanges]
    );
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
    let opened = open_joined(&[folder.to_owned(), saved.path.clone()], &Cache::default(), &Progress::silent()).unwrap();
    assert_eq!(names(&opened.recording.unwrap()), ["no-extension", "scene.wav"]);
    assert!(matches!(&opened.failures[..], [only] if only.to_string().contains("dead.WAV")));
}

#[test]
fn a_file_that_vanishes_leaves_silence_and_an_error() {
    let scene = Scene::bed(8000, 1.0);
    let saved = Saved::split(&[("1.wav", &scene), ("2.wav", &scene)]);
    fs::remove_file(saved.path.join("1.wav")).unwrap();
    let mut samples = vec![1f32; 16_000];
    let error = Reader::new(Arc::clone(&saved.recording)).read(0, 0, &mut samples).unwrap_err();
    assert!(error.to_string().contains("1.wav"));
    assert_eq!((samples[7999], samples[8000]), (0.0, scene.samples[0] as f32));
}

#[test]
fn recordings_that_cannot_be_read_are_named_and_the_systems_folders_left_out() {
    let scene = Scene::bed(8000, 1.0);
    let files = ["a.wav", "$Recycle.Bin/S-1-5/$R1.wav", "TRASH/b.wav", "@eaDir/c.wav", "trash/bin lorry.wav"];
    let saved = Saved::joined(&files.map(|name| (name, &scene)));
    for (name, bytes) in [
        ("memo.WMA", &b"\x30\x26\xb2\x75 and no more"[..]),
        ("bats.w4v", b"compressed"),
        ("photo.webp", b"RIFF    WEBP"),
    ] {
        fs::write(saved.path.join(name), bytes).unwrap();
    }
    let Opened { recording, failures, .. } =
        open_joined(std::slice::from_ref(&saved.path), &Cache::default(), &Progress::silent()).unwrap();
    assert_eq!(names(&recording.unwrap()), ["a.wav", "bin lorry.wav"]);
    let [bats, memo] = &Vec::from_iter(failures.iter().map(ToString::to_string))[..] else { panic!("{failures:?}") };
    assert!(
        bats.contains("bats.w4v")
            && bats.contains("Kaleidoscope")
            && memo.contains("memo.WMA")
            && memo.contains("ffmpeg")
    );
}

#[test]
fn the_tracks_of_a_take_are_its_channels() {
    let [left, right, spot] = [200.0, 300.0, 500.0].map(|hz| Scene::silence(8000, 1.0).tone(0.0, 1.0, hz, 0.5));
    let pair = Scene::of_channels(&[left.clone(), right.clone()]);
    let whole = all_samples(&Scene::of_channels(&[left.clone(), right.clone(), spot.clone()]).saved().recording);
    for files in [
        &[("ZOOM0001_LR.WAV", &pair), ("ZOOM0001_Tr1.WAV", &spot)][..],
        &[("250601_001_Tr1.WAV", &left), ("250601_001_Tr2.WAV", &right), ("250601_001_Tr10.WAV", &spot)],
        &[("TASCAM_0007S12.wav", &pair), ("TASCAM_0007S3.wav", &spot)],
        &[("pond.L.wav", &left), ("pond.R.wav", &right), ("pond_track3.wav", &spot)],
    ] {
        let saved = Saved::joined(files);
        assert!(saved.recording.files().len() == 1 && all_samples(&saved.recording) == whole, "{}", files[0].0);
    }
    let shorter = right.part(0.0, 0.9);
    for files in [
        [("R1_20250601_050000.wav", &left), ("R2_20250601_050000.wav", &right)],
        [("Track01.wav", &left), ("Track02.wav", &right)],
        [("dog_1.wav", &left), ("dog_2.wav", &right)],
        [("a_Tr1.wav", &left), ("a_Tr2.wav", &shorter)],
        [("north/a_Tr1.wav", &left), ("south/a_Tr2.wav", &right)],
    ] {
        assert_eq!(Saved::joined(&files).recording.breaks_secs(), [1.0], "{}", files[0].0);
    }
}

#[test]
fn a_split_take_of_several_tracks_is_one_run() {
    let tracks = [Scene::bed(8000, 2.0), Scene::bed(8000, 2.5).part(0.0, 2.0)];
    let [[a, b], [c, d]] = tracks.each_ref().map(|track| [track.part(0.0, 1.0), track.part(1.0, 2.0)]);
    for separator in ['-', '_'] {
        let name = |track: u8, part: u8| format!("ZOOM0004_Tr{track}{separator}000{part}.WAV");
        let saved = Saved::joined(&[(&name(1, 1), &a), (&name(1, 2), &b), (&name(2, 1), &c), (&name(2, 2), &d)]);
        assert!(all_samples(&saved.recording) == all_samples(&Scene::of_channels(&tracks).saved().recording));
    }
}

#[test]
fn a_corrected_clock_moves_every_file_alike() {
    let scene = Scene::bed(8000, 2.0);
    let dated = Saved::joined(&[("19700101_000000.wav", &scene), ("19700101_010000.wav", &scene)]).recording;
    let starts = |recording: &Recording, clock| {
        let corrected = recording.with_overrides(Overrides { clock, ..recording.overrides().clone() });
        [0.0, 2.0].map(|secs| corrected.clock_at(secs).map(Clock::iso_8601).unwrap_or_default())
    };
    let set =
        ClockCorrection { start: Some((0, Clock::from_typed("2025-06-01 23:30Z").unwrap())), ..Default::default() };
    assert_eq!(starts(&dated, set), ["2025-06-01T23:30:00.000+00:00", "2025-06-02T00:30:00.000+00:00"]);
    let in_sydney = ClockCorrection { shift_secs: -1.5, utc_offset_secs: Some(36_000), ..set };
    assert_eq!(starts(&dated, in_sydney), ["2025-06-02T09:29:58.500+10:00", "2025-06-02T10:29:58.500+10:00"]);

    let undated = [("a.wav", &scene), ("b.wav", &scene)];
    assert_eq!(starts(&Saved::joined(&undated).recording, set)[1], "", "nothing says when an unrelated file starts");
    assert_eq!(starts(&Saved::split(&undated).recording, set)[1], "2025-06-01T23:30:02.000+00:00");
}

#[test]
fn clocks_in_different_zones_are_all_given_in_the_first() {
    let scene = Scene::silence(1000, 10.0);
    let saved = Saved::joined(&[("20250601T220000+0200.wav", &scene), ("20250601T210000Z.wav", &scene)]);
    assert_eq!(saved.recording.clock_at(10.0).unwrap().iso_8601(), "2025-06-01T23:00:00.000+02:00");
    assert_eq!(saved.recording.zone_name().unwrap(), "UTC+2");
}
