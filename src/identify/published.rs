//! Marasinghe (2020): SIFT keypoints of the spectrogram as an image, the ratio test, and a threshold on their share.
//!
//! The thesis names a track for one excerpt. Here that is asked of overlapping excerpts, and the place in the
//! track and the factors are read off the matched keypoints afterwards; they have no say in the answer.

use bytemuck::{Pod, Zeroable};
use lowe_sift::{GrayImage, Sift, SiftConfig};

use super::line::{Line, Pair};
use super::search::Finding;
use super::votes::windows;
use super::{FingerprintMethod, Library, confidence_from};
use crate::analysis::Scanner;
use crate::base::{Progress, Result, Span};
use crate::dsp::decibels::db_from_power;
use crate::dsp::statistics::quantile;
use crate::dsp::vectorised;

/// 2,048 samples at 22,050 Hz, with half overlap.
const WINDOW_SECS: f64 = 2048.0 / 22_050.0;
const HOP_SECS: f64 = WINDOW_SECS / 2.0;
const IMAGE_ROWS: usize = 1025;
const RANGE_DB: f32 = 80.0;
/// About 2,000 for a song of three minutes.
const KEYPOINTS_PER_SEC: f64 = 11.0;
const RATIO: f32 = 0.75;
const LEAST_SHARE: f32 = 0.0403;
const EXCERPT_SECS: f64 = 20.0;
/// The scale space of a whole song would take half a gigabyte.
const TILE_SECS: f64 = 20.0;

/// As a library holds it. Bytes keep the order the same on every machine.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Keypoint {
    secs: [u8; 8],
    hz: [u8; 8],
    descriptor: [u8; 128],
}

impl Keypoint {
    fn place(&self) -> [f64; 2] {
        [self.secs, self.hz].map(f64::from_le_bytes)
    }
}

pub fn keypoints_in(scanner: &mut Scanner, span: Span) -> Vec<Keypoint> {
    let config = SiftConfig { double_image: false, contrast_threshold: 0.01, ..SiftConfig::default() };
    let (sift, tiles) =
        (Sift::new(config).expect("the settings are valid"), (span.length_secs() / TILE_SECS).round().max(1.0));
    let mut keypoints = Vec::new();
    for tile in 0..tiles as u32 {
        let tile_secs = span.length_secs() / tiles;
        let start_secs = span.start_secs + f64::from(tile) * tile_secs;
        let Some(image) = image_of(scanner, start_secs, (tile_secs / HOP_SECS) as usize) else { continue };
        let mut features = sift.detect_and_compute(&image);
        features.sort_by(|a, b| b.keypoint.response.abs().total_cmp(&a.keypoint.response.abs()));
        keypoints.extend(features.into_iter().take((KEYPOINTS_PER_SEC * tile_secs) as usize).map(|own| Keypoint {
            secs: (start_secs + (f64::from(own.keypoint.x) + 0.5) * HOP_SECS).to_le_bytes(),
            hz: (f64::from(own.keypoint.y).max(1.0) / WINDOW_SECS).to_le_bytes(),
            descriptor: own.descriptor.into_array().map(|value| (512.0 * value) as u8),
        }));
    }
    keypoints
}

fn image_of(scanner: &mut Scanner, start_secs: f64, columns: usize) -> Option<GrayImage> {
    let mut levels_db = vec![0.0; columns * IMAGE_ROWS];
    for column in 0..columns {
        let look = scanner.look(Span::new(0.0, HOP_SECS).shifted(start_secs + column as f64 * HOP_SECS), WINDOW_SECS);
        let lines_per_row = (look.power.len() - 1) as f64 / look.top_hz / WINDOW_SECS;
        for row in 0..IMAGE_ROWS {
            let power = look.power.get((row as f64 * lines_per_row).round() as usize).unwrap_or(&0.0);
            levels_db[row * columns + column] = db_from_power(power + 1e-14);
        }
    }
    let top_db = levels_db.iter().copied().fold(f32::MIN, f32::max);
    GrayImage::new(columns, IMAGE_ROWS, levels_db.iter().map(|db| (1.0 + (db - top_db) / RANGE_DB).max(0.0)).collect())
        .ok()
}

/// Every track is read.
pub fn findings_in(scanner: &mut Scanner, span: Span, library: &Library, progress: &Progress) -> Result<Vec<Finding>> {
    let (heard, excerpts) = (keypoints_in(scanner, span), Vec::from_iter(windows(span, EXCERPT_SECS)));
    let mut best: Vec<(i64, Vec<Pair>)> = vec![Default::default(); excerpts.len()];
    for track in library.tracks()? {
        progress.check()?;
        let data = library.print_data(track.id, FingerprintMethod::Sift)?.unwrap_or_default();
        let original: &[Keypoint] = bytemuck::try_cast_slice(&data).unwrap_or_default();
        let pair = |own: &Keypoint| {
            Some(Pair { heard: own.place(), original: original[distinct_nearest(own, original)?].place() })
        };
        let pairs: Vec<Pair> = heard.iter().filter_map(pair).collect();
        for (excerpt, best) in excerpts.iter().zip(&mut best) {
            let own = Vec::from_iter(pairs.iter().copied().filter(|pair| excerpt.contains(pair.heard[0])));
            if own.len() > best.1.len() {
                *best = (track.id, own);
            }
        }
    }
    let finding = |(&span, (track, pairs)): (&Span, (i64, Vec<Pair>))| {
        let share = pairs.len() as f32 / heard.iter().filter(|own| span.contains(own.place()[0])).count() as f32;
        (share > LEAST_SHARE).then(|| Finding {
            span,
            track,
            line: line_through(&pairs),
            confidence: confidence_from(share, LEAST_SHARE),
            pairs,
        })
    };
    Ok(excerpts.iter().zip(best).filter_map(finding).collect())
}

vectorised! {
    fn distinct_nearest(own: &Keypoint, others: &[Keypoint]) -> Option<usize> {
        let (mut nearest, mut second) = ((i32::MAX, 0), i32::MAX);
        for (at, other) in others.iter().enumerate() {
            let mut square = 0;
            for (&a, &b) in own.descriptor.iter().zip(&other.descriptor) {
                let apart = i32::from(i16::from(a) - i16::from(b));
                square += apart * apart;
            }
            second = second.min(square.max(nearest.0));
            nearest = nearest.min((square, at));
        }
        (others.len() > 1 && (nearest.0 as f32) < RATIO * RATIO * second as f32).then_some(nearest.1)
    }
}

/// Of the lines through two of the pairs, the one that most others lie on.
fn line_through(pairs: &[Pair]) -> Line {
    // SIFT also pairs keypoints that lie many octaves apart, which no change of pitch explains.
    let ratios = pairs.iter().map(|own| (own.heard[1] / own.original[1]) as f32);
    let mut ratios = Vec::from_iter(ratios.filter(|ratio| (0.25..4.0).contains(ratio)));
    let pitch = if ratios.is_empty() { 1.0 } else { quantile(&mut ratios, 0.5).into() };
    let plain = Line { secs: pairs[0].heard[0], track_secs: pairs[0].original[0], tempo: 1.0, pitch };
    let moments = Vec::from_iter(pairs.iter().map(|own| [own.heard[0], own.original[0]]));
    let on = |line: Line| moments.iter().copied().filter(move |own| (line.track_secs_at(own[0]) - own[1]).abs() < 0.2);
    let some = &moments[..moments.len().min(40)];
    let lines = some.iter().flat_map(|&a| some.iter().map(move |&b| plain.through(&[a, b])));
    let best =
        lines.filter(|line| (0.4..2.0).contains(&line.tempo)).max_by_key(|&line| on(line).count()).unwrap_or(plain);
    Some(best.through(&Vec::from_iter(on(best)))).filter(|line| (0.4..2.0).contains(&line.tempo)).unwrap_or(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stray_pairs_give_no_absurd_pitch() {
        let pitch_of = |hz: &[f64]| {
            line_through(&Vec::from_iter(hz.iter().map(|&hz| Pair { heard: [1.0, hz], original: [1.0, 100.0] }))).pitch
        };
        assert_eq!([pitch_of(&[9000.0]), pitch_of(&[0.0, 1.0, 150.0])], [1.0, 1.5]);
    }
}
