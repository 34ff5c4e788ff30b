//! Warnings, of which one stands for all that are like it. A folder of tables would otherwise give thousands.

use std::panic::Location;
use std::path::Path;

use crate::base::{Error, text};

/// The first warning of each kind, and how many there were. A kind is a place in the code that warns.
#[derive(Clone, Default)]
pub struct Warnings(Vec<(&'static Location<'static>, Error, usize)>);

impl Warnings {
    #[track_caller]
    pub fn add(&mut self, warning: Error) {
        self.count(Location::caller(), warning, 1);
    }

    #[track_caller]
    pub fn about(&mut self, path: &Path, cause: impl std::fmt::Display) {
        self.add(Error::file(path, cause));
    }

    pub fn absorb(&mut self, others: &Self) {
        others.0.iter().for_each(|(kind, first, count)| self.count(kind, first.clone(), *count));
    }

    fn count(&mut self, kind: &'static Location<'static>, warning: Error, count: usize) {
        match self.0.iter_mut().find(|(known, ..)| *known == kind) {
            Some((.., total)) => *total += count,
            None => self.0.push((kind, warning, count)),
        }
    }

    pub fn into_errors(self) -> Vec<Error> {
        let with_count = |(_, first, count): (_, Error, usize)| match first {
            Error::File { path, cause } if count > 1 => {
                Error::File { path, cause: format!("{cause} (and {} more like it)", text::grouped(count - 1)) }
            }
            only => only,
        };
        self.0.into_iter().map(with_count).collect()
    }
}
