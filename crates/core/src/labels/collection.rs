//! One or more label files, or folders of them, read as one set of labels.

use std::collections::BTreeSet;
use std::fs;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::column_choice::{ColumnChoices, TableColumns};
use super::file::LabelFile;
use super::merging::merged;
use super::nearby_audio::{self, files_under};
use super::placing::{Placed, Placer};
use super::warnings::Warnings;
use super::{Labels, grid, reading};
use crate::audio_formats::{has_audio_extension, natural_order};
use crate::base::{Error, Progress, Result, TextFile, text};
use crate::project::Segment;
use crate::recording::Recording;

/// These only tell label files from other files. A label file's format is read from its content.
const LABEL_EXTENSIONS: [&str; 11] =
    ["txt", "csv", "tsv", "cue", "json", "jsonl", "svl", "textgrid", "srt", "vtt", "data"];
const SEARCHED_LEVELS: usize = 16;

pub fn has_label_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| LABEL_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)))
}

/// Whether `path` is a folder with label files in it, and no recordings.
pub fn is_folder_of_labels(path: &Path, progress: &Progress) -> bool {
    let files = path.is_dir().then(|| files_under(path, SEARCHED_LEVELS, progress).ok()).flatten().unwrap_or_default();
    files.iter().any(|file| has_label_extension(file))
        && !files.iter().any(|file| has_audio_extension(&text::file_name(file)))
}

/// A hash of the texts of the label files that `paths` name. Projects hold it, so what it covers must never change.
pub fn contents_hash(paths: &[PathBuf], progress: &Progress) -> Result<String> {
    let mut hasher = Xxh3::new();
    for path in paths {
        for file in if path.is_dir() { label_files_in(path, progress)? } else { vec![path.clone()] } {
            progress.check()?;
            hasher.update(text::file_name(&file).as_bytes());
            match TextFile::read(&file) {
                Ok(text) => hasher.update(text.text().as_bytes()),
                // Such as a WAV file with markers.
                Err(_) => {
                    fs::metadata(&file).ok().map(|status| (status.len(), status.modified().ok())).hash(&mut hasher)
                }
            }
        }
    }
    Ok(format!("{:016x}", hasher.digest()))
}

pub struct LabelFiles {
    /// The files and folders that were asked for.
    paths: Vec<PathBuf>,
    files: Vec<LabelFile>,
    /// The files in the folders that are no label files.
    unreadable: Warnings,
}

impl LabelFiles {
    /// Fails if a file among `paths` cannot be read, or a folder holds none that can.
    pub fn read(paths: &[PathBuf], choices: &ColumnChoices, progress: &Progress) -> Result<Self> {
        let mut read = Self { paths: paths.to_vec(), files: Vec::new(), unreadable: Warnings::default() };
        for path in paths {
            if !path.is_dir() {
                read.files.push(reading::read(path, choices)?);
                continue;
            }
            let inside = label_files_in(path, progress)?;
            let count_before = read.files.len();
            let mut first_failure = None;
            for (index, file) in inside.iter().enumerate() {
                progress.report(index as f64, inside.len() as f64)?;
                match reading::read(file, choices) {
                    Ok(file) => read.files.push(file),
                    Err(error) => {
                        read.unreadable.about(file, format!("it was left out: {}", error.cause()));
                        first_failure.get_or_insert(error);
                    }
                }
            }
            if read.files.len() == count_before {
                return Err(
                    first_failure.unwrap_or_else(|| Error::file(path, "there are no label files in this folder"))
                );
            }
        }
        Ok(read)
    }

    /// The columns of the first table among `paths`, with none taken. It is for when they could not be read as labels.
    pub fn unknown_columns(paths: &[PathBuf], progress: &Progress) -> Option<TableColumns> {
        let first = paths.first()?;
        let first =
            if first.is_dir() { label_files_in(first, progress).ok()?.into_iter().next()? } else { first.clone() };
        let names = grid::first_line_as_header(&TextFile::read(&first).ok()?)?.names;
        Some(TableColumns { names, ..TableColumns::default() })
    }

    /// Which columns were taken from the first table that had others to choose from.
    pub fn columns_taken(&self) -> Option<&TableColumns> {
        self.files.iter().find_map(|file| file.table.as_ref())
    }

    /// Puts the rows on the timeline of `recording`. Also gives all the warnings, those from reading included.
    pub fn on(&self, recording: &Recording) -> Result<(Labels, Vec<Error>)> {
        let placer = Placer::new(recording);
        let mut warnings = self.unreadable.clone();
        let placed = self.place_each(&placer, &mut warnings)?;
        if let Some(caveat) =
            placer.header_time.caveat("read").filter(|_| placed.iter().any(|(file, _)| file.goes_by_header_rate))
        {
            warnings.add(caveat);
        }
        if self.files.iter().all(|file| file.rows.is_empty()) {
            warnings.about(&self.paths[0], "there are no labels in it");
        }
        let labels = merged(placed);
        // Labels past the end most likely belong to another recording.
        let late =
            labels.segments.iter().filter(|label| label.span.end_secs > recording.duration_secs() + 0.001).count();
        if late > 0 {
            warnings.about(&recording.path, format!("it ends before the end of {}", text::count(late, "label")));
        }
        Ok((labels, warnings.into_errors()))
    }

    /// Whether any of the label files says that it is for audio in `recording`. Fails if all say that they are for other
    /// audio, which [`LabelFiles::on`] may take for a former name of the recording.
    pub fn name_audio_of(&self, recording: &Recording) -> Result<bool> {
        let placer = Placer::new(recording);
        let outcomes = self
            .files
            .iter()
            .map(|file| placer.place(file, false, &mut Warnings::default()).map(|placed| placed.names_audio));
        outcomes.reduce(|a, b| if a.is_err() || b == Ok(true) { b } else { a }).unwrap_or(Ok(false))
    }

    /// The segments of each label file that is for the recording. Fails if none is.
    fn place_each(&self, placer: &Placer, warnings: &mut Warnings) -> Result<Vec<(&LabelFile, Vec<Segment>)>> {
        let is_in_folder = |file: &LabelFile| !self.paths.contains(&file.path);
        let is_alone = matches!(&self.files[..], [only] if !is_in_folder(only));
        let outcomes = Vec::from_iter(self.files.iter().map(|file| {
            let mut file_warnings = file.warnings.clone();
            (file, placer.place(file, is_alone, &mut file_warnings), file_warnings)
        }));
        // Among tables that are each for one file, one that names none is for a file that is not open.
        let is_one_for_each_file =
            outcomes.iter().any(|(_, placed, _)| placed.as_ref().map_or(true, |placed| placed.names_audio));
        let mut all_placed = Vec::new();
        let mut first_failure = None;
        for (file, placed, file_warnings) in outcomes {
            let is_stray = |placed: &Placed| {
                !placed.names_audio
                    && !placed.segments.is_empty()
                    && self.files.len() > 1
                    && (is_one_for_each_file || is_in_folder(file))
            };
            let failure = match placed {
                Ok(placed) if is_stray(&placed) => {
                    Error::file(&file.path, "neither its name nor its rows say that it is for this recording")
                }
                Ok(placed) => {
                    warnings.absorb(&file_warnings);
                    all_placed.push((file, placed.segments));
                    continue;
                }
                Err(error) => error,
            };
            warnings.about(&file.path, format!("it was left out: {}", failure.cause()));
            first_failure.get_or_insert(failure);
        }
        first_failure.filter(|_| all_placed.is_empty()).map_or(Ok(all_placed), Err)
    }

    /// The audio files that the label files name. Those that are missing are added to `failures`.
    pub fn audio_files(&self, failures: &mut Vec<Error>, progress: &Progress) -> Result<Vec<PathBuf>> {
        let mut found = BTreeSet::new();
        let mut missing = Warnings::default();
        let folder_of = |path: &PathBuf| if path.is_dir() { path.clone() } else { path.with_file_name(".") };
        for folder in BTreeSet::from_iter(self.paths.iter().map(folder_of)) {
            let is_from_there = |file: &&LabelFile| file.path.starts_with(&folder) || folder_of(&file.path) == folder;
            let tables = Vec::from_iter(self.files.iter().filter(is_from_there));
            nearby_audio::find(&tables, &folder, &mut found, &mut missing, progress)?;
        }
        let missing = missing.into_errors();
        if found.is_empty() {
            let cause = match missing.first() {
                Some(Error::File { path, .. }) => format!("{} is not there", path.display()),
                _ => "it names no audio file".to_owned(),
            };
            return Err(Error::file(
                &self.paths[0],
                format!("{cause}; open the recording first, and then these labels"),
            ));
        }
        failures.extend(missing);
        Ok(found.into_iter().collect())
    }
}

fn label_files_in(folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let mut files = files_under(folder, SEARCHED_LEVELS, progress)?;
    files.retain(|path| has_label_extension(path) && path.is_file());
    files.sort_by(|a, b| natural_order(a, b));
    Ok(files)
}
