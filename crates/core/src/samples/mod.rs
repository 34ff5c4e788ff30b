//! The samples that the guides are followed on. All are synthesised, and are the same every time.

pub mod birds;
mod card;
mod music;
pub mod pond;
mod survey;
#[cfg(test)]
mod tests;
pub mod tune;

use std::path::{Path, PathBuf};

use crate::audio_formats::{Encoding, Format, WaveWriter};
use crate::base::{AtPath, Progress, Result, atomic};

const CHORUS_RATE_HZ: u32 = 24_000;
const CHORUS_SECS: f64 = 60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sample {
    Pond,
    MemoryCard,
    BirdNetSurvey,
    Chorus,
    Concert,
    Recorders,
    Broadcast,
}

impl Sample {
    /// Writes the sample's files under `data_folder`, and gives the paths to open.
    ///
    /// A sample with other sound needs another name, so that a project on the old one keeps its recording.
    pub fn write(self, data_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
        let folder = data_folder.join("samples");
        match self {
            Self::Pond => {
                // Projects of every release know it by this path.
                let path = data_folder.join("Morning at the pond.wav");
                write_wave(&path, pond::FORMAT, &pond::soundscape())?;
                Ok(vec![path])
            }
            Self::MemoryCard => card::write_memory_card(&folder, progress),
            Self::BirdNetSurvey => survey::write_survey(&folder, progress),
            Self::Chorus => {
                let path = folder.join("Dawn chorus.wav");
                write_wave(&path, mono(CHORUS_RATE_HZ), &birds::chorus(CHORUS_RATE_HZ, CHORUS_SECS, 2).0)?;
                Ok(vec![path])
            }
            Self::Concert => music::write_concert(&folder, progress),
            Self::Recorders => music::write_recorders(&folder, progress),
            Self::Broadcast => music::write_broadcast(&folder, progress),
        }
    }
}

fn mono(rate_hz: u32) -> Format {
    Format { rate_hz, channels: 1, encoding: Encoding::I16 }
}

/// `samples` are interleaved.
fn write_wave(path: &Path, format: Format, samples: &[f64]) -> Result<()> {
    let mut bytes = Vec::new();
    let mut writer = WaveWriter::new(&mut bytes, format, (samples.len() / format.channels) as u64, None).at(path)?;
    writer.write(samples).at(path)?;
    writer.finish().at(path)?;
    // A file with a new time would be taken by its project for edited audio.
    atomic::replace_unless_same(path, &bytes).at(path)
}
