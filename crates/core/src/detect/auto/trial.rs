//! Runs the detector on excerpts of a recording, and describes each sound that it finds.

use std::ops::Range;

use crate::analysis::{Analysis, CHUNK_COLUMNS};
use crate::base::{Progress, Result, Span, parallel};
use crate::detect::blocks::BLOCK_COLUMNS;
use crate::detect::trace::excerpt_curve;
use crate::detect::{Curve, Detection, DetectorParams, Excerpt};
use crate::dsp::bands::{PerBand, difference, dot, sum_of};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::ramp;
use crate::dsp::running::{highest, within_reach};

/// A trial reads at most this many chunks, so its cost does not grow with the recording: four minutes for `calls`.
const CHUNKS: usize = 24;
/// Long excerpts are fewer, and have this many chunks each.
const LONG_EXCERPTS: usize = 4;
const LONG_EXCERPT_CHUNKS: usize = 3;

/// A moment's weight grows from nothing to one over each of these ranges: how far it is over the background, and how
/// near to the loudest sound within `NEAR_BLOCKS`, which are 10 s for `calls`.
const RISE_DB: [f32; 2] = [2.0, 22.0];
const UNDER_LOUDEST_DB: [f32; 2] = [35.0, 10.0];
const NEAR_BLOCKS: usize = 500;
/// A sound turns high over this octave. Birds, frogs and insects call above it, and most other things lie lower.
const HIGH_HZ: [f32; 2] = [900.0, 1800.0];
/// A sound turns low over this octave, where `calls` no longer hears it.
const LOW_HZ: [f32; 2] = [400.0, 200.0];

/// Which parts of a recording a trial reads. A short one is read whole.
pub enum Sampling {
    /// Many short excerpts, evenly spread.
    Even,
    /// A few long ones, for a detector that needs to hear a song repeated.
    Long,
    /// Those that hold these times, taken from the first until there are enough.
    Around(Vec<f64>),
}

/// A segment that a trial found. Its times count from the start of its excerpt.
pub struct TrialSegment {
    pub span: Span,
    pub strength: f32,
    pub range_hz: [f32; 2],
    /// Its length, in which faint moments count for less.
    pub weight_secs: f64,
    /// The parts of that weight that lie at a high pitch, and at a low one.
    pub high_secs: f64,
    pub low_secs: f64,
    /// How clear of the background it is at its peak, and how clear the sound stays until the next segment.
    pub clearance_db: f32,
    pub pause_clearance_db: f32,
    /// The time until the next segment, or infinity.
    pub pause_secs: f64,
}

impl TrialSegment {
    pub fn secs(&self) -> f64 {
        self.span.length_secs()
    }

    /// The middle of its range, in log frequency.
    pub fn centre_hz(&self) -> f32 {
        (self.range_hz[0] * self.range_hz[1]).sqrt()
    }
}

/// What one set of detector settings finds in some excerpts.
pub struct Trial {
    /// The total length of the excerpts.
    pub secs: f64,
    pub by_excerpt: Vec<Vec<TrialSegment>>,
    /// Where each excerpt starts in the recording.
    starts_secs: Vec<f64>,
}

impl Trial {
    pub fn run(
        analysis: &Analysis,
        params: &DetectorParams,
        left_out: &[Span],
        sampling: Sampling,
        progress: &Progress,
    ) -> Result<Self> {
        let analysis = analysis.uncached(params.settings(analysis.settings.channels.clone()));
        let chunk_secs = CHUNK_COLUMNS as f64 * params.hop_secs;
        let excerpts = sampling.excerpts(analysis.chunk_count(), chunk_secs);
        let curve_params = params.curve_params(left_out);
        let listen = |index: usize| {
            progress.check()?;
            let mut moments = Vec::new();
            let observe = |excerpt: &Excerpt| moments.extend(Moment::all_in(excerpt));
            let curve =
                excerpt_curve(&analysis, &curve_params, excerpts[index].clone(), &progress.silent_part(), observe)?;
            Ok((curve.columns() as f64 * curve.hop_secs, described(&params.cut().apply(&curve), &curve, &moments)))
        };
        let mut trial = Self { secs: 0.0, by_excerpt: Vec::new(), starts_secs: Vec::new() };
        let take = |index: usize, heard: Result<_>| {
            let (secs, segments) = heard?;
            trial.secs += secs;
            trial.by_excerpt.push(segments);
            trial.starts_secs.push(excerpts[index].start as f64 * chunk_secs);
            Ok(())
        };
        parallel::for_each_in_order(excerpts.len(), 1, || listen, take)?;
        Ok(trial)
    }

    pub fn all(&self) -> impl Iterator<Item = &TrialSegment> {
        self.by_excerpt.iter().flatten()
    }

    pub fn total(&self, secs: impl Fn(&TrialSegment) -> f64) -> f64 {
        self.all().map(secs).sum()
    }

    /// The start, middle and end of each sound in the recording's time, the weightiest sound first.
    pub fn clearest_secs(&self) -> Vec<f64> {
        let mut sounds = Vec::new();
        for (segments, &start_secs) in self.by_excerpt.iter().zip(&self.starts_secs) {
            sounds.extend(segments.iter().map(|sound| (sound.weight_secs, sound.span.shifted(start_secs))));
        }
        sounds.sort_by(|a, b| b.0.total_cmp(&a.0));
        sounds.iter().flat_map(|(_, span)| [span.start_secs, span.middle_secs(), span.end_secs]).collect()
    }
}

impl Sampling {
    /// Ranges of a recording's `chunks`, in order and apart.
    fn excerpts(self, chunks: usize, chunk_secs: f64) -> Vec<Range<usize>> {
        let evenly = |count: usize, length: usize| {
            let first = move |index: usize| ((2 * index + 1) * chunks / (2 * count)).saturating_sub(length / 2);
            Vec::from_iter((0..count).flat_map(|index| first(index)..first(index) + length))
        };
        let mut chosen = match self {
            Self::Even | Self::Around(_) if chunks <= CHUNKS => (0..chunks).collect(),
            Self::Long if chunks <= LONG_EXCERPTS * LONG_EXCERPT_CHUNKS => (0..chunks).collect(),
            Self::Even => evenly(CHUNKS, 1),
            Self::Long => evenly(LONG_EXCERPTS, LONG_EXCERPT_CHUNKS),
            Self::Around(times_secs) => {
                let mut chosen = Vec::new();
                for chunk in times_secs.iter().map(|secs| ((secs / chunk_secs) as usize).min(chunks - 1)) {
                    if chosen.len() < CHUNKS && !chosen.contains(&chunk) {
                        chosen.push(chunk);
                    }
                }
                chosen
            }
        };
        chosen.sort_unstable();
        chosen.chunk_by(|chunk, next| *next <= chunk + 1).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }
}

/// What stands out in one block. Each band counts by its amplitude, as the ear weights it, if it is over the background.
struct Moment {
    loudness_db: f32,
    rise_db: f32,
    high_share: f32,
    low_share: f32,
}

impl Moment {
    fn all_in(excerpt: &Excerpt) -> impl Iterator<Item = Self> {
        let bands_hz = excerpt.layout.centres_hz();
        let weights_db = excerpt.layout.bass_weights_db();
        let [are_high, are_low] = [HIGH_HZ, LOW_HZ].map(|ends_hz| bands_hz.map(|hz| ramp(hz as f32, ends_hz)));
        excerpt.core_blocks().map(move |block| {
            let level_db = &excerpt.background.levels_db[block];
            let rise_db = difference(level_db, &excerpt.background.background_db.at(block));
            let amplitudes: PerBand = std::array::from_fn(|band| {
                power_from_db(0.5 * (level_db[band] + weights_db[band])) * ramp(rise_db[band], RISE_DB).powi(2)
            });
            let total = sum_of(&amplitudes, |amplitude| amplitude).max(f32::MIN_POSITIVE);
            let [rise_db, high_share, low_share] =
                [rise_db, are_high, are_low].map(|values| dot(&amplitudes, &values) / total);
            Self { loudness_db: 2.0 * db_from_power(total), rise_db, high_share, low_share }
        })
    }
}

fn described(detections: &[Detection], curve: &Curve, moments: &[Moment]) -> Vec<TrialSegment> {
    let loudness_db = Vec::from_iter(moments.iter().map(|moment| moment.loudness_db));
    let clearances_db = |span| curve.extents_in(span).iter().map(|extent| extent.clearance_db);
    let describe = |(index, &Detection { span, strength, band_hz }): (usize, &Detection)| {
        let next_secs = detections.get(index + 1).map_or(span.end_secs, |next| next.span.start_secs.max(span.end_secs));
        let mut segment = TrialSegment {
            span,
            strength,
            range_hz: band_hz.unwrap_or_else(|| curve.range_hz(span)),
            weight_secs: 0.0,
            high_secs: 0.0,
            low_secs: 0.0,
            clearance_db: clearances_db(span).max().unwrap_or_default().into(),
            pause_clearance_db: clearances_db(Span::new(span.end_secs, next_secs)).min().unwrap_or_default().into(),
            pause_secs: if index + 1 < detections.len() { next_secs - span.end_secs } else { f64::INFINITY },
        };
        let columns = curve.columns_in(span);
        let blocks =
            moments.iter().enumerate().take(columns.end.div_ceil(BLOCK_COLUMNS)).skip(columns.start / BLOCK_COLUMNS);
        for (block, moment) in blocks {
            let under_loudest_db =
                highest(&loudness_db[within_reach(block, NEAR_BLOCKS, moments.len())]) - moment.loudness_db;
            let weight = ramp(moment.rise_db, RISE_DB) * ramp(under_loudest_db, UNDER_LOUDEST_DB);
            let weight_secs = f64::from(weight) * BLOCK_COLUMNS as f64 * curve.hop_secs;
            segment.weight_secs += weight_secs;
            segment.high_secs += weight_secs * f64::from(moment.high_share);
            segment.low_secs += weight_secs * f64::from(moment.low_share);
        }
        segment
    };
    detections.iter().enumerate().map(describe).collect()
}
