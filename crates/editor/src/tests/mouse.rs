//! Selecting, hearing, keeping and exporting with the mouse, and always knowing the file.

use std::fs;

use earmark_core::base::Span;
use earmark_core::project::Verdict::{Kept, Rejected};
use earmark_core::testing::{self, Saved, Scene};
use egui::{Event, Key, Modifiers, PointerButton, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::window::CLIPBOARD;
use super::{Window, names_in, three_tones};
use crate::action::Action;
use crate::commands::Command;
use crate::spectrograms::Slot;

/// The three tones in `birds.wav`, and from 30 s on `cows.wav`, with a tone from 4 to 5 s.
fn field() -> Saved {
    Saved::joined(&[("birds.wav", &three_tones()), ("cows.wav", &Scene::bed(16_000, 10.0).tone(4.0, 5.0, 500.0, 0.3))])
}

fn select(window: &mut Window, lane: &str, [start_secs, end_secs]: [f64; 2]) {
    window.drag(window.point_in(lane, start_secs, 0.5), window.point_in(lane, end_secs, 0.7), |_| {});
}

/// The time selection's start and end, to a tenth of a second.
fn selected(window: &Window) -> Option<[f64; 2]> {
    let span = window.screen().time_selection()?.span;
    Some([span.start_secs, span.end_secs].map(|secs| (secs * 10.0).round() / 10.0))
}

fn sounding_secs(heard: &[f32]) -> f64 {
    heard.iter().filter(|&&sample| sample != 0.0).count() as f64 / 48_000.0
}

#[test]
fn with_the_mouse_alone_a_stretch_is_selected_heard_kept_and_exported_under_its_files_name() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    select(&mut window, "Spectrogram", [38.5, 37.5]);
    assert_eq!((selected(&window), window.screen().time_selection().unwrap().band_hz), (Some([37.5, 38.5]), [None; 2]));
    assert_eq!(window.screen().viewport().span(), Span::new(0.0, 40.0));
    window.click("Play or stop");
    assert!((sounding_secs(&window.listen_to_the_end()) - 1.0).abs() < 0.06);

    window.right_click(window.point_in("Spectrogram", 38.0, 0.5));
    window.choose("Keep");
    assert_eq!((selected(&window), window.verdicts()[4]), (None, Some(Kept)));
    assert!(window.shows("Segment 5: 0:07.5") && window.shows("cows.wav, 1.0 s"));
    window.click("Export 1 kept…");
    window.click("Export 1 clip");
    let folder = window.home.path().join("exports").join(saved.recording.stem()).join("clips");
    assert_eq!(names_in(&folder), ["cows_005_0h00m07s.png", "cows_005_0h00m07s.wav", "index.html"]);
    let page = fs::read_to_string(folder.join("index.html")).unwrap();
    assert!(page.contains("<h2>0:07.") && page.contains(" in cows.wav</h2>"), "{page}");
}

#[test]
fn a_selection_is_typed_looped_zoomed_to_and_exported_without_padding() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    select(&mut window, "Waveform", [32.0, 36.0]);
    window.enter("Selection's start value", "0:03.25");
    window.enter("Selection's length value", "2");
    assert!(window.screen().time_selection().unwrap().span.is_about(Span::new(33.25, 35.25)));
    window.press(&[Key::F]);
    assert!(window.screen().viewport().span().is_about(Span::new(32.95, 35.55)));
    window.drag(
        window.rect(Role::Splitter, "Selection's end").center(),
        window.point_in("Spectrogram", 34.0, 0.5),
        |_| {},
    );
    window.enter("Selection's end value", "3.75");

    window.press(&[Key::L]);
    let heard = Vec::from_iter((0..2).flat_map(|_| window.listen_for(0.6)));
    assert!(
        window.player().playhead_secs().is_some_and(|secs| (33.25..=33.75).contains(&secs))
            && sounding_secs(&heard) > 1.0
    );

    window.press_with(Modifiers::COMMAND, Key::E);
    assert!(window.shows("The selection: 500 ms from 0:03.250 in cows.wav"));
    window.press(&[Key::Enter]);
    let clip = window.home.path().join("exports").join(saved.recording.stem()).join("clips").join("cows_0h00m03s.wav");
    assert_eq!(
        testing::all_samples(&testing::open(&clip)),
        testing::all_samples(&testing::open(&saved.path.join("cows.wav")))[52_000..60_000]
    );
    window.press(&[Key::Escape]);
    assert_eq!(selected(&window), None);
}

#[test]
fn shift_selects_a_box_and_an_end_beside_a_break_stops_at_it() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    let [from, to] = [(27.0, 0.2), (30.1, 0.6)].map(|(secs, share)| window.point_in("Spectrogram", secs, share));
    window.drag_with(PointerButton::Primary, Modifiers::SHIFT, from, to);
    window.press(&[Key::K]);
    let kept = window.review().selected().unwrap();
    let [low_hz, high_hz] = kept.band_hz.map(Option::unwrap);
    assert!(
        kept.span.end_secs == 30.0 && (low_hz - 1218.0).abs() < 20.0 && (high_hz - 4556.0).abs() < 40.0,
        "{kept:?}"
    );
    assert!(!window.shows("reached over a break"));
}

#[test]
fn a_box_stays_a_box_if_shift_is_let_go_before_the_button() {
    let mut window = Window::of_scene(three_tones());
    let [from, to] = [(7.0, 0.2), (10.0, 0.6)].map(|(secs, share)| window.point_in("Spectrogram", secs, share));
    let button =
        |pos, pressed, modifiers| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers };
    window.harness.event(Event::ModifiersChanged(Modifiers::SHIFT));
    window.harness.hover_at(from);
    window.harness.event(button(from, true, Modifiers::SHIFT));
    window.harness.hover_at(to);
    window.harness.event(Event::ModifiersChanged(Modifiers::NONE));
    window.harness.event(button(to, false, Modifiers::NONE));
    window.settle();
    assert!(window.screen().time_selection().unwrap().band_hz.iter().all(Option::is_some));

    let [from, to] = [(15.0, 0.2), (18.0, 0.6)].map(|(secs, share)| window.point_in("Spectrogram", secs, share));
    window.drag(from, to, |_| {});
    assert_eq!(window.screen().time_selection().unwrap().band_hz, [None; 2]);
}

#[test]
fn the_middle_button_and_the_ruler_pan_and_a_pinch_zooms() {
    let mut window = Window::of_scene(three_tones());
    window.harness.hover_at(window.point_in("Spectrogram", 15.0, 0.5));
    window.harness.event(Event::Zoom(3.0));
    window.settle();
    let start = |window: &Window| window.screen().viewport().span().start_secs.round();
    assert_eq!(start(&window), 10.0);
    let [from, to] = [16.0, 12.0].map(|secs| window.point_in("Spectrogram", secs, 0.5));
    window.drag_with(PointerButton::Middle, Modifiers::NONE, from, to);
    assert_eq!((start(&window), selected(&window)), (14.0, None));
    select(&mut window, "Time ruler", [16.0, 22.0]);
    assert_eq!((start(&window), selected(&window)), (8.0, None));
}

#[test]
fn a_segment_a_row_and_the_rulers_each_have_a_menu() {
    let mut window = Window::of_scene(three_tones());
    window.right_click(window.point_in("Segments", 12.5, 0.5));
    assert!(window.player().playhead_secs().is_none(), "a right click plays nothing");
    window.choose("Split");
    assert_eq!(window.starts().len(), 4);

    window.right_click(window.harness.get_by_label_contains("Segment 1:").rect().center());
    window.choose("Reject");
    assert_eq!(window.verdicts(), [Some(Rejected), None, None, None]);

    window.right_click(window.point_in("Time ruler", 3.0, 0.5));
    assert!(window.shows("Set the clock…") && !window.shows("Split"));
    window.choose("Zoom in");
    assert_eq!(window.screen().viewport().span().length_secs().round(), 15.0);
    window.right_click(window.rect(Role::Image, "Frequency ruler").center());
    window.choose("Zoom in on frequency");
    assert!(window.screen().axis().low_hz > 0.0 && window.app().shell().context_menu.is_none());
}

#[test]
fn one_segment_is_exported_or_copied_as_a_file() {
    let mut window = Window::of_scene(three_tones());
    window.press(&[Key::ArrowDown, Key::ArrowDown]);
    window.harness.event(Event::Copy);
    window.settle();
    let folder = window.home.path().join("exports/Copied clips");
    assert_eq!(names_in(&folder), [CLIPBOARD, "scene_002_0h00m11s.wav"]);
    assert!(fs::read_to_string(folder.join(CLIPBOARD)).unwrap().contains("Copied clips/scene_002_0h00m11s.wav"));

    window.press_with(Modifiers::COMMAND, Key::E);
    window.click("Selected (1)");
    window.click("Export 1 clip");
    assert_eq!(names_in(&window.home.path().join("exports/scene/clips")).len(), 3);
}

#[test]
fn a_press_and_a_release_in_one_frame_move_a_slider() {
    let mut window = Window::of_scene(three_tones());
    let pos = window.rect(Role::Slider, "Threshold").right_center() - vec2(2.0, 0.0);
    let button =
        |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
    window.harness.input_mut().events.extend([Event::PointerMoved(pos), button(true), button(false)]);
    window.settle();
    assert_eq!(window.screen().detector.settings().params.threshold, 200.0);
}

#[test]
fn the_files_are_listed_visited_filtered_by_removed_and_put_back_with_their_marks() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    window.click("Sidebar");
    assert!(window.shows("File birds.wav: 30.0 s · 3 segments"));
    window.harness.get_by_label_contains("File cows.wav").hover();
    window.until(|window| window.shows("A break: nothing shows that the next file carries on."));
    window.click("File cows.wav: 10.0 s · 1 segment");
    assert_eq!(window.screen().viewport().span(), Span::new(30.0, 40.0));
    window.press(&[Key::K]);

    for (filter, count) in [("cows", 1), ("file != cows.wav", 3), ("time in file < 6", 2), ("", 4)] {
        window.replace("Filter", &format!("{filter} "));
        assert_eq!(window.review().list().len(), count, "{filter}");
    }
    window.press(&[Key::Enter]);

    window.click("Remove cows.wav");
    assert_eq!(window.verdicts(), [None; 3]);
    window.click("Put it back");
    assert_eq!(window.verdicts(), [None, None, None, Some(Kept)]);

    let more = Scene::bed(16_000, 8.0).burst(3.0, 4.0).saved();
    window.click("Add files…");
    window.type_path(&more.path);
    let window = window.restarted(&[&saved.path]);
    assert_eq!((window.screen().recording().files().len(), window.review().stats().count(Some(Kept))), (3, 1));
}

#[test]
fn each_channel_is_shown_on_its_own_in_the_same_colours() {
    let mut window = Window::of_scene(Scene::of_channels(&[three_tones(), Scene::bed(16_000, 30.0)]));
    window.run(Command::ToggleChannels);
    let [left, right] = [1, 2].map(|channel| window.rect(Role::Image, &format!("Spectrogram of channel {channel}")));
    assert!(left.bottom() <= right.top() && left.x_range() == right.x_range());
    window.until(|window| {
        window.screen().spectrograms.channels().unwrap().pictures().iter().all(|(_, pictures)| pictures.is_settled())
    });
    let screen = window.screen();
    let contrast = screen.spectrograms.pictures().shown(Slot::Main).unwrap().contrast;
    let levels_db = screen.spectrograms.channels().unwrap().pictures().iter().map(|(_, pictures)| {
        let picture = pictures.shown(Slot::Main).unwrap();
        assert_eq!(picture.contrast, contrast);
        picture
            .canvas
            .db_at((12.5 / screen.detector.analysis().column_secs(picture.canvas.level)) as u64, 2000.0)
            .unwrap()
    });
    let levels_db = Vec::from_iter(levels_db);
    assert!((levels_db[0] + 20.0).abs() < 2.0 && levels_db[1] < -45.0, "{levels_db:?}");
    assert!(window.shows(&format!("to {} dB", earmark_core::base::text::signed(contrast.bright_db.round() as i32))));
}

#[test]
fn the_meter_shows_the_peak_that_is_played() {
    let mut window = Window::of_scene(Scene::silence(16_000, 10.0).tone(0.0, 10.0, 500.0, 0.25));
    assert!(window.shows("Level: silent"));
    window.press(&[Key::Space]);
    window.listen_for(0.5);
    window.harness.run_steps(1);
    assert!(window.shows("Level −12 dB") || window.shows("Level −13 dB"));
    window.press(&[Key::Space]);
    assert!(window.shows("Level: silent"));
}

#[test]
fn a_selection_over_a_break_gives_a_clip_and_a_segment_for_each_file() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    select(&mut window, "Waveform", [27.5, 32.0]);
    window.run(Command::CopyClip);
    assert_eq!(
        names_in(&window.home.path().join("exports/Copied clips")),
        ["birds_0h00m27s.wav", CLIPBOARD, "cows_0h00m00s.wav"]
    );
    window.press(&[Key::K]);
    assert_eq!(window.verdicts()[3..], [Some(Kept), Some(Kept), None]);
}

#[test]
fn a_setting_that_is_changed_while_a_file_is_being_removed_is_saved_and_so_is_what_follows() {
    let saved = field();
    let mut window = Window::with(&[&saved.path]);
    window.harness.state_mut().apply(Action::RemoveFile(1));
    window.until(|window| window.app().workspace().opening_share_done().is_some());
    window.run(Action::SetKernel(2.0));
    window.press(&[Key::Home, Key::K]);
    assert!(window.document().autosave().outcome().is_ok());
    assert_eq!(
        (window.screen().recording().files().len(), window.screen().detector.settings().params.kernel_secs),
        (1, 2.0)
    );
}
