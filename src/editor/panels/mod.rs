//! The parts that the views' side panels are built from, and the contact sheet.

pub mod card;
mod filter_bar;
pub mod inspector;
pub mod list;
pub mod sheet;
pub mod side;

pub use filter_bar::filter_id;
