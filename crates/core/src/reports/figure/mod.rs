//! The view as a figure for a report: on white, with titled axes and the settings that made it.

mod activity;
mod calibration;
mod canvas;
mod text_line;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use activity::write_activity;
pub use calibration::write_calibration;
use canvas::{Anchor, BLACK, Canvas, Colour, width_of};

use crate::analysis::Analysis;
use crate::base::new_file::write_under_free_name;
use crate::base::{AtPath, Progress, Result, Span, text};
use crate::detect::{Curve, DetectorParams, Step};
use crate::picture::{self, ColourMap, FrequencyAxis, TimeStep};

// Sizes and positions are in pixels.
const WIDTH: i32 = 2400;
const PLOT_XS: Range<i32> = 190..WIDTH - 210;
const COLOUR_BAR_XS: Range<i32> = PLOT_XS.end + 28..PLOT_XS.end + 56;
const AXIS_TITLE_X: i32 = 50;
const LINE_HEIGHT: i32 = 42;
const GAP: i32 = 28;
const TICK_LENGTH: i32 = 10;
const BAR_HEIGHT: i32 = 34;
const SPECTROGRAM_HEIGHT: i32 = 640;
const STEP_HEIGHT: i32 = 420;
const CURVE_HEIGHT: i32 = 320;
const TICK_SPACING: f64 = 56.0;

const GREY: Colour = [0x62, 0x68, 0x74];
const BLUE: Colour = [0x14, 0x78, 0xc8];
const PALE_BLUE: Colour = [0xdc, 0xec, 0xf9];
const GREEN: Colour = [0x1d, 0x96, 0x5a];
const RED: Colour = [0xd2, 0x3c, 0x32];
const AMBER: Colour = [0xd9, 0x8a, 0x00];

/// What a bar stands for. The kinds differ in shape as well as colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bar {
    Segment,
    Good,
    Dim,
    /// A span that was wanted but not found, drawn hollow.
    Missing,
    /// A span that was found but not wanted, drawn thin.
    Extra,
}

pub struct Row {
    pub name: &'static str,
    pub bars: Vec<(Span, Bar)>,
    pub legend: Option<String>,
}

pub struct Figure {
    pub analysis: Arc<Analysis>,
    pub curve: Arc<Curve>,
    pub params: DetectorParams,
    pub span: Span,
    pub axis: FrequencyAxis,
    pub colours: ColourMap,
    pub step: Option<Step>,
    pub shows_low_threshold: bool,
    /// The rows of bars above the spectrogram. The first holds the segments.
    pub rows: Vec<Row>,
}

impl Figure {
    /// Writes `stem.png` in `folder`, with a number added if that name is taken, and gives its path.
    pub fn write(&self, folder: &Path, stem: &str, progress: &Progress) -> Result<PathBuf> {
        let image = self.draw(progress)?.image;
        write_under_free_name(folder, stem, "png", |out, path| image.write_to(out, image::ImageFormat::Png).at(path))
    }

    fn draw(&self, progress: &Progress) -> Result<Canvas> {
        let fits =
            |step: &Step| step.longest_secs(self.curve.hop_secs).is_none_or(|secs| self.span.length_secs() <= secs);
        let step = self.step.filter(fits);
        let captions = self.captions();
        let mut bottom = 90 + captions.len() as i32 * LINE_HEIGHT;
        let mut next_ys = |height: i32| {
            bottom += GAP + height;
            bottom - height..bottom
        };
        let rows_ys: Vec<_> = self.rows.iter().map(|_| next_ys(BAR_HEIGHT - GAP / 2)).collect();
        let spectrogram_ys = next_ys(SPECTROGRAM_HEIGHT);
        let step_ys = step.map(|_| next_ys(STEP_HEIGHT));
        let curve_ys = next_ys(CURVE_HEIGHT);

        let mut canvas = Canvas::new(WIDTH, curve_ys.end + 3 * LINE_HEIGHT);
        canvas.title([PLOT_XS.start, 36], &self.analysis.recording.name());
        (0..).zip(&captions).for_each(|(line, caption)| {
            canvas.text([PLOT_XS.start, 108 + line * LINE_HEIGHT], Anchor::Left, caption, GREY)
        });
        self.rows.iter().zip(rows_ys).for_each(|(row, ys)| self.draw_row(&mut canvas, row, ys));
        let size = [PLOT_XS.len(), spectrogram_ys.len()];
        let mut scanner = self.analysis.scanner();
        let picture::Drawn { span, rgb, contrast } =
            picture::view(&self.analysis, &mut scanner, self.span, self.axis, size, self.colours, progress)?;
        self.draw_picture(&mut canvas, span, size, &rgb, spectrogram_ys.clone());
        self.fade_what_is_not_analysed(&mut canvas, spectrogram_ys.clone());
        let ticks = contrast.ticks_db((f64::from(SPECTROGRAM_HEIGHT) / TICK_SPACING) as f32);
        let ticks = ticks.map(|(db, share)| (text::signed(db), share));
        draw_colour_bar(&mut canvas, spectrogram_ys.clone(), self.colours, ticks, "Level (dB re full scale)");
        self.draw_frequency_axis(&mut canvas, spectrogram_ys, "Frequency (Hz)");
        if let Some((step, ys)) = step.zip(step_ys) {
            let size = [PLOT_XS.len(), ys.len()];
            let picture = step.picture(&self.analysis, &self.curve.params, self.span, self.axis, size, progress)?;
            self.draw_picture(&mut canvas, picture.span, picture.size, &picture.rgb(self.colours), ys.clone());
            if step.has_frequency_axis() {
                self.draw_frequency_axis(&mut canvas, ys, &format!("{} (Hz)", step.label()));
            } else {
                canvas.vertical_text(AXIS_TITLE_X, &ys, step.label());
                for (y, secs) in [(ys.start, self.span.start_secs), (ys.end, self.span.end_secs)]
                    .into_iter()
                    .filter(|_| step == Step::Similarity)
                {
                    draw_tick(&mut canvas, y, &text::time(secs, u32::from(self.span.length_secs() < 10.0)), BLACK);
                }
            }
        }
        self.draw_curve(&mut canvas, curve_ys.clone());
        self.draw_time_axis(&mut canvas, curve_ys.end);
        Ok(canvas)
    }

    /// The settings and legends, broken into lines that fit.
    fn captions(&self) -> Vec<String> {
        let left_out =
            self.curve.params.left_out.iter().map(|span| {
                format!(" · without {} to {}", text::time(span.start_secs, 1), text::time(span.end_secs, 1))
            });
        let settings = self.params.description(true) + &left_out.collect::<String>();
        let legends = self.rows.iter().filter_map(|row| row.legend.clone());
        wrapped([settings].into_iter().chain(legends), PLOT_XS.len() as i32)
    }

    fn secs_from_x(&self, x: f64) -> f64 {
        self.span.start_secs + (x - f64::from(PLOT_XS.start)) / PLOT_XS.len() as f64 * self.span.length_secs()
    }

    fn x_from_secs(&self, secs: f64) -> i32 {
        PLOT_XS.start
            + (((secs - self.span.start_secs) / self.span.length_secs()).clamp(0.0, 1.0) * PLOT_XS.len() as f64).round()
                as i32
    }

    /// The pixel columns of a span's bar: none if it is out of view, and otherwise at least two. It ends a little
    /// early, to stay clear of a neighbour that touches it.
    fn xs_of(&self, span: Span) -> Range<i32> {
        let [left, right] = [span.start_secs, span.end_secs].map(|secs| self.x_from_secs(secs));
        if span.end_secs < self.span.start_secs || span.start_secs > self.span.end_secs {
            0..0
        } else {
            left..(right - 3).max(left + 2)
        }
    }

    fn draw_row(&self, canvas: &mut Canvas, row: &Row, ys: Range<i32>) {
        let middle = ys.start.midpoint(ys.end);
        canvas.text([PLOT_XS.start - 2 * TICK_LENGTH, middle], Anchor::Right, row.name, BLACK);
        for &(span, bar) in &row.bars {
            let xs = self.xs_of(span);
            match bar {
                Bar::Segment => canvas.fill(xs, ys.clone(), BLUE),
                Bar::Good => canvas.fill(xs, ys.clone(), GREEN),
                Bar::Dim => canvas.fill(xs, ys.clone(), [0xb4, 0xb9, 0xc2]),
                Bar::Extra => canvas.fill(xs, middle - 4..middle + 4, AMBER),
                Bar::Missing => {
                    canvas.fill(xs.clone(), ys.clone(), RED);
                    canvas.fill(xs.start + 3..xs.end - 3, ys.start + 3..ys.end - 3, [255; 3]);
                }
            }
        }
    }

    fn draw_picture(&self, canvas: &mut Canvas, span: Span, [width, height]: [usize; 2], rgb: &[u8], ys: Range<i32>) {
        canvas.paint(PLOT_XS, ys.clone(), |x, y, _| {
            let column =
                ((self.secs_from_x(f64::from(x) + 0.5) - span.start_secs) / span.length_secs() * width as f64) as usize;
            rgb.as_chunks().0[(y - ys.start) as usize * height / ys.len() * width + column.min(width - 1)]
        });
        canvas.frame(PLOT_XS, ys);
    }

    fn fade_what_is_not_analysed(&self, canvas: &mut Canvas, ys: Range<i32>) {
        let y_from_hz = |hz: f64| ys.end - (self.axis.share_from_hz(hz).clamp(0.0, 1.0) * ys.len() as f64) as i32;
        let inside = y_from_hz(self.params.band.high_hz)..y_from_hz(self.params.band.low_hz);
        canvas.fade(PLOT_XS, ys.start..inside.start);
        canvas.fade(PLOT_XS, inside.end..ys.end);
        self.curve.params.left_out.iter().for_each(|&span| canvas.fade(self.xs_of(span), inside.clone()));
    }

    fn draw_frequency_axis(&self, canvas: &mut Canvas, ys: Range<i32>, title: &str) {
        for hz in self.axis.ticks_hz(ys.len() as f64 / TICK_SPACING) {
            draw_tick(canvas, ys.end - (self.axis.share_from_hz(hz) * ys.len() as f64) as i32, &format!("{hz}"), BLACK);
        }
        canvas.vertical_text(AXIS_TITLE_X, &ys, title);
    }

    /// Draws the change curve and its thresholds. Heights are `ln(1 + value)`, as in the editor.
    fn draw_curve(&self, canvas: &mut Canvas, ys: Range<i32>) {
        let curve = &self.curve;
        let rule = self.params.rule;
        let threshold = curve.height_from_threshold(rule, self.params.threshold).max(0.0);
        let highest = f64::from(curve.peak(curve.columns_in(self.span), rule)).max(1.5 * threshold).max(1.0);
        let y_from_height =
            |height: f64| ys.end - (height.max(0.0).ln_1p() / (1.06 * highest.ln_1p()) * ys.len() as f64) as i32;
        let segments = self.rows.iter().take(1).flat_map(|row| &row.bars).filter(|(_, bar)| *bar != Bar::Dim);
        segments.for_each(|&(span, _)| canvas.fill(self.xs_of(span), ys.clone(), PALE_BLUE));
        let mut tick_ys = vec![y_from_height(threshold)];
        if let Some(edge_evidence) = self.params.detector.edge_evidence.filter(|_| self.shows_low_threshold) {
            let evidence = |columns: Range<usize>| {
                edge_evidence(columns.map(|column| curve.reach(column)).fold(0.0, f32::max).into())
            };
            self.draw_line(canvas, AMBER, |columns| y_from_height(evidence(columns).min(highest)));
            tick_ys.push(y_from_height(edge_evidence(threshold)));
            PLOT_XS.step_by(20).for_each(|x| canvas.fill(x..x + 12, tick_ys[1] - 1..tick_ys[1] + 2, AMBER));
            draw_tick(canvas, tick_ys[1], "low", AMBER);
        }
        self.draw_line(canvas, BLACK, |columns| y_from_height(curve.peak(columns, rule).into()));
        canvas.fill(PLOT_XS, tick_ys[0] - 1..tick_ys[0] + 2, BLUE);
        draw_tick(canvas, tick_ys[0], &text::number(threshold), BLUE);
        for height in [0.0, 1000.0, 100.0, 10.0, 300.0, 30.0, 3.0, 1.0].into_iter().filter(|&height| height <= highest)
        {
            if tick_ys.iter().all(|y| (y - y_from_height(height)).abs() > LINE_HEIGHT) {
                tick_ys.push(y_from_height(height));
                draw_tick(canvas, y_from_height(height), &height.to_string(), BLACK);
            }
        }
        canvas.vertical_text(AXIS_TITLE_X, &ys, &format!("Change ({})", self.params.detector.unit(rule)));
        canvas.frame(PLOT_XS, ys);
    }

    /// Draws a line across the plot. `y_of` gives its `y` from the curve's columns under one pixel.
    fn draw_line(&self, canvas: &mut Canvas, colour: Colour, y_of: impl Fn(Range<usize>) -> i32) {
        let mut last_y = None;
        for x in PLOT_XS {
            let pixel = Span::new(self.secs_from_x(x.into()), self.secs_from_x((x + 1).into()));
            let columns =
                self.curve.columns_in(pixel.padded((self.curve.hop_secs - pixel.length_secs()).max(0.0) / 2.0));
            if !columns.is_empty() {
                let y = y_of(columns);
                let before = last_y.replace(y).unwrap_or(y);
                canvas.fill(x..x + 2, y.min(before) - 1..y.max(before) + 1, colour);
            }
        }
    }

    fn draw_time_axis(&self, canvas: &mut Canvas, top: i32) {
        // Labels here are a little over twice the size of the editor's.
        let step = TimeStep::for_scale(2.2 * self.span.length_secs() / PLOT_XS.len() as f64);
        for index in (self.span.start_secs / step.secs).ceil() as u64..=(self.span.end_secs / step.secs) as u64 {
            let secs = index as f64 * step.secs;
            canvas.tick_under(self.x_from_secs(secs), top, &text::time(secs, step.decimals));
        }
        let title = if self.span.end_secs >= 3600.0 { "Time (h:min:s)" } else { "Time (min:s)" };
        canvas.text([PLOT_XS.start.midpoint(PLOT_XS.end), top + 2 * LINE_HEIGHT], Anchor::Middle, title, BLACK);
    }
}

/// Breaks captions into lines of at most `width`: between their parts, and between the words of a part that is too long.
fn wrapped(captions: impl IntoIterator<Item = String>, width: i32) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for caption in captions.into_iter().filter(|caption| !caption.is_empty()) {
        let first = lines.len();
        for part in caption.split(" · ") {
            let pieces = if width_of(part) < width { vec![part] } else { part.split(' ').collect() };
            for (index, piece) in pieces.into_iter().enumerate() {
                let joined = format!("{}{piece}", if index == 0 { " · " } else { " " });
                match lines[first..].last_mut().filter(|line| width_of(&format!("{line}{joined}")) < width) {
                    Some(line) => *line += &joined,
                    None => lines.push(piece.to_owned()),
                }
            }
        }
    }
    lines
}

/// Draws the colours from darkest to brightest beside a plot. Each tick has its share of the way up.
fn draw_colour_bar(
    canvas: &mut Canvas,
    ys: Range<i32>,
    colours: ColourMap,
    ticks: impl Iterator<Item = (String, f32)>,
    title: &str,
) {
    canvas.paint(COLOUR_BAR_XS, ys.clone(), |_, y, _| colours.colour((ys.end - y) as f32 / ys.len() as f32));
    canvas.frame(COLOUR_BAR_XS, ys.clone());
    for (label, share) in ticks {
        let y = ys.end - (share * ys.len() as f32) as i32;
        canvas.fill(COLOUR_BAR_XS.end..COLOUR_BAR_XS.end + TICK_LENGTH, y - 1..y + 1, BLACK);
        canvas.text([COLOUR_BAR_XS.end + TICK_LENGTH + 6, y], Anchor::Left, &label, BLACK);
    }
    canvas.vertical_text(WIDTH - 36, &ys, title);
}

fn draw_tick(canvas: &mut Canvas, y: i32, label: &str, colour: Colour) {
    canvas.fill(PLOT_XS.start - TICK_LENGTH - 2..PLOT_XS.start, y - 1..y + 1, colour);
    canvas.text([PLOT_XS.start - 2 * TICK_LENGTH, y], Anchor::Right, label, colour);
}
