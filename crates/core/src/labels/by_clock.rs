//! Puts rows that have a date and a time of day on a recording's timeline, by the recorder's clock.

use super::file::{LabelFile, Row};
use super::warnings::Warnings;
use crate::audio_formats::Clock;
use crate::base::{Error, Result, Span, text};
use crate::project::{Segment, SegmentId};
use crate::recording::Recording;

/// A clock that is given to the second may put a row this far before the file that it is in.
const ROUNDING_SECS: f64 = 0.999;

/// The files of a recording that have a date, in order of start.
pub struct DatedFiles<'a> {
    recording: &'a Recording,
    /// Each file with its start, and with that in seconds after the first of these.
    files: Vec<(usize, Clock, f64)>,
    longest_secs: f64,
}

impl<'a> DatedFiles<'a> {
    pub fn of(recording: &'a Recording) -> Self {
        let start_of = |file| Some((file, recording.start_of_file(file).filter(|start| start.date().is_some())?));
        let starts = Vec::from_iter((0..recording.files().len()).filter_map(start_of));
        let mut files =
            Vec::from_iter(starts.iter().map(|&(file, start)| (file, start, start.secs_since(starts[0].1))));
        files.sort_by(|a, b| a.2.total_cmp(&b.2));
        let longest_secs = recording.files().iter().map(|file| file.contents.elapsed_secs()).fold(0.0, f64::max);
        Self { recording, files, longest_secs }
    }

    /// The table's rows on the timeline. `file_of` gives the file that a row names, by the row's index, and
    /// `is_for_other_file` says whether it names one that is not open.
    ///
    /// `None` if the rows have no clock, or if more of them fit when their times count from the start of the audio.
    pub fn place(
        &self,
        labels: &LabelFile,
        file_of: impl Fn(usize) -> Option<usize>,
        is_for_other_file: impl Fn(usize) -> bool,
        warnings: &mut Warnings,
    ) -> Result<Option<Vec<Segment>>> {
        let rows = || labels.rows.iter().enumerate();
        let Some(clocks) =
            labels.rows.iter().map(|row| row.clock).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
        else {
            return Ok(None);
        };
        let [day_first, month_first] = [0, 1].map(|reading| {
            let readings =
                clocks.iter().map(|clock| clock.readings[reading]).collect::<Option<Vec<_>>>().unwrap_or_default();
            Vec::from_iter(readings.into_iter().enumerate().map(|(index, clock)| {
                if is_for_other_file(index) { Vec::new() } else { self.places_of(clock, file_of(index)) }
            }))
        });
        let hits = |places: &[Vec<(usize, f64)>]| places.iter().filter(|places| !places.is_empty()).count();
        let fits_as_elapsed = |&(index, row): &(usize, &Row)| {
            let audio_secs = file_of(index)
                .map_or(self.recording.duration_secs(), |file| self.recording.files()[file].duration_secs());
            row.segment.span.start_secs < audio_secs
        };
        let most_hits = hits(&day_first).max(hits(&month_first));
        let refusal = |cause: String| Err(Error::file(&labels.path, cause));
        if clocks.iter().all(|clock| clock.may_be_elapsed) {
            let fitting = rows().filter(fits_as_elapsed).count();
            let look_like_clock = clocks.iter().all(|clock| clock.looks_like_clock);
            let wins_a_tie = look_like_clock && (most_hits == 0 || file_of(0).is_none());
            let is_by_clock = most_hits > fitting || (most_hits == fitting && wins_a_tie);
            if most_hits > 0 && fitting > 0 {
                let reading = if is_by_clock {
                    "were taken as times of day; to count them from the start of the audio, choose no date column"
                } else {
                    "were counted from the start of the audio; for times of day, put each in one cell with its date"
                };
                warnings.about(&labels.path, format!("its times can be read in two ways, and {reading}"));
            }
            if !is_by_clock {
                return Ok(None);
            }
        }
        if let Some((row, _)) = labels.rows.iter().zip(&clocks).find(|(_, clock)| !clock.has_date()) {
            return refusal(format!("line {}: its date cannot be read; write it as 2025-06-01", row.line));
        }
        let name = self.recording.name();
        let places = match (hits(&day_first), hits(&month_first)) {
            _ if self.files.is_empty() => {
                return refusal(format!("its rows have times of day, and {name} has no date; set its clock first"));
            }
            (0, 0) => {
                return refusal(format!(
                    "its rows have times of day, and {name} was not being recorded at any of them"
                ));
            }
            (_, 0) => day_first,
            (0, _) => month_first,
            _ if day_first == month_first => day_first,
            _ => {
                return refusal(
                    "in its dates, either the day or the month could come first; write them as 2025-06-01".to_owned(),
                );
            }
        };
        let mut segments = Vec::new();
        for ((index, row), places) in rows().zip(places) {
            let line = row.line;
            match places[..] {
                [] => warnings
                    .about(&labels.path, format!("line {line}: no open file holds its time, so it was left out")),
                [(file, secs)] => segments.push(self.segment_at(index, row, file, secs)),
                [(first, _), (second, _), ..] => {
                    let [first, second] = [first, second].map(|file| self.recording.name_of_file(file));
                    let others = if places.len() > 2 {
                        format!(" and {}", text::count(places.len() - 2, "other"))
                    } else {
                        String::new()
                    };
                    return refusal(format!(
                        "line {line}: {first} and {second}{others} were recorded at its time; open one recorder's files"
                    ));
                }
            }
        }
        Ok(Some(segments))
    }

    /// Each file that was being recorded at `clock`, with the seconds into it.
    fn places_of(&self, clock: Clock, named_file: Option<usize>) -> Vec<(usize, f64)> {
        let Some(&(_, start, start_secs)) = self.files.first() else { return Vec::new() };
        let secs = start_secs + clock.secs_since(start);
        let started = &self.files[..self.files.partition_point(|file| file.2 <= secs + ROUNDING_SECS)];
        let recent = started.iter().rev().take_while(|file| file.2 > secs - self.longest_secs);
        let place_within = |slack_secs: f64| {
            let place = |&(file, start, _): &(usize, Clock, f64)| {
                let elapsed_secs = Some(clock.secs_since(start)).filter(|&secs| secs >= -slack_secs)?;
                Some((file, self.recording.files()[file].contents.secs_at_elapsed(elapsed_secs.max(0.0))?))
            };
            Vec::from_iter(
                recent.clone().filter(|file| named_file.is_none_or(|named| named == file.0)).filter_map(place),
            )
        };
        let mut places =
            Some(place_within(0.0)).filter(|places| !places.is_empty()).unwrap_or_else(|| place_within(ROUNDING_SECS));
        // One recorder's file may run a little past the start of its next.
        places.dedup_by(|earlier, later| earlier.0 + 1 == later.0 && self.recording.joint_before(later.0).carries_on());
        places
    }

    fn segment_at(&self, index: usize, row: &Row, file: usize, secs: f64) -> Segment {
        let start_secs = self.recording.file_starts_secs()[file] + secs;
        let span = Span::new(start_secs, start_secs + row.clock.map_or(0.0, |clock| clock.length_secs));
        let span = span.within(self.recording.unbroken_span_at(start_secs));
        Segment { id: SegmentId::of_mark(index as u64), span, ..row.segment.clone() }
    }
}
