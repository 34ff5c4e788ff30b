//! What the user can ask of the catalogue. Results are given by their place in the sheet.

use std::path::PathBuf;

use earmark_core::export::clips::ClipOptions;
use earmark_core::project::saving::Offer;

use super::{Action, SelectMode};

#[derive(Clone, Debug)]
pub enum CatalogueAction {
    /// Shows the catalogue, with what this filter finds.
    Search(String),
    ShowMore,
    /// Ranks the marks of all recordings by their likeness to this result.
    MoreLike(usize),
    SetColumns(usize),
    /// A result that is selected alone is also played.
    Select(usize, SelectMode),
    OpenInRecording(usize),
    /// Exports the chosen results as clips to a folder.
    ExportClips(ClipOptions, PathBuf),
    /// Writes the whole catalogue to a new file.
    Export(PathBuf),
    Import(PathBuf),
    /// Notes the files in these files and folders that are described in their tags.
    AddFiles(Vec<PathBuf>),
    AskToForget(PathBuf),
    Forget(PathBuf),
    /// Leaves the earlier marks of changed files aside, and does not offer them again.
    Decline(Vec<Offer>),
}

impl From<CatalogueAction> for Action {
    fn from(action: CatalogueAction) -> Self {
        Self::Catalogue(action)
    }
}
