//! The catalogue: every sound that has marks, with those marks, wherever it was opened.

mod combining;
mod database;
mod drive;
mod facts;
mod forgetting;
mod landmarks;
mod noting;
mod search;
mod sound_marks;
mod tables;
mod transfer;

pub use combining::Difference;
pub use database::Catalogue;
pub(super) use database::Fault;
pub(super) use drive::Drives;
pub use facts::{SoundFacts, Whereabouts};
pub use forgetting::Forgetting;
pub(super) use landmarks::Landmarks;
pub(super) use noting::Lookalikes;
pub use search::{FoundSound, Order, Search};
pub(super) use sound_marks::{ListKey, MarkList, ROUNDING_SECS, Role, SoundMarks};
pub(super) use tables::{ProjectNote, Tables};
pub(super) use transfer::differing_marks_in;
