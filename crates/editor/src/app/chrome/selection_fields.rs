//! The time selection in the bar at the foot: its start, end and length, which can be typed.

use earmark_core::base::{Region, Span};
use egui::{RichText, Ui};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::review::shortest_secs;
use crate::session::Screen;
use crate::{theme, widgets};

/// An end this near to the start of a file is the end of the file before.
const ROUNDING_SECS: f64 = 1e-4;
/// The room that the three fields need with their captions, and with the Keep button as well.
const CAPTIONED_WIDTH: f32 = 335.0;
const WIDTH_WITH_BUTTON: f32 = 400.0;

/// Lays them out from the right. The start and the end are each counted in their own audio file.
pub fn show(ui: &mut Ui, region: Region, screen: &Screen, actions: &mut Actions) {
    let recording = screen.recording();
    let before = region.span;
    let files = [before.start_secs, before.end_secs - ROUNDING_SECS].map(|secs| recording.place_of(secs).0);
    let [start_origin_secs, end_origin_secs] = files.map(|file| recording.file_starts_secs()[file]);
    let shown = [before.start_secs - start_origin_secs, before.end_secs - end_origin_secs, before.length_secs()];
    let [mut start_secs, mut end_secs, mut length_secs] = shown;
    let last_secs = recording.duration_secs();
    let shortest_secs = shortest_secs(recording);
    let decimals = if length_secs < 0.1 { 5 } else { 3 };
    let speed = screen.viewport().span().length_secs() / 2000.0;

    let room = ui.available_width();
    ui.spacing_mut().item_spacing.x = 4.0;
    if room >= WIDTH_WITH_BUTTON {
        widgets::command_button(ui, Command::Keep.label(), Command::Keep, actions);
    }
    for (caption, secs, range) in [
        ("Length", &mut length_secs, shortest_secs..=last_secs - before.start_secs),
        ("End", &mut end_secs, shortest_secs..=last_secs - end_origin_secs),
        ("Start", &mut start_secs, 0.0..=last_secs - start_origin_secs - shortest_secs),
    ] {
        let name = format!("Selection's {}", caption.to_lowercase());
        widgets::time_field(ui, secs, range, decimals, speed, &format!("{name} value")).on_hover_text(name);
        if room >= CAPTIONED_WIDTH {
            ui.label(RichText::new(caption).size(12.0).weak());
            ui.add_space(2.0);
        }
    }
    let [first, last] = files.map(|file| recording.name_of_file(file));
    let name = if first == last { first } else { format!("{first} to {last}") };
    let name = widgets::line(
        ui.painter(),
        &name,
        theme::body_font(),
        theme::colours().text,
        ui.available_width() - theme::GAP,
    );
    if recording.files().len() > 1 && !name.elided {
        ui.add_space(4.0);
        ui.label(name);
    }

    if [start_secs, end_secs, length_secs] == shown {
        return;
    }
    start_secs += start_origin_secs;
    end_secs += end_origin_secs;
    // An edge that is typed past the other takes the whole selection along.
    let span = if start_secs >= before.end_secs {
        before.shifted(start_secs - before.start_secs)
    } else if end_secs <= before.start_secs {
        before.shifted(end_secs - before.end_secs)
    } else if length_secs != before.length_secs() {
        Span::new(start_secs, start_secs + length_secs)
    } else {
        Span::new(start_secs, end_secs)
    };
    actions.push(Action::SelectTime(Region { span, ..region }));
}
