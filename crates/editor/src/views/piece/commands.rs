//! The commands and actions of Piece.

use std::path::PathBuf;

use earmark_core::base::Span;
use earmark_core::export::piece::PieceExtras;
use earmark_core::project::SegmentId;
use earmark_core::sounds::{BlockEdit, CompositionParams};
use egui::Key;

use super::composer::BlockKey;
use crate::action::ViewAction;
use crate::commands::{COMMAND, Command, ContextMenu, Entry, Menu, PLAIN};

pub const SHOW: Command = Command::ShowView(&Entry::shared(Menu::View, "Piece", &[(COMMAND, Key::P)]));
pub const PLAY_PIECE: Command = Command::OfView(
    &Entry::of_view(Menu::Play, "Play the piece", &[(PLAIN, Key::V)]).listed_after("Play with context"),
);
pub const USE_AS_BED: Command = Command::OfView(
    &Entry::of_view(Menu::Tools, "Use as the piece's bed", &[]).on_right_click(&[ContextMenu::TimeSelection]),
);

pub const ALL: &[Command] = &[PLAY_PIECE, USE_AS_BED];

#[derive(Clone)]
pub enum PieceAction {
    Set(CompositionParams),
    SelectBlock(Option<BlockKey>),
    /// Changes a block of this segment.
    EditBlock(SegmentId, BlockEdit),
    ResetBlocks,
    /// With no spans, the bed is the recording's quiet.
    ChooseBed(Vec<Span>),
    Export(PathBuf, PieceExtras),
}

impl ViewAction for PieceAction {}
