//! What pretrained models hear in a recording: in one sound, and along the whole of it.

mod approach;
mod denoise;
mod hearing;
mod mono;
mod scan;
mod search;
#[cfg(test)]
mod tests;

pub use hearing::{Ear, Hearer, Impression, LONGEST_HEARD_SECS, MODEL_VALUES};
pub use search::{NamedFind, Wanted, clean_stretches, find_named, holds_speech, roles_for, share_heard, speech_near};
