//! Finds the places in a recording at which one sound's spectrum rises over the background.

use std::array::from_fn;

use super::Embedder;
use super::foreground::{Foreground, mask, mean};
use crate::analysis::{CHUNK_COLUMNS, ReadProblems};
use crate::base::{Progress, Region, Result, Span, parallel};
use crate::dsp::bands::{BANDS, BandLayout, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::running::around;
use crate::dsp::statistics::{quantile, quantiles_by_lane};

const MAX_CANDIDATES: usize = 200;
const LONGEST_TEMPLATE_COLUMNS: usize = CHUNK_COLUMNS / 4;
/// A candidate stands over its chunk's usual level by this much, and by `MIN_RISE_DEVIATIONS` of its usual
/// deviations.
const MIN_RISE_DB: f32 = 1.0;
const MIN_RISE_DEVIATIONS: f32 = 6.0;

/// What the sliding match knows of the wanted sound.
pub struct Template {
    /// How many columns the sound has, and how many of them are matched.
    whole_columns: usize,
    columns: usize,
    /// The column around which its energy lies.
    centre: f64,
    /// Each band's share of its power.
    shares: PerBand,
    mask: PerBand,
}

/// The centroid of `energies`, in columns from the start of the first.
fn centre_of(energies: impl Iterator<Item = f32>) -> f64 {
    let sums = energies.enumerate().fold([0.0, f64::MIN_POSITIVE], |[moment, total], (index, energy)| {
        [moment + (index as f64 + 0.5) * f64::from(energy), total + f64::from(energy)]
    });
    sums[0] / sums[1]
}

fn shares_of(powers: PerBand) -> PerBand {
    let total = powers.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    powers.map(|power| power / total)
}

impl Template {
    pub fn of(Foreground { rows, .. }: &Foreground, layout: &BandLayout, region: Region) -> Self {
        let centre = centre_of(rows.iter().map(|row| row.iter().sum()));
        let columns = rows.len().min(LONGEST_TEMPLATE_COLUMNS);
        Self { whole_columns: rows.len(), columns, centre, shares: shares_of(mean(rows)), mask: mask(layout, region) }
    }

    /// The places in `free_spans` that match best, in order of time.
    pub fn candidates(
        &self,
        embedder: &Embedder,
        free_spans: &[Span],
        progress: &Progress,
    ) -> Result<(Vec<Span>, ReadProblems)> {
        let analysis = embedder.analysis;
        let mut candidates = Vec::new();
        let mut problems = ReadProblems::default();
        let new_worker = || {
            let mut reader = embedder.thread().levels;
            move |chunk: usize| {
                let chunk_columns = analysis.columns_of_chunk(chunk);
                let first = chunk_columns.start.saturating_sub(self.columns);
                let found = self.find(&reader.read(first..analysis.columns().min(chunk_columns.end + self.columns)));
                let found = found.into_iter().map(|(centre, score)| (first as f64 + centre, score));
                (
                    found.filter(|(centre, _)| chunk_columns.contains(&(*centre as usize))).collect::<Vec<_>>(),
                    reader.take_problems(),
                )
            }
        };
        parallel::for_each_in_order(analysis.chunk_count(), 8, new_worker, |chunk, (found, chunk_problems)| {
            for (centre, score) in found {
                let hop_secs = analysis.settings.hop_secs;
                let start = (centre - self.centre).round();
                let span = Span::new(start * hop_secs, (start + self.whole_columns as f64) * hop_secs);
                let gap = free_spans.get(free_spans.partition_point(|gap| gap.end_secs <= centre * hop_secs));
                let inside = gap.filter(|gap| gap.contains(centre * hop_secs)).map(|&gap| span.within(gap));
                candidates.extend(
                    inside.filter(|inside| inside.length_secs() > 0.8 * span.length_secs()).map(|span| (span, score)),
                );
            }
            problems.absorb(chunk_problems);
            progress.report(chunk as f64, analysis.chunk_count() as f64)
        })?;
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        candidates.truncate(MAX_CANDIDATES);
        candidates.sort_by(|a, b| a.0.start_secs.total_cmp(&b.0.start_secs));
        Ok((candidates.into_iter().map(|(span, _)| span).collect(), problems))
    }

    /// Finds where the template's bands rise over the background in `rows`. Gives the centre of each such place in
    /// columns, and how well the spectrum there agrees, from 0 to 1.
    fn find(&self, rows: &[PerBand]) -> Vec<(f64, f32)> {
        let step = self.columns.div_ceil(4);
        let blocks = rows.chunks(step).map(mean).collect::<Vec<_>>();
        let width = self.columns.div_ceil(step);
        let windows: Vec<PerBand> = blocks.windows(width).map(mean).collect();
        let levels_db: Vec<PerBand> = windows.iter().map(|window| window.map(db_from_power)).collect();
        let usual_db = quantiles_by_lane(&levels_db, 0.4);
        let rises_db: Vec<f32> = levels_db
            .iter()
            .map(|window_db| dot(&self.shares, &from_fn(|band| window_db[band] - usual_db[band])))
            .collect();
        let min_rise_db = MIN_RISE_DB
            .max(MIN_RISE_DEVIATIONS * quantile(&mut rises_db.iter().map(|rise| rise.abs()).collect::<Vec<_>>(), 0.4));
        let is_peak = |&index: &usize| {
            rises_db[index] > min_rise_db
                && rises_db[around(index, width, rises_db.len())].iter().all(|&other| other <= rises_db[index])
        };
        let background = usual_db.map(power_from_db);
        let over =
            |row: &PerBand| from_fn::<_, BANDS, _>(|band| self.mask[band] * (row[band] - background[band]).max(0.0));
        let found = |index: usize| {
            let first = (index * step).saturating_sub(step);
            let energies = rows[first..rows.len().min((index + width + 1) * step)]
                .iter()
                .map(|row| dot(&self.shares, &over(&row.map(|power| power / 2.0))));
            (
                first as f64 + centre_of(energies),
                dot(&self.shares.map(f32::sqrt), &shares_of(over(&windows[index])).map(f32::sqrt)),
            )
        };
        (0..rises_db.len()).filter(is_peak).map(found).collect()
    }
}
