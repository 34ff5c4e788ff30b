//! Reviewing and editing by keyboard, and with the pointer where that is what is tested.

use std::fs;

use earmark_core::base::Span;
use earmark_core::project::Verdict;
use earmark_core::project::Verdict::{Kept, Rejected, Unsure};
use earmark_core::testing::Saved;
use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::window::Window;
use super::{names_in, three_tones};
use crate::theme;

/// The three tones, and a table of `count` overlapping rows whose confidence falls and rises.
pub fn with_detections(count: u32) -> (Saved, std::path::PathBuf) {
    let saved = three_tones().saved();
    let row = |at: u32| {
        let start = f64::from(at) * 24.0 / f64::from(count);
        format!("{start},{},{},{}\n", start + 6.0, ["owl", "fox"][at as usize % 2], f64::from(at * 7 % 10) / 10.0)
    };
    let path = saved.folder.path().join("birds.csv");
    fs::write(&path, format!("Start (s),End (s),Common name,Confidence\n{}", (0..count).map(row).collect::<String>()))
        .unwrap();
    (saved, path)
}

fn spans(window: &Window) -> Vec<[f64; 2]> {
    let tidy = |secs: f64| (secs * 10.0).round() / 10.0;
    window
        .screen()
        .segments()
        .iter()
        .map(|segment| [segment.span.start_secs, segment.span.end_secs].map(tidy))
        .collect()
}

fn current(window: &Window) -> Option<usize> {
    window.review().selection().current()
}

#[test]
fn one_key_gives_a_verdict_and_plays_the_next() {
    let (saved, table) = with_detections(6);
    let mut window = Window::with(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::I);
    window.type_path(&table);
    assert!(window.shows("6 left") && window.review().stats().highest_tier() == 1);
    window.press(&[Key::ArrowDown, Key::K, Key::ArrowDown, Key::U, Key::X]);
    assert_eq!(window.verdicts(), [Some(Kept), None, Some(Unsure), Some(Rejected), None, None]);
    assert!(window.shows("3 left") && window.player().playhead_secs() == Some(15.5));
    window.press(&[Key::C]);
    assert_eq!(window.player().playhead_secs(), Some(9.5));
    window.press(&[Key::K, Key::K]);
    assert!(window.shows("N goes to the 1 segment with no verdict"));
    window.press(&[Key::N]);
    assert_eq!(current(&window), Some(1));

    window.press(&[Key::I]);
    assert_eq!((window.starts(), window.verdicts()), (vec![5.0, 12.0, 20.0], vec![None; 3]));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!((window.verdicts()[5], current(&window)), (None, Some(5)), "undo goes to the layer that it changes");
}

#[test]
fn number_keys_names_and_notes_reach_the_exported_table() {
    let (saved, table) = with_detections(2);
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::ArrowDown, Key::Num3]);
    window.write("tawny owl");
    window.press(&[Key::Enter, Key::Num3, Key::Enter]);
    window.replace("Segment name", "The far one");
    window.press(&[Key::Tab, Key::Tab]);
    window.write("behind wind");
    window.press(&[Key::Enter, Key::X]);
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::E);
    window.click("Add the measurements");
    window.press_with(Modifiers::COMMAND, Key::Enter);
    let table = fs::read_to_string(window.home.path().join("exports/scene/scene.selections.txt")).unwrap();
    let tails: Vec<_> = table.lines().map(|line| line.split('\t').skip(9).collect::<Vec<_>>().join("|")).collect();
    assert_eq!(
        tails,
        [
            "Annotation|Verdict|Name|Note|Common name|Confidence|Original label",
            "tawny owl|kept|||owl|0|owl",
            "fox|rejected|The far one|behind wind|fox|0.7|"
        ]
    );
    assert!(window.shows("Show in folder"));
}

#[test]
fn keys_follow_the_sorted_and_filtered_order_however_fast_they_come() {
    // The long list is sorted on a worker.
    for count in [10, 3000] {
        let (saved, table) = with_detections(count);
        let mut window = Window::with(&[&saved.path, &table]);
        window.press(&[Key::ArrowDown]);
        window.click("Sort by");
        window.harness.get_by_role_and_label(Role::Button, "Confidence").click();
        window.settle();
        window.press_with(Modifiers::COMMAND, Key::F);
        window.write("fox, unreviewed");
        window.press(&[Key::Enter]);
        assert!(window.shows(&format!("of {} listed", earmark_core::base::text::grouped(count as usize / 2))));
        // The first X finds nothing selected, since the filter hides the owl that was.
        window.press(&[Key::X, Key::ArrowDown, Key::K, Key::X, Key::U]);
        let judged = window.verdicts().into_iter().enumerate().filter_map(|(index, verdict)| Some((index, verdict?)));
        let expected = if count == 10 {
            [(1, Rejected), (5, Unsure), (7, Kept)]
        } else {
            [(7, Kept), (17, Rejected), (27, Unsure)]
        };
        assert_eq!(judged.collect::<Vec<(usize, Verdict)>>(), expected);
        assert_eq!(window.review().listed_count(None), count as usize / 2 - 3);
    }
}

#[test]
fn the_sheet_gives_verdicts_in_bulk() {
    let (saved, table) = with_detections(12);
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::G, Key::ArrowRight, Key::ArrowRight]);
    window.press_with(Modifiers::SHIFT, Key::ArrowDown);
    assert!(window.screen().timeline.sheet_columns() == Some(5) && window.shows("6 selected"));
    window.click_with(Modifiers::COMMAND, "Tile 4:");
    window.click_with(Modifiers::COMMAND, "Tile 10:");
    window.click("Reject the selected");
    let rejected =
        |window: &Window| (0..12).filter(|&index| window.verdicts()[index] == Some(Rejected)).collect::<Vec<_>>();
    assert_eq!((rejected(&window), current(&window)), (vec![1, 2, 4, 5, 6, 9], Some(10)));
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert!(rejected(&window).is_empty());
    window.press_with(Modifiers::COMMAND, Key::A);
    window.press(&[Key::Enter]);
    window.write("frog");
    window.press(&[Key::Enter, Key::K]);
    assert!(
        window
            .screen()
            .segments()
            .iter()
            .all(|segment| segment.verdict == Some(Kept) && segment.annotation().label == "frog")
    );
}

#[test]
fn segments_are_shaped_by_key_and_every_step_is_undone() {
    let mut window = Window::of_scene(three_tones());
    let mut steps = vec![spans(&window)];
    window.press(&[Key::ArrowDown, Key::Space]);
    for (modifiers, key, expected) in [
        (Modifiers::ALT, Key::ArrowLeft, &[[4.9, 6.0], [12.0, 13.0], [20.0, 21.0]][..]),
        (Modifiers::COMMAND, Key::ArrowRight, &[[4.9, 6.1], [12.0, 13.0], [20.0, 21.0]]),
        (Modifiers::NONE, Key::M, &[[4.9, 13.0], [20.0, 21.0]]),
        (Modifiers::NONE, Key::S, &[[4.9, 9.0], [9.0, 13.0], [20.0, 21.0]]),
        (Modifiers::NONE, Key::Delete, &[[9.0, 13.0], [20.0, 21.0]]),
        (Modifiers::NONE, Key::A, &[[9.0, 13.0], [15.0, 17.0], [20.0, 21.0]]),
    ] {
        window.press_with(modifiers, key);
        let is_close = |(secs, wanted): (&f64, &f64)| (secs - wanted).abs() < 0.11;
        assert!(
            spans(&window).len() == expected.len()
                && spans(&window).as_flattened().iter().zip(expected.as_flattened()).all(is_close),
            "{key:?}: {:?}",
            spans(&window)
        );
        assert_ne!(Some(&spans(&window)), steps.last());
        steps.push(spans(&window));
    }
    for step in steps.iter().rev().skip(1) {
        window.press_with(Modifiers::COMMAND, Key::Z);
        assert_eq!(&spans(&window), step);
    }
}

#[test]
fn a_segment_is_drawn_and_its_edges_are_dragged() {
    let mut window = Window::of_scene(three_tones());
    let lane = window.rect(Role::Image, "Spectrogram");
    let at = |secs: f32, share: f32| lane.lerp_inside(vec2(secs / 30.0, share));
    window.press(&[Key::D]);
    window.drag(at(26.0, 0.2), at(24.0, 0.6), |_| {});
    let [low, high] = window.screen().segments()[3].band_hz.map(Option::unwrap);
    assert!(
        spans(&window)[3] == [24.0, 26.0] && (low - 1218.0).abs() < 20.0 && (high - 4556.0).abs() < 40.0,
        "{low} {high}"
    );
    window.drag(window.rect(Role::Splitter, "Segment's end").center(), at(28.0, 0.5), |_| {});
    window.drag(window.rect(Role::Splitter, "Segment's start").center(), at(23.0, 0.5), |_| {});
    window.drag(window.rect(Role::Splitter, "Segment's upper edge").center(), at(25.0, 0.0), |_| {});
    assert_eq!((spans(&window)[3], window.screen().segments()[3].band_hz), ([23.0, 28.0], [Some(low), Some(8000.0)]));
    assert_eq!(window.screen().viewport().span(), Span::new(0.0, 30.0));
}

#[test]
fn a_faint_segment_is_heard_in_its_band_and_raised() {
    let mut window = Window::of_scene(three_tones());
    let mut loudest = |keys: &[Key]| {
        window.press(keys);
        window.listen_to_the_end().into_iter().fold(0.0, f32::max)
    };
    let whole = loudest(&[Key::ArrowDown]);
    let band = loudest(&[Key::H, Key::Space]);
    assert!(band < 0.7 * whole && (0.4..0.6).contains(&loudest(&[Key::R, Key::Space])), "{whole} {band}");
}

#[test]
fn clips_are_exported_with_their_options_and_those_are_remembered() {
    let (saved, table) = with_detections(2);
    let mut window = Window::with(&[&saved.path, &table]);
    window.press_with(Modifiers::COMMAND, Key::E);
    window.click("More options");
    window.click("Choice of format");
    window.click("FLAC");
    window.click("Write a table of the clips");
    window.replace("Name pattern", "{label}/{time}");
    assert!(window.shows("a name cannot hold '/'"));
    window.replace("Name pattern", "{label}");
    window.press(&[Key::Enter]);
    assert_eq!(
        names_in(&window.home.path().join("exports/scene/clips")),
        ["fox.flac", "fox.png", "index.html", "manifest.csv", "owl.flac", "owl.png"]
    );
    assert!(window.app().shell().preferences.clips.has_manifest);

    window.press_with(Modifiers::COMMAND, Key::E);
    assert!(window.shows("Choice of format"), "options that are no preset are on show");
    window.click("For sharing");
    window.click("Export 2 clips");
    let mut window = window.restarted(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::E);
    assert!(window.shows("fox.opus") || window.shows("owl.opus"));
    assert!(!window.shows("Choice of format"));
}

#[test]
fn menus_theme_and_scale_are_reached_by_keyboard() {
    let mut window = Window::with(&[]);
    window.press_each(&[Key::F10, Key::ArrowDown, Key::ArrowRight, Key::ArrowRight, Key::ArrowRight]);
    assert!(window.shows("Larger interface"));
    window.click_with(Modifiers::NONE, "Theme");
    window.click("Light");
    assert!(theme::colours().panel.r() > 200 && !window.harness.ctx.global_style().visuals.dark_mode);
    window.press_with(Modifiers::COMMAND, Key::Plus);
    assert_eq!(window.harness.ctx.zoom_factor(), 1.1);
}

#[test]
fn a_drop_down_is_worked_by_key_and_keeps_the_focus() {
    let mut window = Window::of_scene(three_tones());
    window.harness.get_by_label("Speed").focus();
    window.settle();
    window.press_each(&[Key::Enter, Key::ArrowDown, Key::Enter]);
    let next = crate::playback::SPEEDS.into_iter().find(|&speed| speed > 1.0);
    assert_eq!(Some(window.app().shell().listening.options().speed), next);
    assert!(window.harness.get_by_label("Speed").is_focused());
}

#[test]
fn rows_of_one_window_are_told_apart_when_merged_and_reopened() {
    let saved = three_tones().saved();
    let table = saved.folder.path().join("birds.csv");
    fs::write(&table, "start,end,label\n3,6,owl\n3,6,fox\n3,6,bat\n6,9,owl\n6,9,fox\n").unwrap();
    let mut window = Window::with(&[&saved.path, &table]);
    window.press(&[Key::ArrowDown, Key::K, Key::M]);
    assert_eq!(spans(&window), [[3.0, 6.0], [3.0, 9.0], [3.0, 6.0], [6.0, 9.0]]);
    assert!(window.shows("Merged 2 segments") && window.shows("4 segments, 6"));
    window.press(&[Key::ArrowDown]);
    let mut window = window.restarted(&[&saved.path]);
    assert_eq!(window.review().selected().unwrap().annotation().label, "bat");
    window.press_with(Modifiers::COMMAND, Key::I);
    window.type_path(&table);
    assert!(window.shows("was imported before") && window.review().marked().layers().len() == 2);
}

#[test]
fn a_result_alone_opens_the_files_that_it_names() {
    let saved = earmark_core::testing::Saved::joined(&[
        ("a.wav", &three_tones()),
        ("b.wav", &three_tones().part(0.0, 10.0)),
        ("c.wav", &three_tones().part(0.0, 8.0)),
    ]);
    let line = |file: &str| format!("{{\"file\": \"{file}\", \"segments\": [{{\"start\": 5, \"end\": 6}}]}}\n");
    let result = saved.path.join("all.jsonl");
    fs::write(&result, ["b.wav", "gone.wav", "a.wav"].map(line).concat()).unwrap();
    let mut window = Window::with(&[&result]);
    assert_eq!(window.starts(), [5.0, 35.0]);
    assert!(window.shows("gone.wav: the labels name it, but it is not there"));
    window.press(&[Key::ArrowDown, Key::K]);
    window.press_with(Modifiers::COMMAND, Key::W);
    fs::write(&result, ["b.wav", "a.wav", "c.wav"].map(line).concat()).unwrap();
    window.click("all.jsonl");
    assert_eq!((window.starts(), window.verdicts()), (vec![5.0, 35.0, 45.0], vec![Some(Verdict::Kept), None, None]));

    fs::write(&result, "1\t2\towl\n").unwrap();
    assert!(Window::with(&[&result]).shows("all.jsonl: it names no audio file"));
}

#[test]
fn imported_rows_are_there_after_reopening_in_another_view() {
    let saved = three_tones().saved();
    let labels = saved.folder.path().join("labels.txt");
    fs::write(&labels, "1\t2\towl\n").unwrap();
    let mut window = Window::with(&[&saved.path, &labels]);
    window.press_with(Modifiers::COMMAND, Key::Num3);
    let mut window = window.restarted(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert!(window.shows("1 left") && window.starts() == [1.0]);
}
