//! The one table of commands. Menus, keys, tooltips and the key sheet all read it.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Open,
    OpenFolder,
    OpenPath,
    TrySample,
    Export,
    SaveFigure,
    SaveCurve,
    Close,
    Quit,
    Undo,
    Redo,
    Keep,
    Reject,
    ClearVerdict,
    ZoomIn,
    ZoomOut,
    ZoomToSegment,
    ZoomToAll,
    PanLeft,
    PanRight,
    ToggleClock,
    PlayOrStop,
    Next,
    Previous,
    ToggleLoop,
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
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Menu {
    File,
    Edit,
    View,
    Play,
    Detect,
    Help,
}

pub const MENUS: [Menu; 6] = [Menu::File, Menu::Edit, Menu::View, Menu::Play, Menu::Detect, Menu::Help];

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

pub const TABLE: [Entry; 35] = [
    entry(Menu::File, Command::Open, "Open…", &[(COMMAND, Key::O)]),
    entry(Menu::File, Command::OpenFolder, "Open a folder…", &[(COMMAND_SHIFT, Key::O)]),
    entry(Menu::File, Command::OpenPath, "Type a path…", &[(COMMAND, Key::L)]),
    entry(Menu::File, Command::TrySample, "Try a sample", &[]),
    entry(Menu::File, Command::Export, "Export…", &[(COMMAND, Key::E)]).apart(),
    entry(Menu::File, Command::SaveFigure, "Export the view as a figure…", &[]),
    entry(Menu::File, Command::SaveCurve, "Export the curve…", &[]),
    entry(Menu::File, Command::Close, "Close", &[(COMMAND, Key::W)]).apart(),
    entry(Menu::File, Command::Quit, "Quit", &[(COMMAND, Key::Q)]),
    entry(Menu::Edit, Command::Undo, "Undo", &[(COMMAND, Key::Z)]),
    entry(Menu::Edit, Command::Redo, "Redo", &[(COMMAND_SHIFT, Key::Z), (COMMAND, Key::Y)]),
    entry(Menu::Edit, Command::Keep, "Keep", &[(PLAIN, Key::K)]).apart(),
    entry(Menu::Edit, Command::Reject, "Reject", &[(PLAIN, Key::X)]),
    entry(Menu::Edit, Command::ClearVerdict, "Clear the verdict", &[(PLAIN, Key::Backspace)]),
    entry(Menu::View, Command::ZoomIn, "Zoom in", &[(PLAIN, Key::Plus), (PLAIN, Key::Equals)]),
    entry(Menu::View, Command::ZoomOut, "Zoom out", &[(PLAIN, Key::Minus)]),
    entry(Menu::View, Command::ZoomToSegment, "Zoom to the segment", &[(PLAIN, Key::F)]),
    entry(Menu::View, Command::ZoomToAll, "Zoom to all", &[(PLAIN, Key::Num0)]),
    entry(Menu::View, Command::PanLeft, "Earlier", &[(PLAIN, Key::ArrowLeft)]).apart(),
    entry(Menu::View, Command::PanRight, "Later", &[(PLAIN, Key::ArrowRight)]),
    entry(Menu::View, Command::ToggleClock, "Clock or elapsed time", &[(PLAIN, Key::T)]).apart(),
    entry(Menu::Play, Command::PlayOrStop, "Play or stop", &[(PLAIN, Key::Space)]),
    entry(Menu::Play, Command::Next, "Next segment", &[(PLAIN, Key::ArrowDown)]),
    entry(Menu::Play, Command::Previous, "Previous segment", &[(PLAIN, Key::ArrowUp)]),
    entry(Menu::Play, Command::ToggleLoop, "Loop", &[(PLAIN, Key::L)]).apart(),
    entry(Menu::Play, Command::Slower, "Slower", &[(PLAIN, Key::OpenBracket)]),
    entry(Menu::Play, Command::Faster, "Faster", &[(PLAIN, Key::CloseBracket)]),
    entry(Menu::Detect, Command::DragBand, "Drag a band", &[(PLAIN, Key::B)]),
    entry(Menu::Detect, Command::DragLeftOut, "Drag a time to leave out", &[(PLAIN, Key::O)]),
    entry(Menu::Detect, Command::SavePreset, "Save as a preset…", &[]),
    entry(Menu::Detect, Command::Pin, "Pin this result", &[(PLAIN, Key::P)]).apart(),
    entry(Menu::Detect, Command::LoadReference, "Load reference labels…", &[]),
    entry(Menu::Detect, Command::FitToVerdicts, "Fit to my verdicts", &[]).apart(),
    entry(Menu::Detect, Command::FitToReference, "Fit to the reference", &[]),
    entry(Menu::Help, Command::ShowKeys, "Keys and mouse", &[(PLAIN, Key::Questionmark), (PLAIN, Key::F1)]),
];

impl Command {
    fn entry(self) -> &'static Entry {
        TABLE.iter().find(|entry| entry.command == self).expect("every command is in the table")
    }

    pub fn label(self) -> &'static str {
        self.entry().label
    }

    pub fn key_text(self, ctx: &egui::Context) -> Option<String> {
        let &(modifiers, key) = self.entry().keys.first()?;
        Some(match key {
            Key::Plus | Key::Minus | Key::OpenBracket | Key::CloseBracket | Key::Questionmark => {
                key.symbol_or_name().to_owned()
            }
            _ if modifiers.is_none() => key.name().to_owned(),
            _ => ctx.format_shortcut(&KeyboardShortcut::new(modifiers, key)),
        })
    }

    pub fn tooltip(self, ctx: &egui::Context) -> String {
        self.key_text(ctx).map_or(self.label().to_owned(), |key| format!("{} ({key})", self.label()))
    }

    /// Takes this frame's key presses that are commands, in the order in which they came.
    pub fn take_pressed(ctx: &egui::Context) -> Vec<Self> {
        let (has_focus, mut commands) = (ctx.memory(|memory| memory.focused().is_some()), Vec::new());
        ctx.input_mut(|input| {
            input.events.retain(|event| {
                let &Event::Key { key, modifiers, pressed: true, repeat, .. } = event else { return true };
                // A slider that has the focus needs Left and Right.
                let command = Self::for_key(modifiers, key)
                    .filter(|command| !(has_focus && matches!(command, Self::PanLeft | Self::PanRight)));
                commands.extend(command.filter(|command| !repeat || command.repeats()));
                command.is_none()
            });
        });
        commands
    }

    fn repeats(self) -> bool {
        use Command::*;
        matches!(self, Undo | Redo | ZoomIn | ZoomOut | PanLeft | PanRight | Next | Previous)
    }

    fn for_key(pressed: Modifiers, key: Key) -> Option<Self> {
        // On some keyboards a sign or digit takes Shift, so plain keys do not mind it.
        let matches = |&(wanted, own): &(Modifiers, Key)| {
            own == key
                && if wanted.is_none() { !pressed.command && !pressed.alt } else { pressed.matches_exact(wanted) }
        };
        TABLE.iter().find(|entry| entry.keys.iter().any(matches)).map(|entry| entry.command)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_key_reaches_its_own_command() {
        for entry in &TABLE {
            for &(modifiers, key) in entry.keys {
                assert_eq!(Command::for_key(modifiers, key), Some(entry.command));
            }
        }
    }
}
