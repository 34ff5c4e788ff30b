//! A group's takes on one time axis, the best at the top, with what is best where.

use earmark_core::base::{Span, text};
use earmark_core::takes::{LOSS_REASONS, Quality, TakeGroup};
use egui::{Align2, Rangef, Rect, ScrollArea, Stroke, StrokeKind, Ui, vec2};

use super::commands::{Hearing, TakesAction};
use super::{Selected, Takes};
use crate::action::Actions;
use crate::commands::Command;
use crate::lanes::{GUTTER, Lane, time_ruler};
use crate::session::Screen;
use crate::timeline::TimeAxis;
use crate::views::view::View;
use crate::{theme, widgets};

const MIX_HEIGHT: f32 = 20.0;
const LANE_HEIGHTS: Rangef = Rangef { min: 64.0, max: 260.0 };
const BEST_HEIGHT: f32 = 4.0;
/// Pictures come in tiles of about this width, so that panning finds most of them drawn.
const TILE_POINTS: f64 = 256.0;
/// Smaller losses are not worth naming.
const MIN_NAMED_POINTS: f32 = 3.0;

pub(super) fn show(ui: &mut Ui, takes: &Takes, screen: &Screen, actions: &mut Actions) {
    let whole = ui.available_rect_before_wrap();
    let Some(Selected { group, group_index, take_index: selected }) = takes.selected() else {
        return say_why_empty(ui, takes, actions);
    };
    let time = TimeAxis { span: screen.viewport().span(), x: Rangef::new(whole.left() + GUTTER, whole.right()) };
    let lane_in = |y: Rangef| Lane { rect: Rect::from_x_y_ranges(time.x, y), time };
    ui.spacing_mut().item_spacing.y = 0.0;
    let ruler = lane_in(ui.allocate_space(vec2(0.0, time_ruler::HEIGHT)).1.y_range());
    time_ruler::show(ui, ruler, screen, actions);
    let mix = lane_in(ui.allocate_space(vec2(0.0, MIX_HEIGHT)).1.y_range());
    show_mix(ui, mix, takes, screen, actions);
    let height = LANE_HEIGHTS.clamp((ui.available_height() / group.takes.len() as f32).floor());
    lane_in(Rangef::new(mix.rect.top(), whole.bottom().min(mix.rect.bottom() + height * group.takes.len() as f32)))
        .paint_times(ui, screen, theme::colours());
    let is_new = ui
        .data_mut(|data| data.get_temp_mut_or(ui.scope_id().with("take"), None).replace((group_index, selected)))
        != Some((group_index, selected));
    ScrollArea::vertical().id_salt("take lanes").auto_shrink(false).show(ui, |ui| {
        for member in 0..group.takes.len() {
            let row = ui.allocate_space(vec2(ui.available_width(), height)).1;
            if is_new && member == selected {
                ui.scroll_to_rect(row, None);
            }
            if ui.is_rect_visible(row) {
                let lane = lane_in(Rangef::new(row.top() + theme::GAP, row.bottom()));
                show_take(ui, lane, screen, group, member, member == selected, actions);
                lane.paint_times(ui, screen, &theme::DARK);
            }
        }
    });
}

fn say_why_empty(ui: &mut Ui, takes: &Takes, actions: &mut Actions) {
    let (why, is_final) = match takes.alignment.result() {
        _ if takes.recording.files().len() < 2 => ("Only one file is open.", true),
        Some(_) => ("No two of these files hold the same sound.", true),
        None if takes.is_stopped() => ("Stopped. Resume goes on.", false),
        None => ("Listening to each file…", false),
    };
    ui.add_space(0.4 * ui.available_height() - theme::ROW);
    widgets::empty_view(
        ui,
        "Takes syncs several recordings of one event, ranks them, and mixes the best of each.",
        why,
    );
    if is_final {
        let button = ui.vertical_centered(|ui| widgets::primary_button(ui, Command::OpenFolder.label(), true)).inner;
        actions.extend(button.clicked().then_some(Command::OpenFolder.into()));
    }
}

fn show_mix(ui: &Ui, lane: Lane, takes: &Takes, screen: &Screen, actions: &mut Actions) {
    let response = lane.interact(ui, "Best-of mix lane");
    let painter = lane.painter(ui);
    let colours = theme::colours();
    actions.extend(response.clicked().then_some(TakesAction::Hear(Hearing::Mix).into()));
    lane.play_from_click(&response, actions);
    lane.navigate(&response, screen, actions);
    let is_heard = takes.hearing == Hearing::Mix;
    lane.label_scale(ui, lane.rect.center().y, "Mix", if is_heard { colours.accent } else { colours.text });
    for part in takes.mix.iter().flat_map(|mix| &mix.parts) {
        let span = Span::new(part.at_secs + part.fades_secs[0] / 2.0, part.end_secs() - part.fades_secs[1] / 2.0)
            .within(lane.time.span);
        let bar = Rect::from_x_y_ranges(lane.time.x_range(span).shrink(0.5), lane.rect.y_range());
        if bar.width() >= 1.0 {
            painter.rect_filled(bar, 3, colours.panel.lerp_to_gamma(colours.kept, if is_heard { 0.55 } else { 0.3 }));
            let galley =
                widgets::line(&painter, &part.title, theme::small_font(), colours.text_strong, bar.width() - 8.0);
            let at = bar.left_center() + vec2(4.0, 0.0);
            widgets::paint_galley(&painter.with_clip_rect(bar), at, Align2::LEFT_CENTER, galley);
        }
    }
}

fn show_take(
    ui: &Ui,
    lane: Lane,
    screen: &Screen,
    group: &TakeGroup,
    member: usize,
    is_selected: bool,
    actions: &mut Actions,
) {
    let take = &group.takes[member];
    let colours = theme::colours();
    let recording = screen.recording();
    let name = take.source.name(recording);
    let painter = lane.painter(ui);
    let response = lane.interact(ui, &format!("Take {}: {name}", member + 1));
    actions.extend(response.clicked().then_some(TakesAction::Select(take.source).into()));
    lane.play_from_click(&response, actions);
    lane.navigate(&response, screen, actions);
    painter.rect_filled(lane.rect, 0, theme::DARK.well);

    let file = recording.span_of_file(take.source.file);
    let y = Rangef::new(lane.rect.top() + BEST_HEIGHT + 1.0, lane.rect.bottom());
    let tile_secs = (TILE_POINTS * lane.time.secs_per_point()).log2().round().exp2();
    let seen = take.span.within(lane.time.span);
    let [first, last] = [seen.start_secs, seen.end_secs].map(|secs| (take.clock.take_secs(secs) / tile_secs) as u64);
    for tile in (first..=last).filter(|_| seen.length_secs() > 0.0) {
        let in_take = Span::new(tile as f64 * tile_secs, (tile + 1) as f64 * tile_secs).within(take.source.span);
        let size = vec2((TILE_POINTS * in_take.length_secs() / tile_secs) as f32, y.span());
        let in_recording = in_take.shifted(file.start_secs);
        let thumbnails = screen.spectrograms.thumbnails();
        if size.x >= 1.0
            && let Some(texture) = thumbnails.get_exactly(in_recording, screen.axis(), screen.style.colours, size)
        {
            let x = lane.time.x_range(take.clock.group_span(in_take));
            let whole = Rect::from_x_y_ranges(0.0..=1.0, 0.0..=1.0);
            painter.image(texture, Rect::from_x_y_ranges(x, y), whole, egui::Color32::WHITE);
        }
    }
    for stretch in &group.stretches {
        let x = lane.time.x_range(stretch.span.within(lane.time.span));
        painter.vline(x.min, lane.rect.y_range(), Stroke::new(1.0, theme::DARK.text_weak.gamma_multiply(0.35)));
        if stretch.ranking[0].0 == member {
            let colour = if stretch.is_overruled { theme::DARK.warning } else { theme::DARK.kept };
            painter.rect_filled(Rect::from_x_y_ranges(x, lane.rect.top()..=lane.rect.top() + BEST_HEIGHT), 0, colour);
        }
    }

    if is_selected {
        painter.rect_stroke(lane.rect, 0, Stroke::new(1.5, theme::DARK.accent), StrokeKind::Inside);
    }
    let ink = if is_selected { colours.accent } else { colours.text };
    lane.label_scale(ui, lane.rect.center().y, &format!("Take {}", member + 1), ink);
    let told = format!(
        "{name} · {} · from {} · {}",
        quality_text(take.quality),
        text::time(take.span.start_secs, 3),
        take.drift_text()
    );
    lane.paint_chip(&painter, lane.rect.left_top() + vec2(4.0, BEST_HEIGHT + 4.0), Align2::LEFT_TOP, told);
    let pointed = response.hover_pos().and_then(|at| Some((at, group.stretch_at(lane.time.secs_from_x(at.x))?)));
    if let Some((at, stretch)) = pointed
        && let Some(rank) = stretch.ranking.iter().position(|&(ranked, _)| ranked == member)
    {
        let why = if stretch.is_overruled && rank == 0 {
            "your choice".to_owned()
        } else {
            quality_text(stretch.ranking[rank].1)
        };
        let told = format!("Here {} of {}: {why}", rank + 1, stretch.ranking.len());
        lane.paint_chip(&painter, at + vec2(12.0, 12.0), Align2::LEFT_TOP, told);
    }
}

/// Such as `quality 80 (noise −14, clipping −6)`.
fn quality_text(quality: Quality) -> String {
    let mut losses: Vec<_> =
        quality.losses.into_iter().zip(LOSS_REASONS).filter(|&(points, _)| points >= MIN_NAMED_POINTS).collect();
    losses.sort_by(|a, b| b.0.total_cmp(&a.0));
    let named: Vec<String> = losses.into_iter().map(|(points, reason)| format!("{reason} −{points:.0}")).collect();
    let reasons = if named.is_empty() { String::new() } else { format!(" ({})", named.join(", ")) };
    format!("quality {:.0}{reasons}", quality.points)
}
