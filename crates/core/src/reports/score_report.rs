//! Scores and fits as JSON lines and CSV. Scripts rely on these names: add, never rename.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use crate::base::cell::escape_formula;
use crate::evaluate::{Fit, Score, TimeScore};
use crate::labels::segment_table::{json_line, rounded_secs};

pub const SCORE_CSV_HEADER: &str =
    "file,hits,misses,false_alarms,precision,recall,f1,start_error,end_error,time_f1,specificity,warping_error";
pub const FIT_CSV_HEADER: &str = "file,threshold,kernel,band,f1_before,f1_after";

#[derive(Serialize)]
struct ScoreFields {
    hits: usize,
    misses: usize,
    false_alarms: usize,
    precision: f64,
    recall: f64,
    f1: f64,
    start_error: Option<f64>,
    end_error: Option<f64>,
}

#[derive(Serialize)]
struct TimeFields {
    time_f1: f64,
    specificity: f64,
    warping_error: Option<f64>,
}

#[derive(Serialize)]
struct AllScoreFields {
    #[serde(flatten)]
    by_segment: ScoreFields,
    #[serde(flatten)]
    by_time: TimeFields,
}

#[derive(Serialize)]
struct FitFields {
    threshold: f64,
    kernel: f64,
    /// The band in the form that `--band` takes.
    band: String,
    before: ScoreFields,
    after: ScoreFields,
}

#[derive(Serialize)]
struct Line<'a, F> {
    file: Cow<'a, str>,
    #[serde(flatten)]
    fields: F,
}

fn rounded_share(share: f64) -> f64 {
    (share * 1e4).round() / 1e4
}

impl From<TimeScore> for TimeFields {
    fn from(score: TimeScore) -> Self {
        Self {
            time_f1: rounded_share(score.f_measure),
            specificity: rounded_share(score.specificity),
            warping_error: score.warping_error.map(rounded_share),
        }
    }
}

impl From<Score> for ScoreFields {
    fn from(score: Score) -> Self {
        let [precision, recall, f1] = [score.precision(), score.recall(), score.f1()].map(rounded_share);
        let [start_error, end_error] = [0, 1].map(|end| score.errors_secs().map(|errors| rounded_secs(errors[end])));
        Self {
            hits: score.hits,
            misses: score.misses(),
            false_alarms: score.false_alarms(),
            precision,
            recall,
            f1,
            start_error,
            end_error,
        }
    }
}

impl From<&Fit> for FitFields {
    fn from(Fit { params, before, after, .. }: &Fit) -> Self {
        Self {
            threshold: params.threshold,
            kernel: params.kernel_secs,
            band: params.band.argument(),
            before: before.score.into(),
            after: after.score.into(),
        }
    }
}

pub fn score_json(out: &mut dyn Write, path: &Path, score: Score, by_time: TimeScore) -> io::Result<()> {
    let fields = AllScoreFields { by_segment: score.into(), by_time: by_time.into() };
    json_line(out, &Line { file: path.to_string_lossy(), fields })
}

pub fn fit_json(out: &mut dyn Write, path: &Path, fit: &Fit) -> io::Result<()> {
    json_line(out, &Line { file: path.to_string_lossy(), fields: FitFields::from(fit) })
}

pub fn score_csv(out: &mut dyn Write, path: &Path, score: Score, by_time: TimeScore) -> io::Result<()> {
    csv_row(out, path, (ScoreFields::from(score), TimeFields::from(by_time)))
}

pub fn fit_csv(out: &mut dyn Write, path: &Path, fit: &Fit) -> io::Result<()> {
    let FitFields { threshold, kernel, band, before, after } = fit.into();
    csv_row(out, path, (threshold, kernel, band, before.f1, after.f1))
}

fn csv_row(out: &mut dyn Write, path: &Path, fields: impl Serialize) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    csv.serialize((escape_formula(&path.to_string_lossy()), fields))?;
    csv.flush()
}
