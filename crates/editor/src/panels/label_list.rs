//! The labels in use, each with its count and its progress. A click lists only that label.

use earmark_core::base::text;
use earmark_core::project::{Verdict, score_text};
use earmark_core::reports::activity::label_text;
use egui::{Align2, Rect, Sense, Ui, WidgetInfo, pos2, vec2};

use super::card::{Reveal, scrolled_rows};
use super::label_threshold;
use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::review::PerVerdict;
use crate::session::Screen;
use crate::{theme, widgets};

const ROW_HEIGHT: f32 = 38.0;
const DOT_ROOM: f32 = 14.0;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let stats = screen.review.stats();
    let mut labels = Vec::from_iter(stats.labels().in_use().map(|entry| (entry.label.as_str(), entry.counts)));
    if labels.is_empty() {
        return widgets::empty_list(ui, "No segment has a label yet. Enter gives one, and so do the keys 1 to 9.");
    }
    labels.extend(Some(("", stats.unlabelled())).filter(|(_, counts)| counts.total() > 0));
    egui::Panel::bottom("label colours").frame(theme::bar_frame(8)).show(ui, |ui| {
        let command = Command::ToggleLabelColours;
        let help = "Gives the segments their label's colour, in place of their verdict's.";
        actions.extend(widgets::switch(ui, screen.colours_by_label, command.label(), help).then_some(command.into()));
    });
    label_threshold::show(ui, screen, actions);
    ui.add_space(4.0);
    let listed = labels.iter().position(|(label, _)| screen.review.list().query().is_for_label(label));
    let reveal = Reveal { row: listed, scroll_count: listed.map_or(0, |row| row as u64 + 1), per_row: 1 };
    scrolled_rows(ui, "labels", ROW_HEIGHT, labels.len(), reveal, |ui, position, rect| {
        let (label, counts) = labels[position];
        if row(ui, screen, label, counts, rect) {
            actions.push(Action::SetQuery(screen.review.list().query().with_label_toggled(label)));
        }
    });
}

/// Gives true if it was clicked.
fn row(ui: &Ui, screen: &Screen, label: &str, counts: PerVerdict<usize>, rect: Rect) -> bool {
    let colours = theme::colours();
    let is_listed_alone = screen.review.list().query().is_for_label(label);
    let [judged, total] = [counts.total() - counts.get(None), counts.total()].map(text::grouped);
    let inner = rect.shrink2(vec2(6.0, 1.0));
    let response = ui.interact(inner, ui.scope_id().with(("label", label)), Sense::click());
    let name = || format!("Label {}: {judged} of {total} reviewed", label_text(label));
    response.widget_info(|| WidgetInfo::selected(egui::Role::Button, true, is_listed_alone, name()));
    widgets::paint_row_ground(ui, inner, is_listed_alone, response.hovered());

    let mut room = rect.shrink2(vec2(theme::PADDING, 6.0));
    let count_text = if counts.get(None) == counts.total() { total.clone() } else { format!("{judged} of {total}") };
    let corner = room.right_top() + vec2(0.0, 2.0);
    let count = widgets::paint_small(ui.painter(), corner, Align2::RIGHT_TOP, count_text, colours.text_weak);
    if screen.colours_by_label {
        let colour = screen.label_colour(label).unwrap_or(colours.accent);
        ui.painter().circle_filled(pos2(room.left() + 4.0, room.top() + 8.0), 4.0, colour);
        room.min.x += DOT_ROOM;
    }
    let ink = if label.is_empty() { colours.text_weak } else { colours.text_strong };
    let width = count.left() - room.left() - theme::GAP;
    widgets::paint_line(ui, room.min, label_text(label), theme::body_font(), ink, width);
    let mut bar = room.with_min_y(room.bottom() - 3.0);
    let calibration = screen.review.validation().and_then(|validation| validation.calibration_of(label));
    if let Some(score) = calibration.and_then(|each| each.threshold_score(screen.review.wanted_precision())) {
        let (at, told) = (bar.right_center(), format!("from {}", score_text(score)));
        bar.max.x =
            widgets::paint_small(ui.painter(), at, Align2::RIGHT_CENTER, told, colours.text).left() - theme::GAP;
    }
    widgets::paint_progress(ui.painter(), bar, |verdict| counts.get(verdict));

    let response = response.on_hover_ui(|ui| {
        let told = Verdict::ALL_AND_NONE
            .map(|verdict| format!("{} {}", text::grouped(counts.get(verdict)), Verdict::word(verdict)));
        ui.label(format!("{}: {}", text::isolated(label_text(label)), told.join(", ")));
    });
    response.clicked()
}
