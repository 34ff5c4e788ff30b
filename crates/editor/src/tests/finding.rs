//! Finding more by example, in the window.

use std::fs;

use earmark_core::base::Region;
use earmark_core::find_by_example::stored;
use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::project::{Segment, Verdict};
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers, Role};

use super::Window;
use crate::action::Action;
use crate::commands::Command;

fn listed(window: &Window) -> Vec<Segment> {
    window.review().list().indices().map(|index| window.screen().segment(index)).collect()
}

/// The bird and the verdict of each listed segment.
fn listed_birds(window: &Window, songs: &[(Region, &'static str)]) -> Vec<(&'static str, Option<Verdict>)> {
    let bird = |found: &Segment| songs.iter().find(|(song, _)| song.intersection_over_union(&found.region(true)) > 0.4);
    listed(window).iter().map(|found| (bird(found).map_or("", |(_, name)| name), found.verdict)).collect()
}

fn click_song(window: &mut Window, song: Region) {
    window.run(Command::ZoomToAll);
    window.click_at(song.span.middle_secs(), f64::from(song.band_hz[0].unwrap() * song.band_hz[1].unwrap()).sqrt());
}

#[test]
fn keeping_songs_of_one_bird_and_pressing_one_key_lists_its_others_first_and_they_outlast_a_restart() {
    let (scene, songs) = Scene::chorus(16_000, 60.0, 1);
    let saved = scene.saved();
    let mut window = Window::with_boxes(&saved);
    window.press(&[Key::Q]);
    assert!(window.shows("Keep a segment or select a sound first"));
    let towhees = Vec::from_iter(songs.iter().filter(|(_, bird)| *bird == "towhee"));
    for (song, _) in &towhees[..2] {
        click_song(&mut window, *song);
        window.press(&[Key::K]);
    }
    window.press(&[Key::Q]);
    let expected =
        |kept: usize| [vec![("towhee", None); towhees.len() - kept], vec![("towhee", Some(Kept)); kept]].concat();
    assert_eq!(listed_birds(&window, &songs), expected(2));
    assert!(window.review().layer().name() == "Like 2 examples" && window.shows("Learnt from 2 kept and 0 rejected"));
    window.click("Tools");
    window.choose("Export what was learnt…");
    window.press(&[Key::Enter]);
    assert!(stored::read(&window.home.path().join("exports/scene/scene_learnt.json")).is_ok());
    window.press(&[Key::ArrowDown, Key::K]);
    assert!(
        window.shows("Learnt from 3 kept") && window.review().selection().position(window.review().list()) == Some(1)
    );

    let mut window = window.restarted(&[&saved.path]);
    assert_eq!(listed_birds(&window, &songs), expected(3));
    window.run(Command::First);
    (3..towhees.len()).for_each(|_| window.press(&[Key::K]));
    assert!(window.shows("Nothing else here is likely to be right") && window.shows("Every segment has a verdict"));

    let (scene, songs) = Scene::chorus(16_000, 60.0, 2);
    let next_week = scene.saved();
    window.run(Action::Open(vec![next_week.path.clone()]));
    window.run(Action::Drop(vec![window.home.path().join("exports/scene/scene_learnt.json")]));
    assert_eq!(window.review().layer().name(), "Found with scene_learnt.json");
    assert_eq!(
        listed_birds(&window, &songs),
        vec![("towhee", None); songs.iter().filter(|song| song.1 == "towhee").count()]
    );
}

#[test]
fn one_box_that_was_drawn_and_kept_finds_its_bird_s_other_songs_in_a_chorus() {
    let (scene, songs) = Scene::chorus(16_000, 60.0, 1);
    let mut window = Window::of_scene(scene);
    let towhees = Vec::from_iter(songs.iter().filter(|(_, bird)| *bird == "towhee"));
    window.run(Action::SelectTime(towhees[0].0));
    window.press(&[Key::K]);
    window.press(&[Key::Q]);
    let birds = listed_birds(&window, &songs);
    assert!(birds.len() > towhees.len() / 2 && birds.iter().all(|(bird, _)| *bird == "towhee"), "{birds:?}");
}

/// Ten tones, three seconds apart. Every other one has a gap in the middle.
fn whole_and_broken_tones() -> Saved {
    let add = |scene: Scene, number: u8| {
        let secs = 2.0 + 3.0 * f64::from(number);
        let gap_secs = 0.08 * f64::from(number % 2);
        scene.tone(secs, secs + 0.5 - gap_secs, 2000.0, 0.05).tone(secs + 0.5 + gap_secs, secs + 1.0, 2000.0, 0.05)
    };
    (0..10).fold(Scene::bed(16_000, 32.0), add).saved()
}

fn is_whole(segment: &Segment) -> bool {
    (((segment.span.start_secs - 2.0) / 3.0).round() as u8).is_multiple_of(2)
}

#[test]
fn a_rejection_takes_its_like_off_the_list_but_not_the_row_that_is_being_heard() {
    let saved = whole_and_broken_tones();
    let mut window = Window::with(&[&saved.path]);
    // A short example that is no detected segment is learnt from.
    window.drag(window.point_in("Waveform", 2.03, 0.5), window.point_in("Waveform", 2.97, 0.5), |_| {});
    window.press(&[Key::Q]);
    let before = listed(&window);
    assert_eq!(Vec::from_iter(before.iter().map(is_whole)), [[true; 4].as_slice(), &[false; 5], &[true]].concat());
    window.press(&[Key::ArrowDown; 5]);
    window.press(&[Key::X]);
    let after = listed(&window);
    assert_eq!((&after[..4], after[4].verdict, &after[5], after.len()), (&before[..4], Some(Rejected), &before[5], 7));
    assert_eq!(window.review().selected().unwrap().id, before[5].id);

    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(listed(&window).len(), 10);
    let line = window.rect(Role::Splitter, "Threshold line").center();
    window.drag(line, egui::pos2(line.x, window.rect(Role::Image, "Scores of the finds").top()), |_| {});
    assert!((window.review().marked().find_threshold() - 0.99).abs() < 1e-6);
    window.click("Doubtful first");
    assert!(!is_whole(&listed(&window)[0]) && window.review().marked().find_threshold() < 0.5);
    (0..3).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(window.review().marked().layers().len(), 1);
}

#[test]
fn a_proposed_label_is_shown_as_a_question_and_only_keeping_accepts_it() {
    let (scene, songs) = Scene::chorus(16_000, 40.0, 2);
    let saved = scene.saved();
    let mut window = Window::with_boxes(&saved);
    for bird in ["towhee", "warbler"] {
        click_song(&mut window, songs.iter().find(|(_, name)| *name == bird).unwrap().0);
        window.run(Action::JudgeSelected(Kept, Some(bird.to_owned())));
    }
    window.press(&[Key::Q]);
    assert!(
        window.review().layer().name() == "Like towhee, warbler"
            && (window.shows("towhee?") || window.shows("warbler?"))
    );
    assert!(listed(&window).iter().all(|found| found.annotation().label.is_empty() == found.verdict.is_none()));
    window.press(&[Key::ArrowDown, Key::K, Key::X]);
    let rows = listed(&window);
    assert_eq!(
        [rows[0].annotation().label.as_str(), &rows[1].annotation().label],
        [listed_birds(&window, &songs)[0].0, ""]
    );
    window.press(&[Key::Home, Key::X]);
    assert!(listed(&window)[0].annotation().label.is_empty() && window.shows("sounds like the kept"));
}

#[test]
fn imported_rows_are_sorted_by_the_verdicts_so_far_and_none_is_hidden() {
    let saved = whole_and_broken_tones();
    let table = saved.folder.path().join("detections.txt");
    fs::write(&table, (0..10).map(|row| format!("{}\t{}\towl\n", 2 + 3 * row, 3 + 3 * row)).collect::<String>())
        .unwrap();
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::ArrowDown, Key::X, Key::K, Key::Q]);

    let rows = listed(&window);
    assert_eq!(Vec::from_iter(rows[..8].iter().map(is_whole)), [[false; 4], [true; 4]].concat());
    assert!(window.shows("% like the kept") && window.review().marked().layers().len() == 2);
    window.press(&[Key::ArrowDown, Key::K, Key::K, Key::K, Key::K]);
    assert!(window.shows("The rest are likely all wrong") && listed(&window).len() == 10);
}
