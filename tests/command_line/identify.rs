//! `library` and `identify`.

use std::fs;

use earmark_core::samples::tune::tune;

use crate::sandbox::{RATE_HZ, Sandbox};

/// Writes synthetic music. Each part is a tune's seed, its start and end in seconds, and its tempo and pitch factors.
fn write_music(sandbox: &Sandbox, name: &str, parts: &[(u64, [f64; 2], [f64; 2])]) {
    let sound = parts.iter().flat_map(|&(seed, secs, factors)| tune(seed, secs, factors, RATE_HZ as u32));
    sandbox.write_wav(name, &Vec::from_iter(sound.flat_map(|sample| [(sample * 8e6) as i32; 2])));
}

fn with_library() -> Sandbox {
    let sandbox = Sandbox::new();
    write_music(&sandbox, "music/=one.wav", &[(1, [0.0, 30.0], [1.0; 2])]);
    write_music(&sandbox, "music/two.wav", &[(2, [0.0, 30.0], [1.0; 2])]);
    sandbox.write("music/dead.mp3", "no sound");
    let added = sandbox.run("library add music.db music");
    assert!(added.code == 1 && added.err.contains("dead.mp3") && added.err.contains("Added 2 tracks"), "{}", added.err);
    sandbox
}

#[test]
fn tracks_are_added_once_listed_and_removed() {
    let sandbox = with_library();
    assert!(sandbox.run("library add music.db music/two.wav").err.contains("Added 0 tracks; 1 already there"));
    assert_eq!(sandbox.run("library list music.db --format json").json()[1]["duration"], 30.0);
    fs::remove_file(sandbox.path("music/two.wav")).unwrap();
    assert_eq!([0, 1].map(|_| sandbox.run("library remove music.db music/two.wav").code), [0, 1]);
    assert_eq!(sandbox.run("library list music.db --format csv").out.lines().count(), 2);
    assert_eq!(sandbox.names_in("."), ["music", "music.db", "scene.wav"]);
}

#[test]
fn a_broadcast_gives_its_plays_and_a_log() {
    let sandbox = with_library();
    write_music(&sandbox, "radio.wav", &[(9, [0.0, 10.0], [1.0; 2]), (1, [6.0, 30.0], [1.2, 0.8])]);
    let lines = sandbox.run("identify music.db radio.wav scene.wav --format json").json();
    let [play] = &lines[0]["segments"].as_array().unwrap()[..] else { panic!("{lines:?}") };
    let is_near = |(name, value, within): (&str, f64, f64)| (play[name].as_f64().unwrap() - value).abs() < within;
    let wanted = [
        ("start", 10.0, 0.5),
        ("end", 30.0, 0.5),
        ("reference_start", 6.0, 0.6),
        ("tempo", 1.2, 0.01),
        ("pitch", 0.8, 0.01),
    ];
    assert!(wanted.into_iter().all(is_near) && play["reference"].as_str().unwrap().ends_with("=one.wav"), "{play}");
    sandbox.write("plays.json", lines[0].to_string());
    assert_eq!(&sandbox.run("segment radio.wav --labels plays.json --format json").json()[0]["segments"][0], play);
    assert!(lines[1]["segments"].as_array().unwrap().is_empty());
    assert_eq!(sandbox.run("identify music.db scene.wav").out, "scene.wav: no match\n");

    assert_eq!(sandbox.run("identify music.db radio.wav --out log --starts-at 2026-03-01T06:00").code, 0);
    let log = fs::read_to_string(sandbox.path("log/radio_plays.csv")).unwrap();
    assert!(log.contains("radio.wav,2026-03-01T06:00:") && log.contains(",'=one,"), "{log}");
}

#[test]
fn a_library_that_cannot_answer_is_named_and_left_alone() {
    let sandbox = with_library();
    let before = crate::sandbox::scene();
    for (call, cause) in [
        ("identify music.db scene.wav --method sift", "music.db: none of its tracks was added with the method sift"),
        ("identify missing.db scene.wav", "missing.db: "),
        ("library add scene.wav music", "scene.wav: it is not an Earmark library"),
    ] {
        let outcome = sandbox.run(call);
        assert!(outcome.code == 1 && outcome.err.contains(cause), "{}", outcome.err);
    }
    assert!(hound::WavReader::open(sandbox.path("scene.wav")).unwrap().samples::<i32>().flatten().eq(before));
    assert!(!sandbox.path("missing.db").exists());
}

#[test]
fn a_play_across_a_break_counts_once() {
    let sandbox = with_library();
    write_music(&sandbox, "radio/20260301_060000.wav", &[(2, [0.0, 14.0], [1.0; 2])]);
    write_music(&sandbox, "radio/20260301_060016.wav", &[(2, [16.0, 30.0], [1.0; 2])]);
    assert_eq!(sandbox.run("identify music.db radio --join --out log --format json").starts().len(), 2);
    let totals = fs::read_to_string(sandbox.path("log/radio_plays.totals.csv")).unwrap();
    assert!(totals.contains("two.wav,1,2"), "{totals}");
}
