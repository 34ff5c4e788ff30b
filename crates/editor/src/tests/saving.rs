//! Work that must outlast the window.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, fs};

use earmark_core::project::Verdict::{Kept, Rejected, Unsure};
use earmark_core::testing::Saved;
use egui::{Key, Modifiers, ViewportCommand, ViewportId};

use super::review::with_detections;
use super::three_tones;
use super::window::Window;
use crate::action::Action;

#[test]
fn reopening_brings_back_the_marks_the_settings_and_the_view() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::Plus]);
    assert!(!window.shows("Saved"), "a look around makes no project");
    window.enter("Kernel size value", "0.3");
    window.press(&[Key::Home, Key::X, Key::F, Key::G]);

    let before = window.project();
    window.press_with(Modifiers::COMMAND, Key::W);
    assert!(window.app().workspace().document().is_none());
    window.click("scene.wav");
    let after = window.project();
    assert_eq!((after.settings, after.view), (before.settings, before.view));
    assert_eq!((window.verdicts(), window.review().selection().current()), (vec![Some(Rejected), None, None], Some(1)));
}

/// Runs itself a second time as the window that is killed.
#[test]
fn verdicts_are_saved_unasked_and_outlast_a_kill() {
    const FOLDER: &str = "EARMARK_TEST_KILLED_IN";
    if let Some(folder) = env::var_os(FOLDER).map(PathBuf::from) {
        let home = Arc::new(tempfile::Builder::new().prefix("home").rand_bytes(0).tempdir_in(&folder).unwrap());
        let mut window = Window::at_home(&[&folder.join("scene.wav"), &folder.join("birds.csv")], &home);
        window.harness.key_press(Key::ArrowDown);
        (0..30).for_each(|at| window.harness.key_press([Key::K, Key::X, Key::U][at % 3]));
        window.until(|window| window.review().listed_count(None) == 20 && !window.app().has_unsaved_work());
        println!("judged");
        window.until(|_| false);
    }
    let (saved, _) = with_detections(50);
    let name = format!("{}::verdicts_are_saved_unasked_and_outlast_a_kill", module_path!().split_once("::").unwrap().1);
    let mut child = Command::new(env::current_exe().unwrap());
    let mut child = child
        .args(["--exact", &name, "--nocapture"])
        .env(FOLDER, saved.folder.path())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let has_judged = BufReader::new(child.stdout.take().unwrap()).lines().any(|line| line.unwrap().ends_with("judged"));
    child.kill().unwrap();
    assert!(has_judged && !child.wait().unwrap().success());

    let home = Arc::new(tempfile::tempdir().unwrap());
    fs::rename(saved.folder.path().join("home/catalogue.db"), home.path().join("catalogue.db")).unwrap();
    let window = Window::at_home(&[&saved.path], &home);
    let expected: Vec<_> = (0..50).map(|at| (at < 30).then_some([Kept, Rejected, Unsure][at % 3])).collect();
    assert_eq!(window.verdicts(), expected);
}

#[test]
fn two_windows_on_a_file_and_on_its_folder_lose_nothing() {
    let saved = three_tones().saved();
    let mut first = Window::with(&[&saved.path]);
    let mut second = Window::at_home(&[saved.folder.path()], &first.home);
    first.press(&[Key::Home, Key::K]);
    second.press(&[Key::End, Key::X]);
    first.press(&[Key::U]);
    drop(second);
    assert_eq!(first.restarted(&[&saved.path]).verdicts(), [Some(Kept), Some(Unsure), Some(Rejected)]);
}

#[test]
fn a_project_that_differs_from_the_catalogue_shows_how_and_is_written_only_when_they_are_combined() {
    let saved = three_tones().saved();
    let project = saved.path.with_extension("earmark");
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home, Key::K]);
    window.run(Action::SaveProjectAs(project.clone()));
    assert_eq!(window.app().shell().preferences.recent[0], [project.as_path()]);
    let written = fs::read(&project).unwrap();
    let mut window = window.restarted(&[&project]);
    window.press(&[Key::Plus, Key::End]);
    let mut window = window.restarted(&[&saved.path]);
    assert!(window.shows("Changes here do not go into scene.earmark"));
    window.press(&[Key::Home, Key::X, Key::U]);

    let mut window = window.restarted(&[&project]);
    assert!(
        ["scene.earmark and your catalogue differ in 2 marks", "rejected", "no mark"]
            .iter()
            .all(|text| window.shows(text))
    );
    window.click("Open the project alone");
    assert_eq!(window.verdicts(), [Some(Kept), None, None]);
    let mut window = window.restarted(&[&project]);
    assert!(fs::read(&project).unwrap() == written);
    window.press(&[Key::Enter]);
    let mut window = window.restarted(&[&project]);
    assert_eq!(window.verdicts(), [Some(Rejected), Some(Unsure), None]);
    window.press(&[Key::I]);
    assert_eq!(window.verdicts(), [Some(Kept)]);
}

#[test]
fn a_failing_disk_is_told_and_saving_goes_on_when_it_is_back() {
    let saved = three_tones().saved();
    let mut window = with_unsaved_verdict(&saved);
    assert!(window.shows("Changes here are not being saved") && window.shows("Not saved"));
    fs::remove_dir(window.home.path().join("catalogue.db")).unwrap();
    window.until(|window| !window.shows("not being saved") && window.shows("Saved"));
    assert_eq!(window.restarted(&[&saved.path]).verdicts()[0], Some(Kept));
}

#[test]
fn missing_audio_is_found() {
    let saved = three_tones().saved();
    let elsewhere = tempfile::tempdir().unwrap();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::K]);
    window.press_with(Modifiers::COMMAND, Key::S);
    window.press(&[Key::Enter]);
    let project = saved.path.with_extension("earmark");
    let moved = elsewhere.path().join("renamed.wav");
    drop(window);
    fs::rename(&saved.path, &moved).unwrap();
    let mut window = Window::with(&[&project]);
    assert!(window.shows("The project needs scene.wav"));
    window.write(&elsewhere.path().to_string_lossy());
    window.press(&[Key::Enter]);
    assert_eq!(window.verdicts()[0], Some(Kept));
}

#[test]
fn the_marks_of_a_trimmed_file_are_held_aside_until_those_that_fit_are_taken() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::K, Key::X, Key::U]);
    let starts = window.starts();
    let home = Arc::clone(&window.home);
    drop(window);
    three_tones().part(starts[1] - 1.0, saved.recording.duration_secs()).write(&saved.path);
    let mut window = Window::at_home(&[&saved.path], &home);
    assert!(window.shows("holds 3 earlier marks aside, and the sound of 2 is still there"));
    window.press(&[Key::Enter]);
    assert_eq!(window.verdicts(), [None, None]);
    window.click("Use those that fit");
    assert_eq!((window.verdicts(), window.starts()[0]), (vec![Some(Rejected), Some(Unsure)], 1.0));
    let window = window.restarted(&[&saved.path]);
    assert!(window.verdicts() == [Some(Rejected), Some(Unsure)] && !window.shows("earlier mark"));
}

/// A window with a verdict that cannot be saved.
fn with_unsaved_verdict(saved: &Saved) -> Window {
    let home = Arc::new(tempfile::tempdir().unwrap());
    fs::create_dir(home.path().join("catalogue.db")).unwrap();
    let mut window = Window::at_home(&[&saved.path], &home);
    window.press(&[Key::ArrowDown, Key::K]);
    window
}

#[test]
fn closing_a_minimised_window_asks_about_unsaved_work() {
    let saved = three_tones().saved();
    let mut window = with_unsaved_verdict(&saved);
    let mut input = egui::RawInput::default();
    input.viewports.entry(ViewportId::ROOT).or_default().events.push(egui::ViewportEvent::Close);
    let ctx = window.harness.ctx.clone();
    // eframe runs no more than this while the window is minimised. However often it is closed, it stays.
    for _ in 0..2 {
        let output = ctx.run_logic(&input, |_| window.harness.state_mut().run_unseen());
        assert!(output.viewport_commands[&ViewportId::ROOT].contains(&ViewportCommand::CancelClose));
        window.settle();
        assert!(window.shows("Your last changes are not saved"));
    }
}

#[test]
fn holding_the_key_for_quit_does_not_answer_the_question() {
    let saved = three_tones().saved();
    let mut window = with_unsaved_verdict(&saved);
    window.press_with(Modifiers::COMMAND, Key::Q);
    let held = egui::Event::Key {
        key: Key::Q,
        physical_key: None,
        pressed: true,
        repeat: true,
        modifiers: Modifiers::COMMAND,
    };
    window.harness.input_mut().events.push(held);
    window.harness.step();
    assert!(!window.harness.output().viewport_output[&ViewportId::ROOT].commands.contains(&ViewportCommand::Close));
    assert!(window.shows("Your last changes are not saved"));
}

#[test]
fn a_rescued_save_is_tried_again_without_an_edit_and_at_exit() {
    for is_closed_at_once in [false, true] {
        let saved = three_tones().saved();
        let [card, pulled] = ["card", "pulled"].map(|name| saved.folder.path().join(name));
        let project = card.join("scene.earmark");
        let mut window = Window::with(&[&saved.path]);
        window.run(Action::SaveProjectAs(project.clone()));
        fs::rename(&card, &pulled).unwrap();
        window.press(&[Key::ArrowDown, Key::K]);
        assert!(window.shows("Saved elsewhere"));
        fs::rename(&pulled, &card).unwrap();
        if !is_closed_at_once {
            window.until(|window| !window.shows("Saved elsewhere"));
            assert!(fs::read_to_string(&project).unwrap().contains("\"verdict\": \"kept\", \"strength\""));
        }
        drop(window);
        assert!(fs::read_to_string(&project).unwrap().contains("\"verdict\": \"kept\", \"strength\""));
    }
}
