//! `fit --precision`: a threshold for each label of a classifier's table, from its verdicts.

use std::io::{self, Write};
use std::path::Path;

use earmark_core::base::{Error, Result};
use earmark_core::labels::Labels;
use earmark_core::reports::activity::label_text;
use earmark_core::reports::thresholds::Validation;

use super::console::{Console, printable};
use super::format::Format;
use super::inputs;
use super::output::Output;
use super::segment_flags::SegmentFlags;

pub fn fit(source: &SegmentFlags, precision: f32, format: Format, out: Option<&Path>, console: &Console) -> Result<()> {
    inputs::for_each_recording(source, true, console, |found| {
        let recording = &found.analysis.recording;
        let validation = Validation::of(&found.layer().marks, &found.layer().columns);
        if validation.calibrations.is_empty() {
            return Err(Error::file(&recording.path, "its labels have no score to set a threshold on"));
        }
        Output::new(format, console).print("", |out, format| match format {
            Format::Json => validation.write_json(out, &recording.path, precision),
            Format::Csv => validation.write_csv(out, precision),
            _ => table(out, &validation, precision),
        })?;
        if let Some(folder) = out {
            console.begin("Exporting", &recording.name());
            let passing = Labels { columns: found.labels.columns.clone(), segments: found.labels.unrejected() };
            validation.write_folder(
                folder,
                recording,
                &passing.with_places(recording),
                precision,
                console.progress(),
            )?;
            console.say(&format!("Wrote the detections, the thresholds and the plots into {}", folder.display()));
        }
        Ok(())
    })
}

fn table(out: &mut dyn Write, validation: &Validation, precision: f32) -> io::Result<()> {
    for calibration in &validation.calibrations {
        writeln!(out, "{}", printable(label_text(&calibration.label)))?;
        let advice = calibration.to_judge(precision).map(|rows| rows.advice());
        let agreements = validation.agreements_on(&calibration.label).map(|agreement| agreement.sentence());
        for line in [calibration.finding(precision)].into_iter().chain(advice).chain(agreements) {
            writeln!(out, "  {}", printable(&line))?;
        }
    }
    Ok(())
}
