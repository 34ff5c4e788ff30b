//! Label files of other editors, in and out. The format is recognised from the content.

mod audacity;
mod avianz;
mod batdetect;
mod collection;
mod column_choice;
mod columns;
mod cue;
mod file;
mod format;
mod grid;
mod headerless;
mod json;
mod lines;
mod markers;
mod matching;
mod nearby_audio;
mod numbers;
mod placing;
mod praat;
mod reading;
mod subtitles;
mod svl;
mod table_reader;
mod table_writer;
#[cfg(test)]
mod tests;
mod timescale;
mod warnings;

pub use collection::{LabelFiles, has_label_extension, is_folder_of_labels};
pub use column_choice::{ColumnChoices, TableColumns};
pub use columns::Role;
pub use cue::cue_text;
pub use format::LabelFormat;
pub use markers::embedded_markers;

pub use super::label_set::Labels;
