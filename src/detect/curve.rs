//! A detector's measure over time, four bytes a column, so that a day of it fits in memory.

use std::ops::Range;

use super::{Detector, Point};
use crate::analysis::PIECE_COLUMNS;
use crate::base::Span;
use crate::dsp::statistics::Moments;

/// Each block's highest score and lowest reach are kept, so that drawing and cutting can step over it.
pub(super) const BLOCK_COLUMNS: usize = 64;

/// A non-negative float cut to 16 bits. It keeps the order, and the value to within 0.4%.
pub(super) fn code_from_value(value: f32) -> u16 {
    if value > 0.0 { (value.min(f32::MAX).to_bits() >> 15) as u16 } else { 0 }
}

fn value_from_code(code: u16) -> f32 {
    f32::from_bits(u32::from(code) << 15)
}

/// One piece's scores, then its reaches, with what the window should not have to work out.
#[derive(Clone, Debug)]
pub struct CurvePiece {
    pub(super) codes: Vec<u16>,
    block_peaks: Vec<u16>,
    block_floors: Vec<u16>,
    moments: Moments,
}

impl CurvePiece {
    pub(super) fn from_points(points: &[Point], detector: &Detector) -> Self {
        // Whatever is drawn over the threshold must lie in a segment.
        let scores = points.iter().map(|point| code_from_value(point.score).min(code_from_value(point.reach)));
        Self::from_codes(scores.chain(points.iter().map(|point| code_from_value(point.reach))).collect(), detector)
    }

    pub(super) fn from_codes(codes: Vec<u16>, detector: &Detector) -> Self {
        let ((scores, reaches), mut moments) = (codes.split_at(codes.len() / 2), Moments::default());
        if detector.is_standardised {
            scores.iter().for_each(|&code| moments.add(value_from_code(code)));
        }
        let block_floors = reaches
            .chunks(BLOCK_COLUMNS)
            .map(|block| block.iter().fold(u16::MAX, |floor, &code| floor.min(code)))
            .collect();
        Self { block_peaks: scores.chunks(BLOCK_COLUMNS).map(peak).collect(), block_floors, moments, codes }
    }
}

fn peak(codes: &[u16]) -> u16 {
    codes.iter().fold(0, |peak, &code| peak.max(code))
}

/// It grows from the start, a piece at a time, as the analysis runs.
pub struct Curve {
    pub detector: &'static Detector,
    pub hop_secs: f64,
    pub(super) scores: Vec<u16>,
    pub(super) reaches: Vec<u16>,
    pub(super) block_peaks: Vec<u16>,
    pub(super) block_floors: Vec<u16>,
    moments: Moments,
}

impl Curve {
    pub fn new(detector: &'static Detector, hop_secs: f64, expected_columns: usize) -> Self {
        let [scores, reaches] = [(); 2].map(|()| Vec::with_capacity(expected_columns));
        Self {
            detector,
            hop_secs,
            scores,
            reaches,
            block_peaks: Vec::new(),
            block_floors: Vec::new(),
            moments: Moments::default(),
        }
    }

    pub fn push(&mut self, piece: &CurvePiece) {
        debug_assert!(self.scores.len().is_multiple_of(PIECE_COLUMNS), "only the last piece is short");
        let (scores, reaches) = piece.codes.split_at(piece.codes.len() / 2);
        self.scores.extend(scores);
        self.reaches.extend(reaches);
        self.block_peaks.extend(&piece.block_peaks);
        self.block_floors.extend(&piece.block_floors);
        self.moments.absorb(piece.moments);
    }

    pub fn columns(&self) -> usize {
        self.scores.len()
    }

    /// The columns so far whose middles lie in `span`.
    pub fn columns_in(&self, span: Span) -> Range<usize> {
        let first_from = |secs: f64| ((secs / self.hop_secs - 0.5).ceil() as usize).min(self.columns());
        first_from(span.start_secs)..first_from(span.end_secs)
    }

    /// The highest score in `columns`, in the threshold's unit.
    pub fn peak(&self, columns: Range<usize>) -> f32 {
        let blocks = columns.start.div_ceil(BLOCK_COLUMNS)..columns.end / BLOCK_COLUMNS;
        let code = if blocks.is_empty() {
            peak(&self.scores[columns])
        } else {
            let ends = [columns.start..blocks.start * BLOCK_COLUMNS, blocks.end * BLOCK_COLUMNS..columns.end];
            // On a day, fetching the scores is the cost, so an end is read only if it could matter.
            ends.into_iter().fold(peak(&self.block_peaks[blocks]), |best, end| {
                let could_matter = !end.is_empty() && self.block_peaks[end.start / BLOCK_COLUMNS] > best;
                if could_matter { best.max(peak(&self.scores[end])) } else { best }
            })
        };
        let (zero, unit) = self.scale();
        ((f64::from(value_from_code(code)) - zero) / unit) as f32
    }

    pub(super) fn code_from_threshold(&self, threshold: f64) -> u16 {
        let (zero, unit) = self.scale();
        code_from_value((zero + threshold * unit) as f32)
    }

    fn scale(&self) -> (f64, f64) {
        if self.detector.is_standardised {
            (self.moments.mean(), self.moments.deviation().max(f64::MIN_POSITIVE))
        } else {
            (0.0, 1.0)
        }
    }
}
