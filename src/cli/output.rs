//! Standard output, or the file in its place, in the chosen format.

use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use earmark_core::Segmentation;
use earmark_core::analysis::ReadProblems;
use earmark_core::audio_formats::AudioFile;
use earmark_core::base::paths::tidy;
use earmark_core::base::{Error, Result, Span, text};
use earmark_core::detect::Tempo;
use earmark_core::labels::segment_table::DetectedWith;
use earmark_core::labels::{Labels, segment_table};
use earmark_core::project::{REASON, Segment, Verdict};
use earmark_core::recording::Recording;
use earmark_core::reports::added_columns::SUNRISE_COLUMN;
use earmark_core::reports::file_info;

use super::console::{Console, printable};
use super::format::Format;
use super::output_file::OutputFile;

const STDOUT_NAME: &str = "standard output";

pub struct Output<'a> {
    format: Format,
    console: &'a Console,
    is_first: bool,
}

impl<'a> Output<'a> {
    pub fn new(format: Format, console: &'a Console) -> Self {
        if format == Format::Wav && console.output_file().is_none() && io::stdout().is_terminal() {
            console
                .usage_error("--format wav prints a whole audio file; send it to a new one with --output marked.wav");
        }
        Self { format, console, is_first: true }
    }

    pub fn info(&mut self, file: &AudioFile) -> Result<()> {
        self.print(file_info::CSV_HEADER, |out, format| match format {
            Format::Json => file_info::json(out, file),
            Format::Csv => file_info::csv(out, file),
            _ => info_table(out, file),
        })
    }

    pub fn segments(&mut self, found: &Segmentation) -> Result<()> {
        let detected_with =
            DetectedWith { preset: &found.preset, band: found.detection.params.band, rhythm: found.rhythm };
        self.labels(
            &found.analysis.recording,
            &found.labels,
            (!found.is_imported()).then_some(detected_with),
            &found.problems,
        )
    }

    pub fn labels(
        &mut self,
        recording: &Arc<Recording>,
        labels: &Labels,
        detected_with: Option<DetectedWith>,
        problems: &ReadProblems,
    ) -> Result<()> {
        let is_first = self.is_first;
        let console = self.console;
        let mut outcome = Ok(());
        self.print("", |out, format| match (format, format.single_recording_format()) {
            (_, Some(format)) => {
                let writable = format.writable(labels);
                console.report_rejected(labels.segments.len() - writable.segments.len());
                if let Some(caveat) = format.caveat(recording) {
                    console.warn(&caveat);
                }
                outcome = format.write(out, &destination(console), recording, &writable, console.progress());
                Ok(())
            }
            (Format::Json, _) => segment_table::segments_json(out, recording, labels, detected_with, problems),
            (Format::Csv, _) => segment_table::segments_csv(out, recording, labels, is_first),
            _ => segments_table(out, recording, labels, detected_with.and_then(|detection| detection.rhythm)),
        })
        .and(outcome)
    }

    /// Prints one result through `write`. `csv_header`, unless empty, comes before the first CSV result, and a blank
    /// line between tables.
    pub fn print(
        &mut self,
        csv_header: &str,
        write: impl FnOnce(&mut dyn Write, Format) -> io::Result<()>,
    ) -> Result<()> {
        self.console.clear_bar();
        let mut out: BufWriter<Box<dyn Write>> = BufWriter::new(match self.console.output_file() {
            Some(output) => Box::new(output.file()),
            None => Box::new(io::stdout().lock()),
        });
        let preamble = match (self.format, std::mem::take(&mut self.is_first)) {
            (Format::Csv, true) if !csv_header.is_empty() => writeln!(out, "{csv_header}"),
            (Format::Table, false) => writeln!(out),
            _ => Ok(()),
        };
        let written = preamble.and_then(|()| write(&mut out, self.format));
        // The flush goes first because the CSV writer hides what kind its errors are.
        out.flush().and(written).map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => self.console.stop_quietly(),
            _ => Error::file(self.console.output_file().map_or(Path::new(STDOUT_NAME), OutputFile::path), error),
        })
    }
}

/// The file that the results go to, where that is known, and otherwise a name for standard output.
fn destination(console: &Console) -> PathBuf {
    if let Some(output) = console.output_file() {
        return tidy(output.path());
    }
    let file = Path::new("/dev/stdout").canonicalize().ok().filter(|path| path.is_file() && !path.starts_with("/dev"));
    file.unwrap_or_else(|| STDOUT_NAME.into())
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

fn segments_table(
    out: &mut dyn Write,
    recording: &Recording,
    Labels { segments, columns }: &Labels,
    rhythm: Option<Tempo>,
) -> io::Result<()> {
    let tempo = rhythm.map(|rhythm| format!(", {}", rhythm.text())).unwrap_or_default();
    let total_secs =
        Span::united(segments.iter().map(|segment| segment.span).collect()).into_iter().map(Span::length_secs).sum();
    let name = printable(&recording.path.to_string_lossy());
    let count = text::count(segments.len(), "segment");
    writeln!(
        out,
        "{name}: {count}, {} of {}{tempo}",
        text::length(total_secs),
        text::length(recording.duration_secs())
    )?;
    let mut row = |[number, start, end, length, strength, range, rest]: [String; 7]| {
        let line = format!("{number:>5} {start:>13} {end:>13} {length:>9} {strength:>9} {range:>15}  {rest}");
        writeln!(out, "{}", line.trim_end())
    };
    if !segments.is_empty() {
        row(["#", "Start", "End", "Length", "Strength", "Frequencies", ""].map(str::to_owned))?;
    }
    for (number, segment @ Segment { span, strength, verdict, .. }) in (1u64..).zip(segments) {
        let clock = recording.clock_at(span.start_secs).map(|clock| clock.iso_8601());
        let rest = [
            clock,
            verdict.map(|_| Verdict::word(*verdict).to_owned()),
            Some(printable(&segment.annotation().title())),
            segment.proposed_label(columns).map(|label| format!("{}?", printable(label))),
            columns.iter().position(|name| name == REASON).map(|column| printable(segment.annotation().cell(column))),
            columns.iter().position(|name| name == SUNRISE_COLUMN).and_then(|column| {
                Some(format!("sunrise {:+} min", segment.annotation().cell(column).parse::<i32>().ok()?))
            }),
        ];
        let rest = rest.into_iter().flatten().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("  ");
        let strength = strength.map(|strength| text::number(strength.into())).unwrap_or_default();
        let start = text::time(span.start_secs, 3);
        let end = text::time(span.end_secs, 3);
        let length = text::length(span.length_secs());
        row([number.to_string(), start, end, length, strength, segment.range_text().unwrap_or_default(), rest])?;
    }
    Ok(())
}
