//! Project files: their format, finding them and their audio, and writing them so that nothing is lost.

mod format;
mod home;
mod layout;
mod opening;
mod shelf;
mod source;
#[cfg(test)]
mod tests;

pub use format::Stranded;
pub use home::{Home, Saved};
pub use opening::{IfChanged, Opening, Question, Ready, Request, open};
pub use shelf::Shelf;

pub const EXTENSION: &str = "earmark";
