//! The catalogue, with 100,000 files and a million marks.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};
use std::{fs, io};

use earmark_core::base::Cache;
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::saving::{OpenRequest, Opening, open};
use earmark_core::project::{Annotation, Layer, SegmentId};
use earmark_core::{Progress, Segment, Span, Verdict};
use earmark_editor::bench::Window;

use crate::corpus;
use crate::measure::{PairedRun, Report};

const FOLDERS: u64 = 100;
const FILES_IN_A_FOLDER: u64 = 1000;
const MARKS_IN_A_FILE: u64 = 10;
const BIRDS: [&str; 8] =
    ["Tawny owl", "Eurasian wren", "Common blackbird", "Song thrush", "Great tit", "Nightjar", "Cuckoo", "Curlew"];

/// Writes a folder of files, all different, as a recorder makes them on day `day`.
fn write_card(folder: &Path, day: u64, secs: f64, rate_hz: u32) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    (0..FILES_IN_A_FOLDER).try_for_each(|index| {
        let name = format!("2026{:02}{:02}_{:02}{:02}00.wav", 1 + day / 28, 1 + day % 28, index / 60, index % 60);
        corpus::write_noise(&folder.join(name), secs, rate_hz, day * FILES_IN_A_FOLDER + index)
    })
}

/// Marks every file of `card` as a window would: half by hand, and half as the rows of a classifier's table. One file in
/// a thousand has a bell.
fn mark(card: &Path, catalogue: &Catalogue, random: &mut fastrand::Rng) -> io::Result<()> {
    let request = OpenRequest::of(vec![card.to_owned()]);
    let opening =
        open(&request, catalogue, &Cache::default(), &mut Vec::new(), &Progress::silent()).map_err(io::Error::other)?;
    let Opening::Ready(mut ready) = opening else { return Err(io::Error::other("the card did not open")) };
    let mut layers = [Vec::new(), Vec::new()];
    for number in 0..FILES_IN_A_FOLDER * MARKS_IN_A_FILE {
        let step_secs = ready.recording.duration_secs() / (FILES_IN_A_FOLDER * MARKS_IN_A_FILE) as f64;
        let span = Span::new(0.1 * step_secs, 0.8 * step_secs).shifted(number as f64 * step_secs);
        let is_row = number % 2 == 1;
        let label = if number == 5000 { "Church bell" } else { BIRDS[random.usize(..BIRDS.len())] };
        let mut annotation = Annotation { label: label.to_owned(), ..Annotation::default() };
        if is_row {
            annotation = annotation.with_cells(vec![format!("{:.4}", random.f32()), "Genus species".to_owned()]);
        } else if random.u8(..10) == 0 {
            annotation.note = format!("wind from the west, take {}", random.u32(..));
        }
        let verdict = Some(Verdict::ALL[random.usize(..3)]).filter(|_| !is_row || random.bool());
        let mark =
            Segment { id: SegmentId::of_mark(number), verdict, strength: Some(random.f32()), ..Segment::new(span) };
        layers[usize::from(is_row)].push(mark.with_annotation(annotation));
    }
    let [by_hand, rows] = layers;
    ready.project.layers[0].marks = Arc::new(by_hand);
    ready.project.layers.push(Layer::imported(
        "birds.csv".to_owned(),
        vec!["Confidence".to_owned(), "Scientific name".to_owned()],
        rows,
    ));
    let mut saver = ready.saver.lock();
    saver.save(&ready.project).map_err(io::Error::other)?;
    saver.do_deferred_work(Duration::from_secs(3600));
    Ok(())
}

pub fn catalogue(report: &mut Report, _: &Path, folder: &Path) -> io::Result<()> {
    let home = folder.join("home");
    let catalogue = Catalogue::in_folder(&home);
    let mut random = fastrand::Rng::with_seed(1);
    let card = |day: u64| folder.join(format!("day {day}"));
    for day in 0..FOLDERS {
        // Only the last is opened in a window, so the others can be tiny.
        if day + 1 < FOLDERS {
            write_card(&card(day), day, 1.0, 2000)
        } else {
            write_card(&card(day), day, 10.0, 48_000)
        }?;
        mark(&card(day), &catalogue, &mut random)?;
    }
    report.note("A million marks: the catalogue", fs::metadata(catalogue.path())?.len() as f64 / 1e6, "MB");

    let opened_in = |card: &Path, home: &Path| Ok((Window::open(card, home.to_owned()).opened().as_secs_f64(), 0.0));
    let [marked, unmarked] = [FOLDERS - 1, FOLDERS].map(card);
    write_card(&unmarked, FOLDERS, 10.0, 48_000)?;
    for (name, card) in [("1,000 marked files", &marked), ("1,000 new files", &unmarked)] {
        let run = PairedRun::median(|| opened_in(card, &home), || opened_in(card, &folder.join("empty")))?;
        report.note(&format!("A million marks: {name} open"), run.secs, "s");
        report.check("The same over an empty catalogue", run.ratio(), 1.2, "×");
    }

    let mut window = Window::open(&marked, home.clone());
    window.complete();
    window.select(0);
    report.check("A million marks: a verdict is on disk", window.verdict_to_disk().as_secs_f64(), 1.0, "s");
    let filters = [
        "bell",
        "owl",
        "kept",
        "label = church bell, kept",
        "note: take 1234",
        "file: day 50/",
        "date = 2026-02-03",
        "zebra",
        "nightjar, cuckoo",
        "",
    ];
    for filter in filters {
        let (time, count) = window.search_catalogue(filter);
        report.check(&format!("Search for \"{filter}\", with {count} shown"), 1e3 * time.as_secs_f64(), 200.0, "ms");
    }
    let (time, count) = window.search_catalogue("confidence > 0.9999");
    report.note(&format!("Search by a number alone, with {count} shown"), 1e3 * time.as_secs_f64(), "ms");
    drop(window);

    let start = Instant::now();
    catalogue.export(&folder.join("export.db")).map_err(io::Error::other)?;
    report.note("A million marks: exported", start.elapsed().as_secs_f64(), "s");
    let start = Instant::now();
    Catalogue::in_folder(&folder.join("new"))
        .import(&folder.join("export.db"), &Progress::silent())
        .map_err(io::Error::other)?;
    report.note("A million marks: imported", start.elapsed().as_secs_f64(), "s");
    Ok(())
}
