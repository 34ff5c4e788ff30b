//! Naming the listed segments one after another: type, Enter, type, Enter, with each playing as it comes.

use earmark_core::base::{Span, text};
use egui::{Event, Key, Label, Modifiers, Ui, vec2};

use super::form::{heading, hinted_field_at, take_focus};
use super::modal::Dialog;
use crate::action::{Action, Actions, SelectMode};
use crate::panels::card::Card;
use crate::panels::sheet::{self, PICTURE_MARGIN_SHARE};
use crate::session::Screen;
use crate::{theme, widgets};

const PICTURE_HEIGHT: f32 = 150.0;

#[derive(Default)]
pub struct NamingDialog {
    name: String,
    /// The position in the list and the span of the segment that `name` is for.
    named: Option<(usize, Span)>,
    /// What was typed after Enter within one frame. It belongs to the next name.
    typed_ahead: Vec<Event>,
}

impl NamingDialog {
    /// Gives true if Enter has been pressed, and holds back the keys that came after it.
    fn take_enter(&mut self, ui: &Ui) -> bool {
        let is_typed = |event: &mut Event| matches!(event, Event::Key { .. } | Event::Text(_) | Event::Paste(_));
        let is_enter =
            |event: &Event| matches!(event, Event::Key { key: Key::Enter, pressed: true, repeat: false, .. });
        ui.input_mut(|input| {
            input.events.splice(..0, self.typed_ahead.drain(..));
            let Some(enter) = input.events.iter().position(is_enter) else { return false };
            self.typed_ahead = input.events.extract_if(enter.., is_typed).skip(1).collect();
            true
        })
    }
}

impl Dialog for NamingDialog {
    fn show(&mut self, ui: &mut Ui, screen: Option<&Screen>, actions: &mut Actions) {
        let Some(screen) = screen else { return };
        let (list, selection) = (screen.review.list(), screen.review.selection());
        let Some((index, position)) = selection.current().zip(selection.position(list)) else {
            return actions.push(Action::CloseDialog);
        };
        let card = Card::of(screen, index);
        let span = card.segment.span;
        let field_id = ui.scope_id().with("name");
        let is_new = self.named.replace((position, span)) != Some((position, span));
        heading(ui, &format!("Name {} of {}", position + 1, text::grouped(list.len())));
        let (_, picture) = ui.allocate_space(vec2(ui.available_width(), PICTURE_HEIGHT));
        let segment_x = card.paint_picture(ui, picture, screen, PICTURE_MARGIN_SHARE);
        sheet::paint_extent(ui, &card, picture, segment_x, screen.playback.playhead_secs);
        ui.add(
            Label::new(format!("{}, {}", screen.place_text(span.start_secs, 1), text::length(span.length_secs())))
                .truncate(),
        );

        if is_new {
            self.name.clone_from(&card.segment.annotation().name);
            widgets::select_all_text(ui.ctx(), field_id, &self.name);
        }
        let is_typing = !ui.is_sizing_pass() && ui.memory(|memory| memory.has_focus(field_id));
        let is_entered = is_typing && self.take_enter(ui);
        let hint = screen.proposed_label(index).map_or("What is it?".to_owned(), |label| format!("{label}?"));
        take_focus(hinted_field_at(ui, field_id, &mut self.name, "Its name", &hint));
        widgets::note(
            ui,
            "Enter keeps it under this name and plays the next. With no name, it only goes on. Up goes back.",
        );
        ui.add_space(theme::GAP);
        ui.horizontal(|ui| {
            actions.extend(ui.button("Play it again").clicked().then_some(Action::Play));
            widgets::trailing(ui, |ui| {
                if widgets::primary_button(ui, "Next", true).clicked() || is_entered {
                    actions.push(Action::NameAndGoOn(self.name.trim().to_owned()));
                }
                actions.extend(ui.button("Close").clicked().then_some(Action::CloseDialog));
            });
        });
        if is_typing && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::ArrowUp)) {
            let previous = position.checked_sub(1).and_then(|position| list.index_at(position));
            actions.extend(previous.map(|index| Action::Select(screen.segments()[index].id, SelectMode::Only)));
        }
    }
}
