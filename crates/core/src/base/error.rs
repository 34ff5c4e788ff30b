use std::fmt::Display;
use std::path::{Path, PathBuf};

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. It is displayed as a sentence for people, which names the file or the setting and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Something is wrong with one file. Others may still be worked on.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file or the folder.
        path: PathBuf,
        /// The rest of the sentence.
        cause: String,
    },
    /// What was asked for is wrong, whatever the file.
    #[error("{0}")]
    Setting(String),
    /// The work was cancelled through its [`Progress`](super::Progress).
    #[error("cancelled")]
    Cancelled,
}

#[doc(hidden)]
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
