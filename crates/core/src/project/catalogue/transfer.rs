//! The whole catalogue as a file of its own, for a backup or another computer, and reading such a file in.

use std::path::Path;

use rusqlite::{Connection, OpenFlags, OptionalExtension};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::database::{check_format, open};
use super::tables::{RecordingDocument, document_in};
use super::{Catalogue, Fault, Landmarks, ProjectNote, SoundFacts, SoundMarks, Tables};
use crate::audio_formats::SoundId;
use crate::base::new_file::make_parent_folder;
use crate::base::temporary::{TemporaryFile, check_free};
use crate::base::{AtPath, Error, Progress, Result, atomic, paths, text};

/// How many rows are read in within one transaction.
const ROWS_AT_ONCE: i64 = 2000;
/// A damaged table may not say where it ends. It is given up after so many rows in a row that are not there.
const MAX_ROWS_MISSING: i64 = 50_000;

impl Catalogue {
    /// Writes a copy, which is a catalogue itself, to a new file.
    pub fn export(&self, path: &Path) -> Result<()> {
        let path = &paths::tidy(path);
        check_free(path).at(path)?;
        make_parent_folder(path)?;
        let copy = TemporaryFile::beside(path).at(path)?;
        // What can go wrong here is most likely the fault of the place that is written to.
        let written = self.execute("VACUUM INTO ?", &[&copy.path().to_string_lossy()]);
        written.map_err(|error| {
            Error::file(path, format!("the catalogue could not be copied there: {}", error.cause()))
        })?;
        atomic::sync(copy.file()).and_then(|()| copy.rename_to_free(path)).at(path)
    }

    /// Adds all that an exported catalogue has, and gives how many marks that was. Nothing is taken away: where the two
    /// disagree, the marks of the export go into a list of their own.
    pub fn import(&self, path: &Path, progress: &Progress) -> Result<usize> {
        if paths::canonical(path).at(path)? == paths::canonical(self.path()).unwrap_or_default() {
            return Err(Error::file(path, "it is the catalogue itself"));
        }
        let source = open(path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(|fault| fault.at(path))?;
        check_format(&source).map_err(|fault| fault.at(path))?;
        // This sets aside a damaged catalogue first, which is when a backup is wanted most.
        self.writing(|tables| tables.random_id())?;
        let mut reading = Reading { source, aside: differing_marks_in(path), marks: 0, unreadable_rows: 0 };
        reading.copy_all(self, progress).map_err(|fault| fault.at(self.path()))?;
        if reading.unreadable_rows > 0 {
            let cause =
                format!("it is damaged; the {} that could be read are imported", text::count(reading.marks, "mark"));
            return Err(Error::file(path, cause));
        }
        Ok(reading.marks)
    }

    /// Copies what can be read of a damaged catalogue into this one, and gives how many marks that was.
    pub(super) fn salvage(&self, damaged: &Path, progress: &Progress) -> Result<usize, Fault> {
        self.write_once(|tables| tables.random_id())?;
        let Ok(source) = open(damaged, OpenFlags::SQLITE_OPEN_READ_ONLY) else { return Ok(0) };
        // With this SQLite reads a file that is shorter than its header says, and a list of tables that is partly broken.
        let _ = source.pragma_update(None, "writable_schema", true);
        let mut reading = Reading { source, aside: differing_marks_in(damaged), marks: 0, unreadable_rows: 0 };
        reading.copy_all(self, progress).map(|()| reading.marks)
    }
}

/// The name of the list for the marks in the file at `path` that disagree with the catalogue's.
pub fn differing_marks_in(path: &Path) -> String {
    format!("Differing marks in {}", text::file_name(path))
}

/// Another catalogue that is being read in.
struct Reading {
    source: Connection,
    aside: String,
    marks: usize,
    unreadable_rows: usize,
}

impl Reading {
    fn copy_all(&mut self, catalogue: &Catalogue, progress: &Progress) -> Result<(), Fault> {
        self.copy(catalogue, "sounds", &progress.part(0.0..0.3), |reading, tables, key, theirs: SoundFacts| {
            let sound = SoundId::from_text(key);
            // On a new computer no file is where it was, and those paths are all that there is to go by.
            let facts = tables.facts(&sound)?.map_or(theirs.clone(), |ours| ours.following(Some(theirs), false));
            let landmarks = reading.or_nothing(Tables(&reading.source).get::<Landmarks>("landmarks", sound.as_str()));
            tables.set_facts(&sound, &facts)?;
            tables.add_landmarks(&sound, &landmarks.flatten().unwrap_or_default())
        })?;
        self.copy(catalogue, "marks", &progress.part(0.3..0.95), |reading, tables, key, theirs: SoundMarks| {
            let edited = reading.source.query_row("SELECT edited FROM words WHERE sound = ?", [&key], |row| row.get(0));
            let sound = SoundId::from_text(key);
            reading.marks += theirs.mark_count();
            let marks = match tables.marks(&sound)? {
                Some(ours) => ours.combined(&theirs, &reading.aside, false),
                None => theirs,
            };
            // The marks of a sound whose facts were lost come back when it is opened.
            tables.set_marks(&sound, &marks, edited.unwrap_or_default())
        })?;
        let rest = &progress.part(0.95..1.0);
        self.copy(catalogue, "recordings", rest, |_, tables, key, theirs: RecordingDocument<Value>| {
            match tables.get::<RecordingDocument<Value>>("recordings", &key)? {
                Some(ours) if ours.edited >= theirs.edited => Ok(()),
                _ => tables.set_recording(&key, &theirs.path, theirs.members, theirs.edited, &theirs.state),
            }
        })?;
        // A project is noted as brought in only if all its marks are sure to be here.
        if self.unreadable_rows == 0 {
            self.copy(catalogue, "projects", &rest.silent_part(), |_, tables, key, theirs: ProjectNote| {
                tables.put("projects", &key, &tables.get("projects", &key)?.unwrap_or(theirs))
            })?;
        }
        Ok(())
    }

    fn or_nothing<T>(&mut self, outcome: Result<T, Fault>) -> Option<T> {
        outcome.inspect_err(|_| self.unreadable_rows += 1).ok()
    }

    /// Hands `add` each document of `table` that can be read. Rows are asked for one by one, so that a damaged page costs
    /// only its own.
    fn copy<T: DeserializeOwned>(
        &mut self,
        catalogue: &Catalogue,
        table: &str,
        progress: &Progress,
        mut add: impl FnMut(&mut Self, Tables, String, T) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let last = self
            .source
            .query_row(&format!("SELECT ifnull(max(rowid), 0) FROM {table}"), [], |row| row.get::<_, i64>(0));
        let last = self.or_nothing(last.map_err(Fault::from));
        let select = format!("SELECT key, checksum, json FROM {table} WHERE rowid = ?");
        let mut first = 1;
        let mut last_read = 0;
        while first <= last.unwrap_or(i64::MAX)
            && first - last_read < if self.unreadable_rows == 0 { i64::MAX } else { MAX_ROWS_MISSING }
        {
            progress.report(first as f64, last.unwrap_or(first) as f64)?;
            catalogue.write_once(|tables| {
                for number in (first..first + ROWS_AT_ONCE).take_while(|&number| number <= last.unwrap_or(i64::MAX)) {
                    let row = self.source.prepare_cached(&select).and_then(|mut select| {
                        select.query_row([number], |row| Ok((row.get::<_, String>(0)?, document_in(row)))).optional()
                    });
                    let row = row
                        .map_err(Fault::from)
                        .and_then(|row| row.map(|(key, document)| Ok((key, document?))).transpose());
                    if let Some((key, document)) = self.or_nothing(row).flatten() {
                        last_read = number;
                        add(self, tables, key, document)?;
                    }
                }
                Ok(())
            })?;
            first += ROWS_AT_ONCE;
        }
        Ok(())
    }
}
