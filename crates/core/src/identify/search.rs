//! Goes through a broadcast of any length in blocks, and joins what they hold into plays.

use std::hash::{Hash, Hasher};
use std::path::Path;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use super::index::Lookup;
use super::play::Finding;
use super::trails::Trails;
use super::votes::Block;
use super::{FingerprintMethod, Library, Play, published};
use crate::analysis::{Analysis, AnalysisSettings, ReadProblems, Scanner};
use crate::base::{Cache, Error, Progress, Result, Span, parallel, text};
use crate::recording::{ChannelChoice, Recording};

/// Raise this when the same broadcast and library would give other findings.
const STORED_VERSION: u32 = 1;
const BLOCK_SECS: f64 = 90.0;
/// Blocks overlap by this, so that a short play across two of them lies whole in one.
const OVERLAP_SECS: f64 = 10.0;
/// Parts of one track with no longer a gap than this are one play.
const LONGEST_GAP_SECS: f64 = 4.0;
/// A track that jumps back this close to its start is being played again.
const OPENING_SECS: f64 = 3.0;
/// A track that jumps from this close to its end to this close to its start is also being played again.
const ENDS_SECS: f64 = 15.0;

pub struct Search<'a> {
    pub library: &'a Path,
    pub method: FingerprintMethod,
    pub channels: &'a ChannelChoice,
    pub cache: &'a Cache,
}

impl Search<'_> {
    /// Fails if no track of the library has a fingerprint for this method, and gives a warning if only some have.
    pub fn check(&self) -> Result<Option<Error>> {
        let tracks = Library::open(self.library)?.tracks()?;
        let name = self.method.name();
        let lacking = tracks.iter().filter(|track| !track.methods.contains(&self.method)).count();
        let advice = format!("with the method {name}; add them again with it");
        match (lacking, tracks.len()) {
            (_, 0) => Err(Error::file(self.library, "there are no tracks in it")),
            (0, _) => Ok(None),
            (some, all) if some == all => {
                Err(Error::file(self.library, format!("none of its tracks was added {advice}")))
            }
            (some, all) => Ok(Some(Error::file(
                self.library,
                format!("{some} of its {} cannot be found {advice}", text::count(all, "track")),
            ))),
        }
    }

    /// All plays in `recording`, in order and disjoint, including those of little confidence. They come from
    /// the cache if it has been searched for the same tracks before.
    pub fn plays_in(&self, recording: &Arc<Recording>, progress: &Progress) -> Result<(Vec<Play>, ReadProblems)> {
        let library = Library::open(self.library)?;
        let settings = AnalysisSettings { channels: self.channels.clone(), ..AnalysisSettings::default() };
        let analysis = Analysis::new(Arc::clone(recording), settings, self.cache.clone());
        let name = format!("plays-{}", self.method.name());
        let cached = analysis.cached_value(&name, self.hash_of(&library, recording)?);
        let (findings, problems) = match cached.read() {
            Some(findings) => (findings, ReadProblems::default()),
            None => {
                let (findings, problems) = self.findings_in(&analysis, &library, progress)?;
                // Another program may have changed the library meanwhile.
                if problems.is_empty() && self.hash_of(&library, recording)? == cached.variant {
                    cached.write(&findings);
                }
                (findings, problems)
            }
        };
        let plays = findings.into_iter().map(|findings| joined(findings, &library)).collect::<Result<Vec<_>>>()?;
        Ok((plays.concat(), problems))
    }

    /// A hash of all that the findings depend on, besides the sound: the breaks, and the tracks that can be found.
    fn hash_of(&self, library: &Library, recording: &Recording) -> Result<u64> {
        let mut hasher = Xxh3::new();
        (STORED_VERSION, Vec::from_iter(recording.breaks_secs().iter().map(|secs| secs.to_bits()))).hash(&mut hasher);
        for (track, identity) in
            library.identified_tracks()?.iter().filter(|(track, _)| track.methods.contains(&self.method))
        {
            (track.id, &identity.content).hash(&mut hasher);
        }
        Ok(hasher.finish())
    }

    /// The findings in each unbroken span of the recording of `analysis`.
    fn findings_in(
        &self,
        analysis: &Analysis,
        library: &Library,
        progress: &Progress,
    ) -> Result<(Vec<Vec<Finding>>, ReadProblems)> {
        let recording = &analysis.recording;
        let mut all = Vec::new();
        let mut problems = ReadProblems::default();
        for span in recording.unbroken_spans([]) {
            let [from, to] = [span.start_secs, span.end_secs].map(|secs| (secs / recording.duration_secs()) as f32);
            let reader = BlockReader { library: self.library, analysis, span, progress: &progress.part(from..to) };
            let findings = match self.method {
                FingerprintMethod::Relief => {
                    let mut trails = Trails::new(span);
                    let read = |library: &Library, scanner: &mut Scanner, span| {
                        library.reading(|connection| Block::of(scanner, span, &mut Lookup::new(connection)?))
                    };
                    problems.absorb(reader.for_each_block(read, |block| trails.follow(&block, library))?);
                    trails.finish()
                }
                FingerprintMethod::Sift => {
                    let mut findings = Vec::new();
                    let read = |library: &Library, scanner: &mut Scanner, span| {
                        published::findings_in(scanner, span, library, progress)
                    };
                    problems.absorb(reader.for_each_block(read, |found| {
                        findings.extend(found);
                        Ok(())
                    })?);
                    findings
                }
            };
            all.push(findings);
        }
        Ok((all, problems))
    }
}

/// One pass over an unbroken span of the broadcast.
struct BlockReader<'a> {
    library: &'a Path,
    analysis: &'a Analysis,
    span: Span,
    progress: &'a Progress,
}

impl BlockReader<'_> {
    /// Runs `read` on each block, on worker threads, and hands its results to `take` in order.
    fn for_each_block<T: Send>(
        &self,
        read: impl Fn(&Library, &mut Scanner, Span) -> Result<T> + Sync,
        mut take: impl FnMut(T) -> Result<()>,
    ) -> Result<ReadProblems> {
        let count = (self.span.length_secs() / BLOCK_SECS).ceil() as usize;
        let mut problems = ReadProblems::default();
        let new_worker = || {
            let library = Library::open(self.library);
            let read = &read;
            let mut scanner = self.analysis.scanner();
            move |block: usize| {
                self.progress.check()?;
                let at = |block: usize| self.span.start_secs + self.span.length_secs() * block as f64 / count as f64;
                let span = Span::new(at(block), at(block + 1) + OVERLAP_SECS).within(self.span);
                Ok((read(library.as_ref().map_err(Error::clone)?, &mut scanner, span)?, scanner.take_problems()))
            }
        };
        parallel::for_each_in_order(count, 1, new_worker, |block, outcome: Result<(T, ReadProblems)>| {
            let (result, block_problems) = outcome?;
            problems.absorb(block_problems);
            take(result)?;
            self.progress.report(block as f64 + 1.0, count as f64)
        })?;
        Ok(problems)
    }
}

/// Joins findings into plays. Neighbouring parts of one track are one play, as in a radio edit, which keeps the first
/// part's line.
fn joined(mut findings: Vec<Finding>, library: &Library) -> Result<Vec<Play>> {
    findings.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
    // `left_secs` is the place in its track at which the last part ended.
    let mut plays = Vec::<Play>::new();
    let mut left_secs = 0.0;
    for Finding { mut span, track, line, confidence, pairs } in findings {
        let Some(track) = library.track(track)? else { continue };
        let is_again =
            starts_again(left_secs, line.track_secs_at(span.start_secs), track.duration_secs) && confidence >= 0.5;
        left_secs = line.track_secs_at(span.end_secs);
        let continues = |last: &&mut Play| {
            last.track.id == track.id
                && span.start_secs - last.span.end_secs <= LONGEST_GAP_SECS
                && last.line.has_tempo_and_pitch_of(line)
                && !(is_again && last.confidence >= 0.5)
        };
        if let Some(last) = plays.last_mut().filter(continues) {
            // A faint lead-in is more likely another bar that sounds the same than the true place.
            if last.confidence < 0.5 && confidence > last.confidence {
                last.line = line;
            }
            last.span = last.span.union(span);
            last.confidence = last.confidence.max(confidence);
            last.pairs.extend(pairs);
            continue;
        }
        span.start_secs = plays.last().map_or(span.start_secs, |last| last.span.end_secs.max(span.start_secs));
        plays.extend((span.length_secs() > 0.0).then_some(Play { span, track, line, confidence, pairs }));
    }
    Ok(plays)
}

/// Whether a jump from `left_secs` to `resumed_secs`, both in a track of `duration_secs`, begins a new play.
fn starts_again(left_secs: f64, resumed_secs: f64, duration_secs: f64) -> bool {
    let opening_secs = if left_secs > duration_secs - ENDS_SECS { ENDS_SECS } else { OPENING_SECS };
    // Blocks overlap, so a shorter step back may be the same sound found twice.
    resumed_secs < opening_secs.min(duration_secs / 3.0)
        && left_secs - resumed_secs > (2.0 * OVERLAP_SECS).min(duration_secs / 2.0)
}
