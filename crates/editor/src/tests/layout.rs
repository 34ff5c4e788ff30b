//! What leads a newcomer through the window, and what keeps it usable when it is small.

use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::{Window, three_tones};

fn two_files() -> Saved {
    Saved::joined(&[
        ("first.wav", &three_tones()),
        ("second.wav", &Scene::bed(16_000, 30.0).tone(9.0, 10.0, 700.0, 1.4).clipped()),
    ])
}

#[test]
fn a_folder_offers_the_next_steps_until_one_is_taken() {
    assert!(!Window::of_scene(three_tones()).shows("Hear the highlights"));
    let saved = two_files();
    let mut window = Window::with(&[&saved.path]);
    assert!(window.shows("Find clean stretches") && window.shows("Make a piece"));
    window.click("Hear the highlights");
    assert!(window.shows("Play all"));
    window.click("Events");
    assert!(!window.shows("Hear the highlights"));
}

#[test]
fn the_rarer_views_come_out_from_under_more_once_they_are_used() {
    let mut window = Window::of_scene(three_tones());
    assert!(!window.shows("Songs"));
    window.click("More views");
    window.harness.get_by_label_contains("Songs").click();
    window.settle();
    window.click("Events");
    assert!(window.shows("Songs") && !window.shows("Takes"));
}

#[test]
fn a_row_and_the_foot_tell_the_time_in_the_file_and_a_row_its_peak() {
    let saved = two_files();
    let mut window = Window::with(&[&saved.path]);
    assert!(window.shows("peak −4 dB") && window.shows("peak clipped"));
    window.press(&[Key::End, Key::Space]);
    let start = window.screen().time_text(window.screen().selected_span().unwrap().start_secs, 3);
    assert!(
        start.starts_with("0:0") && window.shows(&start) && window.shows(&format!("Segment 4: {}", &start[..5])),
        "{start}"
    );
    let band = window.rect(Role::Image, "Files");
    let at = band.lerp_inside(vec2(0.75, 0.5));
    window.drag(at, at, |_| {});
    assert_eq!(window.screen().viewport().span(), window.screen().recording().span_of_file(1));
}

#[test]
fn a_notice_moves_nothing() {
    let mut window = Window::of_scene(three_tones());
    let before = window.rect(Role::Image, "Change curve");
    window.press(&[Key::K]);
    assert!(window.shows("Select a segment first") && window.rect(Role::Image, "Change curve") == before);
}

#[test]
fn a_small_window_with_the_labels_open_has_room_for_the_spectrogram_and_the_list() {
    let tones = (0..14).fold(Scene::bed(16_000, 30.0), |scene, at| {
        scene.tone(f64::from(2 * at + 1), f64::from(2 * at + 1) + 0.3, 900.0, 0.3)
    });
    let saved = tones.saved();
    let mut window = Window::sized(&[&saved.path], vec2(1024.0, 640.0));
    window.press_with(Modifiers::SHIFT, Key::L);
    let size = window.rect(Role::Image, "Spectrogram").size();
    assert!(size.x >= 460.0 && size.y >= 310.0, "{size:?}");
    window.press(&[Key::Home, Key::PageDown]);
    let rows = window.review().selection().current().unwrap();
    assert!(rows >= 5, "a page has {rows} rows");
    window.press(&[Key::PageUp]);
    assert_eq!(window.review().selection().current(), Some(0));
}

#[test]
fn the_table_scrolls_sideways_by_key() {
    let saved = three_tones().saved();
    let mut window = Window::sized(&[&saved.path], vec2(1024.0, 640.0));
    window.press_with(Modifiers::SHIFT, Key::G);
    let left = |window: &Window| window.rect(Role::Button, "Sort by Length").left();
    let before = left(&window);
    window.press(&[Key::ArrowRight]);
    assert!(left(&window) < before - 50.0);
    window.press(&[Key::ArrowLeft]);
    assert_eq!(left(&window), before);
}

#[test]
fn the_threshold_has_keys() {
    let mut window = Window::of_scene(three_tones());
    let threshold = |window: &Window| window.screen().detector.settings().params.threshold;
    let before = threshold(&window);
    window.press(&[Key::Period; 20]);
    assert!(threshold(&window) > 3.0 * before && window.starts().len() < 3);
    window.press(&[Key::Comma; 20]);
    assert!((threshold(&window) / before - 1.0).abs() < 0.05 && window.starts().len() == 3);
}
