//! The commands and actions of Sounds. Those that lead here are offered wherever the detector's segments are shown.

use std::path::PathBuf;

use egui::Key;

use super::panel::Page;
use crate::base::Region;
use crate::editor::action::{Action, BoxTool, Tool};
use crate::editor::commands::{COMMAND, Command, Entry, Menu, PLAIN, SELECTED, SHIFT, Scope, Shortcut};
use crate::project::SoundsSettings;

const fn leading_here(label: &'static str, shortcuts: &'static [Shortcut]) -> Entry {
    Entry::of_view(Menu::Tools, label, shortcuts).offered_in(Scope::Detector)
}

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Sounds", &[(COMMAND, Key::Num2)]));
pub const EXPORT_DESCRIPTORS: Command = Command::OfView(
    &Entry::of_view(Menu::File, "Export the descriptors…", &[]).listed_after("Export labels…").exporting(),
);
pub const PLAY_PIECE: Command = Command::OfView(
    &Entry::of_view(Menu::Play, "Play the summary or the piece", &[(PLAIN, Key::V)]).listed_after("Play with context"),
);
pub const FIND_LIKE: Command =
    Command::OfView(&leading_here("More like this", &[(PLAIN, Key::Q)]).starting_group().on_right_click(SELECTED));
pub const FIND_LIKE_BOX: Command = Command::OfView(&leading_here("More like a box that I draw", &[(SHIFT, Key::Q)]));
pub const TOGGLE_REPEATS: Command = Command::OfView(&leading_here("One of each group", &[(PLAIN, Key::W)]));

pub const ALL: &[Command] = &[EXPORT_DESCRIPTORS, PLAY_PIECE, FIND_LIKE, FIND_LIKE_BOX, TOGGLE_REPEATS];

pub const SEARCH_TOOL: Tool = Tool::Box(&BoxTool {
    instruction: "Drag a box around the sound to look for. Escape cancels.",
    action: |span, band_hz| SoundsAction::FindLike(Region { span, band_hz }).into(),
});

#[derive(Clone)]
pub enum SoundsAction {
    Set(SoundsSettings),
    ShowPage(Page),
    /// Selects and plays the group at this position in the list.
    SelectGroup(usize),
    FindLike(Region),
    EndSearch,
    ExportDescriptors(PathBuf),
    ExportSummary(PathBuf),
    ExportPiece(PathBuf),
}

impl From<SoundsAction> for Action {
    fn from(action: SoundsAction) -> Self {
        Self::of_view(action)
    }
}
