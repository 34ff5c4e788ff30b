//! `--preset auto`, `beats`, and what is offered where nothing is found.

use earmark::Finder;

use crate::sandbox::{RATE_HZ, Sandbox};

/// Twenty seconds of noise, with a whistle every second if `has_bird`.
fn write_morning(sandbox: &Sandbox, name: &str, has_bird: bool) {
    let mut random = fastrand::Rng::with_seed(3);
    let frame = |frame: usize| {
        let is_calling = has_bird && (RATE_HZ / 2..RATE_HZ * 3 / 4).contains(&(frame % RATE_HZ));
        let whistle = if is_calling { 3e5 * (frame as f64).sin() } else { 0.0 };
        [random.i32(-20_000..20_000) + whistle as i32; 2]
    };
    sandbox.write_wav(name, &Vec::from_iter((0..20 * RATE_HZ).flat_map(frame)));
}

#[test]
fn auto_chooses_for_each_recording_and_says_what_it_chose() {
    let sandbox = Sandbox::new();
    write_morning(&sandbox, "bird.wav", true);
    let outcome = sandbox.run("segment bird.wav scene.wav --preset auto --format json");
    let [bird, scene] = &outcome.json()[..] else { panic!("{}", outcome.err) };
    assert_eq!([&bird["preset"], &bird["band"], &scene["preset"]], ["calls", "250-", "soundscape"]);
    assert!(outcome.err.contains("bird.wav: auto chose calls, for high calls"), "{}", outcome.err);
    assert_eq!(*bird, sandbox.run("segment bird.wav --preset calls --format json").json()[0]);
    assert_eq!(sandbox.run("segment bird.wav --format json").json()[0]["preset"], "soundscape");
    assert_eq!(sandbox.run("segment bird.wav --preset auto --top 3 --format json").starts().len(), 3);

    let count = |finder: Finder| finder.find(sandbox.path("bird.wav")).unwrap().moments.len();
    let auto = Finder::from_preset("auto").unwrap();
    assert_eq!([count(auto.clone()), count(auto.with_kernel_secs(5.0).unwrap())], [20, 1]);
}

// On Windows no variable keeps the preset out of the real settings folder.
#[cfg(unix)]
#[test]
fn a_preset_that_the_user_saved_as_auto_is_still_theirs() {
    let sandbox = Sandbox::new();
    sandbox.write("loud.txt", "7\t7.5\tloud\n");
    assert_eq!(sandbox.run("fit scene.wav --reference loud.txt --save auto").code, 0);
    assert_eq!(sandbox.run("segment scene.wav --preset auto --format json").starts(), [7.0]);
}

#[test]
fn with_the_picture_detector_beats_is_the_published_tracker() {
    let sandbox = Sandbox::new();
    let segments =
        |flags: &str| sandbox.run(&format!("segment scene.wav --format json {flags}")).json()[0]["segments"].clone();
    let published = segments("--detector picture --threshold 2.5 --kernel 0.1");
    for flags in ["--pixels bright", "--level otsu", "--rule deviations"] {
        assert_eq!(segments(&format!("--preset beats --detector picture {flags}")), published, "{flags}");
        let refused = sandbox.run(&format!("segment scene.wav --preset beats {flags}"));
        assert!(refused.code == 2 && refused.err.contains("does not apply to the onset detector"), "{flags}");
    }
    assert_eq!(sandbox.run("segment scene.wav --format json --preset beats --threshold 2.5").starts(), [2.0, 7.0]);
}

#[test]
fn where_nothing_stands_out_extract_says_what_to_try_and_summary_gives_the_texture() {
    let sandbox = Sandbox::new();
    write_morning(&sandbox, "rain.wav", false);
    let outcome = sandbox.run("extract rain.wav --out clips");
    assert!(
        outcome.code == 0 && outcome.err.contains("rain.wav: it has no segments to extract, since nothing stands out")
    );
    let threshold = outcome.err.split("--threshold ").nth(1).unwrap().split(". ").next().unwrap();
    assert!(!sandbox.run(&format!("segment rain.wav --format json --threshold {threshold}")).starts().is_empty());

    for (budget, digest_secs) in [("--count 3", 10.0..11.0), ("--length 6", 5.0..6.01)] {
        let folder = &budget[2..5];
        let line = sandbox.run(&format!("summary rain.wav {budget} --out {folder} --format json")).json().remove(0);
        let [texture] = &line["segments"].as_array().unwrap()[..] else { panic!("{line}") };
        assert!(texture["columns"]["Reason"].as_str().unwrap().starts_with("A steady texture; heard for "), "{line}");
        let digest = sandbox.run(&format!("info {folder}/rain_digest.wav --format json")).json().remove(0);
        assert!(digest_secs.contains(&digest["duration"].as_f64().unwrap()), "{digest}");
    }
}
