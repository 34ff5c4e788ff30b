//! Labels in scripts that run from right to left.

use std::sync::Arc;

use earmark_core::testing::Saved;
use egui::Key;
use egui_system_font_provider::SystemFontProvider;

use super::{Window, three_tones};
use crate::action::Action;
use crate::notices::Tone;

fn window_with_system_fonts(saved: &Saved) -> Window {
    let window = Window::with(&[&saved.path]);
    window.harness.ctx.add_font_provider(Arc::new(SystemFontProvider::new()));
    window
}

/// For each place where `text` is painted, each row as it is read from the right.
fn read_from_the_right(window: &Window, text: &str) -> Vec<Vec<String>> {
    let read = |row: &egui::epaint::text::PlacedRow| {
        row.glyphs.iter().rev().filter(|glyph| glyph.advance_width > 0.0).map(|glyph| glyph.chr).collect()
    };
    let painted = window.painted_texts().into_iter().filter(|painted| painted.galley.text() == text);
    painted.map(|painted| painted.galley.rows.iter().map(read).collect()).collect()
}

#[test]
#[ignore = "needs fonts for other scripts"]
fn a_label_is_read_from_the_right_in_the_list_and_in_its_field() {
    let saved = three_tones().saved();
    let mut window = window_with_system_fonts(&saved);
    let label = "ינשוף עצים צעיר";
    window.press(&[Key::ArrowDown]);
    window.harness.state_mut().apply(Action::LabelSelected(label.to_owned()));
    window.press(&[Key::Enter]);
    let places = read_from_the_right(&window, label);
    assert!(
        places.iter().filter(|rows| **rows == [label]).count() >= 3,
        "the list, the field and the offer: {places:?}"
    );
    let is_its_start = |rows: &Vec<String>| label.starts_with(rows[0].trim_end_matches('…'));
    assert!(places.iter().all(is_its_start), "{places:?}");
}

#[test]
#[ignore = "needs fonts for other scripts"]
fn a_long_text_keeps_its_start_when_cut_short_and_all_its_words_when_wrapped() {
    let saved = three_tones().saved();
    let mut window = window_with_system_fonts(&saved);
    let label = "אבגדה וזחטי כלמנס עפצקר ".repeat(4).trim().to_owned();
    window.press(&[Key::ArrowDown]);
    window.harness.state_mut().apply(Action::LabelSelected(label.clone()));
    let message = format!("{label} {label} {label}\nשת {label}");
    window.harness.state_mut().parts_mut().1.notices.say(Tone::Warning, &message);
    window.settle();
    let places = read_from_the_right(&window, &label);
    let starts = Vec::from_iter(places.iter().map(|rows| rows[0].strip_suffix('…').unwrap()));
    assert!(
        starts.iter().all(|start| label.starts_with(start)) && starts.iter().any(|start| start.len() > 30),
        "{starts:?}"
    );
    let rows = &read_from_the_right(&window, &message)[0];
    assert!(rows.len() > 2 && rows.join(" ") == message.replace('\n', " "), "{rows:?}");
}

#[test]
#[ignore = "needs fonts for other scripts"]
fn backspace_at_the_end_of_a_field_deletes_the_last_letter() {
    let saved = three_tones().saved();
    let mut window = window_with_system_fonts(&saved);
    window.press_each(&[Key::ArrowDown, Key::Enter]);
    for (field, text) in [("Segment name", "ינשוף עצים"), ("Segment note", "بومة لا\nصغيرة جدا")]
    {
        window.replace(field, text);
        window.press_each(&[Key::Home, Key::End, Key::Backspace]);
    }
    window.press(&[Key::Enter]);
    let annotation = window.screen().segments()[0].annotation();
    assert_eq!([&annotation.name, &annotation.note], ["ינשוף עצי", "بومة لا\nصغيرة جد"]);
}
