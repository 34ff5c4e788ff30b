//! The activity as it is drawn: hours across, labels or days down, and a panel for each site.

use std::collections::BTreeSet;

use jiff::ToSpan;

use super::{Activity, Day, HOUR_SECS, HOURS_PER_DAY, Hour, SiteSeen, Tally, label_text, site_text};
use crate::base::{Span, text};
use crate::dsp::statistics::quantile;
use crate::picture::ColourMap;

/// The colours of rates, which differ from those that a spectrogram usually has.
pub const COLOURS: ColourMap = ColourMap::Viridis;
/// It stands out from all of those, and from an hour that was not recorded.
pub const SUN_COLOUR: [u8; 3] = [0xf2, 0x70, 0x1d];
/// The days between two recorded ones get rows too, unless there are more than this.
const LONGEST_GAP_DAYS: usize = 31;
/// A cell with less than this share of the usual recorded time does not set the scale, since one call in a file's last
/// second is a high rate.
const SCRAP_SHARE: f32 = 0.2;
/// From one day to the next, a sunrise that moves further than this has crossed midnight.
const LONGEST_SUN_STEP_HOURS: f32 = 6.0;

/// One hour of one row of a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub count: usize,
    /// How much of the hour was recorded, over all the days that the cell stands for.
    pub recorded_secs: f64,
    /// The start of its first segment, on the timeline.
    pub first_secs: Option<f64>,
    /// The stretch of the timeline that holds its first segment, or else any of its time.
    pub span: Option<Span>,
}

impl Cell {
    /// `None` if nothing of it was recorded.
    pub fn per_minute(&self) -> Option<f64> {
        self.span.map(|_| 60.0 * self.count as f64 / self.recorded_secs)
    }
}

/// What the rows of a grid are.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Rows {
    /// A row for each label, with all days added up.
    #[default]
    Labels,
    /// A row for each day, of one label or of all.
    Days(Option<String>),
}

pub struct Panel {
    pub site: String,
    pub rows: Vec<[Cell; HOURS_PER_DAY]>,
    /// The pieces of the lines of sunrise and sunset. Each end is an hour, and a height in rows from the top.
    pub sun_lines: Vec<[[f32; 2]; 2]>,
}

impl Panel {
    pub fn heading(&self) -> &str {
        site_text(&self.site)
    }
}

pub struct Grid {
    pub title: String,
    /// What the hours are counted by.
    pub hours_title: String,
    pub is_by_day: bool,
    pub row_names: Vec<String>,
    pub panels: Vec<Panel>,
    /// The rate that has the top colour.
    highest_per_minute: f64,
}

impl Grid {
    /// How far up the colours a rate lies. The square root keeps a few calls visible beside a dawn chorus.
    pub fn share_of(&self, per_minute: f64) -> f32 {
        (per_minute / self.highest_per_minute).min(1.0).sqrt() as f32
    }

    /// Round rates to label on a colour bar, each with its share of the way up.
    pub fn ticks(&self) -> Vec<(f64, f32)> {
        let round_down = |rate: f64| {
            let unit = 10f64.powf(rate.log10().floor());
            text::rounded((rate / unit + 1e-9).floor() * unit, 1)
        };
        let rates = [1.0 / 16.0, 0.25, 0.55, 1.0].map(|share| round_down(share * self.highest_per_minute));
        let mut rates = Vec::from_iter([0.0].into_iter().chain(rates));
        rates.dedup();
        rates.into_iter().map(|rate| (rate, self.share_of(rate))).collect()
    }

    pub fn has_sun(&self) -> bool {
        self.panels.iter().any(|panel| !panel.sun_lines.is_empty())
    }
}

impl Activity {
    pub fn grid(&self, rows: &Rows) -> Grid {
        let days = if *rows == Rows::Labels { Vec::new() } else { self.days() };
        let (title, row_names) = match rows {
            Rows::Labels => {
                let names = self.labels().into_iter().map(|label| label_text(label).to_owned());
                ("Each label, all days together".to_owned(), Vec::from_iter(names))
            }
            Rows::Days(label) => {
                // A filter may have left only one.
                let only =
                    if let [(only, _)] = &self.tallies[..] { Some(only).filter(|only| !only.is_empty()) } else { None };
                let name = label.as_ref().or(only).map_or("All labels", |label| label_text(label));
                (format!("{}, day by day", text::isolated(name)), days.iter().map(|day| day.text()).collect())
            }
        };
        let row_count = if *rows == Rows::Labels { 1 } else { days.len() };
        let panel = |site: &SiteSeen| Panel {
            site: site.name.clone(),
            rows: vec![[Cell::default(); HOURS_PER_DAY]; row_count],
            sun_lines: sun_lines(site, &days),
        };
        let mut panels = Vec::from_iter(self.sites.iter().map(panel));
        let row_of = |hour: &Hour| days.binary_search(&hour.day).unwrap_or(0);
        for (hour, spans) in &self.recorded {
            let cell = &mut panels[hour.site].rows[row_of(hour)][hour.hour];
            cell.recorded_secs += spans.iter().map(|span| span.length_secs()).sum::<f64>();
            cell.span.get_or_insert(spans[0]);
        }
        if *rows == Rows::Labels {
            panels.iter_mut().for_each(|panel| panel.rows = vec![panel.rows[0]; row_names.len()]);
        }
        for (number, (label, tallies)) in self.tallies.iter().enumerate() {
            if matches!(rows, Rows::Days(Some(wanted)) if wanted != label) {
                continue;
            }
            for &Tally { hour, count, first_secs } in tallies {
                let (hour, spans) = &self.recorded[hour];
                let cell =
                    &mut panels[hour.site].rows[if *rows == Rows::Labels { number } else { row_of(hour) }][hour.hour];
                cell.count += count;
                if cell.first_secs.is_none_or(|secs| first_secs < secs) {
                    cell.first_secs = Some(first_secs);
                    cell.span = spans.iter().copied().find(|span| span.contains(first_secs)).or(cell.span);
                }
            }
        }
        let hours_title = match &self.zone_name {
            _ if !self.has_clock => "Hours from the start".to_owned(),
            Some(zone) => format!("Hour of the day ({zone})"),
            None => "Hour of the day".to_owned(),
        };
        let highest_per_minute = highest_per_minute(&panels);
        Grid { title, hours_title, is_by_day: *rows != Rows::Labels, row_names, panels, highest_per_minute }
    }

    /// The recorded days and those between them, in order.
    fn days(&self) -> Vec<Day> {
        let mut days = Vec::new();
        for day in BTreeSet::from_iter(self.recorded.iter().map(|(hour, _)| hour.day)) {
            if let (Some(&Day::Dated(last)), Day::Dated(date)) = (days.last(), day) {
                let between = Vec::from_iter(
                    last.series(1.day()).skip(1).take(LONGEST_GAP_DAYS + 1).take_while(|&other| other < date),
                );
                if between.len() <= LONGEST_GAP_DAYS {
                    days.extend(between.into_iter().map(Day::Dated));
                }
            }
            days.push(day);
        }
        days
    }
}

fn highest_per_minute(panels: &[Panel]) -> f64 {
    let cells = || panels.iter().flat_map(|panel| panel.rows.as_flattened()).filter(|cell| cell.span.is_some());
    let usual_secs = quantile(&mut Vec::from_iter(cells().map(|cell| cell.recorded_secs as f32)), 0.5);
    let highest = |least_secs: f32| {
        let rates = cells().filter(|cell| cell.recorded_secs >= least_secs.into()).filter_map(Cell::per_minute);
        rates.reduce(f64::max).filter(|&rate| rate > 0.0)
    };
    highest(SCRAP_SHARE * usual_secs).or(highest(0.0)).unwrap_or(1.0)
}

/// Each day's sunrise and sunset lie in the middle of its row, and are joined to those of the days beside it.
fn sun_lines(site: &SiteSeen, days: &[Day]) -> Vec<[[f32; 2]; 2]> {
    let Some((position, utc_offset_secs)) = site.place else { return Vec::new() };
    let dates =
        Vec::from_iter(days.iter().map_while(|day| if let Day::Dated(date) = day { Some(*date) } else { None }));
    let hours_on =
        |&date| position.sunrise_and_sunset_secs(date, utc_offset_secs).map(|secs| Some((secs? / HOUR_SECS) as f32));
    let hours = Vec::from_iter(dates.iter().map(hours_on));
    let mut lines = Vec::new();
    for (row, event) in (0..dates.len()).flat_map(|row| [(row, 0), (row, 1)]) {
        let Some(hour) = hours[row][event] else { continue };
        for (other, edge) in [(row.wrapping_sub(1), 0.0), (row + 1, 1.0)] {
            let is_next_day =
                dates.get(other).is_some_and(|&date| date.duration_since(dates[row]).as_hours().abs() == 24);
            let joined = is_next_day.then(|| hours[other][event]).flatten();
            let joined = joined.filter(|other| (other - hour).abs() <= LONGEST_SUN_STEP_HOURS).unwrap_or(hour);
            lines.push([[hour, row as f32 + 0.5], [hour.midpoint(joined), row as f32 + edge]]);
        }
    }
    lines
}
