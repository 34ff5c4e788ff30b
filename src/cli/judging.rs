//! `score` and `fit`: one recording's segments against reference labels.

use std::io::{self, Write};

use super::arguments::{FitArguments, Format, ReferenceArguments, wrong_call};
use super::console::{Console, printable};
use super::inputs::{self, Found};
use super::output::Output;
use crate::base::{Error, Result, text};
use crate::detect::DetectorParams;
use crate::exchange::labels::LabelFile;
use crate::exchange::preset_store::PresetStore;
use crate::exchange::score_report;
use crate::project::Segment;
use crate::study::{self, Comparison, Fit, Goal, Score, spans_counted};

pub fn score(arguments: &ReferenceArguments, console: &Console) -> Result<()> {
    with_reference(arguments, console, |found, reference| {
        let spans: Vec<_> = found.labels.unrejected().iter().map(|segment| segment.span).collect();
        let score = Comparison::of(&spans_counted(reference, &found.left_out), &spans, arguments.overlap).score;
        let path = &found.analysis.recording.path;
        Output::new(arguments.format, console).print(score_report::SCORE_CSV_HEADER, |out, format| match format {
            Format::Json => score_report::score_json(out, path, score),
            Format::Csv => score_report::score_csv(out, path, score),
            _ => writeln!(out, "{}", printable(&path.to_string_lossy())).and_then(|()| score_table(out, &[score])),
        })
    })
}

pub fn fit(FitArguments { judged: arguments, save }: &FitArguments, console: &Console) -> Result<()> {
    if arguments.source.labels.is_some() {
        wrong_call("fit tunes a detector, so it cannot take its segments from --labels");
    }
    with_reference(arguments, console, |found, reference| {
        if spans_counted(reference, &found.left_out).is_empty() {
            return Err(Error::file(&arguments.reference, "it has no labels to fit to"));
        }
        let (path, before) = (&found.analysis.recording.path, &found.params);
        let goal = Goal { wanted: reference.to_vec(), rejected: None, least_overlap: arguments.overlap };
        console.begin("Fitting", &found.analysis.recording.name());
        let fit = study::fit(&found.analysis, before, &found.left_out, &goal, console.progress())?;
        console.report(fit.problems.clone(), &found.warnings);
        Output::new(arguments.format, console).print(score_report::FIT_CSV_HEADER, |out, format| match format {
            Format::Json => score_report::fit_json(out, path, &fit),
            Format::Csv => score_report::fit_csv(out, path, &fit),
            _ => writeln!(out, "{}", printable(&path.to_string_lossy())).and_then(|()| fit_table(out, before, &fit)),
        })?;
        if let Some(name) = save {
            console.say(&format!(
                "Saved the preset {name} as {}",
                PresetStore::of_user().save(name, &fit.params)?.display()
            ));
        }
        Ok(())
    })
}

fn with_reference(
    arguments: &ReferenceArguments,
    console: &Console,
    mut judge: impl FnMut(&Found, &[Segment]) -> Result<()>,
) -> Result<()> {
    let file = LabelFile::read(&arguments.reference)?;
    inputs::for_each(&arguments.source, true, console, |found| {
        let (reference, warnings) = file.on(&found.analysis.recording)?;
        warnings.iter().for_each(|warning| console.warn(warning));
        judge(found, &reference.unrejected())
    })
}

fn row(out: &mut dyn Write, name: &str, values: impl IntoIterator<Item = String>) -> io::Result<()> {
    writeln!(out, "  {name:<13}{}", values.into_iter().map(|value| format!("{value:>12}")).collect::<String>())
}

fn score_table(out: &mut dyn Write, scores: &[Score]) -> io::Result<()> {
    let columns: Vec<_> = scores.iter().map(|score| score.rows()).collect();
    columns[0]
        .iter()
        .enumerate()
        .try_for_each(|(index, (name, _))| row(out, name, columns.iter().map(|rows| rows[index].1.clone())))
}

fn fit_table(out: &mut dyn Write, before: &DetectorParams, fit: &Fit) -> io::Result<()> {
    row(out, "", ["Before", "After"].map(str::to_owned))?;
    score_table(out, &[fit.before.score, fit.after.score])?;
    let DetectorParams { threshold, kernel_secs, band, .. } = &fit.params;
    let lead =
        if fit.params == *before { "Nothing fits better than" } else { "With the other flags as they were, use" };
    writeln!(
        out,
        "{lead} --threshold {} --kernel {} --band {}",
        text::number(*threshold),
        text::number(*kernel_secs),
        band.argument()
    )
}
