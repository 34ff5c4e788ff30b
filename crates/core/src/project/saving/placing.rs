//! Between the layers on a timeline and the marks of each of its sounds. No mark is ever laid on another sound than its own.

use std::sync::Arc;

use super::format::{Stored, StoredLayer};
use crate::base::Span;
use crate::base::frame_priority::give_way;
use crate::project::catalogue::{ListKey, MarkList, ROUNDING_SECS, Role, SoundMarks};
use crate::project::stored_segment::{Place, StoredSegment};
use crate::project::{Erased, Layer, LayerKind, Project, Segment, SegmentId};
use crate::recording::Recording;

/// Label files round their times, so a mark may stick out of its file by this much without running into the next.
const OVERHANG_SECS: f64 = 1e-6;

impl Stored {
    /// Takes out all its marks, and gives those of each of its files.
    pub fn take_marks(&mut self) -> Vec<SoundMarks> {
        let spans = |places: &mut Vec<Place>| Vec::from_iter(places.drain(..).map(StoredSegment::at));
        let of_settings =
            |role, segments| MarkList { key: ListKey { role, ..ListKey::default() }, segments, ..MarkList::default() };
        let mut lists = Vec::new();
        for StoredLayer { kind, name, table_hash, columns, segments, erased, erased_boxes } in &mut self.layers {
            let list = |role, segments| MarkList {
                key: ListKey { kind: *kind, name: name.clone(), role },
                segments,
                ..MarkList::default()
            };
            let marks = list(Role::Mark, std::mem::take(segments));
            lists.push(MarkList { table_hash: table_hash.clone(), columns: columns.clone(), ..marks });
            lists.extend([list(Role::Erased, spans(erased)), list(Role::ErasedBox, std::mem::take(erased_boxes))]);
        }
        lists.push(of_settings(Role::LeftOut, spans(&mut self.settings.left_out)));
        lists.push(of_settings(Role::Bed, spans(&mut self.settings.bed)));

        let mut sounds = Vec::from_iter(self.files.iter().map(|file| file.unmarked()));
        let is_followed = |file: usize| {
            self.files.get(file..file + 2).is_some_and(|both| both.iter().all(|file| !file.is_off_timeline))
        };
        for mut list in lists {
            for mark in std::mem::take(&mut list.segments) {
                give_way();
                add_to_sounds(mark, &list, &mut sounds, is_followed);
            }
        }
        sounds.iter_mut().flat_map(|sound| &mut sound.lists).for_each(MarkList::sort);
        sounds
    }

    /// Adds the marks of its file `file`, which is absent. Those of a layer that the user has removed are left out.
    pub fn put_marks(&mut self, file: usize, marks: &SoundMarks) {
        let place = |mark: &StoredSegment| {
            let [start, end] = mark.within(marks.secs.unwrap_or(f64::INFINITY));
            Place { file, start, end }
        };
        for list @ MarkList { key: ListKey { kind, name, role }, .. } in &marks.lists {
            let is_its_layer = |layer: &StoredLayer| layer.kind == *kind && layer.name == *name;
            if LayerKind::OF_OTHER_VIEWS.contains(kind) && !self.layers.iter().any(is_its_layer) {
                self.layers.push(StoredLayer {
                    kind: *kind,
                    columns: Layer::untouched(*kind).columns,
                    ..StoredLayer::default()
                });
            }
            let Some(layer) = self.layers.iter_mut().find(|layer| is_its_layer(layer)) else { continue };
            let segments = list
                .clone()
                .into_segments_under(&mut layer.columns)
                .into_iter()
                .map(|mark| StoredSegment { file, ..mark });
            match role {
                Role::Mark => layer.segments.extend(segments),
                Role::ErasedBox => layer.erased_boxes.extend(segments),
                Role::Erased => layer.erased.extend(list.segments.iter().map(place)),
                Role::LeftOut => self.settings.left_out.extend(list.segments.iter().map(place)),
                Role::Bed => self.settings.bed.extend(list.segments.iter().map(place)),
            }
        }
    }
}

/// Adds `mark` to the list like `list` of its file among `sounds`, and to that of each file that it runs on into.
/// `is_followed` says whether the next file comes right after one.
pub(super) fn add_to_sounds(
    mark: StoredSegment,
    list: &MarkList,
    sounds: &mut [SoundMarks],
    is_followed: impl Fn(usize) -> bool,
) {
    let mut file = mark.file;
    let may_run_on = !mark.is_part;
    let mut mark = StoredSegment { file: 0, ..mark };
    while let Some(secs) = sounds[file].secs.filter(|&secs| mark.start < secs && secs + OVERHANG_SECS < mark.end)
        && may_run_on
        && is_followed(file)
    {
        mark.is_part = true;
        sounds[file].list_like(list).segments.push(mark.clone());
        mark.start -= secs;
        mark.end -= secs;
        file += 1;
    }
    sounds[file].list_like(list).segments.push(mark);
}

/// One list of marks in the times of a timeline.
#[derive(Default)]
struct PlacedList {
    key: ListKey,
    /// Those of each file's list, with none twice.
    table_hashes: Vec<Option<String>>,
    marks: Vec<StoredSegment>,
    /// The marks that reach the end of a file, each as its index and, if it is a part, the whole of its span.
    unfinished: Vec<(usize, Option<Span>)>,
}

impl PlacedList {
    /// Adds the marks of a file that is `secs` long. Only past the last file may one stick out, since no sound is there.
    fn add(&mut self, marks: Vec<StoredSegment>, file_start_secs: f64, secs: f64, is_last: bool) {
        let mut unfinished = std::mem::take(&mut self.unfinished);
        for mark in marks.into_iter().filter(|mark| is_last || mark.start < secs) {
            let whole = mark.is_part.then(|| Span::new(mark.start, mark.end).shifted(file_start_secs));
            let is_cut = mark.is_part || !is_last;
            let [start, end] =
                if is_cut { mark.within(secs) } else { [mark.start, mark.end] }.map(|secs| secs + file_start_secs);
            let is_continued = |&(index, earlier_whole): &(usize, Option<Span>)| {
                let earlier = &self.marks[index];
                // A part that was saved while the other file was away has forgotten the whole.
                let is_of_one_whole = match (earlier_whole, whole) {
                    (Some(a), Some(b)) => a.is_about(b),
                    (Some(whole), None) | (None, Some(whole)) => whole.is_about(Span::new(earlier.start, end)),
                    (None, None) => false,
                };
                is_of_one_whole && (earlier.end - start).abs() <= ROUNDING_SECS && earlier.says_the_same(&mark)
            };
            let reaches_the_end = mark.end >= secs - ROUNDING_SECS;
            let index = match (mark.start <= ROUNDING_SECS).then(|| unfinished.iter().position(is_continued)).flatten()
            {
                Some(at) => unfinished.swap_remove(at).0,
                None => {
                    self.marks.push(StoredSegment { start, ..mark });
                    self.marks.len() - 1
                }
            };
            self.marks[index].end = end;
            self.unfinished.extend(reaches_the_end.then_some((index, whole)));
        }
    }
}

/// Lays `marks`, which are those of each file of `recording`, into the layers of `project`, which has none yet.
pub(super) fn lay_out(project: &mut Project, recording: &Recording, marks: &[SoundMarks]) {
    let mut placed = Vec::<PlacedList>::new();
    for (file, sound) in marks.iter().enumerate() {
        for list in &sound.lists {
            let layer = layer_of(&mut project.layers, &list.key);
            let index = placed.iter().position(|placed| placed.key == list.key).unwrap_or_else(|| {
                placed.push(PlacedList { key: list.key.clone(), ..PlacedList::default() });
                placed.len() - 1
            });
            let placed = &mut placed[index];
            if !placed.table_hashes.contains(&list.table_hash) {
                placed.table_hashes.push(list.table_hash.clone());
            }
            let secs = recording.files()[file].duration_secs();
            placed.add(
                list.clone().into_segments_under(&mut layer.columns),
                recording.file_starts_secs()[file],
                secs,
                file + 1 == marks.len(),
            );
        }
    }
    for PlacedList { key, table_hashes, marks, .. } in placed {
        let span = |mark: &StoredSegment| Span::new(mark.start, mark.end);
        let spans = || Vec::from_iter(marks.iter().map(span));
        let within_recording = || spans().into_iter().map(|span| span.within(recording.span())).collect();
        let layer = layer_of(&mut project.layers, &key);
        let segment = |mark: StoredSegment| {
            let span = span(&mark);
            mark.into_segment(span)
        };
        match key.role {
            Role::LeftOut => project.settings.detection.left_out = within_recording(),
            Role::Bed => project.settings.bed = within_recording(),
            Role::Erased => layer.erased = Erased { spans: Span::united(spans()), ..std::mem::take(&mut layer.erased) },
            Role::ErasedBox => layer.erased = layer.erased.with(Vec::from_iter(marks.into_iter().map(segment)).iter()),
            Role::Mark => {
                let numbered = |(number, mark)| Segment { id: SegmentId::of_mark(number), ..segment(mark) };
                let mut segments = Vec::from_iter((0..).zip(marks).map(numbered));
                segments.sort_by(Segment::order);
                layer.marks = Arc::new(segments);
                // Tables of one name that were imported on different files are no one table.
                layer.table_hash = if let [only] = &table_hashes[..] { only.clone() } else { None };
            }
        }
    }
}

/// The layer that a list belongs to. It is added if there is none.
fn layer_of<'a>(layers: &'a mut Vec<Layer>, key: &ListKey) -> &'a mut Layer {
    let index = layers.iter().position(|layer| is_layer_of(layer, key)).unwrap_or_else(|| {
        layers.push(Layer { columns: Layer::untouched(key.kind).columns, ..Layer::called(key.kind, key.name.clone()) });
        layers.len() - 1
    });
    &mut layers[index]
}

pub(super) fn is_layer_of(layer: &Layer, key: &ListKey) -> bool {
    layer.kind == key.kind && layer.imported_from.as_ref().is_none_or(|name| *name == key.name)
}
