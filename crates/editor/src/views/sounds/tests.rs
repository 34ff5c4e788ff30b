//! The Sounds view.

use std::fs;

use earmark_core::base::{Region, Span};
use earmark_core::labels::LabelFormat;
use earmark_core::mixing::Part;
use earmark_core::project::Field;
use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::testing::letters::scene_of;
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers, PointerButton, Role, pos2, vec2};
use egui_kittest::kittest::Queryable;

use super::Sounds;
use super::commands::EXPORT_DESCRIPTORS;
use crate::action::Action;
use crate::tests::{Window, names_in};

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
    window.enter("Number of groups value", "1");
    assert_eq!(window.review().selection().count(), 6, "and what it has become");
    let window = window.restarted(&[&saved.path]);
    assert!(window.shows("6 sounds"));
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
fn a_summary_is_played_and_exported() {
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
    let folder = window.home.path().join("exports/scene/summary");
    assert!(
        names_in(&folder).len() == 8
            && fs::read_to_string(folder.join("index.html")).unwrap().contains("scene_digest.wav")
    );
}

fn composing(saved: &Saved) -> Window {
    let mut window = open(saved);
    window.click("List");
    window.press_with(Modifiers::COMMAND, Key::A);
    window.press(&[Key::K]);
    window.click("Compose");
    window
}

fn block(window: &Window, index: usize) -> Part {
    window.view::<Sounds>().composer.piece().unwrap().blocks[index].part.clone()
}

#[test]
fn space_plays_the_piece_and_each_export_has_a_folder_of_its_own() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    assert!(window.shows("3 kept segments") && window.shows("15 sounds, 1:00"));
    window.press(&[Key::Space]);
    assert_eq!(window.player().arrangement().map(|(piece, _)| piece.length_secs), Some(60.0));
    window.press(&[Key::Space]);
    assert!(window.player().playhead_secs().is_none());
    window.click("Another piece");
    window.click("Export the piece…");
    window.press(&[Key::Enter]);
    window.click("Export the piece…");
    window.click("Also stems");
    window.click("Also a REAPER project");
    window.press(&[Key::Enter]);
    let folder = window.home.path().join("exports/scene");
    assert_eq!(names_in(&folder.join("piece")), ["scene_piece_2.cues.csv", "scene_piece_2.wav"]);
    assert_eq!(
        names_in(&folder.join("piece-2"))[1..],
        ["scene_piece_2.rpp", "scene_piece_2.wav", "scene_piece_2_stems"]
    );
    assert_eq!(earmark_core::testing::open(&folder.join("piece/scene_piece_2.wav")).duration_secs(), 60.0);
}

#[test]
fn a_block_is_moved_panned_raised_and_muted_each_as_one_step_and_comes_back() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    let [before, neighbour] = [4, 5].map(|index| block(&window, index));
    let lane = window.rect(Role::Image, "The piece");
    let from = window.rect(Role::Button, "Block 5").center();
    window.drag(from, pos2(from.x + lane.width() / 6.0, lane.top() - 20.0), |_| ());
    let moved = block(&window, 4);
    assert!((moved.at_secs - before.at_secs - 10.0).abs() < 0.1 && moved.gains[1] == 0.0, "{moved:?}");
    assert_eq!(block(&window, 5).at_secs, neighbour.at_secs);
    let from = window.rect(Role::Button, "Block 5").center();
    window.drag_with(PointerButton::Primary, Modifiers::COMMAND, from, from - vec2(0.0, 24.0));
    assert!((block(&window, 4).gain_db() - before.gain_db() - 6.0).abs() < 0.01);
    window.click("Mute the block");
    assert!(window.shows("14 sounds, 1:00"));
    let mut window = window.restarted(&[&saved.path]);
    window.click("Compose");
    assert!(block(&window, 4).is_muted && block(&window, 4).at_secs == moved.at_secs);
    window.click("Reset all");
    window.click("Next block");
    window.enter("Gain value", "-3");
    window.enter("Start of the block", "0:30");
    assert_eq!((block(&window, 0).at_secs, block(&window, 4).at_secs), (30.0, before.at_secs));
    (0..3).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert!(block(&window, 0).at_secs < 2.0 && block(&window, 4).is_muted);
}

#[test]
fn a_drag_of_a_block_is_one_step_to_undo() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    let before = block(&window, 0);
    let from = window.rect(Role::Button, "Block 1").center();
    let mut starts_secs = Vec::new();
    window.drag(from, from + vec2(200.0, 0.0), |window| starts_secs.push(block(window, 0).at_secs));
    starts_secs.dedup();
    assert!(
        starts_secs.len() > 2 && block(&window, 0).gains == before.gains,
        "it follows the pointer: {starts_secs:?}"
    );
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(block(&window, 0).at_secs, before.at_secs);
    assert_eq!(window.verdicts(), [Some(Kept); 3]);
}

fn block_starts_secs(window: &Window) -> Vec<f64> {
    window.view::<Sounds>().composer.piece().unwrap().blocks.iter().map(|block| block.part.at_secs).collect()
}

#[test]
fn delete_takes_the_clicked_block_out_of_the_piece_and_never_a_segment() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    window.press(&[Key::Home]);
    window.press_with(Modifiers::COMMAND, Key::Num2);
    let before = block_starts_secs(&window);
    window.press(&[Key::X]);
    assert!(window.shows("Select a segment first"), "the one that was selected in Events is not on show");
    window.click("Block 5");
    window.press(&[Key::Delete]);
    let without = [&before[..4], &before[5..]].concat();
    assert!(block_starts_secs(&window) == without && window.shows("14 sounds, 1:00"));
    window.press(&[Key::Delete]);
    assert!(window.shows("Click one first") && window.verdicts() == [Some(Kept); 3]);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(block_starts_secs(&window) == before && window.shows("Undid deleting a block."));
    window.press(&[Key::Delete]);

    let mut window = window.restarted(&[&saved.path]);
    window.click("Compose");
    assert_eq!(block_starts_secs(&window), without);
    for _ in 0..without.len() {
        window.click("Next block");
        window.press(&[Key::Delete]);
    }
    window.click("Next block");
    window.click("Reset all");
    assert_eq!(block_starts_secs(&window), before);
}

#[test]
fn the_other_editing_keys_go_to_the_clicked_block_or_to_its_sound() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    let spans = |window: &Window| Vec::from_iter(window.screen().segments().iter().map(|segment| segment.span));
    let spans_before = spans(&window);
    let before = block(&window, 4);
    let its_segment = window.review().index_at(before.source.middle_secs()).unwrap();
    window.press(&[if its_segment == 0 { Key::End } else { Key::Home }]);
    window.click("Block 5");
    window.press_with(Modifiers::ALT, Key::ArrowRight);
    window.press_with(Modifiers::COMMAND, Key::ArrowRight);
    window.press(&[Key::S, Key::M]);
    assert!((block(&window, 4).at_secs - before.at_secs - 0.1).abs() < 1e-9 && spans(&window) == spans_before);
    window.press(&[Key::X]);
    assert_eq!(window.verdicts().iter().position(|&verdict| verdict == Some(Rejected)), Some(its_segment));
    assert_eq!(window.view::<Sounds>().composer.selected_index(), None);
}

#[test]
fn exported_labels_have_the_descriptors_that_the_table_shows() {
    let saved = scene_of("ABC").saved();
    let mut window = open(&saved);
    window.click("List");
    window.replace("Filter", "time > 4");
    let folder = window.home.path().join("exports");
    let listed = window.review().list().indices().collect();
    window.run(Action::ExportLabels(listed, LabelFormat::Csv, folder.clone()));
    let mut table = csv::Reader::from_path(folder.join("scene.segments.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "centroid_hz").unwrap();
    let written = Vec::from_iter(table.records().map(|row| row.unwrap()[column].parse::<f32>().unwrap().round()));
    let measures = window.review().list().measures();
    let centroid = measures.index_of(&Field::Measure("Centroid".to_owned())).unwrap();
    assert_eq!(written, [1, 2].map(|index| (measures.value)(centroid, index).unwrap().round()));
}

#[test]
fn the_bed_is_chosen_from_a_selection_and_that_is_undone_and_saved() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    let chosen = Span::new(5.0, 9.0);
    let is_of_chosen = |window: &Window| {
        let mut bed = window.document().view().arrangement().unwrap().parts.iter().filter(|part| part.is_background);
        bed.all(|part| part.source.within(chosen).is_about(part.source))
    };
    window.run(Action::SelectTime(Region { span: chosen, band_hz: [None; 2] }));
    window.click("Use the selection");
    assert!(is_of_chosen(&window));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(!is_of_chosen(&window));
    window.press_with(Modifiers::COMMAND, Key::Y);
    window.click("Isolate the sounds");
    let mut window = window.restarted(&[&saved.path]);
    window.click("Compose");
    assert!(is_of_chosen(&window) && block(&window, 0).isolation.is_some());
}

#[test]
fn compose_opens_at_its_top_however_far_a_list_was_scrolled() {
    let saved = scene_of("ABCDABCDABCD").saved();
    let mut window = Window::sized(&[&saved.path], vec2(1024.0, 640.0));
    window.press_with(Modifiers::COMMAND, Key::Num2);
    window.click("List");
    window.press(&[Key::End, Key::K]);
    window.click("Compose");
    let tab = window.harness.get_by_label("Compose").rect();
    assert!(window.rect(Role::Slider, "Length").top() > tab.bottom());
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
