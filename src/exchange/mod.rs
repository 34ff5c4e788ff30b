//! Files in and out: labels, presets, reports, figures, clips and the page that shows them.

mod cell;
pub mod clips;
pub mod curve_table;
pub mod descriptor_table;
pub mod figure;
pub mod labels;
pub mod mix;
pub mod preset_store;
pub mod report;
pub mod score_report;
pub mod takes;
