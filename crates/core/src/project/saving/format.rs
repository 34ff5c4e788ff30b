//! The `.earmark` file. Whatever a release has written must open in every later one: a change to these
//! types raises `VERSION` and brings a migration and a fixture.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::error::Category;

use super::audio_file_id::AudioFileId;
use super::layout;
use super::stored_overrides::StoredOverrides;
use crate::audio_formats::ExpansionOrigin;
use crate::base::frame_priority::give_way;
use crate::base::paths::{relative_path, resolved};
use crate::base::{Error, Result, Span, TextFile};
use crate::detect::DetectorParams;
use crate::project::stored_segment::{OrphanedMark, Place, Role, StoredSegment};
use crate::project::{
    DetectionSettings, Erased, IdentifySettings, LabelKeys, Layer, LayerKind, Project, ProjectSettings, RowSettings,
    Segment, SegmentId, SongsSettings, SoundsSettings, TakesSettings, ViewState,
};
use crate::recording::{ChannelChoice, Overrides, Recording};

pub const EXTENSION: &str = "earmark";
/// Version 2 added `settings.overrides`, `settings.rows`, a file's `choice`, the `chorus` detector, a segment's `box`, `fades` and `blocks`,
/// `settings.bed`, a piece's `bed_gain_db` and `isolates_sounds`,
/// a layer's `erased_boxes`, layers of finds, the two orders of a search, the Roberts and Prewitt edges, the songs' `classifier`,
/// and the takes' `knn` and `svm` methods.
///
/// Version 3 added a layer's `table_hash` and a block's `is_deleted`, and counts true time in every file that states a time expansion.
const VERSION: u64 = 3;

/// The contents of a project file.
#[derive(Serialize, Deserialize)]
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
    settings: StoredSettings,
    view: StoredView,
    layers: Vec<StoredLayer>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSettings {
    preset: String,
    detection: DetectorParams,
    channels: ChannelChoice,
    left_out: Vec<Place>,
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
    overrides: StoredOverrides,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    rows: BTreeMap<String, RowSettings>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    bed: Vec<Place>,
}

#[derive(Serialize, Deserialize)]
struct StoredView {
    span: Option<Place>,
    selected: Option<Place>,
    #[serde(flatten)]
    rest: ViewState,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredLayer {
    kind: LayerKind,
    name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    table_hash: Option<String>,
    columns: Vec<String>,
    segments: Vec<StoredSegment>,
    erased: Vec<Place>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    erased_boxes: Vec<StoredSegment>,
}

/// The bytes of a project file. `files` are the recording's files on disk, and after them the absent ones. `folder` is where the
/// project file lies.
pub fn write(
    project: &Project,
    recording: &Recording,
    files: &[AudioFileId],
    folder: &Path,
    id: &str,
    edited: f64,
) -> Vec<u8> {
    let place = |span: Span| {
        let (file, start) = recording.place_of(span.start_secs);
        Place { file, start, end: (span.end_secs - recording.file_starts_secs()[file]).max(start) }
    };
    let segment = |segment: &Segment| {
        give_way();
        StoredSegment::of(segment, place(segment.span))
    };
    let present_files = recording.files_on_disk().count();
    let orphaned = |layer: &Layer, role: Role| {
        let orphans = layer.orphaned.iter().filter(|orphaned| orphaned.role == role);
        Vec::from_iter(
            orphans.map(|orphan| StoredSegment { file: present_files + orphan.segment.file, ..orphan.segment.clone() }),
        )
    };
    let places = |spans: &[Span], orphaned: Vec<StoredSegment>| {
        spans.iter().copied().map(place).chain(orphaned.iter().map(StoredSegment::place)).collect()
    };
    let layer = |layer: &Layer| StoredLayer {
        kind: layer.kind,
        name: layer.imported_from.clone().unwrap_or_default(),
        table_hash: layer.table_hash.clone(),
        columns: layer.columns.clone(),
        segments: layer.marks.iter().map(segment).chain(orphaned(layer, Role::Mark)).collect(),
        erased: places(&layer.erased.spans, orphaned(layer, Role::Erased)),
        erased_boxes: layer.erased.boxes.iter().map(segment).chain(orphaned(layer, Role::ErasedBox)).collect(),
    };
    let Project {
        settings:
            ProjectSettings { preset, detection, label_keys, sounds, bed, songs, takes, identify, overrides, rows },
        view,
        layers,
    } = project;
    layout::to_bytes(&Stored {
        earmark_project: VERSION,
        id: id.to_owned(),
        edited,
        saved_in: folder.to_string_lossy().into_owned(),
        recording: relative_path(folder, &recording.path.to_string_lossy()),
        files: files
            .iter()
            .map(|file| AudioFileId { path: relative_path(folder, &file.path), ..file.clone() })
            .collect(),
        settings: StoredSettings {
            preset: preset.clone(),
            detection: detection.params.clone(),
            channels: detection.channels.clone(),
            left_out: places(&detection.left_out, orphaned(&layers[0], Role::LeftOut)),
            label_keys: label_keys.clone(),
            sounds: *sounds,
            songs: songs.clone(),
            takes: takes.clone(),
            identify: identify.clone(),
            overrides: StoredOverrides::of(overrides),
            rows: rows.clone(),
            bed: places(bed, orphaned(&layers[0], Role::Bed)),
        },
        view: StoredView { span: view.span.map(place), selected: view.selected.map(place), rest: view.clone() },
        layers: layers.iter().map(layer).collect(),
    })
}

impl Stored {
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
        let stored: Self = serde_json::from_str(file.text()).map_err(|error| damaged(&unreadable(error)))?;
        stored.check().map_err(|cause| damaged(&cause)).map(|()| stored)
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
                    .map(StoredSegment::place)
                    .chain(layer.erased.iter().copied())
            })
            .chain(self.settings.left_out.iter().copied())
            .chain(self.settings.bed.iter().copied())
    }

    /// How many marked, erased and left-out spans lie in each of its files.
    pub fn mark_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.files.len()];
        self.marked_places().for_each(|place| counts[place.file] += 1);
        counts
    }

    /// Its files, with relative paths resolved from `folder`.
    pub fn files_from(&self, folder: &Path) -> Vec<AudioFileId> {
        let whole = |file: &AudioFileId| AudioFileId {
            path: resolved(folder, &file.path).to_string_lossy().into_owned(),
            ..file.clone()
        };
        self.files.iter().map(whole).collect()
    }

    /// The user's corrections. `pairs` gives the recording's file for each stored one.
    pub fn overrides(&self, pairs: &[Option<usize>]) -> Overrides {
        self.settings.overrides.read(|file| *pairs.get(file)?).expect("they were checked when the file was read")
    }

    pub(super) fn overrides_mut(&mut self) -> &mut StoredOverrides {
        &mut self.settings.overrides
    }

    /// Splits each mark that reaches into `file` where that starts. `secs_to_joint` gives how long after the start of
    /// another file that is.
    pub(super) fn split_marks_before(&mut self, file: usize, secs_to_joint: impl Fn(usize) -> Option<f64>) {
        for layer in &mut self.layers {
            let mut second_halves = Vec::new();
            for mark in &mut layer.segments {
                if let Some(joint_secs) =
                    secs_to_joint(mark.file).filter(|&secs| mark.start < secs && secs + 1e-6 < mark.end)
                {
                    second_halves.push(StoredSegment { file, start: 0.0, end: mark.end - joint_secs, ..mark.clone() });
                    mark.end = joint_secs;
                }
            }
            layer.segments.extend(second_halves);
        }
    }

    /// Before version 3, only GUANO in WAV and FLAC was known to state a time expansion. Any other slowed file was
    /// marked in the times and frequencies of its header's rate.
    fn convert_to_true_time(&mut self, recording: &Recording, pairs: &[Option<usize>]) {
        let factor_of = |file: usize| {
            let contents = pairs[file].map(|file| &recording.files()[file].contents);
            let unknown = contents.filter(|contents| contents.expansion_origin != ExpansionOrigin::GuanoInWavOrFlac);
            unknown.map_or(1.0, |contents| f64::from(contents.time_expansion))
        };
        let mut places = Vec::from_iter(self.settings.left_out.iter_mut().chain(&mut self.settings.bed));
        places.extend(self.view.span.iter_mut().chain(&mut self.view.selected));
        for layer in &mut self.layers {
            places.extend(&mut layer.erased);
            for segment in layer.segments.iter_mut().chain(&mut layer.erased_boxes) {
                let factor = factor_of(segment.file);
                segment.start /= factor;
                segment.end /= factor;
                segment.low_hz = segment.low_hz.map(|hz| hz * factor as f32);
                segment.high_hz = segment.high_hz.map(|hz| hz * factor as f32);
                segment.fades = segment.fades.map(|fades| fades.map(|secs| secs / factor));
            }
        }
        for place in places {
            place.start /= factor_of(place.file);
            place.end /= factor_of(place.file);
        }
    }

    /// Builds the project for `recording`. `pairs` gives the recording's file for each stored one, and `absent` the
    /// stored files that are carried along without one.
    ///
    /// Detector settings that the recording cannot take give way to the defaults, and the cause is given too.
    pub fn into_project(
        mut self,
        recording: &Recording,
        pairs: &[Option<usize>],
        absent: &[usize],
    ) -> (Project, Option<String>) {
        if self.earmark_project < 3 {
            self.convert_to_true_time(recording, pairs);
        }
        let span = |place: Place| {
            Some(Span::new(place.start, place.end).shifted(recording.file_starts_secs()[pairs[place.file]?]))
        };
        let absent: HashMap<usize, usize> = absent.iter().copied().zip(0..).collect();
        let orphan = |segment: StoredSegment, role| OrphanedMark {
            segment: StoredSegment { file: absent[&segment.file], ..segment },
            role,
        };
        let layer = |stored: StoredLayer| {
            let mut marks = Vec::new();
            let mut erased = Vec::new();
            let mut erased_boxes = Vec::new();
            let mut orphaned = Vec::new();
            let erasures = stored.erased.into_iter().map(|place| (StoredSegment::at(place), Role::Erased));
            let erasures = erasures.chain(stored.erased_boxes.into_iter().map(|erased| (erased, Role::ErasedBox)));
            for (segment, role) in stored.segments.into_iter().map(|segment| (segment, Role::Mark)).chain(erasures) {
                match span(segment.place()) {
                    None => orphaned.push(orphan(segment, role)),
                    Some(span) if role == Role::Erased => erased.push(span),
                    Some(span) if role == Role::ErasedBox => erased_boxes.push(segment.into_segment(span)),
                    Some(span) => {
                        let id = SegmentId::of_mark(marks.len() as u64);
                        marks.push(Segment { id, ..segment.into_segment(span) });
                    }
                }
            }
            marks.sort_by(Segment::order);
            Layer {
                kind: stored.kind,
                imported_from: matches!(stored.kind, LayerKind::Imported | LayerKind::Finds).then_some(stored.name),
                table_hash: stored.table_hash,
                columns: stored.columns,
                marks: Arc::new(marks),
                erased: Erased { spans: erased, boxes: Vec::new() }.with(erased_boxes.iter()),
                orphaned: Arc::new(orphaned),
            }
        };
        let StoredSettings { detection, channels, left_out, bed, .. } = self.settings;
        let settings_error =
            detection.check().and_then(|()| detection.check_against(recording).map_err(|error| error.cause())).err();
        let present = |places: &[Place]| {
            Vec::from_iter(places.iter().copied().filter_map(span).map(|span| span.within(recording.span())))
        };
        let detection = DetectionSettings {
            params: if settings_error.is_none() { detection.without_unused_rule() } else { DetectorParams::default() },
            channels: if channels.among(recording.max_channels()).is_empty() {
                ChannelChoice::default()
            } else {
                channels
            },
            left_out: present(&left_out),
        };
        let view = ViewState {
            span: self.view.span.and_then(span),
            selected: self.view.selected.and_then(span),
            ..self.view.rest
        };
        let mut layers: Vec<Layer> = self.layers.into_iter().map(layer).collect();
        for (places, role) in [(&left_out, Role::LeftOut), (&bed, Role::Bed)] {
            let waiting = places.iter().copied().filter(|&place| span(place).is_none());
            Arc::make_mut(&mut layers[0].orphaned).extend(waiting.map(|place| orphan(StoredSegment::at(place), role)));
        }
        let StoredSettings { preset, label_keys, sounds, songs, takes, identify, rows, .. } = self.settings;
        let bed = present(&bed);
        let overrides = recording.overrides().clone();
        let settings =
            ProjectSettings { preset, detection, label_keys, sounds, bed, songs, takes, identify, overrides, rows };
        (Project { settings, view, layers }, settings_error)
    }
}
