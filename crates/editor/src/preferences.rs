//! What carries over from one run to the next. Losing it costs the user no work.

use std::fs;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};
use earmark_core::base::{Parameter, atomic, parallel};
use earmark_core::detect::WINDOW;
use earmark_core::export::clips::{ClipFormat, ClipOptions};
use earmark_core::export::piece::PieceExtras;
use earmark_core::export::takes::TakesExtras;
use earmark_core::labels::LabelFormat;
use earmark_core::picture::{ColourMap, PictureStyle, Scale};
use earmark_core::project::{LabelKeys, ViewState};
use serde::{Deserialize, Serialize};

use super::theme::Theme;

const MAX_RECENT: usize = 8;
/// Sizes of the whole interface, on top of the system's own scale.
pub const SCALES: [f64; 8] = [0.75, 0.9, 1.0, 1.1, 1.25, 1.5, 1.75, 2.0];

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
pub struct SpectrogramStyle {
    pub scale: Scale,
    pub colours: ColourMap,
    /// The length of the FFT window. `None` follows the zoom.
    #[serde(skip)]
    pub window_secs: Option<f64>,
    #[serde(skip)]
    pub brightness_db: f64,
    #[serde(skip)]
    pub contrast: f64,
}

impl Default for SpectrogramStyle {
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

impl SpectrogramStyle {
    /// What exported pictures take of it.
    pub fn of_pictures(self) -> PictureStyle {
        PictureStyle { scale: self.scale, colours: self.colours }
    }

    /// Writes the part that belongs to a recording rather than to the user.
    pub fn save(self, saved: &mut ViewState) {
        saved.window_secs = self.window_secs;
        saved.brightness_db = Some(self.brightness_db);
        saved.contrast = Some(self.contrast);
    }

    /// Takes what a project holds, within the limits of the controls.
    pub fn restore(&mut self, saved: &ViewState) {
        self.window_secs =
            saved.window_secs.map(|secs| secs.clamp(WINDOW.range.start() / 32.0, WINDOW.range.end() * 8.0));
        self.brightness_db = saved.brightness_db.map_or(self.brightness_db, |db| BRIGHTNESS.clamp(db));
        self.contrast = saved.contrast.map_or(self.contrast, |contrast| CONTRAST.clamp(contrast));
    }
}

/// What the sidebar left of the timeline lists.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum SidebarPage {
    Files,
    Labels,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    /// Newest first. Each is what was opened together.
    pub recent: Vec<Vec<PathBuf>>,
    #[serde(rename = "look")]
    pub style: SpectrogramStyle,
    /// The volume slider's position, from 0 to 1.
    pub volume: f64,
    pub device: Option<String>,
    pub theme: Theme,
    pub scale: f64,
    /// The labels on the number keys that a new project starts with.
    pub label_keys: LabelKeys,
    pub clips: ClipOptions,
    /// Stands in the file for the clips' format where that is Opus, which an older Earmark cannot read there.
    pub are_clips_opus: bool,
    pub piece: PieceExtras,
    pub takes: TakesExtras,
    pub label_format: LabelFormat,
    /// The path of the library that was last chosen.
    pub library: Option<String>,
    pub sidebar: Option<SidebarPage>,
    pub colours_by_label: bool,
    /// The name that the user's verdicts carry. It may be empty.
    pub reviewer: String,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            recent: Vec::new(),
            style: SpectrogramStyle::default(),
            volume: 1.0,
            device: None,
            theme: Theme::default(),
            scale: 1.0,
            label_keys: LabelKeys::default(),
            clips: ClipOptions::default(),
            are_clips_opus: false,
            piece: PieceExtras::default(),
            takes: TakesExtras::default(),
            label_format: LabelFormat::default(),
            library: None,
            sidebar: None,
            colours_by_label: false,
            reviewer: String::new(),
        }
    }
}

impl Preferences {
    /// Reads the preferences. Gives the defaults if the file is missing or cannot be understood.
    pub fn load(path: Option<&Path>) -> Self {
        let read: Self = path.and_then(|path| serde_json::from_slice(&fs::read(path).ok()?).ok()).unwrap_or_default();
        let recent = read.recent.into_iter().filter(|paths| !paths.is_empty()).take(MAX_RECENT).collect();
        let scale = read.scale.clamp(SCALES[0], SCALES[SCALES.len() - 1]);
        let format = if read.are_clips_opus { ClipFormat::Opus } else { read.clips.format };
        let clips = ClipOptions { format, ..read.clips.within_limits() };
        Self { recent, volume: read.volume.clamp(0.0, 1.0), scale, clips, ..read }
    }

    pub fn remember(&mut self, paths: Vec<PathBuf>) {
        // JSON cannot hold a name that is not Unicode.
        if paths.iter().all(|path| path.to_str().is_some()) {
            self.recent.retain(|other| *other != paths);
            self.recent.insert(0, paths);
            self.recent.truncate(MAX_RECENT);
        }
    }

    /// The factor for playback. It is the volume squared, since the ear hears ratios.
    pub fn gain(&self) -> f32 {
        self.volume.powi(2) as f32
    }

    fn save(&self, path: &Path) -> std::io::Result<()> {
        let stored = Self { are_clips_opus: self.clips.format == ClipFormat::Opus, ..self.clone() };
        atomic::replace(path, |out| Ok(serde_json::to_writer_pretty(out, &stored)?))
    }
}

/// Writes preferences on a thread of its own whenever they have changed.
pub struct PreferenceSaver {
    saved: Preferences,
    writer: Option<Writer>,
}

struct Writer {
    /// The channel holds only the newest preferences.
    sender: Sender<Preferences>,
    /// Takes back any that the thread has not come to.
    waiting: Receiver<Preferences>,
    thread: JoinHandle<()>,
}

impl PreferenceSaver {
    pub fn new(path: Option<PathBuf>, saved: Preferences) -> Self {
        let start = |path: PathBuf| {
            let (sender, receiver) = crossbeam_channel::bounded::<Preferences>(1);
            let waiting = receiver.clone();
            // A read-only home folder is no reason to interrupt someone who is listening.
            let thread = parallel::spawn("preferences", move || {
                for error in receiver.iter().filter_map(|preferences| preferences.save(&path).err()) {
                    log::warn!("{}: {error}", path.display());
                }
            });
            Writer { sender, waiting, thread }
        };
        Self { saved, writer: path.map(start) }
    }

    pub fn update(&mut self, preferences: &Preferences) {
        if let Some(Writer { sender, waiting, .. }) = self.writer.as_ref().filter(|_| self.saved != *preferences) {
            waiting.try_iter().for_each(drop);
            if sender.try_send(preferences.clone()).is_ok() {
                self.saved = preferences.clone();
            }
        }
    }
}

impl Drop for PreferenceSaver {
    /// The window has closed by now; the last change still has to reach the disk.
    fn drop(&mut self) {
        if let Some(Writer { sender, thread, .. }) = self.writer.take() {
            drop(sender);
            drop(thread.join());
        }
    }
}
