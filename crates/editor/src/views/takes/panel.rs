//! The Takes view's side panel: what is heard, the match graph, the groups and the unmatched files.

use std::f32::consts::TAU;

use earmark_core::base::text;
use earmark_core::takes::{Alignment, MatchingMethod, TakeGroup};
use egui::{Align2, Button, Pos2, RichText, ScrollArea, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use egui_material_icons::icons::ICON_CLOSE;
use strum::IntoEnumIterator;

use super::commands::{Hearing, MAKE_BEST, NEXT_GROUP, NEXT_TAKE, NUDGE_LATER, TakesAction};
use super::{Selected, Takes};
use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::panels::side;
use crate::{theme, widgets};

const GRAPH_HEIGHT: f32 = 130.0;

pub(super) fn show(ui: &mut Ui, takes: &Takes, actions: &mut Actions) {
    let mut answers = Vec::new();
    side::head(ui, |ui| {
        let mut method = takes.settings.method;
        side::method(ui, &mut method, &MatchingMethod::ALL, MatchingMethod::label);
        answers.extend((method != takes.settings.method).then_some(TakesAction::UseMethod(method)));
        let mut hearing = takes.hearing;
        if widgets::segmented(ui, &mut hearing, Hearing::iter(), <&str>::from) {
            answers.push(TakesAction::Hear(hearing));
        }
        ui.add_space(theme::PADDING);
    });

    egui::Panel::bottom("take keys").frame(theme::bar_frame(8)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        widgets::key_hints(ui, &[(NEXT_TAKE, "switches takes"), (MAKE_BEST, "makes it the best here")]);
        widgets::key_hints(ui, &[(NUDGE_LATER, "nudges"), (NEXT_GROUP, "shows the next group")]);
    });
    ScrollArea::vertical().id_salt("takes").auto_shrink(false).show(ui, |ui| {
        theme::bar_frame(2).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            if let Some(Selected { group, take_index, .. }) = takes.selected() {
                widgets::section(ui, "Matches");
                graph(ui, group, take_index, &mut answers);
                matches(ui, takes, group, take_index, &mut answers);
            }
            if let count @ 1.. = takes.settings.corrections.rejected.len() {
                answers.extend(
                    ui.button(format!("Bring back {count} rejected")).clicked().then_some(TakesAction::RestoreMatches),
                );
            }
            if let Some(alignment) = takes.alignment.result() {
                groups(ui, takes, alignment, &mut answers);
            }
            ui.add_space(theme::GAP);
            widgets::command_button(ui, "Add takes…", Command::AddFiles, actions);
            widgets::reveal_focus(ui);
        });
    });
    actions.extend(answers.into_iter().map(Action::from));
}

/// The takes on a ring, with a line for each match, heavier for a stronger one.
fn graph(ui: &mut Ui, group: &TakeGroup, selected: usize, answers: &mut Vec<TakesAction>) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), GRAPH_HEIGHT), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Match graph"));
    let rect = response.rect;
    let colours = theme::colours();
    let count = group.takes.len();
    let place = |member: usize| {
        rect.center()
            + Vec2::angled(TAU * (member as f32 / count as f32 - 0.25))
                * (rect.size() * vec2(0.7, 1.0) / 2.0 - Vec2::splat(12.0))
    };
    let strongest = group.matches.iter().map(|pair| pair.agreement).fold(f32::MIN_POSITIVE, f32::max);
    for pair in &group.matches {
        let members = pair.takes.map(|index| group.takes.iter().position(|take| take.index == index).unwrap_or(0));
        let colour = if members.contains(&selected) { colours.accent } else { colours.text_weak.gamma_multiply(0.5) };
        painter.line_segment(members.map(place), Stroke::new(0.5 + 2.5 * pair.agreement / strongest, colour));
    }
    for member in 0..count {
        let (fill, ink) =
            if member == selected { (colours.accent, colours.well) } else { (colours.hovered, colours.text_strong) };
        painter.circle_filled(place(member), 10.0, fill);
        widgets::paint_small(&painter, place(member), Align2::CENTER_CENTER, member + 1, ink);
    }
    let clicked = |at: Pos2| (0..count).find(|&member| place(member).distance(at) <= 12.0);
    if let Some(member) = response.interact_pointer_pos().filter(|_| response.clicked()).and_then(clicked) {
        answers.push(TakesAction::Select(group.takes[member].source));
    }
}

fn matches(ui: &mut Ui, takes: &Takes, group: &TakeGroup, selected: usize, answers: &mut Vec<TakesAction>) {
    for (number, other) in (1..).zip(&group.takes) {
        let both = [&group.takes[selected], other];
        let files = both.map(|take| take.source.file);
        let Some(pair) = group
            .matches
            .iter()
            .find(|pair| files[0] != files[1] && both.iter().all(|take| pair.takes.contains(&take.index)))
        else {
            continue;
        };
        let name = other.source.name(&takes.recording);
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| {
                let reject = widgets::icon_button(ui, ICON_CLOSE, &format!("Reject the match with {name}"), false);
                answers.extend(
                    reject.on_hover_text("Reject this match").clicked().then_some(TakesAction::RejectMatch(files)),
                );
                ui.weak(if pair.agreement <= 1.5 {
                    format!("{:.0}% alike", 100.0 * pair.agreement.min(1.0))
                } else {
                    format!("{} landmarks", pair.agreement)
                });
                widgets::leading(ui, |ui| {
                    ui.add(egui::Label::new(format!("{number}  {}", text::isolated(&name))).truncate())
                });
            });
        });
    }
}

fn groups(ui: &mut Ui, takes: &Takes, alignment: &Alignment, answers: &mut Vec<TakesAction>) {
    let shown = takes.selected().map(|selected| selected.group_index);
    if !alignment.groups.is_empty() {
        widgets::section(ui, "Groups");
    }
    for (index, group) in alignment.groups.iter().enumerate() {
        let facts =
            RichText::new(format!("{}, {}", text::count(group.takes.len(), "take"), text::length(group.length_secs)))
                .weak();
        let name = format!("Group {}", index + 1);
        let button = Button::selectable(shown == Some(index), &name).right_text(facts);
        let button = widgets::named(ui.add(button.min_size(vec2(ui.available_width(), theme::ROW))), &name);
        answers.extend(button.clicked().then_some(TakesAction::Select(group.takes[0].source)));
    }
    if !alignment.unmatched.is_empty() {
        widgets::section(ui, "Unmatched");
    }
    for source in &alignment.unmatched {
        ui.add(egui::Label::new(RichText::new(source.name(&takes.recording)).weak()).truncate());
    }
}
