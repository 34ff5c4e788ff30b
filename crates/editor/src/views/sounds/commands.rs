//! The commands and actions of Sounds. Those that lead here are offered wherever the detector's segments are shown.

use std::path::PathBuf;

use earmark_core::base::Span;
use earmark_core::export::piece::PieceExtras;
use earmark_core::project::{SegmentId, SoundsSettings};
use earmark_core::sounds::BlockEdit;
use egui::Key;

use super::composer::BlockKey;
use super::panel::Page;
use crate::action::ViewAction;
use crate::commands::{COMMAND, Command, ContextMenu, Entry, Menu, PLAIN, Scope, Shortcut};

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

pub const TOGGLE_REPEATS: Command =
    Command::OfView(&leading_here("One of each group", &[(PLAIN, Key::W)]).starting_group());

pub const USE_AS_BED: Command = Command::OfView(
    &Entry::of_view(Menu::Tools, "Use as the piece's bed", &[]).on_right_click(&[ContextMenu::TimeSelection]),
);

pub const ALL: &[Command] = &[EXPORT_DESCRIPTORS, PLAY_PIECE, TOGGLE_REPEATS, USE_AS_BED];

#[derive(Clone)]
pub enum SoundsAction {
    Set(SoundsSettings),
    ShowPage(Page),
    /// Selects and plays the group at this position in the list.
    SelectGroup(usize),
    SelectBlock(Option<BlockKey>),
    /// Changes a block of this segment.
    EditBlock(SegmentId, BlockEdit),
    ResetBlocks,
    /// With no spans, the bed is the recording's quiet.
    ChooseBed(Vec<Span>),

    ExportDescriptors(PathBuf),
    ExportSummary(PathBuf),
    ExportPiece(PathBuf, PieceExtras),
}

impl ViewAction for SoundsAction {}
