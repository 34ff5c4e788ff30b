//! Joins notes into boxes. This runs at every step of a slider, so all that could join is worked out beforehand.

use super::stored::{MAX_NOTES_BACK, Note};
use crate::base::frame_priority::give_way;
use crate::base::{Region, Span};
use crate::detect::{Cut, Detection};
use crate::dsp::watershed::root_of;

/// Notes whose bands overlap this much, as intersection over union, can be joined without a link.
const SAME_BAND: f32 = 0.75;
/// A note's last predecessor in its band is looked for among this many.
const MAX_SAME_BAND_BACK: usize = 256;
/// Unless there is a longest segment, no join makes a box longer than this many hops, or `LONGEST_KERNELS` kernel sizes.
const LONGEST_HOPS: f64 = 3000.0;
const LONGEST_KERNELS: f64 = 12.0;
/// Boxes that overlap this much, as intersection over union, are the same sound.
const SAME_SOUND: f64 = 0.6;
/// A box that lies this far inside a stronger one is a part of that.
const INSIDE_SHARE: f64 = 0.85;

/// A recording's notes in order, and the pairs of them that a kernel may join.
#[derive(Clone, Default)]
pub struct Notes {
    notes: Vec<PlacedNote>,
    /// The indices of an earlier note and a later one, in the order of the later.
    pairs: Vec<[u32; 2]>,
}

#[derive(Clone, Copy, Debug)]
struct PlacedNote {
    span: Span,
    band_hz: [f32; 2],
    /// The logarithms of `band_hz`.
    octaves: [f32; 2],
    strength_db: f32,
    /// The stretch between breaks that it lies in. `None` in a time that is left out.
    stretch: Option<u32>,
}

/// Whether a box with a strength is hidden by another, since it is the same sound or a weaker part of it. A `cover` with no
/// strength hides all that is inside it.
pub fn hides(cover: &Region, cover_strength: Option<f32>, region: &Region, strength: f32) -> bool {
    // A mark's strength has been rounded.
    let is_weaker = cover_strength.is_none_or(|cover_strength| strength <= cover_strength + 0.01);
    cover.span.overlaps(region.span)
        && (region.intersection_over_union(cover) >= SAME_SOUND
            || (is_weaker && region.share_inside(cover) >= INSIDE_SHARE))
}

impl Notes {
    pub fn count(&self) -> usize {
        self.notes.len()
    }

    /// Adds the next note. `place` is its span and the index of its stretch, unless it is left out.
    pub fn push(&mut self, note: &Note, place: Option<(Span, usize)>) {
        let placed = PlacedNote {
            span: place.map(|(span, _)| span).unwrap_or_default(),
            band_hz: note.band_hz,
            octaves: note.band_hz.map(f32::log2),
            strength_db: note.strength_db,
            stretch: place.map(|(_, stretch)| stretch as u32),
        };
        let index = self.notes.len();
        let linked =
            (0..index.min(MAX_NOTES_BACK)).filter(|back| note.links >> back & 1 == 1).map(|back| index - 1 - back);
        let in_same_band = (index.saturating_sub(MAX_SAME_BAND_BACK)..index).rfind(|&earlier| {
            let [[low, high], [other_low, other_high]] = [placed.octaves, self.notes[earlier].octaves];
            high.min(other_high) - low.max(other_low) > SAME_BAND * (high.max(other_high) - low.min(other_low))
        });
        let can_join = |&earlier: &usize| placed.stretch.is_some() && self.notes[earlier].stretch == placed.stretch;
        self.pairs.extend(linked.chain(in_same_band).filter(can_join).map(|earlier| [earlier as u32, index as u32]));
        self.notes.push(placed);
    }

    /// Adds the boxes that `cut` gives to `detections`, which is empty, in order of start.
    pub fn cut(&self, cut: Cut, hop_secs: f64, detections: &mut Vec<Detection>) {
        let usual_longest_secs = (LONGEST_HOPS * hop_secs).max(LONGEST_KERNELS * cut.kernel_secs);
        for joined in self.joined(cut.kernel_secs, cut.longest_secs.unwrap_or(usual_longest_secs)) {
            let PlacedNote { span, strength_db, band_hz, stretch, .. } = joined;
            let parts = cut.longest_secs.map_or(1.0, |secs| (span.length_secs() / secs - 1e-9).ceil().max(1.0));
            let part_secs = span.length_secs() / parts;
            if stretch.is_some() && f64::from(strength_db) > cut.threshold && part_secs >= cut.shortest_secs - 1e-9 {
                let edge_secs = |part: u32| span.end_secs - (parts - f64::from(part)) * part_secs;
                detections.extend((0..parts as u32).map(|part| Detection {
                    span: Span::new(if part == 0 { span.start_secs } else { edge_secs(part) }, edge_secs(part + 1)),
                    strength: strength_db,
                    band_hz: Some(band_hz.map(f32::round)),
                }));
            }
        }
        detections.sort_by(|a, b| a.span.start_secs.total_cmp(&b.span.start_secs));
        drop_hidden(detections);
    }

    /// One note for each set that the kernel joins, which covers them all and has the strength of the strongest.
    fn joined(&self, kernel_secs: f64, longest_secs: f64) -> impl Iterator<Item = PlacedNote> {
        let mut boxes = self.notes.clone();
        let mut parents = Vec::from_iter(0..boxes.len() as u32);
        for pair in &self.pairs {
            give_way();
            let [earlier, later] = pair.map(|index| self.notes[index as usize].span);
            if earlier.start_secs.max(later.start_secs) - earlier.end_secs.min(later.end_secs) > kernel_secs + 1e-9 {
                continue;
            }
            let [a, b] = pair.map(|index| root_of(&mut parents, index as usize));
            let span = boxes[a].span.union(boxes[b].span);
            if span.length_secs() <= longest_secs {
                let absorbed = boxes[a.max(b)];
                let whole = &mut boxes[a.min(b)];
                whole.span = span;
                whole.band_hz = [whole.band_hz[0].min(absorbed.band_hz[0]), whole.band_hz[1].max(absorbed.band_hz[1])];
                whole.strength_db = whole.strength_db.max(absorbed.strength_db);
                parents[a.max(b)] = a.min(b) as u32;
            }
        }
        boxes
            .into_iter()
            .zip(parents)
            .zip(0..)
            .filter(|((_, parent), index)| parent == index)
            .map(|((whole, _), _)| whole)
    }
}

/// Drops each box that a stronger one [`hides`]. So keeping a box never makes another vanish.
fn drop_hidden(boxes: &mut Vec<Detection>) {
    let mut is_hidden = vec![false; boxes.len()];
    for (index, earlier) in boxes.iter().enumerate() {
        give_way();
        let overlapping = boxes.iter().enumerate().skip(index + 1);
        for (later_index, later) in overlapping.take_while(|(_, later)| later.span.start_secs < earlier.span.end_secs) {
            let covers = |cover: &Detection, other: &Detection| {
                hides(&cover.region(), Some(cover.strength), &other.region(), other.strength)
            };
            if later.strength <= earlier.strength && covers(earlier, later) {
                is_hidden[later_index] = true;
            } else if covers(later, earlier) {
                is_hidden[index] = true;
            }
        }
    }
    let mut is_hidden = is_hidden.into_iter();
    boxes.retain(|_| is_hidden.next() == Some(false));
}
