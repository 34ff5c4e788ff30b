//! The recording's files, each with its start, its length and its count of segments.

use earmark_core::audio_formats::Clock;
use earmark_core::base::text;
use egui::{Align2, Rect, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use egui_material_icons::icons::ICON_CLOSE;

use super::card::{Reveal, scrolled_rows};
use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::session::Screen;
use crate::{theme, widgets};

const ROW_HEIGHT: f32 = 44.0;
/// The width of the mark that stands for a break between two rows.
const BREAK_WIDTH: f32 = 14.0;

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    egui::Panel::bottom("add files").frame(theme::bar_frame(8)).show(ui, |ui| {
        widgets::command_button(ui, "Add files…", Command::AddFiles, actions);
    });
    let recording = screen.recording();
    let of_note_secs = screen.playback.playhead_secs.or(screen.selected_span().map(|span| span.start_secs));
    let visible = screen.viewport().span();
    let [first, last] = [visible.start_secs + 1e-6, visible.end_secs - 1e-6].map(|secs| recording.place_of(secs).0);
    let current = if first == last { Some(first) } else { of_note_secs.map(|secs| recording.place_of(secs).0) };
    ui.add_space(4.0);
    let reveal = Reveal { row: current, scroll_count: current.map_or(0, |file| file as u64 + 1), per_row: 1 };
    scrolled_rows(ui, "files", ROW_HEIGHT, recording.files().len(), reveal, |ui, file, rect| {
        row(ui, screen, file, current == Some(file), rect, actions);
    });
}

fn row(ui: &mut Ui, screen: &Screen, file: usize, is_current: bool, rect: Rect, actions: &mut Actions) {
    let recording = screen.recording();
    let colours = theme::colours();
    let name = recording.name_of_file(file);
    let facts = facts(screen, file);
    let inner = rect.shrink2(vec2(6.0, 1.0));
    let response = ui.interact(inner, ui.scope_id().with(("file", file)), Sense::click());
    response
        .widget_info(|| WidgetInfo::selected(egui::Role::Button, true, is_current, format!("File {name}: {facts}")));
    let is_pointed = ui.rect_contains_pointer(inner);
    widgets::paint_row_ground(ui, inner, is_current, is_pointed);
    let offers_removal = recording.files().len() > 1 && (is_pointed || is_current);
    let room = rect.width() - 2.0 * theme::PADDING;
    let at = rect.left_top() + vec2(theme::PADDING, 5.0);
    let name_room = room - if offers_removal { theme::ROW } else { 0.0 };
    widgets::paint_line(ui, at, &name, theme::body_font(), colours.text_strong, name_room);
    let weak = if is_current { colours.text } else { colours.text_weak };
    widgets::paint_line(ui, at + vec2(0.0, 19.0), &facts, theme::small_font(), weak, room);

    let joint = (file > 0).then(|| recording.joint_before(file));
    if joint.is_some_and(|joint| !joint.carries_on()) {
        ui.painter().hline(
            rect.left()..=rect.left() + BREAK_WIDTH,
            rect.top(),
            Stroke::new(1.0, colours.warning.gamma_multiply(0.7)),
        );
    }
    let response = response.on_hover_ui(|ui| {
        ui.label(recording.files()[file].path.display().to_string());
        if let Some(joint) = joint {
            widgets::note(ui, &format!("Between the file above and this one:\n{}", joint.explanation()));
        }
    });
    actions.extend(
        response.clicked().then(|| Action::Visit(recording.span_of_file(file), recording.file_starts_secs()[file])),
    );

    if offers_removal {
        let corner =
            Align2::RIGHT_TOP.anchor_size(pos2(inner.right() - 2.0, inner.top()), vec2(theme::ROW, theme::ROW));
        let ui = &mut ui.new_child(egui::UiBuilder::new().id_salt(("remove", file)).max_rect(corner));
        let remove = widgets::icon_button(ui, ICON_CLOSE, &format!("Remove {name}"), false)
            .on_hover_text("Take it off the timeline. The file and its marks are kept.");
        actions.extend(remove.clicked().then_some(Action::RemoveFile(file)));
    }
}

/// Such as `3 May 05:00:00 · 42.0 s · 5 segments`.
fn facts(screen: &Screen, file: usize) -> String {
    let recording = screen.recording();
    let span = recording.span_of_file(file);
    let count_before = |secs: f64| screen.segments().partition_point(|segment| segment.span.start_secs < secs - 1e-6);
    let count = text::count(count_before(span.end_secs) - count_before(span.start_secs), screen.review.kind().noun());
    let start = match recording.start_of_file(file).filter(|_| screen.timeline.shows_clock()).map(Clock::to_the_second)
    {
        Some(clock) => {
            clock.date().map(|date| date.strftime("%-d %b ").to_string()).unwrap_or_default()
                + &clock.time_text(0)
                + " · "
        }
        None => String::new(),
    };
    format!("{start}{} · {count}", text::length(span.length_secs()))
}
