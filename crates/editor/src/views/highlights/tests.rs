//! The Highlights view.

use std::fs;

use earmark_core::labels::LabelFormat;
use earmark_core::project::Field;
use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::testing::letters::scene_of;
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::Highlights;
use super::commands::EXPORT_DESCRIPTORS;
use crate::action::Action;
use crate::tests::{Window, names_in};

fn open_groups(saved: &Saved) -> Window {
    let mut window = open(saved);
    window.click("Groups");
    window
}

fn open(saved: &Saved) -> Window {
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 900.0));
    window.press_with(Modifiers::COMMAND, Key::Num2);
    window
}

fn listed(window: &Window, letters: &str) -> String {
    let letter =
        |index: usize| letters.as_bytes()[window.screen().segments()[index].span.middle_secs() as usize / 4] as char;
    window.review().list().indices().map(letter).collect()
}

#[test]
fn groups_are_heard_named_and_judged_by_key_and_come_back() {
    let saved = scene_of("ABACBA").saved();
    let mut window = open_groups(&saved);
    assert!(window.shows("3 sounds") && window.shows("2 sounds") && window.shows("1 sound"));
    window.press(&[Key::ArrowDown, Key::Enter]);
    window.write("horn");
    window.press(&[Key::Enter]);
    window.press(&[Key::K, Key::X]);
    assert_eq!(window.verdicts(), [Some(Kept), Some(Rejected), Some(Kept), None, Some(Rejected), Some(Kept)]);
    assert!(window.player().playhead_secs().is_some_and(|secs| (13.0..15.0).contains(&secs)), "the last group plays");
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.review().selection().indices(), [1, 4], "the group whose verdict was undone");
    window.enter("Number of groups value", "1");
    assert_eq!(window.review().selection().count(), 6, "and what it has become");
    let mut window = window.restarted(&[&saved.path]);
    window.click("Groups");
    assert!(window.shows("6 sounds"));
    assert_eq!(window.screen().segments().iter().filter(|segment| segment.annotation().label == "horn").count(), 3);
}

#[test]
fn no_repeats_lists_and_exports_one_of_each_and_descriptors_sort() {
    let saved = scene_of("ABCA").saved();
    let mut window = open_groups(&saved);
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
    window.run(EXPORT_DESCRIPTORS);
    window.press(&[Key::Enter]);
    let table = fs::read_to_string(window.home.path().join("exports/scene/scene_descriptors.csv")).unwrap();
    assert!(table.lines().count() == 5 && table.contains(",group,rms_db,") && table.contains(",chroma_b\n"));
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert_eq!(listed(&window, "ABCA"), "ABCA");
}

#[test]
fn the_map_plays_what_is_pointed_at_and_a_lasso_selects() {
    let saved = scene_of("ABACBA").saved();
    let mut window = open_groups(&saved);
    let rect = window.rect(Role::Image, "Map of the sounds");
    let [x, y] = window.view::<Highlights>().atlas.get().unwrap().map[3];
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
fn exported_labels_have_the_descriptors_that_the_table_shows() {
    let saved = scene_of("ABC").saved();
    let mut window = open_groups(&saved);
    window.click("List");
    window.replace("Filter", "time > 4");
    let folder = window.home.path().join("exports");
    let listed = window.review().list().indices().collect();
    window.run(Action::ExportLabels {
        indices: listed,
        format: LabelFormat::Csv,
        has_measurements: false,
        folder: folder.clone(),
    });
    let mut table = csv::Reader::from_path(folder.join("scene.segments.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "centroid_hz").unwrap();
    let written = Vec::from_iter(table.records().map(|row| row.unwrap()[column].parse::<f32>().unwrap().round()));
    let measures = window.review().list().measures();
    let centroid = measures.index_of(&Field::Measure("Centroid".to_owned())).unwrap();
    assert_eq!(written, [1, 2].map(|index| (measures.value)(centroid, index).unwrap().round()));
}

fn sorted(letters: String) -> String {
    let mut letters = Vec::from_iter(letters.chars());
    letters.sort_unstable();
    String::from_iter(letters)
}

fn listed_starts(window: &Window) -> Vec<f64> {
    window.review().list().indices().map(|index| window.screen().segments()[index].span.start_secs).collect()
}

#[test]
fn it_opens_on_a_sheet_with_one_of_each_sound_and_plays_them_all() {
    let saved = scene_of("AABACA").saved();
    let mut window = open(&saved);
    assert_eq!(sorted(listed(&window, "AABACA")), "ABC");
    assert!(
        window.shows("Tile 3:")
            && window.shows("heard 4 times")
            && window.shows("over the noise")
            && window.shows("3 highlights")
    );
    window.click("Play all");
    let length_secs = window.document().view().arrangement().unwrap().length_secs;
    let heard = window.listen_to_the_end();
    assert!((heard.iter().filter(|&&sample| sample != 0.0).count() as f64 / 48_000.0 - length_secs).abs() < 0.2);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert!(window.starts().len() == 6 && !window.screen().timeline.hides_lanes(), "Events is as it was");
}

#[test]
fn names_are_typed_one_after_another_and_go_into_the_clips() {
    let saved = scene_of("ABC").saved();
    let mut window = open(&saved);
    window.click("Name them");
    assert!(window.player().playhead_secs().is_some_and(|secs| secs < 4.0));
    window.write("hum");
    window.press(&[Key::Enter]);
    assert!(window.player().playhead_secs().is_some_and(|secs| (4.0..8.0).contains(&secs)), "the next one plays");
    // A quick typist's keys come within one frame.
    for name in ["whistle", "hiss"] {
        let enter = |pressed| egui::Event::Key {
            key: Key::Enter,
            physical_key: None,
            pressed,
            repeat: false,
            modifiers: Modifiers::NONE,
        };
        window.harness.input_mut().events.extend([egui::Event::Text(name.to_owned()), enter(true), enter(false)]);
    }
    window.settle();
    window.settle();
    assert!(window.verdicts() == [Some(Kept); 3] && window.app().shell().dialog.is_none());
    window.click("Export 3 kept…");
    window.press(&[Key::Enter]);
    let folder = window.home.path().join("exports/scene/clips");
    let sounds = Vec::from_iter(names_in(&folder).into_iter().filter(|name| name.ends_with(".wav")));
    assert_eq!(
        Vec::from_iter(sounds.iter().filter_map(|name| name.rsplit('_').next())),
        ["hum.wav", "whistle.wav", "hiss.wav", "digest.wav"]
    );
    assert!(fs::read_to_string(folder.join("index.html")).unwrap().contains("scene_digest.wav"));
    let window = window.restarted(&[&saved.path]);
    assert!(window.shows("Tile 2: whistle"));
}

#[test]
fn an_export_of_some_highlights_has_no_digest_of_the_others() {
    let saved = scene_of("ABC").saved();
    let mut window = open(&saved);
    window.press(&[Key::End, Key::K]);
    window.click("Export 1 kept…");
    window.press(&[Key::Enter]);
    let names = names_in(&window.home.path().join("exports/scene/clips"));
    assert!(names.len() == 3 && names[1].starts_with("scene_003_"), "{names:?}");
}

#[test]
fn a_rejected_highlight_is_replaced_in_its_place_and_undo_brings_it_back() {
    let saved = scene_of("ABCD").saved();
    let mut window = open(&saved);
    window.enter("How many value", "3");
    let before = listed_starts(&window);
    window.press(&[Key::Home, Key::X]);
    let after = listed_starts(&window);
    assert!(after[1..] == before[1..] && !before.contains(&after[0]), "{before:?} and then {after:?}");
    assert_eq!(window.review().selected().map(|segment| segment.span.start_secs), Some(after[0]));
    assert!(window.player().playhead_secs().is_some_and(|secs| (secs - after[0]).abs() < 1.5), "the new one plays");
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(listed_starts(&window), before);
    window.press_with(Modifiers::COMMAND, Key::Y);
    assert_eq!(listed_starts(&window), after);
    window.press(&[Key::Home, Key::X]);
    assert!(
        listed_starts(&window) == before[1..]
            && window.review().selection().position(window.review().list()) == Some(0)
    );
}

#[test]
fn one_key_steps_through_the_others_of_a_kind_and_comes_round() {
    let saved = scene_of("AAAB").saved();
    let mut window = open(&saved);
    window.press(&[Key::Home]);
    let mut visited = Vec::new();
    for _ in 0..4 {
        assert_eq!(listed(&window, "AAAB"), "AB");
        visited.push(window.review().selected().unwrap().span.middle_secs() as usize / 4);
        window.press(&[Key::B]);
    }
    assert_eq!(visited, [2, 0, 1, 2], "the loudest first");
    window.press(&[Key::End, Key::B]);
    assert!(window.shows("There is no other of its kind."));
}

#[test]
fn a_texture_with_no_segments_is_a_highlight_and_has_a_typical_excerpt() {
    let saved = Scene::bed(16_000, 8.0).saved();
    let mut window = open(&saved);
    assert!(window.shows("A steady texture") && window.shows("1 highlight"));
    for page in ["List", "Groups"] {
        window.click(page);
        window.press(&[Key::ArrowDown, Key::V, Key::B, Key::W]);
        assert!(window.shows("no segments to compare"));
    }
    window.click("Best");
    window.click("One excerpt");
    assert_eq!(window.screen().time_selection().map(|region| region.span.length_secs()), Some(8.0));
}
