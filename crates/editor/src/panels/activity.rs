//! The activity by hour: a grid of counts, with a row for each label or for each day.

use earmark_core::base::text;
use earmark_core::reports::activity::{COLOURS, Cell, Grid, HOURS_PER_DAY, Rows, label_text};
use egui::{Align2, Color32, CursorIcon, Rect, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, pos2, vec2};
use egui_plot::{Heatmap, PlotBounds};

use crate::action::{Action, Actions};
use crate::commands::Command;
use crate::review::ActivityPicture;
use crate::session::Screen;
use crate::{theme, widgets};

const ROW_HEIGHTS: egui::Rangef = egui::Rangef { min: 22.0, max: 48.0 };
const WIDEST_NAME: f32 = 190.0;
const AXIS_HEIGHT: f32 = 20.0;
/// The plot's value for an hour that was not recorded. The others are shares of the colour map.
const NOT_RECORDED: f64 = -1.0;
/// The colour map is light enough for dark text from this share on.
const LIGHT_SHARE: f32 = 0.65;

pub fn toolbar(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let Some(ActivityPicture { activity, rows, grid }) = screen.review.activity().picture().map(|picture| &**picture)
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
    widgets::command_button(ui, "Export…", Command::ExportActivity, actions);
}

pub fn show(ui: &mut Ui, screen: &Screen, actions: &mut Actions) {
    let Some(ActivityPicture { activity, grid, .. }) = screen.review.activity().picture().map(|picture| &**picture)
    else {
        return widgets::empty_list(ui, "Counting…");
    };
    widgets::indented_row(ui, |ui| {
        let mut told =
            "The listed segments that start in each hour, without the rejected. A click goes there.".to_owned();
        if activity.uncounted > 0 {
            told += &format!(" Left out: {} with no clock.", text::count(activity.uncounted, "segment"));
        }
        if let Some(zone) = screen.recording().zone_name() {
            told += &format!(" The hours are in {zone}.");
        }
        if !activity.has_clock() {
            told += " This recording does not say when it was made.";
        }
        widgets::note(ui, &told);
        if !activity.has_clock() {
            widgets::command_button(ui, Command::SetClock.label(), Command::SetClock, actions);
        }
    });
    let longest_name =
        grid.rows.iter().map(|(name, _)| name).max_by_key(|name| name.len()).cloned().unwrap_or_default();
    let name_width = 1.1
        * widgets::line(ui.painter(), &longest_name, theme::body_font(), Color32::PLACEHOLDER, WIDEST_NAME).size().x;
    let gutter = name_width.max(110.0) + 2.0 * theme::GAP;

    ui.spacing_mut().item_spacing.y = 0.0;
    let (_, axis) = ui.allocate_space(vec2(ui.available_width(), AXIS_HEIGHT));
    paint_hours(ui, axis.with_min_x(axis.left() + gutter), grid.hours_title);
    let row_height = ROW_HEIGHTS.clamp((ui.available_height() / grid.rows.len().max(1) as f32).floor());
    let area = ScrollArea::vertical().id_salt("activity").auto_shrink(false);
    area.show_rows(ui, row_height, grid.rows.len(), |ui, range| {
        let rows = &grid.rows[range];
        let (_, rect) = ui.allocate_space(vec2(ui.available_width(), row_height * rows.len() as f32));
        if !rows.is_empty() {
            show_rows(ui, rect.with_min_x(rect.left() + gutter), gutter, grid, rows, actions);
        }
    });
}

fn paint_hours(ui: &Ui, axis: Rect, title: &str) {
    let width = axis.width() / HOURS_PER_DAY as f32;
    let at = |x: f32| pos2(x, axis.center().y);
    let colours = theme::colours();
    widgets::paint_small(ui.painter(), at(axis.left() - theme::GAP), Align2::RIGHT_CENTER, title, colours.text_weak);
    for hour in (0..HOURS_PER_DAY).step_by(if width >= 20.0 { 1 } else { 3 }) {
        let x = axis.left() + (hour as f32 + 0.5) * width;
        widgets::paint_small(ui.painter(), at(x), Align2::CENTER_CENTER, hour, colours.text);
    }
}

/// Shows those of the grid's `rows` that are on view, with their names in a gutter left of `rect`.
fn show_rows(
    ui: &mut Ui,
    rect: Rect,
    gutter: f32,
    grid: &Grid,
    rows: &[(String, [Cell; HOURS_PER_DAY])],
    actions: &mut Actions,
) {
    let colours = theme::colours();
    let value = |cell: &Cell| if cell.span.is_some() { grid.share_of(cell.count).into() } else { NOT_RECORDED };
    let colour = |value: f64| {
        let [red, green, blue] = COLOURS.colour(value as f32);
        if value == NOT_RECORDED { colours.raised } else { Color32::from_rgb(red, green, blue) }
    };
    // A plot's rows go upwards.
    let heatmap = Heatmap::new(rows.iter().rev().flat_map(|(_, cells)| cells).map(value).collect(), HOURS_PER_DAY);
    let bounds = PlotBounds::from_min_max([0.0, 0.0], [HOURS_PER_DAY as f64, rows.len() as f64]);
    widgets::bare_plot(ui, "activity", rect, bounds, |plot| {
        plot.heatmap(heatmap.show_labels(false).custom_mapping(Box::new(colour)));
    });

    let size = rect.size() / vec2(HOURS_PER_DAY as f32, rows.len() as f32);
    for hour in 1..HOURS_PER_DAY {
        ui.painter().vline(rect.left() + hour as f32 * size.x, rect.y_range(), Stroke::new(1.0, colours.panel));
    }
    for (row, (name, cells)) in rows.iter().enumerate() {
        let top = rect.top() + row as f32 * size.y;
        ui.painter().hline(rect.x_range(), top, Stroke::new(1.0, colours.panel));
        let galley = widgets::line(ui.painter(), name, theme::body_font(), colours.text, gutter - 2.0 * theme::GAP);
        let at = pos2(rect.left() - theme::GAP, top + size.y / 2.0);
        widgets::paint_galley(ui.painter(), at, Align2::RIGHT_CENTER, galley);
        for (hour, cell) in cells.iter().enumerate() {
            let place = Rect::from_min_size(pos2(rect.left() + hour as f32 * size.x, top), size);
            actions.extend(show_cell(ui, place, name, hour, cell, grid.share_of(cell.count)));
        }
    }
}

/// Writes the count where it has room, and gives the action of a click.
fn show_cell(ui: &Ui, place: Rect, name: &str, hour: usize, cell: &Cell, share: f32) -> Option<Action> {
    let span = cell.span?;
    let ink = if share >= LIGHT_SHARE { theme::DARK.well } else { theme::DARK.text_strong };
    let galley = ui.painter().layout_no_wrap(cell.count.to_string(), theme::small_font(), ink);
    if galley.size().x + 3.0 <= place.width() {
        ui.painter().galley(place.center() - galley.size() / 2.0, galley, ink);
    }
    let told = || {
        let name = text::isolated(name);
        let count = text::count(cell.count, "segment");
        format!("{name}, {hour:02}:00 to {:02}:00: {count} in {} recorded", hour + 1, text::length(cell.recorded_secs))
    };
    let response =
        ui.interact(place, ui.scope_id().with((name, hour)), Sense::CLICK).on_hover_cursor(CursorIcon::PointingHand);
    response.widget_info(|| WidgetInfo::labeled(egui::Role::Button, true, told()));
    if response.hovered() {
        ui.painter().rect_stroke(place, 0, Stroke::new(1.5, theme::DARK.text_strong), StrokeKind::Inside);
    }
    response
        .on_hover_ui(|ui| drop(ui.label(told())))
        .clicked()
        .then_some(Action::Visit(span, cell.first_secs.unwrap_or(span.start_secs)))
}
