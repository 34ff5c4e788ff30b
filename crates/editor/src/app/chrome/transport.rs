//! The bar along the foot: playing, the tally, work in progress, and export.

use earmark_core::base::text;
use earmark_core::isolation::{REDUCTION, Wanted};
use egui::{Label, RichText, Slider, Ui};
use egui_material_icons::icons::{
    ICON_EXPAND, ICON_HEARING, ICON_PLAY_ARROW, ICON_REPEAT, ICON_STOP, ICON_VOLUME_OFF, ICON_VOLUME_UP,
};

use super::{level_meter, selection_fields};
use crate::action::{Action, Actions};
use crate::app::command_state::{can_run, label};
use crate::app::document::Document;
use crate::app::listening::PlayOptions;
use crate::app::shell::Shell;
use crate::commands::Command;
use crate::playback::SPEEDS;
use crate::review::ExportScope;
use crate::session::Screen;
use crate::spectrograms::ChannelPictures;
use crate::tasks::Work;
use crate::{theme, widgets};

/// With less room than this, the volume gives way to the fields of a time selection.
const VOLUME_AND_SELECTION_WIDTH: f32 = 570.0;

pub fn show(ui: &mut Ui, document: &Document, shell: &Shell, opening_share_done: Option<f32>, actions: &mut Actions) {
    let screen = document.screen(shell);
    ui.horizontal(|ui| {
        playing(ui, document, &screen, shell, actions);
        widgets::trailing(ui, |ui| {
            let exports_clips = document.view().export_label().is_none();
            let label = match ExportScope::Kept.count(screen.review) {
                _ if screen.time_selection().is_some() => Command::ExportSelected.label().to_owned(),
                kept @ 1.. if exports_clips => format!("Export {} kept…", text::grouped(kept)),
                _ => label(Command::Export, Some(document)),
            };
            let export = widgets::primary_button(ui, &label, can_run(Command::Export, Some(document), shell));
            if export.on_hover_text(Command::Export.key_text(ui.ctx()).unwrap_or_default()).clicked() {
                actions.push(Command::Export.into());
            }
            ui.add_space(theme::GAP);
            work(ui, document, shell, opening_share_done, actions);
            if let Some(region) = screen.time_selection() {
                selection_fields::show(ui, region, &screen, actions);
            } else {
                ui.add(
                    Label::new(document.view().tally(&screen).unwrap_or_else(|| segment_tally(document))).truncate(),
                );
            }
        });
    });
}

/// Such as `42 segments, 3:10 of 1:00:00`, or with a filter `12 of 42 segments, 0:50 of 30:00`.
fn segment_tally(document: &Document) -> String {
    let review = document.review();
    let all = text::count(review.segments().len(), review.kind().noun());
    let (count, lengths_secs) = match review.list().covered_and_recorded_secs() {
        Some(lengths_secs) => (format!("{} of {all}", text::grouped(review.list().len())), lengths_secs),
        None => (all, [review.stats().total_secs(), document.session().recording().duration_secs()]),
    };
    let [covered, recorded] = lengths_secs.map(text::length);
    let tempo = document.session().tempo().filter(|_| review.kind().comes_from_curve() && !review.layer().is_added());
    let tempo = tempo.map(|tempo| format!(", {}", tempo.text())).unwrap_or_default();
    format!("{count}, {covered} of {recorded}{tempo}")
}

/// The switch between the recording, the sound alone and the background, and how much is taken out.
fn isolation(ui: &mut Ui, PlayOptions { wanted, mut reduction_db, .. }: PlayOptions, actions: &mut Actions) {
    let mut chosen = wanted;
    let choice =
        ui.scope(|ui| widgets::choice(ui, "What is heard", 112.0, &mut chosen, Wanted::ALL_AND_NONE, Wanted::label));
    choice.response.on_hover_text(Command::NextIsolation.tooltip(ui.ctx()));
    actions.extend(choice.inner.then_some(Action::SetIsolation(chosen, reduction_db)));
    if wanted.is_some() {
        let slider = Slider::new(&mut reduction_db, REDUCTION.range).step_by(1.0);
        let rail = widgets::parameter_rail(ui, slider, 56.0, &REDUCTION);
        actions.extend(rail.changed().then_some(Action::SetIsolation(wanted, reduction_db)));
        ui.add_sized([38.0, theme::ROW], Label::new(RichText::new(format!("{reduction_db:.0} dB")).small()));
    }
}

fn playing(ui: &mut Ui, document: &Document, screen: &Screen, shell: &Shell, actions: &mut Actions) {
    let playhead_secs = screen.playback.playhead_secs;
    let options = shell.listening.options();
    let icon = if playhead_secs.is_some() { ICON_STOP } else { ICON_PLAY_ARROW };
    widgets::command_icon(ui, icon, Command::PlayOrStop, playhead_secs.is_some(), actions);
    widgets::command_icon(ui, ICON_REPEAT, Command::ToggleLoop, shell.listening.player().is_looping(), actions);
    ui.add_enabled_ui(can_run(Command::ToggleBand, Some(document), shell), |ui| {
        widgets::command_icon(ui, ICON_EXPAND, Command::ToggleBand, options.only_band, actions);
        widgets::command_icon(ui, ICON_HEARING, Command::ToggleRaised, options.is_boosted, actions);
        isolation(ui, options, actions);
    });
    let resting_secs = screen.timeline.cursor_secs().or(screen.selected_span().map(|span| span.start_secs));
    let secs = playhead_secs.or(resting_secs).unwrap_or(screen.viewport().span().start_secs);
    let time = ui.add_sized([92.0, theme::ROW], Label::new(widgets::strong(screen.time_text(secs, 3))));
    if let Some(place) = screen.recording().place_text(secs, 3).filter(|_| screen.has_segments) {
        time.on_hover_text(place);
    }
    let speed_label =
        |speed: f64| if speed < 0.7 { format!("1/{} ×", (1.0 / speed).round()) } else { format!("{speed} ×") };
    let mut speed = options.speed;
    if widgets::choice(ui, "Speed", 68.0, &mut speed, SPEEDS, speed_label) {
        actions.push(Action::SetSpeed(speed));
    }
    ui.add_space(theme::GAP);
    if let Some(cause) = shell.listening.silence_cause() {
        ui.label(widgets::icon(ICON_VOLUME_OFF).color(theme::colours().warning));
        ui.scope(|ui| {
            ui.set_max_width(0.45 * ui.available_width());
            ui.add(Label::new(RichText::new(format!("Silent: {cause}")).color(theme::colours().warning)).truncate());
        });
        return;
    }
    if screen.time_selection().is_some() && ui.available_width() < VOLUME_AND_SELECTION_WIDTH {
        return;
    }
    let mut volume = shell.preferences.volume;
    ui.label(widgets::icon(if volume > 0.0 { ICON_VOLUME_UP } else { ICON_VOLUME_OFF }).weak());
    if widgets::rail(ui, Slider::new(&mut volume, 0.0..=1.0), 64.0, theme::colours().text_weak, "Volume").changed() {
        actions.push(Action::SetVolume(volume));
    }
    level_meter::show(ui, shell.listening.levels());
}

/// The progress of the first work that is running, laid out from the right. [`Action::Cancel`] goes by the same order.
fn work(ui: &mut Ui, document: &Document, shell: &Shell, opening_share_done: Option<f32>, actions: &mut Actions) {
    let detector = document.session().detector();
    let work = Work::first_running([("Opening", opening_share_done)])
        .or(shell.files.work())
        .or(Work::first_running([
            ("Comparing changed files", document.changed_files_share_done()),
            ("Measuring", document.session().measuring().share_done()),
            ("Analysing", detector.share_done()),
            ("Searching", document.session().search_share_done()),
        ]))
        .or(document.view().work())
        .or(Work::first_running([(
            "Drawing the channels",
            document.screen(shell).spectrograms.channels().and_then(ChannelPictures::share_done),
        )]));
    if let Some(Work { verb, share_done }) = work {
        actions.extend(ui.button("Cancel").clicked().then_some(Action::Cancel));
        widgets::progress_bar(ui, verb, share_done, 80.0);
        ui.label(RichText::new(verb).weak());
    } else if document.view().is_stopped() || document.session().measuring().is_stopped() {
        actions.extend(ui.button("Resume").clicked().then_some(Action::Resume));
    } else if detector.share_analysed() < 1.0 {
        actions.extend(ui.button("Resume").clicked().then_some(Action::Resume));
        let percent = (100.0 * detector.share_analysed()).floor();
        ui.colored_label(theme::colours().warning, format!("Analysed {percent:.0}%"));
    } else {
        return;
    }
    ui.add_space(theme::GAP);
}
