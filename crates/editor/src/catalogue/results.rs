//! What a search of the catalogue has found, as one list of tiles.

use std::sync::Arc;

use earmark_core::base::{Cache, Error, Progress, Result};
use earmark_core::project::Segment;
use earmark_core::project::catalogue::{Catalogue, FoundSound, Order};
use earmark_core::project::saving::bring_in_old_projects;

#[derive(Default)]
pub struct Results {
    pub found: Vec<Found>,
    pub file_count: usize,
    /// Whether the search was stopped at its limit.
    pub has_more: bool,
    /// Why the filter cannot be understood.
    pub filter_error: Option<String>,
}

/// One mark, or a file that was found by its tags.
#[derive(Clone)]
pub struct Found {
    pub sound: Arc<FoundSound>,
    /// Among the segments of `sound`.
    pub index: usize,
}

impl PartialEq for Found {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.sound, &other.sound) && self.index == other.index
    }
}

impl Found {
    pub fn segment(&self) -> &Segment {
        &self.sound.segments[self.index]
    }
}

impl Results {
    /// The first `limit` that `filter` finds, the last marked first.
    pub fn of(filter: &str, limit: usize, catalogue: &Catalogue, cache: &Cache, progress: &Progress) -> Result<Self> {
        bring_in_old_projects(catalogue, cache, progress)?;
        let mut search = match catalogue.search(filter, Order::LastMarkedFirst, progress) {
            Err(Error::Setting(cause)) => return Ok(Self { filter_error: Some(cause), ..Self::default() }),
            search => search?,
        };
        let mut results = Self::default();
        while !results.has_more
            && let Some(sound) = search.next_sound(progress)?
        {
            let sound = Arc::new(sound);
            let count = sound.segments.len().min(limit - results.found.len());
            results.found.extend((0..count).map(|index| Found { sound: Arc::clone(&sound), index }));
            results.file_count += usize::from(count > 0);
            results.has_more = count < sound.segments.len();
        }
        Ok(results)
    }
}
