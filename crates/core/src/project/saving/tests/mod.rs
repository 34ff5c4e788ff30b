mod catalogue;
mod changed_files;
mod corrections;
mod migration;
mod project_files;
mod shuffle;
mod sounds;

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use tempfile::TempDir;

use super::*;
use crate::base::{Band, Cache, Error, Progress, Span};
use crate::detect::{Detector, DetectorParams, Rule};
use crate::project::catalogue::{Catalogue, Order as SearchOrder};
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

    /// Noise, which is another for each `seed`.
    fn record_noise(&self, name: &str, secs: f64, seed: u64) -> Scene {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut scene = Scene::silence(4000, secs);
        scene.samples.fill_with(|| random.f64() - 0.5);
        let scene = scene.rounded_to_16_bits();
        self.write(name, &scene);
        scene
    }

    fn write(&self, name: &str, scene: &Scene) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        scene.write(&self.path(name));
    }

    fn catalogue(&self) -> Catalogue {
        Catalogue::in_folder(&self.path("data"))
    }

    /// Opens `name`, keeps a second of sound from each of `starts`, and saves.
    fn keep(&self, name: &str, starts: &[f64]) -> Ready {
        let mut ready = self.open(name);
        starts.iter().for_each(|&start| add(&mut ready, start, ""));
        save(&ready);
        ready
    }

    /// Each file's name in the catalogue, with the starts of the marks that `filter` finds in it.
    fn found(&self, filter: &str) -> Vec<(String, Vec<f64>)> {
        let progress = &Progress::silent();
        let mut search = self.catalogue().search(filter, SearchOrder::ByPath, progress).unwrap();
        let sounds = std::iter::from_fn(|| search.next_sound(progress).unwrap());
        sounds
            .map(|sound| (sound.recording.name(), sound.segments.iter().map(|mark| mark.span.start_secs).collect()))
            .collect()
    }

    /// As a new window would.
    fn try_open(&self, request: OpenRequest) -> (Result<Opening, Error>, Vec<Error>) {
        let mut failures = Vec::new();
        (open(&request, &self.catalogue(), &Cache::default(), &mut failures, &Progress::silent()), failures)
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
        computer.open("card").saver.lock().save_as(&computer.path("card/card.earmark"), &everything()).unwrap();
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
    let layers = &ready.project.layers;
    layers.iter().flat_map(|layer| layer.marks.iter().map(|mark| mark.span.start_secs)).collect()
}

fn edited() -> Project {
    Project { layers: vec![Layer::default()], view: ViewState::default(), ..everything() }
}

/// Keeps a second of sound from `start_secs` on, among the detected segments.
fn add(ready: &mut Ready, start_secs: f64, label: &str) {
    let marks = Arc::make_mut(&mut ready.project.layers[0].marks);
    let mark = Segment { verdict: Some(Verdict::Kept), ..Segment::new(Span::new(start_secs, start_secs + 1.0)) };
    marks.push(Segment { id: SegmentId::of_mark(marks.len() as u64), ..mark.with_label(label) });
    marks.sort_by(Segment::order);
}

/// Saves the project as it stands in `ready`, and leaves nothing for later.
fn save(ready: &Ready) -> Saved {
    save_other(ready, &ready.project).unwrap()
}

fn save_other(ready: &Ready, project: &Project) -> Result<Saved, Error> {
    let mut saver = ready.saver.lock();
    saver.note_edit();
    let saved = saver.save(project);
    saver.do_deferred_work(Duration::from_secs(600));
    saved
}

/// Looks at the recording, and edits nothing.
fn look_at(ready: &Ready) {
    ready.saver.lock().do_deferred_work(Duration::from_secs(600));
}

fn continuing(ready: &Ready) -> OpenRequest {
    OpenRequest { continues: Some(ready.saver.clone()), ..OpenRequest::default() }
}

fn in_file(name: &str, starts: &[f64]) -> (String, Vec<f64>) {
    (name.to_owned(), starts.to_vec())
}
