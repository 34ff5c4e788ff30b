//! Reads every take once, and finds the pairs that hold the same sound.

use std::sync::Arc;

use super::correlation::Correlator;
use super::index::{Index, Vote};
use super::landmarks::{Peaks, SPARSE, USUAL};
use super::sketch::{Second, Sketch};
use super::{Match, MatchingMethod, published};
use crate::analysis::{Analysis, ReadProblems};
use crate::audio::Recording;
use crate::base::{Progress, Result, parallel};

const LEAST_LANDMARKS: usize = 4;
/// For each take. Others of a large group are reached through these.
const MOST_CHECKED: usize = 40;
/// The weaker votes after so many false ones in a row are not worth checking.
const MOST_MISSES: usize = 8;

pub struct PairMatches {
    pub recording: Arc<Recording>,
    pub method: MatchingMethod,
    /// A pair may have several, at different offsets. The strongest first.
    pub matches: Vec<Match>,
    pub(super) seconds: Vec<Vec<Second>>,
    pub(super) peaks: Vec<Peaks>,
}

impl PairMatches {
    /// Of `analysis` only the recording and the cache count.
    pub fn of(analysis: &Analysis, method: MatchingMethod, progress: &Progress) -> Result<(Self, ReadProblems)> {
        let (count, mut problems, mut sketches, mut peaks) =
            (analysis.recording.files().len(), ReadProblems::default(), Vec::new(), Vec::new());
        let read = |file: usize| {
            let (sketch, problems) = Sketch::of(analysis, file, progress);
            (Peaks::of(&sketch), sketch, problems)
        };
        parallel::for_each_in_order(
            count,
            1,
            || read,
            |done, (own_peaks, sketch, own_faults)| {
                peaks.push(own_peaks);
                sketches.push(sketch);
                problems.absorb(own_faults);
                progress.report(0.8 * done as f64, count as f64)
            },
        )?;
        let progress = progress.part(0.8..1.0);
        let mut matches = if method == MatchingMethod::Waveform {
            checked(&sketches, &peaks, &progress)?
        } else {
            filtered(method, &sketches, &peaks, &progress)?
        };
        for own in matches.iter_mut().filter(|own| own.takes[0] > own.takes[1]) {
            own.takes.reverse();
            own.anchors_secs.iter_mut().for_each(|anchor| anchor.reverse());
        }
        matches.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let seconds = sketches.into_iter().map(|sketch| sketch.seconds).collect();
        Ok((Self { recording: Arc::clone(&analysis.recording), method, matches, seconds, peaks }, problems))
    }

    pub fn duration_secs(&self, take: usize) -> f64 {
        self.recording.files()[take].duration_secs()
    }
}

fn checked(sketches: &[Sketch], peaks: &[Peaks], progress: &Progress) -> Result<Vec<Match>> {
    let (index, mut matches) = (&Index::of(peaks, USUAL), Vec::new());
    let new_worker = || {
        let correlator = Correlator::new();
        move |take: usize| {
            let (mut found, mut misses) = (Vec::new(), 0);
            // Each pair is checked from one side only.
            for vote in
                index.votes_for(take, &peaks[take], LEAST_LANDMARKS, |other| other > take).iter().take(MOST_CHECKED)
            {
                let own = correlator.check(sketches, vote);
                misses = if own.is_some() { 0 } else { misses + usize::from(vote.rank == 0) };
                found.extend(own);
                if misses == MOST_MISSES {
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

fn filtered(method: MatchingMethod, sketches: &[Sketch], peaks: &[Peaks], progress: &Progress) -> Result<Vec<Match>> {
    let index = Index::of(peaks, SPARSE);
    let ask = |take: usize| {
        progress
            .report(take as f64, peaks.len() as f64)
            .map(|()| index.votes_for(take, &peaks[take], published::LEAST_LANDMARKS, |_| true))
    };
    let votes = (0..peaks.len()).map(ask).collect::<Result<Vec<Vec<Vote>>>>()?;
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
