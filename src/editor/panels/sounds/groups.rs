//! A row for each group: its most typical member, its name and its count.

use egui::Ui;

use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::panels::card::{Card, scrolled_rows};
use crate::editor::panels::list;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::{theme, widgets};

pub fn show(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, actions: &mut Actions) {
    if document.sounds.group_rows.is_empty() {
        return widgets::empty_list(ui, &super::why_empty(document).unwrap_or_default());
    }
    egui::Panel::bottom("progress").frame(theme::bar_frame(8)).show(ui, |ui| list::progress(ui, document));
    ui.add_space(4.0);
    let (current, selected, count) =
        (document.current_group(), document.selected_group(), document.sounds.group_rows.len());
    scrolled_rows(
        ui,
        (list::ROW_HEIGHT, count),
        ((document.review.selection.reveals, 0), current),
        |ui, place, rect| {
            let group = &document.sounds.group_rows[place];
            let mut card =
                Card { is_selected: selected == Some(place), number: None, ..Card::of(document, group.typical) };
            let (label, segment) = (card.segment.annotation().label.clone(), &card.segment);
            let facts = [
                Some(text::count(group.size, "sound")),
                Some(text::length(segment.span.length_secs())),
                segment.range_text(),
            ];
            card.facts = facts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
            (card.heading, card.segment.verdict) =
                (if label.is_empty() { format!("Group {}", group.number + 1) } else { label }, group.verdict);
            let (response, verdict) = list::row(ui, document, (&card, "Group of segment"), rect, look);
            actions.extend((response.clicked() || verdict.is_some()).then_some(Action::SelectGroup(place)));
            actions.extend(verdict.map(|verdict| verdict.map_or(Command::ClearVerdict, Command::giving).into()));
            actions.extend(response.double_clicked().then_some(Command::EditDetails.into()));
        },
    );
}
