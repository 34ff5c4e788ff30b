//! The Piece view.

use earmark_core::base::{Region, Span};
use earmark_core::mixing::Part;
use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::testing::Saved;
use earmark_core::testing::letters::scene_of;
use egui::{Key, Modifiers, PointerButton, Role, pos2, vec2};

use super::PieceView;
use crate::action::Action;
use crate::tests::{Window, names_in};

fn composing(saved: &Saved) -> Window {
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 900.0));
    window.press_with(Modifiers::COMMAND, Key::A);
    window.press(&[Key::K]);
    window.click("Piece");
    window
}

fn block(window: &Window, index: usize) -> Part {
    window.view::<PieceView>().composer.piece().unwrap().blocks[index].part.clone()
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

    let mut window = window.restarted(&[&saved.path]);
    window.click("Export the piece…");
    window.click("For sharing");
    window.click("Export");
    let names = names_in(&folder.join("piece-3"));
    assert_eq!(
        names[1..],
        ["scene_piece_2.opus", "scene_piece_2.rpp", "scene_piece_2_stems"],
        "the ticks are remembered"
    );
    assert!(
        (earmark_core::testing::open(&folder.join("piece-3/scene_piece_2.opus")).duration_secs() - 60.0).abs() < 0.01
    );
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
    window.view::<PieceView>().composer.piece().unwrap().blocks.iter().map(|block| block.part.at_secs).collect()
}

#[test]
fn delete_takes_the_clicked_block_out_of_the_piece_and_never_a_segment() {
    let saved = scene_of("ABC").saved();
    let mut window = composing(&saved);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    window.press(&[Key::Home]);
    window.press_with(Modifiers::COMMAND, Key::P);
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
    assert_eq!(window.view::<PieceView>().composer.selected_index(), None);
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
    let window = window.restarted(&[&saved.path]);
    assert!(is_of_chosen(&window) && block(&window, 0).isolation.is_some());
}
