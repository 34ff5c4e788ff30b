//! Pictures of what a detector sees on its way to the curve.

use std::ops::Range;

use super::blocks::BLOCK_COLUMNS;
use super::picture::Binariser;
use super::spectra::Spectra;
use super::walk::Walk;
use super::{CurveParams, Excerpt, Step, adaptive, flux};
use crate::analysis::{Analysis, CHUNK_COLUMNS};
use crate::base::{Progress, Result, Span};
use crate::dsp::bands::{BANDS, direction, dot};
use crate::dsp::decibels::{db_from_power, larger};
use crate::dsp::running::add_scaled;
use crate::dsp::statistics::quantile;
use crate::picture::{ColourMap, FrequencyAxis};

const MAX_SIMILARITY_FRAMES: usize = 600;
const BACKGROUND_RANGE_DB: f32 = 50.0;
const EXCESS_RANGE_DB: f32 = 24.0;
const NORMALISED_RANGE_DB: f32 = 50.0;

pub struct StepPicture {
    pub step: Step,
    pub span: Span,
    /// Width and height, in pixels.
    pub size: [usize; 2],
    /// Row after row from the top, from 0 to 1.
    pub values: Vec<f32>,
    /// A result of the step that the picture does not show, such as the binarising level.
    pub remark: Option<String>,
}

impl Step {
    /// Draws this step for `span`, in at most `size` pixels. It covers whole columns, and so perhaps a little more than
    /// `span`.
    pub fn picture(
        self,
        analysis: &Analysis,
        params: &CurveParams,
        span: Span,
        axis: FrequencyAxis,
        size: [usize; 2],
        progress: &Progress,
    ) -> Result<StepPicture> {
        let columns = analysis.columns_in(span, 0);
        let first = (columns.start as usize).min(analysis.columns() - 1);
        let columns = first..(columns.end as usize).max(first + 1);
        let mut raster = Raster::new(columns.clone(), size, axis);
        let chunks = columns.start / CHUNK_COLUMNS..columns.end.div_ceil(CHUNK_COLUMNS);
        let mut remark = None;
        match self {
            Self::Similarity => raster = similarity(analysis, raster, chunks, progress)?,
            Self::Background | Self::Excess | Self::Chance | Self::Sum => {
                let walk = Walk::new(analysis, params);
                walk.over(chunks, progress, |batch| {
                    batch.excerpts().for_each(|excerpt| self.draw_levels(&excerpt, &mut raster))
                })?;
            }
            Self::Grey | Self::Binarised | Self::Normalised => {
                let binariser =
                    (self != Self::Normalised).then(|| Binariser::calibrate(analysis, params, progress)).transpose()?;
                remark = binariser
                    .as_ref()
                    .filter(|_| self == Self::Binarised)
                    .map(|binariser| format!("level {}", binariser.level));
                for spectra in Spectra::covering(analysis, &mut analysis.scanner(), columns.clone()) {
                    progress.check()?;
                    self.draw_spectra(&spectra, binariser.as_ref(), &mut raster);
                }
            }
        }
        Ok(StepPicture {
            step: self,
            span: analysis.span_of(columns),
            size: raster.size,
            values: self.shades(raster),
            remark,
        })
    }

    fn draw_levels(self, excerpt: &Excerpt, raster: &mut Raster) {
        let bands = raster.rows(|hz| excerpt.layout.band_at(hz));
        let background = &excerpt.background;
        let width_db = excerpt.layout.widths_db();
        let chances = if self == Self::Chance { adaptive::chances(excerpt) } else { Vec::new() };
        for column in excerpt.core.clone() {
            let recording_column = excerpt.first_column + column;
            let block = column / BLOCK_COLUMNS;
            match self {
                Self::Sum => raster.draw_max(recording_column, |_| Some(excerpt.levels[column].magnitude_sum)),
                Self::Chance => {
                    raster.draw_max(recording_column, |_| Some(chances[block - excerpt.core_blocks().start]))
                }
                Self::Excess => {
                    let excess_db = background.excess_db(block);
                    raster.draw_max(recording_column, |y| bands[y].map(|band| excess_db[band] / EXCESS_RANGE_DB));
                }
                _ => {
                    let resting_db = background.resting_level_db(block).map(|db| db - background.gains_db[block]);
                    raster.draw_max(recording_column, |y| bands[y].map(|band| resting_db[band] - width_db[band]));
                }
            }
        }
    }

    fn draw_spectra(self, spectra: &Spectra, binariser: Option<&Binariser>, raster: &mut Raster) {
        let shade = |magnitude: f32| 1.0 + db_from_power(magnitude * magnitude) / NORMALISED_RANGE_DB;
        let values: Vec<f32> = match binariser {
            Some(binariser) => {
                let image = if self == Self::Grey { binariser.grey(spectra) } else { binariser.binarised(spectra) };
                image.as_raw().iter().map(|&grey| f32::from(grey) / 255.0).collect()
            }
            None => spectra.powers.chunks_exact(spectra.rows).flat_map(flux::normalised).map(shade).collect(),
        };
        let rows = raster.rows(|hz| spectra.row_at(hz));
        for column in spectra.core.clone() {
            raster.draw_mean(spectra.first_column + column, |y| {
                rows[y].map_or(0.0, |row| values[column * spectra.rows + row])
            });
        }
    }

    /// The raster's values as shades from 0 to 1.
    fn shades(self, Raster { size: [width, height], mut values, .. }: Raster) -> Vec<f32> {
        let highest = if self == Self::Chance { 1.0 } else { values.iter().copied().fold(f32::MIN, larger) };
        let lowest =
            if self == Self::Similarity { quantile(&mut values.clone(), 0.04).min(highest - 0.05) } else { 0.0 };
        for (index, value) in values.iter_mut().enumerate() {
            let share = match self {
                Self::Background => 1.0 + (*value - highest) / BACKGROUND_RANGE_DB,
                Self::Chance | Self::Sum if *value > highest * (height - 1 - index / width) as f32 / height as f32 => {
                    0.7
                }
                Self::Chance | Self::Sum => 0.0,
                Self::Similarity => (*value - lowest) / (highest - lowest),
                _ => *value,
            };
            *value = share.clamp(0.0, 1.0);
        }
        values
    }
}

impl StepPicture {
    /// The pixels as RGB bytes, row after row. Steps that are grey or black and white to the detector ignore `colours`.
    pub fn rgb(&self, colours: ColourMap) -> Vec<u8> {
        let colours = if matches!(self.step, Step::Chance | Step::Sum | Step::Grey | Step::Binarised) {
            ColourMap::Grey
        } else {
            colours
        };
        let palette: [[u8; 3]; 256] = std::array::from_fn(|shade| colours.colour(shade as f32 / 255.0));
        self.values.iter().flat_map(|value| palette[(value * 255.0) as usize]).collect()
    }
}

/// A picture that is being drawn. It has at most one pixel for each column of the analysis.
struct Raster {
    columns: Range<usize>,
    size: [usize; 2],
    axis: FrequencyAxis,
    values: Vec<f32>,
    /// How many columns of the analysis have been averaged into each column of pixels.
    counts: Vec<f32>,
}

impl Raster {
    fn new(columns: Range<usize>, [width, height]: [usize; 2], axis: FrequencyAxis) -> Self {
        let size @ [width, height] = [width.clamp(1, columns.len()), height.max(1)];
        Self { columns, size, axis, values: vec![f32::MIN; width * height], counts: vec![0.0; width] }
    }

    /// Which of the source's rows each pixel row shows.
    fn rows(&self, row_at: impl Fn(f64) -> Option<usize>) -> Vec<Option<usize>> {
        (0..self.size[1])
            .map(|y| row_at(self.axis.hz_from_share(1.0 - (y as f64 + 0.5) / self.size[1] as f64)))
            .collect()
    }

    fn x_from_column(&self, column: usize) -> Option<usize> {
        self.columns.contains(&column).then(|| (column - self.columns.start) * self.size[0] / self.columns.len())
    }

    /// Draws a column, keeping each pixel's highest value. `value` is given the pixel's row.
    fn draw_max(&mut self, column: usize, value: impl Fn(usize) -> Option<f32>) {
        let Some(x) = self.x_from_column(column) else { return };
        for (y, row) in self.values.chunks_exact_mut(self.size[0]).enumerate() {
            row[x] = larger(row[x], value(y).unwrap_or(f32::MIN));
        }
    }

    /// Draws a column, keeping each pixel's mean value. `value` is given the pixel's row.
    fn draw_mean(&mut self, column: usize, value: impl Fn(usize) -> f32) {
        let Some(x) = self.x_from_column(column) else { return };
        self.counts[x] += 1.0;
        let share = 1.0 / self.counts[x];
        for (y, row) in self.values.chunks_exact_mut(self.size[0]).enumerate() {
            row[x] = (1.0 - share) * row[x] + share * value(y);
        }
    }
}

/// The self-similarity matrix, as a square whose size does not grow with the view's length. Each pixel compares the
/// mean spectra of two frames.
fn similarity(analysis: &Analysis, wide: Raster, chunks: Range<usize>, progress: &Progress) -> Result<Raster> {
    let side = wide.size[0].min(MAX_SIMILARITY_FRAMES);
    let mut raster = Raster::new(wide.columns, [side; 2], wide.axis);
    let mut frames = vec![[0.0; BANDS]; side];
    analysis.for_each_chunk(
        chunks.clone(),
        |_, _| (),
        |chunk, levels, (), _| {
            for (column, levels) in analysis.columns_of_chunk(chunk).zip(&levels) {
                if let Some(x) = raster.x_from_column(column) {
                    add_scaled(&mut frames[x], &direction(&levels.band_powers()), 1.0);
                }
            }
            progress.report((chunk - chunks.start) as f64, chunks.len() as f64)
        },
    )?;
    let lengths: Vec<f32> = frames.iter().map(|frame| dot(frame, frame).sqrt().max(1e-9)).collect();
    for (index, value) in raster.values.iter_mut().enumerate() {
        let x = index % side;
        let y = index / side;
        // Shaded by the angle, since nearly all cosines are close to 1.
        *value = -(dot(&frames[x], &frames[y]) / (lengths[x] * lengths[y])).min(1.0).acos();
    }
    Ok(raster)
}
