//! The time in each file, or by the clock. Ticks fall on round times, and start afresh where the reading jumps.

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

/// What the ruler's reading is counted from.
#[derive(Clone, Copy)]
struct Origin<'a> {
    recording: &'a Recording,
    has_clock: bool,
    /// False for a view whose time is not the recording's.
    has_files: bool,
}

impl Origin<'_> {
    /// The stretch around `secs` in which the time that has elapsed does not jump.
    fn file_at(self, secs: f64) -> Span {
        let recording = self.recording;
        let has_several = self.has_files && recording.files().len() > 1;
        if has_several { recording.span_of_file(recording.place_of(secs).0) } else { Span::new(0.0, f64::MAX) }
    }

    /// The time since the start of the file that is there `nudge_secs` later.
    fn elapsed_secs(self, secs: f64, nudge_secs: f64) -> f64 {
        (secs - self.file_at(secs + nudge_secs).start_secs).max(0.0)
    }
}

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
    let origin = Origin { recording, has_clock: screen.timeline.shows_clock(), has_files: screen.has_segments };
    let clock_source = screen.timeline.shows_clock().then_some(&**recording);

    let fine_secs = step.secs / step.parts;
    let fade = egui::remap_clamp((fine_secs / secs_per_point) as f32, 10.0..=40.0, 0.25..=0.8);
    for secs in ticks(lane.time.span, fine_secs, 6.0 * secs_per_point, origin, |_| 0.0) {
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
    let label_ticks = ticks(lane.time.span, step.secs, least_secs, origin, |secs| {
        // The nudge keeps a tick at midnight, or at a break, on the side that it begins.
        let clock = clock_source.and_then(|recording| recording.clock_at(secs + step.secs * 1e-6));
        let label = clock.map_or_else(
            || text::time(origin.elapsed_secs(secs, step.secs * 1e-6), step.decimals),
            |clock| clock_label(clock, &step, last_date),
        );
        last_date = clock.and_then(Clock::date).or(last_date);
        let galley = painter.layout_no_wrap(label, theme::small_font(), theme::colours().text);
        let room_points = LABEL_INDENT + galley.size().x + theme::GAP;
        labels.push(galley);
        f64::from(room_points) * secs_per_point
    });
    if label_ticks.is_empty() {
        let length = format!("{} on view", text::length(lane.time.span.length_secs()));
        widgets::paint_small(
            &painter,
            pos2(lane.rect.left(), bottom - 7.0),
            Align2::LEFT_BOTTOM,
            length,
            theme::colours().text_weak,
        );
    }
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
fn ticks(span: Span, step_secs: f64, least_secs: f64, origin: Origin, mut label: impl FnMut(f64) -> f64) -> Vec<f64> {
    let mut ticks = Vec::new();
    let mut from_secs = span.start_secs;
    while from_secs < span.end_secs {
        let clock = origin.recording.clock_at(from_secs).filter(|_| origin.has_clock);
        let stretch =
            if clock.is_some() { origin.recording.unbroken_span_at(from_secs) } else { origin.file_at(from_secs) };
        let reading_secs = clock.map_or(from_secs - stretch.start_secs, |clock| clock.secs_since_midnight());
        let round_secs = from_secs + ((reading_secs / step_secs - 1e-6).ceil() * step_secs - reading_secs).max(0.0);
        let has_room = round_secs + least_secs <= stretch.end_secs || stretch.end_secs >= span.end_secs;
        let tick = match clock {
            // A row of zeros would say nothing.
            None if stretch.length_secs() < step_secs.max(least_secs) => None,
            _ if stretch.start_secs >= from_secs => Some(stretch.start_secs),
            _ => has_room.then_some(round_secs),
        };
        from_secs = match tick {
            Some(secs) if secs >= span.end_secs => break,
            Some(secs) => secs + least_secs.max(label(secs)),
            None => stretch.end_secs.max(from_secs.next_up()),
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
        let origin = Origin { recording: &saved.recording, has_clock: true, has_files: true };
        let ticks = |step_secs| ticks(saved.recording.span(), step_secs, 1.0, origin, |_| 0.0);
        assert_eq!(ticks(10.0), [0.0, 7.0, 17.0, 20.0, 22.0, 32.0]);
        assert_eq!(ticks(600.0), [0.0, 20.0]);
    }

    #[test]
    fn without_a_clock_each_file_is_counted_from_its_own_start() {
        let [long, short] = [25.0, 4.0].map(|secs| Scene::silence(8000, secs));
        let saved = Saved::joined(&[("a.wav", &long), ("b.wav", &short), ("c.wav", &long)]);
        let origin = Origin { recording: &saved.recording, has_clock: false, has_files: true };
        let ticks = ticks(saved.recording.span(), 10.0, 1.0, origin, |_| 0.0);
        assert_eq!(ticks, [0.0, 10.0, 20.0, 29.0, 39.0, 49.0]);
        assert_eq!(ticks.iter().map(|&secs| origin.elapsed_secs(secs, 1e-6)).sum::<f64>(), 60.0);
    }
}
