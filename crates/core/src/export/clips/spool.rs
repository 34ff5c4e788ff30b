//! Keeps a clip's samples between measuring and writing them, where making them twice would take longer.

use std::io::{self, Read, Seek, Write};

use tempfile::SpooledTempFile;

use crate::base::{AtPath, Result};

/// More than this goes to a temporary file.
const MEMORY_BYTES: usize = 4 << 20;
const BLOCK_FRAMES: usize = 4096;

pub struct Spool {
    file: SpooledTempFile,
    samples: usize,
}

impl Spool {
    pub fn new() -> Self {
        Self { file: SpooledTempFile::new(MEMORY_BYTES), samples: 0 }
    }

    pub fn add(&mut self, block: &[f64]) -> Result<()> {
        self.samples += block.len();
        let floats = Vec::from_iter(block.iter().map(|&sample| sample as f32));
        in_temporary_folder(self.file.write_all(bytemuck::cast_slice(&floats)))
    }

    /// Hands all that was added to `use_block`, in whole frames, with the share that has been handed on before.
    pub fn replay(mut self, channels: usize, mut use_block: impl FnMut(&mut [f64], f64) -> Result<()>) -> Result<()> {
        in_temporary_folder(self.file.rewind())?;
        for done in (0..self.samples).step_by(BLOCK_FRAMES * channels) {
            let mut floats = vec![0f32; (BLOCK_FRAMES * channels).min(self.samples - done)];
            in_temporary_folder(self.file.read_exact(bytemuck::cast_slice_mut(&mut floats)))?;
            use_block(&mut Vec::from_iter(floats.into_iter().map(f64::from)), done as f64 / self.samples as f64)?;
        }
        Ok(())
    }
}

fn in_temporary_folder(outcome: io::Result<()>) -> Result<()> {
    outcome.or_else(|error| Err(error).at(&std::env::temp_dir()))
}
