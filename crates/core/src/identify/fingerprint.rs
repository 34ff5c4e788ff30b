//! What a library keeps of a track's sound.

use std::ops::Range;

use super::correlation::{Levels, SIGN_ROWS_PER_SEC, signs_of};
use super::index::Entry;
use super::keypoints::keypoints_in;
use super::method::FingerprintMethod;
use super::points::points_in;
use super::whitened::{BINS, ROWS_PER_SEC, WhitenedSpectrogram};
use crate::analysis::Scanner;
use crate::base::{Progress, Result, Span};

/// From 110 Hz to 4 kHz, which stays within the spectrogram when the pitch is halved or raised by half.
const INDEXED_BINS: Range<usize> = 36..224;
/// A track is read in blocks, with margins that cover the reach of every filter.
const BLOCK_SECS: usize = 60;
const MARGIN_SECS: usize = 2;

pub struct Fingerprint {
    pub method: FingerprintMethod,
    /// The signs of the changes in level, four to a byte, or the published method's keypoints.
    pub data: Vec<u8>,
    /// Its points for the index. The published method has none.
    pub entries: Vec<Entry>,
}

impl Fingerprint {
    pub fn of(
        scanner: &mut Scanner,
        duration_secs: f64,
        method: FingerprintMethod,
        progress: &Progress,
    ) -> Result<Self> {
        let mut fingerprint = Self { method, data: Vec::new(), entries: Vec::new() };
        for start in (0..duration_secs.ceil() as usize).step_by(BLOCK_SECS) {
            progress.check()?;
            if method == FingerprintMethod::Sift {
                let span = Span::new(start as f64, duration_secs.min((start + BLOCK_SECS) as f64));
                fingerprint.data.extend_from_slice(bytemuck::cast_slice(&keypoints_in(scanner, span)));
            } else {
                fingerprint.add_block(scanner, start, duration_secs);
            }
        }
        Ok(fingerprint)
    }

    fn add_block(&mut self, scanner: &mut Scanner, start_secs: usize, duration_secs: f64) {
        let lead_secs = start_secs.min(MARGIN_SECS);
        let span = Span::new(
            (start_secs - lead_secs) as f64,
            duration_secs.min((start_secs + BLOCK_SECS + MARGIN_SECS) as f64),
        );
        let whitened = WhitenedSpectrogram::of(scanner, span, ROWS_PER_SEC).at_tempo(1.0);
        let rows = ROWS_PER_SEC as usize;
        let sign_rows = SIGN_ROWS_PER_SEC as usize;
        let block_rows = lead_secs * rows..(lead_secs + BLOCK_SECS) * rows;
        let points = points_in(&whitened, INDEXED_BINS, 1).into_iter().filter(|point| block_rows.contains(&point.row));
        self.entries.extend(points.map(|point| Entry {
            cell: point.cells[0],
            code: point.code,
            row: (point.row + (start_secs - lead_secs) * rows) as u32,
            bin: point.bin as u8,
        }));
        for signs in signs_of(&whitened).iter().skip(lead_secs * sign_rows).take(BLOCK_SECS * sign_rows) {
            self.data
                .extend(signs.chunks(4).map(|four| four.iter().rfold(0, |byte, &sign| byte << 2 | (sign as u8 & 3))));
        }
    }
}

/// The rows of signs in a [`Fingerprint::data`] of the default method.
pub fn unpacked_signs(data: &[u8]) -> Vec<Levels> {
    const SIGNS_BY_BYTE: [[i8; 4]; 256] = {
        let mut table = [[0; 4]; 256];
        let mut at = 0;
        while at < 1024 {
            table[at / 4][at % 4] = [0, 1, 0, -1][(at / 4) >> (2 * (at % 4)) & 3];
            at += 1;
        }
        table
    };
    data.as_chunks::<{ BINS / 4 }>()
        .0
        .iter()
        .map(|row| bytemuck::cast(row.map(|byte| SIGNS_BY_BYTE[usize::from(byte)])))
        .collect()
}
