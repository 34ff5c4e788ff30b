//! When a sound was recorded, by the recorder's own clock.

use jiff::SignedDuration;
use jiff::civil::{Date, DateTime, Time};

use crate::base::text;

pub const SECS_PER_DAY: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Broadcast WAV files may give a time of day alone.
    date: Option<Date>,
    secs_since_midnight: f64,
    utc_offset_secs: Option<i32>,
    /// Whether it is known to much better than a second.
    is_precise: bool,
}

impl Clock {
    pub fn precise(date: Option<Date>, secs_since_midnight: f64) -> Self {
        Self { date, secs_since_midnight: 0.0, utc_offset_secs: None, is_precise: true }.after(secs_since_midnight)
    }

    /// From year, month, day, hour, minute and second, if they make a time that a recorder could show.
    pub fn from_fields([year, month, day, hour, minute, second]: [u32; 6]) -> Option<Self> {
        let small = |field: u32| i8::try_from(field).ok();
        let time = Time::new(small(hour)?, small(minute)?, small(second)?, 0).ok()?;
        let clock = Self::precise(Some(date(year, month, day)?), time.duration_since(Time::midnight()).as_secs_f64());
        Some(Self { is_precise: false, ..clock })
    }

    /// Reads `2024-09-03T19:31:30.25+01:00`, with or without fraction and zone.
    pub fn from_iso_8601(text: &str) -> Option<Self> {
        let (stamp, rest) = text.trim().split_at_checked(19)?;
        let clock = Self::from_fields(numbers(stamp).try_into().ok()?)?;
        let (fraction, zone) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
        let fraction_secs = format!("0{fraction}").parse::<f64>().ok().filter(|secs| *secs < 1.0)?;
        let utc_offset_secs = (!zone.is_empty()).then(|| offset_secs(zone));
        Some(Self { utc_offset_secs, is_precise: fraction_secs > 0.0, ..clock.after(fraction_secs) })
    }

    /// Reads `Recorded at 19:31:30 03/09/2024 (UTC+1) by AudioMoth …`.
    pub fn from_audiomoth_comment(comment: &str) -> Option<Self> {
        let (stamp, rest) = comment.split_once("Recorded at ")?.1.split_once("(UTC")?;
        let (&[hour, minute, second, ..], &[.., day, month, year]) = (&numbers(stamp)[..], &numbers(stamp)[..]) else {
            return None;
        };
        let utc_offset_secs = Some(offset_secs(rest.split_once(')')?.0));
        Some(Self { utc_offset_secs, ..Self::from_fields([year, month, day, hour, minute, second])? })
    }

    /// Finds `YYYYMMDD_HHMMSS` with any separators, or reads an old AudioMoth's eight hex digits.
    pub fn from_file_stem(stem: &str) -> Option<Self> {
        let groups: Vec<&str> = digit_groups(stem).collect();
        let stamp_at = |first: usize| {
            let mut digits = String::new();
            groups[first..].iter().find(|group| {
                digits.push_str(group);
                digits.len() >= 14
            })?;
            let field = |start: usize, end: usize| digits[start..end].parse().unwrap_or_default();
            let fields = [field(0, 4), field(4, 6), field(6, 8), field(8, 10), field(10, 12), field(12, 14)];
            Self::from_fields(fields).filter(|_| digits.len() == 14 && groups[first].len() >= 4)
        };
        (0..groups.len()).find_map(stamp_at).or_else(|| Self::from_hex_unix_time(stem))
    }

    fn from_hex_unix_time(stem: &str) -> Option<Self> {
        // Accept 2016, before the first AudioMoth, to 2029. A decimal `YYYYMMDD` read as hex falls outside this range.
        let secs = u32::from_str_radix(stem, 16)
            .ok()
            .filter(|secs| stem.len() == 8 && (0x5700_0000..0x7000_0000).contains(secs))?;
        let epoch = Self::from_fields([1970, 1, 1, 0, 0, 0])?;
        Some(Self { utc_offset_secs: Some(0), ..epoch.after(f64::from(secs)) })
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

    /// Whether a file that starts now carries on from one that ended at `end`.
    pub fn continues(self, end: Self) -> bool {
        // A Song Meter's file can run seconds past the next one's stated start.
        const LONGEST_OVERLAP_SECS: f64 = 10.0;
        let rounding_secs = if self.is_precise && end.is_precise { 0.1 } else { 0.999 };
        (-LONGEST_OVERLAP_SECS..rounding_secs).contains(&self.secs_since(end))
    }

    /// `19:31:30.250`, rounded to `decimals` places.
    pub fn time_text(self, decimals: u32) -> String {
        let (secs, fraction) = text::split_secs(self.secs_since_midnight, decimals);
        format!("{:02}:{:02}:{:02}{fraction}", secs / 3600 % 24, secs / 60 % 60, secs % 60)
    }

    /// ISO 8601 to the millisecond, with as much of date and zone as is known.
    pub fn iso_8601(self) -> String {
        let zone = self.utc_offset_secs.map_or(String::new(), |secs| {
            format!("{}{:02}:{:02}", if secs < 0 { '-' } else { '+' }, secs.abs() / 3600, secs.abs() / 60 % 60)
        });
        let date = self.after(0.0005).date.map_or(String::new(), |date| format!("{date}T"));
        format!("{date}{}{zone}", self.time_text(3))
    }
}

pub fn date(year: u32, month: u32, day: u32) -> Option<Date> {
    let year = i16::try_from(year).ok().filter(|year| (1970..2200).contains(year))?;
    DateTime::new(year, month.try_into().ok()?, day.try_into().ok()?, 0, 0, 0, 0).ok().map(DateTime::date)
}

fn digit_groups(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_digit()).filter(|group| !group.is_empty())
}

/// Every run of digits in `text`.
pub fn numbers(text: &str) -> Vec<u32> {
    digit_groups(text).map(|digits| digits.parse().unwrap_or(u32::MAX)).collect()
}

/// Reads `+1`, `-03:30` or `+0100`; anything else is UTC itself.
fn offset_secs(zone: &str) -> i32 {
    let (hours, minutes) = match numbers(zone)[..] {
        [both @ (100..)] => (both / 100, both % 100),
        [hours] => (hours, 0),
        [hours, minutes] => (hours, minutes),
        _ => (0, 0),
    };
    (hours.min(24) * 3600 + minutes.min(59) * 60) as i32 * if zone.starts_with('-') { -1 } else { 1 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_give_their_times() {
        for (stem, expected) in [
            ("20240101_050000", Some("2024-01-01T05:00:00.000")),
            ("20240101_050000T", Some("2024-01-01T05:00:00.000")),
            ("SMU01234_0+1_20231231_235959", Some("2023-12-31T23:59:59.000")),
            ("pond 2024-06-30 21.15.07", Some("2024-06-30T21:15:07.000")),
            ("5E0BE100", Some("2020-01-01T00:00:00.000+00:00")),
            ("20240101", None),
            ("20241301_050000", None),
            ("DEADBEEF", None),
            ("ZOOM0001", None),
        ] {
            assert_eq!(Clock::from_file_stem(stem).map(Clock::iso_8601).as_deref(), expected, "{stem}");
        }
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
        let start = Clock::from_file_stem("20240101_050000").unwrap();
        assert_eq!(
            [-60.0, -4.0, 0.0, 0.7, 1.0].map(|gap| start.continues(start.after(-gap))),
            [false, true, true, true, false]
        );
        assert!(Clock::precise(None, 0.01).continues(Clock::precise(None, SECS_PER_DAY - 0.01)));
    }
}
