//! What recorders say of a file in `bext` and comment chunks.

use std::ops::Range;

use super::chunks::Chunks;
use crate::audio_formats::clock::{Clock, SECS_PER_DAY};
use crate::audio_formats::provenance::ORIGINATOR;
use crate::audio_formats::{Format, clock};

pub const BEXT_ORIGINATOR: usize = 256;
pub const BEXT_DATE: Range<usize> = 320..330;
pub const BEXT_TIME: Range<usize> = 330..338;
/// Two 32-bit numbers, the low one first.
pub const BEXT_TIME_REFERENCE: Range<usize> = 338..346;

/// The `bext` chunk's TimeReference: frames from midnight to the file's first frame.
pub fn time_reference(chunks: &Chunks) -> Option<u64> {
    let half = |offset: usize| chunks.flavour.number(chunks.find(b"bext")?, BEXT_TIME_REFERENCE.start + offset, 4);
    Some(half(0)? | half(4)? << 32)
}

pub fn is_from_earmark(chunks: &Chunks) -> bool {
    chunks
        .find(b"bext")
        .and_then(|bext| bext.get(BEXT_ORIGINATOR..))
        .is_some_and(|name| name.starts_with(ORIGINATOR.as_bytes()))
}

pub fn clock(chunks: &Chunks, format: Format, frames: u64) -> Option<Clock> {
    let comment = || chunks.all(b"LIST").find_map(|list| Clock::from_comment(&String::from_utf8_lossy(list)));
    comment().or_else(|| bext_clock(chunks, format, frames))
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
    // Earmark states a time whenever it knows one. Otherwise its reference is only the clip's place in the source.
    if is_from_earmark(chunks) && time.is_none() {
        return None;
    }
    // Zero is an unset field far more often than midnight.
    let reference_secs = format.secs_from_frames(time_reference(chunks)?);
    let is_midnight = is_from_earmark(chunks) && originated.is_none();
    if (reference_secs == 0.0 && !is_midnight) || reference_secs > 366.0 * SECS_PER_DAY {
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
