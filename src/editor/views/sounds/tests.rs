//! The Sounds view.

use std::fs;

use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Sounds;
use super::commands::EXPORT_DESCRIPTORS;
use crate::discover::tests::scene_of;
use crate::editor::tests::{Window, names_in};
use crate::project::Verdict::{Kept, Rejected};
use crate::testing::{Saved, Scene};

fn open(saved: &Saved) -> Window {
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 900.0));
    window.press_with(Modifiers::COMMAND, Key::Num2);
    window
}

fn listed(window: &Window, letters: &str) -> String {
    let letter =
        |index: usize| letters.as_bytes()[window.screen().segments()[index].span.start_secs as usize / 4] as char;
    window.review().list().indices().map(letter).collect()
}

#[test]
fn groups_are_heard_named_and_judged_by_key_and_come_back() {
    let saved = scene_of("ABACBA").saved();
    let mut window = open(&saved);
    assert!(window.shows("3 sounds") && window.shows("2 sounds") && window.shows("1 sound"));
    window.press(&[Key::ArrowDown, Key::Enter]);
    window.write("horn");
    window.press(&[Key::Enter]);
    window.press(&[Key::K, Key::X]);
    assert_eq!(window.verdicts(), [Some(Kept), Some(Rejected), Some(Kept), None, Some(Rejected), Some(Kept)]);
    assert!(window.player().playhead_secs().is_some_and(|secs| (13.0..15.0).contains(&secs)), "the last group plays");
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.review().selection().indices(), [1, 4], "the group whose verdict was undone");
    window.enter("Number of groups value", "2");
    assert_eq!(window.review().selection().count(), 5, "and what it has become");
    let home = window.home.clone();
    drop(window);
    let window = Window::at_home(&[&saved.path], &home);
    assert!(window.shows("5 sounds"));
    assert_eq!(window.screen().segments().iter().filter(|segment| segment.annotation().label == "horn").count(), 3);
}

#[test]
fn no_repeats_lists_and_exports_one_of_each_and_descriptors_sort() {
    let saved = scene_of("ABCA").saved();
    let mut window = open(&saved);
    window.press(&[Key::W]);
    window.click("List");
    assert_eq!(listed(&window, "ABCA").len(), 3);
    window.click("Sort by");
    window.harness.get_by_role_and_label(Role::Button, "Centroid").click_accesskit();
    window.settle();
    assert_eq!(listed(&window, "ABCA"), "ABC");
    window.press_with(Modifiers::COMMAND, Key::E);
    assert!(window.shows("Export 3 clips"));
    window.press(&[Key::Escape]);
    window.click("Groups");
    window.press(&[Key::Home, Key::K]);
    assert!(window.shows("Export 1 kept"), "one of the two that were kept");
    window.harness.state_mut().apply(EXPORT_DESCRIPTORS.into());
    window.settle();
    window.press(&[Key::Enter]);
    let table = fs::read_to_string(window.home.path().join("exports/scene/scene_descriptors.csv")).unwrap();
    assert!(table.lines().count() == 5 && table.contains(",group,rms_db,") && table.contains(",chroma_b\n"));
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert_eq!(listed(&window, "ABCA"), "ABCA");
}

#[test]
fn the_map_plays_what_is_pointed_at_and_a_lasso_selects() {
    let saved = scene_of("ABACBA").saved();
    let mut window = open(&saved);
    let rect = window.rect(Role::Image, "Map of the sounds");
    let [x, y] = window.view::<Sounds>().atlas.get().unwrap().map[3];
    let dot = rect.lerp_inside(vec2((x + 0.05) / 1.1, (y + 0.1) / 1.24));
    for at in [rect.center(), dot + vec2(20.0, 0.0), dot] {
        window.harness.hover_at(at);
        window.settle();
    }
    assert_eq!(window.player().playhead_secs().map(f64::round), Some(14.0));
    let corners =
        [vec2(-14.0, -14.0), vec2(14.0, -14.0), vec2(14.0, 14.0), vec2(-14.0, 14.0)].map(|offset| dot + offset);
    window.harness.hover_at(corners[0]);
    window.harness.drag_at(corners[0]);
    corners.into_iter().for_each(|corner| window.harness.hover_at(corner));
    window.harness.drop_at(corners[3]);
    window.settle();
    assert_eq!(window.review().selection().indices(), [3]);
}

#[test]
fn a_summary_and_a_piece_are_played_and_exported() {
    let saved = scene_of("AABACA").saved();
    let mut window = open(&saved);
    window.click("Summary");
    window.enter("How many value", "3");
    let mut chosen: Vec<char> = listed(&window, "AABACA").chars().collect();
    chosen.sort_unstable();
    assert_eq!(chosen, ['A', 'B', 'C']);
    window.click("Play the summary");
    let length_secs = window.document().view().arrangement().unwrap().length_secs;
    let heard = window.listen_to_the_end();
    assert!((heard.iter().filter(|&&sample| sample != 0.0).count() as f64 / 48_000.0 - length_secs).abs() < 0.2);
    window.click("Export the summary…");
    window.press(&[Key::Enter]);
    let folder = window.home.path().join("exports/scene");
    assert!(
        names_in(&folder).len() == 8
            && fs::read_to_string(folder.join("index.html")).unwrap().contains("scene_digest.wav")
    );

    window.press_with(Modifiers::COMMAND, Key::A);
    window.press(&[Key::K]);
    window.click("Compose");
    assert!(window.shows("3 kept segments") && window.shows("15 sounds, 1:00"));
    window.click("Another piece");
    window.click("Export the piece…");
    window.press(&[Key::Enter]);
    assert_eq!(crate::testing::open(&folder.join("scene_piece_2.wav")).duration_secs(), 60.0);
    assert!(folder.join("scene_piece_2.cues.csv").exists());
}

#[test]
fn without_segments_every_page_says_why_it_is_empty() {
    let saved = Scene::bed(16_000, 8.0).saved();
    let mut window = open(&saved);
    for page in ["List", "Compose", "Groups", "Summary"] {
        window.click(page);
        window.press(&[Key::ArrowDown, Key::V, Key::W]);
        assert!(window.shows("no segments to compare"));
    }
    window.click("One excerpt");
    assert_eq!(window.document().view().arrangement().unwrap().length_secs, 8.0);
}
