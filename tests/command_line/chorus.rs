//! `--preset chorus` and `find`.

use earmark::Finder;
use earmark_core::samples::birds::{Song, chorus};
use serde_json::Value;

use crate::sandbox::{RATE_HZ, Sandbox};

fn write_chorus(sandbox: &Sandbox, name: &str, seed: u64) -> Vec<Song> {
    let (samples, songs) = chorus(RATE_HZ as u32, 100.0, seed);
    sandbox.write_wav(name, &Vec::from_iter(samples.iter().flat_map(|sample| [(sample * 8e6) as i32; 2])));
    songs
}

fn of_bird<'a>(songs: &'a [Song], bird: &str) -> Vec<&'a Song> {
    songs.iter().filter(|song| song.bird == bird).collect()
}

fn segments(line: &Value) -> &[Value] {
    line["segments"].as_array().unwrap()
}

#[test]
fn boxes_go_out_with_their_bands_and_the_library_keeps_its_moments_disjoint() {
    let sandbox = Sandbox::new();
    let songs = write_chorus(&sandbox, "dawn.wav", 1);
    let found = sandbox.run("segment dawn.wav --preset chorus --format json").json().remove(0);
    let bands = |line: &Value| {
        Vec::from_iter(segments(line).iter().map(|found| [&found["low_hz"], &found["high_hz"]].map(Value::as_f64)))
    };
    assert!(bands(&found).len().abs_diff(songs.len()) <= songs.len() / 10);
    for format in ["raven", "audacity"] {
        sandbox.write("boxes.txt", sandbox.run(&format!("segment dawn.wav --preset chorus --format {format}")).out);
        let mut read = bands(&sandbox.run("segment dawn.wav --labels boxes.txt --format json").json()[0]);
        read.retain(|band| bands(&found).contains(band));
        assert_eq!(read.len(), bands(&found).len(), "{format}");
    }
    assert!(sandbox.run("segment dawn.wav --preset auto").err.contains("--preset chorus gives each a box"));
    assert!(Finder::from_preset("chorus").unwrap_err().to_string().contains("overlap"));
}

#[test]
fn what_find_learns_on_one_night_it_finds_on_another_and_always_alike() {
    let sandbox = Sandbox::new();
    let monday = write_chorus(&sandbox, "nights/monday.wav", 1);
    let tuesday = write_chorus(&sandbox, "nights/tuesday.wav", 2);
    let row = |song: &&Song| {
        format!("monday.wav,{},{},{},{},warbler\n", song.secs[0], song.secs[1], song.band_hz[0], song.band_hz[1])
    };
    let rows: String = of_bird(&monday, "warbler")[..2].iter().map(row).collect();
    sandbox.write("examples.csv", format!("file,start,end,low_hz,high_hz,label\n{rows}"));
    let both = sandbox.run("find nights --examples examples.csv --save warbler.json --format json");
    let [first, second] = &both.json()[..] else { panic!("{}", both.err) };
    assert_eq!(
        [segments(first).len() + 2, segments(second).len()],
        [&monday, &tuesday].map(|songs| of_bird(songs, "warbler").len())
    );
    assert!(segments(second).is_sorted_by(|a, b| a["strength"].as_f64() >= b["strength"].as_f64()));
    assert_eq!(sandbox.run("find nights --examples examples.csv --no-cache --format json").out, both.out);
    let alone = format!("find nights{}tuesday.wav --learnt warbler.json --format json", std::path::MAIN_SEPARATOR);
    assert_eq!(sandbox.run(&alone).json()[0], *second);
    let table = sandbox.run("find nights/tuesday.wav --learnt warbler.json --top 2").out;
    assert_eq!(table.matches("warbler?").count(), 2, "{table}");
    assert!(
        sandbox.run("find nights/tuesday.wav --learnt warbler.json --format csv").out.contains(",Proposed label\n")
    );
}

#[test]
fn find_says_what_is_wrong_with_its_examples() {
    let sandbox = Sandbox::new();
    write_chorus(&sandbox, "dawn.wav", 1);
    for (files, table, cause) in [
        ("dawn.wav", "start,end,verdict\n1,2,rejected\n", "examples.csv: nothing in it is kept"),
        ("dawn.wav", "start,end,verdict\n1,2,kept\n1,2.1,rejected\n", "at 0:01.000 is both kept and rejected"),
        ("dawn.wav", "file,start,end\ndusk.wav,1,2\n", "run find on that with --save"),
        ("dawn.wav", "start,end\n200,202\n", "they may be of another recording"),
        ("dawn.wav scene.wav", "start,end\n1,2\n", "does not say which recording it is for"),
    ] {
        sandbox.write("examples.csv", table);
        let outcome = sandbox.run(&format!("find {files} --examples examples.csv"));
        assert!(outcome.code == 1 && outcome.out.is_empty() && outcome.err.contains(cause), "{cause}: {}", outcome.err);
    }
    assert_eq!(sandbox.run("find dawn.wav").code, 2);
}
