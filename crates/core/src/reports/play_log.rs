//! What was played and when, with totals for each track, as CSV and as a page. Scripts rely on the CSV's names.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::html::{escaped, page};
use crate::audio_formats::Clock;
use crate::base::cell::escape_formula;
use crate::base::new_file::{NewFile, free_stem, make_folder};
use crate::base::{AtPath, Result, Span, text};
use crate::identify::track_name;
use crate::project::{Segment, TrackMatch, Verdict};
use crate::recording::Recording;

/// The most sound that a broadcast logger may lose between two files.
const LONGEST_SKIP_SECS: f64 = 15.0;
const PLAYS_HEADER: &str = "file,clock_start,clock_end,start,end,length,artist,title,reference,reference_start,tempo,pitch,confidence,verdict,name,note";
const TOTALS_HEADER: &str = "artist,title,reference,plays,length";

#[derive(Default)]
pub struct PlayLog {
    stems: Vec<String>,
    names: Vec<String>,
    duration_secs: f64,
    rows: Vec<Row>,
}

struct Row {
    file: PathBuf,
    clock: Option<Clock>,
    segment: Segment,
    /// `None` for a segment that the user drew.
    track_match: Option<TrackMatch>,
}

struct Total<'a> {
    first: &'a Row,
    plays: usize,
    secs: f64,
}

impl PlayLog {
    /// Adds a recording's plays, except the rejected ones. `start` overrides the recording's clock.
    pub fn add(&mut self, recording: &Recording, segments: &[Segment], start: Option<Clock>) {
        self.stems.push(recording.stem());
        self.names.push(recording.name());
        self.duration_secs += recording.duration_secs();
        let columns = TrackMatch::columns();
        for segment in segments.iter().filter(|segment| segment.verdict != Some(Verdict::Rejected)) {
            let secs = segment.span.start_secs;
            let clock = start.map(|clock| clock.after(secs)).or_else(|| recording.clock_at(secs));
            self.rows.push(Row {
                file: recording.path.clone(),
                clock,
                segment: segment.clone(),
                track_match: TrackMatch::of(segment, &columns),
            });
        }
    }

    pub fn play_count(&self) -> usize {
        self.rows.len()
    }

    pub fn has_recordings(&self) -> bool {
        !self.names.is_empty()
    }

    /// Writes the plays and the totals as CSV, and a page of both: all three files or none. Gives the page's path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        make_folder(folder)?;
        let stem = if let [only] = &self.stems[..] { format!("{only}_plays") } else { "plays".to_owned() };
        let extensions = ["csv", "totals.csv", "html"];
        let totals = self.totals();
        let stem = free_stem(folder, &stem, &extensions);
        let paths = extensions.map(|extension| folder.join(format!("{stem}.{extension}")));
        let contents = [
            csv_table(PLAYS_HEADER, self.rows.iter().map(Row::cells)).at(&paths[0])?,
            csv_table(TOTALS_HEADER, totals.iter().map(Total::cells)).at(&paths[1])?,
            self.html(&totals).into_bytes(),
        ];
        let files =
            paths.iter().zip(contents).map(|(path, bytes)| NewFile::write(path, |out| out.write_all(&bytes).at(path)));
        files.collect::<Result<Vec<_>>>()?.into_iter().for_each(NewFile::keep);
        Ok(paths[2].clone())
    }

    /// The totals for each track, the longest on air first.
    fn totals(&self) -> Vec<Total<'_>> {
        let mut totals = Vec::new();
        let mut index_of_track = HashMap::new();
        for (row_index, row) in self.rows.iter().enumerate() {
            let total_index = *index_of_track.entry(row.track()).or_insert_with(|| {
                totals.push(Total { first: row, plays: 0, secs: 0.0 });
                totals.len() - 1
            });
            totals[total_index].plays +=
                usize::from(!self.rows[..row_index].last().is_some_and(|last| row.continues(last)));
            totals[total_index].secs += row.segment.span.length_secs();
        }
        totals.sort_by(|a, b| b.secs.total_cmp(&a.secs));
        totals
    }

    fn html(&self, totals: &[Total]) -> String {
        let title = format!(
            "Play log: {}",
            if let [only] = &self.names[..] { only.clone() } else { text::count(self.names.len(), "recording") }
        );
        let summary = format!(
            "{} of {}, {} of {}",
            text::count(totals.iter().map(|total| total.plays).sum(), "play"),
            text::count(totals.len(), "track"),
            text::length(totals.iter().map(|total| total.secs).sum()),
            text::length(self.duration_secs)
        );
        let play = |row: &Row| {
            let Span { start_secs, end_secs } = row.segment.span;
            let annotation = row.segment.annotation();
            let [artist, title, _] = row.track();
            let match_text =
                |text: &dyn Fn(&TrackMatch) -> String| row.track_match.as_ref().map(text).unwrap_or_default();
            let remarks = Vec::from_iter(
                [&annotation.name, &annotation.note]
                    .into_iter()
                    .filter(|remark| !remark.is_empty() && **remark != title)
                    .cloned(),
            );
            [
                if self.names.len() > 1 { text::file_name(&row.file) } else { String::new() },
                row.clock
                    .and_then(|clock| clock.to_the_second().date())
                    .map(|date| date.to_string())
                    .unwrap_or_default(),
                row.clock.map_or_else(|| text::time(start_secs, 0), |clock| clock.time_text(0)),
                row.clock
                    .map_or_else(|| text::time(end_secs, 0), |clock| clock.after(end_secs - start_secs).time_text(0)),
                text::time(end_secs - start_secs, 0),
                artist,
                title,
                match_text(&|track_match| text::time(track_match.line.track_secs.max(0.0), 0)),
                match_text(&TrackMatch::changes_text),
                row.segment.strength.map(|confidence| format!("{:.0}%", 100.0 * confidence)).unwrap_or_default(),
                Verdict::cell(row.segment.verdict).to_owned(),
                remarks.join("; "),
            ]
        };
        let total = |Total { first, plays, secs }: &Total| {
            let [artist, title, _] = first.track();
            [artist, title, plays.to_string(), text::time(*secs, 0)]
        };
        let columns = [
            ("Recording", TEXT_CLASS),
            ("Date", ""),
            ("Start", ""),
            ("End", ""),
            ("Length", NUMBER_CLASS),
            ("Artist", TEXT_CLASS),
            ("Title", TEXT_CLASS),
            ("From", NUMBER_CLASS),
            ("Changes", ""),
            ("Confidence", NUMBER_CLASS),
            ("Verdict", ""),
            ("Note", TEXT_CLASS),
        ];
        let plays = html_table("Plays", columns, self.rows.iter().map(play).collect());
        let totals = html_table(
            "Totals",
            [("Artist", TEXT_CLASS), ("Title", TEXT_CLASS), ("Plays", NUMBER_CLASS), ("On air", NUMBER_CLASS)],
            totals.iter().map(total).collect(),
        );
        page(
            &title,
            &format!("<section>\n<h1>{}</h1>\n<p>{summary}</p>\n{plays}{totals}</section>\n", escaped(&title)),
            "Play log made with Earmark",
        )
    }
}

impl Row {
    /// Whether this play is the rest of `last`, after a break between two files or a split.
    fn continues(&self, last: &Self) -> bool {
        let (Some(current), Some(previous)) = (&self.track_match, &last.track_match) else { return false };
        let gap_secs = self.segment.span.start_secs - last.segment.span.end_secs;
        let previous_end_in_track_secs = previous.line.track_secs_at(last.segment.span.end_secs);
        (&self.file, &current.reference) == (&last.file, &previous.reference)
            && gap_secs < 2.0
            && (-1.0..LONGEST_SKIP_SECS).contains(&(current.line.track_secs - previous_end_in_track_secs))
    }

    /// The track's artist, title and path.
    fn track(&self) -> [String; 3] {
        match &self.track_match {
            Some(track_match) => [
                track_match.artist.clone(),
                track_name("", &track_match.title, Path::new(&track_match.reference)),
                track_match.reference.clone(),
            ],
            None => [String::new(), self.segment.annotation().title(), String::new()],
        }
    }

    fn cells(&self) -> Vec<String> {
        let span = self.segment.span;
        let annotation = self.segment.annotation();
        let line = self.track_match.as_ref().map(|track_match| track_match.line);
        let clocks = [0.0, span.length_secs()]
            .map(|secs| self.clock.map(|clock| clock.after(secs).iso_8601()).unwrap_or_default());
        let times = [span.start_secs, span.end_secs, span.length_secs()].map(|secs| format!("{secs:.3}"));
        let alignment = line
            .map(|line| [line.track_secs, line.tempo, line.pitch].map(|number| number.to_string()))
            .unwrap_or_default();
        let confidence = self.segment.strength.map(|confidence| confidence.to_string()).unwrap_or_default();
        let verdict = Verdict::cell(self.segment.verdict).to_owned();
        let file = [self.file.to_string_lossy().into_owned()];
        [
            &file[..],
            &clocks,
            &times,
            &self.track(),
            &alignment,
            &[confidence, verdict, annotation.name.clone(), annotation.note.clone()],
        ]
        .concat()
    }
}

impl Total<'_> {
    fn cells(&self) -> Vec<String> {
        [&self.first.track()[..], &[self.plays.to_string(), format!("{:.3}", self.secs)]].concat()
    }
}

fn csv_table(header: &str, rows: impl Iterator<Item = Vec<String>>) -> csv::Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(header.split(','))?;
    for row in rows {
        csv.write_record(row.iter().map(|cell| escape_formula(cell)))?;
    }
    Ok(csv.into_inner().map_err(|error| error.into_error())?)
}

const TEXT_CLASS: &str = " class=\"words\"";
const NUMBER_CLASS: &str = " class=\"number\"";

/// Each of `columns` is a heading and a class attribute. Columns with nothing in them are left out.
fn html_table<const N: usize>(caption: &str, columns: [(&str, &str); N], rows: Vec<[String; N]>) -> String {
    if rows.is_empty() {
        return String::new();
    }
    let filled = Vec::from_iter((0..N).filter(|&column| rows.iter().any(|row| !row[column].is_empty())));
    let line = |tag: &str, cells: [&str; N]| {
        let cell = |&column: &usize| format!("<{tag}{}>{}</{tag}>", columns[column].1, escaped(cells[column]));
        format!("<tr>{}</tr>\n", filled.iter().map(cell).collect::<String>())
    };
    let head = line("th", columns.map(|(name, _)| name));
    let body = String::from_iter(rows.iter().map(|row| line("td", row.each_ref().map(String::as_str))));
    format!(
        "<div class=\"table\"><table>\n<caption>{caption}</caption>\n<thead>{head}</thead>\n<tbody>\n{body}</tbody></table></div>\n"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typed_time_keeps_its_zone_with_or_without_seconds() {
        for (short, whole) in [
            ("06:00", "06:00:00"),
            ("06:00Z", "06:00:00Z"),
            ("06:00+0100", "06:00:00+01:00"),
            ("06:00:30-05:00", "06:00:30-05:00"),
        ] {
            assert_eq!(
                Clock::from_typed(&format!(" 2026-03-01 {short}")).ok(),
                Clock::from_iso_8601(&format!("2026-03-01T{whole}"))
            );
        }
        assert!(Clock::from_typed("06:00").is_err());
    }

    #[test]
    fn the_date_is_rounded_with_the_time() {
        assert_eq!(Clock::from_typed("2026-03-01 23:59:59.6").unwrap().to_the_second().date().unwrap().day(), 2);
    }
}
