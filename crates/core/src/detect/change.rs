//! Marshall's detector (2012), as published: how much a column's summed magnitude differs from the last one's.

use super::{Detector, Excerpt, Measure, Point, Step};

pub static CHANGE: Detector = Detector {
    label: "Level jumps",
    summary: "Marshall's published method: marks sudden changes in the spectrum's total magnitude.",
    steps: &[Step::Sum],
    version: 2,
    ..Detector::marking("change", Measure::Levels(measure))
};

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let sum = |column: usize| excerpt.levels[column].magnitude_sum;
    excerpt.core.clone().map(|column| Point::mark((sum(column) - sum(column.saturating_sub(1))).abs())).collect()
}
