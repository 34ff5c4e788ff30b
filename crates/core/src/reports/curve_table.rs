//! The change curve as CSV, with a row for each spectrogram column.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::base::new_file::write_under_free_name;
use crate::base::{AtPath, Progress, Result};
use crate::detect::{Curve, Cut};

const ROWS_PER_REPORT: usize = 1 << 14;

/// Writes `stem.csv` in `folder`, with a number added if that name is taken, and gives its path.
pub fn write(folder: &Path, stem: &str, curve: &Curve, cut: Cut, progress: &Progress) -> Result<PathBuf> {
    let detections = cut.apply(curve);
    let threshold = curve.height_from_threshold(cut.rule, cut.threshold) as f32;
    write_under_free_name(folder, stem, "csv", |out, path| {
        writeln!(out, "time,value,height,threshold,segment").at(path)?;
        let mut next = 0;
        for column in 0..curve.columns() {
            if column.is_multiple_of(ROWS_PER_REPORT) {
                progress.report(column as f64, curve.columns() as f64)?;
            }
            let secs = (column as f64 + 0.5) * curve.hop_secs;
            next += detections[next..].iter().take_while(|detection| detection.span.end_secs <= secs).count();
            let number =
                detections.get(next).filter(|detection| detection.span.contains(secs)).map(|_| (next + 1).to_string());
            let value = curve.value(column);
            let height = curve.peak(column..column + 1, cut.rule);
            writeln!(out, "{secs:.6},{value},{height},{threshold},{}", number.unwrap_or_default()).at(path)?;
        }
        Ok(())
    })
}
