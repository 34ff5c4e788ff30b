//! Any table with a header: Raven's, BirdNET's, REAPER's, Sonic Visualiser's, ours, or one typed in a spreadsheet.

use std::collections::HashMap;

use super::columns::{Role, Roles, key};
use super::file::{LabelFile, Row};
use super::grid::{self, Header, Record};
use super::lines::at_line;
use super::numbers::{self, NumberStyle, quoted};
use crate::base::{TextFile, text};
use crate::exchange::report::rounded_secs;
use crate::project::{Annotation, Segment, Verdict};

/// A length that differs from the end minus the start by more than this is not explained by rounding.
const MIN_DISAGREEMENT_SECS: f64 = 0.011;

struct Table {
    roles: Roles,
    number_style: NumberStyle,
    extras: Vec<usize>,
}

pub fn read(file: &TextFile, header: Header, labels: &mut LabelFile) -> Result<(), String> {
    let mut records = grid::records(file, &header)?;
    let roles = Roles::of(&header.names);
    // A spreadsheet's #DIV/0! is no comment, and must not make its row vanish.
    let is_comment = |record: &Record| {
        record.cells[0].starts_with("# ") && text::parse_time(cell(&roles, record, Role::Start)).is_none()
    };
    let is_total = |record: &mut Record| {
        ["total", "totals", "sum"].contains(&record.cells[0].to_lowercase().trim_end_matches(':'))
    };
    if let Some(total) = records.pop_if(is_total) {
        labels.warn(format!("line {}: it was skipped as a row of totals", total.line));
    }
    // Tables that were joined end to end repeat their header.
    records.retain(|record| record.cells != header.names && !is_comment(record));
    check_shape(&header, &roles, &records)?;
    let records = merge_raven_views(records, &roles, labels);
    let cells = |wanted: &'static [Role]| {
        records.iter().flat_map(|record| wanted.iter().map(|&role| cell(&roles, record, role)))
    };
    let others = cells(&[Role::Length, Role::Low, Role::High, Role::Strength, Role::Offset]);
    let number_style = NumberStyle::of(cells(&[Role::Start, Role::End]), others, header.separator);
    // A length column that disagrees with the start and end measures something else, so it is kept as an extra column.
    let is_other_length = |record: &Record| {
        let [start, end, length] = [Role::Start, Role::End, Role::Length]
            .map(|role| number_style.secs(cell(&roles, record, role), roles.scale(role)).ok());
        start
            .zip(end)
            .zip(length)
            .is_some_and(|((start, end), length)| (end - start - length).abs() > MIN_DISAGREEMENT_SECS)
    };
    let other_length =
        roles.column(Role::Length).filter(|_| !roles.is_from_earmark() && records.iter().any(is_other_length));
    let all_are =
        |column: usize, text: &str| records.iter().all(|row| row.cells.get(column).is_none_or(|cell| cell == text));
    let is_uninformative = |column: usize| {
        (header.names[column].is_empty() && all_are(column, ""))
            || (roles.column(Role::Channel) == Some(column)
                && roles.column(Role::View).is_some()
                && (all_are(column, "1") || all_are(column, "1.0")))
    };
    let extras: Vec<usize> = (0..header.names.len())
        .filter(|&column| (roles.is_extra(column) || other_length == Some(column)) && !is_uninformative(column))
        .collect();
    for &column in &extras {
        let name = Some(header.names[column].clone()).filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("Column {}", column + 1));
        let mut names = std::iter::once(name.clone()).chain((2..).map(|copy| format!("{name} {copy}")));
        labels.columns.extend(names.find(|name| !labels.columns.contains(name)));
    }
    if roles.column(Role::End).or(roles.column(Role::Length)).is_none() {
        labels.warn(format!("line {}: no column is called end or duration, so each row is a point", header.line));
    }
    let table = Table { roles, number_style, extras };
    labels.rows = records.iter().map(|row| table.row(row).map_err(at_line(row.line))).collect::<Result<_, _>>()?;
    // Sonic Visualiser needs a value, so a column of zeros stands for no strength.
    if table.roles.key_of(Role::Strength) == "value" && labels.rows.iter().all(|row| row.segment.strength == Some(0.0))
    {
        labels.rows.iter_mut().for_each(|row| row.segment.strength = None);
    }
    Ok(())
}

fn cell<'a>(roles: &Roles, record: &'a Record, role: Role) -> &'a str {
    roles.column(role).and_then(|column| record.cells.get(column)).map_or("", String::as_str)
}

fn check_shape(header: &Header, roles: &Roles, records: &[Record]) -> Result<(), String> {
    for role in [Role::Start, Role::End] {
        let Some(name) = roles.column(role).map(|column| &header.names[column]) else { continue };
        if header.names.iter().filter(|other| key(other) == key(name)).count() > 1 && !roles.is_from_earmark() {
            return Err(format!("line {}: two columns are called {}", header.line, quoted(name)));
        }
    }
    let is_too_long = |record: &&Record| record.cells.iter().skip(header.names.len()).any(|cell| !cell.is_empty());
    records.iter().find(is_too_long).map_or(Ok(()), |record| {
        let [has, wanted] = [record.cells.len(), header.names.len()].map(|count| text::count(count, "cell"));
        Err(format!(
            "line {}: it has {has}, and the header {wanted}; a cell that holds the separator needs quotes",
            record.line
        ))
    })
}

/// Merges the rows of each selection into one. Raven lists a selection once for each view and channel, and some
/// measurements only under one of them.
fn merge_raven_views(records: Vec<Record>, roles: &Roles, labels: &mut LabelFile) -> Vec<Record> {
    if roles.column(Role::View).is_none() {
        return records;
    }
    let mut merged = Vec::<Record>::new();
    let mut index_of_selection = HashMap::new();
    let mut other_channel = None;
    for mut record in records {
        let identity =
            [Role::Selection, Role::Start, Role::End, Role::File].map(|role| cell(roles, &record, role).to_owned());
        let index = *index_of_selection.entry(identity).or_insert(merged.len());
        let is_other_view = |first: &&mut Record| {
            [Role::View, Role::Channel].into_iter().any(|role| cell(roles, first, role) != cell(roles, &record, role))
        };
        let Some(first) = merged.get_mut(index).filter(is_other_view) else {
            merged.push(record);
            continue;
        };
        if cell(roles, first, Role::Channel) != cell(roles, &record, Role::Channel) {
            other_channel.get_or_insert(record.line);
            continue;
        }
        let is_waveform = |record: &Record| cell(roles, record, Role::View).to_lowercase().starts_with("wave");
        if is_waveform(first) && !is_waveform(&record) {
            std::mem::swap(first, &mut record);
        }
        first.cells.resize(first.cells.len().max(record.cells.len()), String::new());
        first
            .cells
            .iter_mut()
            .zip(record.cells)
            .filter(|(kept, _)| kept.is_empty())
            .for_each(|(kept, other)| *kept = other);
    }
    if let Some(line) = other_channel {
        labels.warn(format!(
            "line {line}: selections are listed for several channels; each was read once, for its first"
        ));
    }
    merged
}

impl Table {
    fn row(&self, record: &Record) -> Result<Row, String> {
        let Self { roles, number_style, extras } = self;
        let text = |role| cell(roles, record, role);
        let given = |role| Some(text(role)).filter(|text| !["", "NA", "NaN", "n/a"].contains(text));
        let secs = |role| given(role).map(|text| number_style.secs(text, roles.scale(role))).transpose();
        let hz = |role| given(role).map_or(Ok(None), |text| number_style.hz(text, roles.scale(role)));
        let start_secs = secs(Role::Start)?.ok_or("it has no start")?;
        let is_point =
            text(Role::Id).starts_with(['M', 'm']) || roles.column(Role::End).or(roles.column(Role::Length)).is_none();
        let end_secs = match secs(Role::End)? {
            Some(end_secs) => end_secs,
            None => rounded_secs(start_secs + secs(Role::Length)?.or(is_point.then_some(0.0)).ok_or("it has no end")?)
                .max(start_secs),
        };
        // Another program's score may be a word, and stays in its column.
        let strength = given(Role::Strength).map(|text| number_style.number(text)).transpose();
        let is_also_extra = roles.column(Role::Strength).is_some_and(|column| extras.contains(&column));
        let verdict = Verdict::from_word(text(Role::Verdict)).ok_or_else(|| {
            format!("{} is not a verdict; give kept, rejected, unsure or nothing", quoted(text(Role::Verdict)))
        })?;
        let [label, name, note] = [Role::Label, Role::Name, Role::Note].map(|role| text(role).to_owned());
        let cells =
            extras.iter().map(|&column| number_style.with_point(record.cells.get(column).cloned().unwrap_or_default()));
        let segment = Segment {
            band_hz: numbers::band([hz(Role::Low)?, hz(Role::High)?])?,
            strength: strength
                .or_else(|cause| if is_also_extra { Ok(None) } else { Err(cause) })?
                .map(|number| number as f32),
            verdict,
            ..Segment::new(numbers::span(start_secs, end_secs)?)
        };
        Ok(Row {
            line: record.line,
            segment: segment.with_annotation(Annotation { label, name, note, cells: None }.with_cells(cells.collect())),
            file: text(Role::File).to_owned(),
            offset_secs: secs(Role::Offset)?,
            has_running_times: roles.key_of(Role::Start) == "begintime",
        })
    }
}
