//! The bar over the piece, with the numbers of the selected block.

use earmark_core::sounds::{BLOCK_GAIN, BLOCK_PAN, Block, BlockEdit, Piece};
use egui::{Button, Label, RichText, Ui};
use egui_material_icons::icons::{ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_VOLUME_OFF};

use super::commands::PieceAction;
use super::composer::Composer;
use crate::action::Actions;
use crate::widgets;

pub fn show(ui: &mut Ui, composer: &Composer, piece: &Piece, actions: &mut Actions) {
    let selected = composer.selected_index();
    let mut in_time = Vec::from_iter(0..piece.blocks.len());
    for (icon, name, is_later) in
        [(ICON_CHEVRON_LEFT, "Previous block", false), (ICON_CHEVRON_RIGHT, "Next block", true)]
    {
        if widgets::icon_button(ui, icon, name, false).on_hover_text(name).clicked() && !in_time.is_empty() {
            in_time.sort_by(|&a, &b| piece.blocks[a].part.at_secs.total_cmp(&piece.blocks[b].part.at_secs));
            let step = if is_later { 1 } else { in_time.len() - 1 };
            let position =
                in_time.iter().position(|&index| Some(index) == selected).map_or(0, |at| (at + step) % in_time.len());
            actions.push(PieceAction::SelectBlock(Some(composer.key_of(&piece.blocks[in_time[position]]))).into());
        }
    }
    if let Some(block) = selected.map(|index| &piece.blocks[index]) {
        let edit = fields(ui, block, piece.arrangement.length_secs);
        actions.extend((edit != block.edit).then(|| PieceAction::EditBlock(composer.key_of(block).0, edit).into()));
    }
    widgets::trailing(ui, |ui| {
        if piece.is_edited {
            let reset = ui
                .button("Reset all")
                .on_hover_text("Gives every block back to the sliders, and brings back the deleted ones.");
            actions.extend(reset.clicked().then_some(PieceAction::ResetBlocks.into()));
        }
        if selected.is_none() {
            let hint = RichText::new("Drag a block to move and pan it, or click it for its gain.").size(12.0).weak();
            widgets::leading(ui, |ui| ui.add(Label::new(hint).truncate()));
        }
    });
}

/// Gives the block's edit, with whatever has just been changed.
fn fields(ui: &mut Ui, block @ Block { edit, part, .. }: &Block, piece_secs: f64) -> BlockEdit {
    let mut edit = *edit;
    let mut at_secs = part.at_secs;
    ui.label("Start");
    widgets::time_field(ui, &mut at_secs, 0.0..=block.latest_start_secs(piece_secs), 2, 0.02, "Start of the block");
    edit.at_secs = Some(at_secs).filter(|&secs| secs != part.at_secs).or(edit.at_secs);
    let before_percent = f64::from(100.0 * part.pan()).round() + 0.0;
    let mut pan_percent = before_percent;
    ui.label(BLOCK_PAN.label);
    widgets::number_field(ui, &BLOCK_PAN, &mut pan_percent);
    edit.pan_percent = Some(pan_percent).filter(|&percent| percent != before_percent).or(edit.pan_percent);
    ui.label(BLOCK_GAIN.label);
    widgets::number_field(ui, &BLOCK_GAIN, &mut edit.gain_db);
    edit.is_muted ^=
        widgets::icon_button(ui, ICON_VOLUME_OFF, "Mute the block", edit.is_muted).on_hover_text("Mute").clicked();
    let reset = ui
        .add_enabled(!edit.changes_nothing(), Button::new("Reset"))
        .on_hover_text("Gives this block back to the sliders.");
    if reset.clicked() { BlockEdit::none(edit.repeat) } else { edit }
}
