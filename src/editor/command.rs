//! The one table of commands. Menus, keys, tooltips and the key sheet all read it.

use egui::{Event, Key, Modifiers};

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
    SaveArrangement,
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
    Detect,
    Help,
}

pub const MENUS: [Menu; 7] = [Menu::File, Menu::Edit, Menu::Review, Menu::View, Menu::Play, Menu::Detect, Menu::Help];

pub struct Entry {
    pub command: Command,
    pub menu: Menu,
    label: &'static str,
    /// The first is the one that is shown.
    keys: &'static [(Modifiers, Key)],
    /// Whether a rule is drawn above it.
    pub starts_group: bool,
}

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const ALT: Modifiers = Modifiers::ALT;
/// Ctrl, or Cmd on a Mac.
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);

const fn entry(menu: Menu, command: Command, label: &'static str, keys: &'static [(Modifiers, Key)]) -> Entry {
    Entry { command, menu, label, keys, starts_group: false }
}

impl Entry {
    const fn apart(self) -> Self {
        Self { starts_group: true, ..self }
    }
}

pub const TABLE: &[Entry] = &[
    entry(Menu::File, Command::Open, "Open…", &[(COMMAND, Key::O)]),
    entry(Menu::File, Command::OpenFolder, "Open a folder…", &[(COMMAND_SHIFT, Key::O)]),
    entry(Menu::File, Command::OpenPath, "Type a path…", &[(COMMAND, Key::L)]),
    entry(Menu::File, Command::TrySample, "Try a sample", &[]),
    entry(Menu::File, Command::Save, "Save the project", &[(COMMAND, Key::S)]).apart(),
    entry(Menu::File, Command::SaveAs, "Save the project as…", &[(COMMAND_SHIFT, Key::S)]),
    entry(Menu::File, Command::ImportLabels, "Import labels…", &[(COMMAND, Key::I)]).apart(),
    entry(Menu::File, Command::ImportMarkers, "Import the recording's own markers", &[]),
    entry(Menu::File, Command::LoadSetList, "Load a set list…", &[]),
    entry(Menu::File, Command::RemoveLayer, "Remove these imported labels", &[]),
    entry(Menu::File, Command::AddTracks, "Add tracks to the library…", &[]).apart(),
    entry(Menu::File, Command::AddTrackFolder, "Add a folder to the library…", &[]),
    entry(Menu::File, Command::OpenLibrary, "Open a library…", &[]),
    entry(Menu::File, Command::NewLibrary, "New library…", &[]),
    entry(Menu::File, Command::Export, "Export…", &[(COMMAND, Key::E)]).apart(),
    entry(Menu::File, Command::ExportLabels, "Export labels…", &[(COMMAND_SHIFT, Key::E)]),
    entry(Menu::File, Command::SaveFigure, "Export the view as a figure…", &[]),
    entry(Menu::File, Command::SaveCurve, "Export the curve…", &[]),
    entry(Menu::File, Command::SaveDescriptors, "Export the descriptors…", &[]),
    entry(Menu::File, Command::SaveArrangement, "Export the summary or the piece…", &[]),
    entry(Menu::File, Command::Close, "Close", &[(COMMAND, Key::W)]).apart(),
    entry(Menu::File, Command::Quit, "Quit", &[(COMMAND, Key::Q)]),
    entry(Menu::Edit, Command::Undo, "Undo", &[(COMMAND, Key::Z)]),
    entry(Menu::Edit, Command::Redo, "Redo", &[(COMMAND_SHIFT, Key::Z), (COMMAND, Key::Y)]),
    entry(Menu::Edit, Command::EditDetails, "Name and note…", &[(PLAIN, Key::Enter)]).apart(),
    entry(Menu::Edit, Command::Split, "Split", &[(PLAIN, Key::S)]),
    entry(Menu::Edit, Command::Merge, "Merge", &[(PLAIN, Key::M)]),
    entry(Menu::Edit, Command::Delete, "Delete", &[(PLAIN, Key::Delete), (COMMAND, Key::Backspace)]),
    entry(Menu::Edit, Command::Draw, "Draw a segment", &[(PLAIN, Key::D)]).apart(),
    entry(Menu::Edit, Command::AddHere, "Add a segment here", &[(PLAIN, Key::A)]),
    entry(Menu::Edit, Command::RestoreDeleted, "Bring back deleted detections", &[]),
    entry(Menu::Edit, Command::StartEarlier, "Start earlier", &[(ALT, Key::ArrowLeft)]).apart(),
    entry(Menu::Edit, Command::StartLater, "Start later", &[(ALT, Key::ArrowRight)]),
    entry(Menu::Edit, Command::EndEarlier, "End earlier", &[(COMMAND, Key::ArrowLeft)]),
    entry(Menu::Edit, Command::EndLater, "End later", &[(COMMAND, Key::ArrowRight)]),
    entry(Menu::Review, Command::Keep, "Keep", &[(PLAIN, Key::K)]),
    entry(Menu::Review, Command::Reject, "Reject", &[(PLAIN, Key::X)]),
    entry(Menu::Review, Command::Unsure, "Unsure", &[(PLAIN, Key::U)]),
    entry(Menu::Review, Command::ClearVerdict, "Clear the verdict", &[(PLAIN, Key::Backspace)]),
    entry(Menu::Review, Command::EditLabelKeys, "Labels on the number keys…", &[(COMMAND, Key::K)]).apart(),
    entry(Menu::Review, Command::Label(0), "Label 1", &[(PLAIN, Key::Num1)]),
    entry(Menu::Review, Command::Label(1), "Label 2", &[(PLAIN, Key::Num2)]),
    entry(Menu::Review, Command::Label(2), "Label 3", &[(PLAIN, Key::Num3)]),
    entry(Menu::Review, Command::Label(3), "Label 4", &[(PLAIN, Key::Num4)]),
    entry(Menu::Review, Command::Label(4), "Label 5", &[(PLAIN, Key::Num5)]),
    entry(Menu::Review, Command::Label(5), "Label 6", &[(PLAIN, Key::Num6)]),
    entry(Menu::Review, Command::Label(6), "Label 7", &[(PLAIN, Key::Num7)]),
    entry(Menu::Review, Command::Label(7), "Label 8", &[(PLAIN, Key::Num8)]),
    entry(Menu::Review, Command::Label(8), "Label 9", &[(PLAIN, Key::Num9)]),
    entry(Menu::Review, Command::NextUnreviewed, "Next unreviewed", &[(PLAIN, Key::N)]).apart(),
    entry(Menu::Review, Command::Next, "Next segment", &[(PLAIN, Key::ArrowDown)]),
    entry(Menu::Review, Command::Previous, "Previous segment", &[(PLAIN, Key::ArrowUp)]),
    entry(Menu::Review, Command::First, "First segment", &[(PLAIN, Key::Home)]),
    entry(Menu::Review, Command::Last, "Last segment", &[(PLAIN, Key::End)]),
    entry(Menu::Review, Command::NextGroup, "Next group of takes", &[(PLAIN, Key::PageDown)]),
    entry(Menu::Review, Command::PreviousGroup, "Previous group of takes", &[(PLAIN, Key::PageUp)]),
    entry(Menu::Review, Command::SelectAll, "Select all", &[(COMMAND, Key::A)]).apart(),
    entry(Menu::Review, Command::AlsoNext, "Select down", &[(SHIFT, Key::ArrowDown)]),
    entry(Menu::Review, Command::AlsoPrevious, "Select up", &[(SHIFT, Key::ArrowUp)]),
    entry(Menu::Review, Command::AlsoRight, "Select one further", &[(SHIFT, Key::ArrowRight)]),
    entry(Menu::Review, Command::AlsoLeft, "Select one back", &[(SHIFT, Key::ArrowLeft)]),
    entry(Menu::Review, Command::Filter, "Filter…", &[(COMMAND, Key::F)]).apart(),
    entry(Menu::Review, Command::Reverse, "Reverse the order", &[]),
    entry(Menu::Review, Command::NextLayer, "Next set of segments", &[(PLAIN, Key::I)]),
    entry(Menu::View, Command::ShowMode(Mode::Events), "Events", &[(COMMAND, Key::Num1)]),
    entry(Menu::View, Command::ShowMode(Mode::Sounds), "Sounds", &[(COMMAND, Key::Num2)]),
    entry(Menu::View, Command::ShowMode(Mode::Songs), "Songs", &[(COMMAND, Key::Num3)]),
    entry(Menu::View, Command::ShowMode(Mode::Takes), "Takes", &[(COMMAND, Key::Num4)]),
    entry(Menu::View, Command::ShowMode(Mode::Identify), "Identify", &[(COMMAND, Key::Num5)]),
    entry(Menu::View, Command::ToggleSheet, "Contact sheet", &[(PLAIN, Key::G)]).apart(),
    entry(Menu::View, Command::ToggleFollow, "Zoom to each segment", &[(PLAIN, Key::Z)]),
    entry(Menu::View, Command::ToggleTraces, "What the songs were found by", &[]),
    entry(Menu::View, Command::ToggleClock, "Clock or elapsed time", &[(PLAIN, Key::T)]),
    entry(Menu::View, Command::ZoomIn, "Zoom in", &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)]).apart(),
    entry(Menu::View, Command::ZoomOut, "Zoom out", &[(PLAIN, Key::Minus)]),
    entry(Menu::View, Command::ZoomToSegment, "Zoom to the segment", &[(PLAIN, Key::F)]),
    entry(Menu::View, Command::ZoomToAll, "Zoom to all", &[(PLAIN, Key::Num0)]),
    entry(Menu::View, Command::PanLeft, "Earlier", &[(PLAIN, Key::ArrowLeft)]).apart(),
    entry(Menu::View, Command::PanRight, "Later", &[(PLAIN, Key::ArrowRight)]),
    entry(Menu::View, Command::GoToTime, "Go to a time…", &[(COMMAND, Key::G)]),
    entry(Menu::View, Command::FrequenciesIn, "Fewer frequencies", &[(COMMAND, Key::ArrowUp)]).apart(),
    entry(Menu::View, Command::FrequenciesOut, "More frequencies", &[(COMMAND, Key::ArrowDown)]),
    entry(Menu::View, Command::Higher, "Higher", &[(ALT, Key::ArrowUp)]),
    entry(Menu::View, Command::Lower, "Lower", &[(ALT, Key::ArrowDown)]),
    entry(Menu::View, Command::Larger, "Larger interface", &[(COMMAND, Key::Plus), (COMMAND, Key::Equals)]).apart(),
    entry(Menu::View, Command::Smaller, "Smaller interface", &[(COMMAND, Key::Minus)]),
    entry(Menu::View, Command::UsualSize, "Usual size", &[(COMMAND, Key::Num0)]),
    entry(Menu::Play, Command::PlayOrStop, "Play or stop", &[(PLAIN, Key::Space)]),
    entry(Menu::Play, Command::PlayWithContext, "Play with context", &[(PLAIN, Key::C)]),
    entry(Menu::Play, Command::PlayArrangement, "Play the summary, piece or mix", &[(PLAIN, Key::V)]),
    entry(Menu::Play, Command::NextBoundary, "Play the next boundary", &[(PLAIN, Key::J)]),
    entry(Menu::Play, Command::PreviousBoundary, "Play the previous boundary", &[(SHIFT, Key::J)]),
    entry(Menu::Play, Command::EachEar, "A take in each ear", &[(PLAIN, Key::E)]),
    entry(Menu::Play, Command::ToggleOriginal, "Broadcast or original", &[(PLAIN, Key::Y)]),
    entry(Menu::Play, Command::ToggleLoop, "Loop", &[(PLAIN, Key::L)]).apart(),
    entry(Menu::Play, Command::ToggleBand, "Only the segment's band", &[(PLAIN, Key::H)]),
    entry(Menu::Play, Command::ToggleRaised, "Raise faint segments", &[(PLAIN, Key::R)]),
    entry(Menu::Play, Command::Slower, "Slower", &[(PLAIN, Key::OpenBracket)]).apart(),
    entry(Menu::Play, Command::Faster, "Faster", &[(PLAIN, Key::CloseBracket)]),
    entry(Menu::Detect, Command::DragBand, "Drag a band", &[(PLAIN, Key::B)]),
    entry(Menu::Detect, Command::DragLeftOut, "Drag a time to leave out", &[(PLAIN, Key::O)]),
    entry(Menu::Detect, Command::SavePreset, "Save as a preset…", &[]),
    entry(Menu::Detect, Command::Pin, "Pin this result", &[(PLAIN, Key::P)]).apart(),
    entry(Menu::Detect, Command::LoadReference, "Load reference labels…", &[]),
    entry(Menu::Detect, Command::FitToVerdicts, "Fit to my verdicts", &[]).apart(),
    entry(Menu::Detect, Command::FitToReference, "Fit to the reference", &[]),
    entry(Menu::Detect, Command::FindLike, "More like this", &[(PLAIN, Key::Q)]).apart(),
    entry(Menu::Detect, Command::DragLike, "More like a box that I draw", &[(SHIFT, Key::Q)]),
    entry(Menu::Detect, Command::ToggleRepeats, "No repeats", &[(PLAIN, Key::W)]),
    entry(Menu::Help, Command::ShowKeys, "Keys and mouse", &[(PLAIN, Key::Questionmark), (PLAIN, Key::F1)]),
    entry(Menu::Help, Command::GoToMenus, "Open the menus", &[(PLAIN, Key::F10)]),
];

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

    pub fn menu(self) -> Menu {
        self.entry().menu
    }

    pub fn label(self) -> &'static str {
        self.entry().label
    }

    pub fn key_text(self, ctx: &egui::Context) -> Option<String> {
        let &(modifiers, key) = self.entry().keys.first()?;
        let is_sign = matches!(key, Key::Plus | Key::Minus | Key::OpenBracket | Key::CloseBracket | Key::Questionmark);
        let name = if is_sign { key.symbol_or_name() } else { key.name() };
        Some(if modifiers.is_none() { name.to_owned() } else { format!("{}+{name}", ctx.format_modifiers(modifiers)) })
    }

    pub fn tooltip(self, ctx: &egui::Context) -> String {
        self.key_text(ctx).map_or(self.label().to_owned(), |key| format!("{} ({key})", self.label()))
    }

    /// Takes this frame's key presses that are commands, in the order in which they came.
    pub fn take_pressed(ctx: &egui::Context) -> Vec<Self> {
        let (focused, mut commands) = (ctx.memory(|memory| memory.focused()), Vec::new());
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                let &Event::Key { key, modifiers, pressed: true, repeat, .. } = event else {
                    // A key's letter must not land in a field that its command opens.
                    return commands.is_empty() || !matches!(event, Event::Text(_));
                };
                // A control that has the focus needs Left, Right and Enter.
                let command = Self::for_key(modifiers, key).filter(|command| {
                    !(focused.is_some() && matches!(command, Self::PanLeft | Self::PanRight | Self::EditDetails))
                });
                commands.extend(command.filter(|command| !repeat || command.repeats()));
                command.is_none()
            });
        });
        // Going on through the list gives the keys back to it.
        if let Some(id) = focused.filter(|_| commands.iter().any(|command| command.entry().menu == Menu::Review)) {
            ctx.memory_mut(|memory| memory.surrender_focus(id));
        }
        commands
    }

    /// A verdict never does: a key held too long would judge what was not heard.
    fn repeats(self) -> bool {
        use Command::*;
        let is_arrow = |&(_, key): &(Modifiers, Key)| {
            matches!(key, Key::ArrowUp | Key::ArrowDown | Key::ArrowLeft | Key::ArrowRight)
        };
        matches!(self, Undo | Redo | ZoomIn | ZoomOut) || self.entry().keys.iter().any(is_arrow)
    }

    fn for_key(pressed: Modifiers, key: Key) -> Option<Self> {
        let exactly = |pressed: Modifiers| {
            let matches = |&(wanted, own): &(Modifiers, Key)| own == key && pressed.matches_exact(wanted);
            TABLE.iter().find(|entry| entry.keys.iter().any(matches)).map(|entry| entry.command)
        };
        // On some keyboards a sign or digit takes Shift.
        exactly(pressed).or_else(|| exactly(Modifiers { shift: false, ..pressed }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_reaches_its_own_command() {
        for entry in TABLE {
            for &(modifiers, key) in entry.keys {
                assert_eq!(Command::for_key(modifiers, key), Some(entry.command));
            }
        }
    }
}
