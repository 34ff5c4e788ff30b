//! Which segments are listed, and in what order.

mod recorded_time;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Segment, Verdict};
use crate::base::frame_priority::give_way;
use crate::base::{Span, text};
use crate::recording::Recording;

const OPERATORS: [&str; 7] = ["<=", ">=", "!=", "<", ">", "=", ":"];

/// What segments can be sorted and filtered by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Field {
    #[default]
    Time,
    Clock,
    Length,
    Strength,
    Verdict,
    Label,
    Name,
    Note,
    Column(String),
    Measure(String),
    /// What the verdicts so far suggest, with the likeliest to be kept first.
    Likeliest,
    /// What the verdicts so far say least about comes first.
    Doubtful,
    /// The audio file that a segment starts in. Like the next, it is only filtered by, and so is never stored.
    #[serde(skip)]
    File,
    #[serde(skip)]
    TimeInFile,
}

/// Numbers that have been worked out for the segments, beyond what they hold themselves.
#[derive(Clone)]
pub struct Measures {
    /// Each measure's name and unit.
    pub names: Vec<(String, &'static str)>,
    /// Each measure's heading in an exported table.
    pub columns: Vec<String>,
    /// Takes a measure's index and a segment's, and gives the value if there is one.
    pub value: Arc<dyn Fn(usize, usize) -> Option<f32> + Send + Sync>,
    /// By segment, its place in an order that [follows the verdicts](Field::follows_verdicts).
    pub ranks: Arc<[Option<u32>]>,
}

impl Default for Measures {
    fn default() -> Self {
        Self { names: Vec::new(), columns: Vec::new(), value: Arc::new(|_, _| None), ranks: Arc::default() }
    }
}

impl Measures {
    pub fn index_of(&self, field: &Field) -> Option<usize> {
        self.names.iter().position(|(measure, _)| matches!(field, Field::Measure(name) if name == measure))
    }
}

impl Field {
    pub fn all<'a>(columns: &'a [String], measures: &'a Measures) -> impl Iterator<Item = Self> {
        let built_in =
            [Self::Time, Self::Clock, Self::Length, Self::Strength, Self::Verdict, Self::Label, Self::Name, Self::Note];
        built_in
            .into_iter()
            .chain(columns.iter().cloned().map(Self::Column))
            .chain(measures.names.iter().map(|(name, _)| Self::Measure(name.clone())))
            // Last, so that an imported column of the same name comes first.
            .chain([Self::File, Self::TimeInFile])
    }

    pub fn name(&self) -> String {
        match self {
            Self::Column(name) | Self::Measure(name) => name.clone(),
            Self::TimeInFile => "Time in file".to_owned(),
            _ => format!("{self:?}"),
        }
    }

    /// Whether the list can be sorted by it. The others would give the order of time again.
    pub fn is_sortable(&self) -> bool {
        !matches!(self, Self::Clock | Self::File | Self::TimeInFile)
    }

    /// Whether it is an order that is learnt from the verdicts. Such a field is not among [`Field::all`].
    pub fn follows_verdicts(&self) -> bool {
        matches!(self, Self::Likeliest | Self::Doubtful)
    }

    /// The field's index among `columns`, if it is an imported column.
    pub fn column(&self, columns: &[String]) -> Option<usize> {
        columns.iter().position(|column| matches!(self, Self::Column(name) if name == column))
    }

    fn is_text(&self) -> bool {
        matches!(self, Self::Verdict | Self::Label | Self::Name | Self::Note | Self::Column(_) | Self::File)
    }
}

/// A field, ready to be read off many segments.
struct FieldReader<'a> {
    field: Field,
    column: Option<usize>,
    measure: Option<usize>,
    table: Table<'a>,
}

/// What fields are read from besides the segments: the imported columns' names, the measures and the recording.
type Table<'a> = (&'a [String], &'a Measures, &'a Recording);

impl<'a> FieldReader<'a> {
    fn of(field: Field, table: Table<'a>) -> Self {
        Self { column: field.column(table.0), measure: table.1.index_of(&field), field, table }
    }

    fn text<'s>(&self, segment: &'s Segment) -> &'s str {
        give_way();
        match self.field {
            Field::Verdict => Verdict::word(segment.verdict),
            Field::Label => &segment.annotation().label,
            Field::Name => &segment.annotation().name,
            Field::Note => &segment.annotation().note,
            _ => self.column.map_or("", |column| segment.annotation().cell(column)),
        }
    }

    fn number(&self, index: u32, segment: &Segment) -> Option<f64> {
        give_way();
        let (_, measures, recording) = self.table;
        match self.field {
            Field::Measure(_) => (measures.value)(self.measure?, index as usize).map(f64::from),
            Field::Likeliest | Field::Doubtful => measures.ranks.get(index as usize)?.map(f64::from),
            Field::Time => Some(segment.span.start_secs),
            Field::TimeInFile => Some(recording.place_of(segment.span.start_secs).1),
            Field::Clock => Some(recording.clock_at(segment.span.start_secs)?.secs_since_midnight()),
            Field::Length => Some(segment.span.length_secs()),
            Field::Strength => segment.strength.map(f64::from),
            Field::Verdict => Some(segment.verdict.map_or(3.0, |verdict| f64::from(verdict as u8))),
            _ => self.text(segment).parse().ok().filter(|number: &f64| number.is_finite()),
        }
    }

    /// A key for each of `rows`: its number if all of the field's values are numbers, and otherwise its text's rank in
    /// natural order. `None` for an empty value.
    fn sort_keys(&self, segments: &[Segment], rows: &[u32]) -> Vec<Option<f64>> {
        let listed = || rows.iter().map(|&row| &segments[row as usize]);
        let numbers: Vec<_> = rows.iter().map(|&row| self.number(row, &segments[row as usize])).collect();
        if listed().zip(&numbers).all(|(segment, number)| number.is_some() || self.text(segment).is_empty()) {
            return numbers;
        }
        let mut places: HashMap<&str, f64> = listed().map(|segment| (self.text(segment), 0.0)).collect();
        let mut texts: Vec<&str> = places.keys().copied().collect();
        texts.sort_by_cached_key(|text| (natural_key(text), *text));
        places.extend((0u32..).zip(texts).map(|(place, text)| (text, place.into())));
        listed().map(|segment| self.text(segment)).map(|text| (!text.is_empty()).then(|| places[text])).collect()
    }
}

/// `text` in lower case and with its numbers padded, so that `owl 2` comes before `Owl 10`.
fn natural_key(text: &str) -> String {
    let chars: Vec<char> = text.to_lowercase().chars().collect();
    let runs =
        chars.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()).map(|run| (run[0], String::from_iter(run)));
    runs.map(|(first, run)| if first.is_ascii_digit() { format!("{run:0>20}") } else { run }).collect()
}

/// Some of a recording's files.
struct Files<'a> {
    recording: &'a Recording,
    /// By file. Empty stands for none.
    is_included: Vec<bool>,
}

impl<'a> Files<'a> {
    /// The files whose names, in lower case, `accepts` says yes to.
    fn named(recording: &'a Recording, accepts: impl Fn(&str) -> bool) -> Self {
        let names = (0..recording.files().len()).map(|file| recording.name_of_file(file).to_lowercase());
        let is_included = Vec::from_iter(names.map(|name| accepts(&name)));
        Self { recording, is_included: if is_included.contains(&true) { is_included } else { Vec::new() } }
    }

    fn hold(&self, segment: &Segment) -> bool {
        !self.is_included.is_empty() && self.is_included[self.recording.place_of(segment.span.start_secs).0]
    }
}

/// Whether a value that compares so with the wanted one meets `operator`.
fn satisfies(order: Ordering, operator: &str) -> bool {
    match operator {
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "!=" => order.is_ne(),
        _ => order.is_eq(),
    }
}

enum Condition<'a> {
    /// This text, which is in lower case, occurs somewhere in the annotation, or in the name of one of several files.
    Mentions(String, Files<'a>),
    InFiles(Files<'a>),
    Text(FieldReader<'a>, &'static str, String),
    Number(FieldReader<'a>, &'static str, f64),
}

impl Condition<'_> {
    fn holds(&self, index: u32, segment: &Segment) -> bool {
        give_way();
        match self {
            Self::InFiles(files) => files.hold(segment),
            Self::Mentions(wanted, files) => {
                let annotation = segment.annotation();
                [&annotation.label, &annotation.name, &annotation.note]
                    .into_iter()
                    .chain(annotation.cells())
                    .any(|text| text.to_lowercase().contains(wanted))
                    || files.hold(segment)
            }
            Self::Text(reader, ":", wanted) => reader.text(segment).to_lowercase().contains(wanted),
            Self::Text(reader, operator, wanted) => {
                satisfies(reader.text(segment).to_lowercase().cmp(wanted), operator)
            }
            // A strength has only seven digits, and a length is a difference: 0.8 must equal what is shown as 0.8.
            Self::Number(reader, operator, wanted) => {
                reader.number(index, segment).map_or(*operator == "!=", |number| {
                    let is_equal = (number - wanted).abs() <= 1e-7 * wanted.abs().min(100.0) + 1e-9;
                    satisfies(if is_equal { Ordering::Equal } else { number.total_cmp(wanted) }, operator)
                })
            }
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Query {
    pub sort: Field,
    pub descending: bool,
    /// Conditions between commas, all of which must hold: `owl, unreviewed, confidence > 0.8`.
    pub filter: String,
}

impl Query {
    pub fn is_filtered(&self) -> bool {
        !self.filter.trim().is_empty()
    }

    /// Whether the filter has the term that [`Query::with_label_toggled`] adds for `label`.
    pub fn is_for_label(&self, label: &str) -> bool {
        terms(&self.filter).any(|term| term == label_term(label))
    }

    /// This query for `label` in place of any other label, or for all labels if it is for that one already.
    pub fn with_label_toggled(&self, label: &str) -> Self {
        let wanted = (!self.is_for_label(label)).then(|| label_term(label));
        let others = terms(&self.filter).filter(|term| !term.is_empty() && !term.starts_with("label = "));
        Self { filter: Vec::from_iter(wanted.as_deref().into_iter().chain(others)).join(", "), ..self.clone() }
    }

    /// Whether it lists every segment in time order.
    pub fn is_plain(&self) -> bool {
        self.sort == Field::Time && !self.descending && !self.is_filtered()
    }

    /// The stretches of the timeline that the filter lists segments from, in order. A rate is a count over their length.
    pub fn recorded_spans(&self, segments: &[Segment], table: Table) -> Result<Vec<Span>, String> {
        Ok(recorded_time::spans_within(&self.conditions(table)?, segments, table.2))
    }

    fn conditions<'a>(&self, table: Table<'a>) -> Result<Vec<Condition<'a>>, String> {
        if self.filter.len() > LONGEST_FILTER_BYTES {
            return Err("it is too long for a filter".to_owned());
        }
        let terms = terms(&self.filter).flat_map(|term| split_at_and(term, table));
        terms.filter_map(|term| condition(term, table).transpose()).collect()
    }

    /// The indices of the listed segments. Those without the sorted field come last, and equals stay in time order.
    pub fn apply(&self, segments: &[Segment], table: Table) -> Result<Vec<u32>, String> {
        let conditions = self.conditions(table)?;
        let listed = (0..)
            .zip(segments)
            .filter(|(index, segment)| conditions.iter().all(|condition| condition.holds(*index, segment)));
        let rows: Vec<u32> = listed.map(|(row, _)| row).collect();
        let reader = FieldReader::of(self.sort.clone(), table);
        let signed = |key: Option<f64>| key.map_or(f64::INFINITY, |key| if self.descending { -key } else { key });
        let mut keyed: Vec<(f64, u32)> = reader.sort_keys(segments, &rows).into_iter().map(signed).zip(rows).collect();
        keyed.sort_by(|a, b| {
            give_way();
            a.0.total_cmp(&b.0)
        });
        Ok(keyed.into_iter().map(|(_, row)| row).collect())
    }
}

/// Parsing takes more than linear time, so a page that is pasted by mistake would take minutes.
const LONGEST_FILTER_BYTES: usize = 2000;

/// Whether byte `at` lies in a quoted value. That opens after an operator, and closes at a quote that ends a term.
fn is_quoted_at(filter: &str, at: usize) -> bool {
    let opens_or_closes = |is_open: bool, (quote, _): (usize, &str)| {
        let rest = filter[quote + 1..].trim_start().to_lowercase();
        let ends_term = rest.is_empty() || [",", "and ", "&"].iter().any(|next| rest.starts_with(next));
        if is_open { !ends_term } else { filter[..quote].trim_end().ends_with(['=', ':', '<', '>']) }
    };
    filter[..at].match_indices('"').fold(false, opens_or_closes)
}

/// Splits a filter at its commas. One between two digits is a decimal comma, and one in quotes is text.
fn terms(filter: &str) -> impl Iterator<Item = &str> {
    let filter = &filter[..filter.floor_char_boundary(LONGEST_FILTER_BYTES)];
    let is_digit_at = move |at: usize| filter.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let commas = filter
        .match_indices(',')
        .map(|(at, _)| at)
        .filter(move |&at| !(is_digit_at(at.wrapping_sub(1)) && is_digit_at(at + 1)))
        .filter(move |&at| !is_quoted_at(filter, at));
    commas.chain([filter.len()]).scan(0, move |start, end| Some(filter[std::mem::replace(start, end + 1)..end].trim()))
}

/// The term of a filter that lists the segments with exactly this label.
fn label_term(label: &str) -> String {
    format!("label = \"{label}\"")
}

/// Splits a term at each `and` that joins two conditions. One among plain words, as in `black and white`, is text.
fn split_at_and<'t>(term: &'t str, table: Table) -> Vec<&'t str> {
    let ends_by_itself = |part: &str| match condition(part, table) {
        Ok(Some(Condition::Number(..))) => true,
        Ok(Some(Condition::Text(reader, ..))) => reader.field == Field::Verdict,
        _ => false,
    };
    let is_comparison = |part: &str| !matches!(condition(part, table), Ok(Some(Condition::Mentions(..))));
    // Only ASCII letters change, so places in the one are places in the other.
    let lower = term.to_ascii_lowercase();
    let joins = lower.match_indices(" and ").chain(lower.match_indices(" && ")).chain(lower.match_indices(" & "));
    let mut joins = Vec::from_iter(joins);
    joins.sort_unstable();
    let mut halves = joins
        .into_iter()
        .filter(|&(at, _)| !is_quoted_at(term, at))
        .map(|(at, word)| (term[..at].trim(), term[at + word.len()..].trim()));
    match halves.find(|(first, rest)| ends_by_itself(first) || is_comparison(rest)) {
        Some((first, rest)) => [first].into_iter().chain(split_at_and(rest, table)).collect(),
        None => vec![term],
    }
}

/// Parses one term of a filter. `None` for one that is still being typed.
fn condition<'a>(term: &str, table: Table<'a>) -> Result<Option<Condition<'a>>, String> {
    let term = term.to_lowercase();
    let reader = |field: Field| FieldReader::of(field, table);
    let comparison = Field::all(table.0, table.1).find_map(|field| {
        let rest = term.strip_prefix(&field.name().to_lowercase())?.trim_start();
        OPERATORS.into_iter().find_map(|operator| Some((field.clone(), operator, rest.strip_prefix(operator)?.trim())))
    });
    let (field, operator, value) = match (comparison, term.split_once(['<', '>', '=', '!'])) {
        (Some((.., "")), _) => return Ok(None),
        (Some(comparison), _) => comparison,
        (None, _) if term.is_empty() => return Ok(None),
        (None, Some((name, _))) if !name.trim().is_empty() && term.contains(['<', '>', '=']) => {
            return Err(format!("there is no field called {}", name.trim()));
        }
        (None, _) if Verdict::from_word(&term).is_some() => (Field::Verdict, "=", term.as_str()),
        (None, _) => {
            let files = Files::named(table.2, |name| table.2.files().len() > 1 && name.contains(&term));
            return Ok(Some(Condition::Mentions(term, files)));
        }
    };
    let quoted = value.strip_prefix('"').map(|rest| rest.strip_suffix('"').unwrap_or(rest));
    let value = quoted.unwrap_or(value);
    let plain = || value.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let number = match field {
        Field::Verdict => {
            let verdict = Verdict::from_word(value).ok_or("a verdict is kept, unsure, rejected or unreviewed")?;
            return Ok(Some(Condition::Text(reader(field), operator, Verdict::word(verdict).to_owned())));
        }
        Field::File => {
            let accepts =
                |name: &str| if operator == ":" { name.contains(value) } else { satisfies(name.cmp(value), operator) };
            return Ok(Some(Condition::InFiles(Files::named(table.2, accepts))));
        }
        Field::Time | Field::TimeInFile | Field::Length => match value.strip_suffix("ms") {
            Some(ms) => text::parse_time(ms.trim()).map(|ms| ms / 1e3),
            None => text::parse_time(value.trim_end_matches('s').trim()),
        },
        // A time of day starts with its hour.
        Field::Clock => {
            text::parse_time(&format!("{value}{}", ":00".repeat(2usize.saturating_sub(value.matches(':').count()))))
        }
        _ if field.is_text() && (operator == ":" || (field == Field::Label && quoted.is_some())) => None,
        _ => plain(),
    };
    // Compared as text, `0.7 koel` would pass for the number alone.
    let words_after_number = value
        .split_once(' ')
        .filter(|(first, _)| operator.starts_with(['<', '>']) && first.replace(',', ".").parse::<f64>().is_ok());
    match number {
        None if let Some((number, words)) = words_after_number => {
            Err(format!("{words} follows the number {number}; put a comma or \"and\" between two conditions"))
        }
        Some(number) => Ok(Some(Condition::Number(reader(field), operator, number))),
        None if field.is_text() => Ok(Some(Condition::Text(reader(field), operator, value.to_owned()))),
        None => Err(format!("{} takes a number, not {value}", field.name().to_lowercase())),
    }
}
