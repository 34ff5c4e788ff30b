//! The published method's fingerprint: SIFT keypoints  of the spectrogram, taken as a grey image.

use bytemuck::{Pod, Zeroable};
use lowe_sift::{GrayImage, Sift, SiftConfig};

use crate::analysis::Scanner;
use crate::base::Span;
use crate::dsp::decibels::db_from_power;

/// The STFT window: 2,048 samples at 22,050 Hz, with half overlap.
const WINDOW_SECS: f64 = 2048.0 / 22_050.0;
const HOP_SECS: f64 = WINDOW_SECS / 2.0;
const IMAGE_ROWS: usize = 1025;
const RANGE_DB: f32 = 80.0;
/// This gives about 2,000 keypoints for a song of three minutes.
const KEYPOINTS_PER_SEC: f64 = 11.0;
/// The image is made in tiles, since the scale space of a whole song would take half a gigabyte.
const TILE_SECS: f64 = 20.0;

/// A keypoint as a library holds it. Its numbers are little-endian bytes, so that they are the same on every machine.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Keypoint {
    secs: [u8; 8],
    hz: [u8; 8],
    pub descriptor: [u8; 128],
}

impl Keypoint {
    /// Its time in seconds and its frequency in hertz.
    pub fn place(&self) -> [f64; 2] {
        [self.secs, self.hz].map(f64::from_le_bytes)
    }
}

pub fn keypoints_in(scanner: &mut Scanner, span: Span) -> Vec<Keypoint> {
    let config = SiftConfig { double_image: false, contrast_threshold: 0.01, ..SiftConfig::default() };
    let sift = Sift::new(config).expect("the settings are valid");
    let tiles = (span.length_secs() / TILE_SECS).round().max(1.0);
    let mut keypoints = Vec::new();
    for tile in 0..tiles as u32 {
        let tile_secs = span.length_secs() / tiles;
        let start_secs = span.start_secs + f64::from(tile) * tile_secs;
        let Some(image) = image_of(scanner, start_secs, (tile_secs / HOP_SECS) as usize) else { continue };
        let mut features = sift.detect_and_compute(&image);
        features.sort_by(|a, b| b.keypoint.response.abs().total_cmp(&a.keypoint.response.abs()));
        keypoints.extend(features.into_iter().take((KEYPOINTS_PER_SEC * tile_secs) as usize).map(|feature| Keypoint {
            secs: (start_secs + (f64::from(feature.keypoint.x) + 0.5) * HOP_SECS).to_le_bytes(),
            hz: (f64::from(feature.keypoint.y).max(1.0) / WINDOW_SECS).to_le_bytes(),
            descriptor: feature.descriptor.into_array().map(|value| (512.0 * value) as u8),
        }));
    }
    keypoints
}

/// The spectrogram from `start_secs` on, with its top [`RANGE_DB`] scaled from 0 to 1.
fn image_of(scanner: &mut Scanner, start_secs: f64, columns: usize) -> Option<GrayImage> {
    let mut levels_db = vec![0.0; columns * IMAGE_ROWS];
    for column in 0..columns {
        let frame =
            scanner.stft_frame(Span::new(0.0, HOP_SECS).shifted(start_secs + column as f64 * HOP_SECS), WINDOW_SECS);
        let fft_bins_per_row = (frame.power.len() - 1) as f64 / frame.top_hz / WINDOW_SECS;
        for row in 0..IMAGE_ROWS {
            let power = frame.power.get((row as f64 * fft_bins_per_row).round() as usize).unwrap_or(&0.0);
            levels_db[row * columns + column] = db_from_power(power + 1e-14);
        }
    }
    let top_db = levels_db.iter().copied().fold(f32::MIN, f32::max);
    GrayImage::new(columns, IMAGE_ROWS, levels_db.iter().map(|db| (1.0 + (db - top_db) / RANGE_DB).max(0.0)).collect())
        .ok()
}
