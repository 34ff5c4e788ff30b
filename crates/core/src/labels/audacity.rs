//! Audacity's label files: start, end and text between tabs, and perhaps a line `\`, low Hz, high Hz.

use std::borrow::Cow;
use std::io::{self, Write};

use super::file::{LabelFile, Row, labelled};
use super::lines::{at_line, one_line};
use super::numbers::{self, NumberStyle};
use crate::base::{Span, TextFile, text};
use crate::project::Segment;

const UNKNOWN_FORMAT: &str = "it is not a label file that Earmark knows: no header names a start column, and its lines do \
                       not begin with a start and an end";

pub fn has_band_lines(file: &TextFile) -> bool {
    file.lines().any(|(_, line)| line.trim_start_matches([' ', '"']).starts_with('\\') && fields(line, false).0 == "\\")
}

pub fn read(file: &TextFile, labels: &mut LabelFile) -> Result<(), String> {
    let is_blank = |line: &str| line.chars().all(|c| c.is_whitespace() || ";,\"".contains(c));
    let lines: Vec<_> = file.lines().filter(|(_, line)| !is_blank(line)).collect();
    // With points in its times, commas can only be separators.
    let has_commas = lines.iter().any(|(_, line)| {
        let times: Vec<_> = line.splitn(3, ',').take(2).map(|cell| cell.trim_matches([' ', '"'])).collect();
        times.len() == 2 && times.iter().all(|time| time.contains('.') && text::parse_time(time).is_some())
    });
    let lines: Vec<_> = lines.into_iter().map(|(number, line)| (number, fields(line, has_commas))).collect();
    let times = lines.iter().flat_map(|(_, (first, second, _))| [*first, *second]);
    let number_style = NumberStyle::of(times.filter(|cell| cell.starts_with(|c: char| c.is_ascii_digit())), [], b'\t');
    let secs = |text: &str| number_style.secs(text, 1.0);
    let mut first_heading = None;
    for &(number, (first, second, ref rest)) in &lines {
        let at_line = at_line(number);
        let is_heading = first.starts_with(|c: char| c.is_alphabetic() || c == '#')
            && secs(second).is_err()
            && secs(rest.split('\t').next().unwrap_or_default()).is_err();
        if first == "\\" {
            let row =
                labels.rows.last_mut().ok_or_else(|| at_line("a frequency line comes before any label".to_owned()))?;
            let high = rest.split(['\t', ';']).next().unwrap_or_default();
            let [low, high] = [second, high].map(|text| number_style.hz(text, 1.0).map_err(at_line));
            row.segment.band_hz = numbers::band([low?, high?]).map_err(at_line)?;
        } else if first == "#" || (labels.rows.is_empty() && is_heading) {
            first_heading.get_or_insert(number);
            labels.warn(at_line("it is no label, and was skipped as a heading".to_owned()));
        } else {
            if second.is_empty() && first.contains(',') {
                let cause = "its commas could be separators or decimal marks; give it a header in seconds, such as start,end,label";
                return Err(at_line(cause.to_owned()));
            }
            let (third, fourth) = rest.split_once(if has_commas { ',' } else { '\t' }).unwrap_or((rest, ""));
            if secs(third).is_ok() && third.contains(['.', ',']) && (has_commas || !fourth.is_empty()) {
                let cause = "it has three numbers and no header, so the end cannot be told; add one, such as TIME,VALUE,DURATION,LABEL";
                return Err(at_line(cause.to_owned()));
            }
            // A lone time is a point, but an empty cell before the text is a missing end.
            let end = if second.is_empty() && rest.is_empty() { first } else { second };
            let span = numbers::span(secs(first).map_err(at_line)?, secs(end).map_err(at_line)?).map_err(at_line)?;
            // BirdNET puts its confidence after the text.
            let confidence =
                number_style.number(fourth).ok().filter(|number| !has_commas && (0.0..=1.0).contains(number));
            let segment = Segment { strength: confidence.map(|number| number as f32), ..Segment::new(span) };
            let segment = if confidence.is_some() {
                labels.columns = vec!["Confidence".to_owned()];
                labelled(segment, third, vec![fourth.replace(',', ".")])
            } else {
                segment.with_label(rest)
            };
            labels.rows.push(Row::new(number, segment));
        }
    }
    if let Some(line) = first_heading.filter(|_| labels.rows.is_empty()) {
        return Err(format!("line {line}: {UNKNOWN_FORMAT}"));
    }
    if labels.columns.is_empty() {
        take_scores_from_labels(labels);
    } else {
        labels.counts_in_each_file = true;
    }
    if has_commas && first_heading.is_none() {
        labels.warn("it has no header, so its columns were read as start, end and label".to_owned());
    }
    Ok(())
}

/// Where every text ends in a score, as HawkEars' `OVEN;0.91` does, makes that the strength and the rest the label.
fn take_scores_from_labels(labels: &mut LabelFile) {
    let split = |row: &Row| {
        let text = row.segment.annotation().label.trim_end_matches([')', ']']);
        let (label, score) = text.rsplit_once([';', '(', '[', ',', '|'])?;
        let score = score.trim();
        let number = score.parse::<f32>().ok().filter(|number| (0.0..=1.0).contains(number) && score.contains('.'))?;
        let segment = Segment { strength: Some(number), ..row.segment.clone() };
        Some(labelled(segment, label.trim(), vec![score.to_owned()]))
    };
    if let Some(segments @ [_, ..]) = labels.rows.iter().map(split).collect::<Option<Vec<_>>>().as_deref() {
        labels.columns = vec!["Confidence".to_owned()];
        labels.rows.iter_mut().zip(segments).for_each(|(row, segment)| row.segment = segment.clone());
    }
}

pub fn write(out: &mut dyn Write, segments: &[Segment]) -> io::Result<()> {
    for segment in segments {
        let Span { start_secs, end_secs } = segment.span;
        writeln!(out, "{start_secs:.6}\t{end_secs:.6}\t{}", one_line(&segment.one_text()))?;
        if segment.band_hz != [None; 2] {
            let [low, high] = segment.band_hz.map(|hz| hz.unwrap_or(-1.0));
            writeln!(out, "\\\t{low}\t{high}")?;
        }
    }
    Ok(())
}

/// Splits a line into its first two fields and the rest. Spreadsheets put semicolons or commas in place of the tabs,
/// and people put spaces.
fn fields(line: &str, has_commas: bool) -> (&str, &str, Cow<'_, str>) {
    let line = line.trim();
    let separator = if has_commas { &[','][..] } else { &['\t', ';', '|'] }
        .iter()
        .copied()
        .find(|&c| line.split_once(c).is_some_and(|(first, _)| !first.trim().contains([' ', '\t'])))
        .unwrap_or(' ');
    let (first, rest) = line.split_once(separator).unwrap_or((line, ""));
    let (second, rest) = rest.trim_start_matches(' ').split_once(separator).unwrap_or((rest, ""));
    // Audacity never quotes, so quotes belong to the text unless a spreadsheet has been at the line.
    let is_from_spreadsheet = line.starts_with('"') || !['\t', ' '].contains(&separator);
    let rest = rest.trim_matches(|c: char| c.is_whitespace() || (is_from_spreadsheet && c == separator));
    let quoted = rest.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| is_from_spreadsheet);
    let rest = quoted.map_or(rest.into(), |inner| inner.replace("\"\"", "\"").into());
    (first.trim().trim_matches('"'), second.trim().trim_matches('"'), rest)
}
