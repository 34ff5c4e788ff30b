//! Marshall's detector (2012), as published: how much a column's summed magnitude differs from the last one's.

use super::{Detector, Excerpt, Point};
use crate::base::Parameter;

pub static CHANGE: Detector = Detector {
    name: "change",
    label: "Change",
    summary: "Marshall's published method: marks sudden changes in the spectrum's total magnitude.",
    threshold: Parameter {
        label: "Threshold",
        unit: "σ",
        help: "How many standard deviations over the mean a change must be. Lower finds more.",
        range: 0.1..=100.0,
        default: 3.0,
    },
    version: 1,
    is_standardised: true,
    margin_columns: 1,
    grid_columns: 1,
    measure,
};

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let sum = |column: usize| excerpt.levels[column].magnitude_sum;
    let changes = excerpt.core.clone().map(|column| (sum(column) - sum(column.saturating_sub(1))).abs());
    changes.map(|change| Point { score: change, reach: change }).collect()
}
