//! The tables of Raven, REAPER and Sonic Visualiser.

use std::collections::HashSet;
use std::io::{self, Write};

use super::columns::key;
use super::lines::one_line;
use crate::audio::Recording;
use crate::base::text;
use crate::exchange::cell::guarded;
use crate::exchange::label_set::Labels;
use crate::exchange::report::tidy_secs;
use crate::project::{Segment, Verdict};

impl Labels {
    pub(super) fn column(&self, wanted: &str) -> Option<usize> {
        self.columns.iter().position(|name| key(name).0 == wanted)
    }
}

pub fn raven(out: &mut dyn Write, recording: &Recording, labels: &Labels) -> io::Result<()> {
    type Field = fn(&Segment) -> String;
    let [selection, channel, delta_time, confidence] =
        ["selection", "channel", "deltatime", "confidence"].map(|name| labels.column(name));
    // Raven needs numbers in these two, so a column of words that shares their name goes beside them.
    let is_numbers = |&at: &usize| {
        labels.segments.iter().all(|segment| segment.annotation().cell(at).bytes().all(|byte| byte.is_ascii_digit()))
    };
    let name_of =
        |at: usize| labels.columns[at].clone() + if [selection, channel].contains(&Some(at)) { " 2" } else { "" };
    let (selection, channel) = (selection.filter(is_numbers), channel.filter(is_numbers));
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
        (0..labels.columns.len()).filter(|&at| ![selection, channel].contains(&Some(at))).collect();
    let mut write_row = |cells: Vec<String>| {
        writeln!(out, "{}", cells.iter().map(|text| raven_cell(text)).collect::<Vec<_>>().join("\t"))
    };

    let fixed = "Selection,View,Channel,Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz),Begin Path,File Offset (s),Annotation";
    let names = fixed.split(',').chain(optional.iter().map(|&(name, _)| name));
    write_row(names.map(str::to_owned).chain(extras.iter().map(|&at| name_of(at))).collect())?;
    for (segment, number) in labels.segments.iter().zip(selection_numbers(&labels.segments, selection)) {
        let (span, words) = (segment.span, segment.annotation());
        let (file, offset_secs) = recording.place_of(span.start_secs);
        let path = &recording.files()[file].path;
        let low_hz = segment.band_hz[0].unwrap_or(0.0);
        let fixed = [
            number.to_string(),
            "Spectrogram 1".to_owned(),
            channel.map(|at| words.cell(at)).filter(|text| !text.is_empty()).unwrap_or("1").to_owned(),
            decimal(span.start_secs),
            decimal(span.end_secs),
            low_hz.to_string(),
            segment.band_hz[1].unwrap_or((recording.top_hz() as f32).max(low_hz)).to_string(),
            std::path::absolute(path)?.to_string_lossy().into_owned(),
            decimal(offset_secs),
            words.label.clone(),
        ];
        // An edge may have been moved since Raven measured it.
        let is_stale = |at| words.cell(at).parse().is_ok_and(|secs: f64| (secs - span.length_secs()).abs() > 0.001);
        let extra = |&at: &usize| {
            if delta_time == Some(at) && is_stale(at) { decimal(span.length_secs()) } else { words.cell(at).to_owned() }
        };
        write_row(
            fixed
                .into_iter()
                .chain(optional.iter().map(|(_, field)| field(segment)))
                .chain(extras.iter().map(extra))
                .collect(),
        )?;
    }
    Ok(())
}

/// Imported rows keep their numbers, so that they can be joined to the table that they came from.
fn selection_numbers(segments: &[Segment], column: Option<usize>) -> impl Iterator<Item = u64> {
    let own = move |segment: &Segment| {
        segment.annotation().cell(column?).parse::<u32>().ok().filter(|&own| own > 0).map(u64::from)
    };
    let (mut highest, mut used) = (segments.iter().filter_map(own).max().unwrap_or(0), HashSet::new());
    segments.iter().map(move |segment| {
        own(segment).filter(|&number| used.insert(number)).unwrap_or_else(|| {
            highest += 1;
            highest
        })
    })
}

/// Raven has no quoting, but a spreadsheet takes a leading quote for one, and so does our reader.
fn raven_cell(text: &str) -> String {
    let text = guarded(&one_line(text));
    if text.starts_with('"') { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub fn reaper(out: &mut dyn Write, labels: &Labels) -> io::Result<()> {
    let (mut csv, colour) = (csv::Writer::from_writer(out), labels.column("color"));
    csv.write_record(["#", "Name", "Start", "End", "Length"].into_iter().chain(colour.map(|_| "Color")))?;
    let time = |secs: f64| {
        let (whole, fraction) = text::split_secs(secs, 3);
        format!("{}:{:02}:{:02}{fraction}", whole / 3600, whole / 60 % 60, whole % 60)
    };
    let mut counts = [0, 0];
    for segment @ Segment { span, .. } in &labels.segments {
        let is_region = span.length_secs() > 0.0;
        counts[usize::from(is_region)] += 1;
        let id = format!("{}{}", if is_region { 'R' } else { 'M' }, counts[usize::from(is_region)]);
        let [end, length] =
            [span.end_secs, span.length_secs()].map(|secs| if is_region { time(secs) } else { String::new() });
        let cells = [id, guarded(&one_line(&segment.annotation().title())), time(span.start_secs), end, length];
        csv.write_record(cells.into_iter().chain(colour.map(|at| guarded(segment.annotation().cell(at)))))?;
    }
    csv.flush()
}

pub fn sonic_visualiser(out: &mut dyn Write, segments: &[Segment]) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["TIME", "VALUE", "DURATION", "LABEL"])?;
    for segment @ Segment { span, strength, .. } in segments {
        let title = guarded(&one_line(&segment.annotation().title()));
        csv.serialize((decimal(span.start_secs), strength.unwrap_or(0.0), decimal(span.length_secs()), title))?;
    }
    csv.flush()
}

/// Always with a point: Sonic Visualiser takes a whole number for a count of frames.
fn decimal(secs: f64) -> String {
    let text = tidy_secs(secs).to_string();
    if text.contains('.') { text } else { text + ".0" }
}
