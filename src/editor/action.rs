use std::path::PathBuf;

use super::command::Command;
use super::export::Order;
use super::panels::Dialog;
use super::preferences::Look;
use crate::audio::ChannelChoice;
use crate::base::Span;
use crate::detect::Detector;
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
    SetDetector(&'static Detector),
    SetChannels(ChannelChoice),
    SetPadding(f64),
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
    DismissNotice(usize),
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
