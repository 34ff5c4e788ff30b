//! The Rust library, against the command line.

use earmark::Finder;

use crate::sandbox::Sandbox;

#[test]
fn a_finder_gives_what_segment_prints() {
    let sandbox = Sandbox::new();
    let findings = Finder::default().find(sandbox.path("scene.wav")).unwrap();
    let starts = Vec::from_iter(findings.moments.iter().map(|moment| (moment.start_secs * 10.0).round() / 10.0));
    assert!(starts.len() == 2 && starts == sandbox.run("segment scene.wav --format json").starts(), "{starts:?}");
    let strict = Finder::default().with_threshold(1.01 * findings.moments[0].strength).unwrap();
    assert_eq!(strict.find(sandbox.path("scene.wav")).unwrap().moments.len(), 1);
}

#[test]
fn its_errors_name_the_file_or_the_setting() {
    let sandbox = Sandbox::new();
    for (error, cause) in [
        (Finder::from_preset("owls").unwrap_err(), "no preset called owls"),
        (Finder::default().with_kernel_secs(f64::NAN).unwrap_err(), "kernel size must be from 0 to 60 s"),
        (Finder::default().find(sandbox.path("gone.wav")).unwrap_err(), "gone.wav: "),
        (
            Finder::from_preset("bats").unwrap().find(sandbox.path("scene.wav")).unwrap_err(),
            "scene.wav: it holds nothing over",
        ),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
