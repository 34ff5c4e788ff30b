//! Tables, figures and pages about a recording, for people and their scripts. None of them is read back.

pub mod activity;
pub mod curve_table;
pub mod descriptor_table;
pub mod figure;
pub mod file_info;
pub mod html;
pub mod play_log;
pub mod score_report;
