//! A project as the input of a command, and the sliders on imported rows.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, scene};

const TABLE: &str = "start,end,label,confidence\n0,2,owl,0.9\n2,4,owl,0.6\n2,4,fox,0.1\n5,7,owl,0.3\n9,11,owl,0.7\n";

fn with_table() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_wav("dawn.wav", &scene());
    sandbox.write("birds.csv", TABLE);
    sandbox
}

/// Writes `review.earmark`: the fixture's project, with its audio, its detection and its layers replaced.
fn write_project(sandbox: &Sandbox, shown_layer: usize) {
    let mut project: Value = serde_json::from_str(include_str!("../fixtures/project-1.earmark")).unwrap();
    let bytes = fs::read(sandbox.path("dawn.wav")).unwrap();
    // A project knows its audio by its size and eight blocks of 4,096 bytes.
    let blocks = (0..8).flat_map(|block| &bytes[(bytes.len() - 4096) * block / 7..][..4096]);
    let hashed = Vec::from_iter((bytes.len() as u64).to_le_bytes().iter().chain(blocks).copied());
    let hash = format!("{:016x}", xxhash_rust::xxh3::xxh3_64(&hashed));
    let row = |start: f64, verdict: Option<&str>| json!({"file": 0, "start": start, "end": start + 1.0, "verdict": verdict, "label": "owl"});
    let layer = |kind: &str, name: &str, rows: Vec<Value>| json!({"kind": kind, "name": name, "columns": [], "segments": rows, "erased": []});
    project["recording"] = json!("dawn.wav");
    project["files"] = json!([{"path": "dawn.wav", "bytes": bytes.len(), "modified": 0, "hash": hash}]);
    project["settings"]["left_out"] = json!([]);
    project["settings"]["channels"] = Value::Null;
    project["settings"]["detection"] = json!({});
    project["view"] = json!({"layer": shown_layer});
    project["layers"] = json!([
        layer("events", "", vec![row(0.25, Some("kept"))]),
        layer("imported", "birds.csv", vec![row(1.0, None), row(4.0, Some("kept")), row(6.0, Some("rejected"))]),
    ]);
    sandbox.write("review.earmark", project.to_string());
}

#[test]
fn the_threshold_the_kernel_and_the_choice_of_each_label_apply_to_imported_rows() {
    let sandbox = with_table();
    let starts =
        |flags: &str| sandbox.run(&format!("segment dawn.wav --labels birds.csv --format json {flags}")).starts();
    assert_eq!(starts("--threshold 0.3"), [0.0, 2.0, 5.0, 9.0]);
    assert_eq!(starts("--threshold 0.5 --kernel 1"), [0.0, 9.0]);
    assert_eq!(starts("--best-per-label 2"), [0.0, 2.0, 9.0]);
    let sample = |seed: u32| starts(&format!("--random-per-label 2 --random-seed {seed}"));
    assert!(sample(1).len() == 3 && sample(1) == sample(1) && (2..9).any(|seed| sample(seed) != sample(1)));
    assert_eq!(sandbox.run("segment dawn.wav --labels birds.csv --preset bats").code, 2);

    sandbox.write("plain.txt", "1\t2\towl\n");
    assert!(sandbox.run("segment dawn.wav --labels plain.txt --threshold 0.5").err.contains("no score to go by"));
}

#[test]
fn a_project_gives_its_rows_and_its_kept_clips_and_is_not_changed() {
    let sandbox = with_table();
    write_project(&sandbox, 1);
    let before = fs::read(sandbox.path("review.earmark")).unwrap();
    let rows = sandbox.run("segment review.earmark --format json");
    assert!(
        rows.starts() == [1.0, 4.0, 6.0] && rows.err.contains("--layer detected has kept segments too"),
        "{}",
        rows.err
    );
    sandbox.run("extract review.earmark --out clips");
    assert_eq!(sandbox.names_in("clips"), ["dawn_002_0h00m04s_owl.png", "dawn_002_0h00m04s_owl.wav", "index.html"]);

    let detected = sandbox.run("segment dawn.wav --format json").starts();
    let with_marks = sandbox.run("segment review.earmark --layer detected --format json").starts();
    assert_eq!(with_marks[1..], detected);
    assert_eq!(sandbox.run("segment review.earmark --layer detected --top 1 --format json").starts(), [0.3, 7.0]);
    assert!(sandbox.run("segment review.earmark --layer bats.csv").err.contains("it has detected, birds.csv"));
    assert_eq!(sandbox.run("segment review.earmark --top 1").code, 2);
    assert!(sandbox.run("segment review.earmark --kernel 5").err.contains("leave the 2 rows with a verdict alone"));
    assert_eq!(fs::read(sandbox.path("review.earmark")).unwrap(), before);

    fs::remove_file(sandbox.path("dawn.wav")).unwrap();
    let missing = sandbox.run("extract review.earmark --out more");
    assert!(
        missing.code == 1 && missing.err.contains("review.earmark: its audio is missing: dawn.wav"),
        "{}",
        missing.err
    );
}

/// Puts the project that [`write_project`] writes where an old release autosaved.
fn with_old_autosave() -> Sandbox {
    let sandbox = with_table();
    write_project(&sandbox, 1);
    let mut project: Value = serde_json::from_slice(&fs::read(sandbox.path("review.earmark")).unwrap()).unwrap();
    project["files"][0]["path"] = json!(sandbox.path("dawn.wav"));
    project["recording"] = json!(sandbox.path("dawn.wav"));
    fs::create_dir_all(sandbox.path("home/earmark/projects")).unwrap();
    sandbox.write("home/earmark/projects/dawn-0123.earmark", project.to_string());
    sandbox
}

#[test]
fn the_catalogue_brings_in_old_projects_and_prints_as_segment_does() {
    let sandbox = with_old_autosave();
    assert_eq!(sandbox.run("catalogue --format json").starts(), [0.3, 1.0, 4.0, 6.0]);
    assert_eq!(sandbox.run("catalogue owl, rejected --format json").starts(), [6.0]);
    for format in ["json", "csv", "table", "audacity"] {
        let of_project = sandbox.run(&format!("segment review.earmark --format {format}")).out;
        assert_eq!(sandbox.run(&format!("catalogue time>0.5 --format {format}")).out, of_project);
    }
    assert_eq!(sandbox.run("catalogue colour=red").code, 2);

    fs::remove_file(sandbox.path("dawn.wav")).unwrap();
    let away = sandbox.run("catalogue kept --format json");
    assert!(away.starts() == [0.3, 4.0] && away.err.contains("dawn.wav: it is not where it was last opened"));
}

#[test]
fn the_catalogue_forgets_and_takes_an_export_back_and_finds_clips_by_their_tags() {
    let sandbox = with_old_autosave();
    assert_eq!(sandbox.run("catalogue --export backup.db").code, 0);
    assert!(sandbox.run("catalogue --forget dawn.wav").err.contains("Forgot 1 file with 4 marks"));
    assert!(sandbox.run("catalogue").out.is_empty() && sandbox.run("catalogue --forget dawn.wav").code == 1);
    sandbox.run("extract review.earmark --out clips --name x");
    assert!(sandbox.run("catalogue --add clips").err.contains("Found 1 file"));
    assert!(sandbox.run("catalogue owl").out.contains("x.wav: 1 segment"));
    assert!(sandbox.run("catalogue --import backup.db").err.contains("Imported 4 marks"));
    assert_eq!(sandbox.run("catalogue kept --format json").starts(), [0.3, 4.0]);
}
