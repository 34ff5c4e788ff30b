//! The real app, driven as a user would: by keys, by the pointer, and by controls' accessible names.

mod boxes;
mod catalogue;
mod clips;
mod filters;
mod finding;
mod folders;
mod importing;
mod layout;
mod models;
mod mouse;
mod review;
mod reviewers;
mod right_to_left;
mod samples;
mod saving;
mod shake;
mod survey;
mod undo;
mod window;
mod words;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering;

use earmark_core::base::{Progress, Span};
use earmark_core::detect::DetectorParams;
use earmark_core::picture::Scale;
use earmark_core::project::Verdict;
use earmark_core::project::saving::OpenRequest;
use earmark_core::testing::{Scene, fixture};
use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
pub use window::Window;

use super::action::Action;
use super::app::Picked;
use super::session::opening::load;
use super::spectrograms::Slot;
use crate::playback::tests::Speaker;

/// Three tones, each louder than the last, at 5, 12 and 20 s.
pub fn three_tones() -> Scene {
    Scene::bed(16_000, 30.0).tone(5.0, 6.0, 1000.0, 0.012).tone(12.0, 13.0, 2000.0, 0.1).tone(20.0, 21.0, 3000.0, 0.6)
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn the_main_job_from_opening_to_export() {
    let mut window = Window::of_scene(three_tones());
    assert_eq!(window.starts(), [5.0, 12.0, 20.0]);
    assert!(window.shows("3 segments, 3.") && window.shows("scene.wav"));

    window.press(&[Key::ArrowDown, Key::X]);
    let loudest = window.listen_to_the_end().into_iter().fold(0.0, f32::max);
    assert!((0.1..0.15).contains(&loudest), "the second tone over the bed, not {loudest}");
    window.press(&[Key::K]);
    assert_eq!(window.verdicts(), [Some(Verdict::Rejected), Some(Verdict::Kept), None]);

    window.click("Export 1 kept…");
    window.click("Export 1 clip");
    let folder = window.home.path().join("exports/scene/clips");
    assert_eq!(names_in(&folder), ["index.html", "scene_002_0h00m11s.png", "scene_002_0h00m11s.wav"]);
    assert!(window.shows("Exported 1 clip to"));

    window.press_with(Modifiers::COMMAND, Key::E);
    window.click("All but the rejected (2)");
    window.press(&[Key::Enter]);
    assert_eq!([&folder, &folder.with_file_name("clips-2")].map(|folder| names_in(folder).len()), [3, 5]);
}

#[test]
fn segments_follow_every_frame_of_a_drag_and_verdicts_never_do() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    let mut counts = vec![window.starts().len()];
    window.drag_slider_to_its_end("Threshold", |window| counts.push(window.starts().len()));
    counts.dedup();
    assert_eq!(counts, [3, 2, 1, 0]);
    assert!(window.shows("Mark the strongest moments"));

    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::K]);
    let kept = window.screen().segments()[0].clone();
    window.drag_slider_to_its_end("Kernel size", |window| assert_eq!(window.screen().segments()[0], kept));
    assert_eq!(window.starts(), [5.0, 6.0]);
    window.drag_slider_to_its_end("Threshold", |_| {});
    assert_eq!(window.screen().segments(), [kept]);
}

#[test]
fn the_threshold_line_can_be_dragged() {
    let mut window = Window::of_scene(three_tones());
    let line = window.rect(egui::Role::Splitter, "Threshold line");
    let lane = window.rect(egui::Role::Image, "Change curve");
    let to = egui::pos2(line.center().x, lane.top() + 0.2 * lane.height());
    window.drag(line.center(), to, |_| {});
    assert!((window.rect(egui::Role::Splitter, "Threshold line").center().y - to.y).abs() < 1.0);
    assert!(window.screen().detector.settings().params.threshold > 10.0 && window.starts().len() < 3);
}

#[test]
fn undo_and_redo_take_verdicts_back_and_forth() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::K]);
    assert!(window.shows("Select a segment first"));
    window.press(&[Key::ArrowUp, Key::K, Key::ArrowUp]);
    window.harness.get_by_label_contains("Segment 2:").hover();
    window.settle();
    window.click("Reject segment 2");
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.verdicts(), [None, None, Some(Verdict::Kept)]);
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!((window.verdicts(), window.review().selection().current()), (vec![None; 3], Some(2)));
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.verdicts(), [None, None, Some(Verdict::Kept)]);
}

#[test]
fn the_view_zooms_at_the_pointer_pans_and_comes_back() {
    let mut window = Window::of_scene(three_tones());
    let lane = window.rect(egui::Role::Image, "Spectrogram");
    for name in ["Overview", "Time ruler", "Waveform", "Change curve"] {
        assert_eq!(window.rect(egui::Role::Image, name).x_range(), lane.x_range());
    }
    let at = lane.lerp_inside(vec2(12.5 / 30.0, 0.5));
    window.wheel(at, 400.0, Modifiers::NONE);
    let zoomed = window.screen().viewport().span();
    assert!(
        zoomed.length_secs() < 4.0 && ((12.5 - zoomed.start_secs) / zoomed.length_secs() - 12.5 / 30.0).abs() < 0.01
    );

    let canvas = &window.screen().spectrograms.pictures().shown(Slot::Main).unwrap().canvas;
    let db_at =
        |hz| canvas.db_at((12.5 / window.screen().detector.analysis().column_secs(canvas.level)) as u64, hz).unwrap();
    assert!((db_at(2000.0) + 20.0).abs() < 2.0 && db_at(5000.0) < -45.0);

    window.wheel(at, -100.0, Modifiers::SHIFT);
    let panned = window.screen().viewport().span();
    assert!(panned.start_secs > zoomed.start_secs && (panned.length_secs() - zoomed.length_secs()).abs() < 1e-9);
    window.wheel(window.rect(egui::Role::Image, "Frequency ruler").center(), 200.0, Modifiers::NONE);
    assert!(window.screen().axis().low_hz > 500.0 && window.screen().axis().high_hz < 5000.0);
    window.press(&[Key::Num0]);
    assert_eq!((window.screen().viewport().span(), window.screen().axis().high_hz), (Span::new(0.0, 30.0), 8000.0));
}

#[test]
fn a_click_plays_from_there() {
    let mut window = Window::of_scene(three_tones());
    let at = window.rect(egui::Role::Image, "Spectrogram").lerp_inside(vec2(0.9, 0.5));
    window.drag(at, at, |_| {});
    assert!((window.player().playhead_secs().unwrap() - 27.0).abs() < 0.05);
    let sounding = window.listen_to_the_end().into_iter().filter(|&sample| sample != 0.0).count();
    assert!((sounding as f64 / 48_000.0 - 3.0).abs() < 0.2);
}

#[test]
fn without_a_file_dialog_a_path_is_typed_and_then_remembered() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[]);
    window.click("Open a recording…");
    assert!(window.shows("no file dialog"));
    window.type_path(&saved.path);
    assert_eq!(window.starts().len(), 3);
    window.click("Display");
    window.click("Log");
    let home = Arc::clone(&window.home);
    drop(window);

    let mut window = Window::start(&[], home, Speaker::default(), |_| Picked::Cancelled);
    window.click("Open a recording…");
    assert!(window.app().shell().dialog.is_none());
    window.click("scene.wav");
    assert_eq!((window.starts().len(), window.screen().axis().scale), (3, Scale::Log));
}

#[test]
fn files_come_from_the_dialog_or_a_drop() {
    #[derive(Debug)]
    struct Dropped(PathBuf);
    impl egui::DroppedFile for Dropped {
        fn path(&self) -> &Path {
            &self.0
        }

        fn bytes(&self) -> Result<Vec<u8>, String> {
            Err("a recording is never read whole".to_owned())
        }
    }
    let picker = |_: &_| Picked::Paths(vec![fixture("cbr.mp3")]);
    let mut window = Window::start(&[], Arc::new(tempfile::tempdir().unwrap()), Speaker::default(), picker);
    window.press_with(Modifiers::COMMAND, Key::O);
    assert_eq!(window.screen().recording().name(), "cbr.mp3");
    let saved = three_tones().saved();
    window.harness.input_mut().dropped_files.push(Arc::new(Dropped(saved.path.clone())));
    window.settle();
    assert_eq!(window.starts().len(), 3);
}

#[test]
fn the_sample_has_its_eight_sounds_marked_and_its_heron_cut_out_of_the_ducks() {
    let mut window = Window::with(&[]);
    window.click("Try a sample");
    let starts: Vec<_> =
        window.screen().segments().iter().map(|segment| (segment.span.start_secs * 2.0).round() / 2.0).collect();
    assert_eq!(starts, [2.5, 9.0, 14.0, 25.0, 32.0, 37.5, 44.5, 52.0, 60.0, 65.5, 77.0, 78.0]);
}

#[test]
fn bad_files_are_named_and_leave_what_was_open() {
    let saved = three_tones().saved();
    let notes = saved.folder.path().join("notes.wav");
    let missing = saved.folder.path().join("missing.wav");
    fs::write(&notes, "wind from the west").unwrap();
    let mut window = Window::with(&[&missing]);
    assert!(window.shows("missing.wav: ") && window.shows("Try a sample"));
    window.press_with(Modifiers::COMMAND, Key::L);
    window.type_path(saved.folder.path());
    assert!(window.shows("notes.wav: it is not audio") && window.starts().len() == 3);
    window.click("Dismiss");
    window.press_with(Modifiers::COMMAND, Key::L);
    window.type_path(&notes);
    assert!(window.shows("notes.wav: it is not audio") && window.starts().len() == 3);
}

#[test]
fn silent_and_tiny_files_can_be_used_like_any_other() {
    for scene in [Scene::silence(8000, 3.0), Scene::bed(48_000, 1.0 / 48_000.0), Scene::bed(500_000, 0.004)] {
        let mut window = Window::of_scene(scene);
        window.press(&[Key::Plus, Key::Plus, Key::ArrowRight, Key::ArrowDown, Key::F, Key::Space, Key::Num0]);
        window.listen_to_the_end();
        assert!(window.shows("0 segments") && window.screen().spectrograms.pictures().shown(Slot::Main).is_some());
    }
}

#[test]
fn without_a_sound_card_the_window_says_why_and_works_on() {
    let saved = three_tones().saved();
    let speaker = Speaker::default();
    speaker.is_unplugged.store(true, Ordering::Relaxed);
    let mut window =
        Window::start(&[&saved.path], Arc::new(tempfile::tempdir().unwrap()), speaker, |_| Picked::NoDialog);
    window.press(&[Key::ArrowDown, Key::K]);
    window
        .until(|window| window.shows("Silent: no sound device was found") && window.player().playhead_secs().is_none());
    assert_eq!(window.verdicts()[0], Some(Verdict::Kept));
}

#[test]
fn detector_and_channels_change_the_segments_but_not_the_marks() {
    let saved =
        Scene::of_channels(&[three_tones(), Scene::bed(16_000, 31.0).part(0.0, 30.0).burst(25.0, 26.0)]).saved();
    let mut window = Window::sized(&[&saved.path], vec2(1200.0, 900.0));
    window.press(&[Key::ArrowUp, Key::ArrowUp, Key::K]);
    window.click("More");
    window.click("Channel 2");
    assert_eq!(window.starts(), [20.0, 25.0]);
    window.click("Choice of detector");
    window.click("Level jumps");
    assert_eq!(
        (window.screen().detector.curve().params.detector.name, window.screen().detector.settings().params.threshold),
        ("change", 3.0)
    );
    assert_eq!(window.review().stats().count(Some(Verdict::Kept)), 1);
}

#[test]
fn an_analysis_can_be_cancelled_and_resumed() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[]);
    // Opened here and cancelled before a frame can take anything in, so that the test does not race the worker.
    let (workspace, shell) = window.harness.state_mut().parts_mut();
    let request = OpenRequest::of(vec![saved.path.clone()]);
    let loaded = load(request, shell.services.cache.clone(), &shell.services.catalogue, &Progress::silent());
    workspace.take_loaded(loaded, shell, &mut Vec::new());
    window.run(Action::Cancel);
    assert!(window.shows("Analysed 0%") && window.starts().is_empty());
    window.click("Resume");
    assert_eq!(window.starts().len(), 3);
}

#[test]
fn an_idle_window_does_not_repaint() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::Questionmark]);
    assert!(window.shows("Zoom to the selection"));
    window.press(&[Key::Escape]);
    let mut idle_frames = 0;
    window.until(|window| {
        idle_frames = if window.harness.ctx.has_requested_repaint() { 0 } else { idle_frames + 1 };
        idle_frames == 30
    });
}

#[test]
fn a_shortcut_works_again_after_shift_was_let_go_before_its_key() {
    let mut window = Window::with(&[]);
    for _ in 0..2 {
        for (key, pressed, modifiers) in
            [(Key::Questionmark, true, Modifiers::SHIFT), (Key::Slash, false, Modifiers::NONE)]
        {
            window.harness.event(egui::Event::Key {
                key,
                physical_key: Some(Key::Slash),
                pressed,
                repeat: false,
                modifiers,
            });
        }
        window.settle();
        assert!(window.shows("Zoom to the selection") && window.harness.ctx.input(|input| input.keys_down.is_empty()));
        window.press(&[Key::Escape]);
    }
}

#[test]
fn menus_and_keys_are_those_of_the_view() {
    let mut window = Window::of_scene(three_tones());
    window.press_with(Modifiers::COMMAND, Key::Num3);
    window.press(&[Key::B]);
    assert!(window.shows("That is for the Events and Highlights views.") && window.screen().timeline.tool.is_none());
    window.click("Tools");
    assert!(window.shows("Load a set list") && !window.shows("Drag a band") && !window.shows("New library"));
}

#[test]
fn a_key_means_what_it_does_in_the_view_that_the_key_before_it_opened() {
    let mut window = Window::of_scene(three_tones());
    window.press_with(Modifiers::COMMAND, Key::Num4);
    window.press(&[Key::X]);
    assert!(window.shows("The Takes view has no use for that."));
    window.harness.key_press_modifiers(Modifiers::COMMAND, Key::Num1);
    window.press(&[Key::ArrowDown, Key::K, Key::V]);
    assert!(
        window.verdicts()[0] == Some(Verdict::Kept)
            && window.shows("That is for the Highlights, Piece and Takes views.")
    );
}

#[test]
fn a_view_with_its_own_list_leaves_the_filter_and_the_zoom_of_events_alone() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::K, Key::Space, Key::Plus]);
    window.press_with(Modifiers::COMMAND, Key::F);
    window.write("kept");
    window.press(&[Key::Enter]);
    let zoomed = window.screen().viewport().span();
    window.press_with(Modifiers::COMMAND, Key::Num2);
    window.click("List");
    assert_eq!(window.review().list().len(), 3);
    window.press_with(Modifiers::COMMAND, Key::Num4);
    window.press(&[Key::Num0]);
    let mut window = window.restarted(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::Num1);
    let restored = window.screen().viewport().span();
    assert_eq!(window.review().list().len(), 1);
    assert!(restored.union(zoomed).length_secs() - restored.within(zoomed).length_secs() < 1e-9, "{restored:?}");
}

#[test]
fn released_preferences_keep_their_display_settings() {
    let home = Arc::new(tempfile::tempdir().unwrap());
    fs::write(home.path().join("preferences.json"), r#"{"look": {"scale": "log"}, "volume": 0.5}"#).unwrap();
    let window = Window::at_home(&[], &home);
    let preferences = &window.app().shell().preferences;
    assert_eq!((preferences.style.scale, preferences.volume), (Scale::Log, 0.5));
}

#[test]
fn a_long_curve_is_cut_on_a_worker_and_a_key_waits_for_that() {
    let mut window =
        Window::of_scene(Scene::bed(8000, 70.0).tone(5.0, 6.0, 1000.0, 0.03).tone(40.0, 41.0, 2000.0, 0.6));
    let params = DetectorParams { window_secs: 0.004, hop_secs: 0.000_125, ..DetectorParams::default() };
    let params = params.with_detector(
        earmark_core::detect::DETECTORS.iter().find(|detector| detector.name == "change").unwrap(),
        Default::default(),
    );
    window.run(Action::SetParams(params));
    window.harness.state_mut().apply(Action::SetThreshold(0.1));
    window.harness.state_mut().apply(Action::SetThreshold(12.0));
    window.press(&[Key::Home, Key::K]);
    let screen = window.screen();
    let expected = screen.detector.settings().params.cut().apply(screen.detector.curve());
    assert!(screen.detector.curve().columns() > 500_000 && window.review().marked().automatic().detections == expected);
    assert_eq!((screen.segments()[0].span, screen.segments()[0].verdict), (expected[0].span, Some(Verdict::Kept)));
}
