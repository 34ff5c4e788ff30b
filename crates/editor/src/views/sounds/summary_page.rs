//! The Summary page.

use earmark_core::project::SummaryBy;
use earmark_core::sounds::{SUMMARY_COUNT, SUMMARY_LENGTH};
use egui::Ui;

use super::Sounds;
use super::commands::SoundsAction;
use super::panel::play_button;
use crate::action::Actions;
use crate::panels::list;
use crate::session::Screen;
use crate::{theme, widgets};

pub(super) fn show(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    let before = sounds.settings;
    let mut settings = sounds.settings;
    theme::bar_frame(10).show(ui, |ui| {
        let label = |by: SummaryBy| match by {
            SummaryBy::Count => "By count",
            SummaryBy::Length => "By length",
            SummaryBy::Excerpt => "One excerpt",
        };
        let kinds = [SummaryBy::Count, SummaryBy::Length, SummaryBy::Excerpt];
        widgets::segmented(ui, &mut settings.summary_by, kinds, label);
        if before.summary_by == SummaryBy::Count {
            let count = widgets::parameter_slider(ui, &SUMMARY_COUNT, before.summary_count as f64);
            settings.summary_count = count.map_or(before.summary_count, |count| count.round() as usize);
        } else {
            settings.summary_secs = widgets::parameter_slider(ui, &SUMMARY_LENGTH, before.summary_secs)
                .map_or(before.summary_secs, f64::round);
        }
        widgets::note(
            ui,
            match sounds.summary.result() {
                _ if before.summary_by == SummaryBy::Excerpt => "The stretch that is most like the whole recording.",
                Some(summary) if summary.excerpt.is_some() => {
                    "There are no segments, so this is the most typical excerpt."
                }
                Some(summary) if summary.rows.is_empty() => "There is no segment to choose, or all are rejected.",
                _ => "The commonest sounds, then the most different. Reject one, and another takes its place.",
            },
        );
        if let Some(span) = sounds.summary.result().and_then(|summary| summary.excerpt) {
            ui.label(widgets::strong(
                [span.start_secs, span.end_secs].map(|secs| screen.time_text(secs, 1)).join(" to "),
            ));
        }
        play_button(ui, sounds, screen, "summary", actions);
    });
    actions.extend((settings != before).then_some(SoundsAction::Set(settings).into()));
    widgets::rule(ui);
    if sounds.summary.result().is_some() {
        ui.add_space(4.0);
        list::rows(ui, screen, actions);
    }
}
