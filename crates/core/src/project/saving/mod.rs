//! Project files: their format, finding them and their audio, and writing them so that nothing is lost.

mod audio_file_id;
mod file_changes;
mod format;
mod layout;
mod opening;
mod project_file;
mod store;
mod stored_overrides;
#[cfg(test)]
mod tests;

pub use file_changes::FileChange;
pub use format::EXTENSION;
pub use opening::{IfChanged, OpenRequest, Opening, Question, Ready, is_project, open};
pub use project_file::{FileLayout, ProjectFile, Saved};
pub use store::ProjectStore;
