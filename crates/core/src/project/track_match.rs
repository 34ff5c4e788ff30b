//! The track that a play's segment matched. It is kept in the segment's cells, so it is saved and exported like any
//! column.

use std::path::Path;

use super::Segment;
use crate::detect::Detection;
use crate::identify::{Line, Play, track_name};

#[derive(Clone, Debug, PartialEq)]
pub struct TrackMatch {
    /// The track's path.
    pub reference: String,
    pub title: String,
    pub artist: String,
    /// The line into the track, anchored at the segment's start.
    pub line: Line,
}

impl TrackMatch {
    /// Project files and scripts rely on these names and their order.
    const COLUMNS: [&str; 6] = ["reference", "reference_start", "tempo", "pitch", "title", "artist"];

    pub fn columns() -> Vec<String> {
        Self::COLUMNS.map(str::to_owned).into()
    }

    /// Reads the segment's cells. `None` unless it is a play that was found.
    pub fn of(segment: &Segment, columns: &[String]) -> Option<Self> {
        let annotation = Some(segment.annotation()).filter(|_| columns == Self::COLUMNS)?;
        let number = |column: usize| annotation.cell(column).parse::<f64>().ok().filter(|number| number.abs() < 1e9);
        let factor = |column: usize| number(column).filter(|factor| (0.1..10.0).contains(factor));
        let line = Line { secs: segment.span.start_secs, track_secs: number(1)?, tempo: factor(2)?, pitch: factor(3)? };
        let [reference, title, artist] = [0, 4, 5].map(|column| annotation.cell(column).to_owned());
        Some(Self { reference, title, artist, line })
    }

    pub fn name(&self) -> String {
        track_name(&self.artist, &self.title, Path::new(&self.reference))
    }

    /// A text such as `tempo +4% · pitch −2%`.
    pub fn changes_text(&self) -> String {
        let change = |(name, factor): (&str, f64)| {
            let percent = (100.0 * (factor - 1.0)).round();
            (percent != 0.0).then(|| format!("{name} {percent:+}%").replace('-', "−"))
        };
        let changes =
            Vec::from_iter([("tempo", self.line.tempo), ("pitch", self.line.pitch)].into_iter().filter_map(change));
        if changes.is_empty() { "unchanged".to_owned() } else { changes.join(" · ") }
    }

    /// Gives `segment` these cells, with the place in the track at which it starts.
    pub fn written_on(self, segment: Segment) -> Segment {
        let Self { reference, title, artist, line } = self;
        let start = format!("{:.3}", line.track_secs_at(segment.span.start_secs));
        let cells = vec![reference, start, format!("{:.5}", line.tempo), format!("{:.3}", line.pitch), title, artist];
        let annotation = segment.annotation().clone().with_cells(cells);
        segment.with_annotation(annotation)
    }
}

impl From<&Play> for Segment {
    fn from(Play { span, track, line, confidence, .. }: &Play) -> Self {
        let segment = Self::from(Detection::new(*span, (100.0 * confidence).floor().min(99.0) / 100.0));
        // A fitted line may put the first step a moment before the track begins.
        let line = Line { track_secs: line.track_secs_at(span.start_secs).max(0.0), secs: span.start_secs, ..*line };
        let track_match = TrackMatch {
            reference: track.path.to_string_lossy().into_owned(),
            title: track.title.clone(),
            artist: track.artist.clone(),
            line,
        };
        track_match.written_on(segment.with_label(&track.name()))
    }
}

/// Gives back `new`, which was made from one of `old`, with its start in the track moved as far as its own start was.
pub fn with_track_position_kept(new: Segment, old: &[Segment], columns: &[String]) -> Segment {
    if columns != TrackMatch::COLUMNS {
        return new;
    }
    let source = old
        .iter()
        .find(|old| old.annotation().cells == new.annotation().cells)
        .filter(|old| old.span.start_secs != new.span.start_secs);
    match source.and_then(|old| TrackMatch::of(old, columns)) {
        Some(track_match) => track_match.written_on(new),
        None => new,
    }
}
