//! The commands that views share, in the order of the menus. A view declares its own in its folder.

use egui::Key;

use super::Command::{self, *};
use super::entry::Menu::{self, *};
use super::entry::{ALT, COMMAND, COMMAND_SHIFT, Entry, PLAIN, SHIFT, Scope, Shortcut};

const fn everywhere(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts)
}

const fn with_segments(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts).offered_in(Scope::Segments)
}

const fn with_detector(menu: Menu, label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::shared(menu, label, shortcuts).offered_in(Scope::Detector)
}

const fn label_key(shortcuts: &'static [Shortcut]) -> Entry {
    with_segments(Review, "Give one of your labels", shortcuts).on_number_key()
}

pub const TABLE: &[(Command, Entry)] = &[
    (Open, everywhere(File, "Open…", &[(COMMAND, Key::O)])),
    (OpenFolder, everywhere(File, "Open a folder…", &[(COMMAND_SHIFT, Key::O)])),
    (OpenPath, everywhere(File, "Type a path…", &[(COMMAND, Key::L)])),
    (TrySample, everywhere(File, "Try a sample", &[])),
    (Save, everywhere(File, "Save the project", &[(COMMAND, Key::S)]).starting_group()),
    (SaveAs, everywhere(File, "Save the project as…", &[(COMMAND_SHIFT, Key::S)])),
    (ImportLabels, with_detector(File, "Import labels…", &[(COMMAND, Key::I)]).starting_group()),
    (ImportLabelFolder, with_detector(File, "Import a folder of labels…", &[])),
    (ImportMarkers, with_detector(File, "Import the recording's own markers", &[])),
    (RemoveLayer, with_detector(File, "Remove these imported labels", &[])),
    (Export, everywhere(File, "Export clips…", &[(COMMAND, Key::E)]).starting_group().exporting()),
    (ExportLabels, with_segments(File, "Export labels…", &[(COMMAND_SHIFT, Key::E)]).exporting()),
    (Close, everywhere(File, "Close", &[(COMMAND, Key::W)]).starting_group()),
    (Quit, everywhere(File, "Quit", &[(COMMAND, Key::Q)])),
    (Undo, everywhere(Edit, "Undo", &[(COMMAND, Key::Z)])),
    (Redo, everywhere(Edit, "Redo", &[(COMMAND_SHIFT, Key::Z), (COMMAND, Key::Y)])),
    (EditDetails, with_segments(Edit, "Name and note…", &[(PLAIN, Key::Enter)]).starting_group()),
    (Split, with_segments(Edit, "Split", &[(PLAIN, Key::S)])),
    (Merge, with_segments(Edit, "Merge", &[(PLAIN, Key::M)])),
    (Delete, with_segments(Edit, "Delete", &[(PLAIN, Key::Delete), (COMMAND, Key::Backspace)])),
    (Draw, with_segments(Edit, "Draw a segment", &[(PLAIN, Key::D)]).starting_group()),
    (AddHere, with_segments(Edit, "Add a segment here", &[(PLAIN, Key::A)])),
    (RestoreDeleted, with_segments(Edit, "Bring back deleted detections", &[])),
    (StartEarlier, with_segments(Edit, "Start earlier", &[(ALT, Key::ArrowLeft)]).starting_group()),
    (StartLater, with_segments(Edit, "Start later", &[(ALT, Key::ArrowRight)])),
    (EndEarlier, with_segments(Edit, "End earlier", &[(COMMAND, Key::ArrowLeft)])),
    (EndLater, with_segments(Edit, "End later", &[(COMMAND, Key::ArrowRight)])),
    (ToggleJoint, with_segments(Edit, "Join or break the files here", &[(COMMAND, Key::J)]).starting_group()),
    (SetClock, with_segments(Edit, "Set the clock…", &[])),
    (Keep, with_segments(Review, "Keep", &[(PLAIN, Key::K)])),
    (Reject, with_segments(Review, "Reject", &[(PLAIN, Key::X)])),
    (Unsure, with_segments(Review, "Unsure", &[(PLAIN, Key::U)])),
    (ClearVerdict, with_segments(Review, "Clear the verdict", &[(PLAIN, Key::Backspace)])),
    (EditLabelKeys, with_segments(Review, "Labels on the number keys…", &[(COMMAND, Key::K)]).starting_group()),
    (Label(0), label_key(&[(PLAIN, Key::Num1)])),
    (Label(1), label_key(&[(PLAIN, Key::Num2)])),
    (Label(2), label_key(&[(PLAIN, Key::Num3)])),
    (Label(3), label_key(&[(PLAIN, Key::Num4)])),
    (Label(4), label_key(&[(PLAIN, Key::Num5)])),
    (Label(5), label_key(&[(PLAIN, Key::Num6)])),
    (Label(6), label_key(&[(PLAIN, Key::Num7)])),
    (Label(7), label_key(&[(PLAIN, Key::Num8)])),
    (Label(8), label_key(&[(PLAIN, Key::Num9)])),
    (NextUnreviewed, with_segments(Review, "Next unreviewed", &[(PLAIN, Key::N)]).starting_group()),
    (Next, with_segments(Review, "Next segment", &[(PLAIN, Key::ArrowDown)])),
    (Previous, with_segments(Review, "Previous segment", &[(PLAIN, Key::ArrowUp)])),
    (First, with_segments(Review, "First segment", &[(PLAIN, Key::Home)])),
    (Last, with_segments(Review, "Last segment", &[(PLAIN, Key::End)])),
    (SelectAll, with_segments(Review, "Select all", &[(COMMAND, Key::A)]).starting_group()),
    (SelectDown, with_segments(Review, "Select down", &[(SHIFT, Key::ArrowDown)])),
    (SelectUp, with_segments(Review, "Select up", &[(SHIFT, Key::ArrowUp)])),
    (SelectRight, with_segments(Review, "Select one further", &[(SHIFT, Key::ArrowRight)])),
    (SelectLeft, with_segments(Review, "Select one back", &[(SHIFT, Key::ArrowLeft)])),
    (Filter, with_detector(Review, "Filter…", &[(COMMAND, Key::F)]).starting_group()),
    (Reverse, with_detector(Review, "Reverse the order", &[])),
    (NextLayer, with_detector(Review, "Next set of segments", &[(PLAIN, Key::I)])),
    (ToggleSheet, with_segments(View, "Contact sheet", &[(PLAIN, Key::G)]).starting_group()),
    (ToggleFollow, with_segments(View, "Zoom to each segment", &[(PLAIN, Key::Z)])),
    (ToggleClock, with_segments(View, "Clock or elapsed time", &[(PLAIN, Key::T)])),
    (ZoomIn, everywhere(View, "Zoom in", &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)]).starting_group()),
    (ZoomOut, everywhere(View, "Zoom out", &[(PLAIN, Key::Minus)])),
    (ZoomToSegment, with_segments(View, "Zoom to the segment", &[(PLAIN, Key::F)])),
    (ZoomToAll, everywhere(View, "Zoom to all", &[(PLAIN, Key::Num0)])),
    (PanLeft, everywhere(View, "Earlier", &[(PLAIN, Key::ArrowLeft)]).starting_group()),
    (PanRight, everywhere(View, "Later", &[(PLAIN, Key::ArrowRight)])),
    (GoToTime, with_segments(View, "Go to a time…", &[(COMMAND, Key::G)])),
    (ZoomInOnFrequency, everywhere(View, "Fewer frequencies", &[(COMMAND, Key::ArrowUp)]).starting_group()),
    (ZoomOutOnFrequency, everywhere(View, "More frequencies", &[(COMMAND, Key::ArrowDown)])),
    (PanUp, everywhere(View, "Higher", &[(ALT, Key::ArrowUp)])),
    (PanDown, everywhere(View, "Lower", &[(ALT, Key::ArrowDown)])),
    (Larger, everywhere(View, "Larger interface", &[(COMMAND, Key::Plus), (COMMAND, Key::Equals)]).starting_group()),
    (Smaller, everywhere(View, "Smaller interface", &[(COMMAND, Key::Minus)])),
    (UsualSize, everywhere(View, "Usual size", &[(COMMAND, Key::Num0)])),
    (PlayOrStop, everywhere(Play, "Play or stop", &[(PLAIN, Key::Space)])),
    (PlayWithContext, with_segments(Play, "Play with context", &[(PLAIN, Key::C)])),
    (NextBoundary, with_segments(Play, "Play the next boundary", &[(PLAIN, Key::J)])),
    (PreviousBoundary, with_segments(Play, "Play the previous boundary", &[(SHIFT, Key::J)])),
    (ToggleLoop, everywhere(Play, "Loop", &[(PLAIN, Key::L)]).starting_group()),
    (ToggleBand, with_segments(Play, "Only the segment's band", &[(PLAIN, Key::H)])),
    (ToggleRaised, with_segments(Play, "Raise faint segments", &[(PLAIN, Key::R)])),
    (Slower, everywhere(Play, "Slower", &[(PLAIN, Key::OpenBracket)]).starting_group()),
    (Faster, everywhere(Play, "Faster", &[(PLAIN, Key::CloseBracket)])),
    (ShowShortcuts, everywhere(Help, "Keys and mouse", &[(PLAIN, Key::Questionmark), (PLAIN, Key::F1)])),
    (GoToMenus, everywhere(Help, "Open the menus", &[(PLAIN, Key::F10)])),
];
