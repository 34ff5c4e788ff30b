//! Makes models from examples in one recording. It remembers what it has read, so that one more verdict costs little.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::Example;
use super::examples::thinned;
use super::grid::Grid;
use super::model::{Class, KeptSound, Model, likeness};
use super::patch::{INNER_STEPS, MARGIN_SHARE, Patch};
use super::picture::PictureReader;
use super::presence::Presence;
use super::proposals::Proposer;
use crate::analysis::{Analysis, ReadProblems};
use crate::base::{Error, Progress, Region, Result, Span, parallel, text};
use crate::dsp::bands::{BANDS, BandLayout, PerBand};

/// Past these counts, an even sample is used.
const MAX_KEPT_PER_LABEL: usize = 200;
const MAX_REJECTED: usize = 600;
const MAX_REJECTED_PATCHES: usize = 1000;
const MAX_ROWS_FITTED: usize = 1200;
const MAX_ROWS_PER_EXAMPLE: usize = 400;
/// Of a longer example, only this many blocks in the middle are used. That is a hundred times the usual length.
pub(super) const LONGEST_EXAMPLE_BLOCKS: f64 = 2048.0;
/// The background is sampled in this many places, each of this many blocks.
const BACKGROUND_PLACES: usize = 12;
const BACKGROUND_BLOCKS: usize = 512;
/// A narrower sound is compared in this many bands, or a pure tone could not be told from noise.
const MIN_BANDS: usize = 5;
/// An example that nowhere rises this far over the noise floor holds no sound.
const MIN_PEAK_DB: f32 = 3.0;
/// A proposal with this share of its time in a rejected example is rejected too.
const REJECTED_SHARE: f64 = 0.8;
/// A rejected sound that is this like a kept one may have been rejected by mistake.
const SAME_SOUND_LIKENESS: f32 = 0.92;

pub struct Learner {
    analysis: Analysis,
    grid: Grid,
    /// Moments from all over the recording, each with its time.
    background: Vec<(f64, PerBand)>,
    /// By the bits of an example's start and end.
    heard: Mutex<HashMap<[u64; 2], Arc<Heard>>>,
}

/// What was read at one example.
struct Heard {
    span: Span,
    patch: Arc<Patch>,
    /// Some of its moments, each with its time.
    rows: Vec<(f64, PerBand)>,
    /// What was proposed inside it when it was first rejected.
    proposals: OnceLock<Vec<(Span, Arc<Patch>)>>,
}

impl Learner {
    /// A learner for the recording and the channels of `analysis`, on a grid that suits the kept `examples`.
    pub fn new(analysis: &Analysis, examples: &[Example], progress: &Progress) -> Result<(Self, ReadProblems)> {
        let grid = Grid::for_examples(analysis, &usable_kept(analysis, examples)?);
        let analysis = grid.analysis_like(analysis);
        let whole = analysis.recording.span();
        let place_secs = BACKGROUND_BLOCKS as f64 * grid.block_secs();
        let places = ((whole.length_secs() / place_secs).ceil() as usize).clamp(1, BACKGROUND_PLACES);
        let new_worker = || {
            let mut reader = PictureReader::new(&analysis, &grid);
            move |place: usize| {
                let middle_secs = (place as f64 + 0.5) / places as f64 * whole.length_secs();
                let span = Span::new(middle_secs, middle_secs).padded(place_secs / 2.0);
                (Heard::at(&mut reader, span, MAX_ROWS_FITTED / places).rows, reader.take_problems())
            }
        };
        let mut background = Vec::new();
        let mut problems = ReadProblems::default();
        parallel::for_each_in_order(places, 1, new_worker, |place, (rows, new_problems)| {
            background.extend(rows);
            problems.absorb(new_problems);
            progress.report(place as f64, places as f64)
        })?;
        Ok((Self { analysis, grid, background, heard: Mutex::default() }, problems))
    }

    /// Fails if no kept example can be used. The warnings name those that could not.
    pub fn learn(&self, examples: &[Example], progress: &Progress) -> Result<(Model, ReadProblems)> {
        let path = &self.analysis.recording.path;
        let mut reader = PictureReader::new(&self.analysis, &self.grid);
        let layout = self.grid.layout();
        let mut by_label = BTreeMap::<&str, Vec<&Example>>::new();
        let usable = usable_kept(&self.analysis, examples)?;
        let mut unused_count = examples.iter().filter(|example| example.is_kept).count() - usable.len();
        usable.into_iter().for_each(|example| by_label.entry(&example.label).or_default().push(example));
        let rejected =
            Vec::from_iter(examples.iter().filter(|example| !example.is_kept && has_sound(&self.analysis, example)));
        let rejected = self.hear_all(&mut reader, thinned(rejected, MAX_REJECTED), progress)?;
        let mut lessons = Vec::new();
        for (label, all_kept) in by_label {
            let heard = self.hear_all(&mut reader, thinned(all_kept.clone(), MAX_KEPT_PER_LABEL), progress)?;
            let kept = Vec::from_iter(
                heard.iter().filter_map(|(example, heard)| kept_sound(example.region, &heard.patch, &layout)),
            );
            unused_count += heard.len() - kept.len();
            if !kept.is_empty() {
                lessons.push(Lesson::new(label, kept, &all_kept, &rejected));
            }
        }
        if lessons.is_empty() {
            let cause = "nothing stands out from the background in the kept examples; they may be of another recording";
            return Err(Error::file(path, cause));
        }
        let fit = |lesson: &Lesson| progress.check().map(|()| lesson.class(&self.background));
        let mut model = Model {
            grid: self.grid.clone(),
            doubtful_rejection_secs: None,
            classes: lessons.iter().map(fit).collect::<Result<_>>()?,
        };
        let proposer = Proposer::new(&model);
        for (_, heard) in &rejected {
            progress.check()?;
            heard.proposals.get_or_init(|| proposals_in(heard.span, &proposer, &mut reader));
        }
        let mut problems = reader.take_problems();
        for (class, lesson) in model.classes.iter_mut().zip(&lessons) {
            let rejected = lesson.rejected_patches(class.lengths_blocks());
            let is_like_kept = |patch: &Patch| {
                class.kept.iter().any(|kept| likeness(patch, &kept.patch, &kept.bands) > SAME_SOUND_LIKENESS)
            };
            let doubtful = rejected.iter().find(|(_, patch)| is_like_kept(patch));
            model.doubtful_rejection_secs = model.doubtful_rejection_secs.or(doubtful.map(|(span, _)| span.start_secs));
            class.rejected = rejected.into_iter().map(|(_, patch)| patch).collect();
        }
        if unused_count > 0 {
            let count = text::count(unused_count, "kept example");
            problems
                .warnings
                .push(Error::file(path, format!("the search leaves out {count} with no sound in this recording")));
        }
        Ok((model, problems))
    }

    fn hear_all<'a>(
        &self,
        reader: &mut PictureReader,
        examples: Vec<&'a Example>,
        progress: &Progress,
    ) -> Result<Vec<(&'a Example, Arc<Heard>)>> {
        let hear = |example: &'a Example| progress.check().map(|()| (example, self.hear(reader, example.region.span)));
        examples.into_iter().map(hear).collect()
    }

    fn hear(&self, reader: &mut PictureReader, span: Span) -> Arc<Heard> {
        let key = [span.start_secs, span.end_secs].map(f64::to_bits);
        let lock = || self.heard.lock().unwrap_or_else(PoisonError::into_inner);
        let known = lock().get(&key).cloned();
        known.unwrap_or_else(|| {
            let span = span.within(self.analysis.recording.unbroken_span_at(span.middle_secs()));
            let too_much_secs = (span.length_secs() - LONGEST_EXAMPLE_BLOCKS * self.grid.block_secs()).max(0.0);
            let heard = Arc::new(Heard::at(reader, span.padded(-too_much_secs / 2.0), MAX_ROWS_PER_EXAMPLE));
            lock().insert(key, Arc::clone(&heard));
            heard
        })
    }
}

impl Heard {
    fn at(reader: &mut PictureReader, span: Span, max_rows: usize) -> Self {
        let picture = reader.around(span.padded(2.0 * MARGIN_SHARE * span.length_secs()), 1);
        let timed_row = |row: usize| (picture.span_of(row..row + 1).middle_secs(), picture.smoothed_row(row));
        Self {
            span,
            patch: Arc::new(Patch::of(&picture, span)),
            rows: thinned(picture.rows_in(span).collect(), max_rows).into_iter().map(timed_row).collect(),
            proposals: OnceLock::new(),
        }
    }
}

/// The examples that bear on one label.
struct Lesson<'a> {
    label: &'a str,
    kept: Vec<KeptSound>,
    /// The times of all its kept examples, in order and disjoint. Nothing in them counts against it.
    kept_spans: Vec<Span>,
    rejected: Vec<&'a Heard>,
}

impl<'a> Lesson<'a> {
    fn new(
        label: &'a str,
        kept: Vec<KeptSound>,
        all_kept: &[&Example],
        rejected: &'a [(&Example, Arc<Heard>)],
    ) -> Self {
        let edge_hz =
            |side: usize, outer: fn(f32, f32) -> f32| kept.iter().map(|kept| kept.band_hz[side]).reduce(outer);
        let band = Region { span: Span::default(), band_hz: [edge_hz(0, f32::min), edge_hz(1, f32::max)] };
        // A rejected box at other frequencies may lie over or under a wanted sound.
        let bears =
            |(example, _): &&(&Example, _)| example.counts_against(label) && example.region.shares_band_with(&band);
        Self {
            label,
            kept,
            kept_spans: Span::united(all_kept.iter().map(|example| example.region.span).collect()),
            rejected: rejected.iter().filter(bears).map(|(_, heard)| &**heard).collect(),
        }
    }

    fn is_kept_at(&self, secs: f64) -> bool {
        let next = self.kept_spans.partition_point(|span| span.end_secs <= secs);
        self.kept_spans.get(next).is_some_and(|span| span.contains(secs))
    }

    /// The class without its rejected patches.
    fn class(&self, background: &[(f64, PerBand)]) -> Class {
        let not_kept = |rows: &mut dyn Iterator<Item = &(f64, PerBand)>| {
            let rows = Vec::from_iter(rows.filter(|(secs, _)| !self.is_kept_at(*secs)));
            Vec::from_iter(thinned(rows, MAX_ROWS_FITTED).into_iter().map(|(_, row)| *row))
        };
        let kept_rows = self.kept.iter().flat_map(|kept| INNER_STEPS.map(|step| kept.patch.row(step)));
        let bands =
            self.kept.iter().map(|kept| kept.bands.clone()).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let presence = Presence::fit(
            bands.unwrap_or(0..BANDS),
            &thinned(kept_rows.collect(), MAX_ROWS_FITTED),
            &not_kept(&mut self.rejected.iter().flat_map(|heard| &heard.rows)),
            &not_kept(&mut background.iter()),
        );
        Class { label: self.label.to_owned(), presence, kept: self.kept.clone(), rejected: Vec::new() }
    }

    /// The rejected examples that are about as long as kept ones, and what was proposed inside any.
    fn rejected_patches(&self, [shortest_blocks, longest_blocks]: [f32; 2]) -> Vec<(Span, Arc<Patch>)> {
        let is_sound_sized =
            |heard: &Heard| (shortest_blocks / 2.0..=2.0 * longest_blocks).contains(&heard.patch.blocks);
        let sound_sized = self.rejected.iter().filter(|heard| is_sound_sized(heard));
        let inside = self.rejected.iter().flat_map(|heard| heard.proposals.get().into_iter().flatten());
        let is_not_kept = |(span, _): &(Span, Arc<Patch>)| !self.is_kept_at(span.middle_secs());
        let mut patches =
            Vec::from_iter(sound_sized.map(|heard| (heard.span, heard.patch.clone())).filter(is_not_kept));
        let room = MAX_REJECTED_PATCHES.saturating_sub(patches.len());
        patches.extend(thinned(inside.filter(|proposal| is_not_kept(proposal)).cloned().collect(), room));
        patches
    }
}

fn has_sound(analysis: &Analysis, example: &Example) -> bool {
    let Region { span, band_hz } = example.region;
    let recording = &analysis.recording;
    span.length_secs() > 0.0
        && recording.span().contains(span.middle_secs())
        && f64::from(band_hz[0].unwrap_or(0.0)) < recording.top_hz()
}

/// The kept examples that lie in the recording. Fails if there is none.
fn usable_kept<'a>(analysis: &Analysis, examples: &'a [Example]) -> Result<Vec<&'a Example>> {
    let kept = || examples.iter().filter(|example| example.is_kept);
    let usable = Vec::from_iter(kept().filter(|example| has_sound(analysis, example)));
    let cause = match kept().next() {
        _ if !usable.is_empty() => return Ok(usable),
        None => "no example is kept, so there is nothing to look for",
        Some(first) if first.region.span.length_secs() == 0.0 => {
            "the kept examples are points; each needs a start and an end"
        }
        Some(_) => {
            "the kept examples lie after its end or over its highest frequency; they may be of another recording"
        }
    };
    Err(Error::file(&analysis.recording.path, cause))
}

/// `None` if nothing stands out in it.
fn kept_sound(region: Region, patch: &Arc<Patch>, layout: &BandLayout) -> Option<KeptSound> {
    let [low_hz, high_hz] = [region.band_hz[0].unwrap_or(0.0), region.band_hz[1].unwrap_or(f32::MAX)];
    let mut inside = (0..BANDS)
        .filter(|&band| layout.edges_hz(band)[1] > low_hz.into() && layout.edges_hz(band)[0] < high_hz.into());
    let first = inside.next()?;
    let given = first..inside.next_back().unwrap_or(first) + 1;
    // A band from 0 Hz, such as a classifier gives every row, says nothing of where the sound is.
    let (bands, band_hz) = if low_hz > 0.0 && high_hz < f32::MAX {
        (given, [low_hz, high_hz])
    } else {
        let bands = patch.bands_of_sound(given);
        let band_hz = [layout.edges_hz(bands.start)[0], layout.edges_hz(bands.end - 1)[1]].map(|hz| hz.round() as f32);
        (bands, band_hz)
    };
    (patch.peak_db(bands.clone()) >= MIN_PEAK_DB).then(|| KeptSound {
        patch: Arc::clone(patch),
        bands: widened(bands),
        band_hz,
    })
}

fn widened(bands: Range<usize>) -> Range<usize> {
    let count = bands.len().max(MIN_BANDS);
    let start = bands.start.saturating_sub((count - bands.len()) / 2).min(BANDS - count);
    start..start + count
}

fn proposals_in(span: Span, proposer: &Proposer, reader: &mut PictureReader) -> Vec<(Span, Arc<Patch>)> {
    let picture = reader.around(span, proposer.margin_blocks());
    let spans = proposer.proposals(&picture).into_iter().map(|rows| picture.span_of(rows));
    let inside = spans.filter(|found| found.within(span).length_secs() > REJECTED_SHARE * found.length_secs());
    inside.map(|found| (found, Arc::new(Patch::of(&picture, found)))).collect()
}
