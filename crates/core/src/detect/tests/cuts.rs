//! Cuts of made-up curves.

use std::ops::Range;

use proptest::prelude::*;

use super::*;
use crate::testing::seeded;

#[test]
fn a_long_segment_is_split_where_it_is_weakest() {
    let values: Vec<_> = (0..1000).map(|column| if column == 430 { (6.0, 6.0) } else { (9.0, 9.0) }).collect();
    let found = Cut { longest_secs: Some(6.0), ..cut(5.0, 1.0) }.apply(&made_curve(&ADAPTIVE, &values, &[], 10.0));
    assert_eq!(Vec::from_iter(found.iter().map(|found| found.span)), [Span::new(0.0, 4.3), Span::new(4.3, 10.0)]);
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
        let curve = made_curve(&ADAPTIVE, &values, &[], 99.0);
        let limit = curve.limit(Rule::default(), threshold.into());
        let columns = Vec::from_iter(0..values.len());
        let stretches = columns.split(|&column| curve.reaches()[column] <= limit).filter(|stretch| stretch.iter().any(|&column| curve.scores[column] > limit));
        let mut joined: Vec<Range<usize>> = Vec::new();
        for stretch in stretches.map(|stretch| stretch[0]..stretch[0] + stretch.len()) {
            match joined.last_mut().filter(|last| stretch.start + 1 - last.end <= kernel_columns) {
                Some(last) => last.end = stretch.end,
                None => joined.push(stretch),
            }
        }
        let expected = joined.into_iter().map(|columns| Detection::new(
            Span::new(columns.start as f64 * 0.01, columns.end as f64 * 0.01),
            columns.map(|column| curve.peak(column..column + 1, Rule::default())).fold(0.0, f32::max),
        ));
        let cut = cut(threshold.into(), kernel_columns as f64 * 0.01);
        prop_assert_eq!(cut.apply(&curve), expected.collect::<Vec<_>>());
    }

    #[test]
    fn limits_on_length_hold_and_splitting_loses_nothing((values, breaks, duration_secs) in any_curve(), detector in 0..DETECTORS.len(), shortest_secs in 0.0..1.0, longer_secs in 0.01..4.0) {
        let curve = made_curve(DETECTORS[detector], &values, &breaks, duration_secs);
        let free = cut(2.0, 0.7);
        let lengths = |cut: Cut| cut.apply(&curve).into_iter().map(|found| found.span.length_secs());
        let split = Cut { longest_secs: Some(shortest_secs + longer_secs), ..free };
        prop_assert!((lengths(split).sum::<f64>() - lengths(free).sum::<f64>()).abs() < 1e-6);
        let allowed = shortest_secs - 1e-6..shortest_secs + longer_secs + 1e-6;
        let limited = Cut { shortest_secs, ..split };
        prop_assert!(lengths(limited).all(|secs| allowed.contains(&secs)));
    }

    #[test]
    fn cuts_are_orderly_and_follow_their_sliders((values, breaks, duration_secs) in any_curve(), detector in 0..2usize, threshold in 0.5..15.0, kernel_secs in 0.0..1.0, more in 0.0..3.0) {
        let curve = made_curve(DETECTORS[detector], &values, &breaks, duration_secs);
        let cut = |threshold, kernel_secs, top| Cut { top, ..cut(threshold, kernel_secs) }.apply(&curve);
        let found = cut(threshold, kernel_secs, None);
        prop_assert!(found.windows(2).all(|pair| pair[0].span.end_secs <= pair[1].span.start_secs));
        for Detection { span, strength, .. } in &found {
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
