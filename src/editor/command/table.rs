//! Every command, with its menu, its name, its keys and its views.

use crate::project::Mode;
use egui::{Key, Modifiers};

use super::Command::{self, *};
use super::Menu::{self, *};

pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    pub(super) label: &'static str,
    /// The first is the one that is shown.
    pub keys: &'static [(Modifiers, Key)],
    pub views: &'static [Mode],
    /// Whether a rule is drawn above it.
    pub starts_group: bool,
}

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
/// Ctrl, or Cmd on a Mac.
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const DETECTING: &[Mode] = &[Mode::Events, Mode::Sounds];
const SEGMENTED: &[Mode] = &[Mode::Events, Mode::Sounds, Mode::Songs, Mode::Identify];

const fn entry(menu: Menu, command: Command, label: &'static str, keys: &'static [(Modifiers, Key)]) -> Entry {
    Entry { command, menu, label, keys, views: &Mode::ALL, starts_group: false }
}

impl Entry {
    const fn of(self, views: &'static [Mode]) -> Self {
        Self { views, ..self }
    }

    const fn apart(self) -> Self {
        Self { starts_group: true, ..self }
    }
}

pub const TABLE: &[Entry] = &[
    entry(File, Open, "Open…", &[(COMMAND, Key::O)]),
    entry(File, OpenFolder, "Open a folder…", &[(COMMAND_SHIFT, Key::O)]),
    entry(File, OpenPath, "Type a path…", &[(COMMAND, Key::L)]),
    entry(File, TrySample, "Try a sample", &[]),
    entry(File, Save, "Save the project", &[(COMMAND, Key::S)]).apart(),
    entry(File, SaveAs, "Save the project as…", &[(COMMAND_SHIFT, Key::S)]),
    entry(File, ImportLabels, "Import labels…", &[(COMMAND, Key::I)]).apart().of(DETECTING),
    entry(File, ImportMarkers, "Import the recording's own markers", &[]).of(DETECTING),
    entry(File, RemoveLayer, "Remove these imported labels", &[]).of(DETECTING),
    entry(File, Export, "Export clips…", &[(COMMAND, Key::E)]).apart(),
    entry(File, ExportLabels, "Export labels…", &[(COMMAND_SHIFT, Key::E)]).of(SEGMENTED),
    entry(File, SaveFigure, "Export the view as a figure…", &[]).of(DETECTING),
    entry(File, SaveCurve, "Export the curve…", &[]).of(DETECTING),
    entry(File, SaveDescriptors, "Export the descriptors…", &[]).of(&[Mode::Sounds]),
    entry(File, Close, "Close", &[(COMMAND, Key::W)]).apart(),
    entry(File, Quit, "Quit", &[(COMMAND, Key::Q)]),
    entry(Edit, Undo, "Undo", &[(COMMAND, Key::Z)]),
    entry(Edit, Redo, "Redo", &[(COMMAND_SHIFT, Key::Z), (COMMAND, Key::Y)]),
    entry(Edit, EditDetails, "Name and note…", &[(PLAIN, Key::Enter)]).apart().of(SEGMENTED),
    entry(Edit, Split, "Split", &[(PLAIN, Key::S)]).of(SEGMENTED),
    entry(Edit, Merge, "Merge", &[(PLAIN, Key::M)]).of(SEGMENTED),
    entry(Edit, Delete, "Delete", &[(PLAIN, Key::Delete), (COMMAND, Key::Backspace)]).of(SEGMENTED),
    entry(Edit, Draw, "Draw a segment", &[(PLAIN, Key::D)]).apart().of(SEGMENTED),
    entry(Edit, AddHere, "Add a segment here", &[(PLAIN, Key::A)]).of(SEGMENTED),
    entry(Edit, RestoreDeleted, "Bring back deleted detections", &[]).of(SEGMENTED),
    entry(Edit, StartEarlier, "Start earlier", &[(ALT, Key::ArrowLeft)]).apart(),
    entry(Edit, StartLater, "Start later", &[(ALT, Key::ArrowRight)]),
    entry(Edit, EndEarlier, "End earlier", &[(COMMAND, Key::ArrowLeft)]).of(SEGMENTED),
    entry(Edit, EndLater, "End later", &[(COMMAND, Key::ArrowRight)]).of(SEGMENTED),
    entry(Review, Keep, "Keep", &[(PLAIN, Key::K)]),
    entry(Review, Reject, "Reject", &[(PLAIN, Key::X)]).of(SEGMENTED),
    entry(Review, Unsure, "Unsure", &[(PLAIN, Key::U)]).of(SEGMENTED),
    entry(Review, ClearVerdict, "Clear the verdict", &[(PLAIN, Key::Backspace)]).of(SEGMENTED),
    entry(Review, EditLabelKeys, "Labels on the number keys…", &[(COMMAND, Key::K)]).apart().of(SEGMENTED),
    entry(Review, Label(0), "Label 1", &[(PLAIN, Key::Num1)]),
    entry(Review, Label(1), "Label 2", &[(PLAIN, Key::Num2)]),
    entry(Review, Label(2), "Label 3", &[(PLAIN, Key::Num3)]),
    entry(Review, Label(3), "Label 4", &[(PLAIN, Key::Num4)]),
    entry(Review, Label(4), "Label 5", &[(PLAIN, Key::Num5)]),
    entry(Review, Label(5), "Label 6", &[(PLAIN, Key::Num6)]),
    entry(Review, Label(6), "Label 7", &[(PLAIN, Key::Num7)]),
    entry(Review, Label(7), "Label 8", &[(PLAIN, Key::Num8)]),
    entry(Review, Label(8), "Label 9", &[(PLAIN, Key::Num9)]),
    entry(Review, NextUnreviewed, "Next unreviewed", &[(PLAIN, Key::N)]).apart().of(SEGMENTED),
    entry(Review, Next, "Next segment", &[(PLAIN, Key::ArrowDown)]),
    entry(Review, Previous, "Previous segment", &[(PLAIN, Key::ArrowUp)]),
    entry(Review, First, "First segment", &[(PLAIN, Key::Home)]).of(SEGMENTED),
    entry(Review, Last, "Last segment", &[(PLAIN, Key::End)]).of(SEGMENTED),
    entry(Review, SelectAll, "Select all", &[(COMMAND, Key::A)]).apart().of(SEGMENTED),
    entry(Review, AlsoNext, "Select down", &[(SHIFT, Key::ArrowDown)]).of(SEGMENTED),
    entry(Review, AlsoPrevious, "Select up", &[(SHIFT, Key::ArrowUp)]).of(SEGMENTED),
    entry(Review, AlsoRight, "Select one further", &[(SHIFT, Key::ArrowRight)]).of(SEGMENTED),
    entry(Review, AlsoLeft, "Select one back", &[(SHIFT, Key::ArrowLeft)]).of(SEGMENTED),
    entry(Review, Filter, "Filter…", &[(COMMAND, Key::F)]).apart().of(DETECTING),
    entry(Review, Reverse, "Reverse the order", &[]).of(DETECTING),
    entry(Review, NextLayer, "Next set of segments", &[(PLAIN, Key::I)]).of(DETECTING),
    entry(View, ShowMode(Mode::Events), "Events", &[(COMMAND, Key::Num1)]),
    entry(View, ShowMode(Mode::Sounds), "Sounds", &[(COMMAND, Key::Num2)]),
    entry(View, ShowMode(Mode::Songs), "Songs", &[(COMMAND, Key::Num3)]),
    entry(View, ShowMode(Mode::Takes), "Takes", &[(COMMAND, Key::Num4)]),
    entry(View, ShowMode(Mode::Identify), "Identify", &[(COMMAND, Key::Num5)]),
    entry(View, ToggleSheet, "Contact sheet", &[(PLAIN, Key::G)]).apart().of(SEGMENTED),
    entry(View, ToggleFollow, "Zoom to each segment", &[(PLAIN, Key::Z)]).of(SEGMENTED),
    entry(View, ToggleClock, "Clock or elapsed time", &[(PLAIN, Key::T)]).of(SEGMENTED),
    entry(View, ZoomIn, "Zoom in", &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)]).apart(),
    entry(View, ZoomOut, "Zoom out", &[(PLAIN, Key::Minus)]),
    entry(View, ZoomToSegment, "Zoom to the segment", &[(PLAIN, Key::F)]).of(SEGMENTED),
    entry(View, ZoomToAll, "Zoom to all", &[(PLAIN, Key::Num0)]),
    entry(View, PanLeft, "Earlier", &[(PLAIN, Key::ArrowLeft)]).apart(),
    entry(View, PanRight, "Later", &[(PLAIN, Key::ArrowRight)]),
    entry(View, GoToTime, "Go to a time…", &[(COMMAND, Key::G)]).of(SEGMENTED),
    entry(View, FrequenciesIn, "Fewer frequencies", &[(COMMAND, Key::ArrowUp)]).apart(),
    entry(View, FrequenciesOut, "More frequencies", &[(COMMAND, Key::ArrowDown)]),
    entry(View, Higher, "Higher", &[(ALT, Key::ArrowUp)]),
    entry(View, Lower, "Lower", &[(ALT, Key::ArrowDown)]),
    entry(View, Larger, "Larger interface", &[(COMMAND, Key::Plus), (COMMAND, Key::Equals)]).apart(),
    entry(View, Smaller, "Smaller interface", &[(COMMAND, Key::Minus)]),
    entry(View, UsualSize, "Usual size", &[(COMMAND, Key::Num0)]),
    entry(Play, PlayOrStop, "Play or stop", &[(PLAIN, Key::Space)]),
    entry(Play, PlayWithContext, "Play with context", &[(PLAIN, Key::C)]).of(SEGMENTED),
    entry(Play, PlayArrangement, "Play the summary or the piece", &[(PLAIN, Key::V)]).of(&[Mode::Sounds, Mode::Takes]),
    entry(Play, NextBoundary, "Play the next boundary", &[(PLAIN, Key::J)]).of(SEGMENTED),
    entry(Play, PreviousBoundary, "Play the previous boundary", &[(SHIFT, Key::J)]).of(SEGMENTED),
    entry(Play, EachEar, "A take in each ear", &[(PLAIN, Key::E)]).of(&[Mode::Takes]),
    entry(Play, ToggleOriginal, "Broadcast or original", &[(PLAIN, Key::Y)]).of(&[Mode::Identify]),
    entry(Play, ToggleLoop, "Loop", &[(PLAIN, Key::L)]).apart(),
    entry(Play, ToggleBand, "Only the segment's band", &[(PLAIN, Key::H)]).of(SEGMENTED),
    entry(Play, ToggleRaised, "Raise faint segments", &[(PLAIN, Key::R)]).of(SEGMENTED),
    entry(Play, Slower, "Slower", &[(PLAIN, Key::OpenBracket)]).apart(),
    entry(Play, Faster, "Faster", &[(PLAIN, Key::CloseBracket)]),
    entry(Tools, DragBand, "Drag a band", &[(PLAIN, Key::B)]).of(DETECTING),
    entry(Tools, DragLeftOut, "Drag a time to leave out", &[(PLAIN, Key::O)]).of(DETECTING),
    entry(Tools, SavePreset, "Save as a preset…", &[]).of(DETECTING),
    entry(Tools, Pin, "Pin this result", &[(PLAIN, Key::P)]).apart().of(DETECTING),
    entry(Tools, LoadReference, "Load reference labels…", &[]).of(DETECTING),
    entry(Tools, FitToVerdicts, "Fit to my verdicts", &[]).apart().of(DETECTING),
    entry(Tools, FitToReference, "Fit to the reference", &[]).of(DETECTING),
    entry(Tools, FindLike, "More like this", &[(PLAIN, Key::Q)]).apart().of(DETECTING),
    entry(Tools, DragLike, "More like a box that I draw", &[(SHIFT, Key::Q)]).of(DETECTING),
    entry(Tools, ToggleRepeats, "No repeats", &[(PLAIN, Key::W)]).of(DETECTING),
    entry(Tools, LoadSetList, "Load a set list…", &[]).of(&[Mode::Songs]),
    entry(Tools, AddTracks, "Add tracks to the library…", &[]).of(&[Mode::Identify]),
    entry(Tools, AddTrackFolder, "Add a folder to the library…", &[]).of(&[Mode::Identify]),
    entry(Tools, OpenLibrary, "Open a library…", &[]).of(&[Mode::Identify]).apart(),
    entry(Tools, NewLibrary, "New library…", &[]).of(&[Mode::Identify]),
    entry(Tools, NextGroup, "Next group", &[(PLAIN, Key::PageDown)]).of(&[Mode::Takes]),
    entry(Tools, PreviousGroup, "Previous group", &[(PLAIN, Key::PageUp)]).of(&[Mode::Takes]),
    entry(Tools, ToggleTraces, "What the songs were found by", &[]).of(&[Mode::Songs]),
    entry(Help, ShowKeys, "Keys and mouse", &[(PLAIN, Key::Questionmark), (PLAIN, Key::F1)]),
    entry(Help, GoToMenus, "Open the menus", &[(PLAIN, Key::F10)]),
];
