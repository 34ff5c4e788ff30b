//! A colleague's verdicts on the same table, from their copy of it or their project.

use std::collections::HashMap;
use std::path::Path;

use super::merging::Pairing;
use super::{ColumnChoices, LabelFiles, Labels};
use crate::base::{AtPath, Cache, Error, Progress, Result, text};
use crate::project::catalogue::Catalogue;
use crate::project::saving::{self, IfDifferent, OpenRequest, Opening, is_project};
use crate::project::{Annotation, Opinion, Opinions, Originals, Segment, SegmentId};
use crate::recording::Recording;

/// What stands for the user among the columns while they have given no name.
const OWN_FILE: &str = "this project";

/// The edit that brings a colleague's verdicts into a table.
#[derive(Clone, Debug)]
pub struct SecondOpinion {
    /// The rows that change, in order.
    pub old: Vec<Segment>,
    /// Those as they become, and the rows that only the colleague has.
    pub new: Vec<Segment>,
    pub columns: Vec<String>,
    /// How many rows the colleague has reviewed.
    pub reviewed_count: usize,
    pub warnings: Vec<Error>,
}

impl SecondOpinion {
    /// Reads the table or the project at `path`. `own_name`, which may be empty, is that of whoever reviewed `mine`.
    pub fn read(
        path: &Path,
        mine: &Labels,
        own_name: &str,
        recording: &Recording,
        progress: &Progress,
    ) -> Result<Self> {
        let mut warnings = Vec::new();
        let tables = if is_project(path) {
            imported_layers(path, recording, &mut warnings, progress)?
        } else {
            let (table, of_table) =
                LabelFiles::read(&[path.to_owned()], &ColumnChoices::default(), progress)?.on(recording)?;
            warnings = of_table;
            vec![table]
        };
        let shared_count = |table: &&Labels| {
            let (mut pairing, originals) = (Pairing::with(mine), Originals::among(&table.columns));
            table.segments.iter().filter(|row| pairing.pair(row, originals).is_some()).count()
        };
        let theirs = tables.iter().max_by_key(shared_count).filter(|table| shared_count(table) > 0);
        let theirs =
            theirs.ok_or_else(|| Error::file(path, "none of its rows has the times and the label of one here"))?;
        match Self::of(mine, own_name, theirs, &text::file_name(path)) {
            Self { reviewed_count: 0, .. } => Err(Error::file(path, "it has no verdicts")),
            edit => Ok(Self { warnings, ..edit }),
        }
    }

    pub(super) fn of(mine: &Labels, own_name: &str, theirs: &Labels, their_file: &str) -> Self {
        let own_column = Opinion::column_for(own_name, OWN_FILE);
        let their_column = Opinion::column_for("", their_file);
        let [my_table, their_table] = [mine, theirs].map(|table| Opinions::among(&table.columns));
        let originals = Originals::among(&theirs.columns);
        let mut pairing = Pairing::with(mine);
        let mut twins = HashMap::new();
        let mut drawn = Vec::new();
        for row in &theirs.segments {
            let twin = pairing.pair(row, originals);
            match (twin, their_table.of(row, &their_column)) {
                (_, opinions) if opinions.is_empty() => {}
                (Some(twin), opinions) => drop(twins.insert(twin, (row, opinions))),
                (None, opinions) => drawn.push((row, opinions)),
            }
        }
        let mut columns = mine.columns.clone();
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (index, row) in mine.segments.iter().enumerate() {
            let mut opinions = my_table.of(row, &own_column);
            let before = opinions.clone();
            let mut annotation = None;
            if let Some((twin, more)) = twins.get(&index) {
                // Their copy may hold the user's own verdicts as they were when it was sent.
                let is_theirs = |opinion: &&Opinion| opinion.column != own_column || before.is_empty();
                for opinion in more.iter().filter(is_theirs) {
                    match opinions.iter_mut().find(|known| known.column == opinion.column) {
                        Some(known) => *known = opinion.clone(),
                        None => opinions.push(opinion.clone()),
                    }
                }
                let [own, other] = [row, twin].map(Segment::annotation);
                let [name, note] =
                    [(&own.name, &other.name), (&own.note, &other.note)].map(|(a, b)| Annotation::joined_text(a, b));
                annotation = Some(Annotation { name, note, ..own.clone() });
            }
            // A dispute that the user has settled stays so until somebody says something new.
            if !opinions.is_empty() && (opinions.len() < 2 || opinions != before) {
                let with_texts = annotation.map_or(row.clone(), |annotation| row.clone().with_annotation(annotation));
                let noted = Opinions::noted_on(&with_texts, &opinions, &mut columns);
                if noted != *row {
                    old.push(row.clone());
                    new.push(noted);
                }
            }
        }
        let reviewed_count = twins.len() + drawn.len();
        let (rows, opinions): (Vec<_>, Vec<_>) =
            drawn.into_iter().map(|(row, opinions)| (row.clone(), opinions)).unzip();
        if !rows.is_empty() {
            let rows = Labels { columns: theirs.columns.clone(), segments: rows }.into_segments_under(&mut columns);
            for (row, opinions) in rows.into_iter().zip(opinions) {
                new.push(Opinions::noted_on(&Segment { id: SegmentId::NEW, ..row }, &opinions, &mut columns));
            }
        }
        Self { old, new, columns, reviewed_count, warnings: Vec::new() }
    }
}

/// The imported tables of the project at `path`, on the timeline of `recording`, whose files are taken for its audio.
fn imported_layers(
    path: &Path,
    recording: &Recording,
    failures: &mut Vec<Error>,
    progress: &Progress,
) -> Result<Vec<Labels>> {
    let paths = [path].into_iter().chain(recording.files_on_disk().map(|(_, file)| &*file.path)).map(Path::to_owned);
    let request = OpenRequest { if_different: IfDifferent::KeepApart, ..OpenRequest::of(paths.collect()) };
    // The user's catalogue would add their own verdicts.
    let empty = tempfile::tempdir().at(&std::env::temp_dir())?;
    let catalogue = Catalogue::in_folder(empty.path()).read_only();
    let Opening::Ready(ready) = saving::open(&request, &catalogue, &Cache::default(), failures, progress)? else {
        return Err(Error::file(path, "it is a project of other recordings"));
    };
    let starts_secs = recording.files().iter().map(|file| &file.path).zip(recording.file_starts_secs());
    let starts_secs = HashMap::<_, _>::from_iter(starts_secs);
    let moved = |row: &Segment| {
        let file = ready.recording.place_of(row.span.start_secs).0;
        let shift_secs =
            *starts_secs.get(&ready.recording.files()[file].path)? - ready.recording.file_starts_secs()[file];
        Some(Segment { span: row.span.shifted(shift_secs), ..row.clone() })
    };
    let layers = ready.project.layers.iter().filter(|layer| layer.is_imported());
    Ok(layers
        .map(|layer| Labels {
            columns: layer.columns.clone(),
            segments: layer.marks.iter().filter_map(moved).collect(),
        })
        .collect())
}
