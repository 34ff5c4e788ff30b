//! Reviewing another program's detections: by label, in a table, with the sliders, and by the hour.

use std::fs;

use earmark_core::base::Span;
use earmark_core::project::Verdict::Kept;
use earmark_core::testing::Saved;
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::review::with_detections;
use super::{Window, names_in, three_tones};
use crate::commands::Command;

/// A window on `saved` with these rows of `start,end,label,confidence` imported.
fn with_rows(saved: &Saved, rows: &str) -> Window {
    let table = saved.folder.path().join("birds.csv");
    fs::write(&table, format!("start,end,label,confidence\n{rows}")).unwrap();
    Window::with(&[&saved.path, &table])
}

fn listed(window: &Window) -> Vec<usize> {
    window.review().list().indices().collect()
}

#[test]
fn labels_are_counted_filtered_by_and_coloured() {
    let saved = three_tones().saved();
    let odd = "owl, tawny and \"\"brown\"\"";
    let mut window = with_rows(&saved, &format!("1,2,\"{odd}\",0.9\n3,4,owl,0.5\n5,6,\"{odd}\",0.2\n7,8,,0.1\n"));
    window.press(&[Key::ArrowDown, Key::K]);
    window.click("Sidebar");
    window.click("Labels");
    window.click("Label owl, tawny and \"brown\": 1 of 2 reviewed");
    assert_eq!(listed(&window), [0, 2]);
    window.click("Label owl: 0 of 1 reviewed");
    assert_eq!(listed(&window), [1]);
    window.click("Label No label: 0 of 1 reviewed");
    assert_eq!(listed(&window), [3]);
    window.click("Label No label: 0 of 1 reviewed");
    assert_eq!(listed(&window), [0, 1, 2, 3]);

    assert_eq!(window.screen().group_colour(0), None);
    window.click("Colour by label");
    let colours = [0, 1, 2].map(|index| window.screen().group_colour(index).unwrap());
    assert!(colours[0] == colours[2] && colours[0] != colours[1]);
}

#[test]
fn a_label_is_completed_by_key_or_click_and_never_unasked() {
    let saved = three_tones().saved();
    let mut window = with_rows(&saved, "1,2,owlet,0.9\n3,4,Barn owl,0.5\n5,6,fox,0.2\n");
    let label = |window: &Window| window.screen().segments()[2].annotation().label.clone();
    for (keys, expected) in [(&[Key::ArrowDown; 2][..], "Barn owl"), (&[], "owl")] {
        window.press_each(&[Key::End, Key::Enter]);
        window.replace("Segment label", "owl");
        window.press_each(keys);
        window.press(&[Key::Enter]);
        assert_eq!(label(&window), expected);
    }
    window.press(&[Key::Enter]);
    window.click("Complete as owlet");
    window.press(&[Key::Enter]);
    assert_eq!(label(&window), "owlet");
}

#[test]
fn the_table_sorts_by_a_heading_and_takes_verdicts() {
    let (saved, table) = with_detections(4);
    let mut window = Window::with(&[&saved.path, &table]);
    window.click("Sheet");
    window.click("Table");
    window.click("Sort by Score");
    assert_eq!(listed(&window), [1, 2, 3, 0]);
    window.click("Sort by Score");
    // The middle of so wide a row is out of sight.
    window.harness.get_by_label_contains("Table row 4:").click_accesskit();
    window.settle();
    window.press(&[Key::K, Key::K]);
    assert_eq!(window.verdicts(), [None, None, Some(Kept), Some(Kept)]);
    assert!(window.shows("Sort by Common name"));
}

#[test]
fn the_sliders_thin_and_join_imported_rows_and_leave_the_judged_alone() {
    let saved = three_tones().saved();
    let mut window = with_rows(&saved, "0,3,owl,0.9\n3,6,owl,0.6\n3,6,fox,0.1\n9,12,owl,0.3\n20,23,owl,0.7\n");
    window.enter("Threshold value", "0.5");
    assert_eq!(window.starts(), [0.0, 3.0, 20.0]);
    window.enter("Kernel size value", "1");
    window.press(&[Key::Home, Key::K]);
    assert_eq!((window.screen().segments()[0].span, window.review().layer().marks.len()), (Span::new(0.0, 6.0), 4));
    window.drag_slider_to_its_end("Threshold", |_| {});
    assert_eq!(window.verdicts(), [Some(Kept)]);

    (0..2).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!((window.starts(), window.review().layer().marks.len()), (vec![0.0, 20.0], 5));
    (0..2).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    window.click("Choice of rows");
    window.click("The best");
    window.enter("Rows of each label", "2");
    window.press(&[Key::Home, Key::K]);
    let window = window.restarted(&[&saved.path]);
    assert_eq!((window.starts(), window.verdicts()), (vec![0.0, 3.0, 20.0], vec![Some(Kept), None, None]));
}

#[test]
fn rows_past_the_fourth_are_counted_beside_the_lane_until_a_filter_makes_room() {
    let saved = three_tones().saved();
    let mut window = with_rows(&saved, &String::from_iter((0..7).map(|number| format!("3,6,bird {number},0.5\n"))));
    assert!(window.shows("3 more overlap here"));
    window.replace("Filter", "bird 6");
    assert!(!window.shows("more overlap here") && window.review().tier(6) == 0);
}

#[test]
fn the_note_over_the_activity_keeps_its_margin_where_it_wraps() {
    let saved = three_tones().saved();
    let mut window = Window::sized(&[&saved.path], egui::vec2(1024.0, 640.0));
    window.run(Command::ToggleActivity);
    let note = window.harness.get_by_label_contains("does not say when it was made").rect();
    assert_eq!(note.left(), window.harness.get_by_label("Pictures").rect().left());
}

#[test]
fn the_activity_is_counted_by_the_hour_visited_and_exported() {
    let saved = Saved::joined(&[("20260501_050000.wav", &three_tones()), ("20260502_210000.wav", &three_tones())]);
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::X]);
    window.run(Command::ExportActivity);
    window.press(&[Key::Enter]);
    let stem = saved.recording.stem();
    let folder = window.home.path().join("exports").join(&stem);
    assert_eq!(
        fs::read_to_string(folder.join(format!("{stem}_activity.csv"))).unwrap(),
        "label,day,hour,count,recorded_secs,site,per_minute\n,2026-05-01,5,2,30.000,,4\n,2026-05-02,21,3,30.000,,6\n"
    );
    assert_eq!(image::open(folder.join(&names_in(&folder)[1])).unwrap().width(), 2400);

    window.harness.get_by_label("2026-05-02, 21:00 to 22:00: 3 segments in 30.0 s recorded, 6 a minute").click();
    window.settle();
    assert!(window.shows("Spectrogram") && window.screen().viewport().span() == Span::new(30.0, 60.0));
    assert_eq!(window.review().selection().current(), Some(3));
}

#[test]
fn corrected_rows_stay_among_the_best_of_the_label_that_they_came_with() {
    let saved = three_tones().saved();
    let mut window =
        with_rows(&saved, "0,3,fox,0.2\n0,3,bat,0.3\n0,3,hare,0.1\n9,12,owl,0.9\n15,18,fox,0.1\n20,23,bat,0.1\n");
    window.click("Choice of rows");
    window.click("The best");
    window.enter("Rows of each label", "1");
    window.press(&[Key::Home]);
    window.press_with(Modifiers::SHIFT, Key::ArrowDown);
    window.press(&[Key::Enter]);
    window.write("owl");
    window.press(&[Key::Enter]);
    assert_eq!(window.starts(), [0.0, 0.0, 0.0, 9.0]);
    window.press(&[Key::K]);
    assert_eq!(window.verdicts(), [Some(Kept), Some(Kept), None, None]);

    window.press(&[Key::Num0]);
    window.click("Dismiss");
    window.drag(window.point_in("Waveform", 10.0, 0.5), window.point_in("Waveform", 11.0, 0.5), |_| {});
    window.press(&[Key::Enter]);
    window.replace("Segment label", "owl");
    window.press(&[Key::Enter]);
    assert_eq!(
        window.review().selected().map(|drawn| drawn.span.start_secs.round()),
        Some(10.0),
        "a drawn segment stays"
    );
}
