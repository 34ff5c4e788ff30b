//! Standard error: the progress bar, warnings and failures, and the exit status that they add up to.

use std::cell::Cell;
use std::io::Write;
use std::process::ExitCode;

use clap::error::ErrorKind;
use indicatif::{ProgressBar, ProgressStyle};

use crate::analysis::ReadProblems;
use crate::base::{Error, Progress, Result, text};

const BAR_STEPS: u64 = 1000;
/// What a shell reports for a program ended by Ctrl+C.
const INTERRUPTED: u8 = 130;

pub struct Console {
    /// Draws only on a terminal.
    bar: ProgressBar,
    progress: Progress,
    has_failed: Cell<bool>,
    has_lost_its_reader: Cell<bool>,
    /// Builds the definition of the whole command line, for the usage line of a usage error.
    command: fn() -> clap::Command,
}

impl Console {
    pub fn new(command: fn() -> clap::Command) -> Self {
        let style = ProgressStyle::with_template("{wide_msg} {bar:24.cyan/dim} {percent:>3}% {eta:>3}")
            .expect("the template is valid");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style);
        let shown = bar.clone();
        let progress = Progress::new(move |share| shown.set_position((share * BAR_STEPS as f32) as u64));
        let interrupted = progress.clone();
        // The first Ctrl+C lets the half-written file be removed. Without a handler it still stops the program.
        let _ = ctrlc::set_handler(move || match interrupted.check() {
            Ok(()) => interrupted.cancel(),
            Err(_) => std::process::exit(INTERRUPTED.into()),
        });
        Self { bar, progress, has_failed: Cell::new(false), has_lost_its_reader: Cell::new(false), command }
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    pub fn begin(&self, verb: &str, name: &str) {
        self.bar.reset();
        self.bar.set_message(printable(&format!("{verb} {name}")));
    }

    /// Shows how far a run over many files has got, until the next one has a bar of its own.
    pub fn show_count(&self, done: usize, total: usize) -> Result<()> {
        self.begin("Done with", &format!("{done} of {}", text::count(total, "file")));
        self.progress.report(done as f64, total as f64)
    }

    pub fn clear_bar(&self) {
        self.bar.finish_and_clear();
    }

    pub fn say(&self, line: &str) {
        // With standard error gone there is nobody left to tell.
        self.bar.suspend(|| drop(writeln!(std::io::stderr(), "{}", printable(line))));
    }

    pub fn tell_of_rejected(&self, count: usize) {
        if count > 0 {
            self.say(&format!("Left out {}", text::count(count, "rejected segment")));
        }
    }

    pub fn warn(&self, warning: &Error) {
        self.say(&format!("warning: {warning}"));
    }

    pub fn fail(&self, error: &Error) {
        self.has_failed.set(true);
        self.say(&format!("error: {error}"));
    }

    /// Ends the program with status 2, for a mistake in the arguments that clap cannot find by itself.
    pub fn usage_error(&self, cause: &str) -> ! {
        exit_with_usage((self.command)(), cause)
    }

    /// Tells of the faults that are not among those `already_told`.
    pub fn report(&self, problems: ReadProblems, already_told: &[Error]) {
        problems.warnings.iter().filter(|fault| !already_told.contains(fault)).for_each(|fault| self.warn(fault));
        problems.failures.iter().filter(|fault| !already_told.contains(fault)).for_each(|fault| self.fail(fault));
    }

    /// A failed input is reported, and the others go on. Only cancelling stops them.
    pub fn or_report<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Error::Cancelled) => Err(Error::Cancelled),
            Err(error) => {
                self.fail(&error);
                Ok(None)
            }
        }
    }

    /// For `earmark … | head`, which is no failure.
    pub fn stop_quietly(&self) -> Error {
        self.has_lost_its_reader.set(true);
        Error::Cancelled
    }

    pub fn exit_code(self, outcome: Result<()>) -> ExitCode {
        self.clear_bar();
        match self.or_report(outcome) {
            Err(_) if !self.has_lost_its_reader.get() => INTERRUPTED.into(),
            _ if self.has_failed.get() => ExitCode::FAILURE,
            _ => ExitCode::SUCCESS,
        }
    }
}

/// Prints `cause` with the usage line of `command` and exits with status 2, as clap does for the errors that it finds.
pub fn exit_with_usage(mut command: clap::Command, cause: &str) -> ! {
    command.error(ErrorKind::ValueValidation, cause).exit()
}

/// A name or label must not be able to steer the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
