//! Audacity's label files: start, end and text between tabs, and perhaps a line `\`, low Hz, high Hz.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use super::text_file::TextFile;
use crate::audio::Recording;
use crate::base::{Error, Result, Span, text};
use crate::project::{Segment, SegmentId};

pub struct Labels {
    /// In order of start. They may overlap.
    pub segments: Vec<Segment>,
    pub warnings: Vec<Error>,
}

impl Labels {
    /// Labels past the end most likely belong to another recording.
    pub fn warning_for(&self, recording: &Recording) -> Option<Error> {
        let late = self.segments.iter().filter(|label| label.span.end_secs > recording.duration_secs() + 0.001).count();
        (late > 0)
            .then(|| Error::file(&recording.path, format!("it ends before the end of {}", text::count(late, "label"))))
    }
}

pub fn read(path: &Path) -> Result<Labels> {
    let file = TextFile::read(path)?;
    let (mut segments, mut warnings) = (Vec::<Segment>::new(), Vec::from_iter(file.warning.clone()));
    let mut headings = Vec::new();
    for (number, line) in
        file.lines().filter(|(_, line)| !line.trim_matches(|c: char| c.is_whitespace() || c == ';').is_empty())
    {
        let at_line = |cause: String| Error::file(path, format!("line {number}: {cause}"));
        let (first, second, rest) = fields(line);
        if first == "\\" {
            let segment =
                segments.last_mut().ok_or_else(|| at_line("a frequency line comes before any label".to_owned()))?;
            segment.band_hz = [
                hz(second).map_err(at_line)?,
                hz(rest.split(['\t', ';']).next().unwrap_or_default()).map_err(at_line)?,
            ];
        } else if segments.is_empty()
            && first.starts_with(|c: char| c.is_alphabetic() || c == '#')
            && secs(second).is_err()
        {
            headings.push(number);
            warnings.push(at_line("it is no label, and was skipped as a heading".to_owned()));
        } else {
            // A lone time is a point, but an empty cell before the text is a lost end.
            let span =
                span(first, if second.is_empty() && rest.is_empty() { first } else { second }).map_err(at_line)?;
            segments.push(Segment {
                label: (!rest.is_empty()).then(|| rest.into()),
                ..Segment::new(SegmentId::Imported(number), span)
            });
        }
    }
    if let ([], [first, ..]) = (&segments[..], &headings[..]) {
        return Err(Error::file(
            path,
            format!(
                "line {first}: it is not an Audacity label file, whose lines begin with a start and an end in seconds"
            ),
        ));
    }
    segments.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
    Ok(Labels { segments, warnings })
}

pub fn write(out: &mut dyn Write, segments: &[Segment]) -> io::Result<()> {
    for segment in segments {
        // The format has no quoting, so these would start a new field or label.
        let label = segment.label.as_deref().unwrap_or_default().replace(['\t', '\n', '\r'], " ");
        writeln!(out, "{:.6}\t{:.6}\t{label}", segment.span.start_secs, segment.span.end_secs)?;
        if segment.band_hz != [None; 2] {
            let [low, high] = segment.band_hz.map(|hz| hz.unwrap_or(-1.0));
            writeln!(out, "\\\t{low}\t{high}")?;
        }
    }
    Ok(())
}

/// Two fields and the rest. Spreadsheets put semicolons for the tabs, and people spaces.
fn fields(line: &str) -> (&str, &str, Cow<'_, str>) {
    let line = line.trim();
    let separator = ['\t', ';']
        .into_iter()
        .find(|&c| line.split_once(c).is_some_and(|(first, _)| !first.trim().contains(' ')))
        .unwrap_or(' ');
    let (first, rest) = line.split_once(separator).unwrap_or((line, ""));
    let (second, rest) = rest.trim_start_matches(' ').split_once(separator).unwrap_or((rest, ""));
    // Audacity never quotes, so quotes belong to the text unless the times have them too.
    let quoted =
        rest.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| line.starts_with('"'));
    let rest = quoted.map_or(rest.trim().into(), |inner| inner.replace("\"\"", "\"").into());
    (first.trim().trim_matches('"'), second.trim().trim_matches('"'), rest)
}

fn span(start: &str, end: &str) -> Result<Span, String> {
    let span = Span::new(secs(start)?, secs(end)?);
    if span.length_secs() < 0.0 {
        Err(format!("the label ends at {end}, before its start at {start}"))
    } else {
        Ok(span)
    }
}

/// Audacity writes a decimal comma in some languages, and never a thousands separator.
fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite())
}

fn secs(text: &str) -> Result<f64, String> {
    let shown: String = text.chars().take(40).collect();
    text::parse_time(text).ok_or_else(|| {
        format!("{shown:?} is not a time; give start, end and text with tabs between, such as 12.5 or 1:02:03.5")
    })
}

fn hz(text: &str) -> Result<Option<f32>, String> {
    let hz = number(text).ok_or_else(|| format!("{text:?} is not a frequency"))?;
    Ok((hz >= 0.0).then_some(hz as f32))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "1.500000\t2.250000\tmerle, étang\n\\\t800\t-1\n3723.500000\t3723.500000\t\n";

    fn rewritten(bytes: &[u8]) -> Result<String, String> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        let mut out = Vec::new();
        write(&mut out, &read(file.path()).map_err(|error| error.to_string())?.segments).unwrap();
        Ok(String::from_utf8(out).unwrap())
    }

    #[test]
    fn a_file_reads_the_same_however_it_was_saved() {
        let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        for bytes in [
            CLEAN.into(),
            format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into(),
            CLEAN.replace('\n', "\r").into(),
            utf_16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
            utf_16(CLEAN, u16::to_le_bytes),
            encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
            "Pond, dawn\nStart;End;Text\n1:02:03,5;1:02:03,5\n;;\n1,5;2,25;merle, étang\n\\;800;-1".into(),
            "\"1.5\"\t\"2.25\"\t\"merle, étang\"\n\"\\\"\t\"800\"\t\"-1\"\n3723.5".into(),
            "1.5  2.25 merle, étang\n\\ 800 -1\n3723.5\n".into(),
        ] {
            assert_eq!(rewritten(&bytes).as_deref(), Ok(CLEAN), "{}", String::from_utf8_lossy(&bytes));
        }
    }

    #[test]
    fn a_wrong_line_is_named() {
        for (text, expected) in [
            ("1\t2\n\n5\t4\n", "line 3: the label ends at 4"),
            ("1\t2\nNaN\t4\n", "line 2: \"NaN\" is not a time"),
            ("1\t\towl\n", "line 1: \"\" is not a time"),
            ("-1\t2\n", "line 1: \"-1\" is not a time"),
            ("l.5\t2\n3\t4\n", "line 1: \"l.5\" is not a time"),
            ("1,2,owl\n", "line 1: \"1,2,owl\" is not a time"),
            ("wind from the west\n", "not an Audacity label file"),
        ] {
            let error = rewritten(text.as_bytes()).unwrap_err();
            assert!(error.contains(expected), "{error}");
        }
    }
}
