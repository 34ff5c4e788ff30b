//! The choice of a preset, and the advice when nothing is found.

use super::curve_from;
use crate::base::{Progress, Span};
use crate::detect::{DetectorParams, choose_preset, threshold_for_strongest, why_nothing_found};
use crate::testing::{Saved, Scene};

#[test]
fn each_kind_of_sound_gets_its_preset() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut repeated = |rate_hz, secs, [every_secs, jitter_secs]: [f64; 2], add: fn(Scene, f64) -> Scene| {
        let starts =
            (1..(secs / every_secs) as u32).map(|index| f64::from(index) * every_secs + jitter_secs * random.f64());
        starts.fold(Scene::bed(rate_hz, secs), add)
    };
    for (scene, expected) in [
        (Scene::bed(250_000, 0.5), "bats"),
        (repeated(96_000, 3.0, [0.1, 0.02], |scene, secs| scene.tone(secs, secs + 0.005, 40_000.0, 0.2)), "bats"),
        // Clicks reach as high as a bat, but lower too.
        (repeated(96_000, 3.0, [0.4, 0.2], |scene, secs| scene.burst(secs, secs + 0.005)), "calls"),
        (
            repeated(16_000, 10.0, [0.12, 0.02], |scene, secs| {
                if secs % 3.0 < 1.6 { scene.tone(secs, secs + 0.07, 3000.0, 0.2) } else { scene }
            }),
            "syllables",
        ),
        (
            repeated(16_000, 20.0, [0.5, 0.0], |scene, secs| {
                scene.noise(secs, secs + 0.3, |secs| 0.5 * (-10.0 * secs).exp())
            }),
            "calls",
        ),
        // Barks are not high. They are cut one by one only where their bout would be the whole recording.
        (repeated(16_000, 60.0, [0.6, 0.0], |scene, secs| scene.tone(secs, secs + 0.3, 500.0, 0.2)), "soundscape"),
        (repeated(16_000, 20.0, [0.6, 0.0], |scene, secs| scene.tone(secs, secs + 0.3, 500.0, 0.2)), "calls"),
        (repeated(16_000, 30.0, [2.0, 1.2], |scene, secs| scene.tone(secs, secs + 0.3, 2500.0, 0.05)), "calls"),
        (repeated(16_000, 60.0, [12.0, 3.0], |scene, secs| scene.burst(secs, secs + 3.0)), "soundscape"),
        // A rattle is one sound, however clear its pulses are.
        (
            repeated(16_000, 12.0, [0.05, 0.0], |scene, secs| {
                if secs % 6.0 < 3.0 { scene.tone(secs, secs + 0.04, 3000.0, 0.2) } else { scene }
            }),
            "calls",
        ),
        // The band is widened for an owl among the songbirds.
        (
            repeated(16_000, 30.0, [1.0, 0.0], |scene, secs| {
                let hz = if secs % 4.0 == 0.0 { 180.0 } else { 2500.0 };
                scene.tone(secs, secs + 0.5, hz, 0.05)
            }),
            "calls over 80 Hz",
        ),
        (Scene::silence(8000, 0.01), "calls"),
    ] {
        let choice = choose_preset(&scene.saved().analysis(), &[], &Progress::silent()).unwrap();
        assert_eq!(choice.description(), expected, "{} samples", scene.samples.len());
    }
}

fn chirps(rate_hz: u32, secs: u32) -> Scene {
    (1..secs)
        .fold(Scene::bed(rate_hz, secs.into()), |scene, at| scene.tone(at.into(), f64::from(at) + 0.3, 2500.0, 0.05))
}

fn chosen_for(saved: &Saved) -> String {
    choose_preset(&saved.analysis(), &[], &Progress::silent()).unwrap().description()
}

#[test]
fn neither_the_rate_nor_the_gain_nor_a_late_microphone_changes_the_choice() {
    for scene in [
        chirps(96_000, 20),
        chirps(8000, 20).scaled(0.0, 20.0, |_| 0.001),
        chirps(16_000, 20).scaled(10.0, 20.0, |_| 0.25),
        chirps(16_000, 30).scaled(0.0, 10.5, |_| 0.003),
    ] {
        assert_eq!(chosen_for(&scene.saved()), "calls");
    }
}

#[test]
fn a_folder_of_birds_and_bells_is_not_cut_as_calls() {
    let birds = chirps(8000, 100);
    let bells = (0..20)
        .map(|index| 1.0 + 5.0 * f64::from(index))
        .fold(Scene::bed(8000, 100.0), |scene, secs| scene.tone(secs, secs + 2.0, 440.0, 0.2));
    let folder = |last| Saved::split(&[("a.wav", &birds), ("b.wav", &birds), ("c.wav", &birds), ("d.wav", last)]);
    assert_eq!([chosen_for(&folder(&birds)), chosen_for(&folder(&bells))], ["calls", "soundscape"]);
}

#[test]
fn auto_does_not_listen_to_what_is_left_out() {
    let calls = (1..15)
        .fold(Scene::bed(16_000, 30.0), |scene, at| scene.tone(f64::from(at), f64::from(at) + 0.3, 2500.0, 0.05));
    let saved = calls.saved();
    let chosen = |left_out| choose_preset(&saved.analysis(), left_out, &Progress::silent()).unwrap().description();
    assert_eq!([chosen(&[]), chosen(&[Span::new(0.0, 16.0)])], ["calls", "soundscape"]);
}

#[test]
fn where_nothing_is_found_the_reason_is_given_and_a_threshold_that_finds_the_strongest() {
    let params = DetectorParams::default();
    let curve = |scene: Scene| curve_from(&scene.saved().analysis(), &params.curve_params(&[]));
    let faint = curve(Scene::bed(8000, 60.0).noise(30.0, 30.5, |_| 0.006));
    assert!(params.cut().apply(&faint).is_empty());
    assert!(why_nothing_found(&faint, &params).ends_with("and the threshold is 5 ×"));
    let threshold = threshold_for_strongest(&faint, &params).unwrap();
    let found = DetectorParams { threshold, ..params.clone() }.cut().apply(&faint);
    assert!((5..12).contains(&found.len()) && found.iter().any(|found| found.span.contains(30.25)), "{found:?}");

    let silent = curve(Scene::silence(8000, 5.0));
    assert_eq!(why_nothing_found(&silent, &params), "nothing changes in this recording");
    assert_eq!(threshold_for_strongest(&silent, &params), None);
    let brief = curve(Scene::bed(8000, 20.0).burst(5.0, 5.5));
    assert!(
        why_nothing_found(&brief, &DetectorParams { shortest_secs: 2.0, ..params })
            .contains("shorter than the shortest")
    );
}
