//! The segments on show: one layer's marks, laid over what was found automatically.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::opinions::signed;
use super::{
    EditLocation, Layer, LayerKind, Marks, MarksWithHistory, Originals, PerLabel, Project, RowSettings, Segment,
    SegmentId, ShownRows, UndoHistory, apply_titles, with_track_position_kept,
};
use crate::base::text;
use crate::detect::Detection;
use crate::find_by_example::THRESHOLD;
use crate::recording::Recording;

/// Layers of marks with their undo history, and the segments that they leave. Every change remakes those at once.
pub struct MarkedSegments {
    recording: Arc<Recording>,
    marks: Marks,
    history: UndoHistory,
    /// The index of the layer on show.
    layer: usize,
    automatic: Automatic,
    /// The sliders of the added layers, by name.
    row_settings: BTreeMap<String, RowSettings>,
    /// The layer's marks with the detections or finds around them, or what the sliders leave of imported rows.
    merged: Arc<Vec<Segment>>,
    /// For each row on show that the kernel size has joined, the indices of its parts among the layer's marks.
    joined_parts: HashMap<SegmentId, Vec<usize>>,
    /// The name that new verdicts carry. It may be empty.
    reviewer: String,
}

/// What was found with no help from the user, and is never stored. Each list is in order of start.
#[derive(Default)]
pub struct Automatic {
    /// The first layer's marks lie over these.
    pub detections: Vec<Detection>,
    /// While there are these, they take the place of the detections.
    pub highlights: Option<Vec<Detection>>,
    /// A detection within one of these takes its annotation.
    pub annotated: Vec<Segment>,
    /// Titles for the segments, in order.
    pub titles: Vec<String>,
    /// What the search of the layer on show has found. Its marks lie over those that pass the threshold.
    pub finds: Vec<Segment>,
}

impl MarkedSegments {
    /// `layers` are the one whose marks lie over the detections, and then any added ones.
    pub fn new(recording: &Arc<Recording>, layers: Vec<Layer>) -> Self {
        let mut marked = Self {
            recording: Arc::clone(recording),
            marks: Marks::new(layers),
            history: UndoHistory::default(),
            layer: 0,
            automatic: Automatic::default(),
            row_settings: BTreeMap::new(),
            merged: Arc::default(),
            joined_parts: HashMap::new(),
            reviewer: String::new(),
        };
        marked.refresh();
        marked
    }

    /// The project's detected and added layers with their sliders, and the first of them on show.
    pub fn of_project(recording: &Arc<Recording>, project: &Project) -> Self {
        let layers = project.layers.iter().filter(|layer| !LayerKind::OF_OTHER_VIEWS.contains(&layer.kind));
        let mut marked = Self::new(recording, layers.cloned().collect());
        marked.set_row_settings(project.settings.rows.clone());
        marked
    }

    pub fn recording(&self) -> &Arc<Recording> {
        &self.recording
    }

    pub fn marks(&self) -> &Marks {
        &self.marks
    }

    pub fn layers(&self) -> &[Layer] {
        self.marks.layers()
    }

    /// `name`, with a number if a layer has it already.
    pub fn free_layer_name(&self, name: &str) -> String {
        let is_free = |name: &str| self.layers().iter().all(|layer| layer.name() != name);
        text::first_free_name(name, |copy| format!("{name} ({copy})"), is_free)
    }

    pub fn history(&self) -> &UndoHistory {
        &self.history
    }

    pub fn history_mut(&mut self) -> &mut UndoHistory {
        &mut self.history
    }

    pub fn set_reviewer(&mut self, name: &str) {
        name.clone_into(&mut self.reviewer);
    }

    pub fn layer_index(&self) -> usize {
        self.layer
    }

    pub fn layer(&self) -> &Layer {
        &self.marks.layers()[self.layer]
    }

    pub fn automatic(&self) -> &Automatic {
        &self.automatic
    }

    /// The segments on show, in order of start. They may overlap.
    pub fn segments(&self) -> &Arc<Vec<Segment>> {
        if self.shows_only_marks() { &self.layer().marks } else { &self.merged }
    }

    fn shows_only_marks(&self) -> bool {
        self.layer().is_imported() && self.row_settings().shows_all()
    }

    /// The sliders of the layer on show, if it is an added one.
    pub fn row_settings(&self) -> RowSettings {
        RowSettings::of_layer(self.layer(), &self.row_settings)
    }

    pub fn all_row_settings(&self) -> &BTreeMap<String, RowSettings> {
        &self.row_settings
    }

    /// The lowest score of a find that is shown.
    pub fn find_threshold(&self) -> f64 {
        self.row_settings().threshold.map_or(THRESHOLD.default, |threshold| THRESHOLD.clamp(threshold.into()))
    }

    /// Whether the sliders hide the imported row `id`, and segment `index` is just another row of the same time.
    pub fn is_other_row(&self, id: SegmentId, index: usize) -> bool {
        let marks = &self.layer().marks;
        let shown = self.segments()[index].id;
        let holds_it = |parts: &Vec<usize>| parts.iter().any(|&part| marks[part].id == id);
        shown != id
            && !self.row_settings().shows_all()
            && !self.joined_parts.get(&shown).is_some_and(holds_it)
            && marks.iter().any(|mark| mark.id == id)
    }

    /// Gives false if they are as they were.
    pub fn set_row_settings(&mut self, mut settings: BTreeMap<String, RowSettings>) -> bool {
        settings.retain(|_, rows| !rows.shows_all());
        let has_changed = settings != self.row_settings;
        if has_changed {
            self.row_settings = settings;
            self.refresh();
        }
        has_changed
    }

    /// Moves the sliders of the layer on show, if it is an added one. Gives false if nothing has changed.
    pub fn set_sliders_of_layer(&mut self, rows: RowSettings) -> bool {
        let mut all = self.row_settings.clone();
        all.extend(self.layer().imported_from.clone().map(|layer| (layer, rows)));
        self.set_row_settings(all)
    }

    pub fn change_automatic(&mut self, change: impl FnOnce(&mut Automatic)) {
        change(&mut self.automatic);
        self.refresh();
    }

    /// Lets `refill` replace the detections, and use their memory again. Gives false if the layer on show has none.
    pub fn refill_detections(&mut self, refill: impl FnOnce(&mut Vec<Detection>)) -> bool {
        refill(&mut self.automatic.detections);
        let is_shown = !self.layer().is_added();
        if is_shown {
            self.refresh();
        }
        is_shown
    }

    /// Shows the layer with this index, or else the last.
    pub fn show_layer(&mut self, layer: usize) {
        let layer = layer.min(self.marks.layers().len() - 1);
        if std::mem::replace(&mut self.layer, layer) != layer {
            self.automatic.finds.clear();
        }
        self.refresh();
    }

    /// Makes any new edit to the marks, as one step to undo, and shows the layer where `change` says that it was made.
    pub fn change_marks(&mut self, change: impl FnOnce(&mut Marks) -> EditLocation) -> EditLocation {
        let location = self.record(change);
        self.show_layer(location.layer);
        location
    }

    /// Puts `new` in the place of `old`, which are on show and in order, as one step to undo.
    pub fn replace(&mut self, old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        let (new, columns) = self.with_notes(&old, new);
        let location = self.replace_marks(old, new, columns);
        self.refresh();
        location
    }

    /// Whether putting `new` in the place of `old`, one for one, would leave every row on show at its index.
    pub fn can_replace_in_place(&self, old: &[Segment], new: &[Segment]) -> bool {
        let is_whole = |old: &Segment| old.id.is_mark() && !self.joined_parts.contains_key(&old.id);
        // What the sliders leave depends on the labels and on which rows have no verdict, and a precision on all verdicts.
        let suits_sliders = |old: &Segment, new: &Segment| {
            new.verdict.is_some() && old.label() == new.label() && self.row_settings().precision.is_none()
        };
        self.layer().is_imported()
            && old.iter().zip(new).all(|(old, new)| {
                old.span == new.span && is_whole(old) && (self.row_settings().shows_all() || suits_sliders(old, new))
            })
    }

    /// Does what [`Self::replace`] does without a pass over all the rows, where [`Self::can_replace_in_place`] allows it.
    pub fn replace_in_place(&mut self, indices: &[usize], old: Vec<Segment>, new: Vec<Segment>) -> EditLocation {
        let (new, columns) = self.with_notes(&old, new);
        if !self.shows_only_marks() {
            let shown = Arc::make_mut(&mut self.merged);
            indices.iter().zip(&new).for_each(|(&index, new)| shown[index] = new.clone());
        }
        self.replace_marks(old, new, columns)
    }

    /// Carries out an [`super::UndoStep::Marks`], and shows the layer where its edit was made.
    pub fn undo_edit(&mut self, is_redo: bool) -> Option<EditLocation> {
        if is_redo { self.marks.redo() } else { self.marks.undo() }.inspect(|location| self.show_layer(location.layer))
    }

    pub fn add_rows(&mut self, layer: usize, rows: &[Segment]) {
        self.marks.add_rows(layer, rows);
        self.refresh();
    }

    pub fn set_table_hash(&mut self, layer: usize, hash: String) {
        self.marks.set_table_hash(layer, hash);
    }

    /// Leaves it a copy of the marks, with nothing to undo.
    pub fn take_marks(&mut self) -> MarksWithHistory {
        let copy = Marks::new(self.marks.layers().to_vec());
        MarksWithHistory { marks: std::mem::replace(&mut self.marks, copy), history: std::mem::take(&mut self.history) }
    }

    /// Goes on with marks that have the same layers as its own, on the same timeline.
    pub fn put_marks(&mut self, MarksWithHistory { marks, history }: MarksWithHistory) {
        self.marks = marks;
        self.history = history;
        self.refresh();
    }

    /// An edit to a joined row is made to all its parts, which become one.
    fn replace_marks(
        &mut self,
        mut old: Vec<Segment>,
        new: Vec<Segment>,
        columns: Option<Vec<String>>,
    ) -> EditLocation {
        if old != new && !self.joined_parts.is_empty() {
            let parts = |row: Segment| match self.joined_parts.get(&row.id) {
                Some(parts) => parts.iter().map(|&index| self.layer().marks[index].clone()).collect(),
                None => vec![row],
            };
            old = old.into_iter().flat_map(parts).collect();
            old.sort_by(Segment::order);
        }
        let layer = self.layer;
        self.record(|marks| marks.replace_with_columns(layer, old, new, columns))
    }

    /// `new` with who gave each new verdict, and with what each of `old` was imported as where the edit corrects that.
    /// Also gives the columns if they have grown.
    fn with_notes(&self, old: &[Segment], new: Vec<Segment>) -> (Vec<Segment>, Option<Vec<String>>) {
        let layer = self.layer();
        let per_label = self.row_settings().per_label;
        let mut columns = layer.columns.clone();
        let is_one_for_one = old.len() == new.len();
        let noted = |(index, mut new): (usize, Segment)| {
            let old = old.get(index).or(old.first());
            if let Some(old) = old.filter(|_| layer.is_imported() && is_one_for_one) {
                // A first label corrects nothing, but it would still move the row out of a sample.
                if !old.annotation().label.is_empty() || per_label != PerLabel::All {
                    new = Originals::with_label_noted(old, new, &mut columns);
                }
                if per_label.seed().is_some() {
                    new = Originals::with_start_noted(old, new, &self.recording, &mut columns);
                }
            }
            if old.and_then(|old| old.verdict) == new.verdict { new } else { signed(new, &self.reviewer, &mut columns) }
        };
        let new = new.into_iter().enumerate().map(noted).collect();
        (new, Some(columns).filter(|columns| *columns != layer.columns))
    }

    /// Makes a new edit, and records it if it changed anything.
    fn record(&mut self, edit: impl FnOnce(&mut Marks) -> EditLocation) -> EditLocation {
        let revision = self.marks.revision();
        let location = edit(&mut self.marks);
        if self.marks.revision() != revision {
            self.history.record_edit(self.marks.last_edit());
        }
        location
    }

    fn refresh(&mut self) {
        self.joined_parts.clear();
        if self.shows_only_marks() {
            return;
        }
        let row_settings = self.row_settings();
        let find_threshold = self.find_threshold();
        let layer = &self.marks.layers()[self.layer];
        let Automatic { detections, highlights, annotated, titles, finds } = &self.automatic;
        // A worker that is still sorting the old segments keeps those.
        if Arc::get_mut(&mut self.merged).is_none() {
            self.merged = Arc::default();
        }
        let segments = Arc::get_mut(&mut self.merged).expect("it is not shared");
        if layer.is_imported() {
            ShownRows { segments: *segments, parts: self.joined_parts } =
                row_settings.apply(&layer.marks, &layer.columns, &self.recording);
        } else if layer.holds_finds() {
            let passes = |found: &&Segment| found.strength.is_some_and(|score| f64::from(score) >= find_threshold);
            layer.lay_over_finds(finds.iter().filter(passes).cloned(), segments);
        } else {
            layer.lay_over(highlights.as_ref().unwrap_or(detections), segments);
        }
        apply_titles(segments, titles);
        annotate(segments, annotated, &layer.columns);
    }
}

/// Gives each detection among `segments` the annotation of the one in `annotated` that it lies in.
fn annotate(segments: &mut [Segment], annotated: &[Segment], columns: &[String]) {
    if annotated.is_empty() {
        return;
    }
    for segment in segments.iter_mut().filter(|segment| !segment.id.is_mark()) {
        let at = annotated.partition_point(|source| source.span.end_secs <= segment.span.middle_secs());
        if let Some(source) = annotated.get(at..=at) {
            let annotation = source[0].annotation.clone();
            *segment = with_track_position_kept(Segment { annotation, ..segment.clone() }, source, columns);
        }
    }
}
