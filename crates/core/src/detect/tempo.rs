//! A tempo from beat times, by the intervals that recur among them. Missed and extra beats do little harm.

use super::{Detection, DetectorParams};

const BPM: std::ops::RangeInclusive<u32> = 50..=220;
const STEPS_PER_BPM: u32 = 10;
/// Of tempos that fit alike, people tap the one nearest to this.
const LIKELIEST_BPM: f64 = 120.0;
/// A tempo is judged by the intervals of one beat up to this many.
const MULTIPLES: u32 = 4;
/// The weight with which intervals that end halfway between beats count against a tempo. It is low, since they may be
/// quavers.
const HALFWAY_COST: f64 = 0.15;
const BIN_SECS: f64 = 0.001;
const JITTER_SECS: f64 = 0.012;
const LONGEST_INTERVAL_SECS: f64 = 5.0;
/// Only this many beats are used, so that the tempo is quick enough to follow a slider.
const MAX_BEATS: usize = 4000;
const MAX_LATER_BEATS: usize = 64;
const MIN_BEATS: usize = 6;
/// The beat's intervals must be this many times as common as chance gives, and `MIN_DEVIATIONS` standard deviations
/// over it.
const MIN_CONTRAST: f64 = 1.5;
const MIN_DEVIATIONS: f64 = 5.0;

/// The tempo of segments whose starts are beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    /// `None` if they keep no steady tempo.
    pub tempo_bpm: Option<f64>,
}

impl Tempo {
    /// `None` unless `params` treat the segments' starts as beats.
    pub fn of(beats: &[Detection], params: &DetectorParams) -> Option<Self> {
        params.gives_tempo.then(|| Self { tempo_bpm: tempo_bpm(beats) })
    }

    pub fn text(self) -> String {
        self.tempo_bpm.map_or("no steady tempo".to_owned(), |bpm| format!("{bpm:.1} BPM"))
    }
}

/// The tempo of the segments' starts in beats a minute, if they keep a steady one.
pub fn tempo_bpm(beats: &[Detection]) -> Option<f64> {
    let beats = &beats[beats.len().saturating_sub(MAX_BEATS) / 2..][..beats.len().min(MAX_BEATS)];
    let mut counts = vec![0.0; (LONGEST_INTERVAL_SECS / BIN_SECS) as usize];
    for (index, beat) in beats.iter().enumerate() {
        let later = beats[index + 1..].iter().take(MAX_LATER_BEATS);
        let bins = later.map(|later| ((later.span.start_secs - beat.span.start_secs) / BIN_SECS).round() as usize);
        for bin in bins.take_while(|&bin| bin < (LONGEST_INTERVAL_SECS / BIN_SECS) as usize) {
            counts[bin] += 1.0;
        }
    }
    // `count_near` counts the intervals that are about `secs` long, weighted by a triangle.
    let radius_bins = 2.0 * JITTER_SECS / BIN_SECS;
    let count_near = |secs: f64| {
        let middle = secs / BIN_SECS;
        let bins = (middle - radius_bins).ceil() as usize..((middle + radius_bins).ceil() as usize).min(counts.len());
        bins.map(|bin| counts[bin] * (1.0 - (bin as f64 - middle).abs() / radius_bins)).sum::<f64>()
    };
    let on_beats = |bpm: f64, beats_early: f64| {
        (1..=MULTIPLES).map(|beats| count_near((f64::from(beats) - beats_early) * 60.0 / bpm)).sum::<f64>()
    };
    let quality = |bpm: f64| {
        (on_beats(bpm, 0.0) - HALFWAY_COST * on_beats(bpm, 0.5)) * (-0.5 * (bpm / LIKELIEST_BPM).log2().powi(2)).exp()
    };
    let tempos = (BPM.start() * STEPS_PER_BPM..=BPM.end() * STEPS_PER_BPM)
        .map(|step| f64::from(step) / f64::from(STEPS_PER_BPM));
    let (_, bpm) = tempos.map(|bpm| (quality(bpm), bpm)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let counts_in_range =
        &counts[..((f64::from(MULTIPLES) + 0.5) * 60.0 / bpm / BIN_SECS).min(counts.len() as f64) as usize];
    let by_chance =
        f64::from(MULTIPLES) * radius_bins * counts_in_range.iter().sum::<f64>() / counts_in_range.len() as f64;
    let needed = (MIN_CONTRAST * by_chance).max(by_chance + MIN_DEVIATIONS * by_chance.sqrt());
    (beats.len() >= MIN_BEATS && on_beats(bpm, 0.0) > needed).then_some(bpm)
}
