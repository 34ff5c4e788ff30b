//! The selected play's track under the broadcast, stretched to its time, with the matched points joined.

use earmark_core::base::{Span, text};
use earmark_core::identify::Pair;
use earmark_core::project::TrackMatch;
use egui::{Align2, Rangef, Stroke, StrokeKind, Ui, pos2, vec2};

use super::Identify;
use super::commands::TOGGLE_ORIGINAL;
use crate::action::Actions;
use crate::lanes::frequency_ruler::y_from_hz;
use crate::lanes::{ExtraLanes, Lane, Lanes, frequency_ruler};
use crate::session::Screen;
use crate::spectrograms::Slot;
use crate::timeline::TimeAxis;
use crate::{theme, widgets};

/// Closer lines would hide the pictures. Zooming in shows the rest.
const MIN_POINTS_APART: f32 = 16.0;

pub(super) fn show(ui: &mut Ui, identify: &Identify, screen: &Screen, actions: &mut Actions) {
    let extra =
        ExtraLanes { second_picture_share: (!screen.segments().is_empty()).then_some(0.5), ..ExtraLanes::default() };
    let lanes = Lanes::show(ui, screen, &extra, actions);
    let original = lanes.second_picture;
    if let Some(lane) = original {
        show_original(ui, lanes.spectrogram, lane, identify, screen, actions);
    }
    lanes.finish(ui, screen);
    // It is a picture too, and so needs the dark theme's playhead.
    if let Some(lane) = original {
        lane.paint_times(ui, screen, &theme::DARK);
    }
}

fn show_original(
    ui: &mut Ui,
    broadcast: Lane,
    lane: Lane,
    identify: &Identify,
    screen: &Screen,
    actions: &mut Actions,
) {
    let painter = lane.painter(ui);
    let axis = screen.axis();
    lane.respond(ui, "Original", screen, actions);
    let original = &identify.original;
    let (Some(track_match), Some(pictures), Some(arrangement)) =
        (original.track_match(), original.pictures(), original.arrangement())
    else {
        let why = match original.failure() {
            _ if original.track_match().is_none() => "Select a play to compare it with its track.".to_owned(),
            Some(error) => format!("The track cannot be opened: {}.", error.cause()),
            None => "Opening the track…".to_owned(),
        };
        painter.rect_filled(lane.rect, 0, theme::colours().well);
        return widgets::placeholder(ui, lane.rect, &why);
    };
    painter.rect_filled(lane.rect, 0, theme::DARK.well);
    let span = Span::new(
        track_match.line.track_secs_at(lane.time.span.start_secs),
        track_match.line.track_secs_at(lane.time.span.end_secs),
    );
    let in_track_time = Lane { time: TimeAxis { span, ..lane.time }, ..lane };
    let seen = span.within(arrangement.parts[0].recording.span());
    let size = vec2(in_track_time.time.x_range(seen).span(), lane.rect.height());
    if let Some(picture) =
        (size.x >= 1.0).then(|| pictures.get(ui.ctx(), Slot::Main, seen, axis, size, screen.style)).flatten()
    {
        let [top, bottom] =
            [picture.canvas.axis.high_hz, picture.canvas.axis.low_hz].map(|hz| y_from_hz(lane, axis, hz));
        in_track_time.paint_picture(&painter, &picture.texture, picture.span, Rangef::new(top, bottom));
    }
    frequency_ruler::paint(ui, lane, axis);
    paint_pairs(ui, [broadcast, in_track_time], identify, screen, track_match);

    let is_heard = original.is_heard();
    let heard = if is_heard { lane } else { broadcast };
    heard.painter(ui).rect_stroke(heard.rect, 0, Stroke::new(1.5, theme::DARK.accent), StrokeKind::Inside);
    let key = TOGGLE_ORIGINAL.key_text(ui.ctx()).unwrap_or_default();
    let from = text::time(track_match.line.track_secs.max(0.0), 0);
    let titles = [
        format!("Broadcast · {}", track_match.changes_text()),
        format!("Original · {} · from {from}", track_match.name()),
    ];
    for (lane, title) in [broadcast, lane].into_iter().zip(titles) {
        let title =
            if lane.rect == heard.rect { title } else { format!("{} · {key} plays this", text::isolated(&title)) };
        lane.paint_chip(&lane.painter(ui), lane.rect.right_top() + vec2(-6.0, 6.0), Align2::RIGHT_TOP, title);
    }
}

fn paint_pairs(ui: &Ui, lanes: [Lane; 2], identify: &Identify, screen: &Screen, track_match: &TrackMatch) {
    let Some(span) = screen.review.selected().map(|play| play.span.within(lanes[0].time.span)) else { return };
    let place =
        |lane: Lane, [secs, hz]: [f64; 2]| pos2(lane.time.x_from_secs(secs), y_from_hz(lane, screen.axis(), hz));
    let ends = |pair: Pair| [place(lanes[0], pair.heard), place(lanes[1], pair.original)];
    let pairs = identify.matched_points(track_match).filter(|pair| span.contains(pair.heard[0])).map(ends);
    let mut pairs = Vec::from_iter(
        pairs.filter(|ends| lanes[0].rect.contains(ends[0]) && lanes[1].rect.y_range().contains(ends[1].y)),
    );
    pairs.sort_by(|a, b| a[0].x.total_cmp(&b[0].x));
    pairs.dedup_by(|later, kept| later[0].x - kept[0].x < MIN_POINTS_APART);
    let painter = ui.painter_at(lanes[0].rect.union(lanes[1].rect));
    let colour = theme::DARK.accent;
    for ends in pairs {
        painter.line_segment(ends, Stroke::new(1.0, colour.gamma_multiply(0.8)));
        ends.into_iter().for_each(|end| _ = painter.circle(end, 2.5, colour, Stroke::new(1.0, theme::DARK.well)));
    }
}
