//! What carries over from one run to the next. Losing it costs the user no work.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use serde::{Deserialize, Serialize};

use crate::base::{Parameter, parallel};
use crate::picture::{ColourMap, Scale};

const MOST_RECENT: usize = 8;

pub const BRIGHTNESS: Parameter = Parameter {
    label: "Brightness",
    unit: "dB",
    help: "Brings out fainter sound, or hides it.",
    range: -30.0..=30.0,
    default: 0.0,
};
pub const CONTRAST: Parameter = Parameter {
    label: "Contrast",
    unit: "×",
    help: "Spreads the colours over fewer decibels, or more.",
    range: 0.4..=4.0,
    default: 1.0,
};

/// How the spectrogram is drawn. None of it bears on detection.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Look {
    pub scale: Scale,
    pub colours: ColourMap,
    /// `None` follows the zoom.
    #[serde(skip)]
    pub window_secs: Option<f64>,
    #[serde(skip)]
    pub brightness_db: f64,
    #[serde(skip)]
    pub contrast: f64,
}

impl Default for Look {
    fn default() -> Self {
        Self {
            scale: Scale::default(),
            colours: ColourMap::default(),
            window_secs: None,
            brightness_db: BRIGHTNESS.default,
            contrast: CONTRAST.default,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// Newest first. Each is what was opened together.
    pub recent: Vec<Vec<PathBuf>>,
    pub look: Look,
    /// The slider's place, from 0 to 1.
    pub volume: f64,
    pub device: Option<String>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self { recent: Vec::new(), look: Look::default(), volume: 1.0, device: None }
    }
}

impl Preferences {
    /// The defaults, if the file is missing or cannot be understood.
    pub fn load(path: Option<&Path>) -> Self {
        let read: Self = path.and_then(|path| serde_json::from_slice(&fs::read(path).ok()?).ok()).unwrap_or_default();
        let recent = read.recent.into_iter().filter(|paths| !paths.is_empty()).take(MOST_RECENT).collect();
        Self { recent, volume: read.volume.clamp(0.0, 1.0), ..read }
    }

    pub fn remember(&mut self, paths: Vec<PathBuf>) {
        // JSON cannot hold a name that is not Unicode.
        if paths.iter().all(|path| path.to_str().is_some()) {
            self.recent.retain(|other| *other != paths);
            self.recent.insert(0, paths);
            self.recent.truncate(MOST_RECENT);
        }
    }

    /// Squared, since the ear hears ratios.
    pub fn gain(&self) -> f32 {
        self.volume.powi(2) as f32
    }

    fn save(&self, path: &Path) -> std::io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut file = tempfile::NamedTempFile::new_in(folder)?;
        file.write_all(&serde_json::to_vec_pretty(self)?)?;
        Ok(file.persist(path).map(drop)?)
    }
}

/// Writes preferences on a thread of its own whenever they have changed.
pub struct Saver {
    saved: Preferences,
    /// Holds only the newest. The receiver is for taking back one that the thread has not come to.
    line: Option<(Sender<Preferences>, Receiver<Preferences>, JoinHandle<()>)>,
}

impl Saver {
    pub fn new(path: Option<PathBuf>, saved: Preferences) -> Self {
        let start = |path: PathBuf| {
            let (sender, receiver) = crossbeam_channel::bounded::<Preferences>(1);
            let waiting = receiver.clone();
            // A read-only home folder is no reason to interrupt someone who is listening.
            let thread = parallel::spawn("preferences", move || {
                receiver.iter().for_each(|preferences| drop(preferences.save(&path)))
            });
            (sender, waiting, thread)
        };
        Self { saved, line: path.map(start) }
    }

    pub fn keep_up_with(&mut self, preferences: &Preferences) {
        if let Some((sender, waiting, _)) = self.line.as_ref().filter(|_| self.saved != *preferences) {
            waiting.try_iter().for_each(drop);
            if sender.try_send(preferences.clone()).is_ok() {
                self.saved = preferences.clone();
            }
        }
    }
}

impl Drop for Saver {
    /// The window has closed by now; the last change still has to reach the disk.
    fn drop(&mut self) {
        if let Some((sender, _, thread)) = self.line.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}
