//! Finds marks in all recordings, in the filter's language.
//!
//! Parsing a million marks would take seconds. So each sound has a row of its words in lower case, which is scanned
//! first, and only the sounds that pass have their marks read and filtered.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::civil::Date;
use memchr::memmem::Finder;
use rusqlite::Row;

use super::{Catalogue, Fault, Role, SoundFacts, SoundMarks, Tables, Whereabouts};
use crate::audio_formats::{SoundId, natural_order};
use crate::base::frame_priority::give_way;
use crate::base::{Cache, Error, Progress, Result};
use crate::project::query::{PartialDate, Term, parse_filter, retain_matching, satisfies};
use crate::project::stored_segment::StoredSegment;
use crate::project::{Field, LayerKind, Measures, Segment, SegmentId, Verdict};
use crate::recording::Recording;

/// How many sounds are read in one transaction. A window that saves must wait for it.
const SOUNDS_AT_ONCE: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    LastMarkedFirst,
    ByPath,
}

/// A sound, and those of its marks that a search has found.
#[derive(Clone, Debug)]
pub struct FoundSound {
    id: SoundId,
    facts: SoundFacts,
    pub whereabouts: Whereabouts,
    /// Its name, length and clock, as the catalogue has them. [`Self::open`] gives one that can be read.
    pub recording: Arc<Recording>,
    pub columns: Vec<String>,
    /// In order of start, with times in the file. A sound that was found by its tags alone has one, from end to end.
    pub segments: Vec<Segment>,
    /// For each segment, the kind and the name of its layer. Empty for a sound that was found by its tags.
    pub layers: Vec<(LayerKind, String)>,
}

impl FoundSound {
    pub fn id(&self) -> &SoundId {
        &self.id
    }

    /// Whether the length of its `recording` is only how far its marks reach, since the file has never been at hand.
    pub fn is_length_unknown(&self) -> bool {
        self.facts.rate_hz == 0
    }

    /// Whether its file was there, and unchanged, when it was found.
    pub fn is_at_hand(&self) -> bool {
        matches!(self.whereabouts, Whereabouts::At(_))
    }

    /// Opens its file, or says why that cannot be done.
    pub fn open(&self, cache: &Cache, progress: &Progress) -> Result<Recording> {
        match self.facts.whereabouts(&self.id) {
            Whereabouts::At(path) => self.facts.open(&self.id, &path, cache, progress),
            away => Err(Error::file(self.facts.path(), away.trouble().unwrap_or_default())),
        }
    }

    /// What to open to see it in the recording that it was marked in.
    pub fn recording_around(&self) -> Vec<PathBuf> {
        self.facts.recording_around(&self.recording.path)
    }
}

/// A search whose sounds are read as they are asked for.
pub struct Search {
    catalogue: Catalogue,
    terms: Vec<Term>,
    /// The sounds that may have marks to find, the next last.
    candidates: Vec<SoundId>,
    candidate_count: usize,
    /// Sounds that have been read and not yet asked for, the next last.
    ready: Vec<FoundSound>,
}

impl Catalogue {
    /// Fails with [`Error::Setting`] if the filter cannot be understood.
    pub fn search(&self, filter: &str, order: Order, progress: &Progress) -> Result<Search> {
        let (terms, mut candidates) = self.reading(|tables| {
            let mut columns = tables.texts("SELECT name FROM columns", [])?;
            // These two must mean the same for every file, whatever table was imported on some.
            columns.retain(|name| !["file", "date"].contains(&name.to_lowercase().as_str()));
            let terms = parse_filter(filter, &columns, &Measures::default()).map_err(Error::Setting)?;
            let candidates = scan(tables, &terms, progress)?;
            Ok((terms, candidates))
        })?;
        match order {
            Order::ByPath => candidates.sort_by(|a, b| natural_order(b.path.as_ref(), a.path.as_ref())),
            Order::LastMarkedFirst => {
                candidates.sort_by(|a, b| a.edited.total_cmp(&b.edited).then_with(|| b.path.cmp(&a.path)))
            }
        }
        let candidates = Vec::from_iter(candidates.into_iter().map(|candidate| candidate.id));
        Ok(Search { catalogue: self.clone(), terms, candidate_count: candidates.len(), candidates, ready: Vec::new() })
    }
}

impl Search {
    /// From 0 to 1.
    pub fn share_done(&self) -> f32 {
        1.0 - (self.candidates.len() + self.ready.len()) as f32 / self.candidate_count.max(1) as f32
    }

    /// The next sound that has something to show. `None` after the last.
    pub fn next_sound(&mut self, progress: &Progress) -> Result<Option<FoundSound>> {
        while self.ready.is_empty() && !self.candidates.is_empty() {
            progress.report((self.candidate_count - self.candidates.len()) as f64, self.candidate_count as f64)?;
            let ids = self.candidates.split_off(self.candidates.len().saturating_sub(SOUNDS_AT_ONCE));
            let read = |tables: Tables, id: &SoundId| Ok((tables.facts(id)?, tables.marks(id)?));
            let sounds = self
                .catalogue
                .reading(|tables| ids.iter().map(|id| read(tables, id)).collect::<Result<Vec<_>, Fault>>())?;
            for (id, (facts, marks)) in ids.into_iter().zip(sounds) {
                let facts = facts.filter(|facts| !facts.is_further_track);
                self.ready.extend(facts.and_then(|facts| found_in(id, facts, marks.unwrap_or_default(), &self.terms)));
            }
        }
        Ok(self.ready.pop())
    }
}

struct Candidate {
    id: SoundId,
    edited: f64,
    path: String,
}

/// What a sound's file says, in lower case.
struct FileWords<'a> {
    /// One a line.
    paths: &'a str,
    in_file: &'a str,
}

impl FileWords<'_> {
    /// Whether the file settles `term` for all its marks, and how. `None` if that is up to each mark.
    fn decide(&self, term: &Term) -> Option<bool> {
        match term {
            Term::Mentions(words) => self.in_file.contains(words).then_some(true),
            // A site is known only among the files of a recording, but its name is nearly always in their paths.
            Term::Site(operator, wanted) => Some(self.paths.contains(wanted) != (*operator == "!=")),
            Term::File(":", wanted) => Some(self.paths.contains(&wanted.replace('\\', "/"))),
            Term::File(operator, wanted) => {
                // A name may be given with as many of its folders as the user likes.
                let depth = wanted.matches('/').count();
                let mut ends = self.paths.lines().map(|path| last_parts(path, depth + 1));
                let is_met = |end: &str| satisfies(end.cmp(wanted), operator);
                Some(if *operator == "!=" { ends.all(is_met) } else { ends.any(is_met) })
            }
            _ => None,
        }
    }

    /// What is left of `terms` for each mark to meet. `None` if the file rules all marks out.
    fn left_open(&self, terms: &[Term]) -> Option<Vec<Term>> {
        let open = |term: &Term| match (self.decide(term), term) {
            (Some(is_met), _) => is_met.then_some(None),
            (None, Term::Any(alternatives)) => {
                Some(Some(Term::Any(alternatives.iter().filter_map(|all| self.left_open(all)).collect())))
            }
            (None, _) => Some(Some(term.clone())),
        };
        terms.iter().map(open).collect::<Option<Vec<_>>>().map(|open| open.into_iter().flatten().collect())
    }
}

fn last_parts(path: &str, count: usize) -> &str {
    path.rmatch_indices('/').nth(count - 1).map_or(path, |(at, _)| &path[at + 1..])
}

/// The paths of a sound and the words of its file. Those are its tags, its name and that of its folder: the folders
/// further up are the same for everything, and would only get in the way.
fn words_of(facts: &SoundFacts) -> [String; 2] {
    let paths = Vec::from_iter(facts.places.iter().map(|place| place.path.to_lowercase().replace('\\', "/")));
    let names = paths.iter().map(|path| last_parts(path, 2).to_owned());
    let in_file = names.chain(facts.texts.all().map(|text| text.to_lowercase())).filter(|text| !text.is_empty());
    [paths.join("\n"), Vec::from_iter(in_file).join("\n")]
}

fn day_number(date: Date) -> i32 {
    i32::from(date.year()) * 10_000 + i32::from(date.month()) * 100 + i32::from(date.day())
}

pub(super) fn index_facts(tables: Tables, sound: &SoundId, facts: &SoundFacts) -> Result<(), Fault> {
    let [paths, in_file] = words_of(facts);
    let secs = facts.remembered(Path::new("")).contents.elapsed_secs();
    let [first_day, last_day] = [0.0, secs].map(|secs| facts.start()?.after(secs).date().map(day_number));
    let upsert = "INSERT INTO words (sound, first_day, last_day, paths, in_file) VALUES (?1, ?2, ?3, ?4, ?5)
        ON CONFLICT DO UPDATE SET first_day = ?2, last_day = ?3, paths = ?4, in_file = ?5";
    tables.run(upsert, (sound.as_str(), first_day, last_day, paths, in_file))
}

/// Stands for a verdict among a mark's words. No text has the tab and the first character.
fn verdict_token(word: &str) -> String {
    format!("\u{1}{word}\t")
}

pub(super) fn index_marks(tables: Tables, sound: &SoundId, marks: &SoundMarks, edited: f64) -> Result<(), Fault> {
    let line = |mark: &StoredSegment| {
        give_way();
        let texts =
            [&mark.label, &mark.name, &mark.note].into_iter().chain(mark.cells.iter().flat_map(|cells| cells.iter()));
        let texts = Vec::from_iter(texts.filter(|text| !text.is_empty()).map(String::as_str)).join("\t");
        verdict_token(Verdict::word(mark.verdict)) + &texts.to_lowercase().replace('\n', " ")
    };
    let lines = BTreeSet::from_iter(marks.lists_of_marks().flat_map(|list| &list.segments).map(line));
    for column in marks.lists_of_marks().flat_map(|list| &list.columns) {
        tables.run("INSERT OR IGNORE INTO columns VALUES (?)", [column])?;
    }
    let upsert = "INSERT INTO words (sound, edited, in_marks) VALUES (?1, ?2, ?3)
        ON CONFLICT DO UPDATE SET edited = max(edited, ?2), in_marks = ?3";
    tables.run(upsert, (sound.as_str(), edited, Vec::from_iter(lines).join("\n")))
}

/// A term, with what it asks of a sound's row of words.
struct Sieve<'a> {
    term: &'a Term,
    /// What the line of a mark must contain.
    needle: Option<Finder<'static>>,
    /// The date that its words may stand for.
    date: Option<PartialDate>,
    /// Those of a [`Term::Any`].
    alternatives: Vec<Vec<Sieve<'a>>>,
}

impl<'a> Sieve<'a> {
    fn of(term: &'a Term) -> Self {
        let needle = match term {
            Term::Text(Field::Verdict, "=" | ":", word) => Some(verdict_token(word)),
            Term::Mentions(words) | Term::Text(_, "=" | ":", words) => Some(words.replace('\n', " ")),
            _ => None,
        };
        let date = if let Term::Mentions(words) = term { PartialDate::in_words(words) } else { None };
        let alternatives = if let Term::Any(alternatives) = term { &alternatives[..] } else { &[] };
        let alternatives = alternatives.iter().map(|all| all.iter().map(Sieve::of).collect()).collect();
        Self { term, needle: needle.map(|needle| Finder::new(&needle).into_owned()), date, alternatives }
    }
}

/// The sounds whose words allow that they have something to find.
fn scan(tables: Tables, terms: &[Term], progress: &Progress) -> Result<Vec<Candidate>, Fault> {
    let sieves = Vec::from_iter(terms.iter().map(Sieve::of));
    let mut select =
        tables.0.prepare("SELECT sound, edited, first_day, last_day, paths, in_file, in_marks FROM words")?;
    let mut rows = select.query([])?;
    let mut candidates = Vec::new();
    while let Some(row) = rows.next()? {
        progress.check()?;
        let words = FileWords { paths: text_in(row, 4)?, in_file: text_in(row, 5)? };
        if may_match(row, &words, &sieves)? {
            let path = words.paths.lines().next().unwrap_or_default().to_owned();
            candidates.push(Candidate { id: SoundId::from_text(text_in(row, 0)?), edited: row.get(1)?, path });
        }
    }
    Ok(candidates)
}

fn text_in<'a>(row: &'a Row, column: usize) -> Result<&'a str, Fault> {
    row.get_ref(column)?.as_str().map_err(|_| Fault::Damaged)
}

fn may_match(row: &Row, words: &FileWords, sieves: &[Sieve]) -> Result<bool, Fault> {
    let is_of = |operator: &str, wanted: &PartialDate| {
        let day = |column| {
            let number: i32 = row.get::<_, Option<i32>>(column).ok()??;
            Date::new((number / 10_000) as i16, (number / 100 % 100) as i8, (number % 100) as i8).ok()
        };
        day(2).zip(day(3)).map_or(operator == "!=", |days| wanted.is_met(operator, days.into()))
    };
    let mut needles = Vec::new();
    for Sieve { term, needle, date, alternatives } in sieves {
        let mut may_hold = alternatives.is_empty();
        for all in alternatives {
            may_hold = may_hold || may_match(row, words, all)?;
        }
        if !may_hold {
            return Ok(false);
        }
        match (words.decide(term), term) {
            (Some(false), _) => return Ok(false),
            (_, Term::Date(operator, wanted)) if !is_of(operator, wanted) => return Ok(false),
            (None, _) if !date.as_ref().is_some_and(|date| is_of("=", date)) => needles.extend(needle),
            _ => {}
        }
    }
    let in_marks = row.get_ref(6)?.as_bytes().map_err(|_| Fault::Damaged)?;
    let has_all = |text: &[u8]| needles.iter().all(|needle| needle.find(text).is_some());
    let has_mark = !in_marks.is_empty() && has_all(in_marks) && in_marks.split(|&byte| byte == b'\n').any(has_all);
    Ok(has_mark || (!sieves.is_empty() && has_all(words.in_file.as_bytes())))
}

/// What `terms` find in one sound. `None` if that is nothing.
fn found_in(id: SoundId, facts: SoundFacts, marks: SoundMarks, terms: &[Term]) -> Option<FoundSound> {
    let [paths, in_file] = words_of(&facts);
    let words = FileWords { paths: &paths, in_file: &in_file };
    let open_terms = words.left_open(terms)?;
    let mut recording = Recording::of_file(facts.remembered(facts.path())).ok()?;
    let secs = recording.duration_secs();
    let mut columns = Vec::new();
    let mut found = Vec::new();
    let marks = marks.at_rate(facts.rate_hz);
    let lists = marks.lists.into_iter().filter(|list| list.key.role == Role::Mark);
    for list in lists {
        let layer = (list.key.kind, list.key.name.clone());
        let mut wider = columns.clone();
        let stored = list.into_segments_under(&mut wider).into_iter();
        let mut segments = Vec::from_iter(stored.map(|mark| mark.into_segment_within(secs)));
        retain_matching(&mut segments, &open_terms, &wider, &recording);
        if !segments.is_empty() {
            columns = wider;
            let is_imported = layer.0 == LayerKind::Imported;
            found.extend(segments.into_iter().map(|segment| (segment.with_box_marked(is_imported), layer.clone())));
        }
    }
    found.sort_by(|(a, _), (b, _)| a.span.start_secs.total_cmp(&b.span.start_secs));
    let (mut segments, layers): (Vec<_>, Vec<_>) = found.into_iter().unzip();
    if segments.is_empty() && facts.is_described() && !terms.is_empty() {
        let texts = facts.texts.clone();
        let whole = StoredSegment {
            end: secs,
            name: texts.title,
            label: texts.keywords,
            note: texts.notes,
            ..Default::default()
        };
        segments.push(whole.into_segment_within(secs));
        retain_matching(&mut segments, &open_terms, &[], &recording);
    }
    if segments.is_empty() {
        return None;
    }
    (0..).zip(&mut segments).for_each(|(number, segment)| segment.id = SegmentId::of_mark(number));
    let whereabouts = facts.whereabouts(&id);
    if let Whereabouts::At(path) = &whereabouts
        && path != facts.path()
    {
        recording = Recording::of_file(facts.remembered(path)).ok()?;
    }
    Some(FoundSound { id, facts, whereabouts, recording: Arc::new(recording), columns, segments, layers })
}
