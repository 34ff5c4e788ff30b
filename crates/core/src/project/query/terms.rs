//! The filter's language: from its text to terms, which are not yet tied to any segments.

use std::cmp::Ordering;

use jiff::civil::Date;

use super::{Field, Measures};
use crate::base::text;
use crate::project::Verdict;

const OPERATORS: [&str; 7] = ["<=", ">=", "!=", "<", ">", "=", ":"];

/// One condition of a filter. Its texts are in lower case.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// Words that may occur anywhere.
    Mentions(String),
    File(&'static str, String),
    Site(&'static str, String),
    Date(&'static str, PartialDate),
    Text(Field, &'static str, String),
    Number(Field, &'static str, f64),
    /// All the terms of any one of these hold.
    Any(Vec<Vec<Term>>),
}

/// A year, perhaps with its month, and perhaps with the day too.
#[derive(Clone, Debug, PartialEq)]
pub struct PartialDate(Vec<i32>);

impl PartialDate {
    fn parse(text: &str) -> Option<Self> {
        let parts =
            text.trim_end_matches('-').split('-').map(|part| part.parse().ok()).collect::<Option<Vec<i32>>>()?;
        let is_in_range = |(part, range): (&i32, std::ops::RangeInclusive<i32>)| range.contains(part);
        (parts.len() <= 3 && parts.iter().zip([1000..=9999, 1..=12, 1..=31]).all(is_in_range)).then_some(Self(parts))
    }

    /// The date that plain words stand for. A year alone does not count, since it may be any number.
    pub fn in_words(words: &str) -> Option<Self> {
        Self::parse(words).filter(|date| date.0.len() > 1)
    }

    /// Whether any day from `first` to `last` stands to it as `operator` says.
    pub fn is_met(&self, operator: &str, [first, last]: [Date; 2]) -> bool {
        let order =
            |date: Date| [date.year().into(), date.month().into(), date.day().into()][..self.0.len()].cmp(&self.0[..]);
        let orders = [Ordering::Less, Ordering::Equal, Ordering::Greater].into_iter();
        orders.filter(|other| (order(first)..=order(last)).contains(other)).any(|order| satisfies(order, operator))
    }
}

/// Whether a value that compares so with the wanted one meets `operator`.
pub fn satisfies(order: Ordering, operator: &str) -> bool {
    match operator {
        "<" => order.is_lt(),
        "<=" => order.is_le(),
        ">" => order.is_gt(),
        ">=" => order.is_ge(),
        "!=" => order.is_ne(),
        _ => order.is_eq(),
    }
}

/// Parses a filter whose fields may also be any of `columns` and `measures`.
pub fn parse_filter(filter: &str, columns: &[String], measures: &Measures) -> Result<Vec<Term>, String> {
    if filter.len() > LONGEST_FILTER_BYTES {
        return Err("it is too long for a filter".to_owned());
    }
    let fields = Vec::from_iter(Field::all(columns, measures));
    let mut terms = Vec::new();
    for text in between_commas(filter) {
        let mut alternatives = parse_alternatives(text, &fields)?;
        terms.extend(if alternatives.len() > 1 {
            vec![Term::Any(alternatives)]
        } else {
            alternatives.pop().unwrap_or_default()
        });
    }
    Ok(terms)
}

/// Splits at each `or`, which binds less tightly than `and`. In `label = owl or fox`, the fox is a label too.
fn parse_alternatives(text: &str, fields: &[Field]) -> Result<Vec<Vec<Term>>, String> {
    // The space at the end finds an `or` after which nothing has been typed yet.
    let lower = text.to_ascii_lowercase() + " ";
    let ends = lower.match_indices(" or ").map(|(at, _)| at).filter(|&at| !is_quoted_at(text, at)).chain([text.len()]);
    let mut start = 0;
    let mut alternatives = Vec::new();
    let mut last_comparison = None;
    for end in ends {
        let part = text.get(std::mem::replace(&mut start, end + " or ".len())..end).unwrap_or_default().trim();
        let mut terms = Vec::new();
        for (index, term) in split_at_and(part, fields).into_iter().enumerate() {
            let term = match (&last_comparison, parse_term(term, fields)?.as_slice()) {
                (Some(comparison), [Term::Mentions(_)]) if index == 0 => format!("{comparison}{term}"),
                _ => term.to_owned(),
            };
            last_comparison = comparison_in(&term.to_lowercase(), fields)
                .filter(|(field, operator, _)| ["=", ":"].contains(operator) && *field != Field::Verdict)
                .map(|(field, operator, _)| format!("{} {operator} ", field.name()));
            terms.extend(parse_term(&term, fields)?);
        }
        alternatives.extend(Some(terms).filter(|terms| !terms.is_empty()));
    }
    Ok(alternatives)
}

/// Parsing takes more than linear time, so a page that is pasted by mistake would take minutes.
const LONGEST_FILTER_BYTES: usize = 2000;

/// Whether byte `at` lies in a quoted value. That opens after an operator or an `or`, and closes at a quote that ends a term.
fn is_quoted_at(filter: &str, at: usize) -> bool {
    let may_open = |before: &str| before.ends_with(['=', ':', '<', '>']) || before.to_lowercase().ends_with(" or");
    let opens_or_closes = |is_open: bool, (quote, _): (usize, &str)| {
        let rest = filter[quote + 1..].trim_start().to_lowercase();
        let ends_term = rest.is_empty() || [",", "and ", "or ", "&"].iter().any(|next| rest.starts_with(next));
        if is_open { !ends_term } else { may_open(filter[..quote].trim_end()) }
    };
    filter[..at].match_indices('"').fold(false, opens_or_closes)
}

/// Splits a filter at its commas. One between two digits is a decimal comma, and one in quotes is text.
pub(super) fn between_commas(filter: &str) -> impl Iterator<Item = &str> {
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
pub(super) fn label_term(label: &str) -> String {
    format!("label = \"{label}\"")
}

/// Splits a term at each `and` that joins two conditions. One among plain words, as in `black and white`, is text.
fn split_at_and<'t>(term: &'t str, fields: &[Field]) -> Vec<&'t str> {
    let ends_by_itself = |part: &str| {
        matches!(
            parse_term(part, fields).as_deref(),
            Ok([Term::Number(..) | Term::Date(..) | Term::Any(..) | Term::Text(Field::Verdict, ..), ..])
        )
    };
    let is_comparison = |part: &str| !matches!(parse_term(part, fields).as_deref(), Ok([Term::Mentions(..)]));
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
        Some((first, rest)) => [first].into_iter().chain(split_at_and(rest, fields)).collect(),
        None => vec![term],
    }
}

/// The field, the operator and the value of a term in lower case, if it starts with a field.
fn comparison_in<'t>(term: &'t str, fields: &[Field]) -> Option<(Field, &'static str, &'t str)> {
    fields.iter().find_map(|field| {
        let rest = term.strip_prefix(&field.name().to_lowercase())?.trim_start();
        OPERATORS.into_iter().find_map(|operator| Some((field.clone(), operator, rest.strip_prefix(operator)?.trim())))
    })
}

/// Parses one term of a filter. A range gives two, and one that is still being typed gives none.
fn parse_term(term: &str, fields: &[Field]) -> Result<Vec<Term>, String> {
    let term = term.to_lowercase();
    let (field, operator, value) = match (comparison_in(&term, fields), term.split_once(['<', '>', '=', '!'])) {
        (Some((.., "")), _) => return Ok(Vec::new()),
        (Some(comparison), _) => comparison,
        (None, _) if term.is_empty() => return Ok(Vec::new()),
        (None, Some((name, _))) if !name.trim().is_empty() && term.contains(['<', '>', '=']) => {
            return Err(format!("there is no field called {}", name.trim()));
        }
        (None, _) if Verdict::from_word(&term).is_some() => (Field::Verdict, "=", term.as_str()),
        (None, _)
            if ends_of_range(&term).is_some_and(|ends| ends.iter().all(|end| PartialDate::in_words(end).is_some())) =>
        {
            (Field::Date, "=", term.as_str())
        }
        (None, _) => return Ok(vec![Term::Mentions(term)]),
    };
    if let Some([from, to]) = ends_of_range(value).filter(|_| ["=", ":"].contains(&operator)) {
        match [(">=", from), ("<=", to)].map(|(operator, end)| parse_comparison(field.clone(), operator, end)) {
            // From dusk to dawn.
            [Ok(from @ Term::Number(Field::Clock, _, late)), Ok(to @ Term::Number(.., early))] if early < late => {
                return Ok(vec![Term::Any(vec![vec![from], vec![to]])]);
            }
            [Ok(from @ (Term::Number(..) | Term::Date(..))), Ok(to @ (Term::Number(..) | Term::Date(..)))]
                if operator == "=" || !field.is_text() =>
            {
                return Ok(vec![from, to]);
            }
            _ => {}
        }
    }
    parse_comparison(field, operator, value).map(|term| vec![term])
}

fn ends_of_range(value: &str) -> Option<[&str; 2]> {
    value.split_once(" to ").or(value.split_once("..")).map(|(from, to)| [from.trim(), to.trim()])
}

fn parse_comparison(field: Field, operator: &'static str, value: &str) -> Result<Term, String> {
    let quoted = value.strip_prefix('"').map(|rest| rest.strip_suffix('"').unwrap_or(rest));
    let value = quoted.unwrap_or(value);
    let plain = || value.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let number = match field {
        Field::Verdict => {
            let verdict = Verdict::from_word(value).ok_or("a verdict is kept, unsure, rejected or unreviewed")?;
            return Ok(Term::Text(field, operator, Verdict::word(verdict).to_owned()));
        }
        Field::File => return Ok(Term::File(operator, value.to_owned())),
        Field::Site => return Ok(Term::Site(operator, value.to_owned())),
        Field::Date => {
            let date = PartialDate::parse(value)
                .ok_or("a date is such as 2026-05-01, 2026-05 or 2026, and a range has \"to\" between two")?;
            return Ok(Term::Date(operator, date));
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
        Some(number) => Ok(Term::Number(field, operator, number)),
        None if field.is_text() => Ok(Term::Text(field, operator, value.to_owned())),
        None => Err(format!("{} takes a number, not {value}", field.name().to_lowercase())),
    }
}
