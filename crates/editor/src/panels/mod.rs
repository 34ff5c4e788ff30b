//! The parts that the views' side panels are built from, and the contact sheet.

mod activity;
pub mod card;
pub mod file_list;
mod filter_bar;
pub mod inspector;
pub mod label_list;
mod label_threshold;
pub mod list;
pub mod pages;
pub mod row_sliders;
pub mod sheet;
pub mod side;
pub mod table;

pub use filter_bar::filter_id;
