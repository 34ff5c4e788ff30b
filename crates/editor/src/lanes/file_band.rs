//! The band that names the files of a timeline. A gap in it is a break, and a line is a joint that the sound runs through.

use egui::{Align2, Rangef, Rect, Stroke, Ui, pos2};

use super::lane::{Lane, times_inside};
use crate::action::{Action, Actions};
use crate::session::Screen;
use crate::{theme, widgets};
use earmark_core::base::text;

const HEIGHT: f32 = 20.0;
/// Files that are narrower than this on average are drawn as one.
const NARROWEST_FILE: f32 = 5.0;
const NARROWEST_NAME: f32 = 22.0;
const NAME_INDENT: f32 = 4.0;

pub fn height(screen: &Screen) -> f32 {
    if screen.recording().files().len() > 1 { HEIGHT } else { 0.0 }
}

pub fn show(ui: &Ui, lane: Lane, screen: &Screen, actions: &mut Actions) {
    let recording = screen.recording();
    if recording.files().len() == 1 {
        return;
    }
    let response = lane.interact(ui, "Files");
    lane.navigate(&response, screen, actions);
    lane.open_menu_from_right_click(&response, actions);
    let pointed = response.hover_pos().map(|at| recording.place_of(lane.time.secs_from_x(at.x)).0);
    actions.extend(pointed.filter(|_| response.clicked()).map(|file| Action::ShowSpan(recording.span_of_file(file))));

    let (painter, colours) = (lane.painter(ui), theme::colours());
    let y = Rangef::new(lane.rect.top() + 1.0, lane.rect.bottom() - 1.0);
    let paint_name = |rect: Rect, name: &str| {
        let name = widgets::line(&painter, name, theme::small_font(), colours.text, rect.width() - NAME_INDENT);
        widgets::paint_galley(&painter, pos2(rect.left() + NAME_INDENT, y.center()), Align2::LEFT_CENTER, name);
    };
    let starting = times_inside(recording.file_starts_secs(), lane.time.span);
    let files = starting.start.saturating_sub(1)..starting.end;
    if files.len() as f32 * NARROWEST_FILE > lane.rect.width() {
        let rect = Rect::from_x_y_ranges(lane.time.x, y);
        painter.rect_filled(rect, 0, colours.raised);
        paint_name(rect, &text::count(files.len(), "file"));
    } else {
        for file in files {
            let span = recording.span_of_file(file);
            let mut rect = Rect::from_x_y_ranges(lane.time.x_range(span.within(lane.time.span)), y);
            let has_joint = span.start_secs > lane.time.span.start_secs;
            let is_break =
                has_joint && recording.breaks_secs().binary_search_by(|it| it.total_cmp(&span.start_secs)).is_ok();
            rect.min.x += if is_break { 2.0 } else { 0.0 };
            painter.rect_filled(rect, 0, if pointed == Some(file) { colours.selection } else { colours.hovered });
            if has_joint && !is_break {
                painter.vline(rect.left(), y.shrink(4.0), Stroke::new(1.0, colours.text_weak));
            }
            if rect.width() >= NARROWEST_NAME {
                paint_name(rect, &recording.name_of_file(file));
            }
        }
    }
    if let Some(file) = pointed {
        let length = text::length(recording.span_of_file(file).length_secs());
        let joint = if file > 0 { format!("\n{}", recording.joint_before(file).explanation()) } else { String::new() };
        response.on_hover_text_at_pointer(format!("{}, {length}{joint}", recording.name_of_file(file)));
    }
}
