//! Scores and fits as JSON lines and CSV. Scripts rely on these names: add, never rename.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::csv_row;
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
struct ScoreLine<'a> {
    file: Cow<'a, str>,
    #[serde(flatten)]
    by_segment: ScoreFields,
    #[serde(flatten)]
    by_time: TimeFields,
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

pub fn score_json(out: &mut dyn Write, path: &Path, score: Score, by_time: TimeScore) -> io::Result<()> {
    json_line(out, &ScoreLine { file: path.to_string_lossy(), by_segment: score.into(), by_time: by_time.into() })
}

pub fn fit_json(out: &mut dyn Write, path: &Path, fit: &Fit) -> io::Result<()> {
    let line = json!({
        "file": path.to_string_lossy(),
        "threshold": fit.params.threshold,
        "kernel": fit.params.kernel_secs,
        "band": fit.params.band.argument(),
        "before": ScoreFields::from(fit.before.score),
        "after": ScoreFields::from(fit.after.score),
    });
    json_line(out, &line)
}

pub fn score_csv(out: &mut dyn Write, path: &Path, score: Score, by_time: TimeScore) -> io::Result<()> {
    csv_row(out, path, (ScoreFields::from(score), TimeFields::from(by_time)))
}

pub fn fit_csv(out: &mut dyn Write, path: &Path, fit: &Fit) -> io::Result<()> {
    let [f1_before, f1_after] = [fit.before, fit.after].map(|outcome| rounded_share(outcome.score.f1()));
    csv_row(out, path, (fit.params.threshold, fit.params.kernel_secs, fit.params.band.argument(), f1_before, f1_after))
}
