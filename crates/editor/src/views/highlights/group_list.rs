//! A row for each group: its most typical member, its name and its count.

use earmark_core::base::text;
use egui::Ui;

use super::Highlights;
use super::commands::HighlightsAction;
use super::panel::why_no_map;
use crate::action::{Action, Actions, Clicked};
use crate::commands::Command;
use crate::panels::card::{Card, Reveal, scrolled_rows};
use crate::panels::list;
use crate::session::Screen;
use crate::views::view::View;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, view: &Highlights, screen: &Screen, actions: &mut Actions) {
    if view.groups.rows().is_empty() {
        let why = why_no_map(&view.atlas, screen).or(view.is_stopped().then(|| widgets::STOPPED.to_owned()));
        return widgets::empty_view(
            ui,
            "The segments that sound alike are listed here as groups.",
            &why.unwrap_or_default(),
        );
    }
    egui::Panel::bottom("progress").frame(theme::bar_frame(8)).show(ui, |ui| list::progress(ui, screen));
    ui.add_space(4.0);
    let current = view.groups.current(screen.review);
    let selected = view.groups.selected(screen.review).filter(|_| view.walks_groups(screen));
    let count = view.groups.rows().len();
    let reveal = Reveal { row: current, scroll_count: screen.review.selection().scroll_count(), per_row: 1 };
    scrolled_rows(ui, "groups", list::ROW_HEIGHT, count, reveal, |ui, position, rect| {
        let group = &view.groups.rows()[position];
        let mut card =
            Card { is_selected: selected == Some(position), number: None, ..Card::of(screen, group.typical) };
        let label = card.segment.annotation().label.clone();
        let segment = &card.segment;
        let facts = [
            Some(text::count(group.size, "sound")),
            Some(text::length(segment.span.length_secs())),
            segment.range_text(),
        ];
        card.facts = facts.into_iter().flatten().collect::<Vec<_>>().join(" · ");
        card.heading = match screen.proposed_for_group(&group.sample) {
            Some(proposed) => format!("{proposed}?"),
            None if label.is_empty() => format!("Group {}", group.number + 1),
            None => label,
        };
        card.segment.verdict = group.verdict;
        card.last_line = None;
        let (response, verdict) = list::row(ui, screen, &card, "Group of segment", rect);
        actions.extend(
            (response.clicked() || verdict.is_some()).then_some(HighlightsAction::SelectGroup(position).into()),
        );
        actions.extend(verdict.map(|verdict| verdict.map_or(Command::ClearVerdict, Command::giving).into()));
        if let Some(at) = widgets::right_click(&response) {
            actions.extend([
                HighlightsAction::SelectGroup(position).into(),
                Action::Stop,
                Action::RightClick(Clicked::Segment(card.segment.id), at),
            ]);
        }
        actions.extend(response.double_clicked().then_some(Command::EditDetails.into()));
    });
}
