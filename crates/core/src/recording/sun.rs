//! A place on the Earth, and when the sun rises and sets there.

use std::fmt;
use std::str::FromStr;

use jiff::civil::{Date, date};
use serde::{Deserialize, Serialize};
use solar_positioning::{Horizon, Location, SolarEvents};

use crate::audio_formats::{Clock, SECS_PER_DAY};

const EPOCH: Date = date(1970, 1, 1);
const JULIAN_DAY_OF_EPOCH: f64 = 2_440_587.5;
/// How far atomic time is ahead of the Earth's turning. An error of a minute in it moves a sunrise by under a second.
const DELTA_T_SECS: f64 = 69.0;

/// In degrees north and east.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Position {
    latitude_degrees: f64,
    longitude_degrees: f64,
}

impl FromStr for Position {
    type Err = String;

    /// Reads `51.5,-0.13`, or the same with a space as GUANO has it.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.replace('−', "-");
        let numbers = text.split([',', ' ']).filter(|part| !part.is_empty()).map(|part| part.parse::<f64>().ok());
        match Vec::from_iter(numbers)[..] {
            [Some(latitude_degrees @ -90.0..=90.0), Some(longitude_degrees @ -180.0..=180.0)] => {
                Ok(Self { latitude_degrees, longitude_degrees })
            }
            _ => Err("give the latitude and the longitude in degrees north and east, such as 51.5,-0.13".to_owned()),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}, {}", self.latitude_degrees, self.longitude_degrees)
    }
}

impl TryFrom<String> for Position {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Position> for String {
    fn from(position: Position) -> Self {
        position.to_string()
    }
}

impl Position {
    pub(super) fn is_zero(self) -> bool {
        self.latitude_degrees == 0.0 && self.longitude_degrees == 0.0
    }

    /// The first sunrise and the first sunset in the 24 hours from a Julian day, each in seconds from that.
    fn sunrise_and_sunset_after(self, julian_day: f64) -> [Option<f64>; 2] {
        let location = Location { latitude: self.latitude_degrees, longitude: self.longitude_degrees };
        [SolarEvents::next_rise_from_julian, SolarEvents::next_set_from_julian].map(|next| {
            let event =
                next(&SolarEvents::new(), julian_day, julian_day + 1.0, location, DELTA_T_SECS, Horizon::SunriseSunset);
            Some((event.ok()?? - julian_day) * SECS_PER_DAY)
        })
    }

    /// The seconds from midnight to sunrise and to sunset, on a date of the zone that is `utc_offset_secs` ahead of UTC.
    /// Neither comes in the polar day or night.
    pub fn sunrise_and_sunset_secs(self, date: Date, utc_offset_secs: i32) -> [Option<f64>; 2] {
        self.sunrise_and_sunset_after(julian_day(date, 0.0, utc_offset_secs))
    }
}

fn julian_day(date: Date, secs_since_midnight: f64, utc_offset_secs: i32) -> f64 {
    let secs = date.duration_since(EPOCH).as_secs_f64() + secs_since_midnight - f64::from(utc_offset_secs);
    JULIAN_DAY_OF_EPOCH + secs / SECS_PER_DAY
}

/// Sets times against sunrise. It remembers the last day, since a table has thousands of rows in each.
#[derive(Default)]
pub struct Sunrises(Option<((Position, f64), Option<f64>)>);

impl Sunrises {
    /// Negative before sunrise. `None` if the clock has no date or no zone, or the sun does not rise that day.
    ///
    /// A day runs from one midnight of the place's own sun to the next, since a recorder in Australia may keep UTC.
    pub fn minutes_after(&mut self, clock: Clock, position: Position) -> Option<f64> {
        let now = julian_day(clock.date()?, clock.secs_since_midnight(), clock.utc_offset_secs()?);
        // Julian days start at noon in Greenwich.
        let ahead_days = position.longitude_degrees / 360.0 + 0.5;
        let midnight = (now + ahead_days).floor() - ahead_days;
        self.0.take_if(|(day, _)| *day != (position, midnight));
        let (_, sunrise_secs) =
            self.0.get_or_insert_with(|| ((position, midnight), position.sunrise_and_sunset_after(midnight)[0]));
        Some(((now - midnight) * SECS_PER_DAY - (*sunrise_secs)?) / 60.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minutes_after(clock: &str, position: &str) -> Option<f64> {
        Sunrises::default().minutes_after(Clock::from_typed(clock).unwrap(), position.parse().unwrap()).map(f64::round)
    }

    #[test]
    fn a_time_is_set_against_the_sunrise_of_the_places_own_day_in_any_zone() {
        // In Sydney the sun rises at 07:00 on the shortest day.
        let sydney = "-33.87,151.21";
        assert_eq!(minutes_after("2026-06-21 08:00+10", sydney), Some(60.0));
        assert_eq!(minutes_after("2026-06-21 01:00 UTC", sydney), Some(240.0));
        assert_eq!(minutes_after("2026-06-20 20:30 UTC", sydney), Some(-30.0));
        assert_eq!(minutes_after("2026-06-21 08:00", sydney), None, "no zone is guessed");
    }

    #[test]
    fn the_polar_day_and_night_have_no_sunrise() {
        let svalbard: Position = "78.2 15.6".parse().unwrap();
        for month in [6, 12] {
            assert_eq!(svalbard.sunrise_and_sunset_secs(date(2026, month, 21), 3600), [None; 2]);
        }
        assert!(svalbard.sunrise_and_sunset_secs(date(2026, 3, 21), 3600).iter().all(Option::is_some));
        assert_eq!(minutes_after("2026-06-21 08:00+02", "78.2,15.6"), None);
    }

    #[test]
    fn what_is_no_position_is_refused() {
        for text in ["91,0", "0,181", "51,5 0,13", "London", "51.5", "nan,0"] {
            assert!(text.parse::<Position>().is_err(), "{text}");
        }
    }
}
