//! From a classifier's table to figures: thresholds, a second reviewer, measurements and sites.

use std::fs;
use std::path::PathBuf;

use earmark_core::project::Verdict::{Kept, Rejected, Unsure};
use earmark_core::testing::{Saved, Scene};
use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::{Window, names_in, three_tones};
use crate::action::Action;
use crate::commands::Command;

fn table(saved: &Saved, name: &str, rows: impl IntoIterator<Item = String>) -> PathBuf {
    let path = saved.folder.path().join(name);
    fs::write(&path, format!("start,end,label,confidence,verdict\n{}", String::from_iter(rows))).unwrap();
    path
}

/// Four owls with no verdicts.
fn owls(saved: &Saved) -> PathBuf {
    table(saved, "birds.csv", (1..=4).map(|secs| format!("{secs},{secs}.5,owl,0.5,\n")))
}

fn cells(window: &Window, column: &str) -> Vec<String> {
    let column = window.review().layer().columns.iter().position(|name| name == column).unwrap();
    window.screen().segments().iter().map(|row| row.annotation().cell(column).to_owned()).collect()
}

#[test]
fn a_verdict_moves_the_threshold_which_one_switch_applies_and_one_export_writes() {
    let saved = three_tones().saved();
    let judged = (1..=19).map(|step| {
        format!("{step},{step}.5,owl,{},{}\n", f64::from(step) / 20.0, if step > 6 { "kept" } else { "rejected" })
    });
    let unjudged =
        ["20,21,owl,0.99,\n", "22,23,owl,0.1,\n", "24,25,owl,0.9,\n", "26,27,wren,0.9,\n"].map(str::to_owned);
    let mut window = Window::with(&[&saved.path, &table(&saved, "birds.csv", judged.chain(unjudged))]);
    window.run(Command::ToggleLabelList);
    window.press_with(Modifiers::COMMAND, Key::PageDown);
    assert!(window.shows("Too few verdicts: 19 of at least 20."));
    window.click("Judge 1 more, spread over the scores.");
    window.press_each(&[Key::Home, Key::K]);
    assert!(window.shows(", 90% are right (95% interval") && window.shows("14 of 20 judged are right"));

    window.press_with(Modifiers::COMMAND, Key::PageDown);
    assert_eq!(window.review().list().query().filter, "label = \"wren\", unreviewed");
    window.click("Apply the thresholds");
    assert_eq!(window.starts()[19..], [20.0, 24.0]);
    assert!(window.shows("No threshold for 1 label"));
    let mut window = window.restarted(&[&saved.path]);
    assert_eq!(window.starts()[19..], [20.0, 24.0]);

    window.run(Command::ExportThresholds);
    window.click("Export");
    let folder = window.home.path().join("exports/scene/thresholds");
    assert_eq!(names_in(&folder.join("plots")), ["owl_precision.png"]);
    let detections = fs::read_to_string(folder.join("detections.csv")).unwrap();
    assert!(
        detections.lines().count() == 1 + 15 && detections.contains(",snr_db,") && !detections.contains("rejected")
    );
    let thresholds = fs::read_to_string(folder.join("thresholds.csv")).unwrap();
    assert!(
        thresholds.contains("\nowl,0.9,0.") && thresholds.contains("\nwren,0.9,,,,too few verdicts,0,0,1,0,"),
        "{thresholds}"
    );
}

#[test]
fn a_colleagues_project_from_another_computer_gets_a_column_and_a_settled_dispute_stays_so() {
    let [mine, theirs] = [(); 2].map(|()| three_tones().saved());
    let sent = tempfile::tempdir().unwrap();
    let project = sent.path().join("ben.earmark");
    let mut ben = Window::with(&[&theirs.path, &owls(&theirs)]);
    ben.run(Action::SetReviewer("Ben".to_owned()));
    ben.press_each(&[Key::Home, Key::K, Key::X, Key::X, Key::K]);
    ben.run(Action::SaveProjectAs(project.clone()));
    drop((ben, theirs));

    let mut window = Window::with(&[&mine.path, &owls(&mine)]);
    window.run(Command::SetReviewer);
    window.write("Ana");
    window.press(&[Key::Enter]);
    window.press_each(&[Key::Home, Key::K, Key::K, Key::X]);
    assert_eq!(cells(&window, "Reviewer"), ["Ana", "Ana", "Ana", ""]);
    window.run(Action::ReadColleague(project.clone()));
    assert_eq!(window.verdicts(), [Kept, Unsure, Rejected, Kept].map(Some));
    assert_eq!(cells(&window, "Verdict of Ana"), ["kept", "kept", "rejected", ""]);
    assert_eq!(cells(&window, "Verdict of Ben"), ["kept", "rejected", "rejected", "kept"]);
    assert_eq!(cells(&window, "Reviewer"), ["Ana; Ben", "", "Ana; Ben", "Ben"]);

    window.replace("Filter", "disputed");
    window.press_each(&[Key::Enter, Key::Home, Key::K]);
    window.run(Action::ReadColleague(project));
    assert_eq!(window.verdicts(), [Kept, Kept, Rejected, Kept].map(Some));
    assert!(window.shows("are here already") && window.shows("Ana and Ben agree on 2 of 3; kappa 0.40."));
    window.run(Command::Undo);
    window.run(Command::Undo);
    assert_eq!(window.verdicts(), [Some(Kept), Some(Kept), Some(Rejected), None]);
    assert_eq!(window.review().layer().columns, ["confidence", "Reviewer"]);
}

#[test]
fn the_selection_shows_its_measurements_and_the_list_is_sorted_and_filtered_by_them() {
    let tones = [(4.0, 3000.0), (10.0, 500.0), (16.0, 1500.0)];
    let saved = tones
        .into_iter()
        .fold(Scene::bed(16_000, 24.0), |scene, (secs, hz)| scene.tone(secs, secs + 1.0, hz, 0.2))
        .saved();
    let mut window = Window::with(&[&saved.path]);
    window.press(&[Key::Home]);
    assert!(window.shows("Peak 3 kHz  ·  fundamental 3 kHz"));
    window.replace("Filter", "peak_hz < 1000 or fundamental_hz = 1400 to 1600");
    window.press(&[Key::Enter]);
    assert_eq!(Vec::from_iter(window.review().list().indices()), [1, 2]);
    window.click("Clear the filter");
    window.click("Sort by");
    window.click("peak_hz");
    assert_eq!(Vec::from_iter(window.review().list().indices()), [1, 2, 0]);
}

#[test]
fn a_position_asks_for_the_zone_and_then_gives_the_sun_to_the_activity_and_the_labels() {
    let saved = Saved::joined(&[("a/20260601_054900.wav", &three_tones()), ("b/20260601_060000.wav", &three_tones())]);
    let mut window = Window::with(&[&saved.path]);
    window.run(Command::ToggleActivity);
    window.click("Sites…");
    window.replace("Name of a", "Heath");
    window.replace("Position of a", "51.5, 190");
    assert!(window.shows("That will not do"));
    window.replace("Position of a", "51.5, -0.13");
    window.click("Set");
    assert!(
        window.shows("say which zone the clock is in") && window.shows("Heath, 2026-06-01, 05:00 to 06:00: 3 segments")
    );
    window.click("Set the clock…");
    window.replace("Time zone field", "+1");
    window.click("Set");
    assert!(window.shows("Sunrise and sunset"));

    let mut window = window.restarted(&[&saved.path]);
    window.replace("Filter", "site = heath");
    assert_eq!(window.review().list().len(), 3);
    window.run(Command::ExportLabels);
    window.click("CSV");
    window.harness.get_by_label("Export 6 labels").click();
    window.settle();
    let folder = window.home.path().join("exports").join(saved.recording.stem());
    let written = fs::read_to_string(folder.join(&names_in(&folder)[0])).unwrap();
    let lines = Vec::from_iter(written.lines());
    assert!(
        lines[0].ends_with(",site,minutes_after_sunrise")
            && lines[1].ends_with(",Heath,60")
            && lines[6].ends_with(",b,"),
        "{written}"
    );
}

#[test]
fn enter_on_an_imported_row_replaces_its_label() {
    let saved = three_tones().saved();
    let mut window = Window::with(&[&saved.path, &owls(&saved)]);
    window.press_each(&[Key::Home, Key::Enter]);
    window.write("fox");
    window.press(&[Key::Enter]);
    assert_eq!(window.labels()[..2], ["fox", "owl"]);
}
