//! The resolution in time and frequency at which a search listens. It follows the length of the examples.

use serde::{Deserialize, Serialize};

use super::Example;
use crate::analysis::{Analysis, AnalysisSettings};
use crate::base::Band;
use crate::detect::{DetectorParams, HOP, Preset, WINDOW};
use crate::dsp::bands::BandLayout;
use crate::dsp::statistics::quantile;

/// The median example is at least this many blocks long, and under twice as many, unless a block is one column.
const BLOCKS_PER_EXAMPLE: f64 = 12.0;
const MAX_BLOCK_COLUMNS: usize = 1024;
/// An analysis suits examples of this many hops. With fewer it blurs them, and with more it is slow for no gain.
const SUITED_HOPS: std::ops::RangeInclusive<f64> = 12.0..=600.0;

/// Saved models hold these field names: add fields, but never rename one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Grid {
    window_secs: f64,
    hop_secs: f64,
    band: Band,
    knee_hz: f64,
    /// The sample rate that the bands were laid out for. Sound at another rate is shared out among the same bands.
    rate_hz: u32,
    /// How many columns are averaged into a block.
    pub block_columns: usize,
}

impl Grid {
    /// The grid for the `kept` examples. It has the settings of `analysis` if they suit, since that may be cached.
    pub fn for_examples(analysis: &Analysis, kept: &[&Example]) -> Self {
        let mut lengths_secs = Vec::from_iter(kept.iter().map(|example| example.region.span.length_secs() as f32));
        let usual_secs = f64::from(quantile(&mut lengths_secs, 0.5));
        let top_hz = analysis.recording.top_hz();
        let holds_examples = |band: Band| {
            let mut regions = kept.iter().map(|example| example.region.band_hz);
            regions.all(|[low_hz, high_hz]| {
                f64::from(high_hz.unwrap_or(f32::MAX)).min(top_hz) > 1.5 * band.low_hz
                    && f64::from(low_hz.unwrap_or(0.0)) < band.high_hz / 1.5
            })
        };
        let of_preset = |name: &str| {
            let params = &Preset::built_in(name).expect("the name is built in").params;
            let band = if holds_examples(params.band) && 3.0 * params.band.low_hz < top_hz {
                params.band
            } else {
                Band::WHOLE
            };
            DetectorParams { band, ..params.clone() }.settings(analysis.settings.channels.clone())
        };
        let hops = |settings: &AnalysisSettings| usual_secs / settings.hop_secs;
        let present = &analysis.settings;
        let is_not_too_fine = hops(present) <= *SUITED_HOPS.end() || present.hop_secs >= HOP.default;
        let settings = if hops(present) >= *SUITED_HOPS.start() && is_not_too_fine && holds_examples(present.band) {
            present.clone()
        } else {
            let mut coarser = ["soundscape", "syllables"].into_iter().map(of_preset);
            coarser.find(|settings| hops(settings) >= *SUITED_HOPS.start()).unwrap_or_else(|| of_preset("bats"))
        };
        let block_columns = 1 << ((hops(&settings) / BLOCKS_PER_EXAMPLE) as usize).clamp(1, MAX_BLOCK_COLUMNS).ilog2();
        let AnalysisSettings { window_secs, hop_secs, band, knee_hz, .. } = settings;
        Self { window_secs, hop_secs, band, knee_hz, rate_hz: (2.0 * top_hz) as u32, block_columns }
    }

    /// In format 1, a band with no upper limit was divided up to the top of the sound at every sample rate. A limit at that
    /// top gives the same bands.
    pub fn migrated_from_format_1(self) -> Self {
        let [low_hz, high_hz] = self.band.ends_hz(f64::from(self.rate_hz) / 2.0);
        let limited = Self { band: Band { low_hz, high_hz }, ..self.clone() };
        if limited.layout() == self.layout() { self } else { limited }
    }

    fn settings(&self) -> AnalysisSettings {
        let Self { window_secs, hop_secs, band, knee_hz, .. } = *self;
        AnalysisSettings { window_secs, hop_secs, band, knee_hz, ..AnalysisSettings::default() }
    }

    /// An analysis on this grid, of the recording and the channels of `other`.
    pub fn analysis_like(&self, other: &Analysis) -> Analysis {
        other.without_picture(AnalysisSettings { channels: other.settings.channels.clone(), ..self.settings() })
    }

    pub fn layout(&self) -> BandLayout {
        self.settings().layout(self.rate_hz)
    }

    pub fn block_secs(&self) -> f64 {
        self.block_columns as f64 * self.hop_secs
    }

    /// Validates values that came from a file. The error says what is wrong.
    pub fn check(&self) -> Result<(), String> {
        WINDOW.check(self.window_secs)?;
        HOP.check(self.hop_secs)?;
        self.band.check()?;
        let is_in_range = (1..=MAX_BLOCK_COLUMNS).contains(&self.block_columns)
            && (100..=10_000_000).contains(&self.rate_hz)
            && (0.0..=1e6).contains(&self.knee_hz);
        is_in_range.then_some(()).ok_or_else(|| "its grid is out of range".to_owned())
    }
}
