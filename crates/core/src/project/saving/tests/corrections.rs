//! The user's corrections to a project's timeline: its joints, its clock, and the files that are added or removed.

use super::*;
use crate::audio_formats::Clock;
use crate::base::Region;
use crate::project::{PerLabel, RowSettings};
use crate::recording::{ClockCorrection, Joint, Overrides};
use crate::sounds::BlockEdit;

fn with_overrides() -> Project {
    let start = Some((0, Clock::from_typed("2026-03-01 06:00:00.5+01:00").unwrap()));
    let clock = ClockCorrection { start, shift_secs: -3600.25, utc_offset_secs: Some(-12_600) };
    let mut project = everything();
    project.settings.overrides = Overrides { carries_on: [(1, true)].into(), clock, ..Overrides::default() };
    project
}

#[test]
fn a_project_of_format_2_opens_with_its_joints_its_clock_its_sliders_its_finds_and_its_piece() {
    let computer = Computer::new();
    let ready = computer.open_fixture("project-2.earmark");
    let mut expected = with_overrides();
    expected.settings.bed = vec![Span::new(14.0, 18.5)];
    expected.settings.sounds.piece.bed_gain_db = -6.0;
    expected.settings.sounds.piece.isolates_sounds = true;
    let block = BlockEdit {
        repeat: 1,
        at_secs: Some(42.5),
        pan_percent: Some(-30.0),
        gain_db: 3.0,
        is_muted: true,
        is_deleted: false,
    };
    let first = &mut Arc::make_mut(&mut expected.layers[0].marks)[0];
    let annotation = Annotation { fades_secs: Some([0.1, 0.5]), blocks: vec![block], ..first.annotation().clone() };
    *first = first.clone().with_annotation(annotation);
    let per_label = PerLabel::Random { count: 20.try_into().unwrap(), seed: 7 };
    expected.settings.rows.insert(
        "birds.csv".to_owned(),
        RowSettings { threshold: Some(0.25), kernel_secs: 1.5, per_label, precision: None },
    );
    let found = |start_secs: f64, score| {
        let region = Region { span: Span::new(start_secs, start_secs + 1.0), band_hz: [Some(900.0), Some(1800.0)] };
        Segment::found(region, score, Annotation::proposing("wren"))
    };
    let layer = Layer::of_finds("Like wren".to_owned(), &[]);
    let kept = Segment { id: SegmentId::of_mark(0), ..found(6.0, 0.75).judged(Some(Verdict::Kept), &layer.columns) };
    expected.layers.push(Layer {
        marks: Arc::new(vec![kept]),
        erased: layer.erased.with([found(11.0, 0.5)].iter()),
        ..layer
    });
    assert_eq!((ready.project, ready.missing), (expected, Vec::new()));
}

#[test]
fn a_project_of_format_3_also_has_the_hash_of_its_table_and_a_deleted_block() {
    let project_from = |name| Computer::new().open_fixture(name).project;
    let mut expected = project_from("project-2.earmark");
    expected.layers[1].table_hash = Some("5f0c1d2e3a4b6978".to_owned());
    let first = &mut Arc::make_mut(&mut expected.layers[0].marks)[0];
    let blocks = [first.annotation().blocks.clone(), vec![BlockEdit { is_deleted: true, ..BlockEdit::none(2) }]];
    *first = first.clone().with_blocks(blocks.concat());
    assert_eq!(project_from("project-3.earmark"), expected);
}

#[test]
fn corrections_stay_with_their_files() {
    let computer = Computer::with_project();
    save_other(&computer.open("card"), &with_overrides()).unwrap();
    computer.record("card/a.wav", 5.0);
    let recording = computer.open("card").recording;
    assert_eq!([1, 2].map(|file| recording.joint_before(file)), [Joint::NoEvidence, Joint::JoinedByUser]);
    assert_eq!(recording.clock_at(5.0).unwrap().iso_8601(), "2026-03-01T00:30:00.250-03:30");
}

#[test]
fn each_change_to_a_piece_is_stored() {
    let changes: [fn(&mut Project); 4] = [
        |project| project.settings.bed = vec![Span::new(1.0, 3.0)],
        |project| project.settings.sounds.piece.bed_gain_db = 1.0,
        |project| project.settings.sounds.piece.isolates_sounds = true,
        |project| {
            let mark = &mut Arc::make_mut(&mut project.layers[0].marks)[0];
            *mark = mark.clone().with_blocks(vec![BlockEdit { is_muted: true, ..BlockEdit::none(0) }]);
        },
    ];
    for change in changes {
        let computer = Computer::with_project();
        let mut project = everything();
        change(&mut project);
        save_other(&computer.open("card"), &project).unwrap();
        assert_eq!(computer.open("card").project, project);
    }
}

#[test]
fn a_mark_stays_whole_across_a_break_and_one_on_a_track_moves_to_its_take() {
    let computer = Computer::new();
    computer.write("card/c.wav", &Scene::of_channels(&[Scene::bed(4000, 10.0), Scene::bed(4000, 10.0)]));
    let marks = [Span::new(9.0, 11.0), Span::new(14.0, 15.0)]
        .map(|span| Segment { verdict: Some(Verdict::Kept), ..Segment::new(span) });
    let project =
        Project { layers: vec![Layer { marks: Arc::new(marks.to_vec()), ..Layer::default() }], ..Project::default() };
    computer.open("card").saver.lock().save_as(&computer.path("card/card.earmark"), &project).unwrap();
    let spans = |ready: &Ready| Vec::from_iter(ready.project.layers[0].marks.iter().map(|mark| mark.span));
    let apart = computer.open("card");
    assert_eq!((apart.recording.breaks_secs(), spans(&apart)), (&[10.0][..], marks.map(|mark| mark.span).to_vec()));
    drop(apart);

    // Such a project is what was stored while the tracks of a take lay end to end.
    computer.rename("card/b.wav", "card/take_Tr1.wav");
    computer.rename("card/c.wav", "card/take_Tr2.wav");
    let together = computer.open("card");
    let expected = [Span::new(0.0, 1.0), Span::new(4.0, 5.0), Span::new(9.0, 10.0)];
    assert!(together.recording.max_channels() == 4 && together.missing.is_empty() && spans(&together) == expected);
    save_other(&together, &together.project).unwrap();
    drop(together);
    let again =
        computer.answer(OpenRequest { search: Some(computer.path("card")), ..computer.request("card/card.earmark") });
    assert!(again.recording.max_channels() == 4 && spans(&again) == expected);
}

#[test]
fn files_stay_added_or_removed_however_the_project_is_opened_and_a_removed_one_keeps_its_marks() {
    let computer = Computer::with_project();
    computer.record("elsewhere/d.wav", 4.0);
    let names = |ready: &Ready| {
        Vec::from_iter(ready.recording.files().iter().map(|file| crate::base::text::file_name(&file.path)))
    };
    let change = |add: &[&str], remove: &[&str]| {
        let [add, remove] = [add, remove].map(|names| Vec::from_iter(names.iter().map(|name| computer.path(name))));
        let ready = computer.answer(OpenRequest {
            add,
            remove: vec![remove],
            ..continuing(&computer.open("card/card.earmark"))
        });
        assert!(ready.is_changed && ready.missing.is_empty());
        save_other(&ready, &ready.project).unwrap();
    };
    change(&["elsewhere"], &["card/b.wav"]);
    for opened in ["card", "card/card.earmark"] {
        let ready = computer.open(opened);
        assert_eq!(
            (names(&ready), ready.recording.name()),
            (vec!["c.wav".to_owned(), "d.wav".to_owned()], "card".to_owned())
        );
        assert!(ready.missing.is_empty());
        save_other(&ready, &ready.project).unwrap();
    }
    assert!(!computer.open("elsewhere/d.wav").has_settings, "an added file is a recording of its own");

    change(&["card/b.wav"], &["elsewhere/d.wav"]);
    let ready = computer.open("card");
    assert_eq!(names(&ready), ["b.wav", "c.wav"]);
    assert_eq!(ready.project.layers, everything().layers);
}

#[test]
fn removing_a_file_cuts_short_the_marks_that_reach_into_it_and_leaves_the_other_clocks_as_they_were_set() {
    let computer = Computer::new();
    let names = ["day/20260501_030000.wav", "day/20260501_030010.wav", "day/20260501_190000.wav"];
    (0..).zip(names).for_each(|(extra, name)| computer.record(name, 10.0 + f64::from(extra) / 4.0));
    let mut project = Project::default();
    let start = Some((1, Clock::from_typed("2026-05-01 04:00:10+02:00").unwrap()));
    project.settings.overrides.clock = ClockCorrection { start, shift_secs: 60.0, utc_offset_secs: None };
    project.layers[0].marks =
        vec![Segment { id: SegmentId::of_mark(0), verdict: Some(Verdict::Kept), ..Segment::new(Span::new(8.0, 13.0)) }]
            .into();
    let path = computer.path("day/day.earmark");
    computer.open("day").saver.lock().save_as(&path, &project).unwrap();
    let last_clock =
        |ready: &Ready| ready.recording.start_of_file(ready.recording.files().len() - 1).unwrap().iso_8601();
    assert_eq!(last_clock(&computer.open("day")), "2026-05-01T20:01:00.000+02:00");

    let file = vec![computer.path(names[1])];
    for (add, remove, spans) in [(vec![], vec![file.clone()], &[(8.0, 10.0)][..]), (file, vec![], &[(8.0, 13.0)])] {
        let ready = computer.answer(OpenRequest { add, remove, ..continuing(&computer.open("day/day.earmark")) });
        assert_eq!(last_clock(&ready), "2026-05-01T20:01:00.000+02:00");
        let project = &ready.project;
        assert_eq!(
            Vec::from_iter(project.layers[0].marks.iter().map(|mark| (mark.span.start_secs, mark.span.end_secs))),
            spans
        );
        save_other(&ready, project).unwrap();
    }
}

#[test]
fn a_file_stays_removed_from_several_that_were_opened_by_name() {
    let computer = Computer::new();
    let both = || OpenRequest::of(vec![computer.path("card/b.wav"), computer.path("card/c.wav")]);
    let path = computer.path("two.earmark");
    computer.answer(both()).saver.lock().save_as(&path, &everything()).unwrap();
    let ready = computer.answer(OpenRequest {
        remove: vec![vec![computer.path("card/c.wav")]],
        ..continuing(&computer.open("two.earmark"))
    });
    save_other(&ready, &ready.project).unwrap();
    assert_eq!(computer.answer(both()).recording.files().len(), 1);
}

#[test]
fn audio_that_is_opened_with_a_project_is_searched_and_what_is_new_in_it_is_added() {
    let computer = Computer::with_project();
    let open_with = |names: &[&str]| {
        let ready = computer.answer(OpenRequest::of(names.iter().map(|name| computer.path(name)).collect()));
        assert!(ready.missing.is_empty());
        assert_eq!(ready.project.layers, everything().layers);
        (Vec::from_iter(ready.recording.files().iter().map(|file| file.path.clone())), ready.change.added.concat())
    };
    let paths = |names: &[&str]| Vec::from_iter(names.iter().map(|name| computer.path(name)));
    assert_eq!(open_with(&["card", "card/card.earmark"]), (paths(&["card/b.wav", "card/c.wav"]), vec![]));

    computer.record("copy/b.wav", 10.0);
    computer.rename("card/c.wav", "copy/c renamed.wav");
    computer.record("copy/d.wav", 4.0);
    assert_eq!(
        open_with(&["copy", "card/card.earmark"]),
        (paths(&["card/b.wav", "copy/c renamed.wav", "copy/d.wav"]), paths(&["copy/d.wav"]))
    );

    let (_, failures) = computer.try_open(OpenRequest::of(paths(&["card/card.earmark", "other.earmark"])));
    assert!(failures[0].to_string().contains("other.earmark: it was not opened"), "{failures:?}");
}
