//! The change curve, and the threshold as a line that can be dragged.
//!
//! Heights are `ln(1 + value)`: a thunderclap scores a hundred times what a far bird does, and the
//! threshold lies near the bird. The curve of boxes is in decibels already, and is drawn as it is.

use std::ops::Range;

use earmark_core::base::Span;
use earmark_core::detect::Curve;
use egui::Ui;
use egui_plot::{HLine, Line, LineStyle, PlotBounds};

use super::threshold_line::{self, LABELS_APART};
use crate::action::{Action, Actions};
use crate::lanes::segment_lane::SegmentBar;
use crate::lanes::{Lane, segment_lane};
use crate::session::Screen;
use crate::{theme, widgets};

/// Reaches have no index of peaks, so a wide view samples them.
const MAX_REACHES_READ: usize = 16;
const HEADROOM: f64 = 1.08;

pub fn show(
    ui: &mut Ui,
    lane: Lane,
    screen: &Screen,
    bars: &[SegmentBar],
    shows_low_threshold: bool,
    actions: &mut Actions,
) {
    let curve = screen.detector.curve();
    let params = &screen.detector.shown().params;
    let threshold = curve.height_from_threshold(params.rule, params.threshold).max(0.0);
    let scale = params.detector.height_scale(params.rule);
    let highest =
        scale.clamp(f64::from(curve.peak(0..curve.columns(), params.rule)).max(3.0 * scale.default).max(threshold));
    let edge_evidence = params.detector.edge_evidence.filter(|_| shows_low_threshold);
    let is_linear = params.detector.is_drawn_linear;
    let drawn = |value: f64| if is_linear { value } else { value.ln_1p() };
    let top = HEADROOM * drawn(highest);
    let y_from_value = |value: f64| lane.rect.bottom() - (drawn(value) / top) as f32 * lane.rect.height();
    segment_lane::paint_well(&lane.painter(ui), lane, bars);

    let line = threshold_line::line(ui, drawn(threshold));
    // The plot's x is in points, since a day in seconds would cost its fill the precision of close zooms.
    let bounds = PlotBounds::from_min_max([lane.time.x.min.into(), 0.0], [lane.time.x.max.into(), top]);
    widgets::bare_plot(ui, "curve", lane.rect, bounds, |plot| {
        if let Some(edge_evidence) = edge_evidence {
            let evidence = |columns: Range<usize>| {
                let sampled = columns.clone().step_by(columns.len().div_ceil(MAX_REACHES_READ));
                drawn(edge_evidence(sampled.map(|column| curve.reach(column)).fold(0.0, f32::max).into()))
            };
            plot.line(
                Line::new("Evidence", points(lane, curve, top, evidence))
                    .color(theme::colours().warning.gamma_multiply(0.8))
                    .width(1.0)
                    .allow_hover(false),
            );
            plot.hline(
                HLine::new("Low threshold", edge_evidence(threshold).ln_1p())
                    .color(theme::colours().warning)
                    .style(LineStyle::dashed_dense())
                    .allow_hover(false),
            );
        }
        plot.line(threshold_line::curve(
            "Change",
            points(lane, curve, top, |columns| drawn(curve.peak(columns, params.rule).max(0.0).into())),
        ));
        plot.hline(line);
    });

    lane.respond(ui, "Change curve", screen, actions);
    let line_y = y_from_value(threshold);
    let unit = scale.unit;
    let name = if is_linear { "Level" } else { "Change" };
    if let Some(share) = threshold_line::grip(ui, lane, line_y, name, &format!("{threshold:.1} {unit}")) {
        let height = if is_linear { share * top } else { (share * top).exp_m1() };
        let wanted = &screen.detector.settings().params;
        if params.detector == wanted.detector && params.rule == wanted.rule {
            actions.push(Action::SetThreshold(curve.threshold_from_height(params.rule, height.min(highest))));
        }
    }

    let mut taken = vec![line_y, lane.rect.top()];
    if let Some(y) =
        edge_evidence.map(|evidence| y_from_value(evidence(threshold))).filter(|y| (y - line_y).abs() > 11.0)
    {
        taken.push(y);
        lane.label_scale(ui, y, "low", theme::colours().warning);
    }
    for value in [0.0, 100.0, 10.0, 30.0, 3.0, 1.0].into_iter().filter(|&value| value <= highest) {
        if taken.iter().all(|y| (y - y_from_value(value)).abs() > LABELS_APART) {
            taken.push(y_from_value(value));
            lane.label_scale(ui, y_from_value(value), &format!("{value} {unit}"), theme::colours().text_weak);
        }
    }
}

/// One point for each column, or for the highest of as many as share a point, so that no peak is lost.
fn points(lane: Lane, curve: &Curve, top: f64, height: impl Fn(Range<usize>) -> f64) -> Vec<[f64; 2]> {
    // Groups lie on a fixed grid, or the curve would shimmer during a pan.
    let group = (lane.time.secs_per_point() / curve.hop_secs).ceil().max(1.0) as usize;
    let columns = curve.columns_in(Span::padded(lane.time.span, group as f64 * curve.hop_secs));
    let point = |first: usize| {
        let columns = first..(first + group).min(curve.columns());
        let x = lane.time.x_from_secs((columns.start + columns.end) as f64 / 2.0 * curve.hop_secs);
        [x.into(), height(columns).min(top)]
    };
    (columns.start / group * group..columns.end).step_by(group).map(point).collect()
}
