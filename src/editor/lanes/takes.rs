//! A group's takes on one time axis, the best at the top, with what is best where.

use std::sync::Arc;

use egui::{Align2, Rangef, Rect, ScrollArea, Stroke, StrokeKind, Ui, vec2};

use super::{GUTTER, Lane, RULER_HEIGHT, time_ruler};
use crate::base::{Span, text};
use crate::editor::action::{Action, Actions};
use crate::editor::command::Command;
use crate::editor::document::Document;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::takes::{Hearing, Request};
use crate::editor::viewport::TimeAxis;
use crate::editor::{theme, widgets};
use crate::takes::{Quality, REASONS, TakeGroup};

const MIX_HEIGHT: f32 = 20.0;
const LANE_HEIGHTS: Rangef = Rangef { min: 64.0, max: 260.0 };
const BEST_HEIGHT: f32 = 4.0;
/// Pictures come in tiles of about this width, so that panning finds most of them drawn.
const TILE_POINTS: f64 = 256.0;
/// Smaller losses are not worth naming.
const LEAST_NAMED_POINTS: f32 = 3.0;

pub fn show(
    ui: &mut Ui,
    document: &mut Document,
    look: SpectrogramStyle,
    playhead_secs: Option<f64>,
    actions: &mut Actions,
) {
    let whole = ui.available_rect_before_wrap();
    let Some((alignment, (group, selected))) = document.takes.alignment.clone().zip(document.takes.place()) else {
        return say_why_empty(ui, document, actions);
    };
    let (event, time) = (
        &alignment.groups[group],
        TimeAxis { span: document.viewport.span(), x: Rangef::new(whole.left() + GUTTER, whole.right()) },
    );
    let lane_in = |y: Rangef| Lane { rect: Rect::from_x_y_ranges(time.x, y), time };
    ui.spacing_mut().item_spacing.y = 0.0;
    let ruler = lane_in(ui.allocate_space(vec2(0.0, RULER_HEIGHT)).1.y_range());
    time_ruler::show(ui, ruler, document, actions);
    let mix = lane_in(ui.allocate_space(vec2(0.0, MIX_HEIGHT)).1.y_range());
    show_mix(ui, mix, document, actions);
    let height = LANE_HEIGHTS.clamp((ui.available_height() / event.takes.len() as f32).floor());
    lane_in(Rangef::new(mix.rect.top(), whole.bottom().min(mix.rect.bottom() + height * event.takes.len() as f32)))
        .paint_times(ui, document, playhead_secs, theme::colours());
    let is_new = ui.data_mut(|data| data.get_temp_mut_or(ui.scope_id().with("take"), None).replace((group, selected)))
        != Some((group, selected));
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        for member in 0..event.takes.len() {
            let row = ui.allocate_space(vec2(ui.available_width(), height)).1;
            if is_new && member == selected {
                ui.scroll_to_rect(row, None);
            }
            if ui.is_rect_visible(row) {
                let lane = lane_in(Rangef::new(row.top() + theme::GAP, row.bottom()));
                show_take(ui, lane, document, (event, member), look, actions);
                lane.paint_times(ui, document, playhead_secs, &theme::DARK);
            }
        }
    });
}

fn say_why_empty(ui: &mut Ui, document: &Document, actions: &mut Actions) {
    let (why, is_final) = match &document.takes.alignment {
        _ if document.recording().files().len() < 2 => ("Takes lines up several recordings of one event.", true),
        Some(_) => ("No two of these files hold the same sound.", true),
        None if document.is_view_stopped() => ("Stopped. Resume goes on.", false),
        None => ("Listening to each file…", false),
    };
    ui.add_space(0.4 * ui.available_height() - theme::ROW);
    widgets::empty_list(ui, why);
    if is_final {
        let button = ui.vertical_centered(|ui| widgets::primary_button(ui, Command::OpenFolder.label(), true)).inner;
        actions.extend(button.clicked().then_some(Command::OpenFolder.into()));
    }
}

fn show_mix(ui: &Ui, lane: Lane, document: &Document, actions: &mut Actions) {
    let (response, painter, colours) = (lane.interact(ui, "Best-of mix lane"), lane.painter(ui), theme::colours());
    actions.extend(response.clicked().then_some(Action::Takes(Request::Hear(Hearing::Mix))));
    lane.play_from_click(&response, actions);
    lane.navigate(&response, document, actions);
    let is_heard = document.takes.hearing == Hearing::Mix;
    lane.label_scale(ui, lane.rect.center().y, "Mix", if is_heard { colours.accent } else { colours.text });
    for part in document.takes.mix.iter().flat_map(|mix| &mix.parts) {
        let span = Span::new(part.at_secs + part.fades_secs[0] / 2.0, part.end_secs() - part.fades_secs[1] / 2.0)
            .within(lane.time.span);
        let bar = Rect::from_x_y_ranges(lane.time.x_range(span).shrink(0.5), lane.rect.y_range());
        if bar.width() >= 1.0 {
            painter.rect_filled(bar, 3, colours.panel.lerp_to_gamma(colours.kept, if is_heard { 0.55 } else { 0.3 }));
            let galley =
                widgets::line(&painter, &part.title, (theme::small_font(), colours.text_strong), bar.width() - 8.0);
            painter.with_clip_rect(bar).galley(
                bar.left_center() + vec2(4.0, -galley.size().y / 2.0),
                galley,
                colours.text_strong,
            );
        }
    }
}

fn show_take(
    ui: &Ui,
    lane: Lane,
    document: &mut Document,
    (event, member): (&TakeGroup, usize),
    look: SpectrogramStyle,
    actions: &mut Actions,
) {
    let (take, colours, recording) = (&event.takes[member], theme::colours(), Arc::clone(document.recording()));
    let (name, painter) = (recording.name_of_file(take.file), lane.painter(ui));
    let response = lane.interact(ui, &format!("Take {}: {name}", member + 1));
    actions.extend(response.clicked().then_some(Action::Takes(Request::Select(take.file))));
    lane.play_from_click(&response, actions);
    lane.navigate(&response, document, actions);
    painter.rect_filled(lane.rect, 0, theme::DARK.well);

    let (file, y) =
        (recording.span_of_file(take.file), Rangef::new(lane.rect.top() + BEST_HEIGHT + 1.0, lane.rect.bottom()));
    let (tile_secs, seen) =
        ((TILE_POINTS * lane.time.secs_per_point()).log2().round().exp2(), take.span.within(lane.time.span));
    let [first, last] = [seen.start_secs, seen.end_secs].map(|secs| (take.clock.own_secs(secs) / tile_secs) as u64);
    for tile in (first..=last).filter(|_| seen.length_secs() > 0.0) {
        let own = Span::new(tile as f64 * tile_secs, file.length_secs().min((tile + 1) as f64 * tile_secs));
        let size = vec2((TILE_POINTS * own.length_secs() / tile_secs) as f32, y.span());
        let texture = (size.x >= 1.0)
            .then(|| document.thumbnails.get_exactly(own.shifted(file.start_secs), document.axis, look.colours, size));
        if let Some(texture) = texture.flatten() {
            let x = lane
                .time
                .x_range(Span::new(take.clock.group_secs(own.start_secs), take.clock.group_secs(own.end_secs)));
            painter.image(
                texture,
                Rect::from_x_y_ranges(x, y),
                Rect::from_x_y_ranges(0.0..=1.0, 0.0..=1.0),
                egui::Color32::WHITE,
            );
        }
    }
    for stretch in &event.stretches {
        let x = lane.time.x_range(stretch.span.within(lane.time.span));
        painter.vline(x.min, lane.rect.y_range(), Stroke::new(1.0, theme::DARK.text_weak.gamma_multiply(0.35)));
        if stretch.ranking[0].0 == member {
            let colour = if stretch.is_overruled { theme::DARK.warning } else { theme::DARK.kept };
            painter.rect_filled(Rect::from_x_y_ranges(x, lane.rect.top()..=lane.rect.top() + BEST_HEIGHT), 0, colour);
        }
    }
    let is_selected = document.takes.place().is_some_and(|(_, selected)| selected == member);
    if is_selected {
        painter.rect_stroke(lane.rect, 0, Stroke::new(1.5, theme::DARK.accent), StrokeKind::Inside);
    }
    lane.label_scale(
        ui,
        lane.rect.center().y,
        &format!("Take {}", member + 1),
        if is_selected { colours.accent } else { colours.text },
    );
    let told = format!(
        "{name} · {} · from {} · {}",
        merit_text(take.quality),
        text::time(take.span.start_secs, 3),
        take.drift_text()
    );
    lane.paint_chip(&painter, lane.rect.left_top() + vec2(4.0, BEST_HEIGHT + 4.0), Align2::LEFT_TOP, told);
    let pointed = response.hover_pos().and_then(|at| Some((at, event.stretch_at(lane.time.secs_from_x(at.x))?)));
    if let Some((at, stretch)) = pointed
        && let Some(place) = stretch.ranking.iter().position(|&(own, _)| own == member)
    {
        let why = if stretch.is_overruled && place == 0 {
            "your choice".to_owned()
        } else {
            merit_text(stretch.ranking[place].1)
        };
        lane.paint_chip(
            &painter,
            at + vec2(12.0, 12.0),
            Align2::LEFT_TOP,
            format!("Here {} of {}: {why}", place + 1, stretch.ranking.len()),
        );
    }
}

/// Such as `quality 80 (noise −14, clipping −6)`.
fn merit_text(quality: Quality) -> String {
    let mut losses: Vec<_> =
        quality.losses.into_iter().zip(REASONS).filter(|&(points, _)| points >= LEAST_NAMED_POINTS).collect();
    losses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let named: Vec<String> = losses.into_iter().map(|(points, reason)| format!("{reason} −{points:.0}")).collect();
    let reasons = if named.is_empty() { String::new() } else { format!(" ({})", named.join(", ")) };
    format!("quality {:.0}{reasons}", quality.quality)
}
