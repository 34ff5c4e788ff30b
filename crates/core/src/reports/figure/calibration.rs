//! One label's chance of being right against its score, as a figure.

use std::io::{Seek, Write};
use std::ops::Range;

use super::canvas::{Anchor, BLACK, Canvas};
use super::{AMBER, AXIS_TITLE_X, BLUE, GREEN, GREY, LINE_HEIGHT, PALE_BLUE, PLOT_XS, RED, TICK_LENGTH, draw_tick};
use crate::project::{Calibration, score_text};
use crate::reports::activity::label_text;

const SIZE: [i32; 2] = [1600, 1200];
const XS: Range<i32> = PLOT_XS.start..SIZE[0] - 70;
const YS: Range<i32> = 230..SIZE[1] - 3 * LINE_HEIGHT;
/// The verdicts lie in strips of this height, over and under the chances.
const STRIP_HEIGHT: i32 = 44;
const TICKS: u8 = 5;

/// Writes a PNG.
pub fn write_calibration(
    out: &mut (impl Write + Seek),
    calibration: &Calibration,
    precision: f32,
) -> image::ImageResult<()> {
    let mut canvas = Canvas::new(SIZE[0], SIZE[1]);
    canvas.title([XS.start, 36], label_text(&calibration.label));
    canvas.text([XS.start, 118], Anchor::Left, &calibration.finding(precision), BLACK);
    let method = format!(
        "Logistic regression on the {}score, with its 95% interval",
        if calibration.are_confidences { "logit of the " } else { "" }
    );
    canvas.text([XS.start, 118 + LINE_HEIGHT], Anchor::Left, &method, GREY);
    let [lowest, highest] = calibration.axis_range();
    let x_of = |score: f32| XS.start + ((score - lowest) / (highest - lowest) * XS.len() as f32).round() as i32;
    let y_of =
        |chance: f32| YS.end - STRIP_HEIGHT - (chance * (YS.len() as i32 - 2 * STRIP_HEIGHT) as f32).round() as i32;

    let curve = calibration.curve();
    let column_of = |pair: &[(f32, [f32; 3])]| x_of(pair[0].0)..x_of(pair[1].0) + 1;
    for pair in curve.windows(2) {
        canvas.fill(column_of(pair), y_of(pair[0].1[2])..y_of(pair[0].1[0]), PALE_BLUE);
    }
    XS.step_by(20).for_each(|x| canvas.fill(x..(x + 12).min(XS.end), y_of(precision) - 1..y_of(precision) + 1, GREY));
    if let Some(score) = calibration.threshold_score(precision) {
        canvas.fill(x_of(score) - 2..x_of(score) + 2, y_of(1.0)..y_of(0.0), AMBER);
    }
    for pair in curve.windows(2) {
        canvas.line([0, 1].map(|end| [x_of(pair[end].0), y_of(pair[end].1[1])]), 2, BLUE);
    }
    for (is_right, top, name, colour) in
        [(true, YS.start, "right", GREEN), (false, YS.end - STRIP_HEIGHT, "wrong", RED)]
    {
        for &(score, _) in calibration.judged.iter().filter(|(_, was_right)| *was_right == is_right) {
            canvas.fill(x_of(score) - 1..x_of(score) + 1, top + 10..top + STRIP_HEIGHT - 10, colour);
        }
        let y = top + if is_right { 10 } else { STRIP_HEIGHT - 10 };
        canvas.text([XS.start - 2 * TICK_LENGTH, y], Anchor::Right, name, colour);
    }
    canvas.frame(XS, YS);
    for share in (0..=TICKS).map(|tick| f32::from(tick) / f32::from(TICKS)) {
        draw_tick(&mut canvas, y_of(share), &format!("{share:.1}"), BLACK);
        let score = lowest + share * (highest - lowest);
        canvas.tick_under(x_of(score), YS.end, &score_text(score));
    }
    canvas.vertical_text(AXIS_TITLE_X, &YS, "Chance of being right");
    canvas.text([XS.start.midpoint(XS.end), YS.end + 2 * LINE_HEIGHT], Anchor::Middle, "Score", BLACK);
    canvas.image.write_to(out, image::ImageFormat::Png)
}
