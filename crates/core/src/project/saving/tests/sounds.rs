//! A mark shows wherever its sound is opened, and nowhere else.

use super::*;

#[test]
fn opening_the_recording_brings_the_work_back_and_nothing_is_written_beside_it() {
    let computer = Computer::new();
    let first = computer.open("card");
    look_at(&first);
    assert!(!first.has_settings && !computer.path("data").exists(), "only looking stores nothing");
    save_other(&first, &everything()).unwrap();
    assert_eq!(
        (computer.open("card").project, fs::read_dir(computer.path("card")).unwrap().count()),
        (everything(), 2)
    );

    computer.rename("card", "elsewhere");
    computer.record("elsewhere/a.wav", 5.0);
    let grown = computer.open("elsewhere");
    assert_eq!(
        starts(&grown),
        [7.0, 14.5, 17.5, 17.5, 26.0, 9.0],
        "marks stay on their sound when a file comes before"
    );
    assert_eq!(grown.project.settings.preset, "calls");
}

#[test]
fn marks_show_in_the_file_in_its_folder_in_a_season_and_after_a_conversion() {
    let computer = Computer::new();
    computer.record_noise("day/1.wav", 10.0, 1);
    let second = computer.record_noise("day/2.wav", 10.0, 2);
    computer.keep("day/2.wav", &[1.0, 3.0, 5.0]);
    assert_eq!(starts(&computer.keep("day", &[4.0])), [4.0, 11.0, 13.0, 15.0]);
    assert_eq!(starts(&computer.open("day/1.wav")), [4.0]);

    computer.rename("day", "season/may");
    computer.record_noise("season/april/1.wav", 20.0, 3);
    computer.write("season/may/2.flac", &second);
    fs::remove_file(computer.path("season/may/2.wav")).unwrap();
    let tagged = computer.path("season/may/1.wav");
    fs::write(&tagged, [&fs::read(&tagged).unwrap()[..], b"LIST\x12\0\0\0INFOINAM\x06\0\0\0Marsh\0"].concat()).unwrap();
    let season = computer.open("season");
    assert_eq!(
        (starts(&season), season.changed_files.len(), &season.warnings),
        (vec![24.0, 31.0, 33.0, 35.0], 0, &vec![])
    );
    look_at(&season);
    assert_eq!(computer.found("file: season"), [in_file("1.wav", &[4.0]), in_file("2.flac", &[1.0, 3.0, 5.0])]);
}

#[test]
fn a_recording_without_settings_opens_on_the_list_that_has_the_verdicts() {
    let computer = Computer::new();
    save_other(&computer.open("card"), &Project { view: ViewState::default(), ..everything() }).unwrap();
    let ready = computer.open("card/c.wav");
    assert!(!ready.has_settings && ready.project.layers[ready.project.view.layer].name() == "birds.csv");
    assert_eq!(ready.project.settings.detection.left_out, [Span::new(18.0, 20.0)]);
}

#[test]
fn tables_of_one_name_on_different_files_are_one_list_with_the_columns_of_both() {
    let computer = Computer::new();
    for (file, columns) in [("card/b.wav", ["Site", "Score"]), ("card/c.wav", ["Score", "Observer"])] {
        let cells = Annotation::default().with_cells(columns.map(|column| format!("{column} of {file}")).into());
        let row = Segment { id: SegmentId::of_mark(0), ..Segment::new(Span::new(1.0, 2.0)) }.with_annotation(cells);
        let mut ready = computer.open(file);
        ready.project.layers.push(Layer::imported(
            "birds.csv".to_owned(),
            columns.map(str::to_owned).into(),
            vec![row],
        ));
        save(&ready);
    }
    let mut ready = computer.open("card");
    let layer = &mut ready.project.layers[1];
    assert_eq!(layer.columns, ["Site", "Score", "Observer"]);
    assert_eq!(layer.marks[1].annotation().cells(), ["", "Score of card/c.wav", "Observer of card/c.wav"]);
    Arc::make_mut(&mut layer.marks)[1].verdict = Some(Verdict::Kept);
    save(&ready);
    assert_eq!(computer.found("observer: c.wav, kept"), [in_file("c.wav", &[1.0])]);
    assert_eq!(starts(&computer.open("card/c.wav")), [1.0]);
}

#[test]
fn a_mark_over_two_files_shows_in_each_and_is_whole_again_in_both() {
    let computer = Computer::new();
    computer.keep("card", &[9.75]);
    let spans = |name| Vec::from_iter(computer.open(name).project.layers[0].marks.iter().map(|mark| mark.span));
    assert_eq!((spans("card/b.wav"), spans("card/c.wav")), (vec![Span::new(9.75, 10.0)], vec![Span::new(0.0, 0.75)]));
    computer.keep("card/b.wav", &[1.0]);
    assert_eq!(spans("card"), [Span::new(1.0, 2.0), Span::new(9.75, 10.75)]);

    computer.record("card/bb.wav", 5.0);
    assert_eq!(
        spans("card")[1..],
        [Span::new(9.75, 10.0), Span::new(15.0, 15.75)],
        "none of it lies on the file between"
    );
}

#[test]
fn two_windows_on_overlapping_folders_lose_nothing() {
    let computer = Computer::new();
    computer.keep("card", &[1.0, 3.0, 5.0]);
    let [mut folder, mut file] = ["card", "card/b.wav"].map(|name| computer.open(name));
    let judge = |ready: &mut Ready, index: usize, verdict| {
        Arc::make_mut(&mut ready.project.layers[0].marks)[index].verdict = Some(verdict)
    };
    judge(&mut folder, 0, Verdict::Rejected);
    judge(&mut folder, 1, Verdict::Rejected);
    judge(&mut file, 1, Verdict::Unsure);
    Arc::make_mut(&mut file.project.layers[0].marks).remove(2);
    for (start, ready) in [(7.0, &mut folder), (8.0, &mut file)] {
        add(ready, start, "");
        add(ready, 6.0, "");
        save(ready);
    }
    add(&mut folder, 12.0, "");
    save(&folder);
    let marks = computer.open("card").project.layers.remove(0).marks;
    let marks =
        Vec::from_iter(marks.iter().map(|mark| format!("{} {}", mark.span.start_secs, Verdict::word(mark.verdict))));
    assert_eq!(marks, ["1 rejected", "3 unsure", "3 rejected", "6 kept", "7 kept", "8 kept", "12 kept"]);
}

#[test]
fn a_takes_marks_show_on_each_track_and_not_on_a_silent_track_of_another_take() {
    let computer = Computer::new();
    for take in [1, 2] {
        computer.write(&format!("take{take}/a_Tr1.wav"), &Scene::silence(4000, 10.0).rounded_to_16_bits());
        (2..=3).for_each(|track| {
            drop(computer.record_noise(&format!("take{take}/a_Tr{track}.wav"), 10.0, 10 * take + track))
        });
    }
    computer.keep("take1", &[2.0]);
    assert_eq!(["take1", "take1/a_Tr3.wav", "take2"].map(|name| starts(&computer.open(name)).len()), [1, 1, 0]);
    assert_eq!(computer.found(""), [in_file("a_Tr2.wav", &[2.0])]);
    let progress = &Progress::silent();
    let sound =
        computer.catalogue().search("", SearchOrder::ByPath, progress).unwrap().next_sound(progress).unwrap().unwrap();
    assert_eq!(sound.open(&Cache::default(), progress).unwrap().max_channels(), 3);
}

#[test]
fn a_card_that_has_grown_keeps_its_settings_after_another_was_in_its_place() {
    let computer = Computer::new();
    save_other(&computer.open("card"), &everything()).unwrap();
    computer.rename("card", "drawer");
    computer.record("card/other.wav", 3.0);
    save(&computer.open("card"));
    fs::remove_dir_all(computer.path("card")).unwrap();
    computer.record("drawer/d.wav", 4.0);
    assert_eq!(computer.open("drawer").project, everything());
    computer.rename("drawer", "card");
    assert_eq!(computer.open("card").project, everything());
}

#[test]
fn a_verdict_is_saved_though_its_card_has_been_pulled() {
    let computer = Computer::new();
    let mut ready = computer.open("card");
    computer.rename("card", "pocket");
    add(&mut ready, 2.0, "");
    assert_eq!(save(&ready), Saved::Everywhere);
    assert_eq!(starts(&computer.keep("pocket", &[4.0])), [2.0, 4.0]);
    assert_eq!(computer.found(""), [in_file("b.wav", &[2.0, 4.0])]);
}

#[test]
fn marks_that_were_made_on_one_track_are_still_found_after_its_take_is_marked() {
    let computer = Computer::new();
    (1..=2).for_each(|track| drop(computer.record_noise(&format!("take/a_Tr{track}.wav"), 10.0, track)));
    computer.keep("take/a_Tr2.wav", &[2.0]);
    computer.keep("take", &[5.0]);
    assert_eq!(computer.found(""), [in_file("a_Tr1.wav", &[2.0, 5.0])]);
}

#[test]
fn a_project_beside_a_take_puts_no_mark_on_its_silent_track() {
    let computer = Computer::new();
    for take in [1, 2] {
        computer.write(&format!("take{take}/a_Tr1.wav"), &Scene::silence(4000, 10.0).rounded_to_16_bits());
        computer.record_noise(&format!("take{take}/a_Tr2.wav"), 10.0, take);
    }
    let ready = computer.keep("take1", &[2.0]);
    ready.saver.lock().save_as(&computer.path("take1.earmark"), &ready.project).unwrap();
    fs::remove_dir_all(computer.path("data")).unwrap();
    assert_eq!(["take1", "take2", "take2/a_Tr1.wav"].map(|name| starts(&computer.open(name)).len()), [1, 0, 0]);
}

#[test]
fn of_two_copies_in_one_folder_a_verdict_goes_to_both_and_a_mark_stays_while_either_shows_it() {
    let computer = Computer::new();
    ["day/a.wav", "day/a copy.flac"].into_iter().for_each(|name| drop(computer.record_noise(name, 10.0, 1)));
    computer.keep("day", &[1.0, 3.0, 5.0]);
    let mut ready = computer.open("day");
    let marks = Arc::make_mut(&mut ready.project.layers[0].marks);
    marks[0].verdict = Some(Verdict::Rejected);
    marks.retain(|mark| ![3.0, 5.0, 15.0].contains(&mark.span.start_secs));
    save(&ready);
    let marks = computer.open("day/a.wav").project.layers.remove(0).marks;
    let marks = Vec::from_iter(marks.iter().map(|mark| (mark.span.start_secs, mark.verdict)));
    assert_eq!(marks, [(1.0, Some(Verdict::Rejected)), (3.0, Some(Verdict::Kept))]);
}

#[test]
fn a_file_that_is_added_back_brings_the_marks_that_it_has_got_meanwhile() {
    let computer = Computer::new();
    let file = vec![computer.path("card/b.wav")];
    save(&computer.answer(OpenRequest { remove: vec![file.clone()], ..continuing(&computer.open("card")) }));
    computer.keep("card/b.wav", &[2.0]);
    assert_eq!(starts(&computer.answer(OpenRequest { add: file, ..continuing(&computer.open("card")) })), [2.0]);
}

#[test]
fn the_deferred_work_ends_though_the_sound_has_been_forgotten() {
    let computer = Computer::new();
    computer.keep("card", &[1.0, 3.0]);
    let ready = computer.open("card");
    computer.catalogue().forget(&computer.path("card"), &Progress::silent()).unwrap();
    (0..3).for_each(|_| ready.saver.lock().do_deferred_work(Duration::ZERO));
    assert!(!ready.saver.lock().has_deferred_work());
}
