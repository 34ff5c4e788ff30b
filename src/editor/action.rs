use std::path::PathBuf;

use super::chores::Keepsake;
use super::command::Command;
use super::export::Order;
use super::panels::{Dialog, Tab};
use super::preferences::Look;
use super::tracer::Choices;
use crate::audio::ChannelChoice;
use crate::base::Span;
use crate::detect::{Preset, Step, Tuning};
use crate::picture::FrequencyAxis;
use crate::project::{SegmentId, Verdict};

pub type Actions = Vec<Action>;

/// Everything that the user can ask for. Tests send the same ones.
#[derive(Clone, Debug)]
pub enum Action {
    Command(Command),
    Leave(Departure),
    /// Leaves even though verdicts will be lost.
    LeaveAnyway(Departure),
    ShowDialog(Option<Dialog>),
    SetThreshold(f64),
    SetKernel(f64),
    Tune(Tuning),
    SetChannels(ChannelChoice),
    LeaveOut(Vec<Span>),
    Choose(Choices),
    UsePreset(Preset),
    SavePreset(String),
    DeletePreset(String),
    DismissSuggestion,
    TakeTool(Option<Tool>),
    ShowTab(Tab),
    ShowStep(Option<Step>),
    ShowLowThreshold(bool),
    Unpin,
    LoadReference(PathBuf),
    RemoveReference,
    /// Cancels it, or discards its result.
    ForgetFit,
    Save(Keepsake, PathBuf),
    SelectAndPlay(SegmentId),
    Judge(SegmentId, Option<Verdict>),
    PlayFrom(f64),
    ShowSpan(Span),
    ShowFrequencies(FrequencyAxis),
    SetLook(Look),
    SetSpeed(f64),
    SetVolume(f64),
    ListDevices,
    ChooseDevice(Option<String>),
    Export(Order),
    BrowseForExport,
    OpenPage(PathBuf),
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
}

impl Tool {
    pub fn instruction(self) -> &'static str {
        match self {
            Self::Band => "Drag up or down over the frequencies to analyse. Escape cancels.",
            Self::LeaveOut => "Drag across the time to leave out. Escape cancels.",
        }
    }
}

/// The ways to leave the open recording.
#[derive(Clone, Debug, PartialEq)]
pub enum Departure {
    Open(Vec<PathBuf>),
    Sample,
    Close,
    Quit,
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Command(command)
    }
}
