//! The commands and actions of Highlights.

use std::path::PathBuf;

use earmark_core::base::Region;
use earmark_core::project::SoundsSettings;
use egui::Key;

use super::panel::Page;
use crate::action::ViewAction;
use crate::commands::{COMMAND, Command, ContextMenu, Entry, Menu, PLAIN, Scope};

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Highlights", &[(COMMAND, Key::Num2)]));
pub const EXPORT_DESCRIPTORS: Command = Command::OfView(
    &Entry::of_view(Menu::File, "Export the descriptors…", &[]).listed_after("Export labels…").exporting(),
);
pub const PLAY_ALL: Command = Command::OfView(
    &Entry::of_view(Menu::Play, "Play all the highlights", &[(PLAIN, Key::V)]).listed_after("Play with context"),
);
pub const NEXT_BEST: Command = Command::OfView(
    &Entry::of_view(Menu::Review, "Next best of its kind", &[(PLAIN, Key::B)])
        .listed_after("Accept the proposed label")
        .on_right_click(&[ContextMenu::Segment]),
);
/// It leads here from wherever the detector's segments are shown.
pub const TOGGLE_REPEATS: Command = Command::OfView(
    &Entry::of_view(Menu::Tools, "One of each group", &[(PLAIN, Key::W)]).offered_in(Scope::Detector).starting_group(),
);

pub const ALL: &[Command] = &[EXPORT_DESCRIPTORS, PLAY_ALL, NEXT_BEST, TOGGLE_REPEATS];

#[derive(Clone)]
pub enum HighlightsAction {
    Set(SoundsSettings),
    ShowPage(Page),
    /// Puts another of its kind in the place of the selected highlight, and plays it.
    Swap(Region),
    /// Plays whatever takes the place of the highlight that has just been rejected.
    AwaitSuccessor,
    /// Selects and plays the group at this position in the list.
    SelectGroup(usize),
    ExportDescriptors(PathBuf),
}

impl ViewAction for HighlightsAction {}
