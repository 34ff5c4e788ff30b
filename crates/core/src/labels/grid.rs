//! Finds a table's header and separator, and splits the rest into cells.

use super::column_choice::ColumnChoices;
use super::columns::{Role, Roles};
use super::row_clock::{RowClock, time_of_day_secs};
use crate::base::{TextFile, cell, text};

const SEPARATORS: [u8; 4] = *b"\t;,|";
const MAX_LINES_ABOVE: usize = 50;

pub struct Header {
    /// 0 for one that was made up for a file without any.
    pub line: usize,
    pub separator: u8,
    pub names: Vec<String>,
}

pub struct Record {
    pub line: usize,
    pub cells: Vec<String>,
}

/// Finds the header among the lines above the first that begins with two times. It is the line that names a start
/// column and the most other known columns; one that names an end or a length is preferred.
pub fn find_header(file: &TextFile, choices: &ColumnChoices) -> Option<Header> {
    let scored = candidates(file).filter_map(|header| {
        let roles = Roles::of(&header.names, &choices.among(&header.names));
        let start = roles.start_column()?;
        let has_end = roles.has_end() && roles.column(Role::Start).is_some();
        // A title may well hold the word "time", but then no time stands under it.
        let is_over_a_time = || {
            let (line, next) = file.lines().skip(header.line).find(|(_, line)| !line.trim().is_empty())?;
            let cell = split(next, header.separator, line, true).first()?.cells.get(start)?.clone();
            let of_clock = RowClock::of_cell(&cell)
                .map(RowClock::secs_since_midnight)
                .or(roles.column(Role::Date).and(time_of_day_secs(&cell)));
            of_clock.or(text::parse_time(&cell).filter(|_| roles.column(Role::Start).is_some()))
        };
        (header.names.len() > 1 && (has_end || is_over_a_time().is_some())).then(|| ((has_end, roles.count()), header))
    });
    scored.min_by_key(|(count, _)| std::cmp::Reverse(*count)).map(|(_, header)| header)
}

/// The line that is likeliest to be the header of a table whose columns' names are all unknown.
pub fn first_line_as_header(file: &TextFile) -> Option<Header> {
    let widest = candidates(file).min_by_key(|header| std::cmp::Reverse(header.names.len()));
    widest.filter(|header| header.names.len() > 1 && header.names.iter().all(|name| text::parse_time(name).is_none()))
}

/// Each line above the first that begins with two times, split at each separator.
fn candidates(file: &TextFile) -> impl Iterator<Item = Header> {
    let is_data = |line: &str| {
        let mut cells = line.split(['\t', ';', ',']).map(|cell| text::parse_time(cell.trim_matches([' ', '"'])));
        cells.next().flatten().and(cells.next().flatten()).is_some() && line.contains(['\t', ';', '.'])
    };
    let lines = file.lines().filter(|(_, line)| !line.trim().is_empty()).take(MAX_LINES_ABOVE);
    lines.take_while(move |(_, line)| !is_data(line)).flat_map(|(line, text)| {
        SEPARATORS.map(|separator| {
            let names = split(text, separator, line, true).pop().map(|record| record.cells).unwrap_or_default();
            Header { line, separator, names }
        })
    })
}

/// The first rows of a file that has no header, split at `separator`.
pub fn first_records(file: &TextFile, separator: u8) -> Vec<Record> {
    let lines = file.lines().filter(|(_, line)| !line.trim().is_empty()).take(MAX_LINES_ABOVE);
    lines.flat_map(|(line, text)| split(text, separator, line, true)).collect()
}

/// The rows under the header that hold anything, without spaces around their cells.
pub fn records(file: &TextFile, header: &Header) -> Result<Vec<Record>, String> {
    let body = file.text().splitn(header.line + 1, '\n').nth(header.line).unwrap_or_default();
    // Raven and BirdNET never quote, so between tabs a stray quote is part of the text.
    let stray = stray_quote(body.as_bytes(), header.separator);
    if let Some(offset) = stray.filter(|_| header.separator != b'\t') {
        let line = header.line + 1 + body[..offset].matches('\n').count();
        return Err(format!("line {line}: a cell opens a quotation mark and does not end with one"));
    }
    Ok(split(body, header.separator, header.line + 1, stray.is_none()))
}

fn split(text: &str, separator: u8, first_line: usize, has_quotes: bool) -> Vec<Record> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder.has_headers(false).flexible(true).delimiter(separator).quoting(has_quotes);
    let record = |record: csv::StringRecord| {
        let position = record.position()?;
        // The reader gives the place where it began to look, which is before any empty lines.
        let empty_lines = text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let cells: Vec<String> = record.iter().map(|text| cell::unescape_formula(text.trim()).to_owned()).collect();
        let line = first_line + position.line() as usize - 1 + empty_lines;
        cells.iter().any(|cell| !cell.is_empty()).then_some(Record { line, cells })
    };
    // Text that is already Unicode, in rows of any length, gives the reader nothing to fail on.
    reader.from_reader(text.as_bytes()).into_records().flatten().filter_map(record).collect()
}

/// The byte offset of the first quote that opens a cell and does not close it. The CSV reader would silently swallow
/// the rows after it.
fn stray_quote(bytes: &[u8], separator: u8) -> Option<usize> {
    let is_boundary = |byte: Option<&u8>| byte.is_none_or(|&byte| byte == separator || byte == b'\n');
    let mut offset = 0;
    while offset < bytes.len() {
        if bytes[offset] == b'"' && (offset == 0 || is_boundary(bytes.get(offset - 1))) {
            let opening = offset;
            loop {
                let Some(ahead) = bytes[offset + 1..].iter().position(|&byte| byte == b'"') else {
                    return Some(opening);
                };
                offset += ahead + 2;
                if bytes.get(offset) != Some(&b'"') {
                    break;
                }
            }
            // Two ditto marks, one under the other, enclose the end of one row and the start of the next.
            let holds_rows =
                separator == b'\t' && [b'\n', b'\t'].iter().all(|byte| bytes[opening..offset].contains(byte));
            if holds_rows || !is_boundary(bytes[offset..].iter().find(|&&byte| byte != b' ')) {
                return Some(opening);
            }
        }
        offset += 1;
    }
    None
}
