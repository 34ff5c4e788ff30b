//! The picture, the segments' edges over it, and the readout under the pointer.

use egui::{Align2, CursorIcon, Painter, Pos2, Rangef, Ui, pos2, vec2};

use super::frequency_ruler::{self, share_from_y, y_from_hz};
use super::spans::{self, Shown};
use super::{Lane, handles, inside, region};
use crate::base::{Span, text};
use crate::editor::action::Actions;
use crate::editor::document::Document;
use crate::editor::preferences::SpectrogramStyle;
use crate::editor::theme;
use crate::editor::workers::Slot;

const NARROWEST_NAMED_FILE: f32 = 150.0;

pub(super) fn show(
    ui: &Ui,
    lane: Lane,
    document: &mut Document,
    look: SpectrogramStyle,
    on_view: &[Shown],
    actions: &mut Actions,
) {
    let (response, painter, axis) = (lane.interact(ui, "Spectrogram"), lane.painter(ui), document.axis);
    if document.tool.is_none() {
        lane.play_from_click(&response, actions);
    }
    if document.tool.is_none() || !response.dragged() {
        lane.navigate(&response, document, actions);
        frequency_ruler::navigate(lane, &response, ui.input(|input| input.modifiers.alt), document, actions);
    }

    painter.rect_filled(lane.rect, 0, theme::DARK.well);
    document.pictures.get(ui.ctx(), Slot::Main, lane.time.span, axis, lane.rect.size(), look);
    // The overview shows, blurred, wherever a quick pan has outrun the picture.
    let main = document.pictures.shown(Slot::Main);
    let is_covered = main.is_some_and(|picture| lane.time.span.within(picture.span) == lane.time.span);
    for picture in document.pictures.shown(Slot::Overview).filter(|_| !is_covered).into_iter().chain(main) {
        let own = picture.canvas.axis;
        let y = if own.scale == axis.scale {
            Rangef::new(y_from_hz(lane, axis, own.high_hz), y_from_hz(lane, axis, own.low_hz))
        } else {
            lane.rect.y_range()
        };
        lane.paint_picture(&painter, picture, y);
    }
    region::show(ui, lane, &response, document, actions);
    spans::paint_edges(&painter, lane, on_view);
    handles::show(ui, lane, &response, document, actions);
    paint_file_names(&painter, lane, document);
    if response.dragged() && document.tool.is_none() {
        ui.set_cursor_icon(CursorIcon::Grabbing);
    } else if let Some(pointer) = response.hover_pos() {
        ui.set_cursor_icon(CursorIcon::Crosshair);
        lane.paint_chip(&painter, pointer + vec2(12.0, 12.0), Align2::LEFT_TOP, readout(lane, document, pointer));
    }
}

fn readout(lane: Lane, document: &Document, pointer: Pos2) -> String {
    let (secs, hz) = (lane.time.secs_from_x(pointer.x), document.axis.hz_from_share(share_from_y(lane, pointer.y)));
    let (breaks, reach_secs) = (document.recording().breaks_secs(), 4.0 * lane.time.secs_per_point());
    if let [only] = breaks[inside(breaks, Span::new(secs, secs).padded(reach_secs))] {
        return match document.recording().gap_secs_at(only) {
            Some(gap_secs) if gap_secs > 0.0 => format!("{} not recorded", text::length(gap_secs)),
            Some(gap_secs) => format!("The clock goes back by {}", text::length(-gap_secs)),
            None => "Another kind of file starts here".to_owned(),
        };
    }
    let decimals = (-lane.time.secs_per_point().log10()).ceil().clamp(0.0, 6.0) as u32;
    let canvas = document.pictures.shown(Slot::Main).map(|picture| &picture.canvas);
    let db = canvas.and_then(|canvas| canvas.db_at((secs / document.analysis.column_secs(canvas.level)) as u64, hz));
    let level = db.map_or(String::new(), |db| format!("    {} dB", (db.round() as i32).to_string().replace('-', "−")));
    format!("{}    {}{level}", document.time_text(secs, decimals), text::frequency(hz))
}

fn paint_file_names(painter: &Painter, lane: Lane, document: &Document) {
    let recording = document.recording();
    let (starts, files) = (recording.file_starts_secs(), recording.files());
    let seen = inside(starts, lane.time.span);
    if files.len() == 1 || seen.len() as f32 * 8.0 > lane.rect.width() {
        return;
    }
    for index in seen.start.saturating_sub(1)..seen.end {
        let [left, right] = [starts[index], starts[index] + files[index].duration_secs()]
            .map(|secs| lane.time.x.clamp(lane.time.x_from_secs(secs)));
        if right - left >= NARROWEST_NAMED_FILE {
            let own = Lane { rect: lane.rect.with_min_x(left).with_max_x(f32::INFINITY), ..lane };
            own.paint_chip(
                &painter.with_clip_rect(lane.rect.with_max_x(right)),
                pos2(left + 6.0, lane.rect.top() + 6.0),
                Align2::LEFT_TOP,
                recording.name_of_file(index),
            );
        }
    }
}
