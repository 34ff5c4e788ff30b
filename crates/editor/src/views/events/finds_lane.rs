//! The curve of a search: the score of each find over its time, and the threshold.

use egui::Ui;
use egui_plot::PlotBounds;

use super::search_panel::set_threshold;
use super::threshold_line::{self, LABELS_APART};
use crate::action::Actions;
use crate::lanes::segment_lane::SegmentBar;
use crate::lanes::{Lane, segment_lane};
use crate::session::Screen;
use crate::{theme, widgets};

/// The score at the top of the lane.
const TOP: f64 = 1.08;

pub fn show(ui: &mut Ui, lane: Lane, screen: &Screen, bars: &[SegmentBar], actions: &mut Actions) {
    let threshold = screen.review.marked().find_threshold();
    segment_lane::paint_well(&lane.painter(ui), lane, bars);
    let line = threshold_line::line(ui, threshold);
    let bounds = PlotBounds::from_min_max([lane.time.x.min.into(), 0.0], [lane.time.x.max.into(), TOP]);
    widgets::bare_plot(ui, "scores", lane.rect, bounds, |plot| {
        plot.line(threshold_line::curve("Score", points(lane, screen)).allow_band(false));
        plot.hline(line);
    });
    lane.respond(ui, "Scores of the finds", screen, actions);
    let y_from_score = |score: f64| lane.rect.bottom() - (score / TOP) as f32 * lane.rect.height();
    let dragged = threshold_line::grip(ui, lane, y_from_score(threshold), "Score", &format!("{threshold:.2}"));
    actions.extend(dragged.map(|share| set_threshold(screen, share * TOP)));
    if y_from_score(0.0) - y_from_score(threshold) > LABELS_APART {
        lane.label_scale(ui, y_from_score(0.0), "0", theme::colours().text_weak);
    }
}

/// A step for each point of the lane's width, at the highest score there, so that no find is lost when zoomed out.
fn points(lane: Lane, screen: &Screen) -> Vec<[f64; 2]> {
    let left = lane.time.x.min;
    let mut heights = vec![0f32; lane.time.x.span() as usize + 1];
    for found in screen.review.marked().automatic().finds.iter().filter(|found| found.span.overlaps(lane.time.span)) {
        let x = lane.time.x_range(found.span.within(lane.time.span));
        let [first, last] = [x.min, x.max].map(|x| ((x - left) as usize).min(heights.len() - 1));
        heights[first..=last].iter_mut().for_each(|height| *height = height.max(found.strength.unwrap_or_default()));
    }
    let mut x = f64::from(left);
    let step = |level: &[f32]| {
        x += level.len() as f64;
        [x - level.len() as f64, x].map(|x| [x, level[0].into()])
    };
    heights.chunk_by(|a, b| a == b).flat_map(step).collect()
}
