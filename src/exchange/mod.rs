//! Files in and out: labels, presets, reports, figures, clips and the page that shows them.

pub mod audacity;
mod clip;
pub mod curve_table;
mod export;
pub mod figure;
mod new_file;
mod page;
pub mod preset_store;
pub mod report;
pub mod score_report;
mod text_file;

pub use export::{Export, Exported};
pub use new_file::name_part;
