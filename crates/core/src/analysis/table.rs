//! A file of numbered records, each with a checksum. Any failure to read one counts as a cache miss.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard};

use bytemuck::Pod;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::base::Cache;

const CHECKSUM_BYTES: u64 = 8;

#[derive(Default)]
pub struct Table {
    file: Option<Mutex<File>>,
    record_bytes: u64,
    /// Seeds every checksum, so that a record from another position or table is never accepted.
    seed: u64,
}

impl Table {
    /// Opens the table `name` of the analysis `key`, with `total_bytes` in records of `record_bytes`, the last perhaps
    /// shorter. If it does not fit or cannot be made, the result stores nothing.
    ///
    /// All variants of a name share one file. The variant is part of each checksum, so another's records are misses.
    pub(super) fn open(
        cache: &Cache,
        key: u128,
        name: &str,
        variant: &str,
        record_bytes: usize,
        total_bytes: usize,
    ) -> Self {
        let record_bytes = record_bytes as u64;
        let total_bytes = total_bytes as u64;
        let file_bytes = total_bytes + total_bytes.div_ceil(record_bytes) * CHECKSUM_BYTES;
        let seed = xxh3_64_with_seed([name, variant].concat().as_bytes(), key as u64);
        Self { file: cache.file(key, name, file_bytes).map(Mutex::new), record_bytes, seed }
    }

    /// Record `index`, which holds `len` values, or `None` if it is missing or damaged.
    pub fn read<T: Pod>(&self, index: usize, len: usize) -> Option<Vec<T>> {
        let mut file = self.file_at(index)?;
        let mut checksum = [0; CHECKSUM_BYTES as usize];
        let mut record = vec![T::zeroed(); len];
        file.read_exact(&mut checksum).ok()?;
        file.read_exact(bytemuck::cast_slice_mut(&mut record)).ok()?;
        drop(file);
        (checksum == self.checksum(index, bytemuck::cast_slice(&record))).then_some(record)
    }

    pub fn write<T: Pod>(&self, index: usize, record: &[T]) {
        let bytes = bytemuck::cast_slice(record);
        if let Some(mut file) = self.file_at(index) {
            // A write that fails leaves a record that fails its checksum, which is all that is needed.
            let _ = file.write_all(&self.checksum(index, bytes)).and_then(|()| file.write_all(bytes));
        }
    }

    fn file_at(&self, index: usize) -> Option<MutexGuard<'_, File>> {
        let mut file = self.file.as_ref()?.lock().ok()?;
        file.seek(SeekFrom::Start(index as u64 * (CHECKSUM_BYTES + self.record_bytes))).ok()?;
        Some(file)
    }

    fn checksum(&self, index: usize, bytes: &[u8]) -> [u8; CHECKSUM_BYTES as usize] {
        xxh3_64_with_seed(bytes, self.seed.wrapping_add(index as u64)).to_le_bytes()
    }
}
