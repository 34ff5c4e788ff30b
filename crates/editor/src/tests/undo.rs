//! Undo takes back settings as well as marks, and says what it took back.

use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers};

use super::{Window, three_tones};
use crate::action::Action;
use crate::commands::Command;

#[test]
fn a_drag_of_a_slider_is_one_step_between_the_verdicts() {
    let mut window = Window::of_scene(three_tones());
    assert!(!window.app().can(Command::Undo), "choosing the first preset is no step");
    let first = window.screen().detector.settings().clone();
    window.press(&[Key::ArrowDown, Key::K]);
    window.drag_slider_to_its_end("Threshold", |_| {});
    window.drag_slider_to_its_end("Kernel size", |_| {});
    window.click("Edit");
    window.choose("Undo the change to the kernel size");
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(window.shows("Undid the change to the threshold."));
    assert_eq!((window.screen().detector.settings(), window.verdicts()), (&first, vec![Some(Kept), None, None]));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(window.shows("Undid keeping a segment.") && window.verdicts() == [None; 3]);
    (0..2).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Y));
    assert!(window.shows("Redid the change to the threshold.") && window.verdicts() == [Some(Kept)]);
}

#[test]
fn a_preset_and_another_views_slider_are_undone_each_in_its_view() {
    let mut window = Window::of_scene(three_tones());
    let first = window.project().settings;
    window.click("Choice of preset");
    window.click("Beats");
    window.press_with(Modifiers::COMMAND, Key::Num3);
    window.drag_slider_to_its_end("Sensitivity", |_| {});
    window.press_with(Modifiers::COMMAND, Key::Num1);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(window.shows("Undid the change to the preset.") && window.project().settings.songs != first.songs);
    window.press_with(Modifiers::COMMAND, Key::Num3);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.project().settings, first);
}

fn undo(window: &mut Window) {
    window.press_with(Modifiers::COMMAND, Key::Z);
}

fn redo(window: &mut Window) {
    window.press_with(Modifiers::COMMAND, Key::Y);
}

fn one_tone(hz: f64) -> Scene {
    Scene::bed(16_000, 10.0).tone(4.0, 5.0, hz, 0.3)
}

#[test]
fn adding_a_file_is_a_step_between_the_verdicts_and_each_stays_on_its_sound() {
    let saved = Saved::joined(&[("20260503_050000.wav", &three_tones())]);
    let earlier =
        Saved::joined(&[("20260501_050000.wav", &one_tone(500.0)), ("20260502_050000.wav", &one_tone(700.0))]);
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home, Key::K, Key::X]);
    window.run(Action::AddFiles(vec![earlier.path.clone()]));
    window.press(&[Key::Home, Key::K]);
    let edited = (window.starts(), window.verdicts());
    assert_eq!(edited, (vec![4.0, 14.0, 25.0, 32.0, 40.0], vec![Some(Kept), None, Some(Kept), Some(Rejected), None]));

    undo(&mut window);
    window.click("Edit");
    window.choose("Undo adding 20260501_050000.wav and 1 more");
    assert!(window.shows("Undid adding 20260501_050000.wav and 1 more."));
    assert_eq!((window.starts(), window.verdicts()), (vec![5.0, 12.0, 20.0], vec![Some(Kept), Some(Rejected), None]));
    (0..2).for_each(|_| undo(&mut window));
    assert!(window.verdicts() == [None; 3] && !window.app().can(Command::Undo));
    (0..4).for_each(|_| redo(&mut window));
    assert!((window.starts(), window.verdicts()) == edited && !window.app().can(Command::Redo));

    (0..2).for_each(|_| undo(&mut window));
    window.run(Action::AddFiles(vec![saved.path.clone()]));
    window.press(&[Key::End, Key::K]);
    assert!(!window.app().can(Command::Redo), "a new edit ends what could be redone");
    (0..2).for_each(|_| undo(&mut window));
    assert_eq!(window.restarted(&[&saved.path]).verdicts(), [Some(Kept), None, None]);
}

#[test]
fn undoing_the_removal_of_a_file_brings_back_its_joint_and_a_mark_that_crossed_it() {
    let saved = Saved::joined(&[("a.wav", &three_tones().part(0.0, 12.4)), ("b.wav", &three_tones().part(12.4, 30.0))]);
    let mut window = Window::with(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::J);
    window.press(&[Key::Home, Key::ArrowDown, Key::K]);
    let before = window.project();
    window.run(Action::RemoveFile(1));
    undo(&mut window);
    assert_eq!((window.project().layers, window.project().settings), (before.layers, before.settings));
    undo(&mut window);
    assert_eq!(window.verdicts(), [None; 3]);
    undo(&mut window);
    assert_eq!(window.starts(), [5.0, 12.0, 12.0, 20.0]);
}

#[test]
fn marks_of_removed_files_stay_with_them_whatever_is_undone() {
    let saved = Saved::joined(&[("a.wav", &one_tone(500.0)), ("b.wav", &one_tone(700.0)), ("c.wav", &one_tone(900.0))]);
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home, Key::K, Key::X]);
    (0..2).for_each(|_| window.run(Action::RemoveFile(0)));
    // Whichever of the two the project lists last, it lists first once that has been put back and taken off again.
    for name in ["a.wav", "b.wav"] {
        window.run(Action::AddFiles(vec![saved.path.join(name)]));
        undo(&mut window);
    }
    let mut window = window.restarted(&[&saved.path]);
    window.run(Action::AddFiles(["a.wav", "b.wav"].map(|name| saved.path.join(name)).into()));
    assert_eq!(window.verdicts(), [Some(Kept), Some(Rejected), None]);
}

#[test]
fn undoing_a_change_of_files_keeps_what_was_done_since_in_another_view() {
    let saved = Saved::joined(&[("a.wav", &one_tone(500.0)), ("b.wav", &three_tones())]);
    let mut window = Window::with(&[&saved.path]);
    window.run(Action::RemoveFile(0));
    window.press(&[Key::Home, Key::K]);
    window.press_with(Modifiers::COMMAND, Key::Num3);
    undo(&mut window);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert_eq!((window.starts(), window.verdicts()), (vec![4.0, 15.0, 22.0, 30.0], vec![None, Some(Kept), None, None]));
}

#[test]
fn a_folder_that_is_opened_with_a_project_is_added_as_a_step_to_undo() {
    let saved = Saved::joined(&[("20260503_050000.wav", &three_tones())]);
    let project = saved.folder.path().join("x.earmark");
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home, Key::K]);
    window.run(Action::SaveProjectAs(project.clone()));
    let more = Saved::joined(&[("20260501_050000.wav", &one_tone(500.0))]);
    let mut window = window.restarted(&[more.folder.path(), &project]);
    assert!(
        window.shows("Added 20260501_050000.wav to the timeline.")
            && window.verdicts() == [None, Some(Kept), None, None]
    );
    undo(&mut window);
    assert_eq!(window.verdicts(), [Some(Kept), None, None]);
}
