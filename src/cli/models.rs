//! `models`: the pretrained models, which are fetched only when the user agrees.

use std::io::{IsTerminal, stderr, stdin};
use std::path::PathBuf;

use clap::{Args, Subcommand};
use earmark_core::base::{Error, Result};
use earmark_core::models::{Models, Role, SOURCES, Source};
use serde_json::json;

use super::console::{Console, printable};
use super::format::{Format, report_format};
use super::output::Output;

#[derive(Debug, Args)]
#[command(args_conflicts_with_subcommands = true)]
pub struct ModelsArguments {
    #[command(subcommand)]
    command: Option<ModelsCommand>,
    /// How to print the list
    #[arg(long, default_value = "table", value_parser = report_format())]
    format: Format,
}

#[derive(Debug, Subcommand)]
enum ModelsCommand {
    /// Download models from their makers: those named, or all that are missing
    Fetch {
        #[arg(value_name = "NAME", value_parser = source)]
        names: Vec<&'static Source>,
        /// Take a model from this file, in place of downloading it; may be repeated
        #[arg(long, value_name = "FILE", conflicts_with = "names")]
        from: Vec<PathBuf>,
    },
    /// Delete models: those named, or all
    Remove {
        #[arg(value_name = "NAME", value_parser = source)]
        names: Vec<&'static Source>,
    },
}

fn source(name: &str) -> Result<&'static Source, String> {
    let names = SOURCES.each_ref().map(|source| source.short_name).join(" and ");
    SOURCES.iter().find(|source| source.short_name.eq_ignore_ascii_case(name)).ok_or(format!("the models are {names}"))
}

pub fn models(arguments: &ModelsArguments, console: &Console) -> Result<()> {
    let models = console.models();
    let chosen = |names: &[&'static Source]| if names.is_empty() { SOURCES.iter().collect() } else { names.to_vec() };
    match &arguments.command {
        None => list(models, arguments.format, console)?,
        Some(ModelsCommand::Fetch { from, .. }) if !from.is_empty() => {
            for path in from {
                if let Some(source) = console.or_report(models.add_file(path))? {
                    console.say(&format!("Wrote {}", models.path_of(source).display()));
                }
            }
        }
        Some(ModelsCommand::Fetch { names, .. }) => {
            for source in chosen(names) {
                if matches!(models.get(source.role), Ok(Some(_))) {
                    console.say(&format!("{} is here already", source.name));
                } else {
                    console.say(&format!("Fetching {}, {}", source.name, source.terms()));
                    console.or_report(fetch(source, console))?;
                }
            }
        }
        Some(ModelsCommand::Remove { names }) => {
            for source in chosen(names) {
                match console.or_report(models.remove(source))? {
                    Some(true) => console.say(&format!("Removed {}", models.path_of(source).display())),
                    Some(false) => console.say(&format!("{} is not here", source.name)),
                    None => {}
                }
            }
        }
    }
    Ok(())
}

fn fetch(source: &Source, console: &Console) -> Result<()> {
    console.begin("Fetching", source.name);
    console.models().fetch(source, console.progress()).map_err(|error| match error {
        Error::File { path, cause } if path.as_os_str() == source.address => {
            let cause = format!("{cause}. Download it in a browser, and run: earmark models fetch --from FILE");
            Error::File { path, cause }
        }
        other => other,
    })?;
    console.say(&format!("Wrote {}", console.models().path_of(source).display()));
    Ok(())
}

/// Makes sure of a model that the command needs. On a terminal, one that is missing is offered.
pub fn ensure(role: Role, console: &Console) -> Result<()> {
    let source = Source::of(role);
    if console.models().get(role)?.is_none() && stdin().is_terminal() && stderr().is_terminal() {
        console.clear_bar();
        console.say(&format!("This needs the model {}, {}. Fetch it now? [y/N]", source.name, source.terms()));
        let answer = stdin().lines().next().and_then(Result::ok).unwrap_or_default();
        if ["y", "yes"].contains(&&*answer.trim().to_lowercase()) {
            fetch(source, console)?;
        }
    }
    console.models().require(role).map(drop)
}

fn list(models: &Models, format: Format, console: &Console) -> Result<()> {
    let mut output = Output::new(format, console);
    for source @ Source { short_name, name, purpose, maker, licence, address, bytes, .. } in &SOURCES {
        let state = match console.or_report(models.get(source.role))? {
            Some(Some(_)) => "ready",
            Some(None) => "not fetched",
            None => "damaged",
        };
        let file = models.path_of(source).to_string_lossy().into_owned();
        output.print("name,state,file,maker,licence,bytes,address", |out, format| match format {
            Format::Json => {
                let fields = json!({
                    "name": short_name, "state": state, "file": file, "maker": maker, "licence": licence,
                    "bytes": bytes, "address": address,
                });
                writeln!(out, "{fields}")
            }
            Format::Csv => {
                let row = [short_name, state, &file, maker, licence, &bytes.to_string(), address];
                let mut writer = csv::Writer::from_writer(out);
                writer.write_record(row)?;
                writer.flush()
            }
            _ => {
                writeln!(out, "{short_name}: {state}\n  {name}, {}\n  {purpose}", source.terms())?;
                writeln!(out, "  Address  {address}\n  File     {}", printable(&file))
            }
        })?;
    }
    Ok(())
}
