//! The spectrogram levels of a view, with one column for each column of its zoom level and one row for each pixel.

use std::ops::Range;

use super::FrequencyAxis;
use crate::analysis::{Tile, db_from_shade};
use crate::base::frame_priority::give_way;

pub struct Canvas {
    pub level: i32,
    pub columns: Range<u64>,
    pub height: usize,
    pub axis: FrequencyAxis,
    /// Column after column, each from the top down.
    shades: Vec<u8>,
    /// The lowest and highest sample of each column that has been painted.
    extremes: Vec<Option<[f32; 2]>>,
}

/// Which of a tile's rows make one pixel.
enum RowRule {
    /// The loudest of these rows, so that a thin tone stays visible.
    Pool(Range<usize>),
    /// A blend of this row and the next, with the next row's weight out of 256.
    Blend(usize, u32),
}

impl Canvas {
    pub fn new(level: i32, columns: Range<u64>, height: usize, axis: FrequencyAxis) -> Self {
        let width = (columns.end - columns.start) as usize;
        Self { level, columns, height, axis, shades: vec![0; width * height], extremes: vec![None; width] }
    }

    pub fn width(&self) -> usize {
        self.extremes.len()
    }

    /// Paints what is still blank from a tile of this or a coarser level, whose rows reach `top_hz`.
    pub fn paint(&mut self, tile: &Tile, top_hz: f64) {
        let shift = tile.level - self.level;
        let tile_columns = tile.columns();
        let columns =
            (tile_columns.start << shift).max(self.columns.start)..(tile_columns.end << shift).min(self.columns.end);
        let mut rules = None;
        let mut last = None;
        for column in columns {
            give_way();
            let x = (column - self.columns.start) as usize;
            let Some((rows, extremes)) = tile.column(column >> shift).filter(|_| self.extremes[x].is_none()) else {
                continue;
            };
            self.extremes[x] = Some(extremes);
            if let Some((_, from)) = last.filter(|&(source, _)| source == column >> shift) {
                self.shades.copy_within(from * self.height..(from + 1) * self.height, x * self.height);
                continue;
            }
            last = Some((column >> shift, x));
            let rules = rules.get_or_insert_with(|| self.row_rules(tile.rows, top_hz));
            for (shade, rule) in self.shades[x * self.height..].iter_mut().zip(&*rules) {
                *shade = match rule {
                    RowRule::Pool(range) => rows[range.clone()].iter().fold(0, |a, &b| a.max(b)),
                    &RowRule::Blend(row, weight) => {
                        ((u32::from(rows[row]) * (256 - weight) + u32::from(rows[row + 1]) * weight + 128) >> 8) as u8
                    }
                };
            }
        }
    }

    fn row_rules(&self, rows: usize, top_hz: f64) -> Vec<RowRule> {
        let row_at =
            |y: usize| self.axis.hz_from_share(1.0 - y as f64 / self.height as f64) / top_hz * (rows - 1) as f64;
        let rule = |y: usize| {
            let (low, high) = (row_at(y + 1), row_at(y));
            let middle = f64::midpoint(low, high).clamp(0.0, (rows - 1) as f64);
            if high - low <= 1.0 {
                let row = (middle as usize).min(rows - 2);
                return RowRule::Blend(row, ((middle - row as f64) * 256.0) as u32);
            }
            // Neighbouring pixels pool equally many rows, or noise would show as stripes.
            let count = (high - low).ceil();
            let first = (middle - (count - 1.0) / 2.0).round() as usize;
            RowRule::Pool(first..(first + count as usize).min(rows))
        };
        (0..self.height).map(rule).collect()
    }

    pub fn is_full(&self) -> bool {
        self.extremes.iter().all(Option::is_some)
    }

    pub fn extremes(&self) -> &[Option<[f32; 2]>] {
        &self.extremes
    }

    /// The painted columns, each from the top down.
    pub fn painted(&self) -> impl Iterator<Item = &[u8]> {
        self.shades
            .chunks_exact(self.height)
            .zip(&self.extremes)
            .filter_map(|(column, extremes)| extremes.and(Some(column)))
    }

    /// The level at a column and frequency, in dB relative to a full-scale sine. `None` if that column is not painted.
    pub fn db_at(&self, column: u64, hz: f64) -> Option<f32> {
        let x = column.checked_sub(self.columns.start)? as usize;
        let y = ((1.0 - self.axis.share_from_hz(hz)) * self.height as f64) as usize;
        self.extremes.get(x)?.map(|_| db_from_shade(self.shades[x * self.height + y.min(self.height - 1)].into()))
    }

    /// Pixels row after row, stretched to `width`, which should not be less than the canvas's own.
    pub fn pixels<P: Copy>(&self, width: usize, palette: &[P; 256]) -> Vec<P> {
        let starts: Vec<usize> = (0..width).map(|x| (2 * x + 1) * self.width() / (2 * width) * self.height).collect();
        let mut pixels = Vec::with_capacity(width * self.height);
        for y in 0..self.height {
            give_way();
            let shades = starts.iter().map(|start| self.shades.get(start + y).copied().unwrap_or_default());
            pixels.extend(shades.map(|shade| palette[usize::from(shade)]));
        }
        pixels
    }
}
