//! What a file was like when it was opened, so that other sound at the same path is never read as its own.

use std::fs::{self, File, Metadata};
use std::hash::Hash;
use std::io;
use std::path::Path;
use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::bytes::read_at;

const SAMPLED_BYTES: u64 = 4096;
/// Raise it when the same bytes come to be read as other samples or at another rate, since that outdates the cache.
const READERS_VERSION: u32 = 2;

#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    status: Status,
    /// The hashes of the blocks at the file's start, middle and end.
    blocks: [u64; 3],
}

/// What the file system says of a file, which is cheap enough to ask at every read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Hash)]
struct Status {
    bytes: u64,
    modified: Option<SystemTime>,
    /// The status change time, which editors and sync tools cannot put back. Only Unix has it.
    changed: (i64, i64),
}

/// A file's size and time, which a move and most ways of copying keep. The catalogue holds these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct FileStamp {
    pub bytes: u64,
    /// In Unix nanoseconds.
    pub modified_nanos: u64,
}

impl FileStamp {
    fn new(bytes: u64, modified: Option<SystemTime>) -> Self {
        let since_epoch = modified.and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
        Self { bytes, modified_nanos: since_epoch.as_nanos() as u64 }
    }

    /// `None` unless there is an ordinary file at `path`.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(Metadata::is_file)?;
        Some(Self::new(metadata.len(), metadata.modified().ok()))
    }

    pub fn from_secs(bytes: u64, modified_secs: u64) -> Self {
        Self { bytes, modified_nanos: modified_secs.saturating_mul(1_000_000_000) }
    }

    pub fn modified_secs(self) -> u64 {
        self.modified_nanos / 1_000_000_000
    }
}

impl Status {
    fn of(metadata: &Metadata) -> Self {
        #[cfg(unix)]
        let changed = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ctime(), metadata.ctime_nsec())
        };
        #[cfg(not(unix))]
        let changed = (0, 0);
        Self { bytes: metadata.len(), modified: metadata.modified().ok(), changed }
    }
}

impl Snapshot {
    pub fn of(file: &File) -> io::Result<Self> {
        let status = Status::of(&file.metadata()?);
        Ok(Self { status, blocks: block_hashes(file, status.bytes)? })
    }

    /// A hash that changes whenever the file does.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3::new();
        (READERS_VERSION, self.status, self.blocks).hash(&mut hasher);
        hasher.digest128()
    }

    pub fn stamp(&self) -> FileStamp {
        FileStamp::new(self.status.bytes, self.status.modified)
    }

    /// Whether the file system says of `path` what it said before. This reads nothing.
    pub fn has_same_status(&self, path: &Path) -> bool {
        fs::metadata(path).is_ok_and(|metadata| Status::of(&metadata) == self.status)
    }

    /// Whether the file at `path` may now hold other sound. New permissions do not count, nor does growing, as a file
    /// does while it is being recorded. A file that is gone is left to fail where it is read.
    pub fn is_outdated(&self, path: &Path) -> bool {
        let Ok(metadata) = fs::metadata(path) else { return false };
        let now = Status::of(&metadata);
        // Without a status change time, only the bytes tell two cards apart whose recorders' clocks were never set.
        if cfg!(unix) && now == self.status {
            return false;
        }
        let has_grown = now.bytes > self.status.bytes;
        let is_untouched = (now.bytes, now.modified) == (self.status.bytes, self.status.modified);
        if !metadata.is_file() || !(has_grown || is_untouched) {
            return true;
        }
        let Ok(blocks) = File::open(path).and_then(|file| block_hashes(&file, self.status.bytes)) else { return false };
        // A growing file's header changes. Digital silence is the same in any recording, and so proves nothing.
        let is_silent = self.blocks[1] == self.blocks[2];
        if has_grown { is_silent || blocks[1..] != self.blocks[1..] } else { blocks != self.blocks }
    }
}

/// The hashes of the first, the middle and the last block of the file's first `bytes` bytes.
fn block_hashes(file: &File, bytes: u64) -> io::Result<[u64; 3]> {
    let hash =
        |offset: u64| Ok::<_, io::Error>(xxh3_64(&read_at(file, offset, SAMPLED_BYTES.min(bytes - offset) as usize)?));
    Ok([hash(0)?, hash(bytes / 2)?, hash(bytes.saturating_sub(SAMPLED_BYTES))?])
}
