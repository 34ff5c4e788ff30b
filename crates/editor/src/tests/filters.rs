//! What is counted under a filter.

use std::fs;

use earmark_core::testing::{Saved, Scene};
use egui::Key;
use egui_kittest::kittest::Queryable;

use super::{Window, three_tones};
use crate::commands::Command;

/// Two sites that were recorded in the same hour, with three sounds and with one.
fn two_sites() -> Saved {
    let quieter = Scene::bed(16_000, 30.0).tone(4.0, 5.0, 500.0, 0.3);
    Saved::joined(&[("SITE1/20260501_050000.wav", &three_tones()), ("SITE2/20260501_051000.wav", &quieter)])
}

#[test]
fn the_activity_counts_the_recorded_time_that_the_filter_asks_about() {
    let saved = two_sites();
    let mut window = Window::with(&[&saved.path]);
    window.run(Command::ToggleActivity);
    for (filter, told) in [
        ("unreviewed", "SITE2, 2026-05-01, 05:00 to 06:00: 1 segment in 30.0 s recorded"),
        ("site2", "1 segment in 30.0 s recorded"),
        ("time in file < 10", "SITE1, 2026-05-01, 05:00 to 06:00: 1 segment in 10.0 s recorded"),
        ("file: SITE1", "3 segments in 30.0 s recorded"),
    ] {
        window.replace("Filter", filter);
        assert!(window.shows(told), "{filter}");
    }
    window.run(Command::ExportActivity);
    window.click("Export");
    let stem = saved.recording.stem();
    let table = fs::read_to_string(window.home.path().join(format!("exports/{stem}/{stem}_activity.csv"))).unwrap();
    assert_eq!(table.lines().skip(1).collect::<Vec<_>>(), [",2026-05-01,5,3,30.000,SITE1,6"]);
}

#[test]
fn the_tallies_are_of_the_listed_segments() {
    let saved = two_sites();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home, Key::K, Key::K, Key::X, Key::K]);
    let has = |window: &Window, text: &str| window.harness.query_by_label(text).is_some();
    assert!(has(&window, "3 kept") && has(&window, "1 rejected") && window.shows(" s of 1:00"));
    window.replace("Filter", "file: SITE2");
    assert!(has(&window, "1 kept") && !has(&window, "1 rejected"));
    let length = earmark_core::base::text::length(window.screen().segments()[3].span.length_secs());
    assert!(has(&window, &format!("1 of 4 segments, {length} of 30.0 s")));
}
