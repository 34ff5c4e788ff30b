//! The Songs view.

use std::fs;

use earmark_core::testing::concert::three_songs;
use earmark_core::testing::{all_samples, open};
use egui::{Key, Modifiers};

use super::Songs;
use crate::tests::{Window, names_in};

fn titles(window: &Window) -> Vec<String> {
    window.screen().segments().iter().map(|song| song.annotation().title()).collect()
}

#[test]
fn a_concert_is_split_corrected_named_saved_and_exported() {
    let saved = three_songs().saved();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::ArrowDown, Key::K]);
    let events = window.screen().segments().to_vec();
    window.press_with(Modifiers::COMMAND, Key::Num3);
    assert!(window.shows("3 songs"));
    let list = saved.folder.path().join("list.txt");
    fs::write(&list, "1. Tide\n2. ../Kites\n3. Home\n4. Moon\n").unwrap();
    window.click("Titles");
    window.replace("Set list", "E");
    window.write("x");
    assert_eq!(window.view::<Songs>().settings.set_list, "Ex", "the field keeps the focus");
    window.click("Load…");
    window.type_path(&list);
    assert!(window.shows("4 titles for 3 songs"));

    window.press(&[Key::J, Key::J, Key::J]);
    assert_eq!(
        window.player().playhead_secs().map(|secs| (secs / 2.0).round() * 2.0),
        Some(76.0),
        "before the second start"
    );
    window.press(&[Key::End, Key::Space, Key::S]);
    assert_eq!(titles(&window), ["Tide", "../Kites", "Home", "Moon"]);
    let boundary_secs = window.screen().segments()[3].span.start_secs;
    window.press_with(Modifiers::COMMAND, Key::ArrowRight);
    let [third, fourth] = [2, 3].map(|at| window.screen().segments()[at].span);
    assert!(third.end_secs == fourth.start_secs && third.end_secs > boundary_secs, "both songs follow their boundary");
    window.press(&[Key::Home, Key::X]);
    assert_eq!(titles(&window), ["", "Tide", "../Kites", "Home"]);
    window.press_with(Modifiers::COMMAND, Key::Z);

    assert!(window.review().layer().marks.iter().all(|mark| mark.annotation.is_none()), "titles are not stored");
    let mut window = window.restarted(&[&saved.path]);
    window.press_with(Modifiers::COMMAND, Key::E);
    window.write("The Gulls");
    window.click("Gapless");
    window.click("Export 4 songs");
    let folder = window.home.path().join("exports/scene/songs");
    let names = names_in(&folder);
    assert_eq!(names, ["01_Tide.wav", "02_Kites.wav", "03_Home.wav", "04_Moon.wav", "scene.chapters.txt", "scene.cue"]);
    assert!(
        names[..4].iter().flat_map(|name| all_samples(&open(&folder.join(name)))).eq(all_samples(&saved.recording))
    );
    assert!(fs::read_to_string(folder.join("scene.cue")).unwrap().starts_with("PERFORMER \"The Gulls\""));
    assert!(fs::read(folder.join("04_Moon.wav")).unwrap().windows(12).any(|bytes| bytes == b"INAM\x05\0\0\0Moon"));
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert_eq!(window.starts().len(), events.len());
    assert_eq!(window.verdicts()[0], events[0].verdict);
}

#[test]
fn the_sliders_are_live_and_the_published_method_shows_its_lanes() {
    let mut window = Window::of_scene(three_songs());
    window.press_with(Modifiers::COMMAND, Key::Num3);
    let mut counts = Vec::new();
    window.drag_slider_to_its_end("Shortest song", |window| counts.push(window.starts().len()));
    assert!(
        counts.is_sorted_by(|a, b| a >= b) && counts[0] > 0 && window.shows("No music lasts this long"),
        "{counts:?}"
    );
    window.click("Analysis lanes");
    assert!(window.shows("Harmony lane"));
    window.click("Choice of method");
    window.click("Published, on the CQT");
    assert!(["Flatness lane", "Boundary lane", "Anomaly lane"].into_iter().all(|name| window.shows(name)));
}
