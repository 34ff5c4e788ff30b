//! Sound out. A worker renders into a ring buffer, and the device's callback only copies from it.

mod engine;
mod filter_and_gain;
mod limiter;
mod mixer;
mod outputs;
mod player;
mod render;
mod request;
#[cfg(test)]
pub mod tests;

pub use engine::Event;
pub use outputs::{Device, Outputs, SystemOutputs};
pub use player::Player;
pub use request::{PlayRequest, SPEEDS};
#[cfg(feature = "bench")]
pub use {mixer::Mixer, outputs::Stream};
