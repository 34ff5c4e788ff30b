//! Onsets by spectral flux in decibels: how far the bands rise over their own last moments.
//!
//! Decibels let a hi-hat count beside a bass drum. Comparing with the highest of a few columns, rather than with
//! the last one, keeps noise and beating from counting. Times in comments are for a hop of 10 ms.

use super::{Detector, Excerpt, Measure, Point, Step, Threshold};
use crate::analysis::Levels;
use crate::base::Parameter;
use crate::dsp::bands::{PerBand, dot};
use crate::dsp::decibels::{db_from_power, larger, power_from_db};
use crate::dsp::running::highest_near;
use crate::dsp::statistics::quantile;

pub static ONSET: Detector = Detector {
    label: "Onset",
    summary: "Marks the instant at which each hit, drop or note starts, however many there are.",
    threshold: Threshold::Fixed(Parameter {
        label: "Threshold",
        unit: "dB",
        help: "How far the spectrum must rise, on average over its bands, for an onset. Lower finds more.",
        range: 0.1..=100.0,
        default: 1.25,
    }),
    threshold_hint: "Lower finds softer hits",
    kernel_hint: "Joins hits that are closer than this",
    steps: &[Step::Excess],
    ..Detector::marking("onset", Measure::Levels(measure))
};

/// A column is compared with the highest of this many before it.
const COMPARED_COLUMNS: usize = 3;
/// What lies this far under the loudest band of 1 s each way is masked, and its changes count for little.
const MASKED_DB: f32 = 40.0;
const MASKING_COLUMNS: usize = 100;
/// A band's weight is its width to this power. A band of few bins is noisier, but drums lie in the low, narrow bands.
const WIDTH_EXPONENT: f32 = 0.25;
/// The flux of noise varies more the fewer bins it is averaged over, by the root of their number. With fewer than this,
/// as in a narrow band, the flux is scaled down to vary no more, so that the threshold still keeps noise out.
const AMPLE_BINS: f32 = 176.0;
/// The median flux of 100 ms each way is subtracted.
const MEDIAN_COLUMNS: usize = 10;
/// An onset has the highest flux of 20 ms each way.
const PEAK_COLUMNS: usize = 2;

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let core = &excerpt.core;
    let with_margin = core.start.saturating_sub(MEDIAN_COLUMNS)..excerpt.levels.len().min(core.end + MEDIAN_COLUMNS);
    let weights = excerpt.layout.widths_db().map(|db| power_from_db(WIDTH_EXPONENT * db));
    let total_weight: f32 = weights.iter().sum();
    let scale = (excerpt.layout.bins().len() as f32 / AMPLE_BINS).min(1.0).sqrt();
    let peak_powers: Vec<f32> = excerpt.levels.iter().map(Levels::peak_power).collect();
    let flux_db = |column: usize| {
        let masked_power =
            power_from_db(-MASKED_DB) * highest_near(&peak_powers, column, MASKING_COLUMNS, MASKING_COLUMNS);
        scale * dot(&rises_db(excerpt.levels, column, masked_power), &weights) / total_weight
    };
    let fluxes_db: Vec<f32> = with_margin.clone().map(flux_db).collect();
    let point = |index: usize| {
        if fluxes_db[index] < highest_near(&fluxes_db, index, PEAK_COLUMNS, PEAK_COLUMNS) {
            return Point::mark(0.0);
        }
        let near = &fluxes_db[index.saturating_sub(MEDIAN_COLUMNS)..fluxes_db.len().min(index + MEDIAN_COLUMNS + 1)];
        Point::mark(fluxes_db[index] - quantile(&mut near.to_vec(), 0.5))
    };
    (core.start - with_margin.start..core.end - with_margin.start).map(point).collect()
}

/// How far each band of `column` is over its highest in the columns just before, or 0. The recording's first column has
/// no rise.
fn rises_db(levels: &[Levels], column: usize, masked_power: f32) -> PerBand {
    let powers = levels[column].band_powers();
    let mut before = levels[column.saturating_sub(1)].band_powers();
    for earlier in &levels[column.saturating_sub(COMPARED_COLUMNS)..column.saturating_sub(1)] {
        before.iter_mut().zip(earlier.band_powers()).for_each(|(before, power)| *before = larger(*before, power));
    }
    std::array::from_fn(|band| {
        larger(db_from_power(powers[band] + masked_power) - db_from_power(before[band] + masked_power), 0.0)
    })
}
