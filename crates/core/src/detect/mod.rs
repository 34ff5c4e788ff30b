//! Detection, in two stages. A detector turns an analysis into a [`Curve`] of scores, which is slow and runs on worker
//! threads. A [`Cut`] turns the curve into segments, which is quick enough to follow a slider.

mod adaptive;
mod auto;
mod background;
mod band_floors;
mod blocks;
mod change;
mod chorus;
mod curve;
mod curve_params;
mod cut;
mod detector;
mod excerpt;
mod extent;
mod flux;
mod gain_steps;
mod nothing_found;
mod novelty;
mod onset;
mod own_settings;
mod params;
mod picture;
mod preset;
pub mod preset_store;
mod rule;
mod search;
mod spectra;
mod split_point;
mod step;
mod step_picture;
mod tempo;
#[cfg(test)]
mod tests;
mod trace;
mod walk;

pub use adaptive::network_inputs;
pub use auto::{AUTO, AUTO_SUMMARY, AutoChoice, choose_preset};
pub use band_floors::{FloorWindow, block_levels_db};
pub use chorus::hides;
pub use curve::{Curve, CurveChunk};
pub use curve_params::CurveParams;
pub use cut::{Cut, Detection};
pub use detector::{Detector, SegmentShape};
use detector::{Measure, PresetSliders, Threshold};
use excerpt::Excerpt;
pub use nothing_found::{TYPICAL_EXCERPT_SECS, threshold_for_strongest, why_nothing_found};
pub use own_settings::{OwnSetting, OwnValues, Values};
pub use params::{DetectorParams, HOP, KERNEL, LONGEST, PADDING, PADDING_AFTER, SHORTEST, TOP, WINDOW};
pub use preset::{PRESETS, Preset};
pub use rule::Rule;
use split_point::SplitPoint;
pub use step::Step;
pub use tempo::Tempo;
pub use trace::{curve_of, trace};

/// The default is the first.
pub static DETECTORS: &[&Detector] = &[
    &adaptive::ADAPTIVE,
    &onset::ONSET,
    &chorus::CHORUS,
    &change::CHANGE,
    &picture::PICTURE,
    &flux::FLUX,
    &novelty::NOVELTY,
];

/// A curve's values at one column, for thresholding with hysteresis.
///
/// A segment is a stretch in which `reach` is over the threshold throughout and `score` somewhere. So `score` starts a
/// segment, and `reach` is the highest threshold at which one can grow through the column. In a curve of boundaries,
/// `reach` is the score at each peak and zero elsewhere.
#[derive(Clone, Copy, Debug, Default)]
struct Point {
    score: f32,
    reach: f32,
    split_point: SplitPoint,
}

impl Point {
    fn new(score: f32, reach: f32) -> Self {
        Self { score, reach, split_point: SplitPoint::None }
    }

    /// A point without hysteresis: its reach is its score.
    fn mark(score: f32) -> Self {
        Self::new(score, score)
    }
}
