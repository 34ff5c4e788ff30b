//! A pinned result or a reference beside the segments: solid where they agree, hollow where a
//! segment is missing, and thin where there is one too many.

use earmark_core::base::Span;
use egui::{Color32, Painter, Rangef, Rect, Stroke, StrokeKind, Ui};

use super::comparisons::ComparisonTarget;
use crate::action::Actions;
use crate::lanes::Lane;
use crate::session::Screen;
use crate::theme;

const NARROWEST: f32 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Agreement {
    Shared(Color32),
    Missing,
    Extra,
}

impl Agreement {
    /// Paints its sign, in the lane or in the legend.
    pub fn paint(self, painter: &Painter, rect: Rect) {
        match self {
            Self::Shared(colour) => painter.rect_filled(rect, 2, colour),
            Self::Missing => painter.rect_stroke(rect, 2, Stroke::new(1.5, theme::colours().error), StrokeKind::Inside),
            Self::Extra => painter.rect_filled(
                Rect::from_x_y_ranges(rect.x_range(), Rangef::point(rect.center().y).expand(2.0)),
                0,
                theme::colours().warning,
            ),
        };
    }
}

/// What one lane compares the segments with.
pub struct ComparedWith<'a> {
    pub name: &'a str,
    /// The colour of those that both have.
    pub shared: Color32,
    pub target: &'a ComparisonTarget,
}

/// `found` are the automatic segments, as they were compared.
pub fn show(
    ui: &Ui,
    lane: Lane,
    screen: &Screen,
    ComparedWith { name, shared, target }: ComparedWith,
    found: &[Span],
    actions: &mut Actions,
) {
    let painter = lane.painter(ui);
    let view = lane.time.span;
    lane.respond(ui, &format!("{name} lane"), screen, actions);
    painter.rect_filled(lane.rect, 0, theme::colours().well);
    lane.label_scale(ui, lane.rect.center().y, name, theme::colours().text);
    let ComparisonTarget { spans, longest_secs, comparison } = target;
    let first_wanted = spans.partition_point(|span| span.start_secs < view.start_secs - longest_secs);
    let first_found = found.partition_point(|span| span.end_secs < view.start_secs);
    for (agreement, spans, are_paired, first) in [
        (Agreement::Shared(shared), &spans[..], &comparison.is_hit, first_wanted),
        (Agreement::Missing, spans, &comparison.is_hit, first_wanted),
        (Agreement::Extra, found, &comparison.is_right, first_found),
    ] {
        let visible =
            spans[first..].iter().zip(&are_paired[first..]).take_while(|(span, _)| span.start_secs <= view.end_secs);
        let of_kind = visible.filter(|(_, is_paired)| **is_paired == (agreement == Agreement::Shared(shared)));
        paint_bars(&painter, lane, agreement, of_kind.map(|(span, _)| span));
    }
}

/// Paints a sign for each span. One that adds less than a point to the last is skipped, so the cost is bounded by the width.
fn paint_bars<'a>(painter: &Painter, lane: Lane, agreement: Agreement, spans: impl Iterator<Item = &'a Span>) {
    let mut painted_secs = f64::MIN;
    for span in spans {
        if span.end_secs > painted_secs + lane.time.secs_per_point() {
            painted_secs = span.end_secs;
            let x = lane.time.x_range(*span).intersection(lane.time.x.expand(8.0));
            agreement.paint(
                painter,
                Rect::from_x_y_ranges(x.expand((NARROWEST - x.span()).max(0.0) / 2.0), lane.rect.y_range().shrink(2.0)),
            );
        }
    }
}
