//! Looks up the points of a block of the broadcast, and finds the lines into tracks that they agree on.

use std::ops::{Range, RangeInclusive};

use super::correlation::BroadcastChanges;
use super::index::Lookup;
use super::line::{Line, Pair};
use super::points::points_in;
use super::whitened::{BINS_PER_OCTAVE, ROWS_PER_SEC, WhitenedSpectrogram, hz_from_bin};
use crate::analysis::Scanner;
use crate::base::Span;

/// The tempos at which points are looked up, 20% apart. Within 10% of the right one, a patch is still recognised.
const TEMPOS: [f64; 7] = [0.5, 0.6, 0.72, 0.866, 1.04, 1.25, 1.5];
/// The pitch shifts that count, in bins: from a little under half the pitch to a little over one and a half.
const SHIFTS: RangeInclusive<i32> = -39..=24;
const LOOKED_UP_BINS: Range<usize> = 12..244;
const BROADCAST_ROWS_PER_SEC: f64 = 40.0;
const CELLS_PER_POINT: usize = 16;
const NEIGHBOURS_PER_POINT: usize = 8;

const WINDOW_SECS: f64 = 20.0;
/// The size of a Hough cell, in the natural logarithm of the tempo.
const TEMPO_STEP: f64 = 0.025;
const TEMPO_STEPS_AROUND: i32 = 5;
const OFFSET_STEP_SECS: f64 = 0.2;
/// The partials of one note match together or not at all, so hits this close in time are one vote.
const VOTE_SECS: f64 = 0.25;
const MIN_VOTES: usize = 3;
const CANDIDATES_PER_WINDOW: usize = 40;
/// A track repeats itself, and only the whole spectrogram tells which of its repeats is on air.
const CANDIDATES_PER_TRACK: usize = 6;

/// A point of the broadcast that resembles one of a track.
pub struct Hit {
    pub track: i64,
    shift: i32,
    tempo: f64,
    pub pair: Pair,
}

/// A line into a track that enough hits within `window` voted for.
pub struct Candidate {
    pub track: i64,
    pub line: Line,
    pub window: Span,
}

/// A stretch of the broadcast, with all that is needed to check its candidates.
pub struct Block {
    pub span: Span,
    /// Its changes in level at each of [`TEMPOS`].
    changes: Vec<BroadcastChanges>,
    /// In order of track.
    hits: Vec<Hit>,
    pub candidates: Vec<Candidate>,
}

impl Block {
    pub fn of(scanner: &mut Scanner, span: Span, lookup: &mut Lookup) -> rusqlite::Result<Self> {
        let whitened = WhitenedSpectrogram::of(scanner, span, BROADCAST_ROWS_PER_SEC);
        let mut changes = Vec::new();
        let mut hits = Vec::new();
        for tempo in TEMPOS {
            let rows = whitened.at_tempo(tempo);
            changes.push(BroadcastChanges::of(&rows, span.start_secs, tempo));
            for point in points_in(&rows, LOOKED_UP_BINS, CELLS_PER_POINT) {
                let mut neighbours = lookup.neighbours_of(&point)?;
                let shift = |bin: u8| point.bin as i32 - i32::from(bin);
                neighbours.retain(|neighbour| SHIFTS.contains(&shift(neighbour.bin)));
                neighbours.sort_unstable();
                let heard =
                    [span.start_secs + (point.row as f64 + 0.5) / ROWS_PER_SEC / tempo, hz_from_bin(point.bin as f64)];
                hits.extend(neighbours.into_iter().take(NEIGHBOURS_PER_POINT).map(|neighbour| {
                    let original = [(f64::from(neighbour.row) + 0.5) / ROWS_PER_SEC, hz_from_bin(neighbour.bin.into())];
                    Hit { track: neighbour.track, shift: shift(neighbour.bin), tempo, pair: Pair { heard, original } }
                }));
            }
        }
        hits.sort_by_key(|hit| hit.track);
        let candidates = windows(span, WINDOW_SECS).flat_map(|window| candidates_in(&hits, window)).collect();
        Ok(Self { span, changes, hits, candidates })
    }

    /// The changes in level that were resampled for the tempo nearest to `tempo`.
    pub fn changes_at(&self, tempo: f64) -> &BroadcastChanges {
        let tempo_error = |changes: &&BroadcastChanges| (changes.tempo / tempo).ln().abs();
        self.changes
            .iter()
            .min_by(|a, b| tempo_error(a).total_cmp(&tempo_error(b)))
            .expect("there is one for each tempo")
    }

    pub fn pairs_of(&self, track: i64) -> impl Iterator<Item = Pair> {
        let first = self.hits.partition_point(|hit| hit.track < track);
        self.hits[first..].iter().take_while(move |hit| hit.track == track).map(|hit| hit.pair)
    }
}

/// Windows of about `secs` that cover `span` evenly and overlap by half.
pub fn windows(span: Span, secs: f64) -> impl Iterator<Item = Span> {
    let halves = (2.0 * span.length_secs() / secs).round().max(2.0);
    let at = move |half: f64| span.start_secs + span.length_secs() * half / halves;
    (2..=halves as u32).map(move |half| Span::new(at(f64::from(half - 2)), at(f64::from(half))))
}

/// The lines with the most votes in `window`, by a Hough transform over shift, tempo and offset. Its cells overlap by
/// half, so that no line falls between them.
fn candidates_in(hits: &[Hit], window: Span) -> Vec<Candidate> {
    let secs = window.middle_secs();
    let mut lines = Vec::new();
    let mut ballots = Vec::new();
    for track_hits in hits.chunk_by(|a, b| a.track == b.track) {
        let track_hits: Vec<&Hit> = track_hits.iter().filter(|hit| window.contains(hit.pair.heard[0])).collect();
        let has_enough_neighbours = |hit: &&&Hit| {
            track_hits.iter().filter(|other| (other.shift - hit.shift).abs() <= 1).nth(MIN_VOTES - 1).is_some()
        };
        ballots.clear();
        for Hit { shift, tempo, pair: Pair { heard, original }, .. } in track_hits.iter().filter(has_enough_neighbours)
        {
            let middle_step = (tempo.ln() / TEMPO_STEP).round() as i32;
            let moment = ((heard[0] - window.start_secs) / VOTE_SECS) as u16;
            for step in middle_step - TEMPO_STEPS_AROUND..=middle_step + TEMPO_STEPS_AROUND {
                let offset = ((original[0] + (secs - heard[0]) * tempo_of(step)) / OFFSET_STEP_SECS).floor() as i32;
                for (higher, later) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                    ballots.push(((offset + later, (shift + higher) as i8, step as i8), moment));
                }
            }
        }
        ballots.sort_unstable();
        ballots.dedup();
        let cells = ballots.chunk_by(|a, b| a.0 == b.0).filter(|votes| votes.len() >= MIN_VOTES);
        let mut cells: Vec<_> = cells.map(|votes| (votes.len(), votes[0].0)).collect();
        cells.sort_unstable_by(|a, b| b.cmp(a));
        let first = lines.len();
        for (votes, (offset, shift, step)) in cells {
            let track_secs = f64::from(offset) * OFFSET_STEP_SECS;
            let pitch = (f64::from(shift) / BINS_PER_OCTAVE).exp2();
            let line = Line { secs, track_secs, tempo: tempo_of(step.into()), pitch };
            let is_same = |(_, other): &(usize, Candidate)| {
                (other.line.track_secs - track_secs).abs() < 1.0 && (other.line.pitch / pitch).ln().abs() < 0.05
            };
            if lines.len() < first + CANDIDATES_PER_TRACK && !lines[first..].iter().any(is_same) {
                lines.push((votes, Candidate { track: track_hits[0].track, line, window }));
            }
        }
    }
    lines.sort_by_key(|(votes, _)| std::cmp::Reverse(*votes));
    lines.into_iter().take(CANDIDATES_PER_WINDOW).map(|(_, candidate)| candidate).collect()
}

fn tempo_of(step: i32) -> f64 {
    (f64::from(step) * TEMPO_STEP).exp()
}
