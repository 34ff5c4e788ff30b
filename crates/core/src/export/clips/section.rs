//! The record of what an export has written, from which its page and its manifest are made.

use std::sync::Arc;

use super::sound_file::Placement;
use crate::base::Span;
use crate::project::Segment;
use crate::recording::Recording;
use crate::sounds::Measured;

/// The width and height of a clip's picture, in pixels.
pub const PICTURE_SIZE: [usize; 2] = [720, 270];

/// The clips of one recording.
pub struct Section {
    pub recording: Arc<Recording>,
    pub cards: Vec<Card>,
    /// The digest's file name, and its length in seconds.
    pub digest: Option<(String, f64)>,
}

/// A clip that has been written. Its files' names hold no characters that are special in a URL.
pub struct Card {
    pub sound: String,
    pub picture: String,
    pub segment: Segment,
    /// The clip's span on the recording's timeline, with the padding.
    pub clip: Span,
    pub placement: Placement,
    /// Of the segment as it was recorded. It is taken only for a manifest.
    pub measured: Option<Measured>,
}
