//! The Summary and Compose pages.

use egui::{Button, DragValue, ScrollArea, Ui};
use egui_material_icons::icons::{ICON_CASINO, ICON_PLAY_ARROW, ICON_STOP};

use super::Sounds;
use super::commands::{PLAY_PIECE, SoundsAction};
use crate::base::text;
use crate::discover::{CompositionParams, DENSITY, LENGTH, OVERLAP, Order, SPREAD, SUMMARY_COUNT, SUMMARY_LENGTH};
use crate::editor::action::Actions;
use crate::editor::views::view::View;

use crate::editor::panels::list;
use crate::editor::session::Screen;
use crate::editor::{theme, widgets};

use crate::project::{SoundsSettings, SummaryBy, Verdict};

pub(super) fn summary(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    let before = sounds.settings;
    let mut settings = sounds.settings;
    theme::bar_frame(10).show(ui, |ui| {
        let label = |by: SummaryBy| {
            match by {
                SummaryBy::Count => "By count",
                SummaryBy::Length => "By length",
                SummaryBy::Excerpt => "One excerpt",
            }
            .to_owned()
        };
        let kinds = [SummaryBy::Count, SummaryBy::Length, SummaryBy::Excerpt];
        settings.summary_by = widgets::segmented(ui, before.summary_by, kinds, label).unwrap_or(before.summary_by);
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

pub(super) fn compose(ui: &mut Ui, sounds: &Sounds, screen: &Screen, actions: &mut Actions) {
    let before = sounds.settings.piece;
    let mut piece = sounds.settings.piece;
    egui::Panel::bottom("piece")
        .frame(theme::bar_frame(10))
        .show(ui, |ui| play_button(ui, sounds, screen, "piece", actions));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        theme::bar_frame(10).show(ui, |ui| {
            composition_controls(ui, &mut piece);
            let kept = screen.review.stats().count(Some(Verdict::Kept));
            let lacks_bed = sounds
                .arrangement()
                .is_some_and(|arrangement| arrangement.parts.iter().all(|part| !part.is_background));
            widgets::note(ui, &format!("Made of your {}.", text::count(kept, "kept segment")));
            if piece.has_bed && lacks_bed {
                widgets::note(ui, "The recording has no quiet second to make a bed of.");
            }
            widgets::reveal_focus(ui);
        });
    });
    actions.extend((piece != before).then_some(SoundsAction::Set(SoundsSettings { piece, ..sounds.settings }).into()));
}

fn composition_controls(ui: &mut Ui, params: &mut CompositionParams) {
    let sliders = [
        (LENGTH, &mut params.length_secs),
        (DENSITY, &mut params.per_minute),
        (OVERLAP, &mut params.overlap_percent),
        (SPREAD, &mut params.spread_percent),
    ];
    for (parameter, value) in sliders {
        *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, |new| text::rounded(new, 3));
    }
    let order = |ui: &mut Ui| {
        widgets::choice(ui, "Choice of order", 110.0, params.order, Order::ALL, |order| order.label().to_owned())
    };
    params.order = widgets::row(ui, "Order", Order::HELP, order).unwrap_or(params.order);
    widgets::row(ui, "Seed", "The same seed gives the same piece.", |ui| {
        widgets::field(ui, DragValue::new(&mut params.seed).speed(0.1), "Seed value");
        if widgets::icon_button(ui, ICON_CASINO, "Another piece", false).on_hover_text("Another piece").clicked() {
            params.seed = params.seed.wrapping_add(1);
        }
    });
    params.has_bed ^= widgets::switch(
        ui,
        params.has_bed,
        "Bed of quiet",
        "Lays the sounds over the recording's arrangement quiet stretches.",
    );
}

fn play_button(ui: &mut Ui, sounds: &Sounds, screen: &Screen, noun: &str, actions: &mut Actions) {
    let arrangement = sounds.arrangement();
    ui.add_enabled_ui(arrangement.is_some(), |ui| {
        ui.horizontal(|ui| {
            let (icon, verb) = if screen.playback.arrangement_secs.is_some() {
                (ICON_STOP, "Stop")
            } else {
                (ICON_PLAY_ARROW, "Play")
            };
            let play = widgets::named(ui.add(Button::new((widgets::icon(icon), verb))), &format!("{verb} the {noun}"));
            actions.extend(play.on_hover_text(PLAY_PIECE.tooltip(ui.ctx())).clicked().then_some(PLAY_PIECE.into()));
            if let Some(arrangement) = arrangement {
                ui.weak(format!(
                    "{}, {}",
                    text::count(arrangement.foreground_parts().count(), "sound"),
                    text::length(arrangement.length_secs)
                ));
            }
        });
    });
}
