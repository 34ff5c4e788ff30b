//! Standard error: the progress bar, warnings and failures, and the exit status that they add up to.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ErrorKind;
use earmark_core::analysis::ReadProblems;
use earmark_core::base::{Error, Progress, Result, temporary, text};
use earmark_core::models::Models;
use indicatif::{ProgressBar, ProgressStyle};

use super::output_file::OutputFile;

const BAR_STEPS: u64 = 1000;
/// What a shell reports for a program ended by Ctrl+C.
const INTERRUPTED_STATUS: u8 = 130;

pub struct Console {
    /// Draws only on a terminal.
    bar: ProgressBar,
    progress: Progress,
    models: Models,
    has_failed: Cell<bool>,
    reported: RefCell<HashSet<String>>,
    is_stdout_closed: Cell<bool>,
    output_file: Option<OutputFile>,
    /// Builds the definition of the whole command line, for the usage line of a usage error.
    command: fn() -> clap::Command,
}

impl Console {
    pub fn new(command: fn() -> clap::Command) -> Self {
        let style = ProgressStyle::with_template("{wide_msg} {bar:24.cyan/dim} {percent:>3}% {eta:>3}")
            .expect("the template is valid");
        let bar = ProgressBar::new(BAR_STEPS).with_style(style);
        let shared_bar = bar.clone();
        let progress = Progress::new(move |share| shared_bar.set_position((share * BAR_STEPS as f32) as u64));
        let interrupted = progress.clone();
        // The first Ctrl+C lets the half-written file be removed. Without a handler it still stops the program.
        let _ = ctrlc::set_handler(move || match interrupted.check() {
            Ok(()) => interrupted.cancel(),
            Err(_) => temporary::remove_all_and(|| std::process::exit(INTERRUPTED_STATUS.into())),
        });
        Self {
            bar,
            progress,
            models: Models::of_user(),
            has_failed: Cell::new(false),
            reported: RefCell::default(),
            is_stdout_closed: Cell::new(false),
            output_file: None,
            command,
        }
    }

    /// From now on, results go to a new file at `path` in place of standard output.
    pub fn print_into(&mut self, path: &Path) -> Result<()> {
        OutputFile::create(path).map(|file| self.output_file = Some(file))
    }

    pub fn output_file(&self) -> Option<&OutputFile> {
        self.output_file.as_ref()
    }

    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The user's pretrained models. Each is loaded once in a run, when it is first asked for.
    pub fn models(&self) -> &Models {
        &self.models
    }

    /// Restarts the progress bar with a message such as "Analysing dawn.wav".
    pub fn begin(&self, verb: &str, name: &str) {
        self.bar.reset();
        self.bar.set_message(printable(&format!("{verb} {name}")));
    }

    /// Shows how many files of a run are done, until the next file restarts the bar. Fails if the run is cancelled.
    pub fn show_count(&self, done: usize, total: usize) -> Result<()> {
        self.begin("Done with", &format!("{done} of {}", text::count(total, "file")));
        self.progress.report(done as f64, total as f64)
    }

    pub fn clear_bar(&self) {
        self.bar.finish_and_clear();
    }

    /// Prints a line on standard error without garbling the progress bar.
    pub fn say(&self, line: &str) {
        // With standard error gone there is nobody left to tell.
        self.bar.suspend(|| drop(writeln!(std::io::stderr(), "{}", printable(line))));
    }

    pub fn report_rejected(&self, count: usize) {
        if count > 0 {
            self.say(&format!("Left out {}", text::count(count, "rejected segment")));
        }
    }

    pub fn warn(&self, warning: &Error) {
        self.say(&format!("warning: {warning}"));
    }

    /// Prints an error and makes the exit status a failure. The run goes on.
    pub fn fail(&self, error: &Error) {
        self.has_failed.set(true);
        self.say(&format!("error: {error}"));
    }

    /// Ends the program with status 2, for a mistake in the arguments that clap cannot find by itself.
    pub fn usage_error(&self, cause: &str) -> ! {
        exit_with_usage((self.command)(), cause)
    }

    /// Ends the program unless the path after `--out` is that of a WAV file.
    pub fn require_wav_name(&self, out: &Path) {
        if !out.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("wav")) {
            self.usage_error("the name after --out must end in .wav");
        }
    }

    /// Prints the failures and warnings that it has not been given before.
    pub fn report_problems(&self, problems: &ReadProblems) {
        let is_new = |problem: &&Error| self.reported.borrow_mut().insert(problem.to_string());
        problems.failures.iter().filter(is_new).for_each(|failure| self.fail(failure));
        problems.warnings.iter().filter(is_new).for_each(|warning| self.warn(warning));
    }

    /// Prints an error and turns it into `None`, so that the other inputs go on. Only cancelling is passed on.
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

    /// Gives the error that stops the run when standard output is closed, as by `earmark … | head`. That is no failure,
    /// so nothing is printed and the exit status is unchanged.
    pub fn stop_quietly(&self) -> Error {
        self.is_stdout_closed.set(true);
        Error::Cancelled
    }

    pub fn exit_code(mut self, outcome: Result<()>) -> ExitCode {
        self.clear_bar();
        let output_file = self.output_file.take();
        let outcome = outcome.and_then(|()| output_file.map_or(Ok(()), |file| file.finish(self.has_failed.get())));
        match self.or_report(outcome) {
            Err(_) if !self.is_stdout_closed.get() => INTERRUPTED_STATUS.into(),
            _ if self.has_failed.get() => ExitCode::FAILURE,
            _ => ExitCode::SUCCESS,
        }
    }
}

/// Prints `cause` with the usage line of `command` and exits with status 2, as clap does for the errors that it finds.
pub fn exit_with_usage(mut command: clap::Command, cause: &str) -> ! {
    temporary::remove_all_and(|| ());
    command.error(ErrorKind::ValueValidation, cause).exit()
}

/// Replaces control characters by spaces, so that a name or label cannot send commands to the terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
