//! Finds where a model hears some words, and the stretches in which it hears none of them.

use std::ops::Range;
use std::sync::Arc;

use super::approach::{self, with_approach};
use super::mono::MonoReader;
use super::scan::Scan;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Error, Progress, Result, Span, parallel};
use crate::dsp::running::{highest, runs_where};
use crate::models::{Model, Models, Role, SPEECH, Term, nearest_words};

const OTHER_WORDS_FOR_SPEECH: [&str; 5] = ["voice", "voices", "talk", "talking", "people"];
/// A shorter rise of the score is no part of a find.
const SHORTEST_SECS: f64 = 0.09;
/// A model's score rises a little late, and falls before the sound has died away.
const FIND_MARGIN_SECS: f64 = 0.2;
/// A clean stretch keeps further off, and from more doubtful finds too: their seeds and edges need only this share.
const CLEAN_MARGIN_SECS: f64 = 0.5;
const DOUBTFUL_SHARE: f32 = 0.8;
const SHORTEST_CLEAN_SECS: f64 = 1.0;
/// Nothing that is heard later changes a find that ends this long before.
const SETTLING_SECS: f64 = approach::CONTEXT_SECS;

/// The words to listen for, each with the model that knows it.
#[derive(Clone)]
pub struct Wanted(Vec<(Role, Arc<dyn Model>, Vec<Term>)>);

#[derive(Clone, Debug, PartialEq)]
pub struct NamedFind {
    pub span: Span,
    /// The model's highest score in it, from 0 to 1.
    pub score: f32,
    pub word: String,
}

/// The words between the commas of `text`, each with the role of the model that knows it.
fn words_in(text: &str) -> impl Iterator<Item = (Role, String)> {
    let words = text.split(',').map(|word| word.trim().to_lowercase()).filter(|word| !word.is_empty());
    words.map(|word| match word == SPEECH || OTHER_WORDS_FOR_SPEECH.contains(&&*word) {
        true => (Role::Speech, SPEECH.to_owned()),
        false => (Role::Sounds, word),
    })
}

/// The models that a search for the words of `text` needs.
pub fn roles_for(text: &str) -> Vec<Role> {
    [Role::Sounds, Role::Speech].into_iter().filter(|role| words_in(text).any(|(other, _)| other == *role)).collect()
}

impl Wanted {
    /// `text` has commas between its words. Fails with [`Error::Setting`] if a word is unknown, or its model is missing.
    pub fn parse(text: &str, models: &Models) -> Result<Self> {
        let of_role = |role: Role| {
            let model = models.require(role)?;
            let mut terms = Vec::new();
            for (_, word) in words_in(text).filter(|(other, _)| *other == role) {
                let term = model.vocabulary().term(&word).ok_or_else(|| unknown(&word, &*model))?;
                terms.extend((!terms.contains(term)).then(|| term.clone()));
            }
            Ok((role, model, terms))
        };
        let wanted = roles_for(text).into_iter().map(of_role).collect::<Result<Vec<_>>>()?;
        if wanted.is_empty() {
            return Err(Error::Setting("give a word, such as thunder or speech".to_owned()));
        }
        Ok(Self(wanted))
    }

    /// Makes each word's finds need a score of `seed`, in place of its own.
    pub fn with_seed(self, seed: f32) -> Self {
        self.with_terms(|term| (term.seed, term.edge) = (seed, term.edge.min(seed / 2.0)))
    }

    fn with_terms(mut self, change: impl Fn(&mut Term)) -> Self {
        self.0.iter_mut().flat_map(|(_, _, terms)| terms).for_each(change);
        self
    }

    fn including_doubtful(self) -> Self {
        self.with_terms(|term| (term.seed, term.edge) = (DOUBTFUL_SHARE * term.seed, DOUBTFUL_SHARE * term.edge))
    }
}

fn unknown(word: &str, model: &dyn Model) -> Error {
    let known = model.vocabulary().terms.iter().map(|term| term.word.as_str());
    Error::Setting(format!(
        "the model does not know “{word}”. The nearest words that it knows: {}",
        nearest_words(word, known).join(", ")
    ))
}

/// Hands the finds to `take` as they become certain, a few minutes behind the search.
pub fn find_named(
    analysis: &Analysis,
    wanted: &Wanted,
    progress: &Progress,
    mut take: impl FnMut(Vec<NamedFind>),
) -> Result<ReadProblems> {
    search(analysis, wanted, false, |_| true, progress, |finds, _| take(finds))
}

/// Hands the stretches in which none of the words is heard to `take`, in order of time. None reaches into `left_out`.
pub fn clean_stretches(
    analysis: &Analysis,
    wanted: &Wanted,
    left_out: &[Span],
    progress: &Progress,
    mut take: impl FnMut(Vec<Span>),
) -> Result<ReadProblems> {
    let recording = &analysis.recording;
    let mut holes = left_out.to_vec();
    let mut done_secs = 0.0;
    search(
        analysis,
        &wanted.clone().including_doubtful(),
        true,
        |_| true,
        progress,
        |finds, open_secs| {
            holes.extend(finds.iter().map(|find| with_margin(analysis, find.span, CLEAN_MARGIN_SECS)));
            let mut stretches = recording.unbroken_spans(holes.iter().copied());
            stretches.retain(|stretch| done_secs <= stretch.start_secs && stretch.end_secs <= open_secs);
            done_secs = stretches.last().map_or(done_secs, |last| last.end_secs);
            stretches.retain(|stretch| stretch.length_secs() >= SHORTEST_CLEAN_SECS);
            take(stretches);
        },
    )
}

/// Where there may be speech in or near `spans`, with a margin. `None` without a model of speech.
pub fn speech_near(
    analysis: &Analysis,
    models: &Models,
    spans: &[Span],
    progress: &Progress,
) -> Result<Option<Vec<Span>>> {
    let found = speech(analysis, models, spans, progress)?;
    Ok(found.map(|found| found.into_iter().map(|span| with_margin(analysis, span, CLEAN_MARGIN_SECS)).collect()))
}

/// Whether each of `spans` seems to hold speech. `None` without a model of speech.
pub fn holds_speech(
    analysis: &Analysis,
    models: &Models,
    spans: &[Span],
    progress: &Progress,
) -> Result<Option<Vec<bool>>> {
    let found = speech(analysis, models, spans, progress)?;
    Ok(found.map(|found| spans.iter().map(|&span| overlaps_any(&found, span)).collect()))
}

/// The share of `span` in which a model hears `word`. It is 0 without a model that knows the word.
pub fn share_heard(analysis: &Analysis, models: &Models, word: &str, span: Span, progress: &Progress) -> Result<f64> {
    let role = roles_for(word)[0];
    if models.get(role)?.is_none_or(|model| model.vocabulary().term(word).is_none()) {
        return Ok(0.0);
    }
    let mut secs = 0.0;
    let add =
        |finds: Vec<NamedFind>, _| secs += finds.iter().map(|find| find.span.within(span).length_secs()).sum::<f64>();
    search(analysis, &Wanted::parse(word, models)?, false, |chunk| chunk.overlaps(span), &progress.silent_part(), add)?;
    Ok(secs / span.length_secs().max(f64::MIN_POSITIVE))
}

/// The speech in the chunks that `spans` reach into, in order.
fn speech(analysis: &Analysis, models: &Models, spans: &[Span], progress: &Progress) -> Result<Option<Vec<Span>>> {
    const CONTEXT_SECS: f64 = 5.0;
    if models.get(Role::Speech)?.is_none() {
        return Ok(None);
    }
    let near = Span::united(spans.iter().map(|span| span.padded(CONTEXT_SECS)).collect());
    let mut found = Vec::new();
    let wanted = Wanted::parse(SPEECH, models)?.including_doubtful();
    let is_wanted = |chunk: Span| overlaps_any(&near, chunk);
    search(analysis, &wanted, false, is_wanted, progress, |finds, _| found.extend(finds.iter().map(|find| find.span)))?
        .into_warnings()?;
    Ok(Some(Span::united(found)))
}

/// `spans` are in order and disjoint.
fn overlaps_any(spans: &[Span], other: Span) -> bool {
    spans.get(spans.partition_point(|span| span.end_secs <= other.start_secs)).is_some_and(|span| span.overlaps(other))
}

fn with_margin(analysis: &Analysis, span: Span, secs: f64) -> Span {
    span.padded(secs).within(analysis.recording.runs()[analysis.recording.run_index_at(span.middle_secs())].span)
}

/// One word's scores in the run that is being searched, from its start.
struct Track<'a> {
    term: &'a Term,
    scores: Vec<f32>,
    /// The steps before this one have had their finds handed on.
    done_steps: usize,
}

impl Track<'_> {
    /// The finds after `done_steps` that end by `settled_steps`, and the step at which the first of the others starts.
    fn take_finds(&mut self, settled_steps: usize, step_secs: f64) -> (Vec<Range<usize>>, usize) {
        let Self { term, scores, done_steps } = self;
        let mut finds: Vec<Range<usize>> = Vec::new();
        let rises = runs_where(scores.len() - *done_steps, |step| scores[*done_steps + step] > term.edge);
        for rise in rises.filter(|rise| rise.len() as f64 * step_secs >= SHORTEST_SECS) {
            let rise = *done_steps + rise.start..*done_steps + rise.end;
            match finds.last_mut().filter(|last| (rise.start - last.end) as f64 * step_secs < term.longest_pause_secs) {
                Some(last) => last.end = rise.end,
                None => finds.push(rise),
            }
        }
        let unsettled = finds.split_off(finds.partition_point(|find| find.end <= settled_steps));
        *done_steps = unsettled.first().map_or(settled_steps, |find| find.start.min(settled_steps)).max(*done_steps);
        finds.retain(|find| highest(&scores[find.clone()]) >= term.seed);
        (finds, *done_steps)
    }
}

/// Goes through the chunks that `is_wanted` with all the models at once. Calls `take` with the next finds, and the time
/// before which no later find will start.
fn search(
    analysis: &Analysis,
    wanted: &Wanted,
    is_for_clean: bool,
    is_wanted: impl Fn(Span) -> bool + Sync,
    progress: &Progress,
    mut take: impl FnMut(Vec<NamedFind>, f64),
) -> Result<ReadProblems> {
    let scans = Vec::from_iter(wanted.0.iter().map(|(role, model, _)| Scan::new(analysis, *role, Arc::clone(model))));
    let chunks_of = |(scan, each): (usize, &Scan)| (0..each.chunks.len()).map(move |chunk| (scan, chunk));
    let mut jobs = Vec::from_iter(scans.iter().enumerate().flat_map(chunks_of));
    let start_secs = |&(scan, chunk): &(usize, usize)| scans[scan].chunks[chunk].span.start_secs;
    jobs.sort_by(|a, b| start_secs(a).total_cmp(&start_secs(b)));
    let new_worker = || {
        let mut reader = MonoReader::new(analysis);
        let (jobs, scans, is_wanted) = (&jobs, &scans, &is_wanted);
        move |job: usize| {
            let (scan, index) = (&scans[jobs[job].0], jobs[job].1);
            match is_wanted(scan.chunks[index].span) {
                true => scan.rows(index, &mut reader, progress),
                false => Ok((vec![0; scan.chunks[index].steps.len() * scan.row_bytes()], ReadProblems::default())),
            }
        }
    };
    let track = |term| Track { term, scores: Vec::new(), done_steps: 0 };
    let mut tracks = Vec::from_iter(wanted.0.iter().map(|(_, _, terms)| Vec::from_iter(terms.iter().map(track))));
    let mut rumbles_db = vec![Vec::new(); scans.len()];
    let mut open_secs = vec![0.0; scans.len()];
    let mut problems = ReadProblems::default();
    // A worker takes a chunk of each model, since one model may be much quicker than the other.
    parallel::for_each_in_order(jobs.len(), scans.len(), new_worker, |job, outcome| {
        let (rows, new_problems) = outcome?;
        // What could not be read was heard as silence, and must not pass for clean.
        if let Some(failure) = new_problems.failures.first().filter(|_| is_for_clean) {
            return Err(failure.clone());
        }
        problems.absorb(new_problems);
        let (index, chunk) = jobs[job];
        let (scan, rumble_db) = (&scans[index], &mut rumbles_db[index]);
        let chunk = &scan.chunks[chunk];
        let (run, step_secs) = (analysis.recording.runs()[chunk.run].span, scan.step_secs());
        let secs = |step: usize| run.start_secs + step as f64 * step_secs;
        let is_last_of_run = scan.chunks.get(jobs[job].1 + 1).is_none_or(|next| next.run != chunk.run);
        let unsettled_steps = if is_last_of_run { 0 } else { (SETTLING_SECS / step_secs) as usize };
        rumble_db.truncate(chunk.steps.start);
        rumble_db.extend(rows.chunks(scan.row_bytes()).map(Scan::rumble_db));
        let mut finds = Vec::new();
        let mut open_step = usize::MAX;
        for track in &mut tracks[index] {
            track.scores.truncate(chunk.steps.start);
            track.done_steps = track.done_steps.min(chunk.steps.start);
            track.scores.extend(rows.chunks(scan.row_bytes()).map(|row| Scan::score(row, &track.term.classes)));
            let (found, next_step) = track.take_finds(chunk.steps.end.saturating_sub(unsettled_steps), step_secs);
            open_step = open_step.min(next_step);
            finds.extend(found.into_iter().map(|steps| {
                let score = highest(&track.scores[steps.clone()]);
                let steps = if is_for_clean && track.term.approaches {
                    with_approach(steps, rumble_db, step_secs)
                } else {
                    steps
                };
                let span = Span::new(secs(steps.start), secs(steps.end)).padded(FIND_MARGIN_SECS).within(run);
                NamedFind { span, score, word: track.term.word.clone() }
            }));
        }
        open_secs[index] =
            if is_last_of_run { run.end_secs } else { (secs(open_step) - SETTLING_SECS).max(run.start_secs) };
        take(finds, open_secs.iter().copied().fold(f64::MAX, f64::min));
        progress.report(job as f64 + 1.0, jobs.len() as f64)
    })?;
    Ok(problems)
}
