//! Searches by name, and embeddings, with the pretrained models that the user has fetched.

use std::path::Path;
use std::{fs, io};

use earmark_core::models::{Models, SOURCES};

use super::measure::{Report, timed, timed_once};

pub fn models(report: &mut Report, hour: &Path, folder: &Path) -> io::Result<()> {
    if !SOURCES.iter().all(|source| matches!(Models::of_user().get(source.role), Ok(Some(_)))) {
        println!("The group models is left out. It needs: earmark models fetch");
        return Ok(());
    }
    let labels = folder.join("sounds.txt");
    fs::write(&labels, String::from_iter((0..1000).map(|number| format!("{0}\t{0}.99\n", 3 * number))))?;
    let labels = labels.to_string_lossy();
    let cache = format!("EARMARK_CACHE_DIR={}", folder.join("cache").display());
    for (name, command, flags, limit_secs) in [
        ("An hour searched for speech", "find", &["--named", "speech"][..], 15.0),
        ("An hour searched by name", "find", &["--named", "thunder"], 30.0),
        ("Labels proposed for 1,000 segments", "segment", &["--propose", "--labels", &labels], 10.0),
    ] {
        let before = [&cache, env!("CARGO_BIN_EXE_earmark"), command];
        let (secs, megabytes) = timed_once("env", &before, hour, flags)?;
        report.check(name, secs, limit_secs, "s");
        report.check(&format!("{name}: memory"), megabytes, 300.0, "MB");
        report.check(&format!("{name}: again"), timed("env", &before, hour, flags)?.0, 0.3, "s");
    }
    Ok(())
}
