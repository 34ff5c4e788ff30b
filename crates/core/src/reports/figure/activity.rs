//! The activity by hour, as a figure.

use std::io::{Seek, Write};
use std::ops::Range;

use super::canvas::{Anchor, BLACK, Canvas, Colour, width_of};
use super::{GREY, LINE_HEIGHT, PLOT_XS, TICK_LENGTH, WIDTH, draw_colour_bar};
use crate::base::text;
use crate::reports::activity::{COLOURS, Grid, HOURS_PER_DAY};

const NOT_RECORDED: Colour = [0xee, 0xf0, 0xf3];
const TOP: i32 = 180;
const ROW_HEIGHTS: Range<i32> = LINE_HEIGHT..90;
/// Rows are made as high as fills this, within their limits.
const USUAL_HEIGHT: i32 = 900;
/// Past this the rows get lower than a line, and only some are named.
const MAX_HEIGHT: i32 = 12_000;
const LOWEST_COLOUR_BAR: i32 = 360;
const WIDEST_NAME: i32 = 620;

/// Writes `grid` as a PNG, under the name of its recording.
pub fn write_activity(out: &mut (impl Write + Seek), recording_name: &str, grid: &Grid) -> image::ImageResult<()> {
    let count = grid.rows.len().max(1) as i32;
    let row_height = (USUAL_HEIGHT / count).clamp(ROW_HEIGHTS.start, ROW_HEIGHTS.end).min((MAX_HEIGHT / count).max(1));
    let ys = TOP..TOP + count * row_height;
    let mut canvas = Canvas::new(WIDTH, ys.end.max(TOP + LOWEST_COLOUR_BAR) + 3 * LINE_HEIGHT);
    let names = Vec::from_iter(grid.rows.iter().map(|(name, _)| shortened(name)));
    let xs = names.iter().map(|name| width_of(name) + 60).fold(PLOT_XS.start, i32::max)..PLOT_XS.end;
    let x_of = |hour: usize| xs.start + (hour * xs.len() / HOURS_PER_DAY) as i32;

    canvas.title([xs.start, 36], recording_name);
    canvas.text(
        [xs.start, 118],
        Anchor::Left,
        &format!("{} · pale hours were not recorded, or are filtered out", grid.title),
        GREY,
    );
    let named_every = (LINE_HEIGHT + row_height - 1) / row_height;
    for (row, ((_, cells), name)) in (0..).zip(grid.rows.iter().zip(&names)) {
        let top = ys.start + row * row_height;
        for (hour, cell) in cells.iter().enumerate() {
            let colour = if cell.span.is_some() { COLOURS.colour(grid.share_of(cell.count)) } else { NOT_RECORDED };
            canvas.fill(x_of(hour)..x_of(hour + 1), top..top + row_height, colour);
        }
        if row % named_every == 0 {
            canvas.text([xs.start - 2 * TICK_LENGTH, top + row_height / 2], Anchor::Right, name, BLACK);
        }
    }
    canvas.frame(xs.clone(), ys.clone());
    for hour in (0..=HOURS_PER_DAY).step_by(2) {
        canvas.fill(x_of(hour) - 1..x_of(hour) + 1, ys.end..ys.end + TICK_LENGTH + 2, BLACK);
        canvas.text([x_of(hour), ys.end + LINE_HEIGHT - 8], Anchor::Middle, &hour.to_string(), BLACK);
    }
    canvas.text([xs.start.midpoint(xs.end), ys.end + 2 * LINE_HEIGHT], Anchor::Middle, grid.hours_title, BLACK);
    let ticks = grid.ticks().into_iter().map(|(count, share)| (text::grouped(count), share));
    let bar_ys = TOP..TOP + (ys.len() as i32).clamp(LOWEST_COLOUR_BAR, USUAL_HEIGHT);
    draw_colour_bar(&mut canvas, bar_ys, COLOURS, ticks, "Segments");
    canvas.image.write_to(out, image::ImageFormat::Png)
}

fn shortened(name: &str) -> String {
    let mut short: String = name.chars().take(80).collect();
    if width_of(&short) <= WIDEST_NAME {
        return short;
    }
    while width_of(&short) > WIDEST_NAME {
        short.pop();
    }
    short + "…"
}
