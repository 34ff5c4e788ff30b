//! `find`: more sounds like the kept examples, and unlike the rejected ones.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{ArgGroup, Args};
use earmark_core::analysis::{Analysis, AnalysisSettings, ReadProblems};
use earmark_core::base::{Cache, Error, Region, Result, Span, text};
use earmark_core::find_by_example::{Example, Model, THRESHOLD};
use earmark_core::labels::{ColumnChoices, Labels};
use earmark_core::project::saving::is_project;
use earmark_core::project::{Annotation, PROPOSED_LABEL, Segment, Verdict};
use earmark_core::recording::{ChannelChoice, Overrides, Recording};
use earmark_core::workflow::Input;
use earmark_core::{find_by_example, recording};

use super::console::Console;
use super::format::Format;
use super::label_input::{COLUMN_HELP, read_labels};
use super::output::Output;
use super::timeline_flags::{ClockFlags, JointFlags};
use super::value_parsers::within;
use super::{inputs, logging, opening};

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("what").required(true).args(["examples", "learnt"])))]
pub struct FindArguments {
    /// The recordings to search, or folders of them
    #[arg(required = true, value_name = "FILE|FOLDER")]
    paths: Vec<PathBuf>,
    /// Learn from the kept and rejected rows of a label file or a project. Where no row has a verdict, all count as kept
    #[arg(long, value_name = "LABELS|PROJECT")]
    examples: Option<PathBuf>,
    /// Use what --save wrote, instead of examples
    #[arg(long, value_name = "FILE", conflicts_with_all = ["save", "layer", "column"])]
    learnt: Option<PathBuf>,
    /// Save what was learnt, for other recordings
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[arg(long, value_name = "SCORE", help = THRESHOLD.help, default_value_t = THRESHOLD.default, value_parser = within(&THRESHOLD), allow_negative_numbers = true)]
    threshold: f64,
    /// Print only the best N of each recording
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    /// Treat all the files as one timeline
    #[arg(long)]
    join: bool,
    /// Analyse only these channels, such as 2 or 1,3-4
    #[arg(long, value_name = "LIST")]
    channels: Option<ChannelChoice>,
    #[arg(long, value_name = "ROLE=COLUMN", help = COLUMN_HELP)]
    column: Vec<ColumnChoices>,
    /// Which of a project's layers has the examples: detected, or another's name [default: the one last shown]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// Neither read nor keep a stored analysis
    #[arg(long)]
    no_cache: bool,
    #[command(flatten)]
    joints: JointFlags,
    #[command(flatten)]
    clock: ClockFlags,
}

/// The places that have a verdict, in the time of their audio file, by that file's fingerprint.
type Judged = HashMap<u128, Vec<Region>>;

pub fn find(arguments: &FindArguments, console: &Console) -> Result<()> {
    let mut output = Output::new(arguments.format, console);
    let cache = opening::cache(arguments.no_cache);
    let clock = arguments.clock.correction();
    if arguments.paths.iter().any(|path| is_project(path)) {
        console.usage_error("give the recordings to search, and the project after --examples");
    }
    let mut recordings = Vec::new();
    if arguments.join {
        let opened = opening::open_joined(&arguments.paths, &arguments.joints, clock, &cache, console)?;
        recordings.extend(opened.map(|(recording, _)| Arc::new(recording)));
    } else {
        arguments.joints.refuse_if_given(console);
        let paths = opening::find_files(&arguments.paths, console)?;
        if paths.len() > 1 && (arguments.format.is_for_one_recording() || clock.start.is_some()) {
            console.usage_error(opening::FOR_ONE_RECORDING);
        }
        let open =
            |file| Ok(Arc::new(Recording::of_file(file)?.with_overrides(Overrides { clock, ..Overrides::default() })));
        opening::for_each_file(&paths, &cache, console, open, |opened| {
            console.or_report(opened).map(|recording| recordings.extend(recording))
        })?;
    }
    if recordings.is_empty() {
        return Ok(());
    }
    let (model, judged) = match (&arguments.examples, &arguments.learnt) {
        (Some(path), _) => learn(path, arguments, &recordings, &cache, console)?,
        (None, learnt) => {
            (find_by_example::stored::read(learnt.as_ref().expect("clap requires one of the two"))?, Judged::new())
        }
    };
    if let Some(path) = &arguments.save {
        find_by_example::stored::write(&model, path)?;
        console.say(&format!("Wrote {}; --learnt uses it on other recordings", path.display()));
    }
    for recording in recordings {
        let found = analysis_of(&recording, AnalysisSettings::default(), arguments, &cache)
            .and_then(|analysis| search(&analysis, &model, &judged, arguments, console));
        if let Some((labels, problems)) = console.or_report(found)? {
            logging::results(&recording, labels.segments.len(), "find");
            output.labels(&recording, &labels, None, &problems)?;
        }
    }
    Ok(())
}

fn analysis_of(
    recording: &Arc<Recording>,
    settings: AnalysisSettings,
    arguments: &FindArguments,
    cache: &Cache,
) -> Result<Analysis> {
    let channels = arguments.channels.clone().unwrap_or(settings.channels);
    recording.check_channels(&channels)?;
    Ok(Analysis::new(Arc::clone(recording), AnalysisSettings { channels, ..settings }, cache.clone()))
}

fn learn(
    path: &Path,
    arguments: &FindArguments,
    recordings: &[Arc<Recording>],
    cache: &Cache,
    console: &Console,
) -> Result<(Model, Judged)> {
    let (analysis, examples) = if is_project(path) {
        let Input { marked, saved, .. } = inputs::open_project(path, arguments.layer.as_deref(), cache, console)?;
        let settings = saved.unwrap_or_default().detection.curve_inputs().0;
        (analysis_of(marked.recording(), settings, arguments, cache)?, marked.layer().examples())
    } else {
        if arguments.layer.is_some() {
            console.usage_error("--layer goes with a project");
        }
        let (recording, examples) = examples_from_labels(path, arguments, recordings, cache, console)?;
        (analysis_of(&recording, AnalysisSettings::default(), arguments, cache)?, examples)
    };

    let recording = &analysis.recording;
    console.begin("Learning from", &text::file_name(path));
    let (model, problems) = find_by_example::learn_checked(&analysis, &examples, path, console.progress())?;
    console.report_problems(&problems);
    let mut judged = Judged::new();
    for example in examples {
        let (file, region) = in_its_file(example.region, recording);
        judged.entry(file).or_default().push(region);
    }
    Ok((model, judged))
}

/// The rows of a label file as examples, and the one timeline of all the `recordings` that they lie on.
fn examples_from_labels(
    path: &Path,
    arguments: &FindArguments,
    recordings: &[Arc<Recording>],
    cache: &Cache,
    console: &Console,
) -> Result<(Arc<Recording>, Vec<Example>)> {
    if find_by_example::stored::is_model(path) {
        return Err(Error::file(path, "it was written by --save; give it after --learnt"));
    }
    let files = read_labels(&[path.to_owned()], &arguments.column, console)?;
    let recording = match recordings {
        [only] => Arc::clone(only),
        _ => {
            let opened = recording::open_joined(&arguments.paths, cache, console.progress())?.recording;
            Arc::new(opened.ok_or_else(|| Error::file(path, "its recordings cannot be read"))?)
        }
    };
    let advice = |error: Error| match error {
        Error::File { path, cause } => Error::File {
            path,
            cause: format!(
                "{cause}. For examples from another recording, run find on that with --save FILE, and here with --learnt FILE"
            ),
        },
        other => other,
    };
    if !files.name_audio_of(&recording).map_err(advice)? && recordings.len() > 1 {
        let cause = "it does not say which recording it is for. Run find on that one with --save FILE, and then on all with --learnt FILE";
        return Err(Error::file(path, cause));
    }
    let (Labels { segments, columns }, warnings) = files.on(&recording)?;
    warnings.iter().for_each(|warning| console.warn(warning));
    let default_verdict = segments.iter().all(|row| row.verdict.is_none()).then_some(Verdict::Kept);
    let example = |row: Segment| {
        let verdict = row.verdict.or(default_verdict);
        row.judged(verdict, &columns).as_example(true)
    };
    Ok((recording, segments.into_iter().filter_map(example).collect()))
}

/// The fingerprint of the audio file that holds the middle of `region`, and the region in that file's time.
fn in_its_file(region: Region, recording: &Recording) -> (u128, Region) {
    let (file, _) = recording.place_of(region.span.middle_secs());
    let span: Span = region.span.shifted(-recording.file_starts_secs()[file]);
    (recording.files()[file].fingerprint, Region { span, ..region })
}

/// The finds that have no verdict yet, the best first, and the problems, which have been printed.
fn search(
    analysis: &Analysis,
    model: &Model,
    judged: &Judged,
    arguments: &FindArguments,
    console: &Console,
) -> Result<(Labels, ReadProblems)> {
    let recording = &analysis.recording;
    model.check_against(recording)?;
    let mut problems = ReadProblems { warnings: recording.warnings().collect(), failures: Vec::new() };
    console.report_problems(&problems);
    console.begin("Searching", &recording.name());
    let is_judged = |region: Region| {
        let (file, region) = in_its_file(region, recording);
        judged
            .get(&file)
            .is_some_and(|places| places.iter().any(|place| find_by_example::is_same_sound(&region, place)))
    };
    let mut segments = Vec::new();
    let of_search = find_by_example::search(analysis, model, &[], console.progress(), |finds| {
        let wanted = finds
            .iter()
            .filter(|found| f64::from(found.score.value) >= arguments.threshold && !is_judged(found.region));
        segments.extend(wanted.map(|found| {
            Segment::found(
                found.region,
                (found.score.value * 1e3).round() / 1e3,
                Annotation::proposing(model.label_of(found.score)),
            )
        }));
        Ok(())
    })?;
    problems.absorb(of_search);
    console.report_problems(&problems);
    segments.sort_by(|a, b| b.strength.unwrap_or_default().total_cmp(&a.strength.unwrap_or_default()));
    segments.truncate(arguments.top.map_or(usize::MAX, usize::from));
    Ok((Labels { columns: Vec::from_iter(model.has_labels().then(|| PROPOSED_LABEL.to_owned())), segments }, problems))
}
