//! What a right click selects and offers, and going to a place that was clicked in a list or a plot.

use earmark_core::base::Span;
use egui::Pos2;

use super::target::Target;
use crate::action::{Action, Clicked, MainPage, SelectMode};
use crate::commands::ContextMenu;

pub fn right_click(Target { document, shell, .. }: &mut Target, clicked: Clicked, at: Pos2) {
    let screen = document.screen(shell);
    let review = screen.review;
    let menu = match clicked {
        Clicked::TimeRuler => ContextMenu::TimeRuler,
        Clicked::FrequencyRuler => ContextMenu::FrequencyRuler,
        Clicked::Time(secs) if screen.time_selection().is_some_and(|region| region.span.contains(secs)) => {
            ContextMenu::TimeSelection
        }
        Clicked::Time(secs) => {
            let is_among_several = review.selection().count() > 1
                && review.index_at(secs).is_some_and(|index| review.selection().contains(index));
            if !is_among_several {
                document.editor().put_cursor(secs);
            }
            if document.review().selection().count() > 0 { ContextMenu::Segment } else { ContextMenu::Timeline }
        }
        Clicked::Segment(id) => {
            // The viewport stays, or the segment would move away from under its menu.
            if let Some(index) = review.index_of(id).filter(|&index| !review.selection().contains(index)) {
                document.review_mut().select(Some(index), SelectMode::Only);
                document.timeline_mut().set_cursor(None);
            }
            ContextMenu::Segment
        }
    };
    shell.context_menu = Some((menu, at));
}

/// Shows `span` in the lanes, and selects the first listed segment in it that starts at `from_secs` or later.
pub fn visit(target: &mut Target, span: Span, from_secs: f64) {
    let review = target.document.review();
    let starts_there = |index: usize| {
        Span::new(from_secs, span.end_secs).shifted(-1e-6).contains(review.segments()[index].span.start_secs)
    };
    let first = review.near(span).find(|&index| starts_there(index) && review.list().position_of(index).is_some());
    target.document.review_mut().select(first, SelectMode::Only);
    let timeline = target.document.timeline_mut();
    timeline.show_page(MainPage::Timeline);
    timeline.set_cursor(None);
    target.next.push(Action::ShowSpan(span));
}
