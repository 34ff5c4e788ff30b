use std::fmt::Display;
use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why work stopped. The variants are split by what the caller does next: report a file's error, or stop quietly.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("cancelled")]
    Cancelled,
}

impl Error {
    pub fn file(path: &Path, cause: impl Display) -> Self {
        let cause = cause.to_string();
        // The operating system's message says enough; its error number is noise to a user.
        let cause = cause.split(" (os error ").next().unwrap_or_default();
        Self::File { path: path.to_owned(), cause: cause.to_owned() }
    }

    /// The message without the file's name.
    pub fn cause(&self) -> String {
        if let Self::File { cause, .. } = self { cause.clone() } else { self.to_string() }
    }
}

/// Names the file in a lower layer's error.
pub trait AtPath<T> {
    fn at(self, path: &Path) -> Result<T>;
}

impl<T, E: Display> AtPath<T> for Result<T, E> {
    fn at(self, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::file(path, cause))
    }
}
