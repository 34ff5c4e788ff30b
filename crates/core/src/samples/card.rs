//! The memory card of a recorder that woke by the pond once an hour.

use std::path::{Path, PathBuf};

use super::{mono, pond, write_wave};
use crate::base::{Progress, Result};

const FILE_SECS: f32 = 90.0;
const DAY_OF_APRIL: u8 = 12;
const FIRST_HOUR: u8 = 5;
const FILE_COUNT: u8 = 5;

pub fn write_memory_card(samples_folder: &Path, progress: &Progress) -> Result<Vec<PathBuf>> {
    let card = samples_folder.join("Memory card");
    for index in 0..FILE_COUNT {
        progress.report(index.into(), FILE_COUNT.into())?;
        let hour = FIRST_HOUR + index;
        let samples = pond::visit(FILE_SECS, 24 * u64::from(DAY_OF_APRIL) + u64::from(hour));
        write_wave(
            &card.join(format!("202604{DAY_OF_APRIL:02}_{hour:02}0000.WAV")),
            mono(pond::FORMAT.rate_hz),
            &samples,
        )?;
    }
    Ok(vec![card])
}
