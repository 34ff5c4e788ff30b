//! The pretrained models: where they come from, where they are kept, and how they are run. They are no part of Earmark.
//!
//! Other code knows a model only as a [`Model`] in a [`Role`].

mod audioset;
mod dense;
mod download;
mod silero;
mod sources;
mod store;
#[cfg(test)]
mod tests;
mod tflite;
mod vocabulary;
mod yamnet;

pub use sources::{SOURCES, Source};
pub use store::Models;
pub use vocabulary::{FAMILIES, Label, SPEECH, Term, Vocabulary, WIND, nearest_words};

/// The sample rate that models hear.
pub const RATE_HZ: u32 = 16_000;
/// They hear nothing over this.
pub const TOP_HZ: f64 = 7500.0;

/// What a model is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Likeness, proposed labels, and finding sounds by name.
    Sounds,
    /// Finding speech.
    Speech,
}

pub trait Model: Send + Sync {
    /// Changes whenever its answers would, since those are cached.
    fn version(&self) -> &str;

    fn vocabulary(&self) -> &Vocabulary;

    /// How many samples it hears at once. The number is even.
    fn window_frames(&self) -> usize;

    /// Into how many equal steps its scores divide a window. The number is even.
    fn steps_per_window(&self) -> usize;

    /// One answer for each window. A window's loudness makes no difference.
    fn hear(&self, windows: &[&[f32]]) -> Vec<Heard>;
}

/// What a model heard in one window.
#[derive(Clone, Debug, Default)]
pub struct Heard {
    /// For each step, the score of each class, from 0 to 1.
    pub scores: Vec<f32>,
    /// No value is negative. It is empty if the model has none.
    pub embedding: Vec<f32>,
}
