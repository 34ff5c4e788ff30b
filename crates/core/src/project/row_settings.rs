//! What the sliders do to imported rows: drop those with a low score, join neighbours, and take some of each label.
//!
//! A row that has a verdict or was corrected is always shown as it is, and counts for the label that it came with.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::segment::{Segment, SegmentId};
use super::{Layer, Originals};
use crate::recording::Recording;

/// Rows from a label file may miss one another by their rounding.
const ROUNDING_SECS: f64 = 1e-6;

/// The steps are taken in the order of the fields. The defaults leave the rows as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RowSettings {
    /// The lowest score that is shown. A row with no score is always shown.
    pub threshold: Option<f32>,
    /// Rows of one label that are no further apart than this become one. 0 joins none.
    pub kernel_secs: f64,
    pub per_label: PerLabel,
}

/// How many rows of each label are taken. Those with a verdict count among them, so that judging one brings no other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PerLabel {
    #[default]
    All,
    Best(NonZeroUsize),
    Random {
        count: NonZeroUsize,
        seed: u32,
    },
}

impl PerLabel {
    /// The seed until the user gives another.
    pub const FIRST_SEED: u32 = 1;
}

/// The rows that some settings leave.
#[derive(Default)]
pub struct ShownRows {
    /// In [`Segment::order`]. A joined row has the id of its first part.
    pub segments: Vec<Segment>,
    /// For each joined row, the indices of its parts among the rows that were given, if those had ids of their own.
    pub parts: HashMap<SegmentId, Vec<usize>>,
}

impl RowSettings {
    /// Those of `layer` among a project's, which go by the layers' names. A layer that is not imported has the defaults.
    pub fn of_layer(layer: &Layer, by_name: &BTreeMap<String, Self>) -> Self {
        layer.imported_from.as_ref().and_then(|name| by_name.get(name)).copied().unwrap_or_default()
    }

    pub fn shows_all(self) -> bool {
        self == Self::default()
    }

    /// `rows` are in order of start, and `columns` are their table's.
    pub fn apply(self, rows: &[Segment], columns: &[String], recording: &Recording) -> ShownRows {
        let originals = Originals::among(columns);
        let mut shown = self.joined(rows, originals, recording);
        let count = match self.per_label {
            PerLabel::All => return shown,
            PerLabel::Best(count) | PerLabel::Random { count, .. } => count.get(),
        };
        let mut ranked_by_label = HashMap::<&str, Vec<(u64, usize)>>::new();
        for (index, row) in shown.segments.iter().enumerate().filter(|(_, row)| self.passes(row)) {
            ranked_by_label
                .entry(originals.label_of(row))
                .or_default()
                .push((self.rank(row, originals, recording), index));
        }
        // Among rows with scores, one without was drawn by the user.
        let has_scores = rows.iter().any(|row| row.strength.is_some());
        let is_users = |row: &Segment| is_reviewed(row, originals) || (has_scores && row.strength.is_none());
        let mut is_taken = Vec::from_iter(shown.segments.iter().map(is_users));
        for mut ranked in ranked_by_label.into_values() {
            if count < ranked.len() {
                ranked.select_nth_unstable(count);
            }
            ranked.iter().take(count).for_each(|&(_, index)| is_taken[index] = true);
        }
        let mut is_taken = is_taken.into_iter();
        shown.segments.retain(|_| is_taken.next() == Some(true));
        shown
    }

    fn passes(self, row: &Segment) -> bool {
        self.threshold.zip(row.strength).is_none_or(|(threshold, score)| score >= threshold)
    }

    /// The rows that pass the threshold, with neighbours joined. No join reaches over a break or a row with a verdict.
    fn joined(self, rows: &[Segment], originals: Originals, recording: &Recording) -> ShownRows {
        let mut shown = ShownRows::default();
        // For each label, its last row: the index among those shown, and among `rows`.
        let mut last_of_label = HashMap::<&str, (usize, usize)>::new();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| is_reviewed(row, originals) || self.passes(row)) {
            let label = originals.label_of(row);
            if is_reviewed(row, originals) {
                last_of_label.remove(label);
            } else if self.kernel_secs > 0.0 {
                if let Some(&(last, first_part)) = last_of_label.get(label)
                    && self.are_neighbours(&shown.segments[last], row, recording)
                {
                    let whole = &mut shown.segments[last];
                    join(whole, row);
                    shown.parts.entry(whole.id).or_insert_with(|| vec![first_part]).push(index);
                    continue;
                }
                last_of_label.insert(label, (shown.segments.len(), index));
            }
            shown.segments.push(row.clone());
        }
        shown
    }

    fn are_neighbours(self, earlier: &Segment, later: &Segment, recording: &Recording) -> bool {
        let stretch_of = |row: &Segment| recording.unbroken_span_at(row.span.middle_secs());
        later.span.start_secs - earlier.span.end_secs <= self.kernel_secs + ROUNDING_SECS
            && stretch_of(earlier) == stretch_of(later)
    }

    /// Rows with a lower rank are taken first.
    fn rank(self, row: &Segment, originals: Originals, recording: &Recording) -> u64 {
        let PerLabel::Random { seed, .. } = self.per_label else {
            // Flipping a float's bits in this way gives integers that fall as the float rises.
            let bits = row.strength.unwrap_or(f32::NEG_INFINITY).to_bits();
            return u64::from(if bits >> 31 == 1 { bits } else { !bits & (u32::MAX >> 1) });
        };
        // A hash of the row itself, so that the same seed takes the same rows whatever else is in the table.
        let (file, secs) = recording.place_of(row.span.start_secs);
        let secs = originals.start_secs_of(row).unwrap_or(secs);
        let mut hasher = Xxh3::with_seed(seed.into());
        hasher.update(recording.files()[file].path.file_name().unwrap_or_default().as_encoded_bytes());
        hasher.update(&((secs * 1e3).round() as u64).to_le_bytes());
        hasher.update(originals.label_of(row).as_bytes());
        hasher.digest()
    }
}

fn is_reviewed(row: &Segment, originals: Originals) -> bool {
    row.verdict.is_some() || originals.is_corrected(row)
}

/// Merges `part` into `whole`. It shares the stronger one's annotation where it can, since a slider joins thousands.
fn join(whole: &mut Segment, part: &Segment) {
    let has_own_text = |row: &Segment| {
        !(row.annotation().name.is_empty() && row.annotation().note.is_empty() && row.annotation().fades_secs.is_none())
    };
    if has_own_text(whole) || has_own_text(part) {
        *whole = whole.clone().merged_with(part);
        return;
    }
    whole.span = whole.span.union(part.span);
    whole.band_hz = whole.band_around(part);
    if part.strength > whole.strength {
        whole.strength = part.strength;
        whole.annotation.clone_from(&part.annotation);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;
    use crate::project::Verdict;
    use crate::testing::{Saved, Scene};

    /// Rows of three seconds, each given by its start, its label and its score.
    fn rows(rows: &[(f64, &str, f32)]) -> Vec<Segment> {
        let row = |(id, &(start_secs, label, score)): (u64, &(f64, &str, f32))| {
            let row = Segment::new(Span::new(start_secs, start_secs + 3.0)).with_label(label);
            Segment { id: SegmentId::of_mark(id), strength: Some(score), ..row }
        };
        (0..).zip(rows).map(row).collect()
    }

    /// The start and end of each row that is shown, on two unrelated files of 30 s.
    fn shown(settings: RowSettings, rows: &[Segment]) -> Vec<[f64; 2]> {
        let scene = Scene::silence(8000, 30.0);
        let saved = Saved::joined(&[("dawn.wav", &scene), ("dusk.wav", &scene)]);
        let shown = settings.apply(rows, &[], &saved.recording).segments;
        shown.iter().map(|row| [row.span.start_secs, row.span.end_secs]).collect()
    }

    #[test]
    fn neighbours_of_one_label_are_joined_after_the_threshold_and_never_over_a_break_or_a_verdict() {
        let mut rows = rows(&[
            (0.0, "owl", 0.9),
            (3.0, "fox", 0.9),
            (3.0, "owl", 0.5),
            (6.0, "owl", 0.1),
            (9.0, "owl", 0.9),
            (27.0, "owl", 0.9),
            (30.0, "owl", 0.9),
        ]);
        let settings = RowSettings { threshold: Some(0.5), kernel_secs: 1.0, ..RowSettings::default() };
        assert_eq!(shown(settings, &rows), [[0.0, 6.0], [3.0, 6.0], [9.0, 12.0], [27.0, 30.0], [30.0, 33.0]]);
        let wide = RowSettings { kernel_secs: 3.0, ..settings };
        assert_eq!(shown(wide, &rows)[0], [0.0, 12.0]);
        rows[3].verdict = Some(Verdict::Rejected);
        assert_eq!(shown(wide, &rows)[..4], [[0.0, 6.0], [3.0, 6.0], [6.0, 9.0], [9.0, 12.0]]);
    }

    #[test]
    fn the_best_of_each_label_are_taken_also_among_negative_scores() {
        let rows = rows(&[(0.0, "owl", -2.0), (3.0, "owl", 0.5), (6.0, "owl", -1.0), (9.0, "fox", -9.0)]);
        let best = |count| RowSettings { per_label: PerLabel::Best(count), ..RowSettings::default() };
        assert_eq!(shown(best(NonZeroUsize::MIN), &rows), [[3.0, 6.0], [9.0, 12.0]]);
        assert_eq!(shown(best(2.try_into().unwrap()), &rows), [[3.0, 6.0], [6.0, 9.0], [9.0, 12.0]]);
    }

    #[test]
    fn a_random_sample_depends_on_the_seed_and_not_on_the_verdicts() {
        let mut rows = rows(&Vec::from_iter((0..50).map(|secs| (f64::from(secs), "owl", 0.5))));
        let count = 5.try_into().unwrap();
        let random = |seed| RowSettings { per_label: PerLabel::Random { count, seed }, ..RowSettings::default() };
        let sample = shown(random(1), &rows);
        assert!(sample.len() == 5 && sample != shown(random(2), &rows));
        rows[sample[0][0] as usize].verdict = Some(Verdict::Kept);
        assert_eq!(shown(random(1), &rows), sample);
    }
}
