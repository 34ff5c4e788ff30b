//! The measurements that bioacousticians publish, taken inside a box and on one channel, as Raven defines them.

mod fundamental;
mod spectrogram;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use spectrogram::Spectrogram;

use super::embedder::measure_each;
use crate::analysis::ReadProblems;
use crate::base::{Progress, Region, Result};
use crate::dsp::statistics::quantile;
use crate::recording::{ChannelChoice, Reader, Recording};

/// The squares of a Hann spectrum's bins add up to this many times the samples' mean square, at the scale of
/// [`crate::dsp::PowerSpectrum`].
const POWER_PER_MEAN_SQUARE: f64 = 3.0;
/// The background is taken over the sound's own length on each side, but over at least this many columns.
const FEWEST_BACKGROUND_COLUMNS: u64 = 160;
const LONGEST_BACKGROUND_SECS: f64 = 3.0;
/// Each side is cut into this many blocks. The quieter ones are the pauses between neighbouring calls.
const BACKGROUND_BLOCKS: usize = 8;
/// The background is the block that this share of them lie under.
const BACKGROUND_SHARE: f32 = 0.25;
/// The contour has a gap where the peak is further than this under the highest.
const CONTOUR_RANGE_DB: f32 = 20.0;

/// One of the numbers that are measured.
pub struct Measurement {
    /// Its name in tables and filters. Scripts rely on these.
    pub column: &'static str,
    pub unit: &'static str,
}

pub const MEASUREMENTS: [Measurement; 7] = [
    Measurement { column: "peak_hz", unit: "Hz" },
    Measurement { column: "frequency_5_hz", unit: "Hz" },
    Measurement { column: "frequency_95_hz", unit: "Hz" },
    Measurement { column: "duration_90_secs", unit: "s" },
    Measurement { column: "band_rms_db", unit: "dB" },
    Measurement { column: "snr_db", unit: "dB" },
    Measurement { column: "fundamental_hz", unit: "Hz" },
];

/// In the order of [`MEASUREMENTS`]. NaN is a value that the sound does not have.
pub type MeasuredValues = [f32; MEASUREMENTS.len()];

/// What is to be measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    pub region: Region,
    /// Counted from 0. With `None` it is whichever of the chosen channels is loudest in the box.
    pub channel: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measured {
    pub values: MeasuredValues,
    pub channel: usize,
    /// The peak frequency in each of some equal parts of the span. NaN where the sound is faint.
    pub contour_hz: Vec<f32>,
}

/// Measures each of `selections`, with at most `contour_points` in its contour. One with no sound in it gives `None`.
pub fn measure(
    recording: &Arc<Recording>,
    channels: &ChannelChoice,
    selections: &[Selection],
    contour_points: usize,
    progress: &Progress,
) -> Result<(Vec<Option<Measured>>, ReadProblems)> {
    let new_worker = || {
        let mut measurer = Measurer { reader: Reader::new(Arc::clone(recording)), channels, contour_points, progress };
        move |index: usize| {
            let measured = measurer.measure(selections[index]);
            // A cancelled measurement ends the whole run at its next report.
            let failure = measured.as_ref().err().filter(|_| progress.check().is_ok()).cloned();
            let problems =
                ReadProblems { warnings: measurer.reader.take_warnings(), failures: Vec::from_iter(failure) };
            (measured.ok().flatten(), problems)
        }
    };
    measure_each(selections.len(), new_worker, progress)
}

struct Measurer<'a> {
    reader: Reader<f32>,
    channels: &'a ChannelChoice,
    contour_points: usize,
    progress: &'a Progress,
}

/// What one channel has in the box.
struct Cells {
    /// The power of each bin, summed over the columns.
    by_bin: Vec<f64>,
    /// The power of each column, summed over the bins.
    by_column: Vec<f64>,
    /// The power and the bin of each column's peak.
    peaks: Vec<(f32, usize)>,
}

impl Cells {
    fn total(&self) -> f64 {
        self.by_bin.iter().sum()
    }
}

impl Measurer<'_> {
    fn measure(&mut self, Selection { region, channel }: Selection) -> Result<Option<Measured>> {
        let recording = Arc::clone(self.reader.recording());
        let Some((run, frames)) = recording.frames_in(region.span).next() else { return Ok(None) };
        let run_of_files = &recording.runs()[run];
        let format = run_of_files.format;
        let Some(mut spectrogram) = Spectrogram::new(run, format, region.band_hz) else { return Ok(None) };
        let centres = spectrogram.centres_in(frames.clone());
        let own_channel = channel.filter(|&channel| channel < format.channels);
        let mut loudest: Option<(usize, Cells)> = None;
        for channel in own_channel.map_or_else(|| self.channels.among(format.channels), |channel| vec![channel]) {
            let cells = self.cells(&mut spectrogram, channel, &centres)?;
            if cells.total() > loudest.as_ref().map_or(0.0, |(_, cells)| cells.total()) {
                loudest = Some((channel, cells));
            }
        }
        let Some((channel, cells)) = loudest else { return Ok(None) };

        let (hop, half_window) = (spectrogram.hop_frames(), spectrogram.window_frames() / 2);
        let unbroken = recording.unbroken_span_at(run_of_files.secs_at(frames.start.midpoint(frames.end)));
        let [first, last] = [unbroken.start_secs, unbroken.end_secs].map(|secs| run_of_files.frame_at(secs));
        let longest = format.frames_from_secs(LONGEST_BACKGROUND_SECS);
        let side = (frames.end - frames.start).min(longest).max(FEWEST_BACKGROUND_COLUMNS * hop);
        // No window of the background reaches into the sound, or over a break.
        let before_end = frames.start.saturating_sub(half_window);
        let after_start = frames.end + half_window;
        let mut blocks = Vec::new();
        for beside in [
            before_end.saturating_sub(side).max(first + half_window)..before_end,
            after_start..(after_start + side).min(last.saturating_sub(half_window)),
        ] {
            if !beside.is_empty() {
                let centres = spectrogram.centres_in(beside);
                let powers = self.cells(&mut spectrogram, channel, &centres)?.by_column;
                let block_columns = ((side / hop) as usize).div_ceil(BACKGROUND_BLOCKS);
                blocks.extend(
                    powers.chunks(block_columns).map(|block| (block.iter().sum::<f64>() / block.len() as f64) as f32),
                );
            }
        }
        let power = (cells.total() / centres.len() as f64) as f32;
        let snr_db = match quantile(&mut blocks, BACKGROUND_SHARE) {
            background if 0.0 < background && background < power => 10.0 * (power / background - 1.0).log10(),
            _ => f32::NAN,
        };

        let peak_of =
            |peaks: &[(f32, usize)]| peaks.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default();
        let (peak_power, peak_bin) = peak_of(&cells.peaks);
        let [low_hz, high_hz] = middle_90_percent(&cells.by_bin).map(|bin| spectrogram.hz_of(bin));
        let [first_column, last_column] = middle_90_percent(&cells.by_column);
        let duration_secs = format.secs_from_frames((last_column - first_column) as u64 * hop) as f32;
        let rms_db = (10.0 * (f64::from(power) / POWER_PER_MEAN_SQUARE).log10()) as f32;
        let loud_centres = fundamental::loud_centres(&centres, &cells.by_column);
        let fundamental_hz = fundamental::of(&mut self.reader, run, channel, &loud_centres, &spectrogram)?;
        let points = self.contour_points.min(centres.len());
        let contour_hz = (0..points).map(|point| {
            let (power, bin) =
                peak_of(&cells.peaks[point * centres.len() / points..(point + 1) * centres.len() / points]);
            if 10.0 * (peak_power / power).log10() <= CONTOUR_RANGE_DB { spectrogram.hz_of(bin) } else { f32::NAN }
        });
        let values = [spectrogram.hz_of(peak_bin), low_hz, high_hz, duration_secs, rms_db, snr_db, fundamental_hz];
        Ok(Some(Measured { values, channel, contour_hz: contour_hz.collect() }))
    }

    fn cells(&mut self, spectrogram: &mut Spectrogram, channel: usize, centres: &[u64]) -> Result<Cells> {
        let mut cells = Cells { by_bin: vec![0.0; spectrogram.bin_count()], by_column: Vec::new(), peaks: Vec::new() };
        spectrogram.for_each_column(&mut self.reader, channel, centres, self.progress, |powers| {
            cells.by_bin.iter_mut().zip(powers).for_each(|(sum, &power)| *sum += f64::from(power));
            cells.by_column.push(powers.iter().sum::<f32>().into());
            let higher =
                |peak: (f32, usize), (bin, &power): (usize, &f32)| if power > peak.0 { (power, bin) } else { peak };
            cells.peaks.push(powers.iter().enumerate().fold((0.0, 0), higher));
        })?;
        Ok(cells)
    }
}

/// The indices at which the running sum of `powers` reaches 5% and 95% of the whole.
fn middle_90_percent(powers: &[f64]) -> [usize; 2] {
    let total: f64 = powers.iter().sum();
    [0.05, 0.95].map(|share| {
        let mut sum = 0.0;
        let reaches = |power: &f64| {
            sum += power;
            sum >= share * total
        };
        powers.iter().position(reaches).unwrap_or(0)
    })
}
