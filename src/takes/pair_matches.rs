//! Reads every take once, and finds the pairs that hold the same sound.

use std::sync::Arc;

use super::correlation::Correlator;
use super::index::{Index, Vote};
use super::landmarks::{Peaks, SPARSE, USUAL};
use super::sketch::{SecondStats, Sketch};
use super::{Match, MatchingMethod, published};
use crate::analysis::{Analysis, ReadProblems};
use crate::audio::Recording;
use crate::base::{Progress, Result, parallel};

const MIN_LANDMARKS: usize = 4;
/// The most votes that are checked for each take. The other takes of a large group are reached through these.
const MAX_CHECKED: usize = 40;
/// After this many false votes in a row, the weaker ones are not worth checking.
const MAX_MISSES: usize = 8;

/// All matches between the takes of a recording, and the measurements that ranking them needs.
pub struct PairMatches {
    pub recording: Arc<Recording>,
    pub method: MatchingMethod,
    /// The strongest first. A pair may have several, at different offsets.
    pub matches: Vec<Match>,
    pub(super) seconds: Vec<Vec<SecondStats>>,
    pub(super) peaks: Vec<Peaks>,
}

impl PairMatches {
    /// Reads and matches all takes. Only the recording and the cache of `analysis` are used.
    pub fn of(analysis: &Analysis, method: MatchingMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let count = analysis.recording.files().len();
        let mut problems = ReadProblems::default();
        let mut sketches = Vec::new();
        let mut peaks = Vec::new();
        let read = |file: usize| {
            let (sketch, problems) = Sketch::of(analysis, file, progress);
            (Peaks::of(&sketch), sketch, problems)
        };
        parallel::for_each_in_order(
            count,
            1,
            || read,
            |done, (take_peaks, sketch, take_problems)| {
                peaks.push(take_peaks);
                sketches.push(sketch);
                problems.absorb(take_problems);
                progress.report(0.8 * done as f64, count as f64)
            },
        )?;
        let progress = progress.part(0.8..1.0);
        let mut matches = if method == MatchingMethod::Waveform {
            matches_by_waveform(&sketches, &peaks, &progress)?
        } else {
            matches_by_landmarks(method, &sketches, &peaks, &progress)?
        };
        for matched in matches.iter_mut().filter(|matched| matched.takes[0] > matched.takes[1]) {
            matched.takes.reverse();
            matched.anchors_secs.iter_mut().for_each(|anchor| anchor.reverse());
        }
        matches.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let seconds = sketches.into_iter().map(|sketch| sketch.seconds).collect();
        Ok((Self { recording: Arc::clone(&analysis.recording), method, matches, seconds, peaks }, problems))
    }

    pub fn duration_secs(&self, take: usize) -> f64 {
        self.recording.files()[take].duration_secs()
    }
}

/// The default method: landmarks propose offsets, and cross-correlation checks each.
fn matches_by_waveform(sketches: &[Sketch], peaks: &[Peaks], progress: &Progress) -> Result<Vec<Match>> {
    let index = &Index::of(peaks, USUAL);
    let mut matches = Vec::new();
    let new_worker = || {
        let correlator = Correlator::new();
        move |take: usize| {
            let mut found = Vec::new();
            let mut misses = 0;
            // Each pair is checked from one side only.
            for vote in
                index.votes_for(take, &peaks[take], MIN_LANDMARKS, |other| other > take).iter().take(MAX_CHECKED)
            {
                let matched = correlator.check(sketches, vote);
                misses = if matched.is_some() { 0 } else { misses + usize::from(vote.rank == 0) };
                found.extend(matched);
                if misses == MAX_MISSES {
                    break;
                }
            }
            found
        }
    };
    parallel::for_each_in_order(sketches.len(), 1, new_worker, |done, found| {
        matches.extend(found);
        progress.report(done as f64, sketches.len() as f64)
    })?;
    Ok(matches)
}

/// The published methods: landmarks propose offsets, and a filter removes the false ones.
fn matches_by_landmarks(
    method: MatchingMethod,
    sketches: &[Sketch],
    peaks: &[Peaks],
    progress: &Progress,
) -> Result<Vec<Match>> {
    let index = Index::of(peaks, SPARSE);
    let votes_of = |take: usize| {
        progress
            .report(take as f64, peaks.len() as f64)
            .map(|()| index.votes_for(take, &peaks[take], published::MIN_LANDMARKS, |_| true))
    };
    let votes = (0..peaks.len()).map(votes_of).collect::<Result<Vec<Vec<Vote>>>>()?;
    let mut kept = if method == MatchingMethod::Slope {
        published::by_slope(&votes, peaks)
    } else {
        published::by_learning(&votes, peaks, &Vec::from_iter(sketches.iter().map(Sketch::duration_secs)))
    };
    let pair = |vote: &Vote| (vote.takes[0].min(vote.takes[1]), vote.takes[0].max(vote.takes[1]));
    kept.sort_by_key(pair);
    kept.dedup_by_key(|vote| pair(vote));
    Ok(kept.iter().map(published::as_match).collect())
}
