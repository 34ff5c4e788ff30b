//! Tests that reach into several folders.

mod fuzz;
mod mutation;
