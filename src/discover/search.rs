//! More like this: among the known sounds, and in the places between them.

use std::array::from_fn;

use super::foreground::{Foreground, mask, mean};
use super::neighbours::{KEPT, steadied};
use super::{Catalogue, FeatureVector, Region};
use crate::analysis::{Analysis, LevelReader, PIECE_COLUMNS, ReadProblems};
use crate::base::{Progress, Result, Span, parallel};
use crate::dsp::bands::{BANDS, PerBand, dot};
use crate::dsp::decibels::{db_from_power, power_from_db};
use crate::dsp::statistics::{quantile, quantiles_by_lane};

/// At this distance the likeness has fallen to 1/e.
const FALL: f32 = 10.0;
const LEAST_UNMARKED_LIKENESS: f32 = 0.3;
const MOST_CANDIDATES: usize = 200;
const MOST_UNMARKED: usize = 50;
const LONGEST_TEMPLATE_COLUMNS: usize = PIECE_COLUMNS / 4;
/// A candidate stands over its piece's usual level by this much, and by so many of its usual deviations.
const LEAST_RISE: (f32, f32) = (1.0, 6.0);

/// From 0 to 1, for each row.
///
/// Each sound stands for the mean of its near repeats, which takes out chance. And since one in the
/// middle of a crowd is near to everything, its distance counts against the room around it.
pub fn likeness(catalogue: &Catalogue, wanted: &FeatureVector) -> Vec<f32> {
    let rooms: Vec<f32> = (0..catalogue.sounds.len()).map(|row| catalogue.neighbours.room(row) + 0.05).collect();
    let mut around: Vec<(f32, u32)> = catalogue
        .signatures
        .iter()
        .map(|point| wanted.distance(point))
        .zip(0..)
        .filter(|&(distance, _)| distance > 0.0)
        .collect();
    if around.len() > KEPT {
        around.select_nth_unstable_by(KEPT, |a, b| a.0.total_cmp(&b.0));
        around.truncate(KEPT);
    }
    let (usual, wanted) = (quantile(&mut rooms.clone(), 0.5), steadied(wanted, &around, &catalogue.signatures));
    let own =
        |(point, room): (&FeatureVector, &f32)| (-wanted.distance(point) * (usual / room).sqrt().sqrt() / FALL).exp();
    catalogue.steadied.iter().zip(&rooms).map(own).collect()
}

/// Places like `wanted` that overlap neither it nor any of `taken`, with their likeness, the best first.
///
/// A sliding match of its spectrum finds candidates, and only the best of those get a signature.
pub fn unmarked_like(
    analysis: &Analysis,
    wanted: Region,
    taken: &[Span],
    progress: &Progress,
) -> Result<(Vec<(Region, f32)>, ReadProblems)> {
    let mut reader = LevelReader::new(analysis);
    let own = Foreground::of(&mut reader, wanted);
    let (template, signature) = (Template::of(&own.rows, mask(&reader.layout, wanted)), FeatureVector::of(&own.rows));
    let free = analysis.recording.unbroken_spans(taken.iter().copied().chain([wanted.span]));
    let (mut candidates, mut problems, template) = (Vec::new(), ReadProblems::default(), &template);
    let new_worker = || {
        let mut reader = LevelReader::new(analysis);
        move |piece: usize| {
            let own = analysis.columns_of_piece(piece);
            let first = own.start.saturating_sub(template.columns);
            let found = template.find(&reader.read(first..analysis.columns().min(own.end + template.columns)));
            let found = found.into_iter().map(|(centre, score)| (first as f64 + centre, score));
            (found.filter(|(centre, _)| own.contains(&(*centre as usize))).collect::<Vec<_>>(), reader.take_problems())
        }
    };
    parallel::for_each_in_order(analysis.pieces(), 8, new_worker, |piece, (found, own_faults)| {
        for (centre, score) in found {
            let (hop_secs, start) = (analysis.settings.hop_secs, (centre - template.centre).round());
            let span = Span::new(start * hop_secs, (start + own.columns.len() as f64) * hop_secs);
            let gap = free.get(free.partition_point(|gap| gap.end_secs <= centre * hop_secs));
            let inside = gap.filter(|gap| gap.contains(centre * hop_secs)).map(|&gap| span.within(gap));
            candidates.extend(
                inside.filter(|inside| inside.length_secs() > 0.8 * span.length_secs()).map(|span| (span, score)),
            );
        }
        problems.absorb(own_faults);
        progress.report(piece as f64, 1.1 * analysis.pieces() as f64)
    })?;
    candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut judged = Vec::new();
    for (span, _) in candidates.into_iter().take(MOST_CANDIDATES) {
        progress.check()?;
        let place = Region { span, ..wanted };
        judged.push((
            place,
            (-signature.distance(&FeatureVector::of(&Foreground::of(&mut reader, place).rows)) / FALL).exp(),
        ));
    }
    judged.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut best: Vec<(Region, f32)> = Vec::new();
    for (place, likeness) in judged.into_iter().filter(|&(_, likeness)| likeness >= LEAST_UNMARKED_LIKENESS) {
        if best.len() < MOST_UNMARKED && !best.iter().any(|(other, _)| other.span.overlaps(place.span)) {
            best.push((place, likeness));
        }
    }
    Ok((best, problems))
}

struct Template {
    columns: usize,
    /// The column around which its energy lies.
    centre: f64,
    shares: PerBand,
    mask: PerBand,
}

fn centre_of(energies: impl Iterator<Item = f32>) -> f64 {
    let sums = energies.enumerate().fold([0.0, f64::MIN_POSITIVE], |[moment, total], (at, own)| {
        [moment + (at as f64 + 0.5) * f64::from(own), total + f64::from(own)]
    });
    sums[0] / sums[1]
}

fn shares_of(powers: PerBand) -> PerBand {
    let total = powers.iter().sum::<f32>().max(f32::MIN_POSITIVE);
    powers.map(|power| power / total)
}

impl Template {
    fn of(rows: &[PerBand], mask: PerBand) -> Self {
        let centre = centre_of(rows.iter().map(|row| row.iter().sum()));
        Self { columns: rows.len().min(LONGEST_TEMPLATE_COLUMNS), centre, shares: shares_of(mean(rows)), mask }
    }

    /// Where its bands rise over the background: the centre of each such place, and how well the spectrum there agrees.
    fn find(&self, rows: &[PerBand]) -> Vec<(f64, f32)> {
        let step = self.columns.div_ceil(4);
        let (blocks, width) = (rows.chunks(step).map(mean).collect::<Vec<_>>(), self.columns.div_ceil(step));
        let windows: Vec<PerBand> = blocks.windows(width).map(mean).collect();
        let levels_db: Vec<PerBand> = windows.iter().map(|window| window.map(db_from_power)).collect();
        let usual_db = quantiles_by_lane(&levels_db, 0.4);
        let rises: Vec<f32> =
            levels_db.iter().map(|own| dot(&self.shares, &from_fn(|band| own[band] - usual_db[band]))).collect();
        let least = LEAST_RISE
            .0
            .max(LEAST_RISE.1 * quantile(&mut rises.iter().map(|rise| rise.abs()).collect::<Vec<_>>(), 0.4));
        let is_peak = |&at: &usize| {
            rises[at] > least
                && rises[at.saturating_sub(width)..rises.len().min(at + width)].iter().all(|&other| other <= rises[at])
        };
        let background = usual_db.map(power_from_db);
        let over =
            |row: &PerBand| from_fn::<_, BANDS, _>(|band| self.mask[band] * (row[band] - background[band]).max(0.0));
        let found = |at: usize| {
            let first = (at * step).saturating_sub(step);
            let energies = rows[first..rows.len().min((at + width + 1) * step)]
                .iter()
                .map(|row| dot(&self.shares, &over(&row.map(|power| power / 2.0))));
            (
                first as f64 + centre_of(energies),
                dot(&self.shares.map(f32::sqrt), &shares_of(over(&windows[at])).map(f32::sqrt)),
            )
        };
        (0..rises.len()).filter(is_peak).map(found).collect()
    }
}
