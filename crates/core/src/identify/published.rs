//! Marasinghe (2020): SIFT keypoints of the spectrogram as an image, the ratio test, and a threshold on their share.
//!
//! The thesis names a track for one excerpt. Here that is asked of overlapping excerpts, and the place in the
//! track and the factors are read off the matched keypoints afterwards; they have no say in the answer.

use super::keypoints::{Keypoint, keypoints_in};
use super::line::{Line, Pair};
use super::play::{Finding, confidence_from};
use super::votes::windows;
use super::{FingerprintMethod, Library};
use crate::analysis::Scanner;
use crate::base::{Progress, Result, Span};
use crate::dsp::statistics::quantile;
use crate::dsp::vectorised;

/// For Lowe's ratio test: the nearest descriptor's distance must be under this share of the second nearest's.
const RATIO: f32 = 0.75;
/// More than this share of an excerpt's keypoints must match one track.
const MIN_SHARE: f32 = 0.0403;
const EXCERPT_SECS: f64 = 20.0;

/// The best track for each excerpt of `span`, where enough keypoints match. Every track of the library is read.
pub fn findings_in(scanner: &mut Scanner, span: Span, library: &Library, progress: &Progress) -> Result<Vec<Finding>> {
    let heard = keypoints_in(scanner, span);
    let excerpts = Vec::from_iter(windows(span, EXCERPT_SECS));
    let mut best: Vec<(i64, Vec<Pair>)> = vec![Default::default(); excerpts.len()];
    for track in library.tracks()? {
        progress.check()?;
        let data = library.fingerprint_data(track.id, FingerprintMethod::Sift)?.unwrap_or_default();
        let original: &[Keypoint] = bytemuck::try_cast_slice(&data).unwrap_or_default();
        let pair = |keypoint: &Keypoint| {
            Some(Pair { heard: keypoint.place(), original: original[distinct_nearest(keypoint, original)?].place() })
        };
        let pairs: Vec<Pair> = heard.iter().filter_map(pair).collect();
        for (excerpt, best) in excerpts.iter().zip(&mut best) {
            let excerpt_pairs = Vec::from_iter(pairs.iter().copied().filter(|pair| excerpt.contains(pair.heard[0])));
            if excerpt_pairs.len() > best.1.len() {
                *best = (track.id, excerpt_pairs);
            }
        }
    }
    let finding = |(&span, (track, pairs)): (&Span, (i64, Vec<Pair>))| {
        let share =
            pairs.len() as f32 / heard.iter().filter(|keypoint| span.contains(keypoint.place()[0])).count() as f32;
        (share > MIN_SHARE).then(|| Finding {
            span,
            track,
            line: line_through(&pairs),
            confidence: confidence_from(share, MIN_SHARE),
            pairs,
        })
    };
    Ok(excerpts.iter().zip(best).filter_map(finding).collect())
}

vectorised! {
    /// The index of the nearest of `others` by descriptor, if it passes the ratio test.
    fn distinct_nearest(keypoint: &Keypoint, others: &[Keypoint]) -> Option<usize> {
        let mut nearest = (i32::MAX, 0);
        let mut second = i32::MAX;
        for (at, other) in others.iter().enumerate() {
            let mut squared_distance = 0;
            for (&a, &b) in keypoint.descriptor.iter().zip(&other.descriptor) {
                let apart = i32::from(i16::from(a) - i16::from(b));
                squared_distance += apart * apart;
            }
            second = second.min(squared_distance.max(nearest.0));
            nearest = nearest.min((squared_distance, at));
        }
        (others.len() > 1 && (nearest.0 as f32) < RATIO * RATIO * second as f32).then_some(nearest.1)
    }
}

/// Of the lines through two of the pairs, the one that most others lie on.
fn line_through(pairs: &[Pair]) -> Line {
    // SIFT also pairs keypoints that lie many octaves apart, which no change of pitch explains.
    let ratios = pairs.iter().map(|pair| (pair.heard[1] / pair.original[1]) as f32);
    let mut ratios = Vec::from_iter(ratios.filter(|ratio| (0.25..4.0).contains(ratio)));
    let pitch = if ratios.is_empty() { 1.0 } else { quantile(&mut ratios, 0.5).into() };
    let unchanged_tempo = Line { secs: pairs[0].heard[0], track_secs: pairs[0].original[0], tempo: 1.0, pitch };
    let moments = Vec::from_iter(pairs.iter().map(|pair| [pair.heard[0], pair.original[0]]));
    let inliers = |line: Line| {
        moments.iter().copied().filter(move |moment| (line.track_secs_at(moment[0]) - moment[1]).abs() < 0.2)
    };
    let first_moments = &moments[..moments.len().min(40)];
    let lines =
        first_moments.iter().flat_map(|&a| first_moments.iter().map(move |&b| unchanged_tempo.through(&[a, b])));
    let best = lines
        .filter(|line| (0.4..2.0).contains(&line.tempo))
        .max_by_key(|&line| inliers(line).count())
        .unwrap_or(unchanged_tempo);
    Some(best.through(&Vec::from_iter(inliers(best)))).filter(|line| (0.4..2.0).contains(&line.tempo)).unwrap_or(best)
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
