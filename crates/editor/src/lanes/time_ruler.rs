//! Elapsed or clock time. Clock ticks fall on round times of day, and start afresh after each break.

use earmark_core::audio_formats::Clock;
use earmark_core::base::{Span, text};
use earmark_core::picture::TimeStep;
use earmark_core::recording::Recording;
use egui::{Align2, CursorIcon, Rangef, Stroke, Ui, pos2};
use jiff::civil::Date;

use super::lane::Lane;
use crate::action::{Action, Actions, Clicked};
use crate::session::Screen;
use crate::{theme, widgets};

pub const HEIGHT: f32 = 28.0;
/// From a tick to its label.
const LABEL_INDENT: f32 = 4.0;

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, actions: &mut Actions) {
    let painter = lane.painter(ui);
    let response = lane.interact(ui, "Time ruler").on_hover_cursor(CursorIcon::Grab);
    lane.play_from_click(&response, actions);
    lane.navigate(&response, screen, actions);
    actions.extend(widgets::right_click(&response).map(|at| Action::RightClick(Clicked::TimeRuler, at)));
    let recording = screen.recording();
    let secs_per_point = lane.time.secs_per_point();
    let step = TimeStep::for_scale(secs_per_point);
    let bottom = lane.rect.bottom() - 1.0;
    let clock_source = screen.timeline.shows_clock().then_some(&**recording);

    let fine_secs = step.secs / step.parts;
    let fade = egui::remap_clamp((fine_secs / secs_per_point) as f32, 10.0..=40.0, 0.25..=0.8);
    for secs in ticks(lane.time.span, fine_secs, 6.0 * secs_per_point, clock_source, |_| 0.0) {
        painter.vline(
            lane.time.x_from_secs(secs),
            Rangef::new(bottom - 4.0, bottom),
            Stroke::new(1.0, theme::colours().text_weak.gamma_multiply(fade)),
        );
    }
    let first_date = clock_source.and_then(|recording| recording.clock_at(lane.time.span.start_secs)?.date());
    let mut last_date = first_date;
    let mut labels = Vec::new();
    let least_secs = f64::from(0.9 * step.label_points()) * secs_per_point;
    let label_ticks = ticks(lane.time.span, step.secs, least_secs, clock_source, |secs| {
        // The nudge keeps a tick at midnight, or at a break, on the side that it begins.
        let clock = clock_source.and_then(|recording| recording.clock_at(secs + step.secs * 1e-6));
        let label = clock.map_or_else(|| text::time(secs, step.decimals), |clock| clock_label(clock, &step, last_date));
        last_date = clock.and_then(Clock::date).or(last_date);
        let galley = painter.layout_no_wrap(label, theme::small_font(), theme::colours().text);
        let room_points = LABEL_INDENT + galley.size().x + theme::GAP;
        labels.push(galley);
        f64::from(room_points) * secs_per_point
    });
    for (secs, galley) in label_ticks.into_iter().zip(labels) {
        let x = lane.time.x_from_secs(secs);
        painter.vline(
            x,
            Rangef::new(bottom - 18.0, bottom),
            Stroke::new(1.0, theme::colours().text_weak.gamma_multiply(0.7)),
        );
        let rect = Align2::LEFT_BOTTOM.anchor_size(pos2(x + LABEL_INDENT, bottom - 5.0), galley.size());
        if rect.right() <= lane.rect.right() {
            painter.galley(rect.min, galley, theme::colours().text);
        }
    }
    if let Some(date) = first_date {
        let colour = theme::colours().text_weak;
        match recording.zone_name() {
            Some(zone) => {
                lane.label_scale(ui, bottom - 20.0, &day_text(date), colour);
                lane.label_scale(ui, bottom - 7.0, &zone, colour);
            }
            None => lane.label_scale(ui, bottom - 12.0, &day_text(date), colour),
        }
    }
}

/// The time of day, after the date if that is not `last_date`. A day that starts at the tick needs no time.
fn clock_label(clock: Clock, step: &TimeStep, last_date: Option<Date>) -> String {
    let time = clock.time_text(step.decimals);
    let time = if step.secs >= 60.0 { &time[..5] } else { &time };
    match clock.date().filter(|&date| Some(date) != last_date) {
        Some(date) if time == "00:00" => day_text(date),
        Some(date) => format!("{} {time}", day_text(date)),
        None => time.to_owned(),
    }
}

fn day_text(date: Date) -> String {
    date.strftime("%-d %b").to_string()
}

/// The times in `span` at which the reading is a multiple of `step_secs`, at least `least_secs` apart.
/// The start of a stretch between breaks comes before those, so that each jump of the clock can be read.
///
/// `label` is called for each tick in turn, and gives the seconds that its label covers. The next tick keeps clear of that.
fn ticks(
    span: Span,
    step_secs: f64,
    least_secs: f64,
    clock_source: Option<&Recording>,
    mut label: impl FnMut(f64) -> f64,
) -> Vec<f64> {
    let mut ticks = Vec::new();
    let mut from_secs = span.start_secs;
    while from_secs < span.end_secs {
        let clock = clock_source.and_then(|recording| recording.clock_at(from_secs));
        let reading_secs = clock.map_or(from_secs, |clock| clock.secs_since_midnight());
        let round_secs = from_secs + ((reading_secs / step_secs - 1e-6).ceil() * step_secs - reading_secs).max(0.0);
        let stretch = clock_source.map_or(Span::new(0.0, f64::MAX), |recording| recording.unbroken_span_at(from_secs));
        let has_room = round_secs + least_secs <= stretch.end_secs || stretch.end_secs >= span.end_secs;
        let tick =
            if stretch.start_secs >= from_secs { Some(stretch.start_secs) } else { has_room.then_some(round_secs) };
        from_secs = match tick {
            Some(secs) if secs >= span.end_secs => break,
            Some(secs) => secs + least_secs.max(label(secs)),
            None => stretch.end_secs,
        };
        ticks.extend(tick);
    }
    ticks
}

#[cfg(test)]
mod tests {
    use earmark_core::testing::{Saved, Scene};

    use super::*;

    #[test]
    fn clock_ticks_fall_on_round_times_on_both_sides_of_a_gap() {
        let scene = Scene::silence(8000, 20.0);
        let saved = Saved::joined(&[("20240101_050003.wav", &scene), ("20240101_060008.wav", &scene)]);
        assert_eq!(ticks(saved.recording.span(), 10.0, 1.0, None, |_| 0.0), [0.0, 10.0, 20.0, 30.0]);
        assert_eq!(
            ticks(saved.recording.span(), 10.0, 1.0, Some(&saved.recording), |_| 0.0),
            [0.0, 7.0, 17.0, 20.0, 22.0, 32.0]
        );
        assert_eq!(ticks(saved.recording.span(), 600.0, 1.0, Some(&saved.recording), |_| 0.0), [0.0, 20.0]);
    }
}
