//! The onset detector, through the `beats` preset.

use super::*;

fn onsets(scene: Scene) -> Vec<f64> {
    let found = found_with(&scene.saved(), &Preset::built_in("beats").unwrap().params);
    found.iter().map(|span| span.start_secs).collect()
}

#[test]
fn quick_soft_hits_are_found_between_loud_ones_at_any_gain() {
    let hits: Vec<f64> = (1..60).map(|index| 0.125 * f64::from(index)).collect();
    for db in [0.0, -60.0] {
        let strike = |scene: Scene, (index, &secs): (usize, &f64)| {
            let rms = if index.is_multiple_of(4) { 1.0 } else { 0.1 };
            scene.noise(secs, secs + 0.5, |secs| rms * gain(-250.0 * secs))
        };
        let found =
            onsets(hits.iter().enumerate().fold(Scene::bed(22_050, 8.0), strike).scaled(0.0, 8.0, |_| gain(db)));
        assert!(found.len() == hits.len() && found.iter().zip(&hits).all(|(a, b)| (a - b).abs() <= 0.02), "{found:?}");
    }
}

#[test]
fn steady_noise_a_held_tone_and_silence_have_no_onsets() {
    for scene in
        [Scene::bed(44_100, 20.0), Scene::silence(8000, 5.0).tone(0.0, 5.0, 440.0, 0.5), Scene::silence(8000, 1.0)]
    {
        assert_eq!(onsets(scene), [0.0; 0]);
    }
}

#[test]
fn in_a_narrow_band_hits_are_onsets_and_noise_is_not() {
    let scene = Scene::bed(16_000, 20.0).noise(5.0, 5.2, |_| 0.2).noise(12.0, 12.2, |_| 0.2);
    let band = Band { low_hz: 3500.0, high_hz: 4500.0 };
    let params = DetectorParams { band, ..Preset::built_in("beats").unwrap().params.clone() };
    assert_near(&found_with(&scene.saved(), &params), &[(5.0, 5.0), (12.0, 12.0)], [0.02, 0.03]);
}
