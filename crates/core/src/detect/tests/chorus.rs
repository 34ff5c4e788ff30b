//! Boxes, where sounds overlap.

use super::*;
use crate::base::Region;

fn chorus() -> DetectorParams {
    Preset::built_in("chorus").unwrap().params.clone()
}

fn boxes(saved: &Saved, params: &DetectorParams) -> Vec<Detection> {
    params.cut().apply(&curve(saved, params, &[]))
}

fn f1(found: &[Detection], songs: &[(Region, &str)]) -> f64 {
    let is_found =
        |(song, _): &&(Region, &str)| found.iter().any(|found| found.region().intersection_over_union(song) > 0.4);
    2.0 * songs.iter().filter(is_found).count() as f64 / (songs.len() + found.len()) as f64
}

#[test]
fn each_song_of_a_chorus_gets_one_box_with_all_its_notes_and_harmonics() {
    for (rate_hz, seed) in [(16_000, 1), (48_000, 2)] {
        let (scene, songs) = Scene::chorus(rate_hz, 90.0, seed);
        let found = boxes(&scene.saved(), &chorus());
        assert!(f1(&found, &songs) > 0.9, "{} at {rate_hz} Hz", f1(&found, &songs));
        assert!(found.windows(2).filter(|pair| pair[0].span.overlaps(pair[1].span)).count() > 10);
    }
}

#[test]
fn the_sliders_choose_and_join_boxes_and_none_hides_another() {
    let saved = Scene::chorus(16_000, 60.0, 3).0.saved();
    let curve = curve(&saved, &chorus(), &[]);
    let cut = |threshold, kernel_secs| Cut { threshold, kernel_secs, ..chorus().cut() }.apply(&curve);
    let usual = cut(10.0, 0.3);
    assert!(cut(10.0, 8.0).len() < usual.len() / 3 && cut(60.0, 0.3).is_empty());
    let mut strengths = Vec::from_iter(usual.iter().map(|found| found.strength));
    let median = crate::dsp::statistics::quantile(&mut strengths, 0.5);
    assert_eq!(cut(median.into(), 0.3), Vec::from_iter(usual.iter().copied().filter(|found| found.strength > median)));
    for (a, b) in usual.iter().flat_map(|a| usual.iter().map(move |b| (a, b))).filter(|(a, b)| a != b) {
        assert!(!hides(&a.region(), Some(a.strength), &b.region(), b.strength));
    }
    let limited = Cut { shortest_secs: 0.3, longest_secs: Some(0.7), ..chorus().cut() }.apply(&curve);
    assert!(!limited.is_empty() && limited.iter().all(|found| (0.299..0.701).contains(&found.span.length_secs())));
}

#[test]
fn the_kernel_joins_notes_of_one_band_but_not_over_a_break_or_a_time_left_out() {
    let notes =
        Scene::bed(16_000, 10.0).tone(1.0, 1.5, 3000.0, 0.1).tone(4.0, 4.5, 3000.0, 0.1).tone(8.0, 8.5, 3000.0, 0.1);
    let saved = Saved::joined(&[("dawn.wav", &notes), ("dusk.wav", &notes)]);
    let params = DetectorParams { kernel_secs: 5.0, ..chorus() };
    assert_eq!(boxes(&saved, &chorus()).len(), 6);
    assert_near(&found_with(&saved, &params), &[(1.0, 8.5), (11.0, 18.5)], [0.06; 2]);
    let left_out = found_outside(&[Span::new(3.0, 5.0)], &saved, &params);
    assert_near(&left_out, &[(1.0, 1.5), (8.0, 8.5), (11.0, 18.5)], [0.2; 2]);
}

#[test]
fn a_long_sound_is_one_whole_box_wherever_it_lies() {
    for start_secs in [43.0, 50.0, 58.0] {
        let scene = Scene::bed(16_000, 120.0).tone(start_secs, start_secs + 20.0, 2000.0, 0.1);
        assert_near(&found_with(&scene.saved(), &chorus()), &[(start_secs, start_secs + 20.0)], [0.1; 2]);
    }
}

#[test]
fn steady_noise_has_no_box_even_beside_digital_silence() {
    let padded = Scene::silence(16_000, 70.0).noise(30.0, 70.0, |_| 0.01);
    assert_eq!(boxes(&padded.saved(), &chorus()), []);
    let gated = Scene::silence(16_000, 30.0).burst(10.0, 11.0);
    assert_near(&found_with(&gated.saved(), &chorus()), &[(10.0, 11.0)], [0.25; 2]);
}

#[test]
fn boxes_are_the_same_from_the_cache_and_however_the_recording_was_divided() {
    let saved = Scene::chorus(16_000, 420.0, 4).0.saved();
    let params = chorus();
    let cached = cached_analysis(&saved, params.settings(ChannelChoice::default()));
    cancel_curve_after(2, &cached, &params.curve_params(&[]));
    let whole = boxes(&saved, &params);
    for _ in 0..2 {
        assert_eq!(params.cut().apply(&curve_from(&cached, &params.curve_params(&[]))), whole);
    }
}
