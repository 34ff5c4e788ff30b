//! Labels in and out, clips, and the page that shows them.

pub mod audacity;
mod clip;
mod export;
mod new_file;
mod page;
pub mod report;
mod text_file;

pub use export::{Export, Exported};
pub use new_file::name_part;

use crate::base::Parameter;

pub const PADDING: Parameter = Parameter {
    label: "Padding",
    unit: "s",
    help: "Added before and after a segment when it is played or exported.",
    range: 0.0..=60.0,
    default: 0.5,
};
