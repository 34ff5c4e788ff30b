//! Stretches of recordings laid out in a new time and mixed to stereo, for the player and the exports alike.

mod arrangement;
mod mixdown;
mod voice;

pub use arrangement::{Arrangement, Part};
pub use mixdown::Mixdown;
pub use voice::{BLOCK_FRAMES, Voice, to_stereo};
