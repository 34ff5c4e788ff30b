//! All that the window takes from the machine it runs on. Tests supply their own.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use arboard::Clipboard;
use crossbeam_channel::Receiver;
use earmark_core::audio_formats::audio_extensions;
use earmark_core::base::{Cache, Error, Result, paths};
use earmark_core::detect::preset_store::PresetStore;
use earmark_core::models::Models;
use earmark_core::project::catalogue::Catalogue;
use earmark_core::project::saving::EXTENSION;

use crate::action::{FilePick, PickKind};
use crate::playback::{Outputs, SystemOutputs};

/// With no way to show a dialog, rfd answers as it does for Cancel, only faster than any person could.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

pub struct Services {
    pub cache: Cache,
    pub outputs: Arc<dyn Outputs>,
    /// Shows a file dialog. It blocks until the user has chosen, so it runs on a worker.
    pub pick: fn(&FilePick) -> Picked,
    /// Opens a file in the program for it.
    pub open_file: fn(&Path) -> Result<()>,
    pub show_in_folder: fn(&Path) -> Result<()>,
    /// Puts files on the clipboard, as a file manager does.
    pub copy_files: fn(&[PathBuf]) -> Result<()>,
    pub preferences_path: Option<PathBuf>,
    pub presets: PresetStore,
    pub catalogue: Catalogue,
    pub models: Models,
    /// Holds the samples, and whatever a view keeps.
    pub data_folder: PathBuf,
    /// Exports are offered a subfolder of this.
    pub export_folder: PathBuf,
    /// Files that the desktop asks the running program to open, as the Finder does.
    pub files_to_open: Receiver<Vec<PathBuf>>,
    pub takes_dropped_files: bool,
}

pub enum Picked {
    Paths(Vec<PathBuf>),
    Cancelled,
    NoDialog,
}

impl Services {
    pub fn of_system() -> Self {
        Self {
            cache: Cache::of_user(),
            outputs: Arc::new(SystemOutputs),
            pick: pick_with_system_dialog,
            open_file: |file| opener::open(file).map_err(|cause| nothing_to_show_with(file, cause)),
            show_in_folder,
            copy_files,
            preferences_path: Some(paths::settings_folder().join("preferences.json")),
            presets: PresetStore::of_user(),
            catalogue: Catalogue::of_user(),
            models: Models::of_user(),
            data_folder: paths::data_folder(),
            export_folder: dirs::audio_dir().or_else(dirs::home_dir).unwrap_or_default().join("Earmark"),
            files_to_open: crossbeam_channel::never(),
            takes_dropped_files: !is_on_wayland(),
        }
    }
}

/// Whether winit chooses Wayland, on which it does not report dropped files.
fn is_on_wayland() -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    cfg!(all(unix, not(target_os = "macos"))) && (is_set("WAYLAND_DISPLAY") || is_set("WAYLAND_SOCKET"))
}

fn pick_with_system_dialog(pick: &FilePick) -> Picked {
    let start = Instant::now();
    let dialog = rfd::FileDialog::new().set_title(pick.title);
    let paths = match pick.kind {
        // macOS merges the filters into one and takes the star literally, which would bar every other name.
        PickKind::Recordings if !cfg!(target_os = "macos") => {
            let extensions = audio_extensions().chain([EXTENSION]);
            let extensions =
                Vec::from_iter(extensions.flat_map(|extension| [extension.to_owned(), extension.to_uppercase()]));
            dialog.add_filter("Sound, video and projects", &extensions).add_filter("All files", &["*"]).pick_files()
        }
        PickKind::Recordings | PickKind::Files => dialog.pick_files(),
        PickKind::File => dialog.pick_file().map(|file| vec![file]),
        PickKind::Folder | PickKind::FolderForDialog => dialog.pick_folder().map(|folder| vec![folder]),
        PickKind::NewFile(name) => dialog.set_file_name(name).save_file().map(|file| vec![file]),
    };
    match paths.filter(|paths| !paths.is_empty()) {
        Some(paths) => Picked::Paths(paths),
        None if start.elapsed() < QUICKEST_CANCEL => Picked::NoDialog,
        None => Picked::Cancelled,
    }
}

fn show_in_folder(file: &Path) -> Result<()> {
    // Not every desktop has a file manager that can point at a file.
    let shown = opener::reveal(file).or_else(|_| opener::open(file.parent().unwrap_or(file)));
    shown.map_err(|cause| nothing_to_show_with(file, cause))
}

fn copy_files(files: &[PathBuf]) -> Result<()> {
    // Under X11 the clipboard is served by its owner, so that must outlive this call.
    static CLIPBOARD: Mutex<Option<Clipboard>> = Mutex::new(None);
    let mut kept = CLIPBOARD.lock().unwrap_or_else(PoisonError::into_inner);
    let copied = kept.take().map_or_else(Clipboard::new, Ok).and_then(|clipboard| {
        let clipboard = kept.insert(clipboard);
        // On Windows arboard adds the files to what is there, and a program that prefers text would paste the old text.
        if cfg!(windows) {
            clipboard.clear()?;
        }
        clipboard.set().file_list(files)
    });
    copied
        .map_err(|cause| Error::file(&files[0], format!("it was written, but the clipboard did not take it ({cause})")))
}

fn nothing_to_show_with(file: &Path, cause: opener::OpenError) -> Error {
    Error::file(file, format!("the system has nothing to show it with ({cause})"))
}

#[cfg(all(test, windows))]
mod tests {
    use earmark_core::testing::Scene;

    use super::*;

    #[test]
    fn copied_files_replace_what_was_on_the_clipboard() {
        let saved = Scene::silence(8000, 1.0).saved();
        let mut clipboard = Clipboard::new().unwrap();
        clipboard.set_text("copied earlier").unwrap();
        copy_files(std::slice::from_ref(&saved.path)).unwrap();
        assert_eq!((clipboard.get_text().ok(), clipboard.get().file_list().unwrap().len()), (None, 1));
    }
}
