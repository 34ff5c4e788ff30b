//! A new piece from a recording's thumbnails, over a bed of its background.

use std::sync::Arc;

use fastrand::Rng;

use super::bed::{Bed, endless_shuffle};
use super::highlights::levelling_gain_db;
use super::{BED_GAIN, Block, BlockEdit, CompositionParams, DENSITY, LENGTH, OVERLAP, Order, Quiet, SPREAD, Thumbnail};
use crate::mixing::{Arrangement, Part};
use crate::recording::{ChannelChoice, Recording};

const LONGEST_SOUND_SECS: f64 = 30.0;
/// No sound lasts longer than this many times the mean time from one to the next, or than half of the piece.
const LONGEST_TURNS: f64 = 2.0;
/// The most time with no sound at the start of the piece, and at its end.
const LONGEST_END_GAP_SECS: f64 = 1.5;

pub struct Piece {
    /// Without those that the user has deleted.
    pub blocks: Vec<Block>,
    /// Whether the user has changed or deleted any block.
    pub is_edited: bool,
    pub arrangement: Arc<Arrangement>,
}

/// Arranges `thumbnails` over a bed made of `quiet`. The same inputs and seed give the same piece.
pub fn compose(
    recording: &Arc<Recording>,
    channels: &ChannelChoice,
    thumbnails: &[Thumbnail],
    quiet: &[Quiet],
    params: &CompositionParams,
) -> Piece {
    // Each choice has its own random generator, so that changing one setting leaves the others' results alone.
    let [mut shuffle_random, mut gap_random, mut pan_random, mut bed_random] =
        [0, 1, 2, 3].map(|stream| Rng::with_seed(u64::from(params.seed) << 2 | stream));
    let length_secs = LENGTH.clamp(params.length_secs);
    let uncovered_share = 1.0 - OVERLAP.clamp(params.overlap_percent) / 100.0;
    let count = (DENSITY.clamp(params.per_minute) * length_secs / 60.0).round().max(1.0) as usize;
    let mut chosen = Vec::from_iter(endless_shuffle(thumbnails.len(), None, &mut shuffle_random).take(count));
    // Each round through the thumbnails is ordered separately, or a sound would follow its own repeats.
    chosen.chunks_mut(thumbnails.len().max(1)).for_each(|round| put_in_order(round, thumbnails, params.order));
    let full_lengths_secs = Vec::from_iter(chosen.iter().map(|&sound| thumbnails[sound].full_length_secs()));
    let longest_secs = longest_that_fits(&full_lengths_secs, uncovered_share, length_secs);
    let parts = Vec::from_iter(
        chosen.iter().map(|&sound| thumbnails[sound].part(recording, longest_secs, params.isolates_sounds)),
    );
    let lengths_secs = Vec::from_iter(parts.iter().map(|part| part.source.length_secs()));
    let starts_secs = spread_out(&lengths_secs, uncovered_share, length_secs, &mut gap_random);
    let loudest_db = thumbnails.iter().map(|thumbnail| thumbnail.peak_db).fold(f32::MIN, f32::max);
    let mut blocks = Vec::new();
    for ((sound, part), at_secs) in chosen.into_iter().zip(parts).zip(starts_secs) {
        let thumbnail = &thumbnails[sound];
        let pan = (2.0 * pan_random.f32() - 1.0) * SPREAD.clamp(params.spread_percent) as f32 / 100.0;
        let part = Part { at_secs, ..part }.with_gain_and_pan(levelling_gain_db(thumbnail.peak_db, loudest_db), pan);
        let repeat = blocks.len() / thumbnails.len();
        let edit =
            thumbnail.edits.iter().copied().find(|edit| edit.repeat == repeat).unwrap_or(BlockEdit::none(repeat));
        blocks.push(Block { sound, edit, part: edit.applied_to(part, length_secs) });
    }
    let is_edited = blocks.iter().any(|block| !block.edit.changes_nothing());
    blocks.retain(|block| !block.edit.is_deleted);
    let bed = Bed::of(if params.has_bed { quiet } else { &[] }, length_secs, &mut bed_random);
    let mut parts = bed.map(|bed| bed.parts(recording, BED_GAIN.clamp(params.bed_gain_db) as f32)).unwrap_or_default();
    parts.extend(blocks.iter().map(|block| block.part.clone()));
    Piece {
        blocks,
        is_edited,
        arrangement: Arc::new(Arrangement { length_secs, ..Arrangement::of(parts, channels.clone()) }),
    }
}

/// Where each sound ends if the next starts as soon as it may: when `uncovered_share` of it has played.
fn packed_ends_secs(lengths_secs: impl Iterator<Item = f64>, uncovered_share: f64) -> impl Iterator<Item = f64> {
    lengths_secs
        .scan(0.0, move |at_secs, secs| Some(std::mem::replace(at_secs, *at_secs + secs * uncovered_share) + secs))
}

/// The length to cut the longest sounds to, so that all fit in a piece of `piece_secs`.
fn longest_that_fits(lengths_secs: &[f64], uncovered_share: f64, piece_secs: f64) -> f64 {
    let fits = |longest_secs: f64| {
        let cut = lengths_secs.iter().map(|secs| secs.min(longest_secs));
        packed_ends_secs(cut, uncovered_share).all(|end_secs| end_secs <= piece_secs)
    };
    let turn_secs = piece_secs / lengths_secs.len() as f64;
    let mut too_long_secs = LONGEST_SOUND_SECS.min(piece_secs / 2.0).min(LONGEST_TURNS * turn_secs);
    let mut fitting_secs = 0.0;
    for _ in 0..24 {
        let middle_secs = f64::midpoint(fitting_secs, too_long_secs);
        *(if fits(middle_secs) { &mut fitting_secs } else { &mut too_long_secs }) = middle_secs;
    }
    fitting_secs
}

/// The start of each sound, with gaps of random length between them that fill the piece.
fn spread_out(lengths_secs: &[f64], uncovered_share: f64, piece_secs: f64, random: &mut Rng) -> Vec<f64> {
    let ends_secs = Vec::from_iter(packed_ends_secs(lengths_secs.iter().copied(), uncovered_share));
    let free_secs = piece_secs - ends_secs.iter().copied().fold(0.0, f64::max);
    if let [_] = lengths_secs {
        return vec![free_secs / 3.0];
    }
    let end_gap_secs = (free_secs / (lengths_secs.len() + 1) as f64).min(LONGEST_END_GAP_SECS);
    // For each sound, the sum of the gaps before it, in a unit that is yet to be found.
    let gaps = lengths_secs.iter().scan(0.0, |sum, _| Some(std::mem::replace(sum, *sum + 0.2 + random.f64())));
    let gaps = Vec::from_iter(gaps);
    let room = |(end_secs, gap): (&f64, &f64)| (piece_secs - 2.0 * end_gap_secs - end_secs) / gap;
    let unit_secs = ends_secs.iter().zip(&gaps).skip(1).map(room).fold(f64::MAX, f64::min);
    (0..gaps.len())
        .map(|index| end_gap_secs + ends_secs[index] - lengths_secs[index] + gaps[index] * unit_secs)
        .collect()
}

fn put_in_order(chosen: &mut [usize], thumbnails: &[Thumbnail], order: Order) {
    match order {
        Order::Shuffled => {}
        Order::Recorded => {
            chosen.sort_by(|&a, &b| thumbnails[a].heart.span.start_secs.total_cmp(&thumbnails[b].heart.span.start_secs))
        }
        Order::Rising => chosen.sort_by(|&a, &b| thumbnails[a].peak_db.total_cmp(&thumbnails[b].peak_db)),
        Order::Alike => {
            for done in 1..chosen.len() {
                let distance = |index: &usize| {
                    thumbnails[chosen[*index]].embedding.distance(&thumbnails[chosen[done - 1]].embedding)
                };
                let next = (done..chosen.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                chosen.swap(done, next.unwrap_or(done));
            }
        }
    }
}
