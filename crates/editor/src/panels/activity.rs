//! The activity by hour: a grid of rates for each site, with a row for each label or for each day.

use std::ops::Range;

use earmark_core::base::text;
use earmark_core::project::PerLabel;
use earmark_core::reports::activity::{COLOURS, Cell, Grid, HOURS_PER_DAY, Panel, Rows, SUN_COLOUR, label_text};
use egui::{
    Align2, Color32, CursorIcon, Mesh, Rect, RichText, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2,
    vec2,
};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::review::ActivityPicture;
use crate::session::Screen;
use crate::{theme, widgets};

/// A row of this height has room for its name.
const NAMED_ROW_HEIGHT: f32 = 22.0;
/// A season's days are made this low before they scroll.
const LOWEST_DAY_HEIGHT: f32 = 3.0;
const HIGHEST_ROW_HEIGHT: f32 = 48.0;
const WIDEST_NAME: f32 = 190.0;
const NARROWEST_PANEL: f32 = 120.0;
const PANEL_GAP: f32 = 14.0;
const AXIS_HEIGHT: f32 = 20.0;
/// Smaller cells have no lines between them, and are buttons only under the pointer.
const SMALLEST_OUTLINED_CELL: f32 = 9.0;
const KEY_SIZE: egui::Vec2 = vec2(120.0, 10.0);
/// The colour map is light enough for dark text from this share on.
const LIGHT_SHARE: f32 = 0.65;

pub fn toolbar(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let Some(ActivityPicture { activity, rows, grid, .. }) =
        screen.review.activity().picture().map(|picture| &**picture)
    else {
        return;
    };
    widgets::list(ui, "Rows of the activity", 240.0, grid.title.clone(), |ui| {
        let labels = activity.labels().into_iter().map(|label| (Rows::Days(Some(label.to_owned())), label_text(label)));
        for (other, name) in
            [(Rows::Labels, "Each label, all days together"), (Rows::Days(None), "All labels, day by day")]
                .into_iter()
                .chain(labels)
        {
            actions
                .extend(widgets::option(ui, other == *rows, name).clicked().then_some(Action::SetActivityRows(other)));
        }
    });
    widgets::command_button(ui, Command::SetSites.label(), Command::SetSites, actions);
    widgets::command_button(ui, "Export…", Command::ExportActivity, actions);
}

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let Some(picture) = screen.review.activity().picture() else { return widgets::empty_list(ui, "Counting…") };
    let grid = &picture.grid;
    widgets::indented_row(ui, |ui| notes(ui, picture, screen, actions));
    key(ui, grid);
    let longest_name = grid.row_names.iter().max_by_key(|name| name.len()).cloned().unwrap_or_default();
    let name_width = 1.1
        * widgets::line(ui.painter(), &longest_name, theme::body_font(), Color32::PLACEHOLDER, WIDEST_NAME).size().x;
    let gutter = name_width.max(80.0) + 2.0 * theme::GAP;
    let pitch = ((ui.available_width() - gutter + PANEL_GAP) / grid.panels.len().max(1) as f32)
        .max(NARROWEST_PANEL + PANEL_GAP)
        .floor();
    let width = gutter + pitch * grid.panels.len() as f32 - PANEL_GAP;
    let panels_in = |rect: Rect| {
        grid.panels.iter().enumerate().map(move |(index, panel)| {
            let left = rect.left() + gutter + index as f32 * pitch;
            (panel, Rect::from_x_y_ranges(left..=left + pitch - PANEL_GAP, rect.y_range()))
        })
    };

    ScrollArea::horizontal().id_salt("sites").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        if grid.panels.len() > 1 {
            for (panel, rect) in panels_in(ui.allocate_space(vec2(width, AXIS_HEIGHT)).1) {
                let (font, colour) = (theme::strong_font(13.0), theme::colours().text_strong);
                widgets::paint_line(ui, rect.min, panel.heading(), font, colour, rect.width());
            }
        }
        panels_in(ui.allocate_space(vec2(width, AXIS_HEIGHT)).1).for_each(|(_, axis)| paint_hours(ui, axis));
        let count = grid.row_names.len();
        let lowest = if grid.is_by_day { LOWEST_DAY_HEIGHT } else { NAMED_ROW_HEIGHT };
        let row_height = (ui.available_height() / count.max(1) as f32).floor().clamp(lowest, HIGHEST_ROW_HEIGHT);
        ScrollArea::vertical().id_salt("activity").auto_shrink(false).show_rows(ui, row_height, count, |ui, rows| {
            let (_, rect) = ui.allocate_space(vec2(width, row_height * rows.len() as f32));
            let named_every = (NAMED_ROW_HEIGHT / row_height).ceil() as usize;
            for row in rows.clone().filter(|row| row % named_every == 0) {
                let colour = theme::colours().text;
                let galley = widgets::line(
                    ui.painter(),
                    &grid.row_names[row],
                    theme::body_font(),
                    colour,
                    gutter - 2.0 * theme::GAP,
                );
                let middle = ((row - rows.start) as f32 + 0.5) * row_height;
                let at = rect.min
                    + vec2(gutter - theme::GAP, if row == 0 { middle.max(galley.size().y / 2.0) } else { middle });
                widgets::paint_galley(ui.painter(), at, Align2::RIGHT_CENTER, galley);
            }
            for (panel, rect) in panels_in(rect).filter(|(_, rect)| !rows.is_empty() && ui.is_rect_visible(*rect)) {
                show_panel(ui, rect, grid, panel, rows.clone(), actions);
            }
        });
    });
}

/// Says what is counted, and asks for whatever the clock or the sun lacks.
fn notes(
    ui: &mut Ui,
    ActivityPicture { activity, grid, .. }: &ActivityPicture,
    screen: &Screen,
    actions: &mut Actions,
) {
    let recording = screen.recording();
    let mut told = "The listed segments for each recorded minute, without the rejected. A click goes there.".to_owned();
    if activity.uncounted > 0 {
        told += &format!(" Left out: {} with no clock.", text::count(activity.uncounted, "segment"));
    }
    let lack = match () {
        () if !activity.has_clock() => {
            Some((" This recording does not say when it was made.", Some(Command::SetClock)))
        }
        () if !grid.is_by_day || grid.has_sun() => None,
        () if !recording.has_position() => Some((" A position, under Sites, adds the sunrise and the sunset.", None)),
        () if !recording.knows_sun() => {
            Some((" For the sunrise, say which zone the clock is in.", Some(Command::SetClock)))
        }
        () => Some((" The sun neither rises nor sets on these days.", None)),
    };
    told += lack.map_or("", |(sentence, _)| sentence);
    widgets::note(ui, &told);
    if let Some(command) = lack.and_then(|(_, command)| command) {
        widgets::command_button(ui, command.label(), command, actions);
    }
    if screen.review.marked().row_settings().per_label != PerLabel::All {
        ui.label(
            RichText::new("Only some of each label are listed, so the rates are too low.")
                .size(12.0)
                .color(theme::colours().warning),
        );
    }
}

/// What the hours, the colours and the lines are.
fn key(ui: &mut Ui, grid: &Grid) {
    widgets::indented_row(ui, |ui| {
        let top = grid.ticks().pop().unwrap_or_default();
        widgets::note(ui, &grid.hours_title);
        ui.add_space(theme::PADDING);
        widgets::note(ui, "0");
        let (rect, _) = ui.allocate_exact_size(KEY_SIZE, Sense::hover());
        for step in 0..KEY_SIZE.x as u8 {
            let colour = colour_of(COLOURS.colour(top.1 * f32::from(step) / KEY_SIZE.x));
            ui.painter().rect_filled(
                Rect::from_min_size(rect.min + vec2(step.into(), 0.0), vec2(1.5, KEY_SIZE.y)),
                0,
                colour,
            );
        }
        widgets::note(ui, &format!("{} a minute", text::number(top.0)));
        if grid.has_sun() {
            ui.add_space(theme::PADDING);
            ui.label(RichText::new("Sunrise and sunset").size(12.0).color(colour_of(SUN_COLOUR)));
        }
    });
}

fn colour_of([red, green, blue]: [u8; 3]) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

fn paint_hours(ui: &Ui, axis: Rect) {
    let width = axis.width() / HOURS_PER_DAY as f32;
    let step = [1, 3].into_iter().find(|&step| step as f32 * width >= 20.0).unwrap_or(6);
    for hour in (0..HOURS_PER_DAY).step_by(step) {
        let at = pos2(axis.left() + hour as f32 * width, axis.center().y);
        widgets::paint_small(ui.painter(), at, Align2::CENTER_CENTER, hour, theme::colours().text);
    }
}

/// Shows those of a panel's `rows` that are on view.
fn show_panel(ui: &Ui, rect: Rect, grid: &Grid, panel: &Panel, rows: Range<usize>, actions: &mut Actions) {
    let size = rect.size() / vec2(HOURS_PER_DAY as f32, rows.len() as f32);
    let at = |[hour, row]: [f32; 2]| rect.min + vec2(hour, row - rows.start as f32) * size;
    let is_outlined = size.min_elem() >= SMALLEST_OUTLINED_CELL;
    let cells = || {
        rows.clone().flat_map(|row| (0..HOURS_PER_DAY).map(move |hour| (row, hour))).map(|(row, hour)| {
            (row, hour, Rect::from_min_size(at([hour as f32, row as f32]), size), &panel.rows[row][hour])
        })
    };
    let mut mesh = Mesh::default();
    for (.., place, cell) in cells() {
        let colour =
            cell.per_minute().map_or(theme::colours().raised, |rate| colour_of(COLOURS.colour(grid.share_of(rate))));
        mesh.add_colored_rect(if is_outlined { place.shrink(0.5) } else { place }, colour);
    }
    ui.painter().add(mesh);
    for ends in panel.sun_lines.iter().filter(|[[_, row], _]| rows.contains(&(*row as usize))) {
        ui.painter().line_segment(ends.map(at), Stroke::new(2.0, colour_of(SUN_COLOUR)));
    }
    let pointer = ui.ctx().pointer_latest_pos();
    for (row, hour, place, cell) in
        cells().filter(|(.., place, _)| is_outlined || pointer.is_some_and(|at| place.contains(at)))
    {
        let name = || match grid.panels.len() {
            1 => text::isolated(&grid.row_names[row]),
            _ => format!("{}, {}", text::isolated(panel.heading()), text::isolated(&grid.row_names[row])),
        };
        let id = ui.scope_id().with((&panel.site, row, hour));
        actions.extend(show_cell(ui, id, place, name, hour, cell, grid));
    }
}

/// Writes the rate where it has room, and gives the action of a click.
fn show_cell(
    ui: &Ui,
    id: egui::Id,
    place: Rect,
    name: impl Fn() -> String,
    hour: usize,
    cell: &Cell,
    grid: &Grid,
) -> Option<Action> {
    let (span, rate) = cell.span.zip(cell.per_minute())?;
    let rate_text = text::rounded(rate, 2).to_string();
    if place.size().min_elem() >= NAMED_ROW_HEIGHT {
        let ink = if grid.share_of(rate) >= LIGHT_SHARE { theme::DARK.well } else { theme::DARK.text_strong };
        let galley = ui.painter().layout_no_wrap(rate_text.clone(), theme::small_font(), ink);
        if galley.size().x + 3.0 <= place.width() {
            ui.painter().galley(place.center() - galley.size() / 2.0, galley, ink);
        }
    }
    let told = || {
        let (count, recorded) = (text::count(cell.count, "segment"), text::length(cell.recorded_secs));
        format!("{}, {hour:02}:00 to {:02}:00: {count} in {recorded} recorded, {rate_text} a minute", name(), hour + 1)
    };
    let response = ui.interact(place, id, Sense::CLICK).on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, told()));
    if response.hovered() {
        ui.painter().rect_stroke(place, 0, Stroke::new(1.5, theme::DARK.text_strong), StrokeKind::Inside);
    }
    response
        .on_hover_ui(|ui| drop(ui.label(told())))
        .clicked()
        .then_some(Action::Visit(span, cell.first_secs.unwrap_or(span.start_secs)))
}
