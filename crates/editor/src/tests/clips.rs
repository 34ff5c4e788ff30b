//! Hearing a clip as it will be exported, and the loop of ambience.

use earmark_core::testing::{Scene, all_samples, open};
use egui::{Key, Modifiers, Role, vec2};

use super::{Window, names_in};
use crate::commands::Command;

fn one_call() -> Scene {
    Scene::bed(48_000, 12.0).tone(5.0, 7.0, 1000.0, 0.2)
}

/// The level of the 0.1 s from `secs` on, counted from the first sound of 48 kHz mono `samples`.
fn rms_at(samples: &[f32], secs: f64) -> f32 {
    let first = samples.iter().position(|&sample| sample != 0.0).unwrap() + (48_000.0 * secs) as usize;
    (samples[first..first + 4800].iter().map(|sample| sample * sample).sum::<f32>() / 4800.0).sqrt()
}

#[test]
fn the_switch_plays_the_sound_alone_or_the_background_and_the_export_starts_with_the_same() {
    let mut window = Window::of_scene(one_call());
    window.press(&[Key::ArrowDown]);
    let recorded = window.listen_to_the_end();
    let mut next = || {
        window.press(&[Key::E, Key::Space]);
        window.listen_to_the_end()
    };
    let [alone, background] = [next(), next()];
    let share = |heard: &[f32], secs| rms_at(heard, secs) / rms_at(&recorded, secs);
    assert!(share(&alone, 0.05) < 0.1 && share(&alone, 1.5) > 0.95, "{} {}", share(&alone, 0.05), share(&alone, 1.5));
    assert!(share(&background, 0.05) > 0.9 && share(&background, 1.5) < 0.1);
    window.press_with(Modifiers::COMMAND, Key::E);
    window.replace("Name pattern", "x");
    window.press(&[Key::Enter]);
    let clip = all_samples(&open(&window.home.path().join("exports/scene/clips/x.wav")));
    assert!(clip[72_000..96_000].iter().all(|sample| sample.abs() < 0.07));
}

#[test]
fn a_dragged_fade_is_heard_as_it_is_exported_and_is_undone() {
    let mut window = Window::of_scene(one_call());
    window.press(&[Key::ArrowDown]);
    let plain = window.listen_to_the_end();
    let handle = window.rect(Role::Splitter, "Fade out").center();
    window.drag(
        handle,
        handle - vec2(window.point_in("Spectrogram", 2.0, 0.5).x - window.point_in("Spectrogram", 0.0, 0.5).x, 0.0),
        |_| (),
    );
    assert_eq!(window.screen().segments()[0].annotation().fades_secs, Some([0.0, 2.0]));
    window.press(&[Key::Space]);
    let heard = window.listen_to_the_end();
    window.press_with(Modifiers::COMMAND, Key::E);
    window.click("More options");
    window.replace("Name pattern", "x");
    window.press(&[Key::Enter]);
    let clip = all_samples(&open(&window.home.path().join("exports/scene/clips/x.wav")));
    let clip = Vec::from_iter(clip.into_iter().map(|sample| sample as f32));
    let [heard_share, exported_share] = [&heard, &clip].map(|sound| rms_at(sound, 1.9) / rms_at(sound, 0.6));
    assert!(
        (heard_share - exported_share).abs() < 0.02 && heard_share < 0.7 * rms_at(&plain, 1.9) / rms_at(&plain, 0.6)
    );
    window.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.screen().segments()[0].annotation().fades_secs, None);
}

#[test]
fn a_loop_of_ambience_is_exported_and_too_little_quiet_is_told() {
    let mut window = Window::of_scene(one_call());
    window.run(Command::ExportAmbience);
    window.enter("Length value", "20");
    window.click("Export");
    let folder = window.home.path().join("exports/scene");
    assert_eq!(names_in(&folder), ["scene_ambience.wav"]);
    let samples = all_samples(&open(&folder.join("scene_ambience.wav")));
    assert!(samples.len() == 960_000 && samples.iter().all(|sample| sample.abs() < 0.07));
    assert!(window.shows("parts of the loop come again"));
}

#[test]
fn a_file_that_is_replaced_while_it_is_open_is_neither_played_nor_exported_until_it_is_opened_again() {
    let saved = one_call().saved();
    let mut window = Window::with(&[&saved.path]);
    Scene::bed(48_000, 12.0).tone(2.0, 9.0, 3000.0, 0.2).write(&saved.path);
    window.press(&[Key::ArrowDown]);
    window.until(|window| window.shows("changed or replaced"));
    assert!(window.player().playhead_secs().is_none());
    let export = |window: &mut Window| {
        window.press_with(Modifiers::COMMAND, Key::E);
        window.press(&[Key::Enter]);
        (window.shows("Exported"), names_in(&window.home.path().join("exports/scene")).len())
    };
    assert_eq!(export(&mut window), (false, 0));
    window.press_with(Modifiers::COMMAND, Key::O);
    window.type_path(&saved.path);
    assert_eq!((window.starts(), export(&mut window)), (vec![2.0], (true, 1)));
}

#[test]
fn the_recorders_metadata_is_kept_only_for_the_export_that_it_was_ticked_for() {
    let mut window = Window::of_scene(one_call());
    for (folder, is_ticked) in [("clips", true), ("clips-2", false)] {
        window.press_with(Modifiers::COMMAND, Key::E);
        window.click("More options");
        if is_ticked {
            window.click("Keep the recorder's metadata");
        }
        window.replace("Name pattern", "x");
        window.press(&[Key::Enter]);
        let clip = std::fs::read(window.home.path().join("exports/scene").join(folder).join("x.wav")).unwrap();
        assert_eq!(String::from_utf8_lossy(&clip).contains("scene.wav"), is_ticked);
    }
}
