use std::path::PathBuf;

use super::command::Command;
use super::keepsake::ExportKind;
use super::panels::{Dialog, Tab};
use super::preferences::SpectrogramStyle;
use super::review::SelectMode;
use super::sounds::Page;
use super::theme::Theme;
use super::which::ExportScope;
use super::{identify, songs, takes};
use crate::audio::ChannelChoice;
use crate::base::Span;
use crate::detect::{DetectorParams, Preset, Step};
use crate::discover::Region;
use crate::exchange::clips::{ClipFormat, ClipOptions};
use crate::exchange::labels::LabelFormat;
use crate::picture::FrequencyAxis;
use crate::project::saving::OpenRequest;
use crate::project::{DetectionSettings, LabelKeys, Query, Segment, SegmentId, SongsSettings, SoundsSettings, Verdict};

pub type Actions = Vec<Action>;

/// Everything that the user can ask for. Tests send the same ones.
#[derive(Clone, Debug)]
pub enum Action {
    Command(Command),
    /// Label files alone are for the recording that is open, if one is.
    Open(Vec<PathBuf>),
    /// Saves first, and asks if that fails.
    Leave(CloseIntent),
    LeaveAnyway(CloseIntent),
    ShowDialog(Option<Dialog>),
    SaveProjectAs(PathBuf),
    SetThreshold(f64),
    SetKernel(f64),
    Tune(DetectorParams),
    SetChannels(ChannelChoice),
    LeaveOut(Vec<Span>),
    Choose(DetectionSettings),
    UsePreset(Preset),
    SavePreset(String),
    DeletePreset(String),
    /// Lets `auto` choose the preset.
    ChoosePreset,
    /// Lowers the threshold until a few segments show.
    MarkStrongest,
    TakeTool(Option<Tool>),
    /// Puts down the tool, and selects only the current segment.
    Escape,
    ShowTab(Tab),
    ShowPage(Page),
    SetSounds(SoundsSettings),
    Takes(takes::Request),
    Identify(identify::Request),
    SetSongs(Box<SongsSettings>),
    ShowSongsPage(songs::Page),
    LoadSetList(PathBuf),
    ExportSongs(ClipFormat, PathBuf),
    /// By its place in the list.
    SelectGroup(usize),
    /// By index.
    SelectMany(Vec<usize>),
    /// Plays a segment and leaves the selection alone.
    Audition(Span),
    FindLike(Region),
    EndSearch,
    PlayArrangementFrom(f64),
    ShowStep(Option<Step>),
    ShowLowThreshold(bool),
    Unpin,
    LoadReference(PathBuf),
    RemoveReference,
    /// Cancels it, or discards its result.
    ForgetFit,
    Save(ExportKind, PathBuf),
    /// One that is selected alone is also played.
    Select(SegmentId, SelectMode),
    Judge(SegmentId, Option<Verdict>),
    /// Takes the place of the segment with its id.
    Rewrite(Segment),
    /// Of all that are selected.
    SetLabel(String),
    Draw(Span, [Option<f32>; 2]),
    SetLabelKeys(Box<LabelKeys>),
    Ask(Query),
    /// One that was imported before is shown instead.
    ImportLabels(PathBuf),
    ImportLabelsAgain(PathBuf),
    ShowLayer(usize),
    PlayFrom(f64),
    GoTo(f64),
    ShowSpan(Span),
    ShowFrequencies(FrequencyAxis),
    SetLook(SpectrogramStyle),
    SetTheme(Theme),
    SetSpeed(f64),
    SetVolume(f64),
    ListDevices,
    ChooseDevice(Option<String>),
    ExportClips(ExportScope, ClipOptions, PathBuf),
    ExportLabels(ExportScope, LabelFormat, PathBuf),
    /// For the folder of the dialog that is open.
    Browse,
    OpenPage(PathBuf),
    ShowInFolder(PathBuf),
    /// Stops the opening, export or analysis whose progress is on show.
    Cancel,
    Resume,
    DismissNotice(usize),
}

/// What the next drag on the spectrogram does, instead of panning.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tool {
    Band,
    LeaveOut,
    Draw,
    FindLike,
}

impl Tool {
    pub fn instruction(self) -> &'static str {
        match self {
            Self::Band => "Drag up or down over the frequencies to analyse. Escape cancels.",
            Self::FindLike => "Drag a box around the sound to look for. Escape cancels.",
            Self::LeaveOut => "Drag across the time to leave out. Escape cancels.",
            Self::Draw => "Drag a box around the sound, or straight across it for all frequencies. Escape cancels.",
        }
    }
}

/// The ways to leave the open recording.
#[derive(Clone, Debug, PartialEq)]
pub enum CloseIntent {
    Open(OpenRequest),
    Sample,
    Close,
    Quit,
}

impl Action {
    /// In place of whatever is open.
    pub fn reopen(paths: Vec<PathBuf>) -> Self {
        Self::Leave(CloseIntent::Open(OpenRequest::of(paths)))
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}
