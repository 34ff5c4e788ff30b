//! What the songs were found by: a low lane for each feature and opinion.

use egui::{Mesh, Rect, Ui};

use super::Lane;
use super::spans::{self, Shown};
use crate::editor::action::Actions;
use crate::editor::document::Document;
use crate::editor::theme;
use crate::project::Mode;
use crate::songs::Trace;

pub(super) fn on_show(document: &Document) -> &[Trace] {
    let concert =
        document.songs.concert.answer().filter(|_| document.mode == Mode::Songs && document.songs.shows_traces);
    concert.map_or(&[], |concert| &concert.traces)
}

pub(super) fn show(ui: &Ui, lane: Lane, document: &Document, trace: &Trace, on_view: &[Shown], actions: &mut Actions) {
    let painter = lane.painter(ui);
    lane.respond(ui, &format!("{} lane", trace.name), document, actions);
    spans::paint_well(&painter, lane, on_view);
    lane.label_scale(ui, lane.rect.center().y, trace.name, theme::colours().text);
    let (step_at, mut columns) = (|x: f32| (lane.time.secs_from_x(x) / trace.step_secs) as usize, Mesh::default());
    for x in (0..lane.rect.width() as u16).map(|column| lane.rect.left() + f32::from(column)) {
        let end = trace.values.len().min(step_at(x + 1.0).max(step_at(x) + 1));
        let Some(values) = trace.values.get(step_at(x)..end).filter(|values| !values.is_empty()) else { continue };
        let top = lane.rect.bottom() - (lane.rect.height() - 2.0) * values.iter().sum::<f32>() / values.len() as f32;
        columns.add_colored_rect(
            Rect::from_x_y_ranges(x..=x + 1.0, top..=lane.rect.bottom()),
            theme::colours().text.gamma_multiply(0.55),
        );
    }
    painter.add(columns);
}
