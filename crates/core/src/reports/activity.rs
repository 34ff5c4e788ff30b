//! How many segments of each label start in each hour of each day.

use std::collections::BTreeMap;
use std::io::{self, Write};

use jiff::civil::Date;

use crate::base::cell::escape_formula;
use crate::base::{Span, text};
use crate::picture::ColourMap;
use crate::project::Segment;
use crate::recording::Recording;

pub const HOURS_PER_DAY: usize = 24;
/// The colours of counts, which differ from those that a spectrogram usually has.
pub const COLOURS: ColourMap = ColourMap::Viridis;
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

/// A day and an hour of it.
type Hour = (Day, usize);

/// One hour of one row of a grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub count: usize,
    /// How much of the hour was recorded, over all the days that the cell stands for.
    pub recorded_secs: f64,
    /// The start of its first segment, on the timeline.
    pub first_secs: Option<f64>,
    /// The first stretch of the timeline that holds a segment of it, or else any of its time.
    pub span: Option<Span>,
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

pub struct Grid {
    pub title: String,
    /// What the hours are counted by.
    pub hours_title: &'static str,
    /// Each has a name.
    pub rows: Vec<(String, [Cell; HOURS_PER_DAY])>,
    pub highest_count: usize,
}

pub struct Activity {
    has_clock: bool,
    /// The stretches of the timeline in each hour that has any.
    recorded: BTreeMap<Hour, Vec<Span>>,
    /// For each label and hour, the count and the start of the first.
    counts: BTreeMap<String, BTreeMap<Hour, (usize, f64)>>,
    /// How many segments lie in files that have no clock, among files that have one.
    pub uncounted: usize,
}

impl Activity {
    /// `segments` were taken from the stretches `recorded`, which are in order and cross no break and no file's end.
    pub fn of<'a>(recording: &Recording, recorded: &[Span], segments: impl IntoIterator<Item = &'a Segment>) -> Self {
        let has_clock = recording.has_clock();
        let recorded = recorded_hours(recording, has_clock, recorded);
        let mut activity = Self { has_clock, recorded, counts: BTreeMap::new(), uncounted: 0 };
        for segment in segments {
            let secs = segment.span.start_secs;
            let Some((hour, _)) = hour_at(recording, has_clock, secs).filter(|_| secs < recording.duration_secs())
            else {
                activity.uncounted += 1;
                continue;
            };
            let hours = activity.counts.entry(segment.annotation().label.clone()).or_default();
            let (count, first_secs) = hours.entry(hour).or_insert((0, secs));
            *count += 1;
            *first_secs = first_secs.min(secs);
        }
        activity
    }

    /// In natural order.
    pub fn labels(&self) -> Vec<&str> {
        let mut labels = Vec::from_iter(self.counts.keys().map(String::as_str));
        labels.sort_by(|a, b| natord::compare_ignore_case(a, b));
        labels
    }

    pub fn has_clock(&self) -> bool {
        self.has_clock
    }

    pub fn grid(&self, rows: &Rows) -> Grid {
        let (title, rows) = match rows {
            Rows::Labels => {
                let row = |label: &str| (label_text(label).to_owned(), self.row(Some(label), None));
                ("Each label, all days together".to_owned(), Vec::from_iter(self.labels().into_iter().map(row)))
            }
            Rows::Days(label) => {
                let mut days = Vec::from_iter(self.recorded.keys().map(|&(day, _)| day));
                days.dedup();
                let row = |day: Day| (day.text(), self.row(label.as_deref(), Some(day)));
                (
                    format!("{}, day by day", text::isolated(label.as_deref().map_or("All labels", label_text))),
                    days.into_iter().map(row).collect(),
                )
            }
        };
        let highest_count = rows.iter().flat_map(|(_, cells)| cells).map(|cell| cell.count).max().unwrap_or(0);
        let hours_title = if self.has_clock { "Hour of the day" } else { "Hours from the start" };
        Grid { title, hours_title, rows, highest_count }
    }

    /// The cells of one label or of all, on one day or on all.
    fn row(&self, label: Option<&str>, day: Option<Day>) -> [Cell; HOURS_PER_DAY] {
        let hours =
            day.map_or((Day::Dated(Date::MIN), 0)..(Day::Undated, HOURS_PER_DAY), |day| (day, 0)..(day, HOURS_PER_DAY));
        let mut cells = [Cell::default(); HOURS_PER_DAY];
        let counts = self.counts.iter().filter(|(other, _)| label.is_none_or(|label| label == *other));
        for (&(_, hour), &(count, first_secs)) in counts.flat_map(|(_, counts)| counts.range(hours.clone())) {
            cells[hour].count += count;
            cells[hour].first_secs = Some(cells[hour].first_secs.map_or(first_secs, |secs| secs.min(first_secs)));
        }
        for (&(_, hour), spans) in self.recorded.range(hours) {
            let cell = &mut cells[hour];
            for &span in spans {
                cell.recorded_secs += span.length_secs();
                if cell.span.is_none() || cell.first_secs.is_some_and(|secs| span.contains(secs)) {
                    cell.span = Some(span);
                }
            }
        }
        cells
    }

    /// Writes a row for each label in each hour that was recorded, also where it has no segment.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        csv.write_record(["label", "day", "hour", "count", "recorded_secs"])?;
        for label in self.labels() {
            for (hour, spans) in &self.recorded {
                let count = self.counts[label].get(hour).map_or(0, |&(count, _)| count);
                let recorded_secs: f64 = spans.iter().map(|span| span.length_secs()).sum();
                csv.serialize((escape_formula(label), hour.0.text(), hour.1, count, format!("{recorded_secs:.3}")))?;
            }
        }
        csv.flush()
    }
}

impl Grid {
    /// How far up the colours a count lies. The square root keeps a few calls visible beside a dawn chorus.
    pub fn share_of(&self, count: usize) -> f32 {
        (count as f32 / self.highest_count.max(1) as f32).sqrt()
    }

    /// Counts to label on a colour bar, each with its share of the way up.
    pub fn ticks(&self) -> Vec<(usize, f32)> {
        let mut counts = vec![0, self.highest_count / 16, self.highest_count / 4, self.highest_count];
        counts.dedup();
        counts.into_iter().map(|count| (count, self.share_of(count))).collect()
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

/// The hour that a time on the timeline lies in, and how many seconds are left of it. `None` in a file that has no
/// clock, among files that have one.
fn hour_at(recording: &Recording, has_clock: bool, secs: f64) -> Option<(Hour, f64)> {
    let (day, secs_of_day) = if has_clock {
        let clock = recording.clock_at(secs)?.after(ROUNDING_SECS);
        (clock.date().map_or(Day::Undated, Day::Dated), clock.secs_since_midnight())
    } else {
        let day_secs = HOUR_SECS * HOURS_PER_DAY as f64;
        let secs = secs + ROUNDING_SECS;
        (Day::Elapsed((secs / day_secs) as u32 + 1), secs % day_secs)
    };
    let hour = ((secs_of_day / HOUR_SECS) as usize).min(HOURS_PER_DAY - 1);
    Some(((day, hour), HOUR_SECS - secs_of_day % HOUR_SECS + ROUNDING_SECS))
}

fn recorded_hours(recording: &Recording, has_clock: bool, spans: &[Span]) -> BTreeMap<Hour, Vec<Span>> {
    let mut recorded = BTreeMap::<Hour, Vec<Span>>::new();
    for mut rest in spans.iter().copied() {
        while rest.length_secs() > 0.0
            && let Some((hour, left_secs)) = hour_at(recording, has_clock, rest.start_secs)
        {
            let span = Span { end_secs: rest.end_secs.min(rest.start_secs + left_secs), ..rest };
            rest.start_secs = span.end_secs;
            let spans = recorded.entry(hour).or_default();
            match spans.last_mut().filter(|last| (span.start_secs - last.end_secs).abs() < ROUNDING_SECS) {
                Some(last) => last.end_secs = span.end_secs,
                None => spans.push(span),
            }
        }
    }
    recorded
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Saved, Scene};

    #[test]
    fn segments_are_counted_by_the_clock_and_an_unrecorded_hour_differs_from_a_quiet_one() {
        let scene = Scene::silence(8000, 20.0);
        let saved = Saved::joined(&[("20260501_235950.wav", &scene), ("20260503_050000.wav", &scene)]);
        let segment = |(secs, label): (f64, &str)| Segment::new(Span::new(secs, secs + 1.0)).with_label(label);
        let segments = [(2.0, "owl"), (10.0, "owl"), (12.0, "owl"), (25.0, "=wren")].map(segment);
        let activity = Activity::of(&saved.recording, &saved.recording.unbroken_spans([]), &segments);

        let mut csv = Vec::new();
        activity.write_csv(&mut csv).unwrap();
        assert_eq!(
            String::from_utf8(csv).unwrap().lines().collect::<Vec<_>>(),
            [
                "label,day,hour,count,recorded_secs",
                "'=wren,2026-05-01,23,0,10.000",
                "'=wren,2026-05-02,0,0,10.000",
                "'=wren,2026-05-03,5,1,20.000",
                "owl,2026-05-01,23,1,10.000",
                "owl,2026-05-02,0,2,10.000",
                "owl,2026-05-03,5,0,20.000",
            ]
        );
        let grid = activity.grid(&Rows::Days(Some("owl".to_owned())));
        let (day, cells) = &grid.rows[1];
        assert_eq!((day.as_str(), cells[0].count, cells[0].first_secs), ("2026-05-02", 2, Some(10.0)));
        assert!(cells[0].span.unwrap().is_about(Span::new(10.0, 20.0)) && cells[1].span.is_none());
        assert_eq!(activity.grid(&Rows::Labels).rows[1].1.map(|cell| cell.count).iter().sum::<usize>(), 3);
    }
}
