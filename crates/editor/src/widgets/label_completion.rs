//! Completing a label from those that are in use.

use egui::text::{CCursor, CCursorRange};
use egui::{Button, Key, Modifiers, Response, RichText, Sense, TextEdit, Ui};

use super::named;
use crate::theme;

const MAX_OFFERED: usize = 6;

/// A row of the `known` labels that hold what has been typed into `field`. A click takes one, and Down takes the next.
///
/// Nothing is filled in unasked, since Enter would then store a label that was not meant.
pub fn label_completion(ui: &mut Ui, field: &Response, text: &mut String, known: &[&str]) {
    if !known.is_empty() {
        completion(ui, field, text, known, "A new label");
    }
}

/// The same for any words. Where none holds what has been typed, the row says `if_none`.
pub fn completion(ui: &mut Ui, field: &Response, text: &mut String, known: &[&str], if_none: &str) {
    // While Down goes through the offers, they stay those for what was typed.
    let id = field.id.with("completion");
    let last = ui.data(|data| data.get_temp::<(String, String)>(id));
    let typed = last.filter(|(_, taken)| taken == text).map_or(text.clone(), |(typed, _)| typed);
    let offers = matching(known, &typed);
    let present = offers.iter().position(|offer| offer == text);
    let is_next = field.has_focus() && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::ArrowDown));
    let mut taken = offers.get(present.map_or(0, |at| (at + 1) % offers.len())).copied().filter(|_| is_next);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        if offers.is_empty() {
            ui.label(RichText::new(if_none).small().weak());
        }
        for (position, &offer) in offers.iter().enumerate() {
            let width =
                super::line(ui.painter(), offer, theme::body_font(), theme::colours().text, f32::INFINITY).size().x;
            if position > 0 && width + 2.0 * theme::GAP > ui.available_width() {
                break;
            }
            // It takes no focus, so that Tab still goes from field to field.
            let button = Button::selectable(present == Some(position), offer)
                .frame_when_inactive(true)
                .truncate()
                .sense(Sense::CLICK);
            if named(ui.add(button), &format!("Complete as {offer}"))
                .on_hover_text("Down takes the next of these.")
                .clicked()
            {
                taken = Some(offer);
            }
        }
    });
    if let Some(taken) = taken {
        taken.clone_into(text);
        ui.data_mut(|data| data.insert_temp(id, (typed, text.clone())));
        put_caret_at_end(ui.ctx(), field.id, text);
    }
}

/// Gives a text field the focus, with the caret after `text`.
pub fn put_caret_at_end(ctx: &egui::Context, field: egui::Id, text: &str) {
    focus_with_selection(ctx, field, CCursorRange::one(CCursor::new(text.chars().count())));
}

/// Gives a text field the focus, with all of `text` selected, so that typing replaces it.
pub fn select_all_text(ctx: &egui::Context, field: egui::Id, text: &str) {
    focus_with_selection(ctx, field, CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count())));
}

fn focus_with_selection(ctx: &egui::Context, field: egui::Id, selection: CCursorRange) {
    let mut state = TextEdit::load_state(ctx, field).unwrap_or_default();
    state.cursor.set_char_range(Some(selection));
    state.store(ctx, field);
    ctx.memory_mut(|memory| memory.request_focus(field));
}

/// Those that start with `typed` come before those that only hold it.
fn matching<'a>(known: &[&'a str], typed: &str) -> Vec<&'a str> {
    let typed = typed.trim().to_lowercase();
    let mut found =
        Vec::from_iter(known.iter().filter_map(|&label| Some((label.to_lowercase().find(&typed)? > 0, label))));
    found.sort_by_key(|&(is_inside, _)| is_inside);
    found.into_iter().map(|(_, label)| label).take(MAX_OFFERED).collect()
}
