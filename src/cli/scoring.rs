//! `score` and `fit`: one recording's segments against reference labels.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use earmark_core::base::{Error, Result, text};
use earmark_core::detect::DetectorParams;
use earmark_core::detect::preset_store::{PresetStore, check_name};
use earmark_core::evaluate::{Comparison, Fit, Goal, OVERLAP, Score, TimeScore, spans_counted};
use earmark_core::project::Segment;
use earmark_core::reports::score_report;
use earmark_core::{Segmentation, evaluate};

use super::console::{Console, printable};
use super::format::{Format, report_format};
use super::label_input::read_labels;
use super::output::Output;
use super::segment_flags::SegmentFlags;
use super::value_parsers::within;
use super::{inputs, thresholds};

#[derive(Debug, Args)]
pub struct ReferenceArguments {
    /// The right answer, as a label file or a folder of them
    #[arg(long, value_name = "LABELS", required_unless_present = "precision")]
    pub reference: Option<PathBuf>,
    #[arg(long, value_name = "SHARE", help = OVERLAP.help, default_value_t = OVERLAP.default, value_parser = within(&OVERLAP), allow_negative_numbers = true)]
    pub overlap: f64,
    /// How to print the result
    #[arg(long, default_value = "table", value_parser = report_format())]
    pub format: Format,
    #[command(flatten)]
    pub source: SegmentFlags,
}

impl ReferenceArguments {
    fn reference(&self, console: &Console) -> &PathBuf {
        self.reference.as_ref().unwrap_or_else(|| console.usage_error("give the right answer with --reference"))
    }
}

#[derive(Debug, Args)]
pub struct FitArguments {
    /// Save the fitted settings as a preset, replacing any of that name
    #[arg(long, value_name = "NAME", value_parser = |name: &str| check_name(name).map(str::to_owned))]
    pub save: Option<String>,
    /// With --precision, write the rows that pass, the thresholds and their plots into this folder
    #[arg(long, value_name = "DIR", requires = "precision")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub comparison: ReferenceArguments,
}

pub fn score(arguments: &ReferenceArguments, console: &Console) -> Result<()> {
    with_reference(arguments, console, |found, reference| {
        let spans: Vec<_> = found.labels.unrejected().iter().map(|segment| segment.span).collect();
        let wanted = spans_counted(reference, &found.detection.left_out);
        let score = Comparison::of(&wanted, &spans, arguments.overlap).score;
        let by_time = TimeScore::of(&wanted, &spans, found.analysis.recording.span(), &found.detection.left_out);
        let path = &found.analysis.recording.path;
        Output::new(arguments.format, console).print(score_report::SCORE_CSV_HEADER, |out, format| match format {
            Format::Json => score_report::score_json(out, path, score, by_time),
            Format::Csv => score_report::score_csv(out, path, score, by_time),
            _ => {
                writeln!(out, "{}", printable(&path.to_string_lossy()))?;
                score_table(out, &[score])?;
                by_time.rows().into_iter().try_for_each(|(name, value)| row(out, name, [value]))
            }
        })
    })
}

pub fn fit(FitArguments { comparison: arguments, save, out }: &FitArguments, console: &Console) -> Result<()> {
    if let Some(precision) = arguments.source.per_label.precision {
        if arguments.reference.is_some() || save.is_some() {
            console
                .usage_error("--precision goes by the verdicts on imported rows, so it takes no --reference or --save");
        }
        return thresholds::fit(&arguments.source, precision as f32, arguments.format, out.as_deref(), console);
    }
    if !arguments.source.labels.is_empty() {
        console.usage_error(
            "fit tunes a detector, so it cannot take its segments from --labels; --precision fits thresholds to those",
        );
    }
    with_reference(arguments, console, |found, reference| {
        if found.is_imported() {
            console.usage_error("fit tunes a detector, so with this project it needs --layer detected");
        }
        if spans_counted(reference, &found.detection.left_out).is_empty() {
            return Err(Error::file(arguments.reference(console), "it has no labels to fit to"));
        }
        let path = &found.analysis.recording.path;
        let before = &found.detection.params;
        let goal = Goal { wanted: reference.to_vec(), rejected: None, least_overlap: arguments.overlap };
        console.begin("Fitting", &found.analysis.recording.name());
        let fit = evaluate::fit(&found.analysis, before, &found.detection.left_out, &goal, console.progress())?;
        console.report_problems(&fit.problems);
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

/// Calls `compare` with the one recording and the reference labels that are not rejected.
fn with_reference(
    arguments: &ReferenceArguments,
    console: &Console,
    mut compare: impl FnMut(&Segmentation, &[Segment]) -> Result<()>,
) -> Result<()> {
    // With both, the columns that are chosen are those of --labels.
    let columns = if arguments.source.labels.is_empty() { &arguments.source.column[..] } else { &[] };
    let file = read_labels(std::slice::from_ref(arguments.reference(console)), columns, console)?;
    inputs::for_each_recording(&arguments.source, true, console, |found| {
        let (reference, warnings) = file.on(&found.analysis.recording)?;
        warnings.iter().for_each(|warning| console.warn(warning));
        compare(found, &reference.unrejected())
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
    let advice =
        if fit.params == *before { "Nothing fits better than" } else { "With the other flags as they were, use" };
    writeln!(
        out,
        "{advice} --threshold {} --kernel {} --band {}",
        text::number(*threshold),
        text::number(*kernel_secs),
        band.argument()
    )
}
