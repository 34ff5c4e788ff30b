//! The lanes that every timeline has, on one time axis, with a gutter for their scales.

mod boxes;
mod colour_bar;
mod fades;
mod file_band;
pub mod frequency_ruler;
mod handles;
mod lane;
mod measurements;
mod overview;
mod region;
pub mod segment_lane;
mod selecting;
mod spectrogram;
mod stack;
pub mod time_ruler;
mod waveform;

pub use lane::{GUTTER, Lane, grip};
pub use stack::{ExtraLanes, Lanes, STRIP_GAP, show_well_under};
