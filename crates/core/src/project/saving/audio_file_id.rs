//! How a project knows its audio files: by their sound, since names and places change.

use std::fs::File;
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::audio_formats::{AudioFile, FileStamp, SoundId, read_at};
use crate::base::{AtPath, Result, text};
use crate::project::catalogue::SoundMarks;

/// Starts the id of a file that is known only from a project of format 1 or 2.
pub const OLD_ID_PREFIX: &str = "bytes";

/// One of a project's audio files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AudioFileId {
    /// Absolute in memory. In a project file it is relative to the project's folder, if it is near.
    pub path: String,
    pub bytes: u64,
    /// The modification time, in Unix seconds.
    pub modified: u64,
    /// What formats 1 and 2 knew a file by. It stays in place of the next three until the file has been seen again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hash: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sound: Option<SoundId>,
    /// The rate that its times are counted by.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rate_hz: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub secs: Option<f64>,
    /// What the user did to it in the list of files. `None` for one that came with what was opened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub choice: Option<FileChoice>,
    /// Whether it had no time of its own on the timeline, being missing, removed or a further track. No mark runs on
    /// into it from the file before.
    #[serde(default, rename = "off_timeline", skip_serializing_if = "std::ops::Not::not")]
    pub is_off_timeline: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileChoice {
    Added,
    /// It is left off the timeline. Its marks stay in the project.
    Removed,
    /// An edited version has taken its marks, so it is not missed. They stay in the project too.
    Replaced,
}

impl AudioFileId {
    pub fn of(file: &AudioFile, sound: SoundId) -> Self {
        Self {
            path: file.path.to_string_lossy().into_owned(),
            bytes: file.stamp().bytes,
            modified: file.stamp().modified_secs(),
            hash: None,
            sound: Some(sound),
            rate_hz: Some(file.contents.format.rate_hz),
            secs: Some(file.duration_secs()),
            choice: None,
            is_off_timeline: false,
        }
    }

    pub fn is_valid(&self) -> bool {
        let is_timed =
            self.rate_hz.is_some_and(|hz| hz > 0) && self.secs.is_some_and(|secs| (0.0..1e10).contains(&secs));
        if self.sound.is_some() { is_timed } else { self.hash.is_some() }
    }

    /// What the catalogue knows it by.
    pub fn id(&self) -> SoundId {
        self.sound.clone().unwrap_or_else(|| old_id(self.bytes, self.hash.as_deref().unwrap_or_default()))
    }

    pub fn name(&self) -> String {
        text::file_name(Path::new(&self.path))
    }

    pub fn stamp(&self) -> FileStamp {
        FileStamp::from_secs(self.bytes, self.modified)
    }

    /// Its sound, with no marks.
    pub fn unmarked(&self) -> SoundMarks {
        SoundMarks { rate_hz: self.rate_hz.unwrap_or(0), secs: self.secs, lists: Vec::new() }
    }

    /// Takes from `file`, which it has been found to be, what an old project did not say of it. Its last mark there
    /// starts at `last_start_secs`.
    pub fn complete_from(&mut self, file: &AudioFile, sound: &SoundId, last_start_secs: f64) {
        if self.hash.take().is_some() {
            let rate_hz = file.contents.rate_hz_in_old_projects(last_start_secs);
            self.sound = Some(sound.clone());
            self.rate_hz = Some(rate_hz);
            self.secs = Some(file.contents.frames as f64 / f64::from(rate_hz));
        }
    }
}

/// How the old ids of all files of this size start.
pub fn old_id_prefix(bytes: u64) -> String {
    format!("{OLD_ID_PREFIX}{bytes}x")
}

fn old_id(bytes: u64, hash: &str) -> SoundId {
    SoundId::from_text(old_id_prefix(bytes) + hash)
}

/// The id that projects of formats 1 and 2 have for the file at `path`: a hash of its size and of blocks spread over it.
pub fn old_id_of(path: &Path) -> Result<SoundId> {
    const BLOCK_BYTES: u64 = 4096;
    const BYTES_PER_BLOCK_READ: u64 = 1 << 20;
    let read = || -> io::Result<SoundId> {
        let file = File::open(path)?;
        let bytes = file.metadata()?.len();
        let blocks = (bytes / BYTES_PER_BLOCK_READ).clamp(8, 64);
        let mut hasher = Xxh3::new();
        hasher.update(&bytes.to_le_bytes());
        for block in 0..blocks {
            let offset = bytes.saturating_sub(BLOCK_BYTES) * block / (blocks - 1);
            hasher.update(&read_at(&file, offset, BLOCK_BYTES as usize)?);
        }
        Ok(old_id(bytes, &format!("{:016x}", hasher.digest())))
    };
    read().at(path)
}
