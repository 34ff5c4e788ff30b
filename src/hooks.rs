//! What only a whole program may install: the log, the panic hook and the handlers of signals.

use std::io::{self, Write};
use std::panic;

use earmark_core::audio_formats::is_guarded_against_panics;
use earmark_core::base::{crash_report, paths};

pub fn install() {
    // A program that calls `earmark::run` may have a logger already, which then gets the messages.
    drop(env_logger::Builder::from_env(env_logger::Env::default().default_filter_or("off")).try_init());
    log::info!("{}", crash_report::version_text());
    write_panics_to_a_file();
    #[cfg(unix)]
    remove_temporary_files_on_termination();
}

fn write_panics_to_a_file() {
    let folder = paths::data_folder().join("crash-reports");
    let print_as_usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        // A decoder's panic on a damaged file becomes an error that names the file.
        if is_guarded_against_panics() {
            return;
        }
        print_as_usual(panic);
        let told = match crash_report::append(panic, &folder) {
            Ok(path) => format!("the details are in {}", path.display()),
            Err(error) => format!("the details could not be written to {error}"),
        };
        // `eprintln!` panics if standard error is closed, and a panic in here would abort the program.
        drop(writeln!(io::stderr(), "earmark: {told}"));
    }));
}

/// Makes SIGTERM and SIGHUP remove everything temporary before they end the program as they otherwise would.
#[cfg(unix)]
fn remove_temporary_files_on_termination() {
    use earmark_core::base::{parallel, temporary};
    use signal_hook::consts::{SIGHUP, SIGTERM};
    let wanted = [SIGTERM].into_iter().chain((!is_hangup_ignored()).then_some(SIGHUP));
    // Without the handler a hidden file may be left, but still none that is cut off under its final name.
    let Ok(mut signals) = signal_hook::iterator::Signals::new(wanted) else { return };
    parallel::spawn("signals", move || {
        if let Some(signal) = signals.forever().next() {
            temporary::remove_all_and(|| drop(signal_hook::low_level::emulate_default_handler(signal)));
        }
    });
}

/// Whether the program runs under `nohup`, which a handler for SIGHUP would undo.
#[cfg(unix)]
fn is_hangup_ignored() -> bool {
    use std::io::IsTerminal;
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    // SIGHUP is the mask's lowest bit. Only Linux has the mask, but `nohup` never leaves standard error on a terminal.
    ignored.map_or(!io::stderr().is_terminal(), |mask| mask & 1 == 1)
}
