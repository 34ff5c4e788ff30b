//! Boxes in the window: picked, judged, reshaped, heard and exported each on its own.

use earmark_core::base::Span;
use earmark_core::detect::Preset;
use earmark_core::project::Verdict::Kept;
use earmark_core::testing::{self, Saved, Scene};
use egui::{Key, Modifiers, Pos2, Role};

use super::Window;
use crate::action::Action;
use crate::commands::Command;

/// A low tone from 2 to 5 s, a high one over it from 3 to 4 s, and the high one again at 7 s.
fn stacked() -> Saved {
    let swell = |secs: f64| ((secs.fract().min(1.0 - secs.fract())) * 50.0).min(1.0);
    let tones =
        Scene::silence(16_000, 12.0).tone(2.0, 5.0, 800.0, 0.1).tone(3.0, 4.0, 4000.0, 0.1).tone(7.0, 8.0, 4000.0, 0.1);
    tones.scaled(0.0, 12.0, swell).noise(0.0, 12.0, |_| 0.01).saved()
}

impl Window {
    pub(super) fn with_boxes(saved: &Saved) -> Self {
        let mut window = Self::with(&[&saved.path]);
        window.run(Action::UsePreset(Preset::built_in("chorus").unwrap().clone()));
        window
    }

    pub(super) fn point_at(&self, secs: f64, hz: f64) -> Pos2 {
        self.point_in("Spectrogram", secs, 1.0 - self.screen().axis().share_from_hz(hz) as f32)
    }

    pub(super) fn click_at(&mut self, secs: f64, hz: f64) {
        self.drag(self.point_at(secs, hz), self.point_at(secs, hz), |_| {});
    }
}

/// Each box's start to the second, and whether it holds 4 kHz.
fn boxes(window: &Window) -> Vec<(f64, bool)> {
    let is_high =
        |index| window.screen().box_band_hz(index).is_some_and(|[low_hz, high_hz]| (low_hz..high_hz).contains(&4000.0));
    window
        .screen()
        .segments()
        .iter()
        .enumerate()
        .map(|(index, found)| (found.span.start_secs.round(), is_high(index)))
        .collect()
}

#[test]
fn a_box_is_picked_where_it_lies_and_its_verdict_or_deletion_leaves_the_one_under_it() {
    let saved = stacked();
    let mut window = Window::with_boxes(&saved);
    let all = [(2.0, false), (3.0, true), (7.0, true)];
    assert_eq!(boxes(&window), all);
    window.click_at(3.5, 800.0);
    window.press(&[Key::K]);
    assert_eq!((boxes(&window), window.verdicts()), (all.to_vec(), vec![Some(Kept), None, None]));
    window.click_at(7.5, 4000.0);
    window.click_at(3.5, 4000.0);
    window.press(&[Key::Delete]);
    assert_eq!(boxes(&window), [all[0], all[2]]);
    let mut window = window.restarted(&[&saved.path]);
    assert_eq!((boxes(&window), window.verdicts()), (vec![all[0], all[2]], vec![Some(Kept), None]));
    window.run(Command::RestoreDeleted);
    assert_eq!(boxes(&window), all);
}

#[test]
fn a_box_is_resized_split_both_ways_and_merged_within_its_band() {
    let saved = stacked();
    let mut window = Window::with_boxes(&saved);
    window.click_at(3.5, 4000.0);
    window.press(&[Key::M]);
    assert_eq!(boxes(&window), [(2.0, false), (3.0, true)]);
    assert!(window.screen().segments()[1].span.contains(7.9));
    let lower_edge = window.rect(Role::Splitter, "Segment's lower edge").center();
    window.drag(lower_edge, egui::pos2(lower_edge.x, window.point_at(5.0, 2000.0).y), |_| {});
    window.click_at(6.0, 3000.0);
    window.press_with(Modifiers::SHIFT, Key::S);
    let edges_khz = |index| window.screen().box_band_hz(index).unwrap().map(|hz| (hz / 1e3).round());
    assert_eq!([edges_khz(1), edges_khz(2)], [[2.0, 3.0], [3.0, 4.0]]);
    window.press(&[Key::S]);
    assert_eq!(window.starts().len(), 4);
    (0..4).for_each(|_| window.press_with(Modifiers::COMMAND, Key::Z));
    assert_eq!(boxes(&window), [(2.0, false), (3.0, true), (7.0, true)]);
}

#[test]
fn a_box_is_exported_in_its_own_band_on_request() {
    let saved = stacked();
    let mut window = Window::with_boxes(&saved);
    window.click_at(3.5, 4000.0);
    window.press(&[Key::K]);
    window.click("Export 1 kept…");
    window.click("More options");
    window.click("Filter each clip to its band");
    window.click("Export 1 clip");
    let folder = window.home.path().join("exports/scene/clips");
    let name = super::names_in(&folder).into_iter().find(|name| name.ends_with(".wav")).unwrap();
    let samples = testing::all_samples(&testing::open(&folder.join(name)));
    let middle = &samples[samples.len() / 2 - 2000..][..4000];
    let amplitude = |hz: f64| {
        let phase = |frame: usize| std::f64::consts::TAU * hz * frame as f64 / 16_000.0;
        let part = |wave: fn(f64) -> f64| {
            middle.iter().enumerate().map(|(frame, sample)| sample * wave(phase(frame))).sum::<f64>()
        };
        part(f64::sin).hypot(part(f64::cos)) / 2000.0
    };
    assert!(amplitude(4000.0) > 0.06 && amplitude(800.0) < 1e-4, "{} {}", amplitude(4000.0), amplitude(800.0));
}

#[test]
fn auto_offers_boxes_for_a_chorus_and_not_for_one_bird() {
    let saved = Scene::chorus(16_000, 120.0, 1).0.saved();
    let mut window = Window::with(&[&saved.path]);
    assert!(window.screen().segments().iter().all(|segment| !segment.is_box));
    window.click("Try Chorus");
    assert!(window.screen().segments().iter().all(|segment| segment.is_box));
    let calls = (0..30u8).map(|call| Span::new(1.0, 1.3).shifted(2.0 * f64::from(call)));
    let saved = calls
        .fold(Scene::bed(16_000, 61.0), |scene, call| scene.tone(call.start_secs, call.end_secs, 3000.0, 0.1))
        .saved();
    assert!(!Window::with(&[&saved.path]).shows("Try Chorus"));
}
