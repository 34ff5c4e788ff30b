//! The bar along the foot: playing, the tally, work in progress, and export.

use std::sync::Arc;

use egui::{Label, ProgressBar, RichText, Slider, Ui};
use egui_material_icons::icons::{
    ICON_EXPAND, ICON_HEARING, ICON_PLAY_ARROW, ICON_REPEAT, ICON_STOP, ICON_VOLUME_OFF, ICON_VOLUME_UP,
};

use crate::base::text;
use crate::editor::action::{Action, Actions};
use crate::editor::app::App;
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::which::ExportScope;
use crate::editor::{theme, widgets};
use crate::playback::SPEEDS;
use crate::project::Mode;
use crate::takes::Alignment;

pub fn show(ui: &mut Ui, app: &App, document: &Document, actions: &mut Actions) {
    ui.horizontal(|ui| {
        playing(ui, app, document, actions);
        widgets::trailing(ui, |ui| {
            let label = match (document.mode, ExportScope::Kept.count(document)) {
                (Mode::Events | Mode::Sounds, kept @ 1..) if document.piece_on_show().is_none() => {
                    format!("Export {} kept…", text::grouped(kept))
                }
                _ => document.export_label(),
            };
            if widgets::primary_button(ui, &label, app.can(Command::Export))
                .on_hover_text(Command::Export.key_text(ui.ctx()).unwrap_or_default())
                .clicked()
            {
                actions.push(Command::Export.into());
            }
            ui.add_space(theme::GAP);
            work(ui, app, document, actions);
            ui.add(Label::new(tally(document)).truncate());
        });
    });
}

fn tally(document: &Document) -> String {
    if document.mode == Mode::Takes {
        let told = |own: &Arc<Alignment>| {
            format!("{}, {} unmatched", text::count(own.groups.len(), "group"), own.unmatched.len())
        };
        return document.takes.alignment.as_ref().map(told).unwrap_or_default();
    }
    let [covered, whole] = [document.review.census.total_secs, document.recording().duration_secs()].map(text::length);
    let rhythm = document.rhythm.filter(|_| !document.review.layer().is_imported());
    let tempo = rhythm.map(|rhythm| format!(", {}", rhythm.text())).unwrap_or_default();
    format!("{}, {covered} of {whole}{tempo}", text::count(document.segments().len(), document.noun()))
}

fn playing(ui: &mut Ui, app: &App, document: &Document, actions: &mut Actions) {
    let playhead_secs = app.player.playhead_secs();
    widgets::command_icon(
        ui,
        if playhead_secs.is_some() { ICON_STOP } else { ICON_PLAY_ARROW },
        Command::PlayOrStop,
        playhead_secs.is_some(),
        actions,
    );
    widgets::command_icon(ui, ICON_REPEAT, Command::ToggleLoop, app.player.is_looping(), actions);
    ui.add_enabled_ui(app.can(Command::ToggleBand), |ui| {
        widgets::command_icon(ui, ICON_EXPAND, Command::ToggleBand, app.listening.only_band, actions);
        widgets::command_icon(ui, ICON_HEARING, Command::ToggleRaised, app.listening.is_raised, actions);
    });
    let resting_secs = document.cursor_secs.or(document
        .review
        .selected()
        .filter(|_| document.mode != Mode::Takes)
        .map(|segment| segment.span.start_secs));
    let time = document.time_text(playhead_secs.or(resting_secs).unwrap_or(document.viewport.span().start_secs), 3);
    ui.add_sized([92.0, theme::ROW], Label::new(widgets::strong(time)));
    let speed_label =
        |speed: f64| if speed < 0.7 { format!("1/{} ×", (1.0 / speed).round()) } else { format!("{speed} ×") };
    actions.extend(widgets::choice(ui, "Speed", 68.0, app.listening.speed, SPEEDS, speed_label).map(Action::SetSpeed));
    ui.add_space(theme::GAP);
    if let Some(cause) = &app.silence {
        ui.label(widgets::icon(ICON_VOLUME_OFF).color(theme::colours().warning));
        ui.scope(|ui| {
            ui.set_max_width(0.45 * ui.available_width());
            ui.add(Label::new(RichText::new(format!("Silent: {cause}")).color(theme::colours().warning)).truncate());
        });
        return;
    }
    let mut volume = app.preferences.volume;
    ui.label(widgets::icon(if volume > 0.0 { ICON_VOLUME_UP } else { ICON_VOLUME_OFF }).weak());
    if widgets::rail(ui, Slider::new(&mut volume, 0.0..=1.0), 80.0, theme::colours().text_weak, "Volume").changed() {
        actions.push(Action::SetVolume(volume));
    }
}

/// Laid out from the right. The order of precedence is that of [`Action::Cancel`].
fn work(ui: &mut Ui, app: &App, document: &Document, actions: &mut Actions) {
    let jobs = [
        ("Opening", app.jobs.opening.as_ref().map(|job| job.share_done())),
        ("Exporting", app.jobs.exporting.as_ref().map(|job| job.share_done())),
        ("Reading", app.jobs.importing.as_ref().map(|job| job.share_done())),
        ("Analysing", document.share_traced()),
        document.view_work().map_or(("", None), |(verb, share)| (verb, Some(share))),
    ];
    if let Some((verb, share)) = jobs.into_iter().find_map(|(verb, share)| Some((verb, share?))) {
        actions.extend(ui.button("Cancel").clicked().then_some(Action::Cancel));
        progress_bar(ui, verb, share, 80.0);
        ui.label(RichText::new(verb).weak());
    } else if document.is_view_stopped() {
        actions.extend(ui.button("Resume").clicked().then_some(Action::Resume));
    } else if document.share_analysed() < 1.0 {
        actions.extend(ui.button("Resume").clicked().then_some(Action::Resume));
        ui.label(
            RichText::new(format!("Analysed {:.0}%", (100.0 * document.share_analysed()).floor()))
                .color(theme::colours().warning),
        );
    } else {
        return;
    }
    ui.add_space(theme::GAP);
}

pub fn progress_bar(ui: &mut Ui, verb: &str, share: f32, width: f32) {
    widgets::named(
        ui.add(ProgressBar::new(share).desired_width(width).desired_height(6.0).fill(theme::colours().accent)),
        &format!("{verb} progress"),
    );
}
