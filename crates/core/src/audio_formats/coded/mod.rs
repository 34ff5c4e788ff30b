//! Compressed sound, decoded by symphonia.
//!
//! Symphonia's own trimming of encoder delay differs from format to format and goes wrong after a
//! seek. So it is switched off, and every packet is given its place on the file's own timeline here.

mod aac;
mod container;
mod credits;
mod decoder;
mod flac;
mod guard;
mod layout;
mod length;
mod matroska;
mod mp4;
mod mpeg;
mod packets;
mod probe;
mod reader;
mod repair;
mod splice;
mod track;

pub use credits::{Credits, read_texts};
pub use guard::is_guarded_against_panics;
pub use layout::CodedLayout;
pub use probe::{ProbedFile, probe};
pub use reader::CodedReader;
pub use splice::Splice;
pub use track::several_tracks_warning;
