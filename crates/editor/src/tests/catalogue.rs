//! Searching all recordings.

use std::fs;
use std::sync::Arc;

use earmark_core::project::Verdict::Kept;
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::three_tones;
use super::window::Window;
use crate::action::{Action, CatalogueAction};
use crate::commands::Command;

const SEARCH_BOX: &str = "Search all recordings";

/// Two recordings, each with its second sound kept as a bell, and the window on its first screen. One also has a rejected owl.
fn with_bells() -> (Window, [Saved; 2]) {
    let town = Scene::bed(16_000, 9.0).tone(2.0, 2.5, 700.0, 0.3).tone(6.0, 7.0, 3000.0, 0.3);
    let saved = [Saved::joined(&[("marsh.wav", &three_tones())]), Saved::joined(&[("town.wav", &town)])];
    let mut window = Window::with(&[&saved[0].path]);
    window.press(&[Key::Home]);
    window.run(Action::JudgeSelected(earmark_core::Verdict::Rejected, Some("owl".to_owned())));
    for saved in &saved {
        window.run(Action::Open(vec![saved.path.clone()]));
        window.press(&[Key::Home, Key::ArrowDown]);
        window.run(Action::JudgeSelected(Kept, Some("bell".to_owned())));
    }
    window.run(Command::Close);
    (window, saved)
}

fn search(window: &mut Window, filter: &str) {
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::F);
    window.write(filter);
}

#[test]
fn typing_on_the_first_screen_finds_marks_that_play_and_open_in_their_recording() {
    let (mut window, saved) = with_bells();
    window.harness.get_by_label(SEARCH_BOX).focus();
    window.harness.run_steps(2);
    ["b", "el", "l"].into_iter().for_each(|letters| window.write(letters));
    assert!(window.shows("2 results in 2 files") && window.shows("Tile 1: bell, 0:06.0 in town.wav"));

    window.press(&[Key::ArrowDown]);
    let heard = window.listen_to_the_end();
    let crossings = heard.windows(2).filter(|pair| pair[0] < 0.1 && pair[1] >= 0.1).count();
    assert!((2900..3100).contains(&crossings), "a second of 3 kHz is heard: {crossings}");

    window.press(&[Key::ArrowRight, Key::Enter]);
    assert_eq!((&window.screen().recording().path, window.review().selection().current()), (&saved[0].path, Some(1)));
    assert!(!window.shows(SEARCH_BOX));
}

#[test]
fn the_shortcut_finds_the_verdict_just_given_and_keys_leave_the_open_recording_alone() {
    let (mut window, saved) = with_bells();
    window.run(Action::Open(vec![saved[1].path.clone()]));
    window.press(&[Key::Home]);
    window.harness.key_press(Key::U);
    search(&mut window, "unsure");
    assert!(window.shows("1 result in 1 file"));
    let verdicts = window.verdicts();
    window.press_each(&[Key::ArrowDown, Key::X, Key::Delete]);
    search(&mut window, "colour = red");
    assert!(window.shows("there is no field called colour"));
    window.press_each(&[Key::Escape, Key::Escape]);
    assert!(!window.shows(SEARCH_BOX) && window.verdicts() == verdicts);
}

#[test]
fn results_are_exported_together_and_their_clips_can_be_found() {
    let (mut window, saved) = with_bells();
    search(&mut window, "");
    window.click("Export 2 clips…");
    window.press(&[Key::Enter]);
    let folder = fs::read_dir(window.home.path().join("exports/Found")).unwrap().next().unwrap().unwrap().path();
    let page = fs::read_to_string(folder.join("index.html")).unwrap();
    assert!(page.contains("town_001_0h00m05s_bell.wav") && page.contains("marsh_002_"), "{page}");

    fs::remove_file(&saved[0].path).unwrap();
    search(&mut window, "bell");
    assert!(window.shows("4 results in 4 files") && window.shows("Export 3 clips…"));
    assert!(window.painted_texts().iter().any(|text| text.galley.text() == "The file has gone"));
}

#[test]
fn the_open_recording_is_forgotten_only_by_the_button_and_a_backup_brings_it_back() {
    let (mut window, saved) = with_bells();
    let backup = window.home.path().join("backup.db");
    window.run(CatalogueAction::Export(backup.clone()));
    window.run(Action::Open(vec![saved[0].path.clone()]));
    window.run(Command::Forget);
    window.until(|window| window.shows("That is 1 file with 2 marks"));
    window.press(&[Key::Enter]);
    window.click("Forget");
    assert!(
        window.app().workspace().document().is_none() && !window.shows("marsh.wav") && window.shows("Forgot 1 file")
    );
    let home = Arc::clone(&window.home);
    assert_eq!(Window::at_home(&[&saved[0].path], &home).verdicts(), [None; 3]);
    window.run(CatalogueAction::Import(backup));
    assert!(window.shows("3 results in 2 files"));
}

#[test]
fn a_damaged_catalogue_is_named() {
    let (window, saved) = with_bells();
    fs::write(window.home.path().join("catalogue.db"), "ruined").unwrap();
    assert!(window.restarted(&[&saved[0].path]).shows("catalogue-damaged.db"));
}
