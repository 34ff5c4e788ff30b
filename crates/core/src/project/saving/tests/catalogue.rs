//! The catalogue as a whole: searching it, damage, a full disk, backups and forgetting.

use super::*;
use crate::project::catalogue::Whereabouts;

/// Two dated files with marks, and a bought one with only tags.
fn with_marks() -> Computer {
    let computer = Computer::new();
    computer.record_noise("Campbell/marsh/20260430_235955.wav", 10.0, 1);
    computer.record_noise("Campbell/town/20260612_120000.wav", 10.0, 2);
    let mut ready = computer.open("Campbell");
    for (start, label) in [(1.0, "Tawny owl"), (7.0, "tawny owl"), (12.0, "Bell"), (15.0, "Chevêche")] {
        add(&mut ready, start, label);
    }
    let marks = Arc::make_mut(&mut ready.project.layers[0].marks);
    marks[1].verdict = Some(Verdict::Rejected);
    marks[3] = marks[3].clone().with_annotation(Annotation {
        name: "Noon".to_owned(),
        note: "some\nwind".to_owned(),
        ..marks[3].annotation().clone()
    });
    save(&ready);
    computer.record_noise("library/0042.wav", 3.0, 3);
    let bought = computer.path("library/0042.wav");
    let info = b"LIST\x26\0\0\0INFOINAM\x0c\0\0\0Church bell\0IKEY\x06\0\0\0peal\0\0";
    fs::write(&bought, [&fs::read(&bought).unwrap()[..], info].concat()).unwrap();
    computer.record_noise("library/untagged.wav", 3.0, 4);
    assert_eq!(
        computer.catalogue().add_files(&[computer.path("library")], &mut Vec::new(), &Progress::silent()),
        Ok(1)
    );
    computer
}

fn starts_found(computer: &Computer, filter: &str) -> Vec<f64> {
    computer.found(filter).into_iter().flat_map(|(_, starts)| starts).collect()
}

const ALL: [f64; 4] = [1.0, 7.0, 2.0, 5.0];

#[test]
fn the_filters_language_finds_marks_and_tagged_files() {
    let computer = with_marks();
    for (filter, expected) in [
        ("", &ALL[..]),
        ("OWL", &[1.0, 7.0]),
        ("owl, kept", &[1.0]),
        ("rejected, bell", &[]),
        ("label = tawny owl and verdict != kept", &[7.0]),
        ("chevêche", &[5.0]),
        ("name: noon, note: wind", &[5.0]),
        ("label: wind", &[]),
        // The folders further up are no words of a file.
        ("bell", &[2.0, 0.0]),
        ("peal", &[0.0]),
        ("name: church, length > 2", &[0.0]),
        ("marsh", &[1.0, 7.0]),
        ("file: campbell/town", &[2.0, 5.0]),
        ("file = 20260612_120000.wav, time > 3", &[5.0]),
        ("file != town/20260612_120000.wav, kept", &[1.0]),
        ("date = 2026-05", &[7.0]),
        ("2026-04-30", &[1.0]),
        ("date >= 2026-05-02", &[2.0, 5.0]),
        ("date < 2026", &[]),
        ("clock > 23:00", &[1.0]),
        ("peal or chevêche", &[5.0, 0.0]),
        ("file: marsh and kept or name: noon", &[1.0, 5.0]),
        ("2026-04-30 to 2026-05-01", &[1.0, 7.0]),
    ] {
        assert_eq!(starts_found(&computer, filter), expected, "{filter}");
    }
    let refusal = |filter| {
        computer.catalogue().search(filter, SearchOrder::ByPath, &Progress::silent()).err().unwrap().to_string()
    };
    assert_eq!(refusal("colour = red"), "there is no field called colour");
    assert!(refusal("date = May").contains("2026-05"));
}

#[test]
fn a_tagged_file_is_found_once_it_has_been_opened() {
    let computer = with_marks();
    fs::remove_dir_all(computer.path("data")).unwrap();
    look_at(&computer.open("library"));
    assert_eq!(computer.found("peal"), [in_file("0042.wav", &[0.0])]);
}

#[test]
fn a_sound_that_is_away_is_still_found_and_other_sound_is_never_played_for_it() {
    let computer = with_marks();
    let progress = &Progress::silent();
    let bell = || {
        computer
            .catalogue()
            .search("label = bell", SearchOrder::ByPath, progress)
            .unwrap()
            .next_sound(progress)
            .unwrap()
            .unwrap()
    };
    let name = "Campbell/town/20260612_120000.wav";
    let found = bell();
    assert_eq!(
        (&found.whereabouts, found.recording_around()),
        (&Whereabouts::At(computer.path(name)), vec![computer.path("Campbell")])
    );
    computer.rename(name, "away.wav");
    assert_eq!((bell().whereabouts, bell().recording.date_text()), (Whereabouts::Missing, "2026-06-12".to_owned()));
    computer.record_noise(name, 10.0, 5);
    assert_eq!(bell().whereabouts, Whereabouts::Replaced);
    assert!(found.open(&Cache::default(), progress).unwrap_err().cause().contains("no longer holds the sound"));
}

#[test]
fn a_damaged_catalogue_is_set_aside_and_named_and_what_can_be_read_is_kept() {
    let whole = with_marks();
    let bytes = fs::read(whole.path("data/catalogue.db")).unwrap();
    let mut changed_letter = bytes.clone();
    memchr::memmem::find_iter(&bytes, b"Tawny owl").for_each(|at| changed_letter[at] = b'Y');
    let damages: [(&[u8], &[f64]); 4] = [
        (&changed_letter, &[2.0, 5.0]),
        (&bytes[..bytes.len() - 4096], &ALL),
        (b"", &[]),
        (b"Not a database, but a long enough text.", &[]),
    ];
    for (number, (damaged, expected)) in (1..).zip(damages) {
        fs::write(whole.path("data/catalogue.db"), damaged).unwrap();
        let catalogue = whole.catalogue();
        let progress = &Progress::silent();
        // The search that meets the damage goes on in the new file.
        let mut search = catalogue.search("", SearchOrder::ByPath, progress).unwrap();
        let found = std::iter::from_fn(|| search.next_sound(progress).unwrap()).flat_map(|sound| sound.segments);
        assert_eq!(Vec::from_iter(found.map(|mark| mark.span.start_secs)), expected);
        let name =
            if number == 1 { "catalogue-damaged.db".to_owned() } else { format!("catalogue-damaged-{number}.db") };
        assert!(matches!(&catalogue.take_warnings()[..], [only] if only.cause().contains(&name)), "{name}");
        assert!(fs::read(whole.path("data").join(name)).unwrap() == damaged);
    }
}

#[test]
fn an_open_window_gives_all_its_marks_to_the_catalogue_that_replaces_a_damaged_one() {
    let computer = with_marks();
    let mut ready = computer.open("Campbell");
    fs::write(computer.path("data/catalogue.db"), [0xff; 5000]).unwrap();
    add(&mut ready, 3.0, "");
    assert_eq!(save(&ready), Saved::Everywhere);
    assert_eq!(starts_found(&computer, ""), [1.0, 3.0, 7.0, 2.0, 5.0]);
}

#[test]
fn a_newer_catalogue_is_left_as_it_is_and_work_can_still_go_to_a_file() {
    let computer = with_marks();
    let path = computer.path("data/catalogue.db");
    rusqlite::Connection::open(&path).unwrap().pragma_update(None, "user_version", 2).unwrap();
    let before = fs::read(&path).unwrap();
    let (Ok(Opening::Ready(mut ready)), failures) = computer.try_open(computer.request("Campbell")) else {
        panic!("the audio opens")
    };
    assert!(matches!(&failures[..], [only] if only.cause().contains("made by a newer Earmark")));
    add(&mut ready, 3.0, "");
    assert_eq!(save_other(&ready, &ready.project), Err(failures[0].clone()));
    let saved = ready.saver.lock().save_as(&computer.path("rescue.earmark"), &ready.project);
    assert_eq!(saved, Ok(Saved::OnlyInFile(failures[0].clone())));
    assert!(fs::read(&path).unwrap() == before);

    rusqlite::Connection::open(&path).unwrap().pragma_update(None, "user_version", 1).unwrap();
    assert_eq!(save(&ready), Saved::Everywhere);
    assert_eq!(starts_found(&computer, ""), [1.0, 3.0, 7.0, 2.0, 5.0]);
}

#[test]
fn a_full_disk_loses_only_the_write_under_way() {
    let computer = with_marks();
    let filled = computer.catalogue().writing(|tables| {
        tables.limit_to_present_size()?;
        let sound = &tables.sounds_starting_with("")?[0];
        tables.remove_sound(sound)?;
        tables.set_project(
            "big".as_ref(),
            &crate::project::catalogue::ProjectNote { stamp: Default::default(), digest: "x".repeat(1 << 20) },
        )
    });
    assert_eq!(filled.unwrap_err().cause(), "the disk is full");
    assert_eq!((starts_found(&computer, ""), starts_found(&computer, "peal")), (ALL.into(), vec![0.0]));
}

#[test]
fn an_export_is_read_in_whole_on_a_new_computer_and_takes_nothing_from_one_in_use() {
    let computer = with_marks();
    save_other(&computer.open("card"), &everything()).unwrap();
    let progress = &Progress::silent();
    let backup = computer.path("backups/spring.db");
    computer.catalogue().export(&backup).unwrap();
    assert!(computer.catalogue().export(&backup).unwrap_err().cause().contains("already a file"));
    let exported = fs::read(&backup).unwrap();

    fs::remove_dir_all(computer.path("data")).unwrap();
    for _ in 0..2 {
        assert_eq!(computer.catalogue().import(&backup, progress), Ok(11));
        assert_eq!(
            (starts_found(&computer, "file: campbell"), starts_found(&computer, "peal")),
            (ALL.into(), vec![0.0])
        );
        assert_eq!(computer.open("card").project, everything());
    }
    let mut ready = computer.open("Campbell");
    Arc::make_mut(&mut ready.project.layers[0].marks)[2].verdict = Some(Verdict::Unsure);
    save(&ready);
    computer.catalogue().import(&backup, progress).unwrap();
    assert_eq!(
        [starts_found(&computer, "label = bell, unsure"), starts_found(&computer, "label = bell, kept")],
        [[2.0]; 2]
    );
    assert!(fs::read(&backup).unwrap() == exported);
    let error = computer.catalogue().import(&computer.path("card/b.wav"), progress).unwrap_err();
    assert!(error.to_string().ends_with("b.wav: it is damaged, or is no Earmark catalogue"), "{error}");
}

#[test]
fn a_catalogue_of_format_1_is_read_whole() {
    let computer = Computer::new();
    fs::create_dir(computer.path("data")).unwrap();
    fs::copy(fixture("catalogue-1.db"), computer.path("data/catalogue.db")).unwrap();
    assert_eq!(computer.found("merle, kept"), [in_file("b.wav", &[2.0])]);
    assert_eq!(computer.open("card").project, Computer::new().open_fixture("project-3.earmark").project);
}

#[test]
fn what_is_forgotten_leaves_no_trace_and_a_copy_keeps_its_marks() {
    let computer = with_marks();
    let progress = &Progress::silent();
    computer.record_noise("backup/dawn.wav", 10.0, 1);
    look_at(&computer.open("backup"));
    let forgotten = computer.catalogue().forget(&computer.path("Campbell"), progress).unwrap();
    assert_eq!([forgotten.files, forgotten.marks, forgotten.copied_files, forgotten.recordings], [1, 2, 1, 1]);
    assert_eq!(computer.found(""), [in_file("dawn.wav", &[1.0, 7.0])]);
    let bytes = String::from_utf8_lossy(&fs::read(computer.path("data/catalogue.db")).unwrap()).to_lowercase();
    assert!(["campbell", "chevêche", "noon"].iter().all(|word| !bytes.contains(word)));
    assert!(computer.catalogue().forget(&computer.path("back"), progress).unwrap().is_nothing());
}
