//! The Takes view's side panel: what is heard, the match graph, the groups and the unmatched files.

use std::f32::consts::TAU;

use egui::{Align2, Button, Pos2, RichText, ScrollArea, Sense, Stroke, Ui, Vec2, WidgetInfo, vec2};
use egui_material_icons::icons::ICON_CLOSE;

use super::side;
use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::takes::{Hearing, Request};
use crate::editor::{theme, widgets};
use crate::takes::{Alignment, MatchingMethod, TakeGroup};

const GRAPH_HEIGHT: f32 = 130.0;

pub fn side(ui: &mut Ui, document: &Document, actions: &mut Actions) {
    let (takes, mut requests) = (&document.takes, Vec::new());
    side::head(ui, |ui| {
        let method = side::method(ui, takes.settings.method, MatchingMethod::ALL, MatchingMethod::label);
        let label = |hearing: Hearing| ["One take", "One in each ear", "The mix"][hearing as usize].to_owned();
        let hearing = widgets::segmented(ui, takes.hearing, [Hearing::Take, Hearing::EachEar, Hearing::Mix], label);
        requests.extend(method.map(Request::UseMethod).into_iter().chain(hearing.map(Request::Hear)));
        ui.add_space(theme::PADDING);
    });

    egui::Panel::bottom("take keys").frame(theme::bar_frame(8)).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        widgets::key_hints(ui, &[(Command::Next, "switches takes"), (Command::Keep, "makes it the best here")]);
        widgets::key_hints(ui, &[(Command::StartLater, "nudges"), (Command::NextGroup, "shows the next group")]);
    });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        theme::bar_frame(2).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            if let Some((event, member)) = takes.event() {
                widgets::section(ui, "Matches");
                graph(ui, event, member, &mut requests);
                matches(ui, document, event, member, &mut requests);
            }
            if let count @ 1.. = takes.settings.corrections.rejected.len() {
                requests.extend(
                    ui.button(format!("Bring back {count} rejected")).clicked().then_some(Request::RestoreMatches),
                );
            }
            takes.alignment.iter().for_each(|alignment| groups(ui, document, alignment, &mut requests));
            widgets::reveal_focus(ui);
        });
    });
    actions.extend(requests.into_iter().map(Action::Takes));
}

/// The takes on a ring, with a line for each match, heavier for a stronger one.
fn graph(ui: &mut Ui, event: &TakeGroup, selected: usize, requests: &mut Vec<Request>) {
    let (response, painter) = ui.allocate_painter(vec2(ui.available_width(), GRAPH_HEIGHT), Sense::CLICK);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, "Match graph"));
    let (rect, colours, count) = (response.rect, theme::colours(), event.takes.len());
    let place = |member: usize| {
        rect.center()
            + Vec2::angled(TAU * (member as f32 / count as f32 - 0.25))
                * (rect.size() * vec2(0.7, 1.0) / 2.0 - Vec2::splat(12.0))
    };
    let strongest = event.matches.iter().map(|own| own.agreement).fold(f32::MIN_POSITIVE, f32::max);
    for own in &event.matches {
        let members = own.takes.map(|file| event.takes.iter().position(|take| take.file == file).unwrap_or(0));
        let colour = if members.contains(&selected) { colours.accent } else { colours.text_weak.gamma_multiply(0.5) };
        painter.line_segment(members.map(place), Stroke::new(0.5 + 2.5 * own.agreement / strongest, colour));
    }
    for member in 0..count {
        let (fill, ink) =
            if member == selected { (colours.accent, colours.well) } else { (colours.hovered, colours.text_strong) };
        painter.circle_filled(place(member), 10.0, fill);
        painter.text(place(member), Align2::CENTER_CENTER, member + 1, theme::small_font(), ink);
    }
    let clicked = |at: Pos2| (0..count).find(|&member| place(member).distance(at) <= 12.0);
    requests.extend(
        response
            .interact_pointer_pos()
            .filter(|_| response.clicked())
            .and_then(clicked)
            .map(|member| Request::Select(event.takes[member].file)),
    );
}

fn matches(ui: &mut Ui, document: &Document, event: &TakeGroup, selected: usize, requests: &mut Vec<Request>) {
    for (number, other) in (1..).zip(&event.takes) {
        let files = [event.takes[selected].file, other.file];
        let Some(own) =
            event.matches.iter().find(|own| files[0] != files[1] && files.iter().all(|file| own.takes.contains(file)))
        else {
            continue;
        };
        let name = document.recording().name_of_file(other.file);
        ui.horizontal(|ui| {
            widgets::trailing(ui, |ui| {
                let reject = widgets::icon_button(ui, ICON_CLOSE, &format!("Reject the match with {name}"), false);
                requests.extend(reject.on_hover_text("Reject this match").clicked().then_some(Request::Reject(files)));
                ui.weak(if own.agreement <= 1.5 {
                    format!("{:.0}% alike", 100.0 * own.agreement.min(1.0))
                } else {
                    format!("{} landmarks", own.agreement)
                });
                ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), |ui| {
                    ui.add(egui::Label::new(format!("{number}  {name}")).truncate())
                });
            });
        });
    }
}

fn groups(ui: &mut Ui, document: &Document, alignment: &Alignment, requests: &mut Vec<Request>) {
    let shown = document.takes.place().map(|(group, _)| group);
    if !alignment.groups.is_empty() {
        widgets::section(ui, "Groups");
    }
    for (group, event) in alignment.groups.iter().enumerate() {
        let facts =
            RichText::new(format!("{}, {}", text::count(event.takes.len(), "take"), text::length(event.length_secs)))
                .weak();
        let button = Button::selectable(shown == Some(group), format!("Group {}", group + 1)).right_text(facts);
        let button = widgets::named(
            ui.add(button.min_size(vec2(ui.available_width(), theme::ROW))),
            &format!("Group {}", group + 1),
        );
        requests.extend(button.clicked().then_some(Request::Select(event.takes[0].file)));
    }
    if !alignment.unmatched.is_empty() {
        widgets::section(ui, "Unmatched");
    }
    for &file in &alignment.unmatched {
        ui.add(egui::Label::new(RichText::new(document.recording().name_of_file(file)).weak()).truncate());
    }
}
