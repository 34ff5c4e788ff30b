//! What recorders say of a file in `bext`, GUANO and comment chunks.

use std::ops::Range;

use super::chunks::Chunks;
use crate::audio::Format;
use crate::audio::bytes::le_u64;
use crate::audio::clock::{self, Clock, SECS_PER_DAY};

pub const BEXT_DATE: Range<usize> = 320..330;
pub const BEXT_TIME: Range<usize> = 330..338;
pub const BEXT_TIME_REFERENCE: Range<usize> = 338..346;

/// The `bext` chunk's TimeReference: frames from midnight to the file's first frame.
pub fn time_reference(chunks: &Chunks) -> Option<u64> {
    le_u64(chunks.find(b"bext")?, BEXT_TIME_REFERENCE.start, BEXT_TIME_REFERENCE.len())
}

/// How many times slower than real time a bat detector stored the sound, from GUANO's `TE` field.
pub fn time_expansion(chunks: &Chunks) -> Option<u32> {
    let factor = guano_field(chunks, "TE")?.parse::<f64>().ok()?;
    (factor > 1.0 && factor.fract() == 0.0).then_some(factor as u32)
}

pub fn clock(chunks: &Chunks, format: Format, frames: u64) -> Option<Clock> {
    let guano = || Clock::from_iso_8601(&guano_field(chunks, "Timestamp")?);
    let comment = || chunks.all(b"LIST").find_map(|list| Clock::from_audiomoth_comment(&String::from_utf8_lossy(list)));
    guano().or_else(comment).or_else(|| bext_clock(chunks, format, frames))
}

fn guano_field(chunks: &Chunks, key: &str) -> Option<String> {
    let text = String::from_utf8_lossy(chunks.find(b"guan")?);
    let (_, value) = text.lines().filter_map(|line| line.split_once(':')).find(|(name, _)| name.trim() == key)?;
    Some(value.trim_matches(|c: char| c.is_whitespace() || c == '\0').to_owned())
}

/// The start time from the `bext` chunk. TimeReference is exact, but may be a session or record-run time code instead
/// of a time of day. So it is taken only where the origination time, which is rough, agrees with it or is missing.
fn bext_clock(chunks: &Chunks, format: Format, frames: u64) -> Option<Clock> {
    const MAX_DISAGREEMENT_SECS: f64 = 600.0;
    let bext = chunks.find(b"bext")?;
    let three_numbers = |field| <[u32; 3]>::try_from(clock::numbers(&String::from_utf8_lossy(bext.get(field)?))).ok();
    let date = three_numbers(BEXT_DATE);
    let time = three_numbers(BEXT_TIME);
    let originated = date.zip(time).and_then(|([year, month, day], [hour, minute, second])| {
        Clock::from_fields([year, month, day, hour, minute, second])
    });
    // Zero is an unset field far more often than midnight.
    let reference_secs = format.secs_from_frames(time_reference(chunks)?);
    if reference_secs == 0.0 || reference_secs > 366.0 * SECS_PER_DAY {
        return originated;
    }
    let Some(originated) = originated.filter(|clock| clock.secs_since_midnight() > 0.0) else {
        let date = date.and_then(|[year, month, day]| clock::date(year, month, day));
        return Some(Clock::precise(date, reference_secs % SECS_PER_DAY));
    };
    let ahead_secs = Clock::precise(None, reference_secs).secs_since(originated);
    // Some recorders write the origination time when they close the file.
    let agrees =
        (-MAX_DISAGREEMENT_SECS - format.secs_from_frames(frames)..MAX_DISAGREEMENT_SECS).contains(&ahead_secs);
    Some(if agrees {
        Clock::precise(originated.date(), originated.secs_since_midnight() + ahead_secs)
    } else {
        originated
    })
}
