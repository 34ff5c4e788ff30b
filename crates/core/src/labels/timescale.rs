//! A recording's timeline as one kind of program counts it.
//!
//! Earmark and the programs for bats count true time. Other editors play a time-expanded file at the rate in its
//! header, so for them it is that many times longer and lower.

use crate::base::{Error, Span};
use crate::project::Segment;
use crate::recording::Recording;

pub struct Timescale<'a> {
    pub recording: &'a Recording,
    /// Where each file starts in this time, and how many times slower than true time it runs. Empty for true time.
    files: Vec<(f64, f64)>,
}

impl<'a> Timescale<'a> {
    pub fn true_time(recording: &'a Recording) -> Self {
        Self { recording, files: Vec::new() }
    }

    /// The time of an editor that goes by the headers' sample rates.
    pub fn of_headers(recording: &'a Recording) -> Self {
        let is_slowed = recording.files().iter().any(|file| file.contents.time_expansion > 1);
        let files = recording.files().iter().filter(|_| is_slowed).scan(0.0, |start_secs, file| {
            let factor = f64::from(file.contents.time_expansion);
            Some((std::mem::replace(start_secs, *start_secs + factor * file.duration_secs()), factor))
        });
        Self { recording, files: files.collect() }
    }

    /// Says that labels were read or written in this time, unless it is true time. `verb` is "read" or "written".
    pub fn caveat(&self, verb: &str) -> Option<Error> {
        let factor = self.files.iter().map(|&(_, factor)| factor).reduce(f64::max)?;
        let cause = format!(
            "it is stored {factor} times slower, which other editors do not know, so the labels' times and frequencies \
             are {verb} as they are at that speed"
        );
        Some(Error::file(&self.recording.path, cause))
    }

    pub fn span_of_file(&self, file: usize) -> Span {
        self.files.get(file).map_or(self.recording.span_of_file(file), |&(start_secs, factor)| {
            Span::new(start_secs, start_secs + factor * self.recording.files()[file].duration_secs())
        })
    }

    /// The file that `secs` lies in, or the last, and how many seconds into it.
    pub fn place_of(&self, secs: f64) -> (usize, f64) {
        if self.files.is_empty() {
            return self.recording.place_of(secs);
        }
        let file = self.files.partition_point(|&(start_secs, _)| start_secs <= secs + 1e-9).saturating_sub(1);
        (file, (secs - self.files[file].0).max(0.0))
    }

    /// Half the highest sample rate.
    pub fn top_hz(&self) -> f64 {
        let rates_hz = self.recording.files().iter().zip(&self.files);
        let rates_hz = rates_hz.map(|(file, (_, factor))| f64::from(file.contents.format.rate_hz) / factor);
        rates_hz.reduce(f64::max).map_or_else(|| self.recording.top_hz(), |rate_hz| rate_hz / 2.0)
    }

    /// A segment of this time, in true time.
    pub fn to_true(&self, segment: Segment) -> Segment {
        self.converted(segment, |secs| {
            let (file, secs) = self.place_of(secs);
            let factor = self.files[file].1;
            (self.recording.file_starts_secs()[file] + secs / factor, factor)
        })
    }

    /// A segment of true time, in this time.
    pub fn as_counted(&self, segment: Segment) -> Segment {
        self.converted(segment, |secs| {
            let (file, secs) = self.recording.place_of(secs);
            let (start_secs, factor) = self.files[file];
            (start_secs + secs * factor, factor.recip())
        })
    }

    /// `convert` gives the new time for an old one, and the factor for frequencies there.
    fn converted(&self, segment: Segment, convert: impl Fn(f64) -> (f64, f64)) -> Segment {
        if self.files.is_empty() {
            return segment;
        }
        let (start_secs, factor) = convert(segment.span.start_secs);
        let band_hz = segment.band_hz.map(|hz| hz.map(|hz| (f64::from(hz) * factor) as f32));
        Segment { span: Span::new(start_secs, convert(segment.span.end_secs).0.max(start_secs)), band_hz, ..segment }
    }
}
