//! `find`: its flags, and the search for more sounds like the kept examples and unlike the rejected ones.

use std::collections::HashMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{ArgGroup, Args};
use earmark_core::analysis::{Analysis, AnalysisSettings, ReadProblems};
use earmark_core::base::{Cache, Error, Region, Result, Span, text};
use earmark_core::detect::{PRESETS, Preset};
use earmark_core::find_by_example::{Candidate, Example, Model, THRESHOLD};
use earmark_core::labels::{ColumnChoices, Labels};
use earmark_core::project::saving::is_project;
use earmark_core::project::{Annotation, PROPOSED_LABEL, Segment, Verdict};
use earmark_core::recording::{ChannelChoice, Overrides, Recording};
use earmark_core::workflow::{Input, LikeOne, PresetChoice, Settings};
use earmark_core::{find_by_example, recording};

use super::console::Console;
use super::format::Format;
use super::label_input::{COLUMN_HELP, read_labels};
use super::output::Output;
use super::timeline_flags::{ClockFlags, JointFlags};
use super::value_parsers::within;
use super::{find_by_name, inputs, logging, opening};

#[derive(Debug, Args)]
#[command(group(ArgGroup::new("what").required(true).args(["examples", "learnt", "named", "without"])))]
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
    /// Find what a pretrained model hears as any of these, such as thunder or speech,aircraft
    #[arg(long, value_name = "WORDS", conflicts_with_all = ["save", "layer", "column"])]
    named: Option<String>,
    /// Print the stretches in which it hears none of these, the longest first
    #[arg(long, value_name = "WORDS", conflicts_with_all = ["save", "layer", "column"])]
    without: Option<String>,
    /// Save what was learnt, for other recordings
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    /// The lowest score of a find, from 0.05 to 0.99. Lower finds more [default: 0.5 by example, 0.3 by name, 0.8 for speech]
    #[arg(long, value_name = "SCORE", value_parser = within(&THRESHOLD), allow_negative_numbers = true)]
    threshold: Option<f64>,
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
    let words = arguments.named.as_ref().or(arguments.without.as_ref());
    let wanted = words.map(|words| find_by_name::wanted(words, arguments.threshold, console)).transpose()?;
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
    let mut search_each = |search: &dyn Fn(&Analysis) -> Result<(Labels, ReadProblems)>| {
        for recording in &recordings {
            let mut problems = ReadProblems { warnings: recording.warnings().collect(), failures: Vec::new() };
            console.report_problems(&problems);
            console.begin("Searching", &recording.name());
            let found = analysis_of(recording, AnalysisSettings::default(), arguments, &cache)
                .and_then(|analysis| search(&analysis));
            let Some((mut labels, of_search)) = console.or_report(found)? else { continue };
            problems.absorb(of_search);
            console.report_problems(&problems);
            labels.segments.truncate(arguments.top.map_or(usize::MAX, usize::from));
            logging::results(recording, labels.segments.len(), "find");
            output.labels(recording, &labels, None, &problems)?;
        }
        Ok(())
    };
    if let Some(wanted) = &wanted {
        let search = if arguments.named.is_some() { find_by_name::named } else { find_by_name::without };
        return search_each(&|analysis| search(analysis, wanted, console));
    }
    let Some(path) = &arguments.examples else {
        let model = find_by_example::stored::read(arguments.learnt.as_ref().expect("clap requires one of the four"))?;
        return search_each(&|analysis| search(analysis, &model, &Judged::new(), arguments, console));
    };
    let (input, examples) = read_examples(path, arguments, &recordings, &cache, console)?;
    let recording = Arc::clone(input.marked.recording());
    let detection = input.saved.unwrap_or_default().detection;
    let analysis = Arc::new(analysis_of(&recording, detection.curve_inputs().0, arguments, &cache)?);
    let mut judged = Judged::new();
    for example in &examples {
        let (file, region) = in_its_file(example.region, &recording);
        judged.entry(file).or_default().push(region);
    }
    console.begin("Learning from", &text::file_name(path));
    if let Some(example) = LikeOne::only_kept(&examples).filter(|_| arguments.save.is_none()) {
        let preset = Preset { params: detection.params, ..PRESETS[0].clone() };
        let settings = &Settings {
            preset: Some(PresetChoice::Fixed(Box::new(preset))),
            channels: Some(analysis.settings.channels.clone()),
            ..Settings::default()
        };
        let detect = |recording: &Arc<Recording>| {
            Input::new(recording, None, &cache, ReadProblems::default())
                .segment(settings, &console.progress().part(0.0..0.3))
        };
        if LikeOne::suits(example, detect(&recording)?.segments()) {
            let (like_one, problems) = LikeOne::new(analysis, console.models(), example)?;
            console.report_problems(&problems);
            return search_each(&|analysis| {
                let found = detect(&analysis.recording)?;
                let progress = &console.progress().part(0.3..1.0);
                let (ranked, problems) = like_one.rank(&found.analysis, found.segments(), &[], progress)?;
                let finds = like_one.finds(&ranked, &examples, &progress.silent_part())?;
                let has_label = examples.iter().any(|example| example.is_kept && !example.label.is_empty());
                Ok((listed(finds, has_label, &analysis.recording, &judged, arguments), problems))
            });
        }
    }
    let (model, problems) = find_by_example::learn_checked(&analysis, &examples, path, console.progress())?;
    console.report_problems(&problems);
    if let Some(path) = &arguments.save {
        find_by_example::stored::write(&model, path)?;
        console.say(&format!("Wrote {}; --learnt uses it on other recordings", path.display()));
    }
    search_each(&|analysis| search(analysis, &model, &judged, arguments, console))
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

/// The examples in the label file or the project at `path`, and the recording that they lie in.
fn read_examples(
    path: &Path,
    arguments: &FindArguments,
    recordings: &[Arc<Recording>],
    cache: &Cache,
    console: &Console,
) -> Result<(Input, Vec<Example>)> {
    if is_project(path) {
        let input = inputs::open_project(path, arguments.layer.as_deref(), cache, console)?;
        let examples = input.marked.layer().examples();
        return Ok((input, examples));
    }
    if arguments.layer.is_some() {
        console.usage_error("--layer goes with a project");
    }
    let (recording, examples) = examples_from_labels(path, arguments, recordings, cache, console)?;
    Ok((Input::new(&recording, None, cache, ReadProblems::default()), examples))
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

fn search(
    analysis: &Analysis,
    model: &Model,
    judged: &Judged,
    arguments: &FindArguments,
    console: &Console,
) -> Result<(Labels, ReadProblems)> {
    model.check_against(&analysis.recording)?;
    let mut segments = Vec::new();
    let problems = find_by_example::search(analysis, model, &[], console.progress(), |finds| {
        let segment = |found: Candidate| {
            Segment::found(found.region, found.score.value, Annotation::proposing(model.label_of(found.score)))
        };
        segments.extend(finds.into_iter().map(segment));
        Ok(())
    })?;
    Ok((listed(segments, model.has_labels(), &analysis.recording, judged, arguments), problems))
}

/// The finds that reach the threshold and have no verdict yet, the best first.
fn listed(
    mut finds: Vec<Segment>,
    has_labels: bool,
    recording: &Recording,
    judged: &Judged,
    arguments: &FindArguments,
) -> Labels {
    let is_judged = |found: &Segment| {
        let (file, region) = in_its_file(found.region(true), recording);
        judged
            .get(&file)
            .is_some_and(|places| places.iter().any(|place| find_by_example::is_same_sound(&region, place)))
    };
    let score = |found: &Segment| found.strength.unwrap_or_default();
    finds.retain(|found| {
        f64::from(score(found)) >= arguments.threshold.unwrap_or(THRESHOLD.default) && !is_judged(found)
    });
    finds.sort_by(|a, b| score(b).total_cmp(&score(a)));
    finds.iter_mut().for_each(|found| found.strength = Some((score(found) * 1e3).round() / 1e3));
    Labels { columns: Vec::from_iter(has_labels.then(|| PROPOSED_LABEL.to_owned())), segments: finds }
}
