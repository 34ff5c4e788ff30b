//! The library: one SQLite file. Whatever a release has written must open in every later one, so a change to the
//! tables or to what they hold raises `VERSION` and brings a migration and a fixture.
//!
//! It is in write-ahead mode, so that readers never wait and a kill loses only the transaction that was under way.
//! Nothing but SQLite may open the file: on Unix, closing any handle drops all of the process's locks on it.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, OptionalExtension, Row, TransactionBehavior};

use super::fingerprint::Fingerprint;
use super::{FingerprintMethod, Track, index};
use crate::base::{AtPath, Error, Progress, Result, atomic, paths};

const VERSION: i64 = 1;
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"Ermk");
const LONGEST_WAIT: Duration = Duration::from_secs(30);
const CACHE_KIB: i64 = 96 * 1024;
const REMOVED_AT_ONCE: usize = 32;
const NOT_A_LIBRARY: &str = "it is not an Earmark library, and was left as it is";

/// Ids are never used twice, so a reader cannot take a new track for one that was removed.
const TABLES: &str = "
CREATE TABLE tracks (
    id INTEGER PRIMARY KEY AUTOINCREMENT, path NOT NULL UNIQUE, stamp TEXT NOT NULL, content TEXT NOT NULL UNIQUE,
    title TEXT NOT NULL, artist TEXT NOT NULL, duration REAL NOT NULL);
CREATE TABLE prints (
    track INTEGER NOT NULL, method TEXT NOT NULL, cells BLOB NOT NULL, data BLOB NOT NULL, PRIMARY KEY (track, method));
CREATE TABLE points (
    cell INTEGER, code INTEGER, track INTEGER, place INTEGER, PRIMARY KEY (cell, code, track, place)) WITHOUT ROWID;";

const SELECT_TRACKS: &str = "SELECT id, path, title, artist, duration,
    (SELECT group_concat(method) FROM prints WHERE track = id), stamp, content FROM tracks";

/// What tells an audio file from others.
#[derive(Clone, Debug, PartialEq)]
pub struct FileIdentity {
    /// Its size and modification time. While they stay the same, it need not be read again.
    pub stamp: String,
    /// A hash of all its bytes.
    pub content: String,
}

/// A file to be written to the library. Without a fingerprint, only its path and stamp are updated.
pub struct TrackUpdate {
    pub track: Track,
    pub identity: FileIdentity,
    pub fingerprint: Option<Fingerprint>,
}

pub struct Library {
    path: PathBuf,
    connection: Connection,
}

impl Library {
    pub fn open(path: &Path) -> Result<Self> {
        if !std::fs::metadata(path).at(path)?.is_file() {
            return Err(Error::file(path, NOT_A_LIBRARY));
        }
        let canonical = paths::canonical(path).at(path)?;
        let connect = |flags: OpenFlags, query: &str| {
            let connection = Connection::open_with_flags(
                uri(&canonical, query),
                flags | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX,
            )?;
            connection.busy_timeout(LONGEST_WAIT)?;
            rusqlite::Result::Ok(connection)
        };
        let id_of =
            |connection: &Connection| connection.pragma_query_value(None, "application_id", |row| row.get::<_, i32>(0));
        // Another program's database must get no files beside it, and keep its journal.
        let has_log = canonical
            .with_file_name([canonical.file_name().unwrap_or_default(), "-wal".as_ref()].join("".as_ref()))
            .exists();
        let read_only = connect(OpenFlags::SQLITE_OPEN_READ_ONLY, if has_log { "" } else { "immutable=1" })
            .map_err(|error| library_error(path, &error))?;
        if id_of(&read_only).map_err(|error| library_error(path, &error))? != APPLICATION_ID {
            return Err(Error::file(path, NOT_A_LIBRARY));
        }
        // Only a connection that may write can remove the write-ahead log when it is the last to close. A log that a
        // read-only one made would stay, and lock the owner out.
        let writable = connect(OpenFlags::SQLITE_OPEN_READ_WRITE, "").and_then(|connection| {
            if connection.is_readonly(rusqlite::MAIN_DB)? {
                Ok(None)
            } else {
                id_of(&connection).map(|_| Some(connection))
            }
        });
        let connection = match writable {
            Ok(connection) => connection.unwrap_or(read_only),
            Err(error) if matches!(error.sqlite_error_code(), Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly)) => {
                read_only
            }
            Err(error) => return Err(library_error(path, &error)),
        };
        let library = Self { path: path.to_owned(), connection };
        match library.reading(|connection| connection.pragma_query_value(None, "user_version", |row| row.get(0)))? {
            1..=VERSION => {
                library.reading(|connection| connection.pragma_update(None, "cache_size", -CACHE_KIB)).map(|()| library)
            }
            version => Err(Error::file(
                path,
                format!(
                    "it was made by a newer Earmark, in format {version}; this one reads up to {VERSION}, and left it as it is"
                ),
            )),
        }
    }

    /// Opens the library, making it first if there is none. A new one appears whole or not at all.
    pub fn open_or_create(path: &Path) -> Result<Self> {
        if path.symlink_metadata().is_err() {
            let empty = || {
                let mut connection = Connection::open_in_memory()?;
                connection.execute_batch(&format!(
                    "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}; {TABLES}"
                ))?;
                connection.serialize(rusqlite::MAIN_DB).map(|bytes| bytes.to_vec())
            };
            let mut bytes = empty().at(path)?;
            // The header's two format versions: 2 is write-ahead mode, which a database in memory cannot be put in.
            bytes[18..20].fill(2);
            // Another run may have made it meanwhile.
            atomic::create(path, |out| out.write_all(&bytes))
                .or_else(|error| if path.exists() { Ok(()) } else { Err(error) })
                .at(path)?;
        }
        Self::open(path)
    }

    /// Runs `read` in a transaction, so that it sees the library as it was at one moment.
    pub(super) fn reading<T>(&self, read: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T> {
        self.connection
            .unchecked_transaction()
            .and_then(|transaction| read(&transaction))
            .map_err(|error| library_error(&self.path, &error))
    }

    fn writing(&mut self, write: impl FnOnce(&Connection) -> rusqlite::Result<()>) -> Result<()> {
        let begun = self.connection.transaction_with_behavior(TransactionBehavior::Immediate);
        begun
            .and_then(|transaction| write(&transaction).and_then(|()| transaction.commit()))
            .map_err(|error| library_error(&self.path, &error))
    }

    /// All tracks, in the order in which they were added.
    pub fn tracks(&self) -> Result<Vec<Track>> {
        Ok(self.identified_tracks()?.into_iter().map(|(track, _)| track).collect())
    }

    pub(super) fn identified_tracks(&self) -> Result<Vec<(Track, FileIdentity)>> {
        let both = |row: &Row| Ok((track_from(row)?, FileIdentity { stamp: row.get(6)?, content: row.get(7)? }));
        self.reading(|connection| {
            connection.prepare(&format!("{SELECT_TRACKS} ORDER BY id"))?.query_map([], both)?.collect()
        })
    }

    pub(super) fn track(&self, id: i64) -> Result<Option<Track>> {
        self.reading(|connection| {
            connection.prepare_cached(&format!("{SELECT_TRACKS} WHERE id = ?"))?.query_row([id], track_from).optional()
        })
    }

    /// A track's [`Fingerprint::data`] for `method`, if it has any.
    pub(super) fn fingerprint_data(&self, track: i64, method: FingerprintMethod) -> Result<Option<Vec<u8>>> {
        let select = "SELECT data FROM prints WHERE track = ? AND method = ?";
        self.reading(|connection| {
            connection.prepare_cached(select)?.query_row((track, method.name()), |row| row.get(0)).optional()
        })
    }

    /// Writes all of `updates` or none. Each takes the place of a track that had its path and other contents.
    pub(super) fn write(&mut self, updates: Vec<TrackUpdate>) -> Result<()> {
        self.writing(|connection| {
            let mut entries = Vec::new();
            for TrackUpdate { track, identity: FileIdentity { stamp, content }, fingerprint } in updates {
                let path = stored_path(&track.path);
                let other = connection.query_row(
                    "SELECT id FROM tracks WHERE path = ? AND content != ?",
                    (&path, &content),
                    |row| row.get(0),
                );
                other.optional()?.map_or(Ok(()), |id| delete(connection, id))?;
                let upsert =
                    "INSERT INTO tracks (path, stamp, content, title, artist, duration) VALUES (?, ?, ?, ?, ?, ?)
                    ON CONFLICT (content) DO UPDATE SET path = excluded.path, stamp = excluded.stamp RETURNING id";
                let id: i64 = connection.query_row(
                    upsert,
                    (path, stamp, content, track.title, track.artist, track.duration_secs),
                    |row| row.get(0),
                )?;
                let Some(fingerprint) = fingerprint else { continue };
                let values = (id, fingerprint.method.name(), index::cells_of(&fingerprint.entries), fingerprint.data);
                // Another run may have added it meanwhile.
                if connection.execute("INSERT OR IGNORE INTO prints VALUES (?, ?, ?, ?)", values)? == 1 {
                    entries.extend(fingerprint.entries.into_iter().map(|entry| (id, entry)));
                }
            }
            index::insert(connection, entries)
        })
    }

    /// Removes each track that is still listed at its path with these contents.
    pub(super) fn remove_replaced(&mut self, gone: &[&(Track, FileIdentity)]) -> Result<()> {
        self.writing(|connection| {
            let mut find = connection.prepare("SELECT id FROM tracks WHERE path = ? AND content = ?")?;
            gone.iter().try_for_each(|(track, identity)| {
                let id = find.query_row((stored_path(&track.path), &identity.content), |row| row.get(0));
                id.optional()?.map_or(Ok(()), |id| delete(connection, id))
            })
        })
    }

    /// Removes the tracks with these ids. Those removed before a cancel stay removed.
    pub fn remove(&mut self, ids: &[i64], progress: &Progress) -> Result<()> {
        for (done, some) in ids.chunks(REMOVED_AT_ONCE).enumerate() {
            progress.report((done * REMOVED_AT_ONCE) as f64, ids.len() as f64)?;
            self.writing(|connection| some.iter().try_for_each(|&id| delete(connection, id)))?;
        }
        Ok(())
    }
}

fn delete(connection: &Connection, id: i64) -> rusqlite::Result<()> {
    let mut delete_fingerprints = connection.prepare_cached("DELETE FROM prints WHERE track = ? RETURNING cells")?;
    for cells in delete_fingerprints.query_map([id], |row| row.get(0))?.collect::<rusqlite::Result<Vec<Vec<u8>>>>()? {
        index::delete(connection, id, &cells)?;
    }
    connection.execute("DELETE FROM tracks WHERE id = ?", [id]).map(drop)
}

fn track_from(row: &Row) -> rusqlite::Result<Track> {
    let names = row.get::<_, Option<String>>(5)?.unwrap_or_default();
    Ok(Track {
        id: row.get(0)?,
        path: match row.get_ref(1)? {
            #[cfg(unix)]
            ValueRef::Blob(bytes) => <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into(),
            text => String::from_utf8_lossy(ValueRef::as_bytes(&text)?).into_owned().into(),
        },
        title: row.get(2)?,
        artist: row.get(3)?,
        duration_secs: row.get(4)?,
        methods: FingerprintMethod::ALL
            .into_iter()
            .filter(|method| names.split(',').any(|name| name == method.name()))
            .collect(),
    })
}

/// A path as the library holds it: text, or bytes if it is not valid Unicode.
fn stored_path(path: &Path) -> Value {
    path.to_str().map_or_else(|| path.as_os_str().as_encoded_bytes().to_vec().into(), |text| text.to_owned().into())
}

fn uri(path: &Path, query: &str) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/');
    format!("file:{}?{query}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}

fn library_error(path: &Path, error: &rusqlite::Error) -> Error {
    let cause = match error.sqlite_error_code() {
        Some(ErrorCode::NotADatabase) => NOT_A_LIBRARY,
        Some(ErrorCode::DatabaseCorrupt) => "it is damaged; add the tracks to a new library",
        Some(ErrorCode::DatabaseBusy) => "another program has been writing to it for too long",
        Some(ErrorCode::ReadOnly) => "it is read-only",
        Some(ErrorCode::DiskFull) => "the disk is full",
        Some(ErrorCode::CannotOpen) => "it cannot be opened",
        _ => return Error::file(path, error),
    };
    Error::file(path, cause)
}
