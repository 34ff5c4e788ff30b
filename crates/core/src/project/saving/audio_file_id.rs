//! How a project knows its audio files: by their content, since names and places change.

use std::collections::{HashMap, VecDeque};
use std::fs::File;
use std::io;
use std::path::Path;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::audio_formats::read_at;
use crate::base::{AtPath, Result, text};

const BLOCK_BYTES: u64 = 4096;
const BYTES_PER_BLOCK_READ: u64 = 1 << 20;

/// One of a project's audio files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AudioFileId {
    /// Absolute in memory. In a project file it is relative to the project's folder, if it is near.
    pub path: String,
    pub bytes: u64,
    /// The modification time, in Unix seconds.
    pub modified: u64,
    pub hash: String,
    /// What the user did to it in the list of files. `None` for one that came with what was opened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub choice: Option<FileChoice>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FileChoice {
    Added,
    /// It is left off the timeline. Its marks stay in the project.
    Removed,
}

impl AudioFileId {
    /// Describes the file at `path`. Reading a whole card would take minutes, so the hash is of blocks spread over the
    /// file.
    ///
    /// Projects hold the hash: which bytes it covers must never change.
    pub fn of(path: &Path) -> Result<Self> {
        let read = || -> io::Result<Self> {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            let mut hasher = Xxh3::new();
            let bytes = metadata.len();
            let blocks = (metadata.len() / BYTES_PER_BLOCK_READ).clamp(8, 64);
            hasher.update(&bytes.to_le_bytes());
            for block in 0..blocks {
                hasher.update(&read_at(
                    &file,
                    bytes.saturating_sub(BLOCK_BYTES) * block / (blocks - 1),
                    BLOCK_BYTES as usize,
                )?);
            }
            let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
            let path = path.to_string_lossy().into_owned();
            let hash = format!("{:016x}", hasher.digest());
            Ok(Self { path, bytes, modified: modified.map_or(0, |time| time.as_secs()), hash, choice: None })
        };
        read().at(path)
    }

    pub fn name(&self) -> String {
        text::file_name(Path::new(&self.path))
    }

    /// Whether the file has been written since `earlier`. An edit too small for the hash still moves the file's time.
    /// Shifts of whole time zones are ignored, since a memory card's times move by those.
    pub fn was_touched_since(&self, earlier: &Self) -> bool {
        const QUARTER_HOUR_SECS: u64 = 900;
        let apart_secs = self.modified.abs_diff(earlier.modified);
        self.path == earlier.path && (apart_secs > 26 * 3600 || (apart_secs + 2) % QUARTER_HOUR_SECS > 4)
    }
}

/// For each of `stored`, the one of `present` that stands for it: the same content if there is any, else the same name.
pub fn pair(stored: &[AudioFileId], present: &[AudioFileId]) -> Vec<Option<usize>> {
    let keys: [fn(&AudioFileId) -> String; 5] = [
        |source| source.hash.clone() + &source.path,
        |source| source.hash.clone() + &source.name(),
        |source| source.hash.clone(),
        |source| source.path.clone(),
        AudioFileId::name,
    ];
    let mut pairs = vec![None; stored.len()];
    let mut is_taken = vec![false; present.len()];
    for key in keys {
        let mut free = HashMap::<String, VecDeque<usize>>::new();
        (0..present.len())
            .filter(|&at| !is_taken[at])
            .for_each(|at| free.entry(key(&present[at])).or_default().push_back(at));
        for (pair, source) in pairs.iter_mut().zip(stored).filter(|(pair, _)| pair.is_none()) {
            *pair = free.get_mut(&key(source)).and_then(VecDeque::pop_front);
            if let Some(at) = *pair {
                is_taken[at] = true;
            }
        }
    }
    pairs
}
