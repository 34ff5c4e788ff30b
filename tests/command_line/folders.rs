//! Folders of recordings and of other programs' tables.

use std::fs;

use serde_json::Value;

use crate::sandbox::{RATE_HZ, Sandbox, scene};

fn segments(line: &Value) -> &[Value] {
    line["segments"].as_array().unwrap()
}

#[test]
fn unrelated_files_give_together_just_what_they_give_alone() {
    let sandbox = Sandbox::new();
    // None is a whole number of hops long, one is far quieter, and one ends in a sound.
    let quiet: Vec<i32> = scene().iter().map(|sample| sample / 300).collect();
    sandbox.write_wav("card/boat.wav", &scene()[..2 * (7 * RATE_HZ + 4037)]);
    sandbox.write_wav("card/cave.wav", &quiet[..2 * (11 * RATE_HZ + 91)]);
    sandbox.write_wav("card/dawn.wav", &scene()[2 * (7 * RATE_HZ + 13)..]);
    let described = |segment: &Value| {
        let [start, end, source_start] = ["start", "end", "source_start"].map(|field| segment[field].as_f64().unwrap());
        format!("{} {source_start:.3} {:.2}", segment["source"], end - start)
    };
    let all = |arguments: &str| Vec::from_iter(sandbox.run(arguments).json().iter().flat_map(segments).map(described));
    let alone = all("segment card --format json");
    assert!(alone.len() >= 5, "{alone:?}");
    assert_eq!(all("segment card --join --format json"), alone);
}

#[test]
fn a_joint_is_overruled_by_name() {
    let sandbox = Sandbox::new();
    let samples = scene();
    let (first, second) = samples.split_at(2 * (7 * RATE_HZ + RATE_HZ / 4));
    for (folder, names) in [("apart", ["a.wav", "b.wav"]), ("split", ["pt1.wav", "pt2.wav"])] {
        sandbox.write_wav(&format!("{folder}/{}", names[0]), first);
        sandbox.write_wav(&format!("{folder}/{}", names[1]), second);
    }
    let count = |arguments: &str| sandbox.run(&format!("segment --join --format json {arguments}")).starts().len();
    assert_eq!(
        ["apart", "apart --carry-on b.wav", "apart --carry-on all", "split", "split --break-before pt2.wav"].map(count),
        [3, 2, 2, 2, 3]
    );
    assert!(
        sandbox
            .run("segment apart --join --carry-on c.wav")
            .err
            .contains("none of its files after the first is called c.wav")
    );
    assert_eq!(sandbox.run("segment apart --carry-on all").code, 2);

    sandbox.write("across.txt", "7\t7.5\towl\n");
    sandbox.run("extract apart --join --labels across.txt --pad 0 --name x --out out");
    let clip = hound::WavReader::open(sandbox.path("out/x.wav")).unwrap();
    assert!(clip.into_samples::<i32>().map(Result::unwrap).eq(samples[14 * RATE_HZ..15 * RATE_HZ].iter().copied()));
}

#[test]
fn earmarks_own_exports_in_a_subfolder_are_left_out() {
    let sandbox = Sandbox::new();
    sandbox.write_wav("card/a.wav", &scene());
    for arguments in [
        "extract card --out card/wav",
        "extract card --clip-format flac --out card/flac",
        "summary card --count 1 --out card/digest",
    ] {
        assert_eq!(sandbox.run(arguments).code, 0, "{arguments}");
    }
    let outcome = sandbox.run("info card --format json");
    assert!(
        outcome.json().len() == 1 && outcome.err.contains("left out: 6 files that Earmark exported"),
        "{}",
        outcome.err
    );
    assert_eq!(sandbox.run("info card/wav --format json").json().len(), 2);
}

#[test]
fn the_clock_is_set_shifted_and_given_a_zone_and_clips_keep_it() {
    let sandbox = Sandbox::new();
    sandbox.write_wav("20250601_220000Z.wav", &scene());
    let clock = |arguments: &str| sandbox.run(&format!("info --format json {arguments}")).json()[0]["clock"].clone();
    assert_eq!(clock("scene.wav --starts-at 2025-06-01T05:00"), "2025-06-01T05:00:00.000");
    assert_eq!(clock("20250601_220000Z.wav --shift-clock -1:00:00 --zone -3:30"), "2025-06-01T17:30:00.000-03:30");
    sandbox.write("cut.txt", "2\t3\n");
    for format in ["wav", "flac"] {
        sandbox.run(&format!("extract scene.wav --starts-at 2025-06-01T23:59:59+01:00 --labels cut.txt --pad 0 --name x --clip-format {format} --out {format}"));
        assert_eq!(clock(&format!("{format}/x.{format}")), "2025-06-02T00:00:01.000+01:00");
    }
    assert_eq!(sandbox.run("segment scene.wav 20250601_220000Z.wav --starts-at 2025-06-01T05:00").code, 2);
}

#[test]
fn several_tables_are_one_set_of_labels_and_their_columns_can_be_chosen() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("results")).unwrap();
    for (name, species) in [("a", "Strix aluco,Tawny Owl"), ("b", "Tyto alba,Barn Owl")] {
        sandbox.write_wav(&format!("card/{name}.wav"), &scene());
        let table = format!("Start (s),End (s),Scientific name,Common name,Confidence\n3,6,{species},0.8\n");
        sandbox.write(&format!("results/{name}.BirdNET.results.csv"), table);
    }
    for labels in ["results", "results/*.csv", "results/b.* --labels results/a.*"] {
        let call = format!("segment card --join --format json --labels {labels}");
        // On Windows the program expands wildcards, and elsewhere the shell.
        let outcome = if cfg!(windows) { sandbox.run(&call) } else { sandbox.run_script(&format!("earmark {call}")) };
        assert!(
            outcome.starts() == [3.0, 15.0] && outcome.err.contains("label from Common name, score from Confidence"),
            "{labels}"
        );
    }
    let latin = sandbox.run_with("segment card --join --format json --labels results --column", |command| {
        command.arg("label=scientific name")
    });
    assert_eq!(segments(&latin.json()[0])[1]["label"], "Tyto alba");
    assert!(
        sandbox
            .run("segment card --join --labels results --column label=bird")
            .err
            .contains("no column called bird, only Start (s), ")
    );
}

#[test]
fn a_cue_sheet_finds_its_audio_from_where_it_is_written() {
    let sandbox = Sandbox::new();
    let file_line = |sheet: &str| sheet.lines().next().unwrap().to_owned();
    let whole_path = dunce::canonicalize(sandbox.path("scene.wav")).unwrap();
    assert_eq!(
        file_line(&sandbox.run("segment scene.wav --format cue").out),
        format!("FILE \"{}\" WAVE", whole_path.display())
    );
    sandbox.run("segment scene.wav --format cue --output named/a.cue");
    assert_eq!(file_line(&fs::read_to_string(sandbox.path("named/a.cue")).unwrap()), "FILE \"../scene.wav\" WAVE");
    if cfg!(target_os = "linux") {
        let sheet =
            sandbox.run_script("mkdir sheets; earmark segment scene.wav --format cue > sheets/a.cue; cat sheets/a.cue");
        assert_eq!(file_line(&sheet.out), "FILE \"../scene.wav\" WAVE");
    }
}
