//! The documented interface, as a program uses it.

use std::fs;

use crate::project::catalogue::Catalogue;
use crate::project::saving::{self, OpenRequest, Opening};
use crate::project::{Layer, Project};
use crate::testing::{Saved, Scene};
use crate::{ClipOptions, Error, Input, LabelFormat, Progress, Segment, Segmentation, Settings, Span, Verdict};

/// A long and a short burst in one file, and a long one in the next.
fn card() -> Saved {
    let bed = Scene::bed(8000, 20.0);
    Saved::joined(&[("a.wav", &bed.clone().burst(4.0, 6.0).burst(12.0, 12.4)), ("c.wav", &bed.burst(8.0, 10.0))])
}

fn starts_and_verdicts(found: &Segmentation) -> Vec<(f64, Option<Verdict>)> {
    found.segments().iter().map(|segment| (segment.span.start_secs.round(), segment.verdict)).collect()
}

#[test]
fn a_folder_is_segmented_judged_and_exported_and_its_labels_come_back() {
    let card = card();
    fs::write(card.path.join("dead.wav"), "no sound").unwrap();
    let out = tempfile::tempdir().unwrap();
    let progress = &Progress::silent();
    let open = || Input::open([&card.path], progress).unwrap();
    let mut found = open().segment(&Settings::default(), progress).unwrap();
    assert!(found.problems().any(|problem| problem.to_string().contains("dead.wav")));
    assert_eq!(found.place_of(28.0), (card.path.join("c.wav").as_path(), 8.0));
    assert!(found.export_learnt(out.path().join("none.json"), progress).is_err());

    found.judge(|segment| Some(if segment.span.length_secs() > 1.5 { Verdict::Kept } else { Verdict::Rejected }));
    let judged = [(4.0, Some(Verdict::Kept)), (12.0, Some(Verdict::Rejected)), (28.0, Some(Verdict::Kept))];
    assert_eq!(starts_and_verdicts(&found), judged);
    let too_loud = ClipOptions { peak_db: Some(6.0), ..ClipOptions::default() };
    assert!(matches!(found.export_clips(out.path(), &too_loud, progress), Err(Error::Setting(_))));
    let page = found.export_clips(out.path(), &ClipOptions::default(), progress).unwrap();
    assert_eq!(fs::read_to_string(page).unwrap().matches("<audio").count(), 2);
    found.export_learnt(out.path().join("learnt.json"), progress).unwrap();
    assert!(crate::find_by_example::stored::read(&out.path().join("learnt.json")).is_ok());

    let table = out.path().join("verdicts.csv");
    found.export_labels(&table, LabelFormat::Csv, progress).unwrap();
    assert!(found.export_labels(&table, LabelFormat::Audacity, progress).is_err(), "nothing is replaced");
    let imported = open().with_labels(&table, progress).unwrap().segment(&Settings::default(), progress).unwrap();
    assert_eq!(starts_and_verdicts(&imported), judged);
}

#[test]
fn a_project_brings_its_settings_and_its_layers() {
    let card = card();
    let home = tempfile::tempdir().unwrap();
    let progress = &Progress::silent();
    let catalogue = Catalogue::in_folder(home.path());
    let opening = saving::open(
        &OpenRequest::of(vec![card.path.clone()]),
        &catalogue,
        &Default::default(),
        &mut Vec::new(),
        progress,
    );
    let Ok(Opening::Ready(ready)) = opening else { panic!("it is new") };
    let mut project = Project::default();
    project.settings.detection.params.shortest_secs = 1.5;
    let row = Segment { id: crate::project::SegmentId::of_mark(0), ..Segment::new(Span::new(1.0, 2.0)) };
    project.layers.push(Layer::imported("owls.txt".to_owned(), Vec::new(), vec![row.with_label("owl")]));
    let path = home.path().join("card.earmark");
    ready.saver.lock().save_as(&path, &project).unwrap();

    let open = || Input::open([&path], progress).unwrap();
    let count = |settings| open().segment(&settings, progress).unwrap().segments().len();
    assert_eq!(
        [count(Settings::default()), count(Settings { shortest_secs: Some(0.0), ..Settings::default() })],
        [2, 3]
    );
    let rows = open().with_layer("owls.txt").unwrap().segment(&Settings::default(), progress).unwrap();
    assert_eq!(Vec::from_iter(rows.segments().iter().map(Segment::label)), ["owl"]);
    for unfit in [
        Settings { threshold: Some(f64::NAN), ..Settings::default() },
        Settings { longest_secs: Some(1.0), ..Settings::default() },
    ] {
        assert!(matches!(open().with_layer("owls.txt").unwrap().segment(&unfit, progress), Err(Error::Setting(_))));
    }
    assert!(open().with_layer("bats").is_err() && Input::open([&path, &card.path], progress).is_err());
}
