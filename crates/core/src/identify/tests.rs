use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::FingerprintMethod::{Relief, Sift};
use super::*;
use crate::audio_formats::Credits;
use crate::base::{Cache, Error, Progress};
use crate::recording::ChannelChoice;
use crate::testing::broadcast::*;
use crate::testing::{Saved, Scene, all_samples, fixture, open};

impl Music {
    /// The pieces 1, 2 and 3, in a library of the default method.
    fn added(secs: f64) -> Self {
        let music = Self::of(secs);
        music.add(Relief);
        music
    }

    fn library(&self) -> PathBuf {
        self.0.path().join("100% ?#é.db")
    }

    fn add(&self, method: FingerprintMethod) -> (String, Vec<String>) {
        let mut messages = Vec::new();
        let added = add(&self.library(), &[self.folder()], method, &Progress::silent(), |problems| {
            messages.extend(problems.failures.iter().chain(&problems.warnings).map(Error::cause))
        });
        (added.unwrap().text(), messages)
    }

    fn names(&self) -> Vec<String> {
        Library::open(&self.library()).unwrap().tracks().unwrap().iter().map(Track::name).collect()
    }
}

/// Including those of little confidence.
fn all_plays(library: &Path, method: FingerprintMethod, saved: &Saved, cache: &Cache) -> Vec<Play> {
    let search = Search { library, method, channels: &ChannelChoice::default(), cache };
    search.plays_in(&saved.recording, &Progress::silent()).unwrap().0
}

fn admitted(plays: Vec<Play>) -> Vec<Play> {
    plays.into_iter().filter(|play| PlayFilter::default().admits(play)).collect()
}

fn plays(library: &Path, method: FingerprintMethod, saved: &Saved) -> Vec<Play> {
    admitted(all_plays(library, method, saved, &Cache::default()))
}

fn names(plays: &[Play]) -> Vec<String> {
    plays.iter().map(|play| play.track.name()).collect()
}

#[test]
fn a_track_is_found_at_half_and_one_and_a_half_times_its_tempo_and_pitch() {
    let music = Music::added(60.0);
    for factors @ [tempo, pitch] in
        [UNCHANGED, [0.5, 1.0], [1.5, 1.0], [1.0, 0.5], [1.0, 1.5], [0.5, 0.5], [1.5, 1.5], [1.13, 0.93]]
    {
        let found = plays(&music.library(), Relief, &broadcast(&[(2, [21.0, 21.0 + 20.0 * tempo], factors)]).saved());
        let [Play { span, line, pairs, .. }] = &found[..] else { panic!("{factors:?} gave {:?}", names(&found)) };
        assert_eq!(names(&found), ["2"]);
        assert!(
            span.start_secs < 0.5 && span.end_secs > 19.5 && (line.track_secs_at(0.0) - 21.0).abs() < 0.06,
            "{span:?} {line:?}"
        );
        assert!(
            (line.tempo / tempo - 1.0).abs() < 0.004 && (line.pitch / pitch - 1.0).abs() < 0.005,
            "{factors:?} {line:?}"
        );
        assert!(
            pairs.len() > 10 && pairs.iter().all(|pair| (21.0 + tempo * pair.heard[0] - pair.original[0]).abs() < 0.25)
        );
    }
}

#[test]
fn other_music_noise_and_silence_give_no_match() {
    let music = Music::added(60.0);
    let others = broadcast(&Vec::from_iter((10..16).map(|seed| (seed, [0.0, 20.0], UNCHANGED))));
    for scene in [others, Scene::bed(44_100, 10.0), Scene::silence(8000, 10.0), Scene::bed(8000, 0.01)] {
        assert_eq!(names(&plays(&music.library(), Relief, &scene.saved())), [""; 0]);
    }
}

#[test]
fn a_broadcast_gives_each_play_through_talk_and_back_to_back() {
    let music = Music::of(130.0);
    music.write("jingle.wav", 4, 25.0);
    music.add(Relief);
    let jingle = (4, [0.0, 25.0], UNCHANGED);
    let parts =
        [(9, [0.0, 15.0], UNCHANGED), (1, [0.0, 130.0], [1.04, 1.04]), (3, [50.0, 77.0], [0.9, 1.0]), jingle, jingle];
    // Syllables as loud as the music, across the end of the first block, and then a stretch that drowns it.
    let scene =
        broadcast(&parts).noise(55.0, 85.0, |secs| 0.25 * (12.0 * secs).sin().max(0.0)).noise(100.0, 110.0, |_| 3.0);
    let found = plays(&music.library(), Relief, &scene.saved());
    assert_eq!(names(&found), ["1", "3", "jingle", "jingle"]);
    for (play, [start, end, from]) in
        found.iter().zip([[15.0, 140.0, 0.0], [140.0, 170.0, 50.0], [170.0, 195.0, 0.0], [195.0, 220.0, 0.0]])
    {
        let errors =
            [play.span.start_secs - start, play.span.end_secs - end, 10.0 * (play.line.track_secs_at(start) - from)];
        assert!(errors.iter().all(|error| error.abs() < 0.7), "{:?} {:?}", play.span, play.line);
    }
}

#[test]
fn a_short_or_faded_track_counts_each_time_that_it_is_played() {
    let music = Music::of(90.0);
    music.write("jingle.wav", 4, 10.0);
    music.add(Relief);
    let jingle = (4, [0.0, 10.0], UNCHANGED);
    let faded = (1, [0.0, 30.0], UNCHANGED);
    let found = plays(&music.library(), Relief, &broadcast(&[jingle, jingle, jingle, faded, faded]).saved());
    assert_eq!(names(&found), ["jingle", "jingle", "jingle", "1", "1"]);
}

#[test]
fn a_file_that_has_changed_loses_all_that_was_known_of_it() {
    let music = Music::of(10.0);
    FingerprintMethod::ALL.into_iter().for_each(|method| drop(music.add(method)));
    fs::copy(music.folder().join("1.wav"), music.folder().join("2.wav")).unwrap();
    music.write("3.wav", 7, 11.0);
    let (_, messages) = music.add(Relief);
    assert!(
        music.names() == ["1", "3"] && messages.last().unwrap().contains("again with the method sift"),
        "{messages:?}"
    );
}

#[test]
fn the_published_method_names_a_track_only_if_it_has_read_it() {
    let music = Music::added(30.0);
    let library = music.library();
    let search =
        Search { library: &library, method: Sift, channels: &ChannelChoice::default(), cache: &Cache::default() };
    assert!(search.check().unwrap_err().cause().contains("none of its tracks was added with the method sift"));
    assert_eq!(music.add(Sift).0, "Added 3 tracks");
    assert_eq!((search.check(), music.names().len()), (Ok(None), 3));
    let found = plays(&library, Sift, &broadcast(&[(3, [5.0, 27.0], [1.1, 1.0])]).saved());
    assert_eq!(names(&found), ["3"]);
    assert!(
        (found[0].line.tempo - 1.1).abs() < 0.02 && (found[0].line.track_secs_at(0.0) - 5.0).abs() < 0.3,
        "{:?}",
        found[0].line
    );
    assert_eq!(plays(&library, Sift, &Scene::bed(RATE_HZ, 20.0).saved()), []);
}

#[test]
fn adding_again_changes_nothing_and_follows_moved_and_changed_files() {
    let music = Music::of(10.0);
    fs::write(music.folder().join("dead.mp3"), "no sound").unwrap();
    Scene::silence(8000, 9.0).write(&music.folder().join("silent.wav"));
    let (added, messages) = music.add(Relief);
    assert!(added == "Added 3 tracks" && messages.len() == 2 && messages[1].contains("silent"), "{added} {messages:?}");
    let bytes = fs::read(music.library()).unwrap();
    fs::copy(music.folder().join("1.wav"), music.folder().join("copy.wav")).unwrap();
    let (added, messages) = music.add(Relief);
    assert!(added == "Added 0 tracks; 4 already there" && messages[0].contains("a copy of"), "{added} {messages:?}");
    assert!(fs::read(music.library()).unwrap() == bytes);
    assert_eq!(fs::read_dir(music.0.path()).unwrap().count(), 2, "no log is left beside it");

    fs::rename(music.folder().join("3.wav"), music.folder().join("three.wav")).unwrap();
    fs::rename(music.folder().join("2.wav"), music.folder().join("two.wav")).unwrap();
    music.write("2.wav", 7, 10.0);
    assert_eq!(music.add(Relief).0, "Added 1 track; 1 changed; 1 moved; 2 already there");
    let query = broadcast(&[3, 7, 2].map(|seed| (seed, [0.0, 10.0], UNCHANGED))).saved();
    assert_eq!(names(&plays(&music.library(), Relief, &query)), ["three", "2", "two"]);

    let mut library = Library::open(&music.library()).unwrap();
    library
        .remove(&Vec::from_iter(library.tracks().unwrap().iter().map(|track| track.id)), &Progress::silent())
        .unwrap();
    let left = "SELECT (SELECT count(*) FROM points) + (SELECT count(*) FROM prints) + (SELECT count(*) FROM tracks)";
    assert_eq!(library.reading(|connection| connection.query_row(left, [], |row| row.get(0))), Ok(0));
}

#[test]
fn a_cancelled_run_keeps_its_tracks_and_the_next_goes_on() {
    let music = Music::of(10.0);
    let handle = Arc::new(std::sync::OnceLock::<Progress>::new());
    let shared_handle = Arc::clone(&handle);
    let progress = handle.get_or_init(|| Progress::new(move |_| shared_handle.get().unwrap().cancel()));
    assert_eq!(add(&music.library(), &[music.folder()], Relief, progress, drop), Err(Error::Cancelled));
    assert_eq!(music.names(), ["1"]);
    assert_eq!(music.add(Relief).0, "Added 2 tracks; 1 already there");
}

#[test]
fn it_is_read_while_it_is_written_and_a_kill_leaves_it_whole() {
    let music = Music::added(10.0);
    let writer = rusqlite::Connection::open(music.library()).unwrap();
    writer.execute_batch("UPDATE tracks SET artist = 'Kept' WHERE id = 1; PRAGMA cache_size = 1; BEGIN EXCLUSIVE; DELETE FROM points; DELETE FROM tracks;").unwrap();
    // The files as they are now are what a kill would leave.
    let killed = music.0.path().join("killed.db");
    for ending in ["", "-wal"] {
        fs::copy(format!("{}{ending}", music.library().display()), format!("{}{ending}", killed.display())).unwrap();
    }
    let query = broadcast(&[(1, [0.0, 10.0], UNCHANGED)]).saved();
    for library in [music.library(), killed] {
        assert_eq!(names(&plays(&library, Relief, &query)), ["Kept – 1"]);
    }
}

#[test]
fn a_file_that_is_no_library_or_a_newer_one_is_refused_and_left_alone() {
    let music = Music::of(4.0);
    let [text, empty, foreign] = ["text.db", "empty.db", "foreign.db"].map(|name| music.0.path().join(name));
    fs::write(&text, "a list of tracks\n".repeat(99)).unwrap();
    fs::write(&empty, "").unwrap();
    rusqlite::Connection::open(&foreign)
        .unwrap()
        .execute_batch("PRAGMA journal_mode = WAL; CREATE TABLE tracks (id)")
        .unwrap();
    music.add(Relief);
    rusqlite::Connection::open(music.library()).unwrap().execute_batch("PRAGMA user_version = 2").unwrap();
    let refused = "not an Earmark library";
    for (path, cause) in [
        (text, refused),
        (empty, refused),
        (foreign, refused),
        (music.folder().join("1.wav"), refused),
        (music.library(), "newer Earmark"),
    ] {
        let bytes = fs::read(&path).unwrap();
        let error = add(&path, &[music.folder()], Relief, &Progress::silent(), drop).unwrap_err();
        assert!(error.cause().contains(cause) && fs::read(&path).unwrap() == bytes, "{error}");
    }
    assert_eq!([music.0.path(), &music.folder()].map(|folder| fs::read_dir(folder).unwrap().count()), [5, 3]);
}

#[test]
fn a_library_of_version_1_still_finds_its_track_by_both_methods() {
    let folder = tempfile::tempdir().unwrap();
    let library = folder.path().join("library.db");
    fs::copy(fixture("library-1.db"), &library).unwrap();
    let track = open(&fixture("library-1.ogg"));
    let mut faster = Scene::silence(RATE_HZ * 21 / 20, 0.0);
    faster.samples = all_samples(&track);
    for method in FingerprintMethod::ALL {
        let found = plays(&library, method, &faster.saved());
        assert_eq!(names(&found), ["Earmark – Étude 1"], "{method:?}");
        assert!(
            found[0].confidence > 0.9 && found[0].pairs.len() > 25,
            "{method:?} {} {}",
            found[0].confidence,
            found[0].pairs.len()
        );
    }
}

#[test]
fn tags_give_the_title_and_artist() {
    let credits = |name: &str| Credits::of(&fixture(name));
    for name in ["tagged.mp3", "tagged.ogg", "tagged.m4a"] {
        assert_eq!(
            credits(name),
            Credits {
                title: "Étude with a title of more than thirty letters".to_owned(),
                artist: "Earmark".to_owned()
            }
        );
    }
    assert_eq!([credits("cbr.mp3"), credits("library-1.db")], [Credits::default(), Credits::default()]);
}

#[test]
fn plays_come_from_the_cache_until_the_library_changes() {
    let music = Music::added(30.0);
    let saved = broadcast(&[(2, [0.0, 20.0], UNCHANGED), (4, [0.0, 20.0], UNCHANGED)]).saved();
    let cache = Cache::new(music.0.path().join("cache"), 1 << 20);
    let found = || admitted(all_plays(&music.library(), Relief, &saved, &cache));
    let first = found();
    assert_eq!(names(&first), ["2"]);

    let away = saved.path.with_extension("away");
    fs::rename(&saved.path, &away).unwrap();
    assert_eq!(found(), first, "the sound is not read again");
    fs::rename(&away, &saved.path).unwrap();

    music.write("4.wav", 4, 30.0);
    music.add(Relief);
    assert_eq!(names(&found()), ["2", "4"]);
}

#[test]
fn a_piece_that_is_faintly_like_a_track_is_no_play_however_long() {
    let music = Music::of(5.0);
    music.write("459.wav", 459, 180.0);
    music.add(Relief);
    let saved = broadcast(&[(3113, [0.0, 180.0], [0.9727, 0.9529])]).saved();
    let found = all_plays(&music.library(), Relief, &saved, &Cache::default());
    assert!(found.iter().any(|play| play.span.length_secs() > 40.0), "the likeness is seen");
    assert!(
        found.iter().all(|play| play.confidence < 0.5),
        "{:?}",
        Vec::from_iter(found.iter().map(|play| play.confidence))
    );
}
