//! Several label files as one set. A row that several have is taken once, with all that was said of it.
//!
//! BirdNET writes its results in several formats, and reviewers each return a copy of one table.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::Labels;
use super::file::LabelFile;
use crate::base::text;
use crate::project::{Annotation, Opinion, Opinions, Originals, Segment, SegmentId};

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
pub(super) struct Pairing {
    /// The index and the band of each earlier row.
    rows: HashMap<Identity, Vec<(usize, BandHz)>>,
    paired: HashSet<usize>,
}

impl Pairing {
    pub(super) fn with(earlier: &Labels) -> Self {
        let originals = Originals::among(&earlier.columns);
        let mut pairing = Self::default();
        earlier.segments.iter().enumerate().for_each(|(index, row)| pairing.add(index, row, originals));
        pairing
    }

    fn add(&mut self, index: usize, row: &Segment, originals: Originals) {
        self.rows.entry(identity(row, originals)).or_default().push((index, row.band_hz));
    }

    /// The index of the earlier row that is the same as `row`.
    pub(super) fn pair(&mut self, row: &Segment, originals: Originals) -> Option<usize> {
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
    opinions: Vec<Opinion>,
    /// Whether more than one file has said something of it.
    has_gained_opinion: bool,
}

impl MergedRow {
    /// Takes in a further file's opinions. One that a reviewer gives twice counts once, and one that contradicts their
    /// first goes under the file's own column, `unnamed`.
    fn add(&mut self, opinions: Vec<Opinion>, unnamed: &str) {
        let had_opinion = !self.opinions.is_empty();
        for mut opinion in opinions {
            match self.opinions.iter().find(|known| known.column == opinion.column) {
                Some(known) if known.says_the_same_as(&opinion) => continue,
                Some(_) => unnamed.clone_into(&mut opinion.column),
                None => {}
            }
            self.opinions.push(opinion);
            self.has_gained_opinion |= had_opinion;
        }
    }
}

/// The segments of several label files as one set, with columns of the same name as one. A verdict beats none. Once a row
/// has been reviewed twice, each reviewer's verdicts get a column, and where they differ the row is unsure.
pub fn merged(placed: Vec<(&LabelFile, Vec<Segment>)>) -> Labels {
    let paths = Vec::from_iter(placed.iter().map(|(file, _)| file.path.as_path()));
    let names = distinct_names(&paths);
    let mut all = LabelFile::default();
    let mut rows = Vec::<MergedRow>::new();
    let mut pairing = Pairing::default();
    for (file_index, (file, mut segments)) in placed.into_iter().enumerate() {
        let indices = Vec::from_iter(file.columns.iter().map(|name| all.column(name)));
        let is_in_order = indices.iter().copied().eq(0..indices.len());
        let originals = Originals::among(&all.columns);
        let table = Opinions::among(&all.columns);
        let unnamed = Opinion::column_for("", &names[file_index]);
        let first_new = rows.len();
        segments.sort_by_key(|segment| segment.id);
        for mut segment in segments {
            if !is_in_order {
                let cells = all.cells(file.columns.iter().zip(segment.annotation().cells().iter().cloned()));
                let annotation = segment.annotation().clone().with_cells(cells);
                segment = segment.with_annotation(annotation);
            }
            let opinions = table.of(&segment, &unnamed);
            match pairing.pair(&segment, originals) {
                Some(twin) => {
                    rows[twin].segment = completed(&rows[twin].segment, &segment, originals);
                    rows[twin].add(opinions, &unnamed);
                }
                None => {
                    let segment = Segment { id: SegmentId::of_mark(rows.len() as u64), ..segment };
                    rows.push(MergedRow { segment, opinions, has_gained_opinion: false });
                }
            }
        }
        pairing.paired.clear();
        if file_index + 1 < paths.len() {
            (first_new..rows.len()).for_each(|index| pairing.add(index, &rows[index].segment, originals));
        }
    }
    let has_second_opinion = rows.iter().any(|row| row.has_gained_opinion);
    let noted = |MergedRow { segment, opinions, has_gained_opinion }| {
        // A dispute that was settled in one of the files stays so.
        let is_noted = has_second_opinion && (has_gained_opinion || opinions.len() == 1);
        if is_noted { Opinions::noted_on(&segment, &opinions, &mut all.columns) } else { segment }
    };
    let mut segments = Vec::from_iter(rows.into_iter().map(noted));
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

/// The name of each file, with its folder or else a number where several have the same.
fn distinct_names(paths: &[&Path]) -> Vec<String> {
    let mut counts = HashMap::<String, usize>::new();
    paths.iter().for_each(|path| *counts.entry(text::file_name(path)).or_default() += 1);
    let mut taken = HashSet::new();
    let distinct = |path: &&Path| {
        let name = text::file_name(path);
        let folder = path.parent().filter(|_| counts[&name] > 1).map(|folder| format!("{}/", text::file_name(folder)));
        let name = folder.unwrap_or_default() + &name;
        text::first_free_name(&name, |copy| format!("{name} {copy}"), |name| taken.insert(name.to_owned()))
    };
    paths.iter().map(distinct).collect()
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
