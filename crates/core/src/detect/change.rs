//! Marshall's detector (2012), as published: how much a column's summed magnitude differs from the last one's.

use super::{Detector, Excerpt, Kind, Measure, Point, Step};

pub static CHANGE: Detector = Detector {
    name: "change",
    label: "Level jumps",
    summary: "Marshall's published method: marks sudden changes in the spectrum's total magnitude.",
    kind: Kind::Marks,
    steps: &[Step::Sum],
    default_threshold: 3.0,
    version: 2,
    measure: Measure::Levels(measure),
};

fn measure(excerpt: &Excerpt) -> Vec<Point> {
    let sum = |column: usize| excerpt.levels[column].magnitude_sum;
    excerpt.core.clone().map(|column| Point::mark((sum(column) - sum(column.saturating_sub(1))).abs())).collect()
}
