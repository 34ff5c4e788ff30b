//! `earmark catalogue`: the marks in all recordings, and the upkeep of the catalogue.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Cache, Error, Result, text};
use earmark_core::labels::Labels;
use earmark_core::project::catalogue::{Catalogue, FoundSound, Order};
use earmark_core::project::saving::bring_in_old_projects;

use super::console::Console;
use super::format::Format;
use super::output::Output;

#[derive(Debug, Args)]
#[command(group = clap::ArgGroup::new("job").args(["filter", "add", "export", "import", "forget"]))]
pub struct CatalogueArguments {
    /// Conditions between commas, such as "owl, kept, date = 2026-05". Without any, every mark is printed
    filter: Vec<String>,
    /// How to print the result
    #[arg(long, default_value = "table")]
    format: Format,
    /// Note the files here that have a title, notes or keywords, so that they can be found
    #[arg(long, value_name = "FILE|FOLDER", num_args = 1..)]
    add: Vec<PathBuf>,
    /// Write the whole catalogue to this new file
    #[arg(long, value_name = "FILE")]
    export: Option<PathBuf>,
    /// Add all that an exported catalogue has
    #[arg(long, value_name = "FILE")]
    import: Option<PathBuf>,
    /// Remove the marks and the settings of this file, or of all in this folder. It cannot be undone
    #[arg(long, value_name = "FILE|FOLDER")]
    forget: Option<PathBuf>,
}

pub fn catalogue(arguments: &CatalogueArguments, console: &Console) -> Result<()> {
    let catalogue = Catalogue::of_user();
    let outcome = run(arguments, &catalogue, console);
    catalogue.take_warnings().iter().for_each(|warning| console.warn(warning));
    outcome
}

fn run(arguments: &CatalogueArguments, catalogue: &Catalogue, console: &Console) -> Result<()> {
    let progress = console.progress();
    let cache = Cache::of_user();
    console.begin("Bringing in", "old projects");
    console.or_report(bring_in_old_projects(catalogue, &cache, progress))?;
    console.begin("Reading", "the catalogue");
    if let Some(path) = &arguments.export {
        catalogue.export(path)?;
        console.say(&format!("Wrote {}", path.display()));
    } else if let Some(path) = &arguments.import {
        console.say(&format!("Imported {}", text::count(catalogue.import(path, progress)?, "mark")));
    } else if let Some(path) = &arguments.forget {
        let forgotten = catalogue.forget(path, progress)?;
        if forgotten.is_nothing() {
            return Err(Error::file(path, "the catalogue has nothing there"));
        }
        console.say(&format!("Forgot {}", forgotten.text()));
        forgotten.caveat().iter().for_each(|caveat| console.say(caveat));
    } else if !arguments.add.is_empty() {
        let mut failures = Vec::new();
        let files = text::count(catalogue.add_files(&arguments.add, &mut failures, progress)?, "file");
        failures.iter().for_each(|failure| console.fail(failure));
        console.say(&format!("Found {files} with a title, notes, keywords or marks"));
    } else {
        print_marks(&arguments.filter.join(" "), arguments.format, catalogue, &cache, console)?;
    }
    Ok(())
}

fn print_marks(filter: &str, format: Format, catalogue: &Catalogue, cache: &Cache, console: &Console) -> Result<()> {
    let progress = console.progress();
    let mut search = match catalogue.search(filter, Order::ByPath, progress) {
        Err(Error::Setting(cause)) => console.usage_error(&format!("the filter will not do: {cause}")),
        search => search?,
    };
    let mut output = Output::new(format, console);
    // The first file that each cause is true of, and how many it is true of. A drive may hold thousands.
    let mut troubles = BTreeMap::<String, (PathBuf, usize)>::new();
    let mut print = |sound: FoundSound, labels: Labels| {
        let path = &sound.recording.path;
        let unknown_length = "it has not been opened since its old project was brought in, so its length is not known";
        let causes =
            sound.whereabouts.trouble().into_iter().chain(sound.is_length_unknown().then(|| unknown_length.to_owned()));
        let warnings = Vec::from_iter(causes.map(|cause| Error::file(path, cause)));
        warnings.iter().take(1).for_each(|warning| troubles.entry(warning.cause()).or_insert((path.clone(), 0)).1 += 1);
        // Label formats tell more of a file than the catalogue has, such as its channels.
        let opened = format.is_for_one_recording().then(|| sound.open(cache, progress).ok().map(Arc::new)).flatten();
        output.labels(
            opened.as_ref().unwrap_or(&sound.recording),
            &labels,
            None,
            &ReadProblems { warnings, failures: Vec::new() },
        )
    };
    // CSV has one header for all the files, and a label format is for one file, so both need all the results first.
    let mut waiting = Vec::new();
    let mut columns = Vec::new();
    let mut count = 0;
    while let Some(mut sound) = search.next_sound(progress)? {
        count += 1;
        let labels = Labels { columns: sound.columns.clone(), segments: std::mem::take(&mut sound.segments) };
        match format {
            Format::Table | Format::Json => print(sound, labels)?,
            _ if count > 1 && format.is_for_one_recording() => {
                console.usage_error("this format is for one file: name it in the filter, as in \"file = dawn.wav\"")
            }
            _ => waiting.push((sound, labels.into_segments_under(&mut columns))),
        }
    }
    waiting
        .into_iter()
        .try_for_each(|(sound, segments)| print(sound, Labels { columns: columns.clone(), segments }))?;
    for (cause, (path, count)) in troubles {
        let more = if count > 1 { format!(" (and {} more)", text::grouped(count - 1)) } else { String::new() };
        console.warn(&Error::file(&path, cause + &more));
    }
    if count == 0 {
        console.say(if filter.trim().is_empty() {
            "Nothing is marked yet"
        } else {
            "No mark and no tagged file matches"
        });
    }
    Ok(())
}
