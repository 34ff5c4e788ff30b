//! Scenes that are crowded, very short, very long, faded, or over a chorus.

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

/// A call of a third of a second that starts sharply and dies away, `db` over the bed at its start.
fn bark(scene: Scene, start_secs: f64, db: f64) -> Scene {
    scene.noise(start_secs, start_secs + 0.3, |secs| 0.01 * gain(db - 40.0 * secs))
}

/// Barks from `first_secs` to `end_secs`, and when each starts.
fn barks(scene: Scene, [first_secs, every_secs, end_secs]: [f64; 3], db: f64) -> (Scene, Vec<f64>) {
    let starts = (0..).map(|index| first_secs + f64::from(index) * every_secs);
    let starts: Vec<f64> = starts.take_while(|secs| secs + 0.3 < end_secs).collect();
    (starts.iter().fold(scene, |scene, &secs| bark(scene, secs, db)), starts)
}

fn is_marked(found: &[Span], secs: f64) -> bool {
    found.iter().any(|span| span.contains(secs))
}

/// A cricket that chirps three times a second throughout, 26 dB over the bed in its own band.
fn chorus(secs: f64) -> Scene {
    let starts = (0..(3.0 * secs) as u32).map(|index| f64::from(index) / 3.0);
    starts.fold(Scene::bed(16_000, secs), |scene, start| scene.tone(start, start + 0.12, 4500.0, 0.12))
}

#[test]
fn calls_that_never_stop_are_each_marked() {
    let (scene, starts) = barks(Scene::bed(16_000, 20.0), [0.2, 0.6, 20.0], 28.0);
    let expected: Vec<_> = starts.iter().map(|&secs| (secs, secs + 0.3)).collect();
    let params = DetectorParams { kernel_secs: 0.1, ..DetectorParams::default() };
    let curve = curve(&scene.saved(), &params, &[]);
    assert_near(&spans(&params, &curve), &expected, [0.06, 0.16]);
    let [low_hz, high_hz] = curve.range_hz(Span::new(starts[9], starts[9] + 0.3));
    assert!(low_hz < 300.0 && high_hz > 7000.0, "{low_hz} {high_hz}");
}

#[test]
fn a_run_is_split_at_its_clearest_pauses_unless_longer_segments_are_asked_for() {
    let bouts = [[2.0, 9.6], [10.2, 18.3], [18.9, 29.0], [29.6, 38.0]];
    let add = |scene, [start, end]: [f64; 2]| barks(scene, [start, 0.45, end], 28.0).0;
    let saved = bouts.into_iter().fold(Scene::bed(16_000, 45.0), add).saved();
    assert_near(&found(&saved), &bouts.map(<(f64, f64)>::from), [0.06, 0.5]);
    for params in [
        DetectorParams { longest_secs: Some(60.0), ..DetectorParams::default() },
        DetectorParams { kernel_secs: 5.0, ..DetectorParams::default() },
    ] {
        assert_near(&found_with(&saved, &params), &[(2.0, 38.0)], [0.06, 0.5]);
    }
}

#[test]
fn a_run_that_fills_a_short_recording_is_not_given_back_whole() {
    let (scene, starts) = barks(Scene::bed(16_000, 11.0), [0.2, 0.6, 11.0], 28.0);
    let found = found(&scene.saved());
    assert!(found.len() == 2 && starts.iter().all(|secs| is_marked(&found, secs + 0.1)), "{found:?}");
}

#[test]
fn an_engine_of_a_minute_stays_whole_though_it_throbs() {
    let throb = |secs: f64| 0.15 * gain(3.0 * (secs * 4.0).sin());
    assert_near(&found(&Scene::bed(8000, 200.0).noise(70.0, 135.0, throb).saved()), &[(70.0, 135.0)], [0.1, 0.3]);
    assert_near(&found(&Scene::bed(8000, 72.0).noise(6.0, 66.0, throb).saved()), &[(6.0, 66.0)], [0.1, 0.3]);
}

#[test]
fn a_sound_that_nearly_fills_three_seconds_is_found() {
    let saved = Scene::bed(16_000, 3.0).noise(0.3, 2.5, |_| 0.2).saved();
    assert_near(&found(&saved), &[(0.3, 2.5)], [0.06, 0.12]);
    assert_eq!(found(&Scene::bed(16_000, 3.0).saved()), []);
}

#[test]
fn fades_are_no_events_and_do_not_make_the_bed_one() {
    for (secs, fade_secs) in [(12.0, 1.2), (20.0, 2.0), (60.0, 5.0)] {
        let fade = |at: f64| (at.min(secs - at) / fade_secs).min(1.0).powi(2);
        let bed = Scene::bed(16_000, secs);
        assert_eq!(found(&bed.clone().scaled(0.0, secs, fade).saved()), [], "{secs} s");
        assert_near(&found(&bed.burst(6.0, 7.0).scaled(0.0, secs, fade).saved()), &[(6.0, 7.0)], [0.06, 0.15]);
    }
}

#[test]
fn hushes_that_recur_do_not_make_the_bed_an_event() {
    let hushes = [(3.0, 6.0), (19.0, 22.5), (35.0, 38.0), (51.0, 54.0)];
    let scene = hushes.iter().fold(Scene::bed(8000, 60.0), |scene, &(start, end)| scene.scaled(start, end, |_| 0.05));
    assert_near(&found(&scene.saved()), &hushes, [0.1, 0.1]);
}

#[test]
fn a_rare_sound_over_a_chorus_is_cut_on_its_own_and_is_the_strongest() {
    let rare = [(14.0, 15.5), (41.2, 42.0)];
    let saved = rare.iter().fold(chorus(60.0), |scene, &(start, end)| scene.noise(start, end, |_| 0.08)).saved();
    let all = found(&saved);
    assert!((0..180).all(|chirp| is_marked(&all, f64::from(chirp) / 3.0 + 0.06)), "{all:?}");
    assert!(all.iter().all(|span| span.length_secs() <= 12.0), "{all:?}");
    assert_near(
        &found_with(&saved, &DetectorParams { top: NonZeroUsize::new(2), ..DetectorParams::default() }),
        &rare,
        [0.1, 0.2],
    );
}

#[test]
fn a_rare_sound_over_a_chorus_keeps_its_slow_start_and_end() {
    let swell = |secs: f64| 0.2 * gain(-6.0 * (secs - 10.0).abs());
    let saved = chorus(60.0).noise(20.0, 40.0, swell).saved();
    let strongest = found_with(&saved, &DetectorParams { top: NonZeroUsize::new(1), ..DetectorParams::default() });
    // It is 2 dB over the bed at these times.
    assert_near(&strongest, &[(26.0, 34.0)], [0.4, 0.4]);
}

#[test]
fn a_thunderclap_does_not_hide_a_dog() {
    let (scene, starts) = barks(Scene::bed(8000, 40.0), [0.2, 0.6, 40.0], 30.0);
    let found = found(&scene.noise(20.0, 21.0, |_| 30.0).saved());
    let mut clear_of_thunder = starts.iter().filter(|secs| !(19.0..24.0).contains(*secs));
    assert!(clear_of_thunder.all(|secs| is_marked(&found, secs + 0.05)), "{found:?}");
}

#[test]
fn lowering_the_threshold_marks_more_of_a_crowd_step_by_step() {
    let mut random = fastrand::Rng::with_seed(4);
    let starts: Vec<f64> = (0..80).map(|index| 0.3 + 0.7 * f64::from(index)).collect();
    let scene =
        starts.iter().fold(Scene::bed(8000, 57.0), |scene, &secs| bark(scene, secs, 12.0 + 18.0 * random.f64()));
    let curve = curve(&scene.saved(), &DetectorParams::default(), &[]);
    let count_at = |step: i32| {
        let found: Vec<Span> =
            cut(20.0 * 0.9f64.powi(step), 0.1).apply(&curve).iter().map(|found| found.span).collect();
        starts.iter().filter(|&secs| is_marked(&found, secs + 0.05)).count()
    };
    let counts: Vec<usize> = (0..26).map(count_at).collect();
    assert!(counts[0] == 0 && counts[25] == starts.len(), "{counts:?}");
    let largest_step = starts.len() / 3;
    assert!(counts.array_windows().all(|&[fewer, more]| (fewer..=fewer + largest_step).contains(&more)), "{counts:?}");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn repeating_a_plain_sound_more_often_never_leaves_it_unmarked(
        db in 24.0..50.0,
        hz in prop::option::of(400.0..3000.0),
        length_secs in 0.08..0.8,
        secs in 8.0..40.0,
    ) {
        for pause_secs in [6.0, 2.0, 1.0, 0.5, 0.25] {
            let starts = (0..).map(|index| 0.5 + f64::from(index) * (length_secs + pause_secs));
            let starts: Vec<f64> = starts.take_while(|start| start + length_secs < secs).collect();
            let add = |scene: Scene, &start: &f64| match hz {
                Some(hz) => scene.tone(start, start + length_secs, hz, 0.01 * gain(db)),
                None => scene.noise(start, start + length_secs, |_| 0.01 * gain(db)),
            };
            let found = found(&starts.iter().fold(Scene::bed(8000, secs), add).saved());
            let missed: Vec<_> = starts.iter().filter(|&start| !is_marked(&found, start + length_secs / 2.0)).collect();
            prop_assert!(missed.is_empty(), "with pauses of {pause_secs} s, {missed:?} are not in {found:?}");
        }
    }
}
