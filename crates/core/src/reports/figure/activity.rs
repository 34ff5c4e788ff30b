//! The activity by hour, as a figure: a panel for each site.

use std::io::{Seek, Write};
use std::ops::Range;

use super::canvas::{Anchor, BLACK, Canvas, Colour, width_of};
use super::{GREY, LINE_HEIGHT, PLOT_XS, TICK_LENGTH, WIDTH, draw_colour_bar, wrapped};
use crate::base::text;
use crate::reports::activity::{COLOURS, Grid, HOURS_PER_DAY, Panel, SUN_COLOUR};

const NOT_RECORDED: Colour = [0xee, 0xf0, 0xf3];
const ROW_HEIGHTS: Range<i32> = 3..90;
/// Rows are made as high as fills this, within their limits.
const USUAL_HEIGHT: i32 = 900;
/// Past this the labels' rows get lower than a line, and only some are named.
const MAX_HEIGHT: i32 = 12_000;
const LOWEST_COLOUR_BAR: i32 = 360;
const WIDEST_NAME: i32 = 620;
const MOST_PANELS_ABREAST: usize = 4;
const PANEL_GAP: i32 = 56;

/// Writes `grid` as a PNG. `captions` say which segments it counts.
pub fn write_activity(
    out: &mut (impl Write + Seek),
    recording_name: &str,
    grid: &Grid,
    captions: &[String],
) -> image::ImageResult<()> {
    let names = Vec::from_iter(grid.row_names.iter().map(|name| shortened(name, WIDEST_NAME)));
    let xs = names.iter().map(|name| width_of(name) + 60).fold(PLOT_XS.start, i32::max)..PLOT_XS.end;
    let shelves = grid.panels.len().div_ceil(MOST_PANELS_ABREAST).max(1);
    let abreast = grid.panels.len().div_ceil(shelves).max(1);
    let count = grid.row_names.len().max(1) as i32;
    let lowest = if grid.is_by_day { ROW_HEIGHTS.start } else { LINE_HEIGHT };
    let row_height =
        (USUAL_HEIGHT / count).clamp(lowest, ROW_HEIGHTS.end).min((MAX_HEIGHT / count / shelves as i32).max(1));
    let sun = grid.has_sun().then_some("orange lines are sunrise and sunset");
    let key = [recording_name, "pale hours were not recorded, or are filtered out"].into_iter().chain(sun);
    let lines = wrapped([Vec::from_iter(key).join(" · "), captions.join(" · ")], xs.len() as i32);
    let heading_height = if grid.panels.len() > 1 { LINE_HEIGHT + 8 } else { 0 };
    let top = 128 + lines.len() as i32 * LINE_HEIGHT + heading_height;
    let shelf_height = count * row_height + 2 * LINE_HEIGHT + heading_height;
    let bottom = top + (shelves as i32 - 1) * shelf_height + count * row_height;
    let mut canvas = Canvas::new(WIDTH, bottom.max(top + LOWEST_COLOUR_BAR) + 3 * LINE_HEIGHT);

    canvas.title([xs.start, 36], &grid.title);
    (0..)
        .zip(&lines)
        .for_each(|(line, text)| canvas.text([xs.start, 118 + line * LINE_HEIGHT], Anchor::Left, text, GREY));
    let pitch = (xs.len() as i32 + PANEL_GAP) / abreast as i32;
    let named_every = (LINE_HEIGHT + row_height - 1) / row_height;
    for (shelf, panels) in (0..).zip(grid.panels.chunks(abreast)) {
        let top = top + shelf * shelf_height;
        for (row, name) in (0..).zip(&names).step_by(named_every as usize) {
            let y = top + row * row_height + row_height / 2;
            canvas.fill(xs.start - TICK_LENGTH - 2..xs.start, y - 1..y + 1, BLACK);
            canvas.text([xs.start - 2 * TICK_LENGTH, y], Anchor::Right, name, BLACK);
        }
        for (place, panel) in (0..).zip(panels) {
            let xs = xs.start + place * pitch..xs.start + (place + 1) * pitch - PANEL_GAP;
            if grid.panels.len() > 1 {
                let heading = shortened(panel.heading(), xs.len() as i32 - LINE_HEIGHT);
                canvas.text([xs.start.midpoint(xs.end), top - LINE_HEIGHT + 12], Anchor::Middle, &heading, BLACK);
            }
            draw_panel(&mut canvas, grid, panel, xs, top, row_height);
        }
    }
    canvas.text([xs.start.midpoint(xs.end), bottom + 2 * LINE_HEIGHT], Anchor::Middle, &grid.hours_title, BLACK);
    let ticks = grid.ticks().into_iter().map(|(rate, share)| (text::number(rate), share));
    let bar_ys = top..top + (bottom - top).clamp(LOWEST_COLOUR_BAR, USUAL_HEIGHT);
    draw_colour_bar(&mut canvas, bar_ys, COLOURS, ticks, "Per recorded minute");
    canvas.image.write_to(out, image::ImageFormat::Png)
}

fn draw_panel(canvas: &mut Canvas, grid: &Grid, panel: &Panel, xs: Range<i32>, top: i32, row_height: i32) {
    let x_of = |hour: f32| xs.start + (hour * xs.len() as f32 / HOURS_PER_DAY as f32) as i32;
    let y_of = |row: f32| top + (row * row_height as f32) as i32;
    for (row, cells) in panel.rows.iter().enumerate() {
        for (hour, cell) in cells.iter().enumerate() {
            let colour = cell.per_minute().map_or(NOT_RECORDED, |rate| COLOURS.colour(grid.share_of(rate)));
            let [hour, row] = [hour, row].map(|index| index as f32);
            canvas.fill(x_of(hour)..x_of(hour + 1.0), y_of(row)..y_of(row + 1.0), colour);
        }
    }
    for ends in &panel.sun_lines {
        canvas.line(ends.map(|[hour, row]| [x_of(hour), y_of(row)]), 2, SUN_COLOUR);
    }
    let bottom = y_of(panel.rows.len() as f32);
    canvas.frame(xs.clone(), top..bottom);
    let step_hours = [2, 3, 6].into_iter().find(|hours| hours * xs.len() / HOURS_PER_DAY >= 90).unwrap_or(12);
    for hour in (0..=HOURS_PER_DAY).step_by(step_hours) {
        canvas.tick_under(x_of(hour as f32), bottom, &hour.to_string());
    }
}

fn shortened(name: &str, width: i32) -> String {
    let mut short: String = name.chars().take(80).collect();
    if width_of(&short) <= width {
        return short;
    }
    while width_of(&short) > width {
        short.pop();
    }
    short + "…"
}
