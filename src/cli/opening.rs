//! Opens the files that a command is given: as one timeline, or each on its own.

use std::path::PathBuf;

use earmark_core::analysis::ReadProblems;
use earmark_core::audio_formats::{AudioFile, FoundFiles};
use earmark_core::base::{Cache, Result, parallel, text};
use earmark_core::recording::{ClockCorrection, Opened, Recording};
use earmark_core::{audio_formats, recording};

use super::console::Console;
use super::timeline_flags::JointFlags;

pub const FOR_ONE_RECORDING: &str = "this call is for one recording: give one file, or --join them";

/// The user's cache, or with `--no-cache` one that stores nothing.
pub fn cache(no_cache: bool) -> Cache {
    if no_cache { Cache::default() } else { Cache::of_user() }
}

/// Opens the files as one timeline. Prints an error for each that cannot be read, and gives those and the warnings too.
pub fn open_joined(
    paths: &[PathBuf],
    joints: &JointFlags,
    clock: ClockCorrection,
    cache: &Cache,
    console: &Console,
) -> Result<Option<(Recording, ReadProblems)>> {
    console.begin("Opening", "the files");
    let Opened { recording, failures, warnings } = recording::open_joined(paths, cache, console.progress())?;
    let problems = ReadProblems { warnings, failures };
    console.report_problems(&problems);
    recording.map(|recording| Ok((joints.applied_to(&recording, clock)?, problems))).transpose()
}

/// The recordings that `paths` name, with an error in place of each folder that has none.
pub fn find_files(paths: &[PathBuf], console: &Console) -> Result<Vec<Result<PathBuf>>> {
    let FoundFiles { paths, warnings } = audio_formats::find_recordings(paths, console.progress())?;
    warnings.iter().for_each(|warning| console.warn(warning));
    Ok(paths)
}

/// Opens each file and calls `prepare` with it on a worker, and then `finish` with the outcome, in order.
pub fn for_each_file<T: Send>(
    paths: &[Result<PathBuf>],
    cache: &Cache,
    console: &Console,
    prepare: impl Fn(AudioFile) -> Result<T> + Sync,
    mut finish: impl FnMut(Result<T>) -> Result<()>,
) -> Result<()> {
    let prepare_if_quick = |index: usize| AudioFile::open_quickly(&paths[index].clone()?)?.map(&prepare).transpose();
    // Files that need ffmpeg wait for their turn. Decoded ahead, they could fill the cache between them.
    let decode_and_prepare = |index: usize| {
        let path = paths[index].clone()?;
        console.begin("Decoding", &text::file_name(&path));
        prepare(AudioFile::open(&path, cache, console.progress())?)
    };
    let new_worker = || prepare_if_quick;
    parallel::for_each_in_order(paths.len(), 1, new_worker, |index, prepared| {
        finish(prepared.transpose().unwrap_or_else(|| decode_and_prepare(index)))?;
        console.show_count(index + 1, paths.len())
    })
}
