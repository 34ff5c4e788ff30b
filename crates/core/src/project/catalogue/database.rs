//! The catalogue's SQLite file: opening it, transactions, and what happens when it is damaged.
//!
//! Each transaction opens the file anew, so that every window notices when another has set it aside. It keeps a rollback
//! journal, with which a kill or a full disk loses only the transaction under way, and reading needs no free space.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use super::tables::{SCHEMA, Tables};
use crate::base::new_file::free_stem;
use crate::base::{AtPath, Error, Progress, Result, atomic, paths, text};

/// Whatever a release has written must open in every later one, so a change to the tables or to the JSON in them raises
/// this, and brings a migration and a fixture.
const VERSION: i64 = 1;
const APPLICATION_ID: i32 = i32::from_be_bytes(*b"ErmC");
/// A search reads one table's pages, which lie all over the file. At the usual 4 KiB that takes four times as long from the disk.
const PAGE_BYTES: u32 = 32_768;
const LONGEST_WAIT: Duration = Duration::from_secs(30);

/// Why a transaction failed.
#[derive(Debug)]
pub enum Fault {
    Damaged,
    Other(String),
    /// An error that names a file of its own, or a cancel.
    Passed(Error),
}

impl From<rusqlite::Error> for Fault {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType, QueryReturnedNoRows, Utf8Error};
        let cause = match error.sqlite_error_code() {
            Some(ErrorCode::NotADatabase | ErrorCode::DatabaseCorrupt) => return Self::Damaged,
            // The statements are fixed, so one that does not fit the tables means that the list of tables is damaged.
            Some(ErrorCode::Unknown) => return Self::Damaged,
            Some(ErrorCode::DatabaseBusy) => "another program has been using it for too long",
            Some(ErrorCode::ReadOnly) => "it is read-only",
            Some(ErrorCode::DiskFull) => "the disk is full",
            Some(ErrorCode::CannotOpen) => "it cannot be opened",
            _ if matches!(
                error,
                FromSqlConversionFailure(..) | InvalidColumnType(..) | QueryReturnedNoRows | Utf8Error(..)
            ) =>
            {
                return Self::Damaged;
            }
            _ => return Self::Other(error.to_string()),
        };
        Self::Other(cause.to_owned())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Passed(error)
    }
}

impl Fault {
    pub(super) fn at(self, path: &Path) -> Error {
        match self {
            Self::Damaged => Error::file(path, "it is damaged, or is no Earmark catalogue"),
            Self::Other(cause) => Error::file(path, cause),
            Self::Passed(error) => error,
        }
    }
}

/// A handle on the catalogue in a data folder. Making one touches no file.
#[derive(Clone)]
pub struct Catalogue {
    path: PathBuf,
    is_read_only: bool,
    shared: Arc<Shared>,
}

#[derive(Default)]
struct Shared {
    warnings: Mutex<Vec<Error>>,
    is_migrated: AtomicBool,
}

impl Catalogue {
    pub fn in_folder(data_folder: &Path) -> Self {
        Self { path: data_folder.join("catalogue.db"), is_read_only: false, shared: Arc::default() }
    }

    pub fn of_user() -> Self {
        Self::in_folder(&paths::data_folder())
    }

    /// A handle that changes nothing, not even a damaged file.
    pub fn read_only(self) -> Self {
        Self { is_read_only: true, ..self }
    }

    pub fn is_read_only(&self) -> bool {
        self.is_read_only
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What the user has yet to be told of, such as a damaged file that was set aside.
    pub fn take_warnings(&self) -> Vec<Error> {
        std::mem::take(&mut self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(in crate::project) fn warn(&self, warning: Error) {
        self.shared.warnings.lock().unwrap_or_else(PoisonError::into_inner).push(warning);
    }

    /// Whether the projects of earlier releases have been brought in since the program started.
    pub(in crate::project) fn is_migrated(&self) -> &AtomicBool {
        &self.shared.is_migrated
    }

    /// Runs `read` on the catalogue as it is at one moment. One that has no file yet is empty.
    pub(in crate::project) fn reading<T>(&self, mut read: impl FnMut(Tables) -> Result<T, Fault>) -> Result<T> {
        self.recovering(|| {
            let mut connection = if self.path.exists() { connect(&self.path)? } else { empty()? };
            let transaction = connection.transaction()?;
            read(Tables(&transaction))
        })
    }

    /// Does all of `write` or none. It is on the disk when this returns.
    pub(in crate::project) fn writing<T>(&self, mut write: impl FnMut(Tables) -> Result<T, Fault>) -> Result<T> {
        self.recovering(|| self.write_once(&mut write))
    }

    pub(super) fn write_once<T>(&self, write: impl FnOnce(Tables) -> Result<T, Fault>) -> Result<T, Fault> {
        let mut connection = self.connect_to_write()?;
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let value = write(Tables(&transaction))?;
        transaction.commit()?;
        Ok(value)
    }

    /// Runs a statement that cannot be part of a transaction.
    pub(super) fn execute(&self, statement: &str, parameters: &[&str]) -> Result<()> {
        self.recovering(|| {
            Ok(self.connect_to_write()?.execute(statement, rusqlite::params_from_iter(parameters)).map(drop)?)
        })
    }

    /// Makes the file first if there is none. A new one appears whole or not at all.
    fn connect_to_write(&self) -> Result<Connection, Fault> {
        if self.is_read_only {
            return Err(Fault::Other("it is open for reading only".to_owned()));
        }
        if self.path.symlink_metadata().is_err() {
            let bytes = empty()?.serialize(rusqlite::MAIN_DB)?.to_vec();
            let created = atomic::create(&self.path, |out| out.write_all(&bytes));
            // Another window may have made it meanwhile.
            created.or_else(|error| if self.path.exists() { Ok(()) } else { Err(error) }).at(&self.path)?;
        }
        let connection = connect(&self.path)?;
        // The journal's removal is the commit, and only this setting waits for that to reach the disk.
        connection.pragma_update(None, "synchronous", "EXTRA")?;
        Ok(connection)
    }

    /// Tries `work`, and again with a new file if this one is damaged.
    fn recovering<T>(&self, mut work: impl FnMut() -> Result<T, Fault>) -> Result<T> {
        let outcome = match work() {
            Err(Fault::Damaged) if !self.is_read_only => {
                // Another window that has met the same damage must not set aside the file that replaces it.
                let lock = File::create(self.path.with_extension("lock")).and_then(|file| file.lock().map(|()| file));
                let _lock = lock.at(&self.path)?;
                match work() {
                    Err(Fault::Damaged) => self.set_aside().map_err(Fault::from).and_then(|()| work()),
                    outcome => outcome,
                }
            }
            outcome => outcome,
        };
        outcome.map_err(|fault| fault.at(&self.path))
    }

    /// Copies what can be read of the damaged file into a new one, and gives it a name of its own. Until the new one is whole
    /// nothing is moved, so that a kill leaves the damage to be met again.
    fn set_aside(&self) -> Result<()> {
        let folder = self.path.parent().unwrap_or(&self.path);
        let aside = folder.join(free_stem(folder, "catalogue-damaged", &["db"]) + ".db");
        let new = Self { path: folder.join("catalogue-new.db"), ..self.clone() };
        for leftover in [new.path.with_extension("db-journal"), new.path.clone()] {
            let _ = fs::remove_file(leftover);
        }
        let rescued =
            text::count(new.salvage(&self.path, &Progress::silent()).map_err(|fault| fault.at(&new.path))?, "mark");
        // A journal that stayed behind would be played into the new file.
        let _ = fs::rename(self.path.with_extension("db-journal"), aside.with_extension("db-journal"));
        fs::rename(&self.path, &aside).and_then(|()| fs::rename(&new.path, &self.path)).at(&self.path)?;
        self.is_migrated().store(false, Ordering::Relaxed);
        let cause = format!(
            "it was damaged, and is now {}. A new one has the {rescued} that could be read; import a backup for the rest",
            aside.display()
        );
        self.warn(Error::file(&self.path, cause));
        Ok(())
    }
}

/// An empty catalogue in memory.
fn empty() -> rusqlite::Result<Connection> {
    let connection = Connection::open_in_memory()?;
    let pragmas = format!(
        "PRAGMA page_size = {PAGE_BYTES}; PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION};"
    );
    connection.execute_batch(&(pragmas + SCHEMA)).map(|()| connection)
}

/// Opens a file that is there. It may be written to, since a journal that a kill has left must be played back.
fn connect(path: &Path) -> Result<Connection, Fault> {
    let connection = open(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    // Reading in a transaction keeps other writers from growing the file while it is measured.
    let transaction = connection.unchecked_transaction()?;
    check_format(&transaction)?;
    // SQLite fills up a last page that is cut short with zeros, and says nothing.
    let page_bytes: u32 = transaction.pragma_query_value(None, "page_size", |row| row.get(0))?;
    if fs::metadata(path).at(path)?.len() % u64::from(page_bytes) != 0 {
        return Err(Fault::Damaged);
    }
    drop(transaction);
    Ok(connection)
}

pub(super) fn open(path: &Path, flags: OpenFlags) -> Result<Connection, Fault> {
    // Opening a pipe would wait for ever.
    if !fs::metadata(path).at(path)?.is_file() {
        return Err(Fault::Other("it is not an ordinary file".to_owned()));
    }
    let connection = Connection::open_with_flags(paths::tidy(path), flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(LONGEST_WAIT)?;
    Ok(connection)
}

pub(super) fn check_format(connection: &Connection) -> Result<(), Fault> {
    let number = |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
    match (number("application_id")? == i64::from(APPLICATION_ID), number("user_version")?) {
        (true, 1..=VERSION) => Ok(()),
        (true, version @ 1..) => Err(Fault::Other(format!(
            "it was made by a newer Earmark, in format {version}; this one reads up to {VERSION}, and left it as it is"
        ))),
        _ => Err(Fault::Damaged),
    }
}
