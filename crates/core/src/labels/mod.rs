//! Label files of other editors, in and out. The format is recognised from the content.

mod audacity;
mod avianz;
mod batdetect;
mod by_clock;
mod class_columns;
mod colleague;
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
mod merging;
mod nearby_audio;
mod numbers;
mod placing;
mod praat;
mod reading;
mod row_clock;
pub mod segment_table;
mod set;
mod subtitles;
mod svl;
mod table_reader;
mod table_writer;
#[cfg(test)]
mod tests;
mod timescale;
mod warnings;

pub use colleague::SecondOpinion;
pub use collection::{LabelFiles, contents_hash, has_label_extension, is_folder_of_labels};
pub use column_choice::{ColumnChoices, TableColumns};
pub use columns::Role;
pub use cue::cue_text;
pub use format::LabelFormat;
pub use markers::embedded_markers;
pub use merging::{are_same_rows, with_verdicts_of};
pub use set::Labels;
