//! Which segments are listed, and in what order.

mod recorded_time;
mod terms;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
pub(super) use terms::{PartialDate, Term, parse_filter, satisfies};
use terms::{between_commas, label_term};

use super::{ChannelColumn, KnownMeasurements, Segment, Verdict};
use crate::base::Span;
use crate::base::frame_priority::give_way;
use crate::recording::Recording;
use crate::sounds::MEASUREMENTS;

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
    /// The audio file that a segment starts in. Like the next three, it is only filtered by, and so is never stored.
    #[serde(skip)]
    File,
    #[serde(skip)]
    TimeInFile,
    #[serde(skip)]
    Date,
    #[serde(skip)]
    Site,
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
    /// With these, the [`MEASUREMENTS`] are fields too.
    pub measurements: Option<Arc<KnownMeasurements>>,
}

impl Default for Measures {
    fn default() -> Self {
        Self {
            names: Vec::new(),
            columns: Vec::new(),
            value: Arc::new(|_, _| None),
            ranks: Arc::default(),
            measurements: None,
        }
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
            .chain(
                MEASUREMENTS
                    .iter()
                    .filter(|_| measures.measurements.is_some())
                    .map(|each| Self::Measure(each.column.to_owned())),
            )
            // Last, so that an imported column of the same name comes first.
            .chain([Self::File, Self::TimeInFile, Self::Date, Self::Site])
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
        !matches!(self, Self::Clock | Self::File | Self::TimeInFile | Self::Date | Self::Site)
    }

    /// Whether it is an order that is learnt from the verdicts. Such a field is not among [`Field::all`].
    pub fn follows_verdicts(&self) -> bool {
        matches!(self, Self::Likeliest | Self::Doubtful)
    }

    /// The field's index among `columns`, if it is an imported column.
    pub fn column(&self, columns: &[String]) -> Option<usize> {
        columns.iter().position(|column| matches!(self, Self::Column(name) if name == column))
    }

    /// Its index among the [`MEASUREMENTS`], if it is one of them.
    pub fn measurement(&self) -> Option<usize> {
        MEASUREMENTS.iter().position(|measurement| matches!(self, Self::Measure(name) if name == measurement.column))
    }

    fn is_text(&self) -> bool {
        matches!(
            self,
            Self::Verdict | Self::Label | Self::Name | Self::Note | Self::Column(_) | Self::File | Self::Site
        )
    }
}

/// A field, ready to be read off many segments.
struct FieldReader<'a> {
    field: Field,
    column: Option<usize>,
    measure: Option<usize>,
    measurement: Option<(usize, ChannelColumn)>,
    table: Table<'a>,
}

/// What fields are read from besides the segments: the imported columns' names, the measures and the recording.
type Table<'a> = (&'a [String], &'a Measures, &'a Recording);

impl<'a> FieldReader<'a> {
    fn of(field: Field, table: Table<'a>) -> Self {
        Self {
            column: field.column(table.0),
            measure: table.1.index_of(&field),
            measurement: field.measurement().map(|index| (index, ChannelColumn::among(table.0))),
            field,
            table,
        }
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
            _ if let Some((measurement, channels)) = self.measurement => {
                let value = measures.measurements.as_ref()?.get(channels.selection_of(segment))?[measurement];
                (!value.is_nan()).then_some(value.into())
            }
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
        Self::chosen(recording, |file| accepts(&recording.name_of_file(file).to_lowercase()))
    }

    fn chosen(recording: &'a Recording, accepts: impl Fn(usize) -> bool) -> Self {
        let is_included = Vec::from_iter((0..recording.files().len()).map(accepts));
        Self { recording, is_included: if is_included.contains(&true) { is_included } else { Vec::new() } }
    }

    fn hold(&self, segment: &Segment) -> bool {
        !self.is_included.is_empty() && self.is_included[self.recording.place_of(segment.span.start_secs).0]
    }
}

/// A term that is ready to be tried on the segments of one table.
enum Condition<'a> {
    /// This text, which is in lower case, occurs somewhere in the annotation, or in the name of one of several files. If
    /// it is a date, the segment may be of that date instead.
    Mentions(String, Files<'a>, Option<PartialDate>),
    InFiles(Files<'a>),
    Date(&'a Recording, &'static str, PartialDate),
    Text(FieldReader<'a>, &'static str, String),
    Number(FieldReader<'a>, &'static str, f64),
    Any(Vec<Vec<Condition<'a>>>),
}

impl<'a> Condition<'a> {
    fn of(term: Term, table @ (.., recording): Table<'a>) -> Self {
        match term {
            Term::Mentions(words) => {
                let files = Files::named(recording, |name| recording.files().len() > 1 && name.contains(&words));
                let date = PartialDate::in_words(&words);
                Self::Mentions(words, files, date)
            }
            Term::File(operator, wanted) => {
                Self::InFiles(Files::named(recording, |name| text_meets(name, operator, &wanted)))
            }
            Term::Site(operator, wanted) => Self::InFiles(Files::chosen(recording, |file| {
                text_meets(&recording.site_of_file(file).name.to_lowercase(), operator, &wanted)
            })),
            Term::Any(alternatives) => Self::Any(
                alternatives
                    .into_iter()
                    .map(|terms| terms.into_iter().map(|term| Self::of(term, table)).collect())
                    .collect(),
            ),
            Term::Date(operator, date) => Self::Date(recording, operator, date),
            Term::Text(field, operator, wanted) => Self::Text(FieldReader::of(field, table), operator, wanted),
            Term::Number(field, operator, wanted) => Self::Number(FieldReader::of(field, table), operator, wanted),
        }
    }

    fn needs_measurements(&self) -> bool {
        match self {
            Self::Number(reader, ..) => reader.measurement.is_some(),
            Self::Any(alternatives) => alternatives.iter().flatten().any(Self::needs_measurements),
            _ => false,
        }
    }

    fn holds(&self, index: u32, segment: &Segment) -> bool {
        give_way();
        let date_in = |recording: &Recording| recording.clock_at(segment.span.start_secs)?.date();
        match self {
            Self::InFiles(files) => files.hold(segment),
            Self::Date(recording, operator, wanted) => {
                date_in(recording).map_or(*operator == "!=", |date| wanted.is_met(operator, [date; 2]))
            }
            Self::Mentions(wanted, files, wanted_date) => {
                let annotation = segment.annotation();
                [&annotation.label, &annotation.name, &annotation.note]
                    .into_iter()
                    .chain(annotation.cells())
                    .any(|text| text.to_lowercase().contains(wanted))
                    || files.hold(segment)
                    || wanted_date.as_ref().is_some_and(|wanted| {
                        date_in(files.recording).is_some_and(|date| wanted.is_met("=", [date; 2]))
                    })
            }
            Self::Any(alternatives) => alternatives.iter().any(|all| all.iter().all(|each| each.holds(index, segment))),
            // Listing one label of 500,000 rows must not make a copy of each.
            Self::Text(reader, "=", wanted)
                if let text = reader.text(segment)
                    && text.is_ascii() =>
            {
                text.eq_ignore_ascii_case(wanted)
            }
            Self::Text(reader, operator, wanted) => text_meets(&reader.text(segment).to_lowercase(), operator, wanted),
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

fn text_meets(text: &str, operator: &str, wanted: &str) -> bool {
    if operator == ":" { text.contains(wanted) } else { satisfies(text.cmp(wanted), operator) }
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
        between_commas(&self.filter).any(|term| term == label_term(label))
    }

    /// This query for `label` in place of any other label, or for all labels if it is for that one already.
    pub fn with_label_toggled(&self, label: &str) -> Self {
        let wanted = (!self.is_for_label(label)).then(|| label_term(label));
        let others = between_commas(&self.filter).filter(|term| !term.is_empty() && !term.starts_with("label = "));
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

    /// Whether it may sort or filter by a measurement. It is quick, and errs towards yes.
    pub fn names_a_measurement(&self) -> bool {
        let filter = self.filter.to_lowercase();
        self.sort.measurement().is_some() || MEASUREMENTS.iter().any(|measurement| filter.contains(measurement.column))
    }

    /// The indices of the segments whose measurements bear on the list: those that meet the rest of the filter.
    pub fn needs_measured(&self, segments: &[Segment], table: Table) -> Vec<usize> {
        let Ok(conditions) = self.conditions(table) else { return Vec::new() };
        let (measured, others): (Vec<_>, Vec<_>) = conditions.iter().partition(|each| each.needs_measurements());
        let is_needed = !measured.is_empty() || self.sort.measurement().is_some();
        let meets_others = |&index: &usize| others.iter().all(|each| each.holds(index as u32, &segments[index]));
        (0..segments.len()).filter(|_| is_needed).filter(meets_others).collect()
    }

    fn conditions<'a>(&self, table: Table<'a>) -> Result<Vec<Condition<'a>>, String> {
        Ok(parse_filter(&self.filter, table.0, table.1)?.into_iter().map(|term| Condition::of(term, table)).collect())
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

/// Keeps those of `segments` that meet all of `terms`.
pub(super) fn retain_matching(segments: &mut Vec<Segment>, terms: &[Term], columns: &[String], recording: &Recording) {
    let measures = Measures::default();
    let conditions =
        Vec::from_iter(terms.iter().map(|term| Condition::of(term.clone(), (columns, &measures, recording))));
    segments.retain(|segment| conditions.iter().all(|condition| condition.holds(0, segment)));
}
