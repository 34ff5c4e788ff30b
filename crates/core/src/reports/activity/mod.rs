//! How many segments of each label start in each recorded minute, by site, day and hour.

mod grid;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

pub use grid::{COLOURS, Cell, Grid, Panel, Rows, SUN_COLOUR};
use jiff::civil::Date;

use crate::base::cell::escape_formula;
use crate::base::{Span, text};
use crate::project::Segment;
use crate::recording::{Position, Recording};

pub const HOURS_PER_DAY: usize = 24;
const HOUR_SECS: f64 = 3600.0;
/// A time this near to a full hour counts as that hour, since clocks are sums of rounded numbers.
const ROUNDING_SECS: f64 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Day {
    Dated(Date),
    /// Counted from 1, in a recording that does not say when it was made.
    Elapsed(u32),
    /// The day of the files that have a time of day and no date.
    Undated,
}

/// One hour of one day at one site, which is given by its index.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Hour {
    site: usize,
    day: Day,
    hour: usize,
}

/// The segments of one label that start in one recorded hour, which is given by its index.
#[derive(Clone, Copy)]
struct Tally {
    hour: usize,
    count: usize,
    first_secs: f64,
}

struct SiteSeen {
    name: String,
    /// With the zone of its clock, in seconds ahead of UTC. `None` unless both are known.
    place: Option<(Position, i32)>,
}

pub struct Activity {
    has_clock: bool,
    zone_name: Option<String>,
    /// In natural order.
    sites: Vec<SiteSeen>,
    /// Each hour that was recorded, in order, with its stretches of the timeline.
    recorded: Vec<(Hour, Vec<Span>)>,
    /// For each label, in natural order. An hour may have several tallies.
    tallies: Vec<(String, Vec<Tally>)>,
    /// How many segments lie in files that have no clock, among files that have one.
    pub uncounted: usize,
}

impl Activity {
    /// `segments` were taken from the stretches `recorded`, which are in order and cross no break and no file's end. It is
    /// quickest if they are in order of time.
    pub fn of<'a>(recording: &Recording, recorded: &[Span], segments: impl IntoIterator<Item = &'a Segment>) -> Self {
        let has_clock = recording.has_clock();
        let (sites, recorded) = recorded_hours(recording, has_clock, recorded);
        let stretches =
            recorded.iter().enumerate().flat_map(|(hour, (_, spans))| spans.iter().map(move |&span| (span, hour)));
        let mut stretches = Vec::from_iter(stretches);
        stretches.sort_by(|a, b| a.0.start_secs.total_cmp(&b.0.start_secs));
        let mut by_label = HashMap::<&str, Vec<Tally>>::new();
        let mut uncounted = 0;
        for segment in segments {
            let secs = segment.span.start_secs;
            let begun = &stretches[..stretches.partition_point(|(span, _)| span.start_secs <= secs + ROUNDING_SECS)];
            let holds_it = |(span, _): &&(Span, usize)| secs <= span.end_secs + ROUNDING_SECS;
            let stretch = begun.last().filter(holds_it).filter(|(span, _)| {
                secs < span.end_secs - ROUNDING_SECS
                    || (secs < recording.duration_secs() && hour_at(recording, has_clock, secs).is_some())
            });
            let Some(&(_, hour)) = stretch else {
                uncounted += 1;
                continue;
            };
            let tallies = by_label.entry(segment.label()).or_default();
            match tallies.last_mut().filter(|last| last.hour == hour) {
                Some(last) => *last = Tally { hour, count: last.count + 1, first_secs: last.first_secs.min(secs) },
                None => tallies.push(Tally { hour, count: 1, first_secs: secs }),
            }
        }
        let mut tallies = Vec::from_iter(by_label.into_iter().map(|(label, tallies)| (label.to_owned(), tallies)));
        tallies.sort_by(|(a, _), (b, _)| natord::compare_ignore_case(a, b).then_with(|| a.cmp(b)));
        Self { has_clock, zone_name: recording.zone_name(), sites, recorded, tallies, uncounted }
    }

    /// In natural order.
    pub fn labels(&self) -> Vec<&str> {
        self.tallies.iter().map(|(label, _)| label.as_str()).collect()
    }

    pub fn has_clock(&self) -> bool {
        self.has_clock
    }

    /// Writes a row for each label in each hour that was recorded at each site, also where it has no segment.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["label", "day", "hour", "count", "recorded_secs", "site", "per_minute"])?;
        for (label, tallies) in &self.tallies {
            let mut counts = vec![0; self.recorded.len()];
            tallies.iter().for_each(|tally| counts[tally.hour] += tally.count);
            for ((Hour { site, day, hour }, spans), count) in self.recorded.iter().zip(counts) {
                let recorded_secs: f64 = spans.iter().map(|span| span.length_secs()).sum();
                let per_minute = text::rounded(60.0 * count as f64 / recorded_secs, 4).to_string();
                let [label, site] = [label, &self.sites[*site].name].map(|text| escape_formula(text));
                csv.serialize((label, day.text(), hour, count, format!("{recorded_secs:.3}"), site, per_minute))?;
            }
        }
        csv.flush()
    }
}

impl Day {
    fn text(self) -> String {
        match self {
            Self::Dated(date) => date.to_string(),
            Self::Elapsed(number) => format!("Day {number}"),
            Self::Undated => "No date".to_owned(),
        }
    }
}

pub fn label_text(label: &str) -> &str {
    if label.is_empty() { "No label" } else { label }
}

pub fn site_text(site: &str) -> &str {
    if site.is_empty() { "No site" } else { site }
}

/// The day and the hour that a time on the timeline lies in, and how many seconds are left of that. `None` in a file that
/// has no clock, among files that have one.
fn hour_at(recording: &Recording, has_clock: bool, secs: f64) -> Option<(Day, usize, f64)> {
    let (day, secs_of_day) = if has_clock {
        let clock = recording.clock_at(secs)?.after(ROUNDING_SECS);
        (clock.date().map_or(Day::Undated, Day::Dated), clock.secs_since_midnight())
    } else {
        let day_secs = HOUR_SECS * HOURS_PER_DAY as f64;
        let secs = secs + ROUNDING_SECS;
        (Day::Elapsed((secs / day_secs) as u32 + 1), secs % day_secs)
    };
    let hour = ((secs_of_day / HOUR_SECS) as usize).min(HOURS_PER_DAY - 1);
    Some((day, hour, HOUR_SECS - secs_of_day % HOUR_SECS + ROUNDING_SECS))
}

/// The sites that have any of `spans`, and the hours that those lie in.
fn recorded_hours(recording: &Recording, has_clock: bool, spans: &[Span]) -> (Vec<SiteSeen>, Vec<(Hour, Vec<Span>)>) {
    let timed =
        Vec::from_iter(spans.iter().copied().filter(|span| hour_at(recording, has_clock, span.start_secs).is_some()));
    let mut places = HashMap::new();
    for span in &timed {
        let site = recording.site_at(span.middle_secs());
        let zone = recording.clock_at(span.middle_secs()).and_then(|clock| clock.utc_offset_secs());
        let place: &mut Option<_> = places.entry(site.name.as_str()).or_default();
        *place = place.or(site.position.zip(zone));
    }
    let names = Vec::from_iter(recording.site_names().into_iter().filter(|name| places.contains_key(name)));
    let mut recorded = BTreeMap::<Hour, Vec<Span>>::new();
    for mut rest in timed {
        let name = &recording.site_at(rest.middle_secs()).name;
        let site = names.iter().position(|other| other == name).expect("it was seen above");
        while rest.length_secs() > ROUNDING_SECS
            && let Some((day, hour, left_secs)) = hour_at(recording, has_clock, rest.start_secs)
        {
            let span = Span { end_secs: rest.end_secs.min(rest.start_secs + left_secs), ..rest };
            rest.start_secs = span.end_secs;
            let spans = recorded.entry(Hour { site, day, hour }).or_default();
            match spans.last_mut().filter(|last| (span.start_secs - last.end_secs).abs() < ROUNDING_SECS) {
                Some(last) => last.end_secs = span.end_secs,
                None => spans.push(span),
            }
        }
    }
    let sites = names.into_iter().map(|name| SiteSeen { name: name.to_owned(), place: places[name] });
    (sites.collect(), recorded.into_iter().collect())
}
