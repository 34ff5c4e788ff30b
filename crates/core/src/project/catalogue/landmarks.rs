//! Landmarks tell whether a mark still lies on its samples, and where those have gone in a file that was trimmed or cut.
//!
//! A landmark is whether the waveform rises or falls at each of 128 frames. That is too little to be heard, outlasts a
//! change of gain, and can be looked for at every frame of a file in one pass.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::{MarkList, SoundMarks};
use crate::audio_formats::{AudioFile, FileReader};
use crate::base::{Progress, Result};
use crate::project::LayerKind;
use crate::project::stored_segment::StoredSegment;

/// 128 steps take one frame more.
const FRAMES: u64 = 129;
/// Rounding and dither turn over a few small steps. Unrelated sound differs in about 64.
const MAX_STEPS_WRONG: u32 = 12;
/// A landmark with fewer turns than this is of silence or of a hum, and would fit many places.
const MIN_TURNS: u32 = 4;
/// Rows that nobody has judged may be thousands, so they share landmarks that cut the file into this many parts.
const PARTS_FOR_ROWS: u64 = 16;
/// How many landmarks are compared to tell an edited file from its original.
const MAX_CHECKED: usize = 300;
/// How many shifts are tried, which is how many pieces a file may have been cut into.
const MAX_SHIFTS: usize = 32;
const SAMPLES_AT_ONCE: usize = 1 << 16;

/// The steps at each landmark, by its first frame, with the first step in the highest bit.
///
/// The catalogue holds it as JSON: a change to it raises `VERSION` in `database.rs`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Landmarks(BTreeMap<u64, u128>);

/// Reads the steps of one file.
struct StepReader<'a> {
    file: &'a AudioFile,
    reader: FileReader<f32>,
    samples: Vec<f32>,
}

impl<'a> StepReader<'a> {
    fn new(file: &'a AudioFile) -> Result<Self> {
        Ok(Self { file, reader: FileReader::open(file)?, samples: Vec::new() })
    }

    /// A mix of the channels. Each has another weight, so that opposite ones do not cancel.
    fn mixed(&mut self, first_frame: u64, frames: u64) -> Result<impl Iterator<Item = f64>> {
        let channels = self.file.contents.format.channels;
        self.samples.resize(frames as usize * channels, 0.0);
        self.reader.read(self.file, first_frame, &mut self.samples, &mut Vec::new())?;
        let mix = |frame: &[f32]| (1..).zip(frame).map(|(weight, &sample)| f64::from(weight) * f64::from(sample)).sum();
        Ok(self.samples.chunks_exact(channels).map(mix))
    }

    /// `None` if a landmark at `frame` would reach out of the file.
    fn at(&mut self, frame: i64) -> Result<Option<u128>> {
        let Some(frame) = u64::try_from(frame).ok().filter(|frame| frame + FRAMES <= self.file.contents.frames) else {
            return Ok(None);
        };
        let mut steps = Steps::default();
        Ok(self.mixed(frame, FRAMES)?.map(|sample| steps.after(sample)).last())
    }
}

#[derive(Default)]
struct Steps {
    bits: u128,
    last_sample: f64,
}

impl Steps {
    fn after(&mut self, sample: f64) -> u128 {
        self.bits = self.bits << 1 | u128::from(sample > self.last_sample);
        self.last_sample = sample;
        self.bits
    }
}

fn is_telling(steps: u128) -> bool {
    (steps ^ steps >> 1).count_ones() >= MIN_TURNS
}

/// The first frames of the landmarks at the start and at the end of a mark, in a sound of `frames` frames.
fn edges_of(mark: &StoredSegment, rate_hz: u32, frames: u64) -> [u64; 2] {
    let frame_at = |secs: f64| ((secs * f64::from(rate_hz)).round() as u64).min(frames);
    let first = frame_at(mark.start).min(frames.saturating_sub(FRAMES));
    [first, frame_at(mark.end).saturating_sub(FRAMES).max(first)]
}

impl Landmarks {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn with(mut self, others: &Self) -> Self {
        for (&frame, &steps) in &others.0 {
            self.0.entry(frame).or_insert(steps);
        }
        self
    }

    /// Reads from `file` those that `marks` need and these lack, until `deadline`. Gives true too if those are all.
    pub fn lacking(&self, marks: &SoundMarks, file: &AudioFile, deadline: Instant) -> Result<(Self, bool)> {
        let frames = file.contents.frames;
        let mut wanted = BTreeSet::new();
        for list in &marks.lists {
            for mark in &list.segments {
                let [first, last] = edges_of(mark, marks.rate_hz, frames);
                if list.key.kind != LayerKind::Imported || !mark.is_as_imported() {
                    wanted.extend([first, first.midpoint(last), last]);
                }
            }
            if list.key.kind == LayerKind::Imported {
                wanted.extend((0..=PARTS_FOR_ROWS).map(|part| frames.saturating_sub(FRAMES) * part / PARTS_FOR_ROWS));
            }
        }
        wanted.retain(|frame| !self.0.contains_key(frame));
        let mut read = Self::default();
        if wanted.is_empty() {
            return Ok((read, true));
        }
        let mut reader = StepReader::new(file)?;
        for frame in wanted {
            if !read.is_empty() && Instant::now() > deadline {
                return Ok((read, false));
            }
            read.0.extend(reader.at(frame.cast_signed())?.map(|steps| (frame, steps)));
        }
        Ok((read, true))
    }

    /// A hash of what `file` has in place of the landmarks that it lacks. `None` if it has them all.
    pub fn hash_of_edits(&self, file: &AudioFile) -> Result<Option<u64>> {
        if self.is_empty() {
            return Ok(None);
        }
        let mut reader = StepReader::new(file)?;
        let mut hasher = None;
        for (&frame, &steps) in self.0.iter().step_by(self.0.len().div_ceil(MAX_CHECKED)) {
            let found = reader.at(frame.cast_signed())?.unwrap_or_default();
            if (found ^ steps).count_ones() > MAX_STEPS_WRONG {
                (frame, found).hash(hasher.get_or_insert_with(Xxh3::new));
            }
        }
        Ok(hasher.map(|hasher| hasher.digest()))
    }

    /// For each of `earlier`, which are the landmarks and the marks of other sounds, the marks whose samples are in `file`,
    /// at their times there. It reads the whole file.
    pub fn marks_that_fit(
        earlier: &[(Self, &SoundMarks)],
        file: &AudioFile,
        progress: &Progress,
    ) -> Result<Vec<SoundMarks>> {
        let wanted = earlier.iter().flat_map(|(landmarks, _)| landmarks.0.values().copied());
        let places = only_places(wanted.filter(|&steps| is_telling(steps)), file, progress)?;
        let fitting = |(landmarks, marks): &(Self, &SoundMarks)| {
            let mut votes = HashMap::<i64, usize>::new();
            for (&frame, steps) in &landmarks.0 {
                if let Some(&Some(place)) = places.get(steps) {
                    *votes.entry(place - frame.cast_signed()).or_default() += 1;
                }
            }
            let mut votes = Vec::from_iter(votes);
            votes.sort_by_key(|&(shift, count)| (std::cmp::Reverse(count), shift));
            let shifts = votes.into_iter().take(MAX_SHIFTS).map(|(shift, _)| shift);
            landmarks.marks_at_shifts(marks, shifts.collect(), file, progress)
        };
        earlier.iter().map(fitting).collect()
    }

    /// Those of `marks` whose landmarks are all in `file` at one of `shifts`, which are in frames.
    fn marks_at_shifts(
        &self,
        marks: &SoundMarks,
        mut shifts: Vec<i64>,
        file: &AudioFile,
        progress: &Progress,
    ) -> Result<SoundMarks> {
        let rate_hz = f64::from(marks.rate_hz);
        let earlier_frames = (marks.secs.unwrap_or_default() * rate_hz).round() as u64;
        // No landmark of a dithered file may be found exactly, but it has often kept its start or its end.
        shifts.extend([0, file.contents.frames.cast_signed() - earlier_frames.cast_signed()]);
        let mut reader = StepReader::new(file)?;
        let mut steps_wrong = HashMap::<(u64, i64), Option<u32>>::new();
        let mut fitted = SoundMarks { secs: Some(file.contents.frames as f64 / rate_hz), ..marks.without_marks() };
        for list in &marks.lists {
            let mut segments = Vec::new();
            for mark in &list.segments {
                progress.check()?;
                let [first, last] = edges_of(mark, marks.rate_hz, earlier_frames);
                let around = self.0.range(..=first).next_back().zip(self.0.range(last..).next());
                let Some(own) = around.map(|((&before, _), (&after, _))| self.0.range(before..=after)) else {
                    continue;
                };
                if !own.clone().any(|(_, &steps)| is_telling(steps)) {
                    continue;
                }
                let mut best: Option<(u32, i64)> = None;
                'shifts: for &shift in &shifts {
                    let mut total = 0;
                    for (&frame, steps) in own.clone() {
                        let wrong = match steps_wrong.get(&(frame, shift)) {
                            Some(&known) => known,
                            None => reader.at(frame.cast_signed() + shift)?.map(|found| (found ^ steps).count_ones()),
                        };
                        steps_wrong.insert((frame, shift), wrong);
                        let Some(wrong @ ..=MAX_STEPS_WRONG) = wrong else { continue 'shifts };
                        total += wrong;
                    }
                    best = best.filter(|&(least, _)| least <= total).or(Some((total, shift)));
                }
                segments.extend(best.map(|(_, shift)| {
                    let [start, end] = mark
                        .within(earlier_frames as f64 / rate_hz)
                        .map(|secs| (secs + shift as f64 / rate_hz).max(0.0));
                    StoredSegment { start, end, is_part: false, ..mark.clone() }
                }));
            }
            let mut list = MarkList { segments, ..list.without_segments() };
            list.sort();
            fitted.lists.extend(Some(list).filter(|list| !list.segments.is_empty()));
        }
        Ok(fitted.at_rate(file.contents.format.rate_hz))
    }
}

/// For each of `wanted` that is in `file`, its first frame there, or `None` if it is there more than once.
fn only_places(
    wanted: impl Iterator<Item = u128>,
    file: &AudioFile,
    progress: &Progress,
) -> Result<HashMap<u128, Option<i64>>> {
    const FILTER_BITS: u32 = 20;
    let slot = |steps: u128| ((steps as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - FILTER_BITS)) as usize;
    let wanted = BTreeSet::from_iter(wanted);
    let mut places = HashMap::new();
    if wanted.is_empty() {
        return Ok(places);
    }
    // Nearly every frame is ruled out here, which is far quicker than a look in the set.
    let mut may_be_wanted = vec![false; 1 << FILTER_BITS];
    wanted.iter().for_each(|&steps| may_be_wanted[slot(steps)] = true);
    let mut reader = StepReader::new(file)?;
    let mut steps = Steps::default();
    let frames = file.contents.frames;
    let block_frames = SAMPLES_AT_ONCE / file.contents.format.channels;
    for first_frame in (0..frames).step_by(block_frames) {
        progress.report(first_frame as f64, frames as f64)?;
        for (frame, sample) in
            (first_frame..).zip(reader.mixed(first_frame, (frames - first_frame).min(block_frames as u64))?)
        {
            let found = steps.after(sample);
            if may_be_wanted[slot(found)] && frame + 1 >= FRAMES && wanted.contains(&found) {
                places
                    .entry(found)
                    .and_modify(|place| *place = None)
                    .or_insert(Some((frame + 1 - FRAMES).cast_signed()));
            }
        }
    }
    Ok(places)
}
