//! The sound of a file that ffmpeg has decoded, kept in the cache in a format that Earmark reads at random.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::SystemTime;

use super::ffmpeg;
use crate::base::temporary::TemporaryFile;
use crate::base::{AtPath, Cache, Error, HeldEntry, Progress, Result, atomic};

const SOUND_NAME: &str = "decoded";
const WARNINGS_NAME: &str = "decoded-warnings";

pub struct DecodedCopy {
    source: PathBuf,
    entry: HeldEntry,
    /// Locked while decoding, so that several readers that miss the copy make it only once.
    decoding: Mutex<()>,
}

impl DecodedCopy {
    /// Decodes `source`, unless the cache has it under `fingerprint`. `None` if that needs ffmpeg and there is none.
    pub fn of(source: &Path, fingerprint: u128, cache: &Cache, progress: &Progress) -> Result<Option<Self>> {
        let entry = cache.hold(fingerprint).map_err(|error| cannot_keep(source, &error))?;
        let copy = Self { source: source.to_owned(), entry, decoding: Mutex::default() };
        let cached = File::options().write(true).open(copy.entry.path().join(SOUND_NAME));
        let is_cached = cached.and_then(|file| file.set_modified(SystemTime::now())).is_ok();
        Ok((is_cached || copy.decode(progress)?).then_some(copy))
    }

    /// Where the copy is. It is made again if it has gone, since the cache may be emptied at any time.
    pub fn path(&self) -> Result<PathBuf> {
        let path = self.entry.path().join(SOUND_NAME);
        let _decoding = self.decoding.lock().unwrap_or_else(PoisonError::into_inner);
        if !path.exists() && !self.decode(&Progress::silent())? {
            return Err(Error::file(&self.source, "its decoded copy has left the cache, and ffmpeg is gone"));
        }
        Ok(path)
    }

    /// What ffmpeg found amiss when it made the copy.
    pub fn warnings(&self) -> Vec<String> {
        let lines = fs::read_to_string(self.entry.path().join(WARNINGS_NAME)).unwrap_or_default();
        lines.lines().map(str::to_owned).collect()
    }

    /// Gives false if ffmpeg is not installed.
    fn decode(&self, progress: &Progress) -> Result<bool> {
        let Some(listing) = ffmpeg::list(&self.source)? else { return Ok(false) };
        let path = self.entry.path().join(SOUND_NAME);
        let failure = |error: io::Error| match error.kind() {
            io::ErrorKind::QuotaExceeded => Error::file(
                &self.source,
                format!(
                    "decoded, it does not fit in the cache of {} MB; raise EARMARK_CACHE_MB, or convert it to FLAC",
                    self.entry.cap_bytes() / 1_000_000
                ),
            ),
            _ => cannot_keep(&self.source, &error),
        };
        let temporary =
            fs::create_dir_all(self.entry.path()).and_then(|()| TemporaryFile::beside(&path)).map_err(failure)?;
        let write = |block: &[u8]| {
            self.entry.make_room(block.len() as u64).and_then(|()| temporary.file().write_all(block)).map_err(failure)
        };
        let warnings = ffmpeg::decode(&self.source, &listing, &path, progress, write)?;
        fs::write(self.entry.path().join(WARNINGS_NAME), warnings.join("\n")).map_err(failure)?;
        // Nothing checks the copy later, so a power cut must not leave half of it under its name.
        atomic::sync(temporary.file()).map_err(failure)?;
        temporary.rename_over(&path).at(&self.source).map(|()| true)
    }
}

impl std::fmt::Debug for DecodedCopy {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "DecodedCopy({})", self.entry.path().display())
    }
}

fn cannot_keep(source: &Path, error: &io::Error) -> Error {
    Error::file(source, format!("its decoded copy cannot be written: {error}"))
}
