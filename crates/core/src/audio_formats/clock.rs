//! When a sound was recorded, by the recorder's own clock.

use jiff::SignedDuration;
use jiff::civil::{Date, Time};

use crate::base::text;

pub const SECS_PER_DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Broadcast WAV files may give a time of day alone.
    date: Option<Date>,
    secs_since_midnight: f64,
    utc_offset_secs: Option<i32>,
    precision: Precision,
}

/// How finely a time was stated.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Precision {
    /// Much better than a second.
    Exact,
    Second,
    Minute,
}

impl Clock {
    pub fn precise(date: Option<Date>, secs_since_midnight: f64) -> Self {
        Self { date, secs_since_midnight: 0.0, utc_offset_secs: None, precision: Precision::Exact }
            .after(secs_since_midnight)
    }

    /// From year, month, day, hour, minute and second, if they make a time that a recorder could show.
    pub fn from_fields([year, month, day, hour, minute, second]: [u32; 6]) -> Option<Self> {
        let small = |field: u32| i8::try_from(field).ok();
        let time = Time::new(small(hour)?, small(minute)?, small(second)?, 0).ok()?;
        let clock = Self::precise(Some(date(year, month, day)?), time.duration_since(Time::midnight()).as_secs_f64());
        Some(clock.with_precision(Precision::Second))
    }

    /// Reads `2024-09-03T19:31:30.25+01:00`, with or without fraction and zone.
    pub fn from_iso_8601(text: &str) -> Option<Self> {
        let (stamp, rest) = text.trim().split_at_checked(19)?;
        let clock = Self::from_fields(numbers(stamp).try_into().ok()?)?;
        let (fraction, zone) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
        let fraction_secs = format!("0{fraction}").parse::<f64>().ok().filter(|secs| *secs < 1.0)?;
        let utc_offset_secs = (!zone.is_empty()).then(|| offset_secs(zone));
        let precision = if fraction_secs > 0.0 { Precision::Exact } else { Precision::Second };
        Some(Self { utc_offset_secs, precision, ..clock.after(fraction_secs) })
    }

    /// Reads `2026-03-01 06:00`, with or without seconds and a zone.
    pub fn from_typed(text: &str) -> Result<Self, String> {
        let clock = text.trim().split_at_checked("2026-03-01 06:00".len()).and_then(|(minutes, rest)| {
            let (secs, zone) =
                rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.".contains(c)).unwrap_or(rest.len()));
            let clock = Self::from_iso_8601(&format!("{minutes}{}", if secs.is_empty() { ":00" } else { secs }))?;
            Some(if zone.is_empty() { clock } else { clock.in_zone(zone_from_typed(zone).ok()?) })
        });
        clock.ok_or_else(|| "give a date and a time, such as 2026-03-01 06:00".to_owned())
    }

    /// Reads the start from a file's comment. A clip that OpenSoundscape cut has its own there as JSON, beside the
    /// comment of the AudioMoth that it was cut from.
    pub fn from_comment(comment: &str) -> Option<Self> {
        let of_opensoundscape = || {
            let json = comment.split_once("opso_metadata")?.1;
            let metadata = serde_json::Deserializer::from_str(json).into_iter::<serde_json::Value>().next()?.ok()?;
            Self::from_iso_8601(metadata["recording_start_time"].as_str()?)
        };
        of_opensoundscape().or_else(|| Self::from_audiomoth_comment(comment))
    }

    /// Reads `Recorded at 19:31:30 03/09/2024 (UTC+1) by AudioMoth …`.
    fn from_audiomoth_comment(comment: &str) -> Option<Self> {
        let (stamp, rest) = comment.split_once("Recorded at ")?.1.split_once("(UTC")?;
        let (&[hour, minute, second, ..], &[.., day, month, year]) = (&numbers(stamp)[..], &numbers(stamp)[..]) else {
            return None;
        };
        let utc_offset_secs = Some(offset_secs(rest.split_once(')')?.0));
        Some(Self { utc_offset_secs, ..Self::from_fields([year, month, day, hour, minute, second])? })
    }

    pub fn with_precision(self, precision: Precision) -> Self {
        Self { precision, ..self }
    }

    /// The same instant in the zone that is `utc_offset_secs` ahead of UTC. A time with no zone is taken to be in it.
    pub fn in_zone(self, utc_offset_secs: i32) -> Self {
        let ahead_secs = self.utc_offset_secs.map_or(0, |before| utc_offset_secs - before);
        Self { utc_offset_secs: Some(utc_offset_secs), ..self.after(ahead_secs.into()) }
    }

    pub fn utc_offset_secs(self) -> Option<i32> {
        self.utc_offset_secs
    }

    /// The time `secs` later.
    pub fn after(self, secs: f64) -> Self {
        let secs = self.secs_since_midnight + secs;
        let days = SignedDuration::from_secs_f64((secs / SECS_PER_DAY).floor() * SECS_PER_DAY);
        let date = self.date.map(|date| date.saturating_add(days));
        Self { date, secs_since_midnight: secs.rem_euclid(SECS_PER_DAY), ..self }
    }

    /// Rounded to the nearest second, which just before midnight changes the date too.
    pub fn to_the_second(self) -> Self {
        self.after(self.secs_since_midnight.round() - self.secs_since_midnight)
    }

    pub fn date(self) -> Option<Date> {
        self.date
    }

    pub fn secs_since_midnight(self) -> f64 {
        self.secs_since_midnight
    }

    /// Seconds from `earlier` to this time, negative if `earlier` is later. Without dates, the shorter way round the
    /// day.
    pub fn secs_since(self, earlier: Self) -> f64 {
        let zone_difference_secs = self
            .utc_offset_secs
            .zip(earlier.utc_offset_secs)
            .map_or(0, |(offset, earlier_offset)| offset - earlier_offset);
        let secs = self.secs_since_midnight - earlier.secs_since_midnight - f64::from(zone_difference_secs);
        match self.date.zip(earlier.date) {
            Some((date, earlier_date)) => secs + date.duration_since(earlier_date).as_secs_f64(),
            None => secs - (secs / SECS_PER_DAY).round() * SECS_PER_DAY,
        }
    }

    /// Whether a file that starts now carries on from one that ended at `end`, after `earlier_secs` of sound.
    pub fn continues(self, end: Self, earlier_secs: f64) -> bool {
        // A Song Meter's file can run seconds past the next one's stated start.
        const LONGEST_OVERLAP_SECS: f64 = 10.0;
        let are_exact = self.precision == Precision::Exact && end.precision == Precision::Exact;
        let rounding_secs = if are_exact { 0.1 } else { 0.999 };
        // Short files that start together are two recorders', however little they overlap.
        let overlap_secs = LONGEST_OVERLAP_SECS.min(earlier_secs / 2.0);
        (-overlap_secs..rounding_secs).contains(&self.secs_since(end))
    }

    /// Whether it could be the same time as `other`, given that one of them may state only the minute.
    pub fn is_about(self, other: Self) -> bool {
        let is_rough = self.precision == Precision::Minute || other.precision == Precision::Minute;
        self.secs_since(other).abs() < if is_rough { 60.0 } else { 1.0 }
    }

    /// `19:31:30.250`, rounded to `decimals` places.
    pub fn time_text(self, decimals: u32) -> String {
        let (secs, fraction) = text::split_secs(self.secs_since_midnight, decimals);
        format!("{:02}:{:02}:{:02}{fraction}", secs / 3600 % 24, secs / 60 % 60, secs % 60)
    }

    /// ISO 8601 to the millisecond, with as much of date and zone as is known.
    pub fn iso_8601(self) -> String {
        let zone = self.utc_offset_secs.map(zone_text).unwrap_or_default();
        let date = self.after(0.0005).date.map_or(String::new(), |date| format!("{date}T"));
        format!("{date}{}{zone}", self.time_text(3))
    }
}

/// `+01:00`, for a zone that is so far ahead of UTC.
pub fn zone_text(utc_offset_secs: i32) -> String {
    let minutes = utc_offset_secs.abs() / 60;
    format!("{}{:02}:{:02}", if utc_offset_secs < 0 { '-' } else { '+' }, minutes / 60, minutes % 60)
}

/// `UTC`, `UTC+1` or `UTC-3:30`.
pub fn zone_name(utc_offset_secs: i32) -> String {
    let minutes = utc_offset_secs.abs() / 60;
    let sign = if utc_offset_secs < 0 { '-' } else { '+' };
    match (minutes / 60, minutes % 60) {
        (0, 0) => "UTC".to_owned(),
        (hours, 0) => format!("UTC{sign}{hours}"),
        (hours, minutes) => format!("UTC{sign}{hours}:{minutes:02}"),
    }
}

/// Reads `UTC`, `Z`, `+10`, `UTC-3:30` or `+0100`, and gives the seconds ahead of UTC.
pub fn zone_from_typed(text: &str) -> Result<i32, String> {
    const MAX_HOURS: u32 = 14;
    let text = text.trim().to_uppercase().replace('−', "-");
    let offset = ["UTC", "GMT", "Z"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(&text).trim();
    let is_spelt_well =
        offset.strip_prefix(['+', '-']).is_some_and(|digits| digits.chars().all(|c| c.is_ascii_digit() || c == ':'));
    // `+0030` is half an hour, which is no zone, and `+30` is none either.
    let is_in_range = hours_and_minutes(offset).is_some_and(|(hours, minutes)| hours <= MAX_HOURS && minutes < 60);
    if (is_spelt_well && is_in_range) || (offset.is_empty() && !text.is_empty()) {
        Ok(offset_secs(offset))
    } else {
        Err("give the zone as hours from UTC, such as +10, -3:30 or UTC".to_owned())
    }
}

pub fn date(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = i16::try_from(year).ok().filter(|year| (1970..2200).contains(year))?;
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// Every run of digits in `text`.
pub fn numbers(text: &str) -> Vec<u32> {
    text.split(|c: char| !c.is_ascii_digit())
        .filter(|digits| !digits.is_empty())
        .map(|digits| digits.parse().unwrap_or(u32::MAX))
        .collect()
}

/// The size of a zone such as `+1`, `-03:30` or `+0100`.
fn hours_and_minutes(zone: &str) -> Option<(u32, u32)> {
    match numbers(zone)[..] {
        [both @ (100..)] => Some((both / 100, both % 100)),
        [hours] => Some((hours, 0)),
        [hours, minutes] => Some((hours, minutes)),
        _ => None,
    }
}

/// The seconds that `zone` is ahead of UTC. One that cannot be read is UTC itself.
fn offset_secs(zone: &str) -> i32 {
    let (hours, minutes) = hours_and_minutes(zone).unwrap_or_default();
    (hours.min(24) * 3600 + minutes.min(59) * 60) as i32 * if zone.starts_with('-') { -1 } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typed_times_and_zones_are_read_or_refused() {
        let iso = |text| Clock::from_typed(text).ok().map(Clock::iso_8601);
        assert_eq!(iso("2026-03-01 06:00").unwrap(), "2026-03-01T06:00:00.000");
        assert_eq!(iso("2026-03-01T06:00:07.5 UTC-3:30").unwrap(), "2026-03-01T06:00:07.500-03:30");
        assert_eq!(["06:00", "2026-03-01 06:00 pm", "2026-02-30 06:00"].map(iso), [None, None, None]);
        let zones = ["utc", "+10", "-0330", "+25", "10", "Paris", ""].map(|text| zone_from_typed(text).ok());
        assert_eq!(zones, [Some(0), Some(36_000), Some(-12_600), None, None, None, None]);
        let in_sydney = Clock::from_typed("2026-03-01 20:00Z").unwrap().in_zone(36_000);
        assert_eq!(in_sydney.iso_8601(), "2026-03-02T06:00:00.000+10:00");
    }

    #[test]
    fn zones_are_kept_and_compared() {
        let moth = Clock::from_audiomoth_comment("Recorded at 23:30:00 03/09/2024 (UTC-3:30) by AudioMoth").unwrap();
        let guano = Clock::from_iso_8601("2024-09-04T03:00:01.5Z").unwrap();
        assert_eq!(moth.iso_8601(), "2024-09-03T23:30:00.000-03:30");
        assert_eq!(guano.secs_since(moth), 1.5);
        assert_eq!(moth.after(1799.9999).iso_8601(), "2024-09-04T00:00:00.000-03:30");
    }

    #[test]
    fn rounding_and_small_overlaps_are_no_gap() {
        let start = Clock::from_typed("2024-01-01 05:00").unwrap();
        assert_eq!(
            [-60.0, -4.0, 0.0, 0.7, 1.0].map(|gap| start.continues(start.after(-gap), 3600.0)),
            [false, true, true, true, false]
        );
        assert!(Clock::precise(None, 0.01).continues(Clock::precise(None, SECS_PER_DAY - 0.01), 60.0));
        assert!(!start.continues(start.after(6.0), 6.0), "two short files that start together");
    }
}
