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
fn a_microphone_that_wakes_late_is_no_event() {
    assert_only_calls_are_found(|scene| scene.scaled(0.0, 4.0, |_| gain(-50.0)));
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
