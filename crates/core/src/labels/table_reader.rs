//! Any table with a header: Raven's, BirdNET's, REAPER's, Sonic Visualiser's, a classifier's, ours, or one typed in a
//! spreadsheet.

use std::collections::HashMap;

use super::class_columns::ClassColumns;
use super::column_choice::{ColumnChoices, TableColumns};
use super::columns::{Role, Roles, key};
use super::file::{LabelFile, Row};
use super::grid::{self, Header, Record};
use super::lines::at_line;
use super::matching::file_name;
use super::numbers::{self, NumberStyle, quoted};
use super::row_clock::{RowClock, time_of_day_secs};
use super::segment_table::rounded_secs;
use crate::audio_formats::{SECS_PER_DAY, has_audio_extension};
use crate::base::{TextFile, text};
use crate::project::{Annotation, Originals, Segment, Verdict};

/// A length that differs from the end minus the start by more than this is not explained by rounding.
const MIN_DISAGREEMENT_SECS: f64 = 0.011;

/// No frequency column in hertz stays under this, and none in kilohertz goes over it.
const HIGHEST_KILOHERTZ: f64 = 300.0;
/// The time that each of Perch's rows is about. They state only their start.
const PERCH_WINDOW_SECS: f64 = 5.0;
const BIRDNET_WINDOW_SECS: f64 = 3.0;

struct Table {
    roles: Roles,
    number_style: NumberStyle,
    extras: Vec<usize>,
    /// The length of every row, if the table gives no ends.
    fixed_length_secs: Option<f64>,
    has_kilohertz: bool,
}

pub fn read(file: &TextFile, header: Header, choices: &ColumnChoices, labels: &mut LabelFile) -> Result<(), String> {
    choices.check(&header.names)?;
    let mut records = grid::records(file, &header)?;
    let roles = Roles::of(&header.names, &choices.among(&header.names));
    roles.start_column().ok_or("none of its columns is taken for the start")?;
    labels.goes_by_header_rate = roles.goes_by_header_rate();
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
    // DCASE lists a file with no events too.
    let is_only_a_file = |record: &Record| {
        let mut filled = (0..record.cells.len()).filter(|&column| !record.cells[column].is_empty());
        let is_scene = |column: usize| header.line == 0 && header.names.get(column).is_some_and(|name| name == "scene");
        filled.all(|column| roles.column(Role::File) == Some(column) || is_scene(column))
    };
    records.retain(|record| !is_only_a_file(record));
    check_shape(&header, &roles, &records)?;
    let records = merge_raven_views(records, &roles, labels);
    let cells = |wanted: &'static [Role]| {
        records.iter().flat_map(|record| wanted.iter().map(|&role| cell(&roles, record, role)))
    };
    let others = cells(&[Role::Length, Role::Low, Role::High, Role::Strength, Role::Offset]);
    let number_style = NumberStyle::of(cells(&[Role::Start, Role::End]), others, header.separator);
    // A length column that disagrees with the start and end measures something else, so it is kept as an extra column.
    let is_other_length = |record: &Record| {
        let secs = |role| number_style.secs(cell(&roles, record, role), roles.scale(role));
        match [Role::Start, Role::End, Role::Length].map(secs) {
            [Ok(start), Ok(end), Ok(length)] => (end - start - length).abs() > MIN_DISAGREEMENT_SECS,
            _ => false,
        }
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
        labels.new_column(&name);
    }
    let is_ours = roles.is_from_earmark()
        || (roles.key_of(Role::Label) == "annotation" && roles.key_of(Role::Offset) == "fileoffset");
    labels.table = (!is_ours && !extras.is_empty())
        .then(|| TableColumns { names: header.names.clone(), taken: roles.choosable() });
    labels.unknown_columns = (0..extras.len()).filter(|&index| roles.role_of(extras[index]).is_none()).collect();
    let is_perch = roles.key_of(Role::Strength).starts_with("logit");
    let fixed_length_secs = (!roles.has_end()).then_some(match () {
        () if is_perch => PERCH_WINDOW_SECS,
        () if roles.is_from_birdnet_pi() => BIRDNET_WINDOW_SECS,
        () => 0.0,
    });
    match fixed_length_secs {
        Some(0.0) if header.line > 0 => {
            labels.warn(format!("line {}: no column is called end or duration, so each row is a point", header.line))
        }
        Some(PERCH_WINDOW_SECS) => {
            labels.warn(format!("it gives no ends, so each row was taken for Perch's window of {PERCH_WINDOW_SECS} s"))
        }
        _ => {}
    }
    let is_kilohertz =
        |cell: &str| cell.replace(',', ".").parse().ok().is_none_or(|number: f64| number < HIGHEST_KILOHERTZ);
    let has_kilohertz = roles.may_have_kilohertz() && cells(&[Role::High]).all(is_kilohertz);
    let table = Table { roles, number_style, extras, fixed_length_secs, has_kilohertz };
    labels.rows = records.iter().map(|row| table.row(row).map_err(at_line(row.line))).collect::<Result<_, _>>()?;
    if table.roles.column(Role::Correction).is_some() {
        for (row, record) in labels.rows.iter_mut().zip(&records) {
            let machines = row.segment.clone().with_label(cell(&table.roles, record, Role::Label));
            if !machines.annotation().label.is_empty() {
                row.segment = Originals::with_label_noted(&machines, row.segment.clone(), &mut labels.columns);
            }
        }
    }
    if labels.rows.iter().any(|row| row.clock.is_some_and(|clock| !clock.may_be_elapsed))
        && let Some(undated) = labels.rows.iter().find(|row| row.clock.is_none())
    {
        return Err(format!("line {}: it has no date and time of day, though other rows do", undated.line));
    }
    if choices.is_empty()
        && let Some(classes) = ClassColumns::of(&header.names, &table.roles, &records, number_style)
    {
        labels.rows = classes.rows(std::mem::take(&mut labels.rows));
        labels.warn("it has no label column, so each column after the times was taken for a class".to_owned());
    }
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
        for (kept, other) in first.cells.iter_mut().zip(record.cells).filter(|(kept, _)| kept.is_empty()) {
            *kept = other;
        }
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
        let Self { roles, number_style, extras, fixed_length_secs, has_kilohertz } = self;
        let text = |role| cell(roles, record, role);
        let given = |role| Some(text(role)).filter(|text| !["", "NA", "NaN", "n/a"].contains(text));
        let secs = |role| given(role).map(|text| number_style.secs(text, roles.scale(role))).transpose();
        let hz_scale = |role| if *has_kilohertz { 1e3 } else { roles.scale(role) };
        let hz = |role| given(role).map_or(Ok(None), |text| number_style.hz(text, hz_scale(role)));
        let as_marker = text(Role::Id).starts_with(['M', 'm']).then_some(0.0);
        let secs_between = |start: &str, end: &str| {
            Some((time_of_day_secs(end)? - time_of_day_secs(start)?).rem_euclid(SECS_PER_DAY))
                .filter(|&secs| secs < SECS_PER_DAY / 2.0)
        };
        let length_secs = || -> Result<f64, String> {
            let between_clocks = || secs_between(text(Role::StartClock), text(Role::EndClock));
            Ok(secs(Role::Length)?
                .or(as_marker)
                .or_else(between_clocks)
                .or(*fixed_length_secs)
                .ok_or("it has no end")?)
        };
        let elapsed_span = || {
            let start_secs = secs(Role::Start)?.ok_or("it has no start")?;
            let from_length = || length_secs().map(|secs| rounded_secs(start_secs + secs).max(start_secs));
            numbers::span(start_secs, secs(Role::End)?.map_or_else(from_length, Ok)?)
        };
        let by_clock = |clock: RowClock| {
            let length_secs = secs_between(text(Role::Start), text(Role::End)).map_or_else(length_secs, Ok).ok()?;
            Some(RowClock {
                length_secs,
                may_be_elapsed: !roles.is_from_birdnet_pi() && elapsed_span().is_ok(),
                ..clock
            })
        };
        let clock = self.clock_of(record).and_then(by_clock);
        let span = match clock.filter(|clock| !clock.may_be_elapsed) {
            Some(clock) => numbers::span(clock.secs_since_midnight(), clock.secs_since_midnight() + clock.length_secs)?,
            None => elapsed_span()?,
        };
        // Kaleidoscope gives a file of noise a band of zeros.
        let mut band_hz =
            Some([hz(Role::Low)?, hz(Role::High)?]).filter(|band_hz| *band_hz != [Some(0.0); 2]).unwrap_or_default();
        // A call that sweeps down starts at its highest frequency.
        if (roles.key_of(Role::Low) == "startfrequency" || roles.key_of(Role::High) == "endfrequency")
            && band_hz[0].zip(band_hz[1]).is_some_and(|(start, end)| start > end)
        {
            band_hz.reverse();
        }
        // Another program's score may be a word, and stays in its column.
        let strength = given(Role::Strength).map(|text| number_style.number(text)).transpose();
        let is_also_extra = roles.column(Role::Strength).is_some_and(|column| extras.contains(&column));
        let verdict = Verdict::from_word(text(Role::Verdict)).ok_or_else(|| {
            format!("{} is not a verdict; give kept, rejected, unsure or nothing", quoted(text(Role::Verdict)))
        })?;
        let [name, note] = [Role::Name, Role::Note].map(|role| text(role).to_owned());
        let correction = given(Role::Correction).filter(|text| !is_yes_or_no(text));
        let label = correction
            .or(Some(text(Role::Label)).filter(|label| !label.is_empty()))
            .unwrap_or(text(Role::MachineLabel))
            .to_owned();
        let is_raven = roles.key_of(Role::Start) == "begintime";
        let cells =
            extras.iter().map(|&column| number_style.with_point(record.cells.get(column).cloned().unwrap_or_default()));
        let segment = Segment {
            band_hz: numbers::band(band_hz)?,
            strength: strength
                .or_else(|cause| if is_also_extra { Ok(None) } else { Err(cause) })?
                .map(|number| number as f32),
            verdict,
            ..Segment::new(span)
        };
        Ok(Row {
            line: record.line,
            segment: segment
                .with_annotation(Annotation { label, name, note, ..Annotation::default() }.with_cells(cells.collect())),
            file: path_from_parts([Role::RootFolder, Role::Folder, Role::File].map(text)),
            offset_secs: secs(Role::Offset)?,
            has_running_times: is_raven,
            clock,
            // BirdNET writes Raven's tables too, but of one file at a time.
            may_cross_files: roles.is_from_earmark() || (is_raven && roles.key_of(Role::Label) != "commonname"),
        })
    }

    /// The row's start by the clock, if it could be a time of day with a date.
    fn clock_of(&self, record: &Record) -> Option<RowClock> {
        let roles = &self.roles;
        let start = record.cells.get(roles.start_column()?)?;
        let counts_in_audio = roles.key_of(Role::Start).contains("offset") || roles.column(Role::Offset).is_some();
        let date = roles.column(Role::Date).filter(|_| !counts_in_audio).map(|_| cell(roles, record, Role::Date));
        RowClock::of_cell(start).or_else(|| RowClock::of(date?, start))
    }
}

/// Whether a cell only says that a label was checked, and is no label itself.
fn is_yes_or_no(cell: &str) -> bool {
    ["y", "n", "yes", "no", "true", "false", "0", "1"].iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Joins folders and a file's name, each of which may be a whole path from any system. Empty if the name is.
fn path_from_parts(parts: [&str; 3]) -> String {
    // A column called "path" may hold the file's name too.
    if let Some(whole) =
        parts[..2].iter().find(|part| !parts[2].is_empty() && file_name(part) == parts[2] && has_audio_extension(part))
    {
        return (*whole).to_owned();
    }
    let is_whole = |part: &&str| part.starts_with(['/', '\\']) || part.get(1..2) == Some(":");
    let first = parts.iter().rposition(is_whole).unwrap_or(0);
    let given = parts[first..].iter().copied().filter(|part| !part.is_empty() && *part != "." && !parts[2].is_empty());
    given.collect::<Vec<_>>().join("/")
}
