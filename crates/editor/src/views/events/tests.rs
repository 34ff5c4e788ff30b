//! Presets, the settings under More, and the Learn and Compare tabs.

use std::fs;
use std::sync::Arc;

use earmark_core::base::{Band, Span};
use earmark_core::detect::{DetectorParams, Preset};
use earmark_core::project::Verdict;
use earmark_core::testing::Scene;
use egui::{Key, Modifiers, Role, vec2};

use super::Events;
use crate::tests::{Window, names_in, three_tones};

impl Window {
    fn params(&self) -> &DetectorParams {
        &self.screen().detector.settings().params
    }

    fn pick(&mut self, list: &str, option: &str) {
        self.click(&format!("Choice of {list}"));
        self.click(option);
    }

    /// Where a time and a frequency lie on the spectrogram of a whole recording.
    fn place(&self, secs: f64, hz: f64) -> egui::Pos2 {
        let shares = [secs / self.screen().recording().duration_secs(), 1.0 - self.screen().axis().share_from_hz(hz)];
        self.rect(Role::Image, "Spectrogram").lerp_inside(shares.map(|share| share as f32))
    }

    fn load_reference(&mut self, labels: &str) {
        let path = self.home.path().join("reference.txt");
        fs::write(&path, labels).unwrap();
        self.click("Compare");
        self.click("Load reference labels…");
        self.type_path(&path);
    }
}

#[test]
fn a_new_recording_opens_with_the_preset_that_suits_it_and_one_click_changes_that() {
    let pulses = (1..9).map(|index| f64::from(index) / 10.0);
    let saved =
        pulses.fold(Scene::bed(250_000, 1.0), |scene, secs| scene.tone(secs, secs + 0.004, 45_000.0, 0.3)).saved();
    let mut window = Window::with(&[&saved.path]);
    let bats = &Preset::built_in("bats").unwrap().params;
    assert!(window.params() == bats && window.shows("Chosen for an ultrasonic recording"));
    assert!(window.starts().len() == 8 && window.screen().axis().low_hz > 10_000.0);
    window.click("Try Calls");
    assert!(window.params().hop_secs == 0.005 && !window.shows("Chosen for"));
    window.pick("preset", "Choose for me");
    assert!(window.params() == bats && window.shows("Chosen for"));
    window.pick("preset", "Soundscape");
    assert_eq!(window.screen().axis().low_hz, 0.0);

    // The project keeps the user's choice.
    let home = Arc::clone(&window.home);
    window.press_with(Modifiers::COMMAND, Key::W);
    let window = Window::at_home(&[&saved.path], &home);
    assert!(*window.params() == DetectorParams::default() && !window.shows("Chosen for"));

    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    window.pick("preset", "Bats");
    assert!(window.shows("nothing over 8 kHz") && *window.params() == DetectorParams::default());
}

#[test]
fn where_nothing_stands_out_the_strongest_moments_and_a_typical_excerpt_are_offered() {
    let mut window = Window::of_scene(Scene::bed(8000, 60.0));
    assert!(window.starts().is_empty() && window.shows("Nothing stands out far enough"));
    window.click("Mark the strongest moments");
    assert!((5..12).contains(&window.starts().len()) && window.params().threshold < 5.0);

    window.pick("preset", "Soundscape");
    window.click("Show the most typical excerpt");
    let excerpt = window.screen().time_selection().unwrap().span;
    assert!((excerpt.length_secs() - 30.0).abs() < 1e-6 && window.shows("Play the excerpt"));
}

#[test]
fn a_saved_preset_comes_back_in_another_window_and_can_be_deleted() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    window.click("More");
    window.pick("hop", "5 ms");
    window.enter("Kernel size value", "6,5");
    window.pick("preset", "Save as a preset…");
    window.enter("Preset name", "Pond");
    let params = window.params().clone();
    let home = Arc::clone(&window.home);
    assert_eq!((params.hop_secs, params.kernel_secs, window.starts()), (0.005, 6.5, vec![5.0, 20.0]));

    let mut window = Window::at_home(&[&saved.path], &home);
    window.pick("preset", "Pond");
    assert_eq!((window.params(), window.starts()), (&params, vec![5.0, 20.0]));
    window.pick("preset", "Delete this preset…");
    window.click("Delete");
    assert!(window.screen().detector.saved_presets().is_empty() && *window.params() == params);
}

#[test]
fn a_band_and_a_time_to_leave_out_are_dragged_on_the_spectrogram() {
    let saved = three_tones().saved();
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 900.0));
    window.press(&[Key::B]);
    window.drag(window.place(3.0, 2500.0), window.place(9.0, 700.0), |_| {});
    let Band { low_hz, high_hz } = window.params().band;
    assert!((low_hz - 700.0).abs() < 10.0 && (high_hz - 2500.0).abs() < 20.0);
    assert_eq!(window.starts()[..2], [5.0, 12.0]);
    window.drag(window.rect(Role::Splitter, "Band's lower edge").center(), window.place(15.0, 1500.0), |_| {});
    assert_eq!(window.starts()[0], 12.0);

    window.click("More");
    window.click("All frequencies");
    window.press(&[Key::O]);
    window.drag(window.place(25.0, 1000.0), window.place(18.0, 1000.0), |_| {});
    assert_eq!((window.starts(), window.screen().viewport().span()), (vec![5.0, 12.0], Span::new(0.0, 30.0)));
    window.click("Put time 1 back");
    window.click("Use top n");
    window.enter("Top N value", "1");
    assert_eq!(window.starts(), [20.0]);
}

#[test]
fn a_click_on_a_plot_sets_its_slider() {
    let mut window = Window::of_scene(three_tones());
    window.click("Learn");
    for (plot, count) in [("Segments against kernel size", 1), ("Segments against threshold", 0)] {
        let at = window.rect(Role::Image, plot).lerp_inside(vec2(0.99, 0.5));
        window.drag(at, at, |_| {});
        assert_eq!(window.starts().len(), count, "{plot}");
    }
}

#[test]
fn a_pinned_result_shows_what_was_gained_and_lost() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::P]);
    assert!(window.shows("Same 3") && window.shows("Lost 0"));
    window.enter("Kernel size value", "6.5");
    assert!(window.shows("Same 1") && window.shows("Lost 2") && window.shows("Gained 1"));
    window.click("More");
    window.pick("detector", "Novelty");
    window.click("Compare");
    window.click("Go back to it");
    assert!(window.shows("Same 3") && *window.params() == DetectorParams::default());
}

#[test]
fn scores_follow_the_sliders_and_a_fit_waits_to_be_applied() {
    let mut window = Window::of_scene(three_tones());
    window.load_reference("12\t13\tb\n20\t21\tc\n");
    assert!(window.shows("Hits 2") && window.shows("False alarms 1") && window.shows("F1 0.80"));
    window.click("Fit to the reference");
    assert!(window.shows("F1 from 0.80 to 1.00") && window.starts().len() == 3);
    window.click("Apply");
    assert!(window.shows("F1 1.00") && window.starts() == [12.0, 20.0]);
    window.drag_slider_to_its_end("Threshold", |_| {});
    assert!(window.shows("Misses 2"));

    window.click("Remove the reference");
    window.load_reference("12\televen\n");
    assert!(window.shows("reference.txt: line 1") && window.view::<Events>().comparisons.reference().is_none());
}

#[test]
fn a_fit_to_verdicts_changes_no_verdict() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::ArrowDown, Key::X, Key::K]);
    window.click("Compare");
    window.click("Fit to my verdicts");
    window.click("Apply");
    assert!(window.review().marked().automatic().detections.iter().all(|found| found.span.start_secs > 7.0));
    assert_eq!(window.verdicts()[..2], [Some(Verdict::Rejected), Some(Verdict::Kept)]);
}

#[test]
fn a_step_takes_a_lane_and_the_view_is_exported() {
    let saved = three_tones().saved();
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 1100.0));
    window.click("Learn");
    window.click("Foreground");
    assert_eq!(window.rect(Role::Image, "Middle step").x_range(), window.rect(Role::Image, "Spectrogram").x_range());
    for button in ["Figure as PNG…", "Figure as PNG…", "Curve as CSV…"] {
        window.click(button);
        window.press(&[Key::Enter]);
    }
    let folder = window.home.path().join("exports/scene");
    assert_eq!(names_in(&folder), ["scene_curve.csv", "scene_figure-2.png", "scene_figure.png"]);
    let figure = image::open(folder.join("scene_figure.png")).unwrap().into_rgb8();
    let bars = |row: image::buffer::Pixels<_>| {
        row.map(|pixel: &image::Rgb<u8>| pixel[2] > 150 && pixel[0] < 50)
            .collect::<Vec<_>>()
            .split(|is_blue| !is_blue)
            .filter(|run| run.len() > 50)
            .count()
    };
    assert!(figure.rows().take(250).any(|row| bars(row) == 3), "a bar for each segment");

    let table = fs::read_to_string(folder.join("scene_curve.csv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!((rows.len(), rows[1251][0], rows[1251][4], rows[1501][4]), (3001, "12.505000", "2", ""));
    assert!(rows[1251][2].parse::<f64>().unwrap() > rows[1251][3].parse().unwrap());
}
