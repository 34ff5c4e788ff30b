use super::*;
use crate::base::Span;
use crate::testing::Scene;

const RATE_HZ: u32 = 48_000;

fn measured(scene: &Scene, span: [f64; 2], band_hz: [Option<f32>; 2], channel: Option<usize>) -> Option<Measured> {
    let selection = Selection { region: Region { span: Span::new(span[0], span[1]), band_hz }, channel };
    let saved = scene.saved();
    measure(&saved.recording, &ChannelChoice::default(), &[selection], 4, &Progress::silent()).unwrap().0.remove(0)
}

fn assert_near(value: f32, wanted: f32, tolerance: f32) {
    assert!((value - wanted).abs() <= tolerance, "{value} is not {wanted}");
}

#[test]
fn a_box_is_measured_without_what_lies_outside_it_and_against_the_noise_beside_it() {
    // The noise has a sixth of its power in the box. A louder hum lies under it, and another call follows.
    let scene = Scene::silence(RATE_HZ, 5.0)
        .noise(0.0, 5.0, |_| 0.01 * 6f64.sqrt())
        .tone(0.0, 5.0, 200.0, 0.3)
        .tone(2.0, 2.5, 3000.0, 0.1)
        .tone(2.5, 3.0, 4500.0, 0.1 * 3f64.sqrt())
        .tone(3.2, 3.6, 4000.0, 0.3);
    let found = measured(&scene, [2.0, 3.0], [Some(2000.0), Some(6000.0)], None).unwrap();
    let [peak_hz, low_hz, high_hz, duration_secs, rms_db, snr_db, _] = found.values;
    assert_eq!(peak_hz, 4500.0);
    assert_near(low_hz, 3000.0, 47.0);
    assert_near(high_hz, 4500.0, 47.0);
    // A quarter of the energy is in the first half second, so 5% has passed at 0.1 s and 95% at 0.967 s.
    assert_near(duration_secs, 0.867, 0.015);
    assert_near(rms_db, -20.0, 0.2);
    assert_near(snr_db, 20.0, 0.5);
    assert_eq!([found.contour_hz[0], found.contour_hz[3]], [3000.0, 4500.0]);
}

#[test]
fn the_fundamental_is_found_under_a_louder_harmonic_and_noise_has_none() {
    let bed = || Scene::silence(RATE_HZ, 2.0).noise(0.0, 2.0, |_| 0.003);
    for hz in [110.0, 440.0, 2900.0, 7000.0] {
        let scene = bed().tone(0.5, 1.5, hz, 0.05).tone(0.5, 1.5, 2.0 * hz, 0.1).tone(0.5, 1.5, 3.0 * hz, 0.05);
        let [peak_hz, .., fundamental_hz] = measured(&scene, [0.5, 1.5], [None; 2], None).unwrap().values;
        assert_near(peak_hz, 2.0 * hz as f32, 24.0);
        assert_near(fundamental_hz, hz as f32, 0.005 * hz as f32);
    }
    let [.., snr_db, fundamental_hz] = measured(&bed(), [0.5, 1.5], [Some(500.0), Some(8000.0)], None).unwrap().values;
    assert!(fundamental_hz.is_nan() && (snr_db.is_nan() || snr_db < -10.0));
}

#[test]
fn a_row_is_measured_on_its_own_channel_or_else_on_the_loudest() {
    let channel = |hz, amplitude| Scene::silence(RATE_HZ, 1.0).tone(0.0, 1.0, hz, amplitude);
    let scene = Scene::of_channels(&[channel(1500.0, 0.1), channel(3000.0, 0.2)]);
    let peak = |channel| measured(&scene, [0.0, 1.0], [None; 2], channel).map(|found| (found.channel, found.values[0]));
    assert_eq!([None, Some(0), Some(7)].map(peak), [(1, 3000.0), (0, 1500.0), (1, 3000.0)].map(Some));
    assert!(measured(&scene, [0.0, 1.0], [None; 2], None).unwrap().values[5].is_nan(), "there is no background");
}

#[test]
fn a_selection_with_nothing_in_it_has_no_measurements() {
    let scene = Scene::silence(RATE_HZ, 2.0).tone(0.0, 0.5, 1000.0, 0.1);
    assert_eq!(measured(&scene, [1.0, 2.0], [None; 2], None), None);
    assert_eq!(measured(&scene, [3.0, 4.0], [None; 2], None), None);
    assert_eq!(measured(&scene, [0.2, 0.2], [None; 2], None), None);
    assert_eq!(measured(&scene, [0.0, 0.5], [Some(30_000.0), Some(50_000.0)], None), None);
    assert!(measured(&scene, [0.0, 0.001], [Some(990.0), Some(1000.0)], None).is_some());
}
