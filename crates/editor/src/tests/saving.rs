//! Work that must outlast the window.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::{env, fs};

use earmark_core::project::Verdict::{Kept, Rejected, Unsure};
use earmark_core::testing::{Saved, Scene};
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
    fs::rename(saved.folder.path().join("home/projects"), home.path().join("projects")).unwrap();
    let window = Window::at_home(&[&saved.path], &home);
    let expected: Vec<_> = (0..50).map(|at| (at < 30).then_some([Kept, Rejected, Unsure][at % 3])).collect();
    assert_eq!(window.verdicts(), expected);
}

#[test]
fn a_second_window_says_so_and_asks_before_its_changes_are_lost() {
    let saved = three_tones().saved();
    let mut first = Window::with(&[&saved.path]);
    first.press(&[Key::ArrowDown, Key::K]);
    let mut second = Window::at_home(&[&saved.path], &first.home);
    assert!(second.shows("it is open in another window") && second.verdicts()[0] == Some(Kept));
    second.press(&[Key::Home, Key::X]);
    second.press_with(Modifiers::COMMAND, Key::W);
    assert!(second.shows("Your last changes are not saved"));
    second.press_each(&[Key::Enter, Key::Enter]);
    assert!(second.shows("scene.earmark. Every change now goes there") && !second.shows("another window"));

    first.press_with(Modifiers::COMMAND, Key::L);
    first.type_path(&saved.path.with_extension("earmark"));
    assert!(first.shows("scene.earmark: it is open in another window") && first.verdicts()[0] == Some(Rejected));
}

#[test]
fn a_failing_disk_is_told_and_saving_goes_on_when_it_is_back() {
    let saved = three_tones().saved();
    let mut window = with_unsaved_verdict(&saved);
    assert!(window.shows("Changes here are not being saved") && window.shows("Not saved"));
    fs::remove_file(window.home.path().join("projects")).unwrap();
    window.until(|window| !window.shows("not being saved") && window.shows("Saved"));
    assert_eq!(window.restarted(&[&saved.path]).verdicts()[0], Some(Kept));
}

#[test]
fn missing_audio_is_found_and_changed_audio_is_asked_about() {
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
    drop(window);

    Scene::bed(16_000, 8.0).write(&moved);
    let mut window = Window::with(&[&project]);
    assert!(
        window.shows("renamed.wav: not the same as when it was marked")
            && window.app().workspace().document().is_none()
    );
    window.press(&[Key::Enter]);
    assert_eq!(window.verdicts(), [Some(Kept)]);
}

/// A window with a verdict that cannot be saved.
fn with_unsaved_verdict(saved: &Saved) -> Window {
    let home = Arc::new(tempfile::tempdir().unwrap());
    fs::write(home.path().join("projects"), "in the way").unwrap();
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
