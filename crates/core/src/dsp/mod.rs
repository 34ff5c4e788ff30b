//! Mathematics on slices. Nothing here knows of files, threads or the window.

mod band_pass;
pub mod bands;
pub mod correlation;
pub mod decibels;
mod fades;
pub mod features;
pub mod logistic;
mod mel;
pub mod running;
mod spectrum;
pub mod statistics;
pub mod watershed;
pub mod whitening;

pub use band_pass::BandPass;
pub use fades::Fades;
pub use mel::{hz_from_mel, mel_from_hz};
pub use spectrum::{PowerSpectrum, window_frames};

/// Compiles a function for the plain processor, for AVX2 and for AVX-512, and picks between them at run time.
///
/// Rust never fuses or reorders float operations, so all versions give the same bits.
macro_rules! vectorised {
    ($($function:item)*) => {
        $(#[multiversion::multiversion(targets("x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx512vbmi", "x86_64+avx2"))] $function)*
    };
}
pub(crate) use vectorised;

/// 0 at `from` and 1 at `to`, with a straight line between.
pub fn ramp(value: f32, [from, to]: [f32; 2]) -> f32 {
    ((value - from) / (to - from)).clamp(0.0, 1.0)
}

/// Rounds `value` to the nearest integer from 0 to 255. Unlike `as u8`, this vectorises.
#[inline(always)]
pub fn rounded_byte(value: f32) -> u8 {
    // Adding 2²³ leaves the rounded value in the mantissa's low bits.
    let clamped = -decibels::larger(-decibels::larger(value, 0.0), -255.0);
    (clamped + 8_388_608.0).to_bits() as u8
}
