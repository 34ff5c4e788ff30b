//! Which neighbouring notes come from one source.
//!
//! A bird sings its song again and again, while the others around it keep no step with it. So notes are linked if they
//! recur together: each is looked for over the minute before and after, and both are found after the same delays.
//! Harmonics are linked even if they sound only once, since they rise and fall together.

use std::cell::OnceCell;
use std::ops::Range;

use super::notes::{Patch, convolved};
use super::stored::MAX_NOTES_BACK;
use crate::dsp::bands::{BANDS, PerBand, sum_of};
use crate::dsp::correlation::Template;
use crate::dsp::decibels::larger;

/// Notes are linked over a gap of up to 1 s, if they start within 12 s of each other.
const LONGEST_GAP_BLOCKS: usize = 25;
pub(super) const REACH_BLOCKS: usize = 300;
/// A note is looked for up to 60 s away. Within 1.5 s it would find itself, or the next note of a trill.
const LONGEST_DELAY_BLOCKS: usize = 1500;
const SHORTEST_DELAY_BLOCKS: usize = 37;
/// Only the first 4 s of a note are looked for.
const LONGEST_TEMPLATE_BLOCKS: usize = 100;
const NOISE_VARIANCE_DB: f32 = 4.0;
/// Only a correlation over this counts as a recurrence.
const CHANCE_CORRELATION: f32 = 0.4;
/// The cosine between two notes' recurrences, from which they are linked.
const MIN_AGREEMENT: f32 = 0.45;
/// The correlation between two notes' envelopes, from which they are harmonics.
const MIN_ENVELOPE_CORRELATION: f32 = 0.85;

/// How many blocks on each side of its start can affect a note's links, besides those that affect the notes.
pub(super) const CONTEXT_BLOCKS: usize = REACH_BLOCKS + LONGEST_DELAY_BLOCKS;

/// The links of each of `notes` from `first` on. Bit 0 stands for the note before it, bit 1 for the one before that.
pub(super) fn of(notes: &[Patch], first: usize, excess_db: &[PerBand]) -> Vec<u64> {
    let picture = picture_by_band(excess_db);
    let mut recurrences: Vec<OnceCell<Vec<f32>>> = vec![OnceCell::new(); notes.len()];
    let links_of = |index: usize| {
        if let Some(out_of_reach) = index.checked_sub(MAX_NOTES_BACK + 1) {
            recurrences[out_of_reach].take();
        }
        let note = &notes[index];
        let recurrences_of =
            |index: usize| recurrences[index].get_or_init(|| find_recurrences(&notes[index], &picture));
        let is_linked = |earlier_index: usize| {
            let earlier = &notes[earlier_index];
            note.blocks.start <= (earlier.blocks.end + LONGEST_GAP_BLOCKS).min(earlier.blocks.start + REACH_BLOCKS)
                && (are_harmonics(earlier, note, excess_db)
                    || agreement(recurrences_of(earlier_index), recurrences_of(index)) > MIN_AGREEMENT)
        };
        (0..index.min(MAX_NOTES_BACK)).filter(|back| is_linked(index - 1 - back)).map(|back| 1 << back).sum::<u64>()
    };
    (first..notes.len()).map(links_of).collect()
}

/// What is over the floor, lightly smoothed in time, as one vector for each band.
fn picture_by_band(excess_db: &[PerBand]) -> Vec<Vec<f32>> {
    const WEIGHTS: [f32; 5] = [0.06, 0.24, 0.4, 0.24, 0.06];
    let mut picture = Vec::from_iter((0..BANDS).map(|_| Vec::with_capacity(excess_db.len())));
    for sum in convolved(excess_db, WEIGHTS) {
        picture.iter_mut().zip(sum).for_each(|(band, db)| band.push(larger(db, 0.0)));
    }
    picture
}

/// How clearly `note` is heard again after each delay, from `-LONGEST_DELAY_BLOCKS` up.
fn find_recurrences(note: &Patch, picture: &[Vec<f32>]) -> Vec<f32> {
    let picture = &picture[note.bands.start.saturating_sub(1)..BANDS.min(note.bands.end + 1)];
    let block_count = picture[0].len();
    let start = note.blocks.start.saturating_sub(1);
    let end = (note.blocks.end.min(note.blocks.start + LONGEST_TEMPLATE_BLOCKS) + 1).min(block_count);
    let template = Template::new(picture.iter().map(|band| band[start..end].to_vec()).collect());
    let starts =
        start.saturating_sub(LONGEST_DELAY_BLOCKS)..(start + LONGEST_DELAY_BLOCKS).min(block_count - (end - start)) + 1;
    let mut correlations = vec![0.0; 2 * LONGEST_DELAY_BLOCKS + 1];
    correlations[starts.start + LONGEST_DELAY_BLOCKS - start..][..starts.len()]
        .copy_from_slice(&template.correlations(picture, starts, NOISE_VARIANCE_DB));
    correlations[LONGEST_DELAY_BLOCKS - SHORTEST_DELAY_BLOCKS..=LONGEST_DELAY_BLOCKS + SHORTEST_DELAY_BLOCKS].fill(0.0);
    // The maximum of three allows for a song that is a little faster or slower.
    let clearness = |[a, b, c]: &[f32; 3]| larger(larger(larger(*a, *b), *c) - CHANCE_CORRELATION, 0.0).powi(2);
    let mut recurrences = Vec::from_iter(correlations.array_windows().map(clearness));
    // The added constant keeps notes that hardly recur at all from agreeing by chance.
    let length = (sum_of(&recurrences, |value| value * value) + 0.005).sqrt();
    recurrences.iter_mut().for_each(|value| *value /= length);
    recurrences
}

fn agreement(a: &[f32], b: &[f32]) -> f32 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0) {
        lanes = std::array::from_fn(|lane| lanes[lane] + a[lane] * b[lane]);
    }
    lanes.iter().sum()
}

fn are_harmonics(earlier: &Patch, later: &Patch, excess_db: &[PerBand]) -> bool {
    let shared_bands =
        earlier.bands.end.min(later.bands.end).saturating_sub(earlier.bands.start.max(later.bands.start));
    if earlier.blocks.end <= later.blocks.start || shared_bands > 1 {
        return false;
    }
    let end = (earlier.blocks.end.max(later.blocks.end) + 2).min(excess_db.len());
    let rows = &excess_db[earlier.blocks.start.saturating_sub(2)..end];
    let envelope = |bands: &Range<usize>| vec![Vec::from_iter(rows.iter().map(|row| row[bands.clone()].iter().sum()))];
    Template::new(envelope(&earlier.bands)).correlations(&envelope(&later.bands), 0..1, 1e-3)[0]
        > MIN_ENVELOPE_CORRELATION
}
