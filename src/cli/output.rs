//! Standard output, in the chosen format.

use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;

use super::arguments::Format;
use super::console::{Console, printable};
use super::inputs::Found;
use crate::audio::AudioFile;
use crate::base::{Error, Result, text};
use crate::exchange::{audacity, report};
use crate::project::Segment;

pub struct Output<'a> {
    format: Format,
    console: &'a Console,
    is_first: bool,
}

impl<'a> Output<'a> {
    pub fn new(format: Format, console: &'a Console) -> Self {
        Self { format, console, is_first: true }
    }

    pub fn info(&mut self, file: &AudioFile) -> Result<()> {
        self.print(report::INFO_CSV_HEADER, |out, format| match format {
            Format::Json => report::info_json(out, file),
            Format::Csv => report::info_csv(out, file),
            Format::Table | Format::Audacity => info_table(out, file),
        })
    }

    pub fn segments(&mut self, found: &Found) -> Result<()> {
        let (recording, segments) = (&found.analysis.recording, &found.segments);
        self.print(report::SEGMENTS_CSV_HEADER, |out, format| match format {
            Format::Json => report::segments_json(out, recording, segments, found.rhythm, &found.warnings),
            Format::Csv => report::segments_csv(out, recording, segments),
            Format::Audacity => audacity::write(out, segments),
            Format::Table => segments_table(out, found),
        })
    }

    pub fn print(
        &mut self,
        csv_header: &str,
        write: impl FnOnce(&mut dyn Write, Format) -> io::Result<()>,
    ) -> Result<()> {
        self.console.clear_bar();
        let mut out = BufWriter::new(io::stdout().lock());
        let lead = match (self.format, std::mem::take(&mut self.is_first)) {
            (Format::Csv, true) => writeln!(out, "{csv_header}"),
            (Format::Table, false) => writeln!(out),
            _ => Ok(()),
        };
        let written = lead.and_then(|()| write(&mut out, self.format));
        // The flush goes first because the CSV writer hides what kind its errors are.
        out.flush().and(written).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => self.console.stop_quietly(),
            _ => Error::file(Path::new("standard output"), error),
        })
    }
}

fn info_table(out: &mut dyn Write, file: &AudioFile) -> io::Result<()> {
    let contents = &file.contents;
    writeln!(out, "{}", printable(&file.path.to_string_lossy()))?;
    writeln!(out, "  Format    {}", contents.description)?;
    writeln!(out, "  Length    {}", text::time(file.duration_secs(), 3))?;
    write!(out, "  Rate      {} Hz", contents.format.rate_hz)?;
    if contents.time_expansion > 1 {
        write!(out, ", stored {} times slower", contents.time_expansion)?;
    }
    writeln!(out, "\n  Channels  {}", contents.format.channels)?;
    contents.clock.map_or(Ok(()), |clock| writeln!(out, "  Starts    {}", clock.iso_8601()))
}

fn segments_table(out: &mut dyn Write, found: &Found) -> io::Result<()> {
    let (recording, segments) = (&found.analysis.recording, &found.segments);
    let tempo = found.rhythm.map(|rhythm| format!(", {}", rhythm.text())).unwrap_or_default();
    let total_secs = segments.iter().map(|segment| segment.span.length_secs()).sum();
    let (name, count) = (printable(&recording.path.to_string_lossy()), text::count(segments.len(), "segment"));
    writeln!(
        out,
        "{name}: {count}, {} of {}{tempo}",
        text::length(total_secs),
        text::length(recording.duration_secs())
    )?;
    let row = |[number, start, end, length, strength, range, rest]: [&str; 7]| {
        format!("{number:>5} {start:>13} {end:>13} {length:>9} {strength:>9} {range:>15}  {rest}")
    };
    if !segments.is_empty() {
        writeln!(out, "{}", row(["#", "Start", "End", "Length", "Strength", "Frequencies", ""]).trim_end())?;
    }
    for (number, segment @ Segment { span, strength, label, .. }) in (1u64..).zip(segments) {
        let clock = recording.clock_at(span.start_secs).map(|clock| clock.iso_8601());
        let rest = clock.into_iter().chain(label.as_deref().map(printable)).collect::<Vec<_>>().join("  ");
        let strength = strength.map(|strength| format!("{strength:.1}")).unwrap_or_default();
        let (start, end) = (text::time(span.start_secs, 3), text::time(span.end_secs, 3));
        writeln!(
            out,
            "{}",
            row([
                &number.to_string(),
                &start,
                &end,
                &text::length(span.length_secs()),
                &strength,
                &segment.range_text().unwrap_or_default(),
                &rest
            ])
            .trim_end()
        )?;
    }
    Ok(())
}
