//! The shell script in docs/guides/archives.md, run as it stands there.

use std::fs;

use crate::sandbox::{Sandbox, scene};

#[test]
#[ignore = "needs GNU parallel"]
fn the_script_redoes_only_what_failed_and_joins_into_one_result() {
    let page = include_str!("../../docs/guides/archives.md");
    let script = page.split_once("```sh\n").and_then(|(_, rest)| rest.split_once("```")).unwrap().0;
    let sandbox = Sandbox::new();
    ["archive/north/a.wav", "archive/south/a.wav", "archive/south/it's $b.WAV"]
        .iter()
        .for_each(|name| sandbox.write_wav(name, &scene()));
    sandbox.write("archive/north/late.wav", "still being copied");
    let line_count = |name: &str| fs::read_to_string(sandbox.path(name)).unwrap().lines().count();

    let first = sandbox.run_script(script);
    assert!(first.err.contains("late.wav") && line_count("archive.jsonl") == 3, "{}", first.err);
    sandbox.write_wav("archive/north/late.wav", &scene());
    sandbox.run_script(script);
    assert_eq!([line_count("archive.jsonl"), line_count("jobs.log")], [4, 1 + 4 + 1]);
    let joined = sandbox.run("segment archive --join --labels archive.jsonl --format json");
    assert_eq!(joined.starts(), [2.0, 7.0, 14.0, 19.0, 26.0, 31.0, 38.0, 43.0], "{}", joined.err);
}
