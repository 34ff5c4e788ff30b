//! What was worked out for segments, as further columns of a label file.

use std::sync::Arc;

use crate::analysis::ReadProblems;
use crate::base::{Progress, Result, text};
use crate::labels::Labels;
use crate::project::{ChannelColumn, Segment};
use crate::recording::{ChannelChoice, Position, Recording, Sunrises};
use crate::sounds::{Descriptors, MEASUREMENTS, Measured, SoundCollection, measure};

/// A table's contour has at most this many points, which a spreadsheet can still show.
pub const CONTOUR_POINTS: usize = 32;
const SITE_COLUMN: &str = "site";
pub const SUNRISE_COLUMN: &str = "minutes_after_sunrise";

impl Labels {
    /// Adds columns called `names`, in place of any with those names. `cells` gives a segment's from its index and itself.
    fn with_columns(self, names: &[String], mut cells: impl FnMut(usize, &Segment) -> Vec<String>) -> Self {
        let kept_columns: Vec<usize> =
            (0..self.columns.len()).filter(|&column| !names.contains(&self.columns[column])).collect();
        let widened = |(index, segment): (usize, &Segment)| {
            let kept = kept_columns.iter().map(|&column| segment.annotation().cell(column).to_owned());
            let cells = kept.chain(cells(index, segment)).collect();
            segment.clone().with_annotation(segment.annotation().clone().with_cells(cells))
        };
        let kept_names = kept_columns.iter().map(|&column| &self.columns[column]);
        Self {
            columns: kept_names.chain(names).cloned().collect(),
            segments: self.segments.iter().enumerate().map(widened).collect(),
        }
    }

    /// Adds columns of numbers, in place of any with those names. NaN leaves a cell empty.
    pub fn with_numbers(self, names: &[String], numbers: impl Fn(usize, &Segment) -> Vec<f32>) -> Self {
        self.with_columns(names, |index, segment| numbers(index, segment).into_iter().map(number_cell).collect())
    }

    /// The headings of the columns that [`Labels::with_descriptors`] adds.
    pub fn descriptor_columns() -> Vec<String> {
        ["group".to_owned()].into_iter().chain(Descriptors::names()).collect()
    }

    /// Adds each segment's group, counted from 1, and its descriptors. `row_of` gives the collection row for a segment's
    /// index.
    pub fn with_descriptors(
        self,
        collection: &SoundCollection,
        groups: &[u32],
        row_of: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let numbers =
            |row: usize| [groups[row] as f32 + 1.0].into_iter().chain(collection.sounds[row].descriptors.values());
        self.with_numbers(&Self::descriptor_columns(), |index, _| row_of(index).into_iter().flat_map(numbers).collect())
    }

    /// Measures each segment, and adds the columns of [`measurement_columns`].
    pub fn with_measurements(
        self,
        recording: &Arc<Recording>,
        channels: &ChannelChoice,
        progress: &Progress,
    ) -> Result<(Self, ReadProblems)> {
        let channel_column = ChannelColumn::among(&self.columns);
        let selections = Vec::from_iter(self.segments.iter().map(|segment| channel_column.selection_of(segment)));
        let (measured, problems) = measure(recording, channels, &selections, CONTOUR_POINTS, progress)?;
        let names = measurement_columns(&self.columns);
        Ok((self.with_columns(&names, |index, _| measurement_cells(measured[index].as_ref())), problems))
    }

    /// Adds each segment's site, where there are several or the user has named one, and the table has no such column.
    pub fn with_sites(self, recording: &Recording) -> Self {
        let is_named = recording.overrides().sites.by_site.values().any(|site| site.name.is_some());
        if !(is_named || recording.site_names().len() > 1)
            || self.columns.iter().any(|name| name.eq_ignore_ascii_case(SITE_COLUMN))
        {
            return self;
        }
        self.with_columns(&[SITE_COLUMN.to_owned()], |_, segment| {
            vec![recording.site_at(segment.span.start_secs).name.clone()]
        })
    }

    /// Adds how long after sunrise each segment starts, at `position` or else at its site's.
    pub fn with_sunrise(self, recording: &Recording, position: Option<Position>) -> Self {
        let mut sunrises = Sunrises::default();
        self.with_columns(&[SUNRISE_COLUMN.to_owned()], |_, segment| {
            let secs = segment.span.start_secs;
            let place = recording.clock_at(secs).zip(position.or(recording.site_at(secs).position));
            let minutes = place.and_then(|(clock, position)| sunrises.minutes_after(clock, position));
            Vec::from_iter(minutes.map(|minutes| (minutes.round() as i32).to_string()))
        })
    }

    /// Adds the site and the time after sunrise, as far as the recording knows them.
    pub fn with_places(self, recording: &Recording) -> Self {
        let labels = self.with_sites(recording);
        if recording.knows_sun() { labels.with_sunrise(recording, None) } else { labels }
    }
}

/// The headings of the measurements in a table that has `columns` already.
///
/// If those hold them all they are an earlier export's, and are to be replaced. Any other of the same name is the user's.
pub fn measurement_columns(columns: &[String]) -> Vec<String> {
    let names =
        MEASUREMENTS.iter().map(|measurement| measurement.column).chain(["peak_contour_hz", "measured_channel"]);
    let is_free = |name: &str| columns.iter().all(|column| column != name);
    if !names.clone().any(is_free) {
        return names.map(str::to_owned).collect();
    }
    names.map(|name| text::first_free_name(name, |copy| format!("{name} {copy}"), is_free)).collect()
}

/// The cells under [`measurement_columns`].
pub fn measurement_cells(measured: Option<&Measured>) -> Vec<String> {
    let Some(Measured { values, channel, contour_hz }) = measured else {
        return vec![String::new(); MEASUREMENTS.len() + 2];
    };
    let contour = Vec::from_iter(contour_hz.iter().map(|hz| number_cell(hz.round()))).join(";");
    values.iter().map(|&value| number_cell(value)).chain([contour, (channel + 1).to_string()]).collect()
}

fn number_cell(number: f32) -> String {
    if number.is_nan() { String::new() } else { text::rounded(number.into(), 5).to_string() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;
    use crate::project::Annotation;
    use crate::testing::Scene;

    #[test]
    fn a_users_column_stays_beside_a_measurement_of_its_name_and_an_earlier_export_is_measured_anew() {
        let saved = Scene::silence(48_000, 2.0).tone(0.0, 1.0, 1500.0, 0.1).tone(1.0, 2.0, 3000.0, 0.1).saved();
        let measured = |labels: Labels| {
            labels.with_measurements(&saved.recording, &ChannelChoice::default(), &Progress::silent()).unwrap().0
        };
        let row = Segment::new(Span::new(0.2, 0.8));
        let own = row.clone().with_annotation(Annotation::default().with_cells(vec!["7".to_owned()]));
        let labels = measured(Labels { columns: vec!["peak_hz".to_owned()], segments: vec![own] });
        assert_eq!(labels.columns[..3], ["peak_hz", "peak_hz 2", "frequency_5_hz"]);
        assert_eq!(labels.segments[0].annotation().cells()[..2], ["7", "1500"]);

        let mut labels = measured(Labels { columns: Vec::new(), segments: vec![row] });
        labels.segments[0].span = Span::new(1.2, 1.8);
        let again = measured(labels.clone());
        assert_eq!((&again.columns, again.segments[0].annotation().cell(0)), (&labels.columns, "3000"));
    }
}
