//! The questions that need an answer before anything else. Each can be answered by keyboard alone.

mod about;
mod ambience;
pub mod clip_options;
mod clock;
mod columns;
mod differences;
mod export;
mod files;
mod folder_field;
pub mod form;
mod modal;
mod models;
mod naming;
mod presets;
mod segment;
mod shortcuts;
mod voice_check;
mod words;

pub use about::AboutDialog;
pub use ambience::AmbienceDialog;
pub use clock::ClockDialog;
pub use columns::ColumnsDialog;
pub use differences::DifferencesDialog;
pub use export::{ClipsDialog, ExportDialog, ExportOptions, LabelsDialog, mix_presets};
pub use files::{CloseDialog, MissingAudioDialog, PathDialog, SaveAsDialog};
pub use folder_field::FolderField;
pub use modal::{Dialog, show};
pub use models::ModelsDialog;
pub use naming::NamingDialog;
pub use presets::{DeletePresetDialog, SavePresetDialog};
pub use segment::{DetailsDialog, GoToDialog, LabelDialog, LabelKeysDialog};
pub use shortcuts::ShortcutSheet;
pub use voice_check::{VoiceCheck, Voices};
pub use words::WordsDialog;
