//! A new piece from a recording's thumbnails, over a bed of its quiet.

use std::f32::consts::{FRAC_PI_4, SQRT_2};
use std::sync::Arc;

use fastrand::Rng;
use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

use super::summary::levelling_gain;
use super::{FeatureVector, Sound};
use crate::audio::{Arrangement, ChannelChoice, Part, Recording};
use crate::base::{Parameter, Span};

pub const LENGTH: Parameter =
    Parameter { label: "Length", unit: "s", help: "How long the piece is.", range: 1.0..=7200.0, default: 60.0 };
pub const DENSITY: Parameter = Parameter {
    label: "Density",
    unit: "a minute",
    help: "How many sounds come in a minute, as far as they fit.",
    range: 0.5..=240.0,
    default: 15.0,
};
pub const OVERLAP: Parameter = Parameter {
    label: "Overlap",
    unit: "%",
    help: "How much of a sound the next may cover.",
    range: 0.0..=90.0,
    default: 30.0,
};
pub const SPREAD: Parameter = Parameter {
    label: "Stereo spread",
    unit: "%",
    help: "How far to the left and right sounds are placed.",
    range: 0.0..=100.0,
    default: 60.0,
};
const LONGEST_BED_FADE_SECS: f64 = 2.0;
const LONGEST_SOUND_SECS: f64 = 30.0;

/// The order of the sounds in a composition. Project files hold these variants' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    #[default]
    Shuffled,
    Recorded,
    Alike,
    Rising,
}

impl Order {
    pub const ALL: [Self; 4] = [Self::Shuffled, Self::Recorded, Self::Alike, Self::Rising];
    pub const HELP: &str = "By chance, as recorded, each followed by the most alike, or from quiet to loud.";

    pub fn label(self) -> &'static str {
        self.into()
    }
}

/// The settings of a composition. Project files hold these fields' names.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct CompositionParams {
    pub length_secs: f64,
    pub per_minute: f64,
    pub order: Order,
    pub overlap_percent: f64,
    pub spread_percent: f64,
    pub has_bed: bool,
    pub seed: u32,
}

impl Default for CompositionParams {
    fn default() -> Self {
        Self {
            length_secs: LENGTH.default,
            per_minute: DENSITY.default,
            order: Order::default(),
            overlap_percent: OVERLAP.default,
            spread_percent: SPREAD.default,
            has_bed: true,
            seed: 1,
        }
    }
}

/// A short excerpt of a sound, as a composition plays it.
#[derive(Clone, Debug)]
pub struct Thumbnail {
    pub span: Span,
    fades_secs: [f64; 2],
    peak_db: f32,
    features: FeatureVector,
    title: String,
}

impl Thumbnail {
    /// The thumbnail of `sound`. It fades in and out over its padding, so that its background blends into the bed.
    pub fn new(
        sound: &Sound,
        title: String,
        recording: &Recording,
        padding_secs: [f64; 2],
        params: &CompositionParams,
    ) -> Self {
        let longest_secs = (params.length_secs / 2.0).min(LONGEST_SOUND_SECS);
        let main_part = sound.main_part(longest_secs);
        let span = recording.padded(main_part, padding_secs.map(|secs| secs.min(longest_secs / 2.0)));
        let min_fade_secs = span.length_secs() * if main_part == sound.region.span { 0.01 } else { 0.15 };
        let fades_secs = [main_part.start_secs - span.start_secs, span.end_secs - main_part.end_secs]
            .map(|secs| secs.max(min_fade_secs));
        Self { span, fades_secs, peak_db: sound.descriptors.peak_db, features: sound.features, title }
    }
}

/// Arranges `thumbnails` over a bed made of the quiet stretches in `bed`. The same inputs and seed give the same piece.
pub fn compose(
    recording: &Arc<Recording>,
    channels: &ChannelChoice,
    thumbnails: &[Thumbnail],
    bed: &[Span],
    params: &CompositionParams,
) -> Arrangement {
    // Each choice has its own random generator, so that changing one setting leaves the others' results alone.
    let [mut shuffle_random, mut gap_random, mut pan_random, bed_random] =
        [0, 1, 2, 3].map(|stream| Rng::with_seed(u64::from(params.seed) << 2 | stream));
    let length_secs = LENGTH.clamp(params.length_secs);
    let uncovered_share = 1.0 - OVERLAP.clamp(params.overlap_percent) / 100.0;
    let wanted = (DENSITY.clamp(params.per_minute) * length_secs / 60.0).round().max(1.0) as usize;
    // Reserves room for the last sound to ring out, whichever one that is.
    let tail_secs =
        thumbnails.iter().map(|thumbnail| thumbnail.span.length_secs()).fold(0.0, f64::max) * (1.0 - uncovered_share);
    let mut free_secs = length_secs - tail_secs;
    let mut chosen = Vec::new();
    for index in endless_shuffle(thumbnails.len(), &mut shuffle_random).take(wanted) {
        let needed_secs = thumbnails[index].span.length_secs() * uncovered_share;
        if needed_secs <= free_secs + 1e-9 {
            free_secs -= needed_secs;
            chosen.push(&thumbnails[index]);
        }
    }
    // Each round through the thumbnails is ordered separately, or a sound would follow its own repeats.
    chosen.chunks_mut(thumbnails.len().max(1)).for_each(|round| put_in_order(round, params.order));
    let gaps: Vec<f64> = (0..=chosen.len()).map(|_| 0.2 + gap_random.f64()).collect();
    let gap_secs = free_secs.max(0.0) / gaps.iter().sum::<f64>();
    let mut at_secs = 0.0;
    let loudest_db = thumbnails.iter().map(|thumbnail| thumbnail.peak_db).fold(f32::MIN, f32::max);
    let mut parts = if params.has_bed { bed_parts(recording, bed, length_secs, bed_random) } else { Vec::new() };
    for (thumbnail, gap) in chosen.into_iter().zip(gaps) {
        at_secs += gap * gap_secs;
        let angle =
            FRAC_PI_4 * (1.0 + (2.0 * pan_random.f32() - 1.0) * SPREAD.clamp(params.spread_percent) as f32 / 100.0);
        let gains =
            [angle.cos(), angle.sin()].map(|side| SQRT_2 * side * levelling_gain(thumbnail.peak_db, loudest_db));
        parts.push(Part {
            at_secs,
            gains,
            fades_secs: thumbnail.fades_secs,
            title: thumbnail.title.clone(),
            ..Part::of(recording, thumbnail.span)
        });
        at_secs += thumbnail.span.length_secs() * uncovered_share;
    }
    Arrangement { length_secs, ..Arrangement::of(parts, channels.clone()) }
}

/// An endless shuffle of `0..count`: each index comes once before any comes again, and none twice in a row.
fn endless_shuffle(count: usize, random: &mut Rng) -> impl Iterator<Item = usize> {
    let mut deck = Vec::new();
    let mut last = None;
    std::iter::from_fn(move || {
        if deck.is_empty() {
            deck.extend(0..count);
            random.shuffle(&mut deck);
            if deck.last() == last.as_ref() {
                deck.reverse();
            }
        }
        last = deck.pop();
        last
    })
}

fn put_in_order(chosen: &mut [&Thumbnail], order: Order) {
    match order {
        Order::Shuffled => {}
        Order::Recorded => chosen.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs)),
        Order::Rising => chosen.sort_by(|a, b| a.peak_db.total_cmp(&b.peak_db)),
        Order::Alike => {
            for done in 1..chosen.len() {
                let distance = |index: &usize| chosen[*index].features.distance(&chosen[done - 1].features);
                let next = (done..chosen.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
                chosen.swap(done, next.unwrap_or(done));
            }
        }
    }
}

/// Fills `length_secs` with the stretches of `bed`, shuffled and crossfaded.
fn bed_parts(recording: &Arc<Recording>, bed: &[Span], length_secs: f64, mut random: Rng) -> Vec<Part> {
    let fade_secs =
        bed.iter().map(|span| span.length_secs() / 3.0).fold(LONGEST_BED_FADE_SECS, f64::min).min(length_secs / 3.0);
    let mut parts = Vec::new();
    let mut at_secs = 0.0;
    for stretch in endless_shuffle(bed.len(), &mut random).map(|index| bed[index]) {
        let span = Span { end_secs: stretch.end_secs.min(stretch.start_secs + length_secs - at_secs), ..stretch };
        parts.push(Part { at_secs, fades_secs: [fade_secs; 2], is_background: true, ..Part::of(recording, span) });
        at_secs += span.length_secs() - fade_secs;
        if at_secs + fade_secs >= length_secs - 1e-6 {
            break;
        }
    }
    parts
}
