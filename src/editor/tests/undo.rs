//! Undo takes back settings as well as marks, and says what it took back.

use egui::{Key, Modifiers};

use super::{Window, three_tones};
use crate::editor::commands::Command;
use crate::project::Verdict::Kept;

#[test]
fn a_drag_of_a_slider_is_one_step_between_the_verdicts() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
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
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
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
