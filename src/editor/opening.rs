//! Getting from a dialog, a typed path or the sample button to a recording that is ready to analyse.

use std::fs;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::workers::Job;
use crate::analysis::{Analysis, Cache, Settings};
use crate::audio::{AUDIO_EXTENSIONS, Opened, Recording, synth};
use crate::base::{AtPath, Error, Progress, Result};

const SAMPLE_NAME: &str = "Pond at dawn.wav";
/// With no way to show a dialog rfd answers as it does for Cancel, only faster than any person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pick {
    Files,
    Folder,
    ExportFolder,
    Reference,
}

pub enum Picked {
    Paths(Vec<PathBuf>),
    Cancelled,
    NoDialog,
}

/// Blocks until the user has chosen, so it runs on a worker.
pub fn system_picker(pick: Pick) -> Picked {
    let (start, dialog) = (Instant::now(), rfd::FileDialog::new());
    let paths = match pick {
        Pick::Files => {
            let extensions: Vec<_> = AUDIO_EXTENSIONS
                .iter()
                .flat_map(|&extension| [extension.to_owned(), extension.to_uppercase()])
                .collect();
            dialog
                .set_title("Open recordings")
                .add_filter("Sound and video", &extensions)
                .add_filter("All files", &["*"])
                .pick_files()
        }
        Pick::Folder => dialog.set_title("Open a folder of recordings").pick_folder().map(|folder| vec![folder]),
        Pick::Reference => dialog.set_title("Load reference labels").pick_file().map(|file| vec![file]),
        Pick::ExportFolder => dialog.set_title("Export to").pick_folder().map(|folder| vec![folder]),
    };
    match paths.filter(|paths| !paths.is_empty()) {
        Some(paths) => Picked::Paths(paths),
        None if start.elapsed() < QUICKEST_CANCEL => Picked::NoDialog,
        None => Picked::Cancelled,
    }
}

/// A path as people paste it: perhaps in quotes, perhaps from `~`.
pub fn path_from_typed(text: &str) -> PathBuf {
    let text = text.trim();
    let text = ['"', '\''].iter().find_map(|&quote| text.strip_prefix(quote)?.strip_suffix(quote)).unwrap_or(text);
    Path::new(text)
        .strip_prefix("~")
        .ok()
        .and_then(|rest| Some(dirs::home_dir()?.join(rest)))
        .unwrap_or_else(|| text.into())
}

pub struct Loaded {
    pub analysis: Option<Analysis>,
    pub failures: Vec<Error>,
    /// What to put in the recent list.
    pub paths: Vec<PathBuf>,
}

pub fn open(ctx: &egui::Context, paths: Vec<PathBuf>, cache: Cache) -> Job<Loaded> {
    Job::spawn("open", ctx, move |progress, _| load(Ok(paths), cache, progress))
}

pub fn open_sample(ctx: &egui::Context, folder: PathBuf, cache: Cache) -> Job<Loaded> {
    Job::spawn("sample", ctx, move |progress, _| Loaded {
        paths: Vec::new(),
        ..load(write_sample(&folder).map(|path| vec![path]), cache, progress)
    })
}

fn load(paths: Result<Vec<PathBuf>>, cache: Cache, progress: &Progress) -> Loaded {
    let absolute = |paths: Vec<PathBuf>| {
        paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect::<Vec<_>>()
    };
    match paths.map(absolute).and_then(|paths| Ok((Recording::open_joined(&paths, progress)?, paths))) {
        Ok((Opened { recording, failures }, paths)) => {
            let analysis = recording
                .map(|recording| Analysis::new(Arc::new(recording), Settings::default(), cache).with_picture());
            Loaded { analysis, failures, paths }
        }
        Err(error) => Loaded { analysis: None, failures: vec![error], paths: Vec::new() },
    }
}

/// Written under another name first, so that a second window never reads half of it.
fn write_sample(folder: &Path) -> Result<PathBuf> {
    let path = folder.join(SAMPLE_NAME);
    fs::create_dir_all(folder).at(folder)?;
    let file = tempfile::NamedTempFile::new_in(folder).at(folder)?;
    synth::write_sample(BufWriter::new(file.as_file())).at(&path)?;
    file.persist(&path).at(&path)?;
    Ok(path)
}
