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
