//! Puts the detector's segments together into whole passages, and takes a stretch of the texture between them.

use std::array::from_fn;
use std::ops::Range;

use super::bout::{Envelope, STEP_SECS};
use crate::analysis::{Analysis, LevelReader};
use crate::base::Span;
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::running::{CoarseSeries, highest, lowest, mean_row, runs_where, smoothed, within_reach};
use crate::dsp::statistics::quantiles_by_lane;

/// A recording is worked through in blocks of this length, each seen with a margin on both sides.
const BLOCK_SECS: f64 = 300.0;
const MARGIN_SECS: f64 = 30.0;
/// The noise floor is this quantile of each band over `FLOOR_SECS`, in steps of `STEPS_PER_FLOOR_ROW`.
const FLOOR_QUANTILE: f32 = 0.15;
const FLOOR_SECS: f64 = 24.0;
const STEPS_PER_FLOOR_ROW: usize = 8;
const STEPS_PER_FLOOR_ANCHOR: usize = 96;
/// The background's mean is about this many times its floor.
const MEAN_OVER_FLOOR: f32 = 1.4;
/// A band holds no sound up to this many times its floor.
const NOISE_MARGIN: f32 = 3.0;
const SMOOTHING_STEPS: usize = 3;
/// A peak is looked for over this many steps, so that a click does not outdo a call.
const PEAK_STEPS: usize = 9;
/// A long segment may hold several passages, so each piece of this length offers its own peak.
const SEED_SECS: f64 = 5.0;
const TEXTURE_SECS: f64 = 10.0;
/// A shorter time between two passages is only a pause.
const SHORTEST_TEXTURE_SECS: f64 = 8.0;
/// One texture is taken from at most this long.
const SECS_PER_TEXTURE: f64 = 100.0;
/// A texture under this level is the recorder's own noise, or digital silence.
const SILENT_DB: f32 = -85.0;

#[derive(Clone, Debug)]
pub struct Passage {
    pub span: Span,
    pub peak_secs: f64,
    /// How far its peak stands over the noise floor. It is 0 for a texture.
    pub clarity_db: f32,
    /// The mean band powers of the background.
    pub background: PerBand,
    /// For a texture, how long the time is that it was taken from.
    pub texture_secs: Option<f64>,
}

/// A part of the recording with no break in it.
#[derive(Clone, Copy)]
pub struct Block {
    /// It gives the passages whose peaks lie in this.
    own: Span,
    seen: Span,
}

impl Block {
    pub fn all(analysis: &Analysis, left_out: &[Span]) -> Vec<Self> {
        let blocks_of = |stretch: Span| {
            let count = (stretch.length_secs() / BLOCK_SECS).ceil() as usize;
            let edge = move |index: usize| stretch.start_secs + stretch.length_secs() * index as f64 / count as f64;
            let owns = (0..count).map(move |index| Span::new(edge(index), edge(index + 1)));
            owns.map(move |own| Self { own, seen: own.padded(MARGIN_SECS).within(stretch) })
        };
        analysis.recording.unbroken_spans(left_out.iter().copied()).into_iter().flat_map(blocks_of).collect()
    }

    /// Its passages, in order of time. `segments` are those of the whole recording, in order and disjoint.
    pub fn passages(self, reader: &mut LevelReader, segments: &[Span], padding_secs: [f64; 2]) -> Vec<Passage> {
        let steps = Steps::read(reader, self.seen);
        let first = segments.partition_point(|segment| segment.end_secs <= self.seen.start_secs);
        let near = segments[first..].iter().take_while(|segment| segment.start_secs < self.seen.end_secs);
        let mut is_taken = vec![false; steps.rows.len()];
        let mut passages = steps.sounds(near.map(|&segment| steps.steps_in(segment)), padding_secs, &mut is_taken);
        let own = steps.steps_in(self.own);
        for free in runs_where(is_taken.len(), |step| !is_taken[step] && own.contains(&step)) {
            let is_all = free.len() == is_taken.len();
            if is_all || free.len() >= steps.count_in(SHORTEST_TEXTURE_SECS) {
                let piece = free.len().div_ceil(free.len().div_ceil(steps.count_in(SECS_PER_TEXTURE)));
                let pieces = free.clone().step_by(piece).map(|start| start..free.end.min(start + piece));
                passages.extend(pieces.filter_map(|piece| steps.texture(piece)));
            }
        }
        passages.retain(|passage| self.own.contains(passage.peak_secs));
        passages.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
        passages
    }
}

/// A block's levels in steps of about `STEP_SECS`, whatever the hop.
struct Steps {
    span: Span,
    step_secs: f64,
    rows: Vec<PerBand>,
    floors: CoarseSeries<BANDS>,
    /// What each band counts for in a loudness.
    weights: PerBand,
    /// The loudness of what stands over the floor.
    foreground: Vec<f32>,
}

impl Steps {
    fn read(reader: &mut LevelReader, span: Span) -> Self {
        const STEPS_PER_READ: usize = 256;
        let hop_secs = reader.analysis.settings.hop_secs;
        let step_columns = ((STEP_SECS / hop_secs).round() as usize).max(1);
        let columns = reader.columns_in(span);
        let mut rows = Vec::new();
        for first in columns.clone().step_by(step_columns * STEPS_PER_READ) {
            let read = reader.read(first..columns.end.min(first + step_columns * STEPS_PER_READ));
            rows.extend(read.chunks(step_columns).map(|columns| mean_row(columns.iter().copied())));
        }
        let step_secs = step_columns as f64 * hop_secs;
        let floors = floors(&rows, step_secs);
        let weights = reader.layout.bass_weights_db().map(power_from_db);
        let loudness = |step: usize| dot(&over_floor(&rows[step], &floors.at(step)), &weights);
        let foreground = Vec::from_iter((0..rows.len()).map(loudness));
        Self { span, step_secs, rows, floors, weights, foreground }
    }

    fn count_in(&self, secs: f64) -> usize {
        ((secs / self.step_secs).round() as usize).max(1)
    }

    /// At least one.
    fn steps_in(&self, span: Span) -> Range<usize> {
        let step = |secs: f64| ((secs - self.span.start_secs) / self.step_secs).round() as usize;
        let start = step(span.start_secs).min(self.rows.len() - 1);
        start..step(span.end_secs).clamp(start + 1, self.rows.len())
    }

    fn passage(&self, steps: Range<usize>, peak: usize, texture_secs: Option<f64>) -> Passage {
        let secs = |step: usize| self.span.start_secs + step as f64 * self.step_secs;
        let span = Span::new(secs(steps.start), secs(steps.end)).within(self.span);
        let background = self.floors.at(peak).map(|floor| MEAN_OVER_FLOOR * floor);
        let clarity_db = if texture_secs.is_some() { 0.0 } else { self.clarity_db(peak) };
        Passage { span, peak_secs: secs(peak), clarity_db, background, texture_secs }
    }

    /// Grows a passage from the peak of each segment, the loudest first, over the steps that none has taken yet.
    fn sounds(
        &self,
        segments: impl Iterator<Item = Range<usize>>,
        padding_secs: [f64; 2],
        is_taken: &mut [bool],
    ) -> Vec<Passage> {
        let loudness = smoothed(&self.foreground, PEAK_STEPS);
        let mut peaks = Vec::new();
        for segment in segments {
            let piece = self.count_in(SEED_SECS);
            let pieces = segment.clone().step_by(piece).map(|start| start..segment.end.min(start + piece));
            peaks.extend(pieces.filter_map(|piece| piece.max_by(|&a, &b| loudness[a].total_cmp(&loudness[b]))));
        }
        peaks.sort_by(|&a, &b| loudness[b].total_cmp(&loudness[a]));
        let levels_db = Vec::from_iter(smoothed(&self.foreground, SMOOTHING_STEPS).into_iter().map(db_from_power));
        let envelope = Envelope { levels_db, step_secs: self.step_secs, padding_secs };
        let mut passages = Vec::new();
        for peak in peaks {
            if is_taken[peak] {
                continue;
            }
            let peak_db = db_from_power(loudness[peak]);
            let Some(steps) = envelope.bout_around(peak, peak_db, self.clarity_db(peak), is_taken) else { continue };
            is_taken[steps.clone()].fill(true);
            passages.push(self.passage(steps, peak, None));
        }
        passages
    }

    /// How far the sound at `peak` stands over the floor, in its own bands.
    fn clarity_db(&self, peak: usize) -> f32 {
        let near = within_reach(peak, PEAK_STEPS / 2, self.rows.len());
        let row = mean_row(self.rows[near].iter().copied());
        let floor = self.floors.at(peak);
        let sound = over_floor(&row, &floor);
        let shares: PerBand = from_fn(|band| sound[band] * self.weights[band]);
        let over_db = from_fn(|band| db_from_power(row[band] / floor[band]));
        dot(&shares, &over_db) / shares.iter().sum::<f32>().max(f32::MIN_POSITIVE)
    }

    /// The stretch of `within` that is full throughout and has the least sticking out of it.
    fn texture(&self, within: Range<usize>) -> Option<Passage> {
        let second = self.count_in(1.0);
        let loudness =
            |rows: &[PerBand]| rows.iter().map(|row| dot(row, &self.weights)).sum::<f32>() / rows.len() as f32;
        let levels_db = Vec::from_iter(self.rows[within.clone()].chunks(second).map(loudness).map(db_from_power));
        let secs = (TEXTURE_SECS as usize).min(levels_db.len());
        let merit_db = |at: &usize| 2.0 * lowest(&levels_db[*at..][..secs]) - highest(&levels_db[*at..][..secs]);
        let best = (0..=levels_db.len() - secs).max_by(|a, b| merit_db(a).total_cmp(&merit_db(b)))?;
        let start = within.start + best * second;
        let steps = start..within.end.min(start + secs * second);
        let texture_secs = within.len() as f64 * self.step_secs;
        (levels_db[best] > SILENT_DB).then(|| self.passage(steps.clone(), start + steps.len() / 2, Some(texture_secs)))
    }
}

/// Each band's noise floor: the higher of those before and after a step, so that it follows a sudden change of scene.
fn floors(rows: &[PerBand], step_secs: f64) -> CoarseSeries<BANDS> {
    let level_db = |rows: &[PerBand]| mean_row(rows.iter().copied()).map(db_from_power);
    let levels_db = Vec::from_iter(rows.chunks(STEPS_PER_FLOOR_ROW).map(level_db));
    let width = ((FLOOR_SECS / step_secs) as usize / STEPS_PER_FLOOR_ROW).clamp(1, levels_db.len());
    let floor_from =
        |row: usize| quantiles_by_lane(&levels_db[row.min(levels_db.len() - width)..][..width], FLOOR_QUANTILE);
    let floor_db = |step: usize| {
        let row = step / STEPS_PER_FLOOR_ROW;
        let [before, after] = [row.saturating_sub(width), row].map(floor_from);
        from_fn(|band| larger(before[band], after[band]).max(-200.0))
    };
    CoarseSeries::new(rows.len(), STEPS_PER_FLOOR_ANCHOR, floor_db).map(power_from_db)
}

/// The power in each band that is not the background's.
fn over_floor(row: &PerBand, floor: &PerBand) -> PerBand {
    from_fn(|band| {
        let share = larger(1.0 - NOISE_MARGIN * floor[band] / larger(row[band], f32::MIN_POSITIVE), 0.0);
        row[band] * share * share
    })
}
