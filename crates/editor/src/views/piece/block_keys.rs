//! What the editing keys do while the piece is on show. They act on the selected block, and not on its segment.

use earmark_core::sounds::BlockEdit;

use super::commands::PieceAction;
use super::composer::Composer;
use crate::commands::Command;
use crate::notices::{Notice, Tone};
use crate::views::view::{Availability, ViewContext};

const NUDGE_SECS: f64 = 0.1;

/// `None` for a command that follows the shared rule.
pub fn availability(command: Command, composer: &Composer) -> Option<Availability> {
    let has_block = composer.selected_index().is_some();
    match command {
        // Never a segment, or a second press would take the sound of the block that the first has deleted.
        Command::Delete => {
            Some(Availability::when_or_say(has_block, "Here that deletes a block of the piece. Click one first."))
        }
        Command::Split | Command::SplitBand | Command::Merge | Command::EndEarlier | Command::EndLater if has_block => {
            Some(Availability::Refused("A block cannot be reshaped. Reshape its segment under Events."))
        }
        _ => None,
    }
}

/// Gives false for a command that does nothing to a block.
pub fn run(command: Command, composer: &Composer, cx: &mut ViewContext) -> bool {
    let Some((piece, index)) = composer.piece().zip(composer.selected_index()) else { return false };
    let block = &piece.blocks[index];
    let moved = |secs: f64| {
        let at_secs = (block.part.at_secs + secs).clamp(0.0, block.latest_start_secs(piece.arrangement.length_secs));
        BlockEdit { at_secs: Some(at_secs), ..block.edit }
    };
    let edit = match command {
        Command::Delete => {
            cx.notices.add(Notice::new(Tone::Hint, "Deleted 1 block.").offering("Undo", Command::Undo.into()));
            BlockEdit { is_deleted: true, ..block.edit }
        }
        Command::StartEarlier => moved(-NUDGE_SECS),
        Command::StartLater => moved(NUDGE_SECS),
        _ => return false,
    };
    cx.actions.push(PieceAction::EditBlock(composer.key_of(block).0, edit).into());
    true
}
