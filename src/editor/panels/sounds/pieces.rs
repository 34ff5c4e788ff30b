//! The Summary and Compose pages.

use egui::{Button, DragValue, ScrollArea, Ui};
use egui_material_icons::icons::{ICON_CASINO, ICON_PLAY_ARROW, ICON_STOP};

use crate::base::text;
use crate::discover::{CompositionParams, DENSITY, LENGTH, OVERLAP, Order, SPREAD, SUMMARY_COUNT, SUMMARY_LENGTH};
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::panels::list;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::{theme, widgets};
use crate::playback::Player;
use crate::project::{SoundsSettings, SummaryBy, Verdict};

pub fn summary(ui: &mut Ui, document: &mut Document, look: SpectrogramStyle, player: &Player, actions: &mut Actions) {
    let (before, mut settings) = (document.sounds.settings, document.sounds.settings);
    theme::bar_frame(10).show(ui, |ui| {
        let label = |by: SummaryBy| ["By count", "By length", "One excerpt"][by as usize].to_owned();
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
            match &document.sounds.summary {
                _ if before.summary_by == SummaryBy::Excerpt => "The stretch that is most like the whole recording.",
                Some(summary) if summary.excerpt.is_some() => {
                    "There are no segments, so this is the most typical excerpt."
                }
                Some(summary) if summary.rows.is_empty() => "There is no segment to choose, or all are rejected.",
                _ => "The commonest sounds, then the most different. Reject one, and another takes its place.",
            },
        );
        if let Some(span) = document.sounds.summary.as_ref().and_then(|summary| summary.excerpt) {
            ui.label(widgets::strong(
                [span.start_secs, span.end_secs].map(|secs| document.time_text(secs, 1)).join(" to "),
            ));
        }
        play_button(ui, document, player, "summary", actions);
    });
    actions.extend((settings != before).then_some(Action::SetSounds(settings)));
    widgets::rule(ui);
    if document.sounds.summary.is_some() {
        ui.add_space(4.0);
        list::rows(ui, document, look, actions);
    }
}

pub fn compose(ui: &mut Ui, document: &Document, player: &Player, actions: &mut Actions) {
    let (before, mut piece) = (document.sounds.settings.piece, document.sounds.settings.piece);
    egui::Panel::bottom("piece")
        .frame(theme::bar_frame(10))
        .show(ui, |ui| play_button(ui, document, player, "piece", actions));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        theme::bar_frame(10).show(ui, |ui| {
            recipe(ui, &mut piece);
            let (kept, lacks_bed) = (
                document.review.census.count(Some(Verdict::Kept)),
                document.arrangement().is_some_and(|own| own.parts.iter().all(|part| !part.is_bed)),
            );
            widgets::note(ui, &format!("Made of your {}.", text::count(kept, "kept segment")));
            if piece.has_bed && lacks_bed {
                widgets::note(ui, "The recording has no quiet second to make a bed of.");
            }
            widgets::reveal_focus(ui);
        });
    });
    actions
        .extend((piece != before).then_some(Action::SetSounds(SoundsSettings { piece, ..document.sounds.settings })));
}

fn recipe(ui: &mut Ui, recipe: &mut CompositionParams) {
    let sliders = [
        (LENGTH, &mut recipe.length_secs),
        (DENSITY, &mut recipe.per_minute),
        (OVERLAP, &mut recipe.overlap_percent),
        (SPREAD, &mut recipe.spread_percent),
    ];
    for (parameter, value) in sliders {
        *value = widgets::parameter_slider(ui, &parameter, *value).map_or(*value, |new| text::rounded(new, 3));
    }
    let order = |ui: &mut Ui| {
        widgets::choice(ui, "Choice of order", 110.0, recipe.order, Order::ALL, |own| own.label().to_owned())
    };
    recipe.order = widgets::row(ui, "Order", Order::HELP, order).unwrap_or(recipe.order);
    widgets::row(ui, "Seed", "The same seed gives the same piece.", |ui| {
        widgets::field(ui, DragValue::new(&mut recipe.seed).speed(0.1), "Seed value");
        if widgets::icon_button(ui, ICON_CASINO, "Another piece", false).on_hover_text("Another piece").clicked() {
            recipe.seed = recipe.seed.wrapping_add(1);
        }
    });
    recipe.has_bed ^= widgets::switch(
        ui,
        recipe.has_bed,
        "Bed of quiet",
        "Lays the sounds over the recording's own quiet stretches.",
    );
}

fn play_button(ui: &mut Ui, document: &Document, player: &Player, noun: &str, actions: &mut Actions) {
    let arrangement = document.arrangement();
    ui.add_enabled_ui(arrangement.is_some(), |ui| {
        ui.horizontal(|ui| {
            let (icon, verb) =
                if player.arrangement().is_some() { (ICON_STOP, "Stop") } else { (ICON_PLAY_ARROW, "Play") };
            let play = widgets::named(ui.add(Button::new((widgets::icon(icon), verb))), &format!("{verb} the {noun}"));
            actions.extend(
                play.on_hover_text(Command::PlayArrangement.tooltip(ui.ctx()))
                    .clicked()
                    .then_some(Command::PlayArrangement.into()),
            );
            if let Some(own) = arrangement {
                ui.weak(format!(
                    "{}, {}",
                    text::count(own.leading_parts().count(), "sound"),
                    text::length(own.length_secs)
                ));
            }
        });
    });
}
