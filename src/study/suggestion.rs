//! Suggests a preset, by trying each on a few short excerpts and seeing whether its kind of sound is there.

use crate::analysis::{Analysis, PIECE_COLUMNS};
use crate::base::{Progress, Result};
use crate::detect::{Detection, Preset, excerpt_curve, tempo_bpm};
use crate::dsp::statistics::quantile;

const EXCERPTS: usize = 3;
/// Only ultrasonic recorders go past the first, and nothing under the second can hold a bat's call.
const ULTRASONIC_TOP_HZ: f64 = 110_000.0;
const LEAST_BAT_TOP_HZ: f64 = 40_000.0;
/// A click reaches down to the edge of the band that is analysed; an animal's voice starts above it.
const CLEAR_OF_EDGE: f32 = 1.2;

#[derive(Clone, Debug, PartialEq)]
pub struct Suggestion {
    pub preset: &'static Preset,
    /// What was noticed.
    pub reason: &'static str,
}

/// What a preset finds in one excerpt.
struct Trial {
    secs: f64,
    detections: Vec<Detection>,
    /// Those that are well over the threshold.
    strong: Vec<Detection>,
    /// How many are clear of the band's lower edge.
    voiced: usize,
}

/// `None` where nothing speaks against the default.
pub fn suggest(analysis: &Analysis, progress: &Progress) -> Result<Option<Suggestion>> {
    let top_hz = analysis.recording.top_hz();
    let found = |name, reason| Ok(Preset::built_in(name).map(|preset| Suggestion { preset, reason }));
    if top_hz >= ULTRASONIC_TOP_HZ {
        return found("bats", "An ultrasonic recording");
    }
    let holds_for = |name, secs, least_share: f32, holds: fn(&Trial) -> bool| {
        let trials = trials(analysis, name, secs, progress)?;
        Ok(trials.iter().filter(|trial| holds(trial)).count() as f32 > least_share * trials.len() as f32)
    };
    if top_hz >= LEAST_BAT_TOP_HZ
        && holds_for("bats", 3.0, 0.0, |trial| trial.voiced >= 4 && trial.median_length_secs() < 0.06)?
    {
        return found("bats", "Ultrasonic pulses");
    }
    let has_syllables = |trial: &Trial| {
        let gaps_secs = median(trial.strong.windows(2).map(|pair| pair[1].span.start_secs - pair[0].span.end_secs));
        trial.strong.len() as f64 > (2.0 * trial.secs).max(12.0)
            && gaps_secs < 0.08
            && (0.04..0.3).contains(&trial.median_length_secs())
    };
    let has_calls =
        |trial: &Trial| trial.voiced as f64 > (trial.secs / 5.0).max(3.0) && trial.median_length_secs() < 3.0;
    if holds_for("syllables", 10.0, 0.5, has_syllables)? {
        return found("syllables", "Quick runs of short notes");
    }
    if holds_for("beats", 20.0, 0.5, |trial| {
        trial.detections.len() as f64 > trial.secs && tempo_bpm(&trial.detections).is_some()
    })? {
        return found("beats", "A steady beat");
    }
    if holds_for("calls", 30.0, 0.5, has_calls)? { found("calls", "Many short calls") } else { Ok(None) }
}

fn trials(analysis: &Analysis, name: &str, secs: f64, progress: &Progress) -> Result<Vec<Trial>> {
    let tuning = &Preset::built_in(name).expect("the name is built in").tuning;
    let analysis = analysis.uncached(tuning.settings(analysis.settings.channels.clone()));
    let each = ((secs / tuning.hop_secs) as usize).div_ceil(PIECE_COLUMNS).min(analysis.pieces());
    let count = (analysis.pieces() / each).min(EXCERPTS);
    let trial = |index: usize| {
        let first = (2 * index + 1) * analysis.pieces() / (2 * count) - each / 2;
        let curve =
            excerpt_curve(&analysis, &tuning.method(&[]), first..analysis.pieces().min(first + each), progress)?;
        let detections = tuning.cut().apply(&curve);
        let strong: Vec<_> =
            detections.iter().copied().filter(|found| f64::from(found.strength) > 2.0 * tuning.threshold).collect();
        let voiced = detections
            .iter()
            .filter(|found| curve.range_hz(found.span)[0] > CLEAR_OF_EDGE * tuning.band.low_hz as f32)
            .count();
        Ok(Trial { secs: curve.columns() as f64 * curve.hop_secs, detections, strong, voiced })
    };
    (0..count).map(trial).collect()
}

impl Trial {
    fn median_length_secs(&self) -> f32 {
        median(self.strong.iter().map(|found| found.span.length_secs()))
    }
}

fn median(values: impl Iterator<Item = f64>) -> f32 {
    quantile(&mut values.map(|value| value as f32).collect::<Vec<_>>(), 0.5)
}
