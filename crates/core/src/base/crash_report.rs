//! The file with the details of a run's panics, for a bug report. The program's own panic hook writes it.

use std::backtrace::Backtrace;
use std::fs::{self, OpenOptions};
use std::io::Write;
use std::panic::PanicHookInfo;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;
use std::{env, process, thread};

use super::{AtPath, Result};

static WRITTEN: OnceLock<PathBuf> = OnceLock::new();

/// Adds the details of `panic` to this run's file, which the first panic makes in `folder`. Gives the file's path.
pub fn append(panic: &PanicHookInfo, folder: &Path) -> Result<&'static Path> {
    let now_secs = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let file = path().map_or_else(|| folder.join(format!("panic-{now_secs}-{}.txt", process::id())), Path::to_owned);
    let thread = thread::current();
    let name = thread.name().unwrap_or("unnamed");
    let details = format!("{}\nthread '{name}' {panic}\n{}\n", version_text(), Backtrace::force_capture());
    fs::create_dir_all(folder).at(folder)?;
    OpenOptions::new().create(true).append(true).open(&file).at(&file)?.write_all(details.as_bytes()).at(&file)?;
    Ok(WRITTEN.get_or_init(|| file))
}

/// The file that this run's panics have been written to. `None` until there has been one.
pub fn path() -> Option<&'static Path> {
    WRITTEN.get().map(PathBuf::as_path)
}

/// Earmark's version and the system, such as `Earmark 0.2.0 on linux x86_64`.
pub fn version_text() -> String {
    format!("Earmark {} on {} {}", env!("CARGO_PKG_VERSION"), env::consts::OS, env::consts::ARCH)
}
