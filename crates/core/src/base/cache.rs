//! The on-disk cache: one subfolder for each analysis or decoded file, with the least recently used evicted to make room.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use super::temporary::TemporaryFolder;

const DEFAULT_MEGABYTES: u64 = 4000;

/// A handle to the cache folder. `Cache::default()` stores nothing.
#[derive(Clone, Default)]
pub struct Cache(Option<Arc<CacheFolder>>);

struct CacheFolder {
    path: PathBuf,
    cap_bytes: u64,
    /// Measured once and then updated, so that a thousand files do not cost a thousand directory listings.
    used_bytes: Mutex<Option<u64>>,
    /// The entries that must not be evicted, each with its number of holders.
    held: Mutex<HashMap<PathBuf, usize>>,
    _temporary: Option<TemporaryFolder>,
}

/// An entry that this program does not evict while it is held.
pub struct HeldEntry {
    folder: Arc<CacheFolder>,
    path: PathBuf,
}

/// The subfolder that holds the files of one key.
struct Entry {
    path: PathBuf,
    bytes: u64,
    last_used: Option<SystemTime>,
}

impl Cache {
    pub fn new(path: PathBuf, cap_bytes: u64) -> Self {
        Self(Some(CacheFolder::new(path, cap_bytes, None)))
    }

    /// The cache in the user's cache folder. `EARMARK_CACHE_DIR` overrides its place, and `EARMARK_CACHE_MB` its size.
    pub fn of_user() -> Self {
        let chosen = std::env::var_os("EARMARK_CACHE_DIR").filter(|path| !path.is_empty()).map(PathBuf::from);
        let chosen = chosen.or_else(|| Some(super::paths::chosen_home()?.join("cache")));
        // On Windows the parent folder also holds the projects, and must not be mistaken for a cache.
        let path = chosen.or_else(|| Some(dirs::cache_dir()?.join("earmark").join("cache")));
        path.map_or_else(Self::default, |path| Self::new(path, chosen_cap_bytes()))
    }

    /// Opens or makes the file `name` of the entry `key`, with a length of `file_bytes`. `None` if it does not fit or
    /// cannot be made.
    pub fn file(&self, key: u128, name: &str, file_bytes: u64) -> Option<File> {
        self.0.as_ref().and_then(|folder| folder.open(&folder.entry(key), name, file_bytes).ok())
    }

    /// The whole of the file `name` of the entry `key`, which then counts as recently used.
    pub(super) fn read(&self, key: u128, name: &str) -> Option<Vec<u8>> {
        let path = self.0.as_ref()?.entry(key).join(name);
        let _ = File::options().write(true).open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        fs::read(path).ok()
    }

    /// Makes the entry `key`, and holds it. If this cache stores nothing or cannot be written, the entry is a temporary
    /// one under the same cap.
    pub fn hold(&self, key: u128) -> io::Result<HeldEntry> {
        self.0.as_ref().and_then(|folder| folder.hold(key).ok()).map(Ok).unwrap_or_else(|| {
            let temporary = TemporaryFolder::new()?;
            CacheFolder::new(temporary.path().to_owned(), chosen_cap_bytes(), Some(temporary)).hold(key)
        })
    }
}

fn chosen_cap_bytes() -> u64 {
    let megabytes = std::env::var("EARMARK_CACHE_MB").ok().and_then(|text| text.trim().parse().ok());
    megabytes.unwrap_or(DEFAULT_MEGABYTES).saturating_mul(1_000_000)
}

impl HeldEntry {
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn cap_bytes(&self) -> u64 {
        self.folder.cap_bytes
    }

    /// Evicts other entries until `bytes` more fit in this one. Fails with `QuotaExceeded` if they cannot.
    pub fn make_room(&self, bytes: u64) -> io::Result<()> {
        self.folder.make_room(&self.path, bytes)
    }
}

impl Drop for HeldEntry {
    fn drop(&mut self) {
        let mut held = self.folder.held();
        if let Some(holders) = held.remove(&self.path).filter(|&holders| holders > 1) {
            held.insert(self.path.clone(), holders - 1);
        }
    }
}

impl CacheFolder {
    fn new(path: PathBuf, cap_bytes: u64, temporary: Option<TemporaryFolder>) -> Arc<Self> {
        Arc::new(Self { path, cap_bytes, used_bytes: Mutex::default(), held: Mutex::default(), _temporary: temporary })
    }

    fn entry(&self, key: u128) -> PathBuf {
        self.path.join(format!("{key:032x}.analysis"))
    }

    fn held(&self) -> MutexGuard<'_, HashMap<PathBuf, usize>> {
        self.held.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn hold(self: &Arc<Self>, key: u128) -> io::Result<HeldEntry> {
        let entry = HeldEntry { folder: Arc::clone(self), path: self.entry(key) };
        *self.held().entry(entry.path.clone()).or_default() += 1;
        fs::create_dir_all(&entry.path).map(|()| entry)
    }

    fn open(&self, entry: &Path, name: &str, file_bytes: u64) -> io::Result<File> {
        let path = entry.join(name);
        let existing_bytes = fs::metadata(&path).map_or(0, |metadata| metadata.len());
        self.make_room(entry, file_bytes.saturating_sub(existing_bytes))?;
        fs::create_dir_all(entry)?;
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path)?;
        // The file gets its full length at once, so that other running copies of Earmark count it in full.
        file.set_len(file_bytes)?;
        file.set_modified(SystemTime::now())?;
        Ok(file)
    }

    fn make_room(&self, entry_in_use: &Path, wanted_bytes: u64) -> io::Result<()> {
        if wanted_bytes == 0 {
            return Ok(());
        }
        if Entry::measure(entry_in_use.to_owned()).bytes + wanted_bytes > self.cap_bytes {
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        let mut known_used_bytes = self.used_bytes.lock().unwrap_or_else(PoisonError::into_inner);
        let used_bytes = known_used_bytes
            .filter(|used| used + wanted_bytes <= self.cap_bytes)
            .unwrap_or_else(|| self.evict(entry_in_use, wanted_bytes));
        let fits = used_bytes + wanted_bytes <= self.cap_bytes;
        *known_used_bytes = Some(used_bytes + if fits { wanted_bytes } else { 0 });
        if fits { Ok(()) } else { Err(io::ErrorKind::QuotaExceeded.into()) }
    }

    /// Removes the least recently used entries until `wanted_bytes` more will fit. Returns the bytes then in use.
    fn evict(&self, entry_in_use: &Path, wanted_bytes: u64) -> u64 {
        let paths = fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.path());
        // The folder may be one that the user chose, with other things in it.
        let is_ours = |path: &PathBuf| {
            let key = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".analysis"));
            key.is_some_and(|key| key.len() == 32 && u128::from_str_radix(key, 16).is_ok())
        };
        let mut entries: Vec<_> = paths.filter(is_ours).map(Entry::measure).collect();
        entries.sort_by_key(|entry| entry.last_used);
        let mut used_bytes: u64 = entries.iter().map(|entry| entry.bytes).sum();
        // A tenth of the cap is freed beyond what is needed, so that the next file does not cause another eviction.
        let goal_bytes =
            if used_bytes + wanted_bytes > self.cap_bytes { self.cap_bytes / 10 * 9 } else { self.cap_bytes };
        let held = self.held();
        for entry in entries.iter().filter(|entry| entry.path != entry_in_use && !held.contains_key(&entry.path)) {
            if used_bytes + wanted_bytes > goal_bytes && fs::remove_dir_all(&entry.path).is_ok() {
                used_bytes -= entry.bytes;
            }
        }
        used_bytes
    }
}

impl Entry {
    fn measure(path: PathBuf) -> Self {
        let files: Vec<_> =
            fs::read_dir(&path).into_iter().flatten().flatten().filter_map(|file| file.metadata().ok()).collect();
        let last_used = files.iter().filter_map(|file| file.modified().ok()).max();
        Self { path, bytes: files.iter().map(fs::Metadata::len).sum(), last_used }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(cache: &Cache, key: u128) -> bool {
        cache.0.as_ref().unwrap().entry(key).join("table").exists()
    }

    #[test]
    fn the_least_recently_used_entry_makes_way_and_other_files_stay() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("mine")).unwrap();
        fs::write(folder.path().join("mine/notes"), [0; 9000]).unwrap();
        let cache = Cache::new(folder.path().to_owned(), 3500);
        for (key, age_secs) in [(1, 20), (2, 30), (3, 10)] {
            let file = cache.file(key, "table", 1000).unwrap();
            file.set_modified(SystemTime::now() - std::time::Duration::from_secs(age_secs)).unwrap();
        }
        cache.file(4, "table", 1000).unwrap();
        assert_eq!([1, 3, 4, 2].map(|key| holds(&cache, key)), [true, true, true, false]);
        assert!(folder.path().join("mine/notes").exists());
    }

    #[test]
    fn a_file_over_the_cap_is_not_kept_and_evicts_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().to_owned(), 3500);
        cache.file(1, "table", 1000).unwrap();
        assert!(cache.file(2, "table", 9000).is_none() && holds(&cache, 1));
    }

    #[test]
    fn a_held_entry_stays_and_counts_against_the_cap() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().to_owned(), 3500);
        let held = cache.hold(1).unwrap();
        cache.file(1, "table", 3000).unwrap();
        assert!(cache.file(2, "table", 1000).is_none() && holds(&cache, 1));
        drop(held);
        assert!(cache.file(2, "table", 1000).is_some() && !holds(&cache, 1));
    }
}
