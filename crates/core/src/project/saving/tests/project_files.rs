//! A project file is a whole document. Opening one changes neither it nor the catalogue's marks.

use super::*;
use crate::project::catalogue::Difference;

#[test]
fn a_project_of_version_1_is_read_whole() {
    let computer = Computer::new();
    let ready = computer.open_fixture("project-1.earmark");
    assert_eq!((ready.project, ready.warnings, ready.recording.name()), (everything(), Vec::new(), "card".to_owned()));
}

#[test]
fn a_project_opens_after_moving_with_its_audio_or_without() {
    let computer = Computer::with_project();
    computer.rename("card", "moved");
    let ready = computer.open("moved/card.earmark");
    assert!(ready.project == everything() && !ready.is_changed && ready.warnings.is_empty());
    drop(ready);
    computer.rename("moved", "card");
    computer.rename("card/card.earmark", "far/away/alone.earmark");
    assert_eq!(computer.open("far/away/alone.earmark").project, everything());
}

#[test]
fn missing_audio_is_asked_for_and_found_under_any_name() {
    let computer = Computer::with_project();
    computer.rename("card/b.wav", "archive/x/first.wav");
    computer.rename("card/c.wav", "archive/y/second.wav");
    computer.record("archive/b.wav", 7.0);
    let request = computer.request("card/card.earmark");
    assert_eq!(
        computer.question(request.clone()),
        Question::Missing(
            ["b", "c"].map(|name| computer.path(&format!("card/{name}.wav")).display().to_string()).to_vec()
        )
    );
    let ready = computer.answer(OpenRequest { search: Some(computer.path("archive")), ..request });
    assert!(ready.project == everything() && ready.is_changed);
}

#[test]
fn a_damaged_or_newer_project_is_named_and_left_alone() {
    let computer = Computer::with_project();
    let path = computer.path("card/card.earmark");
    let whole = fs::read_to_string(computer.path("card/card.earmark")).unwrap();
    for (text, cause) in [
        (whole[..whole.find("\"layers\"").unwrap()].to_owned(), "it is damaged (it ends too early)"),
        (String::new(), "it is damaged"),
        (
            whole.replace("\"verdict\": \"kept\", \"label\"", "\"verdikt\": \"kept\", \"label\""),
            "unknown field `verdikt`",
        ),
        (whole.replace("\"file\": 1", "\"file\": 7"), "in file 7"),
        (whole.replace("\"earmark_project\": 3", "\"earmark_project\": 99, \"new\": 1"), "saved by a newer Earmark"),
        ("{}".to_owned(), "it is not an Earmark project"),
    ] {
        fs::write(&path, &text).unwrap();
        let error = computer.try_open(computer.request("card/card.earmark")).0.err().unwrap();
        assert!(error.to_string().contains("card.earmark: ") && error.cause().contains(cause), "{error}");
        let (Ok(Opening::Ready(ready)), failures) = computer.try_open(computer.request("card")) else {
            panic!("the audio still opens")
        };
        save_other(&ready, &edited()).unwrap();
        assert_eq!((failures, fs::read_to_string(&path).unwrap()), (vec![error], text));
        fs::remove_dir_all(computer.path("data")).unwrap();
    }
    fs::write(&path, format!("\u{feff}{}", whole.replace('\n', "\r\n"))).unwrap();
    assert_eq!(computer.open("card/card.earmark").project, everything(), "as a text editor may save it");
}

#[test]
fn a_project_finds_its_audio_after_a_conversion() {
    let computer = Computer::new();
    let scene = computer.record_noise("day/1.wav", 10.0, 1);
    let ready = computer.keep("day", &[2.0]);
    ready.saver.lock().save_as(&computer.path("day.earmark"), &ready.project).unwrap();
    computer.write("day/1.flac", &scene);
    fs::remove_file(computer.path("day/1.wav")).unwrap();
    let ready = computer.open("day.earmark");
    assert!(starts(&ready) == [2.0] && ready.missing.is_empty());
}

#[test]
fn marks_in_a_missing_file_outlast_a_save_without_it_even_on_another_computer() {
    let computer = Computer::with_project();
    fs::remove_dir_all(computer.path("data")).unwrap();
    computer.rename("card/c.wav", "away/c.wav");
    let ready = computer.open("card/card.earmark");
    assert_eq!(
        (starts(&ready), &ready.missing[..]),
        (vec![2.0, 9.5, 4.0], &[(computer.path("card/c.wav").display().to_string(), 4)][..])
    );
    save(&ready);
    computer.rename("away/c.wav", "card/c.wav");
    let before = everything();
    for opened in ["card/card.earmark", "card"] {
        let back = computer.open(opened).project;
        assert_eq!((&back.layers, &back.settings), (&before.layers, &before.settings), "{opened}");
    }
}

#[test]
fn no_opening_changes_a_project_file() {
    let computer = Computer::new();
    computer.record_noise("zoom/ZOOM0003.WAV", 10.0, 3);
    let ready = computer.keep("zoom", &[2.0]);
    let path = computer.path("zoom.earmark");
    ready.saver.lock().save_as(&path, &ready.project).unwrap();
    let saved = fs::read(&path).unwrap();

    // A copy of the audio, the project itself, and another card in the place of the first.
    computer.record_noise("copy/ZOOM0003.WAV", 10.0, 3);
    let copy = computer.keep("copy", &[5.0]);
    assert_eq!((starts(&copy), copy.saver.lock().path()), (vec![2.0, 5.0], None));
    look_at(&computer.answer(OpenRequest { if_different: IfDifferent::KeepApart, ..computer.request("zoom.earmark") }));
    computer.rename("zoom", "drawer");
    (1..=3).for_each(|take| drop(computer.record_noise(&format!("zoom/ZOOM000{take}.WAV"), 10.0, 10 + take)));
    let other_card = computer.open("zoom");
    assert!(starts(&other_card).is_empty() && !other_card.has_settings && other_card.missing.is_empty());
    computer.keep("zoom", &[1.0]);
    let with_other_card = computer.open("zoom.earmark");
    look_at(&with_other_card);
    assert!(starts(&with_other_card).is_empty() && with_other_card.missing.len() == 1 && !with_other_card.is_changed);
    assert!(fs::read(&path).unwrap() == saved);
    assert_eq!(starts(&computer.open("drawer")), [2.0, 5.0]);
}

/// A project file with marks at 1, 3 and 5 s, and a catalogue that has since rejected the second, lost the third and gained one at 7 s.
fn grown_apart() -> Computer {
    let computer = Computer::new();
    let ready = computer.keep("card/b.wav", &[1.0, 3.0, 5.0]);
    ready.saver.lock().save_as(&computer.path("old.earmark"), &ready.project).unwrap();
    let mut ready = computer.open("card/b.wav");
    assert_eq!(ready.saved_as, Some(computer.path("old.earmark")));
    let marks = Arc::make_mut(&mut ready.project.layers[0].marks);
    marks[1].verdict = Some(Verdict::Rejected);
    marks.pop();
    add(&mut ready, 7.0, "owl");
    save(&ready);
    computer
}

#[test]
fn a_project_that_disagrees_shows_the_difference_and_opened_alone_changes_neither_side() {
    let computer = grown_apart();
    let difference = |start_secs, in_project: Option<&str>, in_catalogue: Option<&str>| Difference {
        file: "b.wav".to_owned(),
        start_secs,
        in_project: in_project.map(str::to_owned),
        in_catalogue: in_catalogue.map(str::to_owned),
    };
    let expected = vec![
        difference(3.0, Some("kept"), Some("rejected")),
        difference(5.0, Some("kept"), None),
        difference(7.0, None, Some("kept, owl")),
    ];
    assert_eq!(computer.question(computer.request("old.earmark")), Question::Different(expected));

    let alone =
        || computer.answer(OpenRequest { if_different: IfDifferent::KeepApart, ..computer.request("old.earmark") });
    let mut ready = alone();
    assert_eq!((starts(&ready), ready.difference_count), (vec![1.0, 3.0, 5.0], 3));
    add(&mut ready, 8.5, "");
    save(&ready);
    assert_eq!(starts(&alone()), [1.0, 3.0, 5.0, 8.5]);
    assert_eq!(computer.found(""), [in_file("b.wav", &[1.0, 3.0, 7.0])]);
}

#[test]
fn combining_loses_no_version_of_any_mark() {
    for is_from_a_colleague in [false, true] {
        let computer = grown_apart();
        if is_from_a_colleague {
            let text = fs::read_to_string(computer.path("old.earmark")).unwrap();
            fs::write(computer.path("old.earmark"), text + "\n").unwrap();
        }
        let ready =
            computer.answer(OpenRequest { if_different: IfDifferent::Combine, ..computer.request("old.earmark") });
        assert!(ready.is_changed);
        save(&ready);
        for opened in ["old.earmark", "card/b.wav"] {
            let layers = computer.open(opened).project.layers;
            let starts = |layer: &Layer| Vec::from_iter(layer.marks.iter().map(|mark| mark.span.start_secs));
            // What the user has taken back since saving does not return unasked.
            let expected: [&[f64]; 2] =
                if is_from_a_colleague { [&[1.0, 3.0, 5.0, 7.0], &[3.0]] } else { [&[1.0, 3.0, 7.0], &[3.0, 5.0]] };
            assert_eq!(Vec::from_iter(layers.iter().map(starts)), expected);
            assert_eq!(layers[1].name(), "Differing marks in old.earmark");
            assert_eq!(
                [layers[0].marks[1].verdict, layers[1].marks[0].verdict],
                [Some(Verdict::Rejected), Some(Verdict::Kept)]
            );
        }
    }
}

#[test]
fn a_colleagues_verdicts_go_to_the_rows_that_have_none_here() {
    let computer = Computer::new();
    let with_verdicts = |verdicts: [Option<Verdict>; 3]| {
        let row = |(number, verdict)| Segment {
            id: SegmentId::of_mark(number),
            verdict,
            strength: Some(number as f32),
            ..Segment::new(Span::new(0.0, 3.0))
        };
        let rows = Layer::imported("birds.csv".to_owned(), Vec::new(), (0..).zip(verdicts).map(row).collect());
        Project { layers: vec![Layer::default(), rows], ..Project::default() }
    };
    let [kept, rejected] = [Verdict::Kept, Verdict::Rejected].map(Some);
    computer
        .open("card")
        .saver
        .lock()
        .save_as(&computer.path("theirs.earmark"), &with_verdicts([kept, None, kept]))
        .unwrap();
    fs::remove_dir_all(computer.path("data")).unwrap();
    save_other(&computer.open("card"), &with_verdicts([None, rejected, rejected])).unwrap();
    let ready =
        computer.answer(OpenRequest { if_different: IfDifferent::Combine, ..computer.request("theirs.earmark") });
    let verdicts = |layer: &Layer| Vec::from_iter(layer.marks.iter().map(|mark| mark.verdict));
    assert_eq!(
        Vec::from_iter(ready.project.layers[1..].iter().map(verdicts)),
        [vec![kept, rejected, rejected], vec![kept]]
    );
}

#[test]
fn a_project_beside_the_audio_comes_in_unless_it_disagrees() {
    let computer = Computer::with_project();
    fs::remove_dir_all(computer.path("data")).unwrap();
    let ready = computer.open("card");
    assert_eq!((&ready.project, ready.saver.lock().path()), (&everything(), None));

    fs::remove_dir_all(computer.path("data")).unwrap();
    computer.keep("card/b.wav", &[6.0]);
    let ready = computer.open("card");
    assert_eq!((starts(&ready), ready.others), (vec![6.0], vec![computer.path("card/card.earmark")]));
}

#[test]
fn of_two_windows_on_one_project_the_second_leaves_the_file_alone_and_loses_nothing() {
    let computer = Computer::with_project();
    let [mut first, mut second] = [(); 2].map(|()| computer.open("card/card.earmark"));
    add(&mut first, 5.0, "");
    add(&mut second, 7.0, "");
    assert_eq!(save(&first), Saved::Everywhere);
    let written = fs::read(computer.path("card/card.earmark")).unwrap();
    assert!(
        matches!(save(&second), Saved::OnlyInCatalogue(error) if error.cause().contains("something else has changed it"))
    );
    assert!(fs::read(computer.path("card/card.earmark")).unwrap() == written);
    assert!(
        second
            .saver
            .lock()
            .save_as(&computer.path("card/b.wav"), &second.project)
            .unwrap_err()
            .cause()
            .contains("already a file")
    );
    assert_eq!(starts(&computer.open("card"))[..4], [2.0, 5.0, 7.0, 9.5]);
}

#[test]
fn work_on_a_project_that_cannot_be_written_comes_back_with_it() {
    let computer = Computer::with_project();
    let path = computer.path("card/card.earmark");
    let before = fs::read(&path).unwrap();
    let writable = fs::metadata(&path).unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    fs::set_permissions(&path, locked).unwrap();
    let saved = save_other(&computer.open("card/card.earmark"), &edited());
    assert_eq!(saved, Ok(Saved::OnlyInCatalogue(Error::file(&path, "it is read-only"))));
    assert!(fs::read(&path).unwrap() == before);

    fs::set_permissions(&path, writable).unwrap();
    computer.rename("card", "moved");
    let ready = computer.open("moved/card.earmark");
    assert!(ready.project == edited() && ready.is_changed);
    assert_eq!(save(&ready), Saved::Everywhere);
    assert!(!computer.open("moved/card.earmark").is_changed);
}

#[test]
fn a_project_that_was_left_for_a_new_file_stays_as_it_is_and_so_does_a_copy() {
    let computer = Computer::with_project();
    let path = computer.path("card/card.earmark");
    fs::copy(&path, computer.path("card/backup.earmark")).unwrap();
    let mut ready = computer.open("card/card.earmark");
    let mut locked = fs::metadata(&path).unwrap().permissions();
    locked.set_readonly(true);
    fs::set_permissions(&path, locked).unwrap();
    add(&mut ready, 5.0, "");
    assert!(matches!(save(&ready), Saved::OnlyInCatalogue(_)));
    assert!(matches!(computer.question(computer.request("card/backup.earmark")), Question::Different(_)));
    ready.saver.lock().save_as(&computer.path("new.earmark"), &ready.project).unwrap();
    assert!(matches!(computer.question(computer.request("card/card.earmark")), Question::Different(_)));
}

#[test]
fn a_projects_marks_on_a_missing_file_are_compared_too() {
    let computer = Computer::new();
    let ready = computer.keep("card", &[12.0]);
    ready.saver.lock().save_as(&computer.path("theirs.earmark"), &ready.project).unwrap();
    fs::remove_dir_all(computer.path("data")).unwrap();
    computer.keep("card/c.wav", &[7.0]);
    computer.rename("card/c.wav", "away.wav");
    assert!(
        matches!(computer.question(computer.request("theirs.earmark")), Question::Different(found) if found.len() == 1)
    );
    save(&computer.answer(OpenRequest { if_different: IfDifferent::Combine, ..computer.request("theirs.earmark") }));
    assert_eq!(starts(&computer.open("away.wav")), [2.0, 7.0]);
}

#[test]
fn a_colleagues_corrected_label_is_not_dropped_for_having_no_verdict() {
    let computer = Computer::new();
    let with_row = |label: &str, verdict| {
        let row =
            Segment { id: SegmentId::of_mark(0), verdict, strength: Some(0.5), ..Segment::new(Span::new(0.0, 3.0)) };
        Project {
            layers: vec![
                Layer::default(),
                Layer::imported("birds.csv".to_owned(), Vec::new(), vec![row.with_label(label)]),
            ],
            ..Project::default()
        }
    };
    computer.open("card").saver.lock().save_as(&computer.path("theirs.earmark"), &with_row("barn owl", None)).unwrap();
    fs::remove_dir_all(computer.path("data")).unwrap();
    save_other(&computer.open("card"), &with_row("tawny owl", Some(Verdict::Kept))).unwrap();
    let ready =
        computer.answer(OpenRequest { if_different: IfDifferent::Combine, ..computer.request("theirs.earmark") });
    assert_eq!(
        Vec::from_iter(ready.project.layers[1..].iter().map(|layer| layer.marks[0].label())),
        ["tawny owl", "barn owl"]
    );
}
