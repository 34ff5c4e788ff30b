//! The catalogue's tables. Each document in them is JSON with a checksum, since SQLite does not notice a changed byte.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path};

use rusqlite::{Connection, OptionalExtension, Params, Row};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::database::Fault;
use super::{Landmarks, SoundFacts, SoundMarks, search};
use crate::audio_formats::{FileStamp, SoundId};

/// The documents of `sounds`, `marks` and `landmarks` go by a sound's id, those of `recordings` by a project's id, and
/// those of `projects` by a file's path. The other tables can be made again from those.
pub(super) const SCHEMA: &str = "
CREATE TABLE about (random_id INTEGER NOT NULL);
INSERT INTO about VALUES (random());
CREATE TABLE sounds (key TEXT NOT NULL UNIQUE, checksum INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE marks (key TEXT NOT NULL UNIQUE, checksum INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE landmarks (key TEXT NOT NULL UNIQUE, checksum INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE recordings (key TEXT NOT NULL UNIQUE, checksum INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE projects (key TEXT NOT NULL UNIQUE, checksum INTEGER NOT NULL, json TEXT NOT NULL);
CREATE TABLE paths (path TEXT, sound TEXT, PRIMARY KEY (path, sound)) WITHOUT ROWID;
CREATE TABLE members (sound TEXT, recording TEXT, PRIMARY KEY (sound, recording)) WITHOUT ROWID;
CREATE INDEX members_by_recording ON members (recording);
CREATE TABLE columns (name TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE TABLE words (
    sound TEXT NOT NULL UNIQUE, edited REAL NOT NULL DEFAULT 0, first_day INTEGER, last_day INTEGER,
    paths TEXT NOT NULL DEFAULT '', in_file TEXT NOT NULL DEFAULT '', in_marks TEXT NOT NULL DEFAULT '');";

/// A project file that the catalogue has had the marks of.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ProjectNote {
    pub stamp: FileStamp,
    /// A hash of the file as it was then.
    pub digest: String,
}

/// The settings of a recording as a project file holds them, and the ids of its files.
#[derive(Serialize, Deserialize)]
pub(super) struct RecordingDocument<T> {
    pub members: BTreeSet<String>,
    pub path: String,
    pub edited: f64,
    pub state: T,
}

/// The tables within one transaction.
#[derive(Clone, Copy)]
pub struct Tables<'a>(pub(super) &'a Connection);

pub(super) fn document_in<T: DeserializeOwned>(row: &Row) -> Result<T, Fault> {
    let json = row.get_ref("json")?.as_bytes().map_err(|_| Fault::Damaged)?;
    if xxh3_64(json).cast_signed() != row.get::<_, i64>("checksum")? {
        return Err(Fault::Damaged);
    }
    serde_json::from_slice(json).map_err(|_| Fault::Damaged)
}

impl Tables<'_> {
    pub(super) fn get<T: DeserializeOwned>(self, table: &str, key: &str) -> Result<Option<T>, Fault> {
        let mut select = self.0.prepare_cached(&format!("SELECT checksum, json FROM {table} WHERE key = ?"))?;
        select.query_row([key], |row| Ok(document_in(row))).optional()?.transpose()
    }

    pub(super) fn put(self, table: &str, key: &str, document: &impl Serialize) -> Result<(), Fault> {
        let json = serde_json::to_string(document).expect("every key is text");
        let upsert =
            format!("INSERT INTO {table} VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET checksum = ?2, json = ?3");
        self.run(&upsert, (key, xxh3_64(json.as_bytes()).cast_signed(), &json))
    }

    pub(super) fn run(self, statement: &str, parameters: impl Params) -> Result<(), Fault> {
        Ok(self.0.prepare_cached(statement)?.execute(parameters).map(drop)?)
    }

    pub(super) fn texts(self, query: &str, parameters: impl Params) -> Result<Vec<String>, Fault> {
        Ok(self.0.prepare_cached(query)?.query_map(parameters, |row| row.get(0))?.collect::<Result<_, _>>()?)
    }

    fn ids(self, query: &str, parameters: impl Params) -> Result<Vec<SoundId>, Fault> {
        Ok(self.texts(query, parameters)?.into_iter().map(SoundId::from_text).collect())
    }

    /// Makes any growth of the file fail as on a full disk.
    #[cfg(test)]
    pub fn limit_to_present_size(self) -> Result<(), Fault> {
        Ok(self.0.pragma_update(None, "max_page_count", 1)?)
    }

    /// Tells this catalogue from one that has taken its place.
    pub fn random_id(self) -> Result<i64, Fault> {
        Ok(self.0.query_row("SELECT random_id FROM about", [], |row| row.get(0))?)
    }

    /// The sounds whose ids start with `prefix`.
    pub fn sounds_starting_with(self, prefix: &str) -> Result<Vec<SoundId>, Fault> {
        self.ids("SELECT key FROM sounds WHERE key >= ?1 AND key < ?1 || '~' ORDER BY key", [prefix])
    }

    /// Whether the id of any sound, or of any file of a recording, starts with `prefix`.
    pub fn has_id_starting_with(self, prefix: &str) -> Result<bool, Fault> {
        let query = "SELECT key FROM sounds WHERE key >= ?1 AND key < ?1 || '~'
            UNION ALL SELECT sound FROM members WHERE sound >= ?1 AND sound < ?1 || '~' LIMIT 1";
        Ok(!self.texts(query, [prefix])?.is_empty())
    }

    /// The sounds that have been at `path`.
    pub fn sounds_at(self, path: &str) -> Result<Vec<SoundId>, Fault> {
        self.ids("SELECT sound FROM paths WHERE path = ?", [path])
    }

    /// The sounds that have been at `path`, or anywhere in it if it is a folder.
    pub(super) fn sounds_under(self, path: &Path) -> Result<Vec<SoundId>, Fault> {
        let path = path.to_string_lossy();
        let folder = format!("{}{MAIN_SEPARATOR}", path.trim_end_matches(MAIN_SEPARATOR));
        let query = "SELECT DISTINCT sound FROM paths WHERE path = ?1 OR (path >= ?2 AND path < ?2 || char(0x10ffff))";
        self.ids(query, [&*path, &folder])
    }

    pub fn facts(self, sound: &SoundId) -> Result<Option<SoundFacts>, Fault> {
        self.get("sounds", sound.as_str())
    }

    pub fn set_facts(self, sound: &SoundId, facts: &SoundFacts) -> Result<(), Fault> {
        let earlier = self.facts(sound)?;
        if earlier.as_ref() == Some(facts) {
            return Ok(());
        }
        self.remove_paths(sound, earlier)?;
        for place in &facts.places {
            self.run("INSERT OR IGNORE INTO paths VALUES (?, ?)", [&place.path, sound.as_str()])?;
        }
        self.put("sounds", sound.as_str(), facts)?;
        search::index_facts(self, sound, facts)
    }

    fn remove_paths(self, sound: &SoundId, facts: Option<SoundFacts>) -> Result<(), Fault> {
        let mut places = facts.into_iter().flat_map(|facts| facts.places);
        places.try_for_each(|place| {
            self.run("DELETE FROM paths WHERE path = ? AND sound = ?", [&place.path, sound.as_str()])
        })
    }

    /// `None` if it was never marked. Marks that have all been taken back are `Some`.
    pub fn marks(self, sound: &SoundId) -> Result<Option<SoundMarks>, Fault> {
        self.get("marks", sound.as_str())
    }

    /// The sound's facts must be set too. `edited` is in Unix seconds.
    pub fn set_marks(self, sound: &SoundId, marks: &SoundMarks, edited: f64) -> Result<(), Fault> {
        self.put("marks", sound.as_str(), marks)?;
        search::index_marks(self, sound, marks, edited)
    }

    pub fn landmarks(self, sound: &SoundId) -> Result<Landmarks, Fault> {
        Ok(self.get("landmarks", sound.as_str())?.unwrap_or_default())
    }

    /// Does nothing for a sound that has been forgotten meanwhile.
    pub fn add_landmarks(self, sound: &SoundId, landmarks: &Landmarks) -> Result<(), Fault> {
        if landmarks.is_empty() || self.facts(sound)?.is_none() {
            return Ok(());
        }
        self.put("landmarks", sound.as_str(), &self.landmarks(sound)?.with(landmarks))
    }

    pub fn remove_sound(self, sound: &SoundId) -> Result<(), Fault> {
        self.remove_paths(sound, self.facts(sound)?)?;
        self.run("DELETE FROM words WHERE sound = ?", [sound.as_str()])?;
        let mut tables = ["sounds", "marks", "landmarks"].into_iter();
        tables.try_for_each(|table| self.run(&format!("DELETE FROM {table} WHERE key = ?"), [sound.as_str()]))
    }

    /// The states of the recordings that have any of `members` among their files.
    pub fn recordings_with<T: DeserializeOwned>(self, members: &BTreeSet<String>) -> Result<Vec<T>, Fault> {
        let mut ids = BTreeSet::new();
        for member in members {
            ids.extend(self.texts("SELECT recording FROM members WHERE sound = ?", [member])?);
        }
        ids.iter().filter_map(|id| self.recording(id).transpose()).collect()
    }

    pub fn recording<T: DeserializeOwned>(self, id: &str) -> Result<Option<T>, Fault> {
        Ok(self.get::<RecordingDocument<T>>("recordings", id)?.map(|document| document.state))
    }

    /// `path` is the file or folder that the recording goes by.
    pub fn set_recording(
        self,
        id: &str,
        path: &str,
        members: BTreeSet<String>,
        edited: f64,
        state: &impl Serialize,
    ) -> Result<(), Fault> {
        if BTreeSet::from_iter(self.texts("SELECT sound FROM members WHERE recording = ?", [id])?) != members {
            self.remove_recording(id)?;
            members.iter().try_for_each(|member| self.run("INSERT INTO members VALUES (?, ?)", [member, id]))?;
        }
        self.put("recordings", id, &RecordingDocument { members, path: path.to_owned(), edited, state })
    }

    pub(super) fn remove_recording(self, id: &str) -> Result<(), Fault> {
        self.run("DELETE FROM members WHERE recording = ?", [id])?;
        self.run("DELETE FROM recordings WHERE key = ?", [id])
    }

    /// What is noted of the project file at `path`. It goes by a hash of the path, so that a forgotten one leaves no name.
    pub fn project(self, path: &Path) -> Result<Option<ProjectNote>, Fault> {
        self.get("projects", &project_key(path))
    }

    pub fn set_project(self, path: &Path, note: &ProjectNote) -> Result<(), Fault> {
        self.put("projects", &project_key(path), note)
    }

    /// Whether the catalogue has had all the marks of a project file with this digest, wherever that lay.
    pub fn has_had_project(self, digest: &str) -> Result<bool, Fault> {
        Ok(!self.texts("SELECT key FROM projects WHERE instr(json, ?)", [digest])?.is_empty())
    }
}

fn project_key(path: &Path) -> String {
    format!("{:016x}", xxh3_64(path.as_os_str().as_encoded_bytes()))
}
