//! A value of any size in the cache, as JSON with a checksum. Any failure to read one counts as a cache miss.

use std::io::Write;

use serde::Serialize;
use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Cache;

/// The place of one value: the file `name` in the cache's entry `key`.
pub struct CachedValue<'a> {
    pub cache: &'a Cache,
    pub key: u128,
    pub name: &'a str,
    /// A hash of all else that the value depends on. A value that was written with another is a miss.
    pub variant: u64,
}

impl CachedValue<'_> {
    pub fn read<T: DeserializeOwned>(&self) -> Option<T> {
        let bytes = self.cache.read(self.key, self.name)?;
        let (checksum, json) = bytes.split_first_chunk()?;
        serde_json::from_slice(json).ok().filter(|_| *checksum == self.checksum(json))
    }

    pub fn write(&self, value: &impl Serialize) {
        let Ok(json) = serde_json::to_vec(value) else { return };
        let bytes = [&self.checksum(&json), &json[..]].concat();
        if let Some(mut file) = self.cache.file(self.key, self.name, bytes.len() as u64) {
            // A write that fails leaves a file that fails its checksum, which is all that is needed.
            let _ = file.write_all(&bytes);
        }
    }

    fn checksum(&self, json: &[u8]) -> [u8; 8] {
        xxh3_64_with_seed(json, self.variant).to_le_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_read_back_unless_it_is_of_another_variant_or_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let cache = Cache::new(folder.path().to_owned(), 10_000);
        let place = |variant| CachedValue { cache: &cache, key: 1, name: "value", variant };
        assert_eq!(place(1).read::<Vec<u8>>(), None);
        place(1).write(&[1, 2, 3, 4]);
        place(1).write(&[5]);
        assert_eq!([1, 2].map(|variant| place(variant).read()), [Some(vec![5]), None]);
        cache.file(1, "value", 11).unwrap().write_all(b"damage").unwrap();
        assert_eq!(place(1).read::<Vec<u8>>(), None);
    }
}
