//! Detection, in two stages. A detector turns an analysis into a [`Curve`] of scores, which is slow and runs on worker
//! threads. A [`Cut`] turns the curve into segments, which is quick enough to follow a slider.

mod adaptive;
mod auto_preset;
mod background;
mod band_floors;
mod blocks;
mod change;
mod chorus;
mod curve;
mod curve_params;
mod cut;
mod excerpt;
mod extent;
mod flux;
mod noise_floor;
mod nothing_found;
mod novelty;
mod onset;
mod params;
mod picture;
mod pixels;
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

pub use adaptive::{ADAPTIVE, DECAY, edge_evidence};
pub use auto_preset::{AUTO, AUTO_SUMMARY, AutoChoice, choose_preset};
pub use band_floors::{FloorWindow, block_levels_db};
pub use chorus::{CHORUS, hides};
pub use curve::{Curve, CurveChunk};
pub use curve_params::CurveParams;
pub use cut::{Cut, Detection};
use excerpt::Excerpt;
pub use nothing_found::{TYPICAL_EXCERPT_SECS, threshold_for_strongest, why_nothing_found};
pub use onset::ONSET;
pub use params::{DetectorParams, HOP, KERNEL, LEVEL, LONGEST, PADDING, PADDING_AFTER, SHORTEST, TOP, WINDOW};
pub use picture::PICTURE;
pub use pixels::Pixels;
pub use preset::{PRESETS, Preset};
pub use rule::Rule;
use split_point::SplitPoint;
pub use step::Step;
pub use tempo::Tempo;
pub use trace::{curve_of, excerpt_curve, trace};

use crate::analysis::Analysis;
use crate::base::{Progress, Result};

/// One way to measure change. To add one, declare it and list it in [`DETECTORS`].
#[derive(Debug)]
pub struct Detector {
    /// Identifies it on the command line, in the cache and in saved files.
    pub name: &'static str,
    pub label: &'static str,
    pub summary: &'static str,
    pub kind: Kind,
    /// The intermediate results that it can show.
    pub steps: &'static [Step],
    /// The default threshold under the default [`Rule`].
    default_threshold: f64,
    /// Raise this when the same sound would give another curve, so that stored ones are not used.
    version: u32,
    measure: Measure,
}

/// What a detector's curve means, and so how it is cut.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The curve has a fixed scale, and segments grow outwards from where it passes the threshold.
    Adaptive,
    /// The curve has a fixed scale. The segments are boxes, joined from the notes that come with it, and may overlap.
    Boxes,
    /// The curve has a fixed scale, and marks only the instants at which sounds start.
    Onsets,
    /// A [`Rule`] sets the threshold from the curve's statistics, and the columns over it are marked.
    Marks,
    /// A [`Rule`] sets the threshold. The peaks over it are boundaries, and the segments lie between them.
    Boundaries,
}

impl Kind {
    /// Whether the threshold is set by a [`Rule`], rather than on a fixed scale.
    pub fn uses_rule(self) -> bool {
        matches!(self, Self::Marks | Self::Boundaries)
    }

    /// Whether a column's reach can differ from its score, and so must be kept.
    fn has_reaches(self) -> bool {
        matches!(self, Self::Adaptive | Self::Boundaries)
    }
}

/// How a detector computes its curve.
#[derive(Debug)]
enum Measure {
    /// From the band levels. Gives one point for each column of the excerpt's core.
    Levels(fn(&Excerpt) -> Vec<Point>),
    /// From the band levels. Gives the points, and the notes that start in the core.
    Notes(fn(&Excerpt) -> (Vec<Point>, Vec<chorus::Note>)),
    /// From every bin of the spectrum. This function builds the measure, and may first sample the recording to
    /// calibrate it.
    Spectra(fn(&Analysis, &CurveParams, &Progress) -> Result<spectra::SpectralMeasure>),
}

pub static DETECTORS: [&Detector; 7] =
    [&ADAPTIVE, &ONSET, &CHORUS, &change::CHANGE, &PICTURE, &flux::FLUX, &novelty::NOVELTY];

impl Detector {
    pub fn named(name: &str) -> Option<&'static Self> {
        DETECTORS.into_iter().find(|detector| detector.name == name)
    }
}

impl PartialEq for Detector {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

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
