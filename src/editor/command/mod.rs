//! Commands. Menus, keys, tooltips and the key sheet all read the one table of them.

mod keys;
mod table;

use table::Entry;
pub use table::TABLE;

use crate::project::{Mode, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Open,
    OpenFolder,
    OpenPath,
    TrySample,
    Save,
    SaveAs,
    ImportLabels,
    ImportMarkers,
    RemoveLayer,
    Export,
    ExportLabels,
    SaveFigure,
    SaveCurve,
    SaveDescriptors,
    Close,
    ShowMode(Mode),
    FindLike,
    DragLike,
    ToggleRepeats,
    PlayArrangement,
    NextBoundary,
    PreviousBoundary,
    LoadSetList,
    ToggleTraces,
    NextGroup,
    PreviousGroup,
    EachEar,
    ToggleOriginal,
    AddTracks,
    AddTrackFolder,
    OpenLibrary,
    NewLibrary,
    Quit,
    Undo,
    Redo,
    EditDetails,
    Split,
    Merge,
    Delete,
    Draw,
    AddHere,
    RestoreDeleted,
    StartEarlier,
    StartLater,
    EndEarlier,
    EndLater,
    Keep,
    Reject,
    Unsure,
    ClearVerdict,
    EditLabelKeys,
    /// By its key, counted from 0.
    Label(usize),
    NextUnreviewed,
    Next,
    Previous,
    First,
    Last,
    SelectAll,
    AlsoNext,
    AlsoPrevious,
    AlsoRight,
    AlsoLeft,
    Filter,
    Reverse,
    NextLayer,
    ToggleSheet,
    ToggleFollow,
    ToggleClock,
    ZoomIn,
    ZoomOut,
    ZoomToSegment,
    ZoomToAll,
    PanLeft,
    PanRight,
    GoToTime,
    FrequenciesIn,
    FrequenciesOut,
    Higher,
    Lower,
    Larger,
    Smaller,
    UsualSize,
    PlayOrStop,
    PlayWithContext,
    ToggleLoop,
    ToggleBand,
    ToggleRaised,
    Slower,
    Faster,
    DragBand,
    DragLeftOut,
    SavePreset,
    Pin,
    LoadReference,
    FitToVerdicts,
    FitToReference,
    ShowKeys,
    GoToMenus,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Menu {
    File,
    Edit,
    Review,
    View,
    Play,
    Tools,
    Help,
}

pub const MENUS: [Menu; 7] = [Menu::File, Menu::Edit, Menu::Review, Menu::View, Menu::Play, Menu::Tools, Menu::Help];

impl Command {
    fn entry(self) -> &'static Entry {
        TABLE.iter().find(|entry| entry.command == self).expect("every command is in the table")
    }

    pub fn giving(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Kept => Self::Keep,
            Verdict::Unsure => Self::Unsure,
            Verdict::Rejected => Self::Reject,
        }
    }

    /// Those that it does something in.
    pub fn views(self) -> &'static [Mode] {
        self.entry().views
    }

    /// Where a view has its own name for it.
    pub fn label_in(self, mode: Mode) -> &'static str {
        match (mode, self) {
            (Mode::Songs, Self::Export) => "Export songs…",
            (Mode::Songs, Self::Next) => "Next song",
            (Mode::Songs, Self::Previous) => "Previous song",
            (Mode::Identify, Self::Export) => "Export the log…",
            (Mode::Identify, Self::Next) => "Next play",
            (Mode::Identify, Self::Previous) => "Previous play",
            (Mode::Takes, Self::Export) => "Export this group…",
            (Mode::Takes, Self::Next) => "Next take",
            (Mode::Takes, Self::Previous) => "Previous take",
            (Mode::Takes, Self::Keep) => "Make it the best here",
            (Mode::Takes, Self::StartEarlier) => "Nudge the take earlier",
            (Mode::Takes, Self::StartLater) => "Nudge the take later",
            (Mode::Takes, Self::PlayArrangement) => "Play the mix",
            _ => self.label(),
        }
    }

    pub fn label(self) -> &'static str {
        self.entry().label
    }
}
