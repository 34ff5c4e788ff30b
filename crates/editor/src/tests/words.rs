//! What the window says of itself, and that it has room to say it.

use earmark_core::project::{LabelKey, LabelKeys};
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers, vec2};
use egui_kittest::kittest::Queryable;
use strum::IntoEnumIterator;

use super::review::with_detections;
use super::{Window, three_tones};
use crate::action::Action;
use crate::commands::{Command, Menu};
use crate::views::{VIEWS, all_commands};

/// The texts of the last frame that end in an ellipsis for want of room.
fn cut_off(window: &Window) -> Vec<String> {
    let texts = window.painted_texts().into_iter().filter(|text| text.galley.elided);
    texts.map(|text| text.galley.text().to_owned()).collect()
}

#[test]
fn no_label_is_cut_off_at_1440_points() {
    let (saved, table) = with_detections(4);
    let mut window = Window::sized(&[&saved.path], vec2(1440.0, 900.0));
    let tabs: [&[&str]; 6] =
        [&["More", "Learn", "Compare", "List"], &["Groups", "List"], &[], &["Titles"], &[], &["Library"]];
    for (class, tabs) in VIEWS.iter().zip(tabs) {
        window.run(class.show);
        assert_eq!(cut_off(&window), [""; 0], "{}", class.name);
        for tab in tabs {
            window.click(tab);
            assert_eq!(cut_off(&window), [""; 0], "{tab}");
        }
    }
    window.run(Action::ImportLabels(vec![table]));
    for command in
        [Command::Next, Command::ToggleLabelList, Command::ToggleSheet, Command::ToggleTable, Command::ToggleActivity]
    {
        window.run(command);
        assert_eq!(cut_off(&window), [""; 0], "{command:?}");
    }
}

#[test]
fn the_ruler_of_a_season_gives_dates_that_keep_clear_of_each_other() {
    for file_secs in [2.0, 20.0] {
        let scene = Scene::silence(4000, file_secs);
        let names = Vec::from_iter((0..84).map(|day| format!("2026{:02}{:02}_053000.wav", 4 + day / 28, 1 + day % 28)));
        let saved = Saved::joined(&Vec::from_iter(names.iter().map(|name| (name.as_str(), &scene))));
        let window = Window::with(&[&saved.path]);
        let ruler = window.rect(egui::Role::Image, "Time ruler");
        let labels = Vec::from_iter(window.painted_texts().into_iter().filter(|text| ruler.contains(text.pos)));
        assert!(labels.len() >= 6, "{}", labels.len());
        for pair in labels.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(|label| label.galley.text());
            assert!(pair[0].pos.x + pair[0].galley.size().x + 4.0 < pair[1].pos.x, "{before} reaches {after}");
            assert!(["Apr", "May", "Jun"].iter().any(|month| after.contains(month)), "{after} is on another day");
        }
    }
}

#[test]
fn every_menu_fits_a_screen_of_1024_by_640() {
    let saved = three_tones().saved();
    let mut window = Window::sized(&[&saved.path], vec2(1024.0, 640.0));
    let keys: LabelKeys = std::array::from_fn(|key| LabelKey { label: format!("bird {key}"), ..LabelKey::default() });
    window.harness.state_mut().apply(Action::SetLabelKeys(Box::new(keys)));
    for class in VIEWS {
        window.run(class.show);
        for menu in Menu::iter() {
            window.click(&format!("{menu:?}"));
            // An entry that has been scrolled out of a menu still has its place, under the window's edge or near it.
            let entries = window
                .harness
                .get_all_by_role(egui::Role::Button)
                .filter(|entry| entry.rect().width() >= 200.0 && entry.rect().left() < 500.0);
            let bottom = entries.map(|entry| entry.rect().bottom()).fold(0.0, f32::max);
            assert!((50.0..=600.0).contains(&bottom), "{menu:?} in {} ends at {bottom}", class.name);
            window.press(&[Key::Escape]);
        }
    }
}

#[test]
fn each_view_says_what_it_is_for_when_it_is_empty() {
    let mut window = Window::of_scene(Scene::silence(8000, 3.0));
    let purposes = [
        "stand out from the background",
        "unlike each other",
        "the piece is made of those",
        "into its songs",
        "syncs several",
        "does not name species",
    ];
    for (class, purpose) in VIEWS.iter().zip(purposes) {
        window.run(class.show);
        assert!(window.shows(purpose), "{purpose}");
    }
    window.press_with(Modifiers::COMMAND, Key::Num1);
    assert!(window.shows("How far sounds must stand out"));
    window.click("More");
    window.click("Choice of detector");
    window.click("Novelty");
    assert!(window.shows("Wider finds longer sections"));
}

#[test]
fn help_has_the_manual_the_guides_the_sources_and_the_version() {
    let mut window = Window::with(&[]);
    window.click("Help");
    assert!(window.shows("Manual") && window.shows("Guides"));
    window.choose("Sources of the methods");
    let page = window.home.path().join("manual/docs/methods/sources.html");
    window.until(|_| page.exists());
    assert!(std::fs::read_to_string(page).unwrap().contains("Marshall"));
    window.click("Help");
    window.choose("About Earmark");
    assert!(window.shows(concat!("Earmark ", env!("CARGO_PKG_VERSION"))));
}

#[test]
fn help_opens_each_guide_under_its_title() {
    let source = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let mut guides = 0;
    for command in all_commands() {
        let Command::ShowManual(page) = command else { continue };
        let markdown = std::fs::read_to_string(source.join(format!("{page}.md"))).unwrap();
        if command.entry().submenu == Some("Guides") {
            assert_eq!(markdown.lines().next().unwrap(), format!("# {}", command.label()));
            guides += 1;
        }
    }
    assert_eq!(guides, std::fs::read_dir(source.join("docs/guides")).unwrap().count());
}
