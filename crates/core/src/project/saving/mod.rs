//! From audio or a project file to a project, and from a project into the catalogue and its file, so that nothing is lost.

mod arrivals;
mod audio;
mod audio_file_id;
mod changed_files;
mod deferred_work;
mod draft;
mod file_changes;
mod format;
mod layout;
mod locating;
mod migration;
mod opening;
mod placing;
mod project_file;
mod recording_state;
mod request;
mod saved_files;
mod saver;
mod stored_overrides;
#[cfg(test)]
mod tests;

pub use changed_files::{ChangedFile, Offer, note_answered, offers_for};
pub use file_changes::FileChange;
pub use format::EXTENSION;
pub use migration::bring_in_old_projects;
pub use opening::open;
pub use request::{IfDifferent, OpenRequest, Opening, Question, Ready, is_project};
pub use saver::{FileLayout, Saved, Saver, SharedSaver};
