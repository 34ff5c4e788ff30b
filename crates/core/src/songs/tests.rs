use super::*;
use crate::base::{Progress, Span};
use crate::detect::Detection;
use crate::testing::concert::*;
use crate::testing::{Saved, Scene};

fn concert(saved: &Saved, method: SongsMethod) -> Concert {
    Concert::listen(&saved.analysis(), method, &Progress::silent()).unwrap().0
}

/// What the default method and settings find.
fn songs(stage: Stage) -> Vec<Detection> {
    concert(&stage.0.saved(), SongsMethod::Musical).songs(SplitSettings::default(), None)
}

#[track_caller]
fn assert_songs(songs: Vec<Detection>, expected: &[[f64; 2]], tolerance_secs: f64) {
    let edges: Vec<[f64; 2]> = songs.iter().map(|song| [song.span.start_secs, song.span.end_secs]).collect();
    let is_near = |(found, wanted): (&f64, &f64)| (found - wanted).abs() <= tolerance_secs;
    assert!(
        edges.len() == expected.len() && edges.as_flattened().iter().zip(expected.as_flattened()).all(is_near),
        "{edges:?}"
    );
}

#[test]
fn a_ballad_a_drum_solo_and_a_pause_are_all_songs_in_one_file_or_several() {
    let scene = three_songs();
    let usual = SplitSettings::default();
    let expected = [[10.0, 60.0], [80.0, 130.0], [150.0, 255.0]];
    for saved in
        [scene.saved(), Saved::split(&[("1.wav", &scene.part(0.0, 100.0)), ("2.wav", &scene.part(100.0, 270.0))])]
    {
        let concert = concert(&saved, SongsMethod::Musical);
        assert_songs(concert.songs(usual, None), &expected, 2.0);
        assert!(!concert.seems_to_be_nature(&concert.songs(usual, None)));
        assert_songs(concert.songs(SplitSettings { shortest_secs: 80.0, ..usual }, None), &[[150.0, 255.0]], 2.0);
        assert_songs(concert.songs(usual, Some(4)).split_off(2), &[[150.0, 217.0], [217.0, 255.0]], 3.0);
    }
}

#[test]
fn songs_that_run_into_each_other_are_parted_and_one_or_none_stay_so() {
    let segue = Stage::new(160.0).song([5.0, 75.0], 110.0, 0.5, 0.1).song([75.0, 155.0], 311.0, 0.73, 0.1);
    assert_songs(songs(segue), &[[5.0, 75.0], [75.0, 155.0]], 4.0);
    let album = Stage::new(140.0).song([0.0, 50.0], 110.0, 0.5, 0.1).song([70.0, 120.0], 147.0, 0.4, 0.1);
    let with_digital_silence = Stage(album.0.scaled(50.0, 70.0, |_| 0.0).scaled(120.0, 140.0, |_| 0.0));
    assert_songs(songs(with_digital_silence), &[[0.0, 50.0], [70.0, 120.0]], 1.5);
    assert_songs(songs(Stage::new(120.0).song([0.0, 120.0], 110.0, 0.5, 0.1)), &[[0.0, 120.0]], 0.5);
    let hum = Stage(
        Stage::new(120.0).applause([20.0, 70.0], 0.1).0.tone(0.0, 120.0, 100.0, 0.05).tone(0.0, 120.0, 150.0, 0.03),
    );
    for stage in [hum, Stage(Scene::silence(RATE_HZ, 60.0)), Stage::new(0.01)] {
        assert_songs(songs(stage), &[], 0.0);
    }
}

#[test]
fn a_piece_with_neither_notes_nor_a_beat_is_a_song_and_birds_are_no_concert() {
    let stage = Stage::new(190.0).song([10.0, 60.0], 110.0, 0.5, 0.1).applause([60.0, 72.0], 0.1);
    let stage = stage.noise_music([80.0, 170.0]).applause([170.0, 182.0], 0.1);
    assert_songs(songs(stage), &[[10.0, 60.0], [80.0, 170.0]], 2.0);

    let birds = concert(&Scene::chorus(44_100, 60.0, 1).0.saved(), SongsMethod::Musical);
    assert!(birds.seems_to_be_nature(&[Detection::new(Span::new(0.0, 60.0), 1.0)]));
}

#[test]
fn the_published_method_rejects_applause_on_each_spectrum() {
    let stage = Stage::new(240.0).song([15.0, 105.0], 110.0, 0.5, 0.1).applause([105.0, 130.0], 0.06);
    let saved = stage.song([130.0, 220.0], 147.0, 0.4, 0.1).applause([220.0, 235.0], 0.06).0.saved();
    let tiny = Stage::new(0.01).0.saved();
    for method in [SongsMethod::Stft, SongsMethod::Mel, SongsMethod::Cqt] {
        let heard = concert(&saved, method);
        assert_songs(heard.songs(SplitSettings::default(), None), &[[15.0, 105.0], [130.0, 220.0]], 3.0);
        let by_rules = heard.songs(SplitSettings { classifier: Classifier::Rules, ..SplitSettings::default() }, None);
        assert_songs(by_rules, &[[15.0, 105.0], [130.0, 220.0]], 3.0);
        assert!(
            heard.traces.len() == 9
                && heard.traces.iter().flat_map(|trace| &trace.values).all(|value| (0.0..=1.001).contains(value))
        );
        assert_songs(concert(&tiny, method).songs(SplitSettings::default(), Some(3)), &[], 0.0);
    }
}

#[test]
fn a_set_list_is_read_as_people_type_it() {
    for (list, expected) in [
        ("Tide\n\n99 Red Kites\r\n  Hello, Moon  \n1979", "Tide|99 Red Kites|Hello, Moon|1979"),
        (
            "The Band, 2 May\nTown Hall\n\nSet 1:\n1. Tide (3:45)\n2) 1979 >\n03 - Encore*\n\nEncore:\nHome\n",
            "Tide|1979|Encore|Home",
        ),
        ("d1t01 Tide\nd1t02 - Kites [12:01]\n\nRecorded from the balcony", "Tide|Kites"),
        ("1 Tide\n2 99 Red Kites\n3 Home", "Tide|99 Red Kites|Home"),
        ("Set I: Tide, Kites > Home -> Tide, Moon\nE: Goodbye, All", "Tide|Kites|Home|Tide|Moon|Goodbye|All"),
        ("0:00 Tide\n4:10 - Kites\n1:02:00 \"Home\"", "Tide|Kites|Home"),
        ("- Tide\n• Kites\n-----\n* One\nSet the Sails", "Tide|Kites|One|Set the Sails"),
        (
            "12.05.2024\n5 May\nHall\n1. Tide Again\n2. 3:10 to Town\n3. ?\nEncore:\nTide",
            "Tide Again|3:10 to Town|?|Tide",
        ),
        ("Set 1\n1-Tide\n02_Kites\nSet 2\n1 Home\nE1: Goodbye, All", "Tide|Kites|Home|Goodbye, All"),
        ("-Tide\n?\n*Kites", "Tide|?|Kites"),
        ("Tide; Kites; Home", "Tide|Kites|Home"),
        ("1,Tide,3:45\n2,Kites,4:00", "Tide|Kites"),
        (" \n--\n", ""),
    ] {
        assert_eq!(titles_in(list).join("|"), expected);
    }
}
