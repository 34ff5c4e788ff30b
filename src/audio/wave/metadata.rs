//! What recorders say of a file in `bext`, GUANO and comment chunks.

use std::ops::Range;

use super::chunks::Chunks;
use super::le_u64;
use crate::audio::Format;
use crate::audio::clock::{self, Clock, SECS_PER_DAY};

pub const BEXT_DATE: Range<usize> = 320..330;
pub const BEXT_TIME: Range<usize> = 330..338;
pub const BEXT_TIME_REFERENCE: Range<usize> = 338..346;

/// Frames from midnight to the file's first.
pub fn time_reference(chunks: &Chunks) -> Option<u64> {
    le_u64(chunks.find(b"bext")?, BEXT_TIME_REFERENCE.start, BEXT_TIME_REFERENCE.len())
}

/// How many times slower than life a bat detector stored the sound.
pub fn time_expansion(chunks: &Chunks) -> Option<u32> {
    let factor = guano_field(chunks, "TE")?.parse::<f64>().ok()?;
    (factor > 1.0 && factor.fract() == 0.0).then_some(factor as u32)
}

pub fn clock(chunks: &Chunks, format: Format) -> Option<Clock> {
    let guano = || Clock::from_iso_8601(&guano_field(chunks, "Timestamp")?);
    let comment = || chunks.all(b"LIST").find_map(|list| Clock::from_audiomoth_comment(&String::from_utf8_lossy(list)));
    guano().or_else(comment).or_else(|| bext_clock(chunks, format))
}

fn guano_field(chunks: &Chunks, key: &str) -> Option<String> {
    let text = String::from_utf8_lossy(chunks.find(b"guan")?);
    let (_, value) = text.lines().filter_map(|line| line.split_once(':')).find(|(own, _)| own.trim() == key)?;
    Some(value.trim_matches(|c: char| c.is_whitespace() || c == '\0').to_owned())
}

fn bext_clock(chunks: &Chunks, format: Format) -> Option<Clock> {
    let bext = chunks.find(b"bext")?;
    let three_numbers = |field| <[u32; 3]>::try_from(clock::numbers(&String::from_utf8_lossy(bext.get(field)?))).ok();
    let date = three_numbers(BEXT_DATE);
    // A reference of 0 is an unset field far more often than midnight.
    let reference_secs = format.secs_from_frames(time_reference(chunks)?);
    if reference_secs > 0.0 && reference_secs < 366.0 * SECS_PER_DAY {
        return Some(Clock::precise(date.and_then(|[year, month, day]| clock::date(year, month, day)), reference_secs));
    }
    let ([year, month, day], [hour, minute, second]) = (date?, three_numbers(BEXT_TIME)?);
    Clock::from_fields([year, month, day, hour, minute, second])
}
