//! What the window does with pretrained models, and without them.

use earmark_core::project::Verdict::Kept;
use earmark_core::testing::letters::scene_of;
use earmark_core::testing::stand_in::{SPEECH_HZ, with_stand_ins};
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers};

use super::Window;
use crate::action::Action;
use crate::commands::Command;

fn give_models(window: &mut Window) {
    with_stand_ins(window.app().shell().services.models.clone());
    window.settle();
}

fn wait_for(window: &mut Window, text: &str) {
    window.until(|window| window.shows(text));
}

fn listed_starts(window: &Window) -> Vec<f64> {
    window.review().list().indices().map(|index| window.screen().segments()[index].span.start_secs.round()).collect()
}

/// Someone talks from 10 to 11 s, between a hum, a whistle and another hum.
fn with_talk() -> Saved {
    scene_of("AB...A").tone(10.0, 11.0, SPEECH_HZ, 0.3).saved()
}

#[test]
fn a_proposal_is_a_question_until_its_key_is_pressed_and_the_user_s_own_label_comes_first() {
    let mut window = Window::of_scene(scene_of("ABAB"));
    window.press(&[Key::Home, Key::Y]);
    assert!(window.shows("No label is proposed"));
    give_models(&mut window);
    wait_for(&mut window, "Segment 4: Whistle?");
    window.press(&[Key::K]);
    assert_eq!(window.labels(), [""; 4]);
    window.run(Action::LabelSelected("kettle".to_owned()));
    wait_for(&mut window, "Segment 4: kettle?");
    window.press(&[Key::ArrowDown, Key::Y]);
    assert_eq!(window.labels(), ["", "kettle", "Hum", ""]);
}

#[test]
fn a_search_by_name_offers_its_model_and_goes_on_once_that_is_there() {
    let saved = with_talk();
    let mut window = Window::with(&[&saved.path]);
    window.press_with(Modifiers::SHIFT, Key::N);
    window.write("hum");
    window.press(&[Key::Enter]);
    wait_for(&mut window, "Fetch 4.1 MB");
    assert!(
        window.shows("by Google, 4.1 MB from www.kaggle.com, under the Apache 2.0 licence") && !window.shows("Silero")
    );
    window.run(Action::AddModelFiles(vec![saved.path.clone()]));
    wait_for(&mut window, "neither YAMNet nor Silero VAD");
    give_models(&mut window);
    wait_for(&mut window, "The search is complete");
    assert_eq!((window.review().layer().name(), listed_starts(&window)), ("Heard as hum", vec![2.0, 22.0]));
    window.press(&[Key::Home, Key::K]);
    let mut window = window.restarted(&[&saved.path]);
    assert_eq!((window.labels(), window.verdicts()), (vec!["hum".to_owned(), String::new()], vec![Some(Kept), None]));
    give_models(&mut window);
    window.run(Command::Filter);
    window.write("whistle");
    window.click("Listen for “whistle”");
    wait_for(&mut window, "The search is complete");
    assert_eq!(listed_starts(&window), [6.0]);
    window.run(Command::FindByName);
    window.write("speech, wistle");
    wait_for(&mut window, "Try whistle");
}

#[test]
fn clean_stretches_are_listed_longest_first_and_the_export_tells_of_a_voice() {
    let saved = with_talk();
    let mut window = Window::with(&[&saved.path]);
    window.run(Command::Export);
    wait_for(&mut window, "Not checked for voices");
    window.press(&[Key::Escape]);
    give_models(&mut window);
    window.run(Command::Export);
    wait_for(&mut window, "a voice in clip 3.");
    window.press(&[Key::Escape]);
    window.run(Command::FindClean);
    window.press(&[Key::Enter]);
    wait_for(&mut window, "The search is complete");
    assert_eq!((window.review().layer().name(), listed_starts(&window)), ("Without speech, aircraft", vec![12.0, 0.0]));
    window.run(Command::Export);
    wait_for(&mut window, "No voice was heard");
}

#[test]
fn a_rejection_takes_its_like_out_of_a_search_from_one_segment() {
    let tone = |scene: Scene, (secs, hz): (f64, f64)| scene.tone(secs, secs + 1.0, hz, 0.2);
    let tones = [(2.0, 1500.0), (6.0, 1560.0), (10.0, 1500.0), (14.0, 1560.0)];
    let mut window = Window::of_scene(tones.into_iter().fold(Scene::bed(16_000, 18.0), tone));
    window.press(&[Key::Home]);
    window.press_with(Modifiers::SHIFT, Key::Q);
    assert_eq!((listed_starts(&window)[0], listed_starts(&window).len()), (10.0, 4));
    window.press(&[Key::Home]);
    let id = window.screen().segments()[1].id;
    window.run(Action::Judge(id, Some(earmark_core::Verdict::Rejected)));
    assert_eq!(window.starts(), [2.0, 6.0, 10.0]);
}

#[test]
fn one_example_lists_its_kind_first_here_and_in_the_catalogue() {
    let saved = Saved::joined(&[("marsh.wav", &scene_of("CADCB"))]);
    let other =
        Saved::joined(&[("town.wav", &Scene::bed(48_000, 6.0).noise(2.0, 3.0, |secs| 0.9 * (-3.0 * secs).exp()))]);
    let mut window = Window::with(&[&other.path]);
    window.press(&[Key::Home, Key::K]);
    window.run(Action::Open(vec![saved.path.clone()]));
    window.press(&[Key::Home]);
    window.press_with(Modifiers::SHIFT, Key::Q);
    assert_eq!(listed_starts(&window), [14.0, 2.0]);
    window.press(&[Key::Home, Key::K]);
    let mut window = window.restarted(&[&saved.path]);
    assert_eq!(window.verdicts().into_iter().flatten().collect::<Vec<_>>(), [Kept; 2]);
    window.run(Action::ShowLayer(0));
    window.press(&[Key::Home, Key::ArrowDown, Key::K, Key::K]);
    window.run(Command::SearchCatalogue);
    window.write("town");
    window.press(&[Key::ArrowDown]);
    window.press(&[Key::Q]);
    let found = window.app().shell().catalogue.page().unwrap().found();
    let mut starts = Vec::from_iter(found.iter().map(|found| found.segment().span.start_secs.round()));
    starts[..3].sort_by(f64::total_cmp);
    assert!(starts.len() == 5 && starts[..3] == [2.0, 2.0, 14.0], "{starts:?}");
}
