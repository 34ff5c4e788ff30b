//! One audio file, or many as one timeline: their order, their joints and their clock, and reading across them.

mod channels;
mod joint;
mod multitrack;
mod opening;
mod overrides;
mod peak;
pub(crate) mod provenance;
mod reader;
mod seam;
mod sites;
mod sun;
#[cfg(test)]
mod tests;
mod timeline;

pub use channels::ChannelChoice;
pub use joint::Joint;
pub use opening::{Opened, open_file, open_joined};
pub use overrides::{ClockCorrection, Overrides, shift_from_typed, shift_text};
pub use peak::Peak;
pub use reader::Reader;
pub use sites::{Site, SiteCorrection, SiteCorrections, SiteRule};
pub use sun::{Position, Sunrises};
pub use timeline::{Recording, Run};
