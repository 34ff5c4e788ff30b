//! Label files of other editors, in and out. The format is recognised from the content.

mod audacity;
mod columns;
mod cue;
mod file;
mod format;
mod grid;
mod json;
mod lines;
mod markers;
mod numbers;
mod placing;
mod reading;
mod table_reader;
mod table_writer;
#[cfg(test)]
mod tests;

pub use cue::cue_text;
pub use file::LabelFile;
pub use format::LabelFormat;
pub use markers::embedded_markers;

pub use super::label_set::Labels;
