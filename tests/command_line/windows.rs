//! What only Windows has: wildcards that no shell expands, its kinds of path, hidden files, and files that others hold open.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::os::windows::fs::OpenOptionsExt;
use std::time::Duration;

use crate::sandbox::{Sandbox, scene};

#[test]
fn wildcards_are_expanded_and_a_hidden_file_is_passed_over() {
    const HIDDEN: u32 = 2;
    let sandbox = Sandbox::new();
    sandbox.write_wav("card/a.WAV", &scene());
    sandbox.write_wav("card/b.wav", &scene());
    let mut hidden =
        OpenOptions::new().write(true).create_new(true).attributes(HIDDEN).open(sandbox.path("card/c.wav")).unwrap();
    hidden.write_all(&fs::read(sandbox.path("scene.wav")).unwrap()).unwrap();
    drop(hidden);
    let count = |paths: &str| sandbox.run(&format!("info {paths} --format json")).json().len();
    assert_eq!([r"card\*.wav", "card", r"card\c.wav", "sc?ne.wav"].map(count), [2, 2, 1, 1]);
}

#[test]
fn long_and_verbatim_paths_are_read_and_written() {
    let sandbox = Sandbox::new();
    let deep = ["a-folder-with-a-long-name-é"; 12].join(r"\");
    sandbox.write_wav(&format!(r"{deep}\a.wav"), &scene());
    let verbatim = format!(r"\\?\{}", sandbox.path(&deep).display());
    for (folder, out) in [(&deep, "one"), (&verbatim, "two")] {
        let outcome = sandbox.run(&format!(r"extract {folder}\a.wav --out {folder}\{out} --output {folder}\{out}.txt"));
        assert_eq!((outcome.code, sandbox.names_in(&format!(r"{deep}\{out}")).len()), (0, 5), "{}", outcome.err);
        let added = sandbox.run(&format!(r"library add {folder}\{out}.db {folder}\a.wav"));
        assert_eq!(added.code, 0, "{}", added.err);
    }
}

#[test]
fn a_file_that_a_scanner_holds_for_a_moment_still_gets_its_name() {
    const SHARE_READ_AND_WRITE: u32 = 3;
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("out")).unwrap();
    let outcome = std::thread::scope(|scope| {
        let run = scope.spawn(|| sandbox.run("compose scene.wav --out p.wav --length 300 --output out/list.txt"));
        let open_first = || {
            let path = fs::read_dir(sandbox.path("out")).ok()?.next()?.ok()?.path();
            OpenOptions::new().read(true).share_mode(SHARE_READ_AND_WRITE).open(path).ok()
        };
        let held = std::iter::repeat_with(open_first).take_while(|_| !run.is_finished()).flatten().next();
        while !sandbox.path("p.cues.csv").exists() && !run.is_finished() {
            std::thread::sleep(Duration::from_millis(10));
        }
        std::thread::sleep(Duration::from_millis(300));
        assert!(held.is_some() && !sandbox.path("out/list.txt").exists(), "the hold blocks the rename");
        drop(held);
        run.join().unwrap()
    });
    assert_eq!((outcome.code, sandbox.names_in("out")), (0, vec!["list.txt".to_owned()]), "{}", outcome.err);
}
