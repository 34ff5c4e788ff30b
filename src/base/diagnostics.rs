//! What a bug report needs: a log that `RUST_LOG` turns on, and a file with the details of any panic.

use std::backtrace::Backtrace;
use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, panic, process, thread};

static PANIC_REPORT: OnceLock<PathBuf> = OnceLock::new();

/// Starts the log on standard error, and the writing of panics. The log is silent unless `RUST_LOG` is set.
pub fn start() {
    // A program that calls `earmark::run` may have a logger already, which then gets the messages.
    drop(env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).try_init());
    log::info!("{}", version_text());
    write_panics_to(super::paths::data_folder().join("crash-reports"));
}

/// From now on, adds the details of each panic on any thread to one file in `folder`, which is made at the first panic.
pub fn write_panics_to(folder: PathBuf) {
    let started_secs = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let path = folder.join(format!("panic-{started_secs}-{}.txt", process::id()));
    let print_as_usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        print_as_usual(panic);
        let thread = thread::current();
        let name = thread.name().unwrap_or("unnamed");
        let details = format!("{}\nthread '{name}' {panic}\n{}\n", version_text(), Backtrace::force_capture());
        let told = match append(&path, &details) {
            Ok(()) => format!("the details are in {}", PANIC_REPORT.get_or_init(|| path.clone()).display()),
            Err(error) => format!("the details could not be written to {}: {error}", path.display()),
        };
        // `eprintln!` panics if standard error is closed, and a panic in here would abort the program.
        drop(writeln!(io::stderr(), "earmark: {told}"));
    }));
}

/// The file that this run's panics have been written to. `None` until there has been one.
pub fn panic_report() -> Option<&'static Path> {
    PANIC_REPORT.get().map(PathBuf::as_path)
}

fn version_text() -> String {
    format!("Earmark {} on {} {}", env!("CARGO_PKG_VERSION"), env::consts::OS, env::consts::ARCH)
}

fn append(path: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    OpenOptions::new().create(true).append(true).open(path)?.write_all(text.as_bytes())
}
