//! The commands behind the Sounds, Songs and Takes views.

use std::fs;

use crate::sandbox::{RATE_HZ, Sandbox};

#[test]
fn summary_similar_and_no_repeats_use_the_similarity_of_sounds() {
    let sandbox = Sandbox::new();
    // The two bursts differ only in loudness and side; the third label is on the bare noise.
    sandbox.write("spans.txt", "2\t2.5\n7\t7.5\n9\t11\n");
    let starts = |call: &str| sandbox.run(&format!("{call} scene.wav --labels spans.txt --format json")).starts();
    assert_eq!(starts("segment --no-repeats"), [7.0, 9.0]);
    assert_eq!(starts("similar --span 2-2.5"), [7.0, 9.0]);
    assert_eq!(starts("summary --count 2 --out digest"), [7.0, 9.0]);
    assert!(sandbox.names_in("digest").contains(&"scene_digest.wav".to_owned()));
    assert_eq!(
        sandbox.run("similar scene.wav --span 7-7.5 --top 1 --format json").starts(),
        [2.0],
        "though not marked"
    );
    let table = sandbox.run("segment scene.wav --descriptors --format csv").out;
    assert!(table.lines().count() == 3 && table.contains(",group,rms_db,"), "{table}");
    let late = sandbox.run("similar scene.wav --span 20-21");
    assert!(late.code == 1 && late.err.contains("scene.wav: it ends at 0:12.000"), "{}", late.err);
}

#[test]
fn a_piece_never_clips_is_the_same_for_a_seed_and_replaces_nothing() {
    let sandbox = Sandbox::new();
    let compose =
        |name: &str| sandbox.run(&format!("compose scene.wav --length 8 --density 240 --overlap 90 --out {name}"));
    assert_eq!([compose("a.wav").code, compose("b.wav").code, compose("scene.wav").code], [0, 0, 1]);
    assert_eq!(fs::read(sandbox.path("a.wav")).unwrap(), fs::read(sandbox.path("b.wav")).unwrap());
    let samples: Vec<i32> = hound::WavReader::open(sandbox.path("a.wav")).unwrap().samples().flatten().collect();
    let peak = f64::from(samples.iter().map(|sample| sample.abs()).max().unwrap()) / f64::from(1 << 23);
    assert!(samples.len() == 16 * RATE_HZ && (0.89..0.9).contains(&peak), "{peak}");
    assert!(sandbox.run("segment a.wav --labels a.cues.csv --format json").starts().len() > 30);
    let empty = sandbox.run("compose scene.wav --out c.wav --leave-out 0-8");
    assert!(empty.code == 1 && empty.err.contains("no segments") && !sandbox.path("c.wav").exists(), "{}", empty.err);
}

#[test]
fn a_piece_takes_a_chosen_bed_and_gives_stems_and_a_reaper_project() {
    let sandbox = Sandbox::new();
    let outcome =
        sandbox.run("compose scene.wav --out out/p.wav --length 8 --bed 0-2 --bed-level -6 --isolate --stems --reaper");
    assert_eq!(outcome.code, 0, "{}", outcome.err);
    assert_eq!(sandbox.names_in("out"), ["p.cues.csv", "p.rpp", "p.wav", "p_stems"]);
    let late = sandbox.run("compose scene.wav --out q.wav --bed 100-200");
    assert!(late.code == 1 && late.err.contains("before --bed starts"), "{}", late.err);
    assert_eq!(sandbox.run("compose scene.wav --out q.wav --bed 1-1.2").code, 2);
}

#[test]
fn ambience_has_its_length_replaces_nothing_and_says_when_there_is_no_quiet() {
    let sandbox = Sandbox::new();
    let codes = ["loop.wav", "loop.wav", "loop.mp3"]
        .map(|name| sandbox.run(&format!("ambience scene.wav --length 3 --out {name}")).code);
    assert_eq!(codes, [0, 1, 2]);
    assert_eq!(sandbox.run("info loop.wav --format json").json()[0]["duration"], 3.0);
    let busy = sandbox.run("ambience scene.wav --span 0-0.5 --out none.wav");
    assert!(busy.code == 1 && busy.err.contains("no even quiet") && !sandbox.path("none.wav").exists(), "{}", busy.err);
}

#[test]
fn songs_are_named_by_a_set_list_and_written_as_an_album() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("songs scene.wav --format json").starts().is_empty());
    sandbox.write("songs.txt", "1\t4\n6\t11\n");
    sandbox.write("list.txt", b"1. Caf\xe9\r\n2. =SUM(A1)\r\n3. Home\r\n");
    let call = "songs scene.wav --labels songs.txt --set-list list.txt --out album --clip-format flac --artist Gulls";
    let outcome = sandbox.run(call);
    assert!(outcome.code == 0 && outcome.err.contains("it has 2 songs, not 3"), "{}", outcome.err);
    assert_eq!(sandbox.names_in("album"), ["01_Café.flac", "02_SUM-A1.flac", "scene.chapters.txt", "scene.cue"]);
    assert_eq!(fs::read_to_string(sandbox.path("album/scene.chapters.txt")).unwrap(), "0:00 Café\n0:06 =SUM(A1)\n");
    let flac = String::from_utf8_lossy(&fs::read(sandbox.path("album/01_Café.flac")).unwrap()).into_owned();
    assert!(["TITLE=Café", "ARTIST=Gulls", "TRACKNUMBER=1"].iter().all(|tag| flac.contains(tag)));
    assert_eq!(sandbox.run("info album/02_SUM-A1.flac --format json").json()[0]["duration"], 5.0);
}

#[test]
fn takes_are_lined_up_though_a_file_is_unreadable_and_a_second_run_uses_the_cache() {
    let sandbox = Sandbox::new();
    let mut random = fastrand::Rng::with_seed(2);
    let sound: Vec<i32> = (0..60 * RATE_HZ).map(|_| random.i32(-1_000_000..1_000_000)).collect();
    sandbox.write_wav("takes/early.wav", &sound[..48 * RATE_HZ]);
    sandbox.write_wav("takes/late.wav", &sound[8 * RATE_HZ..]);
    sandbox.write("takes/dead.wav", "no sound");
    let [first, second] =
        ["takes takes --format json --out mix", "takes takes --format json"].map(|call| sandbox.run(call));
    assert!(first.code == 1 && first.err.contains("dead.wav") && first.out == second.out, "{}", first.err);
    assert!(fs::read_to_string(sandbox.path("mix/takes.json")).unwrap().contains("dead.wav"));
    let takes = first.json()[0]["groups"][0]["takes"].as_array().unwrap().clone();
    assert!(takes[0]["losses"].as_object().unwrap().keys().eq(["noise", "room_and_crowd", "bandwidth", "clipping"]));
    assert!((takes.iter().map(|take| take["offset"].as_f64().unwrap()).sum::<f64>() - 4.0).abs() < 0.001);
    assert_eq!(
        sandbox.names_in("mix"),
        ["group_1.rpp", "group_1_mix.cues.csv", "group_1_mix.wav", "takes.csv", "takes.json"]
    );
}

#[test]
fn takes_of_one_name_go_by_their_folders() {
    let sandbox = Sandbox::new();
    ["north/take.wav", "south/take.wav"].iter().for_each(|name| sandbox.write_wav(name, &crate::sandbox::scene()));
    let table = sandbox.run("takes north south").out;
    assert!(table.contains(" north/take.wav") && table.contains(" south/take.wav"), "{table}");
}
