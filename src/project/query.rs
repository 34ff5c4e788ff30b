//! Which segments are listed, and in what order.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Segment, Verdict};
use crate::audio::Recording;
use crate::base::text;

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
}

/// Numbers that have been worked out for the segments, beyond what they hold themselves.
#[derive(Clone)]
pub struct Measures {
    /// Each measure's name and unit.
    pub names: Vec<(String, &'static str)>,
    /// Takes a measure's index and a segment's, and gives the value if there is one.
    pub value: Arc<dyn Fn(usize, usize) -> Option<f32> + Send + Sync>,
}

impl Default for Measures {
    fn default() -> Self {
        Self { names: Vec::new(), value: Arc::new(|_, _| None) }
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
    }

    pub fn name(&self) -> String {
        if let Self::Column(name) | Self::Measure(name) = self { name.clone() } else { format!("{self:?}") }
    }

    /// The field's index among `columns`, if it is an imported column.
    pub fn column(&self, columns: &[String]) -> Option<usize> {
        columns.iter().position(|column| matches!(self, Self::Column(name) if name == column))
    }

    fn is_text(&self) -> bool {
        matches!(self, Self::Verdict | Self::Label | Self::Name | Self::Note | Self::Column(_))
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
        match self.field {
            Field::Verdict => Verdict::word(segment.verdict),
            Field::Label => &segment.annotation().label,
            Field::Name => &segment.annotation().name,
            Field::Note => &segment.annotation().note,
            _ => self.column.map_or("", |column| segment.annotation().cell(column)),
        }
    }

    fn number(&self, index: u32, segment: &Segment) -> Option<f64> {
        let (_, measures, recording) = self.table;
        match self.field {
            Field::Measure(_) => (measures.value)(self.measure?, index as usize).map(f64::from),
            Field::Time => Some(segment.span.start_secs),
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

enum Condition<'a> {
    /// This text, which is in lower case, occurs somewhere in the annotation.
    Mentions(String),
    Text(FieldReader<'a>, &'static str, String),
    Number(FieldReader<'a>, &'static str, f64),
}

impl Condition<'_> {
    fn holds(&self, index: u32, segment: &Segment) -> bool {
        let satisfies = |order: Ordering, operator: &str| match operator {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "!=" => order.is_ne(),
            _ => order.is_eq(),
        };
        match self {
            Self::Mentions(wanted) => {
                let annotation = segment.annotation();
                [&annotation.label, &annotation.name, &annotation.note]
                    .into_iter()
                    .chain(annotation.cells())
                    .any(|text| text.to_lowercase().contains(wanted))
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

    /// Whether it lists every segment in time order.
    pub fn is_plain(&self) -> bool {
        self.sort == Field::Time && !self.descending && !self.is_filtered()
    }

    /// The indices of the listed segments. Those without the sorted field come last, and equals stay in time order.
    pub fn apply(&self, segments: &[Segment], table: Table) -> Result<Vec<u32>, String> {
        let conditions = terms(&self.filter)
            .flat_map(|term| split_at_and(term, table))
            .filter_map(|term| condition(term, table).transpose());
        let conditions = conditions.collect::<Result<Vec<_>, _>>()?;
        let listed = (0..)
            .zip(segments)
            .filter(|(index, segment)| conditions.iter().all(|condition| condition.holds(*index, segment)));
        let rows: Vec<u32> = listed.map(|(row, _)| row).collect();
        let reader = FieldReader::of(self.sort.clone(), table);
        let signed = |key: Option<f64>| key.map_or(f64::INFINITY, |key| if self.descending { -key } else { key });
        let mut keyed: Vec<(f64, u32)> = reader.sort_keys(segments, &rows).into_iter().map(signed).zip(rows).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(keyed.into_iter().map(|(_, row)| row).collect())
    }
}

/// Splits a filter at its commas. One between two digits is a decimal comma.
fn terms(filter: &str) -> impl Iterator<Item = &str> {
    let is_digit_at = |at: usize| filter.as_bytes().get(at).is_some_and(u8::is_ascii_digit);
    let commas = filter
        .match_indices(',')
        .map(|(at, _)| at)
        .filter(move |&at| !(is_digit_at(at.wrapping_sub(1)) && is_digit_at(at + 1)));
    commas.chain([filter.len()]).scan(0, |start, end| Some(filter[std::mem::replace(start, end + 1)..end].trim()))
}

/// Splits a term at each `and` that joins two conditions. One among plain words, as in `black and white`, is text.
fn split_at_and<'t>(term: &'t str, table: Table) -> Vec<&'t str> {
    let ends_by_itself = |part: &str| match condition(part, table) {
        Ok(Some(Condition::Number(..))) => true,
        Ok(Some(Condition::Text(reader, ..))) => reader.field == Field::Verdict,
        _ => false,
    };
    let is_comparison = |part: &str| !matches!(condition(part, table), Ok(Some(Condition::Mentions(_))));
    // Only ASCII letters change, so places in the one are places in the other.
    let lower = term.to_ascii_lowercase();
    let joins = lower.match_indices(" and ").chain(lower.match_indices(" && ")).chain(lower.match_indices(" & "));
    let halves = joins.map(|(at, word)| (term[..at].trim(), term[at + word.len()..].trim()));
    match halves
        .filter(|(first, rest)| ends_by_itself(first) || is_comparison(rest))
        .min_by_key(|(first, _)| first.len())
    {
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
        (None, _) => return Ok(Some(Condition::Mentions(term))),
    };
    let value = value.trim_matches('"');
    let plain = || value.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let number = match field {
        Field::Verdict => {
            let verdict = Verdict::from_word(value).ok_or("a verdict is kept, unsure, rejected or unreviewed")?;
            return Ok(Some(Condition::Text(reader(field), operator, Verdict::word(verdict).to_owned())));
        }
        Field::Time | Field::Length => match value.strip_suffix("ms") {
            Some(ms) => text::parse_time(ms.trim()).map(|ms| ms / 1e3),
            None => text::parse_time(value.trim_end_matches('s').trim()),
        },
        // A time of day starts with its hour.
        Field::Clock => {
            text::parse_time(&format!("{value}{}", ":00".repeat(2usize.saturating_sub(value.matches(':').count()))))
        }
        _ if field.is_text() && operator == ":" => None,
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
