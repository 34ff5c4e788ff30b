//! Several label files as one set. A row that several have is taken once, with all that was said of it.
//!
//! BirdNET writes its results in several formats, and reviewers each return a copy of one table.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::Labels;
use super::file::LabelFile;
use crate::base::text;
use crate::project::{Annotation, Originals, Segment, SegmentId, Verdict};

/// What makes two rows the same detection: the start and end in milliseconds, and the label before any correction.
type Identity = ([u64; 2], String);
type BandHz = [Option<f32>; 2];

fn identity(row: &Segment, originals: Originals) -> Identity {
    (
        [row.span.start_secs, row.span.end_secs].map(|secs| (secs * 1e3).round() as u64),
        originals.label_of(row).to_owned(),
    )
}

/// Pairs rows with the same rows of an earlier table. No row of that is paired twice.
#[derive(Default)]
struct Pairing {
    /// The index and the band of each earlier row.
    rows: HashMap<Identity, Vec<(usize, BandHz)>>,
    paired: HashSet<usize>,
}

impl Pairing {
    fn with(earlier: &Labels) -> Self {
        let originals = Originals::among(&earlier.columns);
        let mut pairing = Self::default();
        earlier.segments.iter().enumerate().for_each(|(index, row)| pairing.add(index, row, originals));
        pairing
    }

    fn add(&mut self, index: usize, row: &Segment, originals: Originals) {
        self.rows.entry(identity(row, originals)).or_default().push((index, row.band_hz));
    }

    /// The index of the earlier row that is the same as `row`.
    fn pair(&mut self, row: &Segment, originals: Originals) -> Option<usize> {
        let twins = self.rows.get(&identity(row, originals))?;
        let free = || twins.iter().filter(|(index, _)| !self.paired.contains(index));
        // A band only decides among twins, since not every format holds one.
        let &(index, _) = free().find(|(_, band_hz)| *band_hz == row.band_hz).or(free().next())?;
        self.paired.insert(index);
        Some(index)
    }
}

/// A row of the merged set.
struct MergedRow {
    /// With the cells of the merged columns.
    segment: Segment,
    reviews: Vec<Review>,
}

impl MergedRow {
    fn is_disputed(&self) -> bool {
        let verdicts = BTreeSet::from_iter(self.reviews.iter().filter_map(|review| review.verdict));
        verdicts.len() > 1 || !self.has_one_label()
    }

    fn has_one_label(&self) -> bool {
        self.reviews.iter().all(|review| review.label == self.reviews[0].label)
    }
}

/// What one file says of a row that it has judged or corrected.
struct Review {
    file: usize,
    verdict: Option<Verdict>,
    label: String,
}

/// The segments of several label files as one set, with columns of the same name as one. A verdict beats none. Where
/// verdicts or corrections differ the row is unsure, and each file's verdicts get a column.
pub fn merged(placed: Vec<(&LabelFile, Vec<Segment>)>) -> Labels {
    let paths = Vec::from_iter(placed.iter().map(|(file, _)| file.path.as_path()));
    let mut all = LabelFile::default();
    let mut rows = Vec::<MergedRow>::new();
    let mut pairing = Pairing::default();
    for (file_index, (file, mut segments)) in placed.into_iter().enumerate() {
        let indices = Vec::from_iter(file.columns.iter().map(|name| all.column(name)));
        let is_in_order = indices.iter().copied().eq(0..indices.len());
        let originals = Originals::among(&all.columns);
        let first_new = rows.len();
        segments.sort_by_key(|segment| segment.id);
        for mut segment in segments {
            if !is_in_order {
                let cells = all.cells(file.columns.iter().zip(segment.annotation().cells().iter().cloned()));
                let annotation = segment.annotation().clone().with_cells(cells);
                segment = segment.with_annotation(annotation);
            }
            let label = &segment.annotation().label;
            let is_reviewed = segment.verdict.is_some() || originals.label_of(&segment) != label;
            let review =
                is_reviewed.then(|| Review { file: file_index, verdict: segment.verdict, label: label.clone() });
            match pairing.pair(&segment, originals) {
                Some(twin) => {
                    rows[twin].segment = completed(&rows[twin].segment, &segment, originals);
                    rows[twin].reviews.extend(review);
                }
                None => {
                    let segment = Segment { id: SegmentId::of_mark(rows.len() as u64), ..segment };
                    rows.push(MergedRow { segment, reviews: Vec::from_iter(review) });
                }
            }
        }
        pairing.paired.clear();
        if file_index + 1 < paths.len() {
            (first_new..rows.len()).for_each(|index| pairing.add(index, &rows[index].segment, originals));
        }
    }
    note_disagreements(&mut rows, &paths, &mut all);
    let mut segments = Vec::from_iter(rows.into_iter().map(|row| row.segment));
    segments.sort_by(Segment::order);
    Labels { columns: all.columns, segments }
}

/// `row` with what only `twin` has: a verdict, a corrected label, texts and cells. Both have the same columns.
fn completed(row: &Segment, twin: &Segment, originals: Originals) -> Segment {
    let [first, second] = [row, twin].map(Segment::annotation);
    let either = |a: &str, b: &str| if a.is_empty() { b } else { a }.to_owned();
    let width = first.cells().len().max(second.cells().len());
    let annotation = Annotation {
        label: if originals.label_of(row) == first.label { &second.label } else { &first.label }.clone(),
        name: Annotation::joined_text(&first.name, &second.name),
        note: Annotation::joined_text(&first.note, &second.note),
        ..first.clone()
    };
    let cells = (0..width).map(|column| either(first.cell(column), second.cell(column))).collect();
    Segment { verdict: row.verdict.or(twin.verdict), strength: row.strength.or(twin.strength), ..row.clone() }
        .with_annotation(annotation.with_cells(cells))
}

fn note_disagreements(rows: &mut [MergedRow], paths: &[&Path], all: &mut LabelFile) {
    let disputed = rows.iter().filter(|row| row.is_disputed());
    let disputing = BTreeSet::from_iter(disputed.flat_map(|row| &row.reviews).map(|review| review.file));
    let column_of = HashMap::<usize, usize>::from_iter(disputing.iter().map(|&file| {
        let name = text::file_name(paths[file]);
        let is_shared = disputing.iter().any(|&other| other != file && text::file_name(paths[other]) == name);
        let folder = paths[file].parent().filter(|_| is_shared).map(|folder| format!("{}/", text::file_name(folder)));
        let name = format!("Verdict in {}{name}", folder.unwrap_or_default());
        (file, all.new_column(&name))
    }));
    for row in rows.iter_mut().filter(|row| row.reviews.iter().any(|review| disputing.contains(&review.file))) {
        let mut annotation = row.segment.annotation().clone();
        let have_one_label = row.has_one_label();
        for Review { file, verdict, label } in &row.reviews {
            let word = Verdict::word(*verdict);
            if let Some(&column) = column_of.get(file) {
                annotation = annotation
                    .with_cell(column, if have_one_label { word.to_owned() } else { format!("{word} as {label}") });
            }
        }
        let verdict = if row.is_disputed() { Some(Verdict::Unsure) } else { row.segment.verdict };
        row.segment = Segment { verdict, ..row.segment.clone() }.with_annotation(annotation);
    }
}

/// Whether `table` holds just the rows of `earlier`, apart from the verdicts and labels that were given to those since.
pub fn are_same_rows(table: &Labels, earlier: &Labels) -> bool {
    let originals = Originals::among(&table.columns);
    let mut pairing = Pairing::with(earlier);
    let is_in_earlier = |row: &Segment| {
        pairing.pair(row, originals).map(|twin| &earlier.segments[twin]).is_some_and(|twin| {
            twin.strength == row.strength && row.verdict.is_none_or(|verdict| twin.verdict == Some(verdict))
        })
    };
    table.segments.len() == earlier.segments.len() && table.segments.iter().all(is_in_earlier)
}

/// `table`, with the verdicts, corrected labels and texts of the same rows in `earlier` on those that have no verdict.
pub fn with_verdicts_of(mut table: Labels, earlier: &Labels) -> Labels {
    let originals = Originals::among(&table.columns);
    let mut pairing = Pairing::with(earlier);
    for row in &mut table.segments {
        let twin = pairing.pair(row, originals).map(|twin| &earlier.segments[twin]);
        if let Some(twin) = twin.filter(|twin| twin.verdict.is_some() && row.verdict.is_none()) {
            let Annotation { label, name, note, fades_secs, .. } = twin.annotation().clone();
            let annotation = Annotation { label, name, note, fades_secs, ..row.annotation().clone() };
            let judged = Segment { verdict: twin.verdict, ..row.clone() }.with_annotation(annotation);
            *row = Originals::with_label_noted(row, judged, &mut table.columns);
        }
    }
    table
}
