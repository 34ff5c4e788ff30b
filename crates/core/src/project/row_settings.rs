//! What the sliders do to imported rows: drop those with a low score, join neighbours, and take some of each label.
//!
//! A row that has a verdict or was corrected is always shown as it is, and counts for the label that it came with.

use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroUsize;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::segment::{Segment, SegmentId};
use super::{Calibration, Layer, Originals};
use crate::base::text;
use crate::recording::Recording;

/// Rows from a label file may miss one another by their rounding.
const ROUNDING_SECS: f64 = 1e-6;
/// A spread sample takes in turn from this many equal parts of a label's range of scores.
const STRATA: usize = 10;

/// The steps are taken in the order of the fields. The defaults leave the rows as they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RowSettings {
    /// The lowest score that is shown. A row with no score is always shown.
    pub threshold: Option<f32>,
    /// Gives each label the threshold at which its verdicts show this precision, and hides the labels that have none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub precision: Option<f32>,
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
    /// At random, but as many from each part of the range of scores as there are.
    Spread {
        count: NonZeroUsize,
        seed: u32,
    },
}

impl PerLabel {
    /// The seed until the user gives another.
    pub const FIRST_SEED: u32 = 1;

    /// `None` unless it is a random sample.
    pub fn seed(self) -> Option<u32> {
        if let Self::Random { seed, .. } | Self::Spread { seed, .. } = self { Some(seed) } else { None }
    }

    /// `None` for all.
    pub fn count(self) -> Option<NonZeroUsize> {
        if let Self::Best(count) | Self::Random { count, .. } | Self::Spread { count, .. } = self {
            Some(count)
        } else {
            None
        }
    }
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
        let of_labels = self.precision.map(|precision| Calibration::thresholds(rows, columns, precision));
        let passes = |row: &Segment| {
            row.strength.is_none_or(|score| {
                let passes_own =
                    |all: &FxHashMap<String, f32>| all.get(originals.label_of(row)).is_some_and(|&own| score >= own);
                self.threshold.is_none_or(|threshold| score >= threshold) && of_labels.as_ref().is_none_or(passes_own)
            })
        };
        let mut shown = self.joined(rows, passes, originals, recording);
        let Some(count) = self.per_label.count().map(usize::from) else { return shown };
        let mut ranked_by_label = HashMap::<&str, Vec<(u64, usize)>>::new();
        for (index, row) in shown.segments.iter().enumerate().filter(|(_, row)| passes(row)) {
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
                if let PerLabel::Spread { .. } = self.per_label {
                    rank_in_turns(&mut ranked, &shown.segments);
                }
                ranked.select_nth_unstable(count);
            }
            ranked.iter().take(count).for_each(|&(_, index)| is_taken[index] = true);
        }
        let mut is_taken = is_taken.into_iter();
        shown.segments.retain(|_| is_taken.next() == Some(true));
        shown
    }

    /// What it does, a phrase for each step, for a figure to name.
    pub fn phrases(self) -> Vec<String> {
        let per_label = match self.per_label {
            PerLabel::All => None,
            PerLabel::Best(count) => Some(format!("only the best {count} of each label")),
            PerLabel::Random { count, .. } | PerLabel::Spread { count, .. } => {
                Some(format!("only a sample of {count} of each label"))
            }
        };
        let phrases = [
            self.threshold.map(|score| format!("scores from {score}")),
            self.precision.map(|precision| format!("each label's threshold for a precision of {precision}")),
            (self.kernel_secs > 0.0).then(|| format!("joined within {}", text::length(self.kernel_secs))),
            per_label,
        ];
        phrases.into_iter().flatten().collect()
    }

    /// The rows that pass the threshold, with neighbours joined. No join reaches over a break or a row with a verdict.
    fn joined(
        self,
        rows: &[Segment],
        passes: impl Fn(&Segment) -> bool,
        originals: Originals,
        recording: &Recording,
    ) -> ShownRows {
        let mut shown = ShownRows::default();
        // For each label, its last row: the index among those shown, and among `rows`.
        let mut last_of_label = HashMap::<&str, (usize, usize)>::new();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| is_reviewed(row, originals) || passes(row)) {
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
        let Some(seed) = self.per_label.seed() else {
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

/// Ranks one label's rows anew, so that the first of each part of their range of scores come before any second.
fn rank_in_turns(ranked: &mut [(u64, usize)], rows: &[Segment]) {
    let score = |index: usize| rows[index].strength.unwrap_or_default();
    let scores = || ranked.iter().map(|&(_, index)| score(index));
    let (lowest, highest) = (scores().fold(f32::MAX, f32::min), scores().fold(f32::MIN, f32::max));
    ranked.sort_unstable();
    let mut turns = [0; STRATA];
    for (place, (rank, index)) in (0..).zip(ranked) {
        let stratum = (((score(*index) - lowest) / (highest - lowest) * STRATA as f32) as usize).min(STRATA - 1);
        *rank = turns[stratum] << 32 | place;
        turns[stratum] += 1;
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
    fn a_spread_sample_takes_the_rare_high_scores_as_often_as_the_many_low_ones() {
        let scores = (0..500u16).map(|row| if row < 450 { 0.1 } else { 0.11 + 0.89 * f32::from(row - 450) / 49.0 });
        let mut rows =
            rows(&Vec::from_iter((0..).zip(scores).map(|(row, score)| (f64::from(row) / 10.0, "owl", score))));
        let spread = RowSettings {
            per_label: PerLabel::Spread { count: 20.try_into().unwrap(), seed: 1 },
            ..Default::default()
        };
        let sample = shown(spread, &rows);
        assert_eq!((sample.len(), sample.iter().filter(|[secs, _]| *secs >= 45.5).count()), (20, 18));
        rows[(sample[7][0] * 10.0).round() as usize].verdict = Some(Verdict::Rejected);
        assert_eq!(shown(spread, &rows), sample);
    }

    #[test]
    fn a_precision_gives_each_label_its_own_threshold_and_hides_those_that_have_none() {
        let mut all = Vec::new();
        for (label, right_from) in [("owl", 0.2), ("wren", 0.6), ("crake", 2.0)] {
            let judged = rows(&Vec::from_iter((1..100u8).map(|step| (0.0, label, f32::from(step) / 100.0))));
            let verdict =
                |row: &Segment| Some(if row.strength > Some(right_from) { Verdict::Kept } else { Verdict::Rejected });
            all.extend(judged.into_iter().map(|row| Segment { verdict: verdict(&row), ..row }));
        }
        let judged_count = all.len();
        all.extend(rows(&[
            (1.0, "owl", 0.1),
            (2.0, "owl", 0.4),
            (3.0, "wren", 0.4),
            (4.0, "wren", 0.8),
            (5.0, "crake", 0.99),
            (6.0, "fox", 0.99),
        ]));
        let passing = shown(RowSettings { precision: Some(0.9), ..RowSettings::default() }, &all);
        assert_eq!(passing[judged_count..], [[2.0, 5.0], [4.0, 7.0]]);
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
