//! Thresholds, measurements and the time after sunrise.

use crate::sandbox::{Sandbox, scene};

#[test]
fn fit_gives_each_label_a_threshold_and_segment_applies_them() {
    let sandbox = Sandbox::new();
    let judged = (1..40)
        .map(|step| format!("0,1,=owl,{},{}\n", f64::from(step) / 40.0, if step > 16 { "kept" } else { "rejected" }));
    let rows = String::from_iter(judged) + "2,3,=owl,0.3,\n4,5,=owl,0.9,\n6,7,fox,0.9,\n";
    sandbox.write("birds.csv", format!("start,end,label,confidence,verdict\n{rows}"));
    let labels = &sandbox.run("fit scene.wav --labels birds.csv --precision 0.9 --format json --out checked").json()[0]
        ["labels"];
    assert!(
        (0.42..0.55).contains(&labels[0]["threshold"].as_f64().unwrap()) && labels[0]["unjudged_passing"] == 1,
        "{labels}"
    );
    assert!(labels[1]["threshold"].is_null() && labels[1]["status"] == "too few verdicts");
    assert_eq!(sandbox.names_in("checked"), ["detections.csv", "plots", "thresholds.csv"]);
    assert!(sandbox.run("fit scene.wav --labels birds.csv --precision 0.9 --format csv").out.contains("\n'=owl,0.9,"));

    let applied = sandbox.run("segment scene.wav --labels birds.csv --precision 0.9 --format json");
    assert_eq!(applied.starts()[39..], [4.0]);
    assert!(applied.err.contains("1 unjudged row of 1 label"), "{}", applied.err);
    assert!(sandbox.run("segment scene.wav --precision 0.9").err.contains("give --labels"));
    assert_eq!(sandbox.run("fit scene.wav --labels birds.csv").code, 2);
}

#[test]
fn a_position_needs_a_zone_and_stays_out_of_a_manifest_which_has_the_measurements_last() {
    let sandbox = Sandbox::new();
    sandbox.write_wav("20260601_054900.wav", &scene());
    let unzoned = sandbox.run("segment 20260601_054900.wav --position 51.5,-0.13 --format csv");
    assert!(unzoned.code == 1 && unzoned.out.is_empty() && unzoned.err.contains("give --zone"), "{}", unzoned.err);
    let polar = sandbox.run("segment 20260601_054900.wav --position -80,0 --zone UTC --format csv");
    assert!(polar.code == 0 && polar.out.lines().skip(1).all(|line| line.ends_with(',')));

    let printed = sandbox.run("extract 20260601_054900.wav --position 51.5,-0.13 --zone +1 --format csv --descriptors --manifest --out clips").out;
    let lines = Vec::from_iter(printed.lines());
    assert!(lines[0].ends_with(",measured_channel,minutes_after_sunrise") && lines[1].ends_with(",60"), "{printed}");
    let manifest = std::fs::read_to_string(sandbox.path("clips/manifest.csv")).unwrap();
    let header = manifest.lines().next().unwrap();
    assert!(
        header.contains(",clip_loudness_lufs,peak_hz,")
            && header.matches("snr_db").count() == 1
            && !header.contains("sunrise")
    );
}
