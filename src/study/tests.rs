use super::*;
use crate::base::{Band, Progress, Span};
use crate::detect::{DetectorParams, curve_of};
use crate::project::Segment;
use crate::testing::{Saved, Scene};

fn spans(ends: &[(f64, f64)]) -> Vec<Span> {
    ends.iter().map(|&(start, end)| Span::new(start, end)).collect()
}

fn fitted(saved: &Saved, wanted: &[(f64, f64)], rejected: Option<&[(f64, f64)]>) -> Fit {
    let wanted = spans(wanted).into_iter().map(Segment::new).collect();
    let goal = Goal { wanted, rejected: rejected.map(spans), least_overlap: OVERLAP.default };
    fit(&saved.analysis(), &DetectorParams::default(), &[], &goal, &Progress::silent()).unwrap()
}

#[test]
fn a_comparison_pairs_one_to_one_and_best_first() {
    let wanted = spans(&[(0.0, 2.0), (1.0, 3.0), (5.0, 6.0), (8.5, 8.5), (20.0, 21.0)]);
    let found = spans(&[(1.0, 2.8), (5.0, 9.0), (12.0, 13.0), (20.2, 21.0)]);
    let Comparison { is_hit, is_right, score } = Comparison::of(&wanted, &found, 0.3);
    assert_eq!((is_hit, is_right), (vec![false, true, false, true, true], vec![true, true, false, true]));
    assert_eq!((score.precision(), score.recall(), score.f1()), (0.75, 0.6, 6.0 / 9.0));
    let [start_secs, end_secs] = Comparison::of(&wanted[..2], &found, 0.3).score.errors_secs().unwrap();
    assert!(start_secs == 0.0 && (end_secs - 0.2).abs() < 1e-9);
    assert_eq!(Comparison::of(&[], &[], 0.3).score.f1(), 1.0);
    assert_eq!(Comparison::of(&wanted, &[], 0.3).score.f1(), 0.0);
}

#[test]
fn counts_fall_along_both_sliders() {
    let saved = Scene::bed(8000, 30.0).burst(5.0, 6.0).burst(8.0, 9.0).noise(20.0, 21.0, |_| 0.02).saved();
    let analysis = saved.analysis();
    let params = DetectorParams::default();
    let progress = Progress::silent();
    let (curve, _) = curve_of(&analysis, &params.curve_params(&[]), &progress).unwrap();
    let counts = |slider, from: f64| {
        let points = sweep_segment_counts(slider, &analysis, &curve, &params, &progress).unwrap();
        let mut counts: Vec<f64> = points.iter().filter(|point| point[0] >= from).map(|point| point[1]).collect();
        counts.dedup();
        counts
    };
    assert_eq!(counts(Slider::Kernel, 0.1), [3.0, 2.0, 1.0]);
    assert!(
        counts(Slider::Threshold, 5.0).starts_with(&[3.0, 2.0]) && counts(Slider::Threshold, 5.0).ends_with(&[0.0])
    );
}

#[test]
fn a_fit_finds_the_band_and_kernel_that_a_reference_needs() {
    // The wanted whistles come in pairs, and low hoots that are louder lie between.
    let mut scene = Scene::bed(16_000, 60.0);
    let mut wanted = Vec::new();
    for secs in [4.0, 18.0, 32.0, 46.0] {
        scene = scene.tone(secs, secs + 0.5, 5000.0, 0.03).tone(secs + 0.9, secs + 1.4, 5000.0, 0.03).tone(
            secs + 6.0,
            secs + 7.0,
            400.0,
            0.3,
        );
        wanted.extend([(secs, secs + 0.5), (secs + 0.9, secs + 1.4)]);
    }
    let Fit { params, before, after, .. } = fitted(&scene.saved(), &wanted, None);
    assert!(before.score.f1() <= 0.5 && after.score.f1() == 1.0, "{before:?} {after:?}");
    assert!(params.kernel_secs < 0.4 && (1000.0..5000.0).contains(&params.band.low_hz), "{params:?}");
}

#[test]
fn a_fit_to_verdicts_drops_the_rejected_and_ignores_the_unjudged() {
    let saved =
        Scene::bed(8000, 40.0).noise(5.0, 6.0, |_| 0.5).noise(15.0, 16.0, |_| 0.025).noise(25.0, 26.0, |_| 0.5).saved();
    let Fit { params, before, after, .. } = fitted(&saved, &[(5.0, 6.0)], Some(&[(15.0, 16.0)]));
    assert_eq!((before.score.false_alarms(), after.score.false_alarms(), after.score.hits), (1, 0, 1));
    assert!(params.threshold > 5.0 && params.band == Band::WHOLE, "{params:?}");
    let (curve, _) =
        curve_of(&saved.analysis(), &DetectorParams::default().curve_params(&[]), &Progress::silent()).unwrap();
    let kept = DetectorParams::default().cut().apply(&curve)[0].span;
    assert_eq!(
        fitted(&saved, &[(kept.start_secs, kept.end_secs)], Some(&[])).params,
        DetectorParams::default(),
        "what is right is left alone"
    );
}

#[test]
fn a_fit_gains_nothing_by_joining_a_rejected_sound_to_another() {
    let saved = Scene::bed(8000, 40.0).burst(10.0, 14.0).burst(16.0, 17.0).burst(19.0, 20.0).saved();
    let Fit { params, after, .. } = fitted(&saved, &[(10.0, 14.04)], Some(&[(16.0, 17.04), (19.0, 20.04)]));
    assert!(params.kernel_secs < 2.0 && after.score.false_alarms() == after.count - after.score.hits, "{params:?}");
}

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
        (repeated(96_000, 3.0, [0.4, 0.2], |scene, secs| scene.burst(secs, secs + 0.005)), "soundscape"),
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
        (repeated(16_000, 30.0, [2.0, 1.2], |scene, secs| scene.tone(secs, secs + 0.3, 2500.0, 0.05)), "calls"),
        (repeated(16_000, 60.0, [12.0, 3.0], |scene, secs| scene.burst(secs, secs + 3.0)), "soundscape"),
        // A rattle is one sound, however clear its pulses are.
        (
            repeated(16_000, 12.0, [0.05, 0.0], |scene, secs| {
                if secs % 6.0 < 3.0 { scene.tone(secs, secs + 0.04, 3000.0, 0.2) } else { scene }
            }),
            "soundscape",
        ),
        // The band is widened for an owl among the songbirds.
        (
            repeated(16_000, 30.0, [1.0, 0.0], |scene, secs| {
                let hz = if secs % 4.0 == 0.0 { 180.0 } else { 2500.0 };
                scene.tone(secs, secs + 0.5, hz, 0.05)
            }),
            "calls over 80 Hz",
        ),
        (Scene::silence(8000, 0.01), "soundscape"),
    ] {
        let choice = choose_preset(&scene.saved().analysis(), &[], &Progress::silent()).unwrap();
        assert_eq!(choice.description(), expected, "{} samples", scene.samples.len());
    }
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
    let curve = |scene: Scene| {
        curve_of(&scene.saved().analysis(), &DetectorParams::default().curve_params(&[]), &Progress::silent())
            .unwrap()
            .0
    };
    let faint = curve(Scene::bed(8000, 60.0).noise(30.0, 30.5, |_| 0.006));
    let params = DetectorParams::default();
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
