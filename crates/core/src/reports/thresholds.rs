//! Each label's threshold, with the verdicts and the reviewers' agreement that it rests on.

use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use super::activity::label_text;
use super::figure::write_calibration;
use crate::base::cell::escape_formula;
use crate::base::new_file::{name_part, write_under_free_name};
use crate::base::{AtPath, Progress, Result, text};
use crate::labels::Labels;
use crate::labels::segment_table::{json_line, segments_csv};
use crate::project::{Agreement, Calibration, Segment, Threshold, ToJudge};
use crate::recording::Recording;

/// What the verdicts on one table say of its labels.
#[derive(Default)]
pub struct Validation {
    /// In natural order.
    pub calibrations: Vec<Calibration>,
    pub agreements: Vec<Agreement>,
}

/// Scripts rely on these names, and on their order: add, never rename.
#[derive(Serialize)]
struct LabelFields {
    label: String,
    precision: f32,
    threshold: Option<f32>,
    threshold_low: Option<f32>,
    threshold_high: Option<f32>,
    status: &'static str,
    right: usize,
    wrong: usize,
    unjudged: usize,
    unjudged_passing: usize,
    judge_from: Option<f32>,
    judge_to: Option<f32>,
    /// The mean over the pairs of reviewers (Light, 1971), which for two is Cohen's.
    kappa: Option<f64>,
    judged_twice: usize,
}

impl Validation {
    pub fn of(rows: &[Segment], columns: &[String]) -> Self {
        Self {
            calibrations: Calibration::of_each_label(rows, columns),
            agreements: Agreement::of_each_label(rows, columns),
        }
    }

    /// Takes the curves of [`Calibration::of_judged`]. The counts of unjudged rows stay as they were.
    pub fn refit(&mut self, judged: Vec<Calibration>) {
        for new in judged {
            if let Some(old) = self.calibrations.iter_mut().find(|old| old.label == new.label) {
                let unjudged = std::mem::take(&mut old.unjudged);
                *old = new;
                old.unjudged = unjudged;
            }
        }
    }

    pub fn calibration_of(&self, label: &str) -> Option<&Calibration> {
        self.calibrations.iter().find(|calibration| calibration.label == label)
    }

    pub fn agreements_on<'a>(&'a self, label: &'a str) -> impl Iterator<Item = &'a Agreement> {
        self.agreements.iter().filter(move |agreement| agreement.label == label)
    }

    fn fields(&self, calibration: &Calibration, precision: f32) -> LabelFields {
        let threshold = calibration.threshold_score(precision);
        let (status, [threshold_low, threshold_high]) = match calibration.threshold(precision) {
            Threshold::At { interval, .. } => ("found", interval),
            Threshold::TooFewVerdicts => ("too few verdicts", [None; 2]),
            Threshold::NotReached => ("not reached", [None; 2]),
        };
        let [judge_from, judge_to] = match calibration.to_judge(precision) {
            Some(ToJudge::Between { scores, .. }) => scores.map(Some),
            Some(ToJudge::Spread(_)) => calibration.axis_range().map(Some),
            None => [None; 2],
        };
        let passes = |score: &&f32| threshold.is_some_and(|threshold| **score >= threshold);
        let kappas = Vec::from_iter(self.agreements_on(&calibration.label).filter_map(Agreement::kappa));
        LabelFields {
            label: calibration.label.clone(),
            precision,
            threshold,
            threshold_low,
            threshold_high,
            status,
            right: calibration.right_count(),
            wrong: calibration.judged.len() - calibration.right_count(),
            unjudged: calibration.unjudged.len(),
            unjudged_passing: calibration.unjudged.iter().filter(passes).count(),
            judge_from,
            judge_to,
            kappa: (!kappas.is_empty()).then(|| text::rounded(kappas.iter().sum::<f64>() / kappas.len() as f64, 3)),
            judged_twice: self.agreements_on(&calibration.label).map(Agreement::shared_count).max().unwrap_or(0),
        }
    }

    pub fn write_json(&self, out: &mut dyn Write, path: &Path, precision: f32) -> io::Result<()> {
        #[derive(Serialize)]
        struct Line {
            file: String,
            labels: Vec<LabelFields>,
        }
        let labels = self.calibrations.iter().map(|calibration| self.fields(calibration, precision)).collect();
        json_line(out, &Line { file: path.to_string_lossy().into_owned(), labels })
    }

    pub fn write_csv(&self, out: &mut dyn Write, precision: f32) -> io::Result<()> {
        let mut csv = csv::Writer::from_writer(out);
        for calibration in &self.calibrations {
            csv.serialize(LabelFields {
                label: escape_formula(&calibration.label),
                ..self.fields(calibration, precision)
            })?;
        }
        csv.flush()
    }

    /// Writes `detections.csv` from `passing`, `thresholds.csv`, and in `plots` one for each label that has verdicts.
    pub fn write_folder(
        &self,
        folder: &Path,
        recording: &Recording,
        passing: &Labels,
        precision: f32,
        progress: &Progress,
    ) -> Result<()> {
        write_under_free_name(folder, "detections", "csv", |out, path| {
            segments_csv(out, recording, passing, true).at(path)
        })?;
        write_under_free_name(folder, "thresholds", "csv", |out, path| self.write_csv(out, precision).at(path))?;
        let judged = Vec::from_iter(self.calibrations.iter().filter(|calibration| !calibration.judged.is_empty()));
        for (done, calibration) in judged.iter().enumerate() {
            progress.report(done as f64, judged.len() as f64)?;
            let stem = format!("{}_precision", name_part(label_text(&calibration.label)));
            write_under_free_name(&folder.join("plots"), &stem, "png", |out, path| {
                write_calibration(out, calibration, precision).at(path)
            })?;
        }
        Ok(())
    }
}
