//! Finds the stretches in which nothing happens, and which sound alike enough to be joined unheard.

use std::array::from_fn;
use std::ops::Range;

use super::foreground::mean;
use crate::analysis::{Analysis, LevelReader, ReadProblems};
use crate::base::{Progress, Result, Span};
use crate::dsp::bands::{BANDS, PerBand};
use crate::dsp::decibels::{a_weighting_db, db_from_power, power_from_db};
use crate::dsp::running::{around, highest, runs_where};
use crate::dsp::statistics::{quantile, quantiles_by_lane};
use crate::models::Models;
use crate::recognition::speech_near;

/// The distance kept from each segment, to stay clear of its onset and its tail.
const MARGINS_SECS: [f64; 2] = [0.2, 0.4];
/// The distance kept from a sound that no segment covers.
const FAINT_MARGIN_SECS: f64 = 0.1;
const SHORTEST_SECS: f64 = 0.7;
/// A gap is measured in parts of at most this length, over which the background holds still.
const PART_SECS: f64 = 20.0;
/// At least this much of the longest gaps is measured, or three times what is wanted.
const MEASURED_SECS: f64 = 960.0;
/// The lengths over which a click and a call stand out.
const CLICK_SECS: f64 = 0.03;
const CALL_SECS: f64 = 0.2;
/// A moment is a sound if a band is this far over its median, and further than the band's own fluctuation explains.
const LEAST_RISE_DB: f32 = 4.0;
const FLUCTUATIONS: f32 = 3.5;
/// With A-weighting, a band this far under the loudest is hardly heard.
const DEPTH_DB: f32 = 25.0;
/// A stretch is cut back until this much at each end is within so many decibels of its usual level, or a joint would be heard.
const END_SECS: f64 = 0.3;
const END_WITHIN_DB: f32 = 1.0;
const DIGITAL_SILENCE_DB: f32 = -150.0;
/// Two stretches are alike if their levels differ by no more than the first, and then no band by more than the second.
const ALIKE_WITHIN_DB: [f32; 2] = [3.0, 4.0];
const MAX_COMPARED: usize = 400;

/// A stretch of background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quiet {
    pub span: Span,
    /// Brings it to the level of the others.
    pub gain_db: f32,
}

impl Quiet {
    /// A stretch that the user chose, to be played as it is.
    pub fn chosen(span: Span) -> Self {
        Self { span, gain_db: 0.0 }
    }
}

struct Measured {
    span: Span,
    levels_db: PerBand,
    rate_hz: u32,
}

impl Measured {
    /// How much louder `reference` is, if the two are alike.
    fn gain_db_to(&self, reference: &Self) -> Option<f32> {
        let differences_db: PerBand = from_fn(|band| reference.levels_db[band] - self.levels_db[band]);
        let gain_db = differences_db.iter().sum::<f32>() / BANDS as f32;
        let is_alike = self.rate_hz == reference.rate_hz
            && gain_db.abs() <= ALIKE_WITHIN_DB[0]
            && differences_db.iter().all(|db| (db - gain_db).abs() <= ALIKE_WITHIN_DB[1]);
        is_alike.then_some(gain_db)
    }
}

/// The commonest background of `within`, in time order and at one sample rate. It keeps clear of the spans in `taken`,
/// of fainter sounds between them, and of speech if there is a model of that.
///
/// Of a long recording only enough for `wanted_secs` is looked at.
pub fn quiet_stretches(
    analysis: &Analysis,
    models: &Models,
    within: Span,
    taken: &[Span],
    wanted_secs: f64,
    progress: &Progress,
) -> Result<(Vec<Quiet>, ReadProblems)> {
    let recording = &analysis.recording;
    let with_margins = |span: &Span| Span::new(span.start_secs - MARGINS_SECS[0], span.end_secs + MARGINS_SECS[1]);
    let unbroken = recording.unbroken_spans(taken.iter().map(with_margins));
    let mut gaps = Vec::from_iter(unbroken.into_iter().map(|gap| gap.within(within)));
    gaps.retain(|gap| gap.length_secs() >= SHORTEST_SECS);
    gaps.sort_by(|a, b| b.length_secs().total_cmp(&a.length_secs()));
    let budget_secs = MEASURED_SECS.max(3.0 * wanted_secs).min(gaps.iter().map(|gap| gap.length_secs()).sum());
    let mut reader = LevelReader::new(analysis);
    let mut measured = Vec::new();
    let mut done_secs = 0.0;
    for part in gaps.into_iter().flat_map(parts_of) {
        if done_secs >= budget_secs {
            break;
        }
        progress.report(done_secs, 2.0 * budget_secs)?;
        // Digital silence must not use up the search.
        if let Some(stretches) = uneventful(&mut reader, part) {
            done_secs += part.length_secs();
            measured.extend(stretches);
        }
    }
    let spans = Vec::from_iter(measured.iter().map(|stretch| stretch.span));
    let speech = speech_near(analysis, models, &spans, &progress.part(0.5..1.0))?.unwrap_or_default();
    let without_speech = |stretch: &Measured| {
        let parts = stretch.span.without(speech.iter().copied()).into_iter();
        Vec::from_iter(
            parts.filter(|part| part.length_secs() >= SHORTEST_SECS).map(|span| Measured { span, ..*stretch }),
        )
    };
    let mut quiet = commonest(&Vec::from_iter(measured.iter().flat_map(without_speech)));
    quiet.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
    quiet.dedup_by(|later, earlier| {
        let both = earlier.span.union(later.span);
        let carries_on = later.span.start_secs - earlier.span.end_secs < 1e-6
            && recording.run_index_at(earlier.span.middle_secs()) == recording.run_index_at(later.span.middle_secs());
        if carries_on {
            let share = (later.span.length_secs() / both.length_secs()) as f32;
            *earlier = Quiet { span: both, gain_db: earlier.gain_db + share * (later.gain_db - earlier.gain_db) };
        }
        carries_on
    });
    Ok((quiet, reader.take_problems()))
}

fn parts_of(gap: Span) -> impl Iterator<Item = Span> {
    let count = (gap.length_secs() / PART_SECS).ceil();
    let first = Span::new(gap.start_secs, gap.start_secs + gap.length_secs() / count);
    (0..count as usize).map(move |index| first.shifted(index as f64 * first.length_secs()))
}

/// The stretches of `part` that have no call, click or dropout. `None` if it is digital silence.
fn uneventful(reader: &mut LevelReader, part: Span) -> Option<Vec<Measured>> {
    let weights: PerBand = reader.layout.centres_hz().map(|hz| power_from_db(a_weighting_db(hz)));
    let mut rows = reader.read(reader.columns_in(part));
    rows.iter_mut().for_each(|row| *row = from_fn(|band| row[band] * weights[band]));
    let column_secs = part.length_secs() / rows.len() as f64;
    let radius = |secs: f64| (secs / column_secs / 2.0) as usize;
    let loudest_db = highest(&quantiles_by_lane(&Vec::from_iter(rows.iter().map(|row| row.map(db_from_power))), 0.5));
    if loudest_db < DIGITAL_SILENCE_DB {
        return None;
    }
    let floor = power_from_db(loudest_db - DEPTH_DB);
    let levels_db = |rows: &[PerBand]| mean(rows).map(|power| db_from_power(power + floor));
    let smoothed = |secs: f64| {
        Vec::from_iter((0..rows.len()).map(|column| levels_db(&rows[around(column, radius(secs), rows.len())])))
    };
    // Calls raise the upper quantiles, so the lower ones show how a band fluctuates. Clicks that are as common as
    // raindrops belong to the background, so for those the upper ones do.
    let [has_call, has_click] = [(CALL_SECS, 0.16, FLUCTUATIONS), (CLICK_SECS, 0.95, 2.5)]
        .map(|(secs, share, factor)| stands_out(&smoothed(secs), share, factor));
    let is_clear = |column: usize| {
        !around(column, radius(2.0 * FAINT_MARGIN_SECS), rows.len()).any(|near| has_call[near] || has_click[near])
    };
    let rate_hz = reader.analysis.recording.rate_hz_at(part.middle_secs());
    let secs = |column: usize| part.start_secs + column as f64 * column_secs;
    let mean_levels_db = Vec::from_iter(smoothed(END_SECS).iter().map(|row| row.iter().sum::<f32>() / BANDS as f32));
    let stretches =
        runs_where(rows.len(), is_clear).filter_map(|run| with_even_ends(run, &mean_levels_db)).map(|run| Measured {
            span: Span::new(secs(run.start), secs(run.end)),
            levels_db: levels_db(&rows[run]),
            rate_hz,
        });
    Some(stretches.filter(|stretch| stretch.span.length_secs() >= SHORTEST_SECS).collect())
}

/// `run` without the columns at its ends that are not at its usual level, such as those of a fade.
fn with_even_ends(run: Range<usize>, levels_db: &[f32]) -> Option<Range<usize>> {
    let usual_db = quantile(&mut levels_db[run.clone()].to_vec(), 0.5);
    let mut even = run.filter(|&column| (levels_db[column] - usual_db).abs() <= END_WITHIN_DB);
    Some(even.next()?..even.next_back()? + 1)
}

/// Whether each row has a band that is over its median, or all its bands under theirs, by more than `factor` times the
/// distance from the median to the quantile at `share`.
fn stands_out(levels_db: &[PerBand], share: f32, factor: f32) -> Vec<bool> {
    let [medians_db, quantiles_db] = [0.5, share].map(|share| quantiles_by_lane(levels_db, share));
    let limits_db: PerBand =
        from_fn(|band| (factor * (medians_db[band] - quantiles_db[band]).abs()).max(LEAST_RISE_DB));
    let is_unusual = |row: &PerBand| {
        let rises: PerBand = from_fn(|band| (row[band] - medians_db[band]) / limits_db[band]);
        rises.iter().any(|&rise| rise > 1.0) || rises.iter().sum::<f32>() < -0.75 * BANDS as f32
    };
    levels_db.iter().map(is_unusual).collect()
}

/// The stretches that are like the one which most of the time is like.
fn commonest(measured: &[Measured]) -> Vec<Quiet> {
    let alike = |reference: &Measured| {
        let quiet = |stretch: &Measured| Some(Quiet { span: stretch.span, gain_db: stretch.gain_db_to(reference)? });
        Vec::from_iter(measured.iter().filter_map(quiet))
    };
    let references = measured.iter().step_by(measured.len().div_ceil(MAX_COMPARED).max(1));
    references.map(alike).max_by(|a, b| total_secs(a).total_cmp(&total_secs(b))).unwrap_or_default()
}

pub fn total_secs(stretches: &[Quiet]) -> f64 {
    stretches.iter().map(|quiet| quiet.span.length_secs()).sum()
}
