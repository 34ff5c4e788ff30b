//! Checks an offset against single sounds, each in the band that it fills.
//!
//! A bird may sing the same song twice, and so give the same activity. But only in the very same sounds do the waveforms
//! peak at one lag, to a fraction of a millisecond, call after call.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex32;
use realfft::RealFftPlanner;
use rustfft::FftPlanner;

use super::activity::{ROWS_PER_SEC, band_edge_hz, secs_from_rows};
use super::activity_repeats::is_activity_unique;
use super::excerpts::Proposal;
use super::following::{Section, agreeing_share, follow};
use super::lag_line::{LagReading, fit_lag, inliers};
use super::matching::{Coverage, Match};
use super::sketch::{Sketch, mono};
use crate::base::{Result, Span};
use crate::dsp::running::smoothed;
use crate::recording::{Reader, Recording};

/// Half a second: about one call.
const WINDOW_ROWS: usize = ROWS_PER_SEC / 2;
/// A bout is a loud sound and those nearest to it in time, which are likely to come from the same place.
const SOUNDS_PER_BOUT: usize = 10;
/// A long overlap is tried in a bout for each this many sections, up to [`MAX_BOUTS`].
const SECTIONS_PER_BOUT: usize = 3;
const MAX_BOUTS: usize = 4;
/// The correlation has this many values for each second of lag.
const LAG_STEPS: usize = 16_384;
/// How far to each side of the expected lag the peak is looked for: 50 ms.
const REACH_STEPS: usize = LAG_STEPS / 20;
/// Where the activity agrees in less of the overlap than this, one false bout ends the check.
const MIN_SHARE: f32 = 0.5;
/// For a match, the mean of that share and the share of the bouts that bear it out.
const MOST_SHARE: f32 = 0.6;
/// With both shares this high, there is no sign of a pause.
const WHOLE_SHARE: f32 = 0.9;
const MIN_PEAK_DEVIATIONS: f32 = 3.3;
const PEAK_TOLERANCE_SECS: f64 = 0.0005;
const SECTION_TOLERANCE_SECS: f64 = 0.012;
const MAX_DRIFT: f64 = 150e-6;
/// Sections give the lag to a few milliseconds, which tells no drift in a shorter time.
const SHORTEST_FOR_DRIFT_SECS: f64 = 120.0;
/// Each pair of recorders may be lined up on another animal. Sound travels 85 m in this time.
const MANY_SOURCES_TOLERANCE_SECS: f64 = 0.25;

/// A window in which both takes hear something.
struct SharedSound<'a> {
    /// Its middle, in the first take.
    row: usize,
    section: &'a Section<'a>,
}

pub struct BandCorrelator {
    /// One for each side, so that neither file is opened again for each window.
    readers: [Reader<f32>; 2],
    real_planner: RealFftPlanner<f32>,
    planner: FftPlanner<f32>,
}

impl BandCorrelator {
    pub fn new(recording: &Arc<Recording>) -> Self {
        let readers = [(); 2].map(|()| Reader::new(Arc::clone(recording)));
        Self { readers, real_planner: RealFftPlanner::new(), planner: FftPlanner::new() }
    }

    /// The match at the proposed offset, if the waveforms bear any of it out. Its `takes` are not set.
    pub fn check(&mut self, sketches: [&Sketch; 2], proposal: Proposal) -> Result<Option<Match>> {
        let sections = follow(sketches.map(|sketch| &sketch.activity), proposal);
        let share = agreeing_share(&sections);
        let part_count = (sections.len() / SECTIONS_PER_BOUT).clamp(1, MAX_BOUTS);
        let mut parts = Vec::from_iter(sections.chunks(sections.len().div_ceil(part_count)));
        parts.sort_by_key(|part| part[0].rows.start.midpoint(part[part.len() - 1].rows.end).abs_diff(proposal.row));
        let mut confirmed = Vec::new();
        for part in &parts {
            confirmed.extend(self.peaks_on_one_line(sketches, &bout_in(part))?);
            // Where the activity does not agree, the bout that was proposed must.
            if share < MIN_SHARE && confirmed.is_empty() {
                break;
            }
        }
        let confirmed_share = confirmed.len() as f32 / parts.len() as f32;
        let coverage = if share.midpoint(confirmed_share) < MOST_SHARE {
            Coverage::Part
        } else if !confirmed.iter().any(|peaks| is_activity_unique(&sections, peaks)) {
            Coverage::Repeats
        } else if share.min(confirmed_share) >= WHOLE_SHARE {
            Coverage::Whole
        } else {
            Coverage::Most
        };
        Ok(confirmed.first().map(|peaks| as_match(&sections, peaks, coverage)))
    }

    /// The peaks of those sounds of `bout` that agree on a lag, unless they are few enough to be chance.
    fn peaks_on_one_line(&mut self, sketches: [&Sketch; 2], bout: &[SharedSound]) -> Result<Option<Vec<LagReading>>> {
        let mut peaks = bout.iter().map(|sound| self.measure_lag(sketches, sound)).collect::<Result<Vec<_>>>()?;
        peaks.retain(|reading| reading.deviations >= MIN_PEAK_DEVIATIONS);
        let on_line = inliers(&peaks, PEAK_TOLERANCE_SECS, MAX_DRIFT);

        Ok((on_line.len() >= 4 || (on_line.len() == 3 && peaks.len() <= 4)).then_some(on_line))
    }

    /// Phase-weighted cross-correlation in the bands in which both takes hear `sound`.
    fn measure_lag(&mut self, sketches: [&Sketch; 2], sound: &SharedSound) -> Result<LagReading> {
        let overlay = sound.section.overlay;
        let secs = secs_from_rows(sound.row as f64);
        let (reference, start_secs) = self.spectrum(0, sketches[0], secs)?;
        let (other, other_start_secs) =
            self.spectrum(1, sketches[1], secs + secs_from_rows(overlay.lag_rows as f64))?;
        let rows = sound.row - WINDOW_ROWS / 2..sound.row + WINDOW_ROWS / 2;
        let by_band = Vec::from_iter(overlay.bands(rows).map(|both| shared_rises(both).sum::<f32>()));
        let least = 0.25 * by_band.iter().copied().fold(0.0, f32::max);
        let bins = |band: usize| {
            band_edge_hz(band) as usize..(band_edge_hz(band + 1) as usize).min(reference.len().min(other.len()))
        };
        let mut cross = vec![Complex32::ZERO; LAG_STEPS];
        let mut bin_count = 1.0;
        for bin in (0..by_band.len()).filter(|&band| by_band[band] > least).flat_map(bins) {
            let product = other[bin] * reference[bin].conj();
            // Only the correlation's envelope is wanted, and that is the same wherever the band is folded to.
            cross[bin % LAG_STEPS] += product / (product.norm() + 1e-20);
            bin_count += 1.0;
        }
        self.planner.plan_fft_inverse(LAG_STEPS).process(&mut cross);
        cross.rotate_right(REACH_STEPS);
        let peak =
            (0..2 * REACH_STEPS).max_by(|&a, &b| cross[a].norm_sqr().total_cmp(&cross[b].norm_sqr())).unwrap_or(0);
        Ok(LagReading {
            secs,
            lag_secs: other_start_secs - start_secs + (peak as f64 - REACH_STEPS as f64) / LAG_STEPS as f64,
            height: cross[peak].norm() / bin_count,
            // The window fills half of the FFT, so every other bin is independent.
            deviations: cross[peak].norm() / (2.0 * bin_count).sqrt(),
        })
    }

    /// The spectrum of the window around `secs` of a take, with a bin for each hertz, and the time at which it starts.
    fn spectrum(&mut self, side: usize, sketch: &Sketch, secs: f64) -> Result<(Vec<Complex32>, f64)> {
        let reader = &mut self.readers[side];
        let recording = Arc::clone(reader.recording());
        let origin_secs = recording.span_of_file(sketch.source.file).start_secs + sketch.source.span.start_secs;
        let window = Span::new(secs, secs).padded(secs_from_rows(WINDOW_ROWS as f64) / 2.0).shifted(origin_secs);
        let run_index = recording.run_index_at(window.middle_secs());
        let run = &recording.runs()[run_index];
        let first = run.frame_at(window.start_secs);
        let mut samples = vec![0.0; (run.frame_at(window.end_secs) - first) as usize * run.format.channels];
        reader.read(run_index, first, &mut samples)?;
        let mut input = mono(&samples, run.format.channels);
        let frames = input.len();
        for (at, sample) in input.iter_mut().enumerate() {
            let share = (10.0 * at.min(frames - at) as f32 / frames as f32).min(1.0);
            *sample *= share * share * (3.0 - 2.0 * share);
        }
        let fft = self.real_planner.plan_fft_forward(run.format.rate_hz as usize);
        let mut output = fft.make_output_vec();
        input.resize(fft.len(), 0.0);
        fft.process(&mut input, &mut output).expect("the buffers fit the plan");
        Ok((output, run.secs_at(first) - origin_secs))
    }
}

/// For each row of one band, the product of the two takes' values where both rise.
fn shared_rises([a, b]: [&[i8]; 2]) -> impl Iterator<Item = f32> {
    a.iter().zip(b).map(|(&a, &b)| f32::from(a.max(0)) * f32::from(b.max(0)))
}

/// The loudest sound that both takes hear in `sections`, and the other loud ones that are nearest to it.
fn bout_in<'a>(sections: &'a [Section<'a>]) -> Vec<SharedSound<'a>> {
    let mut sounds = Vec::new();
    let mut loudness = Vec::new();
    for section in sections {
        let rows = section.overlay.shared(section.rows.clone());
        let mut sums = vec![0.0; rows.len()];
        for both in section.overlay.bands(rows.clone()) {
            sums.iter_mut().zip(shared_rises(both)).for_each(|(sum, rise)| *sum += rise);
        }
        loudness.extend(sums);
        sounds.extend(rows.map(|row| SharedSound { row, section }));
    }
    // Where both files are cut off inside a window, the two cuts would match each other.
    let is_inside = |sound: &SharedSound| {
        let Range { start, end } = sound.section.overlay.shared(0..usize::MAX);
        start + WINDOW_ROWS / 2 < sound.row && sound.row + WINDOW_ROWS / 2 + 1 < end
    };
    let mut ranked =
        Vec::from_iter(smoothed(&loudness, WINDOW_ROWS).into_iter().zip(sounds).filter(|(_, sound)| is_inside(sound)));
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    let Some(&(loudest, SharedSound { row: loudest_row, .. })) = ranked.first() else { return Vec::new() };
    let mut bout = Vec::<SharedSound>::new();
    for (_, sound) in ranked.into_iter().take_while(|&(level, _)| level > 0.1 * loudest) {
        if bout.len() < 3 * SOUNDS_PER_BOUT && bout.iter().all(|other| other.row.abs_diff(sound.row) >= WINDOW_ROWS) {
            bout.push(sound);
        }
    }
    bout.sort_by_key(|sound| sound.row.abs_diff(loudest_row));
    bout.truncate(SOUNDS_PER_BOUT);
    bout.sort_by_key(|sound| sound.row);
    bout
}

/// The sections give the drift, and the waveforms' peaks the exact lag.
fn as_match(sections: &[Section], peaks: &[LagReading], coverage: Coverage) -> Match {
    let readings = Vec::from_iter(sections.iter().filter_map(Section::reading));
    let rough_lag_secs = fit_lag(&inliers(&readings, SECTION_TOLERANCE_SECS, MAX_DRIFT), SHORTEST_FOR_DRIFT_SECS);
    let mean = |term: &dyn Fn(&LagReading) -> f64| peaks.iter().map(term).sum::<f64>() / peaks.len() as f64;
    let correction_secs = mean(&|peak| peak.lag_secs - rough_lag_secs(peak.secs));
    let ends_secs =
        [sections[0].rows.start, sections[sections.len() - 1].rows.end].map(|row| secs_from_rows(row as f64));
    Match {
        takes: [0; 2],
        anchors_secs: ends_secs.map(|secs| [secs, secs + rough_lag_secs(secs) + correction_secs]),
        strength: mean(&|peak| peak.deviations.into()) as f32
            * readings.iter().map(|reading| reading.height).sum::<f32>().sqrt(),
        agreement: mean(&|peak| peak.height.into()) as f32,
        coverage,
        tolerance_secs: MANY_SOURCES_TOLERANCE_SECS,
    }
}
