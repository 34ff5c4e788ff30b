//! The samples hold what their guides say that they do.

use std::collections::BTreeSet;

use earmark_core::samples::Sample;

use super::Window;
use crate::commands::Command;
use crate::views::VIEWS;

fn window_with(sample: Sample, view: &str) -> Window {
    let mut window = Window::with(&[]);
    window.run(Command::OpenSample(sample));
    window.run(VIEWS.iter().find(|class| class.name == view).unwrap().show);
    window
}

#[test]
fn the_memory_card_has_five_dated_files_and_fifty_sounds() {
    let window = window_with(Sample::MemoryCard, "events");
    let screen = window.screen();
    assert_eq!([screen.recording().files().len(), screen.recording().breaks_secs().len()], [5, 4]);
    assert!(window.shows("05:00:03"));
    assert_eq!(window.starts().len(), 50);
    assert!(window.app().shell().preferences.recent.is_empty());
}

#[test]
fn boxes_are_offered_for_the_chorus_and_not_for_the_harmonics_of_a_wren() {
    let has_overlaps = |sample| window_with(sample, "events").screen().detector.auto_choice().unwrap().has_overlaps;
    assert_eq!([Sample::Chorus, Sample::MemoryCard].map(has_overlaps), [true, false]);
}

#[test]
fn the_survey_opens_with_its_detections_in_their_own_files() {
    let window = window_with(Sample::BirdNetSurvey, "events");
    let labels = BTreeSet::from_iter(window.review().stats().labels().in_use().map(|entry| entry.label.clone()));
    assert_eq!(labels.len(), 6, "{labels:?}");
    let recording = window.screen().recording();
    let sites = BTreeSet::from_iter(window.starts().iter().map(|&secs| recording.site_at(secs).name.as_str()));
    assert_eq!(sites, BTreeSet::from(["Marsh", "Wood"]));
}

#[test]
fn the_concert_has_five_songs() {
    let starts = window_with(Sample::Concert, "songs").starts();
    assert_eq!(starts.len(), 5, "{starts:?}");
    for (found, played) in starts.iter().zip([0.0, 120.0, 280.0, 380.0, 520.0]) {
        assert!((found - played).abs() < 3.0, "{starts:?}");
    }
}

#[test]
fn the_four_recorders_form_one_group_with_the_desk_first() {
    let window = window_with(Sample::Recorders, "takes");
    assert!(window.shows("Take 1: Desk") && window.shows("Take 4: ") && !window.shows("Unmatched"));
}
