//! The Identify view.

use std::fs;

use earmark_core::project::{TrackMatch, Verdict};
use earmark_core::recording::ChannelChoice;
use earmark_core::testing::Saved;
use earmark_core::testing::broadcast::{Music, broadcast};
use egui::{Key, Modifiers};

use super::Identify;
use crate::action::Action;
use crate::tests::{Window, names_in};

fn on_air(music: &Music) -> (Saved, Window) {
    let saved = broadcast(&[
        (1, [5.0, 30.0], [1.25, 1.0]),
        (9, [0.0, 10.0], [1.0; 2]),
        (2, [0.0, 20.0], [1.0, 0.9]),
        (1, [0.0, 10.0], [1.0; 2]),
    ])
    .saved();
    let mut window = Window::with(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::Num5);
    window.click("Add a folder of music…");
    window.type_path(&music.folder());
    (saved, window)
}

fn track_match(window: &Window, index: usize) -> TrackMatch {
    TrackMatch::of(&window.screen().segments()[index], &window.review().layer().columns).unwrap()
}

#[test]
fn a_library_is_built_and_the_plays_are_reviewed_saved_and_logged() {
    let music = Music::of(30.0);
    // A spreadsheet would take it for a formula, and a browser for markup. Windows allows no angle brackets in a name.
    let (name, as_html) = if cfg!(windows) { ("=&b;", "=&amp;b;") } else { ("=<b>&", "=&lt;b&gt;&amp;") };
    fs::rename(music.folder().join("2.wav"), music.folder().join(format!("{name}.wav"))).unwrap();
    let (saved, mut window) = on_air(&music);
    assert!(window.shows("Added 3 tracks") && window.shows("3 plays"));
    assert_eq!(
        [0, 1, 2].map(|index| track_match(&window, index).changes_text()),
        ["tempo +25%", "pitch −10%", "unchanged"]
    );
    window.press(&[Key::ArrowDown, Key::M]);
    assert!(window.shows("different tracks"));
    window.press(&[Key::S]);
    let second_half = track_match(&window, 1).line;
    assert!(
        (second_half.track_secs - 5.0 - 1.25 * second_half.secs).abs() < 0.1 && second_half.secs > 0.1,
        "{second_half:?}"
    );
    window.press_with(Modifiers::COMMAND, Key::Z);
    window.press(&[Key::Home, Key::K, Key::K, Key::X]);

    window.click("Export the log…");
    window.replace("Start of the broadcast", "2026-03-01 23:59:40");
    window.press(&[Key::Enter]);
    let folder = window.home.path().join("exports/scene/play-log");
    assert_eq!(names_in(&folder), ["scene_plays.csv", "scene_plays.html", "scene_plays.totals.csv"]);
    let [plays, page, totals] = ["csv", "html", "totals.csv"]
        .map(|ending| fs::read_to_string(folder.join(format!("scene_plays.{ending}"))).unwrap());
    assert!(
        plays.lines().count() == 3 && plays.contains(",2026-03-02T00:00:") && plays.contains(&format!(",'{name},")),
        "{plays}"
    );
    assert!(page.contains(as_html) && !page.contains(name) && page.contains("2 plays of 2 tracks"));
    assert_eq!(totals.lines().count(), 3);

    // Verdicts and their tracks outlast the library.
    window.click("Library");
    window.click("Remove 1");
    let home = window.home.clone();
    let before = track_match(&window, 0);
    drop(window);
    let window = Window::at_home(&[&saved.path], &home);
    assert_eq!(window.verdicts(), [Some(Verdict::Kept), Some(Verdict::Kept), Some(Verdict::Rejected)]);
    assert_eq!((track_match(&window, 0), window.view::<Identify>().tracks.all().len()), (before, 2));
}

#[test]
fn one_key_switches_to_the_original_at_the_same_place_and_its_own_tempo() {
    let music = Music::of(30.0);
    let (_saved, mut window) = on_air(&music);
    window.press_each(&[Key::ArrowDown, Key::Space, Key::Y]);
    let (arrangement, secs) = window.player().arrangement().unwrap();
    let part = &arrangement.parts[0];
    assert!(part.recording.name() == "1.wav" && (part.source.start_secs - 5.0).abs() < 0.1 && secs < 0.5, "{part:?}");
    assert!(window.view::<Identify>().matched_points(&track_match(&window, 0)).count() > 20);
    window.press(&[Key::Y]);
    assert!(window.player().arrangement().is_none() && window.player().playhead_secs().is_some());
    window.press(&[Key::Y]);
    let sounding_secs =
        window.listen_to_the_end().into_iter().filter(|&sample| sample != 0.0).count() as f64 / 48_000.0;
    assert!((sounding_secs - 25.0).abs() < 0.7, "{sounding_secs}");

    fs::remove_file(music.folder().join("2.wav")).unwrap();
    window.press(&[Key::ArrowDown]);
    assert!(window.shows("The track cannot be opened") && window.player().arrangement().is_none());
}

#[test]
fn a_file_that_is_no_library_is_named_and_shows_no_stale_plays() {
    let music = Music::of(30.0);
    let (saved, mut window) = on_air(&music);
    window.click("Tools");
    window.click_with(Modifiers::NONE, "Open a library…");
    window.type_path(&saved.path);
    assert!(window.shows("scene.wav: it is not an Earmark library") && window.screen().segments().is_empty());
}

#[test]
fn a_search_that_is_stopped_leaves_no_plays_of_the_last() {
    let music = Music::of(30.0);
    let (_saved, mut window) = on_air(&music);
    // All before a frame, so that the test does not race the worker.
    window.harness.state_mut().apply(Action::SetChannels(ChannelChoice::only([0])));
    window.harness.state_mut().document_mut().unwrap().view_mut().stop();
    window.settle();
    assert!(window.screen().segments().is_empty());
    window.click("Resume");
    assert_eq!(window.screen().segments().len(), 3);
}
