//! Dates and times of day in a table's cells.

use crate::audio_formats::{Clock, SECS_PER_DAY, zone_from_typed};
use crate::base::text;

/// When a row starts by the clock. In `01/06/2025` either number may be the day, so a row can have two readings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RowClock {
    /// With the day before the month, and with the month first. They are the same where the year comes first.
    pub readings: [Option<Clock>; 2],
    /// Whether the row's times could also be counted from the start of its audio, with the date only a remark.
    pub may_be_elapsed: bool,
    /// Whether the time is written as a clock shows it, with two digits first.
    pub looks_like_clock: bool,
    /// How long the row lasts by the clock. As times of day, `05:01` and `05:03` are two minutes apart.
    pub length_secs: f64,
}

impl RowClock {
    /// `time` is a time of day with a colon in it, perhaps with a zone after it. A date that cannot be read gives no readings.
    pub fn of(date: &str, time: &str) -> Option<Self> {
        let secs = time_of_day_secs(time)?;
        let zone = time.find(['Z', '+', '-']).and_then(|at| zone_from_typed(&time[at..]).ok());
        let clock = |[year, month, day]: [u32; 3]| {
            let clock = Clock::from_fields([year, month, day, 0, 0, 0])?.after(secs);
            Some(zone.map_or(clock, |zone| clock.in_zone(zone)))
        };
        let numbers: Vec<u32> =
            date.split(['-', '/', '.']).map(|number| number.parse().ok()).collect::<Option<_>>().unwrap_or_default();
        let readings = match numbers[..] {
            [digits @ (19_000_000..)] => [clock([digits / 10_000, digits / 100 % 100, digits % 100]); 2],
            [year @ (1000..), month, day] => [clock([year, month, day]); 2],
            [first, second, year] => {
                let year = if year < 100 { 2000 + year } else { year };
                [clock([year, second, first]), clock([year, first, second]).filter(|_| !date.contains('.'))]
            }
            _ => [None; 2],
        };
        Some(Self { readings, may_be_elapsed: false, looks_like_clock: time.find(':') == Some(2), length_secs: 0.0 })
    }

    /// From a cell that holds both the date and the time.
    pub fn of_cell(cell: &str) -> Option<Self> {
        let (date, time) = cell.split_once(['T', ' '])?;
        Self::of(date, time.trim()).filter(|clock| clock.has_date())
    }

    pub fn has_date(self) -> bool {
        self.readings != [None; 2]
    }

    pub fn secs_since_midnight(self) -> f64 {
        self.readings.iter().flatten().next().map_or(0.0, |clock| clock.secs_since_midnight())
    }
}

/// The seconds since midnight in a cell that holds a time of day, perhaps after a date in any country's style.
pub fn time_of_day_secs(cell: &str) -> Option<f64> {
    let lower = cell.to_lowercase();
    let time =
        lower.split(|c: char| !(c.is_ascii_digit() || [':', '.', ','].contains(&c))).find(|word| word.contains(':'))?;
    // As a time of day, `22:15` is hours and minutes.
    let secs = text::parse_time(time)? * if time.matches(':').count() == 1 { 60.0 } else { 1.0 };
    let half_day_secs = SECS_PER_DAY / 2.0;
    let secs = match lower.trim_end() {
        time if time.ends_with("am") => secs % half_day_secs,
        time if time.ends_with("pm") => secs % half_day_secs + half_day_secs,
        _ => secs,
    };
    (secs < SECS_PER_DAY).then_some(secs)
}
