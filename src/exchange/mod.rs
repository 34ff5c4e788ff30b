//! Files in and out: labels, presets, reports, figures, clips and the page that shows them.

pub mod activity;
pub mod ambience;
pub mod cell;
pub mod clips;
pub mod curve_table;
pub mod descriptor_table;
pub mod figure;
mod html;
mod label_set;
pub mod labels;
pub mod manual;
pub mod mix;
pub mod piece;

pub mod play_log;
pub mod preset_store;
mod provenance;
pub mod reaper;
pub mod report;
pub mod score_report;
pub mod takes;
#[cfg(test)]
mod tests;
