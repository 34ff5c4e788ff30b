//! Threads that work for the window and talk to it over bounded channels.

mod inquiry;
mod job;
mod latest;
mod painter;
mod pictures;
mod thumbnails;
mod tile_store;

pub use inquiry::Inquiry;
pub use job::{Job, JobPanics};
pub use latest::Latest;
pub use pictures::{Picture, Pictures, Slot};
pub use thumbnails::Thumbnails;
