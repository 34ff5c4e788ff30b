//! How likely a classifier's row is to be right at each score, and so a threshold for each label (Wood and Kahl, 2024).

use rustc_hash::FxHashMap;

use super::{Originals, Segment, Verdict};
use crate::base::{Parameter, text};
use crate::dsp::logistic::{Logistic, logit};

pub const PRECISION: Parameter = Parameter {
    label: "Precision",
    unit: "",
    help: "How likely a row at its label's threshold must be to be right, from 0.5 to 0.99. Those above it are likelier.",
    range: 0.5..=0.99,
    default: 0.9,
};
/// With fewer, the interval covers nearly all scores.
pub const FEWEST_VERDICTS: usize = 20;
/// A 95% interval reaches this many standard errors each way.
const STANDARD_ERRORS: f64 = 1.96;
/// Confidences are printed to four places, so 0 and 1 stand for about this much from those.
const LEAST_CONFIDENCE: f64 = 1e-4;
/// A threshold is sought among about this many round scores.
const STEPS: f64 = 1000.0;

/// What the verdicts say of one label. A row counts for the label that it came with.
#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub label: String,
    /// The score of each judged row, and whether that was right.
    pub judged: Vec<(f32, bool)>,
    /// The scores of the rows that have no verdict, in no order.
    pub unjudged: Vec<f32>,
    /// Whether all the table's scores lie from 0 to 1. The fit is then on their logits, and otherwise on themselves.
    pub are_confidences: bool,
    fit: Option<Logistic>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threshold {
    /// With the ends of its 95% interval. An end that lies beyond the judged scores is `None`.
    At {
        score: f32,
        interval: [Option<f32>; 2],
    },
    TooFewVerdicts,
    NotReached,
}

/// The rows whose verdicts would say most about a threshold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ToJudge {
    /// This many more, spread over all the scores.
    Spread(usize),
    /// Any of the `count` rows whose scores lie in this range.
    Between { scores: [f32; 2], count: usize },
}

impl Calibration {
    /// One for each label that has rows with scores, in natural order. `columns` are those of the rows' table.
    pub fn of_each_label(rows: &[Segment], columns: &[String]) -> Vec<Self> {
        Self::of_labels_among(rows, columns, |_| true)
    }

    /// The same for the labels that have verdicts, and without their unjudged rows. Looking up the labels of those takes
    /// most of the time.
    pub fn of_judged(rows: &[Segment], columns: &[String]) -> Vec<Self> {
        let originals = Originals::among(columns);
        Self::of_labels_among(rows, columns, |row| originals.was_right(row).is_some())
    }

    /// The threshold of each label that has one.
    pub(super) fn thresholds(rows: &[Segment], columns: &[String], precision: f32) -> FxHashMap<String, f32> {
        let all = Self::of_judged(rows, columns);
        all.into_iter().filter_map(|each| Some((each.label.clone(), each.threshold_score(precision)?))).collect()
    }

    fn of_labels_among(rows: &[Segment], columns: &[String], is_wanted: impl Fn(&Segment) -> bool) -> Vec<Self> {
        let originals = Originals::among(columns);
        let are_confidences = rows.iter().filter_map(|row| row.strength).all(|score| (0.0..=1.0).contains(&score));
        let mut by_label = FxHashMap::<&str, Self>::default();
        for row in rows.iter().filter(|row| is_wanted(row)) {
            let Some(score) = row.strength else { continue };
            let calibration = by_label.entry(originals.label_of(row)).or_insert_with_key(|&label| Self {
                label: label.to_owned(),
                judged: Vec::new(),
                unjudged: Vec::new(),
                are_confidences,
                fit: None,
            });
            match originals.was_right(row) {
                Some(is_right) => calibration.judged.push((score, is_right)),
                None if row.verdict != Some(Verdict::Unsure) => calibration.unjudged.push(score),
                None => {}
            }
        }
        let mut all = Vec::from_iter(by_label.into_values());
        for each in all.iter_mut().filter(|each| each.judged.len() >= FEWEST_VERDICTS) {
            let cases = Vec::from_iter(each.judged.iter().map(|&(score, is_right)| (each.input(score), is_right)));
            each.fit = Some(Logistic::rising(&cases));
        }
        all.sort_by(|a, b| natord::compare_ignore_case(&a.label, &b.label).then_with(|| a.label.cmp(&b.label)));
        all
    }

    fn input(&self, score: f32) -> f64 {
        let score = f64::from(score);
        if self.are_confidences { logit(score.clamp(LEAST_CONFIDENCE, 1.0 - LEAST_CONFIDENCE)) } else { score }
    }

    pub fn right_count(&self) -> usize {
        self.judged.iter().filter(|(_, is_right)| *is_right).count()
    }

    /// The range of a plot's axis.
    pub fn axis_range(&self) -> [f32; 2] {
        let all = self.judged.iter().map(|&(score, _)| score).chain(self.unjudged.iter().copied());
        if self.are_confidences { [0.0, 1.0] } else { range_of(all).map_or([0.0, 1.0], |[a, b]| [a, b.max(a + 1e-3)]) }
    }

    /// The lowest and highest score that was judged. Nothing is claimed beyond those.
    fn judged_range(&self) -> Option<[f32; 2]> {
        range_of(self.judged.iter().map(|&(score, _)| score))
    }

    /// The round scores within the judged range, and its ends, in order. Empty if there are too few verdicts.
    fn steps(&self) -> Vec<f32> {
        let Some([lowest, highest]) = self.fit.as_ref().and(self.judged_range()) else { return Vec::new() };
        let width = if self.are_confidences { 1.0 } else { f64::from(highest - lowest) };
        let per_unit = 10f64.powf((STEPS / width.max(1e-3)).log10().round());
        let round = (f64::from(lowest) * per_unit) as i64..=(f64::from(highest) * per_unit) as i64;
        let inner =
            round.map(|step| (step as f64 / per_unit) as f32).filter(|&score| lowest < score && score < highest);
        [lowest].into_iter().chain(inner).chain([highest]).collect()
    }

    /// `side` is 0 for the estimate, and -1 or 1 for an end of its interval.
    fn chance_at(&self, score: f32, side: f64) -> f32 {
        self.fit.as_ref().map_or(0.0, |fit| fit.chance_at(self.input(score), side * STANDARD_ERRORS) as f32)
    }

    /// Rising scores over the judged range, with the low end, the estimate and the high end of the chance of being right
    /// at each. Empty if there are too few verdicts.
    pub fn curve(&self) -> Vec<(f32, [f32; 3])> {
        self.steps()
            .into_iter()
            .map(|score| (score, [-1.0, 0.0, 1.0].map(|side| self.chance_at(score, side))))
            .collect()
    }

    /// The score of [`Self::threshold`], without the work for its interval.
    pub fn threshold_score(&self, precision: f32) -> Option<f32> {
        let steps = self.steps();
        steps.get(steps.partition_point(|&score| self.chance_at(score, 0.0) < precision)).copied()
    }

    /// The lowest score from which on the chance of being right is at least `precision`.
    pub fn threshold(&self, precision: f32) -> Threshold {
        let curve = self.curve();
        // The interval may widen again at its far end, where few scores were judged, so its ends are first crossings.
        let first = |line: usize| curve.iter().find(|(_, chances)| chances[line] >= precision).map(|&(score, _)| score);
        match self.threshold_score(precision) {
            _ if curve.is_empty() => Threshold::TooFewVerdicts,
            Some(score) => Threshold::At { score, interval: [first(2).filter(|&low| low > curve[0].0), first(0)] },
            None => Threshold::NotReached,
        }
    }

    /// `None` if no verdict that is left to give would move the threshold much.
    pub fn to_judge(&self, precision: f32) -> Option<ToJudge> {
        let [lowest, highest] = range_of(self.unjudged.iter().copied())?;
        let scores = match self.threshold(precision) {
            Threshold::TooFewVerdicts => {
                let count = FEWEST_VERDICTS.saturating_sub(self.judged.len()).min(self.unjudged.len());
                return Some(ToJudge::Spread(count));
            }
            Threshold::At { interval: [low, high], .. } => [low.unwrap_or(lowest), high.unwrap_or(highest)],
            Threshold::NotReached => {
                let curve = self.curve();
                let may_reach = curve.iter().rev().take_while(|(_, [.., high])| *high >= precision).last();
                [may_reach.or(curve.last())?.0, highest]
            }
        };
        let count = self.unjudged.iter().filter(|score| (scores[0]..=scores[1]).contains(score)).count();
        (count > 0).then_some(ToJudge::Between { scores, count })
    }

    /// A sentence on the threshold, or on why there is none.
    pub fn finding(&self, precision: f32) -> String {
        let percent = text::number(100.0 * f64::from(precision));
        let tally =
            format!("{} of {} judged are right", text::grouped(self.right_count()), text::grouped(self.judged.len()));
        match self.threshold(precision) {
            Threshold::TooFewVerdicts => {
                format!("Too few verdicts: {} of at least {FEWEST_VERDICTS}.", self.judged.len())
            }
            Threshold::NotReached => format!("No threshold gets to {percent}%: {tally}."),
            Threshold::At { score, interval } => {
                let interval = match interval.map(|end| end.map(score_text)) {
                    [Some(low), Some(high)] => format!("{low} to {high}"),
                    [Some(low), None] => format!("{low} or more"),
                    [None, Some(high)] => format!("{high} or less"),
                    [None, None] => "too wide to tell".to_owned(),
                };
                format!("At {}, {percent}% are right (95% interval: {interval}). In all, {tally}.", score_text(score))
            }
        }
    }
}

impl ToJudge {
    /// What to do, as a sentence.
    pub fn advice(self) -> String {
        match self {
            Self::Spread(count) => format!("Judge {count} more, spread over the scores."),
            Self::Between { scores, count } => {
                let [low, high] = scores.map(score_text);
                format!("To be surer, judge among the {} from {low} to {high}.", text::count(count, "row"))
            }
        }
    }
}

pub fn score_text(score: f32) -> String {
    text::number(score.into())
}

fn range_of(scores: impl Iterator<Item = f32>) -> Option<[f32; 2]> {
    scores.map(|score| [score; 2]).reduce(|[low, high], [score, _]| [low.min(score), high.max(score)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Span;
    use crate::dsp::logistic::chance_from_logit;

    /// Owls with scores spread from 0.1 to 0.99, each right with the chance that `chance_at` has for its logit.
    fn judged_owls(count: u16, seed: u64, chance_at: impl Fn(f64) -> f64) -> Vec<Segment> {
        let mut random = fastrand::Rng::with_seed(seed);
        let row = |number: u16| {
            let score = 0.1 + 0.89 * f32::from(number) / f32::from(count - 1);
            let verdict = if random.f64() < chance_at(logit(score.into())) { Verdict::Kept } else { Verdict::Rejected };
            Segment {
                strength: Some(score),
                verdict: Some(verdict),
                ..Segment::new(Span::new(0.0, 1.0)).with_label("owl")
            }
        };
        (0..count).map(row).collect()
    }

    fn of(rows: &[Segment]) -> Calibration {
        Calibration::of_each_label(rows, &[]).remove(0)
    }

    #[test]
    fn the_interval_holds_the_true_threshold_about_19_times_in_20() {
        let truth = chance_from_logit((logit(0.9) - 1.0) / 1.5) as f32;
        let holds = |&seed: &u64| match of(&judged_owls(200, seed, |x| chance_from_logit(1.0 + 1.5 * x))).threshold(0.9)
        {
            Threshold::At { score, interval: [Some(low), Some(high)] } => {
                assert!(low < score && score < high && high - low < 0.4);
                (low..=high).contains(&truth)
            }
            other => panic!("{other:?}"),
        };
        assert!((182..=198).contains(&(0..200).filter(holds).count()));
    }

    #[test]
    fn nothing_is_claimed_from_few_verdicts_or_beyond_the_judged_scores() {
        let mut rows = judged_owls(100, 1, |_| 1.0);
        assert_eq!(of(&rows).threshold_score(0.9), Some(0.1));
        rows[..70].iter_mut().for_each(|row| row.verdict = None);
        assert_eq!(of(&rows).threshold_score(0.9), rows[70].strength, "the lower ones may all be wrong");
        assert!(matches!(of(&rows).to_judge(0.9), Some(ToJudge::Between { count: 70, .. })));
        rows[..85].iter_mut().for_each(|row| row.verdict = None);
        rows[85].verdict = Some(Verdict::Unsure);
        assert_eq!(of(&rows).finding(0.9), "Too few verdicts: 14 of at least 20.");
        assert_eq!(of(&rows).to_judge(0.9), Some(ToJudge::Spread(6)));
        assert_eq!(of(&judged_owls(100, 1, |_| 0.3)).threshold(0.9), Threshold::NotReached);
        assert_eq!(of(&judged_owls(100, 1, |x| chance_from_logit(-2.0 * x))).threshold(0.9), Threshold::NotReached);
    }

    #[test]
    fn a_corrected_row_is_an_error_of_the_label_that_it_had() {
        let mut columns = Vec::new();
        let mut rows = judged_owls(30, 1, |_| 1.0);
        for row in &mut rows[..10] {
            *row = Originals::with_label_noted(row, row.clone().with_label("fox"), &mut columns);
        }
        rows[0].verdict = None;
        let all = Calibration::of_each_label(&rows, &columns);
        assert_eq!((all.len(), all[0].right_count(), all[0].judged.len()), (1, 20, 30));
        assert!(all[0].threshold_score(0.9) > rows[9].strength);
    }

    #[test]
    fn scores_that_are_logits_already_give_the_same_threshold() {
        let mut rows = judged_owls(200, 1, |x| chance_from_logit(1.0 + 1.5 * x));
        let confidence = of(&rows).threshold_score(0.9).unwrap();
        rows.iter_mut().for_each(|row| row.strength = row.strength.map(|score| logit(score.into()) as f32));
        let score = of(&rows).threshold_score(0.9).unwrap();
        assert!((chance_from_logit(score.into()) - f64::from(confidence)).abs() < 0.005);
    }
}
