mod corrections;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use tempfile::TempDir;

use super::*;
use crate::base::{Band, Cache, Error, Progress, Span};
use crate::detect::{Detector, DetectorParams, Rule};
use crate::project::{
    Album, Annotation, DetectionSettings, Erased, Field, LabelKey, LabelKeys, Layer, LayerKind, Project,
    ProjectSettings, Query, Segment, SegmentId, SongsSettings, SoundsSettings, SummaryBy, Verdict, ViewState,
};
use crate::recording::Overrides;
use crate::songs::SplitSettings;
use crate::sounds::{ClusteringMethod, CompositionParams, Order};
use crate::testing::{Scene, fixture};

/// A computer with a card in it: `card/b.wav` and `card/c.wav`, of 10 and 20 s.
struct Computer(TempDir);

impl Computer {
    fn new() -> Self {
        let computer = Self(tempfile::tempdir().unwrap());
        computer.record("card/b.wav", 10.0);
        computer.record("card/c.wav", 20.0);
        computer
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A ramp, which comes out the same to the bit on any machine.
    fn record(&self, name: &str, secs: f64) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        let mut scene = Scene::silence(4000, secs);
        (0..).zip(&mut scene.samples).for_each(|(frame, sample)| *sample = f64::from(frame % 100) / 128.0);
        Scene::of_channels(&[scene.clone(), scene]).write(&self.path(name));
    }

    fn rename(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// As a new window would.
    fn try_open(&self, request: OpenRequest) -> (Result<Opening, Error>, Vec<Error>) {
        let mut failures = Vec::new();
        let store = ProjectStore::new(self.path("shelf"));
        (open(&request, &store, &Cache::default(), &mut failures, &Progress::silent()), failures)
    }

    fn request(&self, name: &str) -> OpenRequest {
        OpenRequest::of(vec![self.path(name)])
    }

    fn answer(&self, request: OpenRequest) -> Ready {
        match self.try_open(request) {
            (Ok(Opening::Ready(ready)), _) => *ready,
            (other, failures) => panic!("not ready: {:?} {failures:?}", other.err()),
        }
    }

    fn open(&self, name: &str) -> Ready {
        self.answer(self.request(name))
    }

    /// Opens a copy of a project in `tests/fixtures`, on the card.
    fn open_fixture(&self, name: &str) -> Ready {
        fs::copy(fixture(name), self.path("card/old.earmark")).unwrap();
        self.open("card/old.earmark")
    }

    fn question(&self, request: OpenRequest) -> Question {
        let (Ok(Opening::Question(question)), _) = self.try_open(request) else { panic!("no question") };
        question
    }

    fn with_project() -> Self {
        let computer = Self::new();
        computer.open("card").project_file.save_as(&computer.path("card/card.earmark"), &everything()).unwrap();
        computer
    }
}

/// Something other than the default in every field of format 1.
fn everything() -> Project {
    let mark = |number, start: f64, verdict| Segment {
        id: SegmentId::of_mark(number),
        verdict,
        ..Segment::new(Span::new(start, start + 1.25))
    };
    let annotation = Annotation {
        label: "merle".to_owned(),
        name: "Étang \"1\"".to_owned(),
        note: "two\nlines".to_owned(),
        ..Annotation::default()
    };
    let full =
        Segment { band_hz: [Some(300.0), Some(1800.5)], strength: Some(7.25), ..mark(0, 2.0, Some(Verdict::Kept)) }
            .with_annotation(annotation);
    let row = |number, verdict, cell: &str| {
        mark(number, 12.5, verdict)
            .with_annotation(Annotation::default().with_cells(vec![String::new(), cell.to_owned()]))
    };
    let play = ["/music/tide.flac", "12.500", "1.04000", "0.980", "Tide", "The Gulls"].map(str::to_owned);
    let mut label_keys = LabelKeys::default();
    label_keys[2] = LabelKey { label: "wind".to_owned(), verdict: Some(Verdict::Rejected) };
    let params = DetectorParams {
        band: Band { low_hz: 100.0, high_hz: 1500.0 },
        threshold: 12.0,
        kernel_secs: 0.25,
        ..DetectorParams::default().with_detector(Detector::named("picture").unwrap(), Rule::Largest)
    };
    Project {
        settings: ProjectSettings {
            overrides: Overrides::default(),
            rows: Default::default(),
bed: Vec::new(),
            takes: serde_json::from_str(r#"{"method": "slope", "corrections": {"rejected": [["b.wav", "c.wav"]],
                "nudges": [{"take": "b.wav", "secs": 0.01}], "preferences": [{"take": "c.wav", "start": 1.0, "end": 2.0}]}}"#).unwrap(),
            identify: serde_json::from_str(r#"{"library": "/music/Library.db", "method": "sift", "starts_at": "2026-03-01 06:00",
                "strictness": {"least_confidence_percent": 80.0, "shortest_secs": 30.0}}"#).unwrap(),
songs: SongsSettings {
                method: crate::songs::SongsMethod::Cqt,
                splitting: SplitSettings { sensitivity: 70.0, shortest_secs: 12.0, ..SplitSettings::default() },
                set_list: "1. Tide\n2. Home".to_owned(),
                uses_count: true,
                album: Album {
                    artist: "The Gulls".to_owned(),
                    title: "Live".to_owned(),
                    date: "2026".to_owned(),
                    is_gapless: true,
                },
            },
            sounds: SoundsSettings {
                groups: Some(4),
                grouping: ClusteringMethod::KMeans,
                no_repeats: true,
                summary_by: SummaryBy::Length,
                summary_count: 6,
                summary_secs: 45.0,
                piece: CompositionParams {
                    length_secs: 90.0,
                    per_minute: 8.0,
                    order: Order::Rising,
                    overlap_percent: 10.0,
                    spread_percent: 80.0,
                    has_bed: false,
                    seed: 7, ..CompositionParams::default() },
            },
            preset: "calls".to_owned(),
            detection: DetectionSettings {
                params: params.with_padding([0.1, 2.0]),
                channels: "2".parse().unwrap(),
                left_out: vec![Span::new(28.0, 30.0)],
            },
            label_keys,
        },
        view: ViewState {
            name: "sounds".to_owned(),
            layer: 1,
            span: Some(Span::new(8.0, 16.0)),
            selected: Some(Span::new(12.5, 13.75)),
            twins_before: 1,
            band_hz: Some([50.0, 1900.0]),
            shows_clock: Some(false),
            shows_sheet: true,
            follows_selection: true,
            query: Query {
                sort: Field::Column("Confidence".to_owned()),
                descending: true,
                filter: "length > 1".to_owned(),
            },
            window_secs: Some(0.044),
            brightness_db: Some(-3.0),
            contrast: Some(1.5),
        },
        layers: vec![
            Layer {
                marks: Arc::new(vec![full, mark(1, 9.5, None)]),
                erased: Erased { spans: vec![Span::new(20.0, 21.0)], boxes: Vec::new() },
                ..Layer::default()
            },
            Layer::imported(
                "birds.csv".to_owned(),
                vec!["Site".to_owned(), "Confidence".to_owned()],
                vec![row(0, Some(Verdict::Unsure), "0.5"), row(1, Some(Verdict::Rejected), "0.25")],
            ),
Layer { marks: Arc::new(vec![mark(0, 21.0, None).with_label("Tide")]), ..Layer::untouched(LayerKind::Songs) },
Layer { marks: Arc::new(vec![mark(0, 4.0, Some(Verdict::Kept)).with_annotation(Annotation::default().with_cells(play.into()))]), ..Layer::untouched(LayerKind::Plays) },
        ],
    }
}

fn starts(ready: &Ready) -> Vec<f64> {
    let layers = &ready.project.as_ref().unwrap().layers;
    layers.iter().flat_map(|layer| layer.marks.iter().map(|mark| mark.span.start_secs)).collect()
}

fn edited() -> Project {
    Project { layers: vec![Layer::default()], view: ViewState::default(), ..everything() }
}

#[test]
fn a_project_of_version_1_is_read_whole() {
    let computer = Computer::new();
    let ready = computer.open_fixture("project-1.earmark");
    assert_eq!(
        (ready.project, ready.warnings, ready.recording.name()),
        (Some(everything()), Vec::new(), "card".to_owned())
    );
}

#[test]
fn opening_the_recording_brings_the_work_back_and_nothing_is_written_beside_it() {
    let computer = Computer::new();
    let mut first = computer.open("card");
    assert!(first.project.is_none() && first.project_file.is_in_store());
    first.project_file.save(&everything()).unwrap();
    drop(first);
    assert_eq!(
        (computer.open("card").project, fs::read_dir(computer.path("card")).unwrap().count()),
        (Some(everything()), 2)
    );
    assert!(computer.open("card/b.wav").project.is_none(), "one file of the card is a recording of its own");

    computer.rename("card", "elsewhere");
    computer.open("elsewhere").project_file.save(&everything()).unwrap();
    computer.record("elsewhere/a.wav", 5.0);
    assert_eq!(
        starts(&computer.open("elsewhere")),
        [7.0, 14.5, 17.5, 17.5, 26.0, 9.0],
        "marks stay on their sound when a file comes before"
    );
}

#[test]
fn a_project_opens_after_moving_with_its_audio_or_without() {
    let computer = Computer::with_project();
    computer.rename("card", "moved");
    let ready = computer.open("moved/card.earmark");
    assert!(ready.project == Some(everything()) && !ready.is_outdated && ready.warnings.is_empty());
    drop(ready);
    computer.rename("moved", "card");
    computer.rename("card/card.earmark", "far/away/alone.earmark");
    assert_eq!(computer.open("far/away/alone.earmark").project, Some(everything()));
}

#[test]
fn missing_audio_is_asked_for_and_found_under_any_name() {
    let computer = Computer::with_project();
    computer.rename("card/b.wav", "archive/x/first.wav");
    computer.rename("card/c.wav", "archive/y/second.wav");
    computer.record("archive/b.wav", 7.0);
    let request = computer.request("card/card.earmark");
    assert_eq!(
        computer.question(request.clone()),
        Question::Missing(
            ["b", "c"].map(|name| computer.path(&format!("card/{name}.wav")).display().to_string()).to_vec()
        )
    );
    let ready = computer.answer(OpenRequest { search: Some(computer.path("archive")), ..request });
    assert!(ready.project == Some(everything()) && ready.is_outdated);
}

#[test]
fn marks_in_a_missing_file_outlast_a_save_without_it() {
    let computer = Computer::with_project();
    computer.rename("card/c.wav", "away/c.wav");
    let mut ready = computer.open("card");
    assert_eq!(
        (starts(&ready), &ready.missing[..]),
        (vec![2.0, 9.5, 4.0], &[(computer.path("card/c.wav").display().to_string(), 5)][..])
    );
    ready.project_file.save(&ready.project.unwrap()).unwrap();
    computer.rename("away/c.wav", "card/c.wav");
    let back = computer.open("card/card.earmark").project.unwrap();
    let before = everything();
    assert_eq!((back.layers, back.settings), (before.layers, before.settings));
}

#[test]
fn changed_audio_is_noticed_and_another_card_costs_the_first_nothing() {
    let computer = Computer::new();
    computer.open("card").project_file.save(&everything()).unwrap();
    computer.record("card/c.wav", 25.0);
    assert_eq!(computer.question(computer.request("card")), Question::Changed(vec!["c.wav".to_owned()]));
    let answer = |if_changed| computer.answer(OpenRequest { if_changed, ..computer.request("card") });
    assert!(answer(IfChanged::StartAfresh).project.is_none());
    let mut ready = answer(IfChanged::UseMarks);
    assert_eq!(ready.project, Some(everything()));
    ready.project_file.save(&edited()).unwrap();
    assert_eq!(computer.open("card").project, Some(edited()));
    computer.record("card/c.wav", 20.0);
    assert_eq!(computer.open("card").project, Some(everything()));

    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(100);
    fs::File::options().write(true).open(computer.path("card/b.wav")).unwrap().set_modified(later).unwrap();
    assert!(computer.open("card").warnings[0].to_string().contains("b.wav: it has been saved again since"));
}

#[test]
fn a_damaged_or_newer_project_is_named_and_left_alone() {
    let computer = Computer::with_project();
    let path = computer.path("card/card.earmark");
    let whole = fs::read_to_string(computer.path("card/card.earmark")).unwrap();
    for (text, cause) in [
        (whole[..whole.find("\"layers\"").unwrap()].to_owned(), "it is damaged (it ends too early)"),
        (String::new(), "it is damaged"),
        (
            whole.replace("\"verdict\": \"kept\", \"label\"", "\"verdikt\": \"kept\", \"label\""),
            "unknown field `verdikt`",
        ),
        (whole.replace("\"file\": 1", "\"file\": 7"), "in file 7"),
        (whole.replace("\"earmark_project\": 3", "\"earmark_project\": 99, \"new\": 1"), "saved by a newer Earmark"),
        ("{}".to_owned(), "it is not an Earmark project"),
    ] {
        fs::write(&path, &text).unwrap();
        let error = computer.try_open(computer.request("card/card.earmark")).0.err().unwrap();
        assert!(error.to_string().contains("card.earmark: ") && error.cause().contains(cause), "{error}");
        let (Ok(Opening::Ready(mut ready)), failures) = computer.try_open(computer.request("card")) else {
            panic!("the audio still opens")
        };
        ready.project_file.save(&edited()).unwrap();
        assert_eq!((failures, fs::read_to_string(&path).unwrap()), (vec![error], text));
        fs::remove_dir_all(computer.path("shelf")).unwrap();
    }
    fs::write(&path, format!("\u{feff}{}", whole.replace('\n', "\r\n"))).unwrap();
    assert_eq!(computer.open("card/card.earmark").project, Some(everything()), "as a text editor may save it");
}

#[test]
fn a_second_window_overwrites_nothing_even_after_the_first_has_closed() {
    let computer = Computer::with_project();
    let mut first = computer.open("card").project_file;
    let mut second = computer.open("card/card.earmark").project_file;
    first.claim().unwrap();
    assert_eq!(second.save(&everything()).unwrap_err().cause(), "it is open in another window");
    first.save(&edited()).unwrap();
    drop(first);
    assert!(second.save(&everything()).unwrap_err().cause().contains("something else has changed it"));
    assert!(
        second.save_as(&computer.path("card/b.wav"), &everything()).unwrap_err().cause().contains("already a file")
    );
    second.save_as(&computer.path("card/second.earmark"), &everything()).unwrap();
    assert_eq!(
        (computer.open("card/card.earmark").project, computer.open("card").project),
        (Some(edited()), Some(everything()))
    );
}

#[test]
fn work_on_a_project_that_cannot_be_written_comes_back_with_it() {
    let computer = Computer::with_project();
    let path = computer.path("card/card.earmark");
    let before = fs::read(&path).unwrap();
    let writable = fs::metadata(&path).unwrap().permissions();
    let mut locked = writable.clone();
    locked.set_readonly(true);
    fs::set_permissions(&path, locked).unwrap();
    assert_eq!(
        computer.open("card").project_file.save(&edited()),
        Ok(Saved::Rescued(Error::file(&path, "it is read-only")))
    );
    assert!(fs::read(&path).unwrap() == before);

    fs::set_permissions(&path, writable).unwrap();
    computer.rename("card", "moved");
    let mut ready = computer.open("moved/card.earmark");
    assert!(ready.project == Some(edited()) && ready.is_outdated);
    assert_eq!(
        (ready.project_file.save(&edited()), fs::read_dir(computer.path("shelf/rescued")).unwrap().count()),
        (Ok(Saved::InPlace), 0)
    );
}

#[test]
fn of_several_projects_the_last_edited_opens_and_the_others_are_named() {
    let computer = Computer::new();
    let mut first = computer.open("card").project_file;
    let mut second = computer.open("card").project_file;
    first.save(&everything()).unwrap();
    second.save_as(&computer.path("backup.earmark"), &everything()).unwrap();
    first.note_edit();
    first.save(&edited()).unwrap();
    // A save without an edit is one of the view alone.
    second.save(&everything()).unwrap();
    let ready = computer.open("card");
    assert_eq!((ready.project, ready.others), (Some(edited()), vec![computer.path("backup.earmark")]));
}

#[test]
fn a_card_that_has_grown_is_known_after_another_was_in_its_place_or_at_a_new_one() {
    let computer = Computer::new();
    computer.open("card").project_file.save(&everything()).unwrap();
    computer.rename("card", "drawer");
    computer.record("card/other.wav", 3.0);
    computer.open("card").project_file.save(&Project::default()).unwrap();
    fs::remove_dir_all(computer.path("card")).unwrap();
    computer.record("drawer/d.wav", 4.0);
    assert_eq!(computer.open("drawer").project, Some(everything()));
    computer.rename("drawer", "card");
    assert_eq!(computer.open("card").project, Some(everything()));
}

#[test]
fn opening_a_copy_of_the_audio_leaves_the_project_with_the_original() {
    let computer = Computer::with_project();
    computer.record("copy/b.wav", 10.0);
    computer.record("copy/c.wav", 20.0);
    let mut ready = computer.open("copy");
    assert!(ready.project == Some(everything()) && !ready.is_outdated);
    ready.project_file.save(&everything()).unwrap();
    assert_eq!(computer.open("card/card.earmark").recording.files()[0].path, computer.path("card/b.wav"));
}

#[test]
fn rescued_work_is_offered_when_its_project_has_changed_meanwhile() {
    let computer = Computer::with_project();
    let mut project_file = computer.open("card").project_file;
    let path = computer.path("card/card.earmark");
    computer.rename("card", "out");
    assert!(matches!(project_file.save(&edited()), Ok(Saved::Rescued(_))));
    computer.rename("out", "card");
    fs::write(&path, fs::read_to_string(&path).unwrap() + "\n").unwrap();
    let ready = computer.open("card");
    assert_eq!(ready.project, Some(everything()));
    assert_eq!(computer.answer(OpenRequest::of(ready.others)).project, Some(edited()));
}
