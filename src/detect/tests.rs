use std::num::NonZeroUsize;

use proptest::prelude::*;

use super::*;
use crate::analysis::{Analysis, Cache, Settings};
use crate::audio::ChannelChoice;
use crate::base::{Progress, Span};
use crate::testing::{Saved, Scene, seeded};

fn curve(analysis: &Analysis, detector: &'static Detector) -> Curve {
    curve_of(analysis, detector, &Progress::unheard()).unwrap().0
}

fn spans_of(analysis: &Analysis, detector: &'static Detector, cut: Cut) -> Vec<Span> {
    let recording = &analysis.recording;
    cut.apply(&curve(analysis, detector), recording.breaks_secs(), recording.duration_secs())
        .iter()
        .map(|found| found.span)
        .collect()
}

fn default_cut() -> Cut {
    Cut { threshold: Detector::default().threshold.default, kernel_secs: KERNEL.default, top: None }
}

fn found(saved: &Saved) -> Vec<Span> {
    spans_of(&saved.analysis(), Detector::default(), default_cut())
}

#[track_caller]
fn assert_near(found: &[Span], expected: &[(f64, f64)], [start_within_secs, end_within_secs]: [f64; 2]) {
    let is_near = |(found, (start, end)): (&Span, &(f64, f64))| {
        (found.start_secs - start).abs() <= start_within_secs && (found.end_secs - end).abs() <= end_within_secs
    };
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "found {found:?}, expected {expected:?}"
    );
}

fn gain(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

#[test]
fn bursts_are_found_on_time_at_any_rate_and_gain() {
    for (rate_hz, db) in [(8000, 0.0), (44_100, -90.0), (48_000, 40.0), (192_000, 0.0)] {
        let scene =
            Scene::bed(rate_hz, 8.0).burst(1.0, 1.3).burst(4.13, 5.0).burst(7.52, 8.0).scaled(0.0, 8.0, |_| gain(db));
        assert_near(&found(&scene.saved()), &[(1.0, 1.3), (4.13, 5.0), (7.52, 8.0)], [0.021, 0.12]);
    }
}

#[test]
fn a_loud_event_does_not_hide_a_faint_whistle() {
    let scene = Scene::bed(16_000, 40.0).noise(10.0, 11.0, |_| 1.0).tone(14.0, 15.0, 1500.0, 0.01);
    assert_near(&found(&scene.saved()), &[(10.0, 11.0), (14.0, 15.0)], [0.1, 0.15]);
}

#[test]
fn decays_and_swells_are_marked_whole() {
    // The decay meets the bed after 8 s and is lost in it after 10. The swell is over the bed from 41 s to 47 s.
    let swell = |secs: f64| 0.068 * (std::f64::consts::PI * secs / 8.0).sin().powi(2);
    let scene = Scene::bed(16_000, 60.0).noise(10.0, 30.0, |secs| gain(-5.0 * secs)).noise(40.0, 48.0, swell);
    assert_near(&found(&scene.saved()), &[(10.0, 19.0), (40.8, 47.2)], [0.3, 1.0]);
}

#[test]
fn a_hush_is_an_event_but_a_fade_at_either_end_is_not() {
    let scene =
        Scene::bed(16_000, 40.0)
            .scaled(20.0, 22.0, |_| 0.1)
            .scaled(0.0, 1.5, |_| 0.0)
            .scaled(36.0, 40.0, |secs| gain(-10.0 * secs));
    assert_near(&found(&scene.saved()), &[(20.0, 22.0)], [0.06, 0.06]);
}

#[test]
fn nothing_is_found_where_nothing_happens() {
    let drifting = Scene::bed(8000, 300.0).scaled(0.0, 300.0, |secs| gain(10.0 * (secs / 40.0).sin()));
    for scene in [
        drifting,
        Scene::silence(8000, 5.0),
        Scene::bed(8000, 0.001),
        Scene::bed(8000, 0.3),
        Scene::silence(44_100, 9.0).tone(0.0, 9.0, 440.0, 0.5),
    ] {
        assert_eq!(found(&scene.saved()), []);
    }
}

#[test]
fn a_sound_in_digital_silence_is_found() {
    assert_near(&found(&Scene::silence(16_000, 10.0).tone(4.0, 5.0, 700.0, 0.3).saved()), &[(4.0, 5.0)], [0.03, 0.12]);
}

#[test]
fn a_dropout_or_a_tail_of_zeros_is_neither_event_nor_background() {
    for (start_secs, end_secs, secs) in [(20.0, 30.0, 30.0), (20.0, 120.0, 120.0), (17.0, 40.0, 60.0)] {
        let scene = Scene::bed(8000, secs).burst(5.0, 6.0).burst(14.0, 15.0).scaled(start_secs, end_secs, |_| 0.0);
        assert_near(&found(&scene.saved()), &[(5.0, 6.0), (14.0, 15.0)], [0.03, 0.15]);
    }
}

#[test]
fn a_sound_in_one_of_many_channels_or_in_opposite_polarity_is_found() {
    let mut channels: Vec<_> =
        (0..64).map(|channel| Scene::bed(8000, 7.0 + f64::from(channel)).part(0.0, 6.0)).collect();
    channels[40] = channels[40].clone().noise(2.0, 2.5, |_| 0.04);
    let many = Scene::of_channels(&channels).saved();
    let opposed = Scene::of_channels(&[channels[40].clone(), channels[40].clone().scaled(0.0, 6.0, |_| -1.0)]).saved();
    assert_near(&found(&many), &[(2.0, 2.5)], [0.03, 0.12]);
    assert_near(&found(&opposed), &[(2.0, 2.5)], [0.03, 0.12]);
    let others = Analysis::new(
        many.recording.clone(),
        Settings { channels: ChannelChoice::only(0..40), ..Settings::default() },
        Cache::default(),
    );
    assert_eq!(spans_of(&others, Detector::default(), default_cut()), []);
}

#[test]
fn an_event_crosses_a_file_boundary_but_not_a_gap() {
    let scene = Scene::bed(8000, 20.0).burst(9.5, 10.5);
    let joined = |second| {
        found(&Saved::joined(&[("20240101_050000.wav", &scene.part(0.0, 10.0)), (second, &scene.part(10.0, 20.0))]))
    };
    assert_near(&joined("20240101_050010.wav"), &[(9.5, 10.5)], [0.03, 0.12]);
    assert_near(&joined("20240101_051000.wav"), &[(9.5, 10.0), (10.0, 10.5)], [0.03, 0.12]);
}

#[test]
fn change_marks_edges_and_its_kernel_joins_them() {
    let analysis_of = Scene::bed(16_000, 20.0).noise(5.0, 7.0, |_| 0.3).saved();
    let with_kernel = |kernel_secs| {
        spans_of(&analysis_of.analysis(), &change::CHANGE, Cut { threshold: 8.0, kernel_secs, top: None })
    };
    assert_near(&with_kernel(1.0), &[(5.0, 5.0), (7.0, 7.0)], [0.02, 0.03]);
    assert_near(&with_kernel(2.1), &[(5.0, 7.0)], [0.02, 0.03]);
}

#[test]
fn change_counts_standard_deviations_over_the_mean() {
    // The mean is 2 and the deviation 3, so the peak stands 3 deviations over.
    let values = [1.0, 1.0, 1.0, 1.0, 11.0, 1.0, 1.0, 1.0, 1.0, 1.0].map(|value| (value, value));
    let with_threshold = |threshold| {
        Cut { threshold, kernel_secs: 0.0, top: None }.apply(&made_curve(&change::CHANGE, &values), &[], 0.1)
    };
    assert_eq!(with_threshold(2.9), [Detection { span: Span::new(0.04, 0.05), strength: 3.0 }]);
    assert_eq!(with_threshold(3.1), []);
}

#[test]
fn a_curve_made_in_parts_or_resumed_from_the_cache_equals_one_made_whole() {
    let mut random = fastrand::Rng::with_seed(9);
    let mut scene = Scene::bed(4000, 900.0).scaled(0.0, 900.0, |secs| gain(6.0 * (secs / 9.0).sin()));
    for _ in 0..60 {
        let (start_secs, rms) = (900.0 * random.f64(), random.f64().powi(3));
        scene = scene.noise(start_secs, start_secs + 15.0, |secs| rms * gain(-3.0 * secs));
    }
    let saved = scene.saved();
    let mut levels = Vec::new();
    let collect = |_, piece, _| {
        levels.extend(piece);
        Ok(())
    };
    saved.analysis().for_each_piece(0, collect).unwrap();
    for detector in DETECTORS {
        let whole: Vec<_> = (detector.measure)(&Excerpt { levels: &levels, core: 0..levels.len() })
            .iter()
            .map(|point| (point.score, point.reach))
            .collect();
        let whole = made_curve(detector, &whole);
        let cached = Analysis::new(
            saved.recording.clone(),
            Settings::default(),
            Cache::new(saved.folder.path().join("cache"), 1 << 40),
        );
        let (progress, mut pieces) = (Progress::unheard(), 0);
        let stop_early = |_| {
            pieces += 1;
            if pieces == 10 {
                progress.cancel();
            }
        };
        assert!(trace(&cached, detector, &progress, stop_early).is_err());
        for made in [curve(&saved.analysis(), detector), curve(&cached, detector), curve(&cached, detector)] {
            assert!(made.scores == whole.scores && made.reaches == whole.reaches, "{}", detector.name);
        }
    }
}

fn made_curve(detector: &'static Detector, values: &[(f32, f32)]) -> Curve {
    let points: Vec<_> = values.iter().map(|&(score, reach)| Point { score, reach }).collect();
    let mut curve = Curve::new(detector, 0.01, points.len());
    points
        .chunks(crate::analysis::PIECE_COLUMNS)
        .for_each(|points| curve.push(&CurvePiece::from_points(points, detector)));
    curve
}

/// A curve, the breaks in it, and its length.
fn any_curve() -> impl Strategy<Value = (Vec<(f32, f32)>, Vec<f64>, f64)> {
    let values = prop::collection::vec(
        (0f32..1.0, 0f32..20.0).prop_map(|(score, reach)| (20.0 * score.powi(12), reach)),
        1..3000,
    );
    (values, prop::collection::btree_set(1..1000u32, 0..5), 0.0..0.0099).prop_map(|(values, breaks, short_secs)| {
        let duration_secs = values.len() as f64 * 0.01 - short_secs;
        (values, breaks.iter().map(|&at| f64::from(at) / 1000.0 * duration_secs).collect(), duration_secs)
    })
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_cut_marks_what_a_plain_search_would((values, _, _) in any_curve(), threshold in 0.5..15.0f32, smoothing in 1..200usize, kernel_columns in 0..150usize) {
        let values: Vec<_> = (0..values.len()).map(|at| (values[at].0, values[at / smoothing * smoothing].1)).collect();
        let curve = made_curve(Detector::default(), &values);
        let (limit, columns) = (curve.code_from_threshold(threshold.into()), Vec::from_iter(0..values.len()));
        let stretches = columns.split(|&column| curve.reaches[column] <= limit).filter(|stretch| stretch.iter().any(|&column| curve.scores[column] > limit));
        let mut joined: Vec<Range<usize>> = Vec::new();
        for stretch in stretches.map(|stretch| stretch[0]..stretch[0] + stretch.len()) {
            match joined.last_mut().filter(|last| stretch.start + 1 - last.end <= kernel_columns) {
                Some(last) => last.end = stretch.end,
                None => joined.push(stretch),
            }
        }
        let expected = joined.into_iter().map(|columns| Detection {
            span: Span::new(columns.start as f64 * 0.01, columns.end as f64 * 0.01),
            strength: columns.map(|column| curve.peak(column..column + 1)).fold(0.0, f32::max),
        });
        let cut = Cut { threshold: threshold.into(), kernel_secs: kernel_columns as f64 * 0.01, top: None };
        prop_assert_eq!(cut.apply(&curve, &[], 99.0), expected.collect::<Vec<_>>());
    }

    #[test]
    fn cuts_are_orderly_and_follow_their_sliders((values, breaks, duration_secs) in any_curve(), detector in 0..DETECTORS.len(), threshold in 0.5..15.0, kernel_secs in 0.0..1.0, more in 0.0..3.0) {
        let curve = made_curve(DETECTORS[detector], &values);
        let cut = |threshold, kernel_secs, top| Cut { threshold, kernel_secs, top }.apply(&curve, &breaks, duration_secs);
        let found = cut(threshold, kernel_secs, None);
        prop_assert!(found.windows(2).all(|pair| pair[0].span.end_secs <= pair[1].span.start_secs));
        for Detection { span, strength } in &found {
            prop_assert!(0.0 <= span.start_secs && span.start_secs < span.end_secs && span.end_secs <= duration_secs);
            prop_assert!(breaks.iter().all(|&at| at <= span.start_secs || at >= span.end_secs));
            prop_assert!(f64::from(*strength) >= threshold);
        }
        for higher in cut(threshold + more, kernel_secs, None) {
            prop_assert!(found.iter().any(|lower| higher.span.within(lower.span) == higher.span));
        }
        prop_assert!(cut(threshold, kernel_secs + more, None).len() <= found.len());
        let top = cut(threshold, kernel_secs, NonZeroUsize::new(3));
        prop_assert_eq!(top.len(), found.len().min(3));
        prop_assert!(top.is_sorted_by_key(|kept| kept.span.start_secs));
        prop_assert!(found.iter().all(|any| top.contains(any) || top.iter().all(|kept| kept.strength >= any.strength)));
    }
}
