//! Runs a pretrained model for benches/makers.py, which holds its answers and its time against its maker's runtime.
//!
//!     model_answers NAME < WINDOWS
//!
//! Standard input is whole windows of floats. The answer is floats too: the seconds taken, and then each window's scores and
//! embedding.

use std::error::Error;
use std::io::{Read, Write, stdin, stdout};
use std::time::Instant;

use earmark_core::models::{Models, SOURCES};

const WINDOWS_AT_ONCE: usize = 16;

fn main() -> Result<(), Box<dyn Error>> {
    let name = std::env::args().nth(1).unwrap_or_default();
    let source = SOURCES.iter().find(|source| source.short_name == name).ok_or("give a model's name")?;
    let model = Models::of_user().require(source.role)?;
    let mut bytes = Vec::new();
    stdin().read_to_end(&mut bytes)?;
    let samples = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes));
    let windows = Vec::from_iter(samples.chunks_exact(model.window_frames()));
    let start = Instant::now();
    let heard = Vec::from_iter(windows.chunks(WINDOWS_AT_ONCE).flat_map(|windows| model.hear(windows)));
    let answers = heard.into_iter().flat_map(|heard| [heard.scores, heard.embedding].concat());
    let values = [start.elapsed().as_secs_f32()].into_iter().chain(answers);
    Ok(stdout().write_all(&Vec::from_iter(values.flat_map(f32::to_le_bytes)))?)
}
