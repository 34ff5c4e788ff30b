//! The file that `--output` names, which takes the place of standard output.

use std::fs::File;
use std::path::{Path, PathBuf};

use earmark_core::base::new_file::make_parent_folder;
use earmark_core::base::temporary::{TemporaryFile, check_free};
use earmark_core::base::{AtPath, Result};

/// It gets its name only when it is finished, and replaces nothing.
pub struct OutputFile {
    path: PathBuf,
    temporary: TemporaryFile,
}

impl OutputFile {
    pub fn create(path: &Path) -> Result<Self> {
        make_parent_folder(path)?;
        let temporary = check_free(path).and_then(|()| TemporaryFile::beside(path)).at(path)?;
        Ok(Self { path: path.to_owned(), temporary })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn file(&self) -> &File {
        self.temporary.file()
    }

    /// Gives it its name, unless it is empty because the inputs `have_failed`.
    pub fn finish(self, have_failed: bool) -> Result<()> {
        if have_failed && self.file().metadata().at(&self.path)?.len() == 0 {
            return Ok(());
        }
        self.temporary.rename_to_free(&self.path).at(&self.path)
    }
}
