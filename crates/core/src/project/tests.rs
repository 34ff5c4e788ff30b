use proptest::prelude::*;

use super::*;
use crate::base::Span;
use crate::detect::Detection;
use crate::testing::{Scene, seeded};

type Shown = (f64, f64, Option<Verdict>);

fn segments_over(marks: &Marks, spans: &[(f64, f64)]) -> Vec<Segment> {
    let detections = Vec::from_iter(spans.iter().map(|&(start, end)| Detection::new(Span::new(start, end), 5.0)));
    let mut segments = Vec::new();
    marks.layers()[0].lay_over(&detections, &mut segments);
    segments
}

fn shown(marks: &Marks, spans: &[(f64, f64)]) -> Vec<Shown> {
    segments_over(marks, spans)
        .iter()
        .map(|segment| (segment.span.start_secs, segment.span.end_secs, segment.verdict))
        .collect()
}

fn change(marks: &mut Marks, spans: &[(f64, f64)], index: usize, to: impl Fn(Segment) -> Vec<Segment>) {
    let old = segments_over(marks, spans).swap_remove(index);
    marks.replace(0, vec![old.clone()], to(old));
}

fn with_verdict(verdict: Option<Verdict>) -> impl Fn(Segment) -> Vec<Segment> {
    move |segment| vec![Segment { verdict, ..segment }]
}

#[test]
fn a_mark_outlasts_any_cut_and_hides_only_its_own_sound() {
    let mut marks = Marks::new(Project::default().layers);
    change(&mut marks, &[(10.0, 11.0)], 0, with_verdict(Some(Verdict::Kept)));
    let kept = (10.0, 11.0, Some(Verdict::Kept));
    assert_eq!(shown(&marks, &[]), [kept]);
    assert_eq!(
        shown(&marks, &[(1.0, 2.0), (9.5, 10.2), (10.5, 12.0), (20.0, 21.0)]),
        [(1.0, 2.0, None), kept, (20.0, 21.0, None)]
    );
    assert_eq!(shown(&marks, &[(1.0, 21.0)]), [(1.0, 10.0, None), kept, (11.0, 21.0, None)]);
    change(&mut marks, &[], 0, with_verdict(None));
    assert_eq!(shown(&marks, &[(9.0, 12.0)]), [(9.0, 12.0, None)], "without its verdict it follows the sliders again");
}

#[test]
fn what_was_cut_away_or_deleted_does_not_come_back_until_asked_for() {
    let mut marks = Marks::new(Project::default().layers);
    let found = [(0.0, 20.0), (30.0, 31.0)];
    change(&mut marks, &found, 0, |segment| vec![Segment { span: Span::new(0.0, 3.0), ..segment }]);
    change(&mut marks, &found, 1, |_| Vec::new());
    change(&mut marks, &found, 0, with_verdict(Some(Verdict::Unsure)));
    change(&mut marks, &found, 0, with_verdict(None));
    assert_eq!(shown(&marks, &found), [(0.0, 3.0, None)]);
    marks.restore_erased(0);
    assert_eq!(shown(&marks, &found), [(0.0, 3.0, None), (30.0, 31.0, None)]);

    change(&mut marks, &[(50.0, 51.0)], 1, |segment| vec![Segment { band_hz: [Some(500.0), None], ..segment }]);
    assert_eq!(segments_over(&marks, &[])[1].band_hz[0], Some(500.0), "a new band alone makes a mark");

    marks.replace(0, Vec::new(), vec![Segment::new(Span::new(29.0, 32.0))]);
    change(&mut marks, &found, 1, |_| Vec::new());
    assert_eq!(shown(&marks, &found)[1], (30.0, 31.0, None), "deleting a drawn one uncovers what it hid");
}

#[test]
fn merging_loses_no_text_and_keeps_the_stronger_row_s_cells() {
    let row = |start: f64, verdict, label: &str, strength: f32| {
        let annotation = Annotation { label: label.to_owned(), note: "far".to_owned(), ..Annotation::default() }
            .with_cells(vec![strength.to_string()]);
        Segment { verdict, strength: Some(strength), ..Segment::new(Span::new(start, start + 3.0)) }
            .with_annotation(annotation)
    };
    let merged = row(0.0, Some(Verdict::Kept), "owl", 0.5).merged_with(&row(2.0, Some(Verdict::Rejected), "fox", 0.9));
    assert_eq!((merged.span, merged.verdict, merged.strength), (Span::new(0.0, 5.0), Some(Verdict::Unsure), Some(0.9)));
    assert_eq!(
        [&merged.annotation().label[..], &merged.annotation().note, merged.annotation().cell(0)],
        ["owl; fox", "far", "0.9"]
    );
}

#[test]
fn a_query_sorts_and_filters_by_any_field() {
    let saved = crate::testing::Saved::joined(&[("20240101_050000.wav", &Scene::silence(1000, 200.0))]);
    let rows = [
        (1.0, "Owl 10", "0.8", None),
        (3.0, "owl 2", "", Some(Verdict::Kept)),
        (0.5, "", "10", Some(Verdict::Rejected)),
        (2.0, "fox", "9", None),
    ];
    let segment = |(at, (length, label, cell, verdict)): (u8, (f64, &str, &str, _))| {
        let start = f64::from(at) * 50.0;
        let annotation = Annotation { label: label.to_owned(), ..Annotation::default() };
        Segment { verdict, strength: cell.parse().ok(), ..Segment::new(Span::new(start, start + length)) }
            .with_annotation(annotation.with_cells(vec![cell.to_owned()]))
    };
    let segments: Vec<_> = (0..).zip(rows).map(segment).collect();
    let columns = ["Peak (dB)".to_owned()];
    let ask = |sort, descending, filter: &str| {
        Query { sort, descending, filter: filter.to_owned() }
            .apply(&segments, (&columns, &Default::default(), &saved.recording))
    };
    for (field, descending, order) in [
        (Field::Time, true, [3, 2, 1, 0]),
        (Field::Length, false, [2, 0, 3, 1]),
        (Field::Strength, true, [2, 3, 0, 1]),
        (Field::Verdict, false, [1, 2, 0, 3]),
        (Field::Label, false, [3, 1, 0, 2]),
        (Field::Column(columns[0].clone()), false, [0, 3, 2, 1]),
    ] {
        assert_eq!(ask(field.clone(), descending, "").unwrap(), order, "{field:?}");
    }
    assert!(ask(Field::Time, false, "peak (db) > 0.7 fox").unwrap_err().starts_with("fox follows the number 0.7"));
    for (filter, listed) in [
        ("OWL", &[0, 1][..]),
        ("owl, unreviewed", &[0]),
        ("verdict != rejected, length >= 2 s", &[1, 3]),
        ("strength = 0,8", &[0]),
        ("peak (db) > 0.8, label: o", &[3]),
        ("time > 1:00, length < 600 ms", &[2]),
        ("clock >= 5:01, label != fox", &[2]),
        ("label = \"\"", &[2]),
        ("peak (db) > 0.7 and fox", &[3]),
        ("owl AND length > 2 and kept", &[1]),
        ("label: owl and fox", &[]),
        ("length > , ", &[0, 1, 2, 3]),
        ("fox or kept", &[1, 3]),
        ("fox OR owl and length > 2", &[1, 3]),
        ("fox or owl, length > 2", &[1]),
        ("label = fox or owl", &[3]),
        ("label = \"fox\" or \"owl 2\", length > 0", &[1, 3]),
        ("label = \"fox or owl 2\"", &[]),
        ("fox or", &[3]),
        ("length = 1 to 2 s", &[0, 3]),
        ("date = 2023-12-25 to 2024-01-01 and rejected", &[2]),
        ("2024-01-02 to 2024-02 or fox", &[3]),
    ] {
        assert_eq!(ask(Field::Time, false, filter).unwrap(), listed, "{filter}");
    }
    assert_eq!(ask(Field::Time, false, "lenght > 2").unwrap_err(), "there is no field called lenght");
    assert_eq!(ask(Field::Time, false, "length > owl").unwrap_err(), "length takes a number, not owl");
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn undo_and_redo_pass_through_every_state(edits in prop::collection::vec((0..7u8, any::<prop::sample::Index>(), 0.0..50.0f64), 1..25)) {
        let found: Vec<_> = (0..8).map(|at| (f64::from(at) * 7.0, f64::from(at) * 7.0 + 5.0)).collect();
        let mut marks = Marks::new(Project::default().layers);
        let mut states = vec![marks.layers().to_vec()];
        for (kind, which, secs) in edits {
            let layer = marks.layers().len() - 1;
            let revision = marks.revision();
            let segments = if layer == 0 { segments_over(&marks, &found) } else { marks.layers()[layer].marks.to_vec() };
            prop_assert!(segments.is_sorted_by(|a, b| a.span.start_secs <= b.span.start_secs));
            let old: Vec<_> = segments.iter().skip(which.index(segments.len() + 1)).take(1 + usize::from(kind == 3)).cloned().collect();
            let new = match (kind, &old[..]) {
                (0, [one]) => with_verdict(Some(Verdict::ALL[secs as usize % 3]))(one.clone()),
                (1, [one]) => vec![Segment { span: Span::new(secs, secs + 4.0), ..one.clone() }],
                (2, [one]) => one.split_at(one.span.middle_secs()).to_vec(),
                (3, [one, next]) => vec![one.clone().merged_with(next)],
                (4, _) => Vec::new(),
                _ => vec![Segment::new(Span::new(secs, secs + 1.0))],
            };
            match kind {
                6 if layer == 0 => marks.add_layer(Layer::imported("a".to_owned(), Vec::new(), Vec::new())),
                6 => marks.remove_layer(layer),
                _ => marks.replace(layer, old, new),
            };
            states.extend((marks.revision() != revision).then(|| marks.layers().to_vec()));
        }
        for state in states.iter().rev().skip(1) {
            prop_assert!(marks.undo().is_some_and(|location| location.layer < state.len()));
            prop_assert_eq!(marks.layers(), state);
        }
        prop_assert!(marks.undo().is_none());
        for state in &states[1..] {
            prop_assert!(marks.redo().is_some_and(|location| location.layer < state.len()));
            prop_assert_eq!(marks.layers(), state);
        }
    }
}

#[test]
fn a_setting_that_has_no_name_is_still_undone_and_an_exempt_one_stays() {
    let before = ProjectSettings::default();
    let mut after = before.clone();
    after.songs.album.artist = "The owls".to_owned();
    assert!(SettingsChange::between(&before, &after).is_none());
    let undone = after.clone();
    after.rows.insert("owls.txt".to_owned(), RowSettings::default());
    let change = SettingsChange::between(&before, &after).unwrap();
    assert_eq!((change.name, change.reversed().applied_to(after)), ("the settings", undone));
}
