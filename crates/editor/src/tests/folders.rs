//! Several files in the window: their joints, their clock, and other programs' tables of them.

use std::fs;

use earmark_core::project::Verdict::Kept;
use earmark_core::testing::Saved;
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::review::with_detections;
use super::three_tones;
use super::window::Window;
use crate::commands::Command;

/// The three tones, cut in the middle of the second.
fn two_files() -> Saved {
    Saved::joined(&[("dawn.wav", &three_tones().part(0.0, 12.4)), ("dusk.wav", &three_tones().part(12.4, 30.0))])
}

#[test]
fn a_joint_is_overruled_with_the_marks_and_their_undo_kept() {
    let saved = two_files();
    let mut window = Window::with(&[&saved.path]);
    assert_eq!(window.starts(), [5.0, 12.0, 12.0, 20.0]);
    window.press(&[Key::End, Key::K, Key::Home, Key::K, Key::Num0]);
    window.press_with(Modifiers::COMMAND, Key::J);
    assert!(window.shows("dusk.wav now carries on from the file before it"));
    assert_eq!((window.starts(), window.verdicts()), (vec![5.0, 12.0, 20.0], vec![Some(Kept), None, Some(Kept)]));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.starts(), [5.0, 12.0, 12.0, 20.0]);
    window.press_with(Modifiers::COMMAND, Key::Z);
    window.press_with(Modifiers::COMMAND, Key::J);
    assert_eq!(window.restarted(&[&saved.path]).verdicts(), [None, None, Some(Kept)]);
}

#[test]
fn the_clock_is_set_in_a_dialog_and_comes_back() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    window.run(Command::SetClock);
    window.write("2026-03-01 06:00");
    window.replace("Time zone field", "Paris");
    assert!(window.shows("give the zone as hours from UTC"));
    window.replace("Time zone field", "+1");
    assert!(window.shows("It will start at 2026-03-01 06:00:00+01:00"));
    window.press(&[Key::Enter]);
    let window = window.restarted(&[&saved.path]);
    assert_eq!(window.screen().recording().clock_at(5.0).unwrap().iso_8601(), "2026-03-01T06:00:05.000+01:00");
}

#[test]
fn a_folder_of_tables_opens_with_its_audio_and_other_columns_can_be_chosen() {
    let saved = two_files();
    let results = saved.path.join("results");
    fs::create_dir(&results).unwrap();
    for name in ["dawn", "dusk"] {
        fs::write(results.join(format!("{name}.csv")), format!("start,end,Common name,Latin\n1,2,owl,Strix {name}\n"))
            .unwrap();
    }
    let mut window = Window::with(&[&results]);
    assert_eq!(window.starts(), [1.0, 13.0]);
    assert!(window.shows("Took start from start, end from end, label from Common name."));
    window.click("Choose columns…");
    window.click("Column for Label");
    window.harness.get_all_by_label("Latin").last().unwrap().click();
    window.settle();
    window.click("Import");
    assert_eq!(
        (window.labels(), window.review().marked().layers().len()),
        (vec!["Strix dawn".to_owned(), "Strix dusk".to_owned()], 2)
    );
}

#[test]
fn a_table_with_unknown_names_is_imported_by_choosing_its_columns() {
    let saved = three_tones().saved();
    let table = saved.folder.path().join("rufe.csv");
    fs::write(&table, "Art;Anfang;Ende\nEule;1,25;2\n").unwrap();
    let mut window = Window::with(&[&saved.path, &table]);
    window.click("Choose columns…");
    for (role, column) in [("Start", "Anfang"), ("End", "Ende"), ("Label", "Art")] {
        window.click(&format!("Column for {role}"));
        window.click(column);
    }
    window.click("Import");
    assert_eq!((window.starts(), window.labels()), (vec![1.0], vec!["Eule".to_owned()]));
}

#[test]
fn after_choosing_a_column_in_the_filters_menu_typing_goes_into_the_filter() {
    let (saved, table) = with_detections(6);
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::ArrowDown]);
    window.click("Filters");
    window.click("Label…");
    window.press(&[Key::K]);
    window.write("fox");
    assert_eq!((window.review().list().query().filter.as_str(), window.review().list().len()), ("label: fox", 3));
    assert_eq!(window.verdicts(), [None; 6]);
}
