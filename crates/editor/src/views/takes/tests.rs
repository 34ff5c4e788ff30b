//! The Takes view.

use std::fs;

use earmark_core::testing::Scene;
use earmark_core::testing::festival::festival;
use egui::{Key, Modifiers};

use super::Takes;
use crate::action::Action;
use crate::tests::{Window, names_in};

fn offsets(window: &Window) -> Vec<f64> {
    window
        .view::<Takes>()
        .selected()
        .unwrap()
        .group
        .takes
        .iter()
        .map(|take| (take.span.start_secs * 100.0).round() / 100.0)
        .collect()
}

#[test]
fn takes_are_switched_in_place_corrected_saved_and_exported() {
    let saved = festival();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown]);
    window.press_with(Modifiers::COMMAND, Key::Num4);
    assert!(window.project().view.selected.is_some(), "the place in Events is still saved");
    window.run(Action::Stop);
    assert!(window.shows("2 groups, 2 unmatched") && window.shows("Take 1: b desk.wav"));
    window.click("Take 1: b desk.wav");
    let heard = |window: &Window| {
        let (arrangement, secs) = window.player().arrangement().unwrap();
        (arrangement.parts.iter().map(|part| &part.title[..1]).collect::<String>(), secs.round())
    };
    assert_eq!(heard(&window), ("b".to_owned(), 45.0));
    window.press(&[Key::Num2]);
    let second = heard(&window).0;
    window.press(&[Key::K, Key::E]);
    assert!(second != "b" && heard(&window).0.len() == 2 && heard(&window).1 == 45.0);
    assert!(
        window
            .view::<Takes>()
            .selected()
            .unwrap()
            .group
            .stretch_at(45.0)
            .is_some_and(|stretch| stretch.ranking[0].0 == 1)
    );

    let before = offsets(&window);
    window.press(&[Key::Num1]);
    window.press_with(Modifiers::ALT, Key::ArrowRight);
    assert_eq!(offsets(&window)[0], 7.35);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(offsets(&window), before);
    window.press(&[Key::PageDown]);
    window.click("Reject the match with e its copy.wav");
    assert!(window.shows("1 group, 4 unmatched"));

    let mut window = window.restarted(&[&saved.path]);
    assert!(window.shows("1 group, 4 unmatched"));
    window.click("Export takes…");
    window.click("Also each take, synced");
    window.click("Export");
    let folder = window.home.path().join("exports").join(saved.recording.stem()).join("group_1");
    assert_eq!(names_in(&folder).len(), 8, "{:?}", names_in(&folder));
    let lengths = ["group_1_mix.wav", "group_1_b-desk.wav"]
        .map(|name| earmark_core::testing::open(&folder.join(name)).duration_secs());
    assert!(lengths.iter().all(|secs| (secs - 90.0).abs() < 0.01), "{lengths:?}");
    assert!(fs::read_to_string(folder.join("group_1.rpp")).unwrap().contains("POSITION 7.2"));
    window.click("Bring back 1 rejected");
    window.click("Export takes…");
    window.click("All 2 groups");
    window.click("Export");
    let names = names_in(&folder.with_file_name("takes"));
    assert!(
        ["group_1_mix.wav", "group_2.rpp", "takes.csv"].iter().all(|name| names.contains(&(*name).to_owned())),
        "{names:?}"
    );
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert_eq!(window.screen().viewport().span(), saved.recording.span());
}

#[test]
fn a_correction_stays_and_can_be_undone_after_a_take_from_another_folder_has_been_added() {
    let saved = festival();
    let mut window = Window::with(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::Num4);
    let before = offsets(&window);
    window.press_with(Modifiers::ALT, Key::ArrowRight);
    let nudged = offsets(&window);
    let stranger = Scene::bed(8000, 3.0).saved();
    window.run(Action::AddFiles(vec![stranger.path.clone()]));
    assert!(offsets(&window) == nudged && nudged != before);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(offsets(&window) == nudged && window.screen().recording().files().len() == saved.recording.files().len());
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(offsets(&window), before);
    assert!(window.shows("Undid the change to a take's offset."));
}
