//! The `.earmark` file. Whatever a release has written must open in every later one: a change to these
//! types raises `VERSION` and brings a migration and a fixture.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::error::Category;

use super::audio_file_id::{AudioFileId, FileChoice};
use super::layout;
use super::stored_overrides::StoredOverrides;
use crate::base::frame_priority::give_way;
use crate::base::paths::{relative_path, resolved};
use crate::base::{Error, Result, Span, TextFile, text};
use crate::detect::DetectorParams;
use crate::project::stored_segment::{Place, StoredSegment};
use crate::project::{
    DetectionSettings, IdentifySettings, LabelKeys, Layer, LayerKind, Project, ProjectSettings, RowSettings, Segment,
    SongsSettings, SoundsSettings, TakesSettings, ViewState,
};
use crate::recording::{ChannelChoice, Overrides, Recording};

pub const EXTENSION: &str = "earmark";
/// Version 2 added `settings.overrides`, `settings.rows`, a file's `choice`, the `chorus` detector, a segment's `box`, `fades` and `blocks`,
/// `settings.bed`, a piece's `bed_gain_db` and `isolates_sounds`,
/// a layer's `erased_boxes`, layers of finds, the two orders of a search, the Roberts and Prewitt edges, the songs' `classifier`,
/// and the takes' `knn` and `svm` methods.
///
/// Version 3 knows a file by its `sound`, `rate_hz` and `secs` in place of its `hash`. It added a file's `off_timeline`, the choice
/// `replaced`, a segment's `part`, a layer's `table_hash`, a block's `is_deleted`, the overrides' `sites`, and the rows'
/// `precision` and `spread`.
const VERSION: u64 = 3;

/// The contents of a project file. The catalogue holds each recording's settings in this form too, without the marks.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Stored {
    earmark_project: u64,
    /// Stays the same through every save, and in copies of the file.
    pub id: String,
    /// Unix time of the last change to anything but the view.
    pub edited: f64,
    /// The folder that it was saved in, for when it is moved without its audio.
    pub saved_in: String,
    /// The file or folder that the recording goes by.
    pub recording: String,
    pub files: Vec<AudioFileId>,
    pub(super) settings: StoredSettings,
    view: StoredView,
    pub(super) layers: Vec<StoredLayer>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredSettings {
    preset: String,
    detection: DetectorParams,
    channels: ChannelChoice,
    pub left_out: Vec<Place>,
    label_keys: LabelKeys,
    #[serde(default)]
    sounds: SoundsSettings,
    #[serde(default)]
    songs: SongsSettings,
    #[serde(default)]
    takes: TakesSettings,
    #[serde(default)]
    identify: IdentifySettings,
    #[serde(default, skip_serializing_if = "StoredOverrides::is_empty")]
    pub overrides: StoredOverrides,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    rows: BTreeMap<String, RowSettings>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub bed: Vec<Place>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredView {
    span: Option<Place>,
    selected: Option<Place>,
    #[serde(flatten)]
    rest: ViewState,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct StoredLayer {
    pub kind: LayerKind,
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub table_hash: Option<String>,
    pub columns: Vec<String>,
    pub segments: Vec<StoredSegment>,
    pub erased: Vec<Place>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub erased_boxes: Vec<StoredSegment>,
}

impl Stored {
    /// `files` are the recording's files on disk, and after them the absent ones. The paths stay absolute.
    pub fn of(project: &Project, recording: &Recording, files: Vec<AudioFileId>, id: &str, edited: f64) -> Self {
        let place = |span: Span| {
            let (file, start) = recording.place_of(span.start_secs);
            Place { file, start, end: (span.end_secs - recording.file_starts_secs()[file]).max(start) }
        };
        let segment = |segment: &Segment| {
            give_way();
            StoredSegment::of(segment, place(segment.span))
        };
        let places = |spans: &[Span]| spans.iter().copied().map(place).collect();
        let layer = |layer: &Layer| StoredLayer {
            kind: layer.kind,
            name: layer.imported_from.clone().unwrap_or_default(),
            table_hash: layer.table_hash.clone(),
            columns: layer.columns.clone(),
            segments: layer.marks.iter().map(segment).collect(),
            erased: places(&layer.erased.spans),
            erased_boxes: layer.erased.boxes.iter().map(segment).collect(),
        };
        let Project {
            settings:
                ProjectSettings { preset, detection, label_keys, sounds, bed, songs, takes, identify, overrides, rows },
            view,
            layers,
        } = project;
        let flagged = |(index, file)| AudioFileId { is_off_timeline: index >= recording.files().len(), ..file };
        Self {
            earmark_project: VERSION,
            id: id.to_owned(),
            edited,
            saved_in: String::new(),
            recording: recording.path.to_string_lossy().into_owned(),
            files: files.into_iter().enumerate().map(flagged).collect(),
            settings: StoredSettings {
                preset: preset.clone(),
                detection: detection.params.clone(),
                channels: detection.channels.clone(),
                left_out: places(&detection.left_out),
                label_keys: label_keys.clone(),
                sounds: *sounds,
                songs: songs.clone(),
                takes: takes.clone(),
                identify: identify.clone(),
                overrides: StoredOverrides::of(overrides),
                rows: rows.clone(),
                bed: places(bed),
            },
            view: StoredView { span: view.span.map(place), selected: view.selected.map(place), rest: view.clone() },
            layers: layers.iter().map(layer).collect(),
        }
    }

    /// The bytes of a project file that lies in `folder`.
    pub fn into_bytes(mut self, folder: &Path) -> Vec<u8> {
        self.saved_in = folder.to_string_lossy().into_owned();
        self.paths_mut().for_each(|path| *path = relative_path(folder, path));
        layout::to_bytes(&self)
    }

    /// Makes its paths absolute, for a file that lies in `folder`.
    pub fn resolve_paths(&mut self, folder: &Path) {
        self.paths_mut().for_each(|path| *path = resolved(folder, path).to_string_lossy().into_owned());
    }

    fn paths_mut(&mut self) -> impl Iterator<Item = &mut String> {
        self.files.iter_mut().map(|file| &mut file.path).chain([&mut self.recording])
    }

    /// Whether a release from before the catalogue wrote it.
    pub fn is_old(&self) -> bool {
        self.earmark_project < 3
    }

    pub fn read(path: &Path, bytes: &[u8]) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            earmark_project: Option<u64>,
        }
        let unreadable = |error: serde_json::Error| match error.classify() {
            Category::Eof => "it ends too early".to_owned(),
            Category::Syntax => format!("line {} cannot be read", error.line()),
            _ => error.to_string(),
        };
        let damaged = |cause: &dyn std::fmt::Display| {
            Error::file(path, format!("it is damaged ({cause}), and was left as it is"))
        };
        let file = TextFile::decode(path, bytes).map_err(|_| damaged(&"it is not text"))?;
        if file.warning.is_some() {
            return Err(damaged(&"it is not in UTF-8"));
        }
        match serde_json::from_str::<Versioned>(file.text())
            .map_err(|error| damaged(&unreadable(error)))?
            .earmark_project
        {
            Some(1..=VERSION) => {}
            Some(version @ 1..) => {
                let cause = format!(
                    "it was saved by a newer Earmark, in format {version}; this one reads up to {VERSION}, and left it as it is"
                );
                return Err(Error::file(path, cause));
            }
            _ => return Err(Error::file(path, "it is not an Earmark project")),
        }
        let mut stored: Self = serde_json::from_str(file.text()).map_err(|error| damaged(&unreadable(error)))?;
        stored.check().map_err(|cause| damaged(&cause))?;
        stored.files.iter_mut().for_each(|file| file.is_off_timeline |= file.choice == Some(FileChoice::Removed));
        stored.number_namesakes();
        Ok(stored)
    }

    /// Format 1 let two imported layers have one name, which would now make them one.
    fn number_namesakes(&mut self) {
        for index in 1..self.layers.len() {
            let (earlier, [layer, ..]) = self.layers.split_at_mut(index) else { continue };
            let is_free = |name: &str| earlier.iter().all(|other| other.kind != layer.kind || other.name != name);
            layer.name = text::first_free_name(&layer.name, |copy| format!("{} ({copy})", layer.name), is_free);
        }
    }

    fn check(&self) -> Result<(), String> {
        let is_in_order =
            self.layers.iter().enumerate().all(|(at, layer)| (at == 0) == (layer.kind == LayerKind::Events));
        let is_twice = |kind: LayerKind| self.layers.iter().filter(|layer| layer.kind == kind).count() > 1;
        if LayerKind::OF_OTHER_VIEWS.into_iter().any(is_twice)
            || self.files.is_empty()
            || self.layers.is_empty()
            || !is_in_order
        {
            return Err(
                "it needs a file, the events as its first layer only, and at most one layer for each other view"
                    .to_owned(),
            );
        }
        if let Some(file) = self.files.iter().find(|file| !file.is_valid()) {
            return Err(format!("{} needs its sound, rate_hz and secs", file.name()));
        }
        self.settings.overrides.read(Some)?;
        let others = self.view.span.into_iter().chain(self.view.selected);
        let is_wrong =
            |&Place { file, start, end }: &Place| file >= self.files.len() || start < 0.0 || end < start || end > 1e10;
        let wrong = self.marked_places().chain(others).find(is_wrong);
        wrong.map_or(Ok(()), |Place { file, start, end }| {
            Err(format!("there is no time from {start} to {end} s in file {file}"))
        })
    }

    fn marked_places(&self) -> impl Iterator<Item = Place> {
        self.layers
            .iter()
            .flat_map(|layer| {
                layer
                    .segments
                    .iter()
                    .chain(&layer.erased_boxes)
                    .map(|mark| Place {
                        start: if mark.is_part { mark.start.max(0.0) } else { mark.start },
                        ..mark.place()
                    })
                    .chain(layer.erased.iter().copied())
            })
            .chain(self.settings.left_out.iter().copied())
            .chain(self.settings.bed.iter().copied())
    }

    /// For each of its files, when the last of its marks starts.
    pub fn last_starts_secs(&self) -> Vec<f64> {
        let mut starts = vec![0.0; self.files.len()];
        self.marked_places().for_each(|place| starts[place.file] = place.start.max(starts[place.file]));
        starts
    }

    /// The user's corrections. `pairs` gives the recording's file for each stored one.
    pub fn overrides(&self, pairs: &[Option<usize>]) -> Overrides {
        self.settings.overrides.read(|file| *pairs.get(file)?).expect("they were checked when the file was read")
    }

    /// The settings, the view and the empty layers for `recording`. `pairs` gives the recording's file for each stored one.
    ///
    /// Detector settings that the recording cannot take give way to the defaults, and the cause is given too.
    pub fn into_project(self, recording: &Recording, pairs: &[Option<usize>]) -> (Project, Option<String>) {
        let span = |Place { file, start, end }| {
            let index = pairs[file]?;
            let rate_hz = recording.files()[index].contents.format.rate_hz;
            let factor = f64::from(self.files[file].rate_hz.unwrap_or(rate_hz)) / f64::from(rate_hz);
            Some(Span::new(start * factor, end * factor).shifted(recording.file_starts_secs()[index]))
        };
        let view = ViewState {
            span: self.view.span.and_then(span),
            selected: self.view.selected.and_then(span),
            ..self.view.rest
        };
        let layer = |stored: StoredLayer| Layer {
            table_hash: stored.table_hash,
            columns: stored.columns,
            ..Layer::called(stored.kind, stored.name)
        };
        let StoredSettings { preset, detection, channels, label_keys, sounds, songs, takes, identify, rows, .. } =
            self.settings;
        let settings_error =
            detection.check().and_then(|()| detection.check_against(recording).map_err(|error| error.cause())).err();
        let detection = DetectionSettings {
            params: if settings_error.is_none() { detection.without_unused_rule() } else { DetectorParams::default() },
            channels: if channels.among(recording.max_channels()).is_empty() {
                ChannelChoice::default()
            } else {
                channels
            },
            left_out: Vec::new(),
        };
        let overrides = recording.overrides().clone();
        let settings = ProjectSettings {
            preset,
            detection,
            label_keys,
            sounds,
            bed: Vec::new(),
            songs,
            takes,
            identify,
            overrides,
            rows,
        };
        (Project { settings, view, layers: self.layers.into_iter().map(layer).collect() }, settings_error)
    }
}
