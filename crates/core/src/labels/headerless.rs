//! Tables without a header whose columns can be told from their values: Sonic Visualiser's exports and DCASE's lists.

use super::grid::{Header, Record, first_records};
use crate::audio_formats::has_audio_extension;
use crate::base::{TextFile, text};

/// The header that the file would have, if it is one of these.
pub fn header_for(file: &TextFile) -> Option<Header> {
    b"\t,;".iter().find_map(|&separator| {
        let records = first_records(file, separator);
        let known = sonic_visualiser_columns(&records).or_else(|| dcase_columns(&records))?;
        let width = records.iter().map(|record| record.cells.len()).max()?.max(known.len());
        let names = (0..width).map(|column| known.get(column).map_or(String::new(), |&name| name.to_owned())).collect();
        Some(Header { line: 0, separator, names })
    })
}

/// Sonic Visualiser writes times, and nothing else, with nine decimals. Each kind of layer has them in other columns.
fn sonic_visualiser_columns(records: &[Record]) -> Option<&'static [&'static str]> {
    let all = |column: usize, holds: fn(&str) -> bool| {
        !records.is_empty() && records.iter().all(|record| record.cells.get(column).is_some_and(|cell| holds(cell)))
    };
    let are_numbers = |column| all(column, |cell| cell.parse::<f64>().is_ok());
    let are_times = |column| {
        are_numbers(column) && all(column, |cell| cell.split_once('.').is_some_and(|(_, decimals)| decimals.len() == 9))
    };
    let has_more = |column: usize| records.iter().any(|record| record.cells.len() > column);
    // Another program's start and end may have nine decimals and fewer.
    let are_ends = || records.iter().all(|record| record.cells[1].parse::<f64>().ok() >= record.cells[0].parse().ok());
    Some(match [0, 1, 2].map(are_times) {
        [true, false, true] if are_numbers(3) && has_more(4) => &["time", "value", "duration", "level", "label"],
        [true, false, true] => &["time", "value", "duration", "label"],
        [true, true, false] if are_numbers(2) && are_numbers(3) => &["time", "end", "low", "high", "label"],
        [true, false, false] if are_numbers(1) && has_more(2) && !has_more(3) && !are_numbers(2) && !are_ends() => {
            &["time", "value", "label"]
        }
        [true, false, false] if !has_more(2) => &["time", "label"],
        _ => return None,
    })
}

/// DCASE's rows are a file, perhaps its scene, a start, an end and a label. A file with no events has a row to itself.
fn dcase_columns(records: &[Record]) -> Option<&'static [&'static str]> {
    let events = || records.iter().filter(|record| record.cells.iter().skip(2).any(|cell| !cell.is_empty()));
    let is_time =
        |record: &Record, column: usize| record.cells.get(column).and_then(|cell| text::parse_time(cell)).is_some();
    let has_times_from = |column: usize| events().all(|record| is_time(record, column) && is_time(record, column + 1));
    match () {
        () if events().next().is_none() || !records.iter().all(|record| has_audio_extension(&record.cells[0])) => None,
        () if has_times_from(1) => Some(&["filename", "onset", "offset", "event_label"]),
        () if has_times_from(2) => Some(&["filename", "scene", "onset", "offset", "event_label"]),
        () => None,
    }
}
