//! The tables of Raven, REAPER and Sonic Visualiser.

use std::collections::HashSet;
use std::io::{self, Write};

use super::Labels;
use super::columns::key;
use super::lines::one_line;
use super::segment_table::rounded_secs;
use super::timescale::Timescale;
use crate::base::cell::escape_formula;
use crate::base::text;
use crate::project::{Segment, Verdict};

impl Labels {
    /// The index of the extra column whose name has the key `wanted`.
    pub(super) fn column(&self, wanted: &str) -> Option<usize> {
        self.columns.iter().position(|name| key(name).0 == wanted)
    }
}

pub fn raven(out: &mut dyn Write, scale: &Timescale, labels: &Labels) -> io::Result<()> {
    let top_hz = scale.top_hz() as f32;
    type Field = fn(&Segment) -> String;
    let [selection, channel, delta_time, confidence] =
        ["selection", "channel", "deltatime", "confidence"].map(|name| labels.column(name));
    let cells_in = |column| labels.segments.iter().map(move |segment| segment.annotation().cell(column));
    // Raven needs numbers in these two, so a column of words that shares their name goes beside them.
    let is_numbers = |&column: &usize| cells_in(column).all(|cell| cell.bytes().all(|byte| byte.is_ascii_digit()));
    let name_of = |column: usize| {
        labels.columns[column].clone() + if [selection, channel].contains(&Some(column)) { " 2" } else { "" }
    };
    let selection = selection.filter(is_numbers);
    let channel = channel.filter(is_numbers);
    // Kaleidoscope counts channels from 0, and Raven from 1.
    let counts_from_zero =
        channel.is_some_and(|column| labels.columns[column] == "CHANNEL" || cells_in(column).any(|cell| cell == "0"));
    let mut optional: Vec<(&str, Field)> = vec![
        ("Verdict", |segment| Verdict::cell(segment.verdict).to_owned()),
        ("Name", |segment| segment.annotation().name.clone()),
        ("Note", |segment| segment.annotation().note.clone()),
    ];
    let confidence_of = |segment: &Segment| segment.annotation().cell(confidence?).parse().ok();
    if labels.segments.iter().any(|segment| segment.strength != confidence_of(segment)) {
        optional
            .push(("Strength", |segment| segment.strength.map(|strength| strength.to_string()).unwrap_or_default()));
    }
    optional.retain(|(_, field)| labels.segments.iter().any(|segment| !field(segment).is_empty()));
    let extras: Vec<usize> =
        (0..labels.columns.len()).filter(|&column| ![selection, channel].contains(&Some(column))).collect();
    let mut write_row = |cells: Vec<String>| {
        writeln!(out, "{}", cells.iter().map(|text| raven_cell(text)).collect::<Vec<_>>().join("\t"))
    };

    let fixed = "Selection,View,Channel,Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz),Begin Path,File Offset (s),Annotation";
    let names = fixed.split(',').chain(optional.iter().map(|&(name, _)| name));
    write_row(names.map(str::to_owned).chain(extras.iter().map(|&column| name_of(column))).collect())?;
    for (segment, number) in labels.segments.iter().zip(selection_numbers(&labels.segments, selection)) {
        let span = segment.span;
        let annotation = segment.annotation();
        let (file, offset_secs) = scale.place_of(span.start_secs);
        let path = &scale.recording.files()[file].path;
        let low_hz = segment.band_hz[0].unwrap_or(0.0);
        let fixed = [
            number.to_string(),
            "Spectrogram 1".to_owned(),
            channel
                .and_then(|column| annotation.cell(column).parse::<u32>().ok())
                .map_or(1, |number| number.saturating_add(counts_from_zero.into()))
                .to_string(),
            decimal(span.start_secs),
            decimal(span.end_secs),
            low_hz.to_string(),
            segment.band_hz[1].unwrap_or(top_hz.max(low_hz)).to_string(),
            std::path::absolute(path)?.to_string_lossy().into_owned(),
            decimal(offset_secs),
            annotation.label.clone(),
        ];
        // An edge may have been moved since Raven measured it.
        let is_stale =
            |column| annotation.cell(column).parse().is_ok_and(|secs: f64| (secs - span.length_secs()).abs() > 0.001);
        let extra = |&column: &usize| {
            if delta_time == Some(column) && is_stale(column) {
                decimal(span.length_secs())
            } else {
                annotation.cell(column).to_owned()
            }
        };
        let optional = optional.iter().map(|(_, field)| field(segment));
        write_row(fixed.into_iter().chain(optional).chain(extras.iter().map(extra)).collect())?;
    }
    Ok(())
}

/// The Raven selection number of each segment. Imported rows keep theirs, so that they can be joined to the table that
/// they came from.
fn selection_numbers(segments: &[Segment], column: Option<usize>) -> impl Iterator<Item = u64> {
    let imported_number = move |segment: &Segment| {
        segment.annotation().cell(column?).parse::<u32>().ok().filter(|&number| number > 0).map(u64::from)
    };
    let mut highest = segments.iter().filter_map(imported_number).max().unwrap_or(0);
    let mut used = HashSet::new();
    segments.iter().map(move |segment| {
        imported_number(segment).filter(|&number| used.insert(number)).unwrap_or_else(|| {
            highest += 1;
            highest
        })
    })
}

/// Raven has no quoting, but a spreadsheet takes a leading quote for one, and so does our reader.
fn raven_cell(text: &str) -> String {
    let text = escape_formula(&one_line(text));
    if text.starts_with('"') { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub fn reaper(out: &mut dyn Write, labels: &Labels) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    let colour = labels.column("color");
    csv.write_record(["#", "Name", "Start", "End", "Length"].into_iter().chain(colour.map(|_| "Color")))?;
    let time = |secs: f64| text::time_with_hours(secs, 3);
    let mut counts = [0, 0];
    for segment @ Segment { span, .. } in &labels.segments {
        let is_region = span.length_secs() > 0.0;
        counts[usize::from(is_region)] += 1;
        let id = format!("{}{}", if is_region { 'R' } else { 'M' }, counts[usize::from(is_region)]);
        let [end, length] =
            [span.end_secs, span.length_secs()].map(|secs| if is_region { time(secs) } else { String::new() });
        let cells = [id, escape_formula(&one_line(&segment.one_text())), time(span.start_secs), end, length];
        csv.write_record(
            cells.into_iter().chain(colour.map(|column| escape_formula(segment.annotation().cell(column)))),
        )?;
    }
    csv.flush()
}

pub fn sonic_visualiser(out: &mut dyn Write, segments: &[Segment]) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["TIME", "VALUE", "DURATION", "LABEL"])?;
    for segment @ Segment { span, strength, .. } in segments {
        let title = escape_formula(&one_line(&segment.one_text()));
        csv.serialize((decimal(span.start_secs), strength.unwrap_or(0.0), decimal(span.length_secs()), title))?;
    }
    csv.flush()
}

/// Seconds as text, always with a decimal point: Sonic Visualiser takes a whole number for a count of frames.
fn decimal(secs: f64) -> String {
    let text = rounded_secs(secs).to_string();
    if text.contains('.') { text } else { text + ".0" }
}
