//! A tempo from beat times, by the intervals that recur among them. Missed and extra beats do little harm.

use super::{Detection, DetectorParams};

const BPM: std::ops::RangeInclusive<u32> = 50..=220;
const STEPS_PER_BPM: u32 = 10;
/// Of tempos that fit alike, people tap the one nearest to this.
const LIKELIEST_BPM: f64 = 120.0;
/// A tempo is judged by the intervals of one beat up to this many.
const MULTIPLES: u32 = 4;
/// Beats halfway between count against a tempo, a little: they may be its quavers.
const HALFWAY_COST: f64 = 0.15;
const BIN_SECS: f64 = 0.001;
const JITTER_SECS: f64 = 0.012;
const LONGEST_INTERVAL_SECS: f64 = 5.0;
/// Only so many are looked at, so that this can follow a slider.
const MOST_BEATS: usize = 4000;
const MOST_LATER_BEATS: usize = 64;
const FEWEST_BEATS: usize = 6;
/// By how much, and by how many deviations of chance, the beat's intervals must be commoner than others.
const LEAST_CONTRAST: f64 = 1.5;
const LEAST_DEVIATIONS: f64 = 5.0;

/// Goes with segments whose starts are beats.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tempo {
    pub tempo_bpm: Option<f64>,
}

impl Tempo {
    /// `None` unless the tuning looks for beats.
    pub fn of(beats: &[Detection], params: &DetectorParams) -> Option<Self> {
        params.gives_tempo.then(|| Self { tempo_bpm: tempo_bpm(beats) })
    }

    pub fn text(self) -> String {
        self.tempo_bpm.map_or("no steady tempo".to_owned(), |bpm| format!("{bpm:.1} BPM"))
    }
}

/// In beats a minute, if the segments' starts keep a steady one.
pub fn tempo_bpm(beats: &[Detection]) -> Option<f64> {
    let beats = &beats[beats.len().saturating_sub(MOST_BEATS) / 2..][..beats.len().min(MOST_BEATS)];
    let mut counts = vec![0.0; (LONGEST_INTERVAL_SECS / BIN_SECS) as usize];
    for (index, beat) in beats.iter().enumerate() {
        let later = beats[index + 1..].iter().take(MOST_LATER_BEATS);
        let bins = later.map(|later| ((later.span.start_secs - beat.span.start_secs) / BIN_SECS).round() as usize);
        for bin in bins.take_while(|&bin| bin < (LONGEST_INTERVAL_SECS / BIN_SECS) as usize) {
            counts[bin] += 1.0;
        }
    }
    // How many intervals are about `secs` long, under a triangle.
    let reach = 2.0 * JITTER_SECS / BIN_SECS;
    let near = |secs: f64| {
        let middle = secs / BIN_SECS;
        let bins = (middle - reach).ceil() as usize..((middle + reach).ceil() as usize).min(counts.len());
        bins.map(|bin| counts[bin] * (1.0 - (bin as f64 - middle).abs() / reach)).sum::<f64>()
    };
    let on_beats =
        |bpm: f64, early: f64| (1..=MULTIPLES).map(|beats| near((f64::from(beats) - early) * 60.0 / bpm)).sum::<f64>();
    let quality = |bpm: f64| {
        (on_beats(bpm, 0.0) - HALFWAY_COST * on_beats(bpm, 0.5)) * (-0.5 * (bpm / LIKELIEST_BPM).log2().powi(2)).exp()
    };
    let tempos = (BPM.start() * STEPS_PER_BPM..=BPM.end() * STEPS_PER_BPM)
        .map(|step| f64::from(step) / f64::from(STEPS_PER_BPM));
    let (_, bpm) = tempos.map(|bpm| (quality(bpm), bpm)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let judged = &counts[..((f64::from(MULTIPLES) + 0.5) * 60.0 / bpm / BIN_SECS).min(counts.len() as f64) as usize];
    let by_chance = f64::from(MULTIPLES) * reach * judged.iter().sum::<f64>() / judged.len() as f64;
    let needed = (LEAST_CONTRAST * by_chance).max(by_chance + LEAST_DEVIATIONS * by_chance.sqrt());
    (beats.len() >= FEWEST_BEATS && on_beats(bpm, 0.0) > needed).then_some(bpm)
}
