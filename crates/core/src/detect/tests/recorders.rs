//! What recorders and the weather add to a recording is no event, and hides none.

use super::*;

const CALLS: [(f64, f64); 4] = [(6.0, 6.5), (21.0, 21.5), (38.0, 38.5), (52.0, 52.5)];

fn with_calls(scene: Scene, amplitude: f64) -> Scene {
    CALLS.iter().fold(scene, |scene, &(start, end)| scene.tone(start, end, 2200.0, amplitude))
}

#[track_caller]
fn assert_only_calls_are_found(fault: impl Fn(Scene) -> Scene) {
    let bed = Scene::bed(16_000, 60.0);
    assert_eq!(found(&fault(bed.clone()).saved()), []);
    assert_near(&found(&fault(with_calls(bed, 0.05)).saved()), &CALLS, [0.08, 0.15]);
}

#[test]
fn a_lasting_step_in_the_gain_is_a_new_background() {
    for db in [-24.0, -12.0, 12.0, 24.0] {
        assert_only_calls_are_found(|scene| scene.scaled(30.0, 60.0, |_| gain(db)));
    }
}

#[test]
fn sounds_on_both_sides_of_a_step_in_the_gain_keep_their_edges_and_strengths() {
    let calls = [(4.0, 4.4), (11.0, 11.4), (13.5, 13.9), (16.0, 16.4), (21.0, 21.4)];
    let scene =
        calls.iter().fold(Scene::bed(16_000, 25.0), |scene, &(start, end)| scene.tone(start, end, 2200.0, 0.01));
    let params = DetectorParams::default();
    let detections =
        |db: f64| params.cut().apply(&curve(&scene.clone().scaled(12.5, 25.0, |_| gain(db)).saved(), &params, &[]));
    let even = detections(0.0);
    for db in [-18.0, -6.0, 18.0] {
        let stepped = detections(db);
        assert_near(&Vec::from_iter(stepped.iter().map(|found| found.span)), &calls, [0.08, 0.15]);
        let is_as_strong = |(a, b): (&Detection, &Detection)| (a.strength / b.strength - 1.0).abs() < 0.1;
        assert!(even.iter().zip(&stepped).all(is_as_strong), "at {db} dB: {even:?} and {stepped:?}");
    }
}

#[test]
fn a_sound_with_the_colour_of_the_bed_is_no_step_in_the_gain() {
    let bed = Scene::bed(16_000, 70.0);
    assert_near(&found(&bed.clone().burst(15.0, 55.0).saved()), &[(15.0, 55.0)], [0.1, 0.3]);
    let dying_away = bed.noise(15.0, 55.0, |secs| 0.1 * gain(-3.0 * (secs - 20.0).max(0.0)));
    assert_near(&found(&dying_away.saved()), &[(15.0, 41.5)], [0.1, 2.5]);
}

#[test]
fn a_microphone_that_wakes_late_is_no_event() {
    assert_only_calls_are_found(|scene| scene.scaled(0.0, 4.0, |_| gain(-50.0)));
}

#[test]
fn a_call_just_after_a_microphone_wakes_keeps_its_frequency_range() {
    let scene = Scene::bed(16_000, 40.0).tone(11.0, 11.5, 2200.0, 0.05).scaled(0.0, 10.0, |secs| gain(secs - 100.0));
    let [low_hz, high_hz] = curve(&scene.saved(), &DetectorParams::default(), &[]).range_hz(Span::new(11.0, 11.5));
    assert!(low_hz > 1500.0 && high_hz < 3000.0, "{low_hz} to {high_hz} Hz");
}

#[test]
fn a_converter_that_settles_at_the_start_is_no_event() {
    assert_only_calls_are_found(|mut scene| {
        for (frame, sample) in scene.samples.iter_mut().enumerate() {
            *sample += 0.3 * (-(frame as f64) / 2400.0).exp();
        }
        scene
    });
}

#[test]
fn wind_on_the_microphone_is_no_event() {
    let gusts = |secs: f64| (secs * 0.9).sin().max(0.0).powi(2) * (1.2 + (secs * 0.37).sin());
    let mut wind = Scene::silence(16_000, 60.0).noise(0.0, 60.0, |secs| 0.8 * gusts(secs)).samples;
    // Three poles at 50 Hz.
    for _ in 0..3 {
        let mut level = 0.0;
        for sample in &mut wind {
            level += 0.02 * (*sample - level);
            *sample = level;
        }
    }
    assert_only_calls_are_found(|mut scene| {
        scene.samples.iter_mut().zip(&wind).for_each(|(sample, wind)| *sample += wind);
        scene
    });
}

#[test]
fn clipping_loses_no_call() {
    let mut scene = with_calls(Scene::bed(16_000, 60.0), 0.05).tone(13.0, 14.0, 900.0, 8.0);
    scene.samples.iter_mut().for_each(|sample| *sample = sample.clamp(-0.05, 0.05));
    assert_near(&found(&scene.saved()), &[CALLS[0], (13.0, 14.0), CALLS[1], CALLS[2], CALLS[3]], [0.08, 0.15]);
}

#[test]
fn a_rattle_that_fills_most_of_a_short_recording_is_found() {
    let pulses = (0..120).map(|index| 2.3 + 0.075 * f64::from(index));
    let scene = pulses.fold(Scene::bed(16_000, 12.5), |scene, secs| scene.noise(secs, secs + 0.05, |_| 1.0));
    let found = found(&scene.saved());
    assert!(found.iter().map(|span| span.length_secs()).sum::<f64>() > 8.5, "{found:?}");
}

#[test]
fn a_leak_into_an_empty_band_does_not_give_the_frequency_range() {
    let rumble = Scene::silence(44_100, 20.0).tone(0.0, 20.0, 100.0, 0.5);
    let saved = rumble.tone(10.0, 11.0, 20_000.0, 0.5 * gain(-73.0)).saved();
    let [low_hz, _] = curve(&saved, &DetectorParams::default(), &[]).range_hz(Span::new(10.0, 11.0));
    assert!(low_hz < 100.0, "{low_hz}");
}
